"""The correction for the drawing, on maps from an independent simulator with a known truth."""

import numpy as np
import pytest
from cases import GROWTH, SQUARE, cautions
from drawn_maps import BRANCH, STOP, WINDOW, fit_case, grow, read, thinned, with_errors

import segnb as sg
from segnb.growth import drawing
from segnb.growth.bootstrap import bootstrap

MAP = grow(np.random.default_rng(0), side=24)


def said(fit):
    return " ".join(repr(fit).split())


@pytest.mark.parametrize("case", ["2% error", "thinned"])
def test_the_correction_finds_the_truth(case):
    """The slow studies have 100 maps for each case."""
    results = [fit_case(case, np.random.default_rng(seed), side=24) for seed in range(6)]
    truth = results[0][1]
    sg.check_mean("stop", [fit.stop for fit, _ in results], STOP)
    sg.check_mean("branch", [fit.branch for fit, _ in results], BRANCH)
    medians = [fit.lengths.median() for fit, _ in results]
    sg.check_mean("median", medians, truth["median length"])


def test_without_short_traces_the_stops_are_not_all_taken_for_branches():
    """From an even start, the EM took four of these maps to stop = 0."""
    model = GROWTH["gamma"]
    maps = [read(model.sample(seed), model.window) for seed in range(15)]
    stops = [drawing.Drawing(net, 0.034).uncorrected.parameters.stop for net in maps]
    assert min(stops) > model.stop / 2


def test_a_wide_snap_narrows_the_error_of_branch_and_widens_that_of_stop():
    """The EM exaggerates a change of branch and damps one of stop, so the correction does the
    opposite. The plain bootstrap's sd has a relative error of 3.5%, and a slope has 2.5%."""
    fit = sg.fit_growth(read(MAP, snap=0.05), rng=0, simulations=400, order=0)
    plain = bootstrap(fit.drawing, fit.solution.parameters, corrected=False, count=400, seed=0)
    stop, branch = fit.bootstrap.scaled.std(axis=0)[:2] / plain.scaled.std(axis=0)[:2]
    assert branch < 0.85 and stop > 1


def test_the_interval_has_no_limits_if_the_slopes_cannot_be_estimated(monkeypatch):
    fit = sg.fit_growth(read(MAP, snap=0.05), rng=0, simulations=20)
    refits = fit.drawing.refits
    monkeypatch.setattr(fit.drawing, "refits", lambda at, n, rng: refits(at, n * (n > 1), rng))
    assert fit.interval("stop") == (0, 1) and fit.interval("tau") == (0, np.inf)


def test_the_estimates_do_not_depend_on_the_seed():
    first, second = (sg.fit_growth(read(MAP, snap=0.03), rng) for rng in (1, 2))
    assert (first.tau, first.stop, first.branch) == (second.tau, second.stop, second.branch)


def test_the_simulations_are_drawn_and_read_like_the_map():
    rng = np.random.default_rng(1)
    x, shortest = thinned(with_errors(MAP, 0.02, rng), rng)
    fit = sg.fit_growth(read(x, snap="auto"), shortest=shortest)
    assert fit.lengths.support()[0] == shortest and fit.lengths.sf(shortest) == 1
    assert fit.model.marks.rvs(5000, 0)[0].min() >= shortest
    table = fit.check(rng=0, simulations=39)
    assert not table.loc[["X share", "Y share", "I share", "short traces"], "fails"].any()


def test_the_automatic_snap_takes_in_nearly_all_the_junctions():
    """A gap is the error of the end less that of its host, so its sd is 1.3 times the error."""
    assert read(MAP, snap="auto").nodes == read(MAP).nodes
    error = 0.01 * np.median(MAP.lengths)
    net = read(with_errors(MAP, 0.01, np.random.default_rng(0)), snap="auto")
    assert 2 * 1.3 * error < net.snap < 4 * 1.3 * error and net.findings == ()


