"""Count the crossings of many segments that lie close together, several at a time.

A batch shares one list of possible neighbours, which the processor tests side by side. That test
rounds, so a segment for which rounding could matter is left to the exact one.
"""

from ..checks import Array
from .grid import Grid, in_cells, overlapping, row
from .jit import allow_interrupt, index, inlined, kernel
from .predicates import Endpoints
from .rule import zone


@inlined
def _cost(box: Endpoints) -> float:
    """Roughly how many cells' worth of segments overlap a box that is given in cells."""
    return (box[2] - box[0] + 0.5) * (box[3] - box[1] + 0.5)


@inlined
def _batch(grid: Grid, ends: Array, order: Array, first: int) -> tuple[int, Endpoints]:
    """Take segments while a shared list is not much longer than their own; give its box too."""
    box = in_cells(zone(grid.rule, row(ends, order[first])), grid.origin, grid.scale)
    stop = first + 1
    alone = _cost(box)  # the total cost if each segment had a list of its own
    while stop < min(len(order), first + 256):
        own = in_cells(zone(grid.rule, row(ends, order[stop])), grid.origin, grid.scale)
        both = min(box[0], own[0]), min(box[1], own[1]), max(box[2], own[2]), max(box[3], own[3])
        alone += _cost(own)
        if (stop - first + 1) * _cost(both) > 5 * alone:
            break
        stop += 1
        box = both
    return stop, box


@inlined
def _gather(grid: Grid, box: Endpoints, near: Array) -> tuple[int, float, float]:
    """List the segments near the box. Give their number, largest coordinate and largest size."""
    count = overlapping(grid, box, index(0))
    far = 0.0
    size = 0.0
    for k in range(count):
        x, y, dx, dy = _centred(row(grid.ends, grid.found[k]))
        near[0, k], near[1, k], near[2, k], near[3, k] = x, y, dx, dy
        far = max(far, abs(x) + abs(y))
        size = max(size, abs(dx) + abs(dy))
    return count, far, size


@inlined
def _centred(u: Endpoints) -> Endpoints:
    """The centre, and the vector from it to an end."""
    return (u[0] + u[2]) / 2, (u[1] + u[3]) / 2, (u[2] - u[0]) / 2, (u[3] - u[1]) / 2


@kernel
def crossings(
    grid: Grid, ends: Array, order: Array, skip: Array, near: Array, energy: Array
) -> int:
    """As `search.query`. Move the undecided segments to the front of ``order``, and count them."""
    first = 0
    undecided = 0
    while first < len(order):
        stop, box = _batch(grid, ends, order, first)
        count, far, size = _gather(grid, box, near)
        for i in order[first:stop]:
            allow_interrupt(i if count < 1024 else 0)
            x, y, ux, uy = _centred(row(ends, i))
            # The slack is a bound on the rounding error of p and q below.
            sizes = size + abs(ux) + abs(uy)
            slack = 4e-15 * sizes * (sizes + far + abs(x) + abs(y)) + 1e-300
            sure = possible = 0
            for k in range(count):
                dx, dy = near[0, k] - x, near[1, k] - y
                vx, vy = near[2, k], near[3, k]
                # They cross if the offset lies in the parallelogram with the sides ±u and ±v.
                area = abs(ux * vy - uy * vx)
                p = area - abs(dx * uy - dy * ux)
                q = area - abs(dx * vy - dy * vx)
                # Counting without an `if` lets the processor test several neighbours at once.
                other = grid.found[k] != skip[i]
                sure += other & (p > slack) & (q > slack)
                possible += other & (not p < -slack) & (not q < -slack)
            if sure == possible:
                energy[i] = sure
            else:
                order[undecided] = i
                undecided += 1
        first = stop
    return undecided
