"""What the ends of a map say about its ``snap``, and about the tolerance at its boundary.

By chance, the distance from a free end to the nearest other trace has a nearly constant hazard.
Junctions that were drawn with a small gap add an excess of distances near zero.
"""

import numpy as np
from scipy.special import pdtrc

from ..checks import Array
from ..geometry import neighbours
from .network import Network
from .nodes import CUT, FREE, outer_pieces
from .outlines import perimeter

MISSED_JUNCTIONS = "If some traces seem to end on others, snap is too small for this drawing."


def _free_gaps(network: Network, reach: float) -> Array:
    """The distances of the free ends from other traces. Those beyond ``reach`` are infinite."""
    free = np.flatnonzero(network.ends.kinds.ravel() == FREE)
    points = network.ends.points.reshape(-1, 2)[free]
    gaps = neighbours.gaps(points, free // 2, network.pieces.endpoints, network.owners, reach)
    return gaps[gaps > network.snap]


def _middle_gaps(network: Network, reach: float) -> Array:
    """For each free end, the distance from the middle of its trace to the nearest other trace."""
    traces = np.flatnonzero(network.ends.kinds.ravel() == FREE) // 2
    total = outer_pieces(network.owners).sum(axis=1)[traces]
    centres = network.pieces.centres  # a trace with an even number of pieces has two middle ones
    points = (centres[total // 2] + centres[(total + 1) // 2]) / 2
    return neighbours.gaps(points, traces, network.pieces.endpoints, network.owners, reach)


def _chance_within(gaps: Array, distance: float) -> float:
    """The hazard of the gaps between this distance and three times it, times the distance."""
    return float(np.log((np.sum(gaps > distance) + 1) / (np.sum(gaps > 3 * distance) + 1)) / 2)


def _widest(network: Network) -> float:
    """The largest gap that may still be an error of drawing."""
    return min(np.median(network.lengths) / 8, 0.2 / network.p21)


def better_edge(network: Network) -> float | None:
    """A tolerance that takes in the ends which just miss the boundary, if there are many.

    By chance, the number of ends in a strip along the boundary is a Poisson number, in proportion
    to the area of the strip. We allow for twice that, because a map may be uneven.
    """
    window = network.window
    widest = min(_widest(network), window.area / perimeter(window) / 4)
    uncut = network.ends.points[network.ends.kinds != CUT]
    gaps = np.sort(window.edge_gaps(uncut, widest))
    gaps = gaps[gaps < widest]
    within = np.arange(len(gaps)) + 1
    by_chance = 2 * len(uncut) * gaps * perimeter(window) / window.area
    is_clear = (pdtrc(within - 1, by_chance) < 1e-5) & (within > 1)
    if not is_clear.any():
        return None
    return float(f"{1.1 * gaps[np.argmax((within - by_chance) * is_clear)]:.2g}")


def better_snap(network: Network) -> float | None:
    """The least distance that takes in the junctions which were missed, if there is a peak."""
    widest = _widest(network)
    ladder = [float(f"{widest / 2 ** (k / 2):.2g}") for k in range(24, -1, -1)]
    distances = np.array([distance for distance in ladder if distance > network.snap])
    if not len(distances):
        return None
    gaps = _free_gaps(network, 3 * distances[-1])
    within = np.array([np.sum(gaps <= distance) for distance in distances])
    chances = np.array([_chance_within(gaps, distance) for distance in distances])
    by_chance = (len(gaps) - within) * np.expm1(chances * (1 - network.snap / distances))
    excess = within - by_chance
    # The count has a Poisson variance, and the prediction adds about as much again. In a clustered
    # map the hazard falls slowly with the distance, so a peak must also double the count.
    clear = excess > np.maximum(4 * np.sqrt(2 * by_chance + 10), by_chance)
    if clear.any():  # in a tight bundle, the middles are as close to other traces as the ends are
        middles = _middle_gaps(network, distances[-1])
        clear &= within > 1.5 * np.sum(middles[:, None] <= distances, axis=0)
    if not clear.any():
        return None
    # At a wide distance the excess is mostly noise, so its standard deviation is taken off.
    missed = np.max(excess - np.sqrt(2 * np.abs(by_chance)))
    return float(distances[np.argmax(excess >= 0.97 * missed)])


def false_junctions(network: Network) -> float:
    """Roughly the share of the truly free ends that lie within ``snap`` of a trace by chance."""
    gaps = _free_gaps(network, 3 * network.snap)
    return _chance_within(gaps, network.snap) if len(gaps) >= 30 else 0.0
