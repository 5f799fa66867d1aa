"""The interval for τ allows for directions without room; the paper's models draw no caution."""

import numpy as np
import pytest
from cases import GENERAL, MILD, RIM, SQUARE, STRONG, cautions, covers, study

import segnb as sg


@pytest.mark.parametrize("count", [10, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("tau", [4000, 10_000])
def test_the_interval_for_tau_covers_in_dense_patterns(tau, count):
    def one(rng):
        fit = sg.fit(STRONG.replace(tau=tau).sample(rng), SQUARE, "a", rng=rng)
        return {
            "covers tau": covers(fit, "tau", tau),
            "infinite": fit.interval("tau")[1] == np.inf,
            "caution": "dense" in cautions(fit),
            "covers a": covers(fit, "a", -3),
        }

    assert study(f"tau = {tau}", one, seed=0, maps=count)["covers tau"] >= 0.88


@pytest.mark.parametrize("count", [10, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "model", [MILD, STRONG, RIM, GENERAL], ids=["mild", "strong", "rim", "all"]
)
def test_the_papers_models_draw_neither_caution(model, count):
    def one(rng):
        terms = [term for term in "ab" if getattr(model, term)]
        fit = sg.fit(model.sample(rng), model.window, terms, model.contained, rng=rng)
        return any(words in " ".join(fit.cautions()) for words in ("almost no room", "fit_growth"))

    share = np.mean(sg.replicate(one, count, rng=0))
    print("cautioned:", share)
    assert share <= 0.03
