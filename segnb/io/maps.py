"""The one path from the sources of a map to its traces, its window and its network."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..checks import LimitError
from ..geometry.polygons import Polygon
from ..geometry.windows import Window
from ..networks.findings import Reading, findings
from ..networks.network import Network, network_in
from ..networks.outlines import drawn_boundary, scaled
from ..networks.snap import better_edge, better_snap
from ..notes import Note
from .boundaries import Boundary, boundaries_of, in_micrometres, window_of
from .cleaning import are_duplicates, as_one_map, cleaned, joined, smoothed, stray_point
from .options import Options
from .polylines import LEAST_EVIDENCE, Polylines
from .sources import contents_of, each_source, name_of, naming
from .systems import to_plane
from .traces import traces_of


class Drawn(NamedTuple):
    """The traces and the boundary of a map, in one plane."""

    lines: Polylines
    window: Window | None
    sources: list[tuple[str, Polylines]]  # the name and the traces of each file or layer


def read_lines(given: Any, boundary: Any, options: Options, as_stored: bool = False) -> Drawn:
    """Read each file or layer. With ``as_stored``, a pattern that we wrote is not corrected."""
    for_boundary = Options(
        layer=options.boundary_layer,
        decimal=options.decimal,
        encoding=options.encoding,
        planar=options.planar,
    )
    try:
        boundaries = [] if boundary is None else boundaries_of(boundary, for_boundary)
    except ValueError as error:
        raise ValueError(
            f"The boundary cannot be read. {error} (Its layer is chosen with boundary_layer=. If "
            "it needs another option, read it first with segnb.read_window.)"
        ) from None
    layers = options.layer if isinstance(options.layer, list | tuple) else [options.layer]
    sources = []
    names = []
    for source, layer in product(each_source(given), layers or [None]):
        name = name_of(source)
        names.append(name if layer is None else f"the layer {layer!r} of {name}")
        with naming(name):
            contents = contents_of(source, replace(options, layer=layer), ["LineString", "Point"])
            sources.append(traces_of(contents, options))
    as_stored &= len(sources) == 1 and sources[0].is_stored
    first = None  # the first source that names its system decides the plane
    for k in sorted(range(len(sources)), key=lambda k: sources[k].crs is None):
        with naming(names[k]):
            lines = _in_plane(sources[k], first, boundaries, options, as_stored)
            sources[k] = cleaned(lines, options)
        first = first or sources[k]
    names = [name or f"map {k + 1}" for k, name in enumerate(names)]
    if as_stored:
        [lines] = sources
        fact = "Kept {} duplicate(s), as a stored pattern is read whole. They count as crossings"
        lines = lines.noting_at(are_duplicates(lines), fact)
    else:
        lines = as_one_map(sources, names, options)
    window, notes = window_of(boundaries, for_boundary, lines) if boundaries else (None, [])
    if options.pixel_size:
        lines = _scaled_lines(lines, options.pixel_size)
        sources = [_scaled_lines(source, options.pixel_size) for source in sources]
        window = window and in_micrometres(window, options.pixel_size)
    return Drawn(lines.noting(*notes), window, list(zip(names, sources, strict=True)))


def _scaled_lines(lines: Polylines, pixel_size: float) -> Polylines:
    if lines.crs is not None:
        raise ValueError("This map has a coordinate system, and no pixels. Leave out pixel_size=.")
    return lines._replace(vertices=lines.vertices * pixel_size)


def _in_plane(
    lines: Polylines,
    first: Polylines | None,
    boundaries: list[Boundary],
    options: Options,
    as_stored: bool,
) -> Polylines:
    """Convert the lines to the system of the first source, or else to one that suits them."""
    if lines.crs is None and options.crs is None:  # they share the system of a boundary around them
        for window, corners in boundaries:
            if corners.crs is not None and window.contains(lines.vertices[:, :2]).any():
                lines = lines._replace(crs=corners.crs)
    if first is not None and first.crs is not None:
        lines = lines._replace(crs=lines.crs or first.original)
        options = replace(options, crs=first.crs)
    return to_plane(lines, options, as_stored)


@dataclass(frozen=True, eq=False)
class Map:
    """A map as it was read."""

    network: Network  # the traces inside the boundary, with the findings on them
    lines: Polylines  # all the traces, inside or outside, with the notes of the reading
    sources: list[tuple[str, Polylines]]
    drawn: bool  # whether the boundary is an outline that we drew
    y_downward: bool
    pixel_size: float | None

    @property
    def unit(self) -> str:
        """The unit of length with a space before it, if it is known."""
        if self.pixel_size:
            return " µm"
        crs = self.lines.crs
        return " m" if crs is not None and crs.axis_info[0].unit_name == "metre" else ""

    def as_given(self, window: Window) -> Window:
        """The window in the units of the file, in which a boundary must be given."""
        return Polygon(scaled(window, 1 / self.pixel_size)) if self.pixel_size else window

    def on_the_page(self, directions: Any) -> Any:
        """Angles from the x axis to the y axis, as anticlockwise angles on the page, or back."""
        return -directions if self.y_downward else directions


def read_map(given: Any, boundary: Any, options: Options) -> Map:
    """Read a map. If a finding advises an option that was left open, read it again with that."""
    found = map_of(read_lines(given, boundary, options), options)
    network = found.network
    for finding in network.findings if len(network) >= LEAST_EVIDENCE else []:
        if finding.kind == "split" and options.join is None and options.polylines == "chord":
            better = replace(options, join=False)  # unless the advice is join=True
        # The fibres of a cell do not reach its boundary either, but few of them end on others.
        elif finding.kind == "boundary" and options.clipped is True and network.many_junctions:
            better = options
        else:
            continue
        for name, value in finding.advice.items():
            found = read_map(given, boundary, replace(better, **finding.advice))
            remark = Note(f"{finding.fact} The map was read with {name}={value!r}.", "remark")
            return replace(found, lines=found.lines._replace(notes=(remark, *found.lines.notes)))
    return found


def map_of(drawn: Drawn, options: Options) -> Map:
    """Find the network. What the options leave open, the map decides."""
    snap = 0.0 if options.snap in (None, "auto") else float(options.snap)
    separate = smoothed(drawn.lines)
    lines = joined(separate, snap) if options.join else separate
    clipped = options.clipped
    notes = []
    if drawn.window is None:
        if stray := stray_point(lines):
            raise ValueError(f"{stray} Correct or delete it. If it is right, give a boundary.")
        window, is_tight, note = drawn_boundary(*lines.pieces())
        notes.append(note)
        clipped = clipped if is_tight else False
    else:
        window = drawn.window
        notes += _outside(drawn.sources, window)

    network = network_in(*lines.pieces(), window, snap, clipped)
    is_automatic = options.snap in (None, "auto")
    with suppress(LimitError):  # a search that is too large must not stop the reading
        while is_automatic and (snap := better_snap(network) or snap) > network.snap:
            lines = joined(separate, snap) if options.join else separate
            network = network_in(*lines.pieces(), window, snap, clipped)
    if clipped is True and drawn.window is not None and (edge := better_edge(network)):
        network = network_in(*lines.pieces(), window, snap, edge)
        fact = f"Many ends just miss the boundary, so an end within {edge:g} of it counts as cut."
        notes.append(Note(fact, "remark"))
    if network.window is not window:
        notes.append(
            Note("The mapped area has gaps that are narrower than snap, and they were closed.")
        )

    network = replace(network, snap_is_automatic=is_automatic)
    gaps = window.edge_gaps(lines.chords().reshape(-1, 2), 2 * network.edge)
    reading = Reading(
        column=lines.grouping,
        joined=bool(options.join),
        cuts=clipped is not False,
        snapped=int(np.sum(gaps <= network.edge)),
    )
    network = replace(network, findings=findings(network, reading))
    y_downward = lines.y_downward if options.y_downward is None else options.y_downward
    lines = lines.noting(*notes)
    return Map(network, lines, drawn.sources, drawn.window is None, y_downward, options.pixel_size)


def _outside(sources: list[tuple[str, Polylines]], window: Window) -> list[Note]:
    """A note on each of several sources that misses the boundary."""
    return [
        Note(f"No trace of {name} lies inside the boundary. Check its coordinates.")
        for name, lines in sources
        if len(sources) > 1 and not len(lines.pieces()[0].clip(window))
    ]
