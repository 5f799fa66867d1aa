"""Coordinate systems: bring a map into a plane in which its lengths and angles are true."""

import re
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Array
from ..geometry.segments import is_same, lengths_of
from ..notes import Note
from . import gdal
from .options import Options
from .polylines import Polylines

if TYPE_CHECKING:
    from pyproj import CRS

DEGREES_BY_DEFAULT = "the system of a GeoJSON file that names none"
_WGS_84 = "EPSG:4326"
_WHICH = (
    f'If x is the longitude and y the latitude, pass crs="{_WGS_84}", and the map will be '
    "converted to metres. If the numbers are in fact planar, pass planar=True."
)
_EARTH = 6_378_137  # its radius in metres
_HARMLESS = 0.01  # the share by which a projection may distort a length


def parse(crs: object) -> "CRS":
    gdal.load()
    import pyproj

    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError as error:
        raise ValueError(f'crs must be a coordinate system such as "EPSG:3067": {error}') from None


def could_be_degrees(points: Array) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def _look_like_degrees(lines: Polylines, target: "CRS | None") -> bool:
    """A map in degrees lies away from the origin, or spans the globe. A local one seldom does."""
    points = lines.vertices[:, :2]
    length = np.median(lengths_of(lines.chords()))
    low, high = points.min(axis=0), points.max(axis=0)
    spans = high - low
    east, north = points.mean(axis=0)
    if not (could_be_degrees(points) or could_be_degrees(points[:, ::-1])):
        return False
    if spans.max() < min(3, max(abs(east), abs(north)) / 10, abs(east), abs(north)):
        return True
    west, south, far, top = getattr(target and target.area_of_use, "bounds", (-360, -360, 360, 360))
    if west < far and not (west - 3 < east < far + 3 and south - 3 < north < top + 3):
        return False  # nobody would project that part of the Earth like this
    away = (length < 3) & (np.maximum(low, -high) > np.maximum(5, spans / 2)) & (high <= 180)
    globe = -180 <= low[0] < -160 and 160 < high[0] <= 180 and spans[1] > 90
    return bool((away.any() or globe) and (2 * points % 1).any())  # pixels are whole, or halves


def _with_stated_system(lines: Polylines) -> Polylines:
    """Parse the system that the data state. Drop it if it does not place them on the Earth."""
    is_default = lines.crs is DEGREES_BY_DEFAULT
    is_beyond = (np.abs(lines.vertices[:, :2]) > (360, 90)).any(axis=1)
    if lines.crs is None or (is_default and is_beyond.mean() > 0.05):
        return lines._replace(crs=None)
    try:
        system = parse(_WGS_84 if is_default else lines.crs).to_2d()
    except ValueError:  # GDAL's list of systems may be newer than pyproj's
        if is_beyond.any():
            return lines._replace(crs=None)
        raise ValueError(f"The system {lines.crs} is unknown to pyproj. {_WHICH}") from None
    if system.is_geographic and is_beyond.mean() > 0.5:
        fact = "The data are labelled as longitude and latitude, but cannot be, so they are planar."
        return lines._replace(crs=None).noting(Note(fact))
    return lines._replace(crs=system if system.is_geographic or system.is_projected else None)


def to_plane(lines: Polylines, options: Options, as_stored: bool = False) -> Polylines:
    """The lines in the system that was asked for, or else in one that suits them.

    With ``as_stored``, the coordinates stay as they are, unless they are stated to be degrees.
    """
    wanted = None if options.crs is None else parse(options.crs).to_2d()
    if options.planar:
        return lines._replace(crs=wanted)
    is_default = lines.crs is DEGREES_BY_DEFAULT
    lines = _with_stated_system(lines)
    if wanted is not None and wanted.is_geographic:  # this says what the data are
        if lines.crs is not None and lines.crs.is_projected:
            raise ValueError(f"crs={options.crs!r} is not a projected system. Leave it out.")
        return _converted(lines._replace(crs=wanted), None)
    if lines.crs is not None:
        if is_default and wanted is None:
            raise ValueError(f"A GeoJSON file that names no system may be geographic. {_WHICH}")
        is_kept = as_stored and wanted is None and lines.crs.is_projected
        return lines if is_kept else _converted(lines, wanted)
    # A pattern, or a layer that we wrote, is known to be planar. A table may only look like ours.
    is_planar = options.pixel_size or (lines.is_stored and lines.unit != "line")
    are_degrees = not is_planar and _look_like_degrees(lines, wanted)
    if wanted is None:
        if not are_degrees:
            return lines
        fact = "The coordinates look like longitude and latitude."
        return (
            lines.noting(Note(fact, "reading", _WHICH))
            if as_stored
            else lines.refusing(fact, _WHICH)
        )
    if are_degrees:
        fact = "No system is named, so x and y are taken as WGS 84 longitude and latitude."
        return _converted(lines._replace(crs=parse(_WGS_84)).noting(Note(fact)), wanted)
    fact = "The data name no coordinate system, so they are taken to be in crs= already."
    cure = _WHICH if could_be_degrees(lines.vertices[:, :2]) else ""
    return _converted(lines._replace(crs=wanted).noting(Note(fact, "reading", cure)), None)


