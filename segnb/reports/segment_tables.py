"""The rows of a report on segments, and which of them are withheld."""

from typing import TYPE_CHECKING

import numpy as np

from ..estimators.conditional_fit.bands import normal_interval
from ..estimators.conditional_fit.cautions import tail_matters
from ..estimators.conditional_fit.result import ConditionalFit
from ..geometry import neighbours
from ..geometry.segments import Segments
from ..growth.sets import MOST_SETS, nearest_set
from ..io.maps import Map
from ..potentials import Crossing
from . import marks, patches
from .segment_fit import CORRECTED, has_few_weights
from .sets import peaks
from .wording import WITHHELD, Estimate

if TYPE_CHECKING:
    import pandas as pd

FROM_ENDS = "mean length from ends"
# If the ratio of its limits is larger than this, then only the lower limit of a row is given.
WIDEST = {"reference mean length": 4, "tau": 100}


def sets_of(x: Segments, found: Map) -> list[float]:
    """The directions of the sets, in their order on the page, if there are several.

    The fibres of a bundle share one direction, so a peak is judged by the number of bundles.
    """
    harmonics = np.exp(2j * np.outer([1, 2, 3, 4], x.directions))
    terms = harmonics - harmonics.mean(axis=1, keepdims=True)
    between_tiles = patches.between_tiles(terms, patches.members(x.centres)).sum()
    in_a_bundle = between_tiles / patches.widening(patches.COUNT) / max(np.sum(abs(terms) ** 2), 1)
    count = min(max(len(x) / max(in_a_bundle, 1), 30), len(x))
    means = sorted(peaks(x.directions, count), key=lambda mean: found.on_the_page(mean) % np.pi)
    return means if 1 < len(means) <= MOST_SETS else []


def counts(x: Segments) -> dict[str, float]:
    crossings = neighbours.energies(x.endpoints, Crossing()).sum() / 2
    return {"segments": len(x), "crossings": crossings}


def observed(x: Segments, found: Map, sets: list[float]) -> dict[str, Estimate]:
    """The rows that need no model."""
    sample = marks.as_observed(x)
    direction, alignment = marks.direction_and_alignment(sample, found)
    rows = {
        "observed mean length": marks.mean_length(sample),
        "observed direction": WITHHELD if sets else direction,
        "observed alignment": alignment,
    }
    for k in range(len(sets)):
        in_set = nearest_set(x.directions, np.array(sets)) == k
        direction = marks.direction(marks.as_observed(x[in_set]), found)
        [share], [variance] = marks.mean_of(sample, in_set[None])
        limits = normal_interval(share, np.sqrt(variance), 0.95, log=False)
        rows[f"direction, set {k}"] = direction
        rows[f"share, set {k}"] = share, *np.clip(limits, 0, 1)
    return rows


def from_ends(fit: ConditionalFit) -> dict[str, Estimate]:
    """One more observed row, if the boundary cuts segments."""
    if len(fit.rows) == len(fit.pattern) or fit.setting.contained:
        return {}
    window = fit.window.eroded(fit.setting.tolerance)
    return {FROM_ENDS: marks.mean_length_from_ends(marks.as_observed(fit.pattern), window)}


def withhold_all(table: "pd.DataFrame", fit: ConditionalFit, found: Map) -> str:
    """Withhold the corrected rows if we know them to be unreliable, and then say why."""
    rows = CORRECTED
    least = table["low"].get(FROM_ENDS, 0)
    if found.network.many_junctions:
        rows = ["a", *CORRECTED]
        reason = "many traces end on others, which the model does not allow"
    elif has_few_weights(fit):
        reason = "they would rest on a few segments that have little room in the map"
    elif table.loc["reference mean length", "value"] < least and tail_matters(
        fit.pattern, fit.window
    ):
        reason = "they would leave out the segments that are too long to fit into the map"
    else:
        return ""
    table.loc[rows] = np.nan
    names = "The interaction and the" if "a" in rows else "The"
    return f"{names} corrected values are withheld, because {reason}."


def withhold_some(table: "pd.DataFrame", parts: int) -> list[str]:
    """Withhold single corrected rows, and say why."""
    sentences = []
    if np.isnan(table.loc["observed direction", "value"]):  # its own sentence gives the reason
        table.loc["main direction"] = np.nan
    if parts > 1:
        table.loc["tau"] = np.nan
        sentences.append(f"The density tau is withheld, because the map has {parts} parts.")
    for name, words in {"reference mean length": "the corrected mean length", "tau": "tau"}.items():
        if table.loc[name, "high"] > WIDEST[name] * table.loc[name, "low"]:
            table.loc[name, table.columns.drop("low")] = np.nan
            sentences.append(
                f"Only a lower limit is given for {words}, because the upper limit would be over "
                f"{WIDEST[name]} times as large."
            )
    return sentences
