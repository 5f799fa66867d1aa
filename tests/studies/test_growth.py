"""The bias, the coverage and the false alarms of fit_growth.

The coverage has no upper bound here, because each interval is the wider of two.
"""

import numpy as np
import pytest
from cases import GROWTH, covers
from drawn_maps import CASES, STOP, fit_case, read

import segnb as sg


@pytest.mark.slow
@pytest.mark.parametrize("name", GROWTH)
def test_the_intervals_cover(name):
    model = GROWTH[name]
    truth = {"tau": model.tau, "stop": model.stop, "median length": model.lengths.median()}
    if model.branch:  # an interval that starts at 0 nearly always holds 0
        truth["branch"] = model.branch

    def one(rng):
        fit = sg.fit_growth(read(model.sample(rng), model.window), rng)
        return [covers(fit, key, value) for key, value in truth.items()]

    shares = np.mean(sg.replicate(one, 200, rng=1), axis=0)
    print(name, dict(zip(truth, shares.tolist(), strict=True)))
    assert shares.min() >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_drawn_maps_give_the_right_law(case):
    def one(rng):
        fit, truth = fit_case(case, rng)
        table = fit.summary().drop("order", errors="ignore").assign(truth=truth)
        return table["estimate"] / table["truth"], table["truth"].between(table.low, table.high)

    ratios, covered = np.mean(sg.replicate(one, 100, rng=2), axis=0)
    print(case, "estimate / truth:", ratios.round(3), "coverage:", covered)
    _, stop, branch, median = ratios
    assert abs(stop - 1) * STOP < 0.04 and abs(branch - 1) < 0.2 and abs(median - 1) < 0.07
    if case == "right angles":  # the model is wrong, so the intervals need not cover
        return
    assert covered.min() >= 0.88


@pytest.mark.slow
def test_the_drawn_maps_of_section_9_5():
    """The chapter has time for only 12 of these maps. The bounds are those of the test above."""
    model = GROWTH["lognormal"].replace(directions=None)
    truth = [model.stop, model.branch, model.lengths.median()]

    def one(rng):
        ends = model.sample(rng).endpoints
        drawn = sg.Segments(ends + rng.normal(0, 0.0007, ends.shape))
        fit = sg.fit_growth(read(drawn, model.window, snap="auto"))
        return fit.stop, fit.branch, fit.lengths.median()

    estimates = np.array(sg.replicate(one, 200, rng=6))
    print("mean:", estimates.mean(axis=0), "sd:", estimates.std(axis=0, ddof=1))
    stop, branch, median = estimates.mean(axis=0) / truth
    assert abs(stop - 1) * model.stop < 0.04 and abs(branch - 1) < 0.2 and abs(median - 1) < 0.07


@pytest.mark.slow
def test_a_narrow_strip_gives_the_right_median():
    model = GROWTH["lognormal"].replace(window=sg.Rectangle(0, 0, 15, 0.04))

    def one(rng):
        return sg.fit_growth(read(model.sample(rng), model.window)).lengths.median()

    ratios = np.array(sg.replicate(one, 50, rng=4)) / model.lengths.median()
    sg.check_mean("log of the median / truth", np.log(ratios), 0)


@pytest.mark.slow
def test_the_models_own_maps_seldom_draw_a_caution():
    signs = ["snap", "short traces", "boundary", "empty space", "split"]
    signs += ["choices", "sets", "window"]

    def one(rng):
        model = list(GROWTH.values())[rng.integers(3)]
        fit = sg.fit_growth(read(model.sample(rng), model.window, snap="auto"), rng)
        kinds = {caution.kind for caution in fit.cautions()}
        return [sign in kinds for sign in signs]

    cautions = np.array(sg.replicate(one, 120, rng=3))
    print(dict(zip(signs, cautions.sum(axis=0).tolist(), strict=True)), cautions.any(axis=1).sum())
    assert cautions.any(axis=1).mean() <= 0.05


@pytest.mark.slow
@pytest.mark.parametrize("name", GROWTH)
def test_how_often_a_map_of_the_model_fails_some_check(name):
    """If all 13 checks were independent, and each had the level 5%, then 49% would fail one."""
    model = GROWTH[name]

    def one(rng):
        fit = sg.fit_growth(read(model.sample(rng), model.window))
        return fit.check(rng, simulations=79)["fails"].to_numpy()

    fails = np.array(sg.replicate(one, 100, rng=5))
    print(name, "each:", fails.mean(axis=0), "some:", fails.any(axis=1).mean())
    assert fails.mean(axis=0).max() < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 100)
    assert fails.any(axis=1).mean() < 1 - 0.95 ** fails.shape[1]


@pytest.mark.slow
@pytest.mark.parametrize("clipped", [0.03, False])
def test_both_forms_of_clipped_leave_the_estimates_unbiased(clipped):
    """The window is narrow, so its boundary matters. The traces are drawn beyond it."""
    model = GROWTH["lognormal"].replace(window=sg.Rectangle(-0.1, -0.1, 5.1, 0.35))

    def one(rng):
        ends = model.sample(rng).endpoints
        drawn = ends + rng.normal(0, 0.0005, ends.shape)
        net = read(drawn, model.window.eroded(0.1), snap="auto", clipped=clipped)
        return sg.fit_growth(net)

    truth = {"tau": model.tau, "stop": model.stop, "median length": model.lengths.median()}
    table = sg.summarise(sg.replicate(one, 60, rng=7), truth)
    print(clipped, (table["mean"] / table["true"]).round(3).to_dict())
    assert (abs(table["mean"] - table["true"]) < 4 * table["se of mean"]).all()
