"""analyse_fractures on known truths. tests/studies has the error rates of its verdicts."""

from types import SimpleNamespace

import numpy as np
import pytest
from cases import is_near, kinds
from drawn_maps import SETS, TAILS, WINDOW, grow_sets, grow_tail
from matplotlib import pyplot as plt
from scipy import stats

import segnb as sg
from segnb.growth.statistics import host_share
from segnb.io.maps import read_map
from segnb.io.options import Options
from segnb.reports import fracture_doubts, tails
from segnb.reports.definitions import definitions
from segnb.reports.sets import choose_sets

STRIKES = [(90 - np.degrees(direction)) % 180 for direction in SETS]
TWO_SETS = grow_sets(np.random.default_rng(0), side=24)
CORNER = sg.Rectangle(0, 0, 9, 9)


def analyse(x, boundary=WINDOW, **settings):
    report = sg.analyse_fractures(x, boundary, **{"simulations": 20} | settings)
    ranged = report.table.dropna(subset="least")
    assert (ranged[["low", "least", "value", "greatest", "high"]].T.diff().iloc[1:] >= 0).all(
        axis=None
    )
    assert len(definitions(report.table.index, "")) == len(report.table)
    assert not [name for name in sg.__all__ if "_" in name and name in repr(report)]
    return report


def test_a_power_law_is_named_with_the_lognormal_law_and_has_a_range():
    report = analyse(grow_tail("pareto", np.random.default_rng(0), side=32))
    assert report.families == ["power law", "lognormal"]
    truths = {
        "exponent": (1.5, 0.064),
        "median length": (TAILS["pareto"].median(), 0.025),
        "stop": (0.6, 0.019),
        "tau": (4.2, 0.17),
    }
    # The tiles widen one interval in a hundred by over √2.64 × 2.36 / 2, which is 1.9.
    for name, truth in truths.items():
        assert is_near(report.table.loc[name], *truth, widest=1.9 * 6), name
    median = report.table.loc["median length", "value"]
    assert f"the median is {median:.3g} (" in " ".join(report.conclusions)
    assert report.table.loc["exponent", "least"] < report.table.loc["exponent", "greatest"]
    assert not report.table.index.str.contains("strike").any()
    assert (
        "the fit if the traces shorter" in repr(report) and repr(report).count("- the fit if") == 5
    )


def test_a_lognormal_law_gets_its_parameters_and_long_fractures_that_came_first_an_order():
    x = grow_tail("lognorm", np.random.default_rng(0), side=24, order="noisy")
    report = analyse(x, cut_offs=0.3)
    assert report.families[0] == "lognormal" and "exponent" not in report.table.index
    fitted = report.fit.family(TAILS["lognorm"].dist, 0.3).lengths
    assert report.table.loc["lognormal sigma", "value"] == fitted.args[0]
    assert report.table.loc["order", "low"] > 0 and "tended to come first" in " ".join(
        report.conclusions
    )
    lengths = report.fit.network.lengths
    shape, _, _ = stats.pareto.fit(lengths[lengths > 0.3], floc=0, fscale=0.3)
    assert report.table.loc["observed exponent", "value"] == pytest.approx(shape)


def test_the_observed_rows_of_a_map_that_can_be_counted_by_eye():
    """One crossing and one junction make 6 branches, with 7 connected ends and 5 free ones."""
    report = analyse([[1, 4, 9, 4], [3, 1, 3, 7], [6, 4, 6, 8]], strikes=[0, 90])
    values = report.table["value"]
    assert values["connections per branch"] == pytest.approx(7 / 6)
    assert values[["P21, set 0", "P21, set 1"]].tolist() == pytest.approx([10 / 256, 8 / 256])


def test_an_older_set_is_named_beside_what_one_age_would_give():
    report = analyse(grow_sets(np.random.default_rng(0), longer=3, older=True, side=24))
    row = report.details["abutments"].loc[1, 0]
    assert row["share"] > 0.9 > row["share at one age"] > 0.5
    assert f"Set 1 ends on set 0 at {row['share']:.0%}" in " ".join(report.conclusions)


def test_without_junctions_every_corrected_value_is_withheld():
    report = analyse(sg.GrowthProcess(WINDOW, 1, 0, 0, TAILS["expon"]).sample(0))
    assert report.table.loc["tau":].isna().all(axis=None) and report.families == []
    assert report.details["choices"].isna().all(axis=None) and "lengths" not in report.details
    assert [line.get_label() for line in report.plot("laws").axes[0].lines] == ["observed"]
    plt.close()


def test_a_clear_failure_of_any_check_is_told_in_words_with_both_values():
    checks = sg.fit_growth(sg.as_network(TWO_SETS, CORNER)).check(0, 19)
    checks = checks.assign(map=0.9, simulated=0.5, low=0.4, high=0.6, fails=True)
    checks.loc["spacing CV", "map"] = np.nan
    checks.loc["P21", "map"] = 0.65  # this is only a narrow failure
    [doubt] = fracture_doubts.of_the_checks(checks)
    assert doubt.count("is 0.9 on the map, but 0.5 in the simulations.") == len(checks) - 3
    assert "between the traces is undefined on the map" in doubt


