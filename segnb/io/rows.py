"""From the rows under a header, or from a DataFrame, to lines or points."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..checks import Array
from .cells import Cell, Row, cell_at, decimal_mark, is_formula, is_number, row_of, to_number
from .columns import Layout, not_found
from .options import Options
from .polylines import Contents, Polylines, located
from .summaries import summary_rows

if TYPE_CHECKING:
    import pandas as pd

_PADDING = {"nan", "na"}  # MATLAB and R fill short rows with these


class Body(NamedTuple):
    """The data of a table. The index of ``frame`` says where each row stands in the source."""

    frame: "pd.DataFrame"
    unit: str  # what that index numbers: "line" or "row"
    delimiter: str = ""

    def rows(self, which: Any) -> Iterator[Row]:
        """The rows that ``which`` selects, as cells."""
        import pandas as pd

        for line, *cells in self.frame.iloc[which].itertuples(name=None):
            yield row_of(line, ("" if pd.isna(cell) is True else cell for cell in cells), self.unit)


def body_of(rows: list[Row], names: Sequence[Cell], width: int, delimiter: str) -> Body:
    """The first ``width`` columns of the rows. A column without a name has its position."""
    import pandas as pd

    cells = [(row.cells + [""] * width)[:width] for row in rows]
    columns = [cell_at(names, k) or k for k in range(width)]
    frame = pd.DataFrame(cells, [row.line for row in rows], columns, dtype=object)
    return Body(frame, "line", delimiter)


def _row_error(row: Row, positions: Sequence[int], decimal: str) -> ValueError:
    """The error for a row that lacks a finite number in one of these columns."""
    if len(row.cells) <= max(positions):
        return row.error(f"a value is missing: {max(positions) + 1} columns are needed")
    k = next(k for k in positions if not math.isfinite(to_number(row.cells[k], decimal)))
    cell = str(row.cells[k])[:50]
    problem = f"holds {cell!r}, which is not a finite number" if cell else "is empty"
    if is_formula(cell):
        problem += " but a formula with no stored value; open the file in Excel and save it"
    elif is_number(cell) and math.isnan(to_number(cell, decimal)):
        problem += f' with decimal="{decimal}"'
    return row.error(f"column {k + 1} {problem}")


def _lacks_coordinates(row: Row, layout: Layout) -> bool:
    """Whether the cells for x and y are all empty, apart from a label without a digit."""
    positions = layout.positions if layout.radians is None else layout.positions[:2]
    text = [cell for k in positions if (cell := cell_at(row.cells, k)) != ""]
    return not text or (text == row.cells[:1] and not re.search(r"\d", str(text[0])))


def _numbers(body: Body, used: list[int], decimal: str | None) -> tuple[Array, str]:
    """The numbers in these columns, with NaN where a cell has none, and their decimal mark."""
    part = body.frame.iloc[:, used]
    if all(dtype.kind in "iuf" for dtype in part.dtypes):
        return part.to_numpy(float, na_value=np.nan, copy=True), "."
    cells = part.to_numpy(object).ravel()
    lines = part.index.repeat(len(used))
    decimal = decimal or decimal_mark(zip(lines, cells, strict=True), body.delimiter, body.unit)
    if decimal == ".":
        with suppress(ValueError, TypeError):  # most tables have only plain numbers
            return cells.astype(float).reshape(part.shape), decimal
    return np.reshape([to_number(cell, decimal) for cell in cells], part.shape), decimal


def read_columns(body: Body, layout: Layout, options: Options) -> Contents:
    """One segment, or one point, for each row that has coordinates and is no summary."""
    used = [*layout.positions, *layout.heights]
    if max(used) >= body.frame.shape[1]:
        raise not_found(list(body.frame), options)
    values, decimal = _numbers(body, used, options.decimal)
    values[np.isinf(values)] = np.nan
    coordinates = values[:, : len(layout.positions)]
    is_broken = np.isnan(coordinates).any(axis=1)
    is_blank = np.zeros(len(values), bool)
    is_blank[is_broken] = [_lacks_coordinates(row, layout) for row in body.rows(is_broken)]
    is_summary = np.zeros_like(is_blank)
    filled = np.flatnonzero(~is_blank)
    is_summary[filled] = summary_rows(coordinates[filled], lambda k: _stands_out(body, filled[k]))
    kept = ~is_blank & ~is_summary
    for row in body.rows(kept & is_broken):
        raise _row_error(row, layout.positions, decimal)
    if layout.radians is not None:
        for row in body.rows(kept & (values[:, 2] < 0)):
            raise row.error("the length is negative")
    sources = body.frame.index.to_numpy()
    lines = layout.polylines(values[kept], sources[kept], body.unit).noting(
        *located("Left out {} row(s) that have no coordinates", body.unit, sources[is_blank]),
        *located(
            "Left out {} row(s) whose numbers are statistics of the others",
            body.unit,
            sources[is_summary],
        ),
    )

    def other_columns() -> "pd.DataFrame":
        frame = body.frame[kept].astype(object)
        frame.iloc[:, used] = ""
        return frame

    return Contents(lines, other_columns, has_rounded_ends=layout.radians is not None)


def _stands_out(body: Body, k: int) -> bool:
    """Whether most rows contain the same words, or none, and row k contains others."""

    def words(row: Row) -> str:
        return " ".join(re.findall(r"[^\W\d]{2,}", " ".join(map(str, row.cells))))

    usual = Counter(map(words, body.rows(slice(50))))
    [own] = map(words, body.rows([k]))
    return bool(own) and usual[own] < usual.total() / 2 < max(usual.values())


def read_nodes(rows: list[Row], delimiter: str, decimal: str | None) -> Polylines:
    """One polyline in each row, as pairs x y."""
    decimal = decimal or decimal_mark(((r.line, c) for r in rows for c in r.cells), delimiter)
    values = []
    counts = []
    for row in rows:
        used = len(row.cells)
        while used > 4 and {str(c).lower() for c in row.cells[used - 2 : used]} <= _PADDING:
            used -= 2
        if used < 4 or used % 2:
            cure = _cure_for_rows({len(one.cells) for one in rows})
            raise row.error(f"there are {used} values, where two or more x y pairs belong. {cure}")
        numbers = [to_number(cell, decimal) for cell in row.cells[:used]]
        if not all(map(math.isfinite, numbers)):
            raise _row_error(row, range(used), decimal)
        values += numbers
        counts.append(used // 2)
    sources = np.array([row.line for row in rows])
    return Polylines(np.reshape(values, (-1, 2)), np.array(counts), sources, "line")


def _cure_for_rows(widths: set[int]) -> str:
    """Advice that works for rows of these widths, which are not all lists of x y pairs."""
    positions = "pass the positions from 0, as in"
    if min(widths) > 3:
        return f"If four columns hold the ends, {positions} columns=[0, 1, 2, 3]"
    if widths == {3}:
        return (
            f"If a row is a vertex, and a column names its trace, {positions} columns=[1, 2], "
            "trace=0. If blank lines part the traces, write > on each blank line"
        )
    return (
        "The rows differ in their form. Save the map with one vertex in each row, and with a "
        "header that names the columns x and y and a column for the trace"
    )
