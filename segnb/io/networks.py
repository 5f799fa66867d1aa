"""The readers of networks, which keep the traces as they are drawn."""

from dataclasses import fields, replace
from os import PathLike
from typing import Any

import numpy as np

from ..checks import Array, non_negative, warn_user
from ..geometry.outlines import outline, perimeter, without_slits
from ..geometry.segments import Segments, check_window, segments_from_ends
from ..geometry.windows import Window
from ..growth.findings import findings
from ..growth.network import Network, build
from ..growth.nodes import end_points
from ..growth.snap import better_snap
from .columns import ReaderOptions
from .files import in_file, in_memory, reading
from .polylines import Polylines, duplicates, pieces_of, without_points

Snap = float | str | None
FileName = str | PathLike[str]


def read_network(
    path: FileName | list[FileName],
    window: Window | None = None,
    *,
    snap: Snap = None,
    clipped: float | bool = True,
    **options: Any,
) -> Network:
    """Find the X, Y and I nodes and the clusters of a file's traces, clipped to the window.

    An end is cut if it is within ``snap`` of the boundary, a Y node if it is that near to another
    trace, and an I node otherwise. An X node is a point away from the ends where two traces
    meet. By this rule, a bend that only touches another trace is an X node too.

    - ``path``, and ``layer``: a list of files or of layers is read as one map.
    - ``window``: if there is none, an outline is drawn around the traces, with a warning.
    - ``snap``: the largest gap by which a junction misses its host. ``"auto"`` lets the map give
      it. By default it is the size of rounding.
    - ``clipped``: a number is a wider tolerance for the boundary. ``False`` says that the boundary
      cuts only the traces that cross it.

    The other options are those of `read_segments`. Duplicates are dropped, with a warning.
    Returns a `~segnb.growth.network.Network`.
    """
    layers = _as_list("layer", options.pop("layer", None))
    text_options = {name: options.pop(name, None) for name in ("decimal", "encoding")}
    chosen = _reader_options(options)
    sources = []
    for name in _as_list("path", path):
        for layer in layers:
            with reading(name) as file:
                lines = in_file(file, chosen, layer, **text_options)
                sources.append(_Traces(lines, chosen))
    return _network(sources, window, snap, clipped)


def as_network(
    data: Any,
    window: Window | None = None,
    *,
    snap: Snap = None,
    clipped: float | bool = True,
    **options: Any,
) -> Network:
    """Like `read_network`, for whatever `as_segments` takes.

    >>> from segnb import Rectangle
    >>> as_network([[1, 2, 3, 2], [2, 1, 2, 3], [1.5, 2, 1.5, 9]], Rectangle(0, 0, 4, 4)).nodes
    Nodes(X=1, Y=1, I=4)
    """
    chosen = _reader_options(options)
    return _network([_Traces(in_memory(data, chosen), chosen)], window, snap, clipped)


def _reader_options(options: dict[str, Any]) -> ReaderOptions:
    known = [field.name for field in fields(ReaderOptions)]
    if unknown := [name for name in options if name not in known]:
        known += ["clipped", "layer", "decimal", "encoding"]
        raise TypeError(
            f"There is no option {unknown[0]!r} here. The options are {', '.join(known)}. "
            "The last three are only for files."
        )
    return ReaderOptions(**options)


def _as_list(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list | tuple):
        return [value]
    if not value:
        raise ValueError(f"{name} is an empty list.")
    return list(value)


class _Traces:
    """The straight pieces of one file or layer, and for each piece the number of its trace."""

    def __init__(self, lines: Polylines, options: ReaderOptions):
        ends, owners = without_points(*pieces_of(lines), lines, whole=True)
        self.pieces = segments_from_ends(ends, lines.system)
        # No chord is taken here. The default keeps each polyline whole, as one trace.
        self.owners = owners if options.polylines == "chord" else np.arange(len(ends))
        self.grouping = lines.grouping


def _as_one_map(sources: list[_Traces]) -> tuple[Segments, Array]:
    """The pieces of all the sources and their traces, without the traces that repeat others."""
    pieces = sum((one.pieces for one in sources[1:]), start=sources[0].pieces)
    # Each source has numbered its own traces, so they are numbered again.
    begins_trace = np.concatenate([np.diff(one.owners, prepend=-1) != 0 for one in sources])
    owners = begins_trace.cumsum() - 1
    chords = end_points(pieces, owners).reshape(-1, 4)
    repeated = duplicates(chords, np.bincount(owners, pieces.lengths))
    if not len(repeated):
        return pieces, owners
    x, y = chords[repeated[0], :2]
    warn_user(
        f"Dropped {len(repeated)} trace(s) that are duplicates of others. The first begins at "
        f"({x:.10g}, {y:.10g})."
    )
    kept = ~np.isin(owners, repeated)
    return pieces[kept], owners[kept]


def _network(
    sources: list[_Traces], window: Window | None, snap: Snap, clipped: float | bool
) -> Network:
    automatic = isinstance(snap, str) and snap == "auto"
    if isinstance(snap, str) and not automatic:
        raise ValueError(f'snap must be a distance or "auto", not {snap!r}.')
    snap_distance = 0.0 if automatic or snap is None else non_negative("snap", snap)
    if isinstance(clipped, bool | np.bool_):
        cuts = bool(clipped)
        edge_tolerance = 0.0
    else:
        cuts = True
        edge_tolerance = non_negative("clipped", clipped)
    pieces, owners = _as_one_map(sources)
    if window is None:
        window = outline(pieces, owners)
        warn_user(
            "No window was given, so an outline was drawn around the traces. It is the network's "
            "window, and it cuts the outermost traces. Prefer the surveyed area, if it is known."
        )
    check_window(window, pieces)
    widest = max(snap_distance, edge_tolerance)
    if widest and widest >= 2 * window.area / perimeter(window):  # the width of a strip
        name = "snap" if widest == snap_distance else "clipped"
        raise ValueError(
            f"{name}={widest:g} is about as wide as the window {window!r}, or wider. It must be a "
            "small distance, in the units of the coordinates."
        )

    def read(window: Window, distance: float) -> Network:
        rounding = 100 * window.tolerance
        distance = max(distance, rounding)
        edge = max(distance, edge_tolerance) if cuts else rounding
        return build(pieces, owners, without_slits(window, distance), distance, edge)

    network = read(window, snap_distance)
    if automatic and (better := better_snap(network)):
        network = read(window, better)
    if network.window is not window:
        warn_user("The window has gaps that are narrower than snap, and they were closed.")
    network = replace(network, snap_is_automatic=automatic)
    column = next((one.grouping for one in sources if one.grouping is not None), None)
    found = findings(network, column, cuts)
    for finding in found:
        warn_user(finding)
    return replace(network, findings=found)
