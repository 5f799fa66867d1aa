"""The parameters of the growth model, and the laws of lengths that they give for one map."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..checks import Array, Seed
from ..laws.kernels import AxialKernel
from .em import Estimates
from .hazard import HazardLaw, mixture

ORDER = 3  # where ρ stands in `Parameters.to_scale`


class Parameters(NamedTuple):
    stop: float
    branch: float
    error: float  # of the drawing: the sd of each coordinate of an end
    order: float  # ρ, the correlation between the age and the length within a set
    older: Array  # for each set but the first, the probability that it is older than the first
    taus: Array  # of each set
    levels: Array  # of the hazard of each set, below and above its pivot (see `levels_of`)

    def to_scale(self) -> Array:
        """The parameters on scales on which the spread of each hardly depends on its value."""
        angle = np.arcsin(np.sqrt(self.stop))
        first = [angle, np.sqrt(self.branch), self.error, np.arcsin(self.order)]
        return np.concatenate([first, self.older, np.log(self.taus), self.levels.ravel()])


def from_scale(z: Array) -> Parameters:
    """The inverse of `Parameters.to_scale`. A value beyond a bound is moved to that bound."""
    angle, root, error, order = z[:4]
    count = len(z) // 4  # of the sets
    older, log_taus, levels = np.split(z[4:], [count - 1, 2 * count - 1])
    return Parameters(
        stop=float(np.sin(np.clip(angle, 0, np.pi / 2)) ** 2),
        branch=float(max(root, 0) ** 2),
        error=float(max(error, 0)),
        order=float(np.sin(np.clip(order, -np.pi / 2, np.pi / 2))),
        older=np.clip(older, 1e-4, 1 - 1e-4),
        taus=np.exp(log_taus),
        levels=levels.reshape(-1, 2),
    )


def pivots_of(found: Estimates) -> Array:
    """For each set, the median length of the traces that ended freely."""
    weights = [found.histories.ended * (found.set_of == k) for k in range(len(found.taus))]
    return np.array(
        [np.quantile(found.seen, 0.5, weights=w, method="inverted_cdf") for w in weights]
    )


def levels_of(found: Estimates, pivots: Array) -> Array:
    """Logarithms of the cumulative hazard at each pivot, and of the exponent (10.4) above it."""
    below = [law.cumulative(pivot) for law, pivot in zip(found.rates.laws, pivots, strict=True)]
    logs = np.log(found.seen / pivots[found.set_of])
    endings = np.bincount(found.set_of, found.histories.ended * (logs > 0))
    grown = np.bincount(found.set_of, found.histories.began * np.maximum(logs, 0))
    # The small terms keep both values finite if all the lengths are equal.
    return np.log(np.column_stack([np.add(below, 0.01), (endings + 0.5) / (grown + 0.01)]))


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of the EM on a map, with parameters that may have been corrected.

    The hazard of the EM is multiplied by a factor, whose logarithm is a linear function of the
    cumulative hazard. Its two coefficients give the law the corrected levels (section 10.5).
    """

    found: Estimates
    parameters: Parameters
    pivots: Array

    @cached_property
    def _lines(self) -> list[tuple[Array, Array]]:
        """For each set, the mean cumulative hazard and log factor, below and above the pivot."""
        found = self.found
        changes = self.parameters.levels - levels_of(found, self.pivots)
        lines = []
        for k, law in enumerate(found.rates.laws):
            weights = found.histories.ended * (found.set_of == k)
            at_pivot = law.cumulative(self.pivots[k])
            beyond = np.maximum(law.cumulative(found.seen) - at_pivot, 0)
            excess = 2 * np.average(beyond, weights=weights)  # half of the endings lie beyond
            lines.append((np.array([at_pivot / 2, at_pivot + max(excess, 0.1)]), changes[k]))
        return lines

    def factors(self, k: int, cumulative: Array) -> Array:
        """The corrected hazard of set k, divided by that of the EM, at its cumulative hazard."""
        (low, high), (below, above) = self._lines[k]
        logs = below + (above - below) * (cumulative - low) / (high - low)
        return np.exp(np.clip(logs, -2, 2))

    @cached_property
    def set_lengths(self) -> list[HazardLaw]:
        laws = []
        for k, law in enumerate(self.found.rates.laws):
            steps = law.cumulative(law.edges)
            middles = steps + np.diff(steps, append=steps[-1] + 1) / 2
            laws.append(HazardLaw(law.edges, self.factors(k, middles) * law.rates))
        return laws

    @cached_property
    def _all_lengths(self) -> HazardLaw:
        return mixture(self.set_lengths, self.parameters.taus)

    def lengths(self, k: int | None = None) -> HazardLaw:
        """The reference law of the set k, or of all the traces."""
        return self._all_lengths if k is None else self.set_lengths[k]

    def values(self, k: int | None = None) -> Array:
        """τ, p, β and the median length, of the set k or of all the traces."""
        taus = self.parameters.taus
        tau = taus.sum() if k is None else taus[k]
        return np.array(
            [tau, self.parameters.stop, self.parameters.branch, self.lengths(k).median()]
        )

    def weights(self) -> Array:
        """The part of τ that each trace of the map stands for."""
        began = self.found.histories.began
        set_of = self.found.set_of
        return began * (self.parameters.taus / np.bincount(set_of, began))[set_of]


@dataclass(frozen=True, eq=False)
class GrownOn:
    """Reference marks: one of the map's traces, which grows on unless it ended freely.

    So each direction keeps its own lengths, as far as they were seen. The length is then moved to
    the same quantile of the corrected law. The marks are returned from the oldest to the youngest.
    """

    solution: Solution
    directions: AxialKernel  # with a kernel for each trace

    def __repr__(self) -> str:
        return f"<{len(self.directions.data)} traces, grown on>"

    def rvs(self, size: int, random_state: Seed = None) -> tuple[Array, Array]:
        rng = np.random.default_rng(random_state)
        found = self.solution.found
        rows, directions = self.directions.draw(size, rng)
        set_of = found.set_of[rows]
        ended = rng.random(size) * found.histories.began[rows] < found.histories.ended[rows]
        cumulative = np.where(ended, 0, rng.standard_exponential(size))  # what it grows on
        lengths = found.seen[rows]
        for k, law in enumerate(found.rates.laws):
            in_set = set_of == k
            cumulative[in_set] += law.cumulative(lengths[in_set])
            lengths[in_set] = self.solution.lengths(k).reaching(cumulative[in_set])

        # The age (10.5), from the normal score of the length within its set
        scores = -ndtri(np.exp(-np.maximum(cumulative, 1e-9)))
        rho = self.solution.parameters.order
        offsets = np.sqrt(2) * ndtri(np.append(0.5, self.solution.parameters.older))
        ages = rho * scores + np.sqrt(1 - rho**2) * rng.standard_normal(size) + offsets[set_of]
        in_order = np.argsort(-ages)
        return lengths[in_order], directions[in_order]
