"""How often a report on segments is right, with its default settings.

The test of the model takes most of a report's time, and can only add a doubt. So it has a study of
its own, and the other studies leave it out.
"""

from functools import partial

import fibre_maps as maps
import numpy as np
import pytest
from cases import kinds, study
from scipy.special import i0, i1

import segnb as sg

BOX = (0, 0, 1, 1)
JUDGED = ["tau", "reference mean length", "alignment"]


def truths(tau, kappa, mean=maps.MEAN_LENGTH):
    return dict(zip(JUDGED, [tau, mean, i1(kappa) / i0(kappa)], strict=True))


# For each case: its simulator, its true boundary, its a, and its other true values
CASES = {
    "a = 0": (maps.field, BOX, 0, truths(500, 1)),
    "a = -1": (partial(maps.field, a=-1), BOX, -1, truths(500, 1)),
    "a = -3": (partial(maps.field, a=-3), BOX, -3, truths(500, 1)),
    "no crossings": (partial(maps.field, tau=300, a=-50), BOX, -np.inf, truths(300, 1)),
    "sparse": (maps.sparse_field, BOX, 0, truths(100, 0)),
    "bundles": (maps.bundles, BOX, None, truths(500, 1)),  # the fibres of a bundle may cross
    "long": (maps.long_field, BOX, 0, truths(100, 1, 0.35)),
    "narrow cell": (maps.cell, maps.outline_of_cell(), 0, truths(450, 1.5)),
    "spindle": (maps.spindle, maps.outline_of_spindle(), 0, truths(380, 4, 0.16)),
}


def scores(report, a, true_values):
    row = {
        "effect": report.interaction != "no evidence",
        "repulsion": report.interaction == "repulsion",
        "a direction": report.table.loc["observed alignment", "low"] > 0,
        "split": "direction, set 0" in report.table.index,
        "parts": len(report.parts) > 1,
        "a doubt": bool(report.doubts),
        "withheld": report.table["value"].reindex(list(true_values)).isna().any(),
    }
    true_values = true_values if a is None else true_values | {"a": a}
    for name, (value, low, high, *_) in report.table.reindex(list(true_values)).iterrows():
        if not np.isnan(value):
            row[f"covers {name}"] = low <= true_values[name] <= high
    return row


@pytest.mark.slow
@pytest.mark.parametrize("is_given", [True, False], ids=["boundary", "none"])
@pytest.mark.parametrize("case", CASES)
def test_the_values_that_are_given_are_covered(case, is_given):
    draw, boundary, a, true_values = CASES[case]

    def one(rng):
        report = sg.analyse_segments(draw(rng), boundary if is_given else None, simulations=0)
        return scores(report, a, true_values)

    means = study(f"{case}, {'with' if is_given else 'without'} boundary", one, seed=21, maps=200)
    assert means.filter(like="covers").min() >= 0.88
    if a is not None:
        assert means["repulsion"] >= 0.9 if a else means["effect"] <= 0.1
    assert means["split"] <= 0.05 and means["a doubt"] <= 0.1
    # The page on coverage gives the share for the two cases whose values are often withheld.
    if case != "long" and (case, is_given) != ("spindle", False):
        assert means["withheld"] <= (1 / 3 if case == "spindle" else 0.1)


@pytest.mark.slow
def test_two_sets_are_found():
    def one(rng):
        table = sg.analyse_segments(maps.two_sets(rng), BOX, simulations=0).table
        rows = table.filter(like="direction, set", axis=0)
        if len(rows) != 2:
            return {"found": False}
        covers = (rows["low"] < np.radians([20, 80])) & (np.radians([20, 80]) < rows["high"])
        return {"found": True, "covers": covers.mean()}

    means = study("two sets", one, seed=22, maps=200)
    assert means["found"] >= 0.95 and means["covers"] >= 0.88


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "count", "true_values"),
    [
        (maps.close_spindles, 2, truths(380, 4, 0.16)),
        (maps.several_cells, 3, truths(300, 1.5)),  # part 0 is the leftmost cell
    ],
)
def test_the_cells_of_an_image_are_found_and_can_be_analysed(draw, count, true_values):
    def one(rng):
        image = draw(rng)
        parts = sg.analyse_segments(image, simulations=0).parts
        report = sg.analyse_segments(image, parts[0], simulations=0)
        return {"found": len(parts) == count} | scores(report, 0, true_values)

    means = study(draw.__name__, one, seed=24, maps=200)
    assert means["found"] >= 0.9 and means["effect"] <= 0.1
    assert means.filter(like="covers").min() >= 0.88


@pytest.mark.slow
@pytest.mark.parametrize("case", ["sparse", "spindle", "a = -1"])
def test_the_test_of_the_model_seldom_rejects_it(case):
    draw, boundary, _, _ = CASES[case]

    def one(rng):
        return {"rejects": "checks" in kinds(sg.analyse_segments(draw(rng), boundary))}

    assert study(f"{case}, with the test", one, seed=23, maps=200).item() <= 0.1
