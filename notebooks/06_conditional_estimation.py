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
# Previous: [5. The density of lengths](05_length_density.ipynb) · Next:
# [7. Imperfect maps](07_imperfect_maps.ipynb) · [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 6. One estimator for the general model
#
# On a real map, the segments interact, their lengths vary, and the boundary matters, all at once.
# And an estimate is of little use without a confidence interval. The estimators of chapters 3 and 5
# each treat only one special case, and neither gives an interval. **Is there one method that fits
# the general model, and says how accurate its estimates are?** In this chapter you will derive such
# a method, write it in NumPy, compare it with those two estimators, and learn to check a fitted
# model.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and the three models of section 2.1
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats
from scipy.spatial.distance import pdist

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()
square = sg.Rectangle(0, 0, 1, 1)
g = sg.AxialVonMises(mu=0, kappa=1)
mild = sg.SegmentProcess(square, tau=1000, a=-0.5, lengths=0.12, directions=g)
strong = mild.replace(a=-3)
disc = sg.Disc(radius=0.5)
f1 = stats.beta(2, 4)
length_model = sg.SegmentProcess(disc, 900 * np.pi, b=3, lengths=f1, contained=True)
phi = np.linspace(0, np.pi, 100, endpoint=False)
r = np.linspace(0, 1, 201)

# %% [markdown]
# ## 6.1 Conditioning on the marks
#
# Take one segment out of the pattern, keep its length and direction, and leave all the other
# segments where they are. Where would the model put this segment? Figure 6.1 shows the answer.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
others = mild.replace(tau=22, a=-1, lengths=0.3).sample(rng=0)
side = np.linspace(0, 1, 200)
positions = np.array(np.meshgrid(side, side)).reshape(2, -1).T
density = np.exp(-others.hits(sg.Segments.from_centres(positions, 0.3, 1.2)))
fig, ax = plt.subplots(figsize=(6.4, 3.5))
image = density.reshape(200, 200) / density.mean()
shading = ax.pcolormesh(side, side, image, vmin=-1, cmap="gray")
plots.pattern(others, square, ax, linewidth=1.5)
tried = sg.Segments.from_centres([[0.8, 0.7], [0.55, 0.25], [0.25, 0.75]], 0.3, 1.2)
plots.pattern(tried[0], ax=ax, color=plots.ESTIMATE, linewidth=3)
plots.pattern(tried[1:], ax=ax, color=plots.ESTIMATE, linewidth=2, linestyle=":")
ax.plot(*tried.centres.T, "o", color=plots.ESTIMATE)
ax.axis("off")
fig.colorbar(shading, label="density of the centre").ax.set_ylim(0, image.max())
plt.show()

