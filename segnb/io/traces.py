"""One trace that is stored in pieces: as the parts of a multi-line, or as rows of a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..checks import Array
from ..geometry.segments import lengths_of
from .polylines import Polylines, from_shapely, warn

if TYPE_CHECKING:
    import pandas as pd

SAMPLE = 2000  # rows that are looked at for a column of traces
Labels = Sequence[object] | Array  # for each line, its trace
Others = Callable[[], Mapping[object, Sequence[object]]]  # the other columns of those rows


def _numbered(labels: Labels, lines: Polylines) -> Array:
    """The traces, numbered in the order in which they first appear."""
    import pandas as pd

    column = pd.Series(labels, dtype=object)
    numbers = pd.factorize(column.where(column != ""))[0]
    if (numbers < 0).any():
        source = lines.sources[numbers.argmin()]
        raise ValueError(f"{lines.unit.capitalize()} {source} has no value in the trace column.")
    return numbers


def from_vertices(points: Polylines, labels: Labels, parts: Labels | None = None) -> Polylines:
    """Link single points into traces, in the order of their rows. No link joins two ``parts``."""
    numbers = _numbered(labels, points)
    if parts is not None and len(parts):
        numbers = _numbered(list(zip(numbers, map(str, parts), strict=True)), points)
    order = np.argsort(numbers, kind="stable")
    counts = np.bincount(numbers)
    firsts = order[counts.cumsum() - counts]
    order = np.repeat(order, np.where(counts[numbers[order]] == 1, 2, 1))  # a line needs two
    lines = points._replace(
        vertices=points.vertices[order], counts=counts.clip(2), sources=points.sources[firsts]
    )
    return join(lines, [labels[row] for row in firsts])


def _merge(lines: Polylines, groups: Array) -> tuple[Polylines, Array, Array]:
    """Join a group's lines where two meet end to end. Count each group's before and after."""

    before = np.bincount(groups)
    order = np.argsort(groups, kind="stable")
    parts = lines.to_shapely()[order]
    groups = groups[order]
    sources = lines.sources[order]
    whole = shapely.line_merge(shapely.multilinestrings(parts, indices=groups))
    after = shapely.get_num_geometries(whole)
    after = np.where(after == 0, before, after)  # GEOS drops what has no length, but we report it
    kept = (after == before)[groups]  # these stay as they are, in order and in direction
    joined, owners = shapely.get_parts(whole[after < before], return_index=True)
    owners = np.flatnonzero(after < before)[owners]
    order = np.argsort(np.append(groups[kept], owners), kind="stable")
    sources = np.append(sources[kept], sources[(before.cumsum() - before)[owners]])
    merged = from_shapely(np.append(parts[kept], joined)[order], sources[order], lines.unit)
    merged = merged._replace(crs=lines.crs, trusted=lines.trusted, y_downward=lines.y_downward)
    return merged, before, after


def closed_up(lines: Polylines, labels: Labels) -> Polylines:
    """Ends that come from a rounded angle miss each other. Unite those of a trace that are near."""

    points = lines.vertices
    slack = 0.05 * np.repeat(lengths_of(lines.chords()), 2)
    # A third coordinate keeps the points of different traces far apart.
    level = np.repeat(_numbered(labels, lines), 2) * 2 * slack.max()
    lifted = np.column_stack([points, level])
    gaps, others = KDTree(lifted).query(lifted, k=2)
    gap = gaps[:, 1]
    other = others[:, 1]
    close = (other[other] == np.arange(len(other))) & (gap < np.maximum(slack, slack[other]))
    return lines._replace(vertices=np.where(close[:, None], (points + points[other]) / 2, points))


def join(lines: Polylines, labels: Labels | None) -> Polylines:
    """Join the lines of each trace or, without labels, the parts of each feature."""
    groups = _numbered(lines.sources if labels is None else labels, lines)
    if labels is not None:
        lines = lines._replace(labels=np.array(list(map(str, labels)), object))
    single = groups.max(initial=-1) + 1 == len(groups)
    if single or not np.isfinite(lines.vertices[:, :2]).all():
        return lines
    merged, before, after = _merge(lines, groups)
    _, first_rows = np.unique(groups, return_index=True)
    firsts = lines.sources[first_rows]
    if labels is not None:
        merged = merged._replace(labels=np.repeat(lines.labels[first_rows], after))
    fewer = after < before
    apart = after > 1
    if labels is None and fewer.any():
        message = (
            f"Joined {before[fewer].sum()} parts of multi-lines that meet end to end into "
            f'{after[fewer].sum()} traces. polylines="pieces" keeps every piece'
        )
        warn(message, lines.unit, firsts[fewer])
    if labels is not None and apart.any():
        message = f"{apart.sum()} trace(s) branch or have gaps, and their parts count separately"
        warn(message, lines.unit, firsts[apart])
    return merged


def as_text(table: "pd.DataFrame") -> dict[object, list[str]]:
    return {name: list(map(str, column)) for name, column in table.items()}


def with_grouping(lines: Polylines, others: Others) -> Polylines:
    """If rows begin where the last one ended, look for a column that says which belong together."""
    chords = lines.chords()[:SAMPLE]
    heads, tails = np.hsplit(chords, 2)
    slack = 0.01 * lengths_of(chords)[1:]  # ends that come from an angle are rounded
    chained = np.hypot(*(heads[1:] - tails[:-1]).T) <= slack
    if max(2, len(chained) / 20) <= chained.sum() < len(chained):
        for name, column in others().items():
            same = np.array([column[k] == column[k + 1] for k in range(len(chained))])
            if same[chained].mean() > 0.8 and same[~chained].mean() < 0.2:
                return lines._replace(grouping=name)
    return lines
