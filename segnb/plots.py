"""Figures in one theme, with one colour for the truth, one for the observed, one for estimates."""

from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.projections import PolarAxes
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike

from .checks import Array, instance, whole
from .diagnostics.envelopes import EnvelopeTest
from .estimators.conditional_fit.result import ConditionalFit
from .estimators.marks_fit.result import MarksFit
from .geometry.segments import Segments, check_window
from .geometry.windows import Window
from .growth.fit import GrowthFit
from .laws.marks import Law, direction_law, direction_pdf
from .networks.network import Network
from .networks.nodes import FREE, JOINED

__all__ = [
    "ESTIMATE",
    "OBSERVED",
    "OTHER",
    "TRUTH",
    "angle_axis",
    "curves",
    "envelope",
    "fit",
    "interact",
    "network",
    "pattern",
    "rose",
    "theme",
    "within",
]

# From seaborn's colour-blind palette.
TRUTH = "#222222"
OBSERVED = "#0173b2"
ESTIMATE = "#d55e00"
OTHER = "#029e73"
SET_COLOURS = (OTHER, "#cc78bc", "#de8f05", "#56b4e9", "#7f5539", "#b8b000")
_BARS: dict[str, Any] = {"color": OBSERVED, "alpha": 0.5, "label": "observed"}

Fit = ConditionalFit | MarksFit | GrowthFit


