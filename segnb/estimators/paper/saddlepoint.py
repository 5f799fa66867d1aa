"""The saddlepoint approximation for the stationary process of equal, repelling segments.

It ties the reference law g to the intensity C of centres and the observed (Palm) law f:

    C f(φ) = τ g(φ) exp((eᵃ − 1) C r² J(φ)),    J(φ) = ∫ |sin(φ − β)| f(β) dβ.
"""

import numpy as np

from ...checks import Array, finite, positive
from ...laws.marks import Law, Tabulated, direction_law, direction_pdf
from ...notes import warn_user

ANGLES = np.arange(720) * np.pi / 720


def sine_transform(density: Array) -> Array:
    """J on ANGLES, from f on ANGLES. It multiplies the k-th harmonic by 2 / (1 − 4k²)."""
    harmonics = np.fft.rfft(density)
    orders = np.arange(harmonics.shape[-1])
    return np.fft.irfft(harmonics * 2 / (1 - 4 * orders**2))


def _on_angles(given: Law | None) -> Array:
    law = direction_law(given)
    density = direction_pdf(law, ANGLES)
    if abs(density.mean() * np.pi - 1) > 0.02:
        raise ValueError(f"The approximation needs a smooth density of directions, not {law!r}.")
    return density / (density.mean() * np.pi)


def _mass_and_law(values: Array) -> tuple[float, Tabulated]:
    law = Tabulated(np.append(ANGLES, np.pi), np.append(values, values[0]))
    return float(values.mean() * np.pi), law


def _warn_if_unstable(crowding: Array) -> None:
    """A small change δ of the loss comes back as −J[crowding × δ], and must not grow."""
    root = np.sqrt(crowding[::4])  # a quarter of the angles is enough
    kernel = sine_transform(np.eye(len(root)))  # the matrix of J
    if np.linalg.eigvalsh(root[:, None] * kernel * root)[0] < -1 + 1e-6:
        warn_user(
            "This solution is unstable. A pattern this dense aligns spontaneously, and then has "
            "more segments than the solution predicts. Simulate the model instead."
        )


def saddlepoint_forward(
    directions: Law | None, tau: float, a: float, length: float
) -> tuple[float, Tabulated]:
    """From the reference law g and τ to the approximate intensity C and observed law f.

    It warns if the solution is unstable, as in a dense model whose segments align of themselves.

    >>> intensity, observed = saddlepoint_forward(None, tau=1000, a=-0.5, length=0.12)
    >>> round(intensity)
    318
    """
    if finite("a", a) > 0:
        raise ValueError(f"a must be ≤ 0, not {a!r}.")
    proposed = positive("tau", tau) * _on_angles(directions)
    cost = -np.expm1(a) * positive("length", length) ** 2
    loss = np.zeros(len(ANGLES))  # C f = τ g exp(−loss)
    for _ in range(100_000):
        target = cost * sine_transform(proposed * np.exp(-loss))
        if np.abs(target - loss).max() < 1e-11:
            _warn_if_unstable(cost * proposed * np.exp(-loss))
            return _mass_and_law(proposed * np.exp(-loss))
        loss += (target - loss) / (1 + target.max())  # undamped, the iteration oscillates
    raise ValueError("The saddlepoint equation did not converge: the model is too dense for it.")


def saddlepoint_inverse(
    observed: Law | None, intensity: float, a: float, length: float
) -> tuple[float, Tabulated]:
    """From the observed law f and the intensity C to the approximate τ and reference law g.

    >>> intensity, observed = saddlepoint_forward(None, tau=1000, a=-0.5, length=0.12)
    >>> round(saddlepoint_inverse(observed, intensity, a=-0.5, length=0.12)[0])
    1000
    """
    seen = positive("intensity", intensity) * _on_angles(observed)
    cost = -np.expm1(finite("a", a)) * positive("length", length) ** 2
    return _mass_and_law(seen * np.exp(cost * sine_transform(seen)))
