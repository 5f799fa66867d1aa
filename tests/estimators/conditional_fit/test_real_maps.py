"""clipped, within and simulate. The studies of bias and coverage are in tests/studies."""

import ast
import re

import numpy as np
import pytest
import shapely
from cases import (
    DISC,
    GAMMA,
    GENERAL,
    JAGGED,
    MILD,
    RIM,
    SQUARE,
    STRONG,
    draws,
    trend,
    view,
)
from scipy import stats

import segnb as sg
from segnb.estimators.conditional_fit import cautions, inclusion, integration, steps, variance


def test_whole_segments_are_weighted_by_their_chance_to_be_whole():
    x = view(SQUARE, 200, 0, GAMMA)(0) + sg.Segments([[3, 3, 4, 4], [0.5, 0.5, 0.5, 3]])
    f = sg.fit(x, SQUARE, (), clipped=0.01, rng=0)
    whole = ((x.endpoints > 0.01) & (x.endpoints < 0.99)).all(axis=1)
    room = (0.98 - np.abs(x.endpoints[:, 2:] - x.endpoints[:, :2])).prod(axis=1)
    assert f.pattern == x and f.weights == pytest.approx(np.where(whole, 1 / room, 0), rel=1e-6)


@pytest.mark.parametrize("window", [SQUARE, DISC, JAGGED], ids=["square", "disc", "polygon"])
def test_what_lies_outside_the_window_does_not_matter(window):
    x = MILD.replace(window=sg.Rectangle(-0.7, -0.7, 1.2, 1.2)).sample(0)
    full, cut = (sg.fit(y, window, clipped=True, rng=0) for y in (x, x.clip(window)))
    assert np.count_nonzero(full.weights) == np.count_nonzero(cut.weights)
    for name in ("a", "b", "tau"):
        assert abs(getattr(full, name) - getattr(cut, name)) < 3 * full.integration_error(name)


def test_a_clipped_fit_is_unbiased_in_a_polygon():
    draw = view(JAGGED, 300, -0.5, stats.uniform(0.05, 0.15))
    fits = sg.replicate(lambda r: sg.fit(draw(r), JAGGED, "a", clipped=True, rng=r), 40, 0, 1)
    sg.check_mean("a", [f.a for f in fits], -0.5)
    sg.check_mean("log tau", np.log([f.tau for f in fits]), np.log(300))


def test_a_potential_of_centres_needs_a_border():
    model = MILD.replace(window=sg.Rectangle(-0.2, -0.2, 1.2, 1.2), potential=sg.Strauss(0.04))
    options = {"potential": model.potential, "clipped": True, "rng": 0}
    patterns = [x.clip(SQUARE) for x in draws(model, 30)]
    with pytest.raises(ValueError, match="border of at least 0.1"):
        sg.fit(patterns[0], SQUARE, "a", border=0.05, **options)
    fits = [sg.fit(x, SQUARE, "a", border=True, **options) for x in patterns]
    sg.check_mean("a", [f.a for f in fits], -0.5)
    sg.check_mean("log tau", np.log([f.tau for f in fits]), np.log(1000))


@pytest.mark.parametrize("window", [SQUARE, JAGGED], ids=["square", "polygon"])
def test_simulations_are_clipped_views_with_the_length_density_of_the_model(window):
    f = sg.fit(view(window, 300, 0, 0.2)(0), window, (), clipped=True, rng=0)
    patterns = [f.simulate(seed) for seed in range(60)]
    assert all(x.inside(window) == x for x in patterns)
    sg.check_mean("length", [x.lengths.sum() for x in patterns], f.tau * 0.2 * window.area)


def test_simulations_of_other_fits():
    f = sg.fit(x := MILD.sample(0), SQUARE, rng=0)
    assert f.simulate(3) == f.model.sample(3)
    y = sg.fit(x, SQUARE, border=True, rng=0).simulate(0)
    assert y.centred_in(SQUARE) == y != y.inside(SQUARE)


def test_local_simulations_keep_the_marks_and_the_law():
    model, gaps = MILD.replace(tau=400), []
    for seed, x in enumerate(draws(model, 30)):
        f = sg.fit(x, SQUARE, "a", within=0.1, rng=0)
        y = f.simulate(seed)
        assert y.lengths == pytest.approx(x.lengths) and y.centred_in(SQUARE) == y
        assert (
            0.02 < np.abs(y.centres - x.centres).mean() < np.abs(y.centres - x.centres).max() < 0.1
        )
        gaps.append(y.crossings() - x.crossings())
    sg.check_mean("crossings", gaps, 0)
    with pytest.raises(ValueError, match="trend"):
        _ = f.model


