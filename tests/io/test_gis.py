import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import geopandas
import numpy as np
import pytest
import shapely

import segnb as sg
from segnb.io import gdal

LINES = [
    "LINESTRING Z (0 0 5, 2 0.1 6, 4 0 7)",
    "MULTILINESTRING Z ((0 1 0, 1 2 0), (3 3 0, 4 5 0))",
]
CHORDS = sg.Segments([[0, 0, 4, 0], [0, 1, 1, 2], [3, 3, 4, 5]])


def frame(shapes, crs="EPSG:3067"):
    return geopandas.GeoDataFrame(geometry=shapely.from_wkt(shapes), crs=crs)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".xlsx", ".geojson", ".gpkg", ".shp"])
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (100, 6.7e6)])
def test_writing_and_reading_back_is_exact(tmp_path, suffix, scale, shift):
    x = sg.Segments(np.random.default_rng(0).normal(size=(200, 4)) * scale + shift)
    sg.write_segments(x, tmp_path / f"x{suffix}")
    assert sg.read_segments(tmp_path / f"x{suffix}") == x


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_heights_parts_and_empty_geometries(tmp_path, suffix):
    frame([*LINES, None, "LINESTRING EMPTY"]).to_file(tmp_path / f"x{suffix}")
    with pytest.warns(UserWarning, match=r"Dropped 2 empty .* \(features 2, 3\)"):
        assert sg.read_segments(tmp_path / f"x{suffix}") == CHORDS
    sg.write_segments(CHORDS, tmp_path / f"y{suffix}", crs="EPSG:3067")
    assert geopandas.read_file(tmp_path / f"y{suffix}").crs == "EPSG:3067"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # GDAL, while the fixture is written
@pytest.mark.filterwarnings("ignore:Measured")  # pyogrio says that it drops these values
def test_measured_lines(tmp_path):
    """An old pyogrio cannot write M values, so they are put into the database directly."""
    frame(["LINESTRING (0 0, 1 1)"]).to_file(tmp_path / "m.gpkg", SPATIAL_INDEX="NO")
    header = b"GP\x00\x01" + struct.pack("<i", 3067)
    line = struct.pack("<BII6d", 1, 2002, 2, 0, 0, 9, 4, 0, 9)  # LINESTRING M (0 0 9, 4 0 9)
    with closing(sqlite3.connect(tmp_path / "m.gpkg")) as database, database:
        database.execute("UPDATE m SET geom = ?", [header + line])
        database.execute("UPDATE gpkg_geometry_columns SET m = 1")
    assert sg.read_segments(tmp_path / "m.gpkg") == CHORDS[0]


def test_layers_are_chosen_only_when_one_alone_fits(tmp_path):
    path, boxes = tmp_path / "map.gpkg", [shapely.box(0, 0, 2, 2).wkt, shapely.box(1, 1, 3, 3).wkt]
    frame(LINES).to_file(path, layer="faults")
    frame(boxes).to_file(path, layer="area")
    assert sg.read_segments(path) == CHORDS and sg.read_window(path).area == 7
    frame(LINES[:1]).to_file(path, layer="veins")
    with pytest.raises(ValueError, match="layer=.*faults.*veins"):
        sg.read_segments(path)
    assert sg.read_segments(path, layer="veins") == CHORDS[0]
    with pytest.raises(ValueError, match="is a Polygon, not a LineString"):
        sg.read_segments(path, layer="area")


def test_degrees_are_converted_if_they_are_stated_and_refused_if_they_are_only_the_default(
    tmp_path,
):
    """At the equator, a degree of longitude is 111.32 km."""
    line = {"type": "LineString", "coordinates": [[3, 0], [3.1, 0]]}
    (unnamed := tmp_path / "x.geojson").write_text(json.dumps(line))
    with pytest.raises(ValueError, match='names no system.*crs="EPSG:4326".*planar=True'):
        sg.read_segments(unnamed)
    assert sg.read_segments(unnamed, planar=True).lengths == pytest.approx(0.1)
    (table := tmp_path / "x.csv").write_bytes(
        "x0 (°),y0 (°),x1 (°),y1 (°)\n3,0,3.1,0".encode("cp1252")
    )
    stated = frame(["LINESTRING (3 0, 3.1 0)"], "EPSG:4326")
    for source, options in [(unnamed, {"crs": "EPSG:4326"}), (stated, {}), (table, {})]:
        with pytest.warns(UserWarning, match="converted to 'EPSG:32631'"):
            assert sg.read_segments(source, **options).lengths == pytest.approx(11_132, rel=1e-3)


