"""The first step for traces and boundaries: from a file, or from data in memory, to contents."""

import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..checks import FitError
from ..geometry.segments import Segments
from ..notes import Note
from . import cells, gis
from .cells import read_rows
from .columns import Layout
from .options import Options
from .polylines import Contents
from .replacing import rescued
from .tables import read_frame, read_table


def is_file_name(item: object) -> bool:
    """True for a path, and for any text but well-known text, which never ends with a suffix."""
    if not isinstance(item, str):
        return isinstance(item, PathLike)
    has_suffix = re.search(r"\.[A-Za-z]\w*$", item[-20:])
    return bool(has_suffix or not re.search(r"\(|EMPTY$", item) or os.path.exists(item))


def each_source(given: Any) -> list[Any]:
    """The items of a list of files, tables, patterns or windows. Anything else is one source."""
    if isinstance(given, list | tuple) and any(
        is_file_name(item) or hasattr(item, "crs") or hasattr(item, "columns") for item in given[:9]
    ):
        return list(given)
    return [given]


def name_of(source: Any) -> str:
    """The name of a file, in characters that can be printed. Data in memory have none."""
    return os.fsencode(Path(source).name).decode(errors="replace") if is_file_name(source) else ""


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the name of the file in front of any error."""
    try:
        yield
    except ValueError as error:
        if not name:
            raise
        kind = FitError if isinstance(error, FitError) else ValueError
        raise kind(f"{name}: {error}") from None


def contents_of(source: Any, options: Options, kinds: Sequence[str]) -> Contents:
    """Read one source. Of its geometries, keep the first of these ``kinds`` that it has."""
    if is_file_name(source):
        contents = _in_file(Path(source).expanduser(), options, kinds[0])
    else:
        contents = _in_memory(source, options)
    if contents.shapes is not None:
        contents = gis.with_parts(contents, kinds)
    lines = contents.lines
    if not len(lines.counts):
        raise FitError("There are no segments or corners in it: it is empty.")
    for k in lines.owners()[~np.isfinite(lines.vertices[:, :2]).all(axis=1)]:
        raise ValueError(
            f"{lines.unit.title()} {lines.sources[k]} has a NaN or infinite coordinate."
        )
    return contents


def _in_file(path: Path, options: Options, kind: str) -> Contents:
    if path.suffix.lower() == ".shp":
        if not path.with_suffix(".shx").exists():
            path = path.resolve()  # a lone link: the other parts lie beside its target
        if old := rescued(path.resolve()):
            fact = f"A write of {path.name} was killed. Reading its old data, in {old.parent}."
            return _in_file(old, options, kind).noting(Note(fact))
    if not path.exists():
        raise FileNotFoundError(
            f"There is no file {path.absolute()}. Put your file there, or give its whole path."
        )
    if not path.is_file() and path.suffix.lower() != ".gdb":
        raise ValueError("This is not a file.")
    _check_bytes(path)
    if gis.is_gis(path):
        return gis.read_layer(path, options.layer, kind)
    return read_table(
        read_rows(path, options.encoding, options.layer), path.suffix.lower(), options
    )


def _check_bytes(path: Path) -> None:
    """Refuse a file that is too large, or an archive (as xlsx is) whose contents are."""
    size = sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
    if size <= cells.MOST_BYTES and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > cells.MOST_BYTES:
        raise ValueError(
            f"The data take {size / 2**20:.0f} MiB, and the limit is {cells.MOST_BYTES // 2**20} "
            "MiB. Split the map, or drop the columns that are not needed."
        )


def _in_memory(data: Any, options: Options) -> Contents:
    import pandas as pd

    if isinstance(data, Segments):
        lines = Layout(range(4)).polylines(data.endpoints, np.arange(len(data)), "row")
        return Contents(lines._replace(crs=data.crs, is_stored=True), data.to_frame)
    has_columns = hasattr(data, "columns")
    if has_columns and not hasattr(data, "active_geometry_name"):
        return read_frame(data, options)
    if isinstance(data, list | tuple):
        data = np.array(data, object)  # its items may be texts, or may differ in their lengths
    items = np.atleast_1d(data.geometry if has_columns else data)
    if items.shape[1:] in ((1, 4), (2, 2)):  # the Hough transforms of OpenCV and scikit-image
        items = items.reshape(-1, 4)
    if items.ndim == 2 or (len(items) and isinstance(items.flat[0], str)):
        return read_frame(pd.DataFrame(items), options)
    if items.ndim != 1 or not shapely.is_valid_input(items).all():
        raise ValueError(
            "The data must be a file, Shapely geometries, WKT, a (Geo)DataFrame, or an array of "
            "the shape (n, 4), (n, 1, 4) or (n, 2, 2). A list of corners has the shape (n, 2)."
        )
    rows = np.arange(len(items))
    table = data.drop(columns=data.geometry.name) if has_columns else pd.DataFrame(index=rows)
    crs = getattr(data, "crs", None)
    return gis.geometries(items.astype(object), lambda: table, rows, "feature", crs)
