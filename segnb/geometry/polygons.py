"""Polygon windows, and a window for a pattern that came without one."""

import threading
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..checks import Array, Seed, instance, non_negative, one_of, positive
from ..notes import warn_user
from ..progress import interruptible
from . import neighbours
from .segments import Segments, segments_from_ends
from .windows import Boxes, Rectangle, Window, shrunk_boxes

if TYPE_CHECKING:
    from pyproj import CRS


def _outlines(geometry: shapely.Geometry) -> list[Array]:

    return [shapely.get_coordinates(r) for r in shapely.get_rings(shapely.get_parts(geometry))]


def _sides(geometry: shapely.Geometry) -> Array:
    return np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in _outlines(geometry)])


@dataclass(frozen=True)
class Polygon(Window):
    """A Shapely Polygon or MultiPolygon as a window; it may be concave and have holes.

    >>> import shapely
    >>> Polygon(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)).area
    8.0
    """

    geometry: shapely.Geometry
    crs: "CRS | None" = field(default=None, compare=False)  # set by read_window

    def __post_init__(self) -> None:

        if not isinstance(self.geometry, shapely.Polygon | shapely.MultiPolygon):
            kind = type(self.geometry).__name__
            raise ValueError(f"Polygon needs a Shapely Polygon or MultiPolygon, not {kind}.")
        if self.geometry.is_empty:
            raise ValueError("The polygon is empty, and a window needs some area.")
        if not self.geometry.is_valid:
            reason = shapely.is_valid_reason(self.geometry)
            raise ValueError(f"The polygon is not valid ({reason}). Try shapely.make_valid.")

    def __repr__(self) -> str:
        parts = len(self.geometry.geoms) if hasattr(self.geometry, "geoms") else 1
        holes = len(self.rings()) - parts
        return f"<Polygon of area {self.area:.6g} with {parts} part(s) and {holes} hole(s)>"

    def __reduce__(self) -> tuple[object, ...]:
        return Polygon, (self.geometry, self.crs)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.geometry.bounds

    @cached_property
    def _origin(self) -> Array:
        return np.array(self.bounds[:2])

    @cached_property
    def _local(self) -> shapely.Geometry:
        """The polygon moved to the origin, so that map coordinates cost no accuracy."""

        return shapely.transform(self.geometry, lambda points: points - self._origin)

    @cached_property
    def _padded(self) -> shapely.Geometry:
        return interruptible(self._local.buffer, self.tolerance, join_style="mitre")

    @cached_property
    def _threads(self) -> threading.local:
        return threading.local()

    @property
    def _prepared(self) -> shapely.Geometry:
        """`_padded` with GEOS's index, which it builds as it goes: threads must not share one."""

        mine = vars(self._threads)
        if "copy" not in mine:
            mine["copy"] = shapely.from_wkb(self._padded.wkb)
            shapely.prepare(mine["copy"])
        return mine["copy"]

    @cached_property
    def _edges(self) -> Segments:
        return segments_from_ends(_sides(self._padded))

    @cached_property
    def _boundary(self) -> Array:
        return _sides(self._local)

    @cached_property
    def _tree(self) -> shapely.STRtree:

        return shapely.STRtree(self._edges.to_shapely())

    @cached_property
    def _triangles(self) -> tuple[Array, Array]:

        triangles = shapely.get_parts(
            interruptible(shapely.constrained_delaunay_triangles, self._local)
        )
        areas = shapely.area(triangles)
        return shapely.get_coordinates(triangles).reshape(-1, 4, 2), areas / areas.sum()

    @cached_property
    def area(self) -> float:
        return float(self._local.area)

    @cached_property
    def diameter(self) -> float:
        # Rotating calipers (Shamos): the far pair is an edge's end and a corner that faces it.
        hull = _outlines(self._local.convex_hull)[0][::-1]  # anticlockwise
        east, north = np.diff(hull, axis=0).T
        heading = np.maximum.accumulate(np.unwrap(np.arctan2(north, east)))
        facing = np.searchsorted(np.append(heading, heading + 2 * np.pi), heading + np.pi)
        corners = hull[(facing + np.arange(-1, 2)[:, None]) % len(heading)]
        return float(max(np.hypot(*(corners - ends).T).max() for ends in (hull[:-1], hull[1:])))

    @property
    def centroid(self) -> Array:
        return self._origin + self._local.centroid.coords[0]

    def contains(self, points: ArrayLike) -> Array:

        x, y = (np.asarray(points, float) - self._origin).T
        return shapely.intersects_xy(self._prepared, x, y)

    def covers(self, x: Segments) -> Array:
        local = segments_from_ends(x.endpoints - np.tile(self._origin, 2))
        return self.contains(x.centres) & (self._edges.hits(local) == 0)

    def sample(self, n: int, rng: Seed = None) -> Array:
        rng = np.random.default_rng(rng)
        corners, shares = self._triangles
        chosen = corners[rng.choice(len(shares), n, p=shares), :3]
        return self._origin + np.einsum("nj,njk->nk", rng.dirichlet(np.ones(3), n), chosen)

    def eroded(self, distance: float) -> "Polygon":

        inner = interruptible(self._local.buffer, -non_negative("distance", distance), quad_segs=32)
        if inner.is_empty:
            raise self._too_wide(distance)
        return Polygon(shapely.transform(inner, lambda points: points + self._origin), self.crs)

    def cut(self, x: Segments) -> tuple[Array, Array]:
        # The boundary divides each segment into stretches, which are inside if their middles are.
        ends = x.endpoints - np.tile(self._origin, 2)
        rows, stops = neighbours.crossings_along(ends, self._boundary)
        rows = np.append(rows, np.repeat(np.arange(len(x)), 2))
        stops = np.append(stops, np.tile([0, 1], len(x)))
        order = np.lexsort((stops, rows))
        rows = rows[order]
        stops = stops[order]
        step = ends[rows, 2:] - ends[rows, :2]
        middles = x.endpoints[rows, :2] + step * (stops + np.roll(stops, -1))[:, None] / 2
        inside = self.contains(middles) & (np.diff(rows, append=-1) == 0)
        enter, leave = np.flatnonzero(np.diff(inside, prepend=False)).reshape(-1, 2).T
        parts, kept = self._between(x[rows[enter]], stops[enter], stops[leave])
        return parts, rows[enter[kept]]

    def edge_gaps(self, points: Array, limit: float) -> Array:

        spots = shapely.points(points - self._origin)
        gaps = np.full(len(points), np.inf)
        (rows, _), found = self._tree.query_nearest(spots, limit, return_distance=True)
        gaps[rows] = found
        return gaps

    def rings(self) -> list[Array]:
        return _outlines(self.geometry)

    def overlaps(self, tile: Rectangle) -> bool:

        return self._prepared.intersects(shapely.box(*(tile.bounds - np.tile(self._origin, 2))))

    def boxes(self, halves: Array, contained: bool) -> Boxes:

        # Work along the sides of the smallest rectangle round the polygon, which turn with it.
        dx, dy = np.diff(_outlines(shapely.oriented_envelope(self._local))[0][:2], axis=0)[0]
        axes = np.array([[dx, dy], [-dy, dx]]) / np.hypot(dx, dy)
        turned = shapely.transform(self._local, lambda p: np.einsum("nk,jk->nj", p, axes))
        low, high = np.reshape(turned.bounds, (2, 2))
        corners, sides = shrunk_boxes(low, high - low, axes, halves, contained)
        # A long segment needs a tighter box: both of its ends must lie in the polygon.
        for i in np.flatnonzero(contained & (np.hypot(*halves.T) > self.diameter / 8)):
            ahead = shapely.transform(self._padded, lambda p, h=halves[i]: p + h)
            behind = shapely.transform(self._padded, lambda p, h=halves[i]: p - h)
            centres = np.einsum("nk,jk->nj", shapely.get_coordinates(ahead & behind), axes)
            if len(centres):
                corners[i] = np.einsum("j,jk->k", centres.min(axis=0), axes)
                sides[i] = np.ptp(centres, axis=0)[:, None] * axes
        return Boxes(corners + self._origin, sides)


