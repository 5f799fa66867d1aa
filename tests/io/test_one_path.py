"""Every function takes a map and a boundary in the same forms. The areas are closed forms."""

import warnings

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from fibre_maps import sparse_field

import segnb as sg

ENDS = (100 * sparse_field(np.random.default_rng(0))).round(3)
SQUARE = "0,0\n100,0\n100,100\n0,100\n"
TURNS = np.exp(2j * np.pi * np.arange(12) / 12)
DODECAGON = 10 * np.column_stack([TURNS.real, TURNS.imag])  # its area is 3 r²


def as_text(points, delimiter=" "):
    return "".join(f"{x:.6f}{delimiter}{y:.6f}\n" for x, y in points)


@pytest.fixture
def area(tmp_path):
    def reader(text, name="outline.txt"):
        (tmp_path / name).write_text(text)
        return sg.read_window(tmp_path / name).area

    return reader


@pytest.fixture
def quiet():
    with warnings.catch_warnings(action="ignore"):
        yield


@pytest.mark.usefixtures("quiet")
def test_all_the_functions_take_the_same_forms_and_drop_the_same_duplicates(tmp_path):
    table = pd.DataFrame(
        np.vstack([ENDS, ENDS[:3, [2, 3, 0, 1]]]), columns=["x1", "y1", "x2", "y2"]
    )
    table.to_csv(traces := tmp_path / "fault curve (2).csv")
    (outline := tmp_path / "Polygon (1).csv").write_text(SQUARE)
    box = shapely.box(0, 0, 100, 100)
    maps = [str(traces), table, table.to_numpy(), [table[:50], table[50:]]]
    for x, window in zip(maps, [str(outline), (0, 0, 100, 100), box, box.wkt], strict=True):
        assert sg.read_window(window).area == 10_000
        for read in (sg.read_segments, sg.as_segments):
            assert read(x) == sg.Segments(ENDS)
        for read in (sg.read_network, sg.as_network):
            assert len(read(x, window)) == len(ENDS)
        assert len(sg.fit(x, window, (), clipped=True).pattern) == len(ENDS)
        assert sg.interaction_test(x, window, clipped=True, simulations=19).observed > 0
        report = sg.analyse_segments(x, window, simulations=0)
        assert report.table.loc["segments", "value"] == len(ENDS)


@pytest.mark.parametrize("labels", ["1234", "ABCD", ["corner"] * 4, [""] * 4])
def test_a_row_of_means_is_no_corner(area, labels):
    rows = [f"{label},{row}" for label, row in zip(labels, SQUARE.split(), strict=True)]
    with pytest.warns(UserWarning, match=r"statistics of the others \(line 6\)"):
        assert area("\n".join(["id,x,y", *rows, "Mean,50,50"]), "outline.csv") == 10_000


def test_corners_that_match_a_statistic_by_chance_stay(area):
    assert area(f"{SQUARE}50,50\n") == 7500
    assert area("100,0\n100,1\n1,1\n1,100\n0,100\n0,0\n") == 199


def test_shuffled_corners_are_refused():
    rng = np.random.default_rng(0)
    for _ in range(200):
        with pytest.raises(ValueError, match="crosses itself"):
            sg.read_window(rng.permutation(DODECAGON))


@pytest.mark.parametrize("markers", [1, 3])
def test_an_end_marker_is_named(area, markers):
    outline = as_text(DODECAGON + [5e5, 6e6]) + "999 999\n"
    with pytest.raises(ValueError, match=r"Line 14 has the point \(999, 999\)"):
        area("x y\n" + outline * markers)


@pytest.mark.parametrize("between", ["\n", ">\n", "> part 2\n", "# the second cell\n"])
def test_several_outlines_in_one_file(area, between):
    assert area(between.join([as_text(DODECAGON), as_text(DODECAGON + 30)])) == pytest.approx(600)
    assert area(between.join([as_text(DODECAGON), as_text(DODECAGON / 2)])) == pytest.approx(225)


