"""How much the parts of a map differ from each other. Real rock is less even than the model."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..checks import Array
from ..geometry.windows import Window
from ..networks.network import Network
from ..networks.nodes import CUT, JOINED
from ..networks.outlines import shape_of
from . import statistics
from .em import Estimates
from .solution import Parameters

COUNT = 8


class Tiles:
    """Boxes that cut a window into eight parts of about the same area."""

    def __init__(self, window: Window):
        points = window.sample(2000, 0)
        boxes = [np.reshape(window.bounds, (2, 2)) + [[-1], [1]] * np.array(window.diameter)]
        while len(boxes) < COUNT:  # each box in turn is halved across its longer side
            low, high = boxes.pop(0)
            inside = points[np.all((low <= points) & (points < high), axis=1)]
            is_cut = np.arange(2) == inside.std(axis=0).argmax()
            middle = np.median(inside, axis=0)
            boxes.append(np.array([low, np.where(is_cut, middle, high)]))
            boxes.append(np.array([np.where(is_cut, middle, low), high]))
        self._low, self._high = np.swapaxes(boxes, 0, 1)
        areas = shapely.area(shape_of(window) & shapely.box(*self._low.T, *self._high.T))
        self._shares = areas / areas.sum()

    def _members(self, points: Array) -> Array:
        """A row for each tile, which says which of the points lie in it."""
        return np.all((self._low[:, None] <= points) & (points < self._high[:, None]), axis=2)

    def spread(self, network: Network, found: Estimates, pivots: Array) -> Array:
        """For each entry of `Parameters.to_scale`, the variance between the tiles, per trace.

        To first order, the error of an estimate is a sum with one term for each trace, such as its
        number of stops minus the number expected. We add these terms over each tile. The entries
        for the error of drawing and for the ages of the sets are 0.
        """
        branched, began, ended, _ = found.histories
        joined = np.sum(network.ends.kinds == JOINED, axis=1)
        in_set = found.set_of[:, None] == np.arange(len(pivots))
        traces, hosts = statistics.junctions(network)
        is_longer = network.lengths[hosts] > network.lengths[traces]
        members = self._members(network.ends.points.mean(axis=1))
        crossings = self._members(network.crossings).sum(axis=1)

        def excess(events: Array, exposure: Array) -> Array:
            return events - exposure * events.sum() / max(exposure.sum(), 1e-300)

        stops = members @ (joined - branched)
        sums = [
            excess(stops, stops + crossings),
            excess(members @ branched, members @ began),
            np.zeros(COUNT),
            excess(members @ np.bincount(traces, is_longer, len(network)), members @ joined),
            *np.zeros((len(pivots) - 1, COUNT)),
        ]
        uncut = np.sum(network.ends.kinds != CUT, axis=1)
        sums += [excess(members @ (uncut * rows), self._shares) for rows in in_set.T]
        for rows, law, pivot in zip(in_set.T, found.rates.laws, pivots, strict=True):
            below = law.cumulative(np.minimum(found.seen, pivot))
            above = law.cumulative(found.seen) - below
            for grown, is_there in [(below, found.seen <= pivot), (above, found.seen > pivot)]:
                sums.append(
                    excess(members @ (ended * rows * is_there), members @ (began * rows * grown))
                )
        return np.var(sums, axis=1) / len(network)


def crowding(network: Network, radius: float) -> float:
    """The pairs of traces whose middles lie within the radius, as Ripley's K counts them."""
    tree = KDTree(network.ends.points.mean(axis=1))
    pairs = tree.count_neighbors(tree, radius) - len(network)
    return float(pairs * network.window.area / len(network) ** 2)


def possible_bias(parameters: Parameters, excess: float) -> Array:
    """The bias, on the parameters' scales, if dense patches have more stops but no more branches.

    The EM then takes some stops for branches. In simulations with patches of several sizes, its
    bias was nearly proportional to the ``excess`` of their `crowding`, with the slopes below. If
    the patches have more branches too, the bias differs, so it only widens the intervals.
    """
    bias = np.zeros_like(parameters.to_scale())
    bias[0] = -0.17  # of the angle that stands for p
    bias[1] = 0.7 * np.sqrt(parameters.branch)
    bias[-parameters.levels.size :] = 0.5
    return excess * bias
