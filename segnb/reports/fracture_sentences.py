"""The conclusions of a report on fractures."""

from typing import TYPE_CHECKING

import numpy as np

from ..growth.fit import GrowthFit
from ..io.maps import Map
from ..notes import Kind, Note
from .tails import FAMILIES, LOGNORMAL, POWER_LAW
from .wording import listed, number, with_interval

if TYPE_CHECKING:
    import pandas as pd


def conclusions(
    table: "pd.DataFrame",
    families: list[str],
    fit: GrowthFit,
    found: Map,
    doubts: list[Note],
    sets: int,
) -> list[str]:
    """Sentences on the median, the nodes and sets, the tail, and what must not be claimed."""
    kinds = {doubt.kind for doubt in doubts}
    sentences = [
        _median(table, found.unit),
        _nodes_and_sets(table, sets, found.unit),
        _tail(table, families, found.unit),
    ]
    if "model" in kinds:
        return ["Few traces end on others, so do not report what follows.", *sentences]
    if "median" in kinds or not fit.bootstrap.solutions:
        warning = "Most traces were stopped or cut, so do not report the corrected lengths below."
        return [warning, *sentences]
    sentences.append(_limits(families, kinds, fit, found.unit))
    if found.drawn:
        sentences.append(
            "No boundary was given, so any unmapped patches count as bare rock, and the lengths "
            "are probably too short, by more than the intervals and ranges show."
        )
    return sentences


def _median(table: "pd.DataFrame", unit: str) -> str:
    shortest = table.loc["shortest", "value"]
    over = f" over {number(shortest)}{unit}" if shortest else ""
    seen = number(table.loc["observed median length", "value"])
    return (
        f"The traces{over} have a median length of {seen}{unit}, and after a correction for the "
        "boundary and for stops at mapped traces, the median is "
        f"{with_interval(table.loc['median length'], unit)}."
    )


def _nodes_and_sets(table: "pd.DataFrame", count: int, unit: str) -> str:
    values = table["value"]
    nodes = (
        f"In all, the {values['traces']:,.0f} traces have {values['X nodes']:,.0f} crossings, "
        f"{values['Y nodes']:,.0f} junctions and {values['I nodes']:,.0f} free ends"
    )
    degrees = [values[f"strike, set {k}"] for k in range(count)]
    strikes = listed([f"{round(strike) % 180}°" for strike in degrees])
    if count == 0:
        return f"{nodes}, and are treated as one set."
    if count == 1:
        return f"{nodes}, and are treated as one set, with the strike {strikes}."
    if "median length, set 0" not in values:
        return f"{nodes}, and form {count} sets, with the strikes {strikes}."
    medians = listed([number(values[f"median length, set {k}"]) for k in range(count)])
    return (
        f"{nodes}, and form {count} sets, with the strikes {strikes} and the corrected median "
        f"lengths {medians}{unit}."
    )


def _law(name: str, table: "pd.DataFrame", unit: str) -> str:
    """A family with its first parameter."""
    _, [row, *_] = FAMILIES[name]
    if name == POWER_LAW:
        return f"a power law with the exponent {with_interval(table.loc[row])}"
    if name != LOGNORMAL:
        return f"an exponential law with the scale {with_interval(table.loc[row], unit)}"
    if row not in table.index:
        is_wide = "exponent" in table.index  # this limit of the family is the power law
        return "a very wide lognormal law" if is_wide else "an extreme lognormal law"
    if np.isinf(table.loc[row, "high"]):
        return "a lognormal law whose parameters the map cannot determine"
    return f"a lognormal law with σ = {with_interval(table.loc[row])}"


def _tail(table: "pd.DataFrame", families: list[str], unit: str) -> str:
    if not families:
        return "Too few long traces of different lengths end freely to fit a law to the tail."
    cut_off = number(table.loc["cut-off", "value"])
    how_well = "best" if len(families) == 1 else "about equally well"
    laws = listed([f"by {_law(name, table, unit)}" for name in families])
    sentence = f"Above {cut_off}{unit}, the corrected lengths are fitted {how_well} {laws}."
    others = [
        name if name == POWER_LAW else f"{name} law" for name in FAMILIES if name not in families
    ]
    if others:
        sentence += f" The {listed(others)} {'fits' if len(others) == 1 else 'fit'} worse."
    return sentence


def _limits(families: list[str], kinds: set[Kind], fit: GrowthFit, unit: str) -> str:
    if "order" in kinds:
        return "Do not rely on the tail, because the long fractures seem to have come first."
    reach = np.sort(fit.network.lengths)[-10:].min()
    beyond = f"beyond {number(reach)}{unit}, which only about ten traces exceed"
    if POWER_LAW in families:
        return f"Do not claim that the law must be a power law, or that it holds {beyond}."
    return f"Do not claim to know the law {beyond}."