def test_geojson_without_a_system_is_planar_if_its_numbers_cannot_be_degrees(tmp_path):
    line = {"type": "LineString", "coordinates": [[4e5, 6e6], [4e5 + 3, 6e6 + 4]]}
    (tmp_path / "x.geojson").write_text(json.dumps(line))
    assert sg.read_segments(tmp_path / "x.geojson").lengths == [5]


def test_shapely_and_geopandas_convert_both_ways():
    assert sg.as_segments(frame(LINES)) == sg.as_segments(list(shapely.from_wkt(LINES))) == CHORDS
    assert sg.as_segments(CHORDS.to_shapely()) == sg.as_segments(CHORDS.to_geoframe()) == CHORDS
    assert sg.as_segments(frame(LINES).geometry) == CHORDS


def test_bad_files_and_requests(tmp_path):
    (tmp_path / "x.geojson").write_text("{ not json")
    with pytest.raises(ValueError, match="x.geojson: GDAL cannot read it"):
        sg.read_segments(tmp_path / "x.geojson")
    with pytest.raises(FileNotFoundError):
        sg.read_window(tmp_path / "missing.gpkg")
    with pytest.raises(ValueError, match="suffix"):
        sg.write_segments(CHORDS, tmp_path / "x.doc")
    with pytest.raises(ValueError, match="cannot record a crs"):
        sg.write_segments(CHORDS, tmp_path / "x.csv", crs="EPSG:3067")


def test_a_layer_may_be_named_in_another_case(tmp_path):
    frame(LINES).to_file(tmp_path / "map.gpkg", layer="Faults")
    frame(LINES[:1]).to_file(tmp_path / "map.gpkg", layer="veins")
    assert sg.read_segments(tmp_path / "map.gpkg", layer="FAULTS") == CHORDS


@pytest.mark.parametrize("inner", ["", "survey/2024/", "../"])
@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_a_zipped_folder(tmp_path, inner, suffix):
    frame(LINES).to_file(tmp_path / f"faults{suffix}")
    with zipfile.ZipFile(tmp_path / "map!.zip", "w") as archive:
        archive.writestr(f"__MACOSX/{inner}._faults{suffix}", "junk")
        for part in tmp_path.glob("faults.*"):
            archive.writestr(inner + part.name, part.read_bytes())
    assert sg.read_segments(tmp_path / "map!.zip") == CHORDS


def test_a_compound_system(tmp_path):
    x = sg.Segments(CHORDS.endpoints + 5e5)
    sg.write_segments(x, tmp_path / "x.shp", crs="EPSG:3067+3900")
    assert sg.read_segments(tmp_path / "x.shp") == x


def test_a_file_that_points_to_another_is_refused(tmp_path):
    sg.write_segments(CHORDS, tmp_path / "other.gpkg")
    source = f"<SrcDataSource>{tmp_path / 'other.gpkg'}</SrcDataSource>"
    layer = f'<OGRVRTLayer name="other">{source}</OGRVRTLayer>'
    (tmp_path / "x.geojson").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(ValueError, match="points to other data"):
        sg.read_segments(tmp_path / "x.geojson")


def test_a_large_file_goes_through_another_process_alike(tmp_path, monkeypatch):
    monkeypatch.setattr(gdal, "_LARGE", 0)
    sg.write_segments(CHORDS, tmp_path / "x.gpkg")
    assert sg.read_segments(tmp_path / "x.gpkg") == CHORDS
    (tmp_path / "x.geojson").write_text("{ not json")
    with pytest.raises(ValueError, match="GDAL cannot read it"):
        sg.read_segments(tmp_path / "x.geojson")


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_a_long_layer_of_pieces_is_read_whole_with_its_doubt_and_its_cure(tmp_path, suffix):
    """Unless they are asked for, only the first features' attributes are read."""
    import geopandas

    k = np.arange(4500)
    x = sg.Segments(np.column_stack([k % 3, k // 3, k % 3 + 1, k // 3]) + [4e5, 67e5] * 2)
    lines = [None, *x.to_shapely()]
    layer = geopandas.GeoDataFrame({"fault": [0, *(k // 3)]}, geometry=lines, crs="EPSG:3067")
    layer.to_file(path := tmp_path / f"pieces{suffix}")
    with pytest.warns(UserWarning, match="1 empty"):
        with pytest.warns(UserWarning, match="trace='fault'"):
            assert sg.read_segments(path) == x
        assert sg.read_segments(path, trace="fault").lengths.tolist() == [3] * 1500
