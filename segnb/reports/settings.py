"""The arguments of a report: read the map that they name, and record them for a later run."""

import json
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ..checks import Seed, generator, instance
from ..geometry.windows import Rectangle, Window
from ..io.maps import Map, read_map
from ..io.options import options_of
from ..io.sources import each_source, is_file_name
from ..networks.outlines import shape_of
from ..version import VERSION
from .wording import HOW_TO_SET_AN_OPTION


def seed_of(rng: Seed) -> int:
    """A seed that can be saved, so that the run can be repeated."""
    drawn = int(generator(rng).integers(2**31))
    return int(rng) if isinstance(rng, Integral) else drawn


def checked_options(options: dict[str, Any] | None) -> dict[str, Any]:
    instance("options", options, dict | None, 'a dictionary, such as {"trace": "fid"}')
    return dict(options or {})


def map_for(settings: dict[str, Any]) -> Map:
    try:
        return read_map(settings["path"], settings["boundary"], options_of(settings["options"]))
    except (ValueError, TypeError) as error:  # the latter is for an unknown option
        raise ValueError(f"{error} {HOW_TO_SET_AN_OPTION}") from None


def files_of(given: Any) -> list[Path]:
    """The files that a setting names, wherever the program may later be."""
    return [Path(name).expanduser().resolve() for name in each_source(given) if is_file_name(name)]


def as_json(settings: dict[str, Any], window: Window, report: str) -> str:
    """The settings, in a form that the report takes again.

    A boundary from memory is recorded as it was used, with the system of the traces.
    """
    plain = dict(settings)
    if not files_of(settings["path"]):
        plain["path"] = "data in memory"
    boundary = settings["boundary"]
    if boundary is not None and not all(map(is_file_name, each_source(boundary))):
        code = window.crs and window.crs.to_epsg(min_confidence=100)
        wkt = f"SRID={code};{shape_of(window).wkt}" if code else shape_of(window).wkt
        plain["boundary"] = window.bounds if isinstance(window, Rectangle) else wkt
    record = {"segnb": VERSION, "report": report, "settings": plain}
    return json.dumps(record, indent=2, ensure_ascii=False, default=_plain)


def _plain(value: Any) -> Any:
    return np.asarray(value).tolist() if hasattr(value, "__array__") else str(value)
