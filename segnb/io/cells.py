"""From a text or Excel file to rows of cells, and from cells to numbers."""

import csv
import io
import math
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache, partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

MOST_BYTES = 256 * 2**20

CURVES = "CIRCULARSTRING|COMPOUNDCURVE|MULTICURVE"
_SHAPES = r"(?:MULTI)?(?:LINESTRING|POLYGON(?=[ ZM]*\( ?\())"
WKT = re.compile(rf"\b(?:{_SHAPES}|{CURVES})\s?[ZM]{{0,2}}\s?(?:\(|EMPTY)", re.I)
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]  # the likeliest first
_GROUP = "[ \u00a0\u202f'’]"
_EXPONENT = r"(?:[eE][+-]?\d+)?"
# A number with the given decimal mark, whose thousands may be grouped.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:{_GROUP}|[{other}])\d{{3}})+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+){_EXPONENT}",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_ANY_NUMBER = re.compile("|".join(pattern.pattern for pattern in _NUMBER.values()), re.ASCII)
_STRIP = {mark: re.compile(rf"{_GROUP}|[{other}]") for mark, other in (".,", ",.")}

Cell = str | float


class Row(NamedTuple):
    """A row that is not blank: its line number, and its cells without the blank ones at the end."""

    line: int
    cells: list[Cell]
    width: int  # the number of cells, blank ones included
    unit: str = "line"

    def error(self, problem: str) -> ValueError:
        shown = " | ".join(map(str, self.cells[:12]))[:200] + (" …" if len(self.cells) > 12 else "")
        return ValueError(f"{self.unit.title()} {self.line}: {problem}. It reads: {shown}")


def cell_at(cells: Sequence[Any], k: int) -> Cell:
    return cells[k] if k < len(cells) else ""


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or (len(cell) < 400 and bool(_ANY_NUMBER.fullmatch(cell)))


def to_number(cell: object, decimal: str) -> float:
    """The cell's value, or NaN."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, Real | Decimal) else math.nan
    if len(cell) >= 400 or not _NUMBER[decimal].fullmatch(cell := cell.strip()):
        return math.nan
    return float(_STRIP[decimal].sub("", cell).replace(",", "."))


def decimal_mark(cells: Iterable[tuple[int, Cell]], delimiter: str, unit: str = "line") -> str:
    """Tell the decimal mark from the first cells that only one mark can explain.

    Each cell comes with the number of its line.
    """
    votes: Counter[str] = Counter()
    ambiguous: dict[str, tuple[int, str]] = {}  # for each mark, the first cell like 1,234
    has_hundreds = False
    for line, cell in cells:
        if isinstance(cell, str) and is_number(cell):
            fitting = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if votes.total() == 100:
                    break
            elif "," in cell or "." in cell:
                ambiguous.setdefault("," if "," in cell else ".", (line, cell))
            else:
                has_hundreds |= len(cell) == 3
    if votes:
        return max(votes, key=votes.__getitem__)
    # Only cells like 1,234 are left. Semicolons go with decimal commas, and 1.250 beside 980 may
    # then be in thousands. Elsewhere it is the comma that could be either.
    mark = "." if delimiter == ";" else ","
    if mark in ambiguous and (mark == "," or has_hundreds):
        line, cell = ambiguous[mark]
        raise ValueError(
            f"{unit.title()} {line}: the mark in {cell!r} may be for decimals or for thousands. "
            'Pass decimal="," or decimal=".".'
        )
    return "," if "," in ambiguous else "."


def row_of(line: int, cells: Iterable[object], unit: str = "line") -> Row:
    def clean(cell: object) -> Cell:
        if isinstance(cell, (int, float)) and not isinstance(cell, bool):
            return cell
        return "" if cell is None else str(cell).strip().strip("\u200b\ufeff").replace("−", "-")

    cleaned = [clean(cell) for cell in cells]
    width = len(cleaned)
    while cleaned and cleaned[-1] == "":
        cleaned.pop()
    return Row(line, cleaned, width, unit)


def _decode(data: bytes, encoding: str | None) -> str:
    from charset_normalizer import from_bytes

    try:
        if encoding is None:
            fitting = from_bytes(data, cp_isolation=_ENCODINGS, threshold=10)
            text: Any = min(fitting, key=lambda one: _ENCODINGS.index(one.encoding), default=None)
        else:
            text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"The file is not {encoding} text ({error}). Pass encoding=.") from None
    if text is None or "\0" in (text := str(text).rstrip("\0\x1a")):
        raise ValueError(
            "This is not a text file, nor a GIS layer. Save it as CSV or GeoPackage. If it is "
            'text, pass its encoding, such as encoding="utf-16-le".'
        )
    return text


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            row = row_of(line, cells)
            # A quote that is never closed would swallow the rows after it without a trace.
            if reader.line_num > line and any(_holds_rows(c, delimiter) for c in cells):
                raise row.error("a quotation mark is not closed")
            if row.cells:
                yield row
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"Line {line}: a quotation mark is not closed ({error}).") from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    later = cell.splitlines()[1:]
    return any(sum(is_number(c.strip()) for c in line.split(delimiter)) >= 4 for line in later)


class Table(NamedTuple):
    """The rows of a text file or a worksheet."""

    rows: list[Row]
    delimiter: str = ""
    head: Sequence[str] = ()  # the first lines of a text file, as they are written


def read_rows(path: Path, encoding: str | None, sheet: str | int | None) -> Table:
    if zipfile.is_zipfile(path):
        return Table(_sheet(path, sheet))
    lines = io.StringIO(_decode(path.read_bytes(), encoding), newline=None).readlines()
    head = [line[:5000] for line in lines[:300]]
    delimiter = _delimiter(head)
    return Table(list(_split(lines, delimiter)), delimiter, head)


def _delimiter(head: list[str]) -> str:
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', head[0] if head else ""):
        return stated[1]
    if first := next((k + 1 for k, line in enumerate(head) if WKT.search(line)), 0):
        csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
        names = head[first - 2] if first > 1 else head[0].partition("(")[0]
        return max("\t;,|", key=names.count)  # the numbers inside WKT would mislead
    if any(line.lstrip().startswith("<svg") or "w3.org/2000/svg" in line for line in head):
        raise ValueError(
            "An SVG drawing has no map coordinates, and is not read. Open it in Inkscape, save it "
            "as DXF, and read that."
        )
    return max("\t;,| ", key=partial(_score, head))


def _score(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many lines this delimiter cuts into at least four numbers, and into at least two."""
    rows = (line.split(None if delimiter == " " else delimiter) for line in lines)
    counts = [sum(is_number(c.strip('" \t\n\u00a0').lstrip("−")) for c in row) for row in rows]
    return sum(count >= 4 for count in counts), sum(count >= 2 for count in counts)


