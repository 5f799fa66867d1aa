"""How often sg.compare calls two things different, with default settings.

A report takes far longer than a comparison. So each study makes a pool of reports, and each of its
200 comparisons draws its maps from that pool.
"""

from functools import cache

import fibre_maps
import numpy as np
import pandas as pd
import pytest
from drawn_maps import WINDOW, grow_tail, random_density

import segnb as sg

COMPARISONS = 200
SIDE = 32
OUTLINES = {
    "ellipse": fibre_maps.outline_of_cell(width=0.4) * 0.5,  # about 80 fibres
    "disc": fibre_maps.outline_of_cell(width=0.8) * 0.3,
    "spindle": fibre_maps.outline_of_spindle(),
}


@cache
def cells(shape, kappa):
    def one(rng):
        fibres = fibre_maps.spindle(rng, kappa, OUTLINES[shape])
        return sg.analyse_segments(fibres, OUTLINES[shape], simulations=0)

    return sg.replicate(one, 400, rng=[31, len(shape), round(100 * kappa)])


@cache
def outcrops(is_uneven=False, scale=1):
    def one(rng):
        density = random_density(rng, SIDE) if is_uneven else None
        return sg.analyse_fractures(
            grow_tail("lognorm", rng, SIDE, "random", density, scale), WINDOW
        )

    return sg.replicate(one, 40, rng=[32, is_uneven, round(10 * scale)])


def rates(label, first, second, size):
    """For each quantity, the share of the comparisons that find a difference, or withhold it."""
    rng = np.random.default_rng(0)
    found = []
    for _ in range(COMPARISONS):
        chosen = rng.permutation(len(first))[: 2 * size]
        reports = {k: (first if k < size else second)[row] for k, row in enumerate(chosen)}
        groups = {k: int(k >= size) for k in reports} if size > 1 else None
        rows = sg.compare(reports, groups).differences.loc["1"]
        is_clear = (rows["low"] > 0) | (rows["high"] < 0)
        found.append(pd.DataFrame({"different": is_clear, "withheld": rows["value"].isna()}))
    means = pd.concat(found).groupby(level=0, sort=False).mean()
    print(label, means.round(3), sep="\n")
    return means["different"]


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "kappa"), [("ellipse", 1.09), ("spindle", 1.09)])
def test_equal_groups_of_cells(shape, kappa):
    assert rates(f"equal, {shape}", cells(shape, kappa), cells(shape, kappa), 10).max() <= 0.1


@pytest.mark.slow
def test_cells_whose_alignments_differ_by_a_fifth():
    """The alignment I₁(κ)/I₀(κ) is 0.477 for κ = 1.09, and 0.677 for κ = 1.88."""
    found = rates("alignment", cells("ellipse", 1.09), cells("ellipse", 1.88), 10)
    assert found[["observed alignment", "alignment"]].min() >= 0.8


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["spindle", "ellipse"])
def test_cells_that_differ_only_in_shape(shape):
    found = rates(f"{shape} and disc", cells(shape, 1.09), cells("disc", 1.09), 10)
    assert found[["a", "tau", "reference mean length", "alignment"]].max() <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize("is_uneven", [False, True])
def test_two_outcrops_of_one_rock(is_uneven):
    assert rates(f"uneven: {is_uneven}", outcrops(is_uneven), outcrops(is_uneven), 1).max() <= 0.1


@pytest.mark.slow
def test_outcrops_whose_medians_differ_by_a_half():
    assert rates("medians", outcrops(False), outcrops(False, 1.5), 1)["median length"] >= 0.8
