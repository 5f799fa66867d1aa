"""Nodes and clusters, against counts by eye and against plain Shapely."""

import numpy as np
import pytest
import shapely
from cases import DISC, JAGGED, SALZA, SQUARE
from scipy.sparse.csgraph import connected_components
from shapely.ops import substring

import segnb as sg

TEN = sg.Rectangle(0, 0, 10, 10)
LINES = [
    "LINESTRING (1 5, 3 6, 3 6, 5 5, 9 5)",  # bent, with a repeated vertex
    "LINESTRING (3 4, 3 6, 3 8)",  # crosses at a vertex of both
    "LINESTRING (7 5.005, 7 12)",  # stops short, and leaves the window
    "LINESTRING (8 5.005, 8 2)",  # overshoots
    "LINESTRING (1 1, 2 1)",  # alone
    "LINESTRING (4 9, 4.5 11, 5 9)",  # leaves and comes back
]


def test_a_network_that_can_be_counted_by_eye():
    net = sg.as_network(LINES, TEN, snap=0.01)
    assert net.nodes == (1, 2, 9) and net.nodes.Y == 2 and len(net) == 7
    joined = 2 * 5**0.5 + 4 + 4 + 4.995 + 3.005
    total = joined + 1 + 2 * np.hypot(0.25, 1)
    assert (net.p21, net.largest_cluster) == pytest.approx((total / 100, joined / total))
    assert net.isolated == 3 / 7 and "P21 = 0.2353" in repr(net)
    assert sg.as_network(LINES, TEN).nodes == (2, 0, 11)
    assert sg.as_network(LINES, TEN, snap=0.01, clipped=1).nodes == (1, 2, 3)


def in_a_tail(point, line, other, snap):
    """Whether the line stays within snap of the other, from this point to one of its ends."""
    at = line.project(point)
    tails = [substring(line, 0, at), substring(line, at, line.length)]
    return any(other.buffer(snap).covers(tail) for tail in tails)


def by_shapely(lines, shape, snap):
    parts = shapely.get_parts(shapely.line_merge(shapely.intersection(lines, shape), directed=True))
    ends = np.column_stack([shapely.get_point(parts, k) for k in (0, -1)])
    tree, cut = shapely.STRtree(parts), shapely.dwithin(shape.boundary, ends, snap).ravel()
    end, host = tree.query(ends.ravel(), "dwithin", snap)
    y = np.isin(np.arange(ends.size), end[end // 2 != host]) & ~cut
    x = 0
    for i, j in (pair for pair in tree.query(parts, "intersects").T if pair[0] < pair[1]):
        points = shapely.get_parts(parts[i] & parts[j])
        away = points[~shapely.dwithin(points[:, None], ends[[i, j]].ravel(), snap).any(axis=1)]
        away = [p for p in away if not in_a_tail(p, parts[i], parts[j], snap)]
        away = [p for p in away if not in_a_tail(p, parts[j], parts[i], snap)]
        x += sum(all(p.distance(q) > snap for q in away[:k]) for k, p in enumerate(away))
    meet = np.zeros((len(parts),) * 2, bool)
    meet[*tree.query(parts, "intersects")] = meet[end // 2, host] = True
    return (x, y.sum(), np.sum(~y & ~cut)), connected_components(meet, directed=False)[0]


def test_salza_agrees_with_shapely():
    import geopandas

    window = sg.read_window(SALZA)
    net = sg.read_network(SALZA, window, snap=0.005)
    lines = geopandas.read_file(SALZA, layer="traces").geometry.values
    assert (net.nodes, net.clusters.max() + 1) == by_shapely(lines, window.geometry, 0.005)
    with pytest.warns(UserWarning) as caught:  # the cut ends miss the boundary too
        sg.read_network(SALZA, window, snap=0, clipped=1e-9)
    tight, loose = (str(warning.message) for warning in caught)
    assert "snap=0.00098" in tight and "boundary is loose" in loose
    assert pytest.approx(net.nodes.Y, 0.02) == sg.read_network(SALZA, window).nodes.Y


@pytest.mark.parametrize("window", [SQUARE, DISC, JAGGED], ids=["square", "disc", "jagged"])
def test_the_default_snap_finds_the_junctions_of_a_sample_anywhere_on_earth(window):
    x = sg.GrowthProcess(window, 500, 0.5, 0.1, 0.1).sample(0)
    shape = getattr(window, "geometry", shapely.Polygon(window.rings()[0]))
    nodes = sg.as_network(x, window).nodes
    assert by_shapely(x.to_shapely(), shape.buffer(1e-3), 1e-8)[0][0] == nodes.X
    if window is not DISC:
        moved = sg.Polygon(shapely.transform(shape, lambda p: 50 * p + [4e5, 6e6]))
        assert sg.as_network(50 * x.endpoints + [4e5, 6e6] * 2, moved).nodes == nodes


def test_branches_and_pieces_are_noticed_and_not_fitted():
    import pandas as pd

    x = sg.GrowthProcess(SQUARE, 200, 0, 0, 0.2).sample(0)
    branches = shapely.get_parts(shapely.union_all(x.to_shapely()))
    halves = np.hstack([x.endpoints[:, :2], x.centres, x.centres, x.endpoints[:, 2:]])
    pieces = sg.Segments(halves.reshape(-1, 4)).to_frame()
    for lines, kind in [(branches, "branches"), (pieces, "pieces")]:
        with pytest.warns(UserWarning, match=f"look like .*{kind}.*trace="):
            net = sg.as_network(lines, SQUARE, join=False)
        with pytest.raises(sg.FitError, match=kind):
            sg.fit_growth(net)
    named = pd.concat([pieces, pd.Series(np.arange(len(pieces)) // 2, name="id")], axis=1)
    assert sg.as_network(named, SQUARE, trace="id").nodes == sg.as_network(x, SQUARE).nodes


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        ([[200, 200, 210, 210]], {}, "No trace lies inside the boundary"),
        (sg.Segments([]), {}, "empty"),
        (LINES, {"snap": -1}, "snap must not be negative"),
        (LINES, {"clipped": -1}, "clipped must not be negative"),
    ],
)
def test_bad_input(lines, options, cause):
    with pytest.raises(ValueError, match=cause):
        sg.as_network(lines, TEN, **options)


def test_duplicates_and_closed_lines_are_noticed():
    x = sg.GrowthProcess(SQUARE, 300, 0.5, 0, 0.1).sample(0)
    with pytest.warns(UserWarning, match="duplicates"):
        sg.as_network(x + x[::30], SQUARE)
    with pytest.warns(UserWarning, match="Left out 1 closed line"):
        sg.as_network([*x.to_shapely(), shapely.box(0.1, 0.1, 0.9, 0.9).boundary], SQUARE)
