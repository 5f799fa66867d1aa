"""Maps as people draw them, from a simulator that shares no code with GrowthProcess."""

import warnings

import numpy as np
from scipy import stats

import segnb as sg

WINDOW = sg.Rectangle(0, 0, 16, 16)
TAU, STOP, BRANCH = 2.7, 0.7, 0.5
LENGTHS = stats.lognorm(0.7, scale=1.0)


def lay(lengths, angles, side, rng, stop=STOP, branch=BRANCH, steep=False, density=None):
    """Lay traces on a torus, and try each against all the older ones. Points are complex.

    No trace is longer than half the side, so only the image with the nearest middle can meet it.
    With a ``density``, the traces that start in the open do so in proportion to it.
    """
    n = len(lengths)
    lengths = np.minimum(lengths, side / 2)
    starts = np.zeros(n, complex)
    steps = np.zeros(n, complex)
    middles = np.zeros(n, complex)
    laid = np.zeros(n + 1)
    if density is not None:
        places = side * rng.random((10 * n, 2)) @ [1, 1j]
        weights = density(places)
        places = rng.choice(places, n, p=weights / weights.sum()) + rng.normal(0, 0.1, (n, 2)) @ [
            1,
            1j,
        ]
    for i in range(n):
        heading = np.exp(1j * angles[i]) * (1 if rng.random() < 0.5 else -1)
        if rng.random() * (side**2 + branch * laid[i]) < side**2:
            starts[i] = side * complex(*rng.random(2)) if density is None else places[i]
        else:
            host = np.searchsorted(laid[: i + 1], rng.random() * laid[i]) - 1
            starts[i] = starts[host] + rng.random() * steps[host]
            if steep:
                turn = rng.choice([-90, 90]) + rng.normal(0, 10)
                heading = np.exp(1j * (np.angle(steps[host]) + np.radians(turn)))
        half = lengths[i] * heading / 2
        apart = nearest_image(middles[:i] - starts[i] - half, side)
        near = np.flatnonzero(2 * abs(apart) < lengths[i] + np.diff(laid[: i + 1]))
        offsets = (apart[near] + half - steps[near] / 2).conj()
        across = (heading.conjugate() * steps[near]).imag
        distances = (offsets * steps[near]).imag / across
        shares = (offsets * heading).imag / across
        met = distances[
            (distances > 1e-9) & (distances < lengths[i]) & (shares >= 0) & (shares <= 1)
        ]
        length = met[rng.random(len(met)) < stop].min(initial=lengths[i])
        steps[i] = length * heading
        middles[i] = starts[i] + steps[i] / 2
        laid[i + 1] = laid[i] + length
    centre = complex(*WINDOW.centroid)
    shifts = [side * complex(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)]
    images = np.add.outer(shifts, centre + nearest_image(middles - centre, side)).ravel()
    halves = np.tile(steps / 2, len(shifts))
    ends = np.column_stack([images - halves, images + halves]).view(float)
    return sg.Segments(ends).clip(WINDOW)


def nearest_image(offsets, side):
    parts = offsets.view(float)
    return (parts - side * np.rint(parts / side)).view(complex)


def grow(rng, side=48, steep=False):
    """A map of about 850 traces, with lognormal lengths."""
    n = rng.poisson(TAU * side**2)
    return lay(LENGTHS.rvs(n, rng), np.pi * rng.random(n), side, rng, steep=steep)


# Three truths for maps of about 1,200 traces, and the cut-off above which families are fitted
TAILS = {
    "pareto": stats.pareto(1.5, scale=0.5),
    "lognorm": stats.lognorm(0.9, scale=0.8),
    "expon": stats.expon(scale=1.1),
}
ABOVE = 0.5


