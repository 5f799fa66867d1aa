"""`analyse_segments`: the choices and the estimates for a map of segments that cross."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..checks import FitError, LimitError, Seed, flag, generator, positive, whole
from ..diagnostics.envelopes import MOST_SIMULATIONS, placement_test, shuffles
from ..diagnostics.interaction import interaction_test
from ..estimators.conditional_fit.inclusion import choose
from ..estimators.conditional_fit.result import ConditionalFit
from ..estimators.conditional_fit.steps import fit
from ..geometry.segments import Segments, segments_from_ends
from ..networks.abutments import Traces, snapped
from ..networks.joining import in_own_order
from ..networks.nodes import CUT
from ..notes import note_of
from . import marks, segment_doubts, segment_sentences
from .maps import Map, checked_options, chords, read_map
from .report import Report, seed_of, table_of
from .wording import Estimate, as_doubt, next_step, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEAST_SEGMENTS = 10


@dataclass(frozen=True, eq=False, repr=False)
class SegmentReport(Report):
    """The result of `analyse_segments`, with all the members of a `~segnb.reports.report.Report`.

    ``interaction`` is "repulsion", "attraction" or "no evidence". If the estimate of a is positive
    or infinite, then ``fit``, and every row of the table but that of a, assume that a = 0.
    """

    interaction: str
    _x: Segments

    def _simulate(self) -> Segments | None:
        if self.fit is None:
            return None
        rng = generator(self._settings["rng"])
        moved = shuffles(choose(self._x, self.fit.setting), self.fit, rng)(rng)
        return segments_from_ends(moved.clip(self.fit.window).endpoints, self._x.crs)

    def _draw_map_and_laws(self, name: str, figure: "Figure") -> None:
        from . import figures

        if name == "map":
            is_geographic = self._x.crs is not None
            figures.map_and_rose(figure, self._map, self._x.directions, (), is_geographic)
        else:
            figures.densities(figure, self._map, self._x, self.fit)


class Result(NamedTuple):
    fit: ConditionalFit  # the one that gives the reference law
    estimates: dict[str, Estimate]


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

    - ``path``: a file, a list of files that form one map, or whatever `as_network` takes.
    - ``boundary``: a window, a GIS file, a table of x and y, a list of points, a Shapely polygon,
      or (xmin, ymin, xmax, ymax). Without it, an outline is drawn around the segments.
    - ``options``: a dictionary with options of `read_network`, "y_downward" and "boundary_layer".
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
    import pandas as pd

    options = checked_options(options)
    seed = seed_of(rng)
    settings = {"path": path, "boundary": boundary, "options": options, "contained": contained}
    settings |= {"within": within, "simulations": simulations, "rng": seed}
    if simulations != 0:
        whole("simulations, unless it is 0,", simulations, 19, MOST_SIMULATIONS)
    if within is True:
        raise ValueError("within must be the side of a box, False for no boxes, or None.")
    if within not in (None, False):
        positive("within", within)
    found = read_map(path, boundary, options)

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # they become doubts
        x, remarks = _segments(found)
        observed = {
            "segments": len(x),
            "observed mean length": x.lengths.mean(),
            "observed alignment": abs(np.exp(2j * x.directions).mean()),
        }
        how = _edge(found, x, contained, options) | {"rng": seed}
        notes = [*found.warned, *segment_doubts.of_the_map(found, x, options)]
        if contained and "contained" not in how:
            remarks.append(
                'contained = True is not used, because it needs a boundary and no option "clipped".'
            )
        try:
            how["within"] = _boxes(found, x, how) if within is None else within or None
            result = _estimate(x, how)
        except (FitError, LimitError) as error:
            why = f"This map allows no estimate. {note_of(error).fact}"
            doubts = [as_doubt(note, options) for note in notes]
            table = table_of(observed, {}, pd.DataFrame())
            return SegmentReport(
                [why], table, doubts, {}, None, found, remarks, settings, "no evidence", x
            )
        remarks += segment_sentences.remarks(result.fit)
        choices = pd.DataFrame(_choices(x, how, result)).T
        table = table_of(observed, result.estimates, choices)
        notes += segment_doubts.of_the_fit(result.fit, found)
        has_parts = any(note.kind == "parts" for note in notes)
        notes += segment_doubts.of_the_choices(table, choices, found.drawn, has_parts)
        if simulations:
            with suppress(LimitError):
                p_value, failed = placement_test(result.fit, simulations, seed)
                remarks.append(
                    "A test that compares the centres and ends with simulations of the model gives "
                    f"p = {number(p_value)}."
                )
                notes += segment_doubts.of_the_test(p_value, failed)

    a, low, high = result.estimates["a"]
    interaction = "repulsion" if high < 0 else "attraction" if low > 0 else "no evidence"
    notes += segment_doubts.of_a_missing_estimate(a, interaction)
    doubts = [as_doubt(note, options) for note in notes]
    conclusions = segment_sentences.conclusions(table, interaction, result.fit, found, doubts)
    conclusions.append(next_step(doubts, found.drawn))
    details = {"choices": choices}
    parts = conclusions, table, doubts, details, result.fit, found, remarks, settings
    return SegmentReport(*parts, interaction, x)


def _segments(found: Map) -> tuple[Segments, list[str]]:
    """A segment for each trace, and the remarks on how they were read.

    Where one trace ends on another, its segment is shortened so that the two do not cross.
    """
    pieces, owners = in_own_order(found.pieces, found.owners)
    straight = chords(pieces, owners)
    remarks = list(found.remarks)
    if len(straight) < len(pieces):
        remarks.append("Each trace is replaced by the straight segment between its ends.")
    rows = np.flatnonzero(straight.lengths > 0)  # a closed line has no such segment
    traces = Traces(straight.endpoints[rows], rows, pieces.endpoints, owners)
    ends = snapped(traces, found.network.snap)
    if shortened := np.any(ends != traces.ends, axis=1).sum():
        remarks.append(
            f"Of the segments, {shortened} end on another one. They are shortened a little, so "
            "that this does not count as a crossing."
        )
    x = segments_from_ends(ends, pieces.crs)
    return x if found.drawn else x.clip(found.network.window), remarks


def _edge(
    found: Map, x: Segments, contained: bool | None, options: dict[str, Any]
) -> dict[str, Any]:
    """The window of the fit, and what its boundary does to the segments."""
    network = found.network
    if contained is None:
        contained = not np.any(network.ends.kinds == CUT)
    if flag("contained", contained) and not found.drawn and not options.get("clipped"):
        return {"window": network.window, "contained": True}
    return {"window": network.window, "clipped": options.get("clipped") or True}


def _boxes(found: Map, x: Segments, how: dict[str, Any]) -> float | None:
    """The side of the boxes. Inside one given boundary, they are used only if they change a."""
    side = float(f"{2 * x.lengths.mean():.2g}")
    if found.drawn or segment_doubts.count_parts(found, x) > 1:
        return side
    try:
        low, high = fit(x, terms="a", **how).interval("a")
        with_boxes = fit(x, terms="a", within=side, **how).a
    except FitError:  # there is no estimate of a
        return None
    return None if low < with_boxes < high else side


def _estimate(x: Segments, how: dict[str, Any]) -> Result:
    """Fit the model. The reference law assumes a = 0 unless the estimate of a is negative."""
    try:
        best = fit(x, terms="a", **how)
        a = best.a, *best.interval("a")
    except FitError:
        a = _without_an_estimate(x, how)
    if not -np.inf < a[0] <= 0:
        best = fit(x, terms=(), **how)
    if len(best.rows) < LEAST_SEGMENTS:
        raise FitError(f"Fewer than {LEAST_SEGMENTS} segments lie completely inside the boundary.")
    direction, alignment = marks.direction_and_alignment(best)
    estimates = {
        "a": a,
        "tau": (best.tau, *best.interval("tau")),
        "reference mean length": marks.mean_length(best),
        "main direction": direction,
        "alignment": alignment,
    }
    return Result(best, estimates)


def _without_an_estimate(x: Segments, how: dict[str, Any]) -> Estimate:
    """What is known of a if no included segment crosses another.

    If m crossings are expected at a = 0, then none occurs with a probability of about exp(−m eᵃ).
    The upper limit is the a at which this probability is 2.5%.
    """
    test = interaction_test(x, simulations=99, **how)
    expected = test.simulated.mean() - test.observed
    if test.simulated.min() < test.observed or not expected:  # moving the segments tells nothing
        return np.nan, -np.inf, np.inf
    return -np.inf, -np.inf, np.log(-np.log(0.025) / expected)


def _choices(x: Segments, how: dict[str, Any], result: Result) -> dict[str, dict[str, float]]:
    """The estimates, and those with the boundary moved inward by half the mean length."""
    own = {name: value for name, (value, _, _) in result.estimates.items()}
    inward = float(f"{x.lengths.mean() / 2:.2g}")
    try:
        inner = how | {"window": how["window"].eroded(inward), "contained": False, "clipped": True}
        other = {name: value for name, (value, _, _) in _estimate(x, inner).estimates.items()}
    except (FitError, LimitError):
        return {"this report": own}
    turn = other["main direction"] - own["main direction"]
    other["main direction"] -= np.pi * np.round(turn / np.pi)  # 179° is close to 1°
    return {"this report": own, f"if the boundary is moved inward by {inward:g}": other}
