"""The EM iteration of section 9.3. The missing information is the end at which a trace began."""

from typing import NamedTuple

import numpy as np

from ..checks import Array, FitError
from ..networks.network import Network
from ..networks.nodes import FREE, JOINED
from ..networks.snap import MISSED_JUNCTIONS
from ..notes import Note
from .hazard import HazardLaw, mean_growth
from .sets import ONE_SET, nearest_set, sines_between

CLASSES = 8  # of length, on each of which the hazard is constant; the last is divided further
LEAST_IN_A_CLASS = 6  # traces with a free end
_NONE = 0.05  # an expected count below this is one that EM is taking to zero


class Histories(NamedTuple):
    """The result of an E step: what is known of each trace."""

    branched: Array  # the probability that it began on another trace
    began: Array  # that it began in the window
    ended: Array  # that it began in the window, and ended freely
    stopping: Array  # if it has one Y end and one I end, p s̄ / β; its odds (9.4) are h(L) to this


class Rates(NamedTuple):
    """The result of an M step."""

    stop: float
    branch: float
    laws: list[HazardLaw]  # of the reference lengths of each set
    branched: float  # q, the share of the traces that began on another
    stopped: Array  # s, the share of each set that another trace stopped


class Estimates(NamedTuple):
    taus: Array  # of each set
    rates: Rates
    histories: Histories
    seen: Array  # the visible length of each trace
    set_of: Array  # the set of each trace


