"""Situations that mappers meet. The right counts are found by eye."""

import numpy as np
import pytest
import shapely
from cases import GROWTH, SALZA, SQUARE
from drawn_maps import read
from scipy import stats

import segnb as sg

WINDOW = sg.Rectangle(0, 0, 20, 20)
HOST = [(2, 10), (18, 10)]
TAIL = [(6, 4), *[(8 + k / 10, 10 + (-1) ** k / 100) for k in range(15)]]
MAP = GROWTH["lognormal"].sample(0)
NODES = sg.as_network(MAP, SQUARE).nodes


def network(*lines, **options):
    return sg.as_network([shapely.LineString(line) for line in lines], WINDOW, snap=0.05, **options)


@pytest.mark.parametrize(
    ("other", "nodes"),
    [
        pytest.param([(3, 9), (15, 10.03)], (0, 1, 3), id="a shallow overshoot"),
        pytest.param([(9, 10), (9.01, 10.04)], (0, 1, 3), id="a stub"),
        pytest.param(TAIL, (0, 1, 3), id="a tail along its host"),
        pytest.param([*TAIL, (12, 15)], (1, 0, 4), id="a crossing that wobbles"),
        pytest.param([(5, 5), (7, 10), (9, 5)], (1, 0, 4), id="a bend that touches"),
        pytest.param([(5, 5), (7, 10), (9, 15), (11, 5), (13, 15)], (3, 0, 4), id="a zigzag"),
        pytest.param([(5, 10), (7, 12), (9, 10)], (0, 2, 2), id="a lens"),
        pytest.param([(5, 5), (7, 12), (9, 10.02)], (1, 1, 3), id="it crosses and returns"),
    ],
)
def test_each_contact_is_one_node(other, nodes):
    assert network(HOST, other).nodes == nodes
    assert network(other[::-1], HOST).nodes == nodes


def test_a_touch_at_a_vertex_does_not_hide_the_crossings_beside_it():
    assert network([(4, 14), (10, 10), (4, 6)], [(10, 16), (10, 4), (6, 18)]).nodes == (3, 0, 4)


def test_an_end_takes_the_nearest_host_and_its_angle():
    net = network(HOST, [(2, 10.06), (18, 10.06)], [(9, 10.02), (6, 6.02)])
    assert net.ends.gaps[2, 0] == pytest.approx(0.02) and net.ends.sines[2, 0] == pytest.approx(0.8)


def test_a_trace_that_wiggles_along_the_boundary_stays_one():
    assert len(network([(0.01 * (-1) ** k, 3 + k) for k in range(12)])) == 1
    assert len(network([(0.5 * (-1) ** k, 3 + k) for k in range(12)])) == 6


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([[(2, 2), (9, 9), (9, 4), (3, 8)]], "cross themselves"),
        (
            [[(k, 5), (k + 1, 6)] for k in (3, 7)] + [[(k, 5), (k - 1, 6)] for k in (3, 7)],
            "are at its very end",
        ),
    ],
)
def test_what_is_not_counted_is_named(lines, cause):
    with pytest.warns(UserWarning, match=cause):
        network(*lines)


def test_ends_that_meet_at_one_place_make_one_node():
    assert network([(9, 9), (3, 4)], [(15, 5), (9, 9)], [(9, 9), (9, 17)]).places == (0, 1, 3)
    assert network(HOST, [(7, 10), (5, 15)], [(7.01, 10), (6, 3)]).places == (0, 1, 4)


def test_duplicates_are_dropped_whichever_way_they_run():
    backward = sg.Segments(MAP.endpoints[:5, [2, 3, 0, 1]])
    with pytest.warns(UserWarning, match="Dropped 7 trace.* duplicates"):
        assert sg.as_network(MAP + backward + MAP[7:9], SQUARE).nodes == NODES


@pytest.mark.parametrize("gap", [1e-6, 1e-4, 0.003])
def test_ends_that_just_miss_the_boundary_are_cut(gap):
    wider = sg.Rectangle(-gap, -gap, 1 + gap, 1 + gap)
    with pytest.warns(UserWarning, match="just miss the boundary"):
        net = sg.as_network(MAP, wider)
    assert net.nodes == pytest.approx(NODES, abs=3 if gap > 1e-3 else 1) and net.findings == ()
    assert sg.as_network(MAP, wider, clipped=False).nodes.I > NODES.I + 50


