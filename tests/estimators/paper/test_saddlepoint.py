import numpy as np
import pytest
from cases import STREAM
from scipy.special import lambertw

import segnb as sg

PHI = np.linspace(0, np.pi, 1000, endpoint=False)


@pytest.mark.parametrize("a", [-0.5, -3])
def test_uniform_directions_give_lamberts_w(a):
    cost = (1 - np.exp(a)) * 0.12**2 * 2 / np.pi
    intensity, observed = sg.saddlepoint_forward(None, 1000, a, 0.12)
    assert intensity == pytest.approx(lambertw(1000 * cost).real / cost)
    assert observed.pdf(PHI) == pytest.approx(1 / np.pi)


@pytest.mark.parametrize("a", [-0.5, -3])
def test_the_solution_meets_the_equation_by_brute_force_and_leads_back(a):
    intensity, observed = sg.saddlepoint_forward(STREAM, 1000, a, 0.12)
    seen = intensity * observed.pdf(PHI)
    hits = 0.12**2 * np.abs(np.sin(PHI[:, None] - PHI)) @ seen * np.pi / len(PHI)
    assert seen == pytest.approx(1000 * STREAM.pdf(PHI) * np.exp(np.expm1(a) * hits), rel=1e-4)
    tau, reference = sg.saddlepoint_inverse(observed, intensity, a, 0.12)
    assert tau == pytest.approx(1000)
    assert reference.pdf(PHI) == pytest.approx(STREAM.pdf(PHI), rel=1e-4)