def grow_tail(name, rng, side=48, order="random", density=None, scale=1):
    """A map with uniform directions, whose reference lengths have one of the laws in TAILS.

    The ``order`` of growth is "random", "strict" (longest first), "noisy" (by log length, plus
    noise of the same sd) or "generations" (three quarters of the longest third, then the others).
    """
    n = rng.poisson(4.2 * side**2)
    lengths = TAILS[name].rvs(n, rng)
    logs = np.log(lengths)
    ages = {
        "random": np.zeros(n),
        "strict": logs,
        "noisy": logs + rng.normal(0, logs.std(), n),
        "generations": (lengths > TAILS[name].isf(1 / 3)) * (rng.random(n) < 0.75) * 1.0,
    }[order]
    lengths = scale * lengths[np.argsort(-ages, kind="stable")]
    return lay(lengths, np.pi * rng.random(n), side, rng, stop=0.6, branch=0.6, density=density)


def random_density(rng, side, sd=0.6, scale=2.0):
    """A periodic density with the mean 1. Its logarithm is a sum of waves, and nearly normal.

    The correlation of the logarithm at the distance d is exp(−d² / 2 scale²).
    """
    waves = 2 * np.pi / side * np.rint(rng.normal(0, side / scale / 2 / np.pi, (60, 2)))
    phases = rng.uniform(0, 2 * np.pi, 60)

    def density(points):
        angles = np.column_stack([points.real, points.imag]) @ waves.T + phases
        return np.exp(sd * np.cos(angles).sum(axis=1) / np.sqrt(30) - sd**2 / 2)

    return density


def grow_unmapped(rng, side=32):
    """The power law from 0.2 on. Three quarters of it are below 0.5, and no such trace is seen."""
    law = stats.pareto(1.5, scale=0.2)
    n = rng.poisson(4.2 / law.sf(0.5) * side**2)
    x = lay(law.rvs(n, rng), np.pi * rng.random(n), side, rng, stop=0.6, branch=0.6)
    return x[x.lengths > 0.5]


SETS = [0.4, 0.4 + np.radians(70)]
SET_MEDIAN = 0.6


def grow_sets(rng, longer=1, older=False, side=48):
    """A map of two sets. The first has 30% of the traces, and is ``longer`` times as long."""
    n = rng.poisson(4.2 * side**2)
    first = rng.random(n) < 0.3
    if older:
        first = np.sort(first)[::-1]
    lengths = stats.lognorm(0.7, scale=SET_MEDIAN).rvs(n, rng) * np.where(first, longer, 1)
    angles = np.where(first, *SETS) + rng.normal(0, 0.15, n)
    return lay(lengths, angles, side, rng, stop=0.6, branch=0.6)


def with_errors(x, share, rng):
    """Move each uncut end by a normal error, whose sd is this share of the median length."""
    points = x.endpoints.reshape(-1, 2)
    errors = rng.normal(0, share * np.median(x.lengths), points.shape)
    uncut = WINDOW.eroded(1e-6).contains(points)
    return sg.Segments((points + errors * uncut[:, None]).reshape(-1, 4))


def thinned(x, rng):
    """The map without most of its shortest fifth, and the length from which it is complete."""
    complete = np.quantile(x.lengths, 0.2)
    return x[rng.random(len(x)) < (x.lengths / complete) ** 2], complete


def read(x, window=WINDOW, **options):
    """The network, without the warnings that the fit will repeat as cautions."""
    with warnings.catch_warnings(action="ignore"):
        return sg.as_network(x, window, **options)


def fit_case(case, rng, side=48):
    """Draw a map with one defect. Return its fit, and the values that the fit should find."""
    x = grow(rng, side, steep=case == "right angles")
    shortest = 0
    options = {}
    if case == "wide snap":
        options["snap"] = 0.03
    elif case in ("1% error", "2% error"):
        x = with_errors(x, int(case[0]) / 100, rng)
        options["snap"] = "auto"
    elif case == "thinned":
        x, shortest = thinned(x, rng)
    longer = LENGTHS.sf(shortest)
    truth = {
        "tau": TAU * longer,
        "stop": STOP,
        "branch": BRANCH,
        "median length": LENGTHS.isf(longer / 2),
    }
    return sg.fit_growth(read(x, **options), rng, shortest=shortest), truth


CASES = ["wide snap", "1% error", "2% error", "thinned", "right angles"]
