"""The estimates of the growth model under other reasonable ways to read the map."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..checks import Array, FitError, LimitError
from ..geometry.windows import Window
from ..networks.network import Network, build
from ..networks.outlines import perimeter
from ..networks.snap import better_snap
from ..notes import Kind
from ..progress import progress
from .drawing import Drawing
from .hazard import HazardLaw
from .sets import checked_sets
from .solution import Solution
from .statistics import whole_lengths


class OtherFit(NamedTuple):
    """The fit under one other choice."""

    choice: str  # as the row of `GrowthFit.sensitivity` names it
    kind: Kind  # "window", "sets", or "choices" for any other
    words: str  # the choice, as a condition in a sentence
    values: Array  # τ, p, β and the median length, or NaN if there is no estimate
    solution: Solution | None


def larger_shortest(drawing: Drawing) -> float:
    """A value of ``shortest`` that leaves out a quarter of the whole traces."""
    return float(f"{np.quantile(whole_lengths(drawing.network), 0.25):.3g}")


def _reread(network: Network, drawing: Drawing, window: Window, snap: float) -> Drawing:
    edge = snap if network.edge == network.snap else network.edge  # as the reader chose it
    again = build(network.pieces, network.owners, window, snap, edge)
    return Drawing(again, drawing.shortest, drawing.sets, drawing.order)


def _comparable(solution: Solution, law: HazardLaw) -> Array:
    """The four estimates. If they leave out more short lengths, the original ``law`` adds these."""
    shortest, _ = solution.lengths().support()
    share = float(law.sf(shortest))
    if share < 0.1:
        raise FitError("Hardly any reference length is that long.")
    tau, stop, branch, median = solution.values()
    median_of_longer = law.isf(share / 2)
    return np.array([tau / share, stop, branch, median * law.median() / median_of_longer])


def other_fit(
    choice: str, kind: Kind, words: str, drawing: Callable[[], Drawing], law: HazardLaw
) -> OtherFit:
    """Fit the map as ``drawing`` reads it. ``law`` is that of the lengths in the original fit."""
    try:
        other = drawing()
        solution = other.corrected() or other.uncorrected
        return OtherFit(choice, kind, words, _comparable(solution, law), solution)
    except (FitError, LimitError):
        return OtherFit(choice, kind, words, np.full(4, np.nan), None)


def other_fits(network: Network, drawing: Drawing, law: HazardLaw) -> list[OtherFit]:
    """The fit under each other choice."""
    window = network.window
    sets = drawing.sets
    typical = min(np.median(network.lengths), 1 / network.p21)
    snap = better_snap(network) or float(f"{max(1.5 * network.snap, typical / 100):.2g}")
    shortest = larger_shortest(drawing)
    inward = float(f"{min(np.median(network.lengths), window.area / perimeter(window) / 4):.2g}")
    reread = partial(_reread, network, drawing)
    refit = partial(Drawing, network, order=drawing.order)
    choices: list[tuple[str, Kind, str, Callable[[], Drawing]]] = [
        (
            f"snap={snap:g}",
            "choices",
            f"if an end within {snap:g} of another trace is a junction",
            lambda: reread(window, snap),
        ),
        (
            f"shortest={shortest:g}",
            "choices",
            f"if the traces shorter than {shortest:g} are left out",
            lambda: refit(shortest, sets),
        ),
        (
            f"window.eroded({inward:g})",
            "window",
            f"if the boundary is moved inward by {inward:g}",
            lambda: reread(window.eroded(inward), network.snap),
        ),
    ]
    if len(sets) == 1:
        two_sets = partial(checked_sets, network, 2, drawing.shortest)
        choices.append(
            ("sets=2", "sets", "if there are two sets", lambda: refit(drawing.shortest, two_sets()))
        )
    return [other_fit(*one, law) for one in progress(choices, len(choices), "other choices")]