# %% [markdown]
# **Figure 6.1.** One segment (solid orange), two other positions for it (dotted), and the other
# segments (blue). The shading is the density of its centre, which is low where it would cross other
# segments.
#
# To write down this density, we collect the two parameters in a vector $\theta = (a, b)$, and the
# two terms in a vector $T(u, \mathbf x) = (N_{\mathbf x}(u),\ d(u))$. The conditional intensity
# (1.7) is then
#
# $$
# \lambda^*(\mathbf x, u) = \tau g(\xi)\, e^{\theta \cdot T(u, \mathbf x)}.
# $$
#
# We hold the marks $\xi$ fixed, and normalise $\lambda^*$ as a function of the centre $y$. The
# factor $\tau g(\xi)$ is the same at every position, so it cancels. The conditional density of the
# centre is
#
# $$
# \begin{aligned}
# p(y \mid \xi, \mathbf x) &= e^{\theta \cdot T(u, \mathbf x)} \,/\, Z(\xi, \mathbf x), \\
# Z(\xi, \mathbf x) &= \int e^{\theta \cdot T(u, \mathbf x)}\, \mathrm dy,
# \end{aligned} \tag{6.1}
# $$
#
# where $u = (y, \xi)$. **Neither $\tau$ nor $g$ appears in this density.** The integral runs over
# the allowed centres. With a free boundary, these are all points of the window. If segments must be
# contained, they are the centres at which the segment lies inside the window.
#
# The **normalising constant** $Z$ is a weighted area: each position counts with the weight
# $e^{\theta \cdot T}$. It is small if a segment with these marks would cross many others wherever
# we put it.
#
# We have used nothing about $d$ and $\Phi$ except that they appear in $T$. So the method holds for
# any function $d$, and for any pair potential $\Phi \ge 0$.
#
# ## 6.2 Estimating a and b
#
# The likelihood is the joint density of all the data, and ours contains the unknown constant $c$.
# Besag (1975) proposed to multiply conditional densities instead, because $c$ cancels from each of
# them. If the data have the parts $x_1, \dots, x_n$, the **pseudolikelihood** is
#
# $$
# \prod_{i=1}^n p(x_i \mid \text{all other parts}).
# $$
#
# We take the centres as the parts, and condition on the marks. For the segment $u_i$, with the
# marks $\xi_i$, we write
#
# $$
# T_i = T(u_i, \mathbf x \setminus u_i), \quad Z_i = Z(\xi_i, \mathbf x \setminus u_i).
# $$
#
# By (6.1), the logarithm of our pseudolikelihood is
#
# $$
# \ell(\theta) = \sum_i \big(\theta \cdot T_i - \log Z_i(\theta)\big). \tag{6.2}
# $$
#
# The estimate $\hat\theta$ is the value that maximises $\ell$. We call it the **conditional
# estimator**. If $a = 0$, the centres are independent given the marks. In that case (6.2) is a true
# log likelihood, and $\hat b$ is a maximum likelihood estimate.
#
# Let $\bar T_i$ and $\mathrm{Cov}_i(T)$ be the mean and the covariance matrix of $T$ when the
# centre of $u_i$ has the density (6.1). Differentiating $Z_i$ gives $\nabla \log Z_i = \bar T_i$,
# so the first two derivatives of $\ell$ are
#
# $$
# \begin{aligned}
# \nabla \ell &= \sum_i s_i, & s_i &= T_i - \bar T_i, \\
# \nabla^2 \ell &= -\mathcal I, & \mathcal I &= \sum_i \mathrm{Cov}_i(T).
# \end{aligned} \tag{6.3}
# $$
#
# We call $s_i$ the **score** of the segment, and $\mathcal I$ the **information** matrix. Because
# $\mathcal I$ is a sum of covariance matrices, $\ell$ is concave. As in chapter 3, a finite
# $\hat a$ exists only if the pattern has a crossing.
#
# The estimate solves $\sum_i s_i = 0$. This equation is unbiased: at the true $\theta$, its left
# side has mean zero. To prove this, we apply the GNZ formula (1.8) with $q = T - \bar T$:
#
# $$
# \mathbb E \sum_i s_i = \mathbb E \iint \tau g(\xi)\, (T - \bar T)\, e^{\theta \cdot T}\, \mathrm dy\, \mathrm d\xi.
# $$
#
# By the definition of $\bar T$, the integral over $y$ is zero for every $\xi$ and every pattern:
#
# $$
# \int (T - \bar T)\, e^{\theta \cdot T}\, \mathrm dy = Z \bar T - \bar T Z = 0. \tag{6.4}
# $$
#
# **Related work.** The usual pseudolikelihood of a point process is (3.8), which needs a formula
# for $g$ (Jensen and Møller, 1991; Baddeley and Turner, 2000). Jensen et al. (2025) also remove an
# unknown function by conditioning, for points of several types. The gap between the observed law
# and the reference law is known from other models too, such as discs with random radii (Møller and
# Helisová, 2010).
#
# ## 6.3 Estimating τ and g
#
# Let $\chi$ be any function of the marks. We apply the GNZ formula with
# $q = \chi(\xi)/Z(\xi, \mathbf x)$. On its right side, the integral over $y$ equals $Z$, which
# cancels the $Z$ in $q$. What remains is
#
# $$
# \mathbb E \sum_i \frac{\chi(\xi_i)}{Z_i} = \tau \int \chi(\xi)\, g(\xi)\, \mathrm d\xi. \tag{6.5}
# $$
#
# So we give each segment the **weight** $w_i = 1/Z_i(\hat\theta)$. Taking $\chi = 1$ in (6.5) gives
# an estimate of $\tau$:
#
# $$
# \hat\tau = \sum_i w_i. \tag{6.6}
# $$
#
# Taking a kernel for $\chi$ gives an estimate of the reference law. For the directions, with the
# kernel $K_\nu$ of section 3.2, it is
#
# $$
# \hat g(\varphi) = \frac1{\hat\tau} \sum_i w_i\, K_\nu(\varphi - \varphi_i). \tag{6.7}
# $$
#
# For the lengths we use the same weights. We smooth $\log r$, because a symmetric kernel around a
# short length $r$ would put mass on negative lengths. Let $k_h$ be a symmetric kernel on the scale
# of $\log r$, with the bandwidth $h$. A density of $\log r$ must be divided by $r$ to give a
# density of $r$, so the estimate is
#
# $$
# \hat f_1(r) = \frac1{\hat\tau\, r} \sum_i w_i\, k_h(\log r - \log r_i).
# $$
#
# This is inverse-probability weighting (Horvitz and Thompson, 1952). Marks with a small $Z$ are
# seldom observed, so each observation of them counts more. Marks with $Z = 0$, such as lengths that
# never fit into the window, are never observed, and (6.5) leaves them out.
#
# ## 6.4 The estimator in code
#
# We take the mild case, so $b = 0$ and $T$ is just $N$. We estimate $Z_i$ by Monte Carlo. Let
# $N_{i0}$ be the number of crossings of $u_i$ at its actual position, and let
# $N_{i1}, \dots, N_{iM}$ be the numbers at $M = 400$ uniform random positions. Then
#
# $$
# Z_i \approx \frac{\lvert B \rvert}{M + 1} \sum_{j=0}^{M} e^{aN_{ij}}. \tag{6.8}
# $$


# %%
def tabulate(x, rng):
    """The numbers N_ij: a row for each segment, with its actual position first."""
    N = np.empty((len(x), 401))
    for i, u in enumerate(x):
        others = x[np.arange(len(x)) != i]
        moved = sg.Segments.from_centres(rng.random((400, 2)), u.lengths, u.directions)
        N[i] = others.hits(u + moved)
    return N


x = mild.sample(rng=0)
N = tabulate(x, np.random.default_rng(0))


# %%
def Z(a):
    """The estimate (6.8) for each segment."""
    return square.area * np.exp(a * N).mean(axis=1)


def log_pseudolikelihood(a):
    """The function (6.2)."""
    return np.sum(a * N[:, 0] - np.log(Z(a)))


a_hat = optimize.minimize_scalar(lambda a: -log_pseudolikelihood(a)).x
weights = 1 / Z(a_hat)
tau_hat = weights.sum()
print(f"a = {a_hat:.3f}, τ = {tau_hat:.0f}")

