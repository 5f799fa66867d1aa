"""The EM iteration of section 9.3. The missing information is the end at which a trace began."""

from typing import NamedTuple

import numpy as np

from ..checks import Array, FitError
from .hazard import HazardLaw, mean_growth
from .network import Network
from .nodes import FREE, JOINED

CLASSES = 8  # of length, on each of which the hazard is constant
_NONE = 0.05  # an expected count below this is one that EM is taking to zero


class Estimates(NamedTuple):
    tau: float
    stop: float
    branch: float
    lengths: HazardLaw
    began: Array  # for each trace, the probability that it began in the window ...
    ended: Array  # ... and that it also ended freely
    branched: float  # q, the share of the traces that began on another
    stopped: float  # s, the share that another stopped


def _mean_sine(network: Network) -> float:
    """The mean |sin| of the angle between a new trace and a unit of the length that is there."""
    new, edges = np.histogram(network.directions, 60, (0, np.pi))
    old, _ = np.histogram(network.directions, edges, weights=network.lengths)
    return float(new @ np.abs(np.sin(edges[1:, None] - edges[1:])) @ old / new.sum() / old.sum())


class _Classes:
    """Classes of length that hold equal numbers of the traces with a free end."""

    def __init__(self, lengths: Array, free: Array, shortest: float):
        lengths = np.maximum(lengths, shortest)  # no trace ends freely before that length
        count = np.clip(free.sum() // 10, 1, CLASSES)
        # Each edge is just below a quantile, so that lengths which are equal share a class.
        inner = np.quantile(lengths[free], np.arange(1, count) / count) * (1 - 1e-6)
        self.edges = np.unique(np.append(shortest, inner[inner > shortest]))
        self.of_trace = np.searchsorted(self.edges, lengths, side="right") - 1
        self._inside = lengths - self.edges[self.of_trace]

    def hazard(self, began: Array, ended: Array) -> HazardLaw:
        """Free endings divided by the length grown, class by class."""
        size = len(self.edges)
        survivors = began.sum() - np.bincount(self.of_trace, began, size).cumsum()
        exposure = np.bincount(self.of_trace, began * self._inside, size)
        exposure[:-1] += survivors[:-1] * np.diff(self.edges)
        endings = np.bincount(self.of_trace, ended, size)
        endings[-1] = max(endings[-1], 0.5)  # or the law would have no end
        return HazardLaw(self.edges, endings / np.maximum(exposure, 1e-300))


def estimate(network: Network, shortest: float = 0.0, with_angles: bool = False) -> Estimates:
    """Share out the ambiguous ends by their odds, estimate as if that were known, and repeat.

    The odds use the mean sine of the angle between traces or, ``with_angles``, the sine at each
    junction. The network must have no whole trace that is shorter than ``shortest``.
    """
    n_x, n_y, n_i = network.nodes
    free = np.sum(network.ends.kinds == FREE, axis=1)  # the number of such ends of each trace
    joined = np.sum(network.ends.kinds == JOINED, axis=1)
    if not n_x + n_y:
        raise FitError(
            "No two traces meet, so nothing tells whether one would stop at another. If some do "
            'end on others, read the map with snap="auto".'
        )
    if not np.any(free + joined == 2) or not free.any():
        raise _no_free_ending(network)
    ambiguous = np.flatnonzero((free == 1) & (joined == 1))
    joined_and_cut = np.flatnonzero((free == 0) & (joined == 1))
    free_and_cut = np.flatnonzero((free == 1) & (joined == 0))
    classes = _Classes(network.lengths, free > 0, shortest)
    mean_sine = _mean_sine(network)
    sine = network.ends.sines[ambiguous].max(axis=1) if with_angles else mean_sine
    sine = np.maximum(sine, 1e-9)
    laid = (np.arange(32) + 0.5) / 32 * network.p21  # ℓ, from the first trace to the last

    # If hardly any trace has two Y ends, the Y nodes may be all branches or all stops, and the EM
    # can converge to either. So it starts from the number of crossings that are missing, compared
    # with independent traces.
    poisson_crossings = mean_sine * network.p21**2 * network.window.area / 2
    missing = poisson_crossings - n_x
    informative = n_y > 3 * np.sqrt(n_x)  # or else the noise of that number is as large as n_y
    stopped_share = np.clip(missing / n_y, 0.1, 0.9) if informative else 0.5
    q = (1 - stopped_share) / 2  # the share of the traces that are branches
    s = stopped_share / 2  # the share that were stopped
    began_at_y = np.full(len(ambiguous), 1 - stopped_share)
    branch = 0.0

    # For each trace, the probabilities that it began at a Y end, that it began at an I end, and
    # that it ended freely. They are known if its two ends are of the same kind.
    on_trace = np.where(joined == 2, 1.0, 0.0)
    in_open = np.where(free == 2, 1.0, 0.0)
    ended = np.where(free == 2, 1.0, 0.0)
    for _ in range(2000):
        # The E step. If one end is cut, the other is a start or an ending in proportion to how
        # many there are of each.
        on_trace[ambiguous] = began_at_y
        in_open[ambiguous] = 1 - began_at_y
        ended[ambiguous] = began_at_y
        on_trace[joined_and_cut] = q / (q + s)
        in_open[free_and_cut] = (1 - q) / (2 - q - s)
        began = on_trace + in_open

        # The M step: equations (9.2), (9.3) and (9.5)
        branches = on_trace.sum()
        stops = n_y - branches
        before = np.array([q, s])
        starts = began.sum()
        q = np.clip(branches / starts, 1e-12, 1 - 1e-4)
        s = np.clip(stops / (n_y + n_i - starts), 1e-12, 1 - 1e-4)
        stop = stops / max(stops + n_x, 1e-300)
        law = classes.hazard(began, ended)
        # With w = 1 / (m(ℓ) (1 + βℓ)), equation (9.5) becomes q / (1 − q) = β Σ ℓw / Σ w. We solve
        # it for β, with the previous β in w.
        w = 1 / mean_growth(law, stop * mean_sine * laid) / (1 + branch * laid)
        branch = q / (1 - q) * w.sum() / (w @ laid)

        odds = branch * law.rates[classes.of_trace[ambiguous]]  # the numerator of (9.4)
        began_at_y = odds / np.maximum(odds + stop * sine, 1e-300)
        if np.abs(before - [q, s]).max() < 1e-5:
            break
    if law.median() < 1.001 * shortest:
        raise FitError(f"Most traces have exactly the length shortest={shortest:g}. Lower it.")
    if ended.sum() < 1:
        raise _no_free_ending(network)
    return Estimates(
        tau=(n_y + n_i) / 2 / network.window.area,
        stop=float(stop) if stops > _NONE else 0.0,
        branch=float(branch) if branches > _NONE else 0.0,
        lengths=law,
        began=began,
        ended=ended,
        branched=float(q),
        stopped=float(s),
    )


def _no_free_ending(network: Network) -> FitError:
    return FitError(
        "Every trace was stopped or cut, so the reference lengths have no finite estimate: all "
        f"that the map shows is that they exceed those seen. Its nodes are {network.nodes}."
    )