def test_a_box_that_holds_the_window_gives_the_plain_fit():
    x, options = GENERAL.sample(0), {"contained": True, "rng": 0, "points": 1000}
    plain, local = sg.fit(x, DISC, **options), sg.fit(x, DISC, within=1e4, **options)
    for name in ("a", "b", "tau"):
        noise = np.hypot(plain.integration_error(name), local.integration_error(name))
        assert abs(getattr(local, name) - getattr(plain, name)) < 3 * noise


def test_a_local_fit_sees_through_a_trend_and_tau_is_its_average():
    fits = [
        sg.fit(x, SQUARE, "a", within=0.06, rng=0)
        for x in draws(trend(SQUARE, 600, -0.7, 0.06), 40)
    ]
    sg.check_mean("a", [f.a for f in fits], -0.7)
    sg.check_mean("tau", [f.tau for f in fits], 600 * np.sinh(1.5) / 1.5)


def test_a_neighbours_effects_equal_those_of_taking_it_away():
    """The boxes are tabulated again with one segment gone, and the scores subtracted."""
    x, theta = MILD.replace(tau=150).sample(0), np.array([-0.8, 2.0])
    setting = inclusion.Setting(SQUARE, False, sg.Crossing(), None, within=0.15)

    def solve(y):
        included = inclusion.choose(x, setting)
        included = inclusion.Included(y, included.rows, included.positions, setting)
        table = integration.tabulate(included, np.array([True, True]), 233, rng=0)
        return included, table, table.moments(theta)

    included, table, full = solve(x)
    pairs, effects = variance.neighbours_in(included, table, theta)
    assert pairs.phi.sum() == x.crossings() and steps.maximise(table).theta[0] < 0
    for k in (pairs.phi.argmax(), pairs.phi.argmin()):
        for side, (i, j) in enumerate([pairs.rows[k], pairs.rows[k, ::-1]]):
            ends = np.array(x.endpoints)
            ends[table.rows[j]] += 5
            without = solve(sg.Segments(ends))[2]
            assert effects[side, k, :2] == pytest.approx(full.score[i] - without.score[i], abs=1e-6)


@pytest.mark.parametrize("window", [SQUARE, DISC, JAGGED], ids=["square", "disc", "polygon"])
@pytest.mark.parametrize("noise", [0, 0.001])
def test_a_plain_fit_says_that_the_data_look_clipped(window, noise):
    x = view(window, 600, -0.7, GAMMA)(0)
    x = sg.Segments(x.endpoints + np.random.default_rng(0).normal(0, noise, (len(x), 4)))
    with pytest.warns(UserWarning, match="looks clipped.*clipped=") as caught:
        f = sg.fit(x.centred_in(window), window, "a", rng=0)
    assert "looks clipped" in repr(f) and caught[0].filename == __file__
    cure = re.search(r"clipped=([\w.]+),", str(caught[0].message))[1]
    assert (cure == "True") == (noise == 0)
    cured = sg.fit(x, window, "a", clipped=ast.literal_eval(cure), rng=0)
    assert "boundary" not in {caution.kind for caution in cured.cautions()}
    if noise:
        with pytest.warns(UserWarning, match="more ends"):
            sg.fit(x, window, "a", clipped=True, rng=0)


@pytest.mark.parametrize(
    "model",
    [MILD, STRONG, RIM, RIM.replace(b=10, tau=3 * np.pi), RIM.replace(b=10, tau=100), GENERAL],
)
def test_the_papers_models_do_not_look_clipped(model):
    for x in draws(model, 10):
        assert (
            cautions.edge_caution(x, inclusion.Setting(model.window, False, sg.Crossing(), None))
            == []
        )
        hull = sg.Polygon(shapely.multipoints(x.endpoints.reshape(-1, 2)).convex_hull)
        for window in (model.window, hull):
            setting = inclusion.Setting(window, False, sg.Crossing(), None)
            assert cautions.edge_caution(x, setting) == []


def test_cautions_name_their_cures():
    text = repr(sg.fit(trend(SQUARE, 600, 0, 0.1).sample(0), SQUARE, "a", rng=0))
    assert all(cure in text for cure in ("clipped=", "snap=", "within="))
    for lengths, matters in [(GAMMA, False), (stats.uniform(0.05, 1.3), True)]:
        f = sg.fit(view(SQUARE, 100, 0, lengths)(0), SQUARE, (), clipped=True, rng=0)
        assert ("too long to fit" in repr(f)) == matters


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clipped": -1}, "negative"),
        ({"clipped": "yes"}, "finite number"),
        ({"clipped": 0.49}, "No segment lies far enough"),
        ({"clipped": True, "contained": True}, "leave out contained"),
        ({"within": 0}, "positive"),
        ({"within": True}, "side of a box"),
        ({"within": 1e-12}, "too small"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        sg.fit(MILD.sample(0), SQUARE, rng=0, **options)
