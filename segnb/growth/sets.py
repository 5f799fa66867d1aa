"""Sets of fractures. A set has a mean direction, and a trace belongs to the nearest set."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, FitError, finite_array, whole
from ..geometry.segments import axial
from ..networks.network import Network
from ..networks.nodes import FREE
from ..notes import Note

MOST_SETS = 6
LEAST_IN_A_SET = 20  # traces with a free end
ONE_SET = np.zeros(1)  # with one set, its direction does not matter


def nearest_set(directions: Array, sets: Array) -> Array:
    """For each direction, the number of the set whose mean direction is nearest."""
    return np.cos(2 * (directions[:, None] - sets)).argmax(axis=1)


def find_sets(directions: Array, count: int) -> Array:
    """The mean directions of so many sets, in increasing order, by k-means on the doubled angles.

    The iteration runs from twelve starts, and we keep the result whose sets are most concentrated.
    """
    counts, edges = np.histogram(directions, 360, (0, np.pi))
    angles = (edges[1:] + edges[:-1]) / 2
    starts = [(np.arange(count) + shift) * np.pi / count for shift in np.arange(12) / 12]
    sets, _ = max((settled(angles, counts, start) for start in starts), key=lambda one: one[1])
    return np.sort(sets)


def settled(angles: Array, weights: Array, sets: Array) -> tuple[Array, float]:
    """Move each set to the mean of its members, repeatedly. Also return their concentration."""
    vectors = weights * np.exp(2j * angles)
    for _ in range(30):
        sums = vectors @ np.eye(len(sets))[nearest_set(angles, sets)]
        sets = np.angle(sums) / 2
    return axial(sets), float(np.abs(sums).sum())


def checked_sets(network: Network, sets: ArrayLike | None, shortest: float) -> Array:
    """The mean directions that the argument ``sets`` asks for. Each set must have enough traces."""
    if sets is None:
        return ONE_SET
    if isinstance(sets, Integral) and not isinstance(sets, bool):
        means = find_sets(network.directions, whole("sets", int(sets), most=MOST_SETS))
    else:
        means = finite_array("sets", sets)
    if means.ndim != 1 or not 0 < len(means) <= MOST_SETS or np.abs(means).max() > 2 * np.pi:
        raise ValueError(
            f"sets must be a whole number, or a list of 1 to {MOST_SETS} directions in radians, "
            f"not {sets!r}. A direction is measured anticlockwise from the x axis. For strikes in "
            "degrees clockwise from north, it is np.radians(90 - strike)."
        )
    means = axial(means)
    counted = np.any(network.ends.kinds == FREE, axis=1) & (network.lengths >= shortest)
    sizes = np.bincount(nearest_set(network.directions, means), counted, len(means))
    if len(means) > 1 and sizes.min() < LEAST_IN_A_SET:
        k = sizes.argmin()
        fact = (
            f"Set {k}, with the direction {means[k]:.2f}, has too few traces: {sizes[k]:.0f} of "
            f"them have a free end, and its law needs {LEAST_IN_A_SET}. Fit fewer sets."
        )
        raise FitError(Note(fact, "sets", "plots.rose shows their directions."))
    return means


def sines_between(network: Network, set_of: Array, count: int) -> tuple[Array, Array]:
    """Two means of |sin| of the angle between a new trace and a unit of the length that is there.

    The first has a row for the set of the new trace, and a column for the set of the older trace.
    The second has one value for each set of the new trace, and is a mean over all older traces.
    """
    bins = (network.directions * 60 / np.pi).astype(int) % 60 + 60 * set_of
    new = np.bincount(bins, minlength=60 * count).reshape(count, 60)
    old = np.bincount(bins, network.lengths, 60 * count).reshape(count, 60)
    angles = np.arange(60) * np.pi / 60
    sums = new @ np.abs(np.sin(angles[:, None] - angles)) @ old.T / new.sum(axis=1)[:, None]
    return sums / old.sum(axis=1), sums.sum(axis=1) / old.sum()
