"""The cautions of a growth fit. Each gives a reason to doubt the fit, and says what to do."""

import numpy as np

from ..checks import Array
from ..networks.network import Network
from ..networks.snap import MISSED_JUNCTIONS
from ..notes import Note, other_model, well_outside
from . import sensitivity, statistics
from .drawing import Drawing
from .hazard import HazardLaw
from .sets import sines_between
from .solution import Solution

NAMES = ("tau", "stop", "branch", "median length")


def on_shortest(shortest: float) -> list[str]:
    if not shortest:
        return []
    return [
        "This is the law if no mapped trace had stopped the fractures. An end that stopped on an "
        "unmapped trace looks free, so the lengths are too short if many traces are unmapped."
    ]


def on_size(network: Network, solution: Solution) -> list[Note]:
    """Cautions that the map contains too little information."""
    notes = []
    if not network.nodes.Y:
        fact = "No trace ends on another, so the fit is a Poisson process."
        notes.append(Note(fact, "junctions", MISSED_JUNCTIONS))
    elif not network.nodes.X:
        fact = "No two traces cross, so every meeting counts as a stop or a branch."
        notes.append(Note(fact, "size"))
    if network.nodes.Y and not network.many_junctions:
        notes.append(other_model(many_junctions=False))
    if len(network) < 30:
        fact = "With under 30 traces, the estimates and their intervals are rough."
        notes.append(Note(fact, "size"))
    if solution.found.rates.branched * len(network) > len(network) - 10 > 0:
        fact = (
            "Fewer than 10 traces seem to have begun in the open, so branch may be far too "
            "high, whatever its interval says. Map a larger area."
        )
        notes.append(Note(fact, "branch"))
    return notes


def _mean_beyond(law: HazardLaw, reach: float) -> float:
    """The share of the mean length that is grown beyond this length: ∫ S(r) dr from there on."""
    first = np.searchsorted(law.edges[1:], reach, side="right")
    rest = HazardLaw(np.append(reach, law.edges[first + 1 :]), law.rates[first:])
    return float(law.sf(reach) * (rest.mean() - reach) / law.mean())


def on_tail(solution: Solution) -> list[Note]:
    """A caution that much of the law, or of its mean, lies where the map has hardly any traces."""
    longest = np.sort(solution.found.seen)[-10:]
    reach = longest.min()
    law = solution.lengths()
    beyond = law.sf(reach)
    of_mean = _mean_beyond(law, reach)
    stopped = np.average(solution.found.rates.stopped, weights=solution.found.taus)
    if beyond <= 0.1 and of_mean <= 0.15 and stopped <= 0.5:
        return []
    fact = (
        f"Only {len(longest)} traces on the map are longer than {reach:.3g}, so the reference law "
        f"above that length is a guess. If nothing had stopped or cut the fractures, an estimated "
        f"{beyond:.0%} of them would be that long, with "
        f"{of_mean + beyond * reach / law.mean():.0%} of the total length. So the "
        f"{'median' if beyond > 0.5 else 'mean'} length is a guess too."
    )
    return [Note(fact, "median" if beyond > 0.5 else "tail")]


def on_one_set(network: Network) -> list[Note]:
    _, [mean_sine] = sines_between(network, np.zeros(len(network), int), 1)
    if mean_sine >= 0.3:
        return []
    fact = (
        f"The traces are nearly parallel: the mean sine between them is {mean_sine:.2f}. If the "
        "outcrop has other sets, an end that stopped on them looks free, and the lengths are too "
        "short."
    )
    return [Note(fact, "parallel", "Read all the sets as one network, and pass sets=.")]


def on_short_traces(drawing: Drawing, simulated: Array) -> list[Note]:
    """A caution that the map has fewer short traces than the ``simulated`` shares."""
    limit = statistics.short_limit(drawing.network)
    seen = statistics.short_share(drawing.network, limit)
    if len(simulated) < 10 or not seen < simulated.mean() - 3 * simulated.std():
        return []
    shortest = sensitivity.larger_shortest(drawing)
    fact = (
        f"Short traces are missing: {seen:.0%} of the uncut traces are shorter than {limit:.3g}, "
        f"but the fitted model predicts {simulated.mean():.0%}. This can bias every estimate."
    )
    cure = (
        f"Pass the least length that was mapped completely, such as shortest={shortest:g}. That "
        "value leaves out a quarter of the uncut traces."
    )
    return [Note(fact, "short traces", cure, shortest=shortest)]


def on_choices(other_fits: list[sensitivity.OtherFit], low: Array, high: Array) -> list[Note]:
    """Cautions that another way to read the map moves an estimate beyond these limits."""
    notes = []
    for other in other_fits:
        moved = np.flatnonzero((other.values < low) | (other.values > high))
        if not len(moved):
            continue
        fact = well_outside(other.words, [(NAMES[k], other.values[k]) for k in moved])
        if other.kind == "sets":
            fact += " The map seems to have sets of different lengths or ages."
            notes.append(Note(fact, "sets", "So pass sets=2, or their directions.", sets=2))
        else:
            cure = f'This is "{other.choice}" in sensitivity(). Report the range over the choices.'
            notes.append(Note(fact, other.kind, cure))
    return notes
