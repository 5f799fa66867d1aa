"""The reasons to doubt a report on segments: what one map cannot reveal."""

from contextlib import suppress
from itertools import combinations

import shapely

from ..checks import LimitError
from ..estimators.conditional_fit.result import ConditionalFit
from ..io.maps import Map
from ..networks.findings import empty_space
from ..notes import Note, other_model
from .wording import listed, number


def _overlapping_files(found: Map) -> list[str]:
    """Two files of which one lies mostly inside the convex hull of the other, if there are such."""

    hulls = {name: shapely.multipoints(lines.vertices).convex_hull for name, lines in found.sources}
    for i, j in combinations(hulls, 2):
        if (hulls[i] & hulls[j]).area > min(hulls[i].area, hulls[j].area) / 2:
            return [i, j]
    return []


def of_the_map(found: Map, parts: int) -> list[Note]:
    """The doubts that need no fit."""
    notes = list(found.lines.notes)
    if len(found.sources) > 1 and (names := _overlapping_files(found)):
        fact = (
            f"The segments of {listed(names)} cover the same area, and were laid on top of each "
            "other. That is right only if they form one map. If they are frames of a film, or "
            "different cells, their crossings are false, so analyse each file alone."
        )
        notes.append(Note(fact, "frames"))
    if found.network.many_junctions:
        notes.append(other_model(many_junctions=True))
    if parts > 1:
        fact = (
            f"The map has {parts} separate parts, such as the cells of one image, and the results "
            "are averages over all of them. The figure of the map numbers the parts. To analyse "
            "part 0 alone, repeat the analysis with report.parts[0] as its boundary."
        )
        notes.append(Note(fact, "parts"))
    return notes + [finding for finding in found.network.findings if finding.kind == "lines"]


def of_the_fit(fit: ConditionalFit, found: Map) -> list[Note]:
    """The doubts about the boundary. The report corrects, widens or withholds for the others."""
    notes = []
    for note in fit.notes:
        if note.kind == "boundary" and not found.drawn:  # the reader's own setting caused it
            advice = {"contained": False} if fit.setting.contained else note.advice
            notes.append(Note(note.fact, note.kind, **advice))
    # The gaps between bundles are no sign of unmapped ground, so a gap must hold whole segments.
    with suppress(LimitError):
        if not found.drawn and (
            empty := empty_space(found.network, 1.5 * fit.pattern.lengths.mean())
        ):
            notes.append(Note(f"{empty.fact} It also makes tau too low.", empty.kind))
    return notes


def of_the_test(p_value: float, failed: list[str]) -> list[Note]:
    if p_value > 0.05:
        return []
    compared = {
        "centres": "in the distances between the centres of the segments",
        "ends": "in the distances from the end of one segment to another segment",
    }
    names = failed or list(compared)  # a rejected curve of counts may only touch the envelope
    fact = (
        f"The map differs from simulations of the model (p = {number(p_value)}) "
        f"{listed([compared[name] for name in names])}. So the model does not describe the map "
        "well, and the intervals may be too narrow."
    )
    return [Note(fact, "checks")]
