"""Put lines in order, and join them by good continuation (Thomson and Richardson, 1999).

Here a line is a run of straight pieces with the same owner. Line k has the ends 2k and 2k + 1.
"""

import numpy as np
from scipy.spatial import KDTree

from ..checks import Array
from ..geometry.neighbours import check_pairs
from ..geometry.segments import Segments, lengths_of, segments_from_ends

WIDEST_TURN = np.radians(60)


def rounding_of(pieces: Array) -> float:
    """The distance by which two ends may miss each other only through rounding."""
    return float(1e-5 * np.median(lengths_of(pieces)) + 4 * np.spacing(np.median(np.abs(pieces))))


def _rank(points: Array) -> Array:
    """A number for each point. Its slope is irrational, so that points of a grid have no ties."""
    return points[:, 0] + points[:, 1] / np.pi


def _rearranged(pieces: Array, counts: Array, lines: Array, is_backward: Array) -> Array:
    """The pieces of these lines in turn, some of them backward. Line k has ``counts[k]`` pieces."""
    sizes = counts[lines]
    firsts = (counts.cumsum() - counts)[lines]
    steps = np.arange(len(pieces)) - np.repeat(sizes.cumsum() - sizes, sizes)
    backward = np.repeat(is_backward, sizes).astype(bool)
    steps = np.where(backward, np.repeat(sizes, sizes) - 1 - steps, steps)
    arranged = pieces[np.repeat(firsts, sizes) + steps]
    arranged[backward] = np.roll(arranged[backward], 2, axis=1)
    return arranged


def in_own_order(pieces: Segments, owners: Array) -> tuple[Segments, Array]:
    """The same lines, in an order and a sense that depend only on where they lie."""
    _, firsts, counts = np.unique(owners, return_index=True, return_counts=True)
    starts = _rank(pieces.endpoints[firsts, :2])
    stops = _rank(pieces.endpoints[firsts + counts - 1, 2:])
    lines = np.argsort(np.minimum(starts, stops) + np.maximum(starts, stops) / np.e)
    ends = _rearranged(pieces.endpoints, counts, lines, (stops < starts)[lines])
    return segments_from_ends(ends, pieces.crs), np.repeat(np.arange(len(lines)), counts[lines])


def vertices_of(pieces: Array, owners: Array) -> tuple[Array, Array]:
    """The vertices of all the lines in order, and the number of vertices of each line."""
    after = np.flatnonzero(np.diff(owners, append=-1)) + 1
    vertices = np.insert(pieces[:, :2], after, pieces[after - 1, 2:], axis=0)
    return vertices, np.diff(after, prepend=0) + 1


def _ends_and_headings(vertices: Array, counts: Array) -> tuple[Array, Array]:
    """The ends of the lines, and the direction in which each line leaves by that end.

    Points are complex numbers. A direction is taken over a quarter of the median length of the
    lines, or over the whole line if that is shorter.
    """
    points = vertices @ [1, 1j]
    last = counts.cumsum() - 1
    first = last - counts + 1
    steps = np.abs(np.diff(points, prepend=points[0]))
    steps[first] = np.median(steps)  # any positive step will keep the lines apart
    along = steps.cumsum()
    lengths = along[last] - along[first]
    reach = np.minimum(lengths, np.median(lengths) / 4)
    inward = np.column_stack([along[first] + reach, along[last] - reach]).ravel()
    ends = points[np.column_stack([first, last]).ravel()]
    return ends, ends - np.interp(inward, along, points)


def _partners(pairs: Array, count: int) -> list[int]:
    """Accept each pair of ends in turn, unless an end is taken or a ring would close."""
    partner = [-1] * count
    far = [end ^ 1 for end in range(count)]  # the other end of the chain that this end is on
    for one, other in pairs.tolist():
        if partner[one] < 0 and partner[other] < 0 and far[one] != other:
            partner[one] = other
            partner[other] = one
            far[far[one]], far[far[other]] = far[other], far[one]
    return partner


def _chains(partner: list[int]) -> tuple[Array, Array]:
    """Walk along each chain. Return the end by which each line is entered, and its chain."""
    entries = []
    chains = []
    finished = set()
    for start, joined in enumerate(partner):
        end = start if joined < 0 and start not in finished else -1
        while end >= 0:
            entries.append(end)
            chains.append(start)
            finished.add(end ^ 1)
            end = partner[end ^ 1]
    return np.array(entries), np.unique(chains, return_inverse=True)[1]


def strokes(pieces: Array, owners: Array, snap: float) -> tuple[Array, Array, Array]:
    """Join lines whose ends lie within ``snap``, the straightest pairs first.

    Ends that coincide come before ends with a gap, which could skip a short line between them. A
    pair must turn by less than 60°. Return the pieces, the joined line of each piece, and the first
    of the given lines in each joined line.
    """

    vertices, counts = vertices_of(pieces, owners)
    ends, headings = _ends_and_headings(vertices, counts)
    tree = KDTree(np.column_stack([ends.real, ends.imag]))
    check_pairs((tree.count_neighbors(tree, snap) - len(ends)) // 2)
    pairs = tree.query_pairs(snap, output_type="ndarray")
    one, other = pairs.T
    product = -headings[one] * headings[other].conj()
    turns = np.where(product != 0, np.abs(np.angle(product)), np.pi)
    allowed = turns < WIDEST_TURN
    has_gap = np.abs(ends[one] - ends[other]) > rounding_of(pieces)
    inward = ends - headings  # these points decide between equal turns, whatever the rows' order
    ranks = _rank(np.column_stack([inward.real, inward.imag]))
    order = np.lexsort((ranks[one] + ranks[other], turns.round(9), has_gap))
    entries, chains = _chains(_partners(pairs[order[allowed[order]]], len(ends)))

    # Put the pieces in the order of the walk, and turn those of a line that is walked backward.
    lines, is_backward = np.divmod(entries, 2)
    joined = _rearranged(pieces, counts - 1, lines, is_backward)
    new_owners = np.repeat(chains, (counts - 1)[lines])
    continues = np.flatnonzero(np.diff(new_owners) == 0)
    middles = (joined[continues, 2:] + joined[continues + 1, :2]) / 2  # these close the gaps
    joined[continues, 2:] = middles
    joined[continues + 1, :2] = middles
    has_length = (lengths_of(joined) > 0) | (np.diff(new_owners, prepend=-1) != 0)
    return joined[has_length], new_owners[has_length], lines[np.diff(chains, prepend=-1) != 0]
