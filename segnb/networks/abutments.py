"""Traces that end on each other, and pulling their chords apart."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import bdtrc

from ..checks import Array, LimitError
from ..geometry import neighbours
from ..geometry.segments import lengths_of
from ..notes import Note
from ..potentials import Crossing
from .nodes import outer_pieces
from .outlines import local_spacing

_DEEPEST = 0.499  # a meeting in the far half is no abutment of this end
_SHORT = 1e-4  # of its length: how far short of the meeting an end stops


class Abutments(NamedTuple):
    """Segments that meet another only because their trace ends on that one's."""

    rows: Array
    sides: Array  # 0 for the first end, and 1 for the last
    depths: Array  # from that end to the meeting point, as a share of the length
    pairs: int  # how many pairs of segments these are, but for those that meet end to end
    met: int  # how many pairs meet in all


def abutments(ends: Array, pieces: Array, owners: Array, distance: float) -> Abutments:
    """Of the chords that meet, find those with an end within the distance of the other's trace.

    Row k of ``ends`` is the chord of the trace whose pieces have the owner k.
    """
    pairs = neighbours.pairs(ends, Crossing()).rows
    count = len(ends)
    own = np.arange(count).repeat(2)
    near = neighbours.near_others(ends.reshape(-1, 2), own, pieces, owners, distance)
    on_lines = np.unique(near.points * count + owners[near.segments])  # a code for each such pair
    found = []
    junctions = 0
    for some in np.array_split(pairs, len(pairs) // 2**18 + 1):
        i, j = np.concatenate([some, some[:, ::-1]]).T  # each pair in both orders
        ends_of_i = 2 * i[:, None] + [0, 1]
        lies_on_j = np.isin(ends_of_i * count + j[:, None], on_lines)
        k = np.flatnonzero(lies_on_j.any(axis=1))
        share = neighbours.meeting_shares(ends[i[k]], ends[j[k]])
        depths = np.nan_to_num(np.column_stack([share, 1 - share]))
        depths[~lies_on_j[k]] = np.inf
        kept = depths.min(axis=1) < _DEEPEST
        found.append((i[k[kept]], depths[kept].argmin(axis=1), depths[kept].min(axis=1)))
        # A pair that abuts in both orders, or that lies on one line, meets end to end.
        _, orders = np.unique(k[kept & np.isfinite(share)] % max(len(some), 1), return_counts=True)
        junctions += int(np.sum(orders == 1))
    rows, sides, depths = map(np.concatenate, zip(*found, strict=True))
    return Abutments(rows, sides, depths, junctions, len(pairs))


def _stepped(pieces: Array, owners: Array, outer: Array, reach: float) -> Array:
    """For the ends ``outer`` of the pieces, whether each lies beside the tip of a parallel trace.

    Such traces are said to lie en echelon. Each of the two has an end near the other.
    """
    own = owners[outer // 2]
    near = neighbours.near_others(pieces.reshape(-1, 2)[outer], own, pieces, owners, reach)
    count = owners.max() + 1
    one = own[near.points]
    other = owners[near.segments]
    mutual = np.isin(other * count + one, one * count + other)
    angles = np.arctan2(*(pieces[:, 2:] - pieces[:, :2]).T)
    parallel = np.abs(np.sin(angles[outer[near.points] // 2] - angles[near.segments])) < 0.5
    return np.bincount(near.points, mutual & parallel, len(outer)) > 0


def many_junctions(pieces: Array, owners: Array) -> bool:
    """Whether so many traces end on others that the growth model suits the map.

    This is the one rule by which the readers and the fits choose between the two models. We count
    the ends that lie close to another trace, and do the same for points a little further along
    their own traces. The first count must be larger by a tenth of all ends, and by far more than
    chance would give.
    """

    outer = (2 * outer_pieces(owners) + [0, 1]).ravel()
    all_ends = pieces.reshape(-1, 2)[outer]
    lengths = np.bincount(owners, lengths_of(pieces))
    close = min(np.median(lengths[lengths > 0]) / 20, local_spacing(pieces, owners) / 15)
    rows = np.arange(0, len(outer), len(outer) // 20_000 * 2 + 1)
    # Where just two ends meet, one trace continues another. That is no junction.
    continued = KDTree(all_ends).query_ball_point(all_ends[rows], close / 10, return_length=True)
    try:
        stepped = _stepped(pieces, owners, outer, 2 * close)[rows] & (continued == 1)
    except LimitError:  # there are too many pairs to list, and a diagnostic must not fail for that
        return False
    tried = rows[(continued != 2) & ~stepped]
    ends = all_ends[tried]
    own = owners[outer[tried] // 2]
    inward = pieces.reshape(-1, 2)[outer[tried] ^ 1] - ends
    steps = np.minimum(8 * close, lengths[own] / 2) / np.maximum(np.hypot(*inward.T), 1e-300)
    aside = ends + steps[:, None] * inward
    try:
        gaps = neighbours.gaps(ends, own, pieces, owners, close)
        by_chance = neighbours.gaps(aside, own, pieces, owners, close)
    except LimitError:
        return False
    # A sign test at three distances, because we do not know how precisely the map was drawn
    distances = close / np.array([[1], [3], [10]])
    more = np.sum((gaps <= distances) & (by_chance > distances), axis=1)
    fewer = np.sum((gaps > distances) & (by_chance <= distances), axis=1)
    significant = bdtrc(more - 1, more + fewer, 0.5) < 1e-3
    return bool(np.any(significant & (more - fewer > len(rows) / 10)))


def snapped(ends: Array, pieces: Array, owners: Array, snap: float) -> tuple[Array, list[Note]]:
    """Shorten the chords to just short of those meetings, and say how far the ends moved."""
    found = abutments(ends, pieces, owners, snap)
    if not len(found.rows):
        return ends, []
    shares = np.zeros((len(ends), 2))
    np.maximum.at(shares, (found.rows, found.sides), found.depths + _SHORT)
    start, end = np.hsplit(ends, 2)
    lengths = lengths_of(ends)
    moves = (shares * lengths[:, None])[shares > 0]
    fact = (
        f"So that a junction is no crossing, snap={snap:.3g} pulled back {len(moves)} ends that "
        f"lie on another trace, by a median of {np.median(moves):.2g} and at most "
        f"{moves.max():.2g}. That removed {moves.sum() / lengths.sum():.1%} of the total length."
    )
    step = end - start
    shorter = np.hstack([start + shares[:, :1] * step, end - shares[:, 1:] * step])
    return shorter, [Note(fact, "remark")]
