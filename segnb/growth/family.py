"""A named family of laws for the reference lengths above a cut-off (section 10.3)."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..checks import Array, FitError, one_of
from ..laws.families import checked_support, parameter_names
from ..notes import printed
from ..progress import progress
from .bootstrap import Bootstrap
from .cautions import on_shortest
from .solution import Solution

if TYPE_CHECKING:
    import pandas as pd

LEAST_ENDINGS = 10  # the expected number of traces above the cut-off that ended freely


class Tail(NamedTuple):
    """The traces above the cut-off that may have begun in the window."""

    lengths: Array
    began: Array  # the probability b of that
    ended: Array  # the probability e that the trace also ended freely, under the fit
    stopping: Array  # p s̄ / β for a trace with two possible histories, and otherwise 0
    factors: Array  # the corrected hazard, divided by the hazard that the map shows


def _tail(solution: Solution, above: float, k: int | None) -> Tail:
    found = solution.found
    rows = (found.seen > above) & (found.histories.began > 0)
    if k is not None:
        rows &= found.set_of == k
    _, began, ended, stopping = (values[rows] for values in found.histories)
    factors = np.empty(len(found.seen))
    for j, law in enumerate(found.rates.laws):
        in_set = found.set_of == j
        factors[in_set] = solution.factors(j, law.cumulative(found.seen[in_set]))
    return Tail(found.seen[rows], began, ended, stopping, factors[rows])


def _last_stopping_rate(solution: Solution) -> float:
    """The rate c = p s̄ P21 at which the youngest traces are stopped, for uniform directions."""
    found = solution.found
    area = found.histories.began.sum() / found.taus.sum()
    return solution.parameters.stop * 2 / np.pi * found.seen.sum() / area


def _tapered_exponent(tail: Tail, above: float, rate: float) -> float:
    """The exponent α of the hazard α/r + κ w(r), whose second term is for unmapped hosts.

    Here w(r) is the mean time of birth, from 0 to 1, of the traces that reach the length r, if the
    youngest are stopped at this ``rate`` (section B.8). The EM iteration shares out each ending
    between the two terms, and applies (10.4) and (9.3).
    """
    rate = max(rate, 1e-3 / above)  # as the rate tends to 0, w tends to 1/2
    z = rate * np.append(tail.lengths, above)
    escaping = -np.expm1(-z) / z  # the share of the traces that no stop has met
    births = ((1 - np.exp(-z) / escaping) / z)[:-1]
    log_grown = tail.began @ np.log(tail.lengths / above)
    grown = tail.began @ np.log(escaping[-1] / escaping[:-1]) / rate
    alpha = 1.0
    kappa = 0.2 / above
    for _ in range(300):
        total = (alpha / tail.lengths + kappa * births) / tail.factors + tail.stopping
        weights = (tail.ended > 0) / total
        alpha *= weights @ (1 / tail.lengths) / log_grown
        kappa *= weights @ births / grown
    return alpha


class _Likelihood:
    """The censored and truncated likelihood of a family, as a function of unbounded parameters z.

    The vector z contains the logarithms of the shapes and, unless the scale is stated, the value
    asinh(log(scale / unit)). On this scale, a lognormal law approaches a power law along a nearly
    straight line, which the search can follow.
    """

    def __init__(self, family: Any, scale: float | None, above: float, unit: float):
        self.family = family
        self.scale = scale
        self.above = above
        self.unit = unit
        self.size = family.numargs + 1 if scale is None else family.numargs

    def logs(self, z: Array) -> Array:
        """The logarithms of the parameters that are fitted, with the scale in the given unit."""
        count = self.family.numargs
        return np.append(z[:count], np.sinh(z[count:]))

    def arguments(self, z: Array) -> list[float]:
        """The shapes, the location and the scale."""
        values = np.exp(self.logs(z)).tolist()
        return [*values[: self.family.numargs], 0, self.scale or self.unit * values[-1]]

    def loss(self, z: Array, tail: Tail) -> float:
        """Minus the log likelihood (10.3), with each ending multiplied by its factor."""
        arguments = self.arguments(z)
        may_have_ended = tail.ended > 0
        log_s = self.family.logsf(np.append(tail.lengths, self.above), *arguments)
        log_f = self.family.logpdf(tail.lengths[may_have_ended], *arguments)
        factors = tail.factors[may_have_ended]
        hazards = np.exp(log_f - log_s[:-1][may_have_ended]) / factors
        total = factors @ np.log(hazards + tail.stopping[may_have_ended])
        total += tail.began @ (log_s[:-1] - log_s[-1])
        # The factors add endings, but no information, so their mean is taken out again.
        return -total / factors.mean() if np.isfinite(total) else np.inf

    def maximise(self, tail: Tail, start: Array) -> tuple[Array, float]:
        """The best z, and its loss."""

        simplex = start - 0.2 * np.vstack([np.zeros(self.size), np.eye(self.size)])
        options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-3}
        bounds = [(-7, 7)] * self.size
        with np.errstate(all="ignore"):
            best = minimize(
                self.loss, start, (tail,), "Nelder-Mead", bounds=bounds, options=options
            )
        return best.x, float(best.fun)

    def is_at_a_limit(self, z: Array) -> bool:
        """Whether a parameter has run off so far that the law is one of the family's limits."""
        return bool(np.abs(z).max() > 6.5 or np.abs(self.logs(z)).max() > 20)


