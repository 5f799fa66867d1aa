"""The lines of a map, whatever their source, with the notes of the steps that have read them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import shapely

from ..checks import Array
from ..geometry.segments import Segments, lengths_of, segments_from_ends
from ..notes import Note

if TYPE_CHECKING:
    import pandas as pd

LEAST_EVIDENCE = 10  # among fewer lines, the sign of a fault may well be chance


class Polylines(NamedTuple):
    """All the vertices in order, and for each polyline its number of them and its source."""

    vertices: Array  # x, y and perhaps z
    counts: Array
    sources: Array
    unit: str  # what `sources` numbers: "line", "row" or "feature"
    crs: Any = None  # the coordinate system of the vertices
    original: Any = None  # the system of the data, if the vertices were converted from it
    is_stored: bool = False  # whether this is just what write_segments writes
    y_downward: bool = False  # whether these are the coordinates of an image
    labels: Any = None  # for each line, its value in the column trace=, or its block of rows
    grouping: object = None  # a column that seems to say which lines are pieces of one trace
    notes: tuple[Note, ...] = ()

    def owners(self) -> Array:
        """For each vertex, the number of its line."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def chords(self) -> Array:
        """For each line, the segment from its first vertex to its last."""
        last = self.counts.cumsum() - 1
        first = last - self.counts + 1
        return np.hstack([self.vertices[first, :2], self.vertices[last, :2]])

    def pieces(self) -> tuple[Segments, Array]:
        """The straight pieces that have some length, and for each piece the number of its line."""
        owners = self.owners()
        ends = np.hstack([self.vertices[:-1, :2], self.vertices[1:, :2]])
        kept = (np.diff(owners) == 0) & (lengths_of(ends) > 0)
        return segments_from_ends(ends[kept], self.crs), owners[1:][kept]

    def lengths(self) -> Array:
        """The length along each line."""
        pieces, owners = self.pieces()
        return np.bincount(owners, pieces.lengths, len(self.counts))

    def to_shapely(self) -> Array:
        return shapely.linestrings(self.vertices, indices=self.owners())

    def redrawn(self, rows: Any, vertices: Array, counts: Array) -> "Polylines":
        """Other lines, each of which has the source and the label of one of these rows."""
        labels = None if self.labels is None else self.labels[rows]
        sources = self.sources[rows]
        return self._replace(vertices=vertices, counts=counts, sources=sources, labels=labels)

    def noting(self, *notes: Note) -> "Polylines":
        return self._replace(notes=self.notes + notes)

    def noting_at(self, rows: Array, fact: str) -> "Polylines":
        """Add a note on the lines that are marked in ``rows``, if there are any."""
        return self.noting(*located(fact, self.unit, self.sources[rows]))

    def without(self, rows: Array, fact: str) -> "Polylines":
        """Drop the lines that are marked in ``rows``, with a note."""
        vertices = self.vertices[np.repeat(~rows, self.counts)]
        return self.noting_at(rows, fact).redrawn(~rows, vertices, self.counts[~rows])

    def refusing(self, fact: str, cure: str) -> "Polylines":
        """Raise an error for a sign that the lines are misread, or note it if they are very few."""
        note = Note(fact, "reading", cure)
        if len(self.counts) >= LEAST_EVIDENCE:
            raise ValueError(note)
        return self.noting(note)


class Contents(NamedTuple):
    """What one file or table holds. Its lines may be single points, or the pieces of traces."""

    lines: Polylines
    table: Callable[[], "pd.DataFrame"]  # the other columns, with a row for each line
    shapes: Any = None  # the Shapely geometries, if the source has such
    has_rounded_ends: bool = False  # as ends have that were computed from an angle

    def with_lines(self, **changes: Any) -> "Contents":
        return self._replace(lines=self.lines._replace(**changes))

    def noting(self, *notes: Note) -> "Contents":
        return self._replace(lines=self.lines.noting(*notes))


def vertices_in(shapes: Array) -> tuple[Array, Array]:
    """The vertices of Shapely geometries, and the number of vertices of each."""
    vertices = shapely.get_coordinates(shapes, include_z=bool(shapely.has_z(shapes).any()))
    return vertices, shapely.get_num_coordinates(shapes)


def located(fact: str, unit: str, sources: Any) -> list[Note]:
    """A note on these lines, rows or features, if there are any. Their number replaces {}."""
    if not len(sources):
        return []
    listed = ", ".join(map(str, sources[:5])) + (", …" if len(sources) > 5 else "")
    units = unit if len(sources) == 1 else f"{unit}s"
    return [Note(f"{fact.format(len(sources))} ({units} {listed}).")]
