"""Files that could be misread in silence, and cures that messages name, each followed."""

import json
import struct
import tempfile
import warnings
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from cases import SQUARE

import segnb as sg

MAP = sg.SegmentProcess(sg.Rectangle(0, 0, 500, 500), 2e-4, lengths=sg.Mixture([20, 50])).sample(0)
UNIT = sg.SegmentProcess(SQUARE, 40, lengths=0.05, contained=True).sample(0).endpoints
REGION = shapely.box(0, 0, 500, 500) - shapely.box(100, 100, 200, 200)
SAVED = {  # encoding, line end, delimiter and decimal mark
    "plain": ("utf-8", "\n", ",", "."),
    "Windows": ("utf-8-sig", "\r\n", ",", "."),
    "German Excel": ("cp1252", "\r\n", ";", ","),
    "Unicode text": ("utf-16", "\r\n", "\t", "."),
}


@pytest.fixture(params=SAVED)
def read(request, tmp_path):
    encoding, end, delimiter, mark = SAVED[request.param]

    def reader(table, name="map.csv", **options):
        text = table if isinstance(table, str) else table.to_csv(index=False)
        text = text.replace(",", delimiter).replace(".", mark).replace("\n", end)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return sg.read_segments(tmp_path / name, **options)

    return reader


def layer(path, shapes, crs="EPSG:3067", **options):
    geopandas.GeoDataFrame(
        {} if path.suffix == ".dxf" else {"n": range(len(shapes))}, geometry=list(shapes), crs=crs
    ).to_file(path, **options)
    return path


def same(x, y, tolerance=1e-9):
    return len(x) == len(y) and np.allclose(x.endpoints, y.endpoints, rtol=0, atol=tolerance)


@pytest.mark.parametrize(
    ("corner", "spans", "crs"),
    [
        ((20, 39), (6, 5), "EPSG:32634"),
        ((-10, 35), (40, 35), "EPSG:3035"),
        ((-80, -50), (15, 55), "EPSG:5880"),
        ((-179, -60), (358, 130), "EPSG:8857"),
    ],
    ids=["Greece", "Europe", "Andes", "world"],
)
def test_unlabelled_degrees_of_any_extent(read, corner, spans, crs):
    x = sg.Segments(UNIT * np.tile(spans, 2) + np.tile(corner, 2))
    table = x.to_frame().round(5).set_axis(["x1", "y1", "x2", "y2"], axis=1)
    with pytest.raises(ValueError, match="look like longitude.*crs=.*planar=True"):
        read(table)
    assert same(read(table, planar=True), x, 1e-5)
    with pytest.warns(UserWarning) as caught:
        found = read(table, crs=crs)
    assert "taken as WGS 84" in str(caught[0].message)
    assert found.lengths == pytest.approx(x.to_geoframe(4326).to_crs(crs).length, rel=1e-3)


@pytest.mark.parametrize(
    "ends",
    [UNIT, UNIT * 64, UNIT * 80 - 40, (UNIT * 50 + 30).round(), UNIT * 100 + 50],
    ids=["unit square", "pixels", "centred", "whole pixels", "a cell in an image"],
)
def test_small_planar_data_draw_no_doubt(ends):
    assert same(sg.as_segments(ends), sg.Segments(ends))


def test_degrees_round_the_origin_are_not_labelled_as_metres_in_silence():
    x = sg.Segments(UNIT * 4 - 2)
    with pytest.warns(UserWarning, match='taken to be in crs= .*crs="EPSG:4326"'):
        sg.as_segments(x.endpoints, crs="EPSG:32631")
    with pytest.warns(UserWarning, match="was converted"):
        cured = sg.as_segments(x.endpoints, crs="EPSG:4326")
    assert cured.lengths == pytest.approx(0.2 * 111e3, rel=0.01)


@pytest.mark.parametrize("name", ["x.gpkg", "x.shp", "x.geojson"])
def test_a_geographic_layer_with_one_bad_latitude(tmp_path, name):
    ends = UNIT + [24, 60] * 2
    ends[3, 1] = 600
    path = layer(tmp_path / name, sg.Segments(ends).to_shapely(), "EPSG:4326")
    with pytest.raises(ValueError, match="Feature 3 .* no longitude.*planar=True"):
        sg.read_segments(path)
    with pytest.warns(UserWarning, match="Feature 3 .* far outside"):
        assert same(sg.read_segments(path, planar=True), sg.Segments(ends))