def test_the_automatic_snap_finds_a_few_missed_junctions_among_exact_ones():
    exact = read(MAP)
    rng = np.random.default_rng(0)
    misses = (exact.ends.kinds == 1) & (rng.random((len(MAP), 2)) < 1 / 8)
    points = exact.ends.points
    inward = (points[:, ::-1] - points) / exact.lengths[:, None, None]
    drawn = (points + 0.002 * misses[:, :, None] * inward).reshape(-1, 4)
    assert misses.sum() < 0.06 * misses.size
    assert any("too tight" in finding for finding in read(drawn, snap=0).findings)
    assert exact.nodes.Y - misses.sum() / 5 <= read(drawn, snap="auto").nodes.Y


def test_the_automatic_snap_does_not_take_tight_bundles_for_junctions():
    rng = np.random.default_rng(0)
    centres = np.repeat(rng.uniform(2, 22, (20, 2)), 8, axis=0) + rng.normal(0, 0.02, (160, 2))
    directions = np.repeat(rng.uniform(0, np.pi, 20), 8) + rng.normal(0, 0.01, 160)
    net = read(sg.Segments.from_centres(centres, 2, directions), snap="auto")
    assert net.nodes.Y == 0 and not any("snap" in finding for finding in net.findings)


def test_a_wide_tolerance_of_the_boundary_gives_the_fit_of_the_window_further_in():
    loose = sg.fit_growth(read(MAP, clipped=0.5), order=0)
    inner = sg.fit_growth(read(MAP, WINDOW.eroded(0.5)), order=0)
    for name in ("tau", "stop", "branch", "median_length"):
        assert getattr(loose, name) == pytest.approx(getattr(inner, name), rel=1e-4)
    assert loose.model.window == WINDOW


def test_with_clipped_false_the_cut_ends_of_a_simulation_stay_cut():
    x = with_errors(MAP, 0.01, np.random.default_rng(0))
    fit = sg.fit_growth(read(x, snap="auto", clipped=False))
    assert not fit.check(rng=0, simulations=39).loc["cut ends", "fails"]


def test_cut_pieces_below_shortest_do_not_count_in_the_checks():
    """A simulation keeps such pieces, as this map does. The expected values are direct counts."""
    net = read(MAP)
    is_long = net.lengths >= 0.4
    is_cut = net.ends.kinds == 2
    table = sg.fit_growth(net, shortest=0.4).check(rng=0, simulations=19)
    assert table.loc["cut ends", "map"] == is_cut[is_long].sum() < is_cut.sum()
    assert table.loc["median length seen", "map"] == pytest.approx(np.median(net.lengths[is_long]))


def test_a_programming_error_is_not_taken_for_a_failed_simulation(monkeypatch):
    fit = sg.fit_growth(read(MAP), rng=0)
    monkeypatch.setattr(drawing, "estimate", lambda *arguments: int("a mistake"))
    for call in (fit.summary, fit.sensitivity):
        with pytest.raises(ValueError, match="a mistake"):
            call()


def test_an_interval_is_the_estimate_plus_or_minus_a_quantile_of_t_times_the_sd():
    fit = sg.fit_growth(read(MAP), rng=0, simulations=21, order=0)
    sd = np.std([np.log(one.values()[0]) for one in fit.bootstrap.solutions], ddof=1)
    # Tables give t = 2.086 and t = 0.687 for 20 degrees of freedom.
    for level, t in [(0.95, 2.086), (0.5, 0.687)]:
        expected = fit.tau * np.exp([-t * sd, t * sd])
        assert fit.interval("tau", level) == pytest.approx(expected, rel=1e-4)


def test_a_snap_that_is_too_wide_or_a_map_without_a_safe_one_is_named():
    assert "too wide" in read(MAP, snap=0.12).findings[0]
    shaky = with_errors(MAP, 0.04, np.random.default_rng(0))
    assert any("No snap is safe" in finding for finding in read(shaky, snap="auto").findings)


def test_missing_short_traces_draw_a_caution_whose_cure_works():
    net = read(MAP[MAP.lengths > 0.25])
    text = said(sg.fit_growth(net, rng=0, simulations=30))
    assert "Short traces are missing" in text
    shortest = float(text.split("such as shortest=")[1].split()[0].rstrip("."))
    assert "short traces" not in cautions(sg.fit_growth(net, 0, shortest=shortest, simulations=30))


