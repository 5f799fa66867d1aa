import numpy as np
import pytest
from cases import GENERAL, MILD, SQUARE, STREAM, STRONG

import segnb as sg

PHI = np.linspace(0, np.pi, 720, endpoint=False)


@pytest.mark.parametrize(
    ("model", "a", "tau"),
    [(MILD, (-0.496, 0.071), (1011, 154.7)), (STRONG, (-3.03, 0.356), (976, 141.0))],
    ids=["mild", "strong"],
)
def test_the_mean_estimates_agree_with_the_papers_table_1(model, a, tau):
    """The table gives the mean and the sd of 100 replicates."""

    def one(rng):
        return sg.fit_takacs_fiksel(model.sample(rng), SQUARE, rng, concentration=15)

    fits = sg.replicate(one, 80, rng=0, n_jobs=1)
    sg.check_mean("a", [f.a for f in fits], a[0], a[1] / 100**0.5)
    sg.check_mean("tau", [f.tau for f in fits], tau[0], tau[1] / 100**0.5)


def test_the_fitted_model_solves_both_gnz_equations():
    x = MILD.sample(0)
    f = sg.fit_takacs_fiksel(x, SQUARE, 0, test_segments=10**6)
    u = MILD.replace(a=0, tau=10**6, directions=None).sample(1)
    integrand = np.pi * f.model.conditional_intensity(x, u)
    # The fit's own integrals have as much Monte Carlo error as these.
    for values, total in ((integrand, len(x)), (integrand * x.hits(u), 2 * x.crossings())):
        sg.check_mean("integral", values, total, values.std() / 1000)
    assert np.pi * f.direction_density(PHI).mean() == pytest.approx(1)
    assert f.direction_density(PHI - np.pi) == pytest.approx(f.direction_density(PHI))


def test_a_large_pattern_gives_back_the_reference_law():
    model = MILD.replace(window=sg.Rectangle(0, 0, 6, 6))
    f = sg.fit_takacs_fiksel(model.sample(0), model.window, 0, test_segments=200_000)
    order = np.pi * np.mean((f.direction_density(PHI) - STREAM.pdf(PHI)) * np.cos(2 * PHI))
    assert abs(order) < 4 * 0.05 / 6  # its sd is under 0.05 in a unit square; f is 0.16 away


def test_attraction_is_reported_but_has_no_model():
    x = MILD.replace(a=0, tau=200).sample(0)
    crosses = sg.Segments.from_centres(x.centres[:30], 0.12, x.directions[:30] + 1)
    f = sg.fit_takacs_fiksel(x + crosses, SQUARE, 0)
    assert f.a > 0
    with pytest.raises(ValueError, match="no such process"):
        _ = f.model


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (lambda: sg.Segments([]), "empty"),
        (lambda: sg.Segments([[2, 2, 3, 3]]), "outside the window"),
        (lambda: GENERAL.sample(0).centred_in(SQUARE), "equal lengths"),
        (lambda: MILD.replace(a=-50).sample(0), "no crossing"),
        (
            lambda: sg.Segments.from_centres(np.full((50, 2), 0.5), 1e-6, PHI[:50] * 9),
            "no solution",
        ),
    ],
)
def test_refusals(x, message):
    with pytest.raises(ValueError, match=message):
        sg.fit_takacs_fiksel(x(), SQUARE, 0)
