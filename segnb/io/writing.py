"""Write segments so that they read back exactly, and so that a failure loses nothing."""

import json
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from ..checks import instance, one_of
from ..geometry.segments import Segments, is_same
from . import gdal, systems
from .columns import ENDS
from .gis import OWN_FIELD
from .replacing import replace_shapefile, replacing

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
# GeoJSON that names no coordinate system means longitude and latitude, so ours names this one.
_PLANE = 'LOCAL_CS["plane",UNIT["metre",1]]'


def write_segments(x: Segments, path: str | PathLike[str], *, crs: object = None) -> None:
    """Write the end points so that `read_segments` returns them exactly.

    The suffix chooses the form: .csv, .tsv, .txt (FracPaQ), .xlsx, .geojson, .gpkg or .shp.
    The last three record ``crs``, such as "EPSG:3067", or else the pattern's own. If that is known
    and differs, the ends are reprojected. An existing file is replaced, except that a GeoPackage
    keeps its other layers; ours is named after the file. A GIS layer gets one attribute,
    ``segnb_row``.

    The new data are written beside the file, and then take its place, its owners and its
    permissions in one step. So a full disk or a locked GeoPackage raises OSError and changes
    nothing. A process that is killed may leave a folder ``.segnb-…``, which you can delete.

    A shapefile consists of several files. If the process is killed while they are being replaced,
    the .shp file is missing, and the old files are in the folder ``name.shp.segnb-old``.
    `read_segments` finds them there, and gives a warning.
    """
    instance("The pattern", x, Segments, "Segments")
    instance("path", path, str | PathLike, "a path")
    named = Path(path).expanduser()
    suffix = named.suffix.lower()
    file = named.resolve()  # a link stays, and its target changes
    one_of("The file's suffix", suffix, *_DELIMITERS, ".xlsx", *gdal.DRIVERS)
    if not len(x):
        raise ValueError("The pattern is empty: there are no segments to write.")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {file.parent}.")
    if crs is not None and suffix not in gdal.DRIVERS:
        raise ValueError(f"A {suffix} file cannot record a crs. Write a .gpkg, .geojson or .shp.")
    x, system = _in_system(x, crs) if suffix in gdal.DRIVERS else (x, "")
    if suffix == ".gpkg":
        _write_geopackage(x, file, named.stem, system)
    elif suffix == ".shp":
        with gdal.plain_folder() as folder:
            _write_layer(x, folder / "draft.shp", None, system)
            replace_shapefile(file, folder / "draft.shp")
    else:
        with replacing(file) as draft:
            if suffix == ".xlsx":
                _write_workbook(x, draft)
            elif suffix in _DELIMITERS:
                _write_text(x, draft, suffix)
            else:
                _write_geojson(x, draft, system)


def _write_text(x: Segments, path: Path, suffix: str) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as out:
        if suffix != ".txt":
            print(*ENDS, sep=_DELIMITERS[suffix], file=out)
        for row in x.endpoints:
            print(*row.tolist(), sep=_DELIMITERS[suffix], file=out)


