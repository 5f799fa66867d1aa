"""Correct the EM estimates by simulating how the map was drawn and read.

A wide ``snap``, ends that miss their hosts and missing short traces all bias the EM. So we look for
the parameters whose simulations, drawn and read like the map, give the same EM estimates as the
map. This is indirect inference (Gouriéroux, Monfort and Renault, 1993), solved by the iteration of
Kuk (1995).
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..checks import Array, FitError, Seed, generator
from ..geometry.outlines import central_part
from ..geometry.segments import segments_from_ends
from ..geometry.windows import Window
from ..laws.kernels import AxialKernel
from ..progress import progress
from .em import Estimates, estimate
from .hazard import GrownOn
from .network import Network, build
from .nodes import CUT, JOINED
from .process import GrowthProcess, traces_to_grow

ROUNDS = (4, 4, 6, 12)  # the number of simulations in each round of the correction
MOST_SIMULATED = 5000  # traces; of a larger map, only a part is simulated
MOST_GROWN = 200_000  # traces in and around that part, for each simulation


class Parameters(NamedTuple):
    tau: float
    stop: float
    branch: float
    median: float  # of the reference lengths
    error: float  # of the drawing: the sd of each coordinate of an end


def _median_gap(network: Network) -> float:
    """How far the Y ends are from their hosts. A gap of the size of rounding counts as 0."""
    gaps = network.ends.gaps[network.ends.kinds == JOINED]
    median = float(np.median(gaps)) if len(gaps) else 0.0
    return median if median > 100 * network.window.tolerance else 0.0


class Drawing:
    """A map with its EM estimates, and the means to simulate maps that are drawn like it."""

    def __init__(self, network: Network, shortest: float, with_angles: bool = False):
        if shortest:
            network = build(
                network.pieces, network.owners, network.window, network.snap, network.edge, shortest
            )
        self.network = network
        self.shortest = shortest
        self.with_angles = with_angles
        self.found = estimate(network, shortest, with_angles)
        self.uncorrected = self._parameters(network, self.found)
        self.directions = AxialKernel(network.directions, weights=self.found.began)

    @cached_property
    def part(self) -> Window:
        """The part of the window that we simulate: all of it, or its middle if that costs too much.

        A thin, slanting strip is costly even if it has few traces.
        """
        starts = self.network.ends.points[:, 0]
        count = min(len(starts), MOST_SIMULATED)
        while True:
            part = central_part(self.network.window, starts, count)
            if count < 50 or traces_to_grow(self.model(self.uncorrected, part)) < MOST_GROWN:
                return part
            count //= 2

    @staticmethod
    def _parameters(network: Network, found: Estimates) -> Parameters:
        """The EM estimates. Until it is corrected, the error is the median gap of the Y ends."""
        median = found.lengths.median()
        return Parameters(found.tau, found.stop, found.branch, median, _median_gap(network))

    def stretch(self, parameters: Parameters) -> float:
        """The factor that takes the EM's law of lengths to one with this median."""
        return (parameters.median - self.shortest) / (self.uncorrected.median - self.shortest)

    def model(self, parameters: Parameters, window: Window) -> GrowthProcess:
        ended = self.found.ended / np.maximum(self.found.began, 1e-300)
        marks = GrownOn(self.found.lengths, self.network.lengths, ended, self.directions)
        marks = replace(marks, factor=self.stretch(parameters))
        tau, stop, branch, _, _ = parameters
        return GrowthProcess(window, tau, stop, branch, marks=marks)

    def maps(
        self, parameters: Parameters, window: Window, count: int, rng: Seed
    ) -> Iterator[Network]:
        """Grow maps, draw them and read them. A map that shows no trace is left out."""
        model = self.model(parameters, window)
        rng = generator(rng)
        for _ in progress(range(count), count, "simulating"):
            ends = model.sample(rng).endpoints
            drawn = segments_from_ends(ends + rng.normal(0, parameters.error, ends.shape))
            owners = np.arange(len(drawn))
            with suppress(FitError):
                yield build(
                    drawn, owners, window, self.network.snap, self.network.edge, self.shortest
                )

    def refits(
        self, parameters: Parameters, count: int, rng: Seed
    ) -> Iterator[tuple[Network, Parameters]]:
        """Simulated maps with their EM estimates. A map that has none is left out."""
        # Trial parameters may be so extreme that the model refuses them, or that its maps are over
        # a limit of size. Then no more maps come, and the caller counts the rest as failures.
        with suppress(ValueError):
            for network in self.maps(parameters, self.part, count, rng):
                with suppress(FitError):
                    found = estimate(network, self.shortest, self.with_angles)
                    yield network, self._parameters(network, found)

    def to_scale(self, parameters: Parameters) -> Array:
        """Scales on which the spread of each estimate hardly depends on its value."""
        tau, stop, branch, median, error = parameters
        angle = np.arcsin(np.sqrt(stop))
        excess = median - self.shortest
        return np.array([np.log(tau), angle, np.sqrt(branch), np.log(excess), error])

    def from_scale(self, z: Array) -> Parameters:
        log_tau, angle, root, log_excess, error = z
        return Parameters(
            tau=float(np.exp(log_tau)),
            stop=float(np.sin(np.clip(angle, 0, np.pi / 2)) ** 2),
            branch=float(max(root, 0) ** 2),
            median=float(self.shortest + np.exp(log_excess)),
            error=float(max(error, 0)),
        )

    def needs_correction(self) -> bool:
        """The EM is right for an exact and complete map, unless most of its traces are cut."""
        network = self.network
        wide_snap = network.snap * network.p21 > 1e-3
        narrow_window = np.mean(network.ends.kinds == CUT) > 1 / 3
        return bool(self.shortest or wide_snap or narrow_window)

    def corrected(self) -> Parameters | None:
        """The corrected estimates. None if that is not needed, or if most simulations fail."""
        if not self.needs_correction():
            return None
        rng = np.random.default_rng(0)  # so the estimates depend on the map alone
        target = self.to_scale(self.uncorrected)
        now = self.uncorrected
        for count in ROUNDS:
            refits = [refit for _, refit in self.refits(now, count, rng)]
            if len(refits) <= count / 2:
                return None
            simulated = np.mean([self.to_scale(refit) for refit in refits], axis=0)
            gap = np.mean([refit.error for refit in refits])
            error = now.error * self.uncorrected.error / gap if gap else now.error
            # With an error above snap, the gaps of the Y ends would no longer measure it.
            error = min(float(error), self.network.snap)
            now = self.from_scale(self.to_scale(now) + target - simulated)  # equation (9.6)
            now = now._replace(error=error)
        return now
