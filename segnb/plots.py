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
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .checks import Array, instance, whole
from .diagnostics.envelopes import EnvelopeTest
from .estimators.conditional_fit.result import ConditionalFit
from .estimators.marks_fit.result import MarksFit
from .geometry.segments import Segments, check_window
from .geometry.windows import Window
from .growth.fit import GrowthFit
from .laws.kernels import AxialKernel, LogKernel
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
SET_COLOURS = (OTHER, "#cc78bc", "#949494", "#ca9161", "#56b4e9", "#ece133")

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


def _draw_densities(
    ax: Axes, grid: Array, observed: Array, estimate: Array, band: tuple[Array, Array]
) -> None:
    peak = max(observed.max(), estimate.max())
    ax.plot(grid, observed, color=OBSERVED, label="observed")
    ax.plot(grid, estimate, color=ESTIMATE, label="estimate")
    ax.fill_between(grid, *band, color=ESTIMATE, alpha=0.2, linewidth=0, label="95% band")
    _, high = band
    top = min(1.05 * max(*high, peak), 2.5 * peak)  # a very wide band would flatten the curves
    ax.set(ylabel="density", ylim=(0, top))


def _growth_fit(result: GrowthFit) -> Figure:
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(9.9, 3.4), layout="constrained")
    net = result.network
    pattern(net.pieces, net.window, left, linewidth=0.4).set(xlabel="x", ylabel="y")
    phi = np.linspace(0, np.pi, 181)
    middle.hist(net.directions, 36, range=(0, np.pi), density=True, color=OBSERVED, alpha=0.4)
    middle.plot(phi, result.directions.pdf(phi), color=ESTIMATE)
    angle_axis(middle).set(ylabel="density")

    shortest, _ = result.lengths.support()
    seen = np.sort(net.lengths[net.lengths >= shortest])
    right.step(seen, np.arange(len(seen), 0, -1) / len(seen), color=OBSERVED, label="observed")
    r = np.geomspace(np.quantile(seen, 0.05), seen[-1], 200)
    right.plot(r, result.lengths.sf(r), color=ESTIMATE, label="estimate")
    band = result.survival_band(r)
    right.fill_between(r, *band, color=ESTIMATE, alpha=0.2, linewidth=0, label="95% band")
    for k, direction in enumerate(result.sets):
        style: dict[str, Any] = {"color": SET_COLOURS[k], "linewidth": 1, "linestyle": "--"}
        middle.axvline(direction, **style)
        right.plot(r, result.set_lengths[k].sf(r), label=f"set {k}", **style)
    right.set(xscale="log", yscale="log", xlabel="length r", ylabel="share longer than r")
    right.set(xlim=r[0], ylim=(0.5 / len(seen), 1.2))
    figure.legend(*right.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def fit(result: ConditionalFit | GrowthFit) -> Figure:
    """Draw a result of `segnb.fit` or `fit_growth`: the map, and the observed and reference laws.

    For a growth fit, the lengths are drawn as the share that exceeds r, on logarithmic axes.
    """
    instance("result", result, ConditionalFit | GrowthFit, "a result of fit or fit_growth")
    if isinstance(result, GrowthFit):
        return _growth_fit(result)
    panels = 2 if result.lengths is None else 3
    figure, axes = plt.subplots(1, panels, figsize=(3.3 * panels, 3.4), layout="constrained")
    pattern(result.pattern, result.window, axes[0]).set(xlabel="x", ylabel="y")
    x = result.pattern[result.weights > 0]
    phi = np.linspace(0, np.pi, 181)
    observed = AxialKernel(x.directions, result.directions.concentration).pdf(phi)
    angle_axis(axes[1])
    _draw_densities(
        axes[1], phi, observed, result.direction_density(phi), result.direction_band(phi)
    )
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    if result.lengths is not None:
        r = np.geomspace(*result.lengths.support(), 200)
        observed = LogKernel(x.lengths, result.lengths.bandwidth).pdf(r)
        low, high = result.length_band(r)
        _draw_densities(axes[2], r, r * observed, r * result.length_density(r), (r * low, r * high))
        axes[2].set(xscale="log", xlabel="length r", ylabel="density of log r")
        # A narrow logarithmic axis may have no major tick.
        axes[2].tick_params(which="minor", labelbottom=r[-1] < 3 * r[0])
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
