import numpy as np
import pytest
from cases import DISC, RIM, SQUARE, draws
from scipy import stats
from scipy.integrate import simpson

import segnb as sg


@pytest.mark.parametrize("corrected", [False, True])
def test_turning_shifting_and_scaling_change_only_the_units(corrected):
    x = RIM.sample(0)
    z = x.endpoints.view(complex) * 50 * np.exp(1j) + (7 + 9j)
    f = sg.fit_stepwise_ml(x, DISC, 0, corrected=corrected)
    g = sg.fit_stepwise_ml(sg.Segments(z.view(float)), sg.Disc(25, (7, 9)), 0, corrected=corrected)
    r = np.linspace(0, 1, 201)
    assert (g.b, g.tau * 50**2) == pytest.approx((f.b, f.tau))
    assert 50 * g.length_density(50 * r) == pytest.approx(f.length_density(r), abs=1e-6)
    assert np.trapezoid(f.length_density(r), r) == pytest.approx(1)


def test_long_segments_at_the_rim_are_turned_to_the_tangent():
    rim = sg.fit_stepwise_ml(RIM.sample(0), DISC, 0).observed[-1]
    assert rim.pdf(0.3, 0) > 20 * rim.pdf(0.3, np.pi / 2)


def test_the_printed_estimate_solves_the_papers_equations():
    """Steps (ii) to (iv) again, by plain Monte Carlo in the paper's own notation."""
    x, rng, m = RIM.replace(tau=600).sample(0), np.random.default_rng(1), 200_000
    f = sg.fit_stepwise_ml(x, DISC, 0, bandwidth=0.02, concentration=3, test_segments=2**18)
    w, r, phi = np.sqrt(rng.random(m)) / 2, rng.random(m), rng.uniform(0, np.pi, m)
    d = np.sqrt(w**2 + r**2 / 4 + r * w * np.sin(phi))
    terms = np.zeros(m)
    for j, density in enumerate(f.observed):
        s = np.linspace(0, 2 * np.sqrt(0.25 - (j / 12) ** 2), 401)
        constant = 1 / simpson(
            density.pdf(s, 0) * np.exp(-f.b * np.hypot((j + 0.5) / 12, s / 2)), x=s
        )
        here = (w // (1 / 12) == j) & (d <= 0.5)
        terms[here] = constant * density.pdf(r[here], phi[here])
    integrand = f.tau / np.pi * np.pi**2 / 4 * terms
    sg.check_mean("n", integrand, len(x))
    sg.check_mean("D", terms * (d - DISC.far_end(x).mean()), 0)


def test_the_correction_removes_the_bias_whatever_the_bandwidths():
    patterns, rough = draws(RIM, 40), {"bandwidth": 0.002, "concentration": 1}
    fits = [sg.fit_stepwise_ml(x, DISC, 0, corrected=True, **rough) for x in patterns]
    sg.check_mean("b", [f.b for f in fits], 3)
    sg.check_mean("tau", [f.tau for f in fits], 900 * np.pi)
    assert sg.fit_stepwise_ml(patterns[0], DISC, 0, corrected=True).b == fits[0].b
    printed = [sg.fit_stepwise_ml(x, DISC, 0, **rough).b for x in patterns[:20]]
    assert np.mean(printed) + 4 * stats.sem(printed) < 3


def test_length_density_is_nearer_the_reference_law_than_the_observed_one():
    x, r = RIM.sample(0), np.linspace(0, 1, 201)
    truth, f = stats.beta(2, 4).pdf(r), sg.fit_stepwise_ml(x, DISC, 0, corrected=True)
    observed = sg.BetaKernel(x.lengths).pdf(r)
    assert np.mean((f.length_density(r) - truth) ** 2) < np.mean((observed - truth) ** 2) / 2


def test_refusals():
    x = RIM.sample(0)
    with pytest.raises(sg.FitError, match="Class 1 of 6 is empty"):
        sg.fit_stepwise_ml(x[np.hypot(*x.centres.T) > 0.1], DISC)
    with pytest.raises(ValueError, match="a Disc"):
        sg.fit_stepwise_ml(x, SQUARE)
    with pytest.raises(ValueError, match="reach outside"):
        sg.fit_stepwise_ml(RIM.replace(contained=False).sample(0), DISC)
