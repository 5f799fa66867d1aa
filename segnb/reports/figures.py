"""The figures of a report. Each function fills an empty Matplotlib figure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from .. import plots
from ..checks import Array
from ..estimators.conditional_fit.result import ConditionalFit
from ..geometry.segments import Segments
from ..geometry.windows import Window
from ..growth.fit import GrowthFit
from ..growth.sets import nearest_set
from ..io.maps import Map
from ..networks.outlines import shape_of
from .sets import strike_of
from .tails import FAMILIES, Tail
from .wording import number

_FAMILY_LINES = dict(zip(FAMILIES, ("--", ":", "-."), strict=True))
_PETALS = 18


def _colours(directions: Array, sets: Sequence[float]) -> list[str]:
    if len(sets) < 2:
        return [plots.OBSERVED] * len(directions)
    return [plots.SET_COLOURS[k] for k in nearest_set(directions, np.array(sets))]


def _set_label(k: int, direction: float, found: Map, compass: bool = True) -> str:
    if not compass:
        return f"set {k}, direction {round(np.degrees(found.on_the_page(direction))) % 180}°"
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


def map_and_rose(
    figure: Figure,
    found: Map,
    directions: Array,
    sets: Sequence[float],
    parts: list[Window],
    compass: bool,
) -> None:
    """The traces with their boundary and its numbered parts, and a rose. Each set has a colour."""
    figure.set_size_inches(9, 4.6)
    network = found.network
    left = figure.add_subplot(1, 3, (1, 2))
    width = float(np.clip(25 / np.sqrt(len(network)), 0.3, 1))
    if found.drawn:  # the traces outside a given boundary are no part of the map
        plots.pattern(found.lines.pieces()[0], None, left, color="0.7", linewidth=width)
    colours = _colours(network.directions[network.owners], sets)
    plots.pattern(network.pieces, network.window, left, colors=colours, linewidth=width)
    for k, part in enumerate(parts if len(parts) > 1 else []):
        label = {"boxstyle": "round", "facecolor": "white", "alpha": 0.8}
        inside = shape_of(part).point_on_surface()
        left.text(inside.x, inside.y, f"part {k}", bbox=label, size=8)
    _as_a_map(left, found)

    right = figure.add_subplot(1, 3, 3, projection="polar")
    on_the_page = found.on_the_page(directions)
    spokes = Segments.from_centres(np.zeros((len(directions), 2)), 1, on_the_page)
    plots.rose(spokes, right, bins=_PETALS, compass=compass)
    if not compass:
        right.set_xticks(np.arange(4) * np.pi / 4, ["0°", "45°", "90°", "135°"])
    shares = np.array([0.02, 0.05, 0.1, 0.2, 0.5])
    radii = np.sqrt(shares * _PETALS / np.pi)  # a petal's radius is the root of the density
    is_inside = (right.get_ylim()[1] / 2.5 < radii) & (radii < right.get_ylim()[1])
    right.set_yticks(radii[is_inside], [f"{share:.0%}" for share in shares[is_inside]], size=7)
    middles = found.on_the_page((np.arange(2 * _PETALS) + 0.5) * np.pi / _PETALS)
    for petal, colour in zip(right.patches, _colours(middles, sets), strict=True):
        petal.set(facecolor=colour, alpha=0.8)
    if len(sets) > 1:
        for k, direction in enumerate(sets):
            name = _set_label(k, direction, found, compass)
            left.plot([], [], color=plots.SET_COLOURS[k], label=name)
        figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=3)


def densities(
    figure: Figure,
    found: Map,
    x: Segments,
    of_directions: ConditionalFit | None,
    of_lengths: ConditionalFit | None,
) -> None:
    """Histograms of the directions and lengths of all the segments, and the reference laws."""
    figure.set_size_inches(8, 3.4)
    left, right = figure.subplots(1, 2)
    plots.draw_directions(left, x.directions, of_directions, half_turn=found.on_the_page(180))
    left.set(xticks=range(0, 181, 45), xlabel="direction (°)")
    plots.draw_lengths(right, x.lengths, of_lengths, found.unit)
    figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=3)


def survival(figure: Figure, found: Map, fit: GrowthFit | None, tail: Tail | None) -> None:
    """The share of the lengths that exceed r, with the fitted families, and for each set."""
    has_sets = fit is not None and len(fit.sets) > 1
    figure.set_size_inches(9 if has_sets else 5.5, 4)
    axes = figure.subplots(1, 2 if has_sets else 1, squeeze=False, sharex=True, sharey=True)[0]
    r = plots.draw_survival(axes[0], found.network.lengths, fit, found.unit)
    if fit is not None and tail is not None:
        longer = np.geomspace(tail.cut_off, r[-1], 100)
        for name, family in tail.named.items():
            among_longer = np.exp(family.lengths.logsf(longer) - family.lengths.logsf(longer[0]))
            curve = fit.lengths.sf(tail.cut_off) * among_longer
            axes[0].plot(longer, curve, _FAMILY_LINES[name], color=plots.TRUTH, label=name)
    if fit is not None and has_sets:
        for k, direction in enumerate(fit.sets):
            colour = plots.SET_COLOURS[k]
            label = _set_label(k, direction, found)
            axes[1].plot(r, fit.set_lengths[k].sf(r), color=colour, label=label)
            axes[1].fill_between(r, *fit.survival_band(r, set=k), color=colour, alpha=0.2, lw=0)
    for ax in axes:
        ax.set(xlabel=axes[0].get_xlabel())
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