def surroundings(window: Window, margin: float) -> Window:
    """A simple window that contains every point within the margin of this one."""
    box = Rectangle(*(window.bounds + margin * np.array([-1, -1, 1, 1])))
    if isinstance(window, Polygon):
        grown = window.geometry.buffer(1.1 * margin, quad_segs=2)  # its arcs are cut short by 8%
        if grown.area < box.area / 2:
            return Polygon(grown, window.crs)
    return box


def enclosing_window(x: Segments, shape: str = "hull", margin: float = 0.0) -> Window:
    """Draw a window round the segments, ``margin`` away from them.

    ``shape`` is a convex ``"hull"``, a ``"rectangle"``, or an ``"outline"``: the points within the
    margin of some segment, which follows separate clumps such as the cells in one image.

    It always warns, because the estimate of a depends on the window. The fit mistakes empty
    space inside the window for attraction.
    """

    instance("The pattern", x, Segments, "Segments")
    one_of("shape", shape, "hull", "rectangle", "outline")
    if shape == "outline":
        strips = shapely.buffer(x.to_shapely(), positive("margin", margin))
        hull = interruptible(shapely.union_all, strips)
    else:
        hull = interruptible(shapely.convex_hull, shapely.multipoints(x.endpoints.reshape(-1, 2)))
        if non_negative("margin", margin):
            hull = hull.buffer(margin)
    if not hull.area > 0:
        raise ValueError("The pattern is empty or lies on one line, so it encloses no area.")
    warn_user(
        "This window is drawn from the pattern itself. Empty space in it raises the estimate of "
        "a, and a tight outline lowers it: try another margin, and prefer the surveyed area."
    )
    if shape != "rectangle":
        return Polygon(hull, x.crs)
    return Rectangle(*hull.bounds, crs=x.crs)
