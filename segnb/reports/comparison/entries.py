"""What a comparison takes from each report. Outcrops are first put on common terms."""

from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...checks import Array, FitError, LimitError
from ...growth.fit import GrowthFit
from ...networks.outlines import perimeter
from ...progress import progress
from .. import fracture_doubts, fracture_tables, tails
from ..fracture_fit import best_fit
from ..fractures import FractureReport, results
from ..report import table_of
from ..segments import SegmentReport
from ..wording import number

if TYPE_CHECKING:
    import pandas as pd


class Entry(NamedTuple):
    table: "pd.DataFrame"  # like that of a report
    lengths: Array  # as they were observed
    law: tuple[Array, Array] | None  # lengths, and the corrected share that is longer than each
    width: float  # of the window: four times its area divided by its perimeter


def of_segments(report: SegmentReport) -> Entry:
    window = report._map.network.window
    lengths = report._x.lengths
    law = None
    if np.isfinite(report.table["value"].get("reference mean length", np.nan)):
        order = np.argsort(-lengths)
        law = lengths[order], report.fit.weights[order].cumsum() / report.fit.tau
    return Entry(report.table, lengths, law, 4 * window.area / perimeter(window))


def of_fractures(reports: list[FractureReport]) -> tuple[list[Entry], str]:
    """The results with the largest ``shortest`` and cut-offs, and a sentence on these."""
    shortest = max(report.table.loc["shortest", "value"] for report in reports)
    fits = [_fit(report, shortest) for report in progress(reports, len(reports), "refitting")]
    own = [_own_tail(report, fit) for report, fit in zip(reports, fits, strict=True)]
    cut_off = max([shortest, *(tail.cut_off for tail in own if tail)])
    higher = max([cut_off, *(tail.exponent_cut_off for tail in own if tail)])
    entries = [
        _entry(report, fit, shortest, cut_off, higher)
        for report, fit in zip(reports, fits, strict=True)
    ]
    unit = reports[0]._map.unit
    terms = [f"The fits of all the maps leave out the traces below {number(shortest)}{unit}."]
    terms = terms if shortest else []
    if cut_off:
        terms.append(
            f"The laws are fitted above {number(cut_off)}{unit} in every map, and the exponents "
            f"above {number(higher)}{unit}."
        )
    return entries, " ".join(terms)


def _fit(report: FractureReport, shortest: float) -> GrowthFit | None:
    if report.fit is None or report.fit.drawing.shortest == shortest:
        return report.fit
    settings = report._settings | {"shortest": shortest}
    with suppress(FitError, LimitError):
        return best_fit(report._map, list(report._sets), np.inf, settings)[0]
    return None


def _own_tail(report: FractureReport, fit: GrowthFit | None) -> tails.Tail | None:
    if fit is None or report._tail is None:
        return None
    if fit is report.fit:
        return report._tail
    return tails.choose_tail(fit, tails.default_cut_offs(fit))


def _entry(
    report: FractureReport, fit: GrowthFit | None, shortest: float, cut_off: float, higher: float
) -> Entry:
    found = report._map
    means = list(report._sets)
    lengths = found.network.lengths[found.network.lengths >= shortest]
    if fit is None:
        table = table_of(fracture_tables.observed(found, means, shortest), {})
        return Entry(table, lengths, None, np.inf)
    notes = fracture_doubts.of_the_map(found) + fracture_doubts.of_the_fit(fit)
    withheld = fracture_doubts.withheld(fit, notes)
    tail = None
    if cut_off and not withheld.lengths:
        tail = tails.with_exponent_above(fit, cut_off, higher)
    table, details = results(fit, tail, found, list(fit.sets) or means, withheld)
    law = None
    if "lengths" in details:
        law = details["lengths"].index.to_numpy(), details["lengths"]["share longer"].to_numpy()
    return Entry(table, lengths, law, np.inf)
