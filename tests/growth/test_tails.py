"""The tail of the law of lengths, its band and its families. The slow studies have more maps."""

import numpy as np
import pytest
from cases import SQUARE
from drawn_maps import ABOVE, TAILS, WINDOW, grow_tail, read, with_errors
from scipy import integrate, stats

import segnb as sg
from segnb.growth import bootstrap
from segnb.growth.cautions import _mean_beyond

POWER_LAW = grow_tail("pareto", np.random.default_rng(0), side=32)
FIT = sg.fit_growth(read(POWER_LAW), rng=0, simulations=20, order=0)


def said(fit):
    return " ".join(repr(fit).split())


def test_the_law_follows_a_power_law_into_its_tail():
    truth = TAILS["pareto"]
    model = sg.GrowthProcess(WINDOW, 4.2, 0.6, 0.6, truth)
    fits = [sg.fit_growth(read(model.sample(seed)), order=0) for seed in range(40)]
    sg.check_mean("above the 99% quantile", [f.lengths.sf(truth.isf(0.01)) for f in fits], 0.01)
    sg.check_mean("exponent", [f.family(stats.pareto, 0.6).lengths.args[0] for f in fits], 1.5)


def test_the_correction_for_the_drawing_reaches_the_exponent():
    """Without the correction, false junctions lower the exponent by about 15%."""
    model = sg.GrowthProcess(WINDOW, 4.2, 0.6, 0.6, TAILS["pareto"])
    ratios = []
    for seed in range(5):
        x = model.sample(seed)
        drawn = read(with_errors(x, 0.02, np.random.default_rng(seed)), snap="auto")
        exact, corrected = (sg.fit_growth(n).family(stats.pareto, 0.6) for n in (read(x), drawn))
        ratios.append(corrected.lengths.args[0] / exact.lengths.args[0])
    sg.check_mean("corrected / exact", ratios, 1)


@pytest.mark.parametrize("family", [stats.lognorm, stats.gamma, stats.weibull_min, stats.expon])
def test_without_stops_or_cuts_a_family_is_scipys_maximum_likelihood_fit(family):
    x = sg.GrowthProcess(SQUARE, 400, 0, 0, stats.gamma(3, scale=0.03)).sample(0)
    net = read(x, sg.Rectangle(-1, -1, 2, 2))
    tail = sg.fit_growth(net).family(family)
    *shapes, _, scale = family.fit(x.lengths, floc=0)
    assert [*tail.lengths.args, tail.lengths.kwds["scale"]] == pytest.approx([*shapes, scale], 3e-3)
    likelihood = family.logpdf(x.lengths, *shapes, scale=scale).sum()
    assert tail.aic == pytest.approx(2 * (len(shapes) + 1) - 2 * likelihood, abs=0.01)


def test_the_power_law_and_the_exponential_law_solve_their_likelihood_equations():
    """Each estimate is the number of free endings per unit of growth, by its own hazard."""
    found = FIT.solution.found
    over = found.seen > 1
    lengths = found.seen[over]
    _, began, ended, stopping = (values[over] for values in found.histories)

    def endings(hazard):
        return np.sum(hazard / (hazard + stopping), where=ended > 0)

    [alpha] = FIT.family(stats.pareto, 1).lengths.args
    assert alpha == pytest.approx(endings(alpha / lengths) / (began @ np.log(lengths)), rel=2e-3)
    mean = FIT.family(stats.expon, 1).lengths.mean()
    assert mean == pytest.approx(began @ (lengths - 1) / endings(1 / mean), rel=2e-3)


def test_a_family_does_not_depend_on_the_unit():
    small = sg.fit_growth(
        read(POWER_LAW.endpoints * 1e-4, sg.Rectangle(0, 0, 16e-4, 16e-4)), order=0
    )
    expected = FIT.family(stats.lognorm, 0.3).lengths
    found = small.family(stats.lognorm, 0.3e-4).lengths
    assert found.isf([0.5, 0.1]) == pytest.approx(expected.isf([0.5, 0.1]) * 1e-4, rel=1e-3)


def test_a_lognormal_without_a_maximum_has_the_aic_of_the_power_law_plus_two():
    """This tail is heavier than any power law, so the lognormal law tends to its limit."""
    heavy = sg.Mixture([stats.pareto(6, scale=0.02), stats.pareto(1.2, scale=0.02)])
    x = sg.GrowthProcess(SQUARE, 1000, 0.2, 0.02, heavy).sample(0)
    fit = sg.fit_growth(read(x, SQUARE), rng=0, simulations=20)
    lognormal = fit.family(stats.lognorm, 0.02)
    assert lognormal.aic == pytest.approx(fit.family(stats.pareto, 0.02).aic + 2)
    assert lognormal.interval("shape") == (0, np.inf)
    text = said(lognormal)
    assert "no maximum" in text and "cannot be told apart" in text and "shape" not in text


