"""How often the sentences of analyse_fractures are wrong, with its default settings."""

from functools import partial

import numpy as np
import pytest
from cases import study
from drawn_maps import SETS, TAILS, WINDOW, grow_sets, grow_tail

import segnb as sg
from segnb.io.maps import read_map
from segnb.reports.sets import choose_sets

NAMES = {"pareto": "power law", "lognorm": "lognormal", "expon": "exponential"}
PARAMETERS = {
    "pareto": ("exponent", 1.5),
    "lognorm": ("lognormal sigma", 0.9),
    "expon": ("exponential scale", 1.1),
}


def verdicts(name, report):
    """What the report says about a map with this law. The truth is that above its shortest."""
    table = report.table
    law = TAILS[name]
    longer = law.sf(table.loc["shortest", "value"])
    truths = {"median length": law.isf(longer / 2), "tau": 4.2 * longer, "stop": 0.6, "branch": 0.6}
    truths |= dict([PARAMETERS[name]])
    ranged = table.dropna(subset="least")
    row = {
        "true family named": NAMES[name] in report.families,
        "names": len(report.families),
        "power law named": "power law" in report.families,
        "power law alone": report.families == ["power law"],
        "ranges contain values": ranged["value"].between(ranged["least"], ranged["greatest"]).all(),
        "chose a shortest": table.loc["shortest", "value"] > 0,
        "gave a strike": "strike, set 0" in table.index,
        "any doubt": bool(report.doubts),
        "some check fails": report.details["checks"]["fails"].any(),
    }
    for quantity, truth in truths.items():
        if quantity in table.index:
            value, low, high, _, _ = table.loc[quantity]
            row[f"{quantity} / truth"] = value / truth
            row[f"covers {quantity}"] = low < truth < high
    kinds = {doubt.kind for doubt in report.doubts}
    usual = {"window", "choices", "sets", "order", "checks"}
    return row | {f"doubt {kind}": kind in kinds for kind in usual} | {"other": bool(kinds - usual)}


def assert_few_false_alarms(means):
    assert (means.filter(like="doubt ") <= 0.1).all()
    assert means["power law alone"] == 0 and means["ranges contain values"] == 1


@pytest.mark.slow
def test_the_true_family_is_named():
    """A power law is never named alone, so it has at least two names, and the other laws fewer."""

    def one(name, rng):
        return verdicts(name, sg.analyse_fractures(grow_tail(name, rng), WINDOW))

    studies = [study(name, partial(one, name), seed=11) for name in TAILS]
    assert np.mean([means["names"] for means in studies]) <= 2
    for means in studies:
        assert means["true family named"] >= 0.85
        assert_few_false_alarms(means)


@pytest.mark.slow
def test_a_drawn_outline_seldom_draws_a_doubt():
    def one(rng):
        name = list(TAILS)[rng.integers(3)]
        return verdicts(name, sg.analyse_fractures(grow_tail(name, rng)))

    means = study("no boundary", one, seed=12)
    assert means["true family named"] >= 0.85
    assert_few_false_alarms(means)


@pytest.mark.slow
@pytest.mark.parametrize("name", TAILS)
def test_the_order_is_noticed(name):
    def one(rng):
        return verdicts(name, sg.analyse_fractures(grow_tail(name, rng, ordered=True), WINDOW))

    assert study(f"{name}, ordered", one, seed=13)["doubt order"] >= 0.9


@pytest.mark.slow
def test_two_sets_are_found():
    def one(rng):
        found, _ = choose_sets(None, None, read_map(grow_sets(rng, side=24), WINDOW, {}))
        is_right = len(found) == 2 and np.allclose(found, SETS, atol=np.radians(5))
        return {"two sets, each within 5°": is_right}

    assert study("sets", one, seed=14).item() >= 0.9