def theme() -> None:
    """Use the compendium's look for all later figures."""
    rc = {"figure.figsize": (6, 3.4), "figure.dpi": 90, "figure.constrained_layout.use": True}
    rc |= {"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False}
    sns.set_theme(context="notebook", style="ticks", palette="colorblind", font_scale=0.85, rc=rc)
    if "inline" in plt.get_backend():  # in a notebook
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")


class _FewTicks(MaxNLocator):
    """At most five ticks, and fewer on an axis that is too short for the labels of a map."""

    def __call__(self) -> Sequence[float]:
        room = self.axis.get_tick_space()  # type: ignore[union-attr]
        self.set_params(nbins=int(np.clip(2 * room // 3, 1, 4)))
        return super().__call__()


def pattern(
    x: Segments, window: Window | None = None, ax: Axes | None = None, **style: Any
) -> Axes:
    """Draw the segments and the window's outline to scale; ``style`` goes to LineCollection."""
    ax = ax or plt.gca()
    style = normalize_kwargs(style, LineCollection)  # so that lw becomes linewidth
    if not {"colors", "edgecolor", "array"} & set(style):
        style.setdefault("color", OBSERVED)
    style.setdefault("linewidth", 0.8)
    ax.add_collection(LineCollection(list(x.endpoints.reshape(-1, 2, 2)), **style))
    if window is not None:
        check_window(window, x)
        for ring in window.rings():
            ax.plot(*ring.T, color=TRUTH, linewidth=0.8)
    ax.autoscale_view()
    ax.set_aspect("equal")
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_locator(), MaxNLocator):  # or the caller has set the ticks
            axis.set_major_locator(_FewTicks(steps=[1, 2, 2.5, 5, 10], min_n_ticks=1))
    return ax


def network(net: Network, ax: Axes | None = None, *, nodes: bool = True) -> Axes:
    """Draw a network, with its largest cluster in blue and, if ``nodes``, its X, Y and I nodes."""
    instance("net", net, Network, "a result of read_network or as_network")
    cluster_lengths = np.bincount(net.clusters, net.lengths)
    largest = net.clusters[net.owners] == cluster_lengths.argmax()
    ax = pattern(net.pieces[~largest], net.window, ax, color="0.55", linewidth=0.6)
    pattern(net.pieces[largest], None, ax, label="largest cluster")
    if nodes:
        joined = net.ends.points[net.ends.kinds == JOINED]
        free = net.ends.points[net.ends.kinds == FREE]
        size = np.clip(40 / np.sqrt(len(net)), 1.5, 5)
        kinds = [
            ("X", net.crossings, "x", TRUTH),
            ("Y", joined, "^", ESTIMATE),
            ("I", free, ".", OTHER),
        ]
        for name, points, marker, color in kinds:
            ax.plot(*points.T, marker, color=color, markersize=size, label=f"{name} nodes")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=5 / size)
    return ax


def angle_axis(ax: Axes | None = None, centred: bool = False) -> Axes:
    """Mark the x axis as a direction from 0 to π or, if ``centred``, from −π/2 to π/2."""
    ax = ax or plt.gca()
    ticks = np.linspace(0, np.pi, 5)
    names = ["0", "π/4", "π/2", "3π/4", "π"]
    if centred:
        ticks -= np.pi / 2
        names = ["−π/2", "−π/4", "0", "π/4", "π/2"]
    ax.set_xticks(ticks, names)
    ax.set(xlim=(ticks[0], ticks[-1]), xlabel="direction φ")
    return ax


def curves(
    grid: ArrayLike,
    replicates: ArrayLike,
    truth: ArrayLike | None = None,
    ax: Axes | None = None,
    *,
    color: str = ESTIMATE,
    label: str = "mean estimate",
) -> Axes:
    """Draw the mean of curves (one a row), their pointwise 90% envelope, and the truth dashed."""
    ax = ax or plt.gca()
    rows = np.asarray(replicates, dtype=float)
    grid = np.asarray(grid)
    low, high = np.quantile(rows, [0.05, 0.95], axis=0)
    ax.plot(grid, rows.mean(axis=0), color=color, label=label)
    ax.fill_between(grid, low, high, color=color, alpha=0.2, linewidth=0, label="90% envelope")
    if truth is not None:
        ax.plot(grid, truth, "--", color=TRUTH, label="reference law")
    ax.set_ylabel("density")
    return ax


def _draw_estimate(ax: Axes, grid: Array, estimate: Array, band: ArrayLike) -> None:
    ax.plot(grid, estimate, color=ESTIMATE, label="estimate")
    top = 1.5 * ax.get_ylim()[1]  # a very wide band must not flatten the rest
    ax.fill_between(grid, *np.array(band), color=ESTIMATE, alpha=0.2, linewidth=0, label="95% band")
    ax.set(ylim=(0, min(top, ax.get_ylim()[1])))


def length_axis(ax: Axes, r: Array, unit: str) -> None:
    """A logarithmic axis that has several labels, however short its range is."""
    ax.set(
        xscale="log", xlim=r[[0, -1]], xlabel=f"length r ({unit.strip()})" if unit else "length r"
    )
    steps = [1] if r[-1] > 500 * r[0] else [1, 3] if r[-1] > 8 * r[0] else [1, 2, 3, 5, 7]
    ax.xaxis.set_major_locator(LogLocator(subs=steps))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")


def draw_directions(
    ax: Axes, seen: Array, result: ConditionalFit | None, half_turn: float = np.pi
) -> None:
    """A histogram of directions, and their reference law. A negative ``half_turn`` mirrors them."""
    width = abs(half_turn)
    ax.hist(seen * half_turn / np.pi % width, 18, range=(0, width), density=True, **_BARS)
    ax.set(xlim=(0, width), ylabel="density")
    if result is not None:
        grid = np.linspace(0, width, 181)
        phi = grid * np.pi / half_turn % np.pi
        density = result.direction_density(phi) * np.pi / width
        _draw_estimate(ax, grid, density, np.multiply(result.direction_band(phi), np.pi / width))


def draw_lengths(ax: Axes, seen: Array, result: ConditionalFit | None, unit: str = "") -> None:
    """A histogram of log lengths, and their reference law."""
    r = np.geomspace(seen.min() / 1.5, seen.max() * 1.5, 200)
    heights, edges = np.histogram(np.log(seen), np.log(np.geomspace(r[0], r[-1], 21)), density=True)
    ax.stairs(heights, np.exp(edges), fill=True, **_BARS)
    ax.set(ylabel="density of log r")
    length_axis(ax, r, unit)
    if result is not None and result.lengths is not None:
        _draw_estimate(ax, r, r * result.length_density(r), r * result.length_band(r))


def draw_survival(ax: Axes, lengths: Array, result: GrowthFit | None, unit: str = "") -> Array:
    """The share of the lengths that exceed r, observed and estimated. Return the grid of r."""

    def step(some: Array, **style: Any) -> None:
        ax.step(np.sort(some), np.arange(len(some), 0, -1) / len(some), **style)

    shortest = 0 if result is None else result.drawing.shortest
    label = "observed"
    if shortest:  # the reference law is for the longer fractures only
        step(lengths, color="0.6", linewidth=1, label="observed, all traces")
        label = f"observed, over {shortest:.3g}{unit}"
    step(lengths[lengths >= shortest], color=OBSERVED, label=label)
    r = np.geomspace(0.9 * np.quantile(lengths, 0.02), 1.1 * lengths.max(), 200)
    length_axis(ax, r, unit)
    r = np.unique(np.maximum(r, shortest))
    if result is not None:
        _draw_estimate(ax, r, result.lengths.sf(r), result.survival_band(r))
    ax.set(ylim=(0.5 / len(lengths), 1.3), yscale="log", ylabel="share longer than r")
    return r


def fit(result: ConditionalFit | GrowthFit) -> Figure:
    """Draw a result of `segnb.fit` or `fit_growth`: the map, and the observed and reference laws.

    For a growth fit, the lengths are drawn as the share that exceeds r, on logarithmic axes.
    """
    instance("result", result, ConditionalFit | GrowthFit, "a result of fit or fit_growth")
    panels = 2 if result.lengths is None else 3
    figure, axes = plt.subplots(1, panels, figsize=(3.3 * panels, 3.4), layout="constrained")
    if isinstance(result, GrowthFit):
        net = result.network
        pattern(net.pieces, net.window, axes[0], linewidth=0.4)
        draw_directions(axes[1], net.directions, None)
        phi = np.linspace(0, np.pi, 181)
        axes[1].plot(phi, result.directions.pdf(phi), color=ESTIMATE)
        r = draw_survival(axes[2], net.lengths, result)
        for k, direction in enumerate(result.sets):
            style: dict[str, Any] = {"color": SET_COLOURS[k], "linewidth": 1, "linestyle": "--"}
            axes[1].axvline(direction, **style)
            axes[2].plot(r, result.set_lengths[k].sf(r), label=f"set {k}", **style)
    else:
        pattern(result.pattern, result.window, axes[0])
        x = result.pattern[result.weights > 0]
        draw_directions(axes[1], x.directions, result)
        if panels == 3:
            draw_lengths(axes[2], x.lengths, result)
    axes[0].set(xlabel="x", ylabel="y")
    angle_axis(axes[1])
    figure.legend(*axes[-1].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def rose(
    data: Segments | Network | Fit,
    ax: Axes | None = None,
    *,
    reference: Law | None = None,
    bins: int = 18,
    compass: bool = False,
) -> Axes:
    """Draw the directions as a rose of equal area: a petal's area, not its length, is its share.

    A fit gives the segments that it includes, and its estimate of the reference law. ``reference``
    is another law to draw, dashed.
    ``compass`` labels in degrees clockwise from north. ``ax`` must be polar.
    """
    instance("data", data, Segments | Network | Fit, "a pattern, a network or a fit")
    ax = ax or plt.figure(figsize=(5, 3.4), layout="constrained").add_subplot(projection="polar")
    instance("ax", ax, PolarAxes, 'made with projection="polar"')
    base = data.fit if isinstance(data, MarksFit) else data
    seen = base.directions if isinstance(base, Segments | Network) else base.directions.data
    density, edges = np.histogram(seen, whole("bins", bins, most=1000), (0, np.pi), density=True)
    style: dict[str, Any] = {"align": "edge", "color": OBSERVED, "alpha": 0.6, "label": "observed"}
    starts = np.append(edges[:-1], edges[:-1] + np.pi)  # each petal is drawn twice
    radii = np.tile(density, 2) ** 0.5
    ax.bar(starts, radii, np.pi / bins, **style)
    turn = np.linspace(0, 2 * np.pi, 721)
    if isinstance(data, Fit):
        ax.plot(turn, data.directions.pdf(turn) ** 0.5, color=ESTIMATE, label="estimate")
    if reference is not None:
        true = direction_pdf(direction_law(reference), turn)
        ax.plot(turn, true**0.5, "--", color=TRUTH, label="reference law")
    names = ["0", "π/4", "π/2", "3π/4", "π", "", "", ""]
    if compass:  # north is up the y axis, so the petals stay as they lie on the map
        names = ["E", "45°", "N", "315°", "W", "225°", "S", "135°"]
    ax.set_xticks(np.arange(8) * np.pi / 4, names)
    ax.set_yticks([np.pi**-0.5], [""])  # the ring is the uniform law
    return ax


def envelope(test: EnvelopeTest, ax: Axes | None = None, *, grid: ArrayLike | None = None) -> Axes:
    """Draw a result of an envelope or junction test; ``grid`` is the x axis of your own summary."""
    ax = ax or plt.gca()
    if test.distances is not None:
        ax.set(xlabel=test.labels[0], ylabel=test.labels[1])
    default = np.arange(len(test.observed)) if test.distances is None else test.distances
    grid = np.asarray(default if grid is None else grid)
    label = f"{test.level:.0%} global envelope"
    ax.fill_between(grid, test.low, test.high, color=ESTIMATE, alpha=0.2, linewidth=0, label=label)
    ax.plot(grid, test.mean, color=ESTIMATE, label="mean under the model")
    ax.plot(grid, test.observed, color=OBSERVED, label="observed")
    ax.legend()
    return ax


def within(fits: Sequence[ConditionalFit], ax: Axes | None = None, **style: Any) -> Axes:
    """Draw â and its 95% interval against the side of the box: flat if the density is even.

    A fit without ``within`` stands at the window's diameter. ``style`` goes to errorbar.
    """
    ax = ax or plt.gca()
    rows = [(f.within or f.window.diameter, f.a, *f.interval("a")) for f in fits]
    sides, a, _, high = np.transpose(sorted(rows))
    style = normalize_kwargs(style, Line2D)  # so that c becomes color
    style.setdefault("color", ESTIMATE)
    style.setdefault("marker", "o")
    ax.errorbar(sides, a, high - a, **style)
    ax.set(xscale="log", xlabel="side of the box", ylabel="estimate of a")
    boxes = {f.within for f in fits}
    ax.set_xticks(sides, [f"{side:.3g}" if side in boxes else "no box" for side in sides])
    ax.minorticks_off()
    return ax


def interact(draw: Callable[..., object], **sliders: Any) -> None:
    """In a notebook, show ipywidgets sliders above the figure that ``draw`` makes from them.

    ``draw`` takes the value of each slider as a keyword. It draws one figure, and does not show
    it. The figure is an ordinary output of the cell, so it is saved with the notebook.
    """
    from IPython.display import display
    from ipywidgets import VBox

    def figure() -> Figure:
        draw(**{name: slider.value for name, slider in sliders.items()})
        drawn = plt.gcf()
        plt.close(drawn)
        return drawn

    box = VBox(list(sliders.values()))
    box.add_class("widget-interact")
    view = "application/vnd.jupyter.widget-view+json"
    display({view: box._repr_mimebundle_()[view]}, raw=True)  # nbval would compare a text form
    output = display(figure(), display_id=True)
    for name, slider in sliders.items():
        slider.description = slider.description or name
        slider.observe(lambda change: output.update(figure()), "value")
