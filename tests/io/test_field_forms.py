"""Forms that people save. Each fixture is written from TRACES or MAP, which are the right value."""

import json
import re
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import segnb as sg

TRACES = {
    "a": [(100.5, 200), (110, 201), (120, 200.5), (130, 202)],
    "b": [(150, 260), (151, 250), (150.5, 240)],
    "c": [(180, 210), (190, 220)],
    "d": [(140, 280), (150, 281), (160, 280)],
}
CHORDS = sg.Segments([[*points[0], *points[-1]] for points in TRACES.values()])
PIECES = pd.DataFrame(
    [(*p, *q, k) for k, line in TRACES.items() for p, q in zip(line, line[1:], strict=False)],
    columns=["x0", "y0", "x1", "y1", "fault"],
)
VERTICES = pd.DataFrame([(k, *p) for k, v in TRACES.items() for p in v], columns=["id", "x", "y"])
LINES = np.array([shapely.LineString(line) for line in TRACES.values()])
MAP = sg.SegmentProcess(sg.Rectangle(0, 0, 500, 500), 2e-4, lengths=sg.Mixture([20, 50])).sample(0)
UTM = sg.Segments(MAP.endpoints + [5e5, 6.7e6] * 2)


@pytest.fixture
def read(tmp_path):
    def reader(text, name="map.csv", **options):
        (tmp_path / name).write_text(text)
        return sg.read_segments(tmp_path / name, **options)

    return reader


def same(x, y):
    """Equal up to rounding, the order of the rows, and which end is first."""
    a, b = (sorted(map(sorted, z.endpoints.reshape(-1, 2, 2).round(3).tolist())) for z in (x, y))
    return a == b


def test_parts_that_meet_end_to_end_are_one_trace():
    pieces = sg.as_segments(PIECES.iloc[:, :4]).to_shapely()
    scrambled = shapely.MultiLineString([pieces[2], pieces[0].reverse(), LINES[2], pieces[1]])
    with pytest.warns(UserWarning, match="Joined 4 parts .* into 2 traces") as caught:
        x = sg.as_segments([LINES[1], scrambled, LINES[3]])
    assert same(x, CHORDS) and x[0] == CHORDS[1] and caught[0].filename == __file__
    assert len(sg.as_segments([scrambled], polylines="pieces")) == 4


def test_rows_that_are_pieces(read, tmp_path):
    layer = (
        sg.as_segments(PIECES.iloc[:, :4]).to_geoframe("EPSG:3857").assign(fault=PIECES["fault"])
    )
    layer.to_file(tmp_path / "x.gpkg")
    for call in (
        lambda **k: read(PIECES.to_csv(), **k),
        lambda **k: sg.as_segments(PIECES, **k),
        lambda **k: sg.as_segments(layer, **k),
        lambda **k: sg.read_segments(tmp_path / "x.gpkg", **k),
        lambda **k: read(layer.to_csv(), **k),
    ):
        with pytest.warns(UserWarning, match="trace='fault'"):
            assert len(call()) == 8
        assert call(trace="Fault") == CHORDS
        assert len(call(trace="fault", polylines="pieces")) == 8
    assert same(sg.as_segments(PIECES.sample(frac=1, random_state=0), trace=4), CHORDS)
    with pytest.warns(UserWarning, match="1 trace.* gaps"):
        assert len(sg.as_segments(PIECES.drop(index=1), trace="fault")) == 5


def test_rows_that_are_vertices(read):
    points = geopandas.GeoDataFrame(VERTICES, geometry=shapely.points(VERTICES[["x", "y"]]))
    for call in (
        lambda **k: read(VERTICES.to_csv(), **k),
        lambda **k: read(VERTICES.to_csv(header=["id", "Easting (m)", "Northing (m)"]), **k),
        lambda **k: sg.as_segments(
            VERTICES.iloc[np.argsort(VERTICES.groupby("id").cumcount())], **k
        ),
        lambda **k: sg.as_segments(points, **k),
    ):
        with pytest.raises(ValueError, match="trace="):
            call()
        assert same(call(trace="id"), CHORDS)
    with pytest.raises(ValueError, match="none of the columns"):
        sg.as_segments(VERTICES, trace="name")
    with pytest.raises(ValueError, match="Line 3 has no value in the trace column"):
        read("x,y,id\n0,0,a\n1,1,\n", trace="id")
    with pytest.warns(UserWarning, match="zero length"):
        assert len(read("x,y,id\n0,0,a\n1,1,b\n2,2,b\n", trace="id")) == 1


