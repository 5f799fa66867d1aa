# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["remove-cell"]
# Previous: [A. Notes on the paper](A_notes_on_the_paper.ipynb) · Next:
# [C. Bands and named laws](C_bands_and_named_laws.ipynb)

# %% [markdown]
# # B. Glossary and reference
#
# This appendix is for looking things up. It contains the glossary, the notation, and what you need
# to know about the package `segnb` beyond the chapters.
#
# ## B.1 Glossary
#
# Each term links to the section that defines it.
#
# | term | meaning |
# | --- | --- |
# | [AIC](08_your_own_data.ipynb#8.4-A-parametric-law-for-the-lengths-%28optional%29) | a score for comparing parametric families; smaller is better |
# | [alignment](02_simulation.ipynb#2.5-What-repulsion-looks-like) | the mean of $\cos 2\varphi$ over the segments |
# | [autocorrelation time](02_simulation.ipynb#2.4-How-long-must-the-chain-run?) | the number of MCMC steps needed for one independent pattern |
# | [axial von Mises](01_theory.ipynb#1.2-The-Poisson-process) | a density of directions with one peak and the period $\pi$ |
# | [bandwidth](05_length_density.ipynb#5.3-The-paper's-five-steps) | the width of the kernel for lengths |
# | [border correction](07_imperfect_maps.ipynb#7.5-Unseen-neighbours-%28optional%29) | leaving out the segments centred near the boundary, except as neighbours |
# | [box](07_imperfect_maps.ipynb#7.3-The-density-is-uneven) | a random square around a centre, on which a local fit conditions |
# | [branch](09_growing_fractures.ipynb#9.2-The-growth-model) | a trace that starts on an older trace |
# | [burn-in](02_simulation.ipynb#2.4-How-long-must-the-chain-run?) | the number of MCMC steps until the starting pattern no longer matters |
# | [Campbell's formula](01_theory.ipynb#1.5-The-GNZ-formula) | the GNZ formula for a Poisson process and a function of one segment |
# | [caution](08_your_own_data.ipynb#8.3-The-fit) | a note under a printed fit that gives a reason to doubt it |
# | [censored](09_growing_fractures.ipynb#9.3-Fitting-the-model) | known only to be longer than its visible length |
# | [chord](07_imperfect_maps.ipynb#7.2-Traces-end-on-each-other) | the straight segment between the endpoints of a trace |
# | [clipped](07_imperfect_maps.ipynb#7.1-The-boundary-cuts-segments) | cut off at the boundary of the window |
# | [cluster](09_growing_fractures.ipynb#9.1-The-nodes-of-a-map) | a group of traces that are connected by nodes |
# | [concentration](03_takacs_fiksel.ipynb#3.2-The-estimator,-step-by-step) | the sharpness of the kernel for directions |
# | [conditional estimator](06_conditional_estimation.ipynb#6.2-Estimating-a-and-b) | the estimator that conditions on the marks; `sg.fit` |
# | [conditional intensity](01_theory.ipynb#1.4-The-conditional-intensity) | the rate at which a segment occurs, given all the others |
# | [consistent](05_length_density.ipynb#5.6-The-estimator-is-not-consistent) | converging to the true value as the amount of data grows |
# | [contained](02_simulation.ipynb#2.1-The-paper's-two-models) | required by the model to lie entirely inside the window |
# | [coupling from the past](02_simulation.ipynb#2.6-Exact-simulation-%28optional%29) | a method of exact simulation |
# | [coverage](06_conditional_estimation.ipynb#6.6-A-simulation-study) | the share of confidence intervals that contain the true value |
# | [cross](01_theory.ipynb#1.3-The-Gibbs-model) | to share a point with another segment |
# | [cut](07_imperfect_maps.ipynb#7.1-The-boundary-cuts-segments) | reaching the boundary of a clipped map |
# | [cut-off](10_lengths_of_fractures.ipynb#10.3-The-likelihood-of-censored-lengths) | the length above which a family is fitted |
# | [density](01_theory.ipynb#1.3-The-Gibbs-model) | the probability of a pattern, relative to a Poisson process |
# | [detailed balance](02_simulation.ipynb#2.3-Markov-chain-Monte-Carlo) | the property that each change of a chain is as likely as its reverse |
# | [direction model](02_simulation.ipynb#2.1-The-paper's-two-models) | the paper's first model: equal lengths, and a penalty on crossings |
# | [DLR equations](04_existence.ipynb#4.1-Gibbs-processes-in-the-plane) | the definition of a Gibbs process in the whole plane |
# | [dominant direction](01_theory.ipynb#1.2-The-Poisson-process) | the most common direction |
# | [dummy segments](01_theory.ipynb#1.5-The-GNZ-formula) | random segments that are used only to compute an integral |
# | [edge effect](02_simulation.ipynb#2.7-Two-sources-of-error) | a difference caused by the missing neighbours outside the window |
# | [effective sample size](06_conditional_estimation.ipynb#6.4-The-estimator-in-code) | the number of equal weights that would give the same precision |
# | [EM algorithm](09_growing_fractures.ipynb#9.3-Fitting-the-model) | an iteration that fits a model with missing information |
# | [energy](04_existence.ipynb#4.1-Gibbs-processes-in-the-plane) | $-a$ times the number of crossings |
# | [excluded area](01_theory.ipynb#1.7-Crossings-in-a-Poisson-process) | the area of the region in which the centre of a segment must lie to cross a given segment |
# | [exponent](10_lengths_of_fractures.ipynb#10.1-Two-laws-for-one-map) | the number $\alpha$ in a power law |
# | [family](10_lengths_of_fractures.ipynb#10.3-The-likelihood-of-censored-lengths) | all the laws with one formula and a few parameters |
# | [finite range](04_existence.ipynb#4.1-Gibbs-processes-in-the-plane) | the property that distant segments do not interact |
# | [free boundary](02_simulation.ipynb#2.1-The-paper's-two-models) | a setting in which all centres lie in the window, but segments may extend outside it |
# | [Gibbs process](01_theory.ipynb#1.3-The-Gibbs-model) | a random pattern whose density involves an interaction |
# | [global envelope test](06_conditional_estimation.ipynb#6.8-Checking-a-fit) | a test that compares a whole curve with simulated curves |
# | [GNZ formula](01_theory.ipynb#1.5-The-GNZ-formula) | the identity between the mean of a sum over a pattern and the mean of an integral |
# | [GNZ residual](01_theory.ipynb#1.5-The-GNZ-formula) | the sum minus the integral in the GNZ formula, for one pattern |
# | [good continuation](08_your_own_data.ipynb#8.2-Four-questions-about-the-map) | joining the pieces of traces, the straightest pairs first |
# | [growth model](09_growing_fractures.ipynb#9.2-The-growth-model) | the model in which traces appear in turn, and may start or stop on older ones |
# | [Hastings ratio](02_simulation.ipynb#2.3-Markov-chain-Monte-Carlo) | the number that decides whether an MCMC proposal is accepted |
# | [hazard](09_growing_fractures.ipynb#9.3-Fitting-the-model) | the rate at which a growing trace ends by itself |
# | [hereditary](04_existence.ipynb#4.1-Gibbs-processes-in-the-plane) | of an energy: still finite after any segment is removed |
# | [host](09_growing_fractures.ipynb#9.1-The-nodes-of-a-map) | the trace on which a Y end lies |
# | [included segments](07_imperfect_maps.ipynb#7.1-The-boundary-cuts-segments) | the segments that contribute a term to the pseudolikelihood |
# | [independent censoring](10_lengths_of_fractures.ipynb#10.3-The-likelihood-of-censored-lengths) | the assumption that a stopped fracture would have gone on like any other of its length |
# | [indirect inference](09_growing_fractures.ipynb#9.5-Maps-as-people-draw-them) | correcting an estimator by matching it with its simulations |
# | [information](06_conditional_estimation.ipynb#6.2-Estimating-a-and-b) | minus the second derivative of the log pseudolikelihood |
# | [integrated squared error](06_conditional_estimation.ipynb#6.6-A-simulation-study) | the integral of the squared error of a density, abbreviated ISE |
# | [intensity](01_theory.ipynb#1.6-The-observed-law) | the mean number of segments per unit of area, length and angle |
# | [intensity of centres](01_theory.ipynb#1.6-The-observed-law) | the mean number of centres per unit area |
# | [isotropic](05_length_density.ipynb#5.2-Using-the-symmetry-of-the-disc) | unchanged in distribution by rotations |
# | [junction](07_imperfect_maps.ipynb#7.2-Traces-end-on-each-other) | a point where one trace ends on another; also called a Y node |
# | [K function](06_conditional_estimation.ipynb#6.8-Checking-a-fit) | a summary of the distances between centres |
# | [kernel estimate](03_takacs_fiksel.ipynb#3.2-The-estimator,-step-by-step) | a smooth estimate of a density from a sample |
# | [length model](02_simulation.ipynb#2.1-The-paper's-two-models) | the paper's second model: contained segments in a disc, with a trend |
# | [local fit](07_imperfect_maps.ipynb#7.3-The-density-is-uneven) | a fit that conditions on a box around each centre |
# | [lognormal law](10_lengths_of_fractures.ipynb#10.1-Two-laws-for-one-map) | the law of a length whose logarithm is normal |
# | [marks](01_theory.ipynb#1.1-Segments-and-patterns) | the length and the direction of a segment |
# | [MCMC](02_simulation.ipynb#2.3-Markov-chain-Monte-Carlo) | Markov chain Monte Carlo |
# | [mean sine](09_growing_fractures.ipynb#9.3-Fitting-the-model) | the mean of $\lvert\sin\theta\rvert$ for the angle $\theta$ between a new trace and an older one |
# | [mild case](02_simulation.ipynb#2.1-The-paper's-two-models) | the direction model with $a = -0.5$ |
# | [nodes](09_growing_fractures.ipynb#9.1-The-nodes-of-a-map) | the crossings (X), junctions (Y) and free endpoints (I) of a map |
# | [normal score](10_lengths_of_fractures.ipynb#10.5-When-the-long-fractures-came-first) | the standard normal value that has the same rank as a length |
# | [normalising constant](06_conditional_estimation.ipynb#6.1-Conditioning-on-the-marks) | the integral $Z$ over the positions of one segment |
# | [observed law](01_theory.ipynb#1.6-The-observed-law) | the distribution of the marks of the segments that are present |
# | [order](10_lengths_of_fractures.ipynb#10.5-When-the-long-fractures-came-first) | the correlation $\rho$ between the age of a fracture and the normal score of its length |
# | [P21](09_growing_fractures.ipynb#9.1-The-nodes-of-a-map) | the total length of the traces per unit area |
# | [pair potential](01_theory.ipynb#1.3-The-Gibbs-model) | the function $\Phi$ that says how strongly two segments interact |
# | [Palm mark distribution](01_theory.ipynb#1.6-The-observed-law) | the usual name of the observed law |
# | [parametric bootstrap](09_growing_fractures.ipynb#9.5-Maps-as-people-draw-them) | finding the spread of an estimate by simulating from the fit |
# | [pattern](01_theory.ipynb#1.1-Segments-and-patterns) | a finite set of segments |
# | [percolates](04_existence.ipynb#4.5-Uniqueness-%28optional%29) | has an infinite cluster |
# | [periodic boundary](02_simulation.ipynb#2.7-Two-sources-of-error) | a boundary that joins opposite sides of a rectangle |
# | [plateau](07_imperfect_maps.ipynb#7.4-Choosing-the-size-of-the-box) | a range of box sizes over which $\hat a$ is constant |
# | [pointwise band](C_bands_and_named_laws.ipynb#C.2-Confidence-bands) | a separate confidence interval for a density at each point |
# | [pointwise envelope](03_takacs_fiksel.ipynb#3.4-The-estimated-densities) | the range of the middle 90% of many curves, at each point |
# | [Poisson process](01_theory.ipynb#1.2-The-Poisson-process) | a random pattern whose segments do not interact |
# | [power law](10_lengths_of_fractures.ipynb#10.1-Two-laws-for-one-map) | a law whose survival function is a power of the length; also called a Pareto law |
# | [proper crossing](08_your_own_data.ipynb#8.1-The-data) | a crossing that is not at an endpoint |
# | [pseudolikelihood](06_conditional_estimation.ipynb#6.2-Estimating-a-and-b) | a product of conditional densities, used in place of a likelihood |
# | [reference law](01_theory.ipynb#1.3-The-Gibbs-model) | the distribution $g$ from which the marks are proposed |
# | [repulsion](01_theory.ipynb#1.3-The-Gibbs-model) | a penalty on crossings, $a < 0$ |
# | [rose diagram](08_your_own_data.ipynb#8.3-The-fit) | a circular histogram of directions |
# | [saddlepoint approximation](01_theory.ipynb#1.8-The-saddlepoint-approximation) | treating the neighbours of a segment as a Poisson process |
# | [sandwich variance](06_conditional_estimation.ipynb#6.5-Confidence-intervals) | the variance of an estimate that maximises a pseudolikelihood |
# | [score](06_conditional_estimation.ipynb#6.2-Estimating-a-and-b) | one segment's term in the gradient of the log pseudolikelihood |
# | [sets](10_lengths_of_fractures.ipynb#10.5-When-the-long-fractures-came-first) | groups of fractures with a similar direction and age |
# | [snapping](07_imperfect_maps.ipynb#7.2-Traces-end-on-each-other) | treating an endpoint close to another trace as a junction |
# | [stationary](01_theory.ipynb#1.7-Crossings-in-a-Poisson-process) | unchanged in distribution by shifts |
# | [strong case](02_simulation.ipynb#2.1-The-paper's-two-models) | the direction model with $a = -3$ |
# | [survival function](09_growing_fractures.ipynb#9.3-Fitting-the-model) | the probability $S(r)$ that a length exceeds $r$ |
# | [Takacs–Fiksel method](03_takacs_fiksel.ipynb#3.1-The-idea) | estimation by setting GNZ residuals to zero |
# | [test function](01_theory.ipynb#1.5-The-GNZ-formula) | the function $q$ in the GNZ formula |
# | [thinning](02_simulation.ipynb#2.2-Thinning) | keeping each segment independently with some probability |
# | [tie](10_lengths_of_fractures.ipynb#10.4-Choosing-between-families) | a difference in AIC that is too small to decide between two families |
# | [trace](07_imperfect_maps.ipynb#7.2-Traces-end-on-each-other) | the line that represents a fracture or a fibre on a map |
# | [trend](01_theory.ipynb#1.3-The-Gibbs-model) | a dependence of the intensity on the position |
# | [weight](06_conditional_estimation.ipynb#6.3-Estimating-τ-and-g) | $1/Z$, which corrects for how seldom a segment's marks are observed |
# | [whole](07_imperfect_maps.ipynb#7.1-The-boundary-cuts-segments) | not reaching the boundary of a clipped map |
# | [window](01_theory.ipynb#1.1-Segments-and-patterns) | the region $B$ in which the pattern is observed |
#
# ## B.2 Notation
#
# A hat, as in $\hat\tau$, denotes an estimate. Symbols that occur in only one section are defined
# there.
#
# | symbol | meaning | defined in | in code |
# | --- | --- | --- | --- |
# | $B$, $\lvert B\rvert$ | the window, and its area | section 1.1 | `window`, `window.area` |
# | $u = (y, r, \varphi)$ | a segment: its centre, length and direction | section 1.1 | `x.centres`, `x.lengths`, `x.directions` |
# | $\xi = (r, \varphi)$ | the marks | section 1.1 | |
# | $\mathbf x$, $X$ | a pattern, and a random pattern | section 1.1 | `x` |
# | $n(\mathbf x)$ | the number of segments | section 1.1 | `len(x)` |
# | $d(u)$ | the distance from the centre of the window to the farther endpoint, divided by the diameter | (1.2) | `window.far_end(x)` |
# | $\eta$, $\Lambda$ | a Poisson process, and its mean number of segments | section 1.2 | |
# | $\chi$ | an arbitrary function | section 1.2 | |
# | $\mu$, $\kappa$ | the dominant direction and the sharpness of a von Mises law | (1.4) | `mu`, `kappa` |
# | $p(\mathbf x)$, $c$ | the density of a pattern, and its unknown constant | (1.6) | |
# | $g$ | the reference density of the marks | (1.6) | `lengths=`, `directions=` |
# | $\tau$ | the mean number of centres per unit area, if $a = b = 0$ and the boundary is free | (1.6) | `tau` |
# | $a$, $b$ | the parameters of the interaction and of the trend | (1.6) | `a`, `b` |
# | $\Phi(u, v)$ | the pair potential | section 1.3 | `potential=` |
# | $D(\mathbf x)$, $E(\mathbf x)$ | the sum of $d$, and the number of crossings | section 1.3 | `x.crossings()` |
# | $\mathbb E$ | an expectation | | |
# | $N_{\mathbf x}(u)$ | the number of segments of $\mathbf x$ that $u$ crosses | section 1.4 | `x.hits(u)` |
# | $\lambda^*(\mathbf x, u)$ | the conditional intensity | (1.7) | `model.conditional_intensity` |
# | $q$ | a test function | (1.8) | |
# | $\rho(u)$ | the intensity | (1.11) | |
# | $f$, $f^{(y)}$ | the observed density of the marks | (1.12) | |
# | $C$, $C_y$ | the intensity of centres | (1.12) | |
# | $m(u)$ | the mean number of Poisson segments that cross $u$ | (1.13) | |
# | $J(\varphi)$ | the mean of $\lvert\sin(\psi - \varphi)\rvert$ over the observed directions $\psi$ | (1.15) | |
# | $f_1$ | the reference density of the length | section 2.1 | `lengths=` |
# | $\beta(\varphi)$ | the saddlepoint approximation of $\mathbb E\,e^{aN}$ | (3.2) | |
# | $K_\nu$, $\nu$ | the kernel for directions, and its concentration | (3.3) | `concentration` |
# | $H$, $H_A$ | the energy, and the local energy | (4.1) | |
# | $\tau_0$ | the paper's $\tau$ in the length model, $\tau/\pi$ | (5.1) | |
# | $h$ | the bandwidth of the kernel for lengths | (5.5) | `bandwidth` |
# | $\theta$, $T$ | the vectors $(a, b)$ and $(N, d)$ | section 6.1 | |
# | $Z$ | the normalising constant of one centre | (6.1) | |
# | $s_i$, $\mathcal I$ | the score and the information | (6.3) | |
# | $w_i$ | the weight $1/Z_i$ | (6.6) | `fit.weights` |
# | $\Delta_{ij}$ | the effect of segment $j$ on $q$ at segment $i$ | (6.10) | |
# | $K(t)$, $L(t)$ | the K function and its transform | (6.12) | |
# | $p$, $\beta$ | in chapters 9 and 10: the probability of stopping, and the rate of branching | section 9.2 | `stop`, `branch` |
# | $h(r)$, $S(r)$ | in chapters 9 and 10: the hazard and the survival function | section 9.3 | |
# | $\ell$, $\bar s$ | in chapters 9 and 10: the length per unit area so far, and the mean sine of the angle between traces | (9.1), (9.4) | |
# | $\alpha$, $r_0$ | in chapter 10: the exponent of a power law, and the cut-off | (10.1) | `"shape"`, `above` |
# | $b_i$, $e_i$ | in chapter 10: the probability that a trace began in the window, and that it also ended freely | (10.3), (10.4) | |
# | $\rho$, $z$, $\Phi$ | in chapter 10: the order, the normal score, and the standard normal distribution function | (10.5) | `order` |
#
# ## B.3 Conventions of the package
#
# The public interface consists of the names in `segnb.__all__` and in `segnb.plots`, and of the
# documented members of their results. The web
# version of this book has a page for each name, under "Every public name", which also lists its
# attributes. In a notebook, `help(sg.fit)` gives the same information. Any other name is internal,
# and may change.
#
# - Angles are in radians, in $[0, \pi)$, measured anticlockwise from the x axis.
# - The argument `rng` takes a seed or a NumPy `Generator`.
# - Invalid input raises `ValueError`. Its subclass `FitError` means that the input is valid, but
#   that this pattern gives no finite estimate.
# - Crossings are decided exactly, for the coordinates as they are stored. An endpoint that misses
#   another line by a rounding error does not touch it, so read such a map with `snap=`.
# - A point counts as inside a window if its distance from the window is below $10^{-9}$ times the
#   diameter.
#
# A window can be a `sg.Rectangle`, a `sg.Disc` or a `sg.Polygon`. A polygon may have holes and
# several parts. The readers, the reports and the estimators also take a map or a window in any of
# the forms of section B.7. A model needs a window, which `sg.read_window` makes from such a form.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports
import tempfile
import warnings
from pathlib import Path
from textwrap import fill