def test_junctions_in_a_table_of_ends(read):
    x = sg.GrowthProcess(SQUARE, 60, 0.7, 0, 0.3).sample(0)
    with pytest.warns(UserWarning, match=r"are junctions.*snap=|Use fit_growth") as caught:
        read(table := x.to_frame().round(7))
    snap = float(str(caught[0].message).split("snap=")[1].split()[0])
    with pytest.warns(UserWarning, match="pulled back"):
        assert read(table, snap=snap).crossings() == sg.as_network(x, SQUARE, snap=snap).nodes.X


def test_branches_are_named_and_snap_does_not_hide_them(tmp_path):
    x = sg.SegmentProcess(SQUARE, 60, lengths=0.3).sample(0)
    branches = shapely.get_parts(shapely.union_all(x.to_shapely()))
    frame = geopandas.GeoDataFrame(geometry=branches)
    frame["fault"] = shapely.STRtree(x.to_shapely()).nearest(shapely.centroid(branches))
    for snap in (None, 0.001):
        with pytest.warns(UserWarning) as caught:
            sg.as_segments(frame.geometry, snap=snap)
        assert any("branches" in str(w.message) and "trace=" in str(w.message) for w in caught)
    assert np.sort(sg.as_segments(frame, trace="fault").lengths) == pytest.approx(x.lengths)


def thirds(x):
    start, step = x.endpoints[:, None, :2], np.diff(x.endpoints.reshape(-1, 2, 2), axis=1)
    stops = start + step * np.array([0, 0.3, 0.7, 1])[:, None]
    return sg.Segments(np.concatenate([stops[:, :-1], stops[:, 1:]], axis=2).reshape(-1, 4))


def test_chained_pieces_with_no_column_for_their_trace(read):
    table = thirds(MAP).to_frame().round(4)
    with pytest.warns(UserWarning, match="pieces of longer traces.*join=True"):
        read(table)
    with pytest.warns(UserWarning, match=f"{3 * len(MAP)} lines .* into {len(MAP)} traces"):
        cured = read(table, join=True)
    assert np.sort(cured.lengths) == pytest.approx(np.sort(MAP.lengths), abs=1e-3)


def test_trace_joins_pieces_given_by_a_rounded_centre_length_and_angle(read):
    x = thirds(MAP)
    columns = *x.centres.T, x.lengths, np.degrees(x.directions), np.arange(len(x)) // 3
    names = "x", "y", "length", "phi (deg)", "id"
    table = pd.DataFrame(dict(zip(names, columns, strict=True))).round(2)
    with pytest.warns(UserWarning, match="trace='id'"):
        read(table)
    assert read(table, trace="id").lengths == pytest.approx(MAP.lengths, abs=0.05)


def test_chords_that_cross_where_their_traces_do_not():
    arch, post = np.array([(0, 0), (5, 1), (10, 0)]), np.array([(5, -2), (5.1, 0), (5, 0.5)])
    lines = [shapely.LineString(line + [200 * k, 0]) for k in range(6) for line in (arch, post)]
    for snap in (None, 0.01):
        with pytest.warns(UserWarning, match="6 of the 6 crossings .* never meet.*read_network"):
            sg.as_segments(lines, snap=snap)
    assert sg.as_network(lines, sg.Rectangle(-9, -9, 2000, 9)).nodes == (0, 0, 24)


@pytest.mark.parametrize("name", ["x.shp", "x.gpkg", "x.dxf"])
def test_closed_lines_make_a_window(tmp_path, name):
    island, (outer, hole) = shapely.box(120, 120, 130, 130), REGION.boundary.geoms
    halves = [shapely.LineString(part) for part in (outer.coords[:3], outer.coords[2:][::-1])]
    path = layer(tmp_path / name, [island.boundary, *halves, hole])
    assert sg.read_window(path).geometry.equals(REGION | island)


