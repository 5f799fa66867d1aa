"""The conclusions of a report on segments."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..estimators.conditional_fit.result import ConditionalFit
from ..io.maps import Map
from ..notes import Note
from .wording import number, with_interval

if TYPE_CHECKING:
    import pandas as pd

TESTED = "A test that compares the centres and ends with simulations of the model gives p = {}."
_LIMITS = {
    "repulsion": "Do not claim to know the cause, because overlooked crossings look the same.",
    "attraction": "Do not claim that they attract each other, because clusters look the same.",
    "no evidence": "Do not claim that there is no interaction, because a weak one can be missed.",
}


def conclusions(
    table: "pd.DataFrame", interaction: str, fit: ConditionalFit, found: Map, doubts: list[Note]
) -> list[str]:
    """Sentences on the interaction, the lengths, the directions, and what must not be claimed."""
    kinds = {doubt.kind for doubt in doubts}
    results = [_interaction(table.loc["a"], interaction)]
    if np.isnan(table.loc["tau", "value"]):
        results.append(_withheld(table["value"], found.unit))
    else:
        results += [_lengths(table, fit, found.unit), _directions(table, found)]
    if "frames" in kinds:
        return [
            "The files overlap, so do not report what follows unless they form one map.",
            *results,
        ]
    if "model" in kinds:
        return ["Many traces end on others, so do not report what follows.", *results]
    return [*results, _LIMITS[interaction]]


def _interaction(a: Any, interaction: str) -> str:
    verdict = {
        "repulsion": "The segments cross less often than chance would give",
        "attraction": "The segments cross more often than chance would give",
        "no evidence": "The map gives no clear evidence that the segments avoid or seek crossings",
    }[interaction]
    if np.isfinite(a["value"]):
        return f"{verdict}: the interaction a is {with_interval(a)}."
    if np.isfinite(a["high"]):
        return f"{verdict}: no whole segment crosses another, and a is below {number(a['high'])}."
    return f"{verdict}: the interaction a cannot be estimated."


def _withheld(values: Any, unit: str) -> str:
    return (
        f"The {values['segments']:,.0f} segments have a mean length of "
        f"{number(values['observed mean length'])}{unit}, and on a scale from 0 to 1, their "
        f"alignment is {number(values['observed alignment'])}. The corrected values are withheld, "
        "because they would rest on a few segments that hardly fit into the map."
    )


def _lengths(table: "pd.DataFrame", fit: ConditionalFit, unit: str) -> str:
    causes = "the boundary and for the interaction" if fit.terms else "the boundary"
    return (
        f"The {table.loc['segments', 'value']:,.0f} segments have a mean length of "
        f"{number(table.loc['observed mean length', 'value'])}{unit}, and after a correction for "
        f"{causes}, the mean is {with_interval(table.loc['reference mean length'], unit)}."
    )


def _directions(table: "pd.DataFrame", found: Map) -> str:
    alignment = table.loc["alignment"]
    if alignment["low"] == 0:
        return (
            "The map shows no single main direction: on a scale from 0 to 1, the alignment is "
            f"{with_interval(alignment)}."
        )
    direction = table.loc["main direction"]
    angle = np.degrees(found.on_the_page(direction["value"])) % 180
    half = np.degrees(direction["high"] - direction["value"])
    origin = "the horizontal of the image" if found.y_downward else "the x axis"
    return (
        f"The main direction is {angle:.0f}° ± {np.ceil(half):.0f}°, anticlockwise from {origin}, "
        f"and on a scale from 0 to 1, the alignment with it is {with_interval(alignment)}."
    )


def remarks(fit: ConditionalFit) -> list[str]:
    """The choices of the fit."""
    used = np.count_nonzero(fit.weights)
    edge = f"The corrected values rest on the {used} segments that do not reach the boundary."
    if fit.setting.contained:
        edge = "The segments are taken to be unable to leave the boundary (contained = True)."
    boxes = "All parts of the map are taken to be equally crowded (within = False)."
    if fit.within is not None:
        boxes = (
            "Parts of the map may be more crowded than others, so each segment is compared only "
            f"with positions in a square around it (within = {fit.within:g})."
        )
    return [edge, boxes]
