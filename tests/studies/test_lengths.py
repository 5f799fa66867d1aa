"""The tail, the families and the sets of fit_growth, on maps from the tests' own simulator."""

import pytest
from cases import cautions, study
from drawn_maps import ABOVE, SET_MEDIAN, SETS, TAILS, grow_sets, grow_tail, read, with_errors
from scipy import stats

import segnb as sg

SHAPES = {"pareto": ("shape", 1.5), "lognorm": ("shape", 0.9), "expon": ("scale", 1.1)}


def inside(truth, interval):
    low, high = interval
    return bool(low < truth < high)


def tail_results(name, fit, above):
    truth = TAILS[name]
    parameter, value = SHAPES[name]
    tails = {other: fit.family(getattr(stats, other), above) for other in TAILS}
    estimate, *interval = tails[name].summary().loc[parameter]
    return {
        "traces": len(fit.network),
        "share above the 99% quantile": fit.lengths.sf(truth.isf(0.01)),
        "shape / truth": estimate / value,
        "true family chosen": min(tails, key=lambda other: tails[other].aic) == name,
        "covers the shape": inside(value, interval),
        "covers S = 0.5": inside(0.5, fit.survival_band(truth.isf(0.5))),
        "covers S = 0.1": inside(0.1, fit.survival_band(truth.isf(0.1))),
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", TAILS)
def test_drawn_maps_give_the_shape(name):
    def one(rng):
        net = read(with_errors(grow_tail(name, rng), 0.02, rng), snap="auto")
        return tail_results(name, sg.fit_growth(net, rng), 1.1 * ABOVE)

    means = study(f"{name}, with errors of 2%", one, seed=2)
    assert abs(means["shape / truth"] - 1) < 0.1
    assert means.filter(like="covers").min() >= 0.88


@pytest.mark.slow
@pytest.mark.parametrize(("longer", "error"), [(1, 0), (3, 0), (3, 0.02)])
def test_each_set_has_its_median(longer, error):
    def one(rng):
        net = read(with_errors(grow_sets(rng, longer), error, rng), snap="auto")
        fit = sg.fit_growth(net, rng, sets=SETS)
        row = {"traces": len(net), "stop": fit.stop, "branch": fit.branch}
        for k, truth in enumerate([longer * SET_MEDIAN, SET_MEDIAN]):
            row[f"median / truth, set {k}"] = fit.set_lengths[k].median() / truth
            row[f"covers set {k}"] = inside(truth, fit.interval("median length", set=k))
        return row

    means = study(f"{longer} times as long, {error=}", one, seed=3)
    assert (abs(means.filter(like="truth") - 1) < 0.07).all()
    assert means.filter(like="covers").min() >= 0.88


@pytest.mark.slow
@pytest.mark.parametrize(("longer", "older"), [(1, False), (3, True)])
def test_only_sets_that_matter_draw_a_caution(longer, older):
    def one(rng):
        fit = sg.fit_growth(read(grow_sets(rng, longer, older)), rng, order=0)
        return {"caution": "sets" in cautions(fit)}

    share = study(f"without sets=, {longer} times as long, {older=}", one, seed=4)["caution"]
    assert share >= 0.8 if older else share <= 0.05
