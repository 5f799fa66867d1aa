"""A caution appears where it should, travels with the fit, and names a cure that works."""

import numpy as np
import pytest
from cases import DISC, MILD, RIM, SALZA, SQUARE, STRONG, cautions, covers
from scipy import stats

import segnb as sg


def said(result):
    return " ".join(repr(result).split())


def test_a_map_of_junctions_is_sent_to_fit_growth():
    with pytest.warns(UserWarning, match="fit_growth|pulled back|far from straight|never meet"):
        x = sg.read_segments(SALZA, snap=0.005)
    fit = sg.fit(x, SALZA, "a", clipped=0.005, rng=0, points=34)
    assert "model" in cautions(fit) and "fit_growth" in said(sg.fit_marks(fit))


def test_neither_crowding_nor_a_wide_window_passes_for_junctions():
    huddled = RIM.replace(b=-10, tau=12_000).sample(0)
    for x, window in [(huddled, DISC), (MILD.replace(a=0).sample(0), sg.Rectangle(-2, -2, 3, 3))]:
        assert "model" not in cautions(sg.fit(x, window, (), rng=0))


def test_the_cautions_reach_every_model_and_simulation():
    x = STRONG.replace(tau=10_000).sample(0)
    fit, local = (sg.fit(x, SQUARE, "a", rng=0, within=side, points=89) for side in (None, 0.3))
    marks = sg.fit_marks(fit, directions=sg.AxialVonMises)
    assert "almost no room" in said(marks) and "fit_marks" not in said(local)
    for call in (lambda: fit.model, lambda: marks.model, lambda: local.simulate(0)):
        with pytest.warns(UserWarning, match="fit with cautions.*almost no room"):
            call()


def test_uneven_weights_name_a_cure_that_this_fit_can_take():
    x = RIM.replace(tau=300).sample(0) + sg.Segments([[-0.497, 0, 0.497, 0]])
    fit, local = (sg.fit(x, DISC, "b", True, rng=0, within=side) for side in (None, 0.5))
    assert "most of the weight" in said(local) and "fit_marks" not in said(local)
    assert "try families in fit_marks" in said(fit)
    assert "try a family" in said(sg.fit_marks(fit))
    cured = sg.fit_marks(fit, stats.beta, sg.AxialVonMises, scale=1)
    assert covers(cured, "tau", 300) and cured.interval("tau")[1] < fit.tau


def test_a_long_simulation_says_so_before_it_starts():
    """Warnings are errors here, so the chain never runs."""
    with pytest.raises(UserWarning, match="may take minutes.*within reach"):
        MILD.replace(tau=30_000, lengths=0.8).sample(0)
    with pytest.raises(ValueError, match="comes from a fit"):
        MILD.replace(tau=1e9).sample(0)


def test_a_rectangle_drawn_round_a_pattern_does_not_look_clipped():
    x = MILD.sample(0)
    with pytest.warns(UserWarning, match="drawn from the pattern"):
        window = sg.enclosing_window(x, "rectangle")
    assert "boundary" not in cautions(sg.fit(x, window, "a", True, rng=0))


@pytest.mark.parametrize("a", [-0.5, -3])
def test_the_uniform_solution_turns_unstable_at_onsagers_density(a):
    cost = -np.expm1(a) * 0.12**2
    intensity = 1.5 * np.pi / cost
    tau = intensity * np.exp(2 / np.pi * cost * intensity)
    assert sg.saddlepoint_forward(None, 0.98 * tau, a, 0.12)[0] < intensity
    with pytest.warns(UserWarning, match="unstable"):
        assert sg.saddlepoint_forward(None, 1.02 * tau, a, 0.12)[0] > intensity
    sg.saddlepoint_forward(sg.AxialVonMises(0, 1), 5 * tau, a, 0.12)  # g picks the direction


def test_the_junctions_of_a_small_and_sparse_map_are_noticed():
    rng = np.random.default_rng(0)
    hosts = sg.Segments.from_centres(SQUARE.eroded(0.2).sample(45, rng), 0.1, rng.uniform(0, 3, 45))
    turned = hosts.directions[:16] + np.pi / 2
    steps = 0.08 * np.column_stack([np.cos(turned), np.sin(turned)])
    branches = sg.Segments(np.hstack([hosts.centres[:16], hosts.centres[:16] + steps]))
    assert "model" in cautions(sg.fit(hosts + branches, SQUARE, "a", rng=0))
    assert "model" not in cautions(sg.fit(hosts, SQUARE, "a", rng=0))


def test_a_positive_estimate_whose_interval_contains_zero_is_not_called_attraction():
    fits = [sg.fit(MILD.replace(a=0, tau=200).sample(k), SQUARE, "a", rng=0) for k in range(6)]
    unclear = [fit for fit in fits if fit.interval("a")[0] < 0 < fit.a]
    assert unclear
    for fit in unclear:
        assert "no evidence of any interaction" in said(fit)
