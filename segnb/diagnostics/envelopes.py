"""Global rank envelope tests (Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn, 2017)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..checks import (
    Array,
    FitError,
    Seed,
    finite_array,
    generator,
    instance,
    positive,
    probability,
    whole,
)
from ..estimators.conditional_fit.inclusion import Included, check_seen, choose
from ..estimators.conditional_fit.result import ConditionalFit
from ..estimators.conditional_fit.simulation import Shuffle, boxed
from ..geometry import neighbours
from ..geometry.segments import Segments
from ..geometry.windows import check_pattern
from ..model import SegmentProcess
from ..progress import interruptible
from ..study.replicates import replicate

MOST_SIMULATIONS = 100_000
MOST_VALUES = 20_000_000  # of an envelope test's curves, and of moved segments held at a time
Draw = Callable[[np.random.Generator], Segments]
Summary = Callable[[Segments], ArrayLike]


@dataclass(frozen=True, eq=False)
class EnvelopeTest:
    """A global rank envelope: the test rejects if ``observed`` leaves [low, high] anywhere."""

    p_value: float
    level: float
    observed: Array
    low: Array
    high: Array
    mean: Array
    distances: Array | None  # the arguments of the default summary
    labels: tuple[str, str] = ("distance t between centres", "L(t) − t")  # for those, on a plot

    def __repr__(self) -> str:
        outside = np.count_nonzero((self.observed < self.low) | (self.observed > self.high))
        return (
            f"<Global rank envelope test: p = {self.p_value:.3g}; {outside} of "
            f"{len(self.observed)} values lie outside the {self.level:.0%} envelope>"
        )


def check_model(x: Segments, model: SegmentProcess | ConditionalFit) -> None:
    instance("model", model, SegmentProcess | ConditionalFit, "a SegmentProcess or a result of fit")
    if isinstance(model, SegmentProcess):
        check_pattern(x, model.window, model.contained)
    elif model.within is None:  # for a local fit, `choose` will check it
        check_seen(x, model.setting)


def shuffles(included: Included, fit: ConditionalFit, rng: np.random.Generator) -> Draw:
    """Draws that keep the included segments and move their centres, by the fitted a and b.

    All of them start from a common state, itself drawn from the data. As the chain is reversible,
    the data are then just another such draw, however slowly it mixes (Besag and Clifford, 1989).
    """
    shuffle = Shuffle(included, boxed(included, rng), fit.a, fit.b)
    return partial(shuffle, start=shuffle(rng))


def _rank(
    x: Segments,
    draw: Draw,
    summary: Summary,
    number: int,
    level: float,
    rng: Seed,
    jobs: int | None,
) -> EnvelopeTest:
    from scipy.stats import rankdata

    least = int(np.ceil(1 / (1 - probability("level", level)) - 1 - 1e-9))
    number = whole("simulations", number, least, MOST_SIMULATIONS)
    observed = np.ravel(summary(x))
    if number * len(observed) > MOST_VALUES:
        raise ValueError(
            f"simulations × the {len(observed):,} values of a summary is over the limit of "
            f"{MOST_VALUES:,}. Take fewer simulations, or a shorter summary."
        )
    simulated = replicate(lambda r: np.ravel(summary(draw(r))), number, rng, jobs)
    if failures := [curve for curve in simulated if isinstance(curve, FitError)]:
        raise FitError(
            f"The summary failed for {len(failures)} of {number} simulations. Leaving them out "
            "would bias the test, so use a summary that exists for every pattern. The first "
            f"failure said: {failures[0]}"
        )
    curves = finite_array("The summaries", [observed, *simulated])
    ranks = interruptible(rankdata, curves, axis=0)
    ranks = np.sort(np.minimum(ranks, len(curves) + 1 - ranks), axis=1)  # most extreme first
    _, order = interruptible(np.unique, ranks, axis=0, return_inverse=True)  # dictionary order
    p_values = rankdata(order.ravel(), method="max") / len(curves)
    usual = curves[p_values > 1 - level + 1e-12]
    low, high = usual.min(axis=0), usual.max(axis=0)
    mean = curves[1:].mean(axis=0)
    return EnvelopeTest(float(p_values[0]), level, curves[0], low, high, mean, None)


def _centre_pairs(x: Segments, area: float, distances: Array) -> Array:
    """Besag's L(t) − t for the centres. Simulations share its edge effect, so none is removed."""

    def count() -> Array:
        tree = KDTree(x.centres)
        return tree.count_neighbors(tree, distances)

    n = len(x)
    close = (count() if n < 2000 else interruptible(count)) - n  # a thread is slow to start
    return np.sqrt(area * close / max(n * (n - 1), 1) / np.pi) - distances


