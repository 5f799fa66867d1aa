"""The loop of the Geyer–Møller chain. All its random numbers are drawn beforehand.

The state lies in a neighbour grid of horizontal strips, each with the same number of slots. The
possible neighbours of a segment then fill one unbroken run of slots, which the processor tests
several at a time. A slot holds a centre and the vector from it to an end, or NaN if it is free.
It holds them in single precision, which is twice as quick. Where rounding could change an answer,
the test is repeated exactly.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..checks import Array
from .grid import extent, row
from .jit import allow_interrupt, index, inlined, kernel
from .rule import STRAUSS, Own, Rule, phi

_SLACK = 1e-6  # more than the rounding of a coordinate in a slot
_LOGS = np.array([math.log(n) for n in range(1, 2049)])


class Steps(NamedTuple):
    """The random numbers of a batch of proposals. A move both adds and drops a segment."""

    adds: Array
    drops: Array
    pick: Array  # uniform: which segment to drop
    noise: Array  # exponential, that is −log U: accept when log(ratio) + noise > 0


class Strips(NamedTuple):
    rule: Rule
    shifts: Array  # (k, 2) periodic images; the single row (0, 0) for a free boundary
    pool: Array  # (n, 4) end points of all the segments that may be stored
    rough: Array  # what a slot would hold of each, in a frame where the pool has the size 1
    box: tuple[float, float]  # the sides of the pool's box in that frame
    zoom: float  # the scale of that frame
    rounding: float  # a bound on the rounding error of the test of a pair, in that frame
    scale: float  # strips per unit height
    reach: float  # how far above or below its centre a stored segment can be felt
    width: int  # slots in a strip
    slots: Array  # (4, strips × width)
    holder: Array  # which segment of the pool is in a slot
    free: Array  # (strips, width): for each strip a stack of its free slots ...
    spare: Array  # ... and the height of that stack


@kernel
def _fill_rough(
    pool: Array, left: float, bottom: float, zoom: float, half: float, rough: Array
) -> tuple[float, float]:
    """Return how far a segment reaches from its centre in that frame, sideways and upwards."""
    wide = high = 0.0
    for i in range(len(pool)):
        x0, y0, x1, y1 = row(pool, i)
        rough[i, 0] = ((x0 + x1) / 2 - left) * zoom
        rough[i, 1] = ((y0 + y1) / 2 - bottom) * zoom
        rough[i, 2] = (x1 - x0) * half
        rough[i, 3] = (y1 - y0) * half
        wide = max(wide, abs(x1 - x0) * half)
        high = max(high, abs(y1 - y0) * half)
    return wide, high


def empty_strips(rule: Rule, shifts: Array, pool: Array, capacity: int) -> Strips:
    """Share about ``capacity`` slots among strips that are as high as the pool's reach."""
    (left, bottom, right, top), _ = extent(rule, pool)
    zoom = 1 / max(right - left, top - bottom, 1e-300) if len(pool) else 1.0
    half = 0.0 if rule.kind == STRAUSS else zoom / 2  # there a length must not widen the search
    rough = np.empty((len(pool), 4), np.float32)
    wide, high = _fill_rough(pool, left, bottom, zoom, half, rough)
    box = max(right - left, 0.0) * zoom, max(top - bottom, 0.0) * zoom
    reach = high + rule.reach * zoom + _SLACK
    count = int(max(1.0, min(box[1] / reach, capacity / 32, 256.0)))  # of the strips
    width = 8 * math.ceil(capacity / count / 8)
    size = count * width
    return Strips(
        rule,
        shifts,
        pool,
        rough,
        box,
        zoom,
        rounding=4 * _SLACK * max(wide, high, rule.reach * zoom),
        scale=count / max(box[1], reach),
        reach=reach,
        width=width,
        slots=np.full((4, size), np.nan, np.float32),
        holder=np.zeros(size, np.int64),
        free=np.arange(size).reshape(count, width),
        spare=np.full(count, width),
    )


@inlined
def _strip(strips: Strips, y: float) -> int:
    return min(max(int(y * strips.scale), 0), len(strips.spare) - 1)


@inlined
def _log(n: int) -> float:
    return _LOGS[index(n - 1)] if n <= len(_LOGS) else math.log(n)


@inlined
def _store(strips: Strips, i: int) -> Any:
    """Put segment i in a free slot of its strip, and return the slot, or −1 if there is none."""
    u = row(strips.rough, index(i))
    k = index(_strip(strips, u[1]))
    if strips.spare[k] == 0:
        return -1
    strips.spare[k] -= 1
    slot = index(strips.free[k, index(strips.spare[k])])
    slots = strips.slots
    slots[0, slot], slots[1, slot], slots[2, slot], slots[3, slot] = u
    strips.holder[slot] = i
    return np.int64(slot)


