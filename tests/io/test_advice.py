"""Whatever a message of a reader advises must work. Lengths are checked against geodesics."""

import geopandas
import pyproj
import pytest
import shapely

import segnb as sg


def test_a_table_in_a_distorting_projection_is_converted_and_not_relabelled(tmp_path):
    ends = [(-19.4, 64.2), (-19.38, 64.21)]
    mercator = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).itransform(ends)
    numbers = ",".join(f"{value:.1f}" for point in mercator for value in point)
    (tmp_path / "map.csv").write_text(f"Xstart,Ystart,Xend,Yend\n{numbers}\n")
    with pytest.warns(UserWarning) as caught:
        x = sg.read_segments(tmp_path / "map.csv", crs="EPSG:3857")
    assert "was converted" in str(caught[-1].message)
    _, _, length = pyproj.Geod(ellps="WGS84").inv(*ends[0], *ends[1])
    assert x.crs.to_epsg() == 32627 and x.lengths == pytest.approx(length, 1e-3)


@pytest.mark.parametrize(
    ("radius", "place"), [(3_396_190, (-110, 24)), (1_737_400, (30, -70)), (6_378_137, (151, -34))]
)
def test_degrees_on_any_body_get_a_projection_on_that_body(tmp_path, radius, place):
    ends = [place, (place[0] + 0.2, place[1] + 0.1)]
    system = 4326 if radius > 6e6 else f"+proj=longlat +R={radius}"
    geopandas.GeoSeries([shapely.LineString(ends)], crs=system).to_file(tmp_path / "map.gpkg")
    with pytest.warns(UserWarning, match="was converted"):
        x = sg.read_segments(tmp_path / "map.gpkg")
    _, _, length = pyproj.CRS(system).get_geod().inv(*ends[0], *ends[1])
    assert x.lengths == pytest.approx(length, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "cures"),
    [
        ("Lines\n0 0\n0 5.5 7.5 nan nan\n1 8.5 11.5 nan nan\nEND\n", []),
        ("0 0\n3 4\n\n5 5\n5 9\n", [">"]),
        ("1 0 0\n1 3 4\n2 5 5\n2 5 9\n", [">", "trace=0"]),
    ],
)
def test_rows_that_are_no_polylines_get_only_the_cures_that_suit_them(tmp_path, text, cures):
    (tmp_path / "map.txt").write_text(text)
    with pytest.raises(ValueError) as refusal:
        sg.read_segments(tmp_path / "map.txt")
    assert [cure for cure in (">", "trace=0") if cure in str(refusal.value)] == cures
    if "trace=0" in cures:
        x = sg.read_segments(tmp_path / "map.txt", columns=[1, 2], trace=0)
        assert x.lengths.tolist() == [5, 4]
