"""The conclusions of a report on fractures."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..growth.fit import GrowthFit
from ..io.maps import Map
from .fracture_doubts import Withheld
from .tails import FAMILIES, LOGNORMAL, POWER_LAW, Tail
from .wording import listed, number, with_interval

if TYPE_CHECKING:
    import pandas as pd


def observed(table: "pd.DataFrame", count: int, unit: str) -> list[str]:
    """What the map shows without any model. It has ``count`` sets."""
    values = table["value"]
    over = f" over {number(values['shortest'])}{unit}" if values["shortest"] else ""
    sentences = [
        f"The map has {values['traces']:,.0f} traces, with {values['X nodes']:,.0f} crossings, "
        f"{values['Y nodes']:,.0f} junctions and {values['I nodes']:,.0f} free ends, which makes "
        f"{number(values['connections per branch'])} connections per branch.",
        f"Their length per unit area (P21) is {number(values['P21'])}, and the traces{over} have a "
        f"median length of {number(values['observed median length'])}{unit}.",
    ]
    degrees = [values[f"strike, set {k}"] for k in range(count)]
    strikes = listed([f"{round(strike) % 180}°" for strike in degrees])
    if count == 1:
        sentences.append(f"They form one set, with the strike {strikes}.")
    elif count:
        sentences.append(f"They form {count} sets, with the strikes {strikes}.")
    return sentences


def corrected(
    table: "pd.DataFrame",
    details: dict[str, "pd.DataFrame"],
    fit: GrowthFit,
    tail: Tail | None,
    found: Map,
    withheld: Withheld,
) -> list[str]:
    """Sentences on the ages, the median and the tail, and on what one map cannot reveal."""
    unit = found.unit
    sentences = [_abutments(details["abutments"])] if "abutments" in details else []
    if not withheld.lengths:
        sentences += [_median(table, len(fit.sets), unit), *_order(table.loc["order"])]
        if tail is None:
            sentences.append(
                "Too few long traces of different lengths end freely to fit a law to them."
            )
        else:
            sentences += [_families(table, tail, unit), _power_law(table, tail, unit)]
        reach = number(np.sort(fit.network.lengths)[-10:].min())
        sentences.append(
            f"The law beyond {reach}{unit} is unknown, because only ten traces are that long."
        )
        if fit.drawing.shortest:
            sentences.append(
                "The corrected lengths may be longer still, and tau and branch larger, because a "
                "junction with an unmapped short fracture looks like a free end. We lowered the "
                "lower limit of any exponent for this reason, and adjusted nothing else."
            )
    if withheld.reason:
        sentences.append(withheld.reason)
    if found.drawn:
        sentences.append(
            "No boundary was given. If some ground inside the drawn outline was covered, the "
            "lengths are too short and P21 is too low. If rock with few traces lies outside it, "
            "P21 is too high."
        )
    return sentences


def _abutments(abutments: "pd.DataFrame") -> str:
    """The two sets that have the most junctions in one direction."""
    younger, older = abutments["junctions"].idxmax()
    row = abutments.loc[younger, older]
    return (
        f"Set {younger} ends on set {older} at {row['share']:.0%} of the junctions between them, "
        f"where sets of one age would give {row['share at one age']:.0%}."
    )


def _median(table: "pd.DataFrame", count: int, unit: str) -> str:
    sentence = (
        "Some fractures were cut by the boundary, and some stopped at older ones. After a "
        "correction for this and for the order of growth, the median is "
        f"{with_interval(table.loc['median length'], unit)}."
    )
    medians = [number(table.loc[f"median length, set {k}", "value"]) for k in range(count)]
    return f"{sentence} The sets have the medians {listed(medians)}{unit}." if count else sentence


def _order(order: Any) -> list[str]:
    if np.isnan(order["value"]):
        return []
    verdict = "The long fractures tended to come first"
    if order["low"] == 0:
        verdict = "The map does not show that the long fractures came first"
    return [f"{verdict}: on a scale from 0 to 1, the order is {with_interval(order)}."]


def _law(name: str, table: "pd.DataFrame", unit: str) -> str:
    """A family with its first parameter. That of the power law has a sentence of its own."""
    _, [row, *_] = FAMILIES[name]
    if name == POWER_LAW:
        return "a power law"
    if np.isnan(table.loc[row, "value"]):
        return f"some {name} law whose parameters the map cannot determine"
    if name == LOGNORMAL:
        return f"a lognormal law with σ = {with_interval(table.loc[row])}"
    return f"an exponential law with the scale {with_interval(table.loc[row], unit)}"


def _families(table: "pd.DataFrame", tail: Tail, unit: str) -> str:
    how_well = "best" if len(tail.named) == 1 else "about equally well"
    laws = listed([f"by {_law(name, table, unit)}" for name in tail.named])
    return (
        f"Above {number(tail.cut_off)}{unit}, the corrected lengths are fitted {how_well} {laws}."
    )


def _power_law(table: "pd.DataFrame", tail: Tail, unit: str) -> str:
    """Where a power law fits, and what all the cut-offs say about its exponent."""
    exponents = tail.scan["exponent"]
    above = f"{number(table.loc['exponent cut-off', 'value'])}{unit}"
    seen = number(table.loc["observed exponent", "value"])
    sentence = "A power law fits worse, even at the largest cut-off."
    if tail.power_law is not None:
        exponent = with_interval(table.loc["exponent"])
        sentence = (
            f"Above {above}, a power law cannot be excluded. Its cumulative exponent is "
            f"{exponent}, and that of the observed lengths is {seen}."
        )
    if len(exponents) < 2:
        return sentence
    least = number(exponents.min())
    greatest = number(exponents.max())
    change = f"lies between {least} and {greatest}"
    if exponents.is_monotonic_increasing:
        change = f"keeps rising, from {least} to {greatest}"
    return (
        f"{sentence} As the cut-off goes from {number(exponents.index[0])} to "
        f"{number(exponents.index[-1])}{unit}, the fitted exponent {change}."
    )


def checked(details: dict[str, "pd.DataFrame"]) -> str:
    if "checks" not in details:
        return "The fitted model could not be compared with the map."
    fails = details["checks"]["fails"]
    names = f" ({', '.join(fails.index[fails])})" if fails.any() else ""
    return (
        f"We compared the map with simulations of the fit in {len(fails)} ways, and {fails.sum()} "
        f"of these checks failed{names}."
    )
