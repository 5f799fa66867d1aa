import pickle

import numpy as np
import pytest
import shapely
from cases import DISC, GENERAL, JAGGED, MILD, RIM, SQUARE, STRAUSS, check_rate, draws, soft_core
from scipy import optimize, stats

import segnb as sg

PHI = np.linspace(0, np.pi, 60, endpoint=False)


def refit(model, x, rng, **options):
    terms = [name for name in "ab" if getattr(model, name)]
    return sg.fit(
        x, model.window, terms, model.contained, model.potential, rng, d=model.d, **options
    )


def test_estimates_equal_a_brute_force_maximisation():
    model = GENERAL.replace(tau=60, lengths=stats.uniform(0.1, 0.4))
    x, side = model.sample(0), (np.arange(200) + 0.5) / 200 - 0.5
    grid, nodes = np.array(np.meshgrid(side, side)).reshape(2, -1).T, []
    for i, u in enumerate(x):
        copies = sg.Segments.from_centres(grid, u.lengths, u.directions).inside(DISC)
        nodes.append(np.array([(x[:i] + x[i + 1 :]).hits(copies), DISC.far_end(copies)]))
    own = np.array([x.hits().sum(), DISC.far_end(x).sum()])

    def z(theta):
        return np.array([np.exp(theta @ t).sum() / 200**2 for t in nodes])

    best = optimize.minimize(lambda t: np.log(z(t)).sum() - t @ own, [0.0, 0.0]).x
    f = refit(model, x, 0, points=20_000)
    # The grid errs by under 1% of a standard error.
    for name, value in zip(("a", "b", "tau"), (*best, (1 / z(best)).sum()), strict=True):
        assert abs(getattr(f, name) - value) < 0.02 * f.standard_error(name)
    assert f.pattern == x and f.weights == pytest.approx(1 / z([f.a, f.b]), rel=0.02)


@pytest.mark.parametrize(
    "model",
    [
        GENERAL.replace(window=JAGGED, b=0, tau=600),
        RIM.replace(tau=500),
        STRAUSS.replace(tau=400, lengths=stats.uniform(0, 0.1)),
        MILD.replace(
            tau=300,
            a=-1,
            b=1,
            potential=sg.PairPotential(soft_core, 0.1),
            d=lambda u: u.centres[:, 0],
        ),
    ],
    ids=["polygon", "quadrature", "strauss", "own d and potential"],
)
def test_errors_over_standard_errors_are_standard_normal(model):
    """Chapter 6 checks the paper's models and the general one."""
    fits = sg.replicate(lambda r: refit(model, model.sample(r), r), 120, rng=0, n_jobs=1)
    for name in (*fits[0].terms, "tau"):
        low, high = np.transpose([f.interval(name, 0.8) for f in fits])
        check_rate(name, (low < getattr(model, name)) & (getattr(model, name) < high), 0.8)
        scale = np.log if name == "tau" else np.asarray
        errors = scale([getattr(f, name) for f in fits]) - scale(getattr(model, name))
        z = errors / ((scale(high) - scale(low)) / (2 * stats.norm.ppf(0.9)))
        sg.check_mean(f"z of {name}", z, 0)
        sg.check_mean(f"z² of {name}", z**2, 1)


def test_bands_without_weights_are_the_exact_poisson_limits():
    """A narrow kernel at tied directions counts them, and Garwood's limits are for a count."""
    phi = np.append(np.full(7, 1.0), np.full(5000, 2.5))
    x = sg.Segments.from_centres(SQUARE.sample(len(phi), 0), 0.01, phi)
    f = sg.fit(x, SQUARE, (), rng=0, points=30, concentration=100)
    one = f.direction_density(1.0) / 7
    lost = 7 - sg.AxialKernel(phi, 50).pdf(1.0) / one
    expected = stats.chi2(14).ppf(0.1) / 2, stats.chi2(16).ppf(0.9) / 2 + lost
    assert np.divide(f.direction_band(1.0, level=0.8), one) == pytest.approx(expected, rel=2e-3)


def test_without_terms_it_is_the_poisson_estimate():
    x = MILD.sample(0)
    f = sg.fit(x, sg.Rectangle(0, 0, 2, 1), terms=(), rng=0)
    assert (f.a, f.b) == (0, 0) and f.effective_sample_size == pytest.approx(len(x))
    assert (f.tau, f.standard_error("tau")) == pytest.approx((len(x) / 2, len(x) ** 0.5 / 2))


def test_quadrature_and_lattice_agree():
    x = RIM.replace(tau=300).sample(0)
    exact, lattice = refit(RIM, x, 0), refit(RIM.replace(d=DISC.far_end), x, 0)
    assert exact.integration_error("b") < 1e-5
    for name in ("b", "tau"):
        noise = lattice.integration_error(name)
        assert abs(getattr(exact, name) - getattr(lattice, name)) < 4 * noise
        assert noise < 0.1 * lattice.standard_error(name)


def test_the_reported_integration_error_bounds_the_spread_over_seeds():
    x = GENERAL.sample(0)
    fits = [refit(GENERAL, x, seed) for seed in range(20)]
    for name in ("a", "b", "tau"):
        assert 0 < np.std([getattr(f, name) for f in fits]) < fits[0].integration_error(name)


