"""The mean length and the alignment under the reference law of a conditional fit.

Each is a mean Σ sᵢ f(ξᵢ) over the segments, where sᵢ is the share of the weight 1/Zᵢ. To first
order its error is a sum with the terms sᵢ (f(ξᵢ) − mean). The sandwich variance (6.10) of that sum
includes the error of the estimate of a.
"""

import numpy as np
from scipy.special import chdtri

from ..checks import Array
from ..estimators.conditional_fit.bands import mean_length_interval, normal_interval
from ..estimators.conditional_fit.result import ConditionalFit
from ..geometry.segments import axial
from .wording import Estimate


def _means(fit: ConditionalFit, values: Array) -> tuple[Array, Array]:
    """The mean of each row of values, which has an entry for each segment, and its variance."""
    shares = fit.weights[fit.rows] / fit.tau
    included = values[:, fit.rows]
    means = included @ shares
    return means, fit.errors.sandwich.of_sums((included - means[:, None]) * shares)


def mean_length(fit: ConditionalFit) -> Estimate:
    """The mean length, with an interval on the logarithmic scale."""
    lengths = fit.pattern.lengths
    [mean], [variance] = _means(fit, lengths[None])
    shares = fit.weights[fit.rows] / fit.tau
    return mean, *mean_length_interval(lengths[fit.rows], shares, np.sqrt(variance) / mean, 0.95)


def direction_and_alignment(fit: ConditionalFit) -> tuple[Estimate, Estimate]:
    """The main direction μ, and the mean of cos 2(φ − μ).

    The mean of exp(2iφ) has the angle 2μ, and the alignment is its modulus. If a χ² test cannot
    tell this mean from 0, the interval for the alignment starts at 0, and that for μ is all angles.
    """
    directions = fit.pattern.directions
    main = float(axial(np.angle(fit.weights @ np.exp(2j * directions)) / 2))
    doubled = 2 * (directions - main)
    (alignment, _), (along, across) = _means(fit, np.array([np.cos(doubled), np.sin(doubled)]))
    low, high = normal_interval(alignment, np.sqrt(along), 0.95, log=False)
    high = max(min(high, 1), alignment)
    # Without a main direction, each coordinate of exp(2iφ) has the variance 1/2, which is half of
    # the total. The second term allows for weights that are too unequal to estimate that total.
    variance = max((along + across) / 2, 0.5 / fit.effective_sample_size)
    if alignment**2 < chdtri(2, 0.05) * variance:
        return (main, main - np.pi / 2, main + np.pi / 2), (alignment, 0, high)
    limits = normal_interval(main, np.sqrt(across) / alignment / 2, 0.95, log=False)
    return (main, *limits), (alignment, max(low, 0), high)