# %% [markdown]
# The function `sg.fit` computes the same estimates. Its argument `terms` says which of $a$ and $b$
# to estimate, and the other is set to zero.

# %%
fit = sg.fit(x, square, terms="a", rng=0)
print(fit)
sg.check_that(abs(a_hat - fit.a) < 0.015, "the two estimates of a agree")
sg.check_that(abs(tau_hat / fit.tau - 1) < 0.03, "the two estimates of τ agree")

# %% [markdown]
# The two fits agree. The words "may overhang" stand for a free boundary, at which segments may
# reach outside the window. The column `integration` gives the part of the error that comes from
# estimating $Z$ numerically. Next we look at the weights.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
plt.plot(x.directions, fit.weights, ".", color=plots.ESTIMATE)
plots.angle_axis().set(ylabel="weight 1/Z")
plt.show()

# %% [markdown]
# **Figure 6.2.** The weight of each segment, against its direction. The scatter among segments with
# the same direction is the Monte Carlo error of $Z$.
#
# A vertical segment counts nearly three times as much as a horizontal one. Unequal weights make the
# estimates less precise. The last line of the printed fit measures this loss by the **effective
# sample size** (Kish, 1965):
#
# $$
# n_{\text{eff}} = \Big(\sum_i w_i\Big)^2 \Big/ \sum_i w_i^2.
# $$
#
# Why does the sum (6.8) include the actual position? Monte Carlo error in $Z$ would normally bias
# the scores and the weights, and this extra term removes the bias. Section C.5 proves this.
#
# ## 6.5 Confidence intervals
#
# ### The interval for a and b
#
# A Taylor expansion of $\nabla\ell$ about the true value gives
#
# $$
# \hat\theta - \theta \approx \mathcal I^{-1} \sum_i s_i. \tag{6.9}
# $$
#
# So the variance of $\hat\theta$ is about $\mathcal I^{-1} V \mathcal I^{-1}$, where $V$ is the
# variance of $\sum_i s_i$. This is called the **sandwich variance**. The variance of one score
# $s_i$ is $\mathrm{Cov}_i(T)$, and by (6.3) these variances add up to $\mathcal I$. So if the
# scores were independent, $V$ would equal $\mathcal I$. But each crossing enters the scores of both
# of its segments, so $V$ is larger.
#
# To find $V$, recall that a GNZ residual is the sum of a test function $q$ over the segments, minus
# $\int q\lambda^*\,\mathrm du$. For a score, this integral is 0 by (6.4). So $\sum_i s_i$ is a GNZ
# residual, and Coeurjolly and Rubak (2013) give its variance. Their formula applies to the sum of
# any $q$ whose integral is the same in every pattern, because subtracting a constant does not
# change a variance.
#
# The formula uses three quantities: the value of $q$ at $u_i$, its value after another segment
# $u_j$ is removed, and the difference of the two:
#
# $$
# \begin{aligned}
# q_i &= q(u_i, \mathbf x \setminus u_i), \\
# q_i^{-j} &= q(u_i, \mathbf x \setminus \{u_i, u_j\}), \\
# \Delta_{ij} &= q_i - q_i^{-j}.
# \end{aligned}
# $$
#
# With $\Phi_{ij} = \Phi(u_i, u_j)$, an estimate of the variance of $\sum_i q_i$ is
#
# $$
# \begin{aligned}
# \hat V ={}& \sum_i q_i^2 + \sum_{i \ne j} \Delta_{ij} \Delta_{ji} \\
# &+ \sum_{i \ne j} q_i^{-j} q_j^{-i} \big(e^{-a\Phi_{ij}} - 1\big).
# \end{aligned} \tag{6.10}
# $$
#
# Section C.6 proves this formula. The first sum is what we would get for independent terms, and the
# other two sums correct for the interaction.
#
# For the score of $a$, removing $u_j$ lowers $N$ by $\Phi_{ij}$, and hardly changes the mean
# $\bar T_i$. So $\Delta_{ij} = \Phi_{ij}$, and only the crossing pairs contribute to the last two
# sums. Each pair appears twice, once in each order.


# %%
def variance(q, delta):
    """The estimate (6.10), where delta is the value of Δ for every crossing pair."""
    i, j = x.pairs().T
    second = delta**2
    third = (q[i] - delta) * (q[j] - delta) * (np.exp(-a_hat) - 1)
    return np.sum(q**2) + 2 * np.sum(second + third)


probability = np.exp(a_hat * N)  # of each position, by (6.1)
probability /= probability.sum(axis=1, keepdims=True)
mean_N = np.sum(probability * N, axis=1)
score = N[:, 0] - mean_N
information = np.sum(probability * (N - mean_N[:, None]) ** 2)

# %%
error = np.sqrt(variance(score, delta=1)) / information
print(f"standard error of a: our code {error:.4f}, segnb {fit.standard_error('a'):.4f}")
print(f"if the scores were independent: {1 / np.sqrt(information):.4f}")
sg.check_that(np.isclose(error, fit.standard_error("a"), 0.02), "the errors agree")

