"""`analyse_segments`: the choices and the estimates for a map of segments that cross."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import FitError, LimitError, Seed, generator, positive, whole
from ..diagnostics.envelopes import MOST_SIMULATIONS, placement_test, shuffles
from ..estimators.conditional_fit.inclusion import choose
from ..geometry.segments import Segments, segments_from_ends
from ..geometry.windows import Window
from ..io.chords import segments_of
from ..io.maps import Map
from ..networks.joining import in_own_order
from ..networks.outlines import outline_around, separate_groups
from ..notes import note_of
from . import segment_doubts, segment_fit, segment_sentences, segment_tables
from .report import Report, parts_of, table_of
from .segment_tables import FROM_ENDS
from .settings import checked_options, map_for, seed_of
from .wording import Estimate, doubts_of, next_step

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SegmentReport(Report):
    """The result of `analyse_segments`, with all the members of a `~segnb.reports.report.Report`.

    ``interaction`` is "repulsion", "attraction" or "no evidence". If the estimate of a is positive
    or missing, then ``fit`` and the corrected rows assume that a = 0. If it is −∞, then ``fit`` has
    a = −50, which forbids crossings in effect.
    """

    interaction: str = "no evidence"
    _x: Segments
    _sets: list[float]

    def _simulate(self) -> Segments | None:
        if self.fit is None:
            return None
        rng = generator(self._settings["rng"])
        moved = shuffles(choose(self._x, self.fit.setting), self.fit, rng)(rng)
        return segments_from_ends(moved.clip(self.fit.window).endpoints, self._x.crs)

    def _draw_map_and_laws(self, name: str, figure: "Figure") -> None:
        from . import figures

        if name == "map":
            directions = self._x.directions
            figures.map_and_rose(figure, self._map, directions, self._sets, self._parts, False)
        else:
            values = self.table["value"].reindex(["alignment", "reference mean length"])
            fits = [None if np.isnan(value) else self.fit for value in values]
            figures.densities(figure, self._map, self._x, *fits)


def analyse_segments(
    path: Any,
    boundary: Any = None,
    *,
    options: dict[str, Any] | None = None,
    contained: bool | None = None,
    within: float | bool | None = None,
    simulations: int = 99,
    rng: Seed = 0,
) -> SegmentReport:
    """Read a map of segments that cross, fit the Gibbs model, and say what may be claimed.

    - ``path``: a file, a list of files that form one map, or whatever else `read_segments` takes.
    - ``boundary``: a file, (xmin, ymin, xmax, ymax), or whatever else `read_window` takes. Without
      it, an outline is drawn around the segments.
    - ``options``: a dictionary with the options of `read_segments`.
    - ``contained``: whether no segment can leave the boundary, as in a cell. By default this is
      assumed if a given boundary cuts no segment.
    - ``within``: the side of the boxes of `fit`, or False for none. By default the map decides.
    - ``simulations``: for the test of the model. With 0, the test is skipped.

    Returns a `~segnb.reports.segments.SegmentReport`. A file that cannot be read raises an error. A
    map that cannot be fitted gives a report that says why. Section B.10 lists the default choices.

    >>> from segnb import Rectangle, SegmentProcess
    >>> x = SegmentProcess(Rectangle(0, 0, 1, 1), tau=500, a=-1, lengths=0.12).sample(rng=0)
    >>> analyse_segments(x, (0, 0, 1, 1), simulations=0).interaction
    'repulsion'
    """
    options = checked_options(options)
    seed = seed_of(rng)
    settings = {"path": path, "boundary": boundary, "options": options, "contained": contained}
    settings |= {"within": within, "simulations": simulations, "rng": seed}
    _check(within, simulations)
    found = map_for(settings)
    x, remarks = _segments(found)
    parts = _parts(found, x)
    sets = segment_tables.sets_of(x, found)
    observed = segment_tables.observed(x, found, sets)
    setting, on_the_edge = segment_fit.edge_of(found, x, settings)
    notes = segment_doubts.of_the_map(found, len(parts))
    opening = [segment_sentences.FRAMES for note in notes if note.kind == "frames"]
    report = partial(SegmentReport, _map=found, _settings=settings, _parts=parts, _x=x, _sets=sets)
    try:
        if within is None:
            within = segment_fit.side_of_boxes(x, setting, found.drawn or len(parts) > 1, seed)
        result = segment_fit.best_fit(x, replace(setting, within=within or None), found, seed)
    except (FitError, LimitError) as error:
        table = table_of(segment_tables.counts(x), observed)
        opening += segment_sentences.observed(table, len(sets), found)
        return report(
            conclusions=[*opening, f"This map allows no estimate. {note_of(error).fact}"],
            table=table,
            doubts=doubts_of(notes, options),
            _remarks=remarks + on_the_edge,
        )
    choices = segment_fit.choices(result, found, seed)
    table = _table(result, observed, choices)
    verdict, results = _conclude(table, result, found, len(parts))
    if found.drawn:  # our own outline cuts fibres that the map has whole
        table = table.drop(FROM_ENDS, errors="ignore")
    choices.loc[:, table["value"].isna()] = np.nan  # what is withheld stays so in every row
    notes += segment_doubts.of_the_fit(result.fit, found)
    p_value = None
    if simulations:
        with suppress(LimitError):
            p_value, failed = placement_test(result.fit, simulations, seed)
            notes += segment_doubts.of_the_test(p_value, failed)
    doubts = doubts_of(notes, options)
    opening += segment_sentences.observed(table, len(sets), found)
    return report(
        conclusions=[*opening, *results, next_step(doubts, segment_sentences.checked(p_value))],
        table=table,
        doubts=doubts,
        details={"choices": choices},
        fit=result.fit,
        interaction=verdict,
        _remarks=remarks + on_the_edge + segment_sentences.remarks(result.fit, found),
    )


def _check(within: float | bool | None, simulations: int) -> None:
    if simulations != 0:
        whole("simulations, unless it is 0,", simulations, 19, MOST_SIMULATIONS)
    if within is True:
        raise ValueError("within must be the side of a box, False for no boxes, or None.")
    if within not in (None, False):
        positive("within", within)


def _segments(found: Map) -> tuple[Segments, list[str]]:
    """A segment for each trace, and the remarks on how they were made."""
    x, notes = segments_of(found.lines, found.network.snap)
    x, _ = in_own_order(x, np.arange(len(x)))
    remarks = [note.fact for note in notes]
    if found.lines.counts.max() > 2:
        remarks.insert(0, "Each trace is replaced by the straight segment between its ends.")
    return x if found.drawn else x.clip(found.network.window), remarks


def _parts(found: Map, x: Segments) -> list[Window]:
    """The outline that we draw cuts segments, so a cell gets a wider one that keeps them whole."""
    parts = parts_of(found)
    groups = separate_groups(x, np.arange(len(x))) if found.drawn else []
    if len(groups) < min(len(parts), 2):  # the boundary was given, or has a part that is no group
        return parts
    return [outline_around(group) for group, _ in groups]


def _table(
    result: segment_fit.Result, observed: dict[str, Estimate], choices: "pd.DataFrame"
) -> "pd.DataFrame":
    observed = observed | segment_tables.from_ends(result.fit)
    table = table_of(
        segment_tables.counts(result.fit.pattern), observed | result.estimates, choices
    )
    # Cutting and repulsion only shorten what is seen, so the corrected mean may be as large.
    rows = table.index.intersection(["observed mean length", FROM_ENDS, "reference mean length"])
    table.loc["reference mean length", "high"] = table.loc[rows, "high"].max()
    return table


def _conclude(
    table: "pd.DataFrame", result: segment_fit.Result, found: Map, parts: int
) -> tuple[str, list[str]]:
    """Withhold from the table what is unreliable. Return the verdict, and sentences on the rest."""
    reason = segment_tables.withhold_all(table, result.fit, found)
    a = table.loc["a"]
    verdict = "repulsion" if a["high"] < 0 else "attraction" if a["low"] > 0 else "no evidence"
    sentences = [] if found.network.many_junctions else segment_sentences.interaction(a, verdict)
    if reason:
        return verdict, [*sentences, reason]
    reasons = segment_tables.withhold_some(table, parts)
    return verdict, [*sentences, segment_sentences.corrected(table, result.fit, found), *reasons]
