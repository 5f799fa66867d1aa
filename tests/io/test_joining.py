"""join=True, and traces that go on in another file. The right counts are found by eye."""

import warnings
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import shapely
from cases import GROWTH, SALZA, SQUARE
from drawn_maps import read
from shapely.ops import substring

import segnb as sg

TEN = sg.Rectangle(-10, -10, 10, 10)


def joined(*lines, **options):
    """The lengths of the chords, and the first warning."""
    with pytest.warns(UserWarning) as caught:
        x = sg.as_segments([shapely.LineString(line) for line in lines], join=True, **options)
    return sorted(x.lengths.round(6)), str(caught[0].message)


def cut_at_nodes(net):
    """The traces of a network, cut wherever another trace crosses them or ends on them."""
    nodes = shapely.points(np.vstack([net.crossings, net.ends.points[net.ends.kinds == 1]]))
    tree = shapely.STRtree(nodes)
    parts = []
    for k in range(len(net)):
        ends = net.pieces.endpoints[net.owners == k]
        line = shapely.LineString(np.vstack([ends[:, :2], ends[-1, 2:]]))
        cuts = line.project(nodes[tree.query(line, "dwithin", net.snap)])
        cuts = np.unique(cuts[(cuts > 2 * net.snap) & (cuts < line.length - 2 * net.snap)])
        stops = [0, *cuts[np.diff(cuts, prepend=0) > 2 * net.snap], line.length]
        parts += [substring(line, *pair) for pair in pairwise(stops)]
    return np.random.default_rng(0).permutation(parts)


def test_the_straightest_pair_is_joined_in_whichever_sense_the_lines_run():
    lengths, said = joined([(0, 0), (-3, 0)], [(4, 3), (0, 0)], [(0, 0), (5, 0)])
    assert lengths == [5, 8] and "3 lines were joined end to end into 2 traces" in said


def test_a_crossing_gives_two_traces():
    arms = [[(0, 0), tip] for tip in [(2, 0), (0, 3), (-2, 0), (0, -3)]]
    assert joined(*arms)[0] == [4, 6]


@pytest.mark.parametrize(("degrees", "count"), [(59, 1), (61, 2)])
def test_a_sharp_turn_is_not_joined(degrees, count):
    tip = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    assert len(joined([(-1, 0), (0, 0)], [(0, 0), tip])[0]) == count


def test_a_small_hook_at_an_end_does_not_decide():
    assert joined([(-4, 0), (0, -0.01), (0, 0)], [(0, 0), (4, 0)])[0] == [8]


def test_a_gap_needs_snap():
    lines = [(-4, 0), (-0.01, 0)], [(0, 0), (4, 0)]
    lengths, said = joined(*lines)
    assert len(lengths) == 2 and "found no lines to join" in said and "snap=" in said
    assert joined(*lines, snap=0.02)[0] == [8]


def test_a_piece_that_is_shorter_than_snap_is_not_skipped():
    net = read([[1, 1, 4, 1], [4, 1, 4.05, 1.01], [4.05, 1.01, 8, 1.01]], TEN, join=True, snap=0.1)
    assert net.nodes == (0, 0, 2)


def test_another_file_does_not_join_the_arms_of_a_fork(tmp_path):
    (tmp_path / "a.csv").write_text("id,x0,y0,x1,y1\n1,1,1,5,5\n1,5,5,8,8\n1,5,5,8,3\n")
    (tmp_path / "b.csv").write_text("id,x0,y0,x1,y1\n7,-5,-5,-3,-5\n")
    with warnings.catch_warnings(action="ignore"):
        assert len(sg.read_network([tmp_path / "a.csv", tmp_path / "b.csv"], TEN, trace="id")) == 4


def test_pieces_that_close_up_are_an_outline_and_no_trace():
    ring = 5 * np.exp(2j * np.pi * np.arange(12) / 12).view(float).reshape(-1, 2)
    pieces = np.vstack([np.hstack([ring, np.roll(ring, 1, axis=0)]), [7, 0, 7, 2]])
    with pytest.warns(UserWarning, match="joined end to end|1 closed line"):
        assert sg.as_network(pieces, TEN, join=True).lengths.tolist() == [2]