@pytest.mark.parametrize("gap", [1e-2, 1e-5])
def test_a_segment_that_barely_fits_gets_the_area_of_its_room(gap):
    def room(ends, window, **options):
        return 1 / sg.fit(sg.Segments([ends]), window, (), True, rng=0, **options).weights[0]

    half = (1 - gap) / 2
    lens = np.arccos(2 * half) / 2 - half * np.sqrt(1 - 4 * half**2)
    assert room([-half, 0, half, 0], DISC) == pytest.approx(lens, rel=1e-4)
    assert room([-half, 0, half, 0], DISC, d=DISC.far_end) == pytest.approx(lens, rel=0.05)
    assert room([0, 0, 1 - gap, 1 - gap], SQUARE) == pytest.approx(gap**2, rel=1e-4)
    triangle = sg.Polygon(shapely.Polygon([(0, 0), (1, 0), (0.2, 0.5)]))
    assert room([0, 0, 1 - gap, 0], triangle) == pytest.approx(gap**2 / 4, rel=0.05)


def test_a_segment_with_no_room_is_set_aside_with_a_warning():
    x = MILD.replace(contained=True).sample(0) + sg.Segments([[0, 0.2, 1, 0.6]])
    with pytest.warns(UserWarning, match="1 of .* one position only"):
        f = sg.fit(x, SQUARE, "a", contained=True, rng=0)
    assert f.weights[-1] == 0 and np.isfinite(f.interval("tau")).all()


@pytest.mark.parametrize("window", [DISC, JAGGED, sg.Rectangle(0, 0, 1.5, 0.5)], ids=str)
@pytest.mark.parametrize("contained", [False, True])
def test_shifting_turning_and_scaling_change_only_the_units(window, contained):
    x = GENERAL.replace(window=window, contained=contained).sample(0)

    def move(points):
        z = np.array(points, dtype=float).view(complex) * 1000 * np.exp(0.7j) + (4e5 + 6.7e6j)
        return z.view(float)

    shape = window.geometry if window is JAGGED else shapely.box(*window.bounds)
    there = (
        sg.Disc(500, move([0, 0])) if window is DISC else sg.Polygon(shapely.transform(shape, move))
    )
    f = sg.fit(x, window, contained=contained, rng=0)
    g = sg.fit(sg.Segments(move(x.endpoints)), there, contained=contained, rng=0)
    assert (g.a, g.b, g.tau * 1e6) == pytest.approx((f.a, f.b, f.tau), rel=1e-4)
    assert g.interval("b") == pytest.approx(f.interval("b"), rel=1e-4)
    assert g.direction_density(PHI + 0.7) == pytest.approx(f.direction_density(PHI), rel=1e-3)
    assert 1000 * g.length_density([50, 150]) == pytest.approx(
        f.length_density([0.05, 0.15]), rel=1e-3
    )


@pytest.mark.parametrize("within", [None, 0.3])
def test_the_last_bits_of_equal_lengths_do_not_change_a_seeded_fit(within):
    """Processors round differently, and a stored output must be the same on all of them."""
    x = MILD.sample(0)
    rng = np.random.default_rng(0)
    nudged = np.nextafter(x.endpoints, rng.choice([-9.0, 9.0], x.endpoints.shape))
    f = sg.fit(x, SQUARE, "a", within=within, rng=0)
    g = sg.fit(sg.Segments(rng.permutation(nudged)), SQUARE, "a", within=within, rng=0)
    assert np.ptp(x.lengths) < 1e-12
    assert (g.a, g.tau) == pytest.approx((f.a, f.tau), rel=1e-9)


def test_the_border_correction_unbiases_a_view():
    model = STRAUSS.replace(tau=1500, a=-1, potential=sg.Strauss(0.06))
    view = sg.Rectangle(0.1, 0.1, 0.9, 0.9)
    patterns = [x.centred_in(view) for x in draws(model, 100)]
    fits = [sg.fit(x, view, "a", potential=model.potential, rng=0, border=True) for x in patterns]
    sg.check_mean("a", [f.a for f in fits], -1)
    sg.check_mean("log tau", np.log([f.tau for f in fits]), np.log(1500))
    assert np.array_equal(fits[0].weights > 0, view.eroded(0.06).contains(patterns[0].centres))
    with pytest.raises(AssertionError):
        naive = [sg.fit(x, view, "a", potential=model.potential, rng=0).a for x in patterns]
        sg.check_mean("a without the correction", naive, -1)


