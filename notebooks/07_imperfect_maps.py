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
# Previous: [6. One estimator for the general model](06_conditional_estimation.ipynb) · Next:
# [8. Your own data](08_your_own_data.ipynb) · [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 7. Imperfect maps
#
# So far our patterns were simulated, and recorded without error. On a real map, each fracture or
# fibre is drawn as a line, called its trace. Such a map differs from our simulations in five ways.
#
# - The boundary of the map cuts some traces.
# - Some traces end on other traces.
# - Some parts of the map are denser than others.
# - The dominant direction can change from place to place.
# - The shortest traces are missing.
#
# **How does each of these defects bias the fit, and how can we correct the bias?** We add each
# defect to simulated patterns whose parameters we know, watch the fit go wrong, and then correct it
# where we can. By the end you will be able to recognise these defects on a map of your own.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and two small helpers
import warnings
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from scipy import optimize, stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()
warnings.showwarning = lambda message, *details: print(fill(f"Warning: {message}", 88))
square = sg.Rectangle(0, 0, 1, 1)
g = sg.AxialVonMises(mu=0, kappa=1)


def covers(fit, name, truth):
    """Whether the 95% interval for this parameter contains the true value."""
    low, high = fit.interval(name)
    return low < truth < high


def quietly(function, *arguments, **options):
    """Call a function without showing its warnings."""
    with warnings.catch_warnings(action="ignore"):
        return function(*arguments, **options)


# %% [markdown]
# ## 7.1 The boundary cuts segments
#
# A map usually shows only a part of a larger pattern. To imitate this, we simulate a pattern in a
# wide region, and keep only what lies inside the unit square. We say that the pattern is
# **clipped**. A segment is **whole** if it does not reach the boundary, and otherwise it is
# **cut**.

# %%
lengths = stats.gamma(3, scale=0.05)
wide = sg.Rectangle(-0.5, -0.5, 1.5, 1.5)
world = sg.SegmentProcess(wide, tau=600, a=-0.7, lengths=lengths, directions=g)
x = world.sample(rng=0).clip(square)
whole = square.eroded(1e-6).covers(x)  # inside a very slightly smaller square
print(f"{whole.sum()} segments are whole, and {np.sum(~whole)} are cut")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
fig, ax = plt.subplots(figsize=(5.6, 3.8))
plots.pattern(x[whole], square, ax, label="whole")
plots.pattern(x[~whole], None, ax, color=plots.OTHER, linewidth=1.4, label="cut")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()

# %% [markdown]
# **Figure 7.1.** A clipped pattern. The green pieces are the visible parts of longer segments.
#
# Every piece lies inside the window. So it is tempting to use `contained=True`, which fits the
# model in which all segments must lie inside the window.

# %%
print(sg.fit(x, square, terms="a", contained=True, rng=0).summary().round(2))

# %% [markdown]
# The fit warns that many endpoints lie on the boundary. The model is indeed wrong, for two reasons.
#
# First, it assumes that a segment which reaches outside the window cannot occur. So its weights
# $1/Z$ count such segments as missing, and add them back. But here they are present, as cut pieces,
# so $\hat\tau$ is too high on average. (This pattern happens to have few segments, so its
# $\hat\tau$ is still close to the true 600.) Second, the cut pieces are shorter than their
# segments, so the estimated lengths are too short.
#
# ### The correction: use only the whole segments
#
# The GNZ formula holds for any test function. So we may multiply each test function of chapter 6 by
# the indicator $\mathbf 1\{u \subset B\}$. The sums in (6.2), (6.6) and (6.7) then run over the
# whole segments only. We call the segments that enter these sums the **included segments**. The
# normalising constant becomes
#
# $$
# Z(\xi, \mathbf x) = \int \mathbf 1\{u \subset B\}\, e^{\theta \cdot T(u, \mathbf x)}\, \mathrm dy. \tag{7.1}
# $$

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, axes = plt.subplots(1, 3, figsize=(9, 2.8), width_ratios=[1.45, 1, 1])
left = axes[0]
plots.pattern(sg.Segments([[0.45, 0.2, 0.92, 0.7]]), square, left, linewidth=2)
left.plot([0.55, 1], [0.62, 0.47], color=plots.OTHER, linewidth=2)
left.plot([1, 1.42], [0.47, 0.33], ":", color=plots.OTHER, linewidth=2)
left.text(0.1, 0.12, "whole", color=plots.OBSERVED)
left.text(0.3, 0.66, "cut", color=plots.OTHER)
left.text(1.07, 0.5, "unseen", color=plots.OTHER)
left.set_title("a crossing is always visible")
for ax, length, name in zip(axes[1:], [0.25, 0.8], ["short", "long"], strict=True):
    half = length / 2 * np.array([np.cos(0.6), np.sin(0.6)])
    ax.add_patch(plt.Rectangle(half, *(1 - 2 * half), color="0.88"))
    plots.pattern(sg.Segments([[0, 0, *(2 * half)]]), square, ax, linewidth=2)
    ax.plot(*half, "o", color=plots.OBSERVED)
    ax.set_title(f"a {name} segment")
