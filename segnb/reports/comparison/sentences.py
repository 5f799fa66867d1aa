"""The conclusions of a comparison."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..definitions import is_a_length
from ..wording import listed, number
from .differences import QUANTITIES, Groups, rows_of, shapes_differ

if TYPE_CHECKING:
    import pandas as pd

MOST_LISTED = 4


def _some(items: Sequence[str], rest: str) -> str:
    """The first few items, and the number of the others."""
    if len(items) <= MOST_LISTED:
        return listed(items)
    return listed([*items[: MOST_LISTED - 1], rest.format(len(items) - MOST_LISTED + 1)])


def _names(names: Sequence[str]) -> str:
    return _some([f'"{name}"' for name in names], "{} more")


def design(groups: Groups) -> str:
    first, *others = groups
    if len(groups[first]) == 1:
        return (
            f'We compare {_names(others)} with "{first}". Each interval comes from the intervals '
            "of two maps, so it is for these maps, and not for others of their kind."
        )
    sizes = [f'"{name}" ({len(groups[name])} maps)' for name in groups]
    return (
        f"We compare {_some(sizes[1:], '{} more groups')} with {sizes[0]}. Each map counts once, "
        "and the maps must be independent, which the frames of one film are not."
    )


def _change(name: str, row: Any, unit: str) -> str:
    low, high = sorted([abs(row["low"]), abs(row["high"])])
    return (
        f"{number(abs(row['value']))}{unit} {'higher' if row['value'] > 0 else 'lower'} in "
        f'"{name}" (95% interval {number(low)} to {number(high)})'
    )


def findings(differences: "pd.DataFrame", unit: str) -> list[str]:
    """A sentence for each quantity that differs clearly, and one for the other quantities."""
    judged = differences.dropna()
    sentences = []
    unclear = []
    for quantity, rows in judged.groupby(level="quantity", sort=False):
        clear = rows[(rows["low"] > 0) | (rows["high"] < 0)]
        own_unit = unit if is_a_length(quantity) else ""
        changes = [_change(name, row, own_unit) for (name, _), row in clear.iterrows()]
        words = QUANTITIES[quantity]
        if changes:
            changed = _some(changes, "clearly different in {} more")
            sentences.append(f"{words[0].upper()}{words[1:]} is {changed}.")
        else:
            unclear.append(words)
    if sentences:
        sentences.append(
            f"We looked at {len(judged)} intervals, and up to one in twenty excludes 0 by chance."
        )
    if unclear:
        sentences.append(
            f"No interval shows a clear difference in {listed(unclear, 'or')}, although a small "
            "difference can be missed."
        )
    return sentences


def withheld(groups: Groups, differences: "pd.DataFrame") -> list[str]:
    """Which maps have no value, and which differences are therefore not given."""
    first, *others = groups
    sentences = []
    if unlike := [name for name in others if shapes_differ(groups, name)]:
        sentences.append(
            f"The differences of the corrected values are withheld for {_names(unlike)}, because "
            f'long segments do not have the same room there as in "{first}". That also affects the '
            "observed values."
        )
    by_counts: dict[tuple[str, str], list[str]] = {}
    for quantity, rows in differences.groupby(level="quantity", sort=False):
        lacking = {name: np.isnan(rows_of(groups[name], quantity)[:, 0]).sum() for name in groups}
        maps = _names([name for name in groups if lacking[name]])
        if len(groups[first]) > 1:
            counts = [f'{count} of "{name}"' for name, count in lacking.items() if count]
            maps = f"some maps ({_some(counts, 'some of {} more groups')})"
        if any(lacking.values()):
            result = "The difference rests on the other maps."
            if rows["value"].isna().any():
                result = "An empty row below is a difference that is withheld."
            by_counts.setdefault((maps, result), []).append(QUANTITIES[quantity])
    return sentences + [
        f"For {maps}, there is no value of {listed(words, 'or')}. {result}"
        for (maps, result), words in by_counts.items()
    ]


def doubts(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    return [f"Before you quote these results, read the reasons for doubt of {_names(names)}."]
