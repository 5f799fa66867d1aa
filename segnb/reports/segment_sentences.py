"""The conclusions of a report on segments."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..estimators.conditional_fit.result import ConditionalFit
from ..io.maps import Map
from .segment_tables import FROM_ENDS
from .wording import listed, number, with_interval

if TYPE_CHECKING:
    import pandas as pd

FRAMES = "The files overlap, so what follows is right only if they form one map."
_VERDICTS = {
    "repulsion": "The segments cross less often than chance would give",
    "attraction": "The segments cross more often than chance would give",
    "no evidence": "The map gives no clear evidence that the segments avoid or seek crossings",
}
_LIMITS = {
    "repulsion": "Do not claim to know the cause, because overlooked crossings look the same.",
    "attraction": "Do not claim that they attract each other, because clusters look the same.",
    "no evidence": "Do not claim that there is no interaction, because a weak one can be missed.",
}


def _origin(found: Map) -> str:
    return "anticlockwise from the " + ("horizontal of the image" if found.y_downward else "x axis")


def _degrees(row: Any) -> str:
    half = np.degrees(max(row["high"] - row["value"], row["value"] - row["low"]))
    return f"{round(np.degrees(row['value'])) % 180}° ± {np.ceil(half):.0f}°"


def observed(table: "pd.DataFrame", sets: int, found: Map) -> list[str]:
    """Sentences on what needs no model."""
    segments, crossings = table.loc[["segments", "crossings"], "value"]
    lengths = (
        f"The map has {segments:,.0f} segment{'s' * (segments != 1)} and {crossings:,.0f} "
        f"crossing{'s' * (crossings != 1)}. The observed mean length is "
        f"{with_interval(table.loc['observed mean length'], found.unit)}."
    )
    if FROM_ENDS in table.index:
        lengths += (
            " The boundary cuts some segments short. The total length, divided by half the number "
            "of uncut ends, gives the mean length "
            f"{with_interval(table.loc[FROM_ENDS], found.unit)}."
        )
    alignment = table.loc["observed alignment"]
    if sets:
        each = [
            f"{_degrees(table.loc[f'direction, set {k}'])} "
            f"({table.loc[f'share, set {k}', 'value']:.0%} of the segments)"
            for k in range(sets)
        ]
        directions = (
            f"The directions form {sets} sets, so no single main direction is given. The sets lie "
            f"at {listed(each)}, {_origin(found)}."
        )
    elif alignment["low"] > 0:
        main = _degrees(table.loc["observed direction"])
        directions = f"The observed main direction is {main}, {_origin(found)}."
    else:
        directions = "The map shows no single main direction."
    scale = f"On a scale from 0 to 1, the observed alignment is {with_interval(alignment)}."
    return [lengths, directions, scale]


def interaction(a: Any, verdict: str) -> list[str]:
    """The verdict on the interaction, and what must not be claimed."""
    if np.isfinite(a["value"]):
        evidence = f"the interaction a is {with_interval(a)}"
    elif np.isfinite(a["high"]):
        evidence = f"no whole segment crosses another, and a is below {number(a['high'])}"
    else:
        evidence = "the segments are too few, or too nearly parallel, for an estimate of a"
    return [f"{_VERDICTS[verdict]}: {evidence}.", _LIMITS[verdict]]


def corrected(table: "pd.DataFrame", fit: ConditionalFit, found: Map) -> str:
    """A sentence on the corrected values that are given."""
    length = table.loc["reference mean length"]
    alignment = table.loc["alignment"]
    direction = table.loc["main direction"]
    value = f"at least {number(length['low'])}{found.unit}"
    if np.isfinite(length["value"]):
        value = with_interval(length, found.unit)
    parts = [
        f"the corrected mean length is {value}",
        f"the corrected alignment is {with_interval(alignment)}",
    ]
    if np.isfinite(direction["value"]):
        parts.append(f"the corrected main direction is {_degrees(direction)}")
    causes = "the boundary and for the interaction" if fit.a else "the boundary"
    return f"If we allow for {causes}, {listed(parts)}."


def checked(p_value: float | None) -> str:
    if p_value is None:
        return "The model was not tested against the map."
    return (
        "One test checks whether the midpoints cluster, and whether the ends touch other segments, "
        "as in simulations of the model. The map "
        f"{'passes' if p_value > 0.05 else 'fails'} it (p = {number(p_value)})."
    )


def remarks(fit: ConditionalFit, found: Map) -> list[str]:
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
    return [edge, boxes, f"In the table, a direction is in radians, {_origin(found)}."]
