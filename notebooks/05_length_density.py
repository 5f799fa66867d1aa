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
# Previous: [4. Existence and uniqueness](04_existence.ipynb) · Next:
# [6. One estimator for the general model](06_conditional_estimation.ipynb) ·
# [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 5. The density of lengths
#
# A fibre inside a living cell cannot reach beyond the edge of the cell. A long fibre fits into the
# cell in few positions, and near the edge of the cell it fits only in a few directions. So if
# segments must lie inside a window, the observed lengths differ from their reference law. Near the
# boundary, they are much shorter. **Can we estimate the reference law of the lengths, together with
# the trend $b$?**
#
# This chapter follows the five steps of the paper's estimator, and redraws its Figures 4 and 5. The
# paper leaves some details open, and we must fill them in. With our choices, the estimator does not
# converge to the true values. We will see why, and correct it. Along the way you will learn how to
# test an estimator on data without any noise.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from ipywidgets import FloatLogSlider
from scipy import integrate, optimize, stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()

# %% [markdown]
# ## 5.1 The model and its likelihood
#
# We use the paper's second model, which section 2.1 calls the length model. The segments must lie
# inside a disc of diameter 1, centred at the origin, and their reference directions are uniform.
# Let $d(u)$ be the distance from the origin to the farther endpoint of the segment $u$. Then $u$ is
# contained in the disc exactly when $d(u) \le 1/2$.
#
# There is no interaction, so the model is a Poisson process. For a contained segment, its intensity
# is
#
# $$
# \rho(u) = \tau_0\, f_1(r)\, e^{b\,d(u)}, \tag{5.1}
# $$
#
# and for any other segment the intensity is 0. Here $f_1$ is the reference density of the length.
# Uniform directions have the density $1/\pi$, so the reference law is $g = f_1/\pi$. The paper
# absorbs this factor into its parameter, which we call $\tau_0 = \tau/\pi$ (see section A.2).
#
# The paper takes $b = 3$ and $\tau_0 = 900$, and $f_1$ is the Beta(2, 4) density.

# %%
disc = sg.Disc(radius=0.5)
f1 = stats.beta(2, 4)
model = sg.SegmentProcess(disc, tau=900 * np.pi, b=3, lengths=f1, contained=True)
true_tau0 = model.tau / np.pi
x = model.sample(rng=0)

# %% [markdown]
# In (1.3), a Poisson pattern of $n$ segments has the weight $e^{-\Lambda} \prod_u \rho(u) / n!$,
# where $\Lambda = \int \rho\,\mathrm du$. The factor $n!$ contains no parameter, so we drop it, and
# what remains is the likelihood. In this chapter, every integral $\mathrm du$ runs over the
# contained segments only. With $D(\mathbf x) = \sum_u d(u)$, the log likelihood is
#
# $$
# \begin{aligned}
# \ell ={}& n(\mathbf x) \log \tau_0 + bD(\mathbf x) + \sum_{u \in \mathbf x} \log f_1(r) \\
# &- \tau_0 \int f_1(r)\, e^{b\,d(u)}\, \mathrm du.
# \end{aligned}
# $$
#
# We set the derivatives with respect to $\tau_0$ and $b$ to zero, and obtain the likelihood
# equations
#
# $$
# \begin{aligned}
# n(\mathbf x) &= \tau_0 \int f_1(r)\, e^{b\,d(u)}\, \mathrm du, \\
# D(\mathbf x) &= \tau_0 \int d(u)\, f_1(r)\, e^{b\,d(u)}\, \mathrm du.
# \end{aligned} \tag{5.2}
# $$
#
# These equations contain the unknown density $f_1$. As in chapter 3, the paper expresses the
# reference law through the observed law. By (1.12), the intensity is
# $\rho(u) = C_y\, f^{(y)}(r, \varphi)$, where $f^{(y)}$ is the observed density of the marks at the
# position $y$. We compare this with (5.1), and write $\tilde C_y = C_y/\tau_0$. For every contained
# segment,
#
# $$
# f_1(r) = \tilde C_y\, f^{(y)}(r, \varphi)\, e^{-b\,d(u)}. \tag{5.3}
# $$
#
# The right side of (5.3) has three unknowns, and the paper finds them in turn.
#
# 1. The observed density $f^{(y)}$ is estimated from the data.
# 2. The constant $\tilde C_y$ follows from the fact that $f_1$ is a density, and so integrates to
#    1.
# 3. The trend $b$ solves the likelihood equations (5.2), with $f_1$ taken from (5.3).
#
# ## 5.2 Using the symmetry of the disc
#
# There is a different observed law $f^{(y)}$ at every position $y$, and we cannot estimate them all
# separately. But rotating a segment about the origin changes neither its length nor $d(u)$. The
# model is therefore **isotropic**, which means that rotations do not change its distribution.
#
# So we rotate each segment about the origin until its centre lies on the positive vertical axis.
# The position is then described by one number, the distance $w$ of the centre from the origin.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))


def line(ax, points, style="-", **options):
    """Draw a line through points that are given as complex numbers."""
    ax.plot(np.real(points), np.imag(points), style, **options)