@pytest.mark.parametrize(
    "text",
    [
        pd.DataFrame(CHORDS.endpoints).to_csv(index=False),
        pd.DataFrame(CHORDS.endpoints).to_csv(),
        pd.DataFrame(CHORDS.endpoints).to_csv(index=False, header=["V1", "V2", "V3", "V4"]),
        '"x0" "y0" "x1" "y1"\n'
        + "".join(
            f'"{3 * k + 2}" {a} {b} {c} {d}\n' for k, (a, b, c, d) in enumerate(CHORDS.endpoints)
        ),
        CHORDS.to_frame().set_axis([*"pqrs"]).to_csv(sep=" ", index_label=False),
        CHORDS.to_frame().assign(grade=["average", "good", "poor", "average"]).to_csv(),
        CHORDS.to_frame().set_axis(["Ann", "Min", "Bo", "Max"]).to_csv(),
        "".join(f"> {k}\n" + "".join(f"{x},{y},7\n" for x, y in v) for k, v in TRACES.items()),
        "# faults\n" + ">\n".join("".join(f"{x}\t{y}\n" for x, y in v) for v in TRACES.values()),
        pd.DataFrame({"name": [*TRACES], "geometry": LINES}).to_csv(sep=";"),
        "\n".join(shapely.to_wkt(LINES)),
        pd.DataFrame({"WKT": shapely.segmentize(LINES, 0.002)}).to_csv(index=False),
        "Faults,,\n,,\n" + pd.DataFrame({"WKT": LINES, "dip": 60}).to_csv(),
    ],
    ids=range(13),
)
def test_forms_that_need_no_word(read, text):
    assert same(read(text), CHORDS)


def test_a_first_row_that_could_be_either(read):
    assert len(read("0,1,2,3\n1,1,4,4\n")) == 2
    with pytest.warns(UserWarning, match="taken as a numbered header"):
        assert same(read("1,2,3,4\n" + MAP.to_frame().to_csv(index=False, header=False)), MAP)


@pytest.mark.parametrize("filler", [0, -9999])
def test_padding(read, filler):
    rows = [np.append(v, [filler] * (8 - 2 * len(v))) for v in TRACES.values()]
    with pytest.warns(UserWarning, match=r"padding \(lines 2, 3, 4\)"):
        assert (
            read(pd.DataFrame(rows).to_csv(sep="\t", header=False, index=False), "x.txt") == CHORDS
        )
    assert read("4 4 2 2 0 0\n5 1 6 2 7 3\n", "x.txt").endpoints[0].tolist() == [4, 4, 0, 0]


ENDS, ROWS = MAP.endpoints, np.arange(len(MAP))


@pytest.mark.parametrize(
    ("columns", "cure"),
    [
        (ENDS[:, [0, 2, 1, 3]], {"columns": [0, 2, 1, 3]}),
        (np.insert(ENDS, [2, 4], 9, axis=1), {"columns": [0, 1, 3, 4]}),
        (
            np.c_[MAP.centres, MAP.lengths, MAP.directions],
            {"columns": {"x": 0, "y": 1, "length": 2, "angle": 3}},
        ),
        (
            np.c_[ROWS.repeat(2), ENDS.reshape(-1, 2), np.tile([3, 4], len(MAP))],
            {"columns": {"x": 1, "y": 2}, "trace": 0},
        ),
    ],
    ids=["xxyy", "xyz", "centres", "vertices"],
)
def test_without_a_header_the_numbers_may_say_otherwise(read, columns, cure):
    text = pd.DataFrame(columns).to_csv(sep=" ", header=False, index=False)
    with pytest.raises(ValueError) as caught:
        read(text, "x.txt")
    assert f"columns={json.dumps(cure['columns'])}" in str(caught.value)
    angle = {"angle_unit": "radians", "angle_from": "east"} if "angle" in cure["columns"] else {}
    assert same(read(text, "x.txt", **cure, **angle), MAP)


