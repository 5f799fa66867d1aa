"""Fields and cells of fibres, from simulators that share no code with segnb.

Points are complex numbers. Each map is an array with the rows x0, y0, x1, y1.
"""

import numpy as np
import shapely
from plain_sampler import chain

MEAN_LENGTH = 0.1  # of the reference law, which is a gamma law with the shape 4
AXIS = 0.6  # the main direction of a field


def marks(n, rng, axis, kappa, mean=MEAN_LENGTH):
    """For each segment, the vector from its centre to an end."""
    return rng.gamma(4, mean / 4, n) / 2 * np.exp(1j * (axis + rng.vonmises(0, kappa, n) / 2))


def as_rows(centres, halves):
    return np.column_stack([centres - halves, centres + halves]).view(float)


def in_the_square(centres, halves):
    lines = shapely.linestrings(as_rows(centres, halves).reshape(-1, 2, 2))
    return shapely.get_coordinates(shapely.clip_by_rect(lines, 0, 0, 1, 1)).reshape(-1, 4)


def field(rng, tau=500, a=0.0, kappa=1.0):
    """What the unit square shows of a larger pattern."""
    side = 1.5
    n = 60_000 if a else rng.poisson(tau * side**2)
    centres = (side * rng.random((n, 2)) - 0.25) @ [1, 1j]
    halves = marks(n, rng, AXIS, kappa)
    if a:
        centres, halves, _ = chain(centres, halves, np.full(n, tau * side**2), float(a), rng)
    return in_the_square(centres, halves)


def sparse_field(rng):
    """About 110 independent segments with uniform directions, and about 30 crossings."""
    return field(rng, tau=100, kappa=0)


def bundles(rng):
    """A field with τ = 500, in bundles of six fibres on average.

    The fibres of a bundle lie side by side, are nearly parallel, and share half of their length.
    Each fibre has the same law of lengths as in a plain field.
    """
    count = rng.poisson(500 / 6 * 1.5**2)
    bundle = np.repeat(np.arange(count), rng.poisson(6, count))
    n = len(bundle)
    angles = AXIS + rng.vonmises(0, 1, count)[bundle] / 2 + rng.normal(0, 0.03, n)
    lengths = rng.gamma(2, MEAN_LENGTH / 4, count)[bundle] + rng.gamma(2, MEAN_LENGTH / 4, n)
    along = np.exp(1j * angles)
    middles = (1.5 * rng.random((count, 2)) - 0.25) @ [1, 1j]
    centres = middles[bundle] + along * (rng.normal(0, 0.02, n) + 1j * rng.normal(0, 0.008, n))
    return in_the_square(centres, along * lengths / 2)


def two_sets(rng, tau=150):
    """A field of two sets at 20° and 80°, whose directions have an sd of about 10°."""
    n = rng.poisson(tau * 1.5**2)
    axes = np.radians(rng.choice([20, 80], n))
    return in_the_square((1.5 * rng.random((n, 2)) - 0.25) @ [1, 1j], marks(n, rng, axes, 8))


def long_field(rng):
    """A field with τ = 100, whose lognormal lengths have the mean 0.35. 4% are longer than 1."""
    n = rng.poisson(100 * 7**2)
    halves = rng.lognormal(np.log(0.35) - 0.32, 0.8, n) / 2
    centres = (7 * rng.random((n, 2)) - 3) @ [1, 1j]
    return in_the_square(centres, halves * np.exp(1j * (AXIS + rng.vonmises(0, 1, n) / 2)))


def outline_of_spindle():
    """Two parabolas that meet in points. The length is 1, and the width is 0.2."""
    x = np.linspace(-0.5, 0.5, 40)
    upper = np.column_stack([x, 0.1 * (1 - 4 * x**2)])
    return np.vstack([upper, -upper[1:-1]])


def spindle(rng, kappa=4, outline=None):
    """About 35 independent fibres, with τ = 380 and the mean length 0.16, which prefer the axis."""
    outline = outline_of_spindle() if outline is None else outline
    x, y = outline.max(axis=0)
    n = rng.poisson(380 * 4 * x * y)
    centres = rng.uniform(-x, x, n) + 1j * rng.uniform(-y, y, n)
    rows = as_rows(centres, marks(n, rng, 0, kappa, 0.16))
    return rows[
        shapely.contains(shapely.Polygon(outline), shapely.linestrings(rows.reshape(-1, 2, 2)))
    ]


def close_spindles(rng):
    """Two spindles at an angle of 100°, whose tips are a fifth of their length apart."""
    first, second = spindle(rng).view(complex), spindle(rng).view(complex)
    return np.vstack([first - 0.5, 0.2 + (second + 0.5) * np.exp(1.4j)]).view(float)


def cell(rng, axis=0.0, tau=450, centre=0j, width=0.2):
    """Independent fibres that lie inside an ellipse of the length 1.6, and prefer its axis."""
    n = rng.poisson(tau * 1.6 * 2 * width)
    centres = rng.uniform(-0.8, 0.8, n) + 1j * rng.uniform(-width, width, n)
    halves = marks(n, rng, 0, 1.5)
    ends = np.array([centres - halves, centres + halves])
    inside = np.all((ends.real / 0.8) ** 2 + (ends.imag / width) ** 2 < 1, axis=0)
    turn = np.exp(1j * axis)
    return as_rows(centre + turn * centres[inside], turn * halves[inside])


def outline_of_cell(axis=0.0, width=0.2):
    angles = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    points = 1.001 * (0.8 * np.cos(angles) + 1j * width * np.sin(angles)) * np.exp(1j * axis)
    return np.column_stack([points.real, points.imag])


def narrow_cell(rng):
    return cell(rng, rng.uniform(0, np.pi))


def several_cells(rng):
    """Three cells in one image, each with its own axis and its own density."""
    densities = {0: 300, 2.2: 450, 1.1 + 1.9j: 700}
    return np.vstack([cell(rng, rng.uniform(0, np.pi), tau, at) for at, tau in densities.items()])
