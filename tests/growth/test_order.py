"""The order of growth and uneven rock, on maps from the tests' own simulator."""

import numpy as np
import pytest
from drawn_maps import SET_MEDIAN, SETS, TAILS, WINDOW, grow_sets, grow_tail, random_density, read
from scipy import stats

import segnb as sg
from segnb.growth import statistics
from segnb.growth.family import Tail, _tapered_exponent
from segnb.growth.tiles import Tiles


def test_the_order_is_found_and_the_exponent_is_corrected():
    networks = [read(grow_tail("pareto", np.random.default_rng(k), 32, "noisy")) for k in range(6)]
    fits = [sg.fit_growth(net) for net in networks]
    sg.check_mean("exponent", [fit.family(stats.pareto, 0.55).lengths.args[0] for fit in fits], 1.5)
    sg.check_mean("branch", [fit.branch for fit in fits], 0.6)
    plain = [sg.fit_growth(net, order=0).family(stats.pareto, 0.55) for net in networks]
    assert np.mean([one.lengths.args[0] for one in plain]) < 1.35


def test_the_marks_of_the_fitted_model_have_its_order():
    """In a normal copula, Spearman's correlation is (6/π) arcsin(ρ/2). Its sd is under 1/√n."""
    fit = sg.fit_growth(read(grow_tail("lognorm", np.random.default_rng(0), 24)), order=0.6)
    lengths, _ = fit.model.marks.rvs(40_000, 0)
    correlation = stats.spearmanr(lengths, -np.arange(40_000)).statistic
    assert fit.order == pytest.approx(0.6)
    assert correlation == pytest.approx(6 / np.pi * np.arcsin(0.3), abs=4 / 200)


def test_an_older_set_is_corrected_and_comes_first_in_the_model():
    maps = [grow_sets(np.random.default_rng(k), longer=3, older=True, side=32) for k in range(6)]
    fits = [sg.fit_growth(read(x), sets=SETS) for x in maps]
    sg.check_mean("branch", [fit.branch for fit in fits], 0.6)
    sg.check_mean("younger median", [fit.set_lengths[1].median() for fit in fits], SET_MEDIAN)
    _, directions = fits[0].model.marks.rvs(1000, 0)
    assert np.mean(np.abs(directions[:200] - SETS[0]) < 0.6) > 0.9


def test_who_ends_on_whom_is_a_direct_count():
    """Two upright traces end on one level trace, and another level trace ends on one of them."""
    net = read([[1, 1, 9, 1], [3, 1, 3, 7], [5, 1, 5, 7], [5, 4, 8, 4]])
    assert statistics.ends_on(net, np.array([0, 1, 1, 0])).tolist() == [[0, 1], [2, 0]]


def test_the_tiles_share_out_a_window_evenly():
    points = WINDOW.sample(8000, 1)
    members = Tiles(WINDOW)._members(points)
    assert (members.sum(axis=0) == 1).all()
    assert members.mean(axis=1) == pytest.approx(1 / 8, abs=4 * np.sqrt(1 / 8 / 2000))


def test_uneven_rock_widens_the_interval_for_tau():
    def width(density):
        x = grow_tail("lognorm", np.random.default_rng(0), 32, density=density)
        return np.ptp(np.log(sg.fit_growth(read(x), 0, order=0, simulations=30).interval("tau")))

    assert width(random_density(np.random.default_rng(1), 32)) > 1.5 * width(None)


@pytest.mark.parametrize("rate", [0, 1.5])
def test_the_exponent_beside_the_hazard_of_unmapped_hosts(rate):
    """A trace is stopped at the rate 1.5 times its time of birth, or at the constant rate 1/2."""
    rng = np.random.default_rng(0)
    estimates = []
    for _ in range(20):
        stops = rng.exponential(1 / (rate * rng.random(4000)) if rate else 2, 4000)
        lengths = np.minimum(TAILS["pareto"].rvs(4000, rng), stops)
        lengths = lengths[lengths > 0.5]
        ones = np.ones(len(lengths))
        estimates.append(_tapered_exponent(Tail(lengths, ones, ones, 0 * ones, ones), 0.5, rate))
    sg.check_mean("exponent", estimates, 1.5)
