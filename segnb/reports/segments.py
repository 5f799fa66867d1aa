"""`analyse_segments`: the choices and the estimates for a map of segments that cross."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..checks import FitError, LimitError, Seed, flag, generator, positive, whole
from ..diagnostics.envelopes import MOST_SIMULATIONS, placement_test, shuffles
from ..diagnostics.interaction import interaction_test
from ..estimators.conditional_fit.inclusion import Setting, choose
from ..estimators.conditional_fit.result import ConditionalFit
from ..estimators.conditional_fit.steps import estimate
from ..geometry.segments import Segments, segments_from_ends
from ..io.chords import segments_of
from ..io.maps import Map
from ..networks.joining import in_own_order
from ..networks.nodes import CUT
from ..notes import note_of
from ..potentials import Crossing
from . import marks, segment_doubts, segment_sentences
from .report import Report, table_of
from .settings import checked_options, map_for, seed_of
from .wording import WITHHELD, Estimate, doubts_of, next_step, number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LEAST_SEGMENTS = 10
LEAST_WEIGHTS = 20  # an effective sample size that suffices however many segments there are


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SegmentReport(Report):
    """The result of `analyse_segments`, with all the members of a `~segnb.reports.report.Report`.

    ``interaction`` is "repulsion", "attraction" or "no evidence". If the estimate of a is positive
    or infinite, then ``fit``, and every row of the table but that of a, assume that a = 0.
    """

    interaction: str = "no evidence"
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
            is_given = self.fit is not None and not _has_few_weights(self.fit)
            figures.densities(figure, self._map, self._x, self.fit if is_given else None)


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
    if simulations != 0:
        whole("simulations, unless it is 0,", simulations, 19, MOST_SIMULATIONS)
    if within is True:
        raise ValueError("within must be the side of a box, False for no boxes, or None.")
    if within not in (None, False):
        positive("within", within)
    found = map_for(settings)
    x, remarks = _segments(found)
    observed = {
        "segments": len(x),
        "observed mean length": x.lengths.mean(),
        "observed alignment": abs(np.exp(2j * x.directions).mean()),
    }
    setting = _edge(found, contained, options)
    if contained and not setting.contained:
        remarks.append(
            'contained = True is not used, because it needs a boundary and no option "clipped".'
        )
    notes = segment_doubts.of_the_map(found, x)
    report = partial(SegmentReport, _map=found, _remarks=remarks, _settings=settings, _x=x)
    try:
        side = _boxes(found, x, setting, seed) if within is None else within or None
        result = _estimate(x, replace(setting, within=side), seed)
    except (FitError, LimitError) as error:
        return report(
            conclusions=[f"This map allows no estimate. {note_of(error).fact}"],
            table=table_of(observed, {}),
            doubts=doubts_of(notes, options),
        )
    remarks += segment_sentences.remarks(result.fit)
    choices = _choices(x, result, seed)
    table = table_of(observed, result.estimates, choices)
    notes += segment_doubts.of_the_fit(result.fit, found)
    notes += segment_doubts.of_the_choices(table, choices, found, x)
    checked = "The model was not tested against the map."
    if simulations:
        with suppress(LimitError):
            p_value, failed = placement_test(result.fit, simulations, seed)
            checked = segment_sentences.TESTED.format(number(p_value))
            notes += segment_doubts.of_the_test(p_value, failed)
    a, low, high = result.estimates["a"]
    interaction = "repulsion" if high < 0 else "attraction" if low > 0 else "no evidence"
    doubts = doubts_of(notes + segment_doubts.of_a_missing_estimate(a, interaction), options)
    conclusions = segment_sentences.conclusions(table, interaction, result.fit, found, doubts)
    return report(
        conclusions=[*conclusions, next_step(doubts, checked)],
        table=table,
        doubts=doubts,
        details={"choices": choices},
        fit=result.fit,
        interaction=interaction,
    )


def _segments(found: Map) -> tuple[Segments, list[str]]:
    """A segment for each trace, and the remarks on how they were made."""
    x, notes = segments_of(found.lines, found.network.snap)
    x, _ = in_own_order(x, np.arange(len(x)))
    remarks = [note.fact for note in notes]
    if found.lines.counts.max() > 2:
        remarks.insert(0, "Each trace is replaced by the straight segment between its ends.")
    return x if found.drawn else x.clip(found.network.window), remarks


def _edge(found: Map, contained: bool | None, options: dict[str, Any]) -> Setting:
    """The window of the fit, and what its boundary does to the segments."""
    network = found.network
    if contained is None:
        contained = not np.any(network.ends.kinds == CUT)
    if flag("contained", contained) and not found.drawn and not options.get("clipped"):
        return Setting(network.window, True, Crossing(), None)
    return Setting(network.window, False, Crossing(), None, clipped=network.edge)


def _boxes(found: Map, x: Segments, setting: Setting, seed: int) -> float | None:
    """The side of the boxes. Inside one given boundary, they are used only if they change a."""
    side = float(f"{2 * x.lengths.mean():.2g}")
    if found.drawn or segment_doubts.count_parts(found, x) > 1:
        return side
    try:
        low, high = estimate(x, setting, "a", seed).interval("a")
        with_boxes = estimate(x, replace(setting, within=side), "a", seed).a
    except FitError:  # there is no estimate of a
        return None
    return None if low < with_boxes < high else side


def _has_few_weights(fit: ConditionalFit) -> bool:
    """Whether a few segments decide the corrected values, which are then withheld."""
    return fit.effective_sample_size < min(LEAST_WEIGHTS, len(fit.rows) / 2)


def _estimate(x: Segments, setting: Setting, seed: int) -> Result:
    """Fit the model. The reference law assumes a = 0 unless the estimate of a is negative."""
    try:
        best = estimate(x, setting, "a", seed)
        a = best.a, *best.interval("a")
    except FitError:
        a = _without_an_estimate(x, setting, seed)
    if not -np.inf < a[0] <= 0:
        best = estimate(x, setting, (), seed)
    if len(best.rows) < LEAST_SEGMENTS:
        raise FitError(f"Fewer than {LEAST_SEGMENTS} segments lie completely inside the boundary.")
    direction, alignment = marks.direction_and_alignment(best)
    corrected = {
        "tau": (best.tau, *best.interval("tau")),
        "reference mean length": marks.mean_length(best),
        "main direction": direction,
        "alignment": alignment,
    }
    if _has_few_weights(best):
        corrected = dict.fromkeys(corrected, WITHHELD)
    return Result(best, {"a": a} | corrected)


def _without_an_estimate(x: Segments, setting: Setting, seed: int) -> Estimate:
    """What is known of a if no included segment crosses another.

    If m crossings are expected at a = 0, then none occurs with a probability of about exp(−m eᵃ).
    The upper limit is the a at which this probability is 2.5%.
    """
    test = interaction_test(x, rng=seed, simulations=99, **vars(setting))
    expected = test.simulated.mean() - test.observed
    if test.simulated.min() < test.observed or not expected:  # moving the segments tells nothing
        return np.nan, -np.inf, np.inf
    return -np.inf, -np.inf, np.log(-np.log(0.025) / expected)


def _choices(x: Segments, result: Result, seed: int) -> "pd.DataFrame":
    """The estimates, and those with the boundary moved inward by half the mean length."""
    import pandas as pd

    own = {name: value for name, (value, _, _) in result.estimates.items()}
    rows = {"this report": own}
    inward = float(f"{x.lengths.mean() / 2:.2g}")
    setting = result.fit.setting
    with suppress(FitError, LimitError):
        inner = replace(
            setting, window=setting.window.eroded(inward), contained=False, clipped=True
        )
        other = {name: value for name, (value, _, _) in _estimate(x, inner, seed).estimates.items()}
        turn = other["main direction"] - own["main direction"]
        other["main direction"] -= np.pi * np.round(turn / np.pi)  # 179° is close to 1°
        rows[f"if the boundary is moved inward by {inward:g}"] = other
    choices = pd.DataFrame(rows).T
    choices.loc[:, choices.iloc[0].isna()] = np.nan  # what is withheld stays so in every row
    return choices
