"""What a report on fractures withholds, and the reasons to doubt the rest."""

from math import isnan
from typing import TYPE_CHECKING, NamedTuple

from ..growth.fit import GrowthFit
from ..io.maps import Map
from ..notes import Note, other_model
from .wording import number

if TYPE_CHECKING:
    import pandas as pd

# The rows of GrowthFit.check, in words that need no glossary
STATISTICS = {
    "X share": "The share of crossings among the nodes",
    "Y share": "The share of junctions among the nodes",
    "I share": "The share of free ends among the nodes",
    "P21": "The length of the traces per unit area",
    "median length seen": "The median length of the traces",
    "largest cluster": "The share of the length that is in the largest connected cluster",
    "isolated traces": "The share of the traces that meet no other",
    "spacing CV": "The coefficient of variation of the spacing between the traces",
    "cut ends": "Among the traces over shortest, the number of ends on the boundary",
    "short traces": "The share of very short traces",
    "main direction": "The share of the length that runs near the most common direction",
    "host is longer": "The share of the junctions where a trace ends on a longer one",
}


def of_the_map(found: Map) -> list[Note]:
    """The doubts that need no fit."""
    notes = [*found.lines.notes, *found.network.findings]
    return notes if found.network.many_junctions else [*notes, other_model(many_junctions=False)]


def of_the_fit(fit: GrowthFit) -> list[Note]:
    """The cautions of the fit, apart from those that the intervals or the conclusions replace."""
    own = fit.cautions()[len(fit.network.findings) :]  # they begin with the findings
    return [note for note in own if note.kind not in ("model", "tail", "window", "choices")]


class Withheld(NamedTuple):
    rows: list[str]  # of the table
    lengths: bool  # whether the law of the lengths is withheld too
    reason: str


def withheld(fit: GrowthFit, notes: list[Note]) -> Withheld:
    """The corrected values that we know to be unreliable."""
    kinds = {note.kind for note in notes}
    rows = list(fit.summary().index)
    if "model" in kinds or not fit.bootstrap.solutions:
        cause = "few traces end on others" if "model" in kinds else "the fit cannot be simulated"
        return Withheld(rows, True, f"All the corrected values are withheld, because {cause}.")
    names = []
    reasons = []
    if "median" in kinds:
        names += ["median length", *(f"median length, set {k}" for k in range(len(fit.sets)))]
        reasons.append(
            "The corrected lengths are withheld, because most traces were stopped or cut."
        )
    if "branch" in kinds:
        names.append("branch")
        reasons.append("The value of branch is withheld, because few traces began in intact rock.")
    return Withheld(names, "median" in kinds, " ".join(reasons))


def of_the_cut_offs(found: Map) -> Note:
    fact = (
        "No family could be fitted above any of cut_offs. The longest trace has the length "
        f"{number(found.network.lengths.max())}. Check their unit, or set cut_offs = None."
    )
    return Note(fact, "settings")


def of_the_checks(checks: "pd.DataFrame") -> list[Note]:
    """A doubt if a statistic is twice as far from its simulated mean as the limit on its side.

    There are many checks, so a map of the true model often fails one of them narrowly. But missing
    cut ends bias the lengths, so for them any failure counts. The angles at the junctions do not.
    """
    mean = checks["simulated"]
    is_near = checks["map"].between(2 * checks["low"] - mean, 2 * checks["high"] - mean)
    is_clear = checks["fails"] & ~is_near
    is_clear["cut ends"] |= checks.loc["cut ends", "map"] < checks.loc["cut ends", "low"]
    is_clear["junction angle"] = False
    if not is_clear.any():
        return []
    sentences = [
        "The map differs from simulations of the fitted model, so the intervals may be too narrow."
    ]
    for name, row in checks[is_clear].iterrows():
        seen, simulated = (
            "undefined" if isnan(value) else number(value) for value in row[["map", "simulated"]]
        )
        sentences.append(
            f"{STATISTICS[name]} is {seen} on the map, but {simulated} in the simulations."
        )
    return [Note(" ".join(sentences), "checks")]