# %% [markdown]
# Ignoring the dependence would make the standard error a third too small. The 95% confidence
# interval is the estimate plus or minus 1.96 standard errors.
#
# ### The interval for τ
#
# The estimate $\hat\tau = \sum_i 1/Z_i(\hat\theta)$ has two sources of error. The sum is random,
# and $\hat\theta$ differs from $\theta$. Since $\nabla \log Z_i = \bar T_i$, the gradient of the
# sum with respect to $\theta$ is
#
# $$
# \Gamma = -\sum_i w_i \bar T_i.
# $$
#
# We expand $\hat\tau$ about the true $\theta$, and substitute (6.9). This step is called the delta
# method, and it gives
#
# $$
# \hat\tau \approx \sum_i q_i, \qquad q_i = w_i + \Gamma^\top \mathcal I^{-1} s_i.
# $$
#
# To apply (6.10) again, we need the integral of $q\lambda^*$ to be the same in every pattern. The
# part $s$ contributes 0, by (6.4). For the part $w = 1/Z$, the integral over $y$ cancels $Z$, which
# leaves $\int \tau g\,\mathrm d\xi = \tau$. So the integral is always $\tau$.
#
# Removing $u_j$ hardly changes $w_i$. It lowers the first component of $s_i$ by $\Phi_{ij}$,
# and therefore
#
# $$
# \Delta_{ij} = \big(\Gamma^\top \mathcal I^{-1}\big)_1\, \Phi_{ij}.
# $$
#
# The distribution of $\hat\tau$ is skewed to the right, so we build the interval for $\log\tau$.
# The standard error of $\log\hat\tau$ is $\sqrt{\hat V}/\hat\tau$, and the limits for $\tau$ are
#
# $$
# \hat\tau\, \exp\big({\pm 1.96} \sqrt{\hat V}/\hat\tau\big). \tag{6.11}
# $$

# %%
gradient = -np.sum(weights * mean_N)
q = weights + gradient / information * score
log_error = np.sqrt(variance(q, delta=gradient / information)) / tau_hat
limits = tau_hat * np.exp([-1.96 * log_error, 1.96 * log_error])
print("our code: {:.0f} to {:.0f}".format(*limits))
print("segnb:    {:.0f} to {:.0f}".format(*fit.interval("tau")))
sg.check_that(np.allclose(limits, fit.interval("tau"), 0.03), "the intervals agree")

# %% [markdown]
# These intervals assume that the estimates are roughly normal. Jensen and Künsch (1994) proved this
# for the usual pseudolikelihood of points without marks. We have no such proof for our estimator,
# so we test the intervals by simulation.
#
# ## 6.6 A simulation study
#
# We apply each method to the same 300 patterns. For each parameter we report the bias, the standard
# deviation, and the **coverage**, which is the share of the 95% intervals that contain the true
# value. For the estimated density we report the mean of the **integrated squared error** (ISE), and
# the part of it that is due to bias:
#
# $$
# \begin{aligned}
# \text{mean ISE} &= \mathbb E \int (\hat g - g)^2, \\
# \mathrm{bias}^2 &= \int (\mathbb E \hat g - g)^2.
# \end{aligned}
# $$
#
# ### The direction model
#
# The two methods choose the concentration $\nu$ differently. Each finds the $\nu$ that minimises an
# estimate of the ISE: the Takacs–Fiksel method for the unweighted directions, and `sg.fit` for the
# weighted directions. To keep the bias small, `sg.fit` then doubles its value. So the next table
# has three columns for each case. Two of them show the methods as they are. The third, "same ν",
# shows the estimate (6.7) with the $\nu$ of the Takacs–Fiksel method.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How the results are recorded and tabulated
def record(fit, model, names):
    """The estimates of a fit, its density, and whether its intervals cover."""
    row = {name: getattr(fit, name) for name in names}
    if model is length_model:
        row["curve"] = fit.length_density(r)
    else:
        row["curve"] = fit.direction_density(phi)
    if hasattr(fit, "interval"):
        for name in names:
            low, high = fit.interval(name)
            row[f"{name} covered"] = low < getattr(model, name) < high
    return row


def summary(records, model, names):
    """One column of the table, from the records of one method."""
    rows = pd.DataFrame(records)
    column = {}
    for name in rows.columns.intersection(names):
        errors = rows[name] - getattr(model, name)
        if name == "tau" and model is length_model:
            errors /= np.pi
        column[name, "bias"] = errors.mean()
        column[name, "se of bias"] = errors.sem()
        column[name, "sd"] = errors.std()
        column[name, "coverage"] = np.mean(rows.get(f"{name} covered", np.nan))
    if model is length_model:
        errors = np.stack(rows["curve"]) - model.lengths.pdf(r)
        scale = 1000
    else:
        errors = np.stack(rows["curve"]) - model.directions.pdf(phi)
        scale = 1000 * np.pi
    column["density", "1000 × ISE"] = scale * np.mean(errors**2)
    column["density", "1000 × bias²"] = scale * np.mean(errors.mean(axis=0) ** 2)
    return column


def compare(results, model, names):
    """A table with a column for each method."""
    columns = {
        method: summary([result[method] for result in results], model, names)
        for method in results[0]
    }
    return pd.DataFrame(columns)


def rounded(value):
    """A number of the table, as text."""
    if np.isnan(value):
        return ""
    return f"{value:z.3f}" if abs(value) < 2 else f"{value:z.1f}"


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def direction_methods(model, rng):
    """Draw a pattern, and record each method's fit to it."""
    x = model.sample(rng)
    papers = sg.fit_takacs_fiksel(x, square, rng)
    ours = sg.fit(x, square, "a", rng=rng)
    same_nu = sg.AxialKernel(x.directions, papers.observed.concentration, ours.weights)
    return {
        "Takacs–Fiksel": record(papers, model, ["a", "tau"]),
        "conditional": record(ours, model, ["a", "tau"]),
        "same ν": {"curve": same_nu.pdf(phi)},
    }


