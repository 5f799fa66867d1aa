"""The conditional estimator of chapter 6. The numbers of equations are those of the book."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from ...checks import Array, FitError, Seed, one_of, whole
from ...geometry.segments import Segments, equal_lengths
from ...io.readers import pattern_and_window
from ...laws.kernels import LogKernel
from ...model import Covariate
from ...notes import warn_user
from ...potentials import Crossing, Potential
from ...progress import progress
from .bands import smooth
from .cautions import edge_caution, left_out
from .inclusion import Included, Setting, choose
from .integration import A, B, Moments, Table, tabulate
from .result import ConditionalFit
from .variance import Errors, Sandwich, neighbours_in, with_unseen_pairs


def fit(
    x: Any,
    window: Any,
    terms: Sequence[str] = ("a", "b"),
    contained: bool = False,
    potential: Potential = Crossing(),
    rng: Seed = None,
    *,
    d: Covariate | None = None,
    border: float | bool = 0.0,
    clipped: float | bool = False,
    within: float | None = None,
    points: int = 233,
    bandwidth: float | None = None,
    concentration: float | None = None,
) -> ConditionalFit:
    """Estimate the ``terms`` (a, b, both or neither; the others are 0), τ and the reference law.

    Given its marks and the other segments, a centre has the density exp(b d + a Σ Φ) / Z, free of
    τ and g. The product of these is maximised. Then τ̂ = Σ 1/Zᵢ, and ĝ is a kernel estimate with
    the weights 1/Zᵢ. ``contained``, ``potential`` and ``d`` are as in `SegmentProcess`. The pattern
    and the window may have any form that `read_segments` and `read_window` take.

    - ``clipped``: the window's edge cuts segments. Those that touch or leave it serve only as
      neighbours. A number is a tolerance: an end that near to the edge counts as cut.
    - ``border``: the pattern goes on unseen. Segments centred closer than this to the edge serve
      only as neighbours. ``True`` takes the longest range of interaction.
    - ``within``: the density is uneven. A centre is compared only with positions in boxes of this
      side round it. Try the mean length. τ̂ is then an average over the window.

    Each Z is taken on a lattice of about ``points`` points or, where there is one, by quadrature.
    ``bandwidth`` (of a `LogKernel`) and ``concentration`` affect only the densities.

    Returns a `~segnb.estimators.conditional_fit.result.ConditionalFit`, with the estimates ``a``,
    ``b`` and ``tau``, their confidence intervals, and the estimated reference laws. Print it for
    a summary.

    >>> from segnb import Rectangle, SegmentProcess
    >>> model = SegmentProcess(Rectangle(0, 0, 1, 1), tau=1000, a=-0.5, lengths=0.12)
    >>> low, high = fit(model.sample(rng=0), model.window, terms="a", rng=0).interval("a")
    >>> high < 0
    True
    """
    x, window = pattern_and_window(x, window)
    setting = Setting(window, contained, potential, d, border, clipped, within)
    result = estimate(x, setting, terms, rng, points, bandwidth, concentration)
    warn_user(*result.notes)
    return result


def estimate(
    x: Segments,
    setting: Setting,
    terms: Sequence[str],
    rng: Seed,
    points: int = 233,
    bandwidth: float | None = None,
    concentration: float | None = None,
    known_a: float = 0,
) -> ConditionalFit:
    """The five steps of `fit`. If no included segment interacts, a may be given as ``known_a``."""
    terms = _terms(terms)
    included = choose(x, setting).by_position()  # step 1
    estimated = np.isin(["a", "b"], terms)
    points = whole("points", points, least=30)
    table = tabulate(included, estimated, points, rng, known_a)  # step 2
    best = maximise(table)  # step 3
    tau, shares = weigh(included, table, best)  # step 4
    errors = estimate_errors(included, table, best, shares)  # step 5
    if known_a:
        errors = with_unseen_pairs(errors, included, table, known_a, shares, rng)
    marks = x[table.rows]
    directions = smooth(marks.directions, shares, concentration)
    lengths = None if equal_lengths(marks) else LogKernel(marks.lengths, bandwidth, shares)
    weights = np.bincount(table.rows, tau * shares, len(x))
    a, b = (best.theta + [known_a, 0]).tolist()
    notes = edge_caution(x, setting) + left_out(len(included.rows), len(table.rows))
    return ConditionalFit(
        a, b, tau, terms, x, weights, directions, lengths, setting, table.rows, errors, notes
    )


def _terms(terms: Sequence[str]) -> tuple[str, ...]:
    given = list(terms) if isinstance(terms, list | tuple | set) else [terms]
    for term in given:
        one_of("Each of terms", term, "a", "b")
    return tuple(term for term in "ab" if term in given)


class Maximum(NamedTuple):
    theta: Array  # (a, b)
    moments: Moments
    inverse: Array  # of the information; zero for a term that is not estimated


def maximise(table: Table) -> Maximum:
    """The third step: maximise the concave log pseudolikelihood (6.2) by Newton's method."""
    if len(table.rows) <= table.estimated.sum():
        raise FitError("There is no finite estimate of the error: the segments are too few.")
    spread = table.spread()
    if table.estimated[B] and not spread[B]:
        raise FitError(
            "d does not vary with a segment's position, so its effect is part of g and b cannot be "
            'estimated. Leave "b" out of terms.'
        )
    among_estimated = np.ix_(table.estimated, table.estimated)
    inverse = np.zeros((2, 2))
    theta = np.zeros(2)
    now = table.moments(theta)
    for _ in progress(range(40), 40, "maximising"):
        information = now.information.sum(axis=0)[among_estimated]
        if np.linalg.det(information) <= 1e-10 * np.prod(np.diag(information)):
            break  # the information is singular, so there is no maximum
        inverse[among_estimated] = np.linalg.inv(information)
        step = inverse @ now.score.sum(axis=0)
        if (np.abs(step) * spread).sum() < 1e-6:
            return Maximum(theta, now, inverse)
        # Halve the step until the pseudolikelihood does not fall by more than rounding.
        floor = now.log_density.sum() - 1e-12 * np.abs(now.log_density).sum()
        now = table.moments(theta + step)
        while not floor <= now.log_density.sum() < np.inf:
            step /= 2
            now = table.moments(theta + step)
        theta = theta + step
    raise FitError(
        "There is no finite estimate: the pattern has too few segments, or one term does not vary "
        "or is as extreme as it can be. Use a larger pattern, or fewer terms."
    )


