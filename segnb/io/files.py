"""The public readers."""

import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..checks import FitError, instance, one_of
from ..geometry.polygons import Polygon
from ..geometry.segments import Segments, lengths_of
from ..notes import warn_user
from . import gis
from .cells import Table, check_bytes
from .columns import Columns, ReaderOptions
from .polylines import Polylines, to_segments
from .replacing import rescued
from .systems import to_plane
from .tables import read_frame, read_table

_FILE_NAME = re.compile(r".+\.[A-Za-z]\w*")


@contextmanager
def reading(name: str | PathLike[str]) -> Iterator[Path]:
    """Check a file's size before it is read, and put its name in front of any error."""
    instance("path", name, str | PathLike, "a path (as_segments takes data in memory)")
    path = Path(name).expanduser()
    if path.suffix.lower() == ".shp":
        if not path.with_suffix(".shx").exists():
            path = path.resolve()  # a lone link: the other parts lie beside its target
        if old := rescued(path.resolve()):
            message = f"A write of {path.name} was killed. Reading its old data, in {old.parent}."
            warn_user(message)
            path = old
    try:
        is_database = path.suffix.lower() == ".gdb" and path.is_dir()
        if not stat.S_ISREG(path.stat().st_mode) and not is_database:
            raise ValueError("This is not a file.")
        check_bytes(path)
        yield path
    except ValueError as error:
        kind = FitError if isinstance(error, FitError) else ValueError
        raise kind(f"{path.name or path}: {error}") from None


def read_segments(
    path: str | PathLike[str],
    *,
    columns: Columns = None,
    angle_unit: str | None = None,
    angle_from: str | None = None,
    polylines: str = "chord",
    layer: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    planar: bool = False,
    snap: float | None = None,
    trace: str | int | None = None,
    crs: object = None,
    join: bool = False,
) -> Segments:
    """Read a table (CSV, TSV, xlsx), a FracPaQ or FilamentSensor file, or a GIS layer.

    Nothing ambiguous is guessed: the error then names one of these arguments.

    - ``columns``: names or positions for x0, y0, x1, y1; a dict for "x", "y", "length" and
      "angle", or for "x" and "y" of vertices; or "nodes" for one polyline a row.
    - ``trace``: the column that groups rows, be they pieces or vertices, into traces.
    - ``join``: join the lines that continue each other, if no column groups them. Two lines are
      joined if their ends lie within ``snap``, and they turn by less than 60° there.
    - ``crs``: a projected system to bring the data into, such as "EPSG:3067".
    - ``angle_unit``: "degrees" or "radians". ``angle_from``: "east" for a mathematical angle,
      "north" for a compass azimuth, "image" for one seen on a screen whose y grows downward.
    - ``polylines``: "chord" joins a trace's first vertex to its last; "pieces" keeps every piece.
    - ``layer``: a GIS layer or a worksheet. ``decimal``: "." or ",". ``encoding``: of a text file.
    - ``planar``: take coordinates as planar although the file calls them longitude and latitude.
    - ``snap``: an end this near to another trace abuts it. If their segments meet, the end is
      pulled back to just short of the meeting. A warning says how many moved, and how far.

    Segments of zero length are dropped, and duplicates kept, each with a warning.
    """
    options = ReaderOptions(
        columns, angle_unit, angle_from, polylines, planar, snap, trace, crs, join
    )
    with reading(path) as file:
        return _segments(in_file(file, options, layer, decimal, encoding), options)


def in_file(
    file: Path,
    options: ReaderOptions,
    layer: str | int | None,
    decimal: str | None,
    encoding: str | None,
) -> Polylines:
    """The lines of a file, in the plane."""
    one_of("decimal", decimal, None, ".", ",")
    if gis.is_gis(file):
        shapes, table, label = gis.read_layer(file, layer, "LineString", options.trace is not None)
        lines = gis.to_polylines(shapes, table, label, options)
    else:
        lines = read_table(Table(file, encoding, layer), file.suffix.lower(), options, decimal)
    return _in_plane(lines, options)


def _in_plane(lines: Polylines, options: ReaderOptions) -> Polylines:
    points, heights = np.split(lines.vertices, [2], axis=1)
    length = np.median(lengths_of(lines.chords())) if len(lines.counts) else 0
    points, system = to_plane(points, lines.crs, options.crs, options.planar, lines.trusted, length)
    return lines._replace(vertices=np.hstack([points, heights]), system=system)