tables = {}
for seed, model in enumerate([mild, strong], start=1):
    results = sg.replicate(lambda rng, m=model: direction_methods(m, rng), 300, seed)
    fitted = [result for result in results if not isinstance(result, sg.FitError)]
    tables[f"a = {model.a}"] = compare(fitted, model, ["a", "tau"])
pd.concat(tables, axis=1).map(rounded)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
for table in tables.values():
    sg.check_that(
        table.loc[("a", "sd"), "conditional"]
        < 1.05 * table.loc[("a", "sd"), "Takacs–Fiksel"],
        "the conditional sd of a is at most 5% above that of Takacs–Fiksel",
    )
    sg.check_that(
        table.loc["density", "1000 × bias²"].idxmax() == "Takacs–Fiksel",
        "the density of Takacs–Fiksel has the largest bias",
    )
    sg.check_that(
        table["conditional"].xs("coverage", level=1).between(0.91, 0.98),
        "91% to 98% of the intervals cover",
    )

# %% [markdown]
# The two methods estimate $a$ with the same standard deviation. In the mild case, the Takacs–Fiksel
# estimates of $a$ and $\tau$ have a small bias, while the conditional estimates have none that we
# can detect. In the strong case, both estimates of $a$ are slightly too low. To see why, let $E_0$
# be the number of crossings that we would expect at random positions. Each crossing has the weight
# $e^a$, so the model expects roughly $e^a E_0$ crossings. The estimate makes this equal to the
# observed number $E$, and so
#
# $$
# \hat a \approx \log(E/E_0).
# $$
#
# In the strong case, $E$ is only about ten (section 2.5). The logarithm is concave, so the mean of
# $\log E$ is lower than the logarithm of the mean of $E$.
#
# In both cases, the conditional estimate of $g$ has less bias, and the coverage is close to 95%.
# The conditional estimator is not better in every respect, however. In the strong case its
# $\hat\tau$ has a slightly larger sd, and at the same $\nu$ its density has a larger ISE.
#
# ### The length model
#
# We compare the conditional estimator with the two estimators of chapter 5. The rows for `tau` show
# $\tau_0 = \tau/\pi$, because the paper leaves the factor $1/\pi$ out of $g$.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def length_methods(rng):
    """Draw a pattern, and record each method's fit to it."""
    x = length_model.sample(rng)
    fits = {
        "uncorrected": sg.fit_stepwise_ml(x, disc, rng),
        "corrected": sg.fit_stepwise_ml(x, disc, rng, corrected=True),
        "conditional": sg.fit(x, disc, "b", contained=True),
    }
    return {name: record(fit, length_model, ["b", "tau"]) for name, fit in fits.items()}


table = compare(sg.replicate(length_methods, 300, rng=4), length_model, ["b", "tau"])
table.map(rounded)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
ours = table["conditional"]
sg.check_that(abs(ours["b", "bias"]) < 3 * ours["b", "se of bias"], "b shows no bias")
sg.check_that(
    table.loc["b", "sd"].idxmin() == "conditional",
    "the conditional estimate of b has the smallest sd",
)
sg.check_that(
    ours.xs("coverage", level=1).between(0.91, 0.98),
    "91% to 98% of the intervals cover",
)

# %% [markdown]
# The conditional estimator has no detectable bias. Its sd of $\hat b$ is within 10% of the smallest
# possible value, which exercise 5.3 computes. Our sd is less than half of the sd in the paper's
# Table 2, 0.481, although that comparison depends on how we interpret the paper's $\tau$ (section
# A.2).
#
# The corrected estimator of section 5.7 is almost as precise for $b$. However, its estimate of the
# density has more than twice the ISE.
#
# ## 6.7 The general model
#
# Does the method still work when all the effects act together? The general model of chapter 1
# combines interaction, a trend, varying lengths and a dominant direction. The paper gives no
# estimator for this model, but the conditional estimator needs no change.

# %%
lengths = stats.beta(2, 4, scale=0.4)
general = sg.SegmentProcess(
    disc, tau=400, a=-0.5, b=3, lengths=lengths, directions=g, contained=True
)
pattern = general.sample(rng=6)
general_fit = sg.fit(pattern, disc, terms=("a", "b"), contained=True, rng=6)
print(general_fit)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
_, middle, right = plots.fit(general_fit).axes
middle.plot(phi, g.pdf(phi), "--", color=plots.TRUTH)
right.plot(r[1:80], r[1:80] * lengths.pdf(r[1:80]), "--", color=plots.TRUTH)
plt.show()

# %% [markdown]
# **Figure 6.3.** A pattern of the general model, and its laws. The dashed lines are the true
# reference laws, and the shading is a 95% confidence band. The lengths are on a logarithmic axis.
#
# The three intervals contain the true values, and the estimated law of the lengths is close to the
# truth. The directions show the weak point of the method. A few long segments lie at a large angle
# to the dominant direction. They have a very small $Z$, and their large weights create a false
# peak. In this pattern, the estimate of the directions is worse than the observed law, and its
# confidence band misses the truth in places. The small effective sample size warns of this.
# Appendix C explains the confidence bands, and shows how to reduce the variance of the weights.
#
# ## 6.8 Checking a fit
#
# ### Residuals
#
# Take a class $S$ of segments, for example those centred in one part of the window. Its
# **residual** is the observed count minus the count that the fitted model expects (Baddeley et al.,
# 2005):
#
# $$
# R(S) = n(\mathbf x \cap S) - \int_S \lambda^*(\mathbf x, u)\, \mathrm du.
# $$
#
# This is a GNZ residual, so its mean is zero if the model is right. We report
# $z = R/\mathrm{sd}(R)$, and values beyond $\pm 2$ deserve attention. As an example, we fit the
# last pattern again, and leave out $b$ on purpose. The classes form a 3 × 3 grid over the disc.

