"""A map as a network: its traces in the window, their nodes and their clusters."""

import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..checks import Array, FitError
from ..geometry.segments import Segments, axial, segments_from_ends, visible_parts
from ..geometry.windows import Window
from ..notes import Note, other_model
from .abutments import many_junctions
from .nodes import CUT, FREE, JOINED, Ends, components, end_points, find_meetings
from .outlines import perimeter, without_slits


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
    ``ends.sines`` holds the absolute sine of the angle at each Y end. ``crossings`` has the points
    of the X nodes. ``pieces`` are the straight pieces, and ``owners`` gives the trace of each.
    ``snap`` is the distance within which an end lies on another trace, and ``window`` is the
    window, given or drawn.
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
        """The counts (X, Y, I). Y counts ends, and an end at the window's edge is none of them."""
        counts = np.bincount(self.ends.kinds.ravel(), minlength=2).tolist()
        return Nodes(len(self.crossings), counts[JOINED], counts[FREE])

    @cached_property
    def places(self) -> Nodes:
        """Like `nodes`, but Y ends that meet at one place count once. A report gives these."""
        joined = self.ends.points[self.ends.kinds == JOINED]
        pairs = KDTree(joined).query_pairs(self.snap, output_type="ndarray")
        return self.nodes._replace(Y=len(np.unique(components(pairs, len(joined)))))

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
        total = max(sum(self.places), 1)
        nodes = [f"{k} {n} ({n / total:.0%})" for k, n in self.places._asdict().items()]
        chosen = (
            f" and snap = {self.snap:.2g}, chosen from the map" if self.snap_is_automatic else ""
        )
        return (
            f"Network of {len(self)} traces, with P21 = {self.p21:.4g}{chosen}\n"
            f"Nodes: {', '.join(nodes)}; {np.sum(self.ends.kinds == CUT)} ends are cut\n"
            f"Clusters: {self.clusters.max() + 1}; the largest has {self.largest_cluster:.0%} of "
            f"the length, and {self.isolated:.0%} of the traces are isolated\n"
            + textwrap.fill(other_model(self.many_junctions), 88)
        )


def network_in(
    pieces: Segments, owners: Array, window: Window, snap: float, clipped: float | bool
) -> Network:
    """`build`, for the options of a reader."""
    rounding = 100 * window.tolerance
    snap = max(snap, rounding)
    edge = rounding if clipped is False else max(snap, 0 if clipped is True else clipped)
    if (widest := max(snap, edge)) >= 2 * window.area / perimeter(window):  # a strip's width
        name = "snap" if widest == snap else "clipped"
        raise ValueError(
            f"{name}={widest:g} is about as wide as the window {window!r}, or wider. It must be a "
            "small distance, in the units of the coordinates."
        )
    return build(pieces, owners, without_slits(window, snap), snap, edge)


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
    clusters = components(links, len(lengths))
    return Network(
        window, lengths, directions, clusters, pieces, owners, ends, crossings, snap, edge, loops
    )


def _clip(pieces: Segments, owners: Array, window: Window, edge: float) -> tuple[Segments, Array]:
    """The parts in the window. A trace that leaves it and comes back counts as a new trace.

    That does not hold for a trace that only wiggles along the boundary, within ``edge`` of it.
    """
    ends, rows = visible_parts(pieces, window)
    if not len(rows):
        x, y = np.median(pieces.centres, axis=0) if len(pieces) else window.centroid
        east, north = window.centroid
        raise FitError(
            f"No trace lies inside the boundary. The traces lie around ({x:.7g}, {y:.7g}), and the "
            f"boundary around ({east:.7g}, {north:.7g}). So they probably have different units or "
            "coordinate systems. Save both in one system, or give no boundary."
        )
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
