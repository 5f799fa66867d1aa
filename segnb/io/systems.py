"""Coordinate systems: reproject on request, and say when lengths and angles cannot be trusted."""

from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from ..notes import warn_user
from . import gdal

if TYPE_CHECKING:
    from pyproj import CRS

_DISTORTED = (
    "Degrees of longitude and latitude distort lengths and angles. Project the data to a plane: "
    "pass crs=, such as"
)
PROJECT_FIRST = f'{_DISTORTED} crs="EPSG:32633" for a UTM zone.'
_IF_PLANAR = "If the numbers are in fact planar, pass planar=True."
_EARTH = 6_378_137  # its radius in metres


def parse(crs: object) -> "CRS":
    gdal.load()
    import pyproj

    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError as error:
        raise ValueError(f'crs must be a coordinate system such as "EPSG:3067": {error}') from None


def could_be_degrees(points: Array) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def _look_like_degrees(points: Array, length: float, target: "CRS | None") -> bool:
    """A map in degrees lies away from the origin, or spans the globe. A local one seldom does."""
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
    globe = -180 <= low[0] < -90 and 90 < high[0] <= 180
    return bool((away.any() or globe) and (2 * points % 1).any())  # pixels are whole, or halves


def _source(label: object, points: Array) -> "CRS | None":
    """The system that a label names, if that places the points on the Earth."""
    try:
        system = None if label is None else parse(label)
    except ValueError:  # GDAL's list of systems may be newer than pyproj's
        if could_be_degrees(points):
            raise ValueError(
                f"{label} is unknown to pyproj. If it is planar, pass planar=True."
            ) from None
        return None
    if system is None:
        return None
    if system.is_geographic and not could_be_degrees(points):
        warn_user(
            "The data are labelled as longitude and latitude, but some are beyond their range, so "
            "they are taken as planar. If so, pass planar=True. If not, correct those points."
        )
        return None
    return system.to_2d() if system.is_geographic or system.is_projected else None


def _local_system(system: "CRS", points: Array) -> str:
    """A projection that suits these points: a UTM zone or, on another body, one centred there."""
    import pyproj

    radius = system.ellipsoid.semi_major_metre if system.ellipsoid else _EARTH
    on_earth = abs(radius / _EARTH - 1) < 0.01
    degrees = "EPSG:4326" if on_earth else f"+proj=longlat +R={radius:.0f}"
    transformer = pyproj.Transformer.from_crs(system, degrees, always_xy=True)
    longitude, latitude = transformer.transform(*np.median(points, axis=0))
    if on_earth and abs(latitude) < 84:
        zone = int((longitude + 180) % 360 // 6) + 1
        return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"
    shape = "+ellps=WGS84" if on_earth else f"+R={radius:.0f}"
    return f"+proj=aeqd +lat_0={latitude:.0f} +lon_0={longitude:.0f} {shape}"


def _warn_if_distorted(system: "CRS", points: Array, is_named: bool) -> None:
    """Judge by Tissot's ellipse at the extreme points. The data may have named no system."""
    import pyproj

    x, y = points[np.append(points.argmin(axis=0), points.argmax(axis=0))].T
    try:
        projection = pyproj.Proj(system)
        factors = projection.get_factors(*projection(x, y, inverse=True))
    except pyproj.exceptions.ProjError:  # PROJ cannot invert every projection
        return
    scales = np.append(factors.tissot_semimajor, factors.tissot_semiminor)
    worst = np.abs(scales - 1).max()
    if 0.01 < worst < np.inf:
        local = f'crs="{_local_system(system, points)}"'
        cure = f"Pass a local one, such as {local}."
        if not is_named:
            cure = (
                "The data name no system, so another crs= would only relabel them. Convert the "
                f"segments x that you have read, with as_segments(x.to_geoframe(), {local})."
            )
        warn_user(
            f"The projection {system.name!r} distorts lengths here by up to {worst:.0%}, and may "
            f"distort angles. {cure}"
        )


def to_plane(
    points: Array,
    label: object,
    crs: object,
    planar: bool,
    trusted: bool = False,
    length: float = 0,
) -> tuple[Array, "CRS | None"]:
    """The points in the system ``crs``, or else in their own, and that system if it is known.

    A ``trusted`` file is one that `write_segments` wrote, which needs no warning. ``length`` is
    that of a typical trace, which is few degrees and many pixels.
    """
    target = None if crs is None else parse(crs).to_2d()
    if target is not None and not target.is_projected:
        raise ValueError(f"crs={crs!r} is not a projected system. {PROJECT_FIRST}")
    if planar or not len(points) or not np.isfinite(points).all():
        return points, target
    source = _source(label, points)
    degrees = label is None and not trusted and _look_like_degrees(points, length, target)
    if target is None:
        if source is not None and source.is_geographic:
            cure = f'{_DISTORTED} crs="{_local_system(source, points)}".'
            raise ValueError(f"The coordinate system is geographic. {cure} {_IF_PLANAR}")
        if degrees:
            cures = f"{PROJECT_FIRST} {_IF_PLANAR}"
            warn_user(f"The coordinates look like longitude and latitude. {cures}")
    elif source is None and not degrees:
        cure = " If they are longitude and latitude, label them first: x.to_geoframe(4326)."
        message = "The data name no coordinate system, so they are taken to be in crs= already."
        warn_user(message + (cure if could_be_degrees(points) else ""))
    else:
        if source is None:
            warn_user("No system is named, so x and y are taken as WGS 84 longitude and latitude.")
        points = reproject(points, source or "EPSG:4326", target)
    system = target or source
    if system is not None and (target is not None or not trusted):
        _warn_if_distorted(system, points, is_named=source is not None or degrees)
    return points, system


def reproject(points: Array, source: object, target: "CRS") -> Array:
    import pyproj

    try:
        moved = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(*points.T)
    except pyproj.exceptions.ProjError as error:
        cure = f'Try crs="{_local_system(parse(source), points)}".'
        raise ValueError(f"The data cannot be brought into that crs ({error}). {cure}") from None
    if not np.isfinite(moved).all():
        raise ValueError(f"Some points lie where crs={target.name!r} is not defined.")
    return np.column_stack(moved)