import joblib
import matplotlib.pyplot as plt
import numpy as np
import shapely
from distributed import Client
from scipy import stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()
warnings.showwarning = lambda message, *details: print(fill(f"Warning: {message}", 88))

# %%
x = sg.Segments.from_endpoints([[0, 0, 2, 2], [0, 2, 2, 0], [2, 2, 3, 2]])
print("crossing pairs:", x.pairs().tolist())
print("proper crossings:", x.crossings(touching=False))
frame = sg.Polygon(shapely.box(0, 0, 3, 3) - shapely.box(0.8, 0.8, 1.2, 1.2))
print(frame)
print("inside the polygon:", frame.covers(x))

# %% [markdown]
# ## B.4 Models
#
# | argument of `sg.SegmentProcess` | what it takes |
# | --- | --- |
# | `lengths`, `directions` | a number, a SciPy distribution, `sg.AxialVonMises`, `sg.Mixture`, `sg.Tabulated`, `sg.AxialKernel` or `sg.LogKernel`. Directions are taken modulo $\pi$, and `None` means uniform. |
# | `marks` | a joint law of length and direction, such as the `sg.ProductKernel` of section C.4 |
# | `potential` | `sg.Crossing`, `sg.Strauss`, or your own function in a `sg.PairPotential` |
# | `d`, `d_range` | your own function that gives one number per segment, and its lower and upper bound |
# | `contained` | `True` if the segments must lie inside the window |
# | `periodic` | `True` for a periodic boundary, in a rectangle |
#
# | call | how it simulates |
# | --- | --- |
# | `sample(rng)` | By thinning if $a = 0$, and otherwise by MCMC. With your own `d`, thinning needs `d_range`. |
# | `sample(rng, "mcmc", steps)` | By MCMC with `steps` proposals. The options are `start` and `moves`. |
# | `sample(rng, "exact")` | By coupling from the past, going back at most `budget` units of time (section 2.6). |
#
# The estimator of chapter 6 works for any $d$ and any $\Phi$. Here is a model with its own
# functions. Segments are denser on the right, and close neighbours avoid being parallel. The
# potential receives each segment as four numbers, $(x_0, y_0, x_1, y_1)$.


