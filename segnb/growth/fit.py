"""`fit_growth` and its result: estimates, intervals by the parametric bootstrap, and checks."""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import (
    Array,
    FitError,
    Seed,
    distance,
    finite_array,
    generator,
    instance,
    non_negative,
    one_of,
    whole,
)
from ..geometry.segments import Segments, segments_from_ends
from ..laws.kernels import AxialKernel
from ..networks.findings import is_mostly_split
from ..networks.joining import in_own_order
from ..networks.network import Network, build
from ..notes import Note, printed
from . import cautions, sensitivity, statistics
from .bootstrap import Bootstrap, bootstrap
from .cautions import NAMES
from .drawing import ROUNDS, Drawing
from .family import FamilyFit
from .process import GrowthProcess
from .sets import checked_sets
from .solution import ORDER

if TYPE_CHECKING:
    import pandas as pd


def fit_growth(
    network: Network,
    rng: Seed = None,
    *,
    shortest: float = 0.0,
    simulations: int = 100,
    sets: ArrayLike | None = None,
    order: float | None = None,
) -> "GrowthFit":
    """Estimate τ, ``stop``, ``branch`` and the reference laws of a `GrowthProcess`.

    A trace with one free end and one junction either began at the junction and ended freely, or
    began in the open and was stopped. The odds are β h(L) to p s̄, where h is the hazard of the
    reference length and s̄ is the mean sine of the angle between traces. The EM algorithm shares
    out these traces by their odds. Its estimates are then corrected for the order in which the
    fractures grew, and for the way in which the map was drawn and read, by simulating both. They do
    not depend on ``rng``, or on the order of the rows.

    ``order`` is ρ, the correlation between the age of a fracture and its reference length, from 0
    to 1 (section 10.5). By default it is estimated, and so is the age of each set. If you give it,
    all the sets have one age. With ``order=0``, an exact map needs no simulation, which is quick.

    ``shortest`` is the least length that was mapped completely. Whole traces below it are left
    out, and τ and the reference law are then those of the traces whose reference length exceeds it.

    ``sets`` is a list of the mean directions of the sets of fractures, or the number of sets to
    find. Each trace belongs to the set with the nearest direction. Each set has its own law of
    lengths, while ``stop`` and ``branch`` are common to all. By default there is one set.

    Returns a `~segnb.growth.fit.GrowthFit`. Its intervals come from refitting ``simulations``
    maps, when you first ask for them. They are widened if the parts of the map differ more than
    those of these simulations do.

    >>> from segnb import GrowthProcess, Rectangle, as_network
    >>> model = GrowthProcess(Rectangle(0, 0, 1, 1), 1000, stop=0.5, branch=0.1, lengths=0.08)
    >>> 0.4 < fit_growth(as_network(model.sample(rng=0), model.window), rng=0).stop < 0.6
    True
    """
    instance("network", network, Network, "a result of read_network or as_network")
    count = whole("simulations", simulations, 20, 10**5)
    seed = int(generator(rng).integers(2**63))
    for finding in network.findings:
        if finding.kind == "split" and is_mostly_split(network):
            raise FitError(finding)
    if order is not None and non_negative("order", order) > 1:
        raise ValueError(f"order is a correlation, from 0 to 1, not {order!r}.")
    inner = as_fitted(network)
    means = checked_sets(inner, sets, distance("shortest", shortest))
    drawing = Drawing(inner, shortest, means, order)
    return GrowthFit(
        network, inner, drawing, () if sets is None else tuple(means.tolist()), seed, count
    )


def as_fitted(network: Network) -> Network:
    """The network with its traces in an order of their own, so that the file's order is lost.

    The result lacks the strip along the boundary in which ``clipped`` cuts every end. That strip
    shows no Y or I node. So its area, its crossings and its lengths must not count.
    """
    window = network.window
    if network.edge > network.snap:
        window = window.eroded(network.edge - network.snap)
    pieces, owners = in_own_order(network.pieces, network.owners)
    inner = build(pieces, owners, window, network.snap, min(network.edge, network.snap))
    return replace(inner, snap_is_automatic=network.snap_is_automatic)


