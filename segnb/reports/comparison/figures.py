"""The figures of a comparison. Each function fills an empty Matplotlib figure."""

from typing import TYPE_CHECKING, Any

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ... import plots
from ..definitions import is_a_length
from .differences import Groups, rows_of, shapes_differ

if TYPE_CHECKING:
    import pandas as pd

_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}  # for the reader's names


def _colours(groups: Groups) -> list[Any]:
    return sns.color_palette("colorblind" if len(groups) <= 10 else "husl", len(groups))


def _legend(figure: Figure, groups: Groups, **style: Any) -> None:
    if len(groups) > 30:  # their colours cannot be told apart
        return
    handles = [Line2D([], [], color=colour, **style) for colour in _colours(groups)]
    legend = figure.legend(
        handles, ["name"] * len(groups), loc="outside right upper", ncols=len(groups) // 16 + 1
    )
    for text, name in zip(legend.texts, groups, strict=True):  # a legend would hide "_name"
        text.set(text=name, **_AS_TYPED)


def values_and_differences(
    figure: Figure, groups: Groups, differences: "pd.DataFrame", quantities: list[str], unit: str
) -> None:
    """Every map's value beside the difference of the groups, as Ho et al. (2019) recommend."""
    figure.set_size_inches(8, min(len(quantities) * (0.85 + 0.22 * len(groups)) + 0.4, 40))
    axes = figure.subplots(len(quantities), 2, squeeze=False, sharey=True, width_ratios=[3, 2])
    for (left, right), quantity in zip(axes, quantities, strict=True):
        for k, (entries, colour) in enumerate(zip(groups.values(), _colours(groups), strict=True)):
            values, lows, highs = rows_of(entries, quantity).T
            heights = k + np.linspace(-0.3, 0.3, len(entries) + 2)[1:-1]
            left.plot(values, heights, "o", color=colour, markersize=4)
            if len(entries) == 1:
                left.hlines(k, lows, highs, color=colour)
        rows = differences.xs(quantity, level="quantity")
        places = np.arange(1, len(groups))
        right.locator_params(axis="x", nbins=4)
        right.axvline(0, color="0.6", linewidth=1)
        right.plot(rows["value"], places, "o", color=plots.TRUTH, markersize=4)
        right.hlines(places, rows["low"], rows["high"], color=plots.TRUTH)
        for place in places[rows["value"].isna()]:
            right.text(0.02, place, "withheld", va="center", transform=right.get_yaxis_transform())
        left.set_xlabel(quantity + (f" ({unit.strip()})" if unit and is_a_length(quantity) else ""))
        left.set_yticks(range(len(groups)), list(groups), **_AS_TYPED)
        left.set_ylim(len(groups) - 0.5, -0.5)
    axes[0, 0].set_title("the value of each map")
    axes[0, 1].set_title("minus the first row, with a 95% interval")


def laws(figure: Figure, groups: Groups, unit: str, scale: str) -> None:
    """The share of the lengths that exceed r in each map, as observed and as corrected."""
    figure.set_size_inches(9, 3.8)
    left, right = figure.subplots(1, 2, sharex=True, sharey=True)
    is_biased = any(shapes_differ(groups, name) for name in groups)
    for entries, colour in zip(groups.values(), _colours(groups), strict=True):
        style = {"color": colour, "linewidth": 1.5 if len(entries) == 1 else 0.7}
        for entry in entries:
            count = len(entry.lengths)
            left.plot(np.sort(entry.lengths), np.arange(count, 0, -1) / count, **style)
            if entry.law is not None and not is_biased:
                right.plot(*entry.law, **style)
    right.set_title("corrected" if right.lines else "the corrected laws are withheld")
    left.set(title="observed", ylabel="share longer than r", yscale=scale)
    lengths = np.concatenate([entry.lengths for entries in groups.values() for entry in entries])
    for ax in (left, right):
        plots.length_axis(ax, np.array([np.quantile(lengths, 0.01), 1.1 * lengths.max()]), unit)
    _legend(figure, groups)


def nodes(figure: Figure, groups: Groups) -> None:
    """The triangle of the shares of I, Y and X nodes, as in Sanderson and Nixon (2015)."""
    figure.set_size_inches(6.5, 4.4)
    ax = figure.subplots()
    corners = np.array([[0.5, np.sqrt(0.75)], [0, 0], [1, 0]])
    for k, name in enumerate(["I: free ends", "Y: junctions", "X: crossings"]):
        others = np.delete(corners, k, axis=0)
        for share in np.arange(5) / 5:
            line = share * corners[k] + (1 - share) * others
            ax.plot(*line.T, color="0.85" if share else plots.TRUTH, linewidth=1)
        ax.text(corners[k, 0], corners[k, 1] + (-0.06 if k else 0.03), name, ha="center")
    for entries, colour in zip(groups.values(), _colours(groups), strict=True):
        counts = np.column_stack([rows_of(entries, f"{kind} nodes")[:, 0] for kind in "IYX"])
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        ax.plot(*(shares @ corners).T, "o", color=colour)
    ax.text(0.5, -0.06, "the grey lines are 20% apart", ha="center", color="0.4", size=8)
    ax.set(aspect="equal", xlim=(-0.15, 1.15), ylim=(-0.1, 0.95))
    ax.axis("off")
    _legend(figure, groups, marker="o", linestyle="")