def test_an_outline_that_is_not_closed(tmp_path):
    corners = [(0, 0), (500, 0), (500, 500), (0, 0.5)]
    with pytest.raises(ValueError, match="no closed line.*snap their ends"):
        sg.read_window(layer(tmp_path / "x.gpkg", [shapely.LineString(corners)]))
    lines = [shapely.LineString([*corners[:3], (0, 0)]), shapely.LineString([(9, 1), (9, 2)])]
    with pytest.warns(UserWarning, match="Left out 1 line"):
        assert sg.read_window(layer(tmp_path / "x.gpkg", lines)).area == 500**2 / 2


@pytest.mark.parametrize("name", ["x.geojson", "x.gpkg"])
def test_each_reader_takes_its_own_kind_from_a_mixed_layer(tmp_path, name):
    path = layer(tmp_path / name, [REGION, *MAP.to_shapely(), shapely.Point(1, 1)])
    with pytest.warns(UserWarning, match="Left out 2 feature.* not a LineString"):
        assert same(sg.read_segments(path, planar=True), MAP)
    with pytest.warns(UserWarning, match=f"Left out {len(MAP) + 1} feature.* not a Polygon"):
        assert sg.read_window(path, planar=True).area == REGION.area


@pytest.mark.parametrize(
    "labels", ["F1 F2 F3 F4", "1a 1b 2 3", "#1 #2 #a 7", ">5m 2 3 4", "x y 1 2"]
)
@pytest.mark.parametrize("header", [True, False])
def test_a_label_never_costs_a_row(read, labels, header):
    points = MAP.endpoints[:4].round(2).reshape(-1, 2)
    rows = [
        f"{k},{x},{y}\n" for k, (x, y) in zip(np.repeat(labels.split(), 2), points, strict=True)
    ]
    options = {"trace": "name"} if header else {"columns": [1, 2], "trace": 0}
    assert same(read("name,x,y\n" * header + "".join(rows), **options), MAP[:4], 0.01)


def test_labelled_vertices_with_a_remark_under_them(read):
    x = read("name,x,y\na,100,0\na,103,4\n# checked in May\n", trace="name")
    assert x.lengths.tolist() == [5]


def test_a_row_of_units_is_read_as_a_part_of_the_header(read):
    assert read("name,x,y\ntext,m,m\na,100,0\na,103,4\n", trace="name").lengths.tolist() == [5]
    assert read("x,y,length,strike\n(m),(m),(m),(°)\n5,5,2,90\n") == sg.Segments([[4, 5, 6, 5]])
    with pytest.raises(ValueError, match="different units"):
        read("x0,y0,x1,y1\nm,m,km,km\n0,0,3,4\n")


@pytest.mark.parametrize(
    "name", ["x.fgb", "x.tab", "x.mif", "x.gml", "x.sqlite", "x.geojsonl", "X [1].FGB"]
)
def test_what_gdal_reads(tmp_path, name):
    x = sg.Segments(MAP.endpoints + [5e5, 6.7e6] * 2)
    driver = "SQLite" if name.endswith("sqlite") else None
    written = layer(tmp_path / name.lower(), x.to_shapely(), driver=driver).rename(tmp_path / name)
    found = sg.read_segments(written, crs="EPSG:3067")
    assert np.sort(found.lengths) == pytest.approx(np.sort(x.lengths), abs=0.05)


def test_a_table_under_an_unknown_suffix_is_still_a_table(read):
    assert same(read(MAP.to_frame(), "map.dat"), MAP)


@pytest.mark.parametrize("text", ["<OGRVRTDataSource></OGRVRTDataSource>", "<OGRWFSDataSource/>"])
def test_a_file_that_points_elsewhere_is_not_handed_to_gdal(tmp_path, text):
    (tmp_path / "x.xml").write_text(text)
    with pytest.raises(ValueError, match="only points to other data"):
        sg.read_segments(tmp_path / "x.xml")


