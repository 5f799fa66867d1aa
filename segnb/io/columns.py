"""What the columns of a table mean."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..checks import Array, whole
from ..geometry.segments import segments_from_centres
from .cells import Cell, cell_at, is_number
from .options import Options
from .polylines import Polylines

ENDS = ("x0", "y0", "x1", "y1")
CENTRES = ("x", "y", "length", "angle")
VERTICES = ("x", "y")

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
_COLUMN_CURES = (
    "Name the end points with columns=[x0, y0, x1, y1]. For a vertex a row, pass "
    'columns={"x": …, "y": …} and trace=. Or pass columns={"x": …, "y": …, "length": …, '
    '"angle": …}, where x and y must be the centre: for a box, its corner plus half its size.'
)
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


def _find(header: Sequence[object], wanted: str | int) -> int | None:
    """The position of a column that is given by its name, in any case, or by its position."""
    if not isinstance(wanted, str):
        return whole("A position", wanted, 0)
    names = [str(name).strip().casefold() for name in header]
    key = wanted.strip().casefold()
    return names.index(key) if key in names else None


def trace_column(header: Sequence[object], trace: str | int) -> int:
    position = _find(header, trace)
    if position is None or position >= len(header):
        raise ValueError(
            f"trace={trace!r} is none of the columns {list(header)[:20]}. If these are only "
            "numbers, the table has no header that names its coordinates, such as x and y."
        )
    return position


def is_row_of_units(cells: Sequence[Cell]) -> bool:
    """Whether the row has no number, and some cell of it is a unit, such as "m" or "(deg)"."""
    words = {" ".join(_words(cell)) for cell in cells}
    return not any(map(is_number, cells)) and bool(words & {*_UNITS, *_LENGTH_UNITS})


class Layout(NamedTuple):
    """Which columns hold a segment (four) or a vertex (two), and how to read them."""

    positions: Sequence[int]
    radians: float | None = None  # in one unit of the angle; None if there is no angle
    angle_from: str = "east"
    heights: Sequence[int] = ()  # a column of z for each point, if there are such
    geographic: bool = False

    def polylines(self, values: Array, sources: Array, unit: str) -> Polylines:
        """From a row of values, with the heights last, for each source."""
        values, heights = np.split(values, [len(self.positions)], axis=1)
        if self.radians is not None:
            angle = values[:, 3] * self.radians
            if (largest := np.abs(angle).max(initial=0)) > 20:
                raise ValueError(
                    f"An angle is {largest:.4g} radians, which is several turns. If the angles are "
                    'in degrees, pass angle_unit="degrees".'
                )
            if self.angle_from == "north":
                angle = np.pi / 2 - angle
            elif self.angle_from == "image":  # y grows downward, so the angle turns the other way
                angle = -angle
            lengths = values[:, 2].copy()
            values = segments_from_centres(values[:, :2].copy(), lengths, angle).endpoints
        vertices = values.reshape(-1, 2)
        if self.heights:
            vertices = np.column_stack([vertices, heights.ravel()])
        counts = np.full(len(values), len(self.positions) // 2)
        crs = "EPSG:4326" if self.geographic else None
        is_image = self.angle_from == "image"
        return Polylines(vertices, counts, sources, unit, crs, y_downward=is_image)


def as_points(header: Sequence[object]) -> Layout:
    """Two columns with unknown names are x and y, unless the first name clearly stands for y."""
    is_swapped = re.match("y|row|north|lat|axis0", _key(cell_at(header, 0)))
    return Layout((1, 0) if is_swapped and len(header) == 2 else (0, 1))


def _chosen(given: Any) -> tuple[tuple[str, ...], list[str | int]]:
    """The roles that ``columns`` names, and the name or position given for each."""
    if isinstance(given, list | tuple) and len(given) in (2, 4):
        return ENDS if len(given) == 4 else VERTICES, list(given)
    for roles in (ENDS, CENTRES, VERTICES):
        if isinstance(given, Mapping) and set(given) == set(roles):
            return roles, [given[role] for role in roles]
    raise ValueError(f'columns={given!r} is not "nodes" or "pairs". {_COLUMN_CURES}')


def by_position(options: Options) -> bool:
    if options.columns in (None, "nodes", "pairs"):
        return False
    _, columns = _chosen(options.columns)
    return not any(isinstance(column, str) for column in columns)


def layout_of(
    header: Sequence[object], options: Options, units: Sequence[Cell] = ()
) -> Layout | None:
    """The layout that this row of names announces, or None if it is not such a row."""
    found = _look_up(header, options.columns)
    if found is None:
        return None
    roles, positions = found
    if len(set(positions)) < len(roles):
        raise ValueError("columns must not name a column twice.")
    names = [str(cell_at(header, k)) for k in positions]
    if units:
        names = [f"{cell_at(header, k)} ({cell_at(units, k)})" for k in positions]
    measured = names[:3] if roles == CENTRES else names
    words = {word for name in measured for word in _words(name)[1:]}
    degrees = "degrees" in map(_UNITS.get, words) or any(map(_is_geographic, measured))
    if len({_LENGTH_UNITS[word] for word in words & set(_LENGTH_UNITS)}) > 1:
        raise ValueError(f"The columns {names} are in different units. Convert them to one.")
    if roles != CENTRES:
        refuse_angles(options)
        return Layout(positions, heights=_heights(header, names[1::2]), geographic=degrees)
    if degrees and not options.planar:
        raise ValueError(
            f"The columns {names} give the centres as longitude and latitude. Convert them to the "
            "unit of the lengths. If the numbers are in fact planar, pass planar=True."
        )
    return _with_angle(positions, names[3], options)


def refuse_angles(options: Options) -> None:
    """The table is about to be read as end points, which would ignore a stated angle."""
    if options.angle_unit or options.angle_from:
        raise ValueError(
            "An angle was described, but the table would be read as end points. Say where it is "
            'with columns={"x": …, "y": …, "length": …, "angle": …}.'
        )


def _look_up(header: Sequence[object], columns: Any) -> tuple[tuple[str, ...], list[int]] | None:
    """The roles of the columns that were asked for or recognised, and their positions."""
    if columns in (None, "pairs"):
        return _recognise(header)
    if columns == "nodes":
        return None
    roles, wanted = _chosen(columns)
    found = [k for name in wanted if (k := _find(header, name)) is not None]
    return (roles, found) if len(found) == len(roles) else None


def _recognise(header: Sequence[object]) -> tuple[tuple[str, ...], list[int]] | None:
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
            raise ValueError(f"Several of the columns {list(header)} fit. Choose with columns=.")
        if {"x3", "y3"} <= set(keys):
            raise ValueError('The header names more than two points. Pass columns="nodes".')
        return roles, [columns[0] for columns in matches[0]]
    return None


def _with_angle(positions: list[int], name: str, options: Options) -> Layout:
    unit = options.angle_unit or next((_UNITS[w] for w in _words(name) if w in _UNITS), None)
    origin = options.angle_from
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
    return Layout(positions, np.pi / 180 if unit == "degrees" else 1.0, str(origin))


def not_found(header: Sequence[object], options: Options) -> ValueError:
    wanted = "known ones" if options.columns is None else f"ones asked for, {options.columns}"
    return ValueError(f"The column names {list(header)[:20]} are not the {wanted}. {_COLUMN_CURES}")