# %%
def first_coordinate(u):
    """The function d: the first coordinate of each centre."""
    return u.centres[:, 0]


def parallel_and_near(u, v):
    """The potential: the squared cosine of the angle, if the centres are close."""
    distance = np.hypot(u[0] + u[2] - v[0] - v[2], u[1] + u[3] - v[1] - v[3]) / 2
    if distance >= 0.06:
        return 0.0
    direction_u = np.arctan2(u[3] - u[1], u[2] - u[0])
    direction_v = np.arctan2(v[3] - v[1], v[2] - v[0])
    return np.cos(direction_u - direction_v) ** 2


# %%
square = sg.Rectangle(0, 0, 1, 1)
lengths = stats.uniform(0.02, 0.06)
own = {
    "potential": sg.PairPotential(parallel_and_near, reach=0.06),
    "d": first_coordinate,
}
model = sg.SegmentProcess(square, tau=300, a=-1, b=1, lengths=lengths, **own)
fit = sg.fit(model.sample(rng=0), square, rng=0, **own)
fit.summary().round(2)

# %% [markdown]
# Numba compiles the potential, so it may use only arithmetic, `math`, NumPy, and helper functions
# of the same kind. If it uses outside variables, their values are fixed when the `PairPotential` is
# created. If it raises an exception, or returns a negative or non-finite value, the call stops with
# a `ValueError`.
#
# ## B.5 Options and cautions of a fit
#
# Chapter 7 explains the following options. Both `sg.fit` and `sg.interaction_test` take them.
#
# | option | when to use it | details |
# | --- | --- | --- |
# | `clipped=` | The boundary cuts segments. | Give a tolerance, or `True` for $10^{-6}$ times the diameter. Any potential other than `Crossing` also needs `border` (exercise 7.1). |
# | `border=` | Segments are whole, but some neighbours were not recorded. | Give a width, or `True` for the range of the interaction. |
# | `within=` | The density or the direction varies. | Give the side of the boxes. The fit then has no attribute `model`, and its method `simulate` only moves the observed segments (section C.7). Its residuals compare the observed and the expected numbers of crossings. |
#
# The function `sg.fit_marks` takes any fit except a local fit. For the lengths, it accepts any
# SciPy family whose shape parameters are positive, such as `stats.gamma` or `stats.lognorm`. The
# argument `scale` gives the lower end of `stats.pareto`, or the upper end of `stats.beta`. A family
# whose shape parameters decide its ends, such as `stats.truncpareto`, is refused.
#
# A printed fit ends with its cautions. The result of `sg.fit_marks` repeats them. The attribute
# `model` and the method `simulate` repeat them as a Python warning. The report on segments does not
# repeat them. Instead it **corrects** the estimate, **widens** its interval, or **withholds** it.
#
# | the caution says | it appears when | the report on segments |
# | --- | --- | --- |
# | The model for fractures suits the map. | Many segments end on others, by the rule of section B.8. The chords of bent traces hide this, so for those `sg.read_segments` gives the warning. | withholds $a$ and the corrected values. |
# | The estimate of $a$ is positive. | $\hat a > 0$. If the interval for $a$ excludes 0, the caution names the usual causes. | corrects, by assuming $a = 0$ for the other rows. |
# | There is almost no room in some directions. | One more segment, in the most crowded direction, would raise $\hat\tau$ by more than 10%. | widens. The fit's own upper limit for $\tau$ includes that segment, and is infinite if the segment would double $\hat\tau$. |
# | A few segments carry most of the weight. | The effective sample size is less than 10% of the number of segments. | widens, or withholds by the rule of section B.10. |
# | Some segments are left out of $\tau$. | They fit inside the boundary in one position only. | withholds the corrected values. |
# | The pattern looks clipped. | Unusually many endpoints lie at the boundary. | corrects, by choosing `clipped`. |
# | Some segments are long compared with the map. | More than 10% of the total length is in segments longer than half the width of the window. | widens the mean length, or withholds the corrected values if the count of ends contradicts them. |
# | The intervals are rough. | There are fewer than 30 segments, or fewer than 5 interacting pairs. | widens, as section B.10 describes. |
# | The integration error is not small. | It is over a third of the standard error. | widens, because the standard error includes it. |
#
# ## B.6 Simulation studies
#
# The function `sg.replicate` gives each run its own random number generator. So the results do not
# depend on the number of worker processes. This number is `n_jobs` if you give it, or else the
# setting of `joblib.parallel_config`, or else the number of cores. Warnings from the workers are
# passed on. A long study shows a progress bar, and the stop button of Jupyter interrupts it.
#
# If a run raises `FitError`, the list of results contains the error in its place. A warning counts
# these failures, and so does `sg.summarise`.

