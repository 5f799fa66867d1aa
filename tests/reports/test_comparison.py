"""sg.compare on known truths. tests/studies has the rates at which its verdicts are wrong."""

import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from cases import GROWTH
from fibre_maps import cell, outline_of_cell, outline_of_spindle, spindle
from matplotlib import pyplot as plt
from scipy import stats

import segnb as sg

BOX = (0, 0, 1, 1)


def report_of(seed, tau=200, **settings):
    x = cell(np.random.default_rng(seed), tau=tau)
    return sg.analyse_segments(x, outline_of_cell(), simulations=0, within=False, **settings)


@pytest.fixture(scope="module")
def cells():
    return {f"cell {k}": report_of(k, 200 if k < 5 else 400) for k in range(10)}


GROUPS = {f"cell {k}": "sparse" if k < 5 else "dense" for k in range(10)}


@pytest.fixture(scope="module")
def outcrops():
    rock = GROWTH["lognormal"].replace(tau=350)
    return {
        name: sg.analyse_fractures(rock.sample(seed), BOX, shortest=shortest, simulations=20)
        for seed, (name, shortest) in enumerate({"north": 0, "south": 0.03}.items())
    }


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def with_withheld(reports, names, row="observed mean length"):
    changed = dict(reports)
    for name in names:
        table = reports[name].table.copy()
        table.loc[row] = np.nan
        changed[name] = replace(reports[name], table=table)
    return changed


def test_groups_get_scipys_welch_interval(cells):
    comparison = sg.compare(cells, GROUPS)
    assert comparison.table.loc["cell 3"].dropna().equals(cells["cell 3"].table["value"].dropna())
    for quantity in ("segments", "observed alignment", "tau"):
        values = comparison.table[quantity].to_numpy()
        limits = stats.ttest_ind(values[5:], values[:5], equal_var=False).confidence_interval()
        expected = [values[5:].mean() - values[:5].mean(), *limits]
        assert comparison.differences.loc["dense", quantity].tolist() == pytest.approx(expected)
    assert "The number of segments is" in repr(comparison)
    assert any('higher in "dense"' in one and "tau" in one for one in comparison.conclusions)


def test_the_sentence_says_lower_if_the_groups_change_places(cells):
    comparison = sg.compare(dict(reversed(cells.items())), pd.Series(GROUPS))
    assert any('lower in "sparse"' in one and "tau" in one for one in comparison.conclusions)


def test_two_maps_combine_the_sides_of_their_own_intervals(cells):
    reports = {}
    for name, row in {"cell 0": [10, 7, 15], "cell 1": [20, 8, 24]}.items():
        table = cells[name].table.copy()
        table.loc["tau", ["value", "low", "high"]] = row
        reports[name] = replace(cells[name], table=table)
    assert sg.compare(reports).differences.loc["cell 1", "tau"].tolist() == [10, 10 - 13, 10 + 5]


@pytest.mark.parametrize(
    ("lacking", "is_given"), [([0, 5], True), ([0], False), ([0, 1, 5, 6], False)]
)
def test_a_few_withheld_values_are_counted_and_many_withhold_the_difference(
    cells, lacking, is_given
):
    comparison = sg.compare(with_withheld(cells, [f"cell {k}" for k in lacking]), GROUPS)
    value = comparison.differences.loc[("dense", "observed mean length"), "value"]
    assert np.isfinite(value) == is_given
    assert f'{sum(k < 5 for k in lacking)} of "sparse"' in " ".join(comparison.conclusions)


def test_cells_of_other_shapes_are_compared_only_by_what_was_observed():
    outlines = {"spindle": outline_of_spindle(), "round": outline_of_cell(width=0.8) * 0.3}
    reports = {
        (shape, k): sg.analyse_segments(
            spindle(np.random.default_rng(k), outline=outline), outline, simulations=0
        )
        for shape, outline in outlines.items()
        for k in range(2)
    }
    comparison = sg.compare(reports, {key: key[0] for key in reports})
    values = comparison.differences.loc["round", "value"]
    assert values[["tau", "reference mean length", "alignment"]].isna().all()
    assert np.isfinite(values["observed alignment"]) and not comparison.plot("laws").axes[1].lines


