"""The second step of `fit`: T = (Σ Φ, d) at the positions where each included segment could lie.

Each normalising constant Z(ξ, x) = ∫ exp(θ·T) dy is a weighted sum over such integration points.
Neither the points nor T depend on θ = (a, b), so they are tabulated once, in blocks of segments.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...checks import Array, FitError, Seed, generator
from ...compiled.sums import IntegrationPoints, sum_points
from ...geometry import neighbours
from ...geometry.positions import BLOCK, FIBONACCI, Lattices, Positions, chunks
from ...geometry.segments import Segments
from ...geometry.windows import Disc, lens_rule
from ...model import covariate
from ...progress import progress
from ..refusals import no_interacting_pair
from .inclusion import Included

MOST_POINTS = 6e8
BOXES = 4  # for each segment of a local fit
A, B = 0, 1  # where a and b stand in θ, and where Σ Φ and d stand in T


class Block(NamedTuple):
    rows: Array  # among the included segments
    points: IntegrationPoints
    lay_out: Callable[[], Lattices] | None = None  # in a local fit, it makes the copies again


class Moments(NamedTuple):
    """For each segment, the means over its boxes of what the pseudolikelihood needs."""

    log_density: Array  # (n,) of its centre, times |B|
    score: Array  # (n, 2)
    information: Array  # (n, 2, 2)
    log_mean_density: Array  # (n,) the same as log_density, if there is one box


@dataclass(frozen=True)
class Table:
    """T for the segments x[rows], at their own positions and at their integration points."""

    rows: Array
    own: Array  # (n, 2)
    blocks: list[Block]
    boxes: int  # how many sets of points each segment has
    pairs: neighbours.Pairs  # of all the segments x
    estimated: Array  # for a and for b, whether it is estimated; if not, its part of T is 0

    def spread(self) -> Array:
        """The most by which Σ Φ, and by which d, changes when a segment moves."""
        energy = max(abs(block.points.energy).max() for block in self.blocks)
        distance = max(abs(block.points.distance).max() for block in self.blocks)
        return np.array([energy, distance])

    def moments(self, theta: Array, halved: bool = False) -> Moments:
        """Evaluate the integrals of (6.3) at θ, on all the points or on half of them."""
        parts = [np.empty((len(block.points.counts), 6)) for block in self.blocks]
        for block, part in zip(self.blocks, parts, strict=True):
            sum_points(block.points, theta[A], theta[B], halved, part)
        z, e, d, ee, ed, dd = np.concatenate(parts).T
        with np.errstate(all="ignore"):  # a trial θ may overflow; the caller then steps back
            mean = np.column_stack([e, d]) / z[:, None]
            square = np.column_stack([ee, ed, ed, dd]).reshape(-1, 2, 2) / z[:, None, None]
            covariance = square - mean[:, :, None] * mean[:, None, :]
            # T is measured from the segment's own value, so its density is 1/z and its score −mean.
            logs = -np.log(2 * z if halved else z).reshape(-1, self.boxes)
            return Moments(
                logs.mean(axis=1),
                -mean.reshape(-1, self.boxes, 2).mean(axis=1),
                covariance.reshape(-1, self.boxes, 2, 2).mean(axis=1),
                np.logaddexp.reduce(logs, axis=1) - np.log(self.boxes),
            )


def tabulate(
    included: Included, estimated: Array, points: int, rng: Seed, known_a: float = 0
) -> Table:
    """Find T at each segment's own position and at about ``points`` others.

    A ``known_a`` is for segments that do not interact where they lie. It thins the other points.
    """
    x = included.x
    setting = included.setting
    if len(x) * points > MOST_POINTS:
        raise ValueError(f"Too large for memory: segments × points is over {MOST_POINTS:.0e}.")
    own = np.zeros((len(x), 2))
    pairs = neighbours.Pairs(np.empty((0, 2), int), np.empty(0))
    if estimated[A]:
        pairs = neighbours.pairs(x.endpoints, setting.potential)
        own[:, A] = np.bincount(pairs.rows.ravel(), np.repeat(pairs.phi, 2), len(x))
        if not own[included.rows, A].any():
            raise no_interacting_pair()
    if estimated[B]:
        own[included.rows, B] = covariate(setting.d, setting.window, included.positions.x)

    plain = setting.contained and setting.d is None and setting.within is None and not estimated[A]
    if plain and not known_a and isinstance(setting.window, Disc):
        made = _lens_blocks(included.positions, setting.window)
    else:
        made = _lattice_blocks(included, own, estimated, known_a, points, generator(rng))
    blocks = list(progress(made, len(included.rows) * points // BLOCK + 1, "integrating"))
    if not blocks:
        raise FitError("No segment has room to move in the window. Use contained=False.")

    rows = included.rows[np.concatenate([block.rows for block in blocks])]
    boxes = 1 if setting.within is None else BOXES
    return Table(rows, own[rows], blocks, boxes, pairs, estimated)


def _lattice_blocks(
    included: Included,
    own: Array,
    estimated: Array,
    known_a: float,
    points: int,
    rng: np.random.Generator,
) -> Iterator[Block]:
    """Points on a lattice through each segment's own centre, in the whole window or in boxes."""
    x = included.x
    positions = included.positions
    setting = included.setting
    field = neighbours.Field(x.endpoints, setting.potential, like=x.endpoints)
    area = positions.allowed.window.area
    for lattices in positions.lattices(points, _mirror_signs(positions.x, rng)):
        rows = lattices.rows
        owners = rows  # for each lattice, its segment
        cell = lattices.cell
        lay_out = None
        if setting.within is not None:
            # A box stands for the whole allowed area: Z = that area × the box's mean of exp(θ·T).
            whole = np.full(len(rows), area)
            if positions.allowed.contained:
                whole = cell * lattices.counts
            lay_out = _boxes(positions, rows, setting.within, points, rng)
            lattices = lay_out()
            owners = np.repeat(rows, BOXES)
            cell = np.repeat(whole, BOXES) / lattices.counts

        counts = lattices.counts
        copies = lattices.copies
        original = np.repeat(included.rows[owners], counts)  # the row of x for each copy
        log_area, energy, distance = np.zeros((3, len(copies)), np.float32)
        log_area[:] = np.repeat(np.log(cell / area), counts)
        if estimated[A]:
            energy[:] = field.energy(copies.endpoints, skip=original) - own[original, A]
        if known_a:
            log_area += known_a * field.energy(copies.endpoints, skip=original)
        if estimated[B]:
            distance[:] = covariate(setting.d, setting.window, copies) - own[original, B]
            distance[np.abs(distance) < 1e-12 * np.abs(own[original, B])] = 0  # only rounding
        itself = counts.cumsum() - counts
        energy[itself] = 0
        distance[itself] = 0
        table = IntegrationPoints(counts, log_area, energy, distance, lattices.even)
        yield Block(rows, table, lay_out)