def test_an_exact_map_seldom_gets_a_wider_tolerance_at_its_boundary():
    networks = [read(GROWTH["lognormal"].sample(seed), SQUARE) for seed in range(60)]
    assert sum(net.edge > net.snap for net in networks) <= 1


def test_a_loose_boundary_is_corrected_for_fractures_and_only_noticed_for_fibres():
    with pytest.warns(UserWarning, match="boundary is loose.* read with clipped="):
        assert sg.as_network(MAP, (-0.02, -0.02, 1.02, 1.02)).edge == pytest.approx(
            0.022, abs=0.003
        )
    fibres = sg.SegmentProcess(SQUARE, 500, lengths=0.1, contained=True).sample(0)
    with pytest.warns(UserWarning, match="boundary is loose"):
        assert 2 * len(fibres) == sg.as_network(fibres, SQUARE).nodes.I


def test_ends_on_whole_pixels_are_seldom_taken_for_split_traces():
    def is_told(seed):
        ends = np.random.default_rng(seed).uniform(0, 120, (150, 1, 2))
        ends = ends + np.random.default_rng(seed + 99).normal(0, 8, (150, 2, 2))
        net = read(ends.round(), (-40, -40, 160, 160), clipped=False)
        return any(finding.kind == "split" for finding in net.findings)

    assert sum(map(is_told, range(40))) <= 1


@pytest.mark.parametrize("hole", [False, True])
def test_empty_space_is_noticed_and_an_outline_leaves_it_out(hole):
    mapped = shapely.box(0, 0, 1, 1)
    window = sg.Rectangle(-0.3, -0.3, 1.3, 1.3)
    if hole:
        mapped -= shapely.box(0.2, 0.2, 0.8, 0.7)
        window = SQUARE
    x = MAP.clip(sg.Polygon(mapped))
    with pytest.warns(UserWarning) as caught:
        sg.as_network(x, window)
    assert any("empty space" in str(warning.message) for warning in caught)
    with pytest.warns(UserWarning, match="an outline was drawn"):
        drawn = sg.as_network(x).window.geometry
    assert (drawn - mapped).area < 0.01 and drawn.area > 0.7 * mapped.area


def test_slits_in_the_window_cut_nothing():
    slit = shapely.box(0.5, -1, 0.500001, 2) | shapely.box(-1, 0.4, 2, 0.400001)
    window = sg.Polygon(shapely.box(0, 0, 1, 1) - slit)
    with pytest.warns(UserWarning, match="gaps that are narrower than snap"):
        net = sg.as_network(MAP, window, snap=2e-6)
    assert net.nodes == sg.as_network(MAP, SQUARE, snap=2e-6).nodes


def test_traces_along_pixels_are_smoothed_and_gain_no_crossings():
    pixel = 0.0004
    lines = shapely.segmentize(MAP[MAP.lengths > 0.003].to_shapely(), pixel / 2)
    on_grid = shapely.transform(lines, lambda points: np.round(points / pixel) * pixel)
    exact = sg.as_network(lines, SQUARE, snap=1.5 * pixel)
    with pytest.warns(UserWarning, match="grid of pixels.*smoothed"):
        net = sg.as_network(on_grid, SQUARE, snap=1.5 * pixel)
    assert pytest.approx(exact.nodes.X, rel=0.05) == net.nodes.X
    assert net.p21 == pytest.approx(exact.p21, rel=0.005)


def test_every_finding_is_given_and_the_fit_repeats_them():
    shaky = MAP.endpoints + np.random.default_rng(0).normal(0, 0.0005, (len(MAP), 4))
    with pytest.warns(UserWarning) as caught:
        net = sg.as_network(shaky, sg.Rectangle(-0.3, -0.3, 1.3, 1.3), snap=0, clipped=0)
    printed = " ".join(repr(sg.fit_growth(net, rng=0, simulations=20)).split())
    for cause in ("snap is too tight", "boundary is loose", "empty space"):
        assert cause in printed and any(cause in str(one.message) for one in caught)