# %%
without_b = sg.fit(pattern, disc, terms="a", contained=True, rng=6)
z = {
    "z with b": sg.residuals(pattern, general_fit, "place", bins=3, rng=0)["z"],
    "z without b": sg.residuals(pattern, without_b, "place", bins=3, rng=0)["z"],
}
pd.DataFrame(z).round(1)

# %% [markdown]
# Without $b$, the middle class (row 2, column 2) has too few segments, which reveals the missing
# trend. One corner has a large $z$ in both fits. A corner contains only a few segments, so its $z$
# is not normally distributed.
#
# ### Envelope tests
#
# A stricter check uses something that the fit did not use, such as the distances between the
# centres $y_i$. Let $n_t$ be the number of other centres within the distance $t$ of a centre that
# is chosen at random from the pattern. The **K function** of Ripley (1977) is
# $K(t) = \mathbb E\, n_t/C$, where $C$ is the intensity of centres. A curve like this, computed
# from a pattern, is called a summary function. We estimate $K$, and Besag's transform $L$, by
#
# $$
# \begin{aligned}
# \hat K(t) &= \frac{\lvert B \rvert}{n(n - 1)} \sum_{i \ne j} \mathbf 1\{\lVert y_i - y_j \rVert \le t\}, \\
# \hat L(t) &= \sqrt{\hat K(t)/\pi}.
# \end{aligned} \tag{6.12}
# $$
#
# For a Poisson process in the plane, $K(t) = \pi t^2$, and so $L(t) - t = 0$. The difference is
# negative if centres repel each other, and positive if they cluster.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3), width_ratios=[1, 1.7])
left.add_patch(plt.Rectangle((0, 0), 1, 1, fill=False, color=plots.TRUTH))
left.plot(*np.random.default_rng(1).random((2, 60)), ".", color=plots.OBSERVED)
for centre in [(0.3, 0.65), (0.93, 0.25)]:
    left.add_patch(plt.Circle(centre, 0.22, color=plots.ESTIMATE, alpha=0.2))
    left.plot(*centre, "o", color=plots.ESTIMATE)
left.plot([0.93, 1.15], [0.25, 0.25], color=plots.TRUTH, linewidth=0.8)
left.text(1.06, 0.27, "$t$", fontsize=12)
left.set(aspect="equal", xlim=(-0.02, 1.2))
left.axis("off")

curves = np.array([[5, 5, 5], [4, 3, 4], [3, 4, 3], [1, 2, 2], [2, 1, 1]])
heights = stats.rankdata(curves, axis=0)
ranks = np.minimum(heights, 6 - heights).astype(int)
for curve, own in zip(curves, ranks, strict=True):
    (drawn,) = right.plot([1, 2, 3], curve, "o-", markersize=4)
    for t, height, rank in zip([1, 2, 3], curve, own, strict=True):
        right.text(t, height + 0.15, rank, color=drawn.get_color(), ha="center")
    label = f"sorted ranks {', '.join(map(str, sorted(own)))}"
    right.text(3.15, curve[-1], label, color=drawn.get_color(), va="center")
right.set(xlim=(0.8, 4.3), ylim=(0.6, 5.6), yticks=[], xlabel="distance t")
right.set_xticks([1, 2, 3], ["$t_1$", "$t_2$", "$t_3$"])
plt.show()

# %% [markdown]
# **Figure 6.4.** Left: the K function counts the centres in a circle of radius $t$. Near the
# boundary, part of the circle lies outside the window. Right: an example for the test below, with
# five curves and their ranks at three distances.
#
# Because of the boundary, $\hat L(t) - t$ is negative even for a Poisson pattern. So we compare the
# observed curve with curves from simulations of the model, which have the same edge effect. The
# **global envelope test** (Myllymäki et al., 2017) does this in three steps.
#
# 1. At each $t$, rank the observed curve together with $m$ simulated curves. The highest and the
#    lowest curve get rank 1, the second highest and second lowest get rank 2, and so on.
# 2. Sort the ranks of each curve. One curve is more extreme than another if its smallest rank is
#    smaller. If these ranks are equal, compare the second smallest ranks, and so on. In Figure 6.4,
#    the top curve is the most extreme.
# 3. Count the number $m'$ of simulated curves that are at least as extreme as the observed curve.
#    The $p$-value is $(m' + 1)/(m + 1)$.
#
# If the model is true, the observed curve is one more simulation. We say that the curves are
# exchangeable: the observed curve is equally likely to take any place in the order. So the
# probability that $p \le 0.05$ is at most 5%. To draw the result, we remove the 5% most extreme
# curves. At each $t$, the **global envelope** runs from the lowest to the highest remaining curve.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check that segnb computes (6.12)
poisson = mild.replace(a=0)
y = poisson.sample(rng=16)
K = 2 * np.sum(pdist(y.centres) <= 0.2) / (len(y) * (len(y) - 1))
test = sg.envelope_test(y, poisson, simulations=19, rng=0, max_distance=0.2)
sg.check_that(
    np.isclose(np.sqrt(K / np.pi) - 0.2, test.observed[-1]),
    "the curve of envelope_test is L(t) − t",
)
sg.check_that(test.high[-1] < 0, "the envelope of a Poisson process lies below zero")

