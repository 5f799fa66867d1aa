"""The mean length, the main direction and the alignment, as observed and as corrected.

Each is a mean Σ sᵢ f(ξᵢ) over the segments. The shares sᵢ are equal for an observed value, and in
proportion to 1/Zᵢ for a corrected one. To first order, the error of such a mean is a sum with the
terms sᵢ (f(ξᵢ) − mean). Its variance is that of the model or that between tiles, if that is larger.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ..checks import Array
from ..estimators.conditional_fit.bands import (
    gamma_quantile,
    mean_length_interval,
    normal_interval,
    record_factor,
)
from ..estimators.conditional_fit.inclusion import allowed_region
from ..estimators.conditional_fit.result import ConditionalFit
from ..geometry.positions import positions_of
from ..geometry.segments import Segments, axial, lengths_of, visible_parts
from ..geometry.windows import Window
from ..io.maps import Map
from . import patches
from .wording import WITHHELD, Estimate


class Sample(NamedTuple):
    x: Segments
    shares: Array
    variance: Callable[[Array], Array]  # of the sum of each row of terms


def as_observed(x: Segments) -> Sample:
    members = patches.members(x.centres)

    def variance(terms: Array) -> Array:
        independent = (terms**2).sum(axis=1) * len(x) / max(len(x) - 1, 1)
        return np.maximum(
            independent * patches.widening(len(x)), patches.between_tiles(terms, members)
        )

    return Sample(x, np.full(len(x), 1 / len(x)), variance)


def as_corrected(fit: ConditionalFit) -> tuple[Sample, Estimate]:
    """The included segments with their weights, and the estimate of a.

    The sandwich variance (6.10) of a sum includes the error of the estimate of a.
    """
    x = fit.pattern[fit.rows]
    members = patches.excess_members(positions_of(x, allowed_region(fit.pattern, fit.setting)))
    sandwich = fit.errors.sandwich

    def variance(terms: Array, gradient: Array | None = None) -> Array:
        gradient = -terms @ sandwich.mean if gradient is None else gradient
        influence = sandwich.influence(terms, gradient, sandwich.score)
        return np.maximum(
            sandwich.variance(terms, gradient), patches.between_tiles(influence, members)
        )

    [of_a] = variance(np.zeros((1, len(x))), np.array([[1, 0]]))
    a = fit.a, *normal_interval(fit.a, np.sqrt(of_a), 0.95, log=False)
    return Sample(x, fit.weights[fit.rows] / fit.tau, variance), a


def tau(fit: ConditionalFit, sample: Sample) -> Estimate:
    [variance] = sample.variance(sample.shares[None])
    low, high = normal_interval(fit.tau, np.sqrt(variance), 0.95, log=True)
    return fit.tau, low, max(high, fit.interval("tau")[1])


def mean_of(sample: Sample, values: Array) -> tuple[Array, Array]:
    """The mean of each row of values, which has an entry for each segment, and its variance."""
    means = values @ sample.shares
    return means, sample.variance((values - means[:, None]) * sample.shares)


def mean_length(sample: Sample) -> Estimate:
    """The mean length, with an interval on the logarithmic scale."""
    lengths = sample.x.lengths
    [mean], [variance] = mean_of(sample, lengths[None])
    return mean, *mean_length_interval(lengths, sample.shares, np.sqrt(variance) / mean, 0.95)


def mean_length_from_ends(sample: Sample, window: Window) -> Estimate:
    """The length in the window, divided by half of the number of ends in it (Mauldon, 1998).

    Every segment has two ends, so this mean includes the segments that are too long for the window.
    """
    x = sample.x
    parts, rows = visible_parts(x, window)
    lengths = np.bincount(rows, lengths_of(parts), len(x))
    counts = window.contains(x.endpoints.reshape(-1, 2)).reshape(-1, 2).mean(axis=1)
    mean = lengths.sum() / counts.sum()
    [variance] = sample.variance((lengths - mean * counts)[None] / lengths.sum())
    return mean, *normal_interval(mean, np.sqrt(variance), 0.95, log=True)


def direction(sample: Sample, found: Map) -> Estimate:
    """The mean direction μ, anticlockwise on the page. The mean of exp(2iφ) has the angle 2μ."""
    directions = found.on_the_page(sample.x.directions)
    mean = sample.shares @ np.exp(2j * directions)
    main = float(axial(np.angle(mean) / 2))
    _, [across] = mean_of(sample, np.sin(2 * (directions - main))[None])
    error = np.sqrt(across) / max(abs(mean), 1e-15) / 2
    return main, *normal_interval(main, error, 0.95, log=False)


def direction_and_alignment(sample: Sample, found: Map) -> tuple[Estimate, Estimate]:
    """The main direction μ, and the mean of cos 2(φ − μ), which is the modulus of that of exp(2iφ).

    If a χ² test cannot tell the mean of exp(2iφ) from 0, the interval for the alignment starts at
    0, and μ is withheld.
    """
    main = direction(sample, found)
    doubled = 2 * (found.on_the_page(sample.x.directions) - main[0])
    (alignment, _), (along, across) = mean_of(sample, np.array([np.cos(doubled), np.sin(doubled)]))
    low, high = _limits_of_alignment(sample.shares, 1 - np.cos(doubled), along)
    alignment = round(alignment, 12)  # or an alignment of 0 is a rounding error
    high = max(high, alignment)
    # Without a main direction, each coordinate of exp(2iφ) has the variance 1/2, which is half of
    # the total. The second term allows for weights that are too unequal to estimate that total.
    variance = max((along + across) / 2, 0.5 * sample.shares @ sample.shares)
    if alignment**2 > chdtri(2, 0.05) * variance and low > 0:
        return main, (alignment, min(low, alignment), high)
    return WITHHELD, (alignment, 0, high)


def _limits_of_alignment(shares: Array, values: Array, variance: float) -> tuple[float, float]:
    """One minus the alignment is the mean of these values, and a few large terms decide much of it.

    So it gets the gamma limits of Fay and Feuer (1997), with one more term at the next record. No
    value exceeds 2, which bounds that term.
    """
    terms = np.maximum(shares * values, 1e-15)
    extra = min(record_factor(terms) * terms.max(), 2 * record_factor(shares) * shares.max())
    most = gamma_quantile(terms.sum() + extra, variance + extra**2, 0.975)
    return float(1 - most), float(1 - gamma_quantile(terms.sum(), max(variance, 1e-30), 0.025))
