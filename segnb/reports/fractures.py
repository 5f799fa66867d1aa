"""`analyse_fractures`: the choices and the estimates for a map of traces that end on each other."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import FitError, LimitError, Seed, distance, positive, whole
from ..geometry.segments import Segments
from ..growth import cautions
from ..growth.fit import GrowthFit, fit_growth
from ..growth.sets import nearest_set
from ..io.maps import Map
from ..notes import Note, note_of
from . import fracture_doubts, fracture_sentences, tails
from .report import Report, moved_by_choices, table_of
from .sets import choose_sets, strike_of
from .settings import checked_options, map_for, seed_of
from .wording import Estimate, as_doubt, doubts_of, next_step, number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FractureReport(Report):
    """The result of `analyse_fractures`, with all the members of a `~segnb.reports.report.Report`.

    ``families`` lists those of "power law", "lognormal" and "exponential" that fit the reference
    lengths above the cut-off, which is a row of the table.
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
            figures.map_and_rose(figure, self._map, directions, self._sets, compass=True)
        else:
            figures.survival(figure, self._map, self.fit, self._tail)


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
    remarks = [snap, remark]
    notes = fracture_doubts.of_the_map(found)
    report = partial(FractureReport, _map=found, _remarks=remarks, _settings=settings, _sets=means)
    try:
        fit = _fit(found, means, min(cut_offs, default=np.inf), settings, remarks)
    except (FitError, LimitError) as error:
        return report(
            conclusions=[f"This map allows no estimate. {as_doubt(note_of(error), options)}"],
            table=table_of(_observed(found, means, 0), {}),
            doubts=doubts_of(notes, options),
        )
    tail = tails.choose_tail(fit, cut_offs or tails.default_cut_offs(fit))
    if tail is None and cut_offs:
        notes.append(fracture_doubts.of_the_cut_offs(found))
    table, details, of_results = _results(fit, tail, found, means, settings)
    doubts = doubts_of(notes + of_results, options)
    families = [] if tail is None else list(tail.named)
    conclusions = fracture_sentences.conclusions(table, families, fit, found, doubts, len(means))
    return report(
        conclusions=[*conclusions, next_step(doubts, found.drawn)],
        table=table,
        doubts=doubts,
        details=details,
        fit=fit,
        families=families,
        _tail=tail,
    )


def _results(
    fit: GrowthFit,
    tail: tails.Tail | None,
    found: Map,
    means: list[float],
    settings: dict[str, Any],
) -> tuple["pd.DataFrame", dict[str, "pd.DataFrame"], list[Note]]:
    """The table of a fit, its further tables, and the reasons to doubt them."""
    observed = _observed(found, means, fit.drawing.shortest)
    estimates: dict[str, Estimate] = {name: tuple(row) for name, row in fit.summary().iterrows()}
    details = {}
    if tail is not None:
        observed["cut-off"] = tail.cut_off
        estimates |= tails.parameters(tail)
        details["tails"] = tail.scan
    details["choices"] = choices = _choices(fit, tail)
    details["lengths"] = _lengths(fit)
    table = table_of(observed, estimates, choices)
    notes = fracture_doubts.of_the_fit(fit, found.drawn)
    notes += moved_by_choices(table, choices, ["exponent"], "choices")
    if fit.bootstrap.solutions:
        with suppress(LimitError):
            details["checks"] = fit.check(settings["rng"], settings["simulations"])
            notes += fracture_doubts.of_the_checks(details["checks"])
    return table, details, notes


def _checked_cut_offs(cut_offs: Any, shortest: float | None) -> list[float]:
    lengths = [] if cut_offs is None else np.ravel(cut_offs).tolist()
    lengths = [positive("Each of cut_offs", length) for length in lengths]
    if shortest is not None and min(lengths, default=np.inf) < distance("shortest", shortest):
        raise ValueError(f"Each of cut_offs must be at least shortest, which is {shortest:g}.")
    return lengths


def _fit(
    found: Map,
    means: list[float],
    least_cut_off: float,
    settings: dict[str, Any],
    remarks: list[str],
) -> GrowthFit:
    """Fit the map. If ``shortest`` is None, choose it. Add a remark on each such choice."""
    shortest = settings["shortest"]
    fit_with = partial(
        fit_growth, found.network, settings["rng"], simulations=settings["simulations"]
    )
    sets = means if len(means) > 1 else None
    try:
        fit = fit_with(sets=sets, shortest=shortest or 0)
    except FitError:
        sets = None
        fit = fit_with(shortest=shortest or 0)  # if the sets were not the cause, this fails too
        remarks.append(
            "Some set has too few traces with a free end, so all the sets share one law."
        )
    if shortest is not None:
        return fit
    for caution in cautions.on_short_traces(fit.drawing, fit.bootstrap.short_shares):
        advised = min(caution.advice["shortest"], least_cut_off)
        with suppress(FitError):  # the first fit then stays, and its caution becomes a doubt
            fit = fit_with(sets=sets, shortest=advised)
            remarks.append(
                "The map has fewer short traces than the model predicts. So the uncut traces "
                f"below {number(advised)} are left out (shortest = {advised:g})."
            )
    return fit


def _observed(found: Map, means: list[float], shortest: float) -> dict[str, float]:
    network = found.network
    rows = {"traces": len(network), "P21": network.p21}
    rows |= {f"{kind} nodes": count for kind, count in network.places._asdict().items()}
    for k, mean in enumerate(means):
        rows[f"strike, set {k}"] = strike_of(mean, found)
        rows[f"traces, set {k}"] = np.sum(nearest_set(network.directions, np.array(means)) == k)
    rows["shortest"] = shortest
    rows["observed median length"] = float(np.median(network.lengths[network.lengths >= shortest]))
    return rows


def _choices(fit: GrowthFit, tail: tails.Tail | None) -> "pd.DataFrame":
    """The estimates under each choice. The exponent has one more choice, the next cut-off."""
    import pandas as pd

    others = fit.other_fits
    rows = {"this report": fit.solution.values()} | {one.words: one.values for one in others}
    choices = pd.DataFrame(rows, cautions.NAMES).T
    if tail is not None and tails.POWER_LAW in tail.named:
        exponents = tail.scan["exponent"].loc[tail.cut_off :]
        under_others = [tails.exponent_under(one.solution, fit, tail.cut_off) for one in others]
        choices["exponent"] = [exponents.iloc[0], *under_others]
        for cut_off, exponent in exponents.iloc[1:2].items():
            choices.loc[f"if the cut-off is {cut_off:g}", "exponent"] = exponent
    return choices


def _lengths(fit: GrowthFit) -> "pd.DataFrame":
    """The share of the reference lengths that exceed r, with its band, and for each set."""
    import pandas as pd

    seen = fit.drawing.network.lengths
    r = np.geomspace(max(np.quantile(seen, 0.02), fit.drawing.shortest), seen.max(), 100)
    low, high = fit.survival_band(r)
    columns = {"share longer": fit.lengths.sf(r), "low": low, "high": high}
    columns |= {f"set {k}": fit.set_lengths[k].sf(r) for k in range(len(fit.sets))}
    return pd.DataFrame(columns, pd.Index(r, name="length"))