# %%
sparse = sg.SegmentProcess(square, tau=100, a=-3, lengths=0.12)


def draw_and_fit(rng):
    """Draw a pattern, which may have no crossing, and fit it."""
    return sg.fit(sparse.sample(rng), square, terms="a", rng=rng)


fits = sg.replicate(draw_and_fit, 40, rng=0)
sg.summarise(fits, {"a": sparse.a, "tau": sparse.tau}).round(2)

# %% [markdown]
# `sg.replicate` also runs on a Dask cluster, if you install the optional dependency `dask`. The
# example starts a small local cluster. For a real cluster, give its address to `Client`. If a
# worker is lost during a study, its runs are repeated.

# %%
settings = {"dashboard_address": "127.0.0.1:0", "silence_logs": 50}
client = Client(n_workers=2, threads_per_worker=1, **settings)
with client, joblib.parallel_config(backend="dask"):
    on_cluster = sg.replicate(sparse.sample, 20, rng=1)
on_one_core = sg.replicate(sparse.sample, 20, rng=1, n_jobs=1)
sg.check_that(on_cluster == on_one_core, "a cluster gives the same patterns")

# %% [markdown]
# ## B.7 Files
#
# ### Formats that are read
#
# All the readers and both reports read a map in the same way, and take the same options, which
# `help(sg.read_segments)` lists. They recognise the following formats. The argument `crs` names a
# coordinate reference system, such as `"EPSG:3067"`. A list of files or layers is read as one map.
#
# | format | how it is recognised |
# | --- | --- |
# | endpoints | The columns are `x0 y0 x1 y1` or `x1 y1 x2 y2`, or names such as `start_x start_y end_x end_y`. The words begin/end and from/to work too. Four columns without a header also work. Easting and northing, or longitude and latitude, may replace x and y. |
# | centre, length and angle | The columns are `x y`, `length`, and an angle. Names such as `centre_x`, `center_x`, `centroid_x`, `mid_x` and `cx` work too. |
# | one piece of a trace per row | Use either format above, and name the column that groups the rows with `trace=`. If there is no such column, pass `join=True` (section 8.2). Pieces that meet end to end are joined, in any order. If the endpoints are computed from an angle, they are rounded, so consecutive pieces need not meet exactly. |
# | one vertex per row | The columns are `x y`, and `trace=` groups the rows, which must be in order. Names such as `point_x`, `coord_x`, `vertex_x` and `node_x` work too. A column `vertex_part` separates the parts of a trace. A GIS layer of points works in the same way. If each two rows are the ends of one segment, pass `columns="pairs"`. |
# | well-known text (WKT) | One column contains text such as `LINESTRING (0 0, 1 1)`. `MULTILINESTRING`, and a prefix such as `SRID=3067;`, work too. |
# | FracPaQ | A `.txt` file has one polyline per row, as x y pairs. Short rows may be filled up with empty cells. |
# | FilamentSensor | The file has a `%filaments` section. The result is in the coordinates of the image, where y grows downward. |
# | GMT | Each row has one vertex. Each trace begins with a row that starts with `>`. Any file with the suffix `.gmt` is also read. |
# | geographic information systems (GIS) | With the optional dependency `gis`, the library GDAL reads GeoJSON, GeoPackage, a shapefile, FlatGeobuf, MapInfo, KML, GML, GPX, DGN, SQLite and a `.gdb` folder, each under its usual suffix. The common formats may be inside a `.zip`. A file that only refers to other data, such as a `.vrt` file, is refused. Reading a file makes no request to the internet, so a coordinate system that is given as a link is ignored, with a warning. The parts of a multi-line are joined where they meet end to end, with a warning. |
# | DXF | With `gis`, lines and polylines are read, and `layer=` chooses a layer. Save an SVG drawing as DXF first. |
#
# A table may be a CSV, TSV or xlsx file, in UTF-8, UTF-16 or a Western European encoding. Text in
# another encoding is read too, but only `encoding=` gives the right names of its columns. A table
# may have decimal commas, blank rows, a title, a row of units under its header, comments after `#`,
# `%`, `$` or `//`, and extra columns. Letter case does not matter, and only the geometry is read.
# The reader skips R's row names, and a header that only numbers the columns.

# %%
folder = tempfile.TemporaryDirectory()
path = Path(folder.name, "faults.csv")
text = "Field day 3\n\nName;Start X;Start Y;End X;End Y\nA;0,5;1;4,5;4\nB;2;2;2;2\n"
path.write_text(text, encoding="utf-16")
sg.read_segments(path).endpoints

