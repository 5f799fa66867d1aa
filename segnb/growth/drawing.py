"""Correct the EM estimates by simulating how the fractures grew, and how the map was drawn.

Long fractures that came first, a wide ``snap``, ends that miss their hosts and missing short traces
all bias the EM. So we look for the parameters whose simulations, drawn and read like the map, give
the same statistics as the map. This is indirect inference (Gouriéroux, Monfort and Renault, 1993),
solved by the iteration of Kuk (1995).
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..checks import Array, FitError, LimitError, Seed, generator
from ..geometry.segments import segments_from_ends
from ..geometry.windows import Window
from ..laws.kernels import AxialKernel
from ..networks.network import Network, build
from ..networks.nodes import CUT, JOINED
from ..networks.outlines import central_part
from ..progress import progress
from . import statistics
from .em import Estimates, estimate
from .process import GrowthProcess, traces_to_grow
from .sets import ONE_SET
from .solution import ORDER, GrownOn, Parameters, Solution, from_scale, levels_of, pivots_of

ROUNDS = (4, 4, 4, 6, 12)  # the number of simulations in each round of the correction
# Some statistics rise twice as fast as their parameters, so full steps would go on overshooting.
STEPS = (1, 1, 0.7, 0.7, 0.7)
LEAST_JUNCTIONS = 30  # for an estimate of the order
MOST_SIMULATED = 5000  # traces; of a larger map, only a part is simulated
MOST_GROWN = 200_000  # traces in and around that part, for each simulation


def _median_gap(network: Network) -> float:
    """How far the Y ends are from their hosts. A gap of the size of rounding counts as 0."""
    gaps = network.ends.gaps[network.ends.kinds == JOINED]
    median = float(np.median(gaps)) if len(gaps) else 0.0
    return median if median > 100 * network.window.tolerance else 0.0


class Refit(NamedTuple):
    """The result of the EM on a simulated map."""

    network: Network
    found: Estimates
    statistics: Array  # on the scales of `Parameters.to_scale`


class Drawing:
    """A map with its EM estimates, and the means to simulate maps that are drawn like it.

    ``order`` is None if ρ and the ages of the sets are to be estimated.
    """

    def __init__(
        self, network: Network, shortest: float, sets: Array = ONE_SET, order: float | None = None
    ):
        if shortest:
            network = build(
                network.pieces, network.owners, network.window, network.snap, network.edge, shortest
            )
        self.network = network
        self.shortest = shortest
        self.sets = sets
        self.order = 0.0 if order is None and network.nodes.Y < LEAST_JUNCTIONS else order
        self.found = estimate(network, shortest, sets)
        self.pivots = pivots_of(self.found)
        self.statistics = self._statistics(network, self.found)
        self.uncorrected = self.plain_solution(self.found, self.statistics)
        # With several sets, the directions are hardly smoothed, so that a trace stays in its set.
        kernel = AxialKernel(network.directions, weights=self.uncorrected.weights())
        self._concentration = kernel.concentration if len(sets) == 1 else 2000

    @cached_property
    def part(self) -> Window:
        """The part of the window that we simulate: all of it, or its middle if that costs too much.

        A thin, slanting strip is costly even if it has few traces.
        """
        starts = self.network.ends.points[:, 0]
        count = min(len(starts), MOST_SIMULATED)
        while True:
            part = central_part(self.network.window, starts, count)
            model = self.model(self.uncorrected.parameters, part)
            if count < 50 or traces_to_grow(model) < MOST_GROWN:
                return part
            count //= 2

    def _statistics(self, network: Network, found: Estimates) -> Array:
        """For each parameter, a statistic that rises about as fast as the parameter does.

        Most are the EM estimates. For the error, it is the median gap of the Y ends. For arcsin ρ,
        it is the log odds that a host is longer. For the age of a set, it is the share of its
        junctions with other sets at which it is the host.
        """
        hosting = statistics.hosting_shares(statistics.ends_on(network, found.set_of))
        values = Parameters(
            stop=found.rates.stop,
            branch=found.rates.branch,
            error=_median_gap(network),
            order=self.order or 0.0,
            older=hosting[1:] if self.order is None else np.full(len(hosting) - 1, 0.5),
            taus=found.taus,
            levels=levels_of(found, self.pivots),
        ).to_scale()
        if self.order is None:
            traces, hosts = statistics.junctions(network)
            longer = np.sum(network.lengths[hosts] > network.lengths[traces])
            values[ORDER] = np.log((longer + 1) / (len(traces) - longer + 1))
        return values

    def plain_solution(self, found: Estimates, seen: Array) -> Solution:
        """The EM estimates as they are, with the order that was given, or else a random order."""
        older = np.full(len(self.sets) - 1, 0.5)
        parameters = from_scale(seen)._replace(order=self.order or 0.0, older=older)
        return Solution(found, parameters, self.pivots)

    def model(self, parameters: Parameters, window: Window) -> GrowthProcess:
        solution = Solution(self.found, parameters, self.pivots)
        directions = AxialKernel(self.network.directions, self._concentration, solution.weights())
        tau = float(parameters.taus.sum())
        marks = GrownOn(solution, directions)
        return GrowthProcess(window, tau, parameters.stop, parameters.branch, marks=marks)

    def maps(
        self, parameters: Parameters, window: Window, count: int, rng: Seed
    ) -> Iterator[Network]:
        """Grow maps, draw them and read them. A map that shows no trace is left out."""
        model = self.model(parameters, window)
        rng = generator(rng)
        rounding = 100 * window.tolerance
        for _ in progress(range(count), count, "simulating"):
            points = model.sample(rng).endpoints.reshape(-1, 2)
            if parameters.error:  # a trace that crosses the boundary is cut there without error
                uncut = window.edge_gaps(points, 2 * rounding) > rounding
                points = points + uncut[:, None] * rng.normal(0, parameters.error, points.shape)
            drawn = segments_from_ends(points.reshape(-1, 4))
            owners = np.arange(len(drawn))
            with suppress(FitError):
                yield build(
                    drawn, owners, window, self.network.snap, self.network.edge, self.shortest
                )

    def can_simulate(self, parameters: Parameters) -> bool:
        """False if the lengths reach far beyond the window, or if there are far too many traces.

        The work of a simulation grows with τ, and with the square of such lengths.
        """
        laws = Solution(self.found, parameters, self.pivots).set_lengths
        is_short = max(law.median() for law in laws) < 2 * self.network.window.diameter
        is_sparse = parameters.taus.sum() < 10 * self.uncorrected.parameters.taus.sum()
        return bool(is_short and is_sparse)

    def refits(self, parameters: Parameters, count: int, rng: Seed) -> Iterator[Refit]:
        """Simulated maps with their EM estimates. A map that has none is left out."""
        # Trial parameters may be so extreme that their maps would take too long, or are over a
        # limit of size. Then no more maps come, and the caller counts the rest as failures.
        if not self.can_simulate(parameters):
            return
        with suppress(LimitError):
            for network in self.maps(parameters, self.part, count, rng):
                with suppress(FitError):
                    found = estimate(network, self.shortest, self.sets)
                    yield Refit(network, found, self._statistics(network, found))

    def needs_correction(self) -> bool:
        """The EM is right for an exact, complete map in random order, unless many ends are cut."""
        network = self.network
        wide_snap = network.snap * network.p21 > 3e-3  # below it, the bias is less than our noise
        narrow_window = np.mean(network.ends.kinds == CUT) > 1 / 3
        return bool(self.order != 0 or self.shortest or wide_snap or narrow_window)

    def corrected(self) -> Solution | None:
        """The corrected estimates. None if that is not needed, or if most simulations fail."""
        if not self.needs_correction():
            return None
        rng = np.random.default_rng(0)  # so the estimates depend on the map alone
        now = self.uncorrected.parameters
        seen_gap = now.error
        for count, step in zip(ROUNDS, STEPS, strict=True):
            refits = [refit.statistics for refit in self.refits(now, count, rng)]
            if len(refits) <= count / 2:
                return None
            simulated = np.mean(refits, axis=0)
            gap = from_scale(simulated).error
            error = now.error * seen_gap / gap if gap else now.error
            now = from_scale(now.to_scale() + step * (self.statistics - simulated))  # (9.6)
            # With an error above snap, the gaps of the Y ends would no longer measure it.
            now = now._replace(error=min(error, self.network.snap), order=max(now.order, 0.0))
        return Solution(self.found, now, self.pivots)