for ax in axes:
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 7.2.** Left: a whole segment can cross a cut segment only inside the window. Middle and
# right: a segment is whole if its centre lies in the grey rectangle, which is smaller for a longer
# segment.
#
# To compute (7.1), we need the number of crossings of $u$ with all other segments, including their
# unseen parts. But $u$ lies inside the window, so every crossing of $u$ lies inside the window too.
# The visible pieces are therefore all that we need. The proofs of sections 6.2 and 6.3 hold without
# any other change.
#
# A long segment is seldom whole, so its $Z$ is small and its weight is large. Without interaction,
# these weights are known in image analysis as the correction of Miles (1974) and Lantuéjoul (1978).
#
# The next function is the estimator of section 6.4, with one change. Each segment has its own
# rectangle of allowed centres, with the corners `low[i]` and `high[i]`.


# %%
def estimate_a(x, included, low, high, rng):
    """Maximise (6.2) when centre i may lie anywhere between low[i] and high[i]."""
    rows = []
    for i in np.flatnonzero(included):
        centres = rng.uniform(low[i], high[i], (300, 2))
        moved = sg.Segments.from_centres(centres, x.lengths[i], x.directions[i])
        others = x[np.arange(len(x)) != i]
        rows.append(others.hits(x[i] + moved))
    N = np.array(rows)

    def loss(a):
        """Minus the log pseudolikelihood, up to a constant."""
        return np.sum(np.log(np.exp(a * N).mean(axis=1)) - a * N[:, 0])

    return optimize.minimize_scalar(loss).x


# %%
half = np.abs(x.endpoints[:, 2:] - x.centres)  # half the width and half the height
a_hat = estimate_a(x, whole, half, 1 - half, np.random.default_rng(0))
fit = sg.fit(x, square, terms="a", clipped=True, rng=0)
print(f"our code: a = {a_hat:.3f}")
print(fit)
sg.check_that(abs(a_hat - fit.a) < 0.03, "the two estimates of a agree")

# %% [markdown]
# The option `clipped=True` applies this correction in a window of any shape. On a map that was
# drawn by hand on a computer, the cut endpoints miss the boundary slightly. For such a map, give a
# distance in place of `True`. We call this distance the tolerance. On a map in kilometres,
# `clipped=0.5` treats every endpoint within 0.5 km of the boundary as cut.
#
# We now compare three fits on 200 clipped patterns. They use the default free boundary,
# `contained=True`, and `clipped=True`.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def three_fits(rng):
    """Draw a clipped pattern, and fit it in three ways."""
    x = world.sample(rng).clip(square)
    return {
        "default": quietly(sg.fit, x, square, "a", rng=rng),
        "contained": quietly(sg.fit, x, square, "a", contained=True, rng=rng),
        "clipped": sg.fit(x, square, "a", clipped=True, rng=rng),
    }


def mean_length(fit):
    """The estimated mean of the reference law of the lengths."""
    return np.average(fit.pattern.lengths, weights=fit.weights)


fits = pd.DataFrame(sg.replicate(three_fits, 200, rng=1))
errors = fits.map(lambda fit: fit.a - world.a)
columns = {
    "bias of â": errors.mean(),
    "se of bias": errors.sem(),
    "median τ̂/τ": fits.map(lambda fit: fit.tau / world.tau).median(),
    "mean length / truth": fits.map(mean_length).mean() / lengths.mean(),
    "coverage of a": fits.map(covers, name="a", truth=world.a).mean(),
    "coverage of τ": fits.map(covers, name="tau", truth=world.tau).mean(),
}
table = pd.DataFrame(columns)
table.round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
row = table.loc["clipped"]
sg.check_that(abs(row["bias of â"]) < 0.05, "the clipped fit finds a")
sg.check_that(abs(row["median τ̂/τ"] - 1) < 0.06, "the clipped fit finds τ")
sg.check_that(abs(row["mean length / truth"] - 1) < 0.03, "it finds the mean length")
sg.check_that(row.iloc[-2:].between(0.91, 0.98), "91% to 98% of its intervals cover")

# %% [markdown]
# The default fit assumes a free boundary. It biases $\hat a$ towards 0, and its mean length is 17%
# too short. The fit with `contained=True` removes the bias of $\hat a$ and most of the bias of the
# mean length, but its $\hat\tau$ is 24% too high. Only the clipped fit is right in every column.
#
# The correction has one limitation. A segment that is too long to fit into the window is never
# whole, so the estimates leave out such lengths. The printed fit warns you when long segments are
# common. If you need only the mean length of the segments that are present, exercise 7.4 gives a
# simpler and more precise estimator.
#
# ## 7.2 Traces end on each other
#
# A growing fracture often stops at an older fracture, and forms a T-shaped **junction**. By the
# definition of section 1.3, an exact junction is a crossing, but we do not want to count it as one.
#
# There is a second problem. The **trace** of a fracture, the line drawn on the map, is seldom
# straight. To fit our model we replace each trace by its **chord**, the straight segment between
# its endpoints. Figure 7.3 shows how this can turn a junction into a false crossing.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
t = np.linspace(0, 1, 50)
bent = -0.6 * t * (1 - t)
fig, (first, second, third) = plt.subplots(1, 3, figsize=(8.5, 2.3))
first.plot(t, bent, color=plots.OBSERVED)
first.plot([0.5, 0.5], [0.45, -0.15], color=plots.OTHER)
first.set_title("two traces")
for ax in (second, third):
    ax.plot(t, bent, color="0.8")
    ax.plot([0, 1], [0, 0], color=plots.OBSERVED)
