"""Rows that sum up a table are known by their numbers. pandas computes the expected summaries."""

import numpy as np
import pandas as pd
import pytest

import segnb as sg

COLUMNS = ["x0", "y0", "x1", "y1"]


def random_table(seed, rows=30, digits=2):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 500, (rows, 2)) + [400_000, 6_700_000]
    ends = np.hstack([starts, starts + rng.normal(0, 20, (rows, 2))])
    return pd.DataFrame(ends.round(digits), columns=COLUMNS)


TABLE = random_table(0)
TRUTH = sg.Segments(TABLE)


@pytest.fixture
def read(tmp_path):
    def reader(table, **form):
        table.to_csv(tmp_path / "map.csv", **form)
        return sg.read_segments(tmp_path / "map.csv")

    return reader


def with_row(table, label, numbers):
    return pd.concat([table, numbers.to_frame(label).T])


@pytest.mark.parametrize("label", ["Total", "Avg", "Subtotal", "Mittelwert", "合計", ""])
@pytest.mark.parametrize("statistic", ["sum", "mean", "median", "std", "max"])
def test_a_last_row_is_left_out_whatever_its_label(read, label, statistic):
    """The row of maxima happens to repeat a row of this table."""
    with pytest.warns(UserWarning, match=r"(Left out 1 row|1 trace.* duplicates).*\(line 32\)"):
        assert read(with_row(TABLE, label, TABLE.agg(statistic).round(2))) == TRUTH


@pytest.mark.parametrize("header", [True, False])
def test_a_table_without_any_labels(read, header):
    with pytest.warns(UserWarning, match="Left out 1 row"):
        table = with_row(TABLE, "", TABLE.sum())
        assert read(table, index=False, header=header, float_format="%.2f") == TRUTH


@pytest.mark.parametrize("first", [True, False])
def test_a_block_of_statistics_above_or_below_the_data(read, first):
    parts = [TABLE.describe(), TABLE] if first else [TABLE, TABLE.describe()]
    with pytest.warns(UserWarning, match="Left out 8 row"):
        assert read(pd.concat(parts)) == TRUTH


def test_the_summaries_of_groups_and_of_the_whole_table(read):
    groups = [with_row(TABLE[k : k + 10], "", TABLE[k : k + 10].mean()) for k in (0, 10, 20)]
    with pytest.warns(UserWarning, match=r"Left out 4 row.*\(lines 12, 23, 34, 35\)"):
        assert read(with_row(pd.concat(groups), "", TABLE.sum())) == TRUTH


def test_a_label_in_place_of_the_first_number(read):
    total = TABLE.sum().astype(object)
    total["x0"] = "Total"
    with pytest.warns(UserWarning, match="Left out 1 row"):
        assert read(with_row(TABLE, "", total), index=False) == TRUTH


@pytest.mark.parametrize("words", [["min", "average", "max"], ["25%", "50%", "75%"], ["Total"] * 3])
def test_words_alone_delete_nothing(read, words):
    assert read(TABLE.set_axis(words * 10)) == TRUTH


def test_a_row_without_coordinates_is_left_out(read):
    table = with_row(TABLE.assign(length=1.0), "Total", pd.Series({"length": 30.0}))
    with pytest.warns(UserWarning, match=r"Left out 1 row.* no coordinates \(line 32\)"):
        assert read(table) == TRUTH


def test_the_middle_of_a_regular_grid_is_kept(read):
    corners = np.indices((5, 5)).reshape(2, -1).T / 3
    grid = pd.DataFrame(np.hstack([corners, corners + 0.1]), columns=COLUMNS)
    middle_last = grid.loc[[*range(12), *range(13, 25), 12]]
    assert len(read(middle_last)) == 25


@pytest.mark.parametrize("statistic", ["sum", "mean"])
def test_the_numbers_decide_under_any_header_and_in_a_data_frame(read, statistic):
    table = with_row(TABLE, "all", TABLE.agg(statistic))
    with pytest.warns(UserWarning, match=r"Left out 1 row.*\(line 32\)"):
        assert read(table, index=False) == TRUTH
    with pytest.warns(UserWarning, match=r"Left out 1 row.*\(row all\)"):
        assert sg.as_segments(table) == TRUTH


@pytest.mark.parametrize("header", [True, False])
def test_a_match_of_round_numbers_may_be_chance(read, header):
    lines = pd.DataFrame([[0, y, 100, y] for y in (10, 30, 20, 55, 90)], columns=COLUMNS)
    assert len(read(lines, index=False, header=header)) == 5


@pytest.mark.parametrize("rows", [4, 12, 300])
@pytest.mark.parametrize("digits", [0, 3])
def test_no_row_of_random_data_is_lost(read, rows, digits):
    for seed in range(15):
        table = random_table(seed, rows, digits)
        table[["x1", "y1"]] += 0.5 if digits else 0
        table = table[(table.x0 != table.x1) | (table.y0 != table.y1)]
        assert len(read(table)) == len(table)


def test_three_evenly_spaced_lines_at_the_top_are_data(read):
    lines = pd.DataFrame([[x, 6.7e6, x, 6.7e6 + 30] for x in (400_010, 400_030, 400_020)])
    assert len(read(pd.concat([lines.set_axis(COLUMNS, axis=1), TABLE]))) == 33


def test_a_row_that_misses_the_mean_by_more_than_rounding_is_data(read):
    assert len(read(with_row(TABLE, "", (TABLE.mean() + 0.03).round(2)))) == 31