def _converted(lines: Polylines, wanted: "CRS | None") -> Polylines:
    """The lines in the wanted system. Without one, they stay in their own if that suits them."""
    source = lines.crs
    points, heights = np.split(lines.vertices, [2], axis=1)
    if source.is_geographic:
        for k in lines.owners()[(np.abs(points) > (360, 90)).any(axis=1)]:
            raise ValueError(
                f"{lines.unit.title()} {lines.sources[k]} has a point that is no longitude and "
                "latitude. Correct it. If the latitude comes first, put the columns in the other "
                "order with columns=. If the numbers are in fact planar, pass planar=True."
            )
    target = wanted or _suitable(source, points)
    if target is source:
        return lines
    if not is_same(source, target):
        points = reproject(points, source, target)
        lines = lines._replace(vertices=np.hstack([points, heights]), crs=target, original=source)
    if wanted is None:
        fact = (
            f"The system {source.name!r} would distort the lengths or the directions of this map, "
            f"so the map was converted to {target.to_string()!r}."
        )
        lines = lines.noting(Note(fact, "remark"))
    if _HARMLESS < (worst := _distortion(target, points)) < np.inf:
        cure = "The map is too large for any projection, so analyse its parts separately."
        if wanted is not None:
            cure = f'Pass crs="{_suitable(target, points).to_string()}".'
        fact = f"The projection distorts lengths on this map by up to {worst:.0%}."
        lines = lines.noting(Note(fact, "reading", cure))
    return lines


def _distortion(system: Any, points: Array) -> float:
    """The largest error of a step of one metre, from the extreme points and in four directions."""
    import pyproj

    x, y = points[np.append(points.argmin(axis=0), points.argmax(axis=0))].repeat(4, axis=0).T
    steps = np.exp(np.arange(16) * np.pi / 4 * 1j) / system.axis_info[0].unit_conversion_factor
    try:
        inverse = partial(pyproj.Proj(system), inverse=True)
        _, _, metres = system.get_geod().inv(
            *inverse(x, y), *inverse(x + steps.real, y + steps.imag)
        )
    except pyproj.exceptions.ProjError:  # PROJ cannot invert every projection
        return np.inf
    return float(np.abs(1 / metres - 1).max()) if np.all(metres > 0) else np.inf


def _suitable(system: Any, points: Array) -> "CRS":
    """This system if it is harmless. Or else a UTM zone, or a projection centred on the points."""
    import pyproj

    if system.is_projected and not _HARMLESS < _distortion(system, points) < np.inf:
        # Axes that point south and west would mirror the map. Without them it is upright.
        with suppress(pyproj.exceptions.ProjError):
            upright, is_mirrored = re.subn(r"\+axis=(sw|wn|es)u", "", pyproj.Proj(system).srs)
            if is_mirrored:
                return parse(upright)
        return system
    radius = system.ellipsoid.semi_major_metre
    on_earth = abs(radius / _EARTH - 1) < 0.01
    body = "+datum=WGS84" if on_earth else f"+R={radius:.0f}"
    degrees = reproject(points[:: len(points) // 1000 + 1], system, parse(f"+proj=longlat {body}"))
    longitude, latitude = np.median(degrees, axis=0)
    turns = (degrees[:, 0] - longitude + 180) % 360 - 180
    # Up to 8° from its central meridian, a UTM zone distorts lengths by less than 1%.
    if on_earth and abs(latitude) < 84 and np.abs(turns).max() < 5:
        zone = int((longitude + 180) % 360 // 6) + 1
        return parse((32600 if latitude >= 0 else 32700) + zone)
    return parse(f"+proj=laea +lat_0={latitude:.1f} +lon_0={longitude:.1f} {body}")


def reproject(points: Array, source: "CRS", target: "CRS") -> Array:
    import pyproj

    try:
        moved = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*points.T)
    except pyproj.exceptions.ProjError as error:
        raise ValueError(f"The data cannot be brought into that crs ({error}).") from None
    if not np.isfinite(moved).all():
        raise ValueError(f"Some points lie where crs={target.name!r} is not defined.")
    return np.column_stack(moved)