# %% [markdown]
# As the example shows, a segment of length zero is dropped with a warning. An invalid row raises an
# error that gives its line number. So does a spreadsheet formula that has no stored value.
#
# Data that are already in Python are read in the same way: Shapely lines, WKT, DataFrames and
# GeoDataFrames. So are arrays of endpoints, such as the output of the probabilistic Hough transform
# in OpenCV or scikit-image. The names `sg.as_segments` and `sg.as_network` suit such data, but they
# do the same as `sg.read_segments` and `sg.read_network`.
#
# ### Boundaries
#
# A boundary may be a rectangle `(xmin, ymin, xmax, ymax)`, or polygons, closed lines or corners in
# any of the formats above. A table of corners has the columns x and y, or two columns without a
# header. A list of files gives the union of their areas. If a layer has both lines and polygons,
# each reader takes its own kind, and reports what it skipped.
#
# - A closed line inside another is a hole.
# - A row that starts with `>` begins another outline. A blank line, or a new value in some column,
#   does so if the last corner of each outline is nearer to its own first corner than to that of the
#   next outline. If the file is unclear, an error asks you for a `>`.
# - An outline may touch itself, and then has several lobes. If it crosses itself, its loops are
#   left out, provided that they make less than a tenth of its length. Otherwise it is refused.
# - A boundary is converted to the coordinate system of the traces. If it names no system, it is
#   taken to be in the same system as the file of the traces.
#
# ### What the reader corrects
#
# A warning says what was corrected, and where. A report says the same in its text.
#
# | the file has | the reader |
# | --- | --- |
# | a row of data that starts with `#` | leaves it out, unless most rows have this mark as part of a name |
# | a row without coordinates, or an empty geometry | leaves it out |
# | a row that is the sum, mean, standard deviation, standard error, count, minimum, maximum or a quartile of the rows above or below it | leaves it out if fewer than one table in a hundred would have such a match by chance, or if the row has a label that the others lack. In the middle of a table, the first of such rows must be a sum or a mean. Among corners or vertices, the first must not be a minimum or a maximum. |
# | padding with 0, −999 or −9999 | leaves it out |
# | duplicates, or closed lines among the traces | leaves them out |
# | a system in degrees, or one that distorts the lengths by over 1%, such as Web Mercator | converts the map to its UTM zone. A map that is wider than 10° gets an equal-area projection that is centred on it. |
# | a system whose axes point south and west | turns the axes to the east and north |
#
# There is one exception, which lets a stored pattern open exactly. If a file looks just as
# `sg.write_segments` writes it, then `sg.read_segments` keeps its duplicates and its coordinates,
# and only warns. A table from pandas with the header `x0,y0,x1,y1` looks like that too. The
# networks and the reports correct such a file like any other.
#
# ### When a file is ambiguous
#
# In the following cases the reader makes no choice, and raises an error that names the cure. The
# cases that are marked with * may be chance in a map of fewer than ten traces, and then give only a
# warning.
#
# | what is unclear | what to do |
# | --- | --- |
# | The column names are unknown, or there are more than four columns and no header. | Pass `columns=`, with the names or positions of x0, y0, x1 and y1. For centres, give a dict from the keys x, y, length and angle to your names. For vertices, the keys are x and y. For one polyline per row, give `"nodes"`. |
# | The name of the angle does not contain deg or rad. | Pass `angle_unit="degrees"` or `"radians"`. |
# | The name of the angle does not say where it is measured from. Names that do say so are phi and theta (from the x axis), and azimuth, strike, bearing and trend (from north). | Pass `angle_from="east"` or `"north"`. Use `"image"` if the angle turns anticlockwise on a screen where y grows downward. |
# | The comma in 1,234 could be a decimal separator. | Pass `decimal=","` or `"."`. |
# | Several layers or sheets could contain the data. | Pass `layer=`, or `boundary_layer=` for the boundary. |
# | The table contains single points. | Pass `trace=`, or `columns="pairs"`. |
# | A GeoJSON file names no system, and its numbers could be degrees. | Pass `crs="EPSG:4326"` if they are, and `planar=True` if they are not. |
# | The data are labelled as degrees, but some values are out of range. | Correct them, or pass `planar=True`. |
# | A point lies far outside all the others, in an outline or in a map without a boundary. It is then over four times as far from the middle of the map as they are. | Correct or delete its line. If it is right, give a boundary, or give the outline as a polygon. |
# | The file names no system, but the coordinates look like degrees. * | Pass `crs="EPSG:4326"` or `planar=True`. |
# | There is no header, and the columns do not look like `x0 y0 x1 y1`. * | Pass `columns=`. |
# | There is no header, and the first row encloses all the others. * | If it is the bounding box of the map, delete it. |
# | The traces have heights, and are steeper than 30° on average. * | Turn them into the plane of the wall, with the two formulas in the message. To ignore the heights, pass `planar=True`. |

# %%
path.write_text("x,y,length,angle\n10,20,4,30\n")
try:
    sg.read_segments(path)
except ValueError as error:
    print(fill(str(error), 88))
x = sg.read_segments(path, angle_unit="degrees", angle_from="north")
print("direction from the x axis, in degrees:", np.degrees(x.directions).round(6))

# %% [markdown]
# ### Formats that are not read
#
# | format | what to do |
# | --- | --- |
# | vertices with blank lines between the traces | Write `>` on each blank line. |
# | a bare list of GeoJSON features | Wrap the list in a `FeatureCollection`. |
# | ImageJ selections, or the corners of their bounding boxes | In ImageJ, measure the centroid, length and angle of each line. Save an outline with File > Save As > XY Coordinates. |
# | polygons in three dimensions | Intersect them with a plane, and save the traces. |
# | curves in WKT | Export them as a GeoPackage. |
#
# ### From traces to segments
#
# The function `sg.read_segments` replaces each trace by its chord. With `polylines="pieces"`, each
# straight piece becomes a segment instead. The function returns the coordinates of the file, and
# moves no end unless you ask for that. So it only warns of the following, whereas a network or a
# report chooses `join` and `snap` by itself.
#
# | the reader warns if | what to do |
# | --- | --- |
# | A trace is more than 10% longer than its chord. | Use `sg.read_network`, which keeps the traces as they were drawn. |
# | Chords cross although their traces do not. This concerns at least 10% of the crossings, and at least five. | Use `sg.read_network`. |
# | Segments start at the end of the previous segment and share a value in some column, or a third of the endpoints are shared. | They are probably pieces of traces, so pass `trace=` or `join=True`. |
# | At least 10% of the crossings, and at least five, are junctions. | Pass `snap="auto"`, or a distance. |
# | A point lies far outside all the others. | Correct its line, or clip the pattern to its window. |
#
# ### Writing
#
# The function `sg.write_segments` chooses the format by the suffix of the file. Reading the file
# back gives exactly the same pattern. Its help explains what happens to an existing file.

# %%
x = model.sample(rng=1)
for suffix in (".csv", ".tsv", ".txt", ".xlsx", ".geojson", ".gpkg", ".shp"):
    sg.write_segments(x, path.with_suffix(suffix))
    again = sg.read_segments(path.with_suffix(suffix))
    sg.check_that(again == x, f"the {suffix} file gives the same pattern")
folder.cleanup()