def test_a_column_may_part_outlines():
    table = pd.DataFrame(np.vstack([DODECAGON, DODECAGON + 30]), columns=["x", "y"])
    assert sg.read_window(table.assign(cell=np.arange(24) // 12)).area == pytest.approx(600)


@pytest.mark.parametrize("place", range(1, 12))
def test_a_stray_blank_line_parts_nothing(area, place):
    text = f"{as_text(DODECAGON[:place])}\n{as_text(DODECAGON[place:])}"
    assert area(text) == area(as_text(DODECAGON).replace("\n", "\n\n")) == pytest.approx(300)


@pytest.mark.parametrize("second", [[(20, 20), (20, 0)], [(20, 0), (20, 20)]])
def test_two_lobes_that_touch(second):
    assert sg.read_window([(0, 20), (0, 0), (10, 10), *second, (10, 10)]).area == 200


def test_the_advice_for_an_imagej_selection_names_the_command(tmp_path):
    (tmp_path / "cell.roi").write_bytes(b"Iout")
    with pytest.raises(ValueError, match="File > Save As > XY Coordinates"):
        sg.read_window(tmp_path / "cell.roi")


def test_a_map_of_closed_lines_says_so():
    with pytest.raises(ValueError, match=r"All 3 line\(s\) are closed"):
        sg.analyse_segments([shapely.box(k, 0, k + 0.2, 5).exterior for k in range(3)])


def test_a_lost_decimal_point_is_named_by_its_line(tmp_path):
    ends = ENDS.copy()
    ends[40, 2] = 4728
    np.savetxt(tmp_path / "map.csv", ends, "%.3f", ",", header="x0,y0,x1,y1", comments="")
    with pytest.raises(ValueError, match=r"Line 42 has the point \(4728,"):
        sg.analyse_segments(tmp_path / "map.csv")
    with pytest.warns(UserWarning, match="Line 42"):
        sg.read_segments(tmp_path / "map.csv")


def layer_in(system, origin):
    return sg.Segments(ENDS + np.tile(origin, 2)).to_geoframe(system)


@pytest.mark.parametrize("system", [3857, 4326])
def test_a_report_converts_a_map_together_with_its_boundary(system):
    origin = np.array([5e5, 6.7e6])
    box = geopandas.GeoSeries([shapely.box(*origin, *origin + 100)], crs=32635).to_crs(system)
    for boundary in (box, shapely.get_coordinates(box)):
        report = sg.analyse_segments(
            layer_in(32635, origin).to_crs(system), boundary, simulations=0
        )
        assert report.fit.window.area == pytest.approx(10_000, rel=1e-4)
        mean = report.table.loc["observed mean length", "value"]
        assert mean == pytest.approx(sg.Segments(ENDS).lengths.mean(), rel=1e-4)
        assert "EPSG:32635" in repr(report)


def test_axes_that_point_south_and_west_do_not_mirror_the_map():
    upright = layer_in(5514, [-703_000, -1_058_000])
    with pytest.warns(UserWarning, match="was converted"):
        x = sg.as_segments(upright.to_crs(5513))
    assert x.endpoints == pytest.approx(sg.as_segments(upright).endpoints, abs=0.01)


@pytest.mark.parametrize(
    ("system", "origin"), [(31251, [0, 220_000]), (27572, [6e5, 22e5]), (2263, [1e6, 2e5])]
)
def test_other_meridians_and_feet_are_no_distortion(system, origin):
    assert sg.as_segments(layer_in(system, origin)).crs.to_epsg() == system


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(("corner", "span"), [((-112, 37), 4), ((5, 20), 24), ((175, -40), 9)])
def test_the_advice_for_unlabelled_degrees_gives_geodesic_lengths(corner, span):
    ends = ENDS * span / 100 + np.tile(corner, 2)
    x = sg.as_segments(ends, crs="EPSG:4326")
    _, _, lengths = pyproj.Geod(ellps="WGS84").inv(*ends.T)
    assert x.lengths == pytest.approx(lengths, rel=0.015)


def test_a_corner_that_is_the_minimum_of_the_others_stays(area):
    assert area("x,y,note\n0,0,origin\n100,0,\n100,100,\n0,100,\n", "outline.csv") == 10_000
    arc = 400 * np.exp(1j * np.linspace(0, np.pi / 2, 150))
    quarter = np.column_stack([np.append(0, arc.real), np.append(0, arc.imag)]).round(2)
    assert sg.read_window(quarter).area == pytest.approx(np.pi * 400**2 / 4, rel=1e-3)


def test_two_plain_corners_beside_a_dense_side_are_no_strays():
    side = np.column_stack([np.linspace(0, 20, 80), np.zeros(80)])
    assert sg.read_window(np.vstack([side, (25, 100), (-5, 100)])).area == pytest.approx(2500)


def test_a_blank_line_between_two_plain_squares_is_not_ignored(area):
    text = "100,100\n0,100\n0,0\n100,0\n{}\n120,0\n220,0\n220,100\n120,100\n"
    with pytest.raises(ValueError, match="blank line may part two outlines, before line 6"):
        area(text.format(""))
    assert area(text.format(">")) == 20_000


def test_rows_and_columns_are_y_and_x():
    corners = pd.DataFrame({"row": [0, 0, 1], "col": [0, 5, 0]})
    assert sg.read_window(corners).bounds == (0, 0, 5, 1)


def test_statistics_under_vertices_are_no_vertices():
    points = pd.DataFrame(ENDS.reshape(-1, 2), columns=["x", "y"])
    table = pd.concat([points, points.agg(["mean", "sem", "min", "max"])])
    with pytest.warns(UserWarning, match="Left out 4 row"):
        assert sg.as_segments(table, columns="pairs") == sg.Segments(ENDS)


def test_degrees_are_noticed_under_the_header_of_a_stored_pattern(tmp_path):
    x = sg.Segments(ENDS / 1000 + [25, 60] * 2)
    sg.write_segments(x, file := tmp_path / "map.csv")
    with pytest.warns(UserWarning, match="look like longitude"):
        assert sg.read_segments(file) == x
    with pytest.raises(ValueError, match="look like longitude"):
        sg.analyse_segments(file)


@pytest.mark.usefixtures("quiet")
def test_sources_in_several_systems_are_one_map_and_an_estimator_converts_its_boundary():
    origin = np.array([5e5, 6.7e6])
    whole = layer_in(32635, origin)
    unlabelled = ENDS[:30] + np.tile(origin, 2)
    x = sg.as_segments([unlabelled, whole[30:60], whole[60:].to_crs(3857)])
    assert x.endpoints == pytest.approx(ENDS + np.tile(origin, 2), abs=1e-3)
    box = geopandas.GeoSeries([shapely.box(*origin, *origin + 100)], crs=32635).to_crs(3857)
    fit = sg.fit(whole.to_crs(3857), shapely.get_coordinates(box), (), clipped=0.01)
    assert fit.window.area == pytest.approx(10_000, rel=1e-4)


def test_steps_of_any_length_are_no_pixels():
    steps = np.random.default_rng(0).uniform(3, 10, (12, 8, 1)) * np.tile(np.eye(2), (4, 1))
    lines = shapely.linestrings(steps.cumsum(axis=1) + np.arange(12)[:, None, None] * [50, 0])
    net = sg.as_network(lines, (0, -1, 700, 60), clipped=False)
    assert net.lengths == pytest.approx(shapely.length(lines))
