"""A law of lengths that is given by its hazard, the rate at which a growing trace ends freely."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ..checks import Array, Seed
from ..laws.kernels import AxialKernel


@dataclass(frozen=True, eq=False)
class HazardLaw:
    """The law whose hazard h is ``rates[k]`` from ``edges[k]`` on. Its tail is exponential.

    No length is below the first edge.
    """

    edges: Array
    rates: Array

    def __repr__(self) -> str:
        return f"<Law of lengths with median {self.median():.4g} and mean {self.mean():.4g}>"

    @cached_property
    def _steps(self) -> Array:
        """The cumulative hazard at the edges."""
        return np.append(0, (self.rates[:-1] * np.diff(self.edges)).cumsum())

    def _cumulative(self, r: ArrayLike) -> Array:
        k = np.searchsorted(self.edges[1:], r, side="right")
        return self._steps[k] + self.rates[k] * np.maximum(r - self.edges[k], 0)

    def _reaching(self, cumulative: ArrayLike) -> Array:
        k = np.searchsorted(self._steps[1:], cumulative, side="right")
        return self.edges[k] + (cumulative - self._steps[k]) / self.rates[k]

    def sf(self, r: ArrayLike) -> Array:
        """The probability of a length over r."""
        return np.exp(-self._cumulative(r))

    def pdf(self, r: ArrayLike) -> Array:
        """The density, which is the hazard times `sf`."""
        k = np.searchsorted(self.edges[1:], r, side="right")
        hazard = np.where(np.less(r, self.edges[0]), 0, self.rates[k])
        return hazard * self.sf(r)

    def isf(self, share: float) -> float:
        """The length that this share of the lengths exceeds."""
        return float(self._reaching(-np.log(share)))

    def median(self) -> float:
        """The median length."""
        return self.isf(0.5)

    def mean(self) -> float:
        """The mean length. It leans on the tail, which the median does not."""
        return float(mean_growth(self, np.zeros(1))[0])

    def rvs(self, size: int, random_state: Seed = None) -> Array:
        """Draw independent lengths."""
        return self._reaching(np.random.default_rng(random_state).standard_exponential(size))

    def support(self) -> tuple[float, float]:
        """From the least length to the one that has 10⁻¹² of the probability beyond it."""
        return float(self.edges[0]), self.isf(1e-12)


def stretched(law: HazardLaw, factor: float) -> HazardLaw:
    """The law with the same least length, whose excess over it is ``factor`` times as large."""
    least = law.edges[0]
    return HazardLaw(least + factor * (law.edges - least), law.rates / factor)


def mean_growth(law: HazardLaw, stopping: Array) -> Array:
    """The mean length of a trace that is also stopped, at each of these rates per unit length."""
    rates = law.rates + stopping[:, None]
    widths = np.diff(law.edges)
    least = law.edges[0]
    spans = np.column_stack([widths * exprel(-rates[:, :-1] * widths), 1 / rates[:, -1]])
    reaching = np.exp(-law._steps - np.outer(stopping, law.edges))
    return least * exprel(-stopping * least) + (reaching * spans).sum(axis=1)


@dataclass(frozen=True, eq=False)
class GrownOn:
    """Reference marks: one of the map's traces, which grows on by h unless it ended freely.

    So each set of directions keeps its own lengths, as far as they were seen. The result is then
    stretched by ``factor``, as in `stretched`.
    """

    law: HazardLaw
    seen: Array  # the lengths of the map's traces
    ended: Array  # for each, the probability that it ended freely
    directions: AxialKernel
    factor: float = 1.0

    def __repr__(self) -> str:
        return f"<{len(self.seen)} traces, grown on>"

    def rvs(self, size: int, random_state: Seed = None) -> tuple[Array, Array]:
        rng = np.random.default_rng(random_state)
        rows, directions = self.directions.draw(size, rng)
        seen = self.seen[rows]
        longer = self.law._reaching(self.law._cumulative(seen) + rng.standard_exponential(size))
        lengths = np.where(rng.random(size) < self.ended[rows], seen, longer)
        least = self.law.edges[0]
        return least + self.factor * (lengths - least), directions