fig, ax = plt.subplots(figsize=(4.6, 3.4))
line(ax, 0.5 * circle, color=plots.TRUTH, linewidth=0.8)
after = 0.28j + 0.17 * np.exp(0.6j) * np.array([-1, 0, 1])
before = after * np.exp(-1.6j)
line(ax, before, "-o", color="0.6", linewidth=2.5, markevery=[1])
line(ax, after, "-o", color=plots.OBSERVED, linewidth=2.5, markevery=[1])
line(ax, [0, 0.28j, 0.2 + 0.28j], ":", color=plots.TRUTH)
line(ax, [0, after[2]], "--", color=plots.ESTIMATE)
line(
    ax,
    0.28j + 0.07 * np.exp(1j * np.linspace(0, 0.6)),
    color=plots.TRUTH,
    linewidth=0.8,
)
line(ax, [0], "+", color=plots.TRUTH)
bent = {"arrowstyle": "->", "color": "0.4", "connectionstyle": "arc3,rad=0.2"}
ax.annotate("", (0.16, 0.22), (0.265, 0.04), arrowprops=bent)
ax.text(0.25, 0.16, "rotate", color="0.4")
ax.text(-0.06, 0.1, "$w$", fontsize=12)
ax.text(0.07, 0.1, "$d$", color=plots.ESTIMATE, fontsize=12)
ax.text(0.072, 0.293, r"$\varphi$")
ax.set(aspect="equal", ylim=(-0.25, 0.52))
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 5.1.** A segment before (grey) and after (blue) the rotation about the origin (cross).
# The direction $\varphi$ is measured after the rotation.
#
# After the rotation, a segment with $\varphi = 0$ is parallel to the nearest part of the boundary,
# and a segment with $\varphi = \pi/2$ points at the origin. Exercise 5.1 asks you to show that
#
# $$
# d = \sqrt{w^2 + r^2/4 + r w \sin\varphi}. \tag{5.4}
# $$


# %%
def far_end(w, r, phi):
    """The distance (5.4) from the origin to the farther endpoint."""
    return np.sqrt(w**2 + r**2 / 4 + r * w * np.sin(phi))


w = np.hypot(x.centres[:, 0], x.centres[:, 1])
bearing = np.arctan2(x.centres[:, 1], x.centres[:, 0])
rotated = (x.directions + np.pi / 2 - bearing) % np.pi
d = far_end(w, x.lengths, rotated)
sg.check_that(np.allclose(d, disc.far_end(x)), "(5.4) agrees with segnb")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
outer = w > 1 / 3
panels = {"before the rotation": x.directions, "after the rotation": rotated}
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3), sharey=True)
for ax, (title, directions) in zip(axes, panels.items(), strict=True):
    ax.plot(
        directions[outer], x.lengths[outer], ".", markersize=2, color=plots.OBSERVED
    )
    plots.angle_axis(ax).set(title=title)
axes[0].set(ylabel="length r")
plt.show()

# %% [markdown]
# **Figure 5.2.** Length against direction, for the segments near the boundary, with $w > 1/3$.
#
# Before the rotation we see no structure. After the rotation we see that all the long segments are
# nearly parallel to the boundary.
#
# ## 5.3 The paper's five steps
#
# ### Step (i): estimate the observed law in each ring
#
# Divide the disc into $k$ rings of equal width, which the paper calls classes. Ring $j$ is
# represented by the point $y_j = (0, w_j)$, where $w_j$ is halfway between its inner and outer
# radius.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, (ax, right) = plt.subplots(1, 2, figsize=(9, 2.8), width_ratios=[1.5, 1])
upper = np.exp(1j * np.linspace(0, np.pi, 100))
for radius in np.arange(1, 7) / 12:
    line(ax, radius * upper, color="0.7", linewidth=0.6)
band = np.concatenate([4 / 12 * upper, 5 / 12 * upper[::-1]])
ax.fill(band.real, band.imag, color="0.88")
line(ax, 0.5 * upper, color=plots.TRUTH, linewidth=0.8)
chord = np.sqrt(0.25 - (4 / 12) ** 2) * np.array([-1, 1]) + 4j / 12
line(ax, chord, color=plots.ESTIMATE, linewidth=2)
line(ax, [4.5j / 12], "o", color=plots.TRUTH, markersize=4)
line(ax, [0], "+", color=plots.TRUTH)
ax.text(0.015, 0.37, "$y_j$", fontsize=12)
ax.text(0.39, 0.33, "length $l_j$", color=plots.ESTIMATE, fontsize=11)
ax.text(-0.375, -0.045, "ring $j$", ha="center", fontsize=11)
ax.set(aspect="equal", xlim=(-0.55, 0.6), ylim=(-0.06, 0.52))
ax.axis("off")
r = np.linspace(0, 1, 401)
for peak, style in [(0, "-"), (0.15, "--"), (0.5, ":")]:
    kernel = stats.beta(peak / 0.05 + 1, (1 - peak) / 0.05 + 1)
    right.plot(r, kernel.pdf(r), style, color=plots.OTHER, label=f"r = {peak}")
right.set(xlabel="observed length", ylabel="beta kernel", ylim=(0, 12))
right.legend()
plt.show()

# %% [markdown]
# **Figure 5.3.** Left: the upper half of the disc, with six rings. The orange segment is the
# longest contained segment whose centre lies in ring $j$. Step (ii) uses its length, $l_j$. Right:
# three of the beta kernels that we define next, with $h = 0.05$.
#
# We estimate $f^{(y_j)}$ by a kernel estimate from the $n_j$ rotated segments of the ring. For the
# direction, we use the von Mises kernel $K_\nu$ of section 3.2, which is narrower if its
# concentration $\nu$ is larger. For the length, a symmetric kernel would put mass on negative
# lengths. So the paper uses the **beta kernel** of Chen (1999). Let $B_{r,h}$ be the density of the
# distribution
#
# $$
# \mathrm{Beta}\Big(\frac rh + 1,\ \frac{1 - r}h + 1\Big).
# $$
#
# This density has its peak at $r$, and the **bandwidth** $h$ controls its width. In section 3.2 we
# centred a kernel at each observation. Here the roles are exchanged. To estimate the density at the
# length $r$, we take the kernel whose peak is at $r$, and average its values at the observed
# lengths $r_i$. The estimate for ring $j$ is
#
# $$
# \hat f_j(r, \varphi) = \frac1{n_j} \sum_{i} B_{r,h}(r_i)\, K_\nu(\varphi - \varphi_i). \tag{5.5}
# $$
#
# The sum runs over the segments of the ring. In the code, `sg.ProductKernel` computes (5.5).

