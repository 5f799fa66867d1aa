"""`analyse_fractures`: the choices and the estimates for a map of traces that end on each other."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import FitError, LimitError, Seed, distance, positive, whole
from ..geometry.segments import Segments
from ..growth.fit import GrowthFit
from ..io.maps import Map
from ..notes import note_of
from . import fracture_doubts, fracture_sentences, fracture_tables, tails
from .fracture_doubts import Withheld
from .fracture_fit import best_fit
from .report import Report, parts_of, table_of
from .sets import choose_sets
from .settings import checked_options, map_for, seed_of
from .wording import WITHHELD, Estimate, as_doubt, doubts_of, next_step

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FractureReport(Report):
    """The result of `analyse_fractures`, with all the members of a `~segnb.reports.report.Report`.

    ``families`` lists those of "power law", "lognormal" and "exponential" that fit the reference
    lengths above the cut-off, which is a row of the table. It is empty if the lengths are withheld.
    """

    families: list[str] = field(default_factory=list)
    _sets: Sequence[float]  # their directions
    _tail: tails.Tail | None = None

    def _simulate(self) -> Segments | None:
        if self.fit is None or not self.fit.bootstrap.solutions:
            return None
        return self.fit.simulate(self._settings["rng"])

    def _draw_map_and_laws(self, name: str, figure: "Figure") -> None:
        from . import figures

        if name == "map":
            directions = self._map.network.directions
            figures.map_and_rose(figure, self._map, directions, self._sets, self._parts, True)
        else:
            fit = self.fit if "lengths" in self.details else None  # or they are withheld
            figures.survival(figure, self._map, fit, self._tail)


def analyse_fractures(
    path: Any,
    boundary: Any = None,
    *,
    options: dict[str, Any] | None = None,
    shortest: float | None = None,
    sets: Any = None,
    strikes: Any = None,
    cut_offs: Any = None,
    simulations: int = 99,
    rng: Seed = 0,
) -> FractureReport:
    """Read a map of fractures, fit the growth model, and say what may be claimed.

    ``path``, ``boundary`` and ``options`` are as in `analyse_segments`. Any of the next four
    settings that is None is chosen from the map, as section B.10 describes.

    - ``shortest``: the length above which every fracture was mapped.
    - ``sets``: the number of sets, or their directions in radians, as in `fit_growth`.
    - ``strikes``: in place of ``sets``, their directions in degrees clockwise from north.
    - ``cut_offs``: one length, or a list, above which the families of the tail are compared.
    - ``simulations``: for the intervals, and again for the checks. It must be at least 20.

    Returns a `~segnb.reports.fractures.FractureReport`. A file that cannot be read raises an error.
    A map that cannot be fitted gives a report that says why.
    """
    options = checked_options(options)
    settings = {"path": path, "boundary": boundary, "options": options, "shortest": shortest}
    settings |= {"sets": sets, "strikes": strikes, "cut_offs": cut_offs}
    settings |= {"simulations": whole("simulations", simulations, 20, 10**5), "rng": seed_of(rng)}
    cut_offs = _checked_cut_offs(cut_offs, shortest)
    found = map_for(settings)
    means, remark = choose_sets(sets, strikes, found)
    snap = f"An end within {found.network.snap:.2g}{found.unit} of another trace is a junction."
    notes = fracture_doubts.of_the_map(found)
    report = partial(FractureReport, _map=found, _settings=settings, _parts=parts_of(found))
    try:
        fit, remarks = best_fit(found, means, min(cut_offs, default=np.inf), settings)
    except (FitError, LimitError) as error:
        table = table_of(fracture_tables.observed(found, means, 0), {})
        why = f"This map allows no estimate. {as_doubt(note_of(error), options)}"
        return report(
            conclusions=[*fracture_sentences.observed(table, len(means), found.unit), why],
            table=table,
            doubts=doubts_of(notes, options),
            _remarks=[snap, remark],
            _sets=means,
        )
    means = list(fit.sets) or means
    notes += fracture_doubts.of_the_fit(fit)
    withheld = fracture_doubts.withheld(fit, notes)
    tail = None
    if not withheld.lengths:
        tail = tails.choose_tail(fit, cut_offs or tails.default_cut_offs(fit))
        if tail is None and cut_offs:
            notes.append(fracture_doubts.of_the_cut_offs(found))
    table, details = results(fit, tail, found, means, withheld)
    details |= _comparisons_with_simulations(fit, settings["rng"], settings["simulations"])
    if "checks" in details:
        notes += fracture_doubts.of_the_checks(details["checks"])
    doubts = doubts_of(notes, options)
    return report(
        conclusions=[
            *fracture_sentences.observed(table, len(means), found.unit),
            *fracture_sentences.corrected(table, details, fit, tail, found, withheld),
            next_step(doubts, fracture_sentences.checked(details)),
        ],
        table=table,
        doubts=doubts,
        details=details,
        fit=fit,
        families=[] if tail is None else list(tail.named),
        _remarks=[snap, remark, *remarks],
        _sets=means,
        _tail=tail,
    )


def results(
    fit: GrowthFit, tail: tails.Tail | None, found: Map, means: list[float], withheld: Withheld
) -> tuple["pd.DataFrame", dict[str, "pd.DataFrame"]]:
    """The table of a fit, and its further tables."""
    observed = fracture_tables.observed(found, means, fit.drawing.shortest)
    estimates: dict[str, Estimate] = {name: tuple(row) for name, row in fit.summary().iterrows()}
    estimates.setdefault("order", WITHHELD)  # too few junctions show it
    estimates |= dict.fromkeys(withheld.rows, WITHHELD)
    choices = fracture_tables.choices(fit, tail)
    details = {"choices": choices}
    if not withheld.lengths:
        details["lengths"] = fracture_tables.lengths(fit)
    if tail is not None:
        observed |= tails.observed(tail, found.network.lengths)
        estimates |= tails.parameters(tail)
        details["tails"] = tail.scan
    unknown = [name for name, (value, _, _) in estimates.items() if np.isnan(value)]
    choices[choices.columns.intersection(unknown)] = np.nan
    return table_of(observed, estimates, choices), details


def _comparisons_with_simulations(
    fit: GrowthFit, seed: int, simulations: int
) -> dict[str, "pd.DataFrame"]:
    """The checks of the model, and the table of which set ends on which."""
    if not fit.bootstrap.solutions:
        return {}
    tables = {}
    with suppress(LimitError):
        tables["checks"] = fit.check(seed, simulations)
    if fit.sets:
        tables["abutments"] = fracture_tables.abutments(fit, seed)
    return tables


def _checked_cut_offs(cut_offs: Any, shortest: float | None) -> list[float]:
    lengths = [] if cut_offs is None else np.ravel(cut_offs).tolist()
    lengths = [positive("Each of cut_offs", length) for length in lengths]
    if shortest is not None and min(lengths, default=np.inf) < distance("shortest", shortest):
        raise ValueError(f"Each of cut_offs must be at least shortest, which is {shortest:g}.")
    return lengths
