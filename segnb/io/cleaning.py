"""The corrections that every map gets, whichever function reads it."""

import numpy as np
import shapely

from ..checks import Array, FitError
from ..geometry.segments import lengths_of
from ..networks.joining import rounding_of, strokes, vertices_of
from ..notes import Note
from ..progress import interruptible
from .options import Options
from .polylines import LEAST_EVIDENCE, Polylines, vertices_in
from .traces import merged

MOST_SEGMENTS = 5_000_000


def cleaned(lines: Polylines, options: Options) -> Polylines:
    """Flatten the traces of one source, split them if that was asked for, and drop the unfit."""
    if (count := len(lines.vertices) - len(lines.counts)) > MOST_SEGMENTS:
        raise ValueError(f"There are {count:,} segments, and the limit is {MOST_SEGMENTS:,}.")
    if lines.vertices.shape[1] == 3 and not options.planar:
        lines = _refuse_if_steep(lines)
    lines = lines._replace(vertices=lines.vertices[:, :2])
    lines = lines.without(lines.lengths() == 0, "Dropped {} segment(s) of zero length")
    if not len(lines.counts):
        raise FitError("There are no segments in it: all its lines have the length zero.")
    if options.polylines == "chord":
        return _without_closed(lines)
    pieces, owners = lines.pieces()
    return lines.redrawn(owners, pieces.endpoints.reshape(-1, 2), np.full(len(pieces), 2))


def _refuse_if_steep(lines: Polylines) -> Polylines:
    """Seen from above, the traces on a wall are too short, and nearly parallel."""
    points = np.nan_to_num(lines.vertices)
    steps = np.diff(points, axis=0)[np.diff(lines.owners()) == 0]
    from_above = np.linalg.norm(steps[:, :2], axis=1).sum()
    in_space = np.linalg.norm(steps, axis=1).sum()
    if from_above >= np.cos(np.radians(30)) * in_space:
        return lines
    _, axes = np.linalg.eigh(np.cov(points.T))
    normal = axes[:, 0]  # of the plane that fits the points best
    strike = np.arctan2(-normal[0], normal[1])
    along = np.array([np.cos(strike), np.sin(strike), 0])
    upward = np.cross(normal, along)
    formula = "{:.6f}*x + {:.6f}*y + {:.6f}*z".format
    return lines.refusing(
        f"The traces are steep: seen from above, they keep {from_above / in_space:.0%} of their "
        "length.",
        f"For a map of the wall itself, save {formula(*along)} as x, and "
        f"{formula(*upward * np.sign(upward[2]))} as y, without z. To ignore z, pass planar=True.",
    )


def _without_closed(lines: Polylines) -> Polylines:
    is_closed = lengths_of(lines.chords()) == 0
    if is_closed.all():
        raise ValueError(
            f"All {len(is_closed)} line(s) are closed, so they are outlines, and not traces. Map "
            "each fault or fibre as one open line, along its middle."
        )
    return lines.without(
        is_closed, "Left out {} closed line(s), which are outlines rather than traces"
    )


def as_one_map(sources: list[Polylines], names: list[str], options: Options) -> Polylines:
    """The traces of all the sources, without those that repeat others."""
    if len(sources) == 1:
        return without_duplicates(sources[0])
    places = [
        f"{k} of {name}" for one, name in zip(sources, names, strict=True) for k in one.sources
    ]
    lines = sources[0]._replace(
        vertices=np.vstack([one.vertices for one in sources]),
        counts=np.concatenate([one.counts for one in sources]),
        sources=np.array(places),
        labels=None if options.trace is None else np.concatenate([one.labels for one in sources]),
        grouping=next((one.grouping for one in sources if one.grouping is not None), None),
        notes=sum((one.notes for one in sources), ()),
    )
    lines = without_duplicates(lines)
    if options.trace is not None and options.polylines == "chord":
        lines, _ = merged(lines)  # a trace may go on in another source
    return lines


def are_duplicates(lines: Polylines) -> Array:
    """Which lines have the same two ends and the same length as an earlier line."""
    corners = np.sort(lines.chords().view(complex), axis=1)  # either end may be first
    keys = np.column_stack([lines.lengths().astype(np.float32), corners])  # sums differ a little
    order = interruptible(np.lexsort, keys.T)
    found = np.zeros(len(keys), bool)
    found[order[1:]] = (keys[order[1:]] == keys[order[:-1]]).all(axis=1)
    return found


def without_duplicates(lines: Polylines) -> Polylines:
    return lines.without(are_duplicates(lines), "Dropped {} trace(s) that are duplicates of others")


def joined(lines: Polylines, snap: float) -> Polylines:
    """The lines that continue each other, as one line each."""
    pieces, owners = lines.pieces()
    ends, owners, firsts = strokes(
        pieces.endpoints, owners, max(snap, rounding_of(pieces.endpoints))
    )
    fact = f"{len(lines.counts)} lines were joined end to end into {len(firsts)} traces."
    if len(firsts) == len(lines.counts):
        fact = "join=True found no lines to join. If their ends miss each other, pass snap=."
    lines = lines.redrawn(firsts, *vertices_of(ends, owners)).noting(Note(fact, "remark"))
    return _without_closed(lines._replace(grouping=None))


def smoothed(lines: Polylines) -> Polylines:
    """Traces that follow a grid of pixels are too long. Simplify them, by up to one pixel."""
    pieces, _ = lines.pieces()
    if not 5 * LEAST_EVIDENCE <= 5 * len(lines.counts) <= len(pieces):
        return lines
    steps = np.abs(pieces.endpoints[:, 2:] - pieces.endpoints[:, :2])
    pixel = np.quantile(steps.max(axis=1), 0.1)
    is_whole = np.abs(steps / pixel - np.rint(steps / pixel)).max(axis=1) < 0.1
    if np.mean(is_whole & (np.abs(np.sin(4 * pieces.directions)) < 0.1)) < 0.8:
        return lines
    vertices, counts = vertices_in(shapely.simplify(lines.to_shapely(), pixel))
    fact = f"The traces follow a grid of pixels, so they were smoothed by up to {pixel:.3g}."
    return lines._replace(vertices=vertices, counts=counts).noting(Note(fact, "remark"))


def stray_point(lines: Polylines, most: int = 3) -> str:
    """A sentence on a point that lies far outside all the others, or "" if there is none.

    We compare its distance from the middle with that of the farthest of the others. The ``most``
    farthest points may be strays. The fewer the points are, the more widely they may scatter.
    """
    distances = np.hypot(*(lines.vertices - np.median(lines.vertices, axis=0)).T)
    farthest = lines.vertices[distances.argmax()]
    others = np.sort(distances[(lines.vertices != farthest).any(axis=1)])  # it may be repeated
    count = len(others)
    if count < 4 or distances.max() <= (4 + 100 / count) * others[-most]:
        return ""
    x, y = farthest
    source = lines.sources[lines.owners()[distances.argmax()]]
    return (
        f"{lines.unit.title()} {source} has the point ({x:.10g}, {y:.10g}), which lies far outside "
        "all the others. It may have lost its decimal point, or it may mark the end of the data."
    )