# %%
k = 6
h = 0.01
nu = 3
ring = np.minimum(2 * k * w, k - 1).astype(int)  # counted from 0
observed = []
for j in range(k):
    of_lengths = sg.BetaKernel(x.lengths[ring == j], bandwidth=h)
    of_directions = sg.AxialKernel(rotated[ring == j], concentration=nu)
    observed.append(sg.ProductKernel(of_lengths, of_directions))
print("segments in each ring:", np.bincount(ring))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the beta kernel
by_formula = stats.beta(0.3 / h + 1, 0.7 / h + 1).pdf(x.lengths[ring == 0]).mean()
sg.check_that(
    np.isclose(observed[0].lengths.pdf(0.3), by_formula),
    "BetaKernel agrees with the formula",
)

# %% [markdown]
# ### Step (ii): find the constant of each ring
#
# We number the rings from 1 to $k$, starting in the middle. Ring $j$ then has the inner radius
# $(j - 1)/(2k)$. By Pythagoras' theorem, the orange segment in Figure 5.3 has the length
# $l_j = \sqrt{1 - (j - 1)^2/k^2}$.
#
# The paper takes (5.3) at the point $y_j$, and integrates both sides over $r$ from 0 to $l_j$. It
# does not say which direction $\varphi$ it uses. We set $\varphi = 0$, as the paper does in step
# (v), and obtain
#
# $$
# \int_0^{l_j} f_1(r)\, \mathrm dr = \tilde C_j \int_0^{l_j} \hat f_j(r, 0)\, e^{-b\,d}\, \mathrm dr.
# $$
#
# Here $d = \sqrt{w_j^2 + r^2/4}$, by (5.4), so $d$ changes with $r$.
#
# The left side is unknown, and the paper does not say what value it uses. The only value at hand is
# 1, the integral of $f_1$ over all lengths, so we take it. (Section 5.6 examines this choice.)
# Solving for the constant gives a function of $b$:
#
# $$
# \tilde C_j(b) = 1 \Big/ \int_0^{l_j} \hat f_j(r, 0)\, e^{-b\,d}\, \mathrm dr. \tag{5.6}
# $$
#
# In the code, `densities` is a list with one function of $(w, r, \varphi)$ for each ring. The
# kernel estimates ignore $w$, but section 5.6 needs this argument. The argument `mass` is the
# numerator of (5.6), which we will change in section 5.6.


# %%
def step_ii(densities, mass):
    """Return a function that gives the constants (5.6) for any b."""
    k = len(densities)
    middles = (np.arange(k) + 0.5) / (2 * k)
    longest = np.sqrt(1 - (np.arange(k) / k) ** 2)
    r = longest[:, None] * np.linspace(0, 1, 401)  # one row for each ring
    f = np.array([densities[j](middles[j], r[j], 0) for j in range(k)])
    d = far_end(middles[:, None], r, 0)
    return lambda b: mass / integrate.simpson(f * np.exp(-b * d), x=r)


# %% [markdown]
# ### Step (iii): solve for b
#
# We compute the integrals in (5.2) with $M$ uniform dummy segments $v$. A contained dummy segment
# in ring $j$ gets the weight
#
# $$
# \omega(v) = \tilde C_j(b)\, \hat f_j(r, \varphi),
# $$
#
# which estimates $f_1 e^{bd}$, as we see if we multiply (5.3) by $e^{bd}$. A dummy segment that is
# not contained gets the weight 0. We divide the second equation of (5.2) by the first, so that
# $\tau_0$ cancels. This leaves one equation for $b$:
#
# $$
# \frac{D(\mathbf x)}{n(\mathbf x)} = \frac{\sum_v \omega(v)\, d(v)}{\sum_v \omega(v)}. \tag{5.7}
# $$
#
# ### Step (iv): compute τ₀
#
# The dummy segments are uniform on a set of volume $\pi^2/4$, because the disc has the area
# $\pi/4$, the lengths lie in $[0, 1]$, and the directions lie in $[0, \pi)$. So the first equation
# of (5.2) gives
#
# $$
# \hat\tau_0 = n(\mathbf x) \Big/ \Big(\frac{\pi^2}{4M} \sum_v \omega(v)\Big). \tag{5.8}
# $$
#
# For the dummy segments we use the quasi-random points of Sobol (1967), which are spread more
# evenly than random points.

# %%
points = stats.qmc.Sobol(3, rng=0).random(2**17)
dummy_w = np.sqrt(points[:, 0]) / 2  # the root makes the centres uniform in the disc
dummy_r = points[:, 1]
dummy_phi = np.pi * points[:, 2]
dummy_d = far_end(dummy_w, dummy_r, dummy_phi)
contained = dummy_d <= 0.5


# %%
def steps_ii_to_iv(densities, count, mean_d, mass=1):
    """Estimate b and τ₀ from the densities of the rings, n and D/n."""
    constants = step_ii(densities, mass)
    dummy_ring = (2 * len(densities) * dummy_w).astype(int)
    f = np.zeros(len(points))
    for j, density in enumerate(densities):
        here = contained & (dummy_ring == j)
        f[here] = density(dummy_w[here], dummy_r[here], dummy_phi[here])

    def omega(b):
        """The weights of the dummy segments."""
        return constants(b)[dummy_ring] * f

    b = optimize.brentq(
        lambda b: np.average(dummy_d, weights=omega(b)) - mean_d, -20, 20
    )
    tau0 = count / (np.pi**2 / 4 * omega(b).mean())
    return b, tau0


