"""Signs that the lines of a file meet in ways that would mislead a fit."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..checks import Array
from ..geometry import neighbours
from ..networks.abutments import Traces, abutments, many_junctions
from ..networks.findings import split_traces
from ..notes import warn_user
from ..potentials import Crossing


def warn_of_junctions(traces: Traces, near: float) -> None:
    found = abutments(traces, near)
    if found.pairs >= max(5, found.met / 10):
        advice = f"snap={near:g} undoes them."
        if many_junctions(traces.pieces, traces.piece_owners):
            advice += " But so many traces end on others that fit_growth suits this map better."
        warn_user(
            f"{found.pairs} of the {found.met} crossings of the chords are junctions, where one "
            f"trace ends on another. They raise the estimate of a. {advice}"
        )


def warn_of_false_crossings(traces: Traces, lines: Array, near: float) -> None:

    pairs = neighbours.pairs(traces.ends, Crossing()).rows
    tried = lines[traces.owners[pairs[:: len(pairs) // 5000 + 1]]]
    apart = np.count_nonzero(~shapely.dwithin(tried[:, 0], tried[:, 1], near))
    if apart > max(4, len(tried) / 10):
        count = apart if len(tried) == len(pairs) else f"About {apart / len(tried):.0%}"
        warn_user(
            f"{count} of the {len(pairs)} crossings of the chords are of traces that never meet, "
            "which raises the estimate of a. read_network keeps the traces as they are drawn."
        )


def warn_of_split_traces(ends: Array, near: float, grouping: object, joined: bool) -> None:
    """Say so if the lines meet end to end, as whole traces seldom do."""

    points = ends.reshape(-1, 2)
    tried = points[:: len(points) // 20_000 * 2 + 1]
    gaps, _ = KDTree(points).query(tried, k=[2, 3, 7], distance_upper_bound=near)
    two_meet, three_meet, seven_meet = np.isfinite(gaps).T
    shared = np.sum(two_meet & ~seven_meet)  # a fan of many lines is no network
    forked = np.sum(three_meet & ~seven_meet)
    if grouping is not None or shared >= max(10, len(tried) / 3):
        count = "Many segments begin where another ends, and each counts alone."
        warn_user(split_traces(count, forked > shared / 2, grouping, joined))