def _values(page: Any, formulas: Callable[[], Any]) -> list[list[Any]]:
    """The values of a worksheet. A formula that was never calculated stands as its text."""
    from openpyxl.cell.read_only import EMPTY_CELL

    page.reset_dimensions()  # some programs state the size wrongly
    rows = []
    blanks = []
    for i, cells in enumerate(page.rows):
        rows.append([cell.value for cell in cells])
        for j, cell in enumerate(cells):
            if cell.value is None and cell.data_type == "n" and cell is not EMPTY_CELL:
                blanks.append((i, j))
    if blanks:
        written = formulas()[page.title]
        written.reset_dimensions()
        texts = list(written.values)
        for i, j in blanks:
            rows[i][j] = getattr(texts[i][j], "text", texts[i][j])  # an array formula has .text
    return rows


def is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("=")


def _sheet(path: Path, sheet: str | int | None) -> list[Row]:
    import openpyxl

    sheets = {}
    with path.open("rb") as file:
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            formulas = cache(lambda: openpyxl.load_workbook(file, read_only=True))
            for k, page in enumerate(book.worksheets):
                if sheet in (None, k, page.title):
                    rows = (row_of(*pair) for pair in enumerate(_values(page, formulas), start=1))
                    sheets[page.title] = [row for row in rows if row.cells]
        except Exception as error:  # openpyxl has no error class of its own for a damaged file
            raise ValueError(f"This is not a readable xlsx workbook ({error}).") from error
    tables = [name for name, rows in sheets.items() if any(_values_in(row) > 1 for row in rows)]
    if len(tables) > 1 or not sheets:
        raise ValueError(f"Choose a sheet with layer=, from {tables or book.sheetnames}.")
    return sheets[tables[0]] if tables else []


def _values_in(row: Row) -> int:
    return sum(is_number(cell) or is_formula(cell) for cell in row.cells)