# %% [markdown]
# We apply these steps to our pattern, and compare the result with `sg.fit_stepwise_ml`, the
# package's version of the five steps. Its option `test_segments` is the number of dummy segments.

# %%
kernels = [lambda w, r, phi, one=one: one.pdf(r, phi) for one in observed]
b, tau0 = steps_ii_to_iv(kernels, len(x), d.mean())
fit = sg.fit_stepwise_ml(
    x, disc, rng=0, classes=k, bandwidth=h, concentration=nu, test_segments=2**18
)
print(f"our code: b = {b:.2f}, τ₀ = {tau0:.0f}")
print(f"segnb:    b = {fit.b:.2f}, τ₀ = {fit.tau / np.pi:.0f}")
sg.check_that(np.allclose([b, np.pi * tau0], [fit.b, fit.tau], 0.03), "the fits agree")

# %% [markdown]
# The two results agree, apart from the noise of their different dummy segments.
#
# ### Step (v): estimate the density
#
# Put $\hat b$ into (5.3), with $y = y_j$ and $\varphi = 0$, and scale the curve so that it
# integrates to 1. This gives one estimate of $f_1$ from each ring:
#
# $$
# \hat f_{1,j}(r) = \frac{\hat f_j(r, 0)\, e^{-\hat b d}}{\int \hat f_j(r, 0)\, e^{-\hat b d}\, \mathrm dr}. \tag{5.9}
# $$
#
# The final estimate is the average of these curves over the four inner rings. The two outer rings
# are left out, because they contain too few long segments.
#
# ## 5.4 The paper's simulation study
#
# How accurate is this estimator? Like the paper, we draw 60 patterns and use six rings. The paper
# does not give its values of $h$ and $\nu$, so we let `segnb` choose them from the data in each
# ring.


# %%
def fit_all(patterns, **options):
    """Fit each pattern, with its position in the list as the seed."""
    return [
        sg.fit_stepwise_ml(x, disc, rng=seed, **options)
        for seed, x in enumerate(patterns)
    ]


patterns = sg.replicate(model.sample, 60, rng=1)
fits = fit_all(patterns)


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The table
def table(fits):
    """Summarise the estimates of b and τ₀."""
    scaled = [{"b": one.b, "τ₀": one.tau / np.pi} for one in fits]
    return sg.summarise(scaled, {"b": model.b, "τ₀": true_tau0})


paper = {
    "paper's mean": [3.051, 948.9],
    "paper's sd": [0.481, 186.2],
    "paper's CV": [0.16, 0.19],
}
table(fits).round(2).assign(**paper)

# %% [markdown]
# Here "se" means a standard error, "CV" is the standard deviation divided by the mean, and "failed"
# counts the fits that gave no estimate. The last three columns are from Table 2 of the paper. **Our
# results do not reproduce that table.**
# Our mean of $\hat b$ is many standard errors above the true value, and above the paper's mean. Our
# mean of $\hat\tau_0$ is well below both. We return to this difference in section 5.5, after
# looking at the estimated densities.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
r = np.linspace(0, 1, 101)
mean_lengths = []
fig, axes = plt.subplots(2, 3, figsize=(9, 4.8), sharex=True, sharey=True)
for j, ax in enumerate(axes.flat):
    curves = [one.observed[j].lengths.pdf(r) for one in fits]
    mean_lengths.append(np.mean([np.average(r, weights=curve) for curve in curves]))
    plots.curves(r, curves, f1.pdf(r), ax, color=plots.OBSERVED, label="mean observed")
    ax.set(title=f"ring {j + 1}", xlabel="length r")
    ax.label_outer()
axes[0, 0].legend()
plt.show()
print("mean length in each ring:", np.round(mean_lengths, 3))
print(f"mean length under f₁: {f1.mean():.3f}")
sg.check_that(
    mean_lengths[0] > f1.mean() > mean_lengths[3] > mean_lengths[5],
    "the mean length exceeds that of f₁ in the middle, and falls towards the boundary",
)

# %% [markdown]
# **Figure 5.4.** The paper's Figure 4: the observed law of the lengths in each ring, from the
# middle of the disc outward.
#
# In rings 1 to 3, the observed segments are longer than under $f_1$, because $b > 0$ favours
# segments that reach far from the origin. In rings 4 to 6 they are shorter, because long segments
# would not be contained. The next figure shows the result of step (v).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
curves = np.array([one.length_density(r) for one in fits])
plots.curves(r, curves, f1.pdf(r)).set(xlabel="length r")
plt.legend()
plt.show()
gap = np.abs(curves.mean(axis=0) - f1.pdf(r))
low, high = np.quantile(curves, [0.05, 0.95], axis=0)
print(f"largest gap to f₁: {gap.max():.2f}, at r = {r[gap.argmax()]:.2f}")
print("f₁ is above the envelope at r =", *r[f1.pdf(r) > high].round(2))
sg.check_that(
    gap[5:].max() < 0.1 * f1.pdf(r).max(),
    "away from r = 0, the bias is under a tenth of the peak of f₁",
)

