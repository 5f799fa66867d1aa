"""The readers of networks, which keep the traces as they are drawn."""

from dataclasses import fields, replace
from os import PathLike
from typing import Any

import numpy as np

from ..checks import Array, distance
from ..geometry.segments import Segments, check_window, segments_from_ends, visible_parts
from ..geometry.windows import Window
from ..networks.findings import Reading, findings
from ..networks.joining import rounding_of, strokes
from ..networks.network import Network, build
from ..networks.nodes import end_points
from ..networks.outlines import outline, perimeter, without_slits
from ..networks.snap import better_snap
from ..notes import Note, warn_user
from .columns import ReaderOptions
from .files import in_file, in_memory, reading
from .polylines import Polylines, duplicates, pieces_of, report_joining, without_points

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

    The other options, such as ``join`` and ``trace``, are those of `read_segments`. Duplicates are
    dropped, with a warning. Returns a `~segnb.growth.network.Network`.
    """
    return network_of(read_sources(path, options), window, snap, clipped)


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
    return network_of([source_of(data, options)], window, snap, clipped)


def read_sources(path: FileName | list[FileName], options: dict[str, Any]) -> list["Source"]:
    """The traces of each file, and of each layer."""
    options = dict(options)
    layers = _as_list("layer", options.pop("layer", None))
    text_options = {name: options.pop(name, None) for name in ("decimal", "encoding")}
    chosen = _reader_options(options)
    sources = []
    for name in _as_list("path", path):
        for layer in layers:
            with reading(name) as file:
                lines = in_file(file, chosen, layer, **text_options)
                label = file.name if layer is None else f"the layer {layer!r} of {file.name}"
                sources.append(Source(lines, chosen, label))
    return sources


def source_of(data: Any, options: dict[str, Any]) -> "Source":
    """The traces of whatever `as_segments` takes."""
    chosen = _reader_options(options)
    return Source(in_memory(data, chosen), chosen)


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


class Source:
    """The straight pieces of one file or layer, and for each piece the number of its trace."""

    def __init__(self, lines: Polylines, options: ReaderOptions, name: str = ""):
        ends, owners = without_points(*pieces_of(lines), lines, whole=True)
        self.pieces = segments_from_ends(ends, lines.system)
        # No chord is taken here. The default keeps each polyline whole, as one trace.
        is_whole = options.polylines == "chord"
        self.owners = owners if is_whole else np.arange(len(ends))
        self.labels = (
            lines.labels[np.unique(owners)] if is_whole and options.trace is not None else None
        )
        self.grouping = lines.grouping
        self.name = name
        self.join = options.join
        self.y_downward = lines.y_downward


def as_one_map(sources: list[Source]) -> tuple[Segments, Array]:
    """The pieces of all the sources and their traces, without the traces that repeat others."""
    pieces = sum((one.pieces for one in sources[1:]), start=sources[0].pieces)
    # Each source has numbered its own traces, so they are numbered again.
    begins_trace = np.concatenate([np.diff(one.owners, prepend=-1) != 0 for one in sources])
    owners = begins_trace.cumsum() - 1
    chords = end_points(pieces, owners).reshape(-1, 4)
    repeated = duplicates(chords, np.bincount(owners, pieces.lengths))
    if len(repeated):
        x, y = chords[repeated[0], :2]
        warn_user(
            f"Dropped {len(repeated)} trace(s) that are duplicates of others. The first begins at "
            f"({x:.10g}, {y:.10g})."
        )
        kept = ~np.isin(owners, repeated)
        pieces = pieces[kept]
        owners = owners[kept]
    if len(sources) > 1 and sources[0].labels is not None:  # a trace may go on in another source
        labels = np.delete(np.concatenate([one.labels for one in sources]), repeated)
        counts = [len(np.unique(one.owners)) for one in sources]
        origins = np.delete(np.repeat(np.arange(len(sources)), counts), repeated)

        def belong(one: Array, other: Array) -> Array:
            return (labels[one] == labels[other]) & (origins[one] != origins[other])

        ends, owners, _ = strokes(pieces.endpoints, owners, rounding_of(pieces.endpoints), belong)
        pieces = segments_from_ends(ends, pieces.crs)
    return pieces, owners


def _outline(pieces: Segments, owners: Array) -> Window:
    window, kept = outline(pieces, owners)
    fact = (
        "No window was given, so an outline was drawn around the traces. It cuts the outermost "
        f"traces, and leaves out {1 - kept:.0%} of the length."
    )
    warn_user(Note(fact, "outline", "Prefer the surveyed area, if it is known."))
    return window


def _check_tolerances(window: Window, snap: float, edge: float) -> None:
    widest = max(snap, edge)
    if widest and widest >= 2 * window.area / perimeter(window):  # the width of a strip
        name = "snap" if widest == snap else "clipped"
        raise ValueError(
            f"{name}={widest:g} is about as wide as the window {window!r}, or wider. It must be a "
            "small distance, in the units of the coordinates."
        )


def joined(lines: Segments, line_of: Array, gap: float) -> tuple[Segments, Array]:
    """The pieces and their traces, once the lines that continue each other are joined."""
    ends, owners, _ = strokes(lines.endpoints, line_of, max(gap, rounding_of(lines.endpoints)))
    return segments_from_ends(ends, lines.crs), owners


def network_of(
    sources: list[Source], given: Window | None, snap: Snap, clipped: float | bool
) -> Network:
    """The network of the sources, with a warning for each finding."""
    join = sources[0].join
    automatic = isinstance(snap, str) and snap == "auto"
    if isinstance(snap, str) and not automatic:
        raise ValueError(f'snap must be a distance or "auto", not {snap!r}.')
    snap_distance = 0.0 if automatic or snap is None else distance("snap", snap)
    if isinstance(clipped, bool | np.bool_):
        cuts = bool(clipped)
        edge_tolerance = 0.0
    else:
        cuts = True
        edge_tolerance = distance("clipped", clipped)
    lines, line_of = as_one_map(sources)

    def traces(gap: float) -> tuple[Segments, Array]:
        """The pieces and their traces. With ``join``, ends within the gap may be joined."""
        return joined(lines, line_of, gap) if join else (lines, line_of)

    pieces, owners = traces(snap_distance)
    window = _outline(pieces, owners) if given is None else given
    check_window(window, pieces)
    _check_tolerances(window, snap_distance, edge_tolerance)

    def read(pieces: Segments, owners: Array, gap: float) -> Network:
        rounding = 100 * window.tolerance
        gap = max(gap, rounding)
        edge = max(gap, edge_tolerance) if cuts else rounding
        return build(pieces, owners, without_slits(window, gap), gap, edge)

    network = read(pieces, owners, snap_distance)
    if automatic and (better := better_snap(network)):
        pieces, owners = traces(better)
        network = read(pieces, owners, better)
    if join:
        report_joining(len(np.unique(line_of)), owners[-1] + 1)
    for source in sources if len(sources) > 1 else []:
        if not len(visible_parts(source.pieces, window)[0]):
            warn_user(f"No trace of {source.name} lies inside the boundary. Check its coordinates.")
    if network.window is not window:
        warn_user("The mapped area has gaps that are narrower than snap, and they were closed.")
    network = replace(network, snap_is_automatic=automatic)
    column = next((one.grouping for one in sources if one.grouping is not None), None)
    gaps = window.edge_gaps(end_points(pieces, owners).reshape(-1, 2), 2 * network.edge)
    snapped = int(np.sum(gaps <= network.edge))
    found = findings(network, Reading(column, join, cuts, given is None, snapped))
    for finding in found:
        warn_user(finding)
    return replace(network, findings=found)
