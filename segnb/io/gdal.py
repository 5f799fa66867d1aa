"""Hand files to GDAL, through pyogrio, so that it opens the file that was named and no other."""

import glob
import os
import re
import shutil
import tempfile
import threading
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from shapely.errors import ShapelyError

DRIVERS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG", ".shp": "ESRI Shapefile"}
_OTHERS = ".dgn .dxf .fgb .gdb .geojsonl .geojsons .gml .gmt .gpx .kml .mif .sqlite"
READABLE = (*DRIVERS, *_OTHERS.split())
ARCHIVES = (".zip", ".kmz")
IMAGEJ = (
    "These are ImageJ's selections, which are not read. For an outline, open it in ImageJ, and "
    "choose File > Save As > XY Coordinates. For lines, tick Centroid under Set Measurements, "
    "measure them in the ROI Manager, and save the results. Read those with "
    'angle_unit="degrees", angle_from="image".'
)
_LARGE = 2**25
# A file must not make GDAL fetch anything. GDAL has switches only for some formats, so every other
# request gets a proxy of an unknown kind, and fails before it is sent.
_OFFLINE = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",  # the name before GDAL 3.10
    "GDAL_HTTP_PROXY": "offline://none",
    "GDAL_HTTPS_PROXY": "offline://none",
}
_EXEMPTIONS = ("no_proxy", "NO_PROXY")  # hosts that are listed there would bypass the proxy
_OFFLINE_LOCK = threading.Lock()  # these settings are shared by all threads
# GDAL follows these to other files or to the network, whatever the suffix.
_POINTERS = re.compile(
    rb"<OGR\w+DataSource|gdal_streamed_alg|WFS_Capabilities|<GDAL\w+|<VRTDataset"
)
_ADVICE = re.compile(
    r";? *(It might help|Set SHAPE_RESTORE_SHX).*|[^\s'`]*segnb-\w+[/\\]?", re.DOTALL
)


def load() -> ModuleType:
    """pyogrio, which is an extra."""
    try:
        import pyogrio.raw
        import pyproj  # noqa: F401
    except ImportError as error:
        raise ImportError('GIS files need the gis extra: pip install ".[gis]"') from error
    return pyogrio


def _offline(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call GDAL without access to any network, and then restore the user's settings."""
    pyogrio = load()
    with _OFFLINE_LOCK:
        before = {name: pyogrio.get_gdal_config_option(name) for name in _OFFLINE}
        # GDAL also reports a variable of the environment, which must not become a lasting option.
        pyogrio.set_gdal_config_options(dict.fromkeys(_OFFLINE))
        for name in _OFFLINE:
            if before[name] == pyogrio.get_gdal_config_option(name):
                before[name] = None
        exempt = {name: os.environ.pop(name) for name in _EXEMPTIONS if name in os.environ}
        pyogrio.set_gdal_config_options(_OFFLINE)
        try:
            return function(*arguments, **options)
        finally:
            pyogrio.set_gdal_config_options(before)
            os.environ.update(exempt)


def call(size: int, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call GDAL. It ignores Ctrl-C, so a large job goes to a process that joblib can kill."""
    if size < _LARGE:
        return _offline(function, *arguments, **options)
    from joblib import Parallel, delayed

    [result] = Parallel(2, backend="loky")([delayed(_offline)(function, *arguments, **options)])
    return result


@contextmanager
def errors_as(kind: type[Exception], preface: str) -> Iterator[None]:
    """Turn the errors of GDAL and GEOS into an ordinary kind."""
    errors = load().errors
    try:
        yield
    except (errors.DataSourceError, errors.DataLayerError, ShapelyError, UnicodeError) as error:
        raise kind(f"{preface}: {_ADVICE.sub('', str(error))}") from None


@contextmanager
def plain_folder() -> Iterator[Path]:
    """A temporary folder with a plain name. pyogrio reads ! ; ? and tabs in a path as syntax."""
    with tempfile.TemporaryDirectory(prefix="segnb-") as folder:
        if load().util.vsi_path(f"{folder}/x") != f"{folder}/x":
            raise ValueError(f"GDAL would misread the temporary folder {folder}. Set TMPDIR.")
        yield Path(folder)


def _link(source: Path, link: Path) -> None:
    try:
        link.symlink_to(source.absolute())
    except OSError:  # Windows seldom allows links
        copy = shutil.copytree if source.is_dir() else shutil.copy
        copy(source, link)
        if (log := Path(f"{source}-wal")).exists():  # a GeoPackage's latest edits
            shutil.copy(log, f"{link}-wal")


def _unpack(archive: Path, folder: Path) -> Path:
    """The shapefiles of an archive, wherever in it they lie, or else its one other dataset."""
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(folder / "all")  # it keeps every member inside that folder
    members = [path for path in (folder / "all").rglob("*") if "__MACOSX" not in path.parts]
    if any(path.suffix == ".roi" for path in members):
        raise ValueError(IMAGEJ)
    shapefiles = [path for path in members if path.suffix.lower() == ".shp"]
    sets = shapefiles or [path for path in members if path.suffix.lower() in READABLE]
    has_namesakes = len({path.name for path in sets}) < len(sets)
    if not sets or has_namesakes or (len(sets) > 1 and not shapefiles):
        names = [path.name for path in members[:20]]
        raise ValueError(f"Unpack the archive, and name one of {names}.")
    stems = {path.with_suffix("") for path in sets}
    for path in members:
        if path.suffix and path.with_suffix("") in stems:
            path.rename(folder / ((path.stem if shapefiles else "data") + path.suffix.lower()))
    return folder if shapefiles else folder / f"data{sets[0].suffix.lower()}"


@contextmanager
def plain_name(path: Path) -> Iterator[Path]:
    """Yield a stand-in for the file, in a folder that contains nothing else.

    GDAL names a lone layer after its file, so the stand-in keeps the stem where that is safe.
    """
    suffix = path.suffix.lower()
    with plain_folder() as folder:
        stand_in = folder / f"{path.stem}{suffix}"
        if not path.stem.isprintable() or load().util.vsi_path(stand_in) != str(stand_in):
            stand_in = folder / f"data{suffix}"
        if suffix in ARCHIVES:
            try:
                stand_in = _unpack(path, folder)
            except (zipfile.BadZipFile, RuntimeError) as error:
                raise ValueError(f"The archive cannot be unpacked: {error}") from None
        else:
            parts = {suffix: path}
            if suffix in (".shp", ".tab", ".mif", ".gml"):  # these have parts with other suffixes
                others = path.parent.glob(f"{glob.escape(path.stem)}.*")
                parts = {p.suffix.lower(): p for p in others if p.stem == path.stem} | parts
            for ending, part in parts.items():
                _link(part, stand_in.with_suffix(ending))
        files = folder.iterdir() if stand_in.is_dir() else [stand_in]
        for file in filter(Path.is_file, files):
            with file.open("rb") as opened:
                head = opened.read(2**16)
            if _POINTERS.search(head):
                raise ValueError("This file only points to other data. Name their file instead.")
        yield stand_in
