"""Confidence limits for parameters and for weighted kernel estimates."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtri

from ...checks import Array, probability
from ...laws.kernels import AxialKernel, LogKernel, in_chunks


def smooth(directions: Array, weights: Array, concentration: float | None = None) -> AxialKernel:
    """By default, smooth less than is best for the curve, to keep the bands' bias small."""
    if concentration is None:
        concentration = 2 * AxialKernel(directions, weights=weights).concentration
    return AxialKernel(directions, concentration, weights)


def normal_interval(value: float, error: float, level: float, log: bool) -> tuple[float, float]:
    """value ± so many standard errors; if ``log``, the error is that of the value's logarithm."""
    half = float(ndtri((1 + probability("level", level)) / 2)) * error
    if not log:
        return value - half, value + half
    factor = float(np.exp(min(half, 600)))
    return value / factor, value * factor


def gamma_quantile(mean: Array, variance: Array | float, share: float) -> Array:
    """A quantile of the gamma law that has this mean and this variance."""
    scale = np.maximum(variance, 1e-300) / np.maximum(mean, 1e-150)
    return scale * gammaincinv(np.maximum(mean / scale, 1e-300), share)


def record_factor(terms: Array) -> float:
    """How many times as large as the largest of these terms the next record typically is.

    Sort the terms as t₁ ≥ t₂ ≥ …, and let k = √n. The factor is exp(γ), where γ is the tail index
    of Hill (1975)::

        γ = (1/k) Σ log(tᵢ / tₖ₊₁),    summed over i ≤ k
    """
    terms = np.sort(terms)[::-1]
    k = min(int(np.sqrt(len(terms))), len(terms) - 1)
    return float(np.exp(np.log(terms[:k] / terms[k]).mean())) if k else 1.0


def mean_length_interval(
    lengths: Array, shares: Array, error: float, level: float
) -> tuple[float, float]:
    """Limits for the mean m = Σ sᵢ rᵢ, given the standard error of its logarithm.

    A sample that lacks its rare long segments underestimates both the mean and its error. So the
    upper limit allows for one more segment, as Fay and Feuer (1997) do for rare events. It has the
    greatest length r, and c times the greatest weight s, where c is the `record_factor` of the
    terms sᵢ rᵢ. To first order, the mean then grows by the share c s (r/m − 1).
    """
    mean = float(shares @ lengths)
    extra = record_factor(shares * lengths) * shares.max() * max(lengths.max() / mean - 1, 0)
    low, _ = normal_interval(mean, error, level, log=True)
    _, high = normal_interval(mean * (1 + extra), np.hypot(error, extra), level, log=True)
    return low, high


def normal_band(
    density: Callable[[Array], Array],
    errors: Callable[[Array], Array],
    points: ArrayLike,
    level: float,
    width: int,
) -> tuple[Array, Array]:
    """Limits for a density, from the standard errors of its logarithm."""
    _, z = normal_interval(0, 1, level, log=False)
    factor = np.exp(np.minimum(z * in_chunks(errors, width, points), 300))
    middle = density(np.asarray(points, dtype=float))
    return middle / factor, middle * factor


def kernel_band(
    kernel: AxialKernel | LogKernel,
    variance: Callable[[Array], Array],
    points: ArrayLike,
    level: float,
    width: int,
) -> tuple[Array, Array]:
    """The gamma limits of Fay and Feuer (1997) for a weighted sum of rare events.

    A sample that lacks a heavy segment underestimates both the density and its error, so the upper
    limit allows for one more segment. One limit also allows for the bias of smoothing.
    ``variance`` is that of sums over the segments, a row each, and needs ``width`` numbers a row.
    """
    tail = (1 - probability("level", level)) / 2
    weights = kernel.weights
    smoother = kernel.twice_smoothed()

    def limits(chunk: Array) -> Array:
        matrix = kernel.matrix(chunk)
        density = matrix @ weights
        spread = variance((matrix - density[:, None]) * weights)
        # That segment weighs as much as those that make the density here, and is at the point.
        nearest = weights[np.abs(kernel.data - chunk[:, None]).argmin(axis=1)]
        local = np.where(density > 0, matrix @ weights**2 / np.maximum(density, 1e-300), nearest)
        extra = local * kernel.peak(chunk)
        high = gamma_quantile(density + extra, spread + extra**2, 1 - tail)
        low = gamma_quantile(density, spread, tail)
        # Smoothing once more does to the estimate roughly what smoothing did to the truth.
        lost = density - smoother.pdf(chunk)
        low = np.maximum(low + np.minimum(lost, 0), 0)
        return np.column_stack([low, high + np.maximum(lost, 0)])

    both = in_chunks(limits, width, points)
    return both[..., 0], both[..., 1]
