"""What the package tells its user. A step returns notes, and only a public function warns."""

import functools
import inspect
import os
import textwrap
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import pandas as pd

# Section B.10 explains each kind. A "remark" only says what was done, and is no reason for doubt.
Kind = Literal[
    "attraction", "boundary", "branch", "checks", "choices", "dense", "empty space", "frames",
    "integration", "junctions", "left out", "lines", "long segments", "median",
    "model", "parallel", "parts", "reading", "remark", "sets", "settings", "short traces",
    "simulations", "size", "snap", "split", "tail", "weights", "window",
]  # fmt: skip


class Note(str):
    """A message that also has a ``kind``, so that no code needs to search its text.

    The text consists of a ``fact``, which is true for every reader, and a cure that names the
    functions and arguments of the package. A report keeps the fact, and words the cure in its own
    settings. ``advice`` maps each argument that the cure changes to its new value.
    """

    kind: Kind
    fact: str
    advice: dict[str, Any]

    def __new__(cls, fact: str, kind: Kind = "reading", cure: str = "", **advice: Any) -> "Note":
        assert kind in get_args(Kind)
        note = super().__new__(cls, f"{fact} {cure}".strip())
        note.kind = kind
        note.fact = fact
        note.advice = advice
        return note


def note_of(error: Exception) -> Note:
    """The note with which an error was raised, or else its message as a note."""
    message = error.args[0]
    return message if isinstance(message, Note) else Note(message)


def other_model(many_junctions: bool) -> Note:
    """Which model suits a map, if many of its traces end on others, or if few do."""
    if many_junctions:
        fact = "Many traces end on others, so the model for growing fractures suits this map."
        return Note(fact, "model", "Use fit_growth, on the traces as read_network gives them.")
    fact = "Few traces end on others, so the model for segments that cross suits this map."
    return Note(fact, "model", "Use the function fit.")


def well_outside(choice: str, moved: Iterable[tuple[str, float]]) -> str:
    """The fact that, under another choice, these estimates leave their intervals."""
    changes = ", ".join(f"{name} is {value:.3g}" for name, value in moved)
    return f"{choice.capitalize()}, {changes}: well outside the interval."


def printed(title: str, table: "pd.DataFrame", digits: int, paragraphs: Iterable[str]) -> str:
    """A printed fit. Its table has the columns estimate, low and high, and perhaps others."""
    rounded = f"{{:.{digits}g}}".format
    shown = table.drop(columns="high").rename(columns={"low": "95% interval"})
    shown["estimate"] = table["estimate"].map(rounded)
    shown["95% interval"] = [
        " to ".join(map(rounded, row)) for row in table[["low", "high"]].values
    ]
    widths = {name: len(name) + 2 for name in shown} | {"95% interval": 22}
    rows = [shown.to_string(col_space=widths, float_format="{:.3g}".format)] if len(shown) else []
    return "\n".join([title, *rows, *(textwrap.fill(text, 88) for text in paragraphs)])


def warn_user(*messages: str) -> None:
    """Give each message as a warning, and point at the line outside segnb that made the call."""
    package = os.path.dirname(__file__) + os.sep
    skipped = package, functools.__file__  # a cached property is called from functools
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(skipped):
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, stacklevel=level)


def warn_if_degrees(name: str, angles: ArrayLike) -> None:
    """Any angle is legal, but one of several turns is most likely in degrees."""
    if (largest := np.abs(angles).max(initial=0)) > 20:
        warn_user(f"{name} reaches {largest:.4g}, and is taken as radians. Is it in degrees?")