@inlined
def _release(strips: Strips, slot: int) -> None:
    """Hand back the slot of a segment that is already hidden."""
    k = index(_strip(strips, strips.slots[1, index(slot)]))
    strips.free[k, index(strips.spare[k])] = slot
    strips.spare[k] += 1


@inlined
def _rough_count(strips: Strips, u: Any, first: int, stop: int) -> Any:
    """Count the slots of a run that interact with u. Return −1 if rounding could matter."""
    x, y, ux, uy = u
    slots = strips.slots
    rounding = np.float32(strips.rounding)
    square = np.float32((strips.rule.reach * strips.zoom) ** 2)
    surely = perhaps = np.int32(0)
    for j in range(first, stop):
        dx, dy = slots[0, j] - x, slots[1, j] - y
        vx, vy = slots[2, j], slots[3, j]
        if strips.rule.kind == STRAUSS:
            excess = dx * dx + dy * dy - square
        else:  # they cross if the offset lies in the parallelogram with the sides ±u and ±v
            one = abs(dx * uy - dy * ux)
            other = abs(dx * vy - dy * vx)
            excess = (one if one > other else other) - abs(ux * vy - uy * vx)
        # Counting without an `if` lets the processor test several slots at once.
        surely = np.int32(surely + (excess < -rounding))
        perhaps = np.int32(perhaps + (excess < rounding))
    return np.int64(surely) if surely == perhaps else -1


@inlined
def _energy(strips: Strips, own: Own, i: int) -> float:
    """Σ Φ(u, v) over the stored segments v, where u is segment i of the pool."""
    x0, y0, ux, uy = row(strips.rough, index(i))
    slots = strips.slots
    wide = abs(ux) + strips.rule.reach * strips.zoom + _SLACK
    span = abs(uy) + strips.reach
    total = 0.0
    for s in range(len(strips.shifts)):
        dx, dy = strips.shifts[s, 0], strips.shifts[s, 1]
        x, y = x0 + dx * strips.zoom, y0 + dy * strips.zoom
        if x + wide < 0 or x - wide > strips.box[0] or y + span < 0 or y - span > strips.box[1]:
            continue  # a periodic image that is nowhere near the window
        first = index(_strip(strips, y - span) * strips.width)
        stop = index((_strip(strips, y + span) + 1) * strips.width)
        if own is None:
            count = _rough_count(strips, (np.float32(x), np.float32(y), ux, uy), first, stop)
            if count >= 0:
                total += count
                continue
        u = row(strips.pool, i)
        image = u[0] + dx, u[1] + dy, u[2] + dx, u[3] + dy
        for j in range(first, stop):
            if abs(slots[0, j] - x) <= wide + abs(slots[2, j]):
                total += phi(strips.rule, own, image, row(strips.pool, strips.holder[j]))
    return total


@kernel
def run(
    strips: Strips,
    own: Own,
    log_weight: Array,
    fixed: int,
    n: int,
    a: float,
    steps: Steps,
    members: Array,
) -> int:
    """Make the proposals. Return the final count, or −1 if a strip ran out of slots.

    The pool contains ``fixed`` segments that stay, the n of the starting state, and then the
    candidates in turn. ``log_weight`` is log(τ|B|) + b d(u); members[:n] are the state's slots.
    """
    for i in range(fixed + n):
        slot = _store(strips, i)
        if slot < 0:
            return -1
        if i >= fixed:
            members[i - fixed] = slot
    new = fixed + n - 1
    for t in range(len(steps.noise)):
        allow_interrupt(t)
        adds = steps.adds[t]
        drops = steps.drops[t]
        new += 1 if adds else 0
        if drops and n == 0:
            continue
        # A birth has the ratio τ|B| exp(b d + a Σ Φ) / (n + 1). A death has the inverse of the
        # birth that undoes it, and a move is a death followed by a birth. As a ≤ 0, the sum is
        # not needed for a death that succeeds without it, nor for a birth that fails without it.
        margin = steps.noise[t]  # the proposal is accepted if this ends up positive
        picked = int(steps.pick[t] * n)
        slot = -1
        x = np.float32(np.nan)
        if drops:
            slot = members[picked]
            old = strips.holder[slot]
            x = strips.slots[0, slot]
            strips.slots[0, slot] = np.nan  # hide it from both sums
            margin -= log_weight[old] - _log(n)
            if adds or margin <= 0:
                margin -= a * _energy(strips, own, old)
        if adds:
            margin += log_weight[new] - _log(n if drops else n + 1)
            if margin > 0:
                margin += a * _energy(strips, own, new)
        if margin > 0 and drops:
            _release(strips, slot)
            n -= 1
            members[picked] = members[n]
        elif drops:
            strips.slots[0, slot] = x
        if margin > 0 and adds:
            members[n] = _store(strips, new)
            if members[n] < 0:
                return -1
            n += 1
    return n
