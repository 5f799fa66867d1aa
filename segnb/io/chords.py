"""From traces to segments, and the signs that segments would describe the map badly."""

from contextlib import suppress

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..checks import Array, LimitError
from ..geometry import neighbours
from ..geometry.segments import Segments, lengths_of, segments_from_ends
from ..networks.abutments import abutments, many_junctions, snapped
from ..networks.findings import split_traces
from ..notes import Note, other_model
from ..potentials import Crossing
from .cleaning import stray_point
from .options import Options
from .polylines import Polylines, located


def segments_of(lines: Polylines, snap: float | None) -> tuple[Segments, list[Note]]:
    """The chord of each trace. Given ``snap``, a chord stops short of a trace on which it ends."""
    ends = lines.chords()
    notes: list[Note] = []
    if snap is not None:
        pieces, owners = lines.pieces()
        ends, notes = snapped(ends, pieces.endpoints, owners, snap)
    return segments_from_ends(ends, lines.crs), notes


def signs_of_misfit(lines: Polylines, options: Options, snap: float | None) -> list[Note]:
    """What `read_segments` says of a map, because it makes no choices for its user."""
    ends = lines.chords()
    lengths = lengths_of(ends)
    fact = (
        f"{{}} of {len(ends)} traces are far from straight: over 10% longer than the chords that "
        'stand for them. polylines="pieces" keeps every piece'
    )
    notes = located(fact, lines.unit, lines.sources[lines.lengths() > 1.1 * lengths])
    if stray := stray_point(lines):
        notes.append(Note(stray))
    if options.polylines == "pieces":
        return notes
    near = float(f"{np.median(lengths) / 1000:.1g}")
    notes += _split_traces(ends, near, lines.grouping, bool(options.join))
    pieces, owners = lines.pieces()
    with suppress(LimitError):  # too many pairs to list: the reading must not fail for that
        if snap is None:
            notes += _junctions(ends, pieces.endpoints, owners, near)
        if len(pieces) > len(ends):  # the chords hide how the bent traces meet
            notes += _false_crossings(ends, lines.to_shapely(), snap or near)
            if many_junctions(pieces.endpoints, owners):
                notes.append(other_model(many_junctions=True))
    return notes


def _junctions(ends: Array, pieces: Array, owners: Array, near: float) -> list[Note]:
    found = abutments(ends, pieces, owners, near)
    if found.pairs < max(5, found.met / 10):
        return []
    fact = (
        f"{found.pairs} of the {found.met} crossings of the chords are junctions, where one trace "
        "ends on another. They raise the estimate of a."
    )
    return [Note(fact, "junctions", f"snap={near:g} undoes them.")]


def _false_crossings(ends: Array, lines: Array, near: float) -> list[Note]:
    pairs = neighbours.pairs(ends, Crossing()).rows
    tried = lines[pairs[:: len(pairs) // 5000 + 1]]
    apart = np.count_nonzero(~shapely.dwithin(tried[:, 0], tried[:, 1], near))
    if apart <= max(4, len(tried) / 10):
        return []
    count = apart if len(tried) == len(pairs) else f"About {apart / len(tried):.0%}"
    fact = (
        f"{count} of the {len(pairs)} crossings of the chords are of traces that never meet, which "
        "raises the estimate of a."
    )
    return [Note(fact, "junctions", "read_network keeps the traces as they are drawn.")]


def _split_traces(ends: Array, near: float, grouping: object, joined: bool) -> list[Note]:
    """Say so if the lines meet end to end, as whole traces seldom do."""
    points = ends.reshape(-1, 2)
    tried = points[:: len(points) // 20_000 * 2 + 1]
    gaps, _ = KDTree(points).query(tried, k=[2, 7], distance_upper_bound=near)
    two_meet, seven_meet = np.isfinite(gaps).T
    shared = np.sum(two_meet & ~seven_meet)  # a fan of many lines is no network
    if grouping is None and shared < max(10, len(tried) / 3):
        return []
    count = "Many segments begin where another ends, and each counts alone."
    return [split_traces(count, grouping, joined)]
