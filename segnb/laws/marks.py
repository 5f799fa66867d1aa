"""Reference laws. Each has SciPy's ``pdf``, ``rvs`` and ``support``."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from types import SimpleNamespace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e

from ..checks import Array, Seed, finite, finite_array, non_negative, shares
from ..geometry.segments import axial
from ..notes import warn_if_degrees
from .pickling import Parcel
from .scipy_laws import Frozen, Variable


class Law(Protocol):
    """A law of lengths or of directions."""

    def pdf(self, x: ArrayLike, /) -> Array:
        """The density at the points."""

    def rvs(self, size: int, random_state: Seed = None) -> Array:
        """Draw ``size`` independent values."""

    def support(self) -> tuple[float, float]:
        """The least and the greatest value."""


class JointLaw(Protocol):
    """A law g(r, φ) of both. Its support is the range of the lengths."""

    def pdf(self, r: ArrayLike, phi: ArrayLike, /) -> Array: ...

    def rvs(self, size: int, random_state: Seed = None) -> tuple[Array, Array]: ...

    def support(self) -> tuple[float, float]: ...


def has_law_methods(law: object) -> bool:
    return all(hasattr(law, method) for method in ("pdf", "rvs", "support"))


@lru_cache(maxsize=64)
def _von_mises_quantiles(kappa: float) -> Callable[[Array], Array]:
    """SciPy's numerical inversion, true to 10⁻¹² in probability and quicker than rejection."""
    from scipy.stats.sampling import NumericalInversePolynomial

    law = SimpleNamespace(pdf=lambda phi: np.exp(-2 * kappa * np.sin(phi) ** 2))
    edge = min(np.pi / 2, 8 / np.sqrt(kappa))
    return NumericalInversePolynomial(law, center=0, domain=(-edge, edge), u_resolution=1e-12).ppf


@dataclass(frozen=True)
class AxialVonMises:
    """Directions with density exp(κ cos 2(φ − μ)) / (π I₀(κ)) on [0, π); uniform for κ = 0.

    >>> round(float(AxialVonMises(mu=0, kappa=1).pdf(0)), 3)
    0.683
    """

    mu: float = 0.0
    kappa: float = 1.0

    def __post_init__(self) -> None:
        warn_if_degrees("mu", finite("mu", self.mu))
        non_negative("kappa", self.kappa)

    def pdf(self, phi: ArrayLike) -> Array:
        cosine = np.cos(2 * (np.asarray(phi, dtype=float) - self.mu))
        return np.exp(self.kappa * (cosine - 1)) / (np.pi * i0e(self.kappa))  # cannot overflow

    def rvs(self, size: int, random_state: Seed = None) -> Array:
        u = np.random.default_rng(random_state).random(size)
        if self.kappa == 0:
            return np.pi * u
        phi = _von_mises_quantiles(self.kappa)(u) + self.mu
        return phi - np.pi * np.floor(phi / np.pi)

    def support(self) -> tuple[float, float]:
        return 0.0, np.pi


@dataclass(frozen=True)
class _Fixed:
    """One value. Its "density" is its probability: 1 there and 0 elsewhere."""

    value: float

    def __repr__(self) -> str:
        return f"{self.value:g}"

    def pdf(self, x: ArrayLike) -> Array:
        return np.isclose(np.asarray(x, dtype=float), self.value, 1e-3, 1e-12).astype(float)

    def rvs(self, size: int, random_state: Seed = None) -> Array:
        return np.full(size, self.value)

    def support(self) -> tuple[float, float]:
        return self.value, self.value


def as_law(name: str, law: Any) -> Law:
    """Give a number or a frozen SciPy law the methods of our own laws."""
    if isinstance(law, Real):
        return _Fixed(finite(name, law))
    if hasattr(law, "pk"):  # rv_discrete(values=...)
        return Mixture(law.xk.tolist(), law.pk)
    if hasattr(law, "freeze"):  # such as rv_histogram, which has no parameters left to fix
        if law.numargs:
            raise ValueError(f"{name} must be a frozen SciPy law: give it its parameters.")
        law = law()
    if hasattr(law, "dist"):
        law = Frozen(law)
    elif hasattr(law, "icdf"):
        law = Frozen(Variable(Parcel(law)))
    if not has_law_methods(law):
        raise ValueError(
            f"{name} must be a number, a frozen SciPy law such as stats.beta(2, 4), or a law "
            f"with pdf, rvs and support, not {type(law).__name__}."
        )
    if not np.isfinite(law.support()).all():
        raise ValueError(f"The law of {name}, {law!r}, has invalid parameters or no finite range.")
    return law


class Mixture:
    """A mixture of laws or fixed values, with weights in proportion (equal by default).

    >>> Mixture([0.05, 0.2], weights=[3, 1])
    Mixture([0.05, 0.2], weights=[0.75, 0.25])
    """

    def __init__(self, laws: Sequence[Law | float], weights: ArrayLike | None = None):
        self._laws = [as_law("a mixture's component", law) for law in laws]
        if not self._laws:
            raise ValueError("A mixture needs at least one law.")
        self._weights = shares("weights", weights, len(self._laws))

    def __repr__(self) -> str:
        return f"Mixture({self._laws}, weights={self._weights.round(4).tolist()})"

    def _mix(self, density: Callable[[Law], Array]) -> Array:
        """Mix density(law); at a fixed value, only the fixed values' probabilities count."""
        parts = list(zip(self._weights, self._laws, strict=True))
        fixed = sum(w * density(law) for w, law in parts if isinstance(law, _Fixed))
        smooth = sum(w * density(law) for w, law in parts if not isinstance(law, _Fixed))
        return np.where(fixed > 0, fixed, smooth)

    def pdf(self, x: ArrayLike) -> Array:
        return self._mix(lambda law: law.pdf(x))

    def rvs(self, size: int, random_state: Seed = None) -> Array:
        rng = np.random.default_rng(random_state)
        values = np.empty(size)
        which = rng.choice(len(self._laws), size, p=self._weights)
        for k, law in enumerate(self._laws):
            values[which == k] = law.rvs(int((which == k).sum()), rng)
        return values

    def support(self) -> tuple[float, float]:
        ends = np.array([law.support() for law in self._laws])
        return float(ends.min()), float(ends.max())


