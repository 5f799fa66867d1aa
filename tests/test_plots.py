from itertools import pairwise

import matplotlib
import numpy as np
import pytest
from cases import GENERAL, JAGGED, MILD, SQUARE
from matplotlib import pyplot as plt
from scipy import stats

import segnb as sg

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_pattern_is_drawn_to_scale_with_every_ring():
    x = GENERAL.replace(window=JAGGED).sample(0)
    ax = sg.plots.pattern(x, JAGGED)
    assert np.array_equal(np.reshape(ax.collections[0].get_segments(), (-1, 4)), x.endpoints)
    assert len(ax.lines) == 3 and ax.get_aspect() == 1


@pytest.mark.parametrize("width", ["lw", "linewidth", "linewidths"])
@pytest.mark.parametrize("colour", ["color", "colors", "edgecolors"])
def test_a_pattern_takes_every_name_of_its_style(width, colour):
    [lines] = sg.plots.pattern(MILD.sample(0), **{width: 3, colour: "red"}).collections
    assert list(lines.get_linewidth()) == [3] and lines.get_edgecolor().tolist() == [[1, 0, 0, 1]]


def test_a_pattern_can_be_coloured_by_a_value():
    x = MILD.sample(0)
    [lines] = sg.plots.pattern(x, array=x.directions, cmap="twilight", clim=(0, np.pi)).collections
    plt.gcf().canvas.draw()
    expected = matplotlib.colormaps["twilight"](x.directions / np.pi)
    assert lines.get_edgecolor() == pytest.approx(expected)


@pytest.mark.parametrize(("model", "panels"), [(MILD, 2), (GENERAL, 3)], ids=["equal", "varying"])
def test_a_fit_shows_its_reference_law(model, panels):
    f = sg.fit(model.sample(0), model.window, contained=model.contained, rng=0)
    axes = sg.plots.fit(f).axes
    phi, density = axes[1].lines[0].get_data()
    assert len(axes) == panels and density == pytest.approx(f.direction_density(phi))


def test_curves_shade_the_middle_ninety_percent():
    ax = sg.plots.curves([0, 1], np.repeat(np.arange(101.0)[:, None], 2, axis=1))
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {5, 95}


def test_within_shows_each_fit_at_its_side():
    x = MILD.sample(0)
    fits = [sg.fit(x, MILD.window, "a", within=side, rng=0) for side in (None, 0.1)]
    sides, a = sg.plots.within(fits).lines[0].get_data()
    assert list(sides) == [0.1, 2**0.5] and list(a) == [fits[1].a, fits[0].a]
    plt.close()
    assert sg.plots.within(fits, c="red").lines[0].get_color() == "red"


@pytest.mark.parametrize("compass", [False, True])
def test_a_petals_area_is_its_share_and_it_points_as_on_the_map(compass):
    x = sg.Segments.from_centres(np.zeros((4, 2)), 1, [0.1, 1.6, 1.6, 1.6])
    ax = sg.plots.rose(x, reference=sg.AxialVonMises(0, 0), bins=4, compass=compass)
    areas = [petal.get_height() ** 2 * petal.get_width() / 2 for petal in ax.patches]
    assert areas == pytest.approx(np.array([1, 0, 3, 0] * 2) / 8)
    assert ax.lines[0].get_ydata() == pytest.approx(np.pi**-0.5)
    assert ax.get_xticklabels()[2].get_text() == ("N" if compass else "π/2")


def test_a_network_shows_each_node_once():
    net = sg.as_network(sg.GrowthProcess(SQUARE, 100, 0.5, 0.1, 0.2).sample(0), SQUARE)
    ax = sg.plots.network(net)
    drawn = {line.get_label(): len(line.get_xdata()) for line in ax.lines}
    assert tuple(drawn[f"{kind} nodes"] for kind in "XYI") == net.nodes
    assert sum(len(lines.get_segments()) for lines in ax.collections) == len(net)


def test_the_rose_of_a_growth_fit_shows_its_reference_law():
    x = sg.GrowthProcess(SQUARE, 100, 0.5, 0.1, 0.2, sg.AxialVonMises(1, 2)).sample(0)
    fit = sg.fit_growth(sg.as_network(x, SQUARE))
    phi, radius = sg.plots.rose(fit).lines[0].get_data()
    assert radius**2 == pytest.approx(fit.directions.pdf(phi))
    plt.close()
    assert len(sg.plots.rose(fit.network, bins=6).patches) == 12


def test_a_growth_fit_shows_the_observed_and_the_reference_lengths_with_a_band():
    x = sg.GrowthProcess(SQUARE, 300, 0.5, 0.1, stats.expon(scale=0.1)).sample(0)
    fit = sg.fit_growth(sg.as_network(x, SQUARE), rng=0, simulations=20, sets=2)
    _, _, ax = sg.plots.fit(fit).axes
    lines = {line.get_label(): line.get_data() for line in ax.lines}
    r, observed = lines["observed"]
    assert observed == pytest.approx(np.mean(fit.network.lengths >= r[:, None], axis=1))
    r, estimate = lines["estimate"]
    assert estimate == pytest.approx(fit.lengths.sf(r))
    assert lines["set 1"][1] == pytest.approx(fit.set_lengths[1].sf(r))
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert set(band) == set(np.ravel(fit.survival_band(r)))
    assert ax.get_xscale() == ax.get_yscale() == "log"


@pytest.mark.parametrize("size", [(10, 2.5), (3, 3)])
def test_the_labels_of_a_tall_belt_do_not_overlap(size):
    x = sg.Segments(
        [[524_000, 4_265_000, 525_000, 4_264_000], [557_000, 4_200_000, 558_000, 4.2e6]]
    )
    figure, ax = plt.subplots(figsize=size)
    sg.plots.pattern(x, ax=ax)
    figure.canvas.draw()
    low, high = ax.get_xlim()
    shown = [label for label in ax.get_xticklabels() if low <= label.get_position()[0] <= high]
    boxes = [label.get_window_extent() for label in shown]
    assert boxes and not any(one.overlaps(other) for one, other in pairwise(boxes))
