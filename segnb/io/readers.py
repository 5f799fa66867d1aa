"""The public readers. They all take the same forms and options, and turn notes into warnings."""

from typing import Any

from ..geometry.segments import Segments, is_same, segments_from_ends
from ..geometry.windows import Window
from ..networks.network import Network
from ..notes import warn_user
from .boundaries import boundaries_of, in_micrometres, window_of
from .chords import segments_of, signs_of_misfit
from .cleaning import joined
from .maps import map_of, read_lines, read_map
from .options import Options, options_of


def read_segments(path: Any, **options: Any) -> Segments:
    """Read a map, and return one segment for each of its traces.

    ``path`` is a table (CSV, TSV, xlsx), a FracPaQ or FilamentSensor file, or a GIS layer. It may
    also be data in memory: Shapely lines, WKT, a (Geo)DataFrame, or an array of ends. A list of
    files or tables is read as one map. Section B.7 describes the formats.

    All the readers and both reports take the following options. Nothing ambiguous is guessed: the
    error then names one of them.

    - ``columns``: names or positions for x0, y0, x1, y1; a dict for "x", "y", "length" and
      "angle", or for "x" and "y" of vertices; "nodes" for one polyline a row; or "pairs" if each
      two rows are the ends of a segment.
    - ``angle_unit``: "degrees" or "radians". ``angle_from``: "east" for a mathematical angle,
      "north" for a compass azimuth, "image" for one seen on a screen whose y grows downward.
    - ``trace``: the column that groups rows, be they pieces or vertices, into traces.
    - ``polylines``: "chord" takes a polyline as one trace, and "pieces" takes each piece as one.
    - ``layer``: a GIS layer or a worksheet, or a list of them. ``boundary_layer``: that of the
      boundary. ``decimal``: "." or ",". ``encoding``: of a text file.
    - ``crs``: a projected system to bring the data into, such as "EPSG:3067". For data that name
      no system, "EPSG:4326" says that they are longitude and latitude.
    - ``planar``: take x and y as they are, whatever system the file names and whatever z is.
    - ``y_downward``: whether y grows downward, as in an image. Only a report needs this.
    - ``pixel_size``: the side of a pixel in micrometres. The map and its boundary are given in
      pixels, and are scaled. All the results and all the other options are in micrometres.
    - ``join``: join the lines that continue each other, if no column groups them. Two lines are
      joined if their ends lie within ``snap``, and they turn by less than 60° there.
    - ``snap``: an end this near to another trace lies on it. "auto" lets the map give the distance.
      If the two segments meet, the end is pulled back to just short of the meeting.
    - ``clipped``: see `read_network`.

    Duplicates, closed lines and lines of zero length are dropped, with a warning. No end is moved
    unless you pass ``join`` or ``snap``, and a pattern from `write_segments` is returned exactly.
    """
    chosen = options_of(options)
    if isinstance(path, Segments) and (chosen == Options() or not len(path)):
        return path
    drawn = read_lines(path, None, chosen, as_stored=True)
    snap: Any = map_of(drawn, chosen).network.snap if chosen.snap == "auto" else chosen.snap
    lines = joined(drawn.lines, snap or 0) if chosen.join else drawn.lines
    x, notes = segments_of(lines, snap)
    warn_user(*lines.notes, *notes, *signs_of_misfit(lines, chosen, snap))
    return x


def as_segments(data: Any, **options: Any) -> Segments:
    """The same as `read_segments`, under a name that suits data in memory.

    >>> import shapely
    >>> as_segments(shapely.LineString([(0, 0), (3, 0), (3, 4)]), polylines="pieces")
    <2 segments of lengths 3 to 4>
    """
    return read_segments(data, **options)


def read_network(path: Any, window: Any = None, **options: Any) -> Network:
    """Find the X, Y and I nodes and the clusters of a map's traces, clipped to the window.

    An end is cut if it is within ``snap`` of the boundary, a Y node if it is that near to another
    trace, and an I node otherwise. An X node is a point away from the ends where two traces
    meet. By this rule, a bend that only touches another trace is an X node too.

    ``path`` and the options are those of `read_segments`, and ``window`` is whatever `read_window`
    takes. If there is no window, an outline is drawn around the traces. The map decides three
    options that you leave out, as section B.8 describes.

    - ``snap``: the largest gap by which a junction misses its host.
    - ``join``: by default, the lines are joined if many junctions are at the tips of other lines.
    - ``clipped``: a number is the largest gap by which a cut end misses the boundary. ``False``
      says that the boundary cuts only the traces that cross it.

    Returns a `~segnb.networks.network.Network`.
    """
    found = read_map(path, window, options_of(options))
    warn_user(*found.lines.notes, *found.network.findings)
    return found.network


def as_network(data: Any, window: Any = None, **options: Any) -> Network:
    """The same as `read_network`, under a name that suits data in memory.

    >>> as_network([[1, 2, 3, 2], [2, 1, 2, 3], [1.5, 2, 1.5, 9]], (0, 0, 4, 4)).nodes
    Nodes(X=1, Y=1, I=4)
    """
    return read_network(data, window, **options)


def read_window(path: Any, **options: Any) -> Window:
    """Read a boundary, with the options of `read_segments`.

    ``path`` is a GIS layer of polygons or closed lines, or a table with one corner in each row. It
    may also be data in memory: such a table, a list of corners, Shapely polygons, WKT, a window, or
    (xmin, ymin, xmax, ymax). A list of files gives the union of their areas.

    >>> read_window([(0, 0), (4, 0), (0, 3)]).area
    6.0
    """
    chosen = options_of(options)
    window, notes = window_of(boundaries_of(path, chosen), chosen, None)
    warn_user(*notes)
    return in_micrometres(window, chosen.pixel_size)


def pattern_and_window(x: Any, window: Any) -> tuple[Segments, Window]:
    """The first two arguments of an estimator, from any form, in the system of the pattern."""
    if not isinstance(x, Segments):
        lines, window, _ = read_lines(x, window, Options())
        warn_user(*lines.notes)
        return segments_from_ends(lines.chords(), lines.crs), window
    window = window if isinstance(window, Window) else read_window(window)
    return x, window if is_same(x.crs, window.crs) else read_window(window, crs=x.crs)