# %% [markdown]
# Let us test a wrong model. In the next pattern, it is the centres that repel each other, by the
# Strauss potential of exercise 2.4. We fit the wrong model, in which only crossings are penalised.
# If $\hat a > 0$, the fitted density does not exist (section 1.3), so we then fit again with
# $a = 0$.

# %%
small = sg.SegmentProcess(square, tau=100, a=-1, lengths=0.2, directions=g)
repelling = small.replace(tau=300, a=-3, potential=sg.Strauss(0.07))


def fitted_model(x, rng):
    """Fit the model with crossings, with the restriction a ≤ 0."""
    fit = sg.fit(x, square, terms="a", rng=rng)
    if fit.a > 0:
        fit = sg.fit(x, square, terms=(), rng=rng)
    return fit.model


# %%
y = repelling.sample(rng=9)
test = sg.envelope_test(y, fitted_model(y, rng=9), rng=9)
print(test)
plots.envelope(test)
plt.show()

# %% [markdown]
# **Figure 6.5.** The envelope test of a wrong model. The observed curve falls below the envelope
# near 0.07, the true range of the repulsion.
#
# ### A test for interaction
#
# If $a = 0$, the centres are independent given the marks. The function `sg.interaction_test` tests
# this hypothesis. It moves every segment to a random allowed position, many times, and compares the
# numbers of crossings with the observed number. It needs no fit, only the value of $b$, which is 0
# by default. It works even if the pattern has no crossing.
#
# A test at the 5% level should reject a true hypothesis in at most 5% of patterns, and a false one
# often. We try each test on 300 patterns from each of two models. For the envelope test, these are
# `small` (the right model) and `repelling` (the wrong model). For the interaction test, they are
# `small` with $a = 0$ and with $a = -1$.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def p_values(rng):
    """The p-value of each test, under a true and under a false hypothesis."""
    crossing = small.sample(rng)
    strauss = repelling.sample(rng)
    independent = small.replace(a=0).sample(rng)
    found = {}
    for name, x in [("right model", crossing), ("wrong model", strauss)]:
        with warnings.catch_warnings(action="ignore"):  # a rare caution by chance
            model = fitted_model(x, rng)
        test = sg.envelope_test(x, model, simulations=19, rng=rng, n_jobs=1)
        found["envelope test", name] = test.p_value
    for name, x in [("a = 0", independent), (f"a = {small.a}", crossing)]:
        test = sg.interaction_test(x, square, rng=rng, simulations=39)
        found["interaction test", name] = test.p_value
    return found


rejected = (pd.DataFrame(sg.replicate(p_values, 300, rng=10)) <= 0.05).mean()
rejected.index = pd.MultiIndex.from_tuples(rejected.index)
rejected.round(3).to_frame("share rejected")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
limit = 0.05 + 3 * np.sqrt(0.05 * 0.95 / 300)
sg.check_that(rejected.iloc[[0, 2]] < limit, "true hypotheses are seldom rejected")
sg.check_that(rejected.iloc[[1, 3]] > 0.5, "false hypotheses are mostly rejected")

# %% [markdown]
# Here both tests behave as they should. However, the envelope test is exact only if the model was
# not fitted to the same pattern. With a summary function other than $L$, it can reject a fitted
# model too often (section 8.5).
#
# ## Summary
#
# - Given its marks and the other segments, the position of a segment does not depend on $\tau$ or
#   $g$. This gives estimates of $a$ and $b$ that need no approximation and no smoothing.
# - The weights $1/Z$ turn the observed marks into estimates of $\tau$ and $g$.
# - The sandwich variance gives intervals with about the right coverage in the mild case, the strong
#   case and the length model.
# - The estimates of $\tau$ and $g$ are poor if some marks have a very small $Z$. In very dense
#   patterns the interval for $\tau$ often misses (section 4.6), and the printed fit warns of this.
#
# ## Exercises

# %% [markdown]
# **Exercise 6.1 (pencil, then code).** Let $a = b = 0$, and let the segments be contained in the
# unit square. Find $Z(r, \varphi)$ with the help of Figure 6.6. Check that `sg.fit`, with
# `terms=()`, gives $\hat\tau = \sum_i 1/Z_i$.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
half = 0.25 * np.array([np.cos(0.6), np.sin(0.6)])
fig, ax = plt.subplots(figsize=(3, 2.4))
ax.add_patch(plt.Rectangle(half, *(1 - 2 * half), color="0.88"))
in_corners = sg.Segments.from_centres([half, 1 - half], 0.5, 0.6)
plots.pattern(in_corners, square, ax, linewidth=2).axis("off")
ax.plot(*in_corners.centres.T, "o", color=plots.OBSERVED)
ax.text(0.5, 0.5, "allowed\ncentres", ha="center", va="center")
plt.show()

# %% [markdown]
# **Figure 6.6.** The centres at which a segment is contained in the square form a smaller
# rectangle.

# %% [markdown]
# **Exercise 6.2 (pencil, then code).** Every coordinate of a pattern is multiplied by 1,000, and
# the pattern is rotated and shifted with its window. What happens to $\hat a$, $\hat b$ and
# $\hat\tau$? Check your answer on the pattern of section 6.7.

