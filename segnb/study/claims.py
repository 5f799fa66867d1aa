"""Checks of the claims that a text makes about its results."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import finite_array

_EXPECTED = (
    "That may be expected after a change to a parameter or a seed, and you can go on with the "
    "next cell. If nothing was changed, then segnb or the notebook is wrong."
)


def check_mean(label: str, values: ArrayLike, target: ArrayLike, error: float = 0.0) -> None:
    """Print the mean of independent values beside its target, and insist that they agree.

    ``target`` is a number with the standard error ``error``, or a second, independent sample. A
    gap of more than four standard errors raises AssertionError.

    >>> check_mean("a fair die", [1, 2, 3, 4, 5, 6], 3.5)
    a fair die: 3.50 ± 0.76, target 3.50 (z = +0.0)
    """
    ours = finite_array("values", values).ravel()
    theirs = finite_array("target", target).ravel()
    if not len(theirs):
        raise ValueError("target is empty, so there is nothing to compare with.")
    if len(ours) < 2:
        raise ValueError("values must hold at least two numbers, to give a standard error.")
    if len(theirs) > 1:
        error = theirs.std(ddof=1) / np.sqrt(len(theirs))
    se_of_mean = ours.std(ddof=1) / np.sqrt(len(ours))
    # The floor lets two constants agree up to rounding.
    se_of_gap = max(np.hypot(se_of_mean, error), 1e-12 * abs(theirs.mean()), 1e-300)
    z = (ours.mean() - theirs.mean()) / se_of_gap
    digits = int(np.clip(2 - np.log10(se_of_gap), 0, 9))
    style = f"z.{digits}f"  # the flag z prints -0.0 as 0.0
    line = f"{label}: {ours.mean():{style}} ± {se_of_mean:{style}}, target {theirs.mean():{style}}"
    if error:
        line += f" ± {error:{style}}"
    line += f" (z = {z:+z.1f})"
    if abs(z) > 4:
        raise AssertionError(f"{line}. These are over four standard errors apart. {_EXPECTED}")
    print(line)


def check_that(holds: ArrayLike, claim: str) -> None:
    """Insist on a claim that a text makes about a result; an array must be true throughout.

    Unlike a bare ``assert``, a failure says what was compared, and why it may have failed.

    >>> check_that(np.hypot(3, 4) == 5, "the diagonal is 5 long")
    """
    if not np.size(holds) or not np.all(np.equal(holds, True)):
        raise AssertionError(f"The text expects that {claim}, but here it is not so. {_EXPECTED}")
