"""A Monte Carlo test of a = 0."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..checks import Array, FitError, Seed, finite, generator, whole
from ..estimators.conditional_fit.inclusion import Included, Setting, choose
from ..estimators.conditional_fit.simulation import boxed
from ..geometry import neighbours
from ..geometry.segments import Segments
from ..geometry.windows import Window
from ..io.readers import pattern_and_window
from ..model import Covariate, covariate
from ..potentials import Crossing, Potential
from ..progress import progress
from .envelopes import MOST_SIMULATIONS, MOST_VALUES


@dataclass(frozen=True, eq=False)
class InteractionTest:
    """The energy E(x) = Σ Φ, its simulated values without interaction, and a two-sided p-value."""

    p_value: float
    observed: float
    simulated: Array

    def __repr__(self) -> str:
        return (
            f"<Test of a = 0: E = {self.observed:.5g}, against {self.simulated.mean():.4g} "
            f"(sd {self.simulated.std(ddof=1):.3g}) without interaction; p = {self.p_value:.3g}>"
        )


def _relocations(
    included: Included, b: float, number: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Move each segment to a point of its lattice, with probability in proportion to exp(b d)."""
    positions = boxed(included, rng)
    batch = max(1, MOST_VALUES // len(included.x))
    for left in range(number, 0, -batch):
        moved = np.repeat(included.x.endpoints[None], min(left, batch), axis=0)
        for rows, counts, copies, _, _ in positions.lattices(610, np.ones(len(positions.x))):
            trend = b * covariate(included.setting.d, included.setting.window, copies)
            starts = counts.cumsum() - counts
            for i, start, count in zip(included.rows[rows], starts, counts, strict=True):
                own = trend[start : start + count]
                weights = np.exp(own - own.max())
                picked = rng.choice(count, len(moved), p=weights / weights.sum())
                moved[:, i] = copies.endpoints[start + picked]
        yield from moved


def interaction_test(
    x: Segments,
    window: Window,
    contained: bool = False,
    potential: Potential = Crossing(),
    rng: Seed = None,
    *,
    b: float = 0.0,
    d: Covariate | None = None,
    simulations: int = 999,
    border: float | bool = 0.0,
    clipped: float | bool = False,
    within: float | None = None,
) -> InteractionTest:
    """Test a = 0 by moving each segment, with its length and direction, to a random position.

    The test is exact whatever τ and g are, if b is right. For an unknown b, pass the estimate of
    ``fit(..., terms="b")``, which makes it approximate. ``border``, ``clipped`` and ``within`` are
    as in `fit`: a segment that is not included stays where it is.

    >>> from segnb import Rectangle, SegmentProcess
    >>> model = SegmentProcess(Rectangle(0, 0, 1, 1), tau=300, a=-50, lengths=0.1)
    >>> interaction_test(model.sample(rng=0), model.window, rng=0).p_value
    0.002
    """
    x, window = pattern_and_window(x, window)
    included = choose(x, Setting(window, contained, potential, d, border, clipped, within))
    simulations = whole("simulations", simulations, 19, MOST_SIMULATIONS)
    if len(x) * simulations > 1.2e8:
        raise ValueError("segments × simulations is over the limit of 120 million. Take fewer.")
    if included.positions.stuck.all():
        raise FitError("No segment has room to move in the window. Use contained=False.")
    energies = neighbours.energies(x.endpoints, potential, most=neighbours.MOST_PAIRS)
    observed = float(energies.sum() / 2)
    relocations = _relocations(included, finite("b", b), simulations, generator(rng))
    patterns = progress(relocations, simulations, "relocating")
    simulated = np.array([neighbours.energies(ends, potential).sum() / 2 for ends in patterns])
    tail = min(np.count_nonzero(simulated <= observed), np.count_nonzero(simulated >= observed))
    return InteractionTest(float(min(1, 2 * (tail + 1) / (simulations + 1))), observed, simulated)
