"""The boundary of a map, from any of the forms in which a reader may have it."""

import re
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ..checks import finite_array
from ..geometry.polygons import Polygon
from ..geometry.windows import Rectangle, Window
from ..io import gis
from ..io.cells import Table
from ..io.columns import VERTICES, ReaderOptions
from ..io.corners import read_corners, refuse_several_outlines
from ..io.files import read_window, reading
from ..io.systems import reproject
from ..networks.outlines import shape_of
from ..notes import warn_user

if TYPE_CHECKING:
    from pyproj import CRS

_FORMS = (
    "boundary must be a GIS file, a table with the columns x and y, a list of at least three "
    "points (x, y), a polygon, or (xmin, ymin, xmax, ymax)."
)


def is_file_name(item: object) -> bool:
    """True for a path, and for a text that is not a geometry in well-known text."""
    is_wkt = isinstance(item, str) and re.search(r"(?i)(STRING|POLYGON|CURVE)[ ZM]*\(", item)
    return isinstance(item, str | PathLike) and not is_wkt


def as_window(boundary: Any, crs: "CRS | None", options: dict[str, Any]) -> Window:
    """The boundary as a window, in the coordinate system ``crs`` of the traces."""

    window = _as_given(boundary, crs, options)
    if crs is None or window.crs is None or crs.equals(window.crs, ignore_axis_order=True):
        return window
    moved = shapely.transform(shape_of(window), lambda points: reproject(points, window.crs, crs))
    return Polygon(moved, crs)


def _as_given(boundary: Any, crs: "CRS | None", options: dict[str, Any]) -> Window:

    if isinstance(boundary, Window):
        return boundary
    if is_file_name(boundary):
        return _read(boundary, crs, options)
    if isinstance(boundary, str):  # as a saved report records a polygon
        boundary = shapely.from_wkt(boundary, on_invalid="ignore")
    if isinstance(boundary, shapely.LineString):
        return _through(shapely.get_coordinates(boundary))
    if isinstance(boundary, shapely.Geometry):
        return Polygon(boundary)
    if hasattr(boundary, "union_all"):  # from GeoPandas
        return Polygon(boundary.union_all(), boundary.crs)
    if hasattr(boundary, "columns"):
        roles, positions = ReaderOptions().recognise(list(boundary.columns)) or ((), [])
        if roles != VERTICES:
            return _through(boundary)
        refuse_several_outlines(list(boundary.columns), boundary.to_numpy().tolist(), positions)
        return _through(boundary.iloc[:, positions])
    whole_parts = str | PathLike | Window | shapely.Polygon
    if isinstance(boundary, list | tuple) and any(isinstance(b, whole_parts) for b in boundary):
        shapes = [shape_of(as_window(part, crs, options)) for part in boundary]
        return Polygon(shapely.union_all(shapes), crs)
    numbers = finite_array("boundary", boundary)
    return Rectangle(*numbers) if numbers.shape == (4,) else _through(numbers)


def _read(path: str | PathLike[str], crs: "CRS | None", options: dict[str, Any]) -> Window:
    layer = options.get("boundary_layer")
    with reading(path) as file:
        if not gis.is_gis(file):
            table = Table(file, options.get("encoding"), layer)
            return _through(read_corners(table, options.get("decimal")))
    try:
        return read_window(path, layer=layer, planar=options.get("planar", False), crs=crs)
    except ValueError as error:
        hint = 'For the layer of the boundary, write options = {"boundary_layer": "its name"}.'
        raise ValueError(f"The boundary cannot be read. {error} {hint}") from None


def _through(corners: Any) -> Polygon:
    """The polygon with these corners. A line that was traced by hand may have small loops."""

    points = finite_array("boundary", corners)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 3:
        raise ValueError(_FORMS)
    if np.all(points[3:-3] == points[0], axis=1).any():
        raise ValueError("The boundary closes before its last corner. Give one outline at a time.")
    shape = shapely.Polygon(points)
    if shape.is_valid:
        return Polygon(shape)
    parts = shapely.get_parts(shapely.make_valid(shape, method="structure"))
    areas = shapely.area(parts)
    if not 0.95 * areas.sum() < areas.max() < 1.05 * shape.area:
        raise ValueError("The boundary crosses itself. List its corners in their order along it.")
    warn_user("The boundary crosses or touches itself, and its small loops are left out.")
    return Polygon(parts[np.argmax(areas)])
