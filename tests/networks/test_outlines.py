"""The outline that is drawn around a map without a window, and the search for empty space."""

import dataclasses
import re

import numpy as np
import pytest
import shapely
from cases import GROWTH, MILD, SQUARE, cautions
from drawn_maps import read

import segnb as sg
from segnb.geometry import neighbours
from segnb.networks.outlines import without_slits

MAP = GROWTH["lognormal"].sample(0).endpoints


def outlined(ends):
    """The network, the share of the length in it, and all that the reader said."""
    with pytest.warns(UserWarning) as caught:
        net = sg.as_network(ends)
    kept = net.lengths.sum() / sg.Segments(ends).lengths.sum()
    return net, kept, " ".join(str(one.message) for one in caught)


@pytest.mark.parametrize("shifts", [[0, 40], [0, 900, 5000]])
def test_each_distant_outcrop_gets_the_outline_that_it_has_alone(shifts):
    alone, _, _ = outlined(MAP)
    net, _, _ = outlined(np.vstack([MAP + shift for shift in shifts]))
    assert net.window.area == pytest.approx(len(shifts) * alone.window.area, rel=0.03)


def test_a_stray_trace_at_the_origin_is_named_unless_there_is_a_boundary():
    utm = np.vstack([30 * MAP + [4e5, 6.7e6] * 2, [0, 0, 1, 1]])
    with pytest.raises(ValueError, match=f"Row {len(MAP)} has the point .* give a boundary"):
        sg.as_network(utm)
    assert len(read(utm, (4e5, 6.7e6, 4e5 + 30, 6.7e6 + 30))) == len(MAP)


@pytest.mark.parametrize("digits", [2, 5, 15])
def test_traces_on_one_line_need_a_boundary(digits):
    along = np.arange(60)[:, None] * [np.cos(1), np.sin(1)] * 7
    with pytest.raises(ValueError, match="on one line.*Give a boundary"):
        sg.analyse_segments(along.round(digits).reshape(-1, 4))


@pytest.mark.parametrize(("clumps", "size", "spread"), [(30, 8, 0.1), (8, 30, 2), (60, 3, 1)])
def test_a_clustered_map_keeps_three_quarters_and_the_loss_is_stated(clumps, size, spread):
    rng = np.random.default_rng(0)
    centres = rng.uniform(0, 200, (clumps, 2)).repeat(size, axis=0)
    centres += rng.normal(0, spread, centres.shape)
    x = sg.Segments.from_centres(centres, 8, rng.normal(1, 0.05, len(centres)))
    _, kept, said = outlined(x.endpoints)
    assert kept >= 0.75 and f"leaves out {1 - kept:.0%} of the length" in said


def test_a_map_that_no_outline_suits_gets_its_hull():
    spokes = sg.Segments.from_centres([[0, 0], [9, 0], [0, 9]], 1, [2.3, 1, 0.5])
    _, kept, said = outlined(spokes.endpoints)
    assert kept == pytest.approx(1) and "convex hull" in said


def test_a_wider_window_has_more_empty_space():
    def share(window):
        found = re.search(r"About (\d+)% of the area", " ".join(read(ends, window).findings))
        return int(found[1])

    ends = np.vstack([MAP, MAP + 2])
    hull = sg.Polygon(shapely.multipoints(ends.reshape(-1, 2)).convex_hull)
    assert share(hull) < share(sg.Rectangle(0, 0, 3, 3)) < share(sg.Rectangle(-1, -1, 4, 4))


def test_a_search_that_is_too_large_does_not_stop_the_reading(monkeypatch):
    def too_many(*arguments):
        neighbours.check_pairs(10**9)

    expected = read(MAP, SQUARE).nodes
    monkeypatch.setattr(neighbours, "gaps", too_many)
    net = sg.as_network(MAP, SQUARE)
    assert net.nodes == expected and "traces end on others" in repr(net)


def test_closing_slits_far_from_the_origin_loses_no_area():
    rng = np.random.default_rng(0)
    for _ in range(20):
        discs = shapely.buffer(shapely.points(rng.uniform(0, 30, (25, 2))), 3, quad_segs=3)
        window = sg.Polygon(shapely.affinity.translate(shapely.union_all(discs), 4e5, 6.7e6))
        assert without_slits(window, 1).area >= (1 - 1e-6) * window.area


@pytest.mark.parametrize(("stop", "expected"), [(0.0, False), (0.03, False), (0.5, True)])
def test_the_reader_and_both_fits_choose_the_same_model(stop, expected):
    x = sg.GrowthProcess(SQUARE, 400, stop, 0, 0.1).sample(0)
    net = read(x, SQUARE)
    assert net.many_junctions == ("fit_growth" in repr(net)) == expected
    assert ("fit_growth" in repr(sg.fit(x, SQUARE, "a", clipped=True, rng=0))) == expected
    assert ("model" in cautions(sg.fit_growth(net, rng=0, simulations=20))) == (stop == 0.03)


def test_bundles_of_parallel_fibres_are_no_junctions():
    x = MILD.replace(tau=40, a=0).sample(0)
    copies = x.endpoints.repeat(6, axis=0)
    copies += np.random.default_rng(0).normal(0, 0.002, copies.shape)
    assert not read(copies, SQUARE).many_junctions


def test_the_outline_of_a_grid_lies_half_a_spacing_inside_it():
    """Lines 1 apart in both directions have the spacing s = 1/2, or 20/42 with the outer lines."""
    lines = [[k, 0, k, 20] for k in range(21)] + [[0, k, 20, k] for k in range(21)]
    net, _, _ = outlined(np.array(lines, float))
    half = 20 / 42 / 2
    assert net.window.bounds == pytest.approx([half, half, 20 - half, 20 - half], abs=half / 5)


def test_a_rectangle_keeps_its_system():
    rectangle = sg.Rectangle(0, 0, 1, 1, crs="a system")
    assert dataclasses.replace(rectangle, xmax=2).crs == rectangle.eroded(0.1).crs == "a system"