def test_vertices_under_other_names(read):
    y, x = MAP.endpoints.reshape(-1, 2).T[::-1]
    table = pd.DataFrame(
        {"index": np.arange(len(x)) // 2, "kind": "line", "axis-0": y, "axis-1": x}
    )
    with pytest.raises(ValueError, match="For a vertex a row.*trace="):
        read(table)
    assert same(read(table, columns={"x": "axis-1", "y": "axis-0"}, trace="index"), MAP)


@pytest.mark.parametrize("name", ["lsd.txt", "lsd.csv"])
def test_ends_followed_by_other_columns(read, name):
    text = MAP.to_frame().assign(w=2.5, p=0.125, s=60.5).to_csv(header=False, index=False)
    with pytest.raises(ValueError, match=r"columns=\[0, 1, 2, 3\]"):
        read(text, name)
    assert same(read(text, name, columns=[0, 1, 2, 3]), MAP)


def test_vertices_with_blank_lines_between_the_traces(read):
    text = "\n".join(f"{a},{b},3.5\n{c},{d},3.5\n" for a, b, c, d in MAP.endpoints)
    with pytest.raises(ValueError, match="write > on each blank line"):
        read(text, "traces.poly")
    assert same(read(text.replace("\n\n", "\n>\n"), "traces.poly"), MAP)


def test_a_bare_list_of_features(tmp_path):
    features, path = json.loads(MAP.to_geoframe().to_json())["features"], tmp_path / "x.geojson"
    path.write_text(json.dumps(features, indent=1), "utf-8-sig")
    with pytest.raises(ValueError, match="FeatureCollection"):
        sg.read_segments(path)
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert same(sg.read_segments(path), MAP)


def test_imagej(tmp_path, read):
    with zipfile.ZipFile(tmp_path / "RoiSet.zip", "w") as archive:
        archive.writestr("1.roi", b"Iout" + bytes(60))
    with pytest.raises(ValueError, match='ImageJ.*Centroid.*angle_from="image"'):
        sg.read_segments(tmp_path / "RoiSet.zip")
    ends, options = (
        MAP.endpoints.reshape(-1, 2, 2),
        {"angle_unit": "degrees", "angle_from": "image"},
    )
    table = pd.DataFrame(np.hstack([ends.min(1), np.ptp(ends, 1)]), columns=["BX", "BY", "W", "H"])
    table = table.assign(Angle=-np.degrees(MAP.directions), Length=MAP.lengths)
    with pytest.raises(ValueError, match="must be the centre: for a box, its corner plus half"):
        read(table)
    x = read(table.assign(X=table.BX + table.W / 2, Y=table.BY + table.H / 2), **options)
    assert np.allclose(x.centres, MAP.centres) and np.allclose(x.directions, MAP.directions)


def test_curves(tmp_path):
    arc = "CIRCULARSTRING (0 0, 100 10, 200 0)"
    for rows in ([arc], ["LINESTRING (0 0, 1 1)", f"COMPOUNDCURVE ({arc})"]):
        with pytest.raises(ValueError, match="is a curve.*GeoPackage"):
            sg.as_segments(rows)
    shapes = np.array([struct.pack("<BII6d", 1, 8, 3, 0, 0, 100, 10, 200, 0)], object)
    with warnings.catch_warnings(action="ignore"):  # some versions of GDAL remark on the curve
        pyogrio.raw.write(
            tmp_path / "x.gpkg", shapes, [], [], geometry_type="Unknown", crs="EPSG:3067"
        )
    assert sg.read_segments(tmp_path / "x.gpkg", planar=True).lengths.tolist() == [200]


@pytest.mark.parametrize("name", ["x.gpkg", "x.geojson", "x.shp", "x.fgb", "x.kml"])
def test_a_damaged_file_is_refused_without_a_temporary_path_or_driver_advice(tmp_path, name):
    (tmp_path / name).write_bytes(b"\0\1\2 nothing of the kind")
    with pytest.raises(ValueError, match="Save it|Export it") as caught:
        sg.read_segments(tmp_path / name)
    assert not any(w in str(caught.value) for w in (tempfile.gettempdir(), "driver", "SHAPE_"))


def test_a_local_grid_far_from_the_systems_own_ground_is_labelled_and_not_moved():
    ends = UNIT * 10 + [20, 0] * 2
    with pytest.warns(UserWarning) as caught:
        assert same(sg.as_segments(ends, crs="EPSG:32633"), sg.Segments(ends))
    assert "longitude" in str(caught[0].message)