second.plot([0.5, 0.5], [0.45, -0.15], color=plots.OTHER)
second.plot([0.5, 0.5], [0.15, -0.15], color=plots.OTHER, linewidth=7, alpha=0.3)
second.text(0.54, 0.07, "nearer half", color=plots.OTHER)
second.set_title("their chords")
third.plot([0.5, 0.5], [0.45, 0.02], color=plots.OTHER)
third.set_title("after snapping")
for ax in (first, second, third):
    ax.set(aspect="equal", ylim=(-0.2, 0.47))
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 7.3.** The green trace ends on the blue trace. Because the blue trace bends away from it,
# the two chords cross.
#
# A trace is equally likely to bend either way, so about half of the junctions become false
# crossings. We can find them from the original traces, and remove them by **snapping**.
#
# 1. Suppose that an endpoint of the green trace lies within a small distance, called `snap`, of the
#    blue trace.
# 2. Look at the half of the green chord that is nearer to this endpoint. If the blue chord crosses
#    this half, shorten the green chord until it stops just before the crossing.
#
# Snapping changes neither the directions nor the number of segments.
#
# To test it, we need maps for which we know the right answer. We start from straight segments. In
# half of the crossing pairs, we shorten one segment so that it ends at the other, with a tiny gap
# that keeps the junction from counting as a crossing. Then we deform the plane slightly, which
# bends every trace but changes no crossing or junction. The functions `with_junctions` and `bend`,
# in the hidden cell, carry out these two steps.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How the maps are made
def with_junctions(x, rng):
    """In half of the crossing pairs, shorten one segment to end at the other."""
    lines = x.to_shapely()
    pairs = x.pairs()
    for i, j in pairs[rng.random(len(pairs)) < 0.5]:
        if lines[i].crosses(lines[j]):
            meeting = shapely.get_coordinates(lines[i] & lines[j])[0]
            far = max(lines[i].coords, key=lambda end: np.hypot(*(meeting - end)))
            # A tiny gap keeps the junction from counting as a crossing.
            lines[i] = shapely.LineString([far, meeting + 1e-9 * (far - meeting)])
    return sg.as_segments(lines)


def bend(x):
    """Deform the plane, so that each segment becomes a curved trace."""
    lines = shapely.segmentize(x.to_shapely(), 0.01)
    return shapely.transform(lines, lambda p: p + 0.004 * np.sin(20 * p[:, ::-1]))


# %%
sticks = world.replace(tau=250, a=0, lengths=0.15, directions=None)
straight = with_junctions(sticks.sample(rng=3), np.random.default_rng(3))
traces = bend(straight)
chords = sg.as_segments(traces)
snapped = sg.as_segments(traces, snap=0.001)
for name, y in [("straight", straight), ("chords", chords), ("snapped", snapped)]:
    print(f"{name}: {y.crossings()} crossings")

# %% [markdown]
# The chords have about 50% too many crossings, and `sg.as_segments` warns of this. (A second
# warning recommends `fit_growth`, which chapter 9 explains.) It suggests a tiny `snap`, because our
# junctions are exact. A real map needs a larger one, so we have used 0.001. After snapping, the
# count is slightly too low, because a few true crossings lie within `snap` of an endpoint. Here is
# the effect on $\hat a$, averaged over 30 such maps. Recall from section 6.6 that $e^{\hat a}$ is
# roughly the observed number of crossings, divided by the number that we would expect at random
# positions. We removed half of the crossings, so the straight maps should give roughly
# $\hat a = \log \frac12 \approx -0.7$. This is not exact, because shortening a segment can remove
# other crossings too. We take the mean estimate for the straight maps as the target for the chords
# and for the snapped chords.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def three_versions(rng):
    """Estimate a from a straight map, from its chords, and after snapping."""
    straight = with_junctions(sticks.sample(rng), rng)
    maps = {
        "straight": straight,
        "chords": quietly(sg.as_segments, bend(straight)),
        "snapped": quietly(sg.as_segments, bend(straight), snap=0.001),
    }
    return {
        name: sg.fit(x, square, "a", clipped=True, rng=0).a for name, x in maps.items()
    }


found = pd.DataFrame(sg.replicate(three_versions, 30, rng=4))
found.agg(["mean", "sem"]).rename(index={"sem": "standard error"}).round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
bias = found.mean() - found["straight"].mean()
sg.check_that(
    abs(bias["snapped"]) < bias["chords"] / 5,
    "snapping removes four fifths of the bias",
)