def test_equal_lengths_are_not_said_to_tend_to_a_power_law():
    x = sg.GrowthProcess(SQUARE, 300, 0.3, 0.02, 0.1).sample(0)
    text = said(sg.fit_growth(read(x, SQUARE), rng=0, simulations=20).family(stats.lognorm))
    assert "no maximum" in text and "power law" not in text


def test_a_clear_difference_is_not_called_a_tie():
    text = said(FIT.family(stats.expon, ABOVE))
    assert "pareto fits better" in text and "told apart" not in text


def test_summarise_takes_families():
    tails = [FIT.family(stats.pareto, above) for above in (0.6, 0.7)]
    mean = sg.summarise(tails, {"shape": 1.5}).loc["shape", "mean"]
    assert mean == pytest.approx(np.mean([tail.lengths.args[0] for tail in tails]))


def test_the_band_and_the_interval_of_the_exponent_are_as_wide_as_the_estimates_vary(monkeypatch):
    """An sd from 60 or 100 maps has a relative error of under 10%, so a ratio has 12%."""
    monkeypatch.setattr(bootstrap, "_unevenness", lambda *arguments: 1)  # the bootstrap alone
    monkeypatch.setattr(bootstrap, "crowding", lambda *arguments: 1)
    model = sg.GrowthProcess(WINDOW, 4.2, 0.6, 0.6, TAILS["pareto"])
    fits = [sg.fit_growth(read(model.sample(seed)), rng=0, order=0) for seed in range(60)]
    r = [0.8, 2.3]
    low, high = fits[0].survival_band(r)
    spread = np.std([fit.lengths.sf(r) for fit in fits], axis=0)
    assert high - low == pytest.approx(2 * 1.96 * spread, rel=0.4)
    tails = [fit.family(stats.pareto, 0.6) for fit in fits]
    spread = np.std([tail.lengths.args[0] for tail in tails])
    assert np.ptp(tails[0].interval("shape")) == pytest.approx(2 * 1.96 * spread, rel=0.4)


def test_the_band_contains_the_estimate_and_narrows_with_the_level():
    r = np.array([0, 0.1, 1, 5, 100])
    low, high = FIT.survival_band(r)
    inner_low, inner_high = FIT.survival_band(r, level=0.5)
    assert (np.diff([low, inner_low, FIT.lengths.sf(r), inner_high, high], axis=0) >= 0).all()
    assert low[0] == high[0] == 1 and np.ndim(FIT.survival_band(1.0)[0]) == 0


def test_the_part_of_the_mean_beyond_a_length():
    law = FIT.lengths
    r = np.linspace(2, law.support()[1], 200_001)
    expected = integrate.trapezoid(law.sf(r), r) / law.mean()
    assert _mean_beyond(law, 2) == pytest.approx(expected, rel=1e-4)


def test_a_heavy_tail_draws_a_caution_about_the_mean():
    x = sg.GrowthProcess(WINDOW, 4.2, 0.3, 0.1, stats.pareto(0.9, scale=0.1)).sample(0)
    assert "the mean length is a guess too" in said(sg.fit_growth(read(x), rng=0, simulations=20))


def test_with_shortest_the_fit_says_what_it_estimates():
    fit = sg.fit_growth(read(POWER_LAW), rng=0, simulations=20, shortest=0.5)
    assert "no mapped trace" in said(fit) and "no mapped trace" in said(fit.family(stats.pareto))
    assert fit.family(stats.pareto).lengths.support()[0] == 0.5
    with pytest.raises(ValueError, match="less than shortest"):
        fit.family(stats.pareto, above=0.4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: FIT.family(stats.pareto), "positive cut-off"),
        (lambda: FIT.family(stats.pareto, above=9), "too few traces above 9"),
        (lambda: FIT.family(stats.pareto(1.5), above=1), "not frozen"),
        (lambda: FIT.family("pareto", above=1), "SciPy family"),
        (lambda: FIT.family(stats.norm, above=1), "negative values"),
        (lambda: FIT.family(stats.beta, above=1), "must state"),
        (lambda: FIT.family(stats.beta, above=1, scale=2), "does not cover"),
        (lambda: FIT.family(stats.expon, above=-1), "must not be negative"),
        (lambda: FIT.family(stats.expon).interval("shape"), "one of 'scale'"),
        (lambda: FIT.survival_band(1, level=95), "between 0 and 1"),
        (lambda: FIT.survival_band([1, np.inf]), "r has NaN or infinity"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("family", [stats.truncpareto, stats.loguniform])
def test_a_family_whose_shapes_set_its_ends_is_refused_for_that_reason(family):
    with pytest.raises(ValueError, match="shape parameters decide where it starts or ends"):
        FIT.family(family, scale=0.5)


def test_equal_lengths_have_no_exponent():
    x = sg.GrowthProcess(SQUARE, 300, 0.3, 0.02, 0.1).sample(0)
    fit = sg.fit_growth(read(x, SQUARE), rng=0, simulations=20)
    assert np.isnan(fit.family(stats.pareto, 0.1 - 1e-9).summary().loc["shape", "estimate"])