def test_duplicates_and_points_are_reported_before_the_joining():
    ends = [[0, 0, 2, 0], [2, 0, 4, 0], [4, 0, 2, 0], [2, 0, 2, 0]]
    with pytest.warns(UserWarning) as caught:
        assert sg.as_network(ends, TEN, join=True).lengths.tolist() == [4]
    text = " ".join(str(one.message) for one in caught)
    assert "zero length" in text and "duplicates" in text and "2 lines were joined" in text


def test_a_map_of_the_model_comes_back_exactly():
    whole = read(GROWTH["lognormal"].sample(0), SQUARE)
    parts = cut_at_nodes(whole)
    with pytest.raises(sg.FitError, match="join=True"):
        sg.fit_growth(read(parts, SQUARE, join=False))
    again = read(parts, SQUARE)
    assert again.nodes == whole.nodes and again.findings == ()
    assert np.sort(again.lengths) == pytest.approx(np.sort(whole.lengths))


def test_salza_comes_back():
    whole = sg.read_network(SALZA, sg.read_window(SALZA), snap="auto")
    parts = cut_at_nodes(whole)
    again = read(parts, whole.window, snap=whole.snap, join=True)
    assert len(parts) > 1.5 * len(whole) and len(again) == pytest.approx(len(whole), rel=0.01)
    medians = [sg.fit_growth(net).median_length for net in (again, whole)]
    assert medians[0] == pytest.approx(medians[1], rel=0.05)


def test_what_join_leaves_apart_gets_other_advice():
    stars = [[x, 0, x + np.cos(t), np.sin(t)] for x in (-6, -2, 2, 6) for t in (0, 1.2, 1.9)]
    [finding] = read(stars, TEN, join=True).findings
    assert "were not joined" in finding and "pass join=True" not in finding


def test_join_and_pieces_contradict_each_other():
    with pytest.raises(ValueError, match="would undo join=True"):
        sg.as_segments([[0, 0, 1, 1]], join=True, polylines="pieces")


@pytest.mark.parametrize("as_vertices", [False, True])
def test_trace_joins_across_files(tmp_path, as_vertices):
    """Trace a turns sharply at the edge of the sheet. Traces b and c only continue each other."""
    sheets = {
        "west.csv": {"a": [-3, 0, 0, 0], "b": [-3, 7, 0, 7]},
        "east.csv": {"c": [0, 7, 3, 7], "a": [0, 4, 0, 0]},
    }
    for name, rows in sheets.items():
        table = pd.DataFrame.from_dict(rows, "index", columns=["x0", "y0", "x1", "y1"])
        if as_vertices:
            table = pd.DataFrame(table.values.reshape(-1, 2), table.index.repeat(2), ["x", "y"])
        table.to_csv(tmp_path / name, index_label="id")
    with warnings.catch_warnings(action="ignore"):
        net = sg.read_network([tmp_path / name for name in sheets], TEN, trace="id")
    assert sorted(net.lengths) == [3, 3, 7]


def test_a_file_that_lies_outside_the_window_is_named(tmp_path):
    sg.write_segments(sg.Segments([[0, 0, 1, 1]]), tmp_path / "near.csv")
    sg.write_segments(sg.Segments([[500, 0, 501, 1]]), tmp_path / "far.csv")
    with pytest.warns(UserWarning, match="No trace of far.csv lies inside the boundary"):
        sg.read_network([tmp_path / "near.csv", tmp_path / "far.csv"], TEN)


def test_trace_without_a_header_of_coordinates_says_what_is_missing(tmp_path):
    (tmp_path / "map.csv").write_text("0,1,5,5\n9,2,7,5\n")
    with pytest.raises(
        ValueError, match="none of the columns.*no header that names its coordinates"
    ):
        sg.read_segments(tmp_path / "map.csv", trace="fid")


def test_a_gap_is_closed_at_its_middle():
    net = read([[0, 0, 4, 0], [4.2, 0, 9, 0]], TEN, snap=0.3, join=True)
    assert net.pieces.endpoints.ravel() == pytest.approx([0, 0, 4.1, 0, 4.1, 0, 9, 0])


def test_one_far_row_does_not_change_what_is_joined():
    far = np.array([5e5, 6.7e6])
    ends = GROWTH["lognormal"].sample(0).endpoints * 20 + np.tile(far, 2)
    window = sg.Rectangle(*far, *far + 20)
    alone = read(ends, window, join=True)
    with_row = read(np.vstack([ends, [0, 0, 1, 1]]), window, join=True)
    assert (len(with_row), with_row.nodes) == (len(alone), alone.nodes) and len(alone) == len(ends)
