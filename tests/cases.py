"""The models that many tests share."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy import stats

import segnb as sg

SQUARE, DISC, STREAM = sg.Rectangle(0, 0, 1, 1), sg.Disc(0.5), sg.AxialVonMises(0, 1)
# An L with a hole, and an island.
JAGGED = sg.Polygon(
    shapely.box(0, 0, 1, 1) - shapely.box(0.5, 0.5, 1, 1) - shapely.box(0.1, 0.1, 0.3, 0.2)
    | shapely.box(0.7, 0.7, 1, 1)
)
MILD = sg.SegmentProcess(SQUARE, 1000, -0.5, lengths=0.12, directions=STREAM)
STRONG = MILD.replace(a=-3)
RIM = sg.SegmentProcess(DISC, 900 * np.pi, b=3, lengths=stats.beta(2, 4), contained=True)
GENERAL = sg.SegmentProcess(DISC, 400, -0.5, 3, stats.beta(2, 4, scale=0.4), STREAM, True)
STRAUSS = sg.SegmentProcess(SQUARE, 100, np.log(0.5), lengths=0.02, potential=sg.Strauss(0.05))


def draws(model, n, seed=0, **options):
    return sg.replicate(lambda rng: model.sample(rng, **options), n, rng=seed, n_jobs=1)


def soft_core(u, v):
    return max(0.0, 1 - np.hypot(u[0] + u[2] - v[0] - v[2], u[1] + u[3] - v[1] - v[3]) / 0.2)


def check_rate(label, events, rate):
    """A share of successes against its binomial standard error under the claimed rate."""
    assert abs(np.mean(events) - rate) < 4 * np.sqrt(rate * (1 - rate) / len(events)), label


GAMMA, LOGNORMAL = stats.gamma(3, scale=0.05), stats.lognorm(0.7, scale=0.12)


def view(window, tau, a, lengths, directions=STREAM):
    """A function that draws a clipped view of a much larger pattern."""
    wider = sg.Rectangle(*(window.bounds + np.array([-0.7, -0.7, 0.7, 0.7])))
    model = sg.SegmentProcess(wider, tau, a, lengths=lengths, directions=directions)
    return lambda rng: model.sample(rng).clip(window)


def trend(window, tau, a, lengths, directions=STREAM):
    """A model whose τ rises twentyfold from west to east."""
    x0, _, x1, _ = window.bounds

    def easting(u):
        return np.clip((u.centres[:, 0] - x0) / (x1 - x0), 0, 1) - 0.5

    return sg.SegmentProcess(window, tau, a, 3, lengths, directions, d=easting, d_range=(-0.5, 0.5))


def covers(fit, name, truth):
    low, high = fit.interval(name)
    return low < truth < high


SALZA = Path(__file__).parents[1] / "notebooks/data/salza.zip"
GROWTH = {
    "lognormal": sg.GrowthProcess(SQUARE, 600, 0.6, 0.1, stats.lognorm(0.8, scale=0.08), STREAM),
    "gamma": sg.GrowthProcess(JAGGED, 600, 0.5, 0, stats.gamma(3, scale=0.04), STREAM),
    "exponential": sg.GrowthProcess(DISC, 800, 0.3, 0.3, stats.expon(scale=0.06)),
}


def study(label, one_map, seed, maps=100):
    """The mean of each entry of the dictionaries, over the maps. A failed map stops the study."""
    rows = [dict(row) for row in sg.replicate(one_map, maps, seed)]
    means = pd.DataFrame(rows).astype(float).mean()
    print(f"{label}:", ", ".join(f"{name} {value:.3g}" for name, value in means.items()))
    return means


def is_near(row, truth, sd, widest=8):
    """Whether a row of a report is within four sd of the truth, and its interval is not too wide.

    ``sd`` is the standard deviation of that estimate over 30 other maps of the same model. An exact
    interval is about 4 sd wide.
    """
    value, low, high = row[["value", "low", "high"]]
    return abs(value - truth) < 4 * sd and low < value < high < low + widest * sd


def cautions(fit):
    """The kinds of the cautions of a fit."""
    return {caution.kind for caution in fit.cautions()}


def kinds(report):
    return {doubt.kind for doubt in report.doubts}