# %% [markdown]
# The false crossings hide more than half of the repulsion. Snapping removes this bias, and slightly
# overcorrects.
#
# Note that $a$ describes only how strongly traces avoid crossing. Our model has no term for their
# tendency to end on each other. If a map has many junctions, use the growth model of chapter 9
# instead.
#
# ## 7.3 The density is uneven
#
# In the next pattern, the intensity of centres increases from left to right. Geologists call this
# intensity the density of the map. It is not a probability density. We create this trend with the
# option `d=`. For a segment whose centre has the first coordinate $y_1$, we take $d(u) = y_1 - 1/2$
# and $b = 3$. This is the same as letting $\tau$ depend on the position:
#
# $$
# \tau(y) = 900\, e^{3(y_1 - 1/2)}.
# $$
#
# Then we fit the pattern as if we did not know about the trend.


# %%
def left_to_right(u):
    """The first coordinate of each centre, measured from the middle of the square."""
    return u.centres[:, 0] - 0.5


short = stats.gamma(3, scale=0.02)
even = sg.SegmentProcess(square, tau=900, a=-0.7, lengths=short, directions=g)
trend = even.replace(b=3, d=left_to_right, d_range=(-0.5, 0.5))
x = trend.sample(rng=5)
print(sg.fit(x, square, terms="a", rng=0))

# %% [markdown]
# The interval for $a$ is far from the true value, $-0.7$. The fit compares each segment with
# positions all over the window. Many of these positions are in the sparse left part, where the
# segment would cross nothing. But most segments lie in the dense right part, where they cross more.
# So the trend adds crossings that the fit does not expect, and the repulsion looks weaker than it
# is. A strong trend can even give $\hat a > 0$, as if the segments attracted each other.
#
# A window that is larger than the mapped area causes the same bias, because $\tau(y) = 0$ in the
# extra area.
#
# ### The correction: condition on a box
#
# In chapter 6 we removed $g$ by conditioning on the marks. We now remove the trend by conditioning
# also on the approximate position of each centre.
#
# We give each segment a square **box** of side $s$ that contains its centre $y$. The box is random.
# Its lower left corner is $y - sU$, where $U$ is uniform on the unit square.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, ax = plt.subplots(figsize=(4.4, 2.7))
plots.pattern(sg.Segments([[-0.3, -0.1, 0.3, 0.1]]), ax=ax, linewidth=2)
ax.plot(0, 0, "o", color=plots.OBSERVED)
for corner in [(-0.25, -0.2), (-0.45, -0.85)]:
    ax.add_patch(plt.Rectangle(corner, 1, 1, fill=False, color="0.6", linestyle="--"))
ax.add_patch(plt.Rectangle((-0.8, -0.6), 1, 1, fill=False, color=plots.ESTIMATE))
ax.plot(-0.8, -0.6, "o", color=plots.ESTIMATE)
ax.text(-0.86, -0.75, "$y - sU$", color=plots.ESTIMATE, ha="center", fontsize=12)
ax.text(-0.92, -0.1, "$s$", color=plots.ESTIMATE, fontsize=12)
ax.text(0, -0.14, "$y$", fontsize=12)
ax.set(xlim=(-1.15, 0.85), ylim=(-0.9, 0.85))
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 7.4.** Three random boxes for the same segment. Each contains its centre $y$.
#
# Given $y$, the corner has the constant density $1/s^2$. So every centre inside a box is equally
# likely to produce that box. By Bayes' rule, the density of the centre given its box is
#
# $$
# p(y \mid \text{box}) \propto \tau(y)\, e^{\theta \cdot T}\, \mathbf 1\{y \in \text{box}\}. \tag{7.2}
# $$
#
# If $\tau(y)$ is nearly constant inside the box, it cancels when we normalise. A reference law that
# changes slowly with the position cancels in the same way. What remains is (6.1), with the box in
# place of the window. We call the result a **local fit**.
#
# The box must be random, because a box centred on the segment would determine the centre exactly.
# To compute a local fit, we pass the corners of the boxes to our function `estimate_a`. In
# `sg.fit`, the option `within` gives the side of the boxes.

# %%
side = 0.06
rng = np.random.default_rng(0)
corner = x.centres - side * rng.random((len(x), 2))
low = corner.clip(0, 1)
high = (corner + side).clip(0, 1)
a_hat = estimate_a(x, np.ones(len(x), dtype=bool), low, high, rng)
fit = sg.fit(x, square, terms="a", within=side, rng=0)
print(f"our code: a = {a_hat:.3f}")
print(fit)
sg.check_that(abs(a_hat - fit.a) < 2 * fit.standard_error("a"), "the estimates agree")