def test_the_column_that_groups_pieces_is_named():
    halves = np.hstack([MAP.endpoints[:, :2], MAP.centres, MAP.centres, MAP.endpoints[:, 2:]])
    table = sg.Segments(halves.reshape(-1, 4)).to_frame().assign(fault=np.arange(2 * len(MAP)) // 2)
    with pytest.warns(UserWarning, match="read with trace='fault'"):
        assert sg.as_network(table, SQUARE).nodes == NODES


def test_several_files_or_layers_are_one_map(tmp_path):
    sets = [MAP[:300], MAP[300:]]
    for name, x in zip("ab", sets, strict=True):
        sg.write_segments(x, tmp_path / f"{name}.csv")
        x.to_geoframe("EPSG:3067").to_file(tmp_path / "both.gpkg", layer=name)
    assert sg.read_network([tmp_path / "a.csv", tmp_path / "b.csv"], SQUARE).nodes == NODES
    assert sg.read_network(tmp_path / "both.gpkg", SQUARE, layer=["a", "b"]).nodes == NODES
    assert sg.read_segments(tmp_path / "both.gpkg", layer=["a", "b"], polylines="pieces") == MAP


def test_salza_needs_no_boundary_and_no_snap():
    surveyed = sg.fit_growth(sg.read_network(SALZA, sg.read_window(SALZA), snap="auto"))
    with pytest.warns(UserWarning, match="an outline was drawn"):
        net = sg.read_network(SALZA, snap="auto")
    assert f"snap = {net.snap:.2g}, chosen from the map" in repr(net)
    drawn = sg.fit_growth(net, rng=0, simulations=40)
    assert drawn.stop < surveyed.stop < drawn.interval("stop", 0.9999)[1]  # four standard errors
    assert drawn.lengths.median() == pytest.approx(surveyed.lengths.median(), rel=0.25)


def test_distant_outcrops_are_simulated_apart():
    """One torus around both would hold 10¹¹ traces."""
    window = sg.Polygon(shapely.box(0, 0, 1, 1) | shapely.box(9000, 9000, 9001, 9001))
    model = sg.GrowthProcess(window, 300, 0.5, 0.05, 0.1)
    starts = [model.sample(seed).endpoints[:, :2] for seed in range(30)]
    inside = [points[window.eroded(1e-4).contains(points)] for points in starts]
    sg.check_mean("starts in the first", [np.sum(points[:, 0] < 2) for points in inside], 300)
    sg.check_mean("starts in the second", [np.sum(points[:, 0] > 2) for points in inside], 300)
    fit = sg.fit_growth(sg.as_network(model.sample(0), window), rng=0)
    assert fit.check(rng=0, simulations=19)["map"].notna().all()


def test_a_boundary_to_which_the_traces_are_snapped_is_not_loose():
    """The mapper has left out three of every four traces that reach the boundary."""
    is_kept = SQUARE.eroded(1e-6).covers(MAP) | (np.arange(len(MAP)) % 4 == 0)
    assert sg.as_network(MAP[is_kept], SQUARE).findings == ()


@pytest.mark.parametrize("overlap", [-0.02, 0.02, 0.06])
def test_stepped_tips_are_no_junctions(overlap):
    steps = np.arange(8)[:, None] * [1 - overlap, 0.02]
    row = np.hstack([steps, steps + [1, 0]])
    rows = np.vstack([row + [1, 1 + 2 * k] * 2 for k in range(8)])
    net = read(rows, WINDOW, snap=0)
    assert net.nodes == (0, 0, 128) and not net.many_junctions


def test_a_refusal_for_lack_of_free_ends_gives_the_true_cause():
    x = sg.GrowthProcess(SQUARE, 200, 1, 0, 5).sample(0)
    net = read(x, SQUARE)
    assert net.nodes.I > 100 and not np.all(net.ends.kinds == 0, axis=1).any()
    with pytest.raises(sg.FitError, match=f"No trace has two free ends.*I {net.nodes.I}"):
        sg.fit_growth(net)


def test_lengths_far_beyond_the_window_are_not_simulated(monkeypatch):
    """Such simulations would need a huge torus, and would stall the fit and its printing."""
    x = sg.GrowthProcess(SQUARE, 200, 1, 0.1, stats.expon(scale=6)).sample(1)
    monkeypatch.delattr(sg.GrowthProcess, "sample")
    fit = sg.fit_growth(read(x, SQUARE, snap=0.001))
    assert fit.median_length > 2 * SQUARE.diameter and fit.interval("median length")[1] == np.inf
    assert fit.bootstrap.failures == 100
