"""fit_marks. The studies of its error and coverage are in tests/studies."""

import pickle

import numpy as np
import pytest
from cases import DISC, GAMMA, GENERAL, JAGGED, MILD, SQUARE, STREAM, view
from scipy import integrate, optimize, special, stats

import segnb as sg
from segnb.estimators.conditional_fit.bands import record_factor


def poisson_fit(lengths, tau=400, window=SQUARE, contained=False):
    x = sg.SegmentProcess(window, tau, 0, 0, lengths, STREAM, contained).sample(0)
    return sg.fit(x, window, (), contained, rng=0, points=30)


@pytest.mark.parametrize(
    ("law", "scale"),
    [
        (GAMMA, None),
        (stats.lognorm(0.8, scale=0.1), None),
        (stats.expon(scale=0.1), None),
        (stats.weibull_min(0.7, scale=0.1), None),
        (stats.pareto(2.5, scale=0.03), 0.03),
        (stats.beta(2, 4, scale=0.4), 0.4),
    ],
    ids=lambda law: getattr(getattr(law, "dist", None), "name", ""),
)
def test_with_nothing_to_undo_it_is_scipys_maximum_likelihood(law, scale):
    f = poisson_fit(law)
    m = sg.fit_marks(f, law.dist, sg.AxialVonMises, scale=scale)
    x, stated = f.pattern, {} if scale is None else {"fscale": scale}
    peer = law.dist(*law.dist.fit(x.lengths, floc=0, **stated))
    assert m.lengths.ppf([0.1, 0.9]) == pytest.approx(peer.ppf([0.1, 0.9]), rel=1e-3)
    kappa, mu, _ = stats.vonmises.fit(2 * x.directions, fscale=1)
    assert m.direction_density([0, 1]) == pytest.approx(2 * stats.vonmises(kappa, mu).pdf([0, 2]))
    assert m.tau == pytest.approx(len(x)) and m.unseen_share == 0
    assert m.summary().loc["tau", "std. error"] == pytest.approx(np.sqrt(len(x)), rel=1e-3)


def test_standard_errors_and_aic_have_their_closed_forms():
    f = poisson_fit(stats.lognorm(0.5, scale=0.1), tau=5000)
    r, n = f.pattern.lengths, len(f.pattern)
    free, named = sg.fit_marks(f), sg.fit_marks(f, stats.lognorm, sg.AxialVonMises)
    assert free.summary().loc["mean length", "std. error"] == pytest.approx(r.std() / n**0.5, 1e-3)
    errors, sd = named.summary()["std. error"], np.log(r).std()
    assert errors["scale"] == pytest.approx(named.lengths.median() * sd / n**0.5, rel=0.02)
    kappa = named.directions.kappa
    resultant = special.i1(kappa) / special.i0(kappa)
    assert errors["mu"] == pytest.approx(0.5 / np.sqrt(n * kappa * resultant), rel=0.02)
    gamma = sg.fit_marks(f, stats.gamma, sg.AxialVonMises)
    gain = named.lengths.logpdf(r).sum() - gamma.lengths.logpdf(r).sum()
    assert gamma.aic - named.aic == pytest.approx(2 * gain) and gain > 0
    assert np.array(free.length_band([0.05, 0.1])) == pytest.approx(
        np.array(f.length_band([0.05, 0.1])), rel=1e-3
    )
    low, high = named.direction_band(named.directions.mu)
    assert np.log(high / low) / 2 == pytest.approx(1.96 * (1 - resultant) * errors["kappa"], 1e-3)


def test_a_contained_fit_equals_brute_force_on_the_lens():
    """In a disc the room of a length has a closed form, and none over the diameter is seen."""
    f = poisson_fit(stats.expon(scale=0.5), 2000, DISC, contained=True)

    def room(scale):
        def lens(r):
            return (np.arccos(r) - r * np.sqrt(1 - r**2)) / 2 * np.exp(-r / scale) / scale

        return integrate.quad(lens, 0, 1)[0]

    def loss(scale):
        return f.pattern.lengths.mean() / scale + np.log(scale * room(scale))

    best = optimize.minimize_scalar(loss, bounds=(0.1, 5)).x
    m = sg.fit_marks(f, stats.expon)
    for name, value in [("scale", best), ("tau", len(f.pattern) / room(best))]:
        estimate, error, _, _ = m.summary().loc[name]
        assert abs(estimate - value) < 0.1 * error
    assert m.unseen_share == pytest.approx(np.exp(-1 / m.mean_length), rel=0.05)
    assert "too long to be seen whole make" in repr(m)