# %% [markdown]
# Both estimates are now close to $-0.7$. They differ because the boxes are random. To reduce this
# noise, `sg.fit` averages the score over four boxes for each segment.
#
# A local fit also needs new weights. Let $\bar Z$ be the mean of $e^{\theta \cdot T}$ over the box
# of a segment. Near $y$, segments with its marks occur at a rate of about
# $\tau(y)\, g(\xi)\, \bar Z$. The weight $1/\bar Z$ cancels the last factor. So, as in (6.5),
#
# $$
# \mathbb E \sum_i \frac1{\bar Z_i} \approx \iint \tau(y)\, g(\xi)\, \mathrm d\xi\, \mathrm dy = \int_B \tau(y)\, \mathrm dy.
# $$
#
# We divide by the area of the window, and give each segment the weight
# $1/(\lvert B \rvert \bar Z)$. The sum of these weights, $\hat\tau$, estimates the average of
# $\tau(y)$. Here this average is
#
# $$
# \int_0^1 900\, e^{3(y_1 - 1/2)}\, \mathrm dy_1 \approx 1278.
# $$
#
# The standard errors need one change. In a small box, removing one neighbour $u_j$ changes the mean
# $\bar T_i$ noticeably. So for the variance (6.10), `sg.fit` computes the mean $\bar T_i^{-j}$
# without $u_j$, and uses
#
# $$
# \Delta_{ij} = \Phi_{ij} - \big(\bar T_i - \bar T_i^{-j}\big)_1.
# $$
#
# ## 7.4 Choosing the size of the box
#
# To choose the side of the boxes, we plot $\hat a$ against it. We try this on four patterns. The
# first has an even density, the second has the trend, and the third is the straight map with
# junctions from section 7.2. The fourth has no interaction, but its dominant direction turns by 60°
# from left to right.

# %%
aligned = sg.SegmentProcess(
    square, 500, lengths=0.12, directions=sg.AxialVonMises(0, 4)
)


def turning(rng):
    """Draw a pattern without interaction whose dominant direction turns."""
    x = aligned.sample(rng)
    directions = x.directions + np.radians(60) * x.centres[:, 0]
    return sg.Segments.from_centres(x.centres, x.lengths, directions)


def scan(x, **options):
    """Fit with boxes of five sizes, and without boxes."""
    sides = [0.03, 0.06, 0.12, 0.24, 0.48, None]
    return [sg.fit(x, square, "a", within=side, rng=0, **options) for side in sides]


# %%
scans = {
    "even": scan(even.sample(rng=5)),
    "trend": scan(trend.sample(rng=5)),
    "junctions": scan(straight, clipped=True),
    "turning direction": scan(turning(rng=5), clipped=True),
}

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
truths = {"even": even.a, "trend": trend.a, "turning direction": aligned.a}
fig, axes = plt.subplots(2, 2, figsize=(8.5, 5.4), sharex=True, sharey=True)
for ax, (name, six_fits) in zip(axes.flat, scans.items(), strict=True):
    plots.within(six_fits, ax).set(title=name)
    ax.label_outer()
    if name in truths:
        ax.axhline(truths[name], color=plots.TRUTH, linestyle="--")
    print(f"{name}:", *[f"{one.a:.2f}" for one in six_fits])
plt.show()

# %% [markdown]
# **Figure 7.5.** The estimate of $a$ against the side of the box, with 95% intervals. The dashed
# lines are the true values. The map with junctions does not come from our model, so it has no true
# $a$.
#
# Read each curve from right to left, as the box becomes smaller.
#
# - For the even pattern, $\hat a$ stays constant. Small boxes only widen the intervals.
# - With a trend, $\hat a$ decreases, and then stays at the true value. We call a range of sides
#   over which $\hat a$ is constant a **plateau**.
# - With junctions, $\hat a$ keeps decreasing, and there is no plateau.
# - With a turning direction, $\hat a$ increases towards the true value.
#
# Figure 7.6 explains the last two cases.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3))
left.plot([0, 1], [0.3, 0.3], color=plots.OBSERVED, linewidth=2)
left.plot([0.45, 0.45], [0.3, 0.85], color=plots.ESTIMATE, linewidth=2.5)
left.plot([0.52, 0.52], [0.22, 0.77], ":", color=plots.ESTIMATE, linewidth=2.5)
left.text(0.41, 0.6, "actual\nposition", ha="right", color=plots.ESTIMATE)
left.text(0.56, 0.5, "moved\nslightly", color=plots.ESTIMATE)
left.set(title="a junction", aspect="equal", ylim=(0, 1))
plots.pattern(turning(rng=5), square, right, linewidth=0.5, alpha=0.6)
right.plot([0.02, 0.26], [0.5, 0.52], color=plots.ESTIMATE, linewidth=3)
right.plot([0.74, 0.98], [0.5, 0.52], ":", color=plots.ESTIMATE, linewidth=3)
right.set_title("a turning direction")
for ax in (left, right):
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 7.6.** A segment at its actual position (solid orange), and at another position (dotted).
#
# A segment that ends on another segment would cross it after a very small shift. In a small box,
# the segment therefore seems to avoid a crossing very precisely, and the fit reports a strong
# repulsion. So a smaller box is not always safer.
#
# With a turning direction, each segment is nearly parallel to its neighbours, and seldom crosses
# them. In a distant part of the map it would cross many segments. A fit without boxes mistakes this
# for repulsion.
#
# So look for a plateau, and choose a side on it. In our trials, a side about equal to the mean
# length has worked well. We test this rule on 200 patterns with the trend, and on 60 patterns with
# the turning direction.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def two_fits(x, rng):
    """Fit without boxes, and with boxes whose side is the mean length."""
    side = round(x.lengths.mean(), 2)
    return {
        "no box": sg.fit(x, square, "a", rng=rng),
        "boxes": sg.fit(x, square, "a", within=side, rng=rng),
    }


