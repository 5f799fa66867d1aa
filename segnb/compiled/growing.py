"""The loop of the growth model, on a torus of unit cells. Its random numbers are drawn beforehand.

Each cell has a linked list of the pieces of traces that lie in it, in the cell's own coordinates.
The three rules are those of section 9.2 of the book.
"""

from typing import NamedTuple

import numpy as np

from ..checks import Array
from .grid import row
from .jit import allow_interrupt, inlined, kernel
from .predicates import Endpoints

X, Y, DX, DY, TRACE, NEXT = range(6)  # the columns of a piece; NEXT links it to an older piece
NONE = -1  # no piece, or no host


class Plans(NamedTuple):
    """The random numbers of each trace."""

    chances: Array  # (n, 3) uniform: whether it starts on a trace, and where
    angles: Array
    lengths: Array
    passes: Array  # how many older traces it would cross before one stops it


class Torus(NamedTuple):
    heads: Array  # for each cell its latest piece, or NONE
    pieces: Array  # a row for each piece, with spare rows at the end
    ends: Array  # (n, 4) of the traces, which start on the torus and may run beyond it
    laid: Array  # (n + 1,) the total length of the traces before each one


@inlined
def _start(torus: Torus, plans: Plans, i: int, branch: float) -> tuple[float, float, int]:
    """Rule 1: where trace i starts, and on which older trace."""
    width, height = torus.heads.shape
    odds = branch * torus.laid[i] / (width * height)
    if plans.chances[i, 0] * (1 + odds) >= odds:  # it starts in the open, by (9.1)
        return plans.chances[i, 1] * width, plans.chances[i, 2] * height, NONE
    # Bisection picks the host with a probability in proportion to its length.
    spot = plans.chances[i, 1] * torus.laid[i]
    host = 0
    later = i
    while later - host > 1:
        middle = (host + later) // 2
        if torus.laid[middle] <= spot:
            host = middle
        else:
            later = middle
    x0, y0, x1, y1 = row(torus.ends, host)
    share = plans.chances[i, 2]
    return (x0 + share * (x1 - x0)) % width, (y0 + share * (y1 - y0)) % height, host


@inlined
def _next_meeting(pieces: Array, k: int, ray: Endpoints, after: float, host: int) -> float:
    """How far along the ray it next meets a piece of the list that starts at k."""
    x, y, ux, uy = ray
    nearest = np.inf
    while k != NONE:
        dx, dy = pieces[k, X] - x, pieces[k, Y] - y
        vx, vy = pieces[k, DX], pieces[k, DY]
        determinant = ux * vy - uy * vx
        if abs(determinant) > 1e-13 and pieces[k, TRACE] != host:
            distance = (dx * vy - dy * vx) / determinant
            share = (dx * uy - dy * ux) / determinant
            if 0 <= share <= 1 and after < distance < nearest:
                nearest = distance
        k = int(pieces[k, NEXT])
    return nearest


@inlined
def _to_wall(x: float, speed: float) -> float:
    """The time that it takes from x to the wall of its cell, at 0 or at 1."""
    if speed == 0:
        return np.inf
    return (1 - x) / speed if speed > 0 else -x / speed


@inlined
def _next_cell(cell: int, speed: float, period: int) -> tuple[int, float]:
    """Along one axis, the cell that a trace moves to, and the wall by which it enters."""
    if speed > 0:
        return (cell + 1) % period, 0.0
    return (cell - 1) % period, 1.0


@kernel
def grow(torus: Torus, plans: Plans, branch: float) -> bool:
    """Grow the traces in turn. Return False if the array of pieces is too short for them."""
    width, height = torus.heads.shape
    pieces = torus.pieces
    used = 0
    for i in range(len(plans.lengths)):
        x0, y0, host = _start(torus, plans, i, branch)
        ux, uy = np.cos(plans.angles[i]), np.sin(plans.angles[i])
        cell_x, cell_y = int(x0) % width, int(y0) % height
        x, y = x0 % 1, y0 % 1
        passes = plans.passes[i]
        remaining = plans.lengths[i]
        length = 0.0
        while remaining > 0:  # rule 2: each round grows the trace through one cell
            allow_interrupt(used)
            if used == len(pieces):
                return False
            head = torus.heads[cell_x, cell_y]
            to_x_wall = _to_wall(x, ux)
            to_y_wall = _to_wall(y, uy)
            step = min(to_x_wall, to_y_wall, remaining)

            met = 0.0
            # Rule 3: each round meets one older trace. If p = 0, no search is needed.
            while passes < np.inf:
                met = _next_meeting(pieces, head, (x, y, ux, uy), met, host)
                if met >= step:
                    break
                if passes == 0:
                    step = met
                    remaining = met  # it is stopped, so this is its last piece
                passes -= 1

            pieces[used, X], pieces[used, Y] = x, y
            pieces[used, DX], pieces[used, DY] = step * ux, step * uy
            pieces[used, TRACE] = i
            pieces[used, NEXT] = head
            torus.heads[cell_x, cell_y] = used
            used += 1
            length += step
            remaining -= step
            if to_x_wall < to_y_wall:
                cell_x, x = _next_cell(cell_x, ux, width)
                y += step * uy
            else:
                cell_y, y = _next_cell(cell_y, uy, height)
                x += step * ux
        torus.ends[i, 0], torus.ends[i, 1] = x0, y0
        torus.ends[i, 2], torus.ends[i, 3] = x0 + length * ux, y0 + length * uy
        torus.laid[i + 1] = torus.laid[i] + length
    return True