class Tabulated:
    """The density that is linear between the given points and zero outside, scaled to mass one.

    For directions, let the grid span π with both ends included.

    >>> float(Tabulated([0, 1, 2], [0, 5, 0]).pdf(0.5))
    0.5
    """

    def __init__(self, grid: ArrayLike, density: ArrayLike):
        x = finite_array("grid", grid)
        if x.ndim != 1 or len(x) < 2 or (np.diff(x) <= 0).any():
            raise ValueError("grid must be two or more numbers in increasing order.")
        f = shares("density", finite_array("density", density), len(x))
        mass = np.diff(x) * (f[1:] + f[:-1]) / 2
        self._x = x
        self._f = f / mass.sum()
        self._mass = mass / mass.sum()

    def __repr__(self) -> str:
        return f"<Tabulated density on [{self._x[0]:.4g}, {self._x[-1]:.4g}]>"

    def pdf(self, x: ArrayLike) -> Array:
        return np.interp(np.asarray(x, dtype=float), self._x, self._f, left=0, right=0)

    def rvs(self, size: int, random_state: Seed = None) -> Array:
        rng = np.random.default_rng(random_state)
        k = rng.choice(len(self._mass), size, p=self._mass)
        # A trapezium is a mixture of a rising triangle and a falling one.
        rising = rng.random(size) * (self._f[k] + self._f[k + 1]) < self._f[k + 1]
        t = np.sqrt(rng.random(size))
        return self._x[k] + np.where(rising, t, 1 - t) * (self._x[k + 1] - self._x[k])

    def support(self) -> tuple[float, float]:
        return float(self._x[0]), float(self._x[-1])


def direction_law(law: Law | float | None) -> Law:
    return AxialVonMises(0, 0) if law is None else as_law("directions", law)


def direction_pdf(law: Law, phi: ArrayLike) -> Array:
    """The density of a law once its angles are reduced to [0, π)."""
    if isinstance(law, Mixture):
        return law._mix(lambda part: direction_pdf(part, phi))
    reduced = axial(np.asarray(phi, dtype=float))
    if isinstance(law, Frozen):
        return law.folded(reduced)
    low, high = law.support()
    if high - low <= np.pi * (1 + 1e-9):  # one turn: its two ends must not be added up
        middle = (low + high) / 2
        return law.pdf(reduced + np.pi * np.floor((middle - reduced) / np.pi + 0.5))
    if high - low > 1000:
        raise ValueError(f"The directions spread over {high - low:g}. They must be in radians.")
    turns = range(int(low // np.pi), int(high // np.pi) + 1)
    return np.sum([law.pdf(reduced + k * np.pi) for k in turns], axis=0)


class Independent:
    """The joint law g(r, φ) of a length and an independent direction."""

    def __init__(self, lengths: Law | float, directions: Law | float | None):
        self.lengths = as_law("lengths", lengths)
        self.directions = direction_law(directions)
        low, _ = self.support()
        if low < 0 or (low == 0 and not self.lengths.rvs(1000, 0).all()):
            raise ValueError(
                f"lengths must be positive, but {self.lengths!r} reaches {low:.3g}. Take a law "
                "such as stats.gamma, stats.lognorm or stats.truncnorm."
            )
        warn_if_degrees("The law of directions", np.median(self.directions.rvs(101, 0)))

    def __repr__(self) -> str:
        if self.directions == AxialVonMises(0, 0):
            return f"lengths={self.lengths!r}"
        return f"lengths={self.lengths!r}, directions={self.directions!r}"

    def pdf(self, r: ArrayLike, phi: ArrayLike) -> Array:
        return self.lengths.pdf(r) * direction_pdf(self.directions, phi)

    def rvs(self, size: int, random_state: Seed = None) -> tuple[Array, Array]:
        rng = np.random.default_rng(random_state)
        return self.lengths.rvs(size, rng), self.directions.rvs(size, rng)

    def support(self) -> tuple[float, float]:
        """The range of the lengths."""
        return self.lengths.support()


def joint_law(lengths: Law | float | None, directions: Law | float | None, marks: Any) -> JointLaw:
    """The law g of a model, from its arguments."""
    if marks is None and lengths is not None:
        return Independent(lengths, directions)
    alone = lengths is None and directions is None
    if alone and hasattr(marks, "rvs") and np.shape(marks.rvs(3, 0)) == (2, 3):
        return marks
    raise ValueError("Give lengths (and directions, if not uniform) or a joint law, marks.")


def draw_marks(law: JointLaw, size: int, rng: Seed) -> tuple[Array, Array]:
    """Draw lengths and directions. A user's own law may give values that no segment can have."""
    lengths, directions = law.rvs(size, rng)
    valid = np.isfinite(lengths + directions) & (lengths >= 0)
    if not valid.all():
        k = valid.argmin()
        raise ValueError(
            f"The law of the marks gave the length {lengths[k]:g} and the direction "
            f"{directions[k]:g}. Both must be finite numbers, and lengths must be positive."
        )
    return lengths, directions
