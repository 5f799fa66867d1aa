"""The growth model: traces appear in turn, and may start or stop on older ones."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..checks import Array, LimitError, Seed, generator, non_negative, positive
from ..compiled.growing import NONE, Plans, Torus, grow
from ..geometry.segments import Segments, check_window, segments_from_ends
from ..geometry.windows import Window
from ..laws.marks import JointLaw, Law, draw_marks, joint_law
from ..laws.pickling import HasLaws
from ..networks.outlines import distant_parts
from ..notes import warn_user

MOST_TRACES = 10_000_000  # on the torus
MOST_PIECES = 30_000_000  # of those traces, one for each cell that they enter


@dataclass(frozen=True)
class GrowthProcess(HasLaws):
    """Traces that appear one after another, τ to the unit area, with reference marks (r, φ).

    A trace starts in the open at the rate 1 per unit area, or on an older trace at the rate
    ``branch`` (β, a length) per unit of its length. It grows straight, in a random sense, for the
    length r at most. Each older trace that it meets stops it with the probability ``stop`` (p).
    With p = β = 0 this is the Poisson process. The laws are given as for `SegmentProcess`. The
    traces appear in the order in which ``marks.rvs`` returns them, so one set can be older.

    >>> from segnb import Rectangle, as_network
    >>> model = GrowthProcess(Rectangle(0, 0, 1, 1), tau=200, stop=1, branch=0, lengths=0.2)
    >>> as_network(model.sample(rng=0), model.window).nodes.X
    0
    """

    window: Window
    tau: float
    stop: float = 0.0
    branch: float = 0.0
    lengths: Law | float | None = None
    directions: Law | float | None = None
    _: KW_ONLY
    marks: Any = None  # a joint law, of which only rvs is needed

    def __post_init__(self) -> None:
        check_window(self.window)
        positive("tau", self.tau)
        if non_negative("stop", self.stop) > 1:
            raise ValueError(f"stop is a probability, from 0 to 1, not {self.stop!r}.")
        _, directions = draw_marks(self._law, 256, 0)
        if non_negative("branch", self.branch) and len(np.unique(directions)) < 250:
            warn_user(
                "Some directions are fixed, so a branch can lie along the trace that it starts "
                "on. Give each set some spread, with AxialVonMises."
            )

    def __repr__(self) -> str:
        numbers = f"tau={self.tau:.5g}, stop={self.stop:.3g}, branch={self.branch:.3g}"
        law = repr(self._law) if self.marks is None else f"marks={self.marks!r}"
        return f"GrowthProcess({self.window!r}, {numbers}, {law})"

    def replace(self, **changes: Any) -> "GrowthProcess":
        """A copy with some arguments changed, as in ``model.replace(stop=1)``."""
        return dataclasses.replace(self, **changes)

    @cached_property
    def _law(self) -> JointLaw:
        return joint_law(self.lengths, self.directions, self.marks)

    @cached_property
    def _trial_lengths(self) -> Array:
        lengths, _ = draw_marks(self._law, 4096, 0)
        return lengths

    @cached_property
    def _outcrops(self) -> list[Window]:
        """The parts of the window that hardly any trace could join to each other."""
        return distant_parts(self.window, np.quantile(self._trial_lengths, 0.99))

    def _sides(self, window: Window) -> Array:
        """The sides of a torus that is so large that the window does not notice its period."""
        box = np.ptp(np.reshape(window.bounds, (2, 2)), axis=0)
        lengths = self._trial_lengths
        typical = min(lengths.mean(), np.quantile(lengths, 0.9))  # a power law may have no mean
        sides = box + min(lengths.max(), max(2 * window.diameter, typical))
        # Branches gather the traces in some parts at the cost of others. As the torus has a
        # given number, the window must be a small part of it, or its count would be too steady.
        least = 9 * window.area if self.branch else 0
        return sides * max(1, np.sqrt(least / sides.prod()))

    def sample(self, rng: Seed = None) -> Segments:
        """Draw what the window shows of the stationary process. Each segment runs from its start.

        The traces grow on a torus that is much wider than the window, in one exact pass. Parts of
        the window that lie far apart each have a torus of their own, and are independent.
        """
        rng = generator(rng)
        count = traces_to_grow(self)
        if count > MOST_TRACES:
            raise LimitError(
                f"The window and its surroundings would hold {count:.2g} traces, and the limit is "
                f"{MOST_TRACES:.0e}. Check the units of tau and the lengths, or narrow the window."
            )
        ends = [self._grow(outcrop, rng).endpoints for outcrop in self._outcrops]
        return segments_from_ends(np.concatenate(ends), self.window.crs)

    def _grow(self, window: Window, rng: np.random.Generator) -> Segments:
        sides = self._sides(window)
        cell = min(1.5 / np.sqrt(self.tau), sides.min())
        cells = np.ceil(sides / cell).astype(int)
        n = rng.poisson(self.tau * cells.prod() * cell**2)
        lengths, directions = draw_marks(self._law, n, rng)
        with np.errstate(divide="ignore"):  # a geometric number, which is infinite if p = 0
            passes = np.floor(rng.standard_exponential(n) / np.abs(np.log1p(-self.stop)))
        angles = directions + np.pi * rng.integers(2, size=n)
        plans = Plans(rng.random((n, 3)), angles, lengths / cell, passes)
        torus = _grown_torus(cells, plans, self.branch / cell)
        low, high = np.reshape(window.bounds, (2, 2))
        ends = _images(torus.ends, cells, (high - low) / cell) * cell + np.tile(low, 2)
        x = segments_from_ends(ends, window.crs)
        return x[x.lengths > 0].clip(window)


def traces_to_grow(model: GrowthProcess) -> float:
    """The mean number of traces that one sample needs, in the window and around it."""
    return model.tau * sum(model._sides(outcrop).prod() for outcrop in model._outcrops)


def _grown_torus(cells: Array, plans: Plans, branch: float) -> Torus:
    """Run the compiled loop, and repeat it with more memory if the traces turn out to be long."""
    n = len(plans.lengths)
    most = min(2_000_000 + 300 * n, MOST_PIECES)
    capacity = min(int(3 * n + 1.5 * np.minimum(plans.lengths, cells.max()).sum()), most)
    while True:
        heads = np.full(cells, NONE, np.int32)
        torus = Torus(heads, np.empty((capacity, 6)), np.empty((n, 4)), np.zeros(n + 1))
        if grow(torus, plans, branch):
            return torus
        if capacity == most:
            raise LimitError(
                "Some traces are so long that they are over the limit on memory. Check the units "
                "of the lengths. If their law has a very heavy tail, simulate a truncated one, "
                "such as stats.truncpareto(exponent, longest / shortest, scale=shortest)."
            )
        capacity = min(4 * capacity, most)


def _shifted(ends: Array, axis: int, reach: Array, period: float, side: float) -> Array:
    """The images of the traces along one axis, whose ``reach`` there overlaps [0, side]."""
    least = np.ceil(-np.maximum(*reach.T) / period)
    most = np.floor((side - np.minimum(*reach.T)) / period)
    counts = (most - least + 1).astype(int)
    rows = np.repeat(np.arange(len(ends)), counts)
    first_rows = counts.cumsum() - counts
    turns = least[rows] + np.arange(len(rows)) - first_rows[rows]
    images = ends[rows]
    images[:, axis::2] += period * turns[:, None]
    return images


def _images(ends: Array, periods: Array, box: Array) -> Array:
    """Unroll the torus: every periodic image of a trace that may reach the box at the origin."""
    ends = _shifted(ends, 0, ends[:, 0::2], periods[0], box[0])
    # Only the part of an image between the sides of the box matters. Otherwise a trace that wraps
    # round the torus k times would have k² images.
    x0, y0, x1, y1 = ends.T[:, :, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.clip(([0, box[0]] - x0) / (x1 - x0), 0, 1)
    shares = np.where(x0 == x1, [0, 1], shares)
    return _shifted(ends, 1, y0 + shares * (y1 - y0), periods[1], box[1])