def test_strauss_fit_is_near_spatstats_pseudolikelihood():
    # spatstat 3.0-3: set.seed(2); X <- rStrauss(100, 0.5, 0.05, expand=FALSE), rounded to 0.001.
    # coef(ppm(X ~ 1, Strauss(0.05), correction="none", nd=1024)) is 4.59007, -0.58302; with
    # correction="border", rbord=0.05 it is 4.405424, -0.353784. At nd=256 with correction="none",
    # sqrt(diag(vcov(fit, fine=TRUE))) is 0.1663, 0.3106.
    east = """14 46 78 42 66 14 51 48 15 87 45 23 147 185 199 200 129 150 252 207 274 202 216 285
    294 260 337 336 312 388 333 316 357 394 377 340 388 357 427 445 440 403 563 560 550 502 596 672
    651 645 659 690 671 780 761 755 772 736 709 770 714 795 854 844 835 808 881 825 854 854 975 983
    977 945 991 981"""
    north = """42 90 105 185 276 539 630 606 683 749 758 964 129 400 687 857 833 982 51 194 131 200
    217 629 784 859 13 206 479 462 517 744 705 780 819 891 837 963 93 75 201 573 305 464 553 810 899
    25 85 603 670 887 978 118 181 288 357 373 415 887 830 975 172 285 487 672 765 814 976 913 165
    243 397 572 534 829"""
    x = sg.Segments.from_centres(np.array([east.split(), north.split()], float).T / 1000, 0.01, 0)
    options = {"potential": sg.Strauss(0.05), "rng": 0, "points": 10_000}
    free, inner = sg.fit(x, SQUARE, "a", **options), sg.fit(x, SQUARE, "a", border=0.05, **options)
    # We leave each point out of its own integral and ppm does not, a difference of order 1/n.
    assert (np.log(free.tau), free.a) == pytest.approx((4.59007, -0.58302), abs=2 / len(x))
    assert (np.log(inner.tau), inner.a) == pytest.approx((4.405424, -0.353784), abs=2 / len(x))
    errors = free.standard_error("tau") / free.tau, free.standard_error("a")
    assert errors == pytest.approx((0.1663, 0.3106), rel=4 / len(x))


def test_the_fitted_model_keeps_dependent_marks_and_reproduces_the_pattern():
    marks = sg.ProductKernel(sg.LogKernel([0.04, 0.16], 0.1), sg.AxialKernel([0.5, 2.0], 20))
    x = sg.SegmentProcess(SQUARE, 900, -0.5, marks=marks).sample(0)
    f = pickle.loads(pickle.dumps(sg.fit(x, SQUARE, rng=0)))
    assert f.joint_density(0.16, 2.0) > 100 * f.joint_density(0.16, 0.5)
    found = np.array([f.model.statistics(y) for y in draws(f.model, 40)])
    assert (np.abs(found.mean(axis=0) - f.model.statistics(x)) < found.std(axis=0)).all()


def test_attraction_is_reported_as_it_is_and_has_no_model():
    x = MILD.replace(a=0, tau=150).sample(0)
    x += sg.Segments.from_centres(x.centres, 0.12, x.directions + 1)
    f = sg.fit(x, SQUARE, rng=0)
    assert 0 < f.interval("a")[0] < f.a == f.summary().loc["a", "estimate"]
    assert "such process exists" in repr(f).replace("\n", " ")
    with pytest.raises(ValueError, match="no such process"):
        _ = f.model


def test_touching_counts_only_when_asked():
    x = MILD.sample(0)
    x += sg.Segments(np.hstack([x.endpoints[:, 2:], x.centres + 0.01])).centred_in(SQUARE)
    touch, cross = (sg.fit(x, SQUARE, "a", potential=sg.Crossing(t), rng=0) for t in (True, False))
    assert cross.interval("a")[1] < touch.interval("a")[0]


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (lambda: sg.Segments([]), {}, "empty"),
        (lambda: np.zeros((3, 4)), {}, "length zero"),
        (lambda: sg.Segments([[2, 2, 3, 3]]), {}, "centred_in"),
        (lambda: MILD.sample(0), {"contained": True}, "reach outside"),
        (lambda: MILD.sample(0), {"terms": ("a", "kappa")}, "terms"),
        (lambda: MILD.sample(0), {"border": 0.6}, "leaves nothing"),
        (lambda: MILD.sample(0), {"d": lambda u: u.lengths}, "does not vary"),
        (lambda: MILD.sample(0), {"d": lambda u: np.ones(len(u))}, "does not vary"),
        (lambda: MILD.replace(a=-50).sample(0), {}, "hard-core limit"),
        (lambda: sg.Segments([[0.4, 0.5, 0.6, 0.5], [0.5, 0.4, 0.5, 0.6]]), {}, "no finite"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        sg.fit(x(), SQUARE, rng=0, **options)


def test_what_was_not_estimated_has_no_interval_or_density():
    f = refit(MILD, MILD.sample(0), 0)
    for ask in (
        lambda: f.interval("b"),
        lambda: f.interval("a", 95),
        lambda: f.length_density(0.1),
    ):
        with pytest.raises(ValueError):
            ask()


@pytest.mark.parametrize("contained", [False, True])
def test_a_window_whose_parts_lie_far_apart(contained):
    window = sg.Polygon(shapely.box(0, 0, 1, 1) | shapely.box(600, 0, 601, 1))
    x = sg.Segments.from_centres([[0.5, 0.5], [600.5, 0.5]], 0.2, 0)
    f = sg.fit(x, window, (), contained, rng=0)
    assert 1 / f.weights == pytest.approx(1.6 if contained else 2, rel=0.05)
