"""What each row of a report means, and its unit."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_LENGTH = "{length}"
_PURE = "none"
_ALIGNMENT = "the length of the mean of the doubled directions: 1 if all are parallel"
_ANGLE = "radians, anticlockwise from the rightward direction in the figure of the map"
_ROWS = {
    "traces": ("the number of traces inside the boundary", _PURE),
    "P21": ("the length of the traces per unit area", "1/{length}"),
    "X nodes": ("the number of crossings", _PURE),
    "Y nodes": ("the number of junctions, which are places where a trace ends on another", _PURE),
    "I nodes": ("the number of free ends", _PURE),
    "connections per branch": (
        "how many of the two ends of a branch are X or Y nodes, on average",
        _PURE,
    ),
    "strike": ("the mean direction of the set", "degrees clockwise from the top of the map"),
    "shortest": ("the length below which uncut traces are left out of the fit", _LENGTH),
    "observed median length": ("the median length of the traces over shortest", _LENGTH),
    "cut-off": ("the length above which the three families are compared", _LENGTH),
    "exponent cut-off": ("the length above which the two exponents are estimated", _LENGTH),
    "observed exponent": ("the cumulative exponent of the lengths as they were mapped", _PURE),
    "tau": ("the number per unit area, if nothing stopped, repelled or cut them", "1/{length}²"),
    "stop": ("the probability that a fracture stops when it meets an older one", _PURE),
    "branch": ("the width of intact rock in which as many fractures start as on a trace", _LENGTH),
    "median length": ("the corrected median, among the fractures over shortest", _LENGTH),
    "order": ("the correlation of age and length in a set: 1 if the longest came first", _PURE),
    "exponent": ("α, if the corrected share longer than r is proportional to r^(−α)", _PURE),
    "lognormal sigma": ("the standard deviation of log(length) under the lognormal law", _PURE),
    "lognormal scale": ("the median of the whole lognormal law", _LENGTH),
    "exponential scale": ("the mean excess over the cut-off under the exponential law", _LENGTH),
    "segments": ("the number of segments", _PURE),
    "crossings": ("the number of pairs of segments that cross", _PURE),
    "observed mean length": ("the mean length of the segments as they were mapped", _LENGTH),
    "mean length from ends": ("the length inside the boundary per two uncut ends", _LENGTH),
    "observed direction": ("the mean direction of the segments as they were mapped", _ANGLE),
    "direction": ("the mean direction of the set, as it was mapped", _ANGLE),
    "share": ("the share of the segments that are in the set", _PURE),
    "observed alignment": (f"{_ALIGNMENT}, for the segments as they were mapped", _PURE),
    "a": ("the interaction: one more crossing makes a map exp(a) times as likely", _PURE),
    "reference mean length": ("the corrected mean length", _LENGTH),
    "main direction": ("the corrected mean direction", _ANGLE),
    "alignment": (f"{_ALIGNMENT}, under the corrected law", _PURE),
}


def is_a_length(row: str) -> bool:
    return _ROWS[row][1] == _LENGTH


def definitions(rows: Iterable[str], unit: str) -> "pd.DataFrame":
    """A table of the meanings. A row for one set, such as "P21, set 0", has that of "P21"."""
    import pandas as pd

    table = pd.DataFrame({row: _ROWS[row.partition(",")[0]] for row in rows}, ["meaning", "unit"]).T
    length = unit.strip() or "(unit of the coordinates)"
    return table.assign(unit=[text.format(length=length) for text in table["unit"]])