@pytest.mark.parametrize("seed", range(10))
def test_true_ends_draw_no_doubt(read, seed):
    rng = np.random.default_rng(seed)
    anywhere, sides = rng.uniform(0, 300, (40, 4)), np.array([0, 1, 0, 1]) * rng.random((40, 4))
    for ends in (MAP.endpoints, anywhere, 90 * sides + [0, 0, 100, 0], anywhere * [0, 0, 1, 1]):
        assert len(read(pd.DataFrame(ends).to_csv(header=False, index=False))) == len(ends)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".xlsx", ".geojson", ".gpkg", ".shp"])
def test_what_we_wrote_draws_no_doubt(tmp_path, suffix):
    crs = "EPSG:3857" if suffix in (".geojson", ".gpkg", ".shp") else None
    for ends, system in [
        (ENDS[:, [0, 2, 1, 3]], None),
        (np.vstack([[0, 1, 2, 3], ENDS]), None),
        (PIECES.iloc[:, :4], None),
        (UTM.endpoints, crs),
    ]:
        sg.write_segments(x := sg.Segments(ends), tmp_path / f"x{suffix}", crs=system)
        assert sg.read_segments(tmp_path / f"x{suffix}") == x


def test_web_mercator_is_converted_and_gives_the_length_on_the_ground():
    stretched = UTM.to_geoframe("EPSG:32635").to_crs("EPSG:3857")
    with pytest.warns(UserWarning, match="Pseudo-Mercator.* converted to 'EPSG:32635'"):
        x = sg.as_segments(stretched)
    assert x == sg.as_segments(stretched, crs="EPSG:32635")
    degrees = stretched.to_crs("EPSG:4326")
    ground = [pyproj.Geod(ellps="WGS84").geometry_length(line) for line in degrees.geometry]
    assert x.lengths == pytest.approx(0.9996 * np.array(ground)) and x.crs == "EPSG:32635"
    with pytest.raises(ValueError, match="not a projected system"):
        sg.as_segments(stretched, crs="EPSG:4326")


def test_degrees_with_and_without_a_label(read):
    lines = UTM.to_geoframe("EPSG:32635").to_crs("EPSG:4326").geometry.to_numpy()
    table = pd.DataFrame(shapely.get_coordinates(lines).reshape(-1, 4))
    with pytest.raises(ValueError, match="look like longitude"):
        sg.as_segments(lines)
    with pytest.warns(UserWarning, match="taken as WGS 84"):
        assert same(sg.as_segments(lines, crs=32635), UTM)
    with pytest.warns(UserWarning, match="in crs= already"):
        assert sg.as_segments(UTM.endpoints, crs=32635) == UTM
    assert len(sg.as_segments(lines, planar=True)) == len(UTM)
    assert same(read(table.to_csv(header=["lon1", "lat1", "lon2", "lat2"]), crs=32635), UTM)
    ewkt = "".join(f"SRID=4326;{shapely.to_wkt(line, 15)}\n" for line in lines)
    assert same(read(f"geometry\n{ewkt}", crs=32635), UTM)


def test_a_pattern_and_a_window_in_different_systems(tmp_path):
    path, box = tmp_path / "x.gpkg", shapely.box(5e5, 6.7e6, 5e5 + 500, 6.7e6 + 500)
    UTM.to_geoframe("EPSG:32635").to_file(path, layer="traces")
    geopandas.GeoSeries([box], crs="EPSG:32635").to_crs("EPSG:23035").to_file(path, layer="area")
    x, window = sg.read_segments(path)[::2], sg.read_window(path)
    for call in (x.centred_in, x.inside, x.clip):
        with pytest.raises(ValueError, match="different coordinate systems.*crs="):
            call(window)
    assert x.centred_in(sg.read_window(path, crs=x.crs)) == x
    assert sg.fit(x, window, (), clipped=True).window.geometry.equals_exact(box, 0.01)


