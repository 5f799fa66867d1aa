"""The figures of a report. Each function fills an empty Matplotlib figure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from .. import plots
from ..checks import Array
from ..estimators.conditional_fit.result import ConditionalFit
from ..geometry.segments import Segments
from ..growth.fit import GrowthFit
from ..growth.sets import nearest_set
from .maps import Map
from .sets import strike_of
from .tails import FAMILIES, Tail
from .wording import number

_SET_COLOURS = (plots.OTHER, "#cc78bc", "#de8f05", "#56b4e9", "#7f5539", "#b8b000")
_FAMILY_LINES = dict(zip(FAMILIES, ("--", ":", "-."), strict=True))
_PETALS = 18


def _colours(directions: Array, sets: Sequence[float]) -> list[str]:
    if len(sets) < 2:
        return [plots.OBSERVED] * len(directions)
    return [_SET_COLOURS[k] for k in nearest_set(directions, np.array(sets))]


def _set_label(k: int, direction: float, found: Map) -> str:
    return f"set {k}, strike {round(strike_of(direction, found)) % 180}°"


def _as_a_map(ax: Axes, found: Map) -> None:
    """Replace the axes by a scale bar, whose length is a round number."""
    ax.yaxis.set_inverted(found.y_downward)
    ax.axis("off")
    most = np.ptp(ax.get_xlim()) / 3
    sizes = 10 ** np.floor(np.log10(most)) * np.array([1, 2, 5])
    size = sizes[sizes <= most].max()
    bar = AnchoredSizeBar(
        ax.transData,
        size,
        f"{number(size)}{found.unit}",
        "upper center",
        sep=3,
        frameon=False,
        bbox_to_anchor=(0.5, 0.02),
        bbox_transform=ax.transAxes,
    )
    ax.add_artist(bar)


def _length_axis(ax: Axes, found: Map, low: float, high: float) -> None:
    """A logarithmic axis that has several labels, however short its range is."""
    unit = f" ({found.unit.strip()})" if found.unit else ""
    ax.set(xscale="log", xlim=(low, high), xlabel=f"length r{unit}")
    steps = [1] if high > 500 * low else [1, 2, 5] if high > 8 * low else range(1, 10)
    ax.xaxis.set_major_locator(LogLocator(subs=list(steps)))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def map_and_rose(
    figure: Figure, found: Map, directions: Array, sets: Sequence[float], compass: bool
) -> None:
    """The traces with their boundary, and a rose of these directions. Each set has a colour."""
    figure.set_size_inches(9, 4.6)
    network = found.network
    left = figure.add_subplot(1, 3, (1, 2))
    width = float(np.clip(25 / np.sqrt(len(network)), 0.3, 1))
    if found.drawn:  # the traces outside a given boundary are no part of the map
        plots.pattern(found.pieces, None, left, color="0.7", linewidth=width)
    colours = _colours(network.directions[network.owners], sets)
    plots.pattern(network.pieces, network.window, left, colors=colours, linewidth=width)
    _as_a_map(left, found)

    right = figure.add_subplot(1, 3, 3, projection="polar")
    on_the_page = found.on_the_page(directions)
    spokes = Segments.from_centres(np.zeros((len(directions), 2)), 1, on_the_page)
    plots.rose(spokes, right, bins=_PETALS, compass=compass)
    if not compass:
        right.set_xticks(np.arange(4) * np.pi / 4, ["0°", "45°", "90°", "135°"])
    middles = found.on_the_page((np.arange(2 * _PETALS) + 0.5) * np.pi / _PETALS)
    for petal, colour in zip(right.patches, _colours(middles, sets), strict=True):
        petal.set(facecolor=colour, alpha=0.8)
    if len(sets) > 1:
        for k, direction in enumerate(sets):
            left.plot([], [], color=_SET_COLOURS[k], label=_set_label(k, direction, found))
        figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=3)


def densities(figure: Figure, found: Map, x: Segments, fit: ConditionalFit | None) -> None:
    """Histograms of the directions and lengths of all the segments, and the reference laws."""
    figure.set_size_inches(8, 3.4)
    left, right = figure.subplots(1, 2)
    bars = {"color": plots.OBSERVED, "alpha": 0.5, "label": f"observed, all {len(x):,} segments"}
    band = {"color": plots.ESTIMATE, "alpha": 0.2, "linewidth": 0, "label": "95% band"}
    per_degree = np.pi / 180
    degrees = np.degrees(found.on_the_page(x.directions)) % 180
    left.hist(degrees, _PETALS, range=(0, 180), density=True, **bars)
    left.set(xlim=(0, 180), xticks=range(0, 181, 45), xlabel="direction (°)", ylabel="density")
    shortest = x.lengths.min() / 1.5
    longest = x.lengths.max() * 1.5
    bins = np.linspace(np.log(shortest), np.log(longest), 21)
    heights, edges = np.histogram(np.log(x.lengths), bins, density=True)
    right.stairs(heights, np.exp(edges), fill=True, **bars)
    right.set(ylabel="density of log r")
    _length_axis(right, found, shortest, longest)
    if fit is not None:
        grid = np.arange(181)
        phi = found.on_the_page(np.radians(grid)) % np.pi
        estimate = fit.direction_density(phi) * per_degree
        left.plot(grid, estimate, color=plots.ESTIMATE, label="reference law")
        top = 1.5 * left.get_ylim()[1]  # a very wide band must not flatten the rest
        left.fill_between(grid, *np.multiply(fit.direction_band(phi), per_degree), **band)
        left.set(ylim=(0, min(top, left.get_ylim()[1])))
    if fit is not None and fit.lengths is not None:
        r = np.geomspace(shortest, longest, 200)
        right.plot(r, r * fit.length_density(r), color=plots.ESTIMATE)
        top = 1.5 * right.get_ylim()[1]
        right.fill_between(r, *(r * fit.length_band(r)), **band)
        right.set(ylim=(0, min(top, right.get_ylim()[1])))
    figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=3)


def _shares_longer(sorted_lengths: Array) -> Array:
    return np.arange(len(sorted_lengths), 0, -1) / len(sorted_lengths)


def survival(figure: Figure, found: Map, fit: GrowthFit | None, tail: Tail | None) -> None:
    """The share of the lengths that exceed r, with the fitted families, and for each set."""
    has_sets = fit is not None and len(fit.sets) > 1
    figure.set_size_inches(9 if has_sets else 5.5, 4)
    axes = figure.subplots(1, 2 if has_sets else 1, squeeze=False, sharey=True)[0]
    shortest = 0 if fit is None else fit.drawing.shortest
    lengths = np.sort(found.network.lengths)
    seen = lengths[lengths >= shortest]
    r = np.geomspace(0.9 * np.quantile(lengths, 0.02), 1.1 * seen[-1], 200)
    ax = axes[0]
    label = f"observed, all {len(lengths):,} traces"
    if shortest:  # the reference law is for the longer fractures only
        ax.step(lengths, _shares_longer(lengths), color="0.6", linewidth=1, label=label)
        label = f"observed, over {number(shortest)}{found.unit}"
    ax.step(seen, _shares_longer(seen), color=plots.OBSERVED, label=label)
    for one in axes:
        _length_axis(one, found, r[0], r[-1])
    r = np.unique(np.maximum(r, shortest))
    if fit is not None:
        ax.plot(r, fit.lengths.sf(r), color=plots.ESTIMATE, label="reference law, 95% band")
        ax.fill_between(r, *fit.survival_band(r), color=plots.ESTIMATE, alpha=0.2, linewidth=0)
    if fit is not None and tail is not None:
        longer = np.geomspace(tail.cut_off, r[-1], 100)
        for name, family in tail.named.items():
            among_longer = np.exp(family.lengths.logsf(longer) - family.lengths.logsf(longer[0]))
            curve = fit.lengths.sf(tail.cut_off) * among_longer
            ax.plot(longer, curve, _FAMILY_LINES[name], color=plots.TRUTH, label=name)
    if fit is not None and has_sets:
        for k, direction in enumerate(fit.sets):
            colour = _SET_COLOURS[k]
            label = _set_label(k, direction, found)
            axes[1].plot(r, fit.set_lengths[k].sf(r), color=colour, label=label)
            axes[1].fill_between(r, *fit.survival_band(r, set=k), color=colour, alpha=0.2, lw=0)
    ax.set(yscale="log", ylim=(0.5 / len(lengths), 1.3), ylabel="share longer than r")
    for ax in axes:
        ax.legend(loc="lower left")


def simulation(figure: Figure, found: Map, simulated: Segments | None) -> None:
    """The map beside a simulation of its fit."""
    figure.set_size_inches(9, 4.4)
    network = found.network
    left, right = figure.subplots(1, 2)
    width = float(np.clip(20 / np.sqrt(len(network)), 0.3, 1))
    plots.pattern(network.pieces, network.window, left, linewidth=width).set(title="the map")
    title = "there is no simulation" if simulated is None else "a simulation"
    x = network.pieces[:0] if simulated is None else simulated
    plots.pattern(x, network.window, right, color=plots.ESTIMATE, linewidth=width).set(title=title)
    for ax in (left, right):
        _as_a_map(ax, found)
