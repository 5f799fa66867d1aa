"""From any of the forms in which a reader may have a boundary to a window."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..checks import Array
from ..geometry.polygons import Polygon
from ..geometry.windows import Rectangle, Window
from ..networks.outlines import scaled, shape_of
from ..notes import Note
from .cleaning import stray_point
from .columns import Layout
from .options import Options
from .polylines import Contents, Polylines
from .sources import contents_of, each_source, name_of, naming
from .systems import reproject, to_plane


class Boundary(NamedTuple):
    """A window in the coordinates of its source, and its corners with their system and notes."""

    window: Window
    corners: Polylines


class _InMicrometres(Polygon):
    """A window that was scaled by ``pixel_size``, and must not be scaled again."""


def in_micrometres(window: Window, pixel_size: float | None) -> Window:
    if pixel_size is None or isinstance(window, _InMicrometres):
        return window
    return _InMicrometres(scaled(window, pixel_size))


def boundaries_of(given: Any, options: Options) -> list[Boundary]:
    """Read each source of a boundary."""
    found = []
    for source in each_source(given):
        with naming(name_of(source)):
            found.append(_boundary_of(source, options))
    return found


def _boundary_of(source: Any, options: Options) -> Boundary:
    is_four = isinstance(source, list | tuple | np.ndarray) and len(source) == 4
    if is_four and all(isinstance(item, Real) for item in source):
        source = Rectangle(*source)
    if isinstance(source, Window):
        corners = np.vstack(source.rings())
        points = Layout((0, 1)).polylines(corners, np.arange(len(corners)), "row")
        return Boundary(source, points._replace(crs=source.crs))
    contents = contents_of(source, options, ["Polygon", "LineString", "Point"])
    lines = contents.lines._replace(vertices=contents.lines.vertices[:, :2])
    if contents.shapes is not None and isinstance(contents.shapes[0], shapely.Polygon):
        polygons = [Polygon(part).geometry for part in shapely.force_2d(contents.shapes)]
        return Boundary(Polygon(shapely.union_all(polygons)), lines)
    if lines.counts.max() == 1:
        rings = _rings_of_points(lines, contents)
    else:
        rings, lines = _rings_of_lines(lines)
    area, *smaller = sorted(map(_enclosed, rings), key=lambda ring: -ring.area)
    for ring in smaller:
        area = area - ring if area.covers(ring) else area | ring  # a ring inside is a hole
    return Boundary(Polygon(area), lines)


def _rings_of_lines(lines: Polylines) -> tuple[list[Array], Polylines]:
    """The closed lines, which may be drawn in pieces."""
    whole = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines.to_shapely())))
    is_closed = shapely.is_closed(whole)
    if not is_closed.any():
        raise ValueError(
            f"It has no polygon and no closed line, but {len(whole)} open line(s). If these are "
            "traces, read them with read_segments or read_network. If they are the outline, snap "
            "their ends together."
        )
    if not is_closed.all():
        lines = lines.noting(Note(f"Left out {np.sum(~is_closed)} line(s) that are not closed."))
    return [shapely.get_coordinates(line) for line in whole[is_closed]], lines


def _rings_of_points(points: Polylines, contents: Contents) -> list[Array]:
    """The corners of each outline. A column, a row with >, or a blank line may part them."""
    rings = []
    for rows in np.split(np.arange(len(points.counts)), _starts(points, contents)):
        corners = points.vertices[rows]
        if stray := stray_point(points.redrawn(rows, corners, points.counts[rows]), most=1):
            raise ValueError(
                f"{stray} Correct or delete it. If it is right, give the outline as a polygon, in "
                "a GIS file or as shapely.Polygon(corners)."
            )
        for source in points.sources[rows[3:-3]][(corners[3:-3] == corners[0]).all(axis=1)]:
            raise ValueError(
                f"{points.unit.title()} {source} returns to the first corner. If another outline "
                "follows, part the two by a blank line. If not, begin the list at another corner."
            )
        rings.append(corners)
    return rings


def _starts(points: Polylines, contents: Contents) -> Array:
    """The rows at which further outlines begin.

    A line with > always parts two outlines. A blank line, or a change in some other column, may
    also have another meaning. It parts them if each outline closes by a step that is shorter than
    the step to the next outline.
    """
    if contents.shapes is None and points.labels is not None:
        return np.flatnonzero(np.diff(points.labels)) + 1
    changes: dict[object, Array] = {}  # for each column, or for None if it is the blank lines
    if points.unit == "line":
        steps = np.diff(points.sources)
        changes[None] = steps > steps.min(initial=2)  # a file may be double-spaced
    for name, column in contents.table().items():
        changes[name] = np.array([str(one) != str(other) for one, other in pairwise(column)])
    for name, is_change in changes.items():
        starts = np.flatnonzero(is_change) + 1
        runs = np.split(points.vertices, starts)
        is_long = np.array([len(run) > 2 for run in runs])
        closing = [math.dist(run[-1], run[0]) for run in runs]
        onward = [math.dist(one[-1], other[0]) for one, other in pairwise(runs + runs[:1])]
        closes = is_long & np.less(closing, onward)
        if closes.all():
            return starts
        # A stray blank line leaves runs that only a long chord would close.
        longest = [max(map(math.dist, run, run[1:]), default=0) for run in runs]
        may_close = name is not None or np.less_equal(closing, np.maximum(longest, onward)).any()
        if len(starts) and ((is_long.all() and may_close) or (name is None and closes.any())):
            cause = "A blank line" if name is None else f"The column {name!r}"
            raise ValueError(
                f"{cause} may part two outlines, before {points.unit} {points.sources[starts[0]]}. "
                "If it does, put a line with only > between the two. If not, delete it."
            )
    return np.array([], int)


def _enclosed(corners: Array) -> shapely.Geometry:
    """The area inside a list of corners. The line may touch itself, and may have small loops."""
    if len(corners) < 3:
        raise ValueError("An outline needs at least three corners.")
    ring = shapely.Polygon(corners)
    if ring.is_valid:
        return ring
    area = shapely.make_valid(ring, method="structure", keep_collapsed=False)
    if area.is_empty:
        raise ValueError("The corners of the outline lie on one line.")
    # Where the line crosses itself, the repaired area has a corner that was not in the list.
    only_touches = np.isin(shapely.get_coordinates(area) @ [1, 1j], corners @ [1, 1j]).all()
    largest = max(shapely.get_parts(area), key=shapely.area)
    if not only_touches and largest.exterior.length < 0.9 * ring.length:
        raise ValueError("The outline crosses itself. List its corners in their order along it.")
    return area if only_touches else largest


def window_of(
    boundaries: list[Boundary], options: Options, traces: Polylines | None
) -> tuple[Window, list[Note]]:
    """All the parts as one window in a plane, which is that of the traces if they are given.

    A boundary that names no system is in that of the traces, as they were before or after their
    conversion.
    """
    windows = []
    notes: list[Note] = []
    target = options.crs if traces is None else traces.crs
    for window, corners in boundaries:
        if corners.crs is None and traces is not None and traces.original is not None:
            is_converted = window.contains(traces.vertices).any()
            corners = corners._replace(crs=None if is_converted else traces.original)
        notes += corners.notes
        if corners.crs is not None or (traces is None and target is not None):
            corners = to_plane(corners._replace(notes=()), replace(options, crs=target))
            target = corners.crs
            notes += corners.notes if traces is None else ()
        if corners.original is not None:
            shape = shape_of(window)
            if traces is not None and traces.original == corners.original:
                shape = shape.segmentize(window.diameter / 100)  # its sides become curved
            convert = partial(reproject, source=corners.original, target=target)
            window = Polygon(shapely.transform(shape, convert))
        windows.append(window)
    if len(windows) > 1:
        window = Polygon(shapely.union_all([shape_of(one) for one in windows]))
    if isinstance(window, Polygon | Rectangle) and window.crs != target:
        window = replace(window, crs=target)
    return window, notes
