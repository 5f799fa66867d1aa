"""Where the header and the data of a table are, and which form the data have."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import compress, pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..checks import FitError
from ..notes import Note
from . import gis, odd_rows
from .cells import WKT, Cell, Row, Table, cell_at, is_formula, is_number, to_number
from .columns import (
    ENDS,
    Layout,
    as_points,
    by_position,
    is_row_of_units,
    layout_of,
    not_found,
    refuse_angles,
)
from .odd_rows import is_comment
from .options import Options
from .polylines import Contents, located
from .rows import Body, body_of, read_columns, read_nodes

if TYPE_CHECKING:
    import pandas as pd

_SAMPLE = 200  # the rows from which the form of a table is judged
_WKT_NAME = re.compile(r"\w*(wkt|geom|geometry|shape)", re.IGNORECASE)


def read_table(table: Table, suffix: str, options: Options) -> Contents:
    """Read a table with a header or without, a FracPaQ node file or a FilamentSensor export."""
    if any(str(row.cells[0]).lower() == "%filaments" for row in table.rows[:_SAMPLE]):
        return _read_filaments(table, options)
    marked = odd_rows.commented_out(table.rows, options.trace is not None)
    left_out = set(marked)
    table = table._replace(rows=[row for row in table.rows if row.line not in left_out])
    contents = _read_rows(table, suffix, options)
    fact = "Left out {} row(s) that are marked as comments. If one is data, remove its mark"
    return contents.noting(*located(fact, "line", marked))


def _read_rows(table: Table, suffix: str, options: Options) -> Contents:
    """Find the header, if any, below whatever title there is, and read the rows under it."""
    head = table.rows[:_SAMPLE]
    labelled = options.trace is not None

    def rows_from(k: int, header: Sequence[Cell] = ()) -> list[Row]:
        later = table.rows[k:]
        return [row for row in later if not is_comment(row, labelled) and row.cells != header]

    start = _first_data(head)
    wkt = next((k for k, row in enumerate(head) if WKT.search(str(row.cells))), None)
    marks = [k for k, row in enumerate(head) if str(row.cells[0]).startswith(">")]
    if marks and not labelled and any(_is_data(row) and len(row.cells) < 4 for row in head):
        return _read_blocks(rows_from(min(start, marks[0])), table.delimiter, options)
    # A title may hold a few numbers, but further down they are data.
    for k, row in enumerate([] if by_position(options) else head[: start + 7]):
        below = [cell for one in head[k + 1 : k + 2] for cell in one.cells]
        units = below if is_row_of_units(below) else []
        layout = None if _is_data(row) else layout_of(row.cells, options, units)
        # The words x and y may also stand in a title, or beside a column of WKT.
        if layout and (len(layout.positions) == 4 or (wkt is None and k >= start - 2)):
            rows = rows_from(k + 2 if units else k + 1, row.cells)
            return _read_named(table, rows, layout, row, options)
    if wkt is not None and not by_position(options):
        top = _wkt_header(head, wkt)
        names = head[top].cells if top < wkt else []
        rows = rows_from(min(top + 1, wkt), names)
        return _read_wkt(body_of(rows, names, _widest(rows), table.delimiter))
    for k in range(max(start - 1, 0), min(start + 1, len(head))):
        if odd_rows.is_numbered_header(head[k], head[k + 1 :]):
            rows = rows_from(k + 1)
            named = head[k].cells[0] == "" or _has_row_names(table, head[k], head[k + 1 :])
            if named and len(head[-1].cells) == 5 and options.columns is None:
                return _read_named(table, rows, Layout((1, 2, 3, 4)), Row(0, [], 5), options)
            contents = _read_unnamed(rows, [], table.delimiter, suffix, options)
            if head[k].cells[0] != "1":
                return contents
            return contents.noting(Note(f"Line {head[k].line} is taken as a numbered header."))
    return _read_unnamed(rows_from(start), head[:start], table.delimiter, suffix, options)


def _widest(rows: list[Row]) -> int:
    return max(len(row.cells) for row in rows[:_SAMPLE])


def _is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    numbers = sum(is_number(cell) or is_formula(cell) for cell in filled)
    return not is_comment(row) and (numbers >= 3 or (is_number(filled[0]) and numbers >= 2))


def _first_data(head: list[Row]) -> int:
    """Where the data start. A row with a label and two numbers is data if it is like the next."""
    shapes = [list(map(is_number, row.cells[1:])) for row in head]
    pair = next((k for k, shape in enumerate(shapes) if sum(shape) >= 2), len(head))
    start = next((k for k, row in enumerate(head) if _is_data(row)), pair)
    while 0 < start < len(head) and sum(shapes[start]) >= 2 and shapes[start - 1] == shapes[start]:
        start -= 1
    # A first corner with one broken number must not pass for a title.
    for row in reversed(head[:start]):
        if not (len(row.cells) == len(head[-1].cells) == 2 and any(map(is_number, row.cells))):
            break
        start -= 1
    return start


def _is_spelt_as_stored(rows: list[Row]) -> bool:
    """Whether the numbers are spelt as write_segments spells them, to the last digit."""
    cells = [cell for row in rows[:_SAMPLE] for cell in row.cells]
    exact = all(not isinstance(c, str) or repr(to_number(c, ".")) == c for c in cells)
    return exact and all(len(row.cells) == 4 for row in rows)


def _read_named(
    table: Table, rows: list[Row], layout: Layout, header: Row, options: Options
) -> Contents:
    names = header.cells
    width = header.width
    if _has_row_names(table, header, rows[:_SAMPLE]):
        positions = [k + 1 for k in layout.positions]
        layout = layout._replace(positions=positions, heights=[k + 1 for k in layout.heights])
        names = ["", *names]
        width += 1
    for row in rows:
        if len(row.cells) > width:
            raise row.error(f"there are {len(row.cells)} values, but the header names {width}")
    contents = read_columns(body_of(rows, names, width, table.delimiter), layout, options)
    return contents.with_lines(is_stored=names == list(ENDS) and _is_spelt_as_stored(rows))


def _read_unnamed(
    rows: list[Row], title: list[Row], delimiter: str, suffix: str, options: Options
) -> Contents:
    """Columns go by their position, or else are points x y."""
    if not rows:
        raise FitError("There are no segments in it: it is empty, or has no rows of numbers.")
    above = title[-1].cells if title else []
    body = partial(body_of, rows, above, _widest(rows), delimiter)
    if by_position(options) and (layout := layout_of(above, options)):
        return read_columns(body(), layout, options)
    if options.columns != "nodes":
        titles = [row.cells for row in title if len(row.cells) >= 3]
        if delimiter == " " or (above and is_comment(title[-1])):  # prose has words too
            titles = [cells for cells in titles if len(cells) == len(rows[0].cells)]
        if titles or options.columns not in (None, "pairs"):
            raise not_found(titles[-1] if titles else above, options)
        node_file = suffix == ".txt" and delimiter in ("\t", " ")
        decimal = options.decimal or ("," if delimiter == ";" else ".")
        _check_nodes(rows[:_SAMPLE], node_file, decimal)
    refuse_angles(options)
    if {len(row.cells) for row in rows} in ({2}, {4}):
        layout = as_points(above) if _widest(rows) == 2 else Layout(range(4))
        contents = read_columns(body(), layout, options)
    else:
        lines = odd_rows.without_padding(read_nodes(rows, delimiter, options.decimal))
        contents = Contents(lines, lambda: body().frame)
    is_stored = suffix == ".txt" and delimiter == "\t" and _is_spelt_as_stored(rows)
    if is_stored or options.columns or _widest(rows) == 2:
        return contents.with_lines(is_stored=is_stored)
    return contents._replace(lines=odd_rows.checked_as_points(contents.lines))


def _read_blocks(rows: list[Row], delimiter: str, options: Options) -> Contents:
    """GMT's form: a vertex a row, and a row that starts with > before each trace."""
    is_mark = np.array([str(row.cells[0]).startswith(">") for row in rows])
    body = body_of(list(compress(rows, ~is_mark)), [], 2, delimiter)
    body.frame["block"] = is_mark.cumsum()[~is_mark]
    contents = read_columns(body, Layout((0, 1)), options)
    return contents.with_lines(labels=contents.table()["block"].to_numpy())


