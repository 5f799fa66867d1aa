"""The one list of the options of the readers. `read_segments` explains them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..checks import distance, one_of, positive


@dataclass(frozen=True)
class Options:
    """How a map and its boundary are to be read."""

    columns: Any = None
    angle_unit: str | None = None
    angle_from: str | None = None
    trace: str | int | None = None
    polylines: str = "chord"
    layer: Any = None
    boundary_layer: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    crs: Any = None
    planar: bool = False
    y_downward: bool | None = None
    pixel_size: float | None = None
    join: bool | None = None
    snap: float | str | None = None
    clipped: float | bool = True

    def __post_init__(self) -> None:
        one_of("angle_unit", self.angle_unit, None, "degrees", "radians")
        one_of("angle_from", self.angle_from, None, "east", "north", "image")
        one_of("polylines", self.polylines, "chord", "pieces")
        one_of("decimal", self.decimal, None, ".", ",")
        one_of("y_downward", self.y_downward, None, True, False)
        one_of("join", self.join, None, True, False)
        if self.pixel_size is not None:
            positive("pixel_size", self.pixel_size)
        if isinstance(self.snap, str | None):
            one_of("snap, unless it is a distance,", self.snap, None, "auto")
        else:
            distance("snap", self.snap)
        if isinstance(self.clipped, bool | np.bool_):
            object.__setattr__(self, "clipped", bool(self.clipped))
        else:
            distance("clipped", self.clipped)
        if self.join and self.polylines == "pieces":
            raise ValueError('polylines="pieces" would undo join=True. Pass only one of them.')
        if as_list := getattr(self.columns, "tolist", None):  # a pandas Index or an array
            object.__setattr__(self, "columns", as_list())


def options_of(given: Mapping[str, Any]) -> Options:
    known = [field.name for field in fields(Options)]
    for name in given.keys() - known:
        raise TypeError(f"There is no option {name!r}. The options are {', '.join(known)}.")
    return Options(**given)