def study(draw, truth, n, seed):
    """The bias, sd and coverage of both fits, over n patterns."""
    fits = pd.DataFrame(sg.replicate(lambda rng: two_fits(draw(rng), rng), n, seed))
    errors = fits.map(lambda fit: fit.a - truth)
    columns = {
        "bias of â": errors.mean(),
        "se of bias": errors.sem(),
        "sd": errors.std(),
        "coverage": fits.map(covers, name="a", truth=truth).mean(),
    }
    return pd.DataFrame(columns)


studies = {
    "trend": study(trend.sample, trend.a, 200, seed=6),
    "turning direction": study(turning, aligned.a, 60, seed=9),
}
pd.concat(studies).round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
row = studies["trend"].loc["boxes"]
sg.check_that(abs(row["bias of â"]) < 0.04, "the boxes remove the bias of the trend")
sg.check_that(0.91 <= row["coverage"] <= 0.98, "91% to 98% of these intervals cover")
without, with_boxes = studies["turning direction"]["bias of â"]
sg.check_that(
    abs(with_boxes) < -without / 5,
    "a turning direction lowers â, and the boxes remove four fifths of that bias",
)

# %% [markdown]
# In both cases the boxes remove nearly all the bias. The cost is a larger standard deviation. With
# the trend, the coverage is also a little below 95%.
#
# Local fits have two further limitations. In the paper's strong case, their interval for $\tau$ has
# a coverage below 95% (see the page on [limits and coverage](book/coverage.md)). And boxes cannot
# correct a density that changes within one box, as it does in a tight cluster. Section C.7 explains
# how to check a local fit.
#
# ## 7.5 Unseen neighbours (optional)
#
# Some surveys record the full length of every segment whose centre lies in the window. No segment
# is cut. However, a segment near the boundary may cross segments that are centred outside, and
# these were not recorded.
#
# The remedy is the **border correction**. We include a segment only if its centre is farther from
# the boundary than the range of the interaction. The integral $Z$ runs over the same inner region.
# The segments in the border serve only as neighbours.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, ax = plt.subplots(figsize=(5.6, 2.7))
ax.add_patch(plt.Rectangle((0.25, 0.25), 0.5, 0.5, color="0.88"))
recorded = sg.Segments.from_centres([[0.66, 0.35], [0.94, 0.58]], 0.25, [2.6, 1.1])
unseen = sg.Segments.from_centres([[1.04, 0.58]], 0.25, 2.7)
plots.pattern(recorded, square, ax, linewidth=2)
plots.pattern(unseen, ax=ax, color=plots.OTHER, linewidth=2, linestyle=":")
ax.plot(*recorded.centres.T, "o", color=plots.OBSERVED, markersize=4)
ax.plot(*unseen.centres.T, "o", color=plots.OTHER, markersize=4)
ax.text(0.5, 0.58, "inner region", ha="center")
ax.text(0.5, 0.85, "border", ha="center")
ax.text(1.05, 0.64, "unseen neighbour", color=plots.OTHER)
ax.set_xlim(-0.05, 1.8)
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 7.7.** The border correction. A segment centred outside the window can cross a segment in
# the border, but not a segment centred in the inner region.
#
# The option `border=True` applies this correction. We test it on the central part of 200 patterns
# of the mild case.

# %%
mild = sg.SegmentProcess(square, tau=1000, a=-0.5, lengths=0.12, directions=g)
surveyed = square.eroded(mild.lengths)


def log_errors(rng):
    """The error of log τ̂, without and with the border correction."""
    x = mild.sample(rng).centred_in(surveyed)
    without = sg.fit(x, surveyed, terms="a", rng=rng)
    corrected = sg.fit(x, surveyed, terms="a", rng=rng, border=True)
    return np.log([without.tau / mild.tau, corrected.tau / mild.tau])


# %%
without, corrected = np.transpose(sg.replicate(log_errors, 200, rng=8))
print(f"without the correction (sd {without.std():.2f}): {without.mean():.3f}")
sg.check_mean(f"with the correction (sd {corrected.std():.2f})", corrected, 0)
sg.check_that(without.mean() < -4 * stats.sem(without), "the uncorrected τ̂ is too low")