def _read_wkt(body: Body) -> Contents:
    frame = body.frame
    found = [
        k
        for k, (_, column) in enumerate(frame.head(_SAMPLE).items())
        if any(WKT.search(str(cell)) for cell in column)
    ]
    if len(found) != 1:
        raise ValueError(f"Keep one column of WKT lines, among {list(frame.columns)[:20]}.")
    shapes, crs = gis.from_wkt(frame.iloc[:, found[0]], body.unit)
    return gis.geometries(shapes, lambda: frame, frame.index.to_numpy(), body.unit, crs)


def _counts_up(sample: list[Row]) -> bool:
    """Whether the first column numbers the rows."""
    firsts = [to_number(row.cells[0], ".") for row in sample]
    return firsts[0] in (0, 1) and bool((np.diff(firsts) == 1).all())


def _are_numbered_vertices(sample: list[Row]) -> bool:
    """Whether the first column names a trace, and the second counts its vertices."""
    pairs = [(a.cells, b.cells) for a, b in pairwise(sample) if a.cells[0] == b.cells[0]]
    steps = {to_number(b[1], ".") - to_number(a[1], ".") for a, b in pairs}
    return len(pairs) >= max(len(sample) / 2, 2) and steps == {1}


def _check_nodes(sample: list[Row], node_file: bool, decimal: str) -> None:
    """Without a header, four columns are end points and uneven rows are polylines. No more."""
    widths = [len(row.cells) for row in sample]
    if min(widths) > 4 and _are_numbered_vertices(sample):
        raise sample[0].error(
            "there is no header, and the rows look like numbered vertices of traces. If they are, "
            'pass columns=[2, 3], trace=0. For one polyline a row, pass columns="nodes"'
        )
    numbered = len(sample) > 2 and _counts_up(sample)
    labelled = numbered or not is_number(sample[0].cells[0])
    likely = [1, 2, 3, 4] if labelled else [0, 1, 2, 3]
    if min(widths) > 4 and (numbered or (len(set(widths)) == 1 and not node_file)):
        raise sample[0].error(
            f"there is no header to say what the {widths[0]} columns are; pass the ends' positions "
            f"from 0, as in columns={likely}, or "
            f'columns="nodes" for one polyline a row'
        )
    if odd_rows.are_polygons_in_space(sample, decimal):
        raise sample[0].error(
            "there is no header, and the rows look like polygons in space, as points x y z. segnb "
            'reads only traces in a plane. If the rows are such traces, pass columns="nodes"'
        )
    usual = max(set(widths), key=widths.count)
    if not node_file and usual == 4 and widths.count(4) == len(widths) - 1 > 1:
        odd = next(row for row in sample if len(row.cells) != 4)
        raise odd.error('the other rows have 4 values; if it is a polyline, pass columns="nodes"')