def test_sensitivity_has_a_row_for_each_choice():
    fit = sg.fit_growth(read(MAP), rng=0, simulations=30)
    table = fit.sensitivity()
    assert table.loc["this fit"].tolist() == fit.summary()["estimate"].tolist()[:4]
    assert [name[:4] for name in table.index] == ["this", "snap", "shor", "wind", "sets"]
    assert table.iloc[1:4]["stop"].between(*fit.interval("stop", 0.999)).all()


def test_a_choice_that_moves_an_estimate_far_draws_a_caution():
    net = read(with_errors(MAP, 0.01, np.random.default_rng(0)), snap=0.001)
    assert "choices" in cautions(sg.fit_growth(net, rng=0, simulations=30, order=0))


def test_a_map_in_a_narrow_strip_is_corrected_and_an_exact_map_is_not():
    model = GROWTH["lognormal"].replace(window=sg.Rectangle(0, 0, 4, 0.04))
    assert drawing.Drawing(read(model.sample(0), model.window), 0, order=0).needs_correction()
    assert not drawing.Drawing(read(MAP), 0, order=0).needs_correction()


def test_only_a_part_of_a_large_map_is_simulated_and_the_intervals_allow_for_it(monkeypatch):
    whole = sg.fit_growth(read(MAP), rng=0, order=0)
    monkeypatch.setattr(drawing, "MOST_SIMULATED", len(MAP) // 3)
    partly = sg.fit_growth(read(MAP), rng=0, order=0)
    assert partly.drawing.part.area < WINDOW.area / 2
    # An sd from 100 simulations has a relative error of 7%, and a ratio of two has 10%.
    assert np.ptp(partly.interval("stop")) == pytest.approx(np.ptp(whole.interval("stop")), 0.35)


def test_the_intervals_are_as_wide_as_the_estimates_vary():
    model = GROWTH["exponential"].replace(tau=500, branch=0.05)
    fits = [sg.fit_growth(read(model.sample(seed), model.window), 0, order=0) for seed in range(60)]
    values = np.log([(fit.tau, fit.lengths.median()) for fit in fits])
    widths = [np.ptp(np.log(fits[0].interval(name))) for name in ("tau", "median length")]
    assert widths == pytest.approx(2 * 1.96 * values.std(axis=0), rel=0.4)


def test_a_statistic_that_only_the_simulations_have_fails():
    fit = sg.fit_growth(read(sg.GrowthProcess(SQUARE, 300, 0, 0, 0.1).sample(0), SQUARE))
    assert not fit.check(0, 19).loc["junction angle", "fails"]
    with_junctions = [read(GROWTH["lognormal"].sample(seed), SQUARE) for seed in range(3)]
    assert sg.growth.statistics.compare(fit.network, with_junctions).loc["junction angle", "fails"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: read(MAP, snap="automatic"), "unless it is a distance"),
        (lambda: sg.fit_growth(read(MAP), shortest=-1), "must not be negative"),
        (lambda: sg.fit_growth(read(MAP), shortest=500), "shortest=500"),
        (lambda: sg.fit_growth(read(MAP), order=2), "from 0 to 1"),
        (lambda: sg.read_network([]), "it is empty"),
        (lambda: sg.as_network([[0, 0, 1, 1]]), "on one line"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_small_map_of_branches_has_a_caution_if_branch_is_far_too_high():
    """Hardly any of these traces begins in the open, so nothing limits the estimate from above."""
    model = sg.GrowthProcess(SQUARE, tau=40, stop=0, branch=5, lengths=0.3)
    networks = [read(model.sample(seed), model.window) for seed in range(10)]
    fits = [sg.fit_growth(net, 0, simulations=20) for net in networks if len(net) > 20]
    too_high = [fit for fit in fits if fit.branch > 20 * model.branch]
    assert too_high
    for fit in too_high:
        assert "branch may be far too high" in said(fit)