def _segments(lines: Polylines, options: ReaderOptions) -> Segments:
    return to_segments(lines, options.polylines, options.snap, options.join)


def read_window(
    path: str | PathLike[str],
    *,
    layer: str | int | None = None,
    planar: bool = False,
    crs: object = None,
) -> Polygon:
    """Read a GIS layer's polygons, or else its closed lines, with `read_segments`'s options."""

    with reading(path) as file:
        if not gis.is_gis(file):
            raise ValueError(
                "A window is read from a GIS file, such as GeoJSON, a GeoPackage or a shapefile. "
                "For a list of corners, use segnb.Polygon(shapely.Polygon(corners))."
            )
        shapes, _, label = gis.read_layer(file, layer, "Polygon", whole_table=False)
        parts, _ = gis.parts_of(shapes, "Polygon", "LineString")
        parts = shapely.force_2d(parts)
        if not len(parts):
            raise ValueError("There are no polygons in it: it is empty.")
        points, system = to_plane(shapely.get_coordinates(parts), label, crs, planar)
        parts = shapely.set_coordinates(parts, points)
        if isinstance(parts[0], shapely.LineString):
            return Polygon(gis.enclosed(parts), system)
        return Polygon(shapely.union_all([Polygon(part).geometry for part in parts]), system)


def as_segments(
    data: Any,
    *,
    columns: Columns = None,
    angle_unit: str | None = None,
    angle_from: str | None = None,
    polylines: str = "chord",
    planar: bool = False,
    snap: float | None = None,
    trace: str | int | None = None,
    crs: object = None,
    join: bool = False,
) -> Segments:
    """Convert Shapely lines, WKT, a (Geo)DataFrame or an array of ends, like `read_segments`.

    >>> import shapely
    >>> as_segments(shapely.LineString([(0, 0), (3, 0), (3, 4)]), polylines="pieces")
    <2 segments of lengths 3 to 4>
    """
    options = ReaderOptions(
        columns, angle_unit, angle_from, polylines, planar, snap, trace, crs, join
    )
    as_it_is = snap is None and crs is None and trace is None and not join
    if isinstance(data, Segments) and (as_it_is or not len(data)):
        return data
    return _segments(in_memory(data, options), options)


def in_memory(data: Any, options: ReaderOptions) -> Polylines:
    """The lines of whatever `as_segments` takes, in the plane."""
    return _in_plane(_lines_in(data, options), options)


def _lines_in(data: Any, options: ReaderOptions) -> Polylines:
    import pandas as pd

    if isinstance(data, Segments):
        return read_frame(data.to_frame(), options)._replace(crs=data.crs, trusted=True)
    if hasattr(data, "columns") and not hasattr(data, "active_geometry_name"):
        return read_frame(data, options)
    table = data.drop(columns=data.geometry.name) if hasattr(data, "columns") else None
    first = data[0] if isinstance(data, list | tuple) and data else data
    if isinstance(first, PathLike) or (isinstance(first, str) and _FILE_NAME.fullmatch(first)):
        raise ValueError(f"For the file {str(first)!r}, use read_segments or read_network.")
    if first is not data and (hasattr(first, "crs") or hasattr(first, "columns")):
        raise ValueError(
            "This is a list of maps. Combine tables with pd.concat(data, ignore_index=True), and "
            "patterns with +."
        )
    if isinstance(data, list | tuple) and any(isinstance(item, str) for item in data):
        data = np.array(data, object)  # or each text would be as long as the longest
    items = np.atleast_1d(data if table is None else data.geometry)
    if items.shape[1:] in ((1, 4), (2, 2)):  # the Hough transforms of OpenCV and scikit-image
        items = items.reshape(-1, 4)
    if items.ndim == 2 or (len(items) and isinstance(items.flat[0], str)):
        return read_frame(pd.DataFrame(items), options)
    if items.ndim != 1 or not shapely.is_valid_input(items).all():
        raise ValueError(
            "as_segments takes Shapely lines, WKT, a (Geo)DataFrame, or an array of shape (n, 4), "
            "(n, 1, 4) or (n, 2, 2)."
        )
    label = getattr(data, "crs", None)
    return gis.to_polylines(items.astype(object), table, label, options)
