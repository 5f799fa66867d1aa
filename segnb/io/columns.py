"""What the columns of a table mean."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, distance, flag, one_of, whole
from ..geometry.segments import segments_from_centres
from ..notes import warn_if_degrees
from .polylines import Polylines
from .systems import PROJECT_FIRST

ENDS = ("x0", "y0", "x1", "y1")
CENTRES = ("x", "y", "length", "angle")
VERTICES = ("x", "y")
Columns = Mapping[str, str | int] | Sequence[str | int] | str | None

_END_WORDS = [("0", "1"), ("1", "2"), ("start", "end"), ("begin", "end"), ("from", "to")]
_MIDDLE_WORDS = ["", "c", "centre", "center", "mid", "centroid"]
_LENGTHS = ["length", "len", "r"]
_COMPASS = ["azimuth", "strike", "bearing", "trend"]
_MATHEMATICAL = ["phi", "theta"]
_ANGLES = [*_COMPASS, *_MATHEMATICAL, "angle", "direction", "orientation"]
_UNITS = {"deg": "degrees", "degree": "degrees", "degrees": "degrees", "°": "degrees"}
_UNITS |= {"rad": "radians", "radian": "radians", "radians": "radians"}
_LENGTH_SPELLINGS = {
    "m": "m metre metres meter meters",
    "km": "km kilometres kilometers",
    "cm": "cm",
    "mm": "mm",
    "um": "um µm μm micron microns micrometres micrometers",
    "nm": "nm",
    "ft": "ft feet",
    "px": "px pixel pixels",
}
_LENGTH_UNITS = {word: unit for unit, words in _LENGTH_SPELLINGS.items() for word in words.split()}
_GEOGRAPHIC = re.compile(
    r"(?:start|end|from|to)?(?:lon|long|lng|longitude|lat|latitude)(?:\d|start|end)?"
)
_Axes = tuple[list[str], list[str]]
_POINT_WORDS = ["", "point", "coord", "vertex", "node"]
_AXES = [
    (["x"], ["y"]),
    (["easting"], ["northing"]),
    (["lon", "long", "lng", "longitude"], ["lat", "latitude"]),
]


def _words(name: object) -> list[str]:
    return re.findall(r"[^\W_]+|°", str(name).lower())


def _key(name: object) -> str:
    """A name without its case, punctuation and unit: "Start X (m)" becomes "startx"."""
    words = _words(re.sub(r"[(\[].*", "", str(name)))
    return "".join(w for k, w in enumerate(words) if not k or w not in {*_UNITS, *_LENGTH_UNITS})


def _is_geographic(name: object) -> bool:
    return _GEOGRAPHIC.fullmatch(_key(name)) is not None


def _spellings(word: str, axes: _Axes) -> list[list[str]]:
    return [[name for axis in names for name in (axis + word, word + axis)] for names in axes]


def _forms(roles: tuple[str, ...], axes: _Axes) -> list[list[list[str]]]:
    """The ways to name these roles: for each way, the spellings of each role."""
    if roles == ENDS:
        return [_spellings(first, axes) + _spellings(last, axes) for first, last in _END_WORDS]
    if roles == CENTRES:
        return [[*_spellings(word, axes), _LENGTHS, _ANGLES] for word in _MIDDLE_WORDS]
    return [_spellings(word, axes) for word in _POINT_WORDS]


def _heights(header: Sequence[object], y_names: list[str]) -> tuple[int, ...]:
    """The columns of the heights that go with these columns of y, such as vertex_z for vertex_y."""
    keys = [_key(name) for name in header]
    for word in ("z", "vertexz", "elevation", "altitude"):
        wanted = [re.sub("y|northing|latitude|lat", word, _key(name)) for name in y_names]
        wanted = [word] if len(wanted) == 1 and word in keys else wanted
        if all(word in key and key in keys for key in wanted):
            return tuple(map(keys.index, wanted))
    return ()


def part_column(header: Sequence[object]) -> int | None:
    """The column that says on which part of a multi-line a vertex lies, as QGIS writes it."""
    names = ("vertexpart", "vertexpar")  # a shapefile shortens the names
    return next((k for k, name in enumerate(header) if _key(name) in names), None)


def find(header: Sequence[object], wanted: str | int) -> int | None:
    """The position of a column that is given by its name, in any case, or by its position."""
    if not isinstance(wanted, str):
        return whole("A position", wanted, 0)
    names = [str(name).strip().casefold() for name in header]
    key = wanted.strip().casefold()
    return names.index(key) if key in names else None


@dataclass(frozen=True)
class Layout:
    """Which columns hold a segment (four) or a vertex (two), and how to read them."""

    positions: tuple[int, ...]
    radians: float | None = None  # in one unit of the angle; None if there is no angle
    angle_from: str = "east"
    heights: tuple[int, ...] = ()  # a column of z for each point, if there are such
    geographic: bool = False

    def polylines(self, values: Array, sources: ArrayLike, unit: str) -> Polylines:
        """From a row of values, with the heights last, for each source."""
        values, heights = np.split(values, [len(self.positions)], axis=1)
        if self.radians is not None:
            angle = values[:, 3] * self.radians
            if self.angle_from == "north":
                angle = np.pi / 2 - angle
            elif self.angle_from == "image":  # y grows downward, so the angle turns the other way
                angle = -angle
            warn_if_degrees("The angle", angle)
            lengths = values[:, 2].copy()
            values = segments_from_centres(values[:, :2].copy(), lengths, angle).endpoints
        vertices = values.reshape(-1, 2)
        if self.heights:
            vertices = np.column_stack([vertices, heights.ravel()])
        counts = np.full(len(values), len(self.positions) // 2)
        crs = "EPSG:4326" if self.geographic else None
        is_image = self.angle_from == "image"
        return Polylines(vertices, counts, np.asarray(sources), unit, crs, y_downward=is_image)


@dataclass(frozen=True)
class ReaderOptions:
    """The options that all the readers share, and what they say about the columns of a table."""

    columns: Columns = None
    angle_unit: str | None = None
    angle_from: str | None = None
    polylines: str = "chord"
    planar: bool = False
    snap: float | None = None
    trace: str | int | None = None
    crs: object = None
    join: bool = False

    def __post_init__(self) -> None:
        one_of("angle_unit", self.angle_unit, None, "degrees", "radians")
        one_of("angle_from", self.angle_from, None, "east", "north", "image")
        one_of("polylines", self.polylines, "chord", "pieces")
        if self.snap is not None:
            distance("snap", self.snap)
        if flag("join", self.join) and self.polylines == "pieces":
            raise ValueError('polylines="pieces" would undo join=True. Pass only one of them.')
        if as_list := getattr(self.columns, "tolist", None):  # a pandas Index or an array
            object.__setattr__(self, "columns", as_list())
        if self.columns is not None and self.columns != "nodes":
            self.chosen()

    def chosen(self) -> tuple[tuple[str, ...], list[str | int]]:
        """The roles, and the name or position given for each."""
        given = self.columns
        if isinstance(given, list | tuple) and len(given) in (2, 4):
            return ENDS if len(given) == 4 else VERTICES, list(given)
        for roles in (ENDS, CENTRES, VERTICES):
            if isinstance(given, Mapping) and set(given) == set(roles):
                return roles, [given[role] for role in roles]
        raise ValueError(
            f'columns must be "nodes", a list of four columns for {ENDS}, or a dict with those '
            f"keys, the keys {CENTRES} or the keys {VERTICES}, not {given!r}."
        )

    def trace_column(self, header: Sequence[object], width: int) -> int | None:
        if self.trace is None:
            return None
        position = find(header, self.trace)
        if position is None and not header:
            raise ValueError(
                f"trace={self.trace!r} names a column, but the table has no header that names its "
                "coordinates, such as x and y. Add such a header, or pass columns=."
            )
        if position is None or position >= width:
            raise ValueError(f"trace={self.trace!r} is none of the columns {list(header)[:20]}.")
        return position

    def by_position(self) -> bool:
        if self.columns in (None, "nodes"):
            return False
        _, columns = self.chosen()
        return not any(isinstance(column, str) for column in columns)

    def layout(self, header: Sequence[object], vertices: bool = True) -> Layout | None:
        """The layout that this row of names announces, or None if it is not such a row."""
        found = self.recognise(header) if self.columns is None else self._look_up(header)
        if found is None or (found[0] == VERTICES and not vertices):
            return None
        roles, positions = found
        if len(set(positions)) < len(roles):
            raise ValueError("columns must not name a column twice.")
        names = [str(header[k]) if k < len(header) else "" for k in positions]
        measured = names[:3] if roles == CENTRES else names
        units = {word for name in measured for word in _words(name)[1:]}
        degrees = "degrees" in map(_UNITS.get, units) or any(map(_is_geographic, measured))
        if degrees and not self.planar and (self.crs is None or roles == CENTRES):
            raise ValueError(f"The columns {names} are geographic. {PROJECT_FIRST}")
        if len({_LENGTH_UNITS[word] for word in units & set(_LENGTH_UNITS)}) > 1:
            raise ValueError(f"The columns {names} are in different units. Convert them to one.")
        if roles == CENTRES:
            return self._with_angle(positions, names[3])
        self.refuse_angles()
        if roles == VERTICES and self.trace is None:
            raise ValueError(
                f"The columns {names} hold one point a row. Pass trace=, the column that says "
                f"which trace it belongs to: one of {list(header)[:20]}. If they are centres, pass "
                'columns={"x": …, "y": …, "length": …, "angle": …}.'
            )
        return Layout(tuple(positions), heights=_heights(header, names[1::2]), geographic=degrees)

    def refuse_angles(self) -> None:
        """The table is about to be read as end points, which would ignore a stated angle."""
        if self.angle_unit or self.angle_from:
            raise ValueError(
                "An angle was described, but the table would be read as end points. Say where it "
                'is with columns={"x": …, "y": …, "length": …, "angle": …}.'
            )

    def _look_up(self, header: Sequence[object]) -> tuple[tuple[str, ...], list[int]] | None:
        if self.columns == "nodes":
            return None
        roles, wanted = self.chosen()
        found = [k for name in wanted if (k := find(header, name)) is not None]
        return (roles, found) if len(found) == len(roles) else None

    def recognise(self, header: Sequence[object]) -> tuple[tuple[str, ...], list[int]] | None:
        keys = [_key(name) for name in header]
        # Each form is tried only if those before it are absent.
        # A table of vertices may also give the length of each trace, and the angle at each vertex.
        numbers_vertices = any(key.startswith(("vertexind", "vertexid")) for key in keys)
        whole_rows = [ENDS] if numbers_vertices else [ENDS, CENTRES]
        forms = [(roles, axes) for axes in _AXES for roles in whole_rows]
        for roles, axes in forms + [(VERTICES, axes) for axes in _AXES]:
            found = (
                [[k for k, key in enumerate(keys) if key in names] for names in spelt]
                for spelt in _forms(roles, axes)
            )
            matches = [columns for columns in found if all(columns)]
            if not matches:
                continue
            if len(matches) > 1 or any(len(columns) > 1 for columns in matches[0]):
                raise ValueError(
                    f"Several of the columns {list(header)} fit. Choose with columns=."
                )
            if {"x3", "y3"} <= set(keys):
                raise ValueError('The header names more than two points. Pass columns="nodes".')
            return roles, [columns[0] for columns in matches[0]]
        return None

    def _with_angle(self, positions: list[int], name: str) -> Layout:
        unit = self.angle_unit or next((_UNITS[w] for w in _words(name) if w in _UNITS), None)
        origin = self.angle_from
        if origin is None and _key(name) in _COMPASS:
            origin = "north"
        elif origin is None and _key(name) in _MATHEMATICAL:
            origin = "east"
        missing = []
        if unit is None:
            missing.append('its unit: pass angle_unit="degrees" or "radians"')
        if origin is None:
            missing.append(
                'where it starts: pass angle_from="east" for a mathematical angle (from the x axis '
                'towards the y axis), "north" for a compass azimuth, or "image" for an angle that '
                "turns anticlockwise on a screen whose y grows downward"
            )
        if missing:
            raise ValueError(f"The angle column {name!r} does not say {'; nor '.join(missing)}.")
        return Layout(tuple(positions), np.pi / 180 if unit == "degrees" else 1.0, str(origin))

    def not_found(self, header: Sequence[object]) -> ValueError:
        if self.columns is None and sum(map(_is_geographic, header)) > 1:
            return ValueError(f"The columns {list(header)} are geographic. {PROJECT_FIRST}")
        wanted = "known ones" if self.columns is None else f"those asked for, {self.columns}"
        return ValueError(
            f"The column names {list(header)[:20]} are not the {wanted}. Name the end points with "
            'columns=[x0, y0, x1, y1]. For a vertex a row, pass columns={"x": …, "y": …} and '
            'trace=. Or pass columns={"x": …, "y": …, "length": …, "angle": …}, where x and y must '
            "be the centre: for a box, its corner plus half its size."
        )
