"""Bias, coverage and level on maps that break the plain fit. The truth is the model that drew them.

With 400 replicates a coverage of 95% has a standard error of 1.1%, so 91% to 98% is about ±3.
"""

import numpy as np
import pandas as pd
import pytest
import shapely
from cases import DISC, GAMMA, JAGGED, LOGNORMAL, SQUARE, check_rate, covers, trend, view
from scipy import stats

import segnb as sg

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*one position only")]
SHORT, WIDE = stats.gamma(3, scale=0.02), sg.Rectangle(-0.5, 0, 1.5, 1)


def study(label, one, n=400):
    rows = pd.DataFrame(sg.replicate(one, n, rng=0))
    print(f"\n{label}\n{rows.astype(float).agg(['mean', 'median', 'sem']).round(3)}")
    return rows


@pytest.mark.parametrize(
    ("window", "tau", "a", "lengths"),
    [
        (SQUARE, 250, 0, GAMMA),
        (SQUARE, 600, -0.7, GAMMA),
        (DISC, 500, -0.3, stats.uniform(0.03, 0.25)),
        (SQUARE, 300, 0, LOGNORMAL),
        (JAGGED, 1500, -0.7, stats.gamma(3, scale=0.025)),
    ],
    ids=["poisson", "square", "disc", "lognormal", "polygon"],
)
def test_clipped_views(window, tau, a, lengths, request):
    draw = view(window, tau, a, lengths)

    def one(rng):
        f = sg.fit(x := draw(rng), window, "a", clipped=True, rng=rng)
        length = np.average(x.lengths, weights=f.weights) / lengths.mean()
        covered = {"a covered": covers(f, "a", a), "tau covered": covers(f, "tau", tau)}
        return {"bias": f.a - a, "tau": f.tau / tau, "length": length} | covered

    rows = study(request.node.name, one)
    assert abs(rows["bias"].mean()) < 0.05
    assert abs(rows["tau"].median() - 1) < 0.06 and abs(rows["length"].mean() - 1) < 0.03
    assert rows[["a covered", "tau covered"]].mean().between(0.91, 0.98).all()


def clipped_trend(a):
    model = trend(sg.Rectangle(-0.25, -0.25, 1.25, 1.25), 900, a, SHORT)
    return lambda rng: model.sample(rng).clip(JAGGED)


@pytest.mark.parametrize(
    ("draw", "window", "a", "clipped"),
    [
        (trend(SQUARE, 500, 0, SHORT).sample, SQUARE, 0, False),
        (trend(SQUARE, 900, -0.7, SHORT).sample, SQUARE, -0.7, False),
        (trend(DISC, 1200, -1, 0.06, None).sample, DISC, -1, False),
        (sg.SegmentProcess(SQUARE, 900, -0.7, lengths=SHORT).sample, WIDE, -0.7, False),
        (sg.SegmentProcess(DISC, 700, 0, lengths=0.06).sample, sg.Disc(1), 0, False),
        (clipped_trend(-0.7), JAGGED, -0.7, True),
    ],
    ids=["poisson trend", "trend", "disc trend", "wide", "wide disc", "clipped trend"],
)
def test_uneven_density(draw, window, a, clipped, request):
    def one(rng):
        x = draw(rng)
        plain, f = (
            sg.fit(x, window, "a", clipped=clipped, within=side, rng=rng) for side in (None, 0.06)
        )
        return {"plain bias": plain.a - a, "bias": f.a - a, "covered": covers(f, "a", a)}

    means = study(request.node.name, one).mean()
    assert abs(means["bias"]) < 0.04 < means["plain bias"] and 0.91 <= means["covered"] <= 0.98


@pytest.mark.parametrize(
    ("draw", "window", "options"),
    [
        (lambda a: view(SQUARE, 200, a, GAMMA), SQUARE, {"clipped": True}),
        (lambda a: view(JAGGED, 700, a, SHORT), JAGGED, {"clipped": 0.005}),
        (lambda a: trend(SQUARE, 400, a, SHORT).sample, SQUARE, {"within": 0.06}),
        (lambda a: sg.SegmentProcess(SQUARE, 500, a, lengths=0.06).sample, WIDE, {"within": 0.06}),
        (clipped_trend, JAGGED, {"clipped": True, "within": 0.06}),
    ],
    ids=["clipped", "clipped polygon", "trend", "wide", "both"],
)
def test_levels(draw, window, options, request):
    independent, avoiding, n = draw(0), draw(-0.7), 200

    def one(rng):
        quick = {"simulations": 39, "rng": rng}
        f = sg.fit(x := avoiding(rng), window, "a", rng=rng, **options)
        null = sg.interaction_test(independent(rng), window, **quick, **options)
        return {
            "interaction": null.p_value <= 0.05,
            "envelope": sg.envelope_test(x, f, n_jobs=1, **quick).p_value <= 0.05,
            "junction": sg.junction_test(x, f, n_jobs=1, **quick).p_value <= 0.05,
            "residual": abs(sg.residuals(x, f, "place", 2, rng)["z"].iloc[0]) > 1.96,
        }

    assert study(request.node.name, one, n).mean().max() < 0.05 + 3 * np.sqrt(0.05 * 0.95 / n)


@pytest.mark.slow
def test_a_local_fit_in_a_cells_true_outline_keeps_its_level():
    """The cells of chapter 8, and 180 more."""
    oval = shapely.affinity.scale(shapely.Point(0, 0).buffer(1), 1, 0.5)
    cell = sg.Polygon(oval - shapely.Point(0, 0.6).buffer(0.5))
    cells = sg.replicate(sg.SegmentProcess(cell, 150, lengths=GAMMA, contained=True).sample, 200, 4)
    fits = [sg.fit(x, cell, "a", True, rng=0, within=x.lengths.mean(), points=89) for x in cells]
    misses = [not covers(fit, "a", 0) for fit in fits]
    print("covered:", 1 - np.mean(misses))
    check_rate("misses", misses, 0.05)
