"""How often a report on fractures is right, with its default settings.

Most studies stop before the other choices and the checks, which take half of a report's time. Those
steps can only widen an interval, or add a doubt.
"""

import numpy as np
import pytest
from cases import study
from drawn_maps import (
    SET_MEDIAN,
    SETS,
    TAILS,
    WINDOW,
    grow_sets,
    grow_tail,
    grow_unmapped,
    random_density,
)

import segnb as sg
from segnb.io.maps import read_map
from segnb.io.options import Options
from segnb.reports import tails
from segnb.reports.fracture_fit import best_fit
from segnb.reports.sets import choose_sets

SIDE = 32  # of the torus of the simulator, which is twice that of the window
NAMES = {"pareto": "power law", "lognorm": "lognormal", "expon": "exponential"}
PARAMETERS = {
    "pareto": ("exponent", 1.5),
    "lognorm": ("lognormal sigma", 0.9),
    "expon": ("exponential scale", 1.1),
}


def estimates(x, family=None):
    """The fit of a report, its rows, and the families that it names."""
    found = read_map(x, WINDOW, Options())
    means, _ = choose_sets(None, None, found)
    settings = {"shortest": None, "sets": 1, "strikes": None, "simulations": 99, "rng": 0}
    fit, _ = best_fit(found, means, np.inf, settings)
    rows = {name: tuple(row) for name, row in fit.summary().iterrows()}
    tail = family and tails.choose_tail(fit, tails.default_cut_offs(fit))
    if not tail:
        return fit, rows, []
    own = {name: one for name, one in tail.named.items() if name == NAMES[family]}
    power_law = tail.power_law if family == "pareto" else None
    rows |= tails.parameters(tail._replace(named=own, power_law=power_law))
    return fit, rows, list(tail.named)


def truths_of(name, shortest):
    """The truth is that of the fractures above the report's shortest."""
    longer = TAILS[name].sf(shortest)
    truths = {"median length": TAILS[name].isf(longer / 2), "tau": 4.2 * longer}
    return truths | {"stop": 0.6, "branch": 0.6} | dict([PARAMETERS[name]])


def scores(rows, truths):
    found = {}
    for quantity, truth in truths.items():
        value, low, high = rows.get(quantity, [np.nan] * 3)
        found[f"gives {quantity}"] = np.isfinite(value)
        if np.isfinite(value):
            found[f"{quantity} / truth"] = value / truth
            found[f"covers {quantity}"] = low < truth < high
    return found


def tail_study(name, order, seed):
    def one(rng):
        fit, rows, families = estimates(grow_tail(name, rng, SIDE, order), name)
        row = {"named": NAMES[name] in families, "names": len(families), "order": fit.order}
        row["order is clear"] = rows["order"][1] > 0
        return row | scores(rows, truths_of(name, fit.drawing.shortest))

    return study(f"{name}, {order}", one, seed)


@pytest.mark.slow
@pytest.mark.parametrize("name", TAILS)
def test_maps_in_random_order(name):
    means = tail_study(name, "random", seed=11)
    assert means["named"] >= 0.85 and means.filter(like="covers").min() >= 0.88
    for quantity in ("median length", PARAMETERS[name][0]):
        assert abs(means[f"{quantity} / truth"] - 1) < 0.07


@pytest.mark.slow
@pytest.mark.parametrize("order", ["noisy", "generations", "strict"])
@pytest.mark.parametrize("name", ["pareto", "lognorm"])
def test_long_fractures_that_came_first(name, order):
    means = tail_study(name, order, seed=13)
    assert means["order is clear"] >= 0.5 and (means["named"] >= 0.85 or order == "strict")
    for quantity in ("median length", PARAMETERS[name][0]) if order != "strict" else ():
        assert abs(means[f"{quantity} / truth"] - 1) < 0.07 and means[f"covers {quantity}"] >= 0.85


@pytest.mark.slow
def test_an_older_and_longer_set():
    def one(rng):
        _, rows, _ = estimates(grow_sets(rng, longer=3, older=True, side=SIDE))
        medians = {"median length, set 0": 3 * SET_MEDIAN, "median length, set 1": SET_MEDIAN}
        return scores(rows, medians | {"branch": 0.6, "stop": 0.6})

    means = study("an older set", one, seed=15)
    assert abs(means["branch / truth"] - 1) < 0.25
    assert means.filter(like="covers median").min() >= 0.85


@pytest.mark.slow
def test_uneven_rock():
    def one(rng):
        x = grow_tail("lognorm", rng, SIDE, density=random_density(rng, SIDE))
        fit, rows, _ = estimates(x)
        return scores(rows, truths_of("lognorm", fit.drawing.shortest))

    means = study("uneven rock", one, seed=16)
    assert min(means["covers tau"], means["covers median length"]) >= 0.85


@pytest.mark.slow
def test_unmapped_hosts():
    def one(rng):
        fit, rows, _ = estimates(grow_unmapped(rng), "pareto")
        return {"shortest": fit.drawing.shortest} | scores(
            rows, truths_of("pareto", fit.drawing.shortest)
        )

    assert study("unmapped hosts", one, seed=17)["covers exponent"] >= 0.8


@pytest.mark.slow
def test_whole_reports_without_a_boundary_seldom_have_a_doubt():
    def one(rng):
        name = list(TAILS)[rng.integers(3)]
        report = sg.analyse_fractures(grow_tail(name, rng, SIDE))
        rows = {quantity: tuple(row[:3]) for quantity, row in report.table.iterrows()}
        row = {"named": NAMES[name] in report.families, "any doubt": bool(report.doubts)}
        return row | scores(rows, truths_of(name, rows["shortest"][0]))

    means = study("whole reports", one, seed=12, maps=50)
    assert means["named"] >= 0.85 and means["any doubt"] <= 0.2


@pytest.mark.slow
def test_two_sets_are_found():
    def one(rng):
        found, _ = choose_sets(None, None, read_map(grow_sets(rng, side=24), WINDOW, Options()))
        is_right = len(found) == 2 and np.allclose(found, SETS, atol=np.radians(5))
        return {"two sets, each within 5°": is_right}

    assert study("sets", one, seed=14).item() >= 0.9
