"""The sets of a map of fractures, as geologists give and read them."""

from itertools import combinations
from typing import Any

import numpy as np

from ..checks import Array, finite_array, whole
from ..geometry.segments import axial, segments_from_ends
from ..growth.sets import MOST_SETS, find_sets, nearest_set, settled
from ..io.maps import Map
from ..laws.kernels import AxialKernel


def strike_of(directions: Any, found: Map) -> Any:
    """Degrees clockwise from the top of the map."""
    return (90 - np.degrees(found.on_the_page(directions))) % 180


def choose_sets(sets: Any, strikes: Any, found: Map) -> tuple[list[float], str]:
    """The directions of the sets, of which there may be none, and a remark on their choice."""
    if sets is not None and strikes is not None:
        raise ValueError("Give either sets or strikes, and set the other to None.")
    if sets is None and strikes is None:
        means, remark = _from_the_map(found)
        return means.tolist(), remark
    if strikes is not None:
        degrees = np.atleast_1d(finite_array("strikes", strikes))
        means = found.on_the_page(np.radians(90 - degrees))
    elif np.ndim(sets) == 0:
        count = whole("sets", sets, most=MOST_SETS)
        if count == 1:  # this set need not have a direction
            return [], "All the traces are treated as one set (sets = 1)."
        means = find_sets(found.network.directions, count)
    elif np.abs(means := finite_array("sets", sets)).max(initial=0) > 2 * np.pi:
        raise ValueError(
            "sets takes a number of sets, or their directions in radians. For degrees clockwise "
            f"from north, set sets = None and strikes = {np.array(sets).tolist()}."
        )
    if means.ndim != 1 or not 0 < len(means) <= MOST_SETS:
        raise ValueError(f"A list of sets or strikes must have 1 to {MOST_SETS} directions.")
    if any(abs(np.sin(one - other)) < 1e-6 for one, other in combinations(means, 2)):
        raise ValueError("Two sets have the same direction. Strikes 180° apart are the same.")
    return axial(means).tolist(), "Each trace belongs to the set with the nearest strike."


def _from_the_map(found: Map) -> tuple[Array, str]:
    """The directions of the files if each has its own, or else those of the clear peaks."""
    if 1 < len(found.sources) <= MOST_SETS:
        angles = [segments_from_ends(lines.chords()).directions for _, lines in found.sources]
        means = np.array([np.exp(2j * directions).mean() for directions in angles])
        sets = axial(np.angle(means) / 2)
        sines = [abs(np.sin(one - other)) for one, other in combinations(sets, 2)]
        if np.abs(means).min() > 0.5 and min(sines) > np.sin(np.radians(15)):
            strays = sum(np.sum(nearest_set(one, sets) != k) for k, one in enumerate(angles))
            return sets, (
                f"Each file has a direction of its own, and gives one set. {strays} traces lie "
                "nearer to the direction of another file, and count in that set."
            )
    means = peaks(found.network.directions, len(found.network))
    if not 0 < len(means) <= MOST_SETS:
        return np.array([]), "The directions have no clear peak, so all the traces form one set."
    return means, "Each clear peak of the directions is a set, and peaks that overlap count as one."


def peaks(directions: Array, count: float) -> Array:
    """The mean of the set around each peak that is clear for ``count`` independent directions."""
    from scipy.signal import find_peaks

    angles = np.linspace(0, np.pi, 180, endpoint=False)
    density = AxialKernel(directions, 10).pdf(angles)
    three_turns = np.tile(density, 3)  # so that no peak lies at an end
    steps, _ = find_peaks(three_turns, prominence=2.5 / np.sqrt(count))
    found = angles[steps[(steps >= 180) & (steps < 360)] - 180]
    # Even uniform directions have a highest peak. So a lone peak must also pass Rayleigh's test.
    is_uniform = count * abs(np.exp(2j * directions).mean()) ** 2 < -np.log(0.01)
    if not len(found) or (len(found) == 1 and is_uniform):
        return found[:0]
    return np.sort(settled(directions, np.ones(len(directions)), found)[0])
