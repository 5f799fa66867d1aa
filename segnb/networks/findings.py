"""Signs that a map was not drawn, or not read, as the growth fit assumes. Each says what to do."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..checks import LimitError
from ..geometry import neighbours
from ..notes import Note
from .network import Network
from .nodes import CUT, JOINED
from .outlines import hull_of, perimeter, shape_of
from .snap import better_snap, false_junctions

_OTHER_WINDOW = "give the true boundary of the mapped area"


class Reading(NamedTuple):
    """How the map was read. The advice must not suggest what was done already."""

    column: object  # one that seems to group the lines into traces, or None
    joined: bool  # whether join=True was given
    cuts: bool  # whether the boundary cuts the traces that come near it
    snapped: int  # how many traces were drawn with an end on the boundary


def findings(network: Network, reading: Reading) -> tuple[Note, ...]:
    """All the findings. A search that would be too large is left out, and is no error."""
    searches = [
        lambda: _tip_to_tip(network, reading),
        lambda: _loops(network),
        lambda: _tight_snap(network),
        lambda: _wide_snap(network),
        lambda: _loose_boundary(network, reading),
        lambda: empty_space(network),
    ]
    found = []
    for search in searches:
        with suppress(LimitError):
            found.append(search())
    return tuple(finding for finding in found if finding)


def ends_at_tips(network: Network) -> int:
    """How many Y ends lie at the end of another line, if that is far more than by chance, or 0."""

    points = network.ends.points.reshape(-1, 2)
    joined = np.flatnonzero(network.ends.kinds.ravel() == JOINED)
    gaps, others = KDTree(points).query(points[joined], 3, distance_upper_bound=2 * network.snap)
    gaps[others // 2 == joined[:, None] // 2] = np.inf  # the two ends of its own trace
    gap = gaps.min(axis=1, initial=np.inf)
    close = gap <= network.snap
    # By chance, the hazard of these gaps does not fall between snap and twice that distance.
    by_chance = np.sum(~close) * np.sum(~close & (gap < np.inf)) / (np.sum(gap == np.inf) + 1)
    # If the coordinates are whole pixels, two ends may also share a pixel by chance.
    steps = np.diff(np.unique(points[network.ends.kinds.ravel() != CUT, 0]))
    by_chance += (len(points) * min(steps, default=0)) ** 2 / network.window.area
    least = by_chance + max(3, len(joined) / 10, 4 * np.sqrt(2 * by_chance))
    return int(close.sum()) if close.sum() >= least else 0


def is_mostly_split(network: Network) -> bool:
    """Whether so many Y ends lie at the ends of other lines that the map allows no fit."""
    return ends_at_tips(network) > max(network.nodes.Y / 2, network.ends.kinds.size / 10)


def split_traces(count: str, column: object, joined: bool) -> Note:
    """What to do about lines that meet end to end."""
    by_column = "If a column says which lines form one trace, pass its name as trace=."
    if joined:
        fact = (
            f"{count} They were not joined, because they turn by over 60° or miss each other by "
            "over snap. If one fracture ends on another at such a corner, extend that other line a "
            "little beyond the corner."
        )
        return Note(fact, "split", by_column)
    fact = f"{count} So the lines look like pieces of longer traces, or branches of a network."
    if column is not None:
        return Note(fact, "split", f"A column groups them: pass trace={column!r}.", trace=column)
    return Note(fact, "split", f"{by_column} If none does, pass join=True.", join=True)


def _tip_to_tip(network: Network, reading: Reading) -> Note | None:
    if not (at_tips := ends_at_tips(network)):
        return None
    count = (
        f"Of the {network.nodes.Y} ends that lie on another line, {at_tips} are at its very end."
    )
    return split_traces(count, reading.column, reading.joined)


def _loops(network: Network) -> Note | None:
    if network.loops <= len(network) / 100:
        return None
    return Note(
        f"{network.loops} trace(s) cross themselves, and those crossings are not counted. Split "
        "each such line into the fractures that it joins.",
        "lines",
    )


def _tight_snap(network: Network) -> Note | None:
    if network.snap_is_automatic or (snap := better_snap(network)) is None:
        return None
    return Note(
        f"Many free ends lie within {snap:g} of another trace, far more than by chance. So snap is "
        "too tight, and junctions are missed.",
        "snap",
        f'Pass snap={snap:g}, or snap="auto".',
        snap=snap,
    )


def _wide_snap(network: Network) -> Note | None:
    if (share := false_junctions(network)) <= 0.3:
        return None
    cause = f"With a snap of {network.snap:.2g}, about {1 - np.exp(-share):.0%} of the free ends"
    if network.snap_is_automatic:
        return Note(
            f"No snap is safe for this map, because its errors are too large for its spacing. "
            f"{cause} would be read as junctions. Snap the junctions in a GIS.",
            "snap",
            "Or fit only the longer traces, with shortest=.",
        )
    fact = f"{cause} would be read as junctions, so snap is too wide to be safe."
    return Note(fact, "snap", 'Try snap="auto".', snap="auto")


def expected_cuts(network: Network) -> float:
    """How many ends the boundary would cut, if the traces went on beyond it."""
    window = network.window
    sides = np.concatenate([np.diff(ring, axis=0) for ring in window.rings()])
    lengths, edges = np.histogram(network.directions, 60, (0, np.pi), weights=network.lengths)
    angles = (edges[1:] + edges[:-1]) / 2
    widths = np.abs(sides @ [np.sin(angles), -np.cos(angles)]).sum(axis=0)
    return float(widths @ lengths / window.area)


def _loose_boundary(network: Network, reading: Reading) -> Note | None:
    """Compare the cut ends with the number of times that traces should cross the boundary."""
    window = network.window
    expected = expected_cuts(network)
    cut = np.sum(network.ends.kinds == CUT)
    if not reading.cuts or cut >= expected / 2 - 2 * np.sqrt(expected / 2):
        return None

    # The gap is the width of the strip along the boundary that contains the expected ends.
    widest = window.area / perimeter(window) / 2
    gaps = np.sort(window.edge_gaps(network.ends.points.reshape(-1, 2), widest))
    gap = gaps[min(int(0.9 * expected), len(gaps) - 1)]
    if reading.snapped >= expected / 10:  # the traces were drawn up to this very boundary
        gap = min(gap, 0.1 / network.p21)
        if np.sum(gaps <= gap) < 1.5 * cut:  # and few of them just miss it
            return None
    fact = (
        f"The boundary is loose: it cuts {cut} ends, where about {expected:.0f} are expected. "
        "Traces that stop short of it are read as ending freely, which shortens the lengths."
    )
    if gap > widest:
        return Note(fact, "boundary", f"To correct this, {_OTHER_WINDOW}.")
    clipped = float(f"{1.1 * gap:.2g}")
    cure = f"Pass the width of the gap, as clipped={clipped:g}, or {_OTHER_WINDOW}."
    return Note(fact, "boundary", cure, clipped=clipped)


def empty_space(network: Network, least: float = 0) -> Note | None:
    """Look for discs without any trace, whose radius is four spacings, and at least ``least``."""
    if len(network) < 30:
        return None
    points = network.window.sample(2000, 0)
    # The spacing is measured within the hull of the traces, so a wider window does not change it.
    hull = hull_of(network.pieces)
    radius = max(4 * (hull & shape_of(network.window)).area / network.lengths.sum(), least)
    nobody = np.full(len(points), -1)
    gaps = neighbours.gaps(points, nobody, network.pieces.endpoints, network.owners, radius)
    distances, _ = KDTree(points[gaps == np.inf]).query(points)
    if (share := np.mean(distances < radius)) < 0.15:
        return None
    return Note(
        f"About {share:.0%} of the area is empty space, with no trace nearby. A fit takes this for "
        "clustering.",
        "empty space",
        f"If that part was not mapped, {_OTHER_WINDOW}.",
    )