def envelope_test(
    x: Segments,
    model: SegmentProcess | ConditionalFit,
    summary: Summary | None = None,
    simulations: int = 199,
    level: float = 0.95,
    rng: Seed = None,
    n_jobs: int | None = None,
    *,
    max_distance: float | None = None,
) -> EnvelopeTest:
    """Rank the curve ``summary(x)`` among those of simulations, by extreme rank length.

    The default summary is L(t) − t of the centres, which no fit to crossings uses, out to
    ``max_distance`` or else 1.2 mean spacings. Given a fit, the simulations are those of its
    ``simulate``, and if they are clipped, so is x. The test is exact for a given model. For one
    fitted to x it was cautious with the default summary in our trials. But it may reject too often
    with another summary, or with a local fit where the density changes within a box.

    >>> from segnb import Rectangle
    >>> model = SegmentProcess(Rectangle(0, 0, 1, 1), tau=200, lengths=0.1)
    >>> corner = model.replace(window=Rectangle(0, 0, 0.5, 0.5), tau=800).sample(rng=0)
    >>> envelope_test(corner, model, simulations=99, rng=0, n_jobs=1).p_value <= 0.02
    True
    """
    check_model(x, model)
    window = model.window
    rng = generator(rng)
    distances = None
    if isinstance(model, SegmentProcess):
        draw: Draw = model.sample
    elif model.within is None:
        draw = model.view
        x = model.view.seen(x)
    else:
        draw = shuffles(choose(x, model.setting), model, rng)
    if summary is None:
        default = 1.2 * np.sqrt(window.area / len(x))
        reach = positive("max_distance", default if max_distance is None else max_distance)
        distances = np.linspace(reach / 12, reach, 20)
        summary = partial(_centre_pairs, area=window.area, distances=distances)
    elif max_distance is not None:
        raise ValueError("max_distance is the range of the default summary, and not of your own.")
    return replace(_rank(x, draw, summary, simulations, level, rng, n_jobs), distances=distances)


def _ends_near_others(x: Segments, rows: Array, distances: Array) -> Array:
    """How many ends of x[rows] lie within each distance of another segment."""
    ends = x.endpoints[rows].reshape(-1, 2)
    gaps = neighbours.gaps(ends, np.repeat(rows, 2), x.endpoints, np.arange(len(x)), distances[-1])
    return np.searchsorted(np.sort(gaps), distances, side="right")


def junction_test(
    x: Segments,
    fit: ConditionalFit,
    simulations: int = 199,
    level: float = 0.95,
    rng: Seed = None,
    n_jobs: int | None = None,
    *,
    max_distance: float | None = None,
) -> EnvelopeTest:
    """Count the ends that lie on other segments, and rank that among the fitted model's counts.

    The curve is the number of ends of included segments within t of another segment, for t up to
    ``max_distance`` or else a twentieth of the median length. The simulations keep the segments
    and move their centres, so the test needs neither τ nor g, and takes any fit.

    >>> from segnb import Rectangle, fit
    >>> x = SegmentProcess(Rectangle(0, 0, 1, 1), tau=200, lengths=0.1).sample(rng=0)
    >>> x += Segments(np.hstack([x.centres, x.centres * 0.9]))  # each starts on another
    >>> test = junction_test(x, fit(x, Rectangle(0, 0, 1, 1), "a", rng=0), 19, rng=0, n_jobs=1)
    >>> bool(test.observed[0] > 2 * test.mean[0])
    True
    """
    instance("fit", fit, ConditionalFit, "a result of fit")
    included = choose(x, fit.setting)
    rng = generator(rng)
    default = np.median(x.lengths[included.rows]) / 20
    reach = positive("max_distance", default if max_distance is None else max_distance)
    distances = np.linspace(reach / 10, reach, 10)
    summary = partial(_ends_near_others, rows=included.rows, distances=distances)
    summary(x)  # too many pairs are refused before the first shuffle
    test = _rank(x, shuffles(included, fit, rng), summary, simulations, level, rng, n_jobs)
    labels = "distance t from another segment", "number of ends within t"
    return replace(test, distances=distances, labels=labels)


def placement_test(fit: ConditionalFit, simulations: int, rng: Seed) -> tuple[float, list[str]]:
    """One test of both the centres and the ends, whose simulations are those of `junction_test`.

    Return the p-value, and which of "centres" and "ends" leave the envelope.
    """
    x = fit.pattern
    included = choose(x, fit.setting)
    rng = generator(rng)
    shares = np.linspace(0.1, 1, 10)
    between_centres = shares * 1.2 * np.sqrt(fit.window.area / len(included.rows))
    from_ends = shares * np.median(x.lengths[included.rows]) / 20

    def summary(y: Segments) -> Array:
        centres = _centre_pairs(y, fit.window.area, between_centres)
        return np.append(centres, _ends_near_others(y, included.rows, from_ends))

    test = _rank(x, shuffles(included, fit, rng), summary, simulations, 0.95, rng, jobs=1)
    is_outside = (test.observed < test.low) | (test.observed > test.high)
    parts = zip(("centres", "ends"), np.split(is_outside, 2), strict=True)
    return test.p_value, [name for name, outside in parts if outside.any()]