def test_outcrops_get_one_shortest_and_one_cut_off(outcrops):
    comparison = sg.compare(outcrops)
    table = comparison.table
    assert table["shortest"].tolist() == [0.03, 0.03]
    assert table[["cut-off", "exponent cut-off"]].nunique().tolist() == [1, 1]
    rock = GROWTH["lognormal"].replace(tau=350).sample(0)
    again = sg.analyse_fractures(rock, BOX, shortest=0.03, simulations=20).table["value"]
    assert table.loc["north", "median length"] == again["median length"]
    assert outcrops["north"].table.loc["shortest", "value"] == 0


def test_the_triangle_has_each_map_at_its_shares(outcrops):
    x, y = sg.compare(outcrops).plot("nodes").axes[0].lines[-1].get_xydata()[0]
    counts = outcrops["south"].table.loc[["I nodes", "Y nodes", "X nodes"], "value"]
    free, _, crossings = counts / counts.sum()
    assert (x, y) == pytest.approx((crossings + free / 2, free * np.sqrt(3) / 2))


def test_names_stay_text(cells, tmp_path):
    names = ["=1+1", "$\\x$ µ", "_first", "007", 'a,"b"']
    comparison = sg.compare(dict(zip(names, cells.values(), strict=False)))
    comparison.save(tmp_path)
    with open(tmp_path / "comparison_maps.csv", encoding="utf-8", newline="") as file:
        assert [row["map"] for row in csv.DictReader(file)] == ["'=1+1", *names[1:]]
    assert list(comparison.table.index) == names
    assert [text.get_text() for text in comparison.plot("laws").legends[0].texts] == names


def test_saving_replaces_a_comparison_and_nothing_else(cells, tmp_path):
    cells["cell 0"].save(tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    comparison = sg.compare(cells, GROUPS)
    comparison.save(tmp_path)
    comparison.save(tmp_path)
    assert all(file.read_bytes() == content for file, content in before.items())
    saved = pd.read_csv(tmp_path / "comparison_differences.csv", index_col=[0, 1])
    assert np.allclose(saved, comparison.differences, equal_nan=True)
    (tmp_path / "comparison.txt").write_text("my notes")
    with pytest.raises(ValueError, match="was changed after it was saved"):
        comparison.save(tmp_path)


def test_a_rounding_error_is_no_difference():
    model = sg.SegmentProcess(sg.Rectangle(*BOX), 200, lengths=0.1, contained=True)
    reports = {k: sg.analyse_segments(model.sample(k), BOX, simulations=0) for k in range(2)}
    assert sg.compare(reports).differences.loc["1", "observed mean length"].tolist() == [0, 0, 0]


def test_a_map_without_a_fit_still_has_its_observed_rows(cells):
    few = sg.analyse_segments(cell(np.random.default_rng(0))[:6], outline_of_cell())
    comparison = sg.compare({"few": few, "many": cells["cell 0"]})
    values = comparison.differences.loc["many", "value"]
    assert np.isfinite(values["observed mean length"]) and np.isnan(values["tau"])
    assert comparison.plot("differences").axes and comparison.plot("tau").axes


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        (GROUPS | {"cell 11": "dense"}, '"cell 11", but there is no such map'),
        (GROUPS | {"cell 0": None}, 'no group for "cell 0"'),
        (GROUPS | {"cell 0": "alone"}, '"alone" has only one map'),
        (dict.fromkeys(GROUPS, "all"), "at least two groups"),
        (list(GROUPS), "groups must be a dictionary"),
    ],
)
def test_bad_groups(cells, groups, cause):
    with pytest.raises(ValueError, match=cause):
        sg.compare(cells, groups)


def test_bad_reports(cells, outcrops):
    one = cells["cell 0"]
    for reports, cause in [
        ({"a": one}, "at least two reports"),
        ([one, one], "reports must be a dictionary"),
        ({"a": one, "b": "b.csv"}, "a result of analyse_segments"),
        ({1: one, "1": one}, "spelt alike"),
        ({"a": one, "b": outcrops["north"]}, "different kinds"),
        ({"a": one, "b": report_of(0, options={"pixel_size": 2})}, "is the micrometre"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sg.compare(reports)
    with pytest.raises(ValueError, match="The name of a figure"):
        sg.compare(cells).plot("nodes")