def weigh(included: Included, table: Table, best: Maximum) -> tuple[float, Array]:
    """The fourth step: τ̂ = Σ 1/Zᵢ, which is (6.6), and each segment's share of it."""
    own_tilt = (table.own * best.theta).sum(axis=1)
    area = included.positions.allowed.window.area
    # The density is |B| exp(θ·Tᵢ) / Zᵢ, so this is log(1/Zᵢ).
    log_weight = best.moments.log_mean_density - own_tilt - np.log(area)
    log_tau = logsumexp(log_weight)
    if abs(log_tau) > 600:
        raise FitError(
            "The estimate of τ overflows. Shift your d so that it is near 0 in the window."
        )
    return float(np.exp(log_tau)), np.exp(log_weight - log_tau)


def estimate_errors(included: Included, table: Table, best: Maximum, shares: Array) -> Errors:
    """The last step: the standard errors of a, b and log τ, and their errors of integration."""
    full = best.moments
    mean = table.own - full.score  # the score is Tᵢ minus its mean
    pairs, effects = neighbours_in(included, table, best.theta)
    sandwich = Sandwich(best.inverse, full.score, mean, best.theta[A], pairs, effects)

    # A row for each of a, b and log τ: its terms in a sum over segments, and its slope in θ
    summands = np.vstack([np.zeros((2, len(shares))), shares])
    gradient = np.vstack([np.eye(2), -np.einsum("n,nk->k", shares, mean)])
    standard = np.sqrt(sandwich.variance(summands, gradient))

    # The error of integration is judged by what half of the points would change.
    half = table.moments(best.theta, halved=True)
    change = summands * np.expm1(half.log_mean_density - full.log_mean_density)
    noise = sandwich.influence(change, gradient, half.score - full.score)
    return Errors(standard, np.linalg.norm(noise, axis=1), sandwich)
