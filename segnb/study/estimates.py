"""A table of how the estimates fared over the replicates of a study."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import FitError, one_of

if TYPE_CHECKING:
    import pandas as pd


def _estimate(result: Any, name: str) -> float:
    """The entry of a dictionary, the attribute of a fit, or else that row of its summary."""
    if isinstance(result, Mapping):
        return result[name]
    attribute = name.replace(" ", "_")
    if hasattr(result, attribute) or not hasattr(result, "summary"):
        return getattr(result, attribute)
    estimates = result.summary()["estimate"]
    one_of("The name of an estimate", name, *estimates.index)
    return estimates[name]


def summarise(results: Sequence[Any], truth: Mapping[str, float]) -> "pd.DataFrame":
    """Tabulate each parameter named in ``truth`` over replicates that are fits or dictionaries.

    The columns are the true value, the mean and the sd, each with its Monte Carlo standard error,
    the coefficient of variation, and the number of failed replicates, which the rest leave out.

    >>> float(summarise([{"a": 1.0}, {"a": 3.0}], {"a": 2}).loc["a", "mean"])
    2.0
    """
    import pandas as pd

    good = [result for result in results if not isinstance(result, FitError)]
    if (n := len(good)) < 2:
        raise ValueError(f"A summary needs two replicates that did not fail, but there are {n}.")
    rows = {}
    for name, true in truth.items():
        values = np.array([_estimate(result, name) for result in good])
        mean = values.mean()
        sd = values.std(ddof=1)
        # The delta method: the error of s is that of s², divided by 2s.
        sd_error = np.std((values - mean) ** 2, ddof=1) / (2 * sd * np.sqrt(n)) if sd else 0.0
        cv = sd / abs(mean) if mean else np.inf
        rows[name] = true, mean, sd / np.sqrt(n), sd, sd_error, cv, len(results) - n
    columns = ["true", "mean", "se of mean", "sd", "se of sd", "CV", "failed"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)