# %% [markdown]
# ## B.8 Networks and the growth model
#
# Chapters 9 and 10 define the terms of this section.
#
# ### Which model suits a map
#
# The readers, the fits and the templates all use one rule. We count the ends that lie close to
# another trace, and do the same for points a little further along their own traces. "Close" means
# within a twentieth of the median length, or less on a dense map. The growth model suits the map if
# the first count exceeds the second by a tenth of all ends, and a sign test rejects chance at the
# level 0.001. We also try a third and a tenth of that distance, so up to three maps in a thousand
# pass the rule by chance. Tips that only lie beside each other, as in a row of stepped faults, do
# not count. The attribute `many_junctions` of a network gives the result.
#
# ### How nodes are counted
#
# - Two traces that stay within `snap` of each other along some stretch have at most one node there.
#   If the stretch includes an end, the node is a Y node. So an end that passes slightly beyond its
#   host makes no X node.
# - Away from the ends, any place where two traces meet is an X node. This includes a bend that only
#   touches another trace.
# - If both ends of a very short trace lie at the same place on a host, only the closer end is a Y
#   node.
# - If the ends of several traces meet at one place, a report counts one Y node, and so does the
#   attribute `places` of a network. Its attribute `nodes` and the fit count each of these ends,
#   because each trace began or stopped there.
# - A trace that leaves the window and comes back counts as two traces, unless it stays within
#   `snap` of the boundary.
# - Gaps in the window that are narrower than `snap` are closed, with a warning.
# - With a list of files or layers, `trace=` also joins the lines with the same name that meet end
#   to end in different files.
#
# If you give no window, the traces are first divided into groups, such as the cells of an image.
# Let $s$ be the area divided by the total length of the traces. Two groups are separate if the gap
# between them is wider than $2s$, and also wider than the mean length. A group must have at least
# ten traces, and a tenth as many as the largest group.
#
# Each group then gets an outline. Every gap between its traces that is narrower than $8s$ counts as
# mapped. Wider gaps count too if the outline would otherwise be over twice as long as its convex
# hull, as it is around bundles. The boundary of this area is then moved inward by $s/2$.
#
# If this outline leaves out more than a fifth of the length, it is moved less far inward, and it
# closes wider gaps. A warning says how much is left out. If that is still over a quarter, the
# window is the convex hull of the traces, widened by half the mean length of their pieces.
#
# ### What the map decides
#
# The reader of a network chooses each of these options unless you give it, and says what it chose.
#
# | option | the choice |
# | --- | --- |
# | `snap` | Junctions that miss their hosts leave many small gaps. The choice is the least distance that includes these gaps, as described below. |
# | `join`, `trace` | The lines are joined if at least 10% of the Y ends lie at the tips of other lines, far more than by chance. If a column groups the lines, that column is used. The map must have at least ten lines. |
# | `clipped` | If far more ends lie just inside the boundary than chance would give, they count as cut. If the boundary lies further out, it is called loose (see the next table). On a map with many junctions, the ends nearest to a loose boundary count as cut too. |
#
# Traces that follow a grid of pixels would be too long. So if nearly all the pieces do, the traces
# are simplified by up to one pixel, with the method of Douglas and Peucker.
#
# ### Warnings and cautions
#
# The reader of a network gives the first six as warnings, and the printed fit repeats them as
# cautions. They remain only if your own option prevents a correction, or if the map cannot show
# what is right. A report does one of three things with each caution: it **corrects** the estimate,
# **widens** its interval, or **withholds** it. Only what one map cannot reveal remains as a doubt.
#
# | the message says | it appears when | the report on fractures |
# | --- | --- | --- |
# | Ends that lie on another line are at its very end. | You passed `join=False`, or the lines meet at corners. If most Y ends are such, and they make a tenth of all ends, the fit raises `FitError`. | corrects, by joining. Corners remain a doubt, because the map does not show which line ends. |
# | Lines cross themselves. | More than 1% of the lines do. | has a doubt, because the map does not show where to split them. |
# | `snap` is too tight. | The gaps of the free ends have a clear peak beyond your `snap`, as in Figure 9.7. | corrects, unless you gave `snap`. |
# | `snap` is too wide, or no `snap` is safe. | More than about a quarter of the free ends would be read as junctions. | corrects, by simulating the false junctions, and has a doubt. |
# | The boundary is loose. | It cuts clearly fewer than half of the expected number of ends, and either the gap is very wide or the traces may be unable to leave it. | corrects, with `clipped`. A very wide gap is a doubt. |
# | The window has empty space. | At least 15% of the window lies in large empty discs. | widens, by the tiles. It has a doubt, because the ground may have been covered. |
# | Short traces are missing. | The map has fewer short traces than its simulations, by three standard deviations. | corrects, by raising `shortest` up to three times. It widens the interval of the exponent. |
# | An estimate is well outside its interval. | In `sensitivity()`, an estimate moves twice as far as the limit of its interval. | widens each interval to include all the other choices. |
# | The map seems to have sets. | With `sets=2`, an estimate is well outside its interval. | corrects, by fitting two sets. |
# | The map has too little information. | It has no junction, no crossing, or fewer than 30 traces. | has a doubt that the intervals are rough. |
# | `branch` may be far too high. | Fewer than 10 traces began in the open. | withholds `branch`. |
# | The mean length is a guess. | Most traces were stopped, or 10% of the law lies beyond the tenth longest trace, or 15% of the mean length is grown beyond it. | withholds the mean, as it always does. |
# | The median length is a guess. | Half of the law lies beyond the tenth longest trace. | withholds the medians, the families and the curves. |
# | Simulations failed. | Some simulated maps gave no fit. | withholds every corrected value if most failed, and otherwise has a doubt. |
# | Few traces end on others. | There are too few junctions for the rule above. | withholds every corrected value. |
# | The traces are nearly parallel. | The mean sine is below 0.3. | has a doubt, because the map may show only one set of the outcrop. |
#
# The fit raises `FitError` if no two traces meet, if no trace has two free ends and few have one,
# or if a set has fewer than 20 traces with a free end. The method `family` raises it if fewer than
# 10 traces above the cut-off ended freely.
#
# If `clipped` is a number, the fit leaves out the strip of that width along the boundary, because
# no node can be seen there. A fit can have up to six sets. If you give only their number, they are
# found by k-means clustering of the doubled angles, and numbered in the order of their directions.
#
# ### The choice of snap
#
# In Figure 9.7, the flat part of the histogram shows how many ends lie near a trace by chance. What
# remains after we subtract it counts the true junctions. The option `snap="auto"` tries a list of
# distances, each of which is 1.4 times the one before. It chooses the smallest distance that
# includes 97% of these junctions.
#
# That distance is about three times the standard deviation $s$ of the errors. The gap at a junction
# contains the error of the end, with the variance $s^2$, and the error of the host at that point.
# The host's error is an average of the errors of its two ends, and its mean variance is $2s^2/3$.
# So the gap has the standard deviation $s\sqrt{5/3} \approx 1.3s$. And 97% of a normal law lies
# within 2.2 standard deviations of its mean, which gives $2.2 \times 1.3s \approx 3s$.
#
# ### The law of the lengths
#
# The hazard is constant on each of up to eight intervals, which hold equal numbers of the traces
# with a free end. One hazard would be too crude for all the longest traces. So the last interval is
# split at the median of its traces, and the upper part is split again, for as long as each part
# keeps at least six such traces.
#
# With sets, each set $j$ has its own hazard $h_j$, while $p$ and $\beta$ are common to all sets.
# The mean sine $\bar s_{jk}$ is taken between the set $j$ of a trace and the set $k$ of its host.
# So the odds (9.4) become
#
# $$
# \frac{P(\text{began at Y})}{P(\text{began at I})} = \frac{\beta\, h_j(L)}{p\, \bar s_{jk}}.
# $$
#
# The band of `survival_band` is a separate interval at each length. So its upper edge can rise,
# although a survival function cannot.
#
# To see how stopping bends a power law, suppose that $\ell$ in (10.2) is uniform between 0 and P21.
# With $c = p\bar s \cdot \mathrm{P21}$, the mean of the exponential factor is then
# $(1 - e^{-cr})/(cr)$. This is near 1 for a small $r$, and falls like $1/r$ for a large $r$. So on
# logarithmic axes, the slope changes from $-\alpha$ towards $-(\alpha + 1)$.
#
# Stops at unmapped fractures (section 10.6) depend on the age in the same way. So they add a term
# $\kappa\, w(r)$ to the hazard, where $w(r)$ is the mean of $\ell/\mathrm{P21}$ among the traces
# that reach the length $r$:
#
# $$
# w(r) = \frac{1}{cr} - \frac{1}{e^{cr} - 1}.
# $$
#
# If the fit has a `shortest`, the lower limit for the exponent comes from a fit of the hazard
# $\alpha/r + \kappa\, w(r)$, in which $\alpha$ and $\kappa$ are both unknown.
#
# Treating only the cut ends as censored amounts to (10.4) with every $b_i = 1$, and with $e_i = 1$
# for the uncut traces. A trace that began outside the window should have $b_i = 0$, but here it
# adds to the denominator. So without stopping, that method makes the exponent too small (section
# 10.4). Laslett (1982) avoids this, because he also allows for the fact that long traces reach the
# window more often.
#
# ### The correction, and the intervals
#
# The corrections of sections 9.5 and 10.5 are one iteration (9.6), which matches these statistics.
#
# | parameter | statistic |
# | --- | --- |
# | $\tau$ of each set, $p$ and $\beta$ | their EM estimates |
# | the size of the errors of drawing | the median gap between a Y end and its host |
# | $\arcsin\rho$ | the log odds that a host is longer than the trace that ends on it |
# | the probability that a fracture of set $k$ is older than one of set 0 | the share of its junctions with other sets at which set $k$ is the host |
# | the two coefficients of the factor on the hazard of each set | the cumulative hazard at the median length of the free endings, and the exponent (10.4) above this length |
#
# The logarithm of the factor is a linear function of the cumulative hazard of the EM. The method
# `family` multiplies each ending in (10.3) by the factor at its length.
#
# The order is estimated only if the map has at least 30 junctions. Otherwise, or with `order=0`, an
# exact map needs no correction. It is then applied only if you give `shortest`, if `snap` exceeds
# 0.3% of the spacing $1/\mathrm{P21}$, or if more than a third of the ends are cut. The reason for
# the last case is that the EM treats cut traces only approximately.
#
# The correction has five rounds, of 4, 4, 4, 6 and 12 simulations, with a fixed seed. The last
# three rounds take only 0.7 of the step in (9.6), because full steps can overshoot. The traces are
# first put in an order of their own, so the order of the rows of a file does not matter. If a map
# has more than 5,000 traces, or fills very little of its bounding box, only a central part is
# simulated. Nothing is simulated if a median length exceeds twice the diameter of the window, or if
# the correction raises $\tau$ tenfold. The printed fit then says that its simulations failed, and
# its intervals are infinite.
#
# The bootstrap measures the spread of the EM estimates, but we need the spread of the corrected
# estimates. The next figure shows how the two are related, for one parameter.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, ax = plt.subplots(figsize=(4.2, 2.8))
ax.plot([0.1, 0.7], [0.15, 1.05], color=plots.TRUTH)
for corrected_value in (0.3, 0.5):
    em_value = 1.5 * corrected_value
    path = [0, corrected_value, corrected_value], [em_value, em_value, 0]
    ax.plot(*path, ":", color="0.4")