def test_a_wall_is_refused_with_the_formulas_that_turn_it_into_its_plane(read):
    along, upward = np.array([0.6, 0.8, 0]), np.array([-0.224, 0.168, 0.96])
    points = ENDS.reshape(-1, 2) @ [along, upward]
    table = pd.DataFrame(points.reshape(-1, 6), columns=["x1", "y1", "z1", "x2", "y2", "z2"])
    for call in (
        lambda **k: sg.as_segments(shapely.linestrings(points.reshape(-1, 2, 3)), **k),
        lambda **k: read(table.to_csv(), **k),
    ):
        with pytest.raises(ValueError, match="steep.*planar=True") as caught:
            call()
        assert call(planar=True).endpoints == pytest.approx(points[:, :2].reshape(-1, 4))
    formulas = re.search("save (.*) as x, and (.*) as y", str(caught.value)).groups()
    turned = [eval(formula, dict(zip("xyz", points.T, strict=True))) for formula in formulas]
    x = sg.Segments(np.column_stack(turned).reshape(-1, 4))
    assert x.lengths == pytest.approx(MAP.lengths, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "driver"),
    [("x.gdb", "OpenFileGDB"), ("x.dxf", "DXF"), ("x.gmt", "OGR_GMT"), ("x.kml", "KML")],
)
def test_formats_through_gdal(tmp_path, name, driver):
    UTM.to_geoframe("EPSG:32635").to_file(tmp_path / name, driver=driver)
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        for part in [tmp_path / name, *(tmp_path / name).glob("*")]:
            archive.write(part, part.relative_to(tmp_path))
    for path in (name, "x.zip"):
        x = sg.read_segments(tmp_path / path, crs=None if driver == "DXF" else "EPSG:32635")
        assert x.endpoints == pytest.approx(UTM.endpoints, abs=1e-3)


def test_a_drawing_with_layers_and_labels(tmp_path):
    shapes = [*LINES, shapely.Point(1, 1), shapely.LineString([(0, 0), (500, 0)])]
    layers = ["faults"] * 5 + ["frame"]
    drawing = geopandas.GeoDataFrame({"Layer": layers}, geometry=shapes, crs="EPSG:3067")
    drawing.to_file(tmp_path / "x.dxf")
    with pytest.warns(UserWarning, match="Left out 1"):
        assert sg.read_segments(tmp_path / "x.dxf", layer="Faults") == CHORDS
        with pytest.warns(UserWarning, match="all the CAD layers"):
            assert len(sg.read_segments(tmp_path / "x.dxf")) == 5


def test_hough_transforms():
    ends = np.array([[10, 20, 30, 45], [5, 80, 60, 81]], np.int32)
    scikit_image = [((10, 20), (30, 45)), ((5, 80), (60, 81))]
    assert sg.as_segments(ends[:, None]) == sg.as_segments(scikit_image) == sg.Segments(ends)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<?xml version="1.0"?>\n<svg width="4"></svg>', "SVG.*DXF"),
        ('WKT\n"LINESTRING (0 0, 1 1)"\n"LINESTRING (0 0, 1"\n', "Line 3 is not valid WKT"),
        ('WKT,id\noops,1\n"LINESTRING (0 0, 1 1)",2\n', "Line 2 is not valid WKT"),
        ('Survey\nWKT\noops\n"LINESTRING (0 0, 1 1)"\n', "Line 3 is not valid WKT"),
        ('WKT,\noops,1\n"LINESTRING (0 0, 1 1)",2\n', "Line 2 is not valid WKT"),
        ('WKT\n"LINESTRING (0 0, 1 1)"\n"LINESTRING (0 0, 2 1)&nbsp;"\n', "Line 3 is not valid"),
        ('WKT\n"LINESTRING (0 0, 2 1);LINESTRING (0 0, 1 1)"\n', "Line 2 is not valid WKT"),
        (">\n0 0\n1 oops\n", "Line 3"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["wkt", "the_geom", "Geometry"])
@pytest.mark.parametrize("title", ['Field day 3\n""\n', "# Exported: 2015-01-24\n", "sep=,\n"])
def test_a_lone_column_of_wkt_under_a_title(read, title, name):
    x = read(f'{title}{name}\n"LINESTRING (0 0, 3 4)"\n"LINESTRING (1 0, 2 0)"\n')
    assert x.endpoints.tolist() == [[0, 0, 3, 4], [1, 0, 2, 0]]