# %% [markdown]
# **Exercise 6.3 (pencil, then code).** Let the interaction be weak, so that $N$ is approximately
# Poisson with a mean $\bar N$. Use (6.10) to show that $V \approx 2\mathcal I$. What would the
# coverage be if we took $1/\mathcal I$ as the variance of $\hat a$? Then fit a pattern with
# $a = -0.05$, and compare the squared standard error with $1/\mathcal I$.

# %% [markdown]
# **Exercise 6.4 (experiment).** Given all the marks, the centres have a joint density proportional
# to $e^{aE}$.
#
# 1. Show that its log likelihood has the derivative $E(\mathbf x) - \mathbb E\,E(X)$ and the
#    information $\mathrm{Var}\,E(X)$, where $X$ is a random pattern with the parameter $a$.
# 2. Estimate both by simulation (Geyer and Thompson, 1992), and take one Newton step from $\hat a$.
# 3. By how much do the estimate and its standard error change?
#
# Hint: if you pass `within=1000` to `sg.fit`, the method `simulate` of the result keeps the marks
# and draws new centres. Section 7.3 explains this option.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 6.1</summary>
#
# The rectangle of allowed centres has the area
#
# $$
# Z = (1 - r\lvert\cos\varphi\rvert)(1 - r\sin\varphi).
# $$
#
# This is the probability that a segment with a uniform centre is contained.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 6.1
inside = mild.replace(a=0, lengths=0.5, contained=True).sample(rng=11)
widths = 1 - inside.lengths * np.abs(np.cos(inside.directions))
depths = 1 - inside.lengths * np.sin(inside.directions)
by_formula = np.sum(1 / (widths * depths))
by_segnb = sg.fit(inside, square, terms=(), contained=True, rng=0).tau
print(f"{len(inside)} segments; formula {by_formula:.1f}, segnb {by_segnb:.1f}")
sg.check_that(np.isclose(by_formula, by_segnb), "the two estimates of τ agree")

# %% [markdown]
# <details><summary>Solution to exercise 6.2</summary>
#
# The crossings do not change, and neither does $d$, which is a ratio of lengths. Each $Z$ is an
# area, so it is multiplied by $10^6$. This only adds a constant to $\ell$. So $\hat a$ and $\hat b$
# stay the same, and $\hat\tau$ is divided by $10^6$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 6.2
rotation = np.array([[np.cos(0.7), np.sin(0.7)], [-np.sin(0.7), np.cos(0.7)]])
endpoints = pattern.endpoints.reshape(-1, 2) @ rotation * 1000 + [300, 200]
transformed = sg.Segments(endpoints.reshape(-1, 4))
again = sg.fit(transformed, sg.Disc(500, (300, 200)), contained=True, rng=6)
before = [general_fit.a, general_fit.b, general_fit.tau]
after = [again.a, again.b, again.tau * 1e6]
print("before: a = {:.4f}, b = {:.4f}, τ = {:.2f}".format(*before))
print("after:  a = {:.4f}, b = {:.4f}, τ × 10⁶ = {:.2f}".format(*after))
sg.check_that(np.allclose(after, before, 1e-4), "the units do not matter")

# %% [markdown]
# <details><summary>Solution to exercise 6.3</summary>
#
# The variance of $N$ is $\bar N$, so both $\mathcal I$ and the first sum of (6.10) are about
# $n\bar N$. The second sum counts the ordered crossing pairs, and equals $2E \approx n\bar N$. The
# third sum vanishes as $a \to 0$. So $V \approx 2\mathcal I$, and $\mathcal I \approx 2E$.
#
# With the variance $1/\mathcal I$, the interval would be too short by the factor $\sqrt2$. Its
# coverage would be $P(\lvert z \rvert < 1.96/\sqrt2)$, for a standard normal $z$. For one pattern,
# the ratio $V/\mathcal I$ is itself an estimate, so it is only roughly 2.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 6.3
weak = mild.replace(a=-0.05, tau=400, lengths=0.08, directions=None).sample(rng=12)
sandwich = sg.fit(weak, square, "a", rng=0).standard_error("a") ** 2
naive = 1 / (2 * weak.crossings())
coverage = 2 * stats.norm.cdf(1.96 / np.sqrt(2)) - 1
print(f"ratio of the variances {sandwich / naive:.1f}; coverage {coverage:.2f}")
sg.check_that(1.5 < sandwich / naive < 3, "the ratio is near 2")

# %% [markdown]
# <details><summary>Solution to exercise 6.4</summary>
#
# Differentiate the logarithm of the normalising constant twice, as in section A.5. For the pattern
# of section 6.4, the estimate changes by a small fraction of its standard error. The standard error
# falls by less than 10%, at the cost of 600 simulations.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 6.4
start = sg.fit(x, square, "a", within=1000, rng=0)
E = np.array(sg.replicate(lambda rng: start.simulate(rng).crossings(), 600, rng=13))
full = start.a + (x.crossings() - E.mean()) / E.var()
full_error = 1 / E.std()
print(f"conditional estimator: {start.a:.3f} ± {start.standard_error('a'):.3f}")
print(f"full likelihood:       {full:.3f} ± {full_error:.3f}")
sg.check_that(
    0.8 < full_error / start.standard_error("a") < 1.1,
    "the two standard errors are similar",
)

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [5. The density of lengths](05_length_density.ipynb)
# - Next: [7. Imperfect maps](07_imperfect_maps.ipynb)
# - [Glossary and notation](B_reference.ipynb)