thick = {"linewidth": 6, "solid_capstyle": "butt", "clip_on": False}
ax.plot([0, 0], [0.45, 0.75], color=plots.OBSERVED, **thick)
ax.plot([0.3, 0.5], [0, 0], color=plots.ESTIMATE, **thick)
ax.text(0.03, 0.79, "spread of the\nEM estimate", color=plots.OBSERVED)
ax.text(0.53, 0.04, "spread of the\ncorrected estimate", color=plots.ESTIMATE)
ax.text(0.71, 0.95, r"$\bar w(w)$")
ax.set(aspect="equal", xlim=(0, 1.3), ylim=(0, 1.1), xticks=[], yticks=[])
ax.set(xlabel="parameter w", ylabel="EM estimate")
plt.show()

# %% [markdown]
# **Figure B.1.** The correction takes an EM estimate on the vertical axis to a parameter on the
# horizontal axis. Here the curve has the slope 1.5, so the correction divides the spread by 1.5.
#
# If the curve $\bar w(w)$ has the slope $J$, then the error of the corrected estimate is about
# $J^{-1}$ times the error of the EM estimate. With several parameters, $J$ is the matrix of the
# partial derivatives of $\bar w$. To estimate it, half of the maps of the bootstrap are simulated
# with slightly changed parameters. A linear regression of the EM estimates on these changes gives
# $J$.
#
# To allow for uneven rock, the window is cut into eight tiles of about the same area. To first
# order, the error of a statistic is a sum with one term for each trace, such as its number of stops
# minus the number expected. We add these terms over each tile, and take the variance of the eight
# sums. Let $F$ be this variance for the map, divided by its mean over the simulated maps. The
# errors of the statistic are then multiplied by
#
# $$
# \max\big(1,\ \sqrt F\; t_7 / t\big),
# $$
#
# where $t_7$ is the 97.5% quantile of Student's law with 7 degrees of freedom, and $t$ is that of
# the bootstrap.
#
# Dense patches can also bias the EM, because it takes some of their many stops for branches. We
# count the pairs of traces whose middles are close, within a disc that holds 18 traces on average.
# Let $c$ be the share by which this count exceeds that of the simulated maps. In our trials with
# patches of three sizes, the hazard was too high by about $0.5c$, and $\sqrt\beta$ by about $0.7c$,
# both as shares. The angle $\arcsin\sqrt p$ was too low by about $0.17c$. This bias depends on
# whether the patches also have more branches, which we do not know. So it is not subtracted, but
# three quarters of it count as one more standard error.
#
# ### The rows of sensitivity
#
# | row | the other choice |
# | --- | --- |
# | `snap=` | A wider `snap`. |
# | `shortest=` | A larger `shortest`, which leaves out a quarter of the uncut traces. |
# | `window.eroded` | The boundary is moved inward. |
# | `sets=2` | The fit has two sets. |
#
# A fit with a larger `shortest` $s$ says nothing about the lengths below $s$. To make its row
# comparable, we use the law of the first fit, with its survival function $S$, its median $m$, and
# its median $m_s$ among the lengths over $s$. The row shows $\hat\tau / S(s)$, and the new median
# times $m / m_s$.
#
# ### The rows of check
#
# The simulations have the same errors of drawing and the same options as the map. Uncut traces
# below `shortest` are removed from both, so the values can differ from those of the printed
# network.
#
# | row | definition |
# | --- | --- |
# | X, Y and I share | The share of each kind among all the nodes. |
# | median length seen, cut ends | These two rows also leave out the cut traces below `shortest`, because mappers often skip them. |
# | junction angle | The mean angle at the Y nodes, in degrees. |
# | largest cluster, isolated traces | The share of the length that is in the largest cluster, and the share of the traces that meet no other. |
# | spacing CV | We lay lines across the map, at right angles to its main direction, and measure the distances between the traces that each line meets. The row gives their standard deviation, divided by their mean. It is 0 for even spacing, and 1 for random spacing. |
# | short traces | We find the length below which a tenth of the map's uncut traces lie. The row gives the share of the uncut traces below this length. If the simulations have a larger share than the map's 0.1, short traces are probably missing from the map. |
# | main direction | The share of the length that lies within 22.5° of the most common direction. |
# | host is longer | The share of the Y ends whose host is longer than the trace that ends there. |
#
# ### The sampler
#
# The sampler grows the traces in a periodic rectangle that is larger than the window. Let
# $r_{\max}$ be the largest of 4,096 trial lengths. Let $\bar r$ be their mean, or their 90%
# quantile if that is smaller. The extra width is
#
# $$
# \min\big(r_{\max},\ \max(2 \times \text{diameter},\ \bar r)\big).
# $$
#
# A longer trace wraps around the rectangle, and may be seen twice. With branches, the rectangle has
# at least nine times the area of the window. Parts of the window that lie far apart are simulated
# separately.
#
# ## B.9 Limits of the package
#
# If a call exceeds one of these limits, `segnb` raises a `ValueError` that names the limit.
#
# | what | limit |
# | --- | --- |
# | a file, or the contents of an archive | 256 MiB, and 5 million segments |
# | a model | 20 million expected segments at $a = 0$, and $10^{10}$ proposals |
# | exact simulation with $a < 0$ | `budget` mean lifetimes, and 10 million births |
# | `sg.fit` | $6 \times 10^8$ positions in all, at about 16 bytes each. The option `points` is the number of positions for each segment. |
# | interacting pairs, in `pairs`, `sg.fit`, snapping and the tests | 20 million. With `within`, this includes the pairs that could meet in their boxes. The methods `crossings` and `hits` have no limit. |
# | `sg.GrowthProcess` | 10 million simulated traces, or about a million in the window. A law of lengths with an infinite mean can exceed the limit on their total length. |
# | a network | 5 million straight pieces, and 20 million pairs that meet |
# | the method `trace` of a model | a million rows |
# | `sg.residuals` | 1,000 `bins` |
# | `sg.envelope_test`, `sg.junction_test` | 100,000 `simulations`, and 20 million values in all their curves |
# | `sg.interaction_test` | 100,000 `simulations`, and segments × `simulations` up to $1.2 \times 10^8$ |
# | `sg.replicate`, and `test_segments` | 10 million |
#
# The following limits do not raise an error. The statistical limits of the methods are on the page
# on [limits and coverage](book/coverage.md).
#
# - Exact simulation and a periodic boundary need a bound on the lengths. For an unbounded law, the
#   bound is its $1 - 10^{-12}$ quantile.
# - Lengths that differ by less than 0.1% count as equal.
# - We checked the default length of the MCMC chain for the paper's models. It may be too short for
#   much denser models, or for your own `d` if it has a narrow peak and no `d_range`.
# - With $b > 0$, a free boundary and a heavy-tailed law of lengths, the integral of
#   $f_1(r)\,e^{bd}$ is infinite, and the process does not exist. The exact sampler refuses clear
#   cases, but MCMC does not notice.
# - If a file names no coordinate system, longitudes and latitudes near (0, 0) look like planar
#   coordinates, and give no warning.
# - The warning that a simulation may take minutes is based on a rough estimate.
# - The first call of a function compiles it, which takes some seconds, unless `make install` has
#   already done so. The result is cached if a writable folder exists. Setting `NUMBA_DISABLE_JIT=1`
#   runs the loops as plain Python.
#
# ## B.10 The reports
#
# The functions `sg.analyse_segments` and `sg.analyse_fractures` make every choice that you leave
# open, and each report lists its choices. The page on [limits and coverage](book/coverage.md) says
# how often their sentences are wrong.
#
# A report reads its map as `sg.read_network` does (sections B.7 and B.8).
#
# ### Segments
#
# **The fit**
#
# - If many ends lie at one distance inside a given boundary, then mapping stopped there, and these
#   ends count as cut. If the boundary cuts no segment, the segments are taken to be contained.
# - Boxes have twice the mean length as their side. They are used if you gave no boundary, or if it
#   has several parts. Otherwise they are used if they move $\hat a$ out of its interval.
# - The verdict on the interaction says on which side of 0 the interval for $a$ lies. If $\hat a$ is
#   positive, the corrected rows come from a fit with $a = 0$. If no whole segment crosses another,
#   they come from a fit with $a = -\infty$. Then $Z$ is the area of the positions that cross
#   nothing.
# - One global envelope test compares both the centres and the ends with simulations that move the
#   segments.
#
# **The rows and their intervals**
#
# - The mean length, the main direction and the alignment are means over the segments. The observed
#   rows give equal weights to all the segments, and the corrected rows use the weights $1/Z$.
# - The error of each mean is a sum with one term for each segment. The fibres of a bundle err
#   together, so we also add these terms over each of eight tiles. The spread of the eight sums
#   gives a second interval, with Student's $t$ (Liang and Zeger, 1986). The report keeps the wider
#   one.
# - The upper limit of a mean length allows for one more long segment with a large weight. The lower
#   limit of an alignment allows for one more segment that lies across the others.
# - If a given boundary cuts segments, the row "mean length from ends" is the total length divided
#   by half the number of uncut ends (Mauldon, 1998). It includes the segments that are too long for
#   the map. The upper limit of the corrected mean length is at least that of this row.
# - The clear peaks of the directions are found as for fractures. If there are several, each gets
#   the rows "direction, set k" and "share, set k", which are observed values.
# - The report repeats the fit under other choices, and widens each interval to include these
#   estimates. Unless the segments are contained, one fit moves the boundary inward by half the mean
#   length. If $\hat a = -\infty$, one fit fixes $a$ at its upper limit.
#
# **What is withheld**
#
# | when | the rows |
# | --- | --- |
# | Fewer than 10 segments are whole. | There is no fit, and the table has only the observed rows. |
# | The effective sample size is below 20, and also below half the number of whole segments. | the corrected rows and curves |
# | Some segments are long (section B.5), and the corrected mean length is below the lower limit from the ends. | the corrected rows and curves |
# | The upper limit of the corrected mean length is over 4 times the lower one, or that of $\tau$ is over 100 times. | that row, except for its lower limit |
# | There are several sets, or a $\chi^2$ test at the 5% level does not reject that the observed or the corrected alignment is 0. | the main direction |
# | The map has several parts. | $\tau$ |
#
# The attribute `parts` has a boundary for each part. If you gave no boundary, each is drawn a
# little outside its group of segments (section B.8), as the outline of a cell would be. If many
# ends lie on the group's convex hull, then the map was cut there, and that hull is the boundary.
#
# ### Fractures
#
# - If each of several files has a clear direction of its own, these directions are the sets.
#   Otherwise each clear peak of the directions begins a set, whose strike is the mean of its
#   traces.
# - The report follows the cautions of its fit, as section B.8 describes. While short traces are
#   missing, it raises `shortest`, each time so as to leave out a quarter of the uncut traces.
# - The lowest cut-off is the 10% quantile of the corrected lengths. The report names the families
#   whose AIC there is within $2 + 0.04\, n \hat\rho^2$ of the best, where $n$ is the number of
#   traces above the cut-off. The second term allows for an order of growth of another form than
#   (10.5).
# - The other cut-offs are the 25%, 50%, 70% and 85% quantiles of the visible lengths above the
#   lowest. If the power law is not named, its exponent comes from the smallest cut-off such that it
#   ties with the best family there, and at all the larger cut-offs.
# - The other choices are those of `sensitivity`. For the exponent, the next larger cut-off is one
#   more choice. Each interval is widened, if need be, to include the estimates under these choices.
# - The row "connections per branch" is that of Sanderson and Nixon (2015), which is
#   $2(3Y + 4X)/(I + 3Y + 4X)$. The table "abutments" in `details` says how often each set ends on
#   each other set, and how often it would if the sets had one age.
#
# ### Comparisons
#
# The function `sg.compare` subtracts the first group from each other group. It compares neither
# directions nor sets, because these mean something else in each map.
#
# - With `groups`, each map counts as one value, and the interval is that of Welch (1947).
# - Without `groups`, the interval combines the two maps' own intervals, by the method of Zou and
#   Donner (2008). The distance to the lower limit is $\sqrt{u^2 + v^2}$. Here $u$ is the distance
#   from the second map's value to its lower limit, and $v$ is that from the first map's value to
#   its upper limit. The upper limit is found likewise. A row such as P21 has no interval in a
#   report, so its difference has none either.
# - A withheld or infinite value counts as missing. A difference is withheld if a group lacks over a
#   quarter of its values, or if the missing shares of the two groups differ by more than 0.15.
# - The corrected law of a cell leaves out the fibres that cannot fit into it. Let the width of a
#   cell be four times its area divided by its perimeter. The corrected differences are withheld if
#   the mean widths of two groups differ by over a quarter, unless 99% of the fibres are shorter
#   than half of the smaller width.
# - All maps of fractures get the largest of their values of `shortest`, and are fitted again if
#   need be. They also get the largest of their cut-offs, both for the families and for the
#   exponent.
# - An alignment from $n$ segments is about $0.9/\sqrt n$ even if the directions are uniform. So
#   weak alignments can be compared only between maps with similar numbers of segments.
#
# ### The kinds of doubt
#
# | kind | meaning | what the report does |
# | --- | --- | --- |
# | reading | The reader left out a part of the file, or had to assume its coordinate system. | It corrects the map, and tells you. |
# | model | The other template suits the map better. | It withholds every corrected value. |
# | median, branch | The map cannot determine the lengths of fractures, or `branch`. | It withholds them. |
# | sets, short traces | Your own `sets` or `shortest` seems wrong. | Without your setting, it would correct this. |
# | settings | No family of laws could be fitted above any of the `cut_offs` that you gave. | It withholds the families. |
# | checks | For segments, the envelope test rejects the model. For fractures, the map has too few cut ends, or a statistic of `check` other than the junction angle differs from its simulated mean by twice the difference that the check allows. | It widens its intervals by the tiles. It has a doubt, because the map does not show the cause. |
# | parts | The map of segments has several parts, such as cells. | It withholds $\tau$, and puts a boundary for each part into `report.parts`. |
# | boundary | Many ends lie at the boundary, although you gave `contained=True` or a smaller `clipped`. | Without your setting, it would correct this. |
# | frames | Two files of segments cover mostly the same area. | It has a doubt, because the files may be one map. |
#
# Any other kind is one of the cautions of section B.8.
#
# ## B.11 Reading the package
#
# For part I of the book, read `model.py`, `laws/` and `sampling/`, in that order. Then read the
# paper's estimators in `estimators/paper/`: `saddlepoint.py` and `takacs_fiksel.py` with chapter 3,
# and `stepwise_ml.py` with chapter 5.
#
# Chapter 6 and appendix C describe `conditional_fit/` and `marks_fit/`. In each, start with
# `steps.py`. Chapters 9 and 10 describe `networks/` and `growth/`. Section B.7 describes `io/`,
# where `maps.py` calls the other files, and section B.10 describes `reports/`. The file
# `.github/CONTRIBUTING.md` has a map of the whole package.

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [A. Notes on the paper](A_notes_on_the_paper.ipynb)
# - Next: [C. Bands and named laws](C_bands_and_named_laws.ipynb)
