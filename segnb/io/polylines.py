"""From polylines, whatever their source, to segments."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..checks import Array, FitError, LimitError
from ..geometry.segments import Segments, lengths_of, segments_from_ends
from ..networks.abutments import Traces, many_junctions, snapped
from ..networks.joining import rounding_of, strokes, vertices_of
from ..notes import Note, warn_user
from ..progress import interruptible
from . import junctions

MOST_SEGMENTS = 5_000_000


class Polylines(NamedTuple):
    """All the vertices in order, and for each polyline its number of them and its source."""

    vertices: Array  # x, y and perhaps z
    counts: Array
    sources: Array
    unit: str  # what `sources` numbers: "line", "row" or "feature"
    crs: object = None  # as the data state it
    trusted: bool = False  # whether this is just what write_segments writes
    grouping: object = None  # a column that seems to say which lines are pieces of one trace
    system: Any = None  # pyproj's CRS of the vertices, once they are in the plane
    labels: Any = None  # with trace=, the value of that column for each line, as text
    y_downward: bool = False  # whether these are the coordinates of an image

    def chords(self) -> Array:
        """For each line, the segment from its first vertex to its last."""
        last = self.counts.cumsum() - 1
        first = last - self.counts + 1
        return np.hstack([self.vertices[first, :2], self.vertices[last, :2]])

    def to_shapely(self) -> Array:

        numbers = np.repeat(np.arange(len(self.counts)), self.counts)
        return shapely.linestrings(self.vertices, indices=numbers)


def from_shapely(parts: Array, sources: Array, unit: str) -> Polylines:

    vertices = shapely.get_coordinates(parts, include_z=bool(shapely.has_z(parts).any()))
    return Polylines(vertices, shapely.get_num_coordinates(parts), sources, unit)


def warn(message: str, unit: str, sources: Array) -> None:
    """Warn about the given lines, rows or features."""
    listed = ", ".join(map(str, sources[:5])) + (", …" if len(sources) > 5 else "")
    units = unit if len(sources) == 1 else f"{unit}s"
    warn_user(f"{message} ({units} {listed}).")


def pieces_of(lines: Polylines) -> tuple[Array, Array]:
    """The ends of every straight piece, and the line that it belongs to."""
    vertices = lines.vertices[:, :2]
    line = np.repeat(np.arange(len(lines.counts)), lines.counts)
    if not np.isfinite(vertices).all():
        source = lines.sources[line[np.argwhere(~np.isfinite(vertices))[0, 0]]]
        raise ValueError(f"{lines.unit.title()} {source} has a coordinate that is NaN or infinite.")
    joined = line[:-1] == line[1:]
    ends = np.hstack([vertices[:-1], vertices[1:]])[joined]
    if lines.vertices.shape[1] == 3:
        _warn_if_steep(lengths_of(ends), np.diff(lines.vertices[:, 2])[joined])
    return ends, line[1:][joined]


def without_points(
    ends: Array, owners: Array, lines: Polylines, whole: bool = False
) -> tuple[Array, Array]:
    """Drop and report the segments of zero length; if ``whole``, only lines of that length."""
    if len(ends) > MOST_SEGMENTS:
        raise ValueError(f"There are {len(ends):,} segments, and the limit is {MOST_SEGMENTS:,}.")
    points = lengths_of(ends) == 0
    lost = np.setdiff1d(owners, owners[~points]) if whole else owners[points]
    if len(lost):
        warn(f"Dropped {len(lost)} segment(s) of zero length", lines.unit, lines.sources[lost])
    if points.all():
        raise FitError("There are no segments in it: it is empty.")
    return ends[~points], owners[~points]


def report_joining(before: int, after: int) -> None:
    if after < before:
        fact = f"With join=True, {before} lines were joined end to end into {after} traces."
        warn_user(Note(fact, "joined"))
    else:
        warn_user("join=True found no lines to join. If their ends miss each other, pass snap=.")


def _joined(lines: Polylines, snap: float | None) -> Polylines:
    """The lines that continue each other, as one line each."""
    pieces, owners = without_points(*pieces_of(lines), lines, whole=True)
    sources = lines.sources[np.unique(owners)]
    pieces, owners, firsts = strokes(pieces, owners, max(snap or 0, rounding_of(pieces)))
    report_joining(len(sources), len(firsts))
    vertices, counts = vertices_of(pieces, owners)
    return lines._replace(vertices=vertices, counts=counts, sources=sources[firsts], grouping=None)


def to_segments(lines: Polylines, polylines: str, snap: float | None, join: bool) -> Segments:
    """Take chords or pieces, drop what has no length, and report what deserves a look."""
    if join:
        lines = _joined(lines, snap)
    pieces, piece_owners = pieces_of(lines)
    ends = pieces
    owners = piece_owners
    if polylines == "chord":
        along = np.bincount(piece_owners, lengths_of(pieces), len(lines.counts))
        ends = lines.chords()
        owners = np.arange(len(ends))
        bent = along > 1.1 * lengths_of(ends)
        if bent.any():
            message = (
                f"{bent.sum()} of {len(ends)} traces are far from straight: over 10% longer than "
                'the chords that stand for them. polylines="pieces" keeps every piece'
            )
            warn(message, lines.unit, lines.sources[bent])
    ends, owners = without_points(ends, owners, lines)
    again = interruptible(duplicates, ends, lengths_of(ends))
    if len(again):
        message = (
            f"Kept {len(again)} duplicate(s) of earlier segments, which count as touching them"
        )
        warn(message, lines.unit, lines.sources[owners[again]])
    traces = Traces(ends, owners, pieces, piece_owners)
    if snap is not None:
        traces = traces._replace(ends=snapped(traces, snap))
    if polylines == "chord":
        near = float(f"{np.median(lengths_of(ends)) / 1000:.1g}")
        junctions.warn_of_split_traces(np.delete(ends, again, axis=0), near, lines.grouping, join)
        with suppress(LimitError):  # too many pairs to list: the reading must not fail for that
            if snap is None:
                junctions.warn_of_junctions(traces, near)
            if lines.counts.max() > 2:
                junctions.warn_of_false_crossings(traces, lines.to_shapely(), snap or near)
    are_chords = len(ends) < len(pieces) and polylines == "chord"
    of_network = are_chords and many_junctions(pieces, piece_owners)
    return segments_from_ends(traces.ends, lines.system, of_network)


def _warn_if_steep(lengths: Array, rises: Array) -> None:
    kept = lengths.sum() / max(np.hypot(lengths, np.nan_to_num(rises)).sum(), 1e-300)
    if kept < np.cos(np.radians(30)) and np.nan_to_num(rises).any():
        warn_user(
            f"Z is ignored, but it matters: seen from above, the traces keep {kept:.0%} of their "
            "length. For a cliff or a steep slope, first turn the coordinates into its plane."
        )


def duplicates(ends: Array, lengths: Array) -> Array:
    """The lines that have the same two ends and the same length as an earlier line."""
    corners = np.sort(ends[:, ::2] + 1j * ends[:, 1::2], axis=1)  # either end may be first
    keys = np.column_stack([lengths.astype(np.float32), corners])  # a sum depends on its order
    order = np.lexsort(keys.T)
    return np.sort(order[1:][(keys[order[1:]] == keys[order[:-1]]).all(axis=1)])
