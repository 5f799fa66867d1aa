"""Correct the EM estimates by simulating how the map was drawn and read.

A wide ``snap``, ends that miss their hosts and missing short traces all bias the EM. So we look for
the parameters whose simulations, drawn and read like the map, give the same EM estimates as the
map. This is indirect inference (Gouriéroux, Monfort and Renault, 1993), solved by the iteration of
Kuk (1995).
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from ..checks import Array, FitError, LimitError, Seed, generator
from ..geometry.segments import segments_from_ends
from ..geometry.windows import Window
from ..laws.kernels import AxialKernel
from ..networks.network import Network, build
from ..networks.nodes import CUT, JOINED
from ..networks.outlines import central_part
from ..progress import progress
from .em import estimate
from .process import GrowthProcess, traces_to_grow
from .sets import ONE_SET
from .solution import GrownOn, Parameters, Solution

ROUNDS = (4, 4, 6, 12)  # the number of simulations in each round of the correction
MOST_SIMULATED = 5000  # traces; of a larger map, only a part is simulated
MOST_GROWN = 200_000  # traces in and around that part, for each simulation


def _median_gap(network: Network) -> float:
    """How far the Y ends are from their hosts. A gap of the size of rounding counts as 0."""
    gaps = network.ends.gaps[network.ends.kinds == JOINED]
    median = float(np.median(gaps)) if len(gaps) else 0.0
    return median if median > 100 * network.window.tolerance else 0.0


class Drawing:
    """A map with its EM estimates, and the means to simulate maps that are drawn like it."""

    def __init__(
        self, network: Network, shortest: float, sets: Array = ONE_SET, with_angles: bool = False
    ):
        if shortest:
            network = build(
                network.pieces, network.owners, network.window, network.snap, network.edge, shortest
            )
        self.network = network
        self.shortest = shortest
        self.sets = sets
        self.with_angles = with_angles
        self.uncorrected = self._solve(network)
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

    def _solve(self, network: Network) -> Solution:
        """The EM estimates. Until it is corrected, the error is the median gap of the Y ends."""
        found = estimate(network, self.shortest, self.sets, self.with_angles)
        rates = found.rates
        medians = np.array([law.median() for law in rates.laws])
        error = _median_gap(network)
        return Solution(found, Parameters(rates.stop, rates.branch, error, found.taus, medians))

    def model(self, parameters: Parameters, window: Window) -> GrowthProcess:
        solution = Solution(self.uncorrected.found, parameters)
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
        is_short = parameters.medians.max() < 2 * self.network.window.diameter
        is_sparse = parameters.taus.sum() < 10 * self.uncorrected.parameters.taus.sum()
        return bool(is_short and is_sparse)

    def refits(
        self, parameters: Parameters, count: int, rng: Seed
    ) -> Iterator[tuple[Network, Solution]]:
        """Simulated maps with their EM estimates. A map that has none is left out."""
        # Trial parameters may be so extreme that their maps would take too long, or are over a
        # limit of size. Then no more maps come, and the caller counts the rest as failures.
        if not self.can_simulate(parameters):
            return
        with suppress(LimitError):
            for network in self.maps(parameters, self.part, count, rng):
                with suppress(FitError):
                    yield network, self._solve(network)

    def to_scale(self, parameters: Parameters) -> Array:
        """Scales on which the spread of each estimate hardly depends on its value."""
        stop, branch, error, taus, medians = parameters
        angle = np.arcsin(np.sqrt(stop))
        excesses = medians - self.shortest
        return np.array([angle, np.sqrt(branch), error, *np.log(taus), *np.log(excesses)])

    def from_scale(self, z: Array) -> Parameters:
        angle, root, error = z[:3]
        taus, excesses = np.split(np.exp(z[3:]), 2)
        return Parameters(
            stop=float(np.sin(np.clip(angle, 0, np.pi / 2)) ** 2),
            branch=float(max(root, 0) ** 2),
            error=float(max(error, 0)),
            taus=taus,
            medians=self.shortest + excesses,
        )

    def needs_correction(self) -> bool:
        """The EM is right for an exact and complete map, unless most of its traces are cut."""
        network = self.network
        wide_snap = network.snap * network.p21 > 3e-3  # below it, the bias is less than our noise
        narrow_window = np.mean(network.ends.kinds == CUT) > 1 / 3
        return bool(self.shortest or wide_snap or narrow_window)

    def corrected(self) -> Solution | None:
        """The corrected estimates. None if that is not needed, or if most simulations fail."""
        if not self.needs_correction():
            return None
        rng = np.random.default_rng(0)  # so the estimates depend on the map alone
        seen = self.uncorrected.parameters
        target = self.to_scale(seen)
        now = seen
        for count in ROUNDS:
            refits = [refit.parameters for _, refit in self.refits(now, count, rng)]
            if len(refits) <= count / 2:
                return None
            simulated = np.mean([self.to_scale(refit) for refit in refits], axis=0)
            gap = np.mean([refit.error for refit in refits])
            error = now.error * seen.error / gap if gap else now.error
            # With an error above snap, the gaps of the Y ends would no longer measure it.
            error = min(float(error), self.network.snap)
            now = self.from_scale(self.to_scale(now) + target - simulated)  # equation (9.6)
            now = now._replace(error=error)
        return Solution(self.uncorrected.found, now)