# %% [markdown]
# **Figure 5.5.** The paper's Figure 5: the estimates of $f_1$ from 60 patterns. The shaded envelope
# contains the middle 90% of the estimates at each length.
#
# The estimates have the right shape, as the paper reports, but they are biased. The bias is largest
# at $r = 0$. There $f_1$ is zero, but the kernel for $r = 0$ also gives weight to short positive
# lengths (Figure 5.3), so the estimate is positive. For lengths between about 0.7 and 0.8, nearly
# every estimate is too low.
#
# ## 5.5 The estimate of b depends on the smoothing
#
# **The smoothing alone can move the mean of $\hat b$ from 2 to more than 5.** To show this, we try
# 16 combinations of $h$ and $\nu$, and compute the mean of $\hat b$ over 30 patterns for each.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its figure
bandwidths = pd.Index([0.002, 0.01, 0.04, 0.1], name="bandwidth h")
concentrations = pd.Index([1, 3, 10, 50], name="concentration ν")


def all_choices(rng):
    """Draw a pattern, and estimate b with each bandwidth and each concentration."""
    x = model.sample(rng)
    return [
        [sg.fit_stepwise_ml(x, disc, rng, k, h, nu).b for nu in concentrations]
        for h in bandwidths
    ]


estimates = np.array(sg.replicate(all_choices, 30, rng=1))
means = pd.DataFrame(estimates.mean(axis=0), bandwidths, concentrations)
bar = {"label": "mean estimate of b"}
sns.heatmap(means, annot=True, fmt=".2f", cmap="vlag", center=model.b, cbar_kws=bar)
plt.show()
lowest = means.min(axis=None)
highest = means.max(axis=None)
print(f"means from {lowest:.2f} to {highest:.2f}")
print(f"standard errors at most {estimates.std(axis=0).max() / np.sqrt(30):.2f}")
sg.check_that(
    lowest < model.b - 0.7 and highest > model.b + 2,
    "the smoothing can make b too low by 0.7, or too high by 2",
)

# %% [markdown]
# **Figure 5.6.** The mean of $\hat b$ for each choice of smoothing. The palest squares are nearest
# to the true value, 3.
#
# Only the few palest squares give a mean near 3, which is what the paper's Table 2 reports. The
# smoothing of section 5.3 is one of them, and section A.2 compares it with Table 2. With real data
# we could not choose such a square, because we would not know $b$.
#
# The next figure shows the fit to our first pattern. If you run this notebook, two sliders let you
# change $h$ and $\nu$. Unless you choose extreme values, the curve looks plausible, although
# $\hat b$ in the title changes greatly.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# What the sliders draw
def show_bandwidths(bandwidth=h, concentration=nu):
    """Fit the pattern x with this smoothing, and draw the estimate of f₁."""
    smoothing = {"bandwidth": bandwidth, "concentration": concentration}
    fit = sg.fit_stepwise_ml(x, disc, 0, k, test_segments=2**18, **smoothing)
    plt.plot(r, fit.length_density(r), color=plots.ESTIMATE, label="estimate")
    plt.plot(r, f1.pdf(r), "--", color=plots.TRUTH, label="reference law")
    title = f"h = {bandwidth:.2g}, ν = {concentration:.2g}: estimate of b = {fit.b:.2f}"
    plt.gca().set(xlabel="length r", ylabel="density", ylim=(0, 3), title=title)
    plt.legend()


# %%
plots.interact(
    show_bandwidths,
    bandwidth=FloatLogSlider(
        h, min=-3, max=-1, description="h", continuous_update=False
    ),
    concentration=FloatLogSlider(
        nu, min=0, max=2, description="ν", continuous_update=False
    ),
)

# %% [markdown]
# **Figure 5.7.** The estimate of $f_1$ from one pattern.
#
# ## 5.6 The estimator is not consistent
#
# An estimator is **consistent** if it converges to the true value as the amount of data grows.
# **With our choice in step (ii), the estimator is not consistent.** It has two main biases.
# Averaging the observed law over wide rings makes $\hat b$ too high, which is what we saw in
# section 5.4. Narrow rings remove that bias, and reveal a second one: $\hat b$ then tends to a
# value near 2, although the truth is 3.
#
# ### The cause of the second bias
#
# In step (ii) we integrated (5.3) over the lengths up to $l_j$, and took the result to be 1. But
# (5.3) holds only for contained segments. At the point $y_j$, a segment with $\varphi = 0$ is
# contained only if
#
# $$
# r \le \sqrt{1 - 4w_j^2}.
# $$
#
# So the integral must stop at this bound, which lies below $l_j$. This does not change the
# denominator of (5.6), because the exact observed density is zero beyond the bound. But $f_1$ is
# not zero there. So the numerator of (5.6), which we took to be 1, should be
#
# $$
# F_1\Big(\sqrt{1 - 4w_j^2}\Big), \tag{5.10}
# $$
#
# where $F_1$ is the distribution function of $f_1$. Here is this number for our six rings.

# %%
ring_middles = (np.arange(k) + 0.5) / (2 * k)
print(f1.cdf(np.sqrt(1 - 4 * ring_middles**2)).round(2))

# %% [markdown]
# In the outermost ring, the numerator should be 0.66, and not 1. So the constant (5.6) gives the
# outer rings too much weight. The model also multiplies each ring by the factor $e^{bd}$, and $d$
# is largest in the outer rings. To match the data, the estimator must lower this factor, and so it
# chooses too small a $b$.
#
# ### A test without noise
#
# With unlimited data, we would know the observed laws and the mean of $d$ exactly. In a simulation
# study we can compute these exact quantities, and use them in steps (ii) to (iv). Any error that
# remains is an error of the method itself.
#
# The exact observed law is $f^{(y)} = \rho/C_y$, by (1.12). We first compute $C_y$ for a grid of
# distances $w$, by integrating the intensity over the marks.


