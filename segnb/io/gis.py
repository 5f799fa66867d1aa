"""GIS files through pyogrio, and Shapely geometries."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..checks import Array
from ..geometry.polygons import Polygon
from ..notes import warn_user
from . import gdal, traces
from .cells import CURVES
from .columns import ReaderOptions, part_column
from .polylines import Polylines, from_shapely, warn

if TYPE_CHECKING:
    import pandas as pd

OWN_FIELD = "segnb_row"  # the only attribute of a layer that write_segments wrote
_UNREADABLE = "GDAL cannot read it, so it is damaged or lacks a part. Export it again. The cause"
_TABLES = (".csv", ".tsv", ".txt", ".psv", ".xlsx", ".xlsm")
_LINKED_SYSTEM = rb'"crs"\s*:\s*\{[^{}]*\{[^{}]*"(?:href|url)"'  # in GeoJSON
_NAMED_SYSTEM = rb'"(?:crs|spatialReference)"\s*:\s*\{'  # in GeoJSON, or in Esri's JSON
_TEXT_FORMS = (".geojson", ".json", ".dxf", ".kml", ".gmt")  # GDAL parses these whole at each read


def is_gis(path: Path) -> bool:
    """Whether GDAL is to read the file. If the suffix does not say, it may try."""
    if (suffix := path.suffix.lower()) == ".roi":
        raise ValueError(gdal.IMAGEJ)
    if suffix in (*gdal.READABLE, *gdal.ARCHIVES, *_TABLES):
        return suffix not in _TABLES
    with (
        suppress(ImportError, LookupError),
        gdal.plain_name(path) as file,
        gdal.errors_as(LookupError, ""),
    ):
        return len(gdal.call(0, gdal.load().list_layers, file)) > 0
    return False


def _choose(layers: dict[str, str], layer: str | int | None, kind: str) -> str | int:
    """The layer asked for, in any letter case, or else the only one that may contain this kind."""
    if isinstance(layer, list | tuple):
        raise ValueError("layer= takes one layer here. Only read_network joins several layers.")
    if layer is not None and layer in [*layers, *range(len(layers))]:
        return layer
    if layer is not None:
        fitting = [name for name in layers if name.casefold() == str(layer).casefold()]
    elif len(layers) == 1:
        fitting = list(layers)
    else:
        fitting = [name for name, shape in layers.items() if kind in shape or "Unknown" in shape]
    if len(fitting) != 1:
        raise ValueError(
            f"Choose a layer with layer=, from {list(layers)}. For one map of several layers, give "
            "read_network a list of them, or read each with read_segments and add them with +."
        )
    return fitting[0]


def read_layer(
    path: Path, layer: str | int | None, kind: str, whole_table: bool
) -> tuple[Array, "pd.DataFrame", object]:
    """The geometries, attributes and system of the layer, or of the only one with this kind.

    Attributes are slow to read, so without ``whole_table`` they may stop after the first features.
    """
    import pandas as pd

    pyogrio = gdal.load()
    size = path.stat().st_size
    with gdal.plain_name(path) as file, gdal.errors_as(ValueError, _UNREADABLE):
        text = file.read_bytes() if file.suffix in (".geojson", ".json") else b""
        if text.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"["):
            cure = '{"type": "FeatureCollection", "features": […]}'
            raise ValueError(
                f"A bare list is not GeoJSON. If it contains features, wrap it: {cure}."
            )
        layers = dict(gdal.call(size, pyogrio.list_layers, file).astype(str).tolist())
        drawing = file.suffix == ".dxf"  # to GDAL it is one layer, whose CAD layers are a field
        chosen = _choose(layers, None if drawing else layer, kind)
        read = partial(pyogrio.raw.read, file, layer=chosen, datetime_as_string=True)
        most = None if whole_table or file.suffix in _TEXT_FORMS else traces.SAMPLE
        try:
            meta, _, shapes, values = gdal.call(size, read, max_features=most)
        except (UnicodeError, pyogrio.errors.FieldError):  # bad attributes must not cost the shapes
            meta, _, shapes, values = gdal.call(size, read, max_features=most, columns=[])
        except ValueError:  # pyogrio fails on a field that holds lists of booleans
            info = gdal.call(size, pyogrio.read_info, file, layer=chosen)
            others = list(info["fields"][info["dtypes"] != "bool"])
            meta, _, shapes, values = gdal.call(size, read, max_features=most, columns=others)
        if shapes is None:
            raise ValueError("The layer has no geometries. If it is a table, save it as CSV.")
        table = pd.DataFrame(dict(zip(meta["fields"], values, strict=True)), range(len(shapes)))
        if len(shapes) == most:
            _, _, shapes, _ = gdal.call(size, read, columns=[])
        geometries = shapely.from_wkb(shapes, on_invalid="fix")
        if drawing:
            wanted = _in_drawing(geometries, table["Layer"], layer, kind)
            geometries = geometries[wanted]
            table = table[wanted]
    if re.search(_LINKED_SYSTEM, text):
        warn_user("The file gives its coordinate system as a link, which is not followed.")
        return geometries, table, None
    # GDAL calls any GeoJSON without a system geographic, so there the numbers must agree too.
    beyond = np.abs(shapely.get_coordinates(geometries)) > (360, 90)
    is_named = re.search(_NAMED_SYSTEM, text)
    unnamed = text and not is_named and beyond.any(axis=1).sum() > len(beyond) / 20
    return geometries, table, None if unnamed else meta["crs"]


def _in_drawing(shapes: Array, cad: "pd.Series", layer: str | int | None, kind: str) -> Array:
    """Which features are in the CAD layer that was asked for."""

    lines = kind == "LineString"
    names = sorted(set(cad[shapely.get_dimensions(shapes) == 1] if lines else cad))
    if names and layer is not None:
        chosen = _choose(dict.fromkeys(names, kind), layer, kind)
        return (cad == (chosen if isinstance(chosen, str) else names[chosen])).to_numpy()
    if len(names) > 1:
        warn_user(f"Read the lines of all the CAD layers, {names}. Choose one with layer=.")
    return np.ones(len(shapes), bool)


def parts_of(geometries: Array, *kinds: str) -> tuple[Array, Array]:
    """The single parts of the first of these kinds that there is, and the feature of each."""

    parts = geometries
    sources = np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, owners = shapely.get_parts(parts, return_index=True)
        sources = sources[owners]
    filled = ~(shapely.is_missing(parts) | shapely.is_empty(parts))
    parts = parts[filled]
    sources = sources[filled]
    types = shapely.get_type_id(parts)
    kind = next((k for k in kinds if shapely.GeometryType[k.upper()] in types), kinds[0])
    wrong = types != shapely.GeometryType[kind.upper()]
    if len(parts) and wrong.all():
        raise ValueError(
            f"Feature {sources[0]} is a {parts[0].geom_type}, not a {kind}. Segments come from "
            "lines (read_segments), and a window from polygons or closed lines (read_window)."
        )
    empty = np.setdiff1d(np.arange(len(geometries)), sources)
    if len(empty):
        warn(f"Dropped {len(empty)} empty or unreadable geometries", "feature", empty)
    others = np.unique(sources[wrong])
    if len(others):
        warn(f"Left out {len(others)} feature(s) that are no {kind}", "feature", others)
    return parts[~wrong], sources[~wrong]


def enclosed(lines: Array) -> shapely.Geometry:
    """The area inside closed lines, which may be drawn in pieces. A ring inside it is a hole."""

    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    closed = shapely.is_closed(lines)
    if not closed.any():
        raise ValueError(
            f"It has no polygon and no closed line, but {len(lines)} open line(s). If these are "
            "traces, read them with read_segments or read_network; the latter needs no window. If "
            "they are the outline, snap their ends together."
        )
    if not closed.all():
        warn_user(f"Left out {np.sum(~closed)} line(s) that are not closed.")
    rings = [Polygon(shapely.Polygon(line.coords)).geometry for line in lines[closed]]
    area = shapely.Polygon()
    for ring in sorted(rings, key=lambda ring: -ring.area):
        area = area - ring if area.covers(ring) else area | ring
    return area


def to_polylines(
    geometries: Array, table: "pd.DataFrame | None", crs: object, options: ReaderOptions
) -> Polylines:
    """Lines with their attributes or, given ``trace``, points that are the vertices of lines."""

    names = [] if table is None else list(table.columns)
    column = options.trace_column(names, len(names))
    points = (
        len(geometries) and (shapely.get_type_id(geometries) == shapely.GeometryType.POINT).all()
    )
    if points and column is None and names:
        raise ValueError(f"Each feature is a Point. If they are vertices, pass trace=, of {names}.")
    kind = "Point" if points and column is not None else "LineString"
    parts, sources = parts_of(geometries, kind)
    lines = from_shapely(parts, sources, "feature")._replace(crs=crs, trusted=names == [OWN_FIELD])
    labels = None if table is None or column is None else table.iloc[sources, column].tolist()
    if points and labels is not None:
        part = part_column(names)
        of_parts = None if table is None or part is None else table.iloc[sources, part].tolist()
        return traces.from_vertices(lines, labels, of_parts)
    if options.polylines == "pieces":
        return lines
    lines = traces.join(lines, labels)
    if table is not None and labels is None:
        rows = np.minimum(lines.sources[: traces.SAMPLE], len(table) - 1)  # it may be cut short
        lines = traces.with_grouping(lines, lambda: traces.as_text(table.iloc[rows]))
    return lines


def _split_system(cell: object) -> tuple[str, str]:
    """PostGIS's prefix as an EPSG code, or else "", and the rest of the text."""
    text = " ".join(cell.split()) if isinstance(cell, str) else ""
    prefix = re.match(r"SRID ?= ?(-?\d+) ?; ?(?=.)", text, re.IGNORECASE)
    return (f"EPSG:{prefix[1]}", text[prefix.end() :]) if prefix else ("", text)


def from_wkt(texts: list[object], sources: list[object], unit: str) -> tuple[Array, str | None]:
    """The geometries of a column of WKT, and their system if PostGIS's prefix states one."""

    split = [_split_system(text) for text in texts]
    for source, (_, text) in zip(sources, split, strict=True):
        if re.search(f"{CURVES}|CURVEPOLYGON|MULTISURFACE", text[:60], re.I):
            raise ValueError(
                f"{unit.title()} {source} is a curve, which is not read from WKT. Export it as a "
                "GeoPackage, whose curves are read as lines."
            )
    bare = np.array([text or None for _, text in split], object)  # not all as wide as the longest
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkt(bare, on_invalid="ignore")
    for source, shape, (_, text) in zip(sources, shapes, split, strict=True):
        if shape is None and text:
            raise ValueError(f"{unit.capitalize()} {source} is not valid WKT: {text[:80]}")
    systems = {system for system, text in split if text}
    if len(systems) > 1:
        raise ValueError(f"The rows are in several coordinate systems, {sorted(systems)}.")
    return shapes, next(iter(systems), None) or None
