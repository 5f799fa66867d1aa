"""The difference between two groups of maps, with its 95% interval."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from ...checks import Array
from ..segment_fit import CORRECTED
from ..wording import WITHHELD, Estimate
from .entries import Entry

if TYPE_CHECKING:
    import pandas as pd

Groups = dict[str, list[Entry]]
# The rows that are compared, and their names in a sentence. A direction or a set means something
# else in each map, so it is only listed.
QUANTITIES = {
    "segments": "the number of segments",
    "crossings": "the number of crossings",
    "observed mean length": "the observed mean length",
    "observed alignment": "the observed alignment",
    "mean length from ends": "the mean length from the ends",
    "a": "the interaction a",
    "P21": "P21",
    "connections per branch": "the number of connections per branch",
    "observed median length": "the observed median length",
    "observed exponent": "the observed exponent",
    "tau": "the corrected density tau",
    "reference mean length": "the corrected mean length",
    "alignment": "the corrected alignment",
    "stop": "the probability stop",
    "branch": "the rate branch",
    "median length": "the corrected median length",
    "order": "the order of growth",
    "exponent": "the exponent",
    "lognormal sigma": "the σ of the lognormal law",
    "lognormal scale": "the scale of the lognormal law",
    "exponential scale": "the scale of the exponential law",
}


def rows_of(entries: list[Entry], quantity: str) -> Array:
    """The value and the limits for each map. An infinite value counts as none."""
    rows = np.full((len(entries), 3), np.nan)
    for k, entry in enumerate(entries):
        if np.isfinite(entry.table["value"].get(quantity, np.nan)):
            rows[k] = entry.table.loc[quantity].iloc[:3]
    return rows


def shapes_differ(groups: Groups, name: str) -> bool:
    """Whether long segments have clearly less room in this group than in the first, or more.

    The corrected law of a cell leaves out what cannot fit into it. So such groups would differ even
    if they had the same reference law.
    """
    both = next(iter(groups.values())), groups[name]
    narrow, wide = sorted(np.mean([entry.width for entry in group]) for group in both)
    lengths = np.concatenate([entry.lengths for group in both for entry in group])
    return bool(wide > 1.25 * narrow and np.quantile(lengths, 0.99) > narrow / 2)


def _welch(first: Array, second: Array) -> Estimate:
    """The interval of Welch (1947) for the difference of two means."""
    sizes = np.array([len(first), len(second)])
    variances = np.array([first.var(ddof=1), second.var(ddof=1)]) / sizes
    difference = second.mean() - first.mean()
    if not variances.any():
        return difference, difference, difference
    freedom = variances.sum() ** 2 / np.sum(variances**2 / (sizes - 1))
    half = stdtrit(freedom, 0.975) * np.sqrt(variances.sum())
    return difference, difference - half, difference + half


def _from_own_intervals(first: Array, second: Array) -> Estimate:
    """The interval of Zou and Donner (2008), which allows for limits that are not symmetric."""
    (one, one_low, one_high), (other, other_low, other_high) = first, second
    below = np.hypot(other - other_low, one_high - one)
    above = np.hypot(other_high - other, one - one_low)
    return other - one, other - one - below, other - one + above


def _difference(first: Array, second: Array) -> Estimate:
    if len(first) == 1:
        return _from_own_intervals(first[0], second[0])
    values = [rows[~np.isnan(rows[:, 0]), 0] for rows in (first, second)]
    kept = np.array([len(values[0]) / len(first), len(values[1]) / len(second)])
    # Values are withheld for a reason, so the other maps are a biased sample.
    if kept.min() < 0.75 or np.ptp(kept) > 0.15:
        return WITHHELD
    return _welch(*values)


def differences(groups: Groups, rows: "pd.Index") -> "pd.DataFrame":
    """Each group minus the first, for those of the rows that are compared."""
    import pandas as pd

    first, *others = groups
    quantities = [quantity for quantity in QUANTITIES if quantity in rows]
    of_first = {quantity: rows_of(groups[first], quantity) for quantity in quantities}
    found = {}
    for name in others:
        biased = CORRECTED if shapes_differ(groups, name) else []
        for quantity in quantities:
            estimate = np.array(_difference(of_first[quantity], rows_of(groups[name], quantity)))
            rounding = 1e-9 * np.nanmax(np.abs(of_first[quantity][:, 0]), initial=0)
            estimate[np.abs(estimate) < rounding] = 0
            found[name, quantity] = WITHHELD if quantity in biased else estimate
    index = pd.MultiIndex.from_tuples(found, names=["group", "quantity"])
    return pd.DataFrame(list(found.values()), index, ["value", "low", "high"])