def _mirror_signs(x: Segments, rng: np.random.Generator) -> Array:
    """A random sign for each segment, which neither the order of x nor a rotation changes.

    The signs are dealt out by length. Equal lengths differ by rounding errors, which depend on the
    processor. So such segments are ordered by their distance from the middle of the pattern.
    """
    lengths = np.round(x.lengths / x.lengths.max(), 9)
    from_middle = np.linalg.norm(x.centres - x.centres.mean(axis=0), axis=1)
    signs = np.empty(len(x))
    signs[np.lexsort((from_middle, lengths))] = rng.choice([-1, 1], len(x))
    return signs


def _boxes(
    positions: Positions, rows: Array, side: float, points: int, rng: np.random.Generator
) -> Callable[[], Lattices]:
    """Lattices in four boxes for each segment. Each box is uniform, and they are spread evenly."""
    offsets = (rng.random((len(rows), 1, 2)) + [(0, 0), (0, 1), (1, 0), (1, 1)]) / 2
    boxes = positions.narrowed(np.repeat(rows, BOXES), side, offsets.reshape(-1, 2))
    sizes = FIBONACCI[1:]
    size = sizes[np.abs(sizes - points / BOXES).argmin()]
    mirror = rng.choice([-1, 1], len(boxes.x))
    return partial(boxes.lattice, np.arange(len(boxes.x)), size, mirror)


def _lens_blocks(positions: Positions, disc: Disc) -> Iterator[Block]:
    """Quadrature for the default d in a disc, with containment and without interaction."""
    own = disc.far_end(positions.x)
    for rows in chunks(np.flatnonzero(~positions.stuck), 61):
        d, area = lens_rule(positions.x.lengths[rows], disc)
        log_area = np.log(np.maximum(area / disc.area, 1e-300)).ravel()
        counts = np.full(len(rows), d.shape[1])
        even = np.tile(np.arange(d.shape[1]) % 2 == 0, len(rows))
        distance = (d - own[rows, None]).ravel()
        yield Block(rows, IntegrationPoints(counts, log_area, np.zeros(d.size), distance, even))
