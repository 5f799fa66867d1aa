"""From rows and features to traces. One trace may be stored as points, as pieces, or as parts."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..checks import Array
from ..geometry.segments import lengths_of
from .columns import part_column, trace_column
from .options import Options
from .polylines import Contents, Polylines, vertices_in

if TYPE_CHECKING:
    import pandas as pd

_SAMPLE = 2000  # rows that are looked at for a column of traces


def traces_of(contents: Contents, options: Options) -> Polylines:
    """Make a line of each trace. With polylines="pieces", lines are left as they are."""
    lines = contents.lines
    are_points = lines.counts.max() == 1
    rows: Any = slice(None)  # of the table, for the lines
    if contents.shapes is not None:
        if options.trace is None and options.polylines == "chord" and not are_points:
            lines = _with_parts_joined(lines)
        rows = lines.labels
        lines = lines._replace(labels=None)

    def table() -> "pd.DataFrame":
        return contents.table().iloc[rows]

    if options.trace is None:
        if are_points:
            return _from_vertices(lines, _blocks_of(lines, table, options))
        return lines if options.polylines == "pieces" else _with_grouping(lines, table)
    frame = table()
    labels = frame.iloc[:, trace_column(list(frame), options.trace)]
    for source in lines.sources[labels.isna() | (labels == "")]:
        raise ValueError(f"{lines.unit.title()} {source} has no value in the trace column.")
    lines = lines._replace(labels=np.array(list(map(str, labels)), object))
    if are_points:
        part = part_column(list(frame))  # no link joins two parts of a multi-line
        parts = "" if part is None else frame.iloc[:, part].map(" {}".format).to_numpy(object)
        lines = _from_vertices(lines, lines.labels + parts)
    if options.polylines == "pieces":
        return lines
    lines, _ = merged(_closed_up(lines) if contents.has_rounded_ends else lines)
    is_further_part = np.append(False, lines.labels[1:] == lines.labels[:-1])
    fact = "{} trace(s) branch or have gaps, and their parts count separately"
    return lines.noting_at(np.diff(is_further_part, append=False) & ~is_further_part, fact)


def _blocks_of(points: Polylines, table: Callable[[], "pd.DataFrame"], options: Options) -> Array:
    """For each point, its trace, if no column says so."""
    count = len(points.counts)
    if points.labels is not None:
        return points.labels
    if options.columns == "pairs" and count % 2 == 0:
        return np.arange(count) // 2
    cures = [f"Each of the {count} {points.unit}s holds one point."]
    if len(names := list(table())) > 2 or points.unit == "feature":
        cures.append(
            f"Pass trace=, the column that says to which trace it belongs: one of {names[:20]}. If "
            'the points are centres, pass columns={"x": …, "y": …, "length": …, "angle": …}.'
        )
    if points.unit == "line" and np.ptp(points.sources) >= count:
        cures.append("If blank lines part the traces, write > on each blank line.")
    cures.append(
        'If the two ends of each segment follow each other, pass columns="pairs", which needs an '
        "even number of points."
    )
    raise ValueError(" ".join(cures))


def _numbered(labels: Array) -> Array:
    """The traces, numbered in the order in which they first appear."""
    import pandas as pd

    return pd.factorize(labels)[0]


def _from_vertices(points: Polylines, labels: Array) -> Polylines:
    """Link the points with the same label, in the order of their rows."""
    numbers = _numbered(labels)
    order = np.argsort(numbers, kind="stable")
    counts = np.bincount(numbers)
    firsts = order[counts.cumsum() - counts]
    order = np.repeat(order, np.where(counts[numbers[order]] == 1, 2, 1))  # a line needs two
    return points.redrawn(firsts, points.vertices[order], counts.clip(2))


def merged(lines: Polylines) -> tuple[Polylines, Array]:
    """Join the lines with the same label where two meet end to end. Also say which are new."""
    groups = _numbered(lines.labels)
    before = np.bincount(groups)
    if before.max() == 1:
        return lines, np.zeros(len(groups), bool)
    order = np.argsort(groups, kind="stable")
    parts = lines.to_shapely()[order]
    groups = groups[order]
    whole = shapely.line_merge(shapely.multilinestrings(parts, indices=groups))
    after = shapely.get_num_geometries(whole)
    # The other groups stay as they are, in order and in direction. GEOS would also drop a group
    # that has no length, but we report it later.
    is_changed = (after > 0) & (after < before)
    joined, owners = shapely.get_parts(np.where(is_changed, whole, None), return_index=True)
    kept = np.flatnonzero(~is_changed[groups])
    rows = np.append(kept, (before.cumsum() - before)[owners])
    in_order = np.argsort(rows, kind="stable")
    shapes = np.append(parts[kept], joined)[in_order]
    return lines.redrawn(order[rows[in_order]], *vertices_in(shapes)), in_order >= len(kept)


def _with_parts_joined(lines: Polylines) -> Polylines:
    joined, is_new = merged(lines)
    parts = len(lines.counts) - np.sum(~is_new)
    fact = (
        f"Joined {parts} parts of multi-lines that meet end to end into {{}} traces. "
        'polylines="pieces" keeps every piece'
    )
    return joined.noting_at(is_new, fact)


def _closed_up(lines: Polylines) -> Polylines:
    """Ends that come from a rounded angle miss each other. Unite those of a trace that are near."""

    points = lines.vertices
    slack = 0.05 * np.repeat(lengths_of(lines.chords()), 2)
    # A third coordinate keeps the points of different traces far apart.
    level = np.repeat(_numbered(lines.labels), 2) * 2 * slack.max()
    lifted = np.column_stack([points, level])
    gaps, others = KDTree(lifted).query(lifted, k=2)
    gap = gaps[:, 1]
    other = others[:, 1]
    close = (other[other] == np.arange(len(other))) & (gap < np.maximum(slack, slack[other]))
    return lines._replace(vertices=np.where(close[:, None], (points + points[other]) / 2, points))


def _with_grouping(lines: Polylines, table: Callable[[], "pd.DataFrame"]) -> Polylines:
    """If rows begin where the last one ended, look for a column that says which belong together."""
    chords = lines.chords()[:_SAMPLE]
    heads, tails = np.hsplit(chords, 2)
    slack = 0.01 * lengths_of(chords)[1:]  # ends that come from an angle are rounded
    chained = np.hypot(*(heads[1:] - tails[:-1]).T) <= slack
    if max(2, len(chained) / 20) <= chained.sum() < len(chained):
        with suppress(ValueError):  # attributes that cannot be read must not cost the lines
            for name, column in table().head(_SAMPLE).items():
                same = np.array([str(one) == str(other) for one, other in pairwise(column)])
                if same[chained].mean() > 0.8 and same[~chained].mean() < 0.2:
                    return lines._replace(grouping=name)
    return lines