# %% [markdown]
# If we ignore the unseen neighbours, the mean error of $\log\hat\tau$ is $-0.143$. Since
# $1 - e^{-0.143} \approx 0.13$, the estimate is about 13% too low. The border correction removes
# this bias, at the cost of a larger standard deviation.
#
# ## 7.6 Short traces are missing
#
# Nobody maps every tiny fracture. Suppose that all traces below some length are left out. We can
# then hope at best to estimate the intensity of the longer segments. We test this on 60 clipped
# patterns of section 7.1, and leave out the segments below the 20% quantile of the reference law.
# So our target is 80% of the true $\tau$.

# %%
shortest = lengths.ppf(0.2)


def fit_without_short(rng):
    """Draw a pattern, leave out its short segments, clip it, and fit it."""
    x = world.sample(rng)
    mapped = x[x.lengths > shortest].clip(square)
    return sg.fit(mapped, square, terms="a", clipped=True, rng=rng)


incomplete = sg.replicate(fit_without_short, 60, rng=10)
truth = {"a": world.a, "tau": world.tau * lengths.sf(shortest)}
summary = sg.summarise(incomplete, truth)[["true", "mean", "se of mean"]]
summary.round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
true, mean, se = summary.loc["tau"]
sg.check_that(mean < true - 3 * se, "τ̂ is too low even for the longer segments")

# %% [markdown]
# The estimate of $a$ is hardly affected. But in this example $\hat\tau$ is about 20% too low, even
# for the longer segments. The missing segments repelled the others, but the fit cannot count
# crossings with them. So $N$ is too low, $Z$ is too large, and the weights $1/Z$ are too small.
# `sg.fit` has no correction for this defect. So if the segments repel each other and short traces
# are missing, expect $\hat\tau$ to be too low. In your report, state the length above which all
# traces were mapped.
#
# ## Summary
#
# | defect of the map | effect on the default fit | how to detect it | correction |
# | --- | --- | --- | --- |
# | the boundary cuts segments | $\hat a$ too high, $\hat\tau$ too low, lengths too short | `sg.fit` warns of endpoints on the boundary | `clipped=` |
# | traces end on each other | $\hat a$ too high | a warning when the map is read | `snap=`, or chapter 9 |
# | the density is uneven | $\hat a$ too high | a plot like Figure 7.5 | `within=` |
# | the direction turns | $\hat a$ too low | a plot like Figure 7.5 | `within=` |
# | short traces are missing | $\hat\tau$ too low, lengths too long | a histogram of the lengths | none |
#
# These defects can bias $\hat a$ in either direction. So do not draw a conclusion from $\hat a$
# until you have plotted it against the side of the box. The next table says how to read that plot.
# Its fourth row applies only if the boundary of the survey is unknown, so that you must draw a
# window yourself. A window that is too tight creates a false repulsion.
#
# | as the box becomes smaller | possible cause | what to do |
# | --- | --- | --- |
# | $\hat a$ stays constant | an even map, or two biases that cancel | use no boxes |
# | $\hat a$ decreases to a plateau | an uneven density, or a window that is too large | use a side on the plateau |
# | $\hat a$ increases to a plateau | a turning direction | use a side on the plateau |
# | $\hat a$ increases, and you drew the window yourself | a window that follows the segments too closely | try other windows, because boxes remove only half of this bias (section 8.7) |
# | $\hat a$ keeps decreasing | junctions, or clusters smaller than every box | do not trust any box; for junctions, see chapter 9 |
#
# ## Exercises

# %% [markdown]
# **Exercise 7.1 (pencil).** Why does the correction of section 7.1 fail for the Strauss potential
# with the distance $R$? Suppose that no segment is longer than $r_{\max}$. How wide a border
# (section 7.5) makes the correction valid again?

# %% [markdown]
# **Exercise 7.2 (pencil, then code).** Suppose that there is no interaction. Use Figure 7.8 to show
# that segments with the marks $(r, \varphi)$ meet the unit square at a rate proportional to
# $1 + r(\lvert\cos\varphi\rvert + \sin\varphi)$. Find the mean number of visible segments for
# uniform directions, and check it on clipped patterns of the model `sticks`.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
half = 0.3 * np.array([np.cos(0.6), np.sin(0.6)])
corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
swept = shapely.multipoints(np.vstack([corners - half, corners + half])).convex_hull
fig, ax = plt.subplots(figsize=(3.4, 2.6))
ax.fill(*swept.exterior.xy, color="0.88")
for shift in (-half, half):
    ax.add_patch(plt.Rectangle(shift, 1, 1, fill=False, color="0.5", linestyle=":"))
touching = sg.Segments.from_centres([[1, 1] + half, [0, 0.6] - half], 0.6, 0.6)
plots.pattern(touching, square, ax, linewidth=2).axis("off")
ax.plot(*touching.centres.T, "o", color=plots.OBSERVED)
ax.text(0.5, 0.5, "window", ha="center")
plt.show()

# %% [markdown]
# **Figure 7.8.** The segment meets the window if its centre lies in the grey hexagon. The dotted
# squares are the window, shifted by half of the segment in each direction.

# %% [markdown]
# **Exercise 7.3 (experiment).** Run `estimate_a` on a pattern of the model `even`, with boxes of
# side 0.06 that are centred on their segments. In which direction is $\hat a$ biased?

