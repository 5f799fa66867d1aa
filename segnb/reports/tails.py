"""Which families fit the tail of the reference lengths, and above which cut-off (section 10.4)."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..checks import Array, FitError
from ..growth.family import FamilyFit, tie
from ..growth.fit import GrowthFit
from ..growth.solution import Solution
from ..progress import progress
from .wording import WITHHELD, Estimate

if TYPE_CHECKING:
    import pandas as pd

POWER_LAW = "power law"
LOGNORMAL = "lognormal"
# For each family, SciPy's name, and the rows of a report that hold its parameters
FAMILIES = {
    POWER_LAW: ("pareto", ["exponent"]),
    LOGNORMAL: ("lognorm", ["lognormal sigma", "lognormal scale"]),
    "exponential": ("expon", ["exponential scale"]),
}


class Tail(NamedTuple):
    cut_off: float
    named: dict[str, FamilyFit]  # the families that fit above it
    power_law: FamilyFit | None  # above the least cut-off at which it cannot be excluded
    exponent_cut_off: float  # that of the power law, or else the lowest
    scan: "pd.DataFrame"  # for each cut-off, the exponent, and each family's AIC minus the least


def _family(name: str) -> Any:
    from scipy import stats

    return getattr(stats, FAMILIES[name][0])


def default_cut_offs(fit: GrowthFit) -> list[float]:
    """The 10% quantile of the corrected lengths, and the quantiles of the visible ones above it."""
    least = float(fit.lengths.ppf(0.1))
    larger = np.quantile(fit.network.lengths[fit.network.lengths > least], [0.25, 0.5, 0.7, 0.85])
    return [max(float(f"{length:.3g}"), fit.drawing.shortest) for length in [least, *larger]]


def choose_tail(fit: GrowthFit, cut_offs: Sequence[float]) -> Tail | None:
    """Name the families whose AIC ties with the best, at the lowest cut-off.

    If the power law is not among them, look for the cut-off from which on it always is.
    """
    import pandas as pd

    fits = {}
    for cut_off in progress(sorted(set(cut_offs)), len(cut_offs), "families"):
        with suppress(FitError):  # too few of the longer traces ended freely
            fits[cut_off] = {name: fit.family(_family(name), cut_off) for name in FAMILIES}
    fits = {cut_off: row for cut_off, row in fits.items() if row[POWER_LAW].has_maximum}
    if not fits:
        return None
    aic = pd.DataFrame([{name: one.aic for name, one in row.items()} for row in fits.values()])
    aic.index = pd.Index(fits, name="cut-off")
    gaps = aic.sub(aic.min(axis=1), axis=0)
    ties = gaps.le([tie(row[POWER_LAW]) for row in fits.values()], axis=0)
    ties[LOGNORMAL] |= ties[POWER_LAW] & (ties.sum(axis=1) == 1)  # it can imitate any power law
    lowest = min(fits)
    named = {name: fits[lowest][name] for name in FAMILIES if ties.loc[lowest, name]}
    from_here_on = ties[POWER_LAW].iloc[::-1].cummin().iloc[::-1]
    power_law = named.get(POWER_LAW)
    if power_law is None and from_here_on.any():
        power_law = fits[from_here_on.idxmax()][POWER_LAW]
    gaps.insert(0, "exponent", [row[POWER_LAW].lengths.args[0] for row in fits.values()])
    return Tail(lowest, named, power_law, lowest if power_law is None else power_law.above, gaps)


def with_exponent_above(fit: GrowthFit, cut_off: float, higher: float) -> Tail | None:
    """The families above the cut-off, and the power law above the higher one, if it fits there."""
    tail = choose_tail(fit, [cut_off, higher])
    if tail is None or tail.cut_off != cut_off:
        return None
    power_law = None
    if tail.power_law is not None and higher in tail.scan.index:
        power_law = fit.family(_family(POWER_LAW), higher)
    return tail._replace(power_law=power_law, exponent_cut_off=higher)


def observed(tail: Tail, lengths: Array) -> dict[str, float]:
    """The cut-offs, and the exponent of the visible lengths by the estimator of Hill (1975)."""
    above = tail.exponent_cut_off
    logs = np.log(lengths[lengths > above] / above)
    return {
        "cut-off": tail.cut_off,
        "exponent cut-off": above,
        "observed exponent": 1 / logs.mean() if len(logs) else np.nan,
    }


def parameters(tail: Tail) -> dict[str, Estimate]:
    """The parameters of the named families and the power law. Undetermined ones are withheld."""
    estimates: dict[str, Estimate] = {}
    for name, family in (tail.named | {POWER_LAW: tail.power_law}).items():
        if family is not None:
            _, rows = FAMILIES[name]
            for row, (value, low, high) in zip(rows, family.summary().to_numpy(), strict=True):
                estimates[row] = (value, low, high) if np.isfinite(high) else WITHHELD
    return estimates


def exponent_under(solution: Solution | None, fit: GrowthFit, cut_off: float) -> float:
    """The exponent that another fit of the map gives, or NaN."""
    if solution is None:
        return np.nan
    shortest, _ = solution.lengths().support()
    above = max(cut_off, shortest)
    try:
        other = FamilyFit(solution, lambda: fit.bootstrap, _family(POWER_LAW), above, None, None)
    except FitError:
        return np.nan
    return other.lengths.args[0] if other.has_maximum else np.nan
