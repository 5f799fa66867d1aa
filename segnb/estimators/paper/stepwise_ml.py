"""The stepwise likelihood estimator of the paper's Section 8, as printed and corrected."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import simpson
from scipy.optimize import brentq

from ...checks import Array, FitError, Seed, generator, instance, whole
from ...geometry.segments import Segments, axial, equal_lengths, segments_from_centres
from ...geometry.windows import Disc, check_pattern, lens_rule
from ...io.readers import pattern_and_window
from ...laws.kernels import AxialKernel, BetaKernel, ProductKernel
from ...laws.marks import Tabulated
from ...model import SegmentProcess


@dataclass(frozen=True)
class StepwiseFit:
    """Estimates of b and τ, with the kernel estimates of the observed law in each class.

    ``tau`` follows segnb's convention: divide it by π to compare with the paper's Table 2.
    """

    b: float
    tau: float
    observed: tuple[ProductKernel, ...]
    _reference: Tabulated
    _disc: Disc

    def __repr__(self) -> str:
        return f"<Stepwise fit: b = {self.b:.3f}, tau = {self.tau:.4g}>"

    def length_density(self, r: ArrayLike) -> Array:
        """The estimate of the reference density f₁(r)."""
        return self._reference.pdf(r)

    @property
    def model(self) -> SegmentProcess:
        """The fitted process."""
        return SegmentProcess(self._disc, self.tau, 0.0, self.b, self._reference, contained=True)


class _Integrand(NamedTuple):
    """The integration points of steps (iii) and (iv)."""

    d: Array
    mass: Callable[[float], Array]  # of each point under C_j f_j, as a function of b


class _Rays(NamedTuple):
    """A row for each class: lengths r at y_j with φ = 0, and d and f_j there."""

    r: Array
    d: Array
    f: Array

    def reference(self, b: float) -> Array:
        """f₁(r) / C_j."""
        return self.f * np.exp(-b * self.d)


def _rays(disc: Disc, observed: Sequence[ProductKernel]) -> _Rays:
    width = disc.radius / len(observed)
    inner = np.arange(len(observed))[:, None] * width
    r = 2 * np.sqrt(disc.radius**2 - inner**2) * np.linspace(0, 1, 201)
    d = np.hypot(inner + width / 2, r / 2) / disc.diameter
    return _Rays(r, d, np.array([f.pdf(r[j], 0.0) for j, f in enumerate(observed)]))


def _classify(x: Segments, disc: Disc, classes: int) -> tuple[Array, Array]:
    """Each segment's ring, and its direction once its centre is turned onto the vertical axis."""
    east, north = (x.centres - disc.centre).T
    ring = np.ceil(np.hypot(east, north) / disc.radius * classes).astype(int) - 1
    turned = axial(x.directions + np.pi / 2 - np.arctan2(north, east))
    return np.clip(ring, 0, classes - 1), turned


def _check_classes(x: Segments, ring: Array, k: int) -> None:
    if len(used := np.unique(ring)) < k:
        empty = np.setdiff1d(np.arange(len(used) + 1), used)[0] + 1
        raise FitError(f"Class {empty} of {k} is empty: no centre lies in it. Use fewer classes.")
    if equal_lengths(x):
        raise ValueError("All lengths are equal, so they have no density. Use segnb.fit.")


def _test_segments(disc: Disc, number: int, rng: Seed) -> Segments:
    """Those of ``number`` uniform segments of Y that fit in the disc, from a Sobol set."""
    from scipy.stats import qmc

    sobol = qmc.Sobol(4, rng=generator(rng))
    uniform = sobol.random_base2((number - 1).bit_length())[:number]
    square, turn, r, phi = uniform.T
    ray = np.column_stack([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)])
    centres = disc.centre + disc.radius * np.sqrt(square)[:, None] * ray
    return segments_from_centres(centres, r * disc.diameter, phi * np.pi).inside(disc)


def _as_printed(
    disc: Disc, observed: Sequence[ProductKernel], rays: _Rays, number: int, rng: Seed
) -> _Integrand:
    """Step (ii) on one ray a class, and C_j f_j at test segments that stand for pieces of Y."""
    test = _test_segments(disc, number, rng)
    ring, turned = _classify(test, disc, len(observed))
    f = np.zeros(len(test))
    for j, density in enumerate(observed):
        f[ring == j] = density.pdf(test.lengths[ring == j], turned[ring == j])
    f *= disc.area * disc.diameter * np.pi / number
    return _Integrand(disc.far_end(test), lambda b: f / simpson(rays.reference(b), x=rays.r)[ring])


