"""`fit_growth` and its result: intervals by the parametric bootstrap, cautions, and checks."""

import textwrap
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from ..checks import (
    Array,
    FitError,
    Seed,
    generator,
    instance,
    non_negative,
    one_of,
    probability,
    whole,
)
from ..geometry.segments import Segments
from . import sensitivity, statistics
from .bootstrap import Bootstrap, bootstrap
from .drawing import ROUNDS, Drawing
from .findings import ends_at_tips
from .hazard import stretched
from .network import Network
from .process import GrowthProcess

if TYPE_CHECKING:
    import pandas as pd

NAMES = ("tau", "stop", "branch", "median length")
_STOP, _BRANCH = 1, 2  # their positions among the names


def fit_growth(
    network: Network, rng: Seed = None, *, shortest: float = 0.0, simulations: int = 100
) -> "GrowthFit":
    """Estimate τ, ``stop``, ``branch`` and the reference laws of a `GrowthProcess`.

    A trace with one free end and one junction either began at the junction and ended freely, or
    began in the open and was stopped. The odds are β h(L) to p s̄, where h is the hazard of the
    reference length and s̄ is the mean sine of the angle between traces. The EM algorithm shares
    out these traces by their odds. Its estimates are then corrected for the way in which the map
    was drawn and read, by simulating that too. They do not depend on ``rng``.

    ``shortest`` is the least length that was mapped completely. Whole traces below it are left
    out, and τ and the reference law are then those of the traces whose reference length exceeds it.

    Returns a `~segnb.growth.fit.GrowthFit`. Its intervals come from refitting ``simulations``
    maps, when you first ask for them.

    >>> from segnb import GrowthProcess, Rectangle, as_network
    >>> model = GrowthProcess(Rectangle(0, 0, 1, 1), 1000, stop=0.5, branch=0.1, lengths=0.08)
    >>> 0.4 < fit_growth(as_network(model.sample(rng=0), model.window), rng=0).stop < 0.6
    True
    """
    instance("network", network, Network, "a result of read_network or as_network")
    count = whole("simulations", simulations, 20, 10**5)
    seed = int(generator(rng).integers(2**63))
    if network.findings:
        at_tips, _ = ends_at_tips(network)
        if len(at_tips) > max(3, network.nodes.Y / 2):
            raise FitError(network.findings[0])
    return GrowthFit(network, Drawing(network, non_negative("shortest", shortest)), seed, count)


