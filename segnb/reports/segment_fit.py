"""The fit of a report on segments. It follows the advice of its own cautions."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import pdtrc

from ..checks import FitError, LimitError, flag
from ..diagnostics.interaction import interaction_test
from ..estimators.conditional_fit.cautions import edge_caution
from ..estimators.conditional_fit.inclusion import Setting
from ..estimators.conditional_fit.result import ConditionalFit
from ..estimators.conditional_fit.steps import estimate
from ..geometry.segments import Segments
from ..io.maps import Map
from ..networks.findings import expected_cuts
from ..networks.nodes import CUT
from ..networks.outlines import perimeter
from ..potentials import Crossing
from . import marks
from .wording import Estimate, number

if TYPE_CHECKING:
    import pandas as pd

LEAST_SEGMENTS = 10
LEAST_WEIGHTS = 20  # an effective sample size that suffices however many segments there are
HARD_CORE = -50.0  # stands for a = −∞, since exp(−50) is far below any share of an area
CORRECTED = ["tau", "reference mean length", "main direction", "alignment"]


class Result(NamedTuple):
    fit: ConditionalFit  # the one that gives the reference law
    estimates: dict[str, Estimate]


def edge_of(found: Map, x: Segments, settings: dict[str, Any]) -> tuple[Setting, list[str]]:
    """The window of the fit, what its boundary does to the segments, and remarks on that."""
    network = found.network
    contained = settings["contained"]
    clipped = settings["options"].get("clipped")
    setting = Setting(network.window, False, Crossing(), None, clipped=network.edge)
    if contained is not None and flag("contained", contained):
        if not found.drawn and not clipped:
            return replace(setting, contained=True, clipped=False), []
        return setting, [
            'contained = True is not used, because it needs a boundary and no option "clipped".'
        ]
    if found.drawn or clipped not in (None, True):
        return setting, []
    if gap := _gap(x, setting, expected_cuts(network)):
        remark = (
            "Many segments stop just short of the boundary, so an end within "
            f"{number(gap)}{found.unit} of it counts as cut."
        )
        return replace(setting, clipped=gap), [remark]
    if contained is None and not clipped and not np.any(network.ends.kinds == CUT):
        return replace(setting, contained=True, clipped=False), []
    return setting, []


def _gap(x: Segments, setting: Setting, expected: float) -> float | None:
    """The distance from the boundary at which ends pile up, as they do where mapping stopped.

    A few ends pile up inside any outline that was drawn around them. So the piles must have most of
    the cut ends that are ``expected``.
    """
    window = setting.window
    ends = x.endpoints.reshape(-1, 2)
    widest = min(x.lengths.mean(), window.area / perimeter(window) / 2)
    gaps = window.edge_gaps(ends, widest)
    counts, edges = np.histogram(gaps[gaps > setting.tolerance], 30, (0, widest))
    # By chance, each strip has the ends of its area, or about as many as the strips further in.
    by_area = len(ends) * edges[1] * perimeter(window) / window.area
    further_in = np.array([counts[k + 1 :].mean() for k in range(25)])
    by_chance = np.maximum(by_area, further_in)
    is_pile = pdtrc(counts[:25] - 1, 2 * by_chance) < 1e-4
    cut = (counts[:25] - by_chance)[is_pile].sum() + np.sum(gaps <= setting.tolerance)
    if is_pile.any() and cut > 2 / 3 * expected:
        return float(f"{1.05 * edges[1:26][is_pile].max():.2g}")
    return next((note.advice["clipped"] for note in edge_caution(x, setting)), None)


def side_of_boxes(x: Segments, setting: Setting, is_uneven: bool, seed: int) -> float | None:
    """Twice the mean length. Unless the map ``is_uneven``, boxes are used only if they change a."""
    side = float(f"{2 * x.lengths.mean():.2g}")
    if is_uneven:
        return side
    try:
        low, high = estimate(x, setting, "a", seed).interval("a")
        with_boxes = estimate(x, replace(setting, within=side), "a", seed).a
    except FitError:  # there is no estimate of a
        return None
    return None if low < with_boxes < high else side


def best_fit(x: Segments, setting: Setting, found: Map, seed: int) -> Result:
    """Fit the model. The reference law assumes a = 0 unless the estimate of a is negative."""
    try:
        best = estimate(x, setting, "a", seed)
        sample, a = marks.as_corrected(best)
    except FitError:
        a = _without_an_estimate(x, setting, seed)
    if not -np.inf < a[0] <= 0:
        best = estimate(x, setting, (), seed, known_a=HARD_CORE if a[0] == -np.inf else 0)
        sample, _ = marks.as_corrected(best)
    if len(best.rows) < LEAST_SEGMENTS:
        raise FitError(f"Fewer than {LEAST_SEGMENTS} segments lie completely inside the boundary.")
    return Result(best, {"a": a} | _corrected(best, sample, found))


def _corrected(fit: ConditionalFit, sample: marks.Sample, found: Map) -> dict[str, Estimate]:
    direction, alignment = marks.direction_and_alignment(sample, found)
    estimates = marks.tau(fit, sample), marks.mean_length(sample), direction, alignment
    return dict(zip(CORRECTED, estimates, strict=True))


def _without_an_estimate(x: Segments, setting: Setting, seed: int) -> Estimate:
    """What is known of a if no included segment crosses another.

    If m crossings are expected at a = 0, then none occurs with a probability of about exp(−m eᵃ).
    The upper limit is the a at which this probability is 2.5%.
    """
    test = interaction_test(x, rng=seed, simulations=99, **vars(setting))
    expected = test.simulated.mean() - test.observed
    if test.simulated.min() < test.observed or not expected:  # moving the segments tells nothing
        return np.nan, np.nan, np.nan
    return -np.inf, -np.inf, np.log(-np.log(0.025) / expected)


def has_few_weights(fit: ConditionalFit) -> bool:
    """Whether a few segments decide the corrected values. One that cannot move would decide all."""
    if any(note.kind == "left out" for note in fit.notes):
        return True
    return fit.effective_sample_size < min(LEAST_WEIGHTS, len(fit.rows) / 2)


def choices(result: Result, found: Map, seed: int) -> "pd.DataFrame":
    """The estimates, and those under other reasonable choices."""
    import pandas as pd

    x = result.fit.pattern
    setting = result.fit.setting
    rows = {"this report": result.estimates}
    a, _, highest = result.estimates["a"]
    if a == -np.inf:
        highest = min(highest, 0)
        other = estimate(x, setting, (), seed, known_a=highest)
        sample, _ = marks.as_corrected(other)
        rows[f"if a is {number(highest)}"] = _corrected(other, sample, found)
    if not setting.contained:  # or nothing suggests that the boundary is in the wrong place
        inward = float(f"{x.lengths.mean() / 2:.2g}")
        with suppress(FitError, LimitError):
            inner = replace(setting, window=setting.window.eroded(inward), clipped=True)
            moved = best_fit(x, inner, found, seed)
            if not has_few_weights(moved.fit):
                rows[f"if the boundary is moved inward by {inward:g}"] = moved.estimates
    values = {
        choice: {name: value for name, (value, _, _) in estimates.items()}
        for choice, estimates in rows.items()
    }
    table = pd.DataFrame(values).T
    turns = table["main direction"] - table.loc["this report", "main direction"]
    table["main direction"] -= np.pi * np.round(turns / np.pi)  # 179° is close to 1°
    return table
