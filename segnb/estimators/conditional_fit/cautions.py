"""Signs that a map breaks an assumption of the fit."""

from collections.abc import Sequence

import numpy as np
from scipy.special import bdtrc

from ...checks import Array
from ...geometry.segments import Segments
from ...geometry.windows import Rectangle, Window
from ...networks.abutments import many_junctions
from ...notes import Note, other_model, warn_user
from .constants import NormalisingConstants
from .inclusion import ROUNDING, Setting


def unseen_tail(cure: str) -> Note:
    fact = (
        "Some segments are long compared with the map, and any that are too long to fit inside the "
        "boundary are never seen whole. The density of segments (tau) and the reference law leave "
        "those out, so the mean length may be far too low."
    )
    return Note(fact, "long segments", cure)


def attraction(setting: Setting, lower_limit: float) -> Note:
    if lower_limit <= 0:
        return Note(
            "The estimate of a is positive, but its interval contains 0, so the map gives no "
            "evidence of any interaction. No process with a positive a exists.",
            "attraction",
            'For a fitted model, leave "a" out of terms.',
        )
    causes = ["junctions that count as crossings (read with snap=)"]
    if not setting.tolerance:
        causes.append(f"an edge that cuts segments (fit with clipped=True{_instead(setting)})")
    box = "within=" if setting.within is None else "a smaller within="
    return Note(
        "The estimate of a is positive: more pairs interact than chance would give. No such "
        "process exists, so there is no fitted model, and tau and the reference law only describe.",
        "attraction",
        f"On a map the usual causes are {', '.join(causes)}, and uneven density or too wide a "
        f"window (fit with {box}).",
    )


def _instead(setting: Setting) -> str:
    return " in place of contained=True" if setting.contained else ""


def edge_caution(x: Segments, setting: Setting) -> list[Note]:
    """Say so if ends pile up at the edge, beyond those that the tolerance counts as cut."""
    window = setting.window
    tolerance = setting.tolerance
    ends = x.endpoints.reshape(-1, 2)
    band = 0.3 * x.lengths.mean()
    gaps = window.edge_gaps(ends, tolerance + band) - tolerance
    near = np.flatnonzero((gaps >= 0) & (gaps < band))
    # A hull drawn round the pattern has ends for its corners. As complex numbers, they compare.
    corners = np.concatenate(window.rings()) @ [1, 1j]
    gaps = gaps[near[~np.isin(ends[near] @ [1, 1j], corners)]]
    rounding = min(ROUNDING * window.diameter, band / 1000)
    if isinstance(window, Rectangle) and np.count_nonzero(gaps < rounding) <= 4:
        gaps = gaps[gaps >= rounding]  # and a rectangle has one on each side
    strips = [(band / 100, band / 10), (rounding, band / 100), (0, rounding), (0, band / 10)]
    for low, high in strips:  # the widest strip with an excess of its own gives the tolerance
        # Our models spread the ends almost evenly over the band. Allow a strip 2.5 times its share.
        nearer = np.count_nonzero(gaps < low)
        count = np.count_nonzero(gaps < high)
        if bdtrc(count - nearer - 1, len(gaps) - nearer, 2.5 * (high - low) / band) < 1e-6:
            width = float(f"{tolerance + high:.2g}")
            clipped = True if high == rounding and not tolerance else width
            note = Note(
                f"The pattern looks clipped: {count} {'more ' if tolerance else ''}ends lie within "
                f"{width:g} of the boundary. That biases every estimate.",
                "boundary",
                f"Fit with clipped={clipped}{_instead(setting)}, or set clipped to the precision "
                "of the map.",
                clipped=clipped,
            )
            return [note]
    return []


def left_out(included: int, used: int) -> list[Note]:
    fact = (
        f"{included - used} of {included} segments fit inside the boundary in one position only, "
        "as when they are cut at both ends. They serve as neighbours, but are left out of tau "
        "and the reference law."
    )
    return [Note(fact, "left out")] if used < included else []


def tail_matters(x: Segments, window: Window) -> bool:
    """Whether a tenth of the visible length is in segments of over half the window's width."""
    sides = window.boxes(np.ones((1, 2)), contained=False).sides[0]
    lengths = x.clip(window).lengths
    return bool(lengths[lengths > np.hypot(*sides.T).min() / 2].sum() > lengths.sum() / 10)


def mismatches(x: Segments, setting: Setting, missing: float) -> list[Note]:
    """Where the pattern does not suit the model, or hides a part of g."""
    if many_junctions(x.endpoints, np.arange(len(x))):
        return [other_model(many_junctions=True)]
    return [_missing_caution(missing, setting)] if missing else []


def missing_share(x: Segments, setting: Setting, a: float, b: float, weights: Array) -> float:
    """The weight 1/Z of one more segment in the most crowded direction, divided by τ̂.

    Directions with a tiny Z are never observed, and so the observed weights look even. A share of
    under a tenth does not matter, and is returned as 0.
    """
    if a >= 0:
        return 0.0
    constants = NormalisingConstants(x, setting, a, b, np.random.default_rng(0))
    length = np.median(x.lengths[weights > 0], keepdims=True)
    z = constants.area(length).mean() * np.exp(constants.log_mean(length, points=610))
    worst = 1 / max(np.min(z, where=z >= 0, initial=np.inf), 1e-300)
    if worst <= max(3 * np.median(weights[weights > 0]), weights.sum() / 10):
        return 0.0
    return float(worst / weights.sum())


def _missing_caution(share: float, setting: Setting) -> Note:
    cure = "If you can assume a von Mises law, fit_marks includes these directions."
    rise = f"{share:.0%}" if share < 10 else "more than 1000%"
    return Note(
        "The pattern leaves almost no room for segments in some directions. One more such segment "
        f"would raise the estimate of tau by {rise}. So the estimates of tau and of the reference "
        "law may leave those directions out. The upper limit for tau allows for this.",
        "dense",
        cure if setting.within is None else "",
    )


def weights_caution(cure: str) -> Note:
    fact = "A few segments carry most of the weight, so tau and the reference law are unreliable."
    return Note(fact, "weights", cure)


def pass_on(notes: Sequence[str]) -> None:
    if notes:
        warn_user(" ".join(["This comes from a fit with cautions.", *notes]))
