"""The rows of a table that sum up its other rows. A label alone never makes a row one of them."""

from collections.abc import Callable

import numpy as np

from ..checks import Array

_BLOCK = 12  # the most summaries in a row
_GROUP = 10_000  # the most rows in a group whose sum or mean is found inside a table
_UNLIKELY = 0.01  # a match is no chance if fewer tables than this share have one


def _last_digit(numbers: Array) -> Array:
    """The unit of the last decimal of each number, which is 1 for a whole number."""
    scaled = np.multiply.outer(numbers, 10.0 ** np.arange(9))
    is_whole = np.abs(scaled - np.rint(scaled)) <= 1e-15 * np.abs(scaled)
    return 10.0 ** -np.sum(~is_whole, axis=-1)


def _agrees(rows: Array, exact: Array, sd: Array, count: Array | int, scale: Array | int) -> Array:
    """Whether the numbers of each row are ``scale`` times the exact values, up to rounding.

    The data may be rounded too. But we allow for no error above a fiftieth of their sd.
    """
    rounding = _last_digit(rows) * (0.5 + 1 / np.sqrt(count))
    slack = np.minimum(rounding, sd / 50) + 1e-12 * np.abs(exact)
    is_near = np.abs(rows / scale - exact) <= slack
    return np.all(is_near | np.isnan(rows), axis=-1) & (is_near.sum(axis=-1) >= 2)


def _sums_up(row: Array, data: Array) -> bool:
    """Whether the row is the sum, the mean, an sd, the standard error, a quantile or the count."""
    n = len(data)
    if n < 2:
        return False
    columns = np.sort(np.ascontiguousarray(data.T))
    mean = columns.mean(axis=1)
    sd = columns.std(axis=1)
    ranks = np.linspace(0, n - 1, 5)
    quantiles = [np.interp(ranks, np.arange(n), column) for column in columns]
    exact = np.column_stack(
        [mean, mean, sd, *(sd / np.sqrt([1 - 1 / n, n - 1])[:, None]), quantiles, 0 * sd + n]
    ).T
    scales = np.append(n, np.ones(len(exact) - 1))  # the first mean stands for the sum
    return bool(_agrees(row, exact, sd, n, scales[:, None]).any())


def _may_begin_a_block(row: Array, data: Array) -> bool:
    """A corner of an outline is often the minimum or the maximum of the others, in x and in y."""
    is_corner = len(row) == 2 and (data == row).any(axis=0).all()
    return not is_corner and _sums_up(row, data)


def _chance(row: Array, data: Array) -> float:
    """Roughly the probability that a row of data has just these numbers.

    In one column, that is the share of the data with the same value. For a new value, it is the
    smallest step between the values, divided by their range. Columns that differ only by a constant
    count once. So the probability is large for round numbers, and on a regular grid.
    """
    table = np.vstack([data, row])[:, np.isfinite(row)]
    chance = 1.0
    for column in np.unique((table - table[0]).round(9), axis=1).T:
        step = np.diff(np.unique(column)).min(initial=np.inf)
        chance *= np.mean(column[:-1] == column[-1]) or step / np.ptp(column)
    return chance


def _ends_of_groups(table: Array) -> list[int]:
    """The rows that are the sum or the mean of all the rows above them."""
    shifted = table[:_GROUP] - table[0]  # so that map coordinates cost no accuracy
    counts = np.arange(1, len(shifted))[:, None]
    means = shifted[:-1].cumsum(axis=0) / counts
    sd = np.sqrt(np.maximum((shifted[:-1] ** 2).cumsum(axis=0) / counts - means**2, 0))
    rows = table[1:_GROUP]
    means += table[0]
    found = _agrees(rows, means, sd, counts, 1) | _agrees(rows, means, sd, counts, counts)
    return (np.flatnonzero(found)[:_BLOCK] + 1).tolist()


def _below_their_data(table: Array, stands_out: Callable[[int], bool]) -> Array:
    """Which rows sum up the rows above them: all the rows of data, or those of the last group."""
    found = np.zeros(len(table), bool)
    start = 0
    while start < len(table):
        # A block at the end need not begin with a sum or a mean, so each of its rows is tried.
        last_rows = range(max(len(table) - _BLOCK, start), len(table))
        for first in sorted({*last_rows, *(start + k for k in _ends_of_groups(table[start:]))}):
            groups = [table[start:first]]
            if start:
                groups.append(table[:first][~found[:first]])
            groups = [data for data in groups if _may_begin_a_block(table[first], data)]
            chance = min((_chance(table[first], data) for data in groups), default=1)
            if chance * len(table) < _UNLIKELY or (groups and stands_out(first)):
                break
        else:
            break
        start = first + 1
        while start < len(table) and any(_sums_up(table[start], data) for data in groups):
            start += 1
        found[first:start] = True
    return found


def summary_rows(table: Array, stands_out: Callable[[int], bool]) -> Array:
    """Which rows sum up others. A NaN stands for a cell that has no number.

    The numbers of a row may match by chance. So the match must be unlikely, unless ``stands_out``
    says that the row has a label which the data lack.
    """
    found = _below_their_data(table, stands_out)
    upward = np.flatnonzero(~found)[::-1]
    found[upward] = _below_their_data(table[upward], lambda k: stands_out(upward[k]))
    return found
