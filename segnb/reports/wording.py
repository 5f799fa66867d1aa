"""Numbers and advice, in the words of someone who has only the settings of a template."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..notes import Kind, Note

Estimate = tuple[float, float, float]  # a value, and the limits of its 95% interval
WITHHELD = np.nan, np.nan, np.nan
HOW_TO_SET_AN_OPTION = (
    "If a message names an option, put that option into the setting options. For example, "
    'trace="fid" is written as options = {"trace": "fid"}.'
)
_GIVE_THE_BOUNDARY = "give the outline of the mapped area as boundary."
# What to do about each kind of note, unless the note advises a value
_CURES: dict[Kind, str] = {
    "boundary": f"To correct this, {_GIVE_THE_BOUNDARY}",
    "empty space": f"If that part was not mapped, {_GIVE_THE_BOUNDARY}",
    "model": "So use the other template.",
    "parallel": "If the other sets are in other files, give a list of all the files as path.",
    "split": 'If a column says which lines form one trace, set options = {"trace": "its name"}.',
}


def number(value: float) -> str:
    """Three significant digits, without an exponent unless the number is extreme."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e9 else f"{rounded:g}"


def as_text(table: Any) -> str:
    """A table with whole numbers in full, other numbers to three digits, and blanks for NaN."""

    def entry(value: float) -> str:
        return f"{value:,.0f}" if value.is_integer() and abs(value) < 1e9 else number(value)

    return table.to_string(float_format=entry, na_rep="", line_width=100)


def listed(items: Sequence[str], word: str = "and") -> str:
    """The items as a phrase, such as "a, b and c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {word} {items[-1]}"


def with_interval(row: Any, unit: str = "") -> str:
    """A row of a report's table."""
    limits = f"95% interval {number(row['low'])} to {number(row['high'])}"
    if row["low"] == -np.inf:
        limits = f"95% upper limit {number(row['high'])}"
    if not np.isfinite(row["high"]):
        limits = "with no finite interval"
    return f"{number(row['value'])}{unit} ({limits})"


def typed(advice: dict[str, Any], options: dict[str, Any]) -> str:
    """The line of a template that follows the advice, and keeps the reader's own options."""
    [(name, value)] = advice.items()
    if name in ("shortest", "sets", "contained"):
        return f"{name} = {value!r}"
    entries = [f"{_literal(key)}: {_literal(value)}" for key, value in (options | advice).items()]
    return f"options = {{{', '.join(entries)}}}"


def _literal(value: object) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def as_doubt(note: Note, options: dict[str, Any]) -> Note:
    """A finding or a caution, with its cure in the settings of a template."""
    if note.kind == "reading":  # its cure names an option
        return note
    cure = _CURES.get(note.kind, "")
    if note.advice:
        cure = f"Try {typed(note.advice, options)}."
    return Note(note.fact, note.kind, cure, **note.advice)


def doubts_of(notes: Sequence[Note], options: dict[str, Any]) -> list[Note]:
    return [as_doubt(note, options) for note in notes if note.kind != "remark"]


def next_step(doubts: Sequence[Note], checked: str) -> str:
    """The last of the conclusions. ``checked`` says how the model was tested."""
    if not doubts:
        return checked
    reasons = "the reason" if len(doubts) == 1 else f"the {len(doubts)} reasons"
    return f"{checked} Before you report these results, read {reasons} for doubt under the table."
