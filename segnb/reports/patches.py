"""The variance of a sum over the segments, if they lie in bundles or patches.

The terms of a bundle err together. So we add the terms over each of eight tiles, and take the
variance between these sums, as the cluster-robust variance of Liang and Zeger (1986) does.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from ..checks import Array
from ..geometry.positions import Positions, chunks

HALVINGS = 3
COUNT = 2**HALVINGS
PLACES = 34  # at which each segment is tried, to find the tiles in which it could lie


def _tiles(centres: Array, points: Array) -> Array:
    """The tile of each point. Each tile is halved across the principal axis of its centres.

    So the tiles have similar numbers of centres, and they turn with the map.
    """
    both = np.vstack([centres, points]) @ [1, 1j]
    is_centre = np.arange(len(both)) < len(centres)
    tiles = np.zeros(len(both), int)
    for _ in range(HALVINGS):
        tiles *= 2
        for tile in np.unique(tiles[is_centre]):
            rows = tiles == tile
            offsets = both - both[rows & is_centre].mean()
            axis = np.sqrt(np.sum(offsets[rows & is_centre] ** 2))
            tiles[rows] += (offsets[rows] * axis.conj()).real > 0
    return tiles[len(centres) :]


def members(centres: Array) -> Array:
    """A row for each segment, which is 1 for its tile and 0 for the other tiles."""
    return np.eye(COUNT)[_tiles(centres, centres)]


def excess_members(positions: Positions) -> Array:
    """`members`, minus the share of the segment's possible positions that lie in each tile."""
    centres = positions.x.centres
    own = members(centres)
    rng = np.random.default_rng(0)
    for rows in chunks(np.arange(len(centres)), PLACES):
        ends, is_allowed = positions.scatter(rows, PLACES, rng)
        tiles = _tiles(centres, ((ends[..., :2] + ends[..., 2:]) / 2).reshape(-1, 2))
        counts = np.einsum("np,npt->nt", is_allowed, np.eye(COUNT)[tiles.reshape(len(rows), -1)])
        own[rows] -= (counts + own[rows]) / (is_allowed.sum(axis=1, keepdims=True) + 1)
    return own


def widening(count: int) -> float:
    """The factor on a variance from so many values that turns a normal interval into Student's."""
    return float(stdtrit(count - 1, 0.975) / ndtri(0.975)) ** 2


def between_tiles(terms: Array, memberships: Array) -> Array:
    """The variance of the sum of each row of terms, enlarged for its few degrees of freedom."""
    return COUNT * (terms @ memberships).var(axis=1, ddof=1) * widening(COUNT)