class GrowthFit:
    """The result of `fit_growth`. Print it for a summary, which ends with any cautions.

    ``tau``, ``stop`` and ``branch`` are the estimates for ``network``. The reference law
    ``lengths`` has ``median``, ``mean``, ``pdf``, ``sf`` and ``rvs``; ``directions`` is a kernel.
    """

    def __init__(self, network: Network, drawing: Drawing, seed: int, simulations: int):
        self.network = network
        self._drawing = drawing
        self._seed = seed
        self._count = simulations
        self._corrected = drawing.corrected()
        self._best = self._corrected or drawing.uncorrected
        self.tau = self._best.tau
        self.stop = self._best.stop
        self.branch = self._best.branch
        self.lengths = stretched(drawing.found.lengths, drawing.stretch(self._best))
        self.directions = drawing.directions

    @cached_property
    def model(self) -> GrowthProcess:
        """The fitted process. Its marks are the map's traces, grown on if they were stopped."""
        return self._drawing.model(self._best, self.network.window)

    def simulate(self, rng: Seed = None) -> Segments:
        """Draw an exact and complete map of the fitted model, in the same window."""
        return self.model.sample(rng)

    @cached_property
    def _bootstrap(self) -> Bootstrap:
        # At p = 0, p = 1 or β = 0 the refits would not vary, so the model keeps a little off them.
        network = self._drawing.network
        margin = min(2 / (network.nodes.X + network.nodes.Y), 0.5)
        stop = float(np.clip(self.stop, margin, 1 - margin))
        branch = max(self.branch, 10 / len(network) / network.p21)
        parameters = self._best._replace(stop=stop, branch=branch)
        corrected = self._corrected is not None
        return bootstrap(self._drawing, parameters, corrected, self._count, self._seed)

    def _limits(self, level: float, for_other_fits: bool = False) -> tuple[Array, Array]:
        """The confidence limits of all four estimates.

        The limits ``for_other_fits`` are twice as far away. An estimate under another choice is
        called "well outside" if it lies beyond them.
        """
        quantile = (1 + probability("level", level)) / 2
        drawing = self._drawing
        # The variance is inverse to the area, and the correction adds its Monte Carlo error.
        variance = drawing.part.area / self.network.window.area
        if self._corrected or for_other_fits:  # another fit may be corrected, even if this is not
            variance += 1 / ROUNDS[-1]
        sd = self._bootstrap.sd * np.sqrt(variance)
        low = drawing.to_scale(self._best)
        high = low.copy()
        # Near a bound, allow for one more event than was seen. On these scales a count k has the
        # value c √k and the sd c/2, so one more event adds c² = (2 sd)² to the square.
        high[[_STOP, _BRANCH]] = np.hypot(high, 2 * sd)[[_STOP, _BRANCH]]
        low[_STOP] = np.pi / 2 - np.hypot(np.pi / 2 - low[_STOP], 2 * sd[_STOP])
        half = stdtrit(self._bootstrap.degrees_of_freedom, quantile) * sd
        if for_other_fits:
            half *= 2
        with np.errstate(over="ignore"):
            lower = drawing.from_scale(low - half)
            upper = drawing.from_scale(high + half)
        return np.array(lower[:4]), np.array(upper[:4])

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for "tau", "stop", "branch" or "median length"."""
        one_of("The name of an estimate", name, *NAMES)
        low, high = self._limits(level)
        return float(low[NAMES.index(name)]), float(high[NAMES.index(name)])

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """A table of the estimates and their intervals."""
        import pandas as pd

        low, high = self._limits(level)
        return pd.DataFrame({"estimate": self._best[:4], "low": low, "high": high}, list(NAMES))

    @cached_property
    def _other_fits(self) -> dict[str, Array]:
        fits = {}
        for name, fit in sensitivity.choices(self.network, self._drawing, self.lengths).items():
            try:
                fits[name] = np.array(fit()[:4])
            except ValueError:
                fits[name] = np.full(4, np.nan)
        return fits

    def sensitivity(self) -> "pd.DataFrame":
        """The estimates under other reasonable choices, a row for each. NaN means no estimate.

        The choices are a wider ``snap``, a larger ``shortest``, a window further in, and the odds
        with the angle of each junction. A larger ``shortest`` leaves out the short reference
        lengths. So that its row can be compared, they are put back as this fit estimates them.
        """
        import pandas as pd

        rows = {"this fit": np.array(self._best[:4])} | self._other_fits
        return pd.DataFrame.from_dict(rows, orient="index", columns=list(NAMES))

    def check(self, rng: Seed = None, simulations: int = 499) -> "pd.DataFrame":
        """Compare the map with simulations of the fit, which are drawn and read like the map.

        ``low`` and ``high`` enclose the middle 95% of the simulations, and a check ``fails`` if the
        map is outside. It also fails if only the map, or only the simulations, have a value.
        Passing says little for a statistic that was ``used`` by the fit. There are many rows, so
        even a map from the model often fails one.
        """
        count = whole("simulations", simulations, 19, 10**5)
        maps = self._drawing.maps(self._best, self.network.window, count, rng)
        return statistics.compare(self._drawing.network, maps)

    def _cautions_on_size(self) -> list[str]:
        """Cautions that the map contains too little information."""
        network = self._drawing.network
        found = self._drawing.found
        notes = []
        if not network.nodes.Y:
            notes.append(
                "No trace ends on another, so the fit is a Poisson process. If some seem to, read "
                'the map with snap="auto". If that finds none, the drawing is too rough to fit.'
            )
        elif not network.nodes.X:
            notes.append("No two traces cross, so every meeting counts as a stop or a branch.")
        if len(network) < 30:
            notes.append("With under 30 traces, the estimates and their intervals are rough.")
        if found.branched * len(network) > len(network) - 10 > 0:
            notes.append(
                "Fewer than 10 traces seem to have begun in the open, so branch may be far too "
                "high, whatever its interval says. Map a larger area."
            )
        longest = np.sort(network.lengths)[-10:]
        reach = longest.min()
        beyond = self.lengths.sf(reach)
        if beyond > 0.1 or found.stopped > 0.5:
            notes.append(
                f"The tail of the reference lengths is a guess, and so is their "
                f"{'median' if beyond > 0.5 else 'mean'}: {beyond:.0%} of the law lies beyond "
                f"{reach:.3g}, which only {len(longest)} traces reach."
            )
        if self._drawing.needs_correction() and not self._corrected:
            notes.append("Most simulations of the map failed, so the estimates are not corrected.")
        if failed := self._bootstrap.failures:
            notes.append(f"{failed} of {self._count} simulations gave no fit, and are left out.")
        return notes

    def _cautions_on_choices(self) -> list[str]:
        """Cautions that the estimates depend on how the map was read."""
        notes = []
        network = self._drawing.network
        seen = statistics.short_share(network, statistics.short_limit(network))
        simulated = self._bootstrap.short_shares
        if len(simulated) >= 10 and seen < simulated.mean() - 3 * simulated.std():
            notes.append(
                f"Short traces are missing: the shortest {seen:.0%} of the whole traces would be "
                f"{simulated.mean():.0%} under the fitted model. That lowers stop. Pass the least "
                "length that was mapped completely, such as "
                f"shortest={sensitivity.larger_shortest(self._drawing):g}."
            )
        low, high = self._limits(0.95, for_other_fits=True)
        for choice, values in self._other_fits.items():
            moved = np.flatnonzero((values < low) | (values > high))
            if len(moved):
                changes = " and ".join(f"{NAMES[k]} is {values[k]:.3g}" for k in moved)
                notes.append(
                    f"With {choice}, {changes}, which is well outside the interval. Report the "
                    "range that sensitivity() gives."
                )
        return notes

    def __repr__(self) -> str:
        drawing = self._drawing
        title = f"Growth fit to {len(drawing.network)} traces"
        if drawing.shortest:
            title += f", for reference lengths over {drawing.shortest:g}"
        lines = [title, f"{'':14}{'estimate':>9}{'95% interval':>22}"]
        for name, value, low, high in zip(NAMES, self._best, *self._limits(0.95), strict=False):
            interval = f"{low:.3g} to {high:.3g}"
            lines.append(f"{name:14}{value:9.3g}{interval:>22}")
        notes = [
            "The median length is that of the reference law. The traces on the map have the "
            f"median {np.median(drawing.network.lengths):.3g}."
        ]
        if self._corrected:
            _, stop, branch, median, _ = drawing.uncorrected
            notes.append(
                f"Before the correction for the drawing, stop was {stop:.3g}, branch {branch:.3g} "
                f"and the median length {median:.3g}."
            )
        notes += [*self.network.findings, *self._cautions_on_size(), *self._cautions_on_choices()]
        return "\n".join(lines + [textwrap.fill(note, 88) for note in notes])
