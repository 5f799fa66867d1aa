"""What in a table is not data, and what the numbers say about columns that have no names."""

import re

import numpy as np

from ..checks import Array
from .cells import WKT, Row, is_number, to_number
from .polylines import Polylines

_HASH = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)(?P<space>\s)?")  # but no spreadsheet's error value
_REMARK = re.compile(rf"{_HASH.pattern}|[$%]|//")  # the marks with which a comment may start


def is_comment(row: Row, labelled: bool = False) -> bool:
    """A line that starts with a mark such as #, and that does not look like a row of data."""
    first = str(row.cells[0])
    if not _REMARK.match(first) or WKT.search(str(row.cells)):
        return False
    may_be_vertex = first[0] != "#" or (labelled and re.fullmatch(r"#\S+", first))
    return sum(map(is_number, row.cells[1:])) < (2 if may_be_vertex else 3)


def commented_out(rows: list[Row], labelled: bool) -> list[int]:
    """The lines of data that a # turns into comments.

    The mark may also be part of a name, such as #12. We take it so if most rows have it without a
    space after it, or if all the rows have it with a space.
    """
    if not any(_HASH.match(str(row.cells[0])) for row in rows):
        return []
    marks = [
        (row.line, len(row.cells), _HASH.match(str(row.cells[0])))
        for row in rows
        if sum(map(is_number, row.cells)) >= 2 or WKT.search(str(row.cells))
        if not is_comment(row, labelled)
    ]
    marked = [line for line, _, mark in marks if mark]
    spaced = [line for line, _, mark in marks if mark and mark["space"]]
    narrowest = min((width for _, width, mark in marks if mark), default=0)
    marks = [mark for mark in marks if mark[1] >= narrowest]  # a title has fewer cells
    count = len(marks)
    if len(spaced) == count or (len(spaced) == count - 1 > 1 and not marks[-1][2]):  # a total
        return []
    return spaced if len(marked) - len(spaced) > count / 2 else marked


def is_numbered_header(row: Row, later: list[Row]) -> bool:
    """Whether the row only numbers the columns, as pandas, R and MATLAB do by default."""
    cells = [str(cell).lower() for cell in row.cells]
    has_row_names = cells[0] == ""
    if has_row_names:
        cells = cells[1:]
    found = re.fullmatch(r"(|v|x|var|col|column ?|field_?)([01])", cells[0])
    if not found or len(cells) < 4 or not later:
        return False
    prefix, first = found.groups()
    if cells != [f"{prefix}{int(first) + k}" for k in range(len(cells))]:
        return False
    if prefix or has_row_names:
        return True
    # 0,1,2,3 is also a segment, and a likely one among other small whole numbers.
    toy = any(all(to_number(cell, ".") in range(-9, 10) for cell in one.cells) for one in later)
    return not toy and (first == "0" or len(later) >= 5)


def without_padding(lines: Polylines) -> Polylines:
    """Drop the points such as (0, 0) that fill rows of one width, if they leap from the trace."""
    if len(set(lines.counts)) != 1 or lines.counts[0] < 3:
        return lines
    points = lines.vertices.reshape(len(lines.counts), -1, 2)
    filler = (points[..., 0] == points[..., 1]) & np.isin(points[..., 0], (0, -999, -9999))
    filler = np.logical_and.accumulate(filler[:, ::-1], axis=1)[:, ::-1]
    filler[:, :2] = False
    steps = np.linalg.norm(np.diff(points, axis=1), axis=2)
    leaps = (steps[:, 1:] > 3 * steps[:, :-1]) | (steps[:, 1:] == 0)
    if not (leaps & filler[:, 2:]).any():
        return lines
    value = points[filler][0, 0]
    lines = lines.noting_at(
        filler[:, -1], f"Took the last points ({value:g}, {value:g}) as padding"
    )
    return lines._replace(vertices=points[~filler], counts=(~filler).sum(axis=1))


def _together(values: Array, columns: list[int]) -> Array:
    """For x and for y, whether the two ends go together, if these columns are x0, y0, x1, y1."""
    ends = values[:, columns] - values[:, columns].mean(axis=0)
    sd = ends.std(axis=0)
    return (ends[:, :2] * ends[:, 2:]).mean(axis=0) > 0.75 * sd[:2] * sd[2:]


def _other_reading(values: Array) -> str | None:
    if _together(values, [0, 1, 2, 3]).all():
        return None
    if values.shape[1] == 6:
        fits = _together(values, [0, 1, 3, 4]).all()
        return "x0 y0 z0 x1 y1 z1: columns=[0, 1, 3, 4]" if fits else None
    if _together(values, [0, 2, 1, 3]).all():
        return "x0 x1 y0 y1: columns=[0, 2, 1, 3]"
    # The two ends of long segments need not go together, but they scatter alike.
    mean = values.mean(axis=0)
    sd = values.std(axis=0)
    alike = abs(mean[:2] - mean[2:]) + 2 * abs(sd[:2] - sd[2:]) < 0.7 * (sd[:2] + sd[2:])
    if alike.all() or _together(values, [0, 1, 2, 3]).any():
        return None
    for k, column in enumerate(values.T):
        steps = np.diff(column)
        if not (column % 1).any() and steps.min() == 0 < steps.max() and np.mean(steps == 0) > 0.4:
            x, y = [j for j in range(4) if j != k][:2]
            return f'one vertex a row: columns={{"x": {x}, "y": {y}}}, trace={k}'
    for length, angle in ((2, 3), (3, 2)):
        if sd[:2].all() and values[:, length].min() > 0 and np.abs(values[:, angle]).max() <= 360:
            return f'centres: columns={{"x": 0, "y": 1, "length": {length}, "angle": {angle}}}'
    return None


def are_polygons_in_space(rows: list[Row], decimal: str) -> bool:
    """Whether each row is a list of points x y z, and the points of each row lie in a plane."""
    sizes = np.array([len(row.cells) for row in rows])
    if (sizes % 3).any() or sizes.max() < 9:
        return False
    for row in rows:
        points = np.reshape([to_number(cell, decimal) for cell in row.cells], (-1, 3))
        if not np.isfinite(points).all():
            return False
        spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        if len(points) > 3 and not spreads[2] < 1e-3 * spreads[1]:
            return False
    return True


def checked_as_points(lines: Polylines) -> Polylines:
    """Rows without a header are read as points x y. Refuse them if the numbers say otherwise."""
    if len(lines.counts) < 4:
        return lines
    low, high = lines.vertices[:2]
    lengths = lines.lengths()
    encloses = np.all((low <= lines.vertices) & (lines.vertices <= high))
    if_right = 'If the rows are read rightly, say so with columns="nodes".'
    if encloses and lengths[0] > lengths[1:].max():
        fact = f"Line {lines.sources[0]} looks like the bounding box of the other lines."
        return lines.refusing(fact, f"If it is, delete it, and use it as the boundary. {if_right}")
    if len(lines.counts) < 6 or set(lines.counts) not in ({2}, {3}):
        return lines
    if reading := _other_reading(lines.vertices.reshape(len(lines.counts), -1)):
        fact = (
            f"There is no header, and the columns do not look like points x y, but like {reading}."
        )
        return lines.refusing(fact, if_right)
    return lines