@pytest.mark.parametrize(
    ("draw", "window", "options", "truth"),
    [
        (GENERAL.sample, DISC, {"contained": True}, GENERAL),
        (view(JAGGED, 400, -0.7, 0.1), JAGGED, {"terms": "a", "clipped": True}, MILD),
        (MILD.replace(tau=400).sample, SQUARE, {"terms": "a", "border": True}, MILD),
    ],
    ids=["contained", "clipped", "border"],
)
def test_errors_over_standard_errors_are_standard_normal(draw, window, options, truth):
    def one(rng):
        f = sg.fit(draw(rng), window, rng=rng, points=60, **options)
        table = sg.fit_marks(f, directions=sg.AxialVonMises, rng=rng).summary()
        true = {"tau": 400, "kappa": 1, "mean length": 0.4 / 3}
        z = np.log(table["estimate"] / [true.get(name, 1) for name in table.index])
        return (z * table["estimate"] / table["std. error"]).drop("mu")

    for z in np.transpose(sg.replicate(one, 30, rng=0, n_jobs=1)):
        sg.check_mean("z", z, 0)
        sg.check_mean("z²", z**2, 1)


def test_the_model_has_the_fitted_laws_and_reproduces_the_pattern():
    f = sg.fit(x := GENERAL.sample(0), DISC, contained=True, rng=0)
    m = pickle.loads(pickle.dumps(sg.fit_marks(f, stats.weibull_min, sg.AxialVonMises)))
    assert (m.model.tau, m.model.a, m.model.lengths.mean()) == (m.tau, f.a, m.mean_length)
    found = np.array([m.model.statistics(m.model.sample(seed)) for seed in range(20)])
    assert (np.abs(found.mean(axis=0) - m.model.statistics(x)) < found.std(axis=0)).all()


def test_an_infinite_mean_has_no_upper_limit():
    m = sg.fit_marks(poisson_fit(stats.pareto(0.7, scale=1e-3), 100), stats.pareto, scale=1e-3)
    assert m.mean_length == np.inf and m.interval("mean length") == (0, np.inf)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lengths": GAMMA}, "not frozen"),
        ({"lengths": "gamma"}, "SciPy family"),
        ({"lengths": stats.norm}, "negative values"),
        ({"lengths": stats.pareto}, "scale="),
        ({"lengths": stats.pareto, "scale": 0.1}, "does not cover all"),
        ({"scale": 1}, "belongs to a family"),
        ({"directions": STREAM}, "without parameters"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        sg.fit_marks(poisson_fit(GAMMA), **options)


def test_fits_that_it_cannot_take():
    x = MILD.sample(0)
    for fit, options, message in [
        (MILD, {}, "a result of segnb.fit"),
        (sg.fit(x, SQUARE, "a", within=0.1, rng=0), {}, "trend"),
        (sg.fit(x, SQUARE, "a", rng=0), {"lengths": stats.gamma}, "lengths are equal"),
    ]:
        with pytest.raises(ValueError, match=message):
            sg.fit_marks(fit, **options)


def test_the_next_record_of_a_pareto_tail_is_longer_by_its_closed_form():
    """Beyond any level, log r of a Pareto law with exponent α has the mean excess 1/α."""
    n, rng = 2500, np.random.default_rng(0)
    excess = []
    for r in stats.pareto(3).rvs((100, n), rng):
        excess.append(np.log(record_factor(r)))
    sg.check_mean("mean excess", excess, 1 / 3)


def test_the_free_mean_length_reaches_further_up_than_down():
    m = sg.fit_marks(poisson_fit(stats.lognorm(1, scale=0.01), tau=300))
    (low, high), r = m.interval("mean length"), m.fit.pattern.lengths
    assert m.mean_length / low == pytest.approx(
        np.exp(1.96 * stats.sem(r, ddof=0) / r.mean()), 1e-3
    )
    assert high / m.mean_length > m.mean_length / low * np.append(r, r.max()).mean() / r.mean()
