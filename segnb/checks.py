"""Checks of plain arguments, and the errors that bad input raises."""

import math
from numbers import Integral, Real
from types import UnionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Seed = int | np.random.Generator | None


class FitError(ValueError):
    """The input is well formed, but this pattern gives no finite estimate."""


class LimitError(ValueError):
    """The work is over a limit of size. A caller that can do without the result may go on."""


def finite(name: str, value: object) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object) -> float:
    if (number := finite(name, value)) <= 0:
        raise ValueError(f"{name} must be positive, not {value!r}.")
    return number


def non_negative(name: str, value: object) -> float:
    if (number := finite(name, value)) < 0:
        raise ValueError(f"{name} must not be negative, but is {value!r}.")
    return number


def distance(name: str, value: object) -> float:
    """A length in the units of the map. Python would take True for 1."""
    if value is True:
        raise ValueError(f"{name} must be a distance in the units of the map, not True.")
    return non_negative(name, value)


def probability(name: str, value: object) -> float:
    if not 0 < (number := finite(name, value)) < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}.")
    return number


def whole(name: str, value: int, least: int = 1, most: float = math.inf) -> int:
    is_whole = isinstance(value, Integral) or finite(name, value).is_integer()  # as 1e6 is
    if not is_whole or value < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    if value > most:
        raise ValueError(f"{name} is {int(value):,}, and the limit is {most:,}.")
    return int(value)


def one_of(name: str, value: object, *choices: str | int | None) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def instance(name: str, value: object, kind: type | UnionType, description: str) -> None:
    """Raise ValueError unless the value is of this type."""
    if not isinstance(value, kind):
        given = type(value).__name__
        package = type(value).__module__.partition(".")[0]
        if package not in ("builtins", "segnb"):  # Shapely has a Polygon too
            given = f"{package}.{given}"
        raise ValueError(f"{name} must be {description}, not {given}.")


def finite_array(name: str, values: ArrayLike) -> Array:
    """Return a float copy of the values, all of them finite."""
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    if not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0, 0]
        raise ValueError(f"{name} has NaN or infinity in row {row}. Correct or drop that row.")
    return array


def shares(name: str, values: ArrayLike | None, n: int) -> Array:
    """Return n non-negative weights scaled to sum to one; equal ones for None."""
    weights = np.ones(n) if values is None else finite_array(name, values)
    if weights.shape != (n,) or (weights < 0).any() or not weights.sum() > 0:
        raise ValueError(f"{name} must be {n} non-negative numbers, not all zero.")
    return weights / weights.sum()


def flag(name: str, value: object) -> bool:
    instance(name, value, bool | np.bool_ | Integral, "True or False")
    return bool(value)


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a whole number ≥ 0 or a Generator, not {rng!r}.") from None