# %%
def intensity(w, r, phi):
    """The true intensity (5.1), divided by τ₀."""
    d = far_end(w, r, phi)
    return f1.pdf(r) * np.exp(model.b * d) * (d <= 0.5)


def integrate_marks(w):
    """The integral of `intensity` over all lengths and directions."""
    longest = np.sqrt(1 - 4 * w**2)
    grid = (np.arange(200) + 0.5) / 200
    return np.pi * longest * intensity(w, longest * grid[:, None], np.pi * grid).mean()


radii = np.sin(np.linspace(0, np.pi / 2, 150, endpoint=False)) / 2  # finer near 1/2
integrals = [integrate_marks(radius) for radius in radii]

# %% [markdown]
# With unlimited data, the kernels could be arbitrarily narrow. Step (i) would then give the
# observed law averaged over each ring. The circle of radius $w$ has the length $2\pi w$, so the
# number of centres on it is proportional to $w\,C_y$. We average the laws $f^{(y)} = \rho / C_y$
# with these weights. In the numerator, $C_y$ cancels:
#
# $$
# \frac{\int w\, C_y\, (\rho / C_y)\, \mathrm dw}{\int w\, C_y\, \mathrm dw} = \frac{\int w\, \rho\, \mathrm dw}{\int w\, C_y\, \mathrm dw},
# $$
#
# where both integrals run over the distances in the ring. We will also try the exact law at each
# position, which is better than anything that step (i) could give. The last three lines of the next
# cell compute the exact values that replace $n$ and $D/n$.


# %%
def exact_law(w, r, phi):
    """The observed density of the marks at the distance w from the origin."""
    return intensity(w, r, phi) / np.interp(w, radii, integrals)


def ring_average(j, k):
    """The observed density of the marks in ring j of k, as a function."""
    distances = (j + (np.arange(8) + 0.5) / 8) / (2 * k)
    total = np.sum(distances * np.interp(distances, radii, integrals))
    return lambda _, r, phi: sum(w * intensity(w, r, phi) for w in distances) / total


true_weights = intensity(dummy_w, dummy_r, dummy_phi)
mean_count = true_tau0 * np.pi**2 / 4 * true_weights.mean()
mean_d = np.average(dummy_d, weights=true_weights)

# %% [markdown]
# The table gives the resulting estimates for more and more rings. The last two columns use the
# exact law together with the right numerator (5.10).

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The table
rows = {}
for rings in (6, 12, 24, 48):
    middles = (np.arange(rings) + 0.5) / (2 * rings)
    averages = [ring_average(j, rings) for j in range(rings)]
    exact = [exact_law] * rings
    mass = f1.cdf(np.sqrt(1 - 4 * middles**2))
    rows[rings] = [
        *steps_ii_to_iv(averages, mean_count, mean_d),
        *steps_ii_to_iv(exact, mean_count, mean_d),
        *steps_ii_to_iv(exact, mean_count, mean_d, mass),
    ]
versions = ["ring averages", "exact law", "exact law, with (5.10)"]
limits = pd.DataFrame(rows, pd.MultiIndex.from_product([versions, ["b", "τ₀"]])).T
digits = {column: 2 if column[1] == "b" else 0 for column in limits}
limits.rename_axis("rings").round(digits)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
errors = limits.loc[48].xs("b", level=1) - model.b
sg.check_that(errors.iloc[:2] < -0.5, "with the numerator 1, b is too low by 0.5")
sg.check_that(abs(errors.iloc[2]) < 0.1, "with (5.10), the estimate of b is right")

