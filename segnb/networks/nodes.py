"""Where traces meet: the kinds of their ends, and their crossings (Sanderson and Nixon, 2015).

Two traces that stay within ``snap`` of each other along some stretch have one *contact* there,
however often the drawn lines cross. A contact that includes an end is a junction. Any other
contact at which the lines share a point is one crossing, even if a bend only touches a trace.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..checks import Array
from ..geometry import neighbours
from ..geometry.segments import Segments
from ..geometry.windows import Window
from ..potentials import Crossing

FREE, JOINED, CUT = range(3)  # the kinds of an end: an I node, a Y node, or at the boundary


class Ends(NamedTuple):
    """A row for each trace, and a column for each of its two ends."""

    points: Array
    kinds: Array
    sines: Array  # |sin| of the angle at a Y node, and 0 at any other end
    gaps: Array  # the distance from a Y node to its host, and 0 at any other end
    hosts: Array  # the trace on which a Y node lies, and −1 at any other end


class Meetings(NamedTuple):
    ends: Ends
    crossings: Array  # the points of the X nodes
    links: Array  # the pairs of traces that meet
    loops: int  # the number of traces that cross themselves


def outer_pieces(owners: Array) -> Array:
    """The first and the last piece of each trace."""
    first = np.flatnonzero(np.diff(owners, prepend=-1))
    last = np.append(first[1:], len(owners)) - 1
    return np.column_stack([first, last])


def end_points(pieces: Segments, owners: Array) -> Array:
    """The two ends of each trace, in an array of the shape (traces, 2, 2)."""
    first, last = outer_pieces(owners).T
    return np.stack([pieces.endpoints[first, :2], pieces.endpoints[last, 2:]], axis=1)


def components(links: Array, count: int) -> Array:
    """Give the same number to those of ``count`` items that a chain of links connects."""
    graph = sparse.coo_array((np.ones(len(links)), links.T), shape=(count, count))
    _, numbers = sparse.csgraph.connected_components(graph, directed=False)
    return numbers


def _contacts(pairs: Array, pieces: Segments, owners: Array, snap: float) -> Array:
    """Give the same label to the pairs of pieces that belong to one contact.

    If a vertex is close to a piece of another trace, then the two pieces that meet at the vertex
    are in the same contact with that piece.
    """

    def code(one: Array, other: Array) -> Array:
        return np.minimum(one, other) * len(owners) + np.maximum(one, other)

    inner = np.flatnonzero(np.diff(owners) == 0) + 1  # the pieces that begin at an inner vertex
    if not len(inner):
        return code(*pairs.T)
    vertices = pieces.endpoints[inner, :2]
    near = neighbours.near_others(vertices, owners[inner], pieces.endpoints, owners, snap)
    after = inner[near.points]
    other = near.segments
    codes = np.concatenate([code(after - 1, other), code(after, other), code(*pairs.T)])
    distinct, numbers = np.unique(codes, return_inverse=True)
    labels = components(numbers[: 2 * len(after)].reshape(2, -1).T, len(distinct))
    return labels[numbers[2 * len(after) :]]


def _hosts(ends: Array, contacts: Array, is_first: Array) -> Array:
    """Of the pairs of an end and a piece, sorted by distance, those that make the Y nodes.

    Each end takes the closest piece. But if both ends of a very short trace are in one contact,
    only the closer end is a junction there.
    """
    sides = 2 * contacts + np.where(is_first, 0, 1)  # a contact has a side for each of its traces
    _, closest, side = np.unique(sides, return_index=True, return_inverse=True)
    rows = np.flatnonzero(ends == ends[closest][side])
    _, first = np.unique(ends[rows], return_index=True)
    return rows[first]


def find_meetings(
    pieces: Segments, owners: Array, window: Window, snap: float, edge: float
) -> Meetings:
    """Classify the ends, and find the crossings. An end within ``edge`` of the boundary is cut."""
    points = end_points(pieces, owners).reshape(-1, 2)
    own_piece = outer_pieces(owners).ravel()

    # Each pair of an end and a piece of another trace within snap, with the closest pair first
    near = neighbours.near_others(points, owners[own_piece], pieces.endpoints, owners, snap)
    order = np.argsort(near.gaps, kind="stable")
    end = near.points[order]
    host = near.segments[order]
    gap = near.gaps[order]

    crossing = neighbours.pairs(pieces.endpoints, Crossing()).rows
    same_trace = owners[crossing[:, 0]] == owners[crossing[:, 1]]
    loops = crossing[same_trace & (np.abs(crossing[:, 0] - crossing[:, 1]) > 1), 0]
    crossing = crossing[~same_trace]
    pairs = np.vstack([np.column_stack([own_piece[end], host]), crossing])
    at_ends, at_crossings = np.split(_contacts(pairs, pieces, owners, snap), [len(end)])

    cut = window.edge_gaps(points, 2 * edge) <= edge
    rows = _hosts(end, at_ends, own_piece[end] < host)
    rows = rows[~cut[end[rows]]]
    joined = end[rows]
    kinds = np.where(cut, CUT, FREE)
    kinds[joined] = JOINED
    angles = pieces.directions[own_piece[joined]] - pieces.directions[host[rows]]
    sines = np.zeros(len(points))
    sines[joined] = np.abs(np.sin(angles))
    gaps = np.zeros(len(points))
    gaps[joined] = gap[rows]
    hosts = np.full(len(points), -1)
    hosts[joined] = owners[host[rows]]
    ends = Ends(points.reshape(-1, 2, 2), *(a.reshape(-1, 2) for a in (kinds, sines, gaps, hosts)))

    contacts, first = np.unique(at_crossings, return_index=True)
    u, v = pieces.endpoints[crossing[first[~np.isin(contacts, at_ends)]].T]
    shares = np.nan_to_num(neighbours.meeting_shares(u, v))
    crossings = u[:, :2] + shares[:, None] * (u[:, 2:] - u[:, :2])
    return Meetings(ends, crossings, owners[pairs], len(np.unique(owners[loops])))