def test_the_share_of_longer_hosts_is_a_direct_count():
    """A trace of length 6 ends on one of length 8, and on one of length 2."""
    assert host_share(sg.as_network([[1, 1, 9, 1], [5, 1, 5, 7], [4, 7, 6, 7]], WINDOW)) == 0.5


def test_files_that_each_hold_one_set_give_the_sets(tmp_path):
    """The second set is halved. The mean of each half is 0.8 sd from the middle, and sd = 0.15."""
    is_first = np.abs(np.sin(TWO_SETS.directions - SETS[0])) < 0.57
    is_low = TWO_SETS.directions < SETS[1]
    files = [tmp_path / "first.csv", tmp_path / "low.csv"]
    sg.write_segments(TWO_SETS[is_first], files[0])
    sg.write_segments(TWO_SETS[~is_first & is_low], files[1])
    by_files, _ = choose_sets(None, None, read_map(files, WINDOW, Options()))
    assert by_files == pytest.approx([SETS[0], SETS[1] - 0.12], abs=4 * 0.15 / np.sqrt(300))
    by_peaks, _ = choose_sets(None, None, read_map(TWO_SETS, WINDOW, Options()))
    assert by_peaks == pytest.approx(SETS, abs=0.05)


def test_strikes_are_clockwise_from_north():
    report = analyse(TWO_SETS, CORNER, strikes=STRIKES, cut_offs=500)
    assert report.families == [] and "settings" in kinds(report)
    assert report.fit.sets == pytest.approx(SETS)
    assert report.table["value"].filter(like="strike").tolist() == pytest.approx(STRIKES)
    assert is_near(report.table.loc["median length, set 1"], 0.6, 0.04)


def test_missing_short_traces_set_shortest_and_the_observed_median_follows():
    x = grow_tail("expon", np.random.default_rng(0), side=24)
    report = analyse(x[x.lengths > 0.25], None)
    shortest = report.table.loc["shortest", "value"]
    lengths = report.fit.network.lengths
    assert shortest > 0 and "may be longer still" in " ".join(report.conclusions)
    observed = report.table.loc["observed median length", "value"]
    assert observed == np.median(lengths[lengths >= shortest])


def test_lines_that_are_split_in_part_are_joined():
    x = TWO_SETS.clip(CORNER)
    some = x[::5]
    halves = np.hstack([some.endpoints[:, :2], some.centres, some.centres, some.endpoints[:, 2:]])
    rest = np.delete(x.endpoints, np.s_[::5], axis=0)
    report = analyse(np.vstack([halves.reshape(-1, 4), rest]), CORNER, sets=1, shortest=0)
    assert report.table.loc["traces", "value"] == len(x) and "join=True" in repr(report)


def test_a_map_that_allows_no_fit_says_why_and_gives_what_it_can():
    x = sg.Segments.from_centres([[0, 0], [9, 0], [0, 9]], 1, [2.3, 1, 0.5])
    report = analyse(x, None)
    assert report.fit is None and report.families == [] and "model" in kinds(report)
    assert report.table.loc[["traces", "I nodes"], "value"].tolist() == [3, 6]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"sets": [68, 154]}, r"strikes = \[68, 154\]"),
        ({"sets": 2, "strikes": [68, 154]}, "either sets or strikes"),
        ({"shortest": 1, "cut_offs": [0.5, 2]}, "at least shortest"),
        ({"strikes": [0, 180]}, "same direction"),
        ({"cut_offs": -1}, "must be positive"),
        ({"simulations": 0}, "at least 20"),
    ],
)
def test_bad_settings(settings, cause):
    with pytest.raises(ValueError, match=cause):
        sg.analyse_fractures(TWO_SETS, WINDOW, **settings)


@pytest.mark.parametrize(
    ("gap", "named"), [(1.9, ["lognormal", "exponential"]), (2.1, ["lognormal"])]
)
@pytest.mark.parametrize(("order", "more"), [(0, 0), (0.5, 10)])
def test_families_tie_if_their_aic_differs_by_at_most_2_and_a_term_for_the_order(
    gap, named, order, more
):
    aic = {"pareto": 130, "lognorm": 100, "expon": 100 + gap + more}
    tail = SimpleNamespace(lengths=np.ones(1000))
    solution = SimpleNamespace(parameters=SimpleNamespace(order=order))

    def family(law, above):
        known = {"aic": aic[law.name], "has_maximum": True, "lengths": TAILS[law.name]}
        return SimpleNamespace(**known, _tail=tail, _solution=solution)

    assert list(tails.choose_tail(SimpleNamespace(family=family), [1]).named) == named
