"""The two cases in which no estimator of a can give a fitted process."""

from ..checks import FitError


def no_interacting_pair() -> FitError:
    return FitError(
        "The pattern has no crossing (no interacting pair), so there is no finite estimate of a: "
        "the fit keeps improving as a tends to the hard-core limit, −∞. Use a larger pattern, or "
        "use interaction_test to see whether so few crossings are surprising."
    )


def refuse_attraction(a: float) -> None:
    if a > 0:
        raise ValueError(
            f"The estimate a = {a:.3g} is positive, and no such process exists, so there is no "
            'fitted model. For the nearest that exists, use segnb.fit without "a" in terms.'
        )
