"""GIS layers, which pyogrio reads, and other Shapely geometries."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..checks import Array
from ..notes import Note
from . import gdal
from .cells import CURVES
from .polylines import Contents, Polylines, vertices_in
from .systems import DEGREES_BY_DEFAULT

if TYPE_CHECKING:
    import pandas as pd

OWN_FIELD = "segnb_row"  # the only attribute of a layer that write_segments wrote
_UNREADABLE = "GDAL cannot read it, so it is damaged or lacks a part. Export it again. The cause"
_LINKED_SYSTEM = rb'"crs"\s*:\s*\{[^{}]*\{[^{}]*"(?:href|url)"'  # in GeoJSON
_NAMED_SYSTEM = rb'"(?:crs|spatialReference)"\s*:\s*\{'  # in GeoJSON, or in Esri's JSON


def is_gis(path: Path) -> bool:
    """Whether GDAL is to read the file. A .tab file is a table, unless MapInfo wrote it."""
    suffix = path.suffix.lower()
    if suffix == ".roi":
        raise ValueError(gdal.IMAGEJ)
    is_mapinfo = suffix == ".tab" and any(path.with_suffix(s).exists() for s in (".map", ".MAP"))
    return is_mapinfo or suffix in (*gdal.READABLE, *gdal.ARCHIVES, ".vrt", ".xml")


def _choose(layers: dict[str, str], layer: str | int | None, kind: str) -> str | int:
    """The layer asked for, in any letter case, or else the only one that may contain this kind."""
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
            "a list of them."
        )
    return fitting[0]


def geometries(
    shapes: Array, table: Callable[[], "pd.DataFrame"], sources: Array, unit: str, crs: object
) -> Contents:
    """Contents that have no lines yet. `with_parts` makes those from the geometries."""
    return Contents(Polylines(np.empty((0, 2)), np.empty(0), sources, unit, crs), table, shapes)


def read_layer(path: Path, layer: str | int | None, kind: str) -> Contents:
    """The geometries of the layer, or of the only one with this kind of geometry."""
    pyogrio = gdal.load()
    call = partial(gdal.call, path.stat().st_size)
    with gdal.plain_name(path) as file, gdal.errors_as(ValueError, _UNREADABLE):
        text = file.read_bytes() if file.suffix in (".geojson", ".json") else b""
        if text.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"["):
            cure = '{"type": "FeatureCollection", "features": […]}'
            raise ValueError(
                f"A bare list is not GeoJSON. If it contains features, wrap it: {cure}."
            )
        layers = dict(call(pyogrio.list_layers, file).astype(str).tolist())
        is_drawing = file.suffix == ".dxf"  # to GDAL it is one layer, whose CAD layers are a field
        chosen = _choose(layers, None if is_drawing else layer, kind)
        field = "Layer" if is_drawing else OWN_FIELD
        meta, _, shapes, values = call(pyogrio.raw.read, file, layer=chosen, columns=[field])
        if shapes is None:
            raise ValueError("The layer has no geometries. If it is a table, save it as CSV.")
        shapes = shapely.from_wkb(shapes, on_invalid="fix")
    rows = np.arange(len(shapes))
    notes: list[Note] = []
    if is_drawing:
        rows, notes = _in_drawing(shapes, values[0], layer, kind)
    crs = meta["crs"]
    if re.search(_LINKED_SYSTEM, text):
        notes.append(Note("The file gives its coordinate system as a link, which is not followed."))
        crs = None
    elif text and not re.search(_NAMED_SYSTEM, text):
        crs = DEGREES_BY_DEFAULT
    contents = geometries(
        shapes[rows], lambda: _table(path, chosen).iloc[rows], rows, "feature", crs
    )
    return contents.with_lines(is_stored=OWN_FIELD in meta["fields"]).noting(*notes)


def _table(path: Path, layer: str | int) -> "pd.DataFrame":
    """The attributes of a layer. They are slow to read, and most maps are read without them."""
    import pandas as pd

    pyogrio = gdal.load()
    call = partial(gdal.call, path.stat().st_size)
    with gdal.plain_name(path) as file, gdal.errors_as(ValueError, _UNREADABLE):
        info = call(pyogrio.read_info, file, layer=layer, force_feature_count=True)
        names = list(info["fields"][info["dtypes"] != "bool"])  # pyogrio fails on lists of those
        options = {"layer": layer, "columns": names, "datetime_as_string": True}
        meta, _, _, values = call(pyogrio.raw.read, file, **options)
    return pd.DataFrame(dict(zip(meta["fields"], values, strict=True)), range(info["features"]))


def _in_drawing(
    shapes: Array, cad: Array, layer: str | int | None, kind: str
) -> tuple[Array, list[Note]]:
    """The features of the CAD layer that was asked for, or else of all of them."""
    names = sorted(set(cad[shapely.get_dimensions(shapes) == 1] if kind == "LineString" else cad))
    if names and layer is not None:
        chosen = _choose(dict.fromkeys(names, kind), layer, kind)
        return np.flatnonzero(cad == (chosen if isinstance(chosen, str) else names[chosen])), []
    note = Note(f"Read the lines of all the CAD layers, {names}. Choose one with layer=.")
    return np.arange(len(shapes)), [note] if len(names) > 1 else []


def with_parts(contents: Contents, kinds: Sequence[str]) -> Contents:
    """Keep the single parts of the first of these kinds that there is, each as one line.

    The label of a line is the position of its geometry, and so the table is still that of those.
    """
    parts = contents.shapes
    features = np.arange(len(parts))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, owners = shapely.get_parts(parts, return_index=True)
        features = features[owners]
    types = np.where(shapely.is_empty(parts), -1, shapely.get_type_id(parts))  # -1 is for none
    types[types == shapely.GeometryType.LINEARRING] = shapely.GeometryType.LINESTRING
    kind = next((k for k in kinds if shapely.GeometryType[k.upper()] in types), kinds[0])
    kept = types == shapely.GeometryType[kind.upper()]
    others = (types >= 0) & ~kept
    lines = contents.lines
    if others.any() and not kept.any():
        raise ValueError(
            f"{lines.unit.title()} {lines.sources[features[others][0]]} is a "
            f"{parts[others][0].geom_type}, not a {kind}. Traces come from lines, and a boundary "
            "from polygons or closed lines."
        )
    is_empty = np.isin(range(len(lines.sources)), features[types >= 0], invert=True)
    lines = lines.noting_at(is_empty, "Dropped {} empty or unreadable geometries")
    lines = lines.noting_at(
        np.unique(features[others]), f"Left out {{}} feature(s) that are not a {kind}"
    )
    lines = lines.redrawn(features[kept], *vertices_in(parts[kept]))._replace(labels=features[kept])
    return contents._replace(lines=lines, shapes=parts[kept])


def _split_system(cell: str) -> tuple[str, str]:
    """PostGIS's prefix as an EPSG code, or else "", and the rest of the text."""
    text = " ".join(cell.split())
    prefix = re.match(r"SRID ?= ?(-?\d+) ?; ?(?=.)", text, re.IGNORECASE)
    return (f"EPSG:{prefix[1]}", text[prefix.end() :]) if prefix else ("", text)


def from_wkt(column: "pd.Series", unit: str) -> tuple[Array, str | None]:
    """The geometries of a column of WKT, and their system if PostGIS's prefix states one."""
    split = [_split_system(str(cell)) for cell in column.astype(object).where(column.notna(), "")]
    for source, (_, text) in zip(column.index, split, strict=True):
        if re.search(f"{CURVES}|CURVEPOLYGON|MULTISURFACE", text[:60], re.I):
            raise ValueError(
                f"{unit.title()} {source} is a curve, which is not read from WKT. Export it as a "
                "GeoPackage, whose curves are read as lines."
            )
    bare = np.array([text or None for _, text in split], object)  # not all as wide as the longest
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkt(bare, on_invalid="ignore")
    for k in np.flatnonzero(shapely.is_missing(shapes) & bare.astype(bool)):
        raise ValueError(f"{unit.title()} {column.index[k]} is not valid WKT: {bare[k][:80]}")
    systems = {system for system, text in split if text}
    if len(systems) > 1:
        raise ValueError(f"The rows are in several coordinate systems, {sorted(systems)}.")
    return shapes, next(iter(systems), None) or None