class GrowthFit:
    """The result of `fit_growth`. Print it for a summary, which ends with any cautions.

    ``tau``, ``stop``, ``branch``, ``median_length`` and ``order`` are the estimates.
    ``directions`` is a kernel estimate. ``lengths`` is the reference law of all the traces, with
    the methods ``median``, ``mean``, ``pdf``, ``cdf``, ``sf``, ``ppf``, ``isf`` and ``rvs``.
    ``set_lengths[k]`` is the law of set k. ``sets[k]`` is its direction, if sets were asked for.
    """

    def __init__(
        self,
        network: Network,
        inner: Network,
        drawing: Drawing,
        sets: tuple[float, ...],
        seed: int,
        simulations: int,
    ):
        self.network = network
        self._inner = inner
        self.drawing = drawing
        self.sets = sets
        self._seed = seed
        self._count = simulations
        self._corrected = self.drawing.corrected()
        self.solution = self._corrected or self.drawing.uncorrected
        self.tau, self.stop, self.branch, self.median_length = self.solution.values().tolist()
        self.lengths = self.solution.lengths()
        self.set_lengths = tuple(self.solution.set_lengths)
        self.order = self.solution.parameters.order
        directions = self.drawing.network.directions
        self.directions = AxialKernel(directions, weights=self.solution.weights())

    @cached_property
    def model(self) -> GrowthProcess:
        """The fitted process. Its marks are the map's traces, grown on if they were stopped.

        They grow in the fitted order.
        """
        return self.drawing.model(self.solution.parameters, self.network.window)

    def simulate(self, rng: Seed = None) -> Segments:
        """Draw an exact and complete map of the fitted model, in the same window."""
        system = self.network.pieces.crs or self.network.window.crs
        return segments_from_ends(self.model.sample(rng).endpoints, system)

    @cached_property
    def bootstrap(self) -> Bootstrap:
        # At p = 0, p = 1 or β = 0 the refits would not vary, so the model keeps a little off them.
        network = self.drawing.network
        margin = min(2 / (network.nodes.X + network.nodes.Y), 0.5)
        stop = float(np.clip(self.stop, margin, 1 - margin))
        branch = max(self.branch, 10 / len(network) / network.p21)
        parameters = self.solution.parameters._replace(stop=stop, branch=branch)
        corrected = self._corrected is not None
        return bootstrap(self.drawing, parameters, corrected, self._count, self._seed)

    def _checked_set(self, k: int | None) -> int | None:
        one_of("set", k, None, *range(len(self.set_lengths)))
        return None if k is None else int(k)

    def limits(
        self, level: float, k: int | None = None, for_other_fits: bool = False
    ) -> tuple[Array, Array]:
        """The confidence limits of the four estimates, for the set k or for all the traces.

        The limits ``for_other_fits`` are twice as far away. An estimate under another choice is
        called "well outside" if it lies beyond them.
        """
        boot = self.bootstrap
        critical = boot.critical_value(level)
        if not boot.solutions:
            return np.array([0, 0, 0, self.drawing.shortest]), np.array([np.inf, 1, np.inf, np.inf])
        if for_other_fits:
            critical *= 2
            if not self._corrected:  # another fit may be corrected, which adds Monte Carlo error
                boot = boot._replace(variance_ratio=boot.variance_ratio + 1 / ROUNDS[-1])

        # The limits of τ, and of the median's excess over shortest, are symmetric as logarithms.
        least = np.array([0, self.drawing.shortest])
        excess = self.solution.values(k)[[0, 3]] - least
        logs = [np.log(one.values(k)[[0, 3]] - least) for one in boot.solutions]
        with np.errstate(over="ignore"):
            taus, medians = (least + excess * np.exp(np.outer([-1, 1], critical * boot.sd(logs)))).T

        # The limits of p and β are found on the scales of `Parameters.to_scale`. Near a bound, they
        # allow for one more event than was seen. On these scales a count n has the value c √n and
        # the sd c/2, so one more event adds c² = (2 sd)² to the square.
        angle, root = self.solution.parameters.to_scale()[:2]
        angle_sd, root_sd = boot.sd(boot.scaled)[:2]
        low_angle = np.pi / 2 - np.hypot(np.pi / 2 - angle, 2 * angle_sd) - critical * angle_sd
        high_angle = np.hypot(angle, 2 * angle_sd) + critical * angle_sd
        stops = np.sin(np.clip([low_angle, high_angle], 0, np.pi / 2)) ** 2
        low_root = max(root - critical * root_sd, 0)
        high_root = np.hypot(root, 2 * root_sd) + critical * root_sd
        low, high = np.column_stack([taus, stops, np.square([low_root, high_root]), medians])
        return low, high

    def interval(
        self, name: str, level: float = 0.95, *, set: int | None = None
    ) -> tuple[float, float]:
        """A confidence interval for "tau", "stop", "branch", "median length" or "order".

        With ``set``, τ and the median length are those of that set.
        """
        one_of("The name of an estimate", name, *NAMES, "order")
        if name == "order":
            boot = self.bootstrap
            is_known = self.drawing.order is None and self._corrected and boot.solutions
            half = boot.critical_value(level) * boot.sd(boot.scaled)[ORDER] if is_known else np.inf
            angles = np.clip(np.arcsin(self.order) + np.array([-half, half]), 0, np.pi / 2)
            return float(np.sin(angles[0])), float(np.sin(angles[1]))
        low, high = self.limits(level, self._checked_set(set))
        return float(low[NAMES.index(name)]), float(high[NAMES.index(name)])

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """A table of the estimates and their intervals, with two more rows for each set."""
        import pandas as pd

        table = np.column_stack([self.solution.values(), *self.limits(level)])
        rows = dict(zip(NAMES, table, strict=True))
        if self.drawing.order is None:
            rows["order"] = [self.order, *self.interval("order", level)]
        for k in range(len(self.sets)):
            tau, _, _, median = np.column_stack([self.solution.values(k), *self.limits(level, k)])
            rows[f"tau, set {k}"] = tau
            rows[f"median length, set {k}"] = median
        return pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "low", "high"])

    def survival_band(
        self, r: ArrayLike, level: float = 0.95, *, set: int | None = None
    ) -> tuple[Array, Array]:
        """Pointwise confidence limits for ``lengths.sf(r)``, or for the law of one ``set``.

        They are symmetric in √H, where H = −log S is the cumulative hazard. Beyond the longest
        traces, both the estimate and its band assume an exponential tail.
        """
        r = finite_array("r", r)
        k = self._checked_set(set)
        boot = self.bootstrap
        root = np.sqrt(self.solution.lengths(k).cumulative(r))
        simulated = [np.sqrt(one.lengths(k).cumulative(r)) for one in boot.solutions]
        half = boot.critical_value(level) * boot.sd(simulated)
        return np.exp(-((root + half) ** 2)), np.exp(-(np.maximum(root - half, 0) ** 2))

    def family(
        self,
        family: Any,
        above: float | None = None,
        *,
        set: int | None = None,
        scale: float | None = None,
    ) -> FamilyFit:
        """Fit a SciPy family, such as ``stats.pareto``, to the reference lengths over ``above``.

        Let h be the hazard of a law of the family, and S its survival function. Over the traces
        with a length Lᵢ above r₀ = ``above``, we maximise the censored log likelihood

            Σ_II log h(Lᵢ) + Σ_IY log(h(Lᵢ) + p s̄ / β) + Σ bᵢ log(S(Lᵢ) / S(r₀)).

        The first sum runs over the traces with two free ends, and the second over those with one
        free end and one junction. The weight bᵢ is the probability that the trace began in the
        window. The fit's correction of the hazard is applied too. By default r₀ is ``shortest``.
        ``set`` picks one set. The families and ``scale`` are those of `fit_marks`, except that a
        power law starts at r₀ by default. Returns a `~segnb.growth.family.FamilyFit`.
        """
        shortest = self.drawing.shortest
        above = shortest if above is None else distance("above", above)
        if above < shortest:
            raise ValueError(
                f"above={above:g} is less than shortest={shortest:g}, and the fit has left out "
                "the traces below shortest. Raise above=."
            )
        lazy_bootstrap = partial(getattr, self, "bootstrap")
        return FamilyFit(
            self.solution, lazy_bootstrap, family, above, self._checked_set(set), scale
        )

    @cached_property
    def other_fits(self) -> list[sensitivity.OtherFit]:
        return sensitivity.other_fits(self._inner, self.drawing, self.lengths)

    def sensitivity(self) -> "pd.DataFrame":
        """The estimates under other reasonable choices, a row for each. NaN means no estimate.

        The choices are a wider ``snap``, a larger ``shortest``, a window further in, and two sets
        if the fit has one. A larger ``shortest`` leaves out the short reference lengths. So that
        its row can be compared, they are put back as this fit estimates them.
        """
        import pandas as pd

        rows = {"this fit": self.solution.values()}
        rows |= {other.choice: other.values for other in self.other_fits}
        return pd.DataFrame.from_dict(rows, orient="index", columns=list(NAMES))

    def check(self, rng: Seed = None, simulations: int = 499) -> "pd.DataFrame":
        """Compare the map with simulations of the fit, which are drawn and read like the map.

        ``low`` and ``high`` enclose the middle 95% of the simulations, and a check ``fails`` if the
        map is outside. It also fails if only the map, or only the simulations, have a value.
        Passing says little for a statistic that was ``used`` by the fit. There are many rows, so
        even a map from the model may fail one. Section B.8 defines the rows.
        """
        count = whole("simulations", simulations, 19, 10**5)
        drawing = self.drawing
        maps = drawing.maps(self.solution.parameters, drawing.network.window, count, rng)
        return statistics.compare(drawing.network, maps, drawing.shortest)

    def cautions(self) -> list[Note]:
        network = self.drawing.network
        notes = [*self.network.findings, *cautions.on_size(network, self.solution)]
        notes += cautions.on_tail(self.solution)
        notes += cautions.on_one_set(network)
        if self.drawing.needs_correction() and not self._corrected:
            fact = "Most simulations for the correction failed, so the estimates are not corrected."
            notes.append(Note(fact, "simulations"))
        if failed := self.bootstrap.failures:
            fact = f"{failed} of {self._count} simulations gave no fit, and are left out."
            notes.append(Note(fact, "simulations"))
        notes += cautions.on_short_traces(self.drawing, self.bootstrap.short_shares)
        notes += cautions.on_choices(self.other_fits, *self.limits(0.95, for_other_fits=True))
        return notes

    def __repr__(self) -> str:
        drawing = self.drawing
        title = f"Growth fit to {len(drawing.network)} traces"
        if drawing.shortest:
            title += f", for reference lengths over {drawing.shortest:g}"
        notes = []
        for k, direction in enumerate(self.sets):
            size = np.sum(self.solution.found.set_of == k)
            angle = f"{direction:.2f} ({np.degrees(direction):.0f}° from the x axis)"
            notes.append(f"Set {k} has {size} traces, and the direction {angle}.")
        notes += [
            "The median length is that of the reference law. The traces on the map have the "
            f"median {np.median(drawing.network.lengths):.3g}.",
            *cautions.on_shortest(drawing.shortest),
        ]
        if self._corrected:
            _, stop, branch, median = drawing.uncorrected.values()
            notes.append(
                f"Before the correction by simulation, stop was {stop:.3g}, branch {branch:.3g} "
                f"and the median length {median:.3g}."
            )
        return printed(title, self.summary(), 3, [*notes, *self.cautions()])
