"""The tables of a report on fractures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..growth import cautions, statistics
from ..growth.fit import GrowthFit
from ..growth.sets import nearest_set
from ..io.maps import Map
from . import tails
from .sets import strike_of

if TYPE_CHECKING:
    import pandas as pd

ONE_AGE_SIMULATIONS = 20


def observed(found: Map, means: Sequence[float], shortest: float) -> dict[str, float]:
    """The rows that need no model."""
    network = found.network
    rows = {"traces": len(network), "P21": network.p21}
    rows |= {f"{kind} nodes": count for kind, count in network.places._asdict().items()}
    # Of the ends of branches, 4 meet at an X node and 3 at a Y node (Sanderson and Nixon, 2015).
    connected = 4 * network.places.X + 3 * network.places.Y
    rows["connections per branch"] = 2 * connected / max(connected + network.places.I, 1)
    for k, mean in enumerate(means):
        in_set = nearest_set(network.directions, np.array(means)) == k
        rows[f"strike, set {k}"] = strike_of(mean, found)
        rows[f"traces, set {k}"] = in_set.sum()
        rows[f"P21, set {k}"] = network.lengths[in_set].sum() / network.window.area
    rows["shortest"] = shortest
    longer = network.lengths[network.lengths >= shortest]
    rows["observed median length"] = float(np.median(longer)) if len(longer) else np.nan
    return rows


def choices(fit: GrowthFit, tail: tails.Tail | None) -> "pd.DataFrame":
    """The estimates under each choice. The exponent has one more choice, the next cut-off."""
    import pandas as pd

    others = fit.other_fits
    rows = {"this report": fit.solution.values()} | {one.words: one.values for one in others}
    table = pd.DataFrame(rows, cautions.NAMES).T
    if tail is not None and tail.power_law is not None:
        above = tail.power_law.above
        exponents = tail.scan["exponent"].loc[above:]
        under_others = [tails.exponent_under(one.solution, fit, above) for one in others]
        table["exponent"] = [exponents.iloc[0], *under_others]
        for cut_off, exponent in exponents.iloc[1:2].items():
            table.loc[f"if the cut-off is {cut_off:g}", "exponent"] = exponent
    return table


def lengths(fit: GrowthFit) -> "pd.DataFrame":
    """The share of the reference lengths that exceed r, with its band, and for each set."""
    import pandas as pd

    seen = fit.drawing.network.lengths
    r = np.geomspace(max(np.quantile(seen, 0.02), fit.drawing.shortest), seen.max(), 100)
    low, high = fit.survival_band(r)
    columns = {"share longer": fit.lengths.sf(r), "low": low, "high": high}
    columns |= {f"set {k}": fit.set_lengths[k].sf(r) for k in range(len(fit.sets))}
    return pd.DataFrame(columns, pd.Index(r, name="length"))


def abutments(fit: GrowthFit, seed: int) -> "pd.DataFrame":
    """For each two sets, how often the one ends on the other, and how often it would at one age.

    Even at one age, the set with the shorter traces ends on the other set more often.
    """
    import pandas as pd

    drawing = fit.drawing
    counts = statistics.ends_on(drawing.network, drawing.found.set_of)
    one_age = fit.solution.parameters._replace(older=np.full(len(fit.sets) - 1, 0.5))
    simulated = np.zeros_like(counts)
    for network, found, _ in drawing.refits(one_age, ONE_AGE_SIMULATIONS, seed):
        simulated += statistics.ends_on(network, found.set_of)
    both = pd.DataFrame({"junctions": counts.ravel(), "share at one age": simulated.ravel()})
    totals = np.column_stack([(counts + counts.T).ravel(), (simulated + simulated.T).ravel()])
    both[["share", "share at one age"]] = both / totals
    numbers = range(len(fit.sets))
    both.index = pd.MultiIndex.from_product([numbers, numbers], names=["set", "ends on set"])
    return both.loc[[pair for pair in both.index if pair[0] != pair[1]]].sort_index(axis=1)