# %% [markdown]
# **Exercise 7.4 (experiment).** Every segment has two endpoints. So half the number of endpoints
# inside the window estimates the number of segments whose centres lie in the window (Mauldon,
# 1998). This gives an estimator of the mean length from a clipped pattern:
#
# $$
# \frac{2 \times \text{total visible length}}{\text{number of endpoints inside the window}}.
# $$
#
# Compare this estimator with the weights $1/Z$, on patterns with lognormal lengths and no
# interaction. Also try three other methods: ignore the boundary, leave out the cut segments, or
# treat their lengths as **right-censored**, that is, as known only to exceed the visible length.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 7.1</summary>
#
# With the Strauss potential, we need to know all centres within the distance $R$ of an included
# centre. But the centre of a cut segment is unknown. A segment is certainly whole if its centre is
# more than $r_{\max}/2$ from the boundary. So it is enough to include only the centres that are
# more than $R + r_{\max}/2$ from the boundary. The option `border=True` does this.
#
# </details>

# %% [markdown]
# <details><summary>Solution to exercise 7.2</summary>
#
# The hexagon is the region that one dotted square covers as we slide it to the other. The sliding
# adds two parallelograms, one for a vertical side and one for a horizontal side. Their areas are
# $r\lvert\cos\varphi\rvert$ and $r\sin\varphi$. For uniform directions, $\lvert\cos\varphi\rvert$
# and $\sin\varphi$ both have the mean $2/\pi$. So the mean number of visible segments is
#
# $$
# \tau\,(1 + 4\,\mathbb E r/\pi).
# $$
#
# Long segments are more likely to be visible than short ones. This is called length-biased
# sampling.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 7.2
counts = [len(sticks.sample(seed).clip(square)) for seed in range(200)]
sg.check_mean("visible segments", counts, sticks.tau * (1 + 4 * sticks.lengths / np.pi))

# %% [markdown]
# <details><summary>Solution to exercise 7.3</summary>
#
# The estimate is biased towards zero. In a centred box, the other positions are closer to the
# actual position than they are in a random box. So their numbers of crossings differ less from the
# actual number than (7.2) assumes. The actual number of crossings is then closer to the mean over
# the box, so the repulsion seems weaker.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 7.3
pattern = even.sample(rng=5)
everyone = np.ones(len(pattern), dtype=bool)
generator = np.random.default_rng(8)
offsets = {"random": generator.random((len(pattern), 2)), "centred": 0.5}
for kind, offset in offsets.items():
    start = pattern.centres - 0.06 * offset
    limits = [start.clip(0, 1), (start + 0.06).clip(0, 1)]
    print(f"{kind} boxes: a = {estimate_a(pattern, everyone, *limits, generator):.2f}")

# %% [markdown]
# <details><summary>Solution to exercise 7.4</summary>
#
# The table gives each estimate divided by the true mean length. Ignoring the boundary and leaving
# out the cut segments both give too low a value. The censored fit gives too high a value, even with
# the right family of distributions, because it ignores the length-biased sampling of exercise 7.2.
#
# Counting the endpoints and using the weights $1/Z$ are both nearly unbiased, and counting the
# endpoints has the smaller standard deviation. The weights $1/Z$ are still useful, because they
# give the whole law, and also correct for interaction.
#
# Two further estimators are well known. Mauldon et al. (2001) need only counts: they estimate the
# total length from the number of traces that cross a circular boundary. Laslett (1982) uses a
# likelihood that allows for both the censoring and the length-biased sampling.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 7.4
independent = world.replace(tau=300, a=0, lengths=stats.lognorm(0.7, scale=0.12))


def five_estimates(rng):
    """Draw a clipped pattern, and estimate the mean length in five ways."""
    x = independent.sample(rng).clip(square)
    interior = square.eroded(1e-6)
    cut = ~interior.covers(x)
    censored = stats.CensoredData.right_censored(x.lengths, cut)
    endpoints = interior.contains(x.endpoints.reshape(-1, 2)).sum()
    return {
        "ignore the boundary": x.lengths.mean(),
        "leave out cut segments": x.lengths[~cut].mean(),
        "right-censored": stats.lognorm.mean(*stats.lognorm.fit(censored, floc=0)),
        "count the endpoints": 2 * x.lengths.sum() / endpoints,
        "weights 1/Z": mean_length(sg.fit(x, square, (), clipped=True, rng=rng)),
    }


estimates = pd.DataFrame(sg.replicate(five_estimates, 200, rng=2))
ratios = estimates / independent.lengths.mean()
print(ratios.agg(["mean", "sem", "std"]).T.round(3))
sg.check_that(
    np.allclose(ratios[["count the endpoints", "weights 1/Z"]].mean(), 1, atol=0.03),
    "the last two estimators are within 3% of the truth",
)

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [6. One estimator for the general model](06_conditional_estimation.ipynb)
# - Next: [8. Your own data](08_your_own_data.ipynb)
# - [Glossary and notation](B_reference.ipynb)