class _Classes:
    """Classes of length for one set. They hold equal numbers of the traces with a free end.

    The hazard is constant in the last class, so the tail would be exponential from there on. To
    follow the data further, the last class is halved for as long as it holds enough traces.
    """

    def __init__(self, lengths: Array, free: Array, shortest: float):
        lengths = np.maximum(lengths, shortest)  # no trace ends freely before that length
        count = np.clip(free.sum() // 10, 1, CLASSES)
        halvings = np.arange(1, np.log2(free.sum() / count / LEAST_IN_A_CLASS))
        levels = np.append(np.arange(1, count) / count, 1 - 0.5**halvings / count)
        # Each edge is just below a quantile, so that lengths which are equal share a class.
        inner = np.quantile(lengths[free], levels) * (1 - 1e-6)
        self.edges = np.unique(np.append(shortest, inner[inner > shortest]))
        self.of_trace = np.searchsorted(self.edges, lengths, side="right") - 1
        self._widths = np.diff(self.edges)
        self._inside = lengths - self.edges[self.of_trace]

    def hazard(self, began: Array, ended: Array) -> HazardLaw:
        """Free endings divided by the length grown, class by class."""
        size = len(self.edges)
        survivors = began.sum() - np.bincount(self.of_trace, began, size).cumsum()
        exposure = np.bincount(self.of_trace, began * self._inside, size)
        exposure[:-1] += survivors[:-1] * self._widths
        endings = np.bincount(self.of_trace, ended, size)
        endings[-1] = max(endings[-1], 0.5)  # or the law would have no end
        return HazardLaw(self.edges, endings / np.maximum(exposure, 1e-300))


class _Steps:
    """The two steps, with what they need to know of one map."""

    def __init__(self, network: Network, shortest: float, sets: Array):
        self.network = network
        self.nodes = network.nodes
        self.free = np.sum(network.ends.kinds == FREE, axis=1)  # for each trace, 0, 1 or 2 ends
        self.joined = np.sum(network.ends.kinds == JOINED, axis=1)
        self.set_of = nearest_set(network.directions, sets)
        self.members = [np.flatnonzero(self.set_of == k) for k in range(len(sets))]
        if not self.nodes.X + self.nodes.Y:
            fact = "No two traces meet, so nothing tells whether one would stop at another."
            raise FitError(Note(fact, "junctions", MISSED_JUNCTIONS))
        has_whole_trace = np.any(self.free + self.joined == 2)
        if not has_whole_trace or not self.by_set(self.free).all():
            raise _no_free_ending(network)
        self.classes = [
            _Classes(network.lengths[rows], self.free[rows] > 0, shortest) for rows in self.members
        ]
        self.junctions = self.by_set(self.joined)
        self.ends = self.junctions + self.by_set(self.free)
        between, self.mean_sines = sines_between(network, self.set_of, len(sets))
        host = network.ends.hosts.max(axis=1)
        self.sines = np.maximum(between[self.set_of, self.set_of[host]], 1e-9)
        self.laid = (np.arange(32) + 0.5) / 32 * network.p21  # ℓ, from the first trace to the last
        self.ambiguous = np.flatnonzero((self.free == 1) & (self.joined == 1))
        self.joined_and_cut = np.flatnonzero((self.free == 0) & (self.joined == 1))
        self.free_and_cut = np.flatnonzero((self.free == 1) & (self.joined == 0))

    def by_set(self, values: Array) -> Array:
        return np.bincount(self.set_of, values, len(self.members))

    def first_guess(self) -> Histories:
        """Start from the number of crossings that are missing, compared with independent traces.

        If hardly any trace has two Y ends, the Y nodes may be all branches or all stops, and the
        EM could otherwise converge to either.
        """
        n_x, n_y, _ = self.nodes
        mean_sine = np.average(self.mean_sines, weights=self.ends)
        missing = mean_sine * self.network.p21**2 * self.network.window.area / 2 - n_x
        informative = n_y > 3 * np.sqrt(n_x)  # or else the noise of that number is as large as n_y
        stopped = np.clip(missing / n_y, 0.1, 0.9) if informative else 0.5
        s = np.full(len(self.members), stopped / 2)
        return self._histories(1 - stopped, stopped, (1 - stopped) / 2, s)

    def _histories(
        self, hazards: Array | float, stopping: Array | float, q: float, s: Array
    ) -> Histories:
        """The history of a trace is known if its two ends are of the same kind.

        A trace with one Y end and one I end began at Y with the odds ``hazards`` to ``stopping``.
        If one end is cut, the other is a start or an ending in proportion to how many there are of
        each.
        """
        began_at_y = hazards / np.maximum(hazards + stopping, 1e-300)
        branched = np.where(self.joined == 2, 1.0, 0.0)
        branched[self.ambiguous] = began_at_y
        branched[self.joined_and_cut] = (q / (q + s))[self.set_of[self.joined_and_cut]]
        ended = np.where(self.free == 2, 1.0, 0.0)
        in_open = ended.copy()
        ended[self.ambiguous] = began_at_y
        in_open[self.ambiguous] = 1 - began_at_y
        in_open[self.free_and_cut] = ((1 - q) / (2 - q - s))[self.set_of[self.free_and_cut]]
        all_stopping = np.zeros(len(ended))
        all_stopping[self.ambiguous] = stopping
        return Histories(branched, branched + in_open, ended, all_stopping)

    def e_step(self, rates: Rates) -> Histories:
        """The probabilities of the histories, by the odds (9.4)."""
        hazards = np.empty(len(self.set_of))
        for rows, classes, law in zip(self.members, self.classes, rates.laws, strict=True):
            hazards[rows] = law.rates[classes.of_trace]
        stopping = rates.stop * self.sines[self.ambiguous] / rates.branch
        return self._histories(hazards[self.ambiguous], stopping, rates.branched, rates.stopped)

    def m_step(self, histories: Histories, previous_branch: float) -> Rates:
        """Equations (9.2), (9.3) and (9.5), with expected counts in place of known ones."""
        branches = self.by_set(histories.branched)
        starts = self.by_set(histories.began)
        stops = self.junctions - branches
        q = min(max(branches.sum() / starts.sum(), 1e-12), 1 - 1e-4)
        s = np.clip(stops / (self.ends - starts), 1e-12, 1 - 1e-4)
        stop = stops.sum() / max(stops.sum() + self.nodes.X, 1e-300)
        laws = []
        growth = np.zeros(len(self.laid))  # in proportion to m(ℓ), the mean over the sets
        for k, rows in enumerate(self.members):
            laws.append(self.classes[k].hazard(histories.began[rows], histories.ended[rows]))
            growth += self.ends[k] * mean_growth(laws[k], stop * self.mean_sines[k] * self.laid)
        # With w = 1 / (m(ℓ) (1 + βℓ)), equation (9.5) becomes q / (1 − q) = β Σ ℓw / Σ w. We solve
        # it for β, with the previous β in w.
        w = 1 / growth / (1 + previous_branch * self.laid)
        branch = q / (1 - q) * w.sum() / (w @ self.laid)
        return Rates(float(stop), float(branch), laws, float(q), s)


def estimate(network: Network, shortest: float = 0.0, sets: Array = ONE_SET) -> Estimates:
    """Share out the ambiguous ends by their odds, estimate as if that were known, and repeat.

    The odds use the mean sine of the angle between the sets of a trace and of its host. The
    network must have no whole trace that is shorter than ``shortest``.
    """
    steps = _Steps(network, shortest, sets)
    histories = steps.first_guess()
    rates = steps.m_step(histories, previous_branch=0.0)
    for _ in range(2000):
        before = rates
        histories = steps.e_step(before)
        rates = steps.m_step(histories, before.branch)
        if max(abs(rates.branched - before.branched), *abs(rates.stopped - before.stopped)) < 1e-5:
            break
    if min(law.median() for law in rates.laws) < 1.001 * shortest:
        raise FitError(f"Most traces have exactly the length shortest={shortest:g}. Lower it.")
    if steps.by_set(histories.ended).min() < 1:
        raise _no_free_ending(network)
    branches = histories.branched.sum()
    if branches < _NONE:
        rates = rates._replace(branch=0.0)
    if steps.nodes.Y - branches < _NONE:
        rates = rates._replace(stop=0.0)
    taus = steps.ends / 2 / network.window.area
    return Estimates(taus, rates, histories, network.lengths, steps.set_of)


def _no_free_ending(network: Network) -> FitError:
    return FitError(
        "No trace has two free ends, in the map or in one set. A single free end may be the point "
        "where the trace began, so every trace may have been stopped or cut, and the reference "
        "lengths have no finite estimate. You can still report the directions, the nodes "
        f"(X {network.nodes.X}, Y {network.nodes.Y}, I {network.nodes.I}), and the visible "
        "lengths as lower bounds."
    )
