"""GNZ residuals, class by class (Baddeley, Turner, Møller and Hazelton, 2005)."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array, Seed, generator, one_of, whole
from ..estimators.conditional_fit.inclusion import allowed_region, choose
from ..estimators.conditional_fit.result import ConditionalFit
from ..geometry import neighbours
from ..geometry.positions import Allowed
from ..geometry.segments import Segments
from ..geometry.windows import Window
from ..model import SegmentProcess
from .envelopes import check_model, shuffles

if TYPE_CHECKING:
    import pandas as pd

MOST_BINS = 1000
Classes = tuple[list[str], Callable[[Segments], Array]]  # labels, and each segment's class


def _classes(by: str, bins: int, window: Window, typical: Segments) -> Classes:
    if by == "direction":
        labels = [f"{180 * k / bins:.4g}° to {180 * (k + 1) / bins:.4g}°" for k in range(bins)]
        return labels, lambda u: np.minimum(u.directions / np.pi * bins, bins - 1).astype(int)
    if by == "length":
        # Classes of equal probability under g. The offset keeps a fixed length clear of an edge.
        cuts = np.quantile(typical.lengths, np.arange(1, bins) / bins) * (1 + 1e-3)
        distinct = np.diff(cuts, prepend=0) > 1e-3 * cuts  # tied quantiles would give empty classes
        cuts = cuts[distinct & (cuts < typical.lengths.max())]
        edges = [0, *cuts, np.inf]
        labels = [f"{edges[k]:.3g} to {edges[k + 1]:.3g}" for k in range(len(cuts) + 1)]
        return labels, lambda u: np.searchsorted(cuts, u.lengths)
    low, high = np.reshape(window.bounds, (2, 2))

    def quadrat(u: Segments) -> Array:
        column, row = np.clip((u.centres - low) / (high - low) * bins, 0, bins - 1).astype(int).T
        return row * bins + column

    return [f"row {k // bins + 1}, column {k % bins + 1}" for k in range(bins**2)], quadrat


def residuals(
    x: Segments,
    model: SegmentProcess | ConditionalFit,
    by: str = "direction",
    bins: int = 4,
    rng: Seed = None,
) -> "pd.DataFrame":
    """GNZ residuals: the count in each class, less the integral of λ*(x, u) over that class.

    ``by`` is "direction", "length" or "place" (bins × bins quadrats, from the lower left). The
    column z is the residual over its sd: about standard normal under the true model, and smaller
    under one fitted to the same pattern.

    Given a fit, it counts and integrates only over the segments that the fit includes. A local fit
    takes the counts as given, so its table compares the crossings (Σ Φ) of each class with those
    of simulations.

    >>> from segnb import Rectangle
    >>> model = SegmentProcess(Rectangle(0, 0, 1, 1), tau=500, a=-1, lengths=0.1)
    >>> list(residuals(model.sample(rng=0), model, by="place", rng=0))
    ['observed', 'expected', 'residual', 'sd', 'z']
    """
    import pandas as pd

    check_model(x, model)
    one_of("by", by, "direction", "length", "place")
    bins = whole("bins", bins, most=MOST_BINS)
    rng = generator(rng)
    if isinstance(model, SegmentProcess):
        found = _counts(x, model, Allowed(model.window, model.contained), by, bins, rng)
    elif model.within is None:
        found = _counts(x, model.process, allowed_region(x, model.setting), by, bins, rng)
    else:
        found = _crossings(x, model, by, bins, rng)
    labels, observed, expected, sd = found
    table = pd.DataFrame({"observed": observed, "expected": expected}, pd.Index(labels, name=by))
    table = table.assign(residual=observed - expected, sd=sd)
    table = table[(observed > 0) | (expected > 0)]
    return table.assign(z=table["residual"] / table["sd"])


def _counts(
    x: Segments,
    model: SegmentProcess,
    allowed: Allowed,
    by: str,
    bins: int,
    rng: np.random.Generator,
) -> tuple[list[str], Array, Array, Array]:
    """The labels of the classes, and their observed counts, expected counts and sds."""
    target = model._target
    m = max(50_000, 20 * len(x))
    dummies = target.candidates(m, rng)
    labels, classify = _classes(by, bins, model.window, dummies)
    k = len(labels)
    group = classify(dummies)
    mass = model.tau * model.window.area / m * target.tilt(x, dummies)
    mass[~allowed.admits(dummies)] = 0
    observed = np.bincount(classify(x[allowed.admits(x)]), minlength=k)
    expected = np.bincount(group, mass, k)
    # The variance is ∫ λ* plus ∫∫ λ*(u) λ*(v) (1 − exp(aΦ)), plus the noise of our own integral.
    subsample = 2000 + 4 * len(x)  # pairs are costly, so only a subsample is used for them
    pairs, phi = neighbours.pairs(dummies.endpoints[:subsample], model.potential, target.shifts)
    i, j = pairs.T
    pair_terms = -2 * np.expm1(model.a * phi) * mass[i] * mass[j]  # each pair is listed only once
    pair_terms[group[i] != group[j]] = 0
    variance = expected + np.bincount(group[i], pair_terms, k) * (m / subsample) ** 2
    noise = np.bincount(group, mass**2, k)
    return labels, observed, expected, np.sqrt(variance + noise)


def _crossings(
    x: Segments, fit: ConditionalFit, by: str, bins: int, rng: np.random.Generator
) -> tuple[list[str], Array, Array, Array]:
    """As `_counts`, for the sums of Φ in a local fit."""
    included = choose(x, fit.setting)
    labels, classify = _classes(by, bins, fit.window, x[included.rows])
    group = classify(x[included.rows])
    draw = shuffles(included, fit, rng)
    number = 60

    def sums(y: Segments) -> Array:
        return np.bincount(
            group, y.hits(potential=fit.setting.potential)[included.rows], len(labels)
        )

    simulated = np.array([sums(draw(rng)) for _ in range(number)])
    sd = simulated.std(axis=0, ddof=1) * np.sqrt(1 + 1 / number)  # their mean has an error too
    return labels, sums(x), simulated.mean(axis=0), sd
