"""A map as a network: its traces in the window, their nodes and their clusters."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..checks import Array, FitError
from ..geometry.segments import Segments, axial, segments_from_ends, visible_parts
from ..geometry.windows import Window
from ..notes import Note
from .abutments import many_junctions
from .nodes import CUT, FREE, JOINED, Ends, end_points, find_meetings


class Nodes(NamedTuple):
    """The numbers of crossings, of ends on another trace, and of free ends."""

    X: int
    Y: int
    I: int  # noqa: E741


@dataclass(frozen=True, eq=False)
class Network:
    """The result of `read_network` or `as_network`. Print it for a summary.

    ``lengths`` are measured along the visible traces, and ``directions`` are those of their
    chords. ``clusters`` numbers the traces so that those which meet have the same number.
    ``ends.kinds`` has a row for each trace: 0 for an I end, 1 for a Y end and 2 for a cut one.
    ``ends.sines`` holds the absolute sine of the angle at each Y end. ``snap`` is the distance
    within which an end lies on another trace, and ``window`` is the window, given or drawn.
    """

    window: Window
    lengths: Array
    directions: Array
    clusters: Array
    pieces: Segments
    owners: Array  # for each piece, its trace
    ends: Ends
    crossings: Array  # the points of the X nodes
    snap: float
    edge: float  # how near to the boundary an end counts as cut
    loops: int  # the number of traces that cross themselves
    snap_is_automatic: bool = False
    findings: tuple[Note, ...] = ()  # what the reader warned of

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def nodes(self) -> Nodes:
        """The counts (X, Y, I). An end at the window's edge is none of them."""
        counts = np.bincount(self.ends.kinds.ravel(), minlength=2).tolist()
        return Nodes(len(self.crossings), counts[JOINED], counts[FREE])

    @property
    def p21(self) -> float:
        """P21, the length of the traces per unit area."""
        return float(self.lengths.sum() / self.window.area)

    @property
    def largest_cluster(self) -> float:
        """The share of the length that is in the largest cluster."""
        return float(np.bincount(self.clusters, self.lengths).max() / self.lengths.sum())

    @property
    def isolated(self) -> float:
        """The share of the traces that meet no other."""
        return float(np.count_nonzero(np.bincount(self.clusters) == 1) / len(self))

    @cached_property
    def many_junctions(self) -> bool:
        """Whether so many traces end on others that `fit_growth` suits the map, and not `fit`."""
        return many_junctions(self.pieces.endpoints, self.owners)

    def __repr__(self) -> str:
        total = max(sum(self.nodes), 1)
        nodes = [f"{k} {n} ({n / total:.0%})" for k, n in self.nodes._asdict().items()]
        chosen = (
            f" and snap = {self.snap:.2g}, chosen from the map" if self.snap_is_automatic else ""
        )
        advice = "Few traces end on others, so use the Gibbs model, with the function fit."
        if self.many_junctions:
            advice = "Many traces end on others, so the growth model (fit_growth) suits this map."
        return (
            f"Network of {len(self)} traces, with P21 = {self.p21:.4g}{chosen}\n"
            f"Nodes: {', '.join(nodes)}; {np.sum(self.ends.kinds == CUT)} ends are cut\n"
            f"Clusters: {self.clusters.max() + 1}; the largest has {self.largest_cluster:.0%} of "
            f"the length, and {self.isolated:.0%} of the traces are isolated\n{advice}"
        )


def build(
    pieces: Segments, owners: Array, window: Window, snap: float, edge: float, shortest: float = 0
) -> Network:
    """The network of traces that are given as straight pieces, in order along each owner.

    Whole traces that are shorter than ``shortest`` are left out. Cut traces always stay.
    """

    pieces, owners = _clip(pieces, owners, window, edge)
    if shortest:
        pieces, owners = _without_short(pieces, owners, window, edge, shortest)
    ends, crossings, links, loops = find_meetings(pieces, owners, window, snap, edge)
    lengths = np.bincount(owners, pieces.lengths)
    east, north = (ends.points[:, 1] - ends.points[:, 0]).T
    directions = axial(np.arctan2(north, east))
    graph = sparse.coo_array((np.ones(len(links)), links.T), shape=(len(lengths), len(lengths)))
    _, clusters = sparse.csgraph.connected_components(graph, directed=False)
    return Network(
        window, lengths, directions, clusters, pieces, owners, ends, crossings, snap, edge, loops
    )


def _clip(pieces: Segments, owners: Array, window: Window, edge: float) -> tuple[Segments, Array]:
    """The parts in the window. A trace that leaves it and comes back counts as a new trace.

    That does not hold for a trace that only wiggles along the boundary, within ``edge`` of it.
    """
    ends, rows = visible_parts(pieces, window)
    if not len(rows):
        fact = f"No trace lies in the window {window!r}."
        raise FitError(Note(fact, "outside", "Check its coordinates."))
    same_trace = np.diff(owners[rows]) == 0
    apart = np.hypot(*(ends[1:, :2] - ends[:-1, 2:]).T) > 2 * window.tolerance
    if np.any(same_trace & apart):
        vertices = pieces.endpoints[:, :2]
        far_outside = ~window.contains(vertices) & (window.edge_gaps(vertices, 2 * edge) > edge)
        wiggles = (np.diff(rows) > 0) & (np.diff(far_outside.cumsum()[rows]) == 0)
        same_trace &= wiggles | ~apart
    return segments_from_ends(ends, pieces.crs), np.append(0, ~same_trace).cumsum()


def _without_short(
    pieces: Segments, owners: Array, window: Window, edge: float, shortest: float
) -> tuple[Segments, Array]:
    short = np.flatnonzero(np.bincount(owners, pieces.lengths) < shortest)
    points = end_points(pieces, owners)[short].reshape(-1, 2)
    cut = (window.edge_gaps(points, 2 * edge) <= edge).reshape(-1, 2).any(axis=1)
    kept = ~np.isin(owners, short[~cut])
    if len(short) == owners[-1] + 1:
        raise FitError(f"Every trace is shorter than shortest={shortest:g}. Check its unit.")
    return pieces[kept], np.unique(owners[kept], return_inverse=True)[1]
