"""The first step of both analyses: read a map, and choose how its lines form traces."""

import warnings
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..checks import Array, FitError, flag, instance
from ..geometry.polygons import enclosing_window
from ..geometry.segments import Segments, segments_from_ends
from ..geometry.windows import Window
from ..io.networks import Source, as_one_map, joined, network_of, read_sources, source_of
from ..networks.findings import is_mostly_split
from ..networks.network import Network
from ..networks.nodes import end_points
from ..notes import Note, note_of
from .boundaries import as_window, is_file_name
from .wording import HOW_TO_SET_AN_OPTION, typed

_NOT_FOR_THE_READER = ("snap", "clipped", "y_downward", "boundary_layer")


@dataclass(frozen=True, eq=False)
class Map:
    """A map as it was read."""

    network: Network  # the traces inside the boundary
    pieces: Segments  # of all the traces, inside or outside
    owners: Array
    sources: list[Source]  # the files or layers
    files: list[Path]  # of the traces and of the boundary, which saving must not touch
    drawn: bool  # whether the boundary is an outline that we drew
    y_downward: bool
    remarks: tuple[str, ...] = ()  # on the choices that we made
    warned: tuple[Note, ...] = ()  # what the readers said about the files

    @property
    def unit(self) -> str:
        """The unit of length with a space before it, if the file names one."""
        crs = self.pieces.crs
        return " m" if crs is not None and crs.axis_info[0].unit_name == "metre" else ""

    def on_the_page(self, directions: Any) -> Any:
        """Angles from the x axis to the y axis, as anticlockwise angles on the page, or back."""
        return -directions if self.y_downward else directions


def files_of(path: Any) -> list[str | PathLike[str]]:
    """The files that ``path`` names. There are none if it is data."""
    items = list(path) if isinstance(path, list | tuple) else [path]
    return items if all(map(is_file_name, items)) else []


def chords(pieces: Segments, owners: Array) -> Segments:
    """For each trace, the segment between its ends."""
    return segments_from_ends(end_points(pieces, owners).reshape(-1, 4), pieces.crs)


def checked_options(options: dict[str, Any] | None) -> dict[str, Any]:
    instance("options", options, dict | None, 'a dictionary, such as {"trace": "fid"}')
    return dict(options or {})


def read_map(path: Any, boundary: Any, options: dict[str, Any]) -> Map:
    """Read the map. Its lines are joined only if it could not be fitted otherwise."""
    found = read_as_given(path, boundary, options)
    if {"join", "polylines"} & set(options):
        return found
    for finding in found.network.findings:
        if finding.kind == "split" and finding.advice and is_mostly_split(found.network):
            remark = f"{finding.fact} So the map was read with {typed(finding.advice, options)}."
            return read_as_given(path, boundary, options | finding.advice, remark)
    return found


def read_as_given(path: Any, boundary: Any, options: dict[str, Any], *remarks: str) -> Map:
    """Read the map with just these options."""
    files = [Path(name).expanduser().resolve() for name in files_of(path) + files_of(boundary)]
    for file in files:
        if not file.exists():
            raise FileNotFoundError(
                f"There is no file {file}. Put your file there, or give its whole path."
            )
    with warnings.catch_warnings(record=True, action="always") as caught:
        sources = _sources(path, options)
        pieces, owners = as_one_map(sources)
        window = None if boundary is None else as_window(boundary, pieces.crs, options)
        network, remark = _network(sources, pieces, window, options)
    if sources[0].join:
        pieces, owners = joined(pieces, owners, network.snap)
    notes = [note_of(one.message) for one in caught if one.category is UserWarning]  # type: ignore
    warned = tuple(note for note in dict.fromkeys(notes) if not note.kind)
    remarks += (*(note for note in notes if note.kind == "joined"), remark)
    y_downward = flag("y_downward", options.get("y_downward", sources[0].y_downward))
    return Map(network, pieces, owners, sources, files, window is None, y_downward, remarks, warned)


def _sources(path: Any, options: dict[str, Any]) -> list[Source]:
    for_reader = {name: options[name] for name in options if name not in _NOT_FOR_THE_READER}
    try:
        if files := files_of(path):
            return read_sources(files, for_reader)
        return [source_of(path, for_reader)]
    except (ValueError, TypeError) as error:  # the latter is for an unknown option
        raise ValueError(f"{error} {HOW_TO_SET_AN_OPTION}") from None


def _network(
    sources: list[Source], pieces: Segments, window: Window | None, options: dict[str, Any]
) -> tuple[Network, str]:
    """The network, and a remark on its boundary."""
    snap = options.get("snap", "auto")
    try:
        network = network_of(sources, window, snap, options.get("clipped", True))
    except FitError as error:
        note = note_of(error)
        if note.kind == "outside" and window is not None:
            raise ValueError(_far_apart(pieces, window)) from None
        if note.kind != "outline":
            raise
        with warnings.catch_warnings(action="ignore"):  # that the window is drawn
            hull = enclosing_window(pieces, margin=pieces.lengths.mean() / 2)
        remark = f"{note.fact} So the boundary is their convex hull, made a little wider."
        return network_of(sources, hull, snap, clipped=False), remark
    inside = network.lengths.sum() / pieces.lengths.sum()
    which = "No boundary was given, so an outline was drawn. It"
    if window is not None:
        which = "The boundary"
    return network, f"{which} contains {inside:.0%} of the total length of the lines in the file."


def _far_apart(pieces: Segments, window: Window) -> str:
    x, y = np.median(pieces.centres, axis=0)
    east, north = window.centroid
    return (
        f"No trace lies inside the boundary. The traces lie around ({x:.7g}, {y:.7g}), and the "
        f"boundary around ({east:.7g}, {north:.7g}). So they probably have different units or "
        "coordinate systems. Save both in one system, or set boundary = None."
    )
