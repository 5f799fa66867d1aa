"""The standard errors of the growth fit, by the parametric bootstrap (Efron, 1979).

The spread of the EM estimates over simulated maps is their standard error. A corrected estimate
has another spread. If a change Δ of the parameters changes the mean EM estimate by J Δ, then an
error e of the EM gives the error J⁻¹ e after the correction (Gouriéroux et al., 1993). So half of
the maps are simulated at other parameters nearby, and a regression gives both J and e.

If the parts of the map differ more than those of its simulations, each e is enlarged in proportion.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import hadamard
from scipy.special import stdtrit

from ..checks import Array, generator, probability
from . import statistics
from .drawing import ROUNDS, Drawing
from .solution import Parameters, Solution, from_scale
from .tiles import COUNT, Tiles, crowding, possible_bias

NEIGHBOURS = 18  # the mean number of traces in the disc in which we measure the crowding


class Bootstrap(NamedTuple):
    """Estimates from simulated maps, which vary as those of the map would.

    If the spread is unknown, because too many simulations failed, then there are no estimates.
    """

    solutions: list[Solution]
    scaled: Array  # their parameters on the scales of `Parameters.to_scale`, which have no bounds
    degrees_of_freedom: int
    variance_ratio: float  # the variance of the map's estimates, divided by that of these
    failures: int  # the number of simulations that gave no estimate
    short_shares: Array  # `statistics.short_share` of the maps at the given parameters

    def sd(self, values: ArrayLike) -> Array:
        """The standard error of a statistic of the map, from its value for each simulated map."""
        if not np.size(values):
            return np.array(np.inf)
        return np.asarray(values).std(axis=0, ddof=1) * np.sqrt(self.variance_ratio)

    def critical_value(self, level: float) -> float:
        """How many standard errors a confidence limit lies from the estimate."""
        return stdtrit(self.degrees_of_freedom, (1 + probability("level", level)) / 2)


def bootstrap(
    drawing: Drawing, parameters: Parameters, corrected: bool, count: int, seed: int
) -> Bootstrap:
    """Simulate about ``count`` maps of the part ``drawing.part``, and refit them."""
    rng = generator(seed)
    centre = parameters.to_scale()
    # Each row of the design is a way to raise some parameters and to lower the others.
    design = hadamard(2 ** len(centre).bit_length())[:, 1 : len(centre) + 1]
    each = max(count // (2 * len(design)), 1) if corrected else 0  # maps for each row
    at_centre = max(count - len(design) * each, count // 2)
    limit = statistics.short_limit(drawing.network)
    tiles = Tiles(drawing.part)
    radius = np.sqrt(NEIGHBOURS * drawing.network.window.area / len(drawing.network) / np.pi)
    short_shares = []
    spreads = []
    crowdings = []
    founds = []
    rows = []
    for network, found, row in drawing.refits(parameters, at_centre, rng):
        short_shares.append(statistics.short_share(network, limit))
        crowdings.append(crowding(network, radius))
        spreads.append(tiles.spread(network, found, drawing.pivots))
        founds.append(found)
        rows.append(row)
    failed = Bootstrap([], np.array([]), 1, 1, at_centre - len(rows), np.array([]))
    if len(rows) < at_centre / 2:
        return failed

    sd = np.std(rows, axis=0, ddof=1)
    changes = [np.zeros_like(centre)] * len(rows)
    for signs in design if corrected else []:
        changed = from_scale(centre + 3 * sd * signs)  # so J stands out from the noise
        for _, found, row in drawing.refits(changed, each, rng):
            changes.append(changed.to_scale() - centre)  # a bound may have clipped it
            founds.append(found)
            rows.append(row)
    failures = at_centre + len(design) * each - len(rows)

    unit = np.where(
        sd > 1e-12, sd, np.inf
    )  # in units of the sd, the regression is well conditioned
    x = (changes - np.mean(changes, axis=0)) / unit
    y = (rows - np.mean(rows, axis=0)) / unit
    slopes, _, rank, _ = np.linalg.lstsq(x, y)
    freedom = len(rows) - 1 - int(rank)
    if corrected and (rank < np.isfinite(unit).sum() or freedom < 1):  # so J is unknown
        return failed._replace(failures=failures)
    errors = (y - x @ slopes) * np.sqrt((len(rows) - 1) / freedom)
    errors *= _unevenness(drawing, np.mean(spreads, axis=0), freedom)
    if corrected:
        errors = errors @ np.linalg.pinv(slopes)
    ratio = drawing.part.area / drawing.network.window.area  # a variance is inverse to the area
    if corrected:
        ratio += 1 / ROUNDS[-1]  # the Monte Carlo error of the correction
    excess = max(crowding(drawing.network, radius) / np.mean(crowdings) - 1, 0)
    # Three quarters of that bias count as one more error, which does not shrink in a larger map.
    signs = (-1) ** np.arange(len(rows))
    allowance = np.outer(signs, 0.75 * possible_bias(parameters, excess) / np.sqrt(ratio))
    scaled = centre + errors * sd + allowance
    with np.errstate(over="ignore"):
        pairs = zip(founds, scaled, strict=True)
        solutions = [Solution(found, from_scale(z), drawing.pivots) for found, z in pairs]
    return Bootstrap(solutions, scaled, freedom, ratio, failures, np.array(short_shares))


def _unevenness(drawing: Drawing, simulated: Array, freedom: int) -> Array:
    """By what factor the differences between the tiles of the map widen each 95% interval.

    The spread between the tiles has few degrees of freedom, so its interval has a larger t value.
    """
    network = drawing.network
    seen = Tiles(network.window).spread(network, drawing.found, drawing.pivots)
    ratios = seen / np.where(simulated > 1e-12, simulated, np.inf)
    return np.maximum(np.sqrt(ratios) * stdtrit(COUNT - 1, 0.975) / stdtrit(freedom, 0.975), 1)