def _corrected(x: Segments, disc: Disc, ring: Array, classes: int) -> _Integrand:
    """Step (ii) over all that fits in a class. The class's own segments are the points."""
    lens_d, lens_area = lens_rule(x.lengths, disc)
    # At distance w from the centre, a length r fits if the cosine of its tilt from the radius is
    # below (R² − w² − r²/4) / (r w). Sum that range of angles over thin rings.
    r = x.lengths[:, None]
    thin = disc.radius / (16 * classes)
    allowed = np.empty((len(x), classes))
    for j, w in enumerate((np.arange(16 * classes).reshape(-1, 16) + 0.5) * thin):
        angle = 2 * np.arcsin(np.clip((disc.radius**2 - w**2 - r**2 / 4) / (r * w), 0, 1))
        allowed[:, j] = (angle * 2 * np.pi * w * thin).sum(axis=1)
    d = disc.far_end(x)

    def mass(b: float) -> Array:
        # The data stand in for f₁, each length weighted by 1/Z(r) to undo its size bias.
        weight = 1 / np.maximum((lens_area * np.exp(b * lens_d)).sum(axis=1), 1e-200)
        fits = np.einsum("n,nj->j", weight, allowed) / weight.sum()
        return (fits / np.bincount(ring, np.exp(-b * d)))[ring]

    return _Integrand(d, mass)


def _root(excess: Array, mass: Callable[[float], Array]) -> float:
    try:
        with np.errstate(all="ignore"):
            return brentq(lambda b: np.average(excess, weights=mass(b)), -60, 60, xtol=1e-10)
    except ValueError:
        raise FitError(
            "Step (iii) has no root: no b gives the observed mean of d. Use other classes or "
            "bandwidths, or segnb.fit."
        ) from None


def fit_stepwise_ml(
    x: Segments,
    disc: Disc,
    rng: Seed = None,
    classes: int = 6,
    bandwidth: float | None = None,
    concentration: float | None = None,
    corrected: bool = False,
    *,
    test_segments: int = 2**14,
) -> StepwiseFit:
    """Estimate b, τ and f₁(r) from segments contained in a disc, by the paper's steps (i) to (v).

    The disc is cut into ``classes`` rings; ``bandwidth`` and ``concentration`` belong to each
    ring's `BetaKernel` and `AxialKernel`. As printed, step (ii) makes f₁ integrate to one over the
    lengths that fit at one point of a ring, and the estimator is not consistent. With
    ``corrected=True`` it integrates over all that fits in the ring, to the mass that f₁ has there.
    Those integrals are sums over the data, so the kernels then affect only the curve f₁.

    >>> from scipy import stats
    >>> model = SegmentProcess(Disc(0.5), 3000, b=3, lengths=stats.beta(2, 4), contained=True)
    >>> 2 < fit_stepwise_ml(model.sample(rng=0), model.window, rng=0, corrected=True).b < 4
    True
    """
    instance("The window of the stepwise estimator", disc, Disc, "a Disc")
    x, _ = pattern_and_window(x, disc)
    check_pattern(x, disc, contained=True)
    k = whole("classes", classes, least=2 if corrected else 1, most=10**6)
    number = whole("test_segments", test_segments, least=100, most=10**7)

    # (i) A kernel estimate of the observed law in each class.
    ring, turned = _classify(x, disc, k)
    _check_classes(x, ring, k)
    observed = tuple(
        ProductKernel(
            BetaKernel(x.lengths[ring == j], disc.diameter, bandwidth),
            AxialKernel(turned[ring == j], concentration),
        )
        for j in range(k)
    )

    # (ii) The constants C_j as functions of b, from f₁(r) = C_j f_j(r, φ) exp(−b d).
    rays = _rays(disc, observed)
    if corrected:
        d, mass = _corrected(x, disc, ring, k)
    else:
        d, mass = _as_printed(disc, observed, rays, number, rng)

    # (iii) Match the mean of d, and (iv) the count.
    b = _root(d - disc.far_end(x).mean(), mass)
    tau = np.pi * len(x) / mass(b).sum()  # π: our g includes the uniform density of φ

    # (v) Average f₁ over the inner two thirds of the classes.
    r = rays.r
    reference = rays.reference(b)
    curves = [Tabulated(r[j], reference[j]).pdf(r[0]) for j in range(round(2 * k / 3))]
    return StepwiseFit(b, float(tau), observed, Tabulated(r[0], np.mean(curves, axis=0)), disc)