def _write_workbook(x: Segments, path: Path) -> None:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    if len(x) >= 2**20:
        raise ValueError("A worksheet holds 1,048,575 segments at most. Write a .csv file.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("segments")
    sheet.append(ENDS)
    for row in x.endpoints:
        cells = [WriteOnlyCell(sheet, repr(value)) for value in row.tolist()]
        for cell in cells:
            cell.data_type = "n"  # given a float, openpyxl would keep 16 of its 17 digits
        sheet.append(cells)
    book.save(path)


def _in_system(x: Segments, crs: object) -> tuple[Segments, str]:
    """The pattern in the system that the file will name, and that name."""
    if crs is None:
        return x, _PLANE if x.crs is None else x.crs.to_string()
    system = systems.parse(crs)
    points = x.endpoints.reshape(-1, 2)
    if x.crs is not None and not is_same(x.crs, system.to_2d()):
        x = Segments(systems.reproject(points, x.crs, system).reshape(-1, 4))
    elif system.is_geographic and not systems.could_be_degrees(points):
        raise ValueError(f"crs={crs!r} is in degrees, and these coordinates cannot be.")
    return x, system.to_string()


def _write_geojson(x: Segments, path: Path, system: str) -> None:
    """GDAL would round the last digits."""
    stated = json.dumps({"type": "name", "properties": {"name": system}})
    with path.open("w", encoding="utf-8") as out:
        out.write(f'{{"type": "FeatureCollection", "crs": {stated}, "features": [')
        for k, ends in enumerate(x.endpoints.reshape(-1, 2, 2)):
            line = {"type": "LineString", "coordinates": ends.tolist()}
            feature = {"type": "Feature", "properties": {OWN_FIELD: k}, "geometry": line}
            out.write(", " if k else "")
            out.write(json.dumps(feature))
        out.write("]}")


def _write_layer(x: Segments, path: Path, layer: str | None, system: str) -> None:
    """Write through GDAL, and read back: on a full disk it may leave a short file in silence."""

    pyogrio = gdal.load()
    shapes = shapely.to_wkb(x.to_shapely())
    rows = np.arange(len(x), dtype=np.int32)
    size = 200 * len(x)  # bytes, roughly
    options = {"driver": gdal.DRIVERS[path.suffix], "geometry_type": "LineString", "crs": system}
    with gdal.errors_as(OSError, "GDAL could not write, so the file is unchanged"):
        gdal.call(
            size, pyogrio.raw.write, path, shapes, [rows], [OWN_FIELD], layer=layer, **options
        )
        _, _, written, _ = gdal.call(size, pyogrio.raw.read, path, layer=layer, columns=[])
        stored = shapely.from_wkb(written)
    if not np.array_equal(shapely.get_coordinates(stored).ravel(), x.endpoints.ravel()):
        raise OSError("GDAL wrote only a part, so the file is unchanged. Is the disk full?")


def _layers(database: sqlite3.Connection) -> dict[str, str]:
    """The layers of a GeoPackage, rasters and plain tables too, each with its kind."""
    return dict(database.execute("SELECT table_name, data_type FROM gpkg_contents"))


@contextmanager
def _locked(path: Path) -> Iterator[sqlite3.Connection | None]:
    """Keep other programs out of an existing GeoPackage, so that no edit of theirs gets lost."""
    if not path.is_file() or not path.stat().st_size:
        yield None
        return
    try:
        with closing(sqlite3.connect(path, timeout=1)) as database:
            database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # no old log may outlive the file
            yield database
    except sqlite3.Error as error:
        raise OSError(
            f"{path.name} is unchanged: {error}. Close it in other programs, check the disk's "
            "free space, or delete it if it is no GeoPackage."
        ) from None


def _write_geopackage(x: Segments, path: Path, layer: str, system: str) -> None:
    """Write our layer into a copy, and let the copy replace the file."""
    if layer.lower().startswith(("gpkg", "sqlite_")) or not layer[0].isalnum():
        layer = f"segments_{layer}"  # a GeoPackage reserves such names
    with gdal.plain_folder() as folder, _locked(path) as old:
        copy = folder / "draft.gpkg"
        before = {} if old is None else _layers(old)
        for name, kind in before.items():
            if name.lower() == layer.lower() and (name, kind) != (layer, "features"):
                raise ValueError(
                    f"Our layer {layer!r} would overwrite {name!r} in {path.name}. Rename the file."
                )
        with replacing(path) as draft:
            if old is not None:
                with closing(sqlite3.connect(copy)) as database:
                    old.backup(database)
            _write_layer(x, copy, layer, system)
            with closing(sqlite3.connect(copy)) as database:
                if lost := before.keys() - _layers(database).keys():
                    raise OSError(f"GDAL would drop {sorted(lost)}, so {path.name} is unchanged.")
            shutil.copyfile(copy, draft)
            if old is not None and os.name == "nt":  # Windows cannot replace an open file
                old.close()
