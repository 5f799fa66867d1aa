"""A pattern of segments."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..checks import Array, finite_array, instance
from ..compiled.placing import fill_ends
from ..notes import warn_if_degrees
from ..potentials import Crossing, Potential, check_potential
from ..progress import interruptible
from . import neighbours

if TYPE_CHECKING:
    import geopandas
    import pandas as pd
    from pyproj import CRS


class Region(ABC):
    """What a pattern asks of a window."""

    crs: "CRS | None" = None

    @abstractmethod
    def contains(self, points: ArrayLike) -> Array:
        """Which of the (n, 2) points lie in the window."""

    def covers(self, x: "Segments") -> Array:
        """Which segments lie wholly in the window."""
        return self.contains(x.endpoints[:, :2]) & self.contains(x.endpoints[:, 2:])

    @abstractmethod
    def cut(self, x: "Segments") -> tuple[Array, Array]:
        """The ends of the parts of x that lie in the window, and the row that each comes from."""


def check_window(window: Region, x: "Segments | None" = None) -> None:
    instance("window", window, Region, "a Rectangle, a Disc or a result of segnb.read_window")
    if x is not None:
        _compare(x.crs, window.crs, "The pattern and the window")


def is_same(one: "CRS | None", other: "CRS | None") -> bool:
    """Whether coordinates in two systems line up. An unknown system is taken to be the other."""
    return one is None or other is None or one.equals(other, ignore_axis_order=True)


def _compare(one: Any, other: Any, both: str) -> None:
    if not is_same(one, other):
        raise ValueError(
            f"{both} are in different coordinate systems, {one.name!r} and {other.name!r}, so "
            f'they do not line up. Read the second with crs="{one.to_string()}".'
        )


def axial(angles: Array) -> Array:
    """Reduce angles to [0, π)."""
    reduced = np.mod(angles, np.pi)
    return np.where(reduced < np.pi, reduced, 0.0)


def lengths_of(ends: Array) -> Array:
    """The length of the segment in each row x0, y0, x1, y1."""
    x0, y0, x1, y1 = ends.T
    return np.hypot(x1 - x0, y1 - y0)


def segments_from_centres(centres: Array, lengths: Array, directions: Array) -> "Segments":
    """`Segments.from_centres` for arrays that need no checking."""
    ends = np.empty((len(centres), 4))
    fill_ends(np.ascontiguousarray(centres), lengths, directions, ends)
    return segments_from_ends(ends)


def segments_from_ends(ends: Array, crs: "CRS | None" = None) -> "Segments":
    """`Segments.from_endpoints` for an array that needs no checking and no copy."""
    x = Segments.__new__(Segments)
    x.__dict__.update(_ends=_read_only(ends), crs=crs)
    return x


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


class Segments:
    """An immutable pattern x of closed segments u = (centre y, length r, direction φ).

    Directions are radians in [0, π), anticlockwise from the x axis. The end points are what is
    stored, and the rest is derived from them. Index it like an array; ``+`` joins two patterns.

    >>> x = Segments.from_endpoints([[0, 0, 2, 2], [0, 2, 2, 0], [2, 2, 3, 2]])
    >>> x.crossings(), x.crossings(touching=False)
    (2, 1)
    """

    _ends: Array
    crs: "CRS | None" = None  # the coordinate system, if a reader found one

    def __init__(self, endpoints: ArrayLike):
        ends = finite_array("endpoints", endpoints)
        if ends.shape == (0,):
            ends = ends.reshape(0, 4)
        if ends.ndim != 2 or ends.shape[1] != 4:
            raise ValueError(f"endpoints must have rows x0, y0, x1, y1, not shape {ends.shape}.")
        points = (ends[:, 0] == ends[:, 2]) & (ends[:, 1] == ends[:, 3])
        if points.any():
            raise ValueError(
                f"Row {points.argmax()} has zero length, and so no direction ({points.sum()} such "
                "rows). Drop them, or use as_segments, which drops and counts them."
            )
        self.__dict__["_ends"] = _read_only(ends)

    @classmethod
    def from_endpoints(cls, array: ArrayLike) -> "Segments":
        """Build a pattern from an (n, 4) array of rows x0, y0, x1, y1."""
        return cls(array)

    @classmethod
    def from_centres(
        cls, centres: ArrayLike, lengths: ArrayLike, directions: ArrayLike
    ) -> "Segments":
        """Build a pattern from (n, 2) centres; one length or direction may stand for all."""
        y = finite_array("centres", centres)
        r = finite_array("lengths", lengths)
        phi = finite_array("directions", directions)
        if y.ndim != 2 or y.shape[1] != 2 or {r.shape, phi.shape} - {(), (1,), (len(y),)}:
            raise ValueError(
                "centres must have shape (n, 2), and lengths and directions one value or n; "
                f"the shapes are {y.shape}, {r.shape} and {phi.shape}."
            )
        warn_if_degrees("directions", phi)
        if (r <= 0).any():
            raise ValueError(f"lengths must be positive, but row {np.argmax(r <= 0)} is not.")
        return cls(segments_from_centres(y, np.full(len(y), r), np.full(len(y), phi))._ends)

    @property
    def endpoints(self) -> Array:
        """The (n, 4) array of x0, y0, x1, y1."""
        return self._ends

    @cached_property
    def centres(self) -> Array:
        """The (n, 2) array of midpoints y."""
        return _read_only((self._ends[:, :2] + self._ends[:, 2:]) / 2)

    @cached_property
    def lengths(self) -> Array:
        """The lengths r."""
        return _read_only(lengths_of(self._ends))

    @cached_property
    def directions(self) -> Array:
        """The directions φ, in [0, π)."""
        x0, y0, x1, y1 = self._ends.T
        return _read_only(axial(np.arctan2(y1 - y0, x1 - x0)))

    def crossings(self, touching: bool = True) -> int:
        """Count the pairs that share a point or, with ``touching=False``, properly cross."""
        return int(neighbours.energies(self._ends, Crossing(touching)).sum()) // 2

    def pairs(self, potential: Potential = Crossing()) -> Array:
        """The rows (i, j), i < j, of the pairs that interact, in order (20 million at most)."""
        check_potential(potential)
        i, j = neighbours.pairs(self._ends, potential).rows.T
        codes = interruptible(np.sort, np.minimum(i, j) * len(self) + np.maximum(i, j))
        return np.column_stack(np.divmod(codes, len(self)))

    def hits(self, u: "Segments | None" = None, potential: Potential = Crossing()) -> Array:
        """For each segment of u, the sum of Φ(u, v) over the other segments v of this pattern.

        By default this is the paper's N_x(u), and u runs through the pattern itself.
        """
        check_potential(potential)
        if u is None:
            return neighbours.energies(self._ends, potential)
        instance("u", u, Segments, "Segments")
        _compare(self.crs, u.crs, "The two patterns")
        return neighbours.Field(self._ends, potential, like=u._ends).energy(u._ends)

    def centred_in(self, window: Region) -> "Segments":
        """Keep the segments whose centres lie in the window."""
        check_window(window, self)
        return self[window.contains(self.centres)]

    def inside(self, window: Region) -> "Segments":
        """Keep the segments that lie wholly in the window."""
        check_window(window, self)
        return self[window.covers(self)]

    def clip(self, window: Region) -> "Segments":
        """The parts that a map of the window shows, in order. A segment may leave several.

        >>> from segnb import Rectangle
        >>> Segments([[-1, 1, 1, 1], [5, 5, 6, 6]]).clip(Rectangle(0, 0, 2, 2)).endpoints.tolist()
        [[0.0, 1.0, 1.0, 1.0]]
        """
        check_window(window, self)
        ends, _ = visible_parts(self, window)
        return segments_from_ends(ends, self.crs)

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame with the columns x0, y0, x1, y1."""
        import pandas as pd

        return pd.DataFrame(self._ends, columns=["x0", "y0", "x1", "y1"], copy=True)

    def to_shapely(self) -> Array:
        """An array of Shapely LineStrings."""

        return shapely.linestrings(self._ends.reshape(-1, 2, 2))

    def to_geoframe(self, crs: object = None) -> "geopandas.GeoDataFrame":
        """A GeoDataFrame of LineStrings; needs GeoPandas. ``crs`` is as in `write_segments`."""
        import geopandas

        frame = geopandas.GeoDataFrame(geometry=self.to_shapely(), crs=self.crs or crs)
        return frame if crs is None else frame.to_crs(crs)

    def __len__(self) -> int:
        return len(self._ends)

    def __iter__(self) -> Iterator["Segments"]:
        return (segments_from_ends(ends[None], self.crs) for ends in self._ends)

    def __getitem__(self, rows: int | slice | list[int] | Array) -> "Segments":
        ends = self._ends[np.atleast_1d(np.arange(len(self))[rows])]
        return segments_from_ends(ends, self.crs)

    def __add__(self, other: "Segments") -> "Segments":
        if not isinstance(other, Segments):
            return NotImplemented
        _compare(self.crs, other.crs, "The two patterns")
        ends = np.concatenate([self._ends, other._ends])
        return segments_from_ends(ends, self.crs or other.crs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Segments) and np.array_equal(self._ends, other._ends)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Segments is immutable. Build a new pattern instead.")

    def __reduce__(self) -> tuple[object, ...]:
        return segments_from_ends, (self._ends, self.crs)

    def __repr__(self) -> str:
        if not len(self):
            return "<no segments>"
        low = f"{self.lengths.min():.4g}"
        high = f"{self.lengths.max():.4g}"
        lengths = f"length {low}" if low == high else f"lengths {low} to {high}"
        return f"<{len(self)} {'segment' if len(self) == 1 else 'segments'} of {lengths}>"


def visible_parts(x: Segments, window: Region) -> tuple[Array, Array]:
    """The ends of `Segments.clip`, and the row of x that each part comes from."""
    whole = window.covers(x)
    parts, rows = window.cut(x[~whole])
    sources = np.append(np.flatnonzero(whole), np.flatnonzero(~whole)[rows])
    order = np.argsort(sources, kind="stable")
    return np.concatenate([x.endpoints[whole], parts])[order], sources[order]


def equal_lengths(x: Segments) -> bool:
    """Whether the lengths agree to within the rounding of coordinates in a file."""
    return bool(np.ptp(x.lengths) <= 1e-3 * x.lengths.max())
