"""Sets of fractures, each with its own law. The slow studies have more maps."""

import numpy as np
import pytest
from cases import cautions
from drawn_maps import SET_MEDIAN, SETS, grow_sets, read, with_errors
from scipy import stats

import segnb as sg
from segnb.growth.hazard import HazardLaw, mixture
from segnb.growth.sets import find_sets, nearest_set

LIKE = grow_sets(np.random.default_rng(0), side=28)
LONGER = grow_sets(np.random.default_rng(0), longer=3, side=28)
OLDER = grow_sets(np.random.default_rng(0), longer=3, older=True, side=28)
FIT = sg.fit_growth(read(LONGER), rng=0, sets=SETS, simulations=40, order=0)


def said(fit):
    return " ".join(repr(fit).split())


def test_each_set_has_its_own_median_and_tau():
    maps = [grow_sets(np.random.default_rng(seed), longer=3, side=28) for seed in range(10)]
    fits = [sg.fit_growth(read(x), sets=SETS) for x in maps]
    for k, (median, share) in enumerate([(3 * SET_MEDIAN, 0.3), (SET_MEDIAN, 0.7)]):
        sg.check_mean("median", [fit.set_lengths[k].median() for fit in fits], median)
        sg.check_mean("tau", [fit.solution.values(k)[0] for fit in fits], 4.2 * share)
    sg.check_mean("branch", [fit.branch for fit in fits], 0.6)


def test_the_sets_keep_the_order_given_and_a_number_finds_them():
    backward = sg.fit_growth(read(LONGER), sets=[SETS[1] + np.pi, SETS[0]], order=0)
    medians = [law.median() for law in FIT.set_lengths]
    assert [law.median() for law in backward.set_lengths] == pytest.approx(medians[::-1])
    assert sg.fit_growth(read(LONGER), sets=2).sets == pytest.approx(SETS, abs=0.03)


def test_a_set_may_straddle_the_horizontal():
    truth = np.array([0.9, 2.0, 3.1])
    rng = np.random.default_rng(0)
    directions = (rng.choice(truth, 3000, p=[0.1, 0.2, 0.7]) + rng.normal(0, 0.15, 3000)) % np.pi
    assert find_sets(directions, 3) == pytest.approx(truth, abs=0.03)
    assert nearest_set(np.array([0.05, 1.0]), truth).tolist() == [2, 0]


def test_the_law_of_all_the_traces_is_the_mixture_of_the_sets():
    laws = [HazardLaw(np.zeros(1), np.array([rate])) for rate in (1.0, 10.0)]
    r = np.geomspace(1e-4, 25, 1000)
    expected = 0.25 * np.exp(-r) + 0.75 * np.exp(-10 * r)
    assert mixture(laws, np.array([1, 3])).sf(r) == pytest.approx(expected, rel=2e-4)
    taus = FIT.summary().loc[["tau, set 0", "tau, set 1"], "estimate"]
    expected = taus @ [law.sf(2) for law in FIT.set_lengths] / FIT.tau
    assert FIT.lengths.sf(2) == pytest.approx(expected, rel=2e-4)


def test_intervals_bands_and_families_take_a_set():
    for k, law in enumerate(FIT.set_lengths):
        low, high = FIT.interval("median length", set=k)
        assert low < law.median() < high < 1.6 * low
        low, high = FIT.survival_band(law.median(), set=k)
        assert low < 0.5 < high
        tail = FIT.family(stats.lognorm, set=k)
        low, high = tail.interval("scale", 0.999)
        assert low < [3 * SET_MEDIAN, SET_MEDIAN][k] < high
    assert "Set 1 has" in said(FIT) and "pass set=" in said(FIT.family(stats.expon))


def test_a_simulation_has_the_laws_of_the_sets_and_passes_the_checks():
    lengths, directions = FIT.model.marks.rvs(40_000, 0)
    for k, law in enumerate(FIT.set_lengths):
        in_set = nearest_set(directions, np.array(SETS)) == k
        # The marks are the traces themselves, whose median differs a little from the law's.
        assert np.median(lengths[in_set]) == pytest.approx(law.median(), rel=0.04)
    table = FIT.check(rng=0, simulations=39)
    assert not table.loc[table["used"], "fails"].any()


def test_each_set_is_corrected_for_the_drawing():
    ratios = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        x = grow_sets(rng, longer=3, side=28)
        drawn = sg.fit_growth(read(with_errors(x, 0.02, rng), snap="auto"), sets=SETS)
        exact = sg.fit_growth(read(x), sets=SETS)
        ratios.append(
            [drawn.set_lengths[k].median() / exact.set_lengths[k].median() for k in (0, 1)]
        )
    for one_set in np.transpose(ratios):
        sg.check_mean("corrected / exact", one_set, 1)


def test_a_corrected_fit_with_three_sets_has_intervals():
    fit = sg.fit_growth(read(LONGER, snap=0.01), rng=0, simulations=20, sets=[0.4, 1.5, 1.8])
    assert len(fit.summary()) == 11 and np.isfinite(fit.summary()).all(axis=None)


def test_an_older_and_longer_set_draws_a_caution_whose_cure_works():
    assert "pass sets=" in said(sg.fit_growth(read(OLDER), rng=0, simulations=40, order=0))
    assert "sets" not in cautions(sg.fit_growth(read(LIKE), rng=0, simulations=40))
    cured = sg.fit_growth(read(OLDER), sets=2)
    assert cured.set_lengths[1].median() == pytest.approx(SET_MEDIAN, rel=0.25)
    assert "sets=2" not in cured.sensitivity().index


def test_one_set_alone_draws_a_caution():
    alone = LIKE[nearest_set(LIKE.directions, np.array(SETS)) == 1]
    assert "Read all the sets" in said(sg.fit_growth(read(alone), rng=0, simulations=20))


@pytest.mark.parametrize(
    ("sets", "cause"),
    [
        (0, "at least 1"),
        (7, "the limit is 6"),
        (True, "a whole number, or a list"),
        (0.4, "a whole number, or a list"),
        ([], "a whole number, or a list"),
        ([20, 110], "radians"),
        ([0.4, np.nan], "NaN"),
        ("auto", "array of numbers"),
        ([*SETS, 2.6], "Set 2, with the direction 2.60, has too few traces"),
        ([0, np.pi], "Set 1.*too few traces"),
        ([0.4, 0.4], "Set 1.*too few traces"),
    ],
)
def test_bad_sets(sets, cause):
    with pytest.raises(ValueError, match=cause):
        sg.fit_growth(FIT.network, sets=sets)


def test_a_set_that_does_not_exist():
    with pytest.raises(ValueError, match="set must be one of None, 0, 1, not 2"):
        FIT.interval("median length", set=2)


def test_the_interval_of_a_family_is_that_of_its_own_set():
    """An exponential scale from m free endings has a relative error of at least 1/√m. The
    bootstrap's sd has a relative error of 11%, and the unknown histories add to it."""
    low, high = FIT.family(stats.expon, set=0).interval("scale")
    found = FIT.solution.found
    endings = found.histories.ended[found.set_of == 0].sum()
    assert 0.75 < np.log(high / low) / 4 * np.sqrt(endings) < 2


def test_traces_below_shortest_do_not_count_for_a_set():
    net = read(LONGER)
    is_long = (net.lengths >= 2) & np.any(net.ends.kinds == 0, axis=1)
    count = np.sum(nearest_set(net.directions[is_long], np.array(SETS)) == 1)
    with pytest.raises(sg.FitError, match=f"Set 1.* too few traces: {count} of them"):
        sg.fit_growth(net, sets=SETS, shortest=2)