def _read_filaments(table: Table, options: Options) -> Contents:
    rows = []
    inside = False
    for row in table.rows:
        first = str(row.cells[0]).lower()
        if first.startswith("#time"):
            raise row.error("this export holds several times of a film; export a single image")
        if first.startswith("%"):
            inside = first == "%filaments"
        elif inside:
            rows.append(row)
    header = rows[0] if rows else Row(0, [], 0)
    layout = layout_of(header.cells, Options(angle_unit="degrees", angle_from="image"))
    if layout is None:
        raise ValueError(
            "The %filaments section lacks its header, #center_x,center_y,length,angle."
        )
    rows = [row for row in rows if not is_comment(row)]
    return _read_named(table, rows, layout, header, options)


def _has_row_names(table: Table, header: Row, sample: list[Row]) -> bool:
    """R gives each row a name, which has no heading. Usually it is quoted, or the row's number."""
    if not sample or any(len(row.cells) != header.width + 1 for row in sample):
        return False
    line = str(cell_at(table.head, sample[0].line - 1))
    quotes_only_name = line.startswith('"') and any(map(is_number, line.split(table.delimiter)))
    return _counts_up(sample) or not is_number(sample[0].cells[0]) or quotes_only_name


def _wkt_header(head: list[Row], first: int) -> int:
    """The first row as wide as the data, since a later one may be data that is broken.

    A spreadsheet pads a title to that width too. So a lone cell gives way to a row of names. In a
    table of one column every row is a lone cell, and only its usual name shows the header.
    """
    if len(head[first].cells) == 1:
        for k in range(first):
            if _WKT_NAME.fullmatch(str(head[k].cells[0])):
                return k
    wide = [k for k in range(first) if head[k].width >= head[first].width]
    filled = [k for k in wide if len(head[k].cells) > 1]
    if filled and not any(map(is_number, head[filled[0]].cells)):
        return filled[0]
    return wide[0] if wide else first


def read_frame(frame: "pd.DataFrame", options: Options) -> Contents:
    """A pandas DataFrame. Unnamed columns count as the ends of segments, and two as points."""
    names = list(frame.columns)
    body = Body(frame, "row")
    layout = layout_of(ENDS if names == [0, 1, 2, 3] else names, options)
    has_segments = layout is not None and len(layout.positions) == 4
    if not has_segments and WKT.search(str(frame.head().to_numpy().tolist())):
        return _read_wkt(body)
    if layout is None and len(names) != 2:
        raise not_found(names, options)
    return read_columns(body, layout or as_points(names), options)
