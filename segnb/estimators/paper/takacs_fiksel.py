"""The Takacs–Fiksel estimator of the paper's Section 5."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ...checks import Array, FitError, Seed, generator, whole
from ...geometry.segments import Segments, equal_lengths, segments_from_centres
from ...geometry.windows import Window, check_pattern
from ...io.readers import pattern_and_window
from ...laws.kernels import AxialKernel
from ...laws.marks import Tabulated, direction_pdf
from ...model import SegmentProcess
from ..refusals import no_interacting_pair, refuse_attraction
from .saddlepoint import ANGLES, saddlepoint_inverse, sine_transform


@dataclass(frozen=True)
class TakacsFikselFit:
    """Estimates of a, τ and the intensity C, with the kernel estimate of the observed law."""

    a: float
    tau: float
    intensity: float
    observed: AxialKernel
    _reference: Tabulated
    _window: Window
    _length: float

    def __repr__(self) -> str:
        return f"<Takacs–Fiksel fit: a = {self.a:.3f}, tau = {self.tau:.4g}>"

    def direction_density(self, phi: ArrayLike) -> Array:
        """The estimate of the reference density g(φ)."""
        return direction_pdf(self._reference, phi)

    @property
    def model(self) -> SegmentProcess:
        """The fitted process."""
        refuse_attraction(self.a)
        return SegmentProcess(self._window, self.tau, self.a, 0.0, self._length, self._reference)


def fit_takacs_fiksel(
    x: Segments,
    window: Window,
    rng: Seed = None,
    *,
    concentration: float | None = None,
    test_segments: int = 20_000,
) -> TakacsFikselFit:
    """Estimate a, τ and g(φ) from segments of one length, through the saddlepoint approximation.

    It solves the GNZ equations for q = 1 and q = N_x(u), with integrals over ``test_segments``
    uniform dummy segments. ``concentration`` is that of the `AxialKernel`.

    >>> from segnb import Rectangle
    >>> model = SegmentProcess(Rectangle(0, 0, 1, 1), tau=1000, a=-0.5, lengths=0.12)
    >>> -0.8 < fit_takacs_fiksel(model.sample(rng=0), model.window, rng=0).a < -0.2
    True
    """
    x, window = pattern_and_window(x, window)
    check_pattern(x, window, contained=False)
    if not equal_lengths(x):
        raise ValueError(
            f"Takacs–Fiksel needs equal lengths, but they run from {x.lengths.min():.4g} to "
            f"{x.lengths.max():.4g}. Use segnb.fit, which allows any lengths."
        )
    m = whole("test_segments", test_segments, least=100, most=10**7)
    rng = generator(rng)
    length = float(x.lengths.mean())
    observed = AxialKernel(x.directions, concentration)
    if not x.crossings():
        raise no_interacting_pair()

    phi = rng.uniform(0, np.pi, m)
    dummies = segments_from_centres(window.sample(m, rng), np.full(m, length), phi)
    hits = x.hits(dummies).astype(int)
    a, intensity = _solve(x, window, observed, phi, hits)
    tau, reference = saddlepoint_inverse(observed, intensity, a, length)
    return TakacsFikselFit(a, tau, float(intensity), observed, reference, window, length)


def _solve(
    x: Segments, window: Window, observed: AxialKernel, phi: Array, hits: Array
) -> tuple[float, float]:
    """The a and C of the two equations, from dummy segments with these directions and hits."""
    length = float(x.lengths.mean())
    mean_hits = 2 * x.crossings() / len(x)
    density = observed.pdf(ANGLES)
    f = np.interp(phi, ANGLES, density, period=np.pi)
    sine = np.interp(phi, ANGLES, sine_transform(density), period=np.pi)
    counts = np.arange(hits.max() + 1)

    def solve(s: float) -> tuple[float, float]:
        """The a and C that solve both equations when β(φ) is held at exp(s J(φ))."""
        mass = np.bincount(hits, f * np.exp(-s * sine)) * np.pi * window.area / len(phi)

        def surplus(a: float) -> float:
            tilt = mass * np.exp(a * counts - max(a, 0) * counts[-1])  # scaled against overflow
            return float((tilt * (counts - mean_hits)).sum())

        a = brentq(surplus, -30, 5, xtol=1e-12)
        return a, len(x) / (mass * np.exp(a * counts)).sum()

    def mismatch(s: float) -> float:
        a, intensity = solve(s)
        return float(np.expm1(a) * intensity * length**2 - s)

    try:  # search outward from s = 0 for a change of sign, and then for the root
        side = np.sign(mismatch(0.0))
        trials = side * 0.02 * 1.5 ** np.arange(24)
        edge = next(s for s in trials if mismatch(s) * side <= 0)
        return solve(brentq(mismatch, 0, edge, xtol=1e-12))
    except (StopIteration, ValueError):
        raise FitError(
            "The Takacs–Fiksel equations have no solution for this pattern, as happens when it "
            "has far more crossings than chance would give. Use segnb.fit."
        ) from None