# %% [markdown]
# Read the last row first. With the numerator 1, the estimates of $b$ approach a value near 2. With
# the exact observed law and the numerator (5.10), they converge to the true value.
#
# Now read the first row, where six ring averages make $\hat b$ too high. A long segment may be
# contained at the inner edge of a ring, but not at its outer edge. The average law of the ring
# gives it the same probability at both places, and step (iii) discards it where it is not
# contained. So the outer rings lose weight, and a larger $\hat b$ makes up for this. Even the last
# two columns are not right in this row, because we still use one constant $\tilde C_j$ for a whole
# wide ring.
#
# The smoothing adds further biases, which section A.3 lists. In the palest squares of Figure 5.6,
# all the biases happen to cancel.
#
# ## 5.7 A corrected estimator (optional)
#
# With real data we cannot use (5.10), because $F_1$ is unknown. **But we can do without $F_1$, if
# we give less weight to the observed lengths that the boundary and the trend favour. The resulting
# estimates of $b$ and $\tau_0$ have none of these biases, and need no smoothing.** This section
# derives them, and the option `corrected=True` of the package computes them.
#
# Let $Y_j$ be the set of all contained segments with their centre in ring $j$. Instead of
# integrating along $r$ at one point, we integrate over the whole of $Y_j$. By (5.1),
#
# $$
# \int_{Y_j} f_1(r)\, \mathrm du = \frac1{\tau_0} \int_{Y_j} \rho(u)\, e^{-b\,d(u)}\, \mathrm du. \tag{5.11}
# $$
#
# We estimate each integral from the data, without a kernel.
#
# **The right side.** By Campbell's formula (1.10), the integral on the right is the mean of a sum
# over the segments in the ring:
#
# $$
# R_j(b) = \sum_{u \in \mathbf x \cap Y_j} e^{-b\,d(u)}.
# $$
#
# **The left side.** We first integrate over the centre and the direction, and define
#
# $$
# V_j(r) = \iint \mathbf 1\{u \in Y_j\}\, \mathrm dy\, \mathrm d\varphi.
# $$
#
# The left side is then $\int f_1(r)\, V_j(r)\, \mathrm dr$, the mean of $V_j$ under $f_1$.
#
# From now on, $r_1, \dots, r_n$ are the lengths of all the segments in the disc, and not only of
# those in ring $j$. These lengths are not a sample from $f_1$. By (5.1), their density is
# proportional to $f_1(r)\,Z(r)$, where
#
# $$
# Z(r) = \int \mathbf 1\{d(u) \le \tfrac12\}\, e^{b\,d(u)}\, \mathrm dy.
# $$
#
# This integral depends on $b$. In it, the segment $u$ has the length $r$ and a fixed direction, and
# its centre $y$ runs over the whole disc. (We do not use the rotation of section 5.2 here.) The
# disc is symmetric, so every direction gives the same value.
#
# To undo the factor $Z(r)$, we give each observed length the weight $1/Z(r_i)$, and estimate the
# left side by
#
# $$
# L_j(b) = \frac{\sum_i V_j(r_i)/Z(r_i)}{\sum_i 1/Z(r_i)}.
# $$
#
# By (5.11), each ring now gives its own estimate of $1/\tau_0$:
#
# $$
# \gamma_j(b) = L_j(b) \,/\, R_j(b). \tag{5.12}
# $$
#
# At the true $b$, all the $\gamma_j$ are close to each other. If $b$ is too large, then $R_j$
# shrinks most in the outer rings, where $d$ is large, and so $\gamma_j$ increases outward. If $b$
# is too small, $\gamma_j$ decreases outward.
#
# So we look for the $b$ at which $\gamma_j$ neither increases nor decreases outward. To measure
# this, we use $\gamma_j$ as a weight for each segment of ring $j$. If $\gamma_j$ increases outward,
# the weighted mean of $d$ exceeds the plain mean. We choose the $b$ that makes these two means
# equal.
#
# Let ring $j$ contain $n_j$ segments, whose values of $d$ have the sum $D_j$. The equations that
# replace (5.7) and (5.8) are
#
# $$
# \frac{D(\mathbf x)}{n(\mathbf x)} = \frac{\sum_j \gamma_j D_j}{\sum_j \gamma_j n_j}, \quad \hat\tau_0 = \frac{n(\mathbf x)}{\sum_j \gamma_j n_j}. \tag{5.13}
# $$
#
# Both equations hold exactly if every $\gamma_j$ equals $1/\tau_0$. And (5.11) is exact for a ring
# of any width, so this estimator does not need narrow rings.
#
# To compute $V_j$ and $Z$, we sort the dummy segments into 200 bins of length. Each of the $M$
# dummy segments stands for the volume $\pi^2/(4M)$. Let $N_j(r)$ count the contained dummy segments
# of ring $j$ in the bin of $r$. The bin has the width $1/200$, so
#
# $$
# V_j(r) \approx 200\, N_j(r)\, \frac{\pi^2}{4M}.
# $$
#
# Every direction gives the same $Z$, because a rotation does not change $d$. So we may sum over the
# contained dummy segments $u$ of all directions in the bin of $r$:
#
# $$
# Z(r) \approx \text{constant} \times \sum_u e^{b\, d(u)}.
# $$
#
# The constant cancels in $L_j$.

# %%
dummy_bin = (200 * dummy_r).astype(int)
data_bin = (200 * x.lengths).astype(int)
dummy_ring = (2 * k * dummy_w).astype(int)
volume_each = np.pi**2 / 4 / len(points) * 200  # per unit of length
V = np.zeros((200, k))
np.add.at(V, (dummy_bin, dummy_ring), contained * volume_each)


def gamma(b):
    """The ratios (5.12), one for each ring."""
    Z = np.bincount(dummy_bin, contained * np.exp(b * dummy_d))
    L = np.average(V[data_bin], axis=0, weights=1 / Z[data_bin])
    R = np.bincount(ring, np.exp(-b * d))
    return L / R


# %%
b = optimize.brentq(lambda b: np.average(d, weights=gamma(b)[ring]) - d.mean(), -20, 20)
tau0 = len(x) / gamma(b)[ring].sum()
fit = sg.fit_stepwise_ml(x, disc, corrected=True)
print(f"our code: b = {b:.2f}, τ₀ = {tau0:.0f}")
print(f"segnb:    b = {fit.b:.2f}, τ₀ = {fit.tau / np.pi:.0f}")
sg.check_that(np.allclose([b, np.pi * tau0], [fit.b, fit.tau], 0.03), "the fits agree")

# %% [markdown]
# Our code agrees with the option `corrected=True` of the package. We apply the corrected estimator
# to the 60 patterns of section 5.4, and summarise both estimators as in the table there.

# %%
corrected = fit_all(patterns, corrected=True)
pd.concat({"uncorrected": table(fits), "corrected": table(corrected)}).round(2)

# %%
sg.check_mean("corrected b", [one.b for one in corrected], model.b)
sg.check_mean("corrected τ₀", [one.tau / np.pi for one in corrected], true_tau0)
sg.check_that(
    table(corrected)["sd"] < 0.75 * table(fits)["sd"],
    "in this study, the correction lowers both standard deviations by over a quarter",
)

# %% [markdown]
# The bias has gone, the standard deviations are smaller, and no smoothing enters $\hat b$ or
# $\hat\tau_0$. The key idea was to weight each segment by $1/Z$. The next chapter starts from this
# idea, needs no rings at all, and compares the estimators on more patterns.
#
# ## Summary
#
# - The boundary and the trend distort the lengths differently at each distance from the centre of
#   the disc.
# - The paper's estimator recovers the shape of $f_1$. But $\hat b$ depends strongly on the
#   smoothing, and with our version of step (ii) it is not consistent. Our mean of $\hat b$ agrees
#   with the paper's only for those $h$ and $\nu$ at which several biases cancel.
# - If we give an estimator exact inputs, we can separate the error of the method from the noise.
#
# ## Exercises

