"""The fit of a report on fractures. It follows the advice of its own cautions."""

from contextlib import suppress
from functools import partial
from typing import Any

from ..checks import FitError
from ..growth import cautions
from ..growth.fit import GrowthFit, fit_growth
from ..io.maps import Map
from .wording import number

MOST_RAISES = 3  # of shortest, each of which leaves out a quarter of the uncut traces


def best_fit(
    found: Map, means: list[float], least_cut_off: float, settings: dict[str, Any]
) -> tuple[GrowthFit, list[str]]:
    """Fit the map, and choose what the settings leave open. Also return a remark on each choice."""
    fit_with = partial(
        fit_growth, found.network, settings["rng"], simulations=settings["simulations"]
    )
    remarks = []
    sets: Any = means if len(means) > 1 else None
    shortest = settings["shortest"] or 0
    try:
        fit = fit_with(sets=sets, shortest=shortest)
    except FitError:
        sets = None
        fit = fit_with(shortest=shortest)  # if the sets were not the cause, this fails too
        remarks.append(
            "Some set has too few traces with a free end, so all the sets share one law."
        )

    with suppress(FitError):  # the last fit then stays, and its caution becomes a doubt
        for _ in range(MOST_RAISES if settings["shortest"] is None else 0):
            missing = cautions.on_short_traces(fit.drawing, fit.bootstrap.short_shares)
            if not missing or shortest == least_cut_off:
                break
            shortest = min(missing[0].advice["shortest"], least_cut_off)
            fit = fit_with(sets=sets, shortest=shortest)
    shortest = fit.drawing.shortest
    if shortest and settings["shortest"] is None:
        remarks.append(
            "The map has fewer short traces than the model predicts. So the uncut traces below "
            f"{number(shortest)}{found.unit} are left out (shortest = {shortest:g})."
        )

    may_split = settings["sets"] is None and settings["strikes"] is None
    if may_split and any(caution.kind == "sets" for caution in fit.cautions()):
        fit = fit_with(sets=2, shortest=shortest)
        remarks.append(
            "Two sets give clearly other estimates than one, so the fit has two (sets = 2)."
        )
    return fit, remarks
