"""Small parts of the growth model, each against a value that can be worked out on paper."""

import numpy as np
import pandas as pd
import pytest
from cases import GROWTH, SQUARE
from drawn_maps import read
from scipy import integrate

import segnb as sg
from segnb.growth import statistics
from segnb.growth.drawing import Drawing
from segnb.growth.hazard import HazardLaw, mean_growth
from segnb.growth.process import traces_to_grow
from segnb.growth.sets import sines_between
from segnb.growth.solution import from_scale
from segnb.networks.network import build

TEN = sg.Rectangle(0, 0, 10, 10)
# A host of length 8, a branch of length 2 at 30° to it, and a trace of length 1 on its own
THREE = read([[1, 5, 9, 5], [4, 5, 4 + 3**0.5, 6], [2, 1, 2, 2]], TEN)


def test_the_junction_angle_and_the_isolated_traces():
    found = statistics.describe(THREE, statistics.scanlines(TEN, 0), direction=0, short=1.5)
    assert found["junction angle"] == pytest.approx(30)
    assert found["isolated traces"] == found["short traces"] == pytest.approx(1 / 3)
    assert found["main direction"] == pytest.approx(8 / 11)


def test_an_end_near_two_traces_has_the_closer_one_as_its_host():
    net = read([[1, 5, 9, 5], [4, 4.08, 6, 6.08], [5, 5.01, 5, 9]], TEN, snap=0.1)
    assert net.ends.sines[2].tolist() == pytest.approx([1, 0])
    assert net.ends.hosts[2].tolist() == [0, -1]


def test_the_mean_sine_weights_the_older_traces_by_their_length():
    angles = THREE.directions
    expected = np.abs(np.sin(angles[:, None] - angles)).mean(axis=0) @ THREE.lengths / 11
    _, [found] = sines_between(THREE, np.zeros(3, int), 1)
    assert found == pytest.approx(expected, abs=0.02)  # its classes are 3° wide


def test_the_mean_sine_between_sets_has_a_row_for_the_new_trace():
    between, overall = sines_between(THREE, np.array([0, 0, 1]), 2)
    half_root = 3**0.5 / 2
    expected = [[(0.5 * 2 + 0.5 * 8) / 20, (1 + half_root) / 2], [(8 + 2 * half_root) / 10, 0]]
    assert between == pytest.approx(np.array(expected), abs=0.03)
    assert overall == pytest.approx(np.array(expected) @ [10 / 11, 1 / 11], abs=0.03)


def test_the_limits_of_a_check_leave_one_in_forty_on_each_side():
    assert statistics._middle(pd.Series(np.arange(1.0, 200))).tolist() == pytest.approx([5, 195])


def test_a_short_trace_is_kept_if_the_boundary_cuts_it():
    x = sg.Segments([[1, 5, 9, 5], [2, 1, 2, 2], [5, 9.5, 5, 12]])
    assert build(x, np.arange(3), TEN, 1e-6, 1e-6, shortest=1.5).lengths.tolist() == [8, 0.5]


def test_the_mean_length_of_a_trace_that_may_be_stopped():
    law = HazardLaw(np.array([0.5, 1.0]), np.array([0.3, 2.0]))
    expected, _ = integrate.quad(lambda r: law.sf(r) * np.exp(-1.5 * r), 0, 20, points=[0.5, 1])
    assert mean_growth(law, np.array([1.5])) == pytest.approx(expected)


def test_a_trace_grows_forward_as_often_as_backward():
    x = sg.GrowthProcess(SQUARE, 2000, 0, 0, 0.01).sample(0)
    sg.check_mean("upward", x.endpoints[:, 3] > x.endpoints[:, 1], 0.5)


def test_with_branches_the_window_is_a_ninth_of_what_is_grown():
    model = sg.GrowthProcess(SQUARE, 100, 0.5, 0.1, 0.01)
    assert traces_to_grow(model) == pytest.approx(900)
    assert traces_to_grow(model.replace(branch=0)) == pytest.approx(100 * 1.01**2)


def test_the_simulated_junctions_miss_their_hosts_by_the_error_of_drawing():
    """A gap is the error of the end minus that of the host, whose variance is 1/2 to 1 as large.

    So the median gap is between 0.674 √1.5 and 0.674 √2 times the error.
    """
    model = GROWTH["lognormal"]
    drawing = Drawing(read(model.sample(0), SQUARE, snap=1e-4), 0)
    refits = drawing.refits(drawing.uncorrected.parameters._replace(error=1e-5), 5, rng=0)
    assert 0.82 < np.mean([from_scale(refit.statistics).error for refit in refits]) / 1e-5 < 0.96


def test_a_larger_shortest_is_converted_back_to_all_lengths():
    model = GROWTH["exponential"].replace(tau=3000, branch=0.02)
    fit = sg.fit_growth(read(model.sample(0), model.window), rng=0)
    tau, _, _, median = fit.sensitivity().iloc[2]
    # A fifth of the reference law is left out, and τ̂ has a relative sd of about 3%.
    assert (tau, median) == pytest.approx((fit.tau, fit.lengths.median()), rel=0.1)
