"""Feed the birth–death–move chain with NumPy batches of proposals.

A large window is cut into tiles, which the chain updates in turn while the segments of the other
tiles stand still. Each such update leaves the process invariant, and its data fit in the
processor's cache, so the time per proposal does not grow with the window.
"""

import itertools
import math

import numpy as np

from ..checks import Array, finite
from ..compiled.birth_death import Steps, empty_strips, run
from ..compiled.grid import extent
from ..geometry.segments import Segments, segments_from_ends
from ..geometry.windows import Rectangle, Window
from ..notes import warn_user
from ..potentials import compiled_form
from ..progress import progress
from .target import Target, check_size

MOVES = 0.0  # the share of moves; tests/benchmarks/README.md has the measurements behind it
_BATCH = 2**14  # proposals in one call of the compiled loop
_TILE = 1000  # segments in a tile, before inhibition


def _tiles(target: Target, start: Segments) -> tuple[list[Window], list[Array]]:
    """Cut the window and the starting pattern into tiles several interaction ranges wide."""
    window = target.window
    count = target.free_count
    periodic = len(target.shifts) > 1
    if periodic or count < 2 * _TILE:
        return [window], [start.endpoints]
    share = max(_TILE / count, 1e-4)  # of the window for each tile; too many tiles would be slow
    side = max(math.sqrt(window.area * share), 6 * target.reach)
    x0, y0, x1, y1 = window.bounds
    xs = np.linspace(x0, x1, min(math.ceil((x1 - x0) / side), 300) + 1)
    ys = np.linspace(y0, y1, min(math.ceil((y1 - y0) / side), 300) + 1)
    grid = [
        Rectangle(left, bottom, right, top)
        for bottom, top in itertools.pairwise(ys)
        for left, right in itertools.pairwise(xs)
    ]
    x, y = start.centres.T
    home = np.searchsorted(ys[1:-1], y) * (len(xs) - 1) + np.searchsorted(xs[1:-1], x)
    sizes = np.bincount(home, minlength=len(grid))
    parts = np.split(start.endpoints[np.argsort(home, kind="stable")], sizes.cumsum()[:-1])
    kept = [k for k, tile in enumerate(grid) if sizes[k] or window.overlaps(tile)]
    return [grid[k] for k in kept], [parts[k] for k in kept]


def _overlap(boxes: Array, box: tuple[float, ...]) -> Array:
    x0, y0, x1, y1 = boxes.T
    return (x0 <= box[2]) & (y0 <= box[3]) & (x1 >= box[0]) & (y1 >= box[1])


class _Chain:
    """The state of the chain, tile by tile."""

    def __init__(self, target: Target, start: Segments):
        self.target = target
        self.rule, self.own = compiled_form(target.potential)
        self.tiles, self.parts = _tiles(target, start)
        self.extents = np.array([extent(self.rule, part)[0] for part in self.parts])
        in_tile = target.free_count / len(self.tiles)
        self.capacity = int(min(in_tile, 1024) / 2) + 32  # the number of slots; see birth_death.py

    def _around(self, k: int, pool: Array) -> Array:
        """The segments of other tiles that could interact with this pool."""
        if len(self.tiles) == 1:
            return pool[:0]
        box, _ = extent(self.rule, pool)
        near = [self.parts[j] for j in np.flatnonzero(_overlap(self.extents, box)) if j != k]
        ends = np.concatenate([pool[:0], *near])
        low = np.minimum(ends[:, :2], ends[:, 2:]) - self.rule.reach
        high = np.maximum(ends[:, :2], ends[:, 2:]) + self.rule.reach
        return ends[_overlap(np.hstack([low, high]), box)]

    def update(self, k: int, length: int, moves: float, rng: np.random.Generator) -> None:
        """Make ``length`` proposals in tile k."""
        target = self.target
        tile = self.tiles[k]
        n = len(self.parts[k])
        kind = rng.random(length)
        adds = kind < (1 + moves) / 2
        drops = kind >= (1 - moves) / 2  # a move both adds and drops
        steps = Steps(adds, drops, rng.random(length), rng.standard_exponential(length))
        candidates = target.candidates(int(np.count_nonzero(adds)), rng, tile)
        pool = np.concatenate([self.parts[k], candidates.endpoints])
        if tile is target.window or isinstance(target.window, Rectangle):
            log_weight = target.log_weight(segments_from_ends(pool))
        else:  # the tile may stick out of the window, where d need not be defined
            inside = target.window.contains(segments_from_ends(pool).centres)
            log_weight = np.full(len(pool), -np.inf)
            log_weight[inside] = target.log_weight(segments_from_ends(pool[inside]))
        log_weight += math.log(target.tau * tile.area)
        self.parts[k] = self._run(self._around(k, pool), pool, log_weight, n, steps)
        self.extents[k], _ = extent(self.rule, self.parts[k])

    def _run(self, around: Array, pool: Array, log_weight: Array, n: int, steps: Steps) -> Array:
        """Run the compiled loop on a pool of n segments and then candidates; return the state."""
        if fixed := len(around):
            pool = np.concatenate([around, pool])
            log_weight = np.append(np.zeros(fixed), log_weight)
        members = np.empty(len(pool) + 1, np.int64)
        while True:
            strips = empty_strips(self.rule, self.target.shifts, pool, self.capacity)
            count = run(strips, self.own, log_weight, fixed, n, self.target.a, steps, members)
            if count >= 0:
                slots = members[:count]
                return pool[strips.holder[slots]]
            # A strip was full. The same proposals are repeated, so the draw is not affected.
            self.capacity += self.capacity // 4


def _warn_if_slow(target: Target, steps: int) -> None:
    """A proposal takes about 0.2 µs, and longer the more segments there can be within its reach."""
    nearby = target.free_count * min(target.reach**2 / target.window.area, 1)
    if steps * (0.2 + 0.02 * nearby) > 1e8:
        warn_user(
            f"This simulation may take minutes. Without repulsion the model has about "
            f"{target.free_count:,.0f} segments, {nearby:,.0f} of them within reach of each, and "
            f"the chain makes {steps:.1e} proposals. A smaller window is quicker."
        )


def sample(
    target: Target,
    start: Segments,
    steps: int,
    moves: float,
    rng: np.random.Generator,
    only_inside: bool,
) -> Segments:
    """The state after ``steps`` proposals.

    Tiles may stick out of the window. With ``only_inside``, proposals there do not count as steps.
    """
    if not 0 <= finite("moves", moves) < 1:
        raise ValueError(f"moves is a share of the proposals, from 0 to below 1, not {moves!r}.")
    check_size(target.free_count, steps)
    _warn_if_slow(target, steps)
    chain = _Chain(target, start)
    tiles = len(chain.tiles)
    if only_inside:
        steps = round(steps * sum(tile.area for tile in chain.tiles) / target.window.area)
    batch = max(_BATCH, min(int(4 * target.free_count / tiles), 2**20))
    visits = tiles * math.ceil(steps / (tiles * batch))
    # With fewer steps than visits, chance decides which tiles get one.
    order = rng.permutation(tiles) if steps < visits else np.arange(tiles)
    for visit in progress(range(visits), visits, "sampling"):
        length = (steps + visit) // visits  # these differ by at most 1, and add up to steps
        chain.update(order[visit % tiles], length, moves, rng)
    return segments_from_ends(np.concatenate(chain.parts))
