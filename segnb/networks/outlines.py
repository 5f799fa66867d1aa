"""Windows that are derived from a map of traces, or from another window."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..checks import Array, FitError
from ..geometry.polygons import Polygon
from ..geometry.segments import Segments, lengths_of
from ..geometry.windows import Window
from ..notes import Note
from ..progress import interruptible
from .joining import in_own_order, vertices_of
from .nodes import outer_pieces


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


def drawn_boundary(pieces: Segments, owners: Array) -> tuple[Window, bool, Note]:
    """A window for a map that has none, whether it cuts the outermost traces, and a note on it."""
    hull = shapely.linestrings(pieces.endpoints.reshape(-1, 2)).convex_hull
    if hull.area < hull.length * pieces.lengths.mean() / 200:
        raise FitError("The traces lie on one line, so they enclose no area. Give a boundary.")
    window, kept = _outline(pieces, owners) if owners[-1] >= 2 else (None, 0)
    is_tight = kept >= 0.75
    fact = (
        "No boundary was given, so an outline was drawn around the traces. It cuts the outermost "
        f"traces, and leaves out {1 - kept:.0%} of the length."
    )
    if window is None or not is_tight:
        window = Polygon(hull.buffer(pieces.lengths.mean() / 2), pieces.crs)
        fact = (
            "No boundary was given, and the traces are too few or too scattered for an outline. So "
            "the boundary is their convex hull, made a little wider."
        )
    return window, is_tight, Note(fact, "remark", "Prefer the surveyed area, if it is known.")


def _outline(pieces: Segments, owners: Array) -> tuple[Polygon | None, float]:
    """The area that was mapped, as far as the traces show it, and the share of length in it.

    Let s be the area divided by the total length, which is the typical spacing of the traces. The
    outline closes every gap that is narrower than 8s. It then lies s/2 further in, so that it cuts
    the outermost traces as a true boundary would. If that leaves out over a fifth of the length,
    the outline lies less far in, and then it also closes wider gaps.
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
    window = None
    kept = 0.0
    for factor in 1.5 ** np.arange(11):
        if factor > 1.5:
            closed = _closed(traces, spacing, factor / 1.5)
        inner = closed.buffer(-spacing / 2 / factor).simplify(spacing / 20 / factor)
        if not inner.is_empty:
            window = Polygon(inner, pieces.crs)
            kept = pieces.clip(window).lengths.sum() / total
            if kept >= 0.8:
                break
    return window, float(kept)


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
