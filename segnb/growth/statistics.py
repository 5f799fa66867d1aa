"""Statistics on which a map is compared with the simulations of its fit."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Array
from ..geometry import neighbours
from ..geometry.segments import Segments
from ..geometry.windows import Window
from ..laws.kernels import AxialKernel
from ..networks.network import Network
from ..networks.nodes import CUT, JOINED

if TYPE_CHECKING:
    import pandas as pd

# The fit used the other statistics, or something close to them.
UNUSED = (
    "junction angle",
    "largest cluster",
    "isolated traces",
    "spacing CV",
    "cut ends",
    "short traces",
)


def whole_lengths(network: Network) -> Array:
    return network.lengths[np.all(network.ends.kinds != CUT, axis=1)]


def short_limit(network: Network) -> float:
    """The length below which a tenth of the whole traces lie."""
    return float(np.quantile(whole_lengths(network), 0.1))


def short_share(network: Network, limit: float) -> float:
    """The share of the whole traces that are no longer than the limit."""
    lengths = whole_lengths(network)
    return float(np.mean(lengths <= limit)) if len(lengths) else np.nan


def junctions(network: Network) -> tuple[Array, Array]:
    """For each Y end, its trace and its host."""
    traces, sides = np.nonzero(network.ends.kinds == JOINED)
    return traces, network.ends.hosts[traces, sides]


def host_share(network: Network) -> float:
    """The share of the Y ends whose host is longer than the trace that ends there."""
    traces, hosts = junctions(network)
    is_longer = network.lengths[hosts] > network.lengths[traces]
    return float(is_longer.mean()) if len(traces) else np.nan


def ends_on(network: Network, set_of: Array) -> Array:
    """How many Y ends of each set (a row) lie on each set (a column)."""
    traces, hosts = junctions(network)
    counts = np.zeros([set_of.max() + 1] * 2, int)
    np.add.at(counts, (set_of[traces], set_of[hosts]), 1)
    return counts


def hosting_shares(counts: Array) -> Array:
    """For each set, the share of its junctions with other sets at which it is the host."""
    between = counts - np.diag(counts.diagonal())
    return (between.sum(axis=0) + 0.5) / (between.sum(axis=0) + between.sum(axis=1) + 1)


def main_direction(network: Network) -> float:
    """The direction in which most of the length runs."""
    angles = np.linspace(0, np.pi, 90, endpoint=False)
    density = AxialKernel(network.directions, 10, network.lengths).pdf(angles)
    return float(angles[density.argmax()])


def scanlines(window: Window, direction: float) -> Segments:
    """Forty parallel lines through the window, at right angles to the direction."""
    centres = window.sample(40, 0)
    return Segments.from_centres(centres, 2 * window.diameter, direction + np.pi / 2).clip(window)


def spacings(network: Network, lines: Segments) -> Array:
    """The distances between the traces that follow each other along each line."""
    line, share = neighbours.crossings_along(lines.endpoints, network.pieces.endpoints)
    return np.diff(share * lines.lengths[line])[np.diff(line) == 0]


def describe(
    network: Network, lines: Segments, direction: float, short: float, shortest: float = 0.0
) -> dict[str, float]:
    # Cut pieces below ``shortest`` are kept in a simulation, but a mapper may have left them out.
    mapped = network.lengths >= shortest
    gaps = spacings(network, lines)
    total = max(sum(network.nodes), 1)
    angles = np.degrees(np.arcsin(network.ends.sines[network.ends.kinds == JOINED]))
    in_main_set = np.abs(np.sin(network.directions - direction)) < np.sin(np.radians(22.5))
    return {
        **{f"{kind} share": count / total for kind, count in network.nodes._asdict().items()},
        "P21": network.p21,
        "median length seen": float(np.median(network.lengths[mapped])),
        "junction angle": angles.mean() if len(angles) else np.nan,
        "largest cluster": network.largest_cluster,
        "isolated traces": network.isolated,
        "spacing CV": gaps.std() / gaps.mean() if gaps.any() else np.nan,  # 1 at random, 0 if even
        "cut ends": float(np.sum(network.ends.kinds[mapped] == CUT)),
        "short traces": short_share(network, short),
        "main direction": float(np.average(in_main_set, weights=network.lengths)),
        "host is longer": host_share(network),
    }


def _middle(values: "pd.Series") -> Array:
    """Limits that one more simulation would exceed with a chance of 2.5% each."""
    known = values.dropna()
    return (
        np.quantile(known, [0.025, 0.975], method="weibull") if len(known) else np.full(2, np.nan)
    )


def compare(network: Network, maps: Iterable[Network], shortest: float = 0.0) -> "pd.DataFrame":
    import pandas as pd

    direction = main_direction(network)
    settings = scanlines(network.window, direction), direction, short_limit(network), shortest
    seen = pd.Series(describe(network, *settings))
    simulated = pd.DataFrame([describe(one, *settings) for one in maps])
    low, high = simulated.apply(_middle).to_numpy()
    may_be_undefined = simulated.isna().mean() > 0.025
    fails = np.where(seen.isna(), ~may_be_undefined, ~seen.between(low, high))
    table = pd.DataFrame({"map": seen, "simulated": simulated.mean(), "low": low, "high": high})
    return table.assign(used=~seen.index.isin(UNUSED), fails=fails)
