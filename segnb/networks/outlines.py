"""Windows that are derived from a map of traces, or from another window."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from ..checks import Array, FitError
from ..geometry.polygons import Polygon
from ..geometry.segments import Segments, lengths_of, segments_from_centres
from ..geometry.windows import Window
from ..notes import Note
from ..progress import interruptible
from .joining import in_own_order, vertices_of
from .nodes import components, end_points, outer_pieces

LEAST_IN_A_GROUP = 10  # traces


def shape_of(window: Window) -> shapely.Geometry:

    if isinstance(window, Polygon):
        return window.geometry
    return shapely.Polygon(window.rings()[0])


def perimeter(window: Window) -> float:
    return float(shape_of(window).length)


def local_spacing(pieces: Array, owners: Array) -> float:
    """The area per unit length of trace, around a typical trace and its 20 nearest neighbours."""

    traces = outer_pieces(owners)
    middles = (pieces[traces[:, 0], :2] + pieces[traces[:, 1], 2:]) / 2
    lengths = np.bincount(owners, lengths_of(pieces))
    ranks = np.arange(min(21, len(traces))) + 1
    distances, nearest = KDTree(middles).query(middles[:: len(traces) // 2000 + 1], ranks)
    radii = np.maximum(distances[:, -1], np.median(lengths[nearest], axis=1) / 2)
    return float(np.median(np.pi * radii**2 / lengths[nearest].sum(axis=1)))


def _closed(traces: Array, spacing: float, factor: float = 1) -> shapely.Geometry:
    """The traces, with every gap closed that is narrower than 8 spacings times the factor."""

    radius = 4 * spacing * factor
    corners = round(4 * factor**0.5)  # of a quarter circle; its error stays a part of the spacing
    strips = shapely.buffer(shapely.simplify(traces, spacing / 10), radius, quad_segs=corners)
    return interruptible(shapely.union_all, strips).buffer(-radius)


def separate_groups(pieces: Segments, owners: Array) -> list[tuple[Segments, Array]]:
    """The pieces and the owners of each cell or outcrop, from left to right.

    Two groups are separate if the gap between them is wider than two spacings, and also wider than
    the mean length. A stray trace belongs to the nearest group. If the groups would fall apart at
    half of that gap, then the map is merely clustered, and forms one group.
    """
    ends = end_points(pieces, owners)
    if len(ends) < 2 * LEAST_IN_A_GROUP:
        return [(pieces, owners)]
    gap = max(2 * local_spacing(pieces.endpoints, owners), pieces.lengths.sum() / len(ends))
    middles = ends.mean(axis=1)
    points = np.vstack([ends[:, 0], ends[:, 1], middles])
    # If a short step leads from one group to another, then so does a short side of a triangle.
    triangles = Delaunay(points - points.mean(axis=0), qhull_options="QJ Qbb").simplices
    sides = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    steps = lengths_of(points[sides].reshape(-1, 4))
    labels, is_grouped = _linked(sides[steps < gap] % len(ends), len(ends))
    large = np.unique(labels[is_grouped])
    if len(large) < 2 or _linked(sides[steps < gap / 2] % len(ends), len(ends))[1].mean() < 0.8:
        return [(pieces, owners)]
    _, nearest = KDTree(middles[is_grouped]).query(middles)
    groups = [labels[is_grouped][nearest][owners] == label for label in large]
    groups.sort(key=lambda rows: pieces.centres[rows, 0].mean())
    return [(pieces[rows], np.unique(owners[rows], return_inverse=True)[1]) for rows in groups]


def _linked(links: Array, count: int) -> tuple[Array, Array]:
    """The group of each trace, and whether that group is large enough to be a cell."""
    labels = components(links, count)
    sizes = np.bincount(labels)
    return labels, sizes[labels] >= max(LEAST_IN_A_GROUP, sizes.max() / 10)


def hull_of(pieces: Segments) -> shapely.Geometry:
    return shapely.linestrings(pieces.endpoints.reshape(-1, 2)).convex_hull


def drawn_boundary(pieces: Segments, owners: Array) -> tuple[Window, bool, Note]:
    """A window for a map that has none, whether it cuts the outermost traces, and a note on it."""
    hull = hull_of(pieces)
    if hull.area < hull.length * pieces.lengths.mean() / 200:
        raise FitError("The traces lie on one line, so they enclose no area. Give a boundary.")
    groups = separate_groups(pieces, owners)
    shape = shapely.union_all([_outline(*group) for group in groups if group[1][-1] >= 2])
    kept = _share_inside(pieces, shape)
    is_tight = kept >= 0.75
    fact = (
        "No boundary was given, so an outline was drawn around the traces. It cuts the outermost "
        f"traces, and leaves out {1 - kept:.0%} of the length."
    )
    if not is_tight:
        shape = shapely.union_all(
            [hull_of(one).buffer(one.lengths.mean() / 2) for one, _ in groups]
        )
        fact = (
            "No boundary was given, and the traces are too few or too scattered for an outline. So "
            "the boundary is their convex hull, made a little wider."
        )
    note = Note(fact, "remark", "Prefer the surveyed area, if it is known.")
    return Polygon(shape, pieces.crs), is_tight, note


def _share_inside(pieces: Segments, shape: shapely.Geometry) -> float:
    if shape.is_empty:
        return 0.0
    return float(pieces.clip(Polygon(shape, pieces.crs)).lengths.sum() / pieces.lengths.sum())


def outline_around(x: Segments) -> Polygon:
    """An outline that contains all these segments.

    If many ends lie on their convex hull, then the map was cut there, and the hull is the outline.
    Otherwise the segments get some room, as they have in a cell: the outline lies three quarters
    of a spacing outside them, after each is made a fifth longer. We chose this margin in
    simulated cells. In a small cell, τ is then still up to a sixth too high.
    """
    hull = hull_of(x)
    gaps = shapely.distance(hull.boundary, shapely.points(x.endpoints.reshape(-1, 2)))
    if np.sum(gaps < x.lengths.mean() / 100) > max(2.5 * np.sqrt(len(x)), 20) and hull.area:
        return Polygon(hull, x.crs)
    longer = segments_from_centres(x.centres, 1.2 * x.lengths, x.directions)
    lines = shapely.linestrings(longer.endpoints.reshape(-1, 2, 2))
    closed = _closed(lines, local_spacing(x.endpoints, np.arange(len(x))), 2)
    margin = max(0.75 * closed.area / x.lengths.sum(), x.lengths.mean() / 100)
    return Polygon(shapely.union_all(shapely.buffer([closed, *lines], margin, quad_segs=2)), x.crs)


def _outline(pieces: Segments, owners: Array) -> shapely.Geometry:
    """The area that was mapped, as far as the traces show it. It may be empty.

    Let s be the area divided by the total length, which is the typical spacing of the traces. The
    outline closes every gap that is narrower than 8s. It then lies s/2 further in, so that it cuts
    the outermost traces as a true boundary would. If that leaves out over a fifth of the length,
    the outline lies less far in, and then it also closes wider gaps. It does that too if it would
    otherwise be over twice as long as its convex hull.
    """

    pieces, owners = in_own_order(pieces, owners)
    vertices, counts = vertices_of(pieces.endpoints, owners)
    traces = shapely.linestrings(vertices, indices=np.repeat(np.arange(len(counts)), counts))
    total = pieces.lengths.sum()
    spacing = local_spacing(pieces.endpoints, owners)
    least = spacing / 2  # or on a clustered map the outline would shrink to nothing
    for _ in range(8):  # s depends on the area, and the area on s
        closed = _closed(traces, spacing)
        before = spacing
        spacing = max(closed.area / total, least)
        if abs(spacing - before) < 0.05 * before:
            break
    wider = 1.0
    if closed.length > 2 * closed.convex_hull.length:  # it runs around each bundle of traces
        while closed.length > 1.2 * closed.convex_hull.length and wider < 100:
            wider *= 2
            closed = _closed(traces, spacing, wider)
    for factor in 1.5 ** np.arange(11):
        if factor > 1.5:
            closed = _closed(traces, spacing, wider * factor / 1.5)
        inner = closed.buffer(-spacing / 2 / factor).simplify(spacing / 20 / factor)
        if _share_inside(pieces, inner) >= 0.8:
            break
    return inner


def scaled(window: Window, factor: float) -> shapely.Geometry:
    return shapely.transform(shape_of(window), lambda points: points * factor)


def without_slits(window: Window, width: float) -> Window:
    """The window with its parts joined where the gap between them is narrower than ``width``."""

    if len(window.rings()) == 1:
        return window
    origin = np.array(window.bounds[:2])  # far from the origin, a buffer can lose a whole part
    local = shapely.transform(shape_of(window), lambda points: points - origin)
    closed = local.buffer(width / 2, join_style="mitre").buffer(-width / 2, join_style="mitre")
    closed = shapely.transform(closed, lambda points: points + origin)
    if not closed.is_valid or closed.area < (1 - 1e-6) * window.area:
        return window
    joined = Polygon(closed, window.crs)
    return joined if len(joined.rings()) != len(window.rings()) else window


def distant_parts(window: Window, distance: float) -> list[Window]:
    """Split the window into groups of its parts that are at least this far from each other."""

    if len(window.rings()) == 1:
        return [window]
    shape = shape_of(window)
    boxes = shapely.buffer(shapely.envelope(shapely.get_parts(shape)), distance / 2)
    groups = shapely.get_parts(shapely.union_all(boxes))
    if len(groups) == 1:
        return [window]
    return [Polygon(shape & group, window.crs) for group in groups]


def central_part(window: Window, points: Array, count: int) -> Window:
    """The part of the window in a square that holds ``count`` of the points, near their middle."""

    if len(points) <= count:
        return window
    middle = points[np.abs(points - np.median(points, axis=0)).max(axis=1).argmin()]
    half = np.partition(np.abs(points - middle).max(axis=1), count)[count]
    part = shape_of(window) & shapely.box(*(middle - half), *(middle + half))
    return Polygon(part.buffer(0), window.crs)  # the buffer drops lines where the two only touch