class FamilyFit:
    """The result of `GrowthFit.family`. Print it for a summary, which compares other families.

    ``lengths`` is a frozen SciPy law. It describes only the lengths over ``above``: among those,
    the share that exceeds r is ``lengths.sf(r) / lengths.sf(above)``. ``aic`` is
    −2 log likelihood + 2 × parameters. It ranks the families for one fit, one set and one cut-off.
    Lower is better, and a gap of 2 or less is a tie. If ``has_maximum`` is false, the likelihood
    keeps rising towards a limit of the family, and the parameters of ``lengths`` are no estimates.
    """

    def __init__(
        self,
        solution: Solution,
        bootstrap: Callable[[], Bootstrap],
        family: Any,
        above: float,
        k: int | None,
        scale: float | None,
    ):
        self.above = above
        self._solution = solution
        self._bootstrap = bootstrap
        self._set = k
        if scale is None and getattr(family, "name", None) == "pareto":
            if not above:
                raise ValueError("A power law needs a positive cut-off. Pass it as above=.")
            scale = above
        low, high = checked_support("family", family, scale)
        self._allows_for_hosts = family.name == "pareto" and solution.lengths().edges[0] > 0
        self._tail = _tail(solution, above, k)
        seen = self._tail.lengths
        if (endings := self._tail.ended.sum()) < LEAST_ENDINGS:
            raise FitError(
                f"There are too few traces above {above:g}: about {endings:.0f} of them ended "
                f"freely, and a family needs {LEAST_ENDINGS}. Lower above=, and check its unit."
            )
        if scale is not None and (seen.min() < low * scale or seen.max() >= high * scale):
            raise ValueError(
                f"With scale={scale:g}, stats.{family.name} does not cover all the lengths, "
                f"{seen.min():.4g} to {seen.max():.4g}. Change it."
            )
        self._likelihood = _Likelihood(family, scale, above, float(np.median(seen)))
        self._z, loss = self._likelihood.maximise(self._tail, np.zeros(self._likelihood.size))
        if loss == np.inf:
            raise FitError(f"No law of stats.{family.name} fits these lengths. Try another family.")
        *shapes, _, fitted_scale = self._likelihood.arguments(self._z)
        self.lengths = family(*shapes, scale=fitted_scale)
        self.aic = 2 * loss + 2 * len(self._z)
        self._names = parameter_names(family)[: len(self._z)]
        self._estimates = np.array([*shapes, fitted_scale])[: len(self._z)]
        self.has_maximum = not self._likelihood.is_at_a_limit(self._z)
        may_be_power_law = family.name in ("lognorm", "weibull_min") and self._z[-1] < -3
        self._is_power_law = may_be_power_law and not self.has_maximum  # its scale tends to 0
        if self._is_power_law and above:  # the search stops a little short of this limit
            from scipy.stats import pareto

            self.aic = min(self.aic, self._rival(pareto).aic + 2)

    def _rival(self, family: Any) -> "FamilyFit":
        return FamilyFit(self._solution, self._bootstrap, family, self.above, self._set, None)

    @cached_property
    def _refits(self) -> list[Array]:
        """The logarithms of the estimates, for each simulated map that has a maximum."""
        refits = []
        solutions = self._bootstrap().solutions
        for solution in progress(solutions, len(solutions), "refitting"):
            tail = _tail(solution, self.above, self._set)
            z, loss = self._likelihood.maximise(tail, self._z)
            if loss < np.inf and not self._likelihood.is_at_a_limit(z):
                refits.append(self._likelihood.logs(z))
        return refits

    def _tapered_limit(self, level: float) -> float:
        bootstrap = self._bootstrap()
        tails = [_tail(solution, self.above, self._set) for solution in bootstrap.solutions]
        rate = _last_stopping_rate(self._solution)
        sd = bootstrap.sd([_tapered_exponent(tail, self.above, rate) for tail in tails])
        exponent = _tapered_exponent(self._tail, self.above, rate)
        return max(float(exponent - bootstrap.critical_value(level) * sd), 0)

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """A table of the parameters, with intervals from refitting the fit's simulated maps.

        If the likelihood has no maximum, the estimates are NaN. An interval then runs from 0 to
        infinity, as it does if more than 5% of the simulated maps have no maximum. If the fit has a
        ``shortest``, the lower limit of an exponent allows for stops at unmapped traces.
        """
        import pandas as pd

        bootstrap = self._bootstrap()
        bounded = self.has_maximum and len(self._refits) >= 0.95 * len(bootstrap.solutions)
        sd = bootstrap.sd(self._refits) if bounded else np.inf
        factor = np.exp(bootstrap.critical_value(level) * sd)
        limits = {"low": self._estimates / factor, "high": self._estimates * factor}
        if self._allows_for_hosts and bounded:
            limits["low"] = np.minimum(limits["low"], self._tapered_limit(level))
        estimates = self._estimates if self.has_maximum else np.nan
        return pd.DataFrame({"estimate": estimates, **limits}, self._names)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for a row of `summary`, such as "shape" or "scale"."""
        one_of("The name of an estimate", name, *self._names)
        _, low, high = self.summary(level).loc[name]
        return low, high

    def _comparisons(self) -> list[str]:
        """A sentence for each of the usual families, other than this one."""
        from scipy import stats

        name = self.lengths.dist.name
        rivals = [stats.pareto] if self.above else []
        notes = []
        for rival in [*rivals, stats.lognorm, stats.expon]:
            if rival.name == name:
                continue
            with suppress(FitError):  # no law of the rival fits
                gap = round(self._rival(rival).aic - self.aic, 1)
                verdict = f"{name if gap > 0 else rival.name} fits better"
                if abs(gap) <= tie(self):
                    verdict = f"{name} and {rival.name} cannot be told apart: it is a tie"
                side = "higher" if gap >= 0 else "lower"
                notes.append(f"The AIC of {rival.name} is {abs(gap):.1f} {side}, so {verdict}.")
        return notes

    def __repr__(self) -> str:
        name = self.lengths.dist.name
        of_set = "" if self._set is None else f" of set {self._set}"
        title = f"The family {name} for the reference lengths{of_set} over {self.above:g}"
        notes = [f"The AIC is {self.aic:.1f}, from {len(self._tail.lengths)} traces."]
        if self.has_maximum:
            if failed := len(self._bootstrap().solutions) - len(self._refits):
                notes.append(f"In {failed} of the simulated maps, the likelihood has no maximum.")
        else:
            limit = "a power law" if self._is_power_law else "one of its limits"
            notes.append(
                f"The likelihood has no maximum. It keeps rising as {name} tends to {limit}, so "
                "the parameters have no estimate. The AIC is that of the limit."
            )
        notes += self._comparisons()
        if self._set is None and len(self._solution.set_lengths) > 1:
            notes.append("All the sets are taken to have this law. For one of them, pass set=.")
        notes += on_shortest(self._solution.lengths().edges[0])
        return printed(title, self.summary().dropna(), 3, notes)


def tie(fit: FamilyFit) -> float:
    """The difference in the AIC up to which another family cannot be told from this one.

    It is 2 in a random order of growth. Otherwise the form of the order is an assumption, whose
    effect on the AIC grows like n ρ². The factor comes from simulations of two generations.
    """
    return 2 + 0.04 * len(fit._tail.lengths) * fit._solution.parameters.order**2