# %% [markdown]
# **Exercise 5.1 (pencil).** Derive (5.4). Then find the longest contained segment at the distance
# $w$ from the origin, for $\varphi = 0$ and for $\varphi = \pi/2$.

# %% [markdown]
# **Exercise 5.2 (code).** For each of the six rings, compute the factor by which (5.6)
# overestimates $\tilde C_j$. Would it help to leave the outer ring out of steps (iii) and (iv)?

# %% [markdown]
# **Exercise 5.3 (code).** By the Cramér–Rao bound, an unbiased estimator has a variance of at least
# $1/\mathcal I$, where $\mathcal I$ is the Fisher information. For the parameter $b$,
#
# $$
# \begin{aligned}
# \mathcal I &= \Lambda\, \mathrm{Var}(d) && \text{if } f_1 \text{ is known,} \\
# \mathcal I &= \Lambda\, \mathbb E\,\mathrm{Var}(d \mid r) && \text{if it is not.}
# \end{aligned}
# $$
#
# Here $\Lambda$ is the mean number of segments, and the variances are those of a random segment
# with the density $\rho/\Lambda$. Compute the smallest possible sd of $\hat b$ in both cases, from
# `dummy_d`, `dummy_r` and `true_weights`. How much precision do we lose because $f_1$ is unknown?

# %% [markdown]
# **Exercise 5.4 (experiment).** Draw patterns with ten times the intensity, and fit them with and
# without `corrected=True`. Let `segnb` choose the smoothing. What happens to each estimate of $b$?

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 5.1</summary>
#
# The endpoints are $(0, w) \pm \frac r2 (\cos\varphi, \sin\varphi)$. Their squared distances from
# the origin are $w^2 + r^2/4 \pm rw\sin\varphi$. Since $\sin\varphi \ge 0$ on $[0, \pi)$, the plus
# sign gives the farther endpoint. Setting $d = 1/2$ gives $r = \sqrt{1 - 4w^2}$ for $\varphi = 0$,
# and $r = 1 - 2w$ for $\varphi = \pi/2$.
#
# </details>

# %% [markdown]
# <details><summary>Solution to exercise 5.2</summary>
#
# The factor is the reciprocal of (5.10). It is close to 1 in every ring except the last. So leaving
# out that ring would remove most of this bias, but the estimate need not improve. The wrong
# numerator lowers $\hat b$, whereas averaging over wide rings raises it. If we reduce the first
# error more than the second, $\hat b$ can move further from 3.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 5.2
w_j = (np.arange(6) + 0.5) / 12
factors = 1 / f1.cdf(np.sqrt(1 - 4 * w_j**2))
print(factors.round(3))
sg.check_that(factors[-2] < 1.1 < factors[-1], "only the last factor exceeds 1.1")

# %% [markdown]
# <details><summary>Solution to exercise 5.3</summary>
#
# The smallest possible sd rises by only about 2%. Nearly all the information on $b$ comes from the
# positions of the segments, and very little comes from their lengths.
#
# </details>


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 5.3
def smallest_sd(expected_d):
    """The Cramér–Rao bound, if d varies about these expected values."""
    variance = np.average((dummy_d - expected_d) ** 2, weights=true_weights)
    return 1 / np.sqrt(mean_count * variance)


length_bin = (200 * dummy_r).astype(int)
bin_weight = np.bincount(length_bin, true_weights).clip(1e-300)
bin_mean = np.bincount(length_bin, true_weights * dummy_d) / bin_weight
known = smallest_sd(mean_d)
unknown = smallest_sd(bin_mean[length_bin])
print(f"smallest sd of b: {known:.3f} if f₁ is known, {unknown:.3f} if it is not")
sg.check_that(1 < unknown / known < 1.04, "an unknown f₁ raises the sd by under 4%")

# %% [markdown]
# <details><summary>Solution to exercise 5.4</summary>
#
# The corrected estimate approaches 3. The uncorrected estimate is further from 3 than it was in
# section 5.4. With more data, `segnb` smooths less. That means a larger $\nu$, which raises
# $\hat b$, and a smaller $h$, which lowers it (Figure 5.6). Here the first effect is the stronger.
# With still more data, the estimate would approach 3.95, the limit for six rings in section 5.6.
# More data make an inconsistent estimator more precise, but not more correct.
#
# </details>


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 5.4
def both_estimates(rng):
    """Draw a large pattern, and estimate b without and with the correction."""
    large = model.replace(tau=10 * model.tau).sample(rng)
    without = sg.fit_stepwise_ml(large, disc, rng)
    with_correction = sg.fit_stepwise_ml(large, disc, rng, corrected=True)
    return without.b, with_correction.b


b_without, b_with = np.transpose(sg.replicate(both_estimates, 10, rng=2))
print(f"uncorrected: {b_without.mean():.2f} (sd {b_without.std():.2f})")
print(f"corrected: {b_with.mean():.2f} (sd {b_with.std():.2f})")
sg.check_that(abs(b_with.mean() - model.b) < 0.1, "the corrected estimate is near b")
sg.check_that(
    b_without.mean() > table(fits).loc["b", "mean"],
    "the uncorrected estimate is higher with more data",
)

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [4. Existence and uniqueness](04_existence.ipynb)
# - Next: [6. One estimator for the general model](06_conditional_estimation.ipynb)
# - [Glossary and notation](B_reference.ipynb)
