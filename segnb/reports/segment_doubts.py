"""The reasons to doubt a report on segments."""

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..estimators.conditional_fit.result import ConditionalFit
from ..geometry.positions import Allowed, positions_of
from ..geometry.segments import Segments
from ..io.maps import Map
from ..networks.outlines import shape_of
from ..notes import Kind, Note, other_model
from .report import moved_by_choices
from .wording import listed, number

if TYPE_CHECKING:
    import pandas as pd


def count_parts(found: Map, x: Segments) -> int:
    """The number of separate parts of the window that contain at least five centres."""

    parts = shapely.get_parts(shape_of(found.network.window))
    counts = [shapely.contains_xy(part, *x.centres.T).sum() for part in parts]
    return int(np.sum(np.greater_equal(counts, 5)))


def _overlapping_files(found: Map) -> list[str]:
    """Two files of which one lies mostly inside the convex hull of the other, if there are such."""

    hulls = {name: shapely.multipoints(lines.vertices).convex_hull for name, lines in found.sources}
    for i, j in combinations(hulls, 2):
        if (hulls[i] & hulls[j]).area > min(hulls[i].area, hulls[j].area) / 2:
            return [i, j]
    return []


def of_the_map(found: Map, x: Segments) -> list[Note]:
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
    if (count := count_parts(found, x)) > 1:
        fact = (
            f"The boundary has {count} separate parts, such as the cells of one image. The results "
            "are averages over all of them, so do not report tau. To analyse one part, give the "
            "corners of its outline as boundary."
        )
        notes.append(Note(fact, "parts"))
    return notes + [finding for finding in found.network.findings if finding.kind == "lines"]


def of_the_fit(fit: ConditionalFit, found: Map) -> list[Note]:
    """The cautions of the fit, apart from those that the conclusions or other doubts replace."""
    notes = fit.cautions() + fit.remarks()
    if fit.setting.contained:  # if the boundary seems to cut the segments, that was wrong
        notes = [
            Note(n.fact, n.kind, contained=False) if n.kind == "boundary" else n for n in notes
        ]
    for finding in found.network.findings:
        if finding.kind == "empty space" and not (found.drawn and fit.within):
            notes.append(Note(f"{finding.fact} It also makes tau too low.", finding.kind))
    left_out: list[Kind] = ["attraction", "model", "integration"]
    if not _hardly_fit(fit):
        left_out.append("long segments")
    return [note for note in notes if note.kind not in left_out]


def _hardly_fit(fit: ConditionalFit) -> bool:
    """Whether a tenth of the length is in segments that fit into under half of the window's box.

    Fibres that run along a narrow cell may be longer than its width, and yet have room.
    """
    x = fit.pattern
    anywhere = positions_of(x, Allowed(fit.window, contained=False)).widths.prod(axis=1)
    inside = positions_of(x, Allowed(fit.window, contained=True)).widths.prod(axis=1)
    return bool(x.lengths[inside < anywhere / 2].sum() > x.lengths.sum() / 10)


def of_the_choices(
    table: "pd.DataFrame", choices: "pd.DataFrame", found: Map, x: Segments
) -> list[Note]:
    names = ["a", "reference mean length"]
    if count_parts(found, x) <= 1:  # or tau is not to be reported in any case
        names.append("tau")
    return moved_by_choices(table, choices, names, "window" if found.drawn else "choices")


def of_a_missing_estimate(a: float, interaction: str) -> list[Note]:
    if np.isfinite(a):
        return []
    if interaction != "repulsion":
        fact = (
            "The interaction cannot be estimated. The segments may be too few or nearly parallel, "
            "or within may be too small."
        )
        return [Note(fact, "size")]
    fact = (
        "Without any crossing, a has no finite estimate, and the other results are not corrected "
        "for the repulsion. So tau and the mean length are probably too low."
    )
    return [Note(fact, "hard core")]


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
