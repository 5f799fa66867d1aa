"""How a report reads a map and its boundary."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from cases import GROWTH, SQUARE

import segnb as sg
from segnb.reports.settings import map_for
from segnb.reports.wording import as_doubt, number

CORNERS = [(0.0, 0.0), (1.0, 0.0), (1.0, 0.5), (0.0, 1.0)]  # the area is 0.75
ROCK = GROWTH["lognormal"].sample(0)
UTM = np.array([5e5, 6.7e6])


def read_map(path, boundary, options):
    return map_for({"path": path, "boundary": boundary, "options": options})


def area(boundary, x=ROCK, **options):
    return read_map(x, boundary, options).network.window.area


@pytest.mark.parametrize(
    "boundary",
    [
        CORNERS,
        np.array(CORNERS[::-1]),
        shapely.Polygon(CORNERS),
        shapely.LinearRing(CORNERS),
        sg.Polygon(shapely.Polygon(CORNERS)),
        geopandas.GeoSeries([shapely.Polygon(CORNERS)]),
        pd.DataFrame(CORNERS, columns=["X", "Y"]).assign(n=1)[["n", "Y", "X"]],
        shapely.Polygon(CORNERS).wkt,
        [shapely.box(0, 0, 1, 0.25), shapely.box(0, 0.5, 1, 1)],
        (0, 0, 1, 0.75),
        [0, 0, 0.75, 1],
    ],
)
def test_a_boundary_in_memory(boundary):
    assert area(boundary) == pytest.approx(0.75)


@pytest.mark.parametrize(
    "text",
    [
        "0\t0\n1\t0\n1\t0.5\n0\t1\n",
        " ,X,Y\n1,0,0\n2,1,0\n3,1,0.5\n4,0,1\n5,0,0\n",
        "Cell 7\r\nx (µm);y (µm)\r\n0;0\r\n1;0\r\n1;0,5\r\n0;1\r\n",
    ],
)
@pytest.mark.parametrize("form", [str, lambda file: [file]])
def test_a_boundary_in_a_table(tmp_path, text, form):
    (tmp_path / "outline.txt").write_text(text, "utf-8")
    assert area(form(tmp_path / "outline.txt")) == pytest.approx(0.75)


@pytest.mark.parametrize("header", ["", "X,Y\n", "Cell,3\nX,Y\n"])
@pytest.mark.parametrize("cell", ["", "NaN", "#DIV/0!", "about 1"])
def test_a_broken_first_corner_is_not_taken_for_a_header(tmp_path, header, cell):
    (tmp_path / "outline.csv").write_text(f"{header}{cell},0\n1,0\n1,1\n0,1\n")
    with pytest.raises(ValueError, match=r"Line \d: column 1"):
        area(tmp_path / "outline.csv")


def test_a_small_loop_of_a_traced_outline_is_left_out():
    looped = [(0, 0), (1.01, 0), (1.01, -0.01), (1, -0.01), *CORNERS[2:]]
    found = read_map(ROCK, looped, {})
    assert found.network.window.area == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("boundary", "cause"),
    [
        ([(0, 0), (1, 1), (1, 0), (0, 1)], "crosses itself"),
        (np.random.default_rng(0).random((30, 2)), "crosses itself"),
        ([(0, 0), (1, 1)], "at least three"),
        ([*CORNERS, CORNERS[0], *np.add(CORNERS, 2)], "Row 4 returns to the first corner"),
        (pd.DataFrame(CORNERS * 2, columns=["x", "y"]).assign(cell=[1] * 4 + [2] * 4), "'cell'"),
        ((5, 5, 6, 6), r"around \(5.5, 5.5\).*coordinate systems"),
    ],
)
def test_a_boundary_that_cannot_be_right(boundary, cause):
    with pytest.raises(ValueError, match=cause):
        area(boundary)


@pytest.mark.parametrize("system", [32635, 3035, 4326])
def test_a_boundary_in_another_system_is_brought_to_the_traces(tmp_path, system):
    traces = sg.Segments(100 * ROCK.endpoints + np.tile(UTM, 2)).to_geoframe(3067)
    outline = geopandas.GeoSeries([shapely.Polygon(100 * np.array(CORNERS) + UTM)], crs=3067)
    outline.to_crs(system).to_file(tmp_path / "area.gpkg")
    for boundary in (tmp_path / "area.gpkg", outline.to_crs(system)):
        assert area(boundary, traces) == pytest.approx(7500, rel=1e-6)


def test_the_layer_of_the_boundary_can_be_named(tmp_path):
    for layer, side in [("small", 50), ("large", 100)]:
        square = geopandas.GeoSeries([shapely.box(*UTM, *UTM + side)], crs=3067)
        square.to_file(tmp_path / "areas.gpkg", layer=layer)
    traces = 100 * ROCK.endpoints + np.tile(UTM, 2)
    with pytest.raises(ValueError, match="boundary_layer"):
        area(tmp_path / "areas.gpkg", traces)
    assert area(tmp_path / "areas.gpkg", traces, boundary_layer="small") == 2500


def in_halves(x):
    halves = np.hstack([x.endpoints[:, :2], x.centres, x.centres, x.endpoints[:, 2:]])
    return pd.DataFrame(halves.reshape(-1, 4), columns=["x0", "y0", "x1", "y1"])


def test_split_lines_are_joined_by_their_column_if_they_have_one():
    pieces = in_halves(ROCK)
    assert len(read_map(pieces, SQUARE, {}).network) == len(ROCK)
    found = read_map(pieces.assign(fault=np.arange(len(pieces)) // 2), SQUARE, {})
    assert "trace='fault'" in found.lines.notes[-1] and len(found.network) == len(ROCK)
    assert len(read_map(pieces, SQUARE, {"join": False}).network) == len(pieces)


@pytest.mark.parametrize(
    ("x", "boundary", "options", "kind"),
    [
        (ROCK, (-0.01, -0.01, 1.01, 1.01), {"clipped": 0}, "boundary"),
        (ROCK.endpoints.round(3), SQUARE, {"snap": 0}, "snap"),
        (in_halves(ROCK), SQUARE, {"join": False}, "split"),
    ],
)
def test_a_cure_works_when_it_is_typed_into_the_first_cell(x, boundary, options, kind):
    def findings(options):
        return {one.kind: one for one in read_map(x, boundary, options).network.findings}

    cell = {}
    exec(as_doubt(findings(options)[kind], options).rpartition("Try ")[2].rstrip("."), cell)
    assert kind not in findings(cell["options"])


def test_a_file_that_needs_an_option_says_how_to_give_it(tmp_path):
    (tmp_path / "mine.csv").write_text("x,y,fault\n0,0,a\n1,1,a\n")
    with pytest.raises(ValueError, match='Pass trace=.*options = {"trace"'):
        sg.analyse_fractures(tmp_path / "mine.csv")


def test_numbers_have_three_digits():
    assert [number(value) for value in (0.012345, 1234.5, -np.inf)] == ["0.0123", "1,230", "-inf"]
