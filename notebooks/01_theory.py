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
# Previous: [Start here](00_start_here.ipynb) · Next: [2. Simulation](02_simulation.ipynb) ·
# [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 1. Theory
#
# The figure below shows a map of faults, which are large cracks in the rock, and a histogram of
# their directions. Few of the faults run from the top of the map to the bottom. What does this tell
# us about the rock?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and the figure
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import special, stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()

file = Path("data/lineaments.csv")
if not file.exists():  # a downloaded map may lie beside this notebook
    file = Path("lineaments.csv")
faults = sg.read_segments(file)
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.6), width_ratios=[1, 2])
plots.pattern(faults, sg.Rectangle(-0.335, 0.19, 70.11, 158.233), left).axis("off")
right.hist(faults.directions, np.linspace(0, np.pi, 13), color=plots.OBSERVED)
plots.angle_axis(right).set(ylabel="number of faults")
plt.show()

# %% [markdown]
# **Figure 1.1.** The faults in Queensland from Figure 0.1, and their directions. A direction is
# measured from the horizontal axis, so a fault that runs from top to bottom has the direction
# $\pi/2$.
#
# There are two possible explanations. Perhaps the rock seldom breaks in that direction. Or perhaps
# faults avoid crossing each other, and a fault in that direction would have to cross many others.
#
# To separate the two, we imagine the same rock without any interaction between its faults. The
# distribution that the directions would then have is called the reference law. **How much does the
# interaction change the directions that we observe?**
#
# To answer this question, we need a model for a random pattern whose segments depend on each other.
# By the end of this chapter you will be able to read such a model, to derive the formula on which
# all our estimators rest, and to predict the observed law from the reference law.
#
# ## 1.1 Segments and patterns
#
# We describe a segment by a triple $u = (y, r, \varphi)$. The centre $y$ lies in a bounded region
# $B$ of the plane, called the **window**. The length is $r$, and the direction is $\varphi$. A
# segment has no head or tail, so the directions $\varphi$ and $\varphi + \pi$ are the same, and we
# take $\varphi \in [0, \pi)$. The length and the direction together, $\xi = (r, \varphi)$, are the
# **marks** of the segment.
#
# To integrate over all segments, we use Lebesgue measure on the centre and the marks:
#
# $$
# \mathrm du = \mathrm dy\, \mathrm d\xi = \mathrm dy\, \mathrm dr\, \mathrm d\varphi. \tag{1.1}
# $$
#
# When all segments have the same length, we leave out $\mathrm dr$. A **pattern** $\mathbf x$ is a
# finite set of segments, and $n(\mathbf x)$ is the number of segments in it.
#
# We will also need the distance from the centre of the window to the farther endpoint of a segment.
# Let $o$ be the centre of the window, and let $z_1$ and $z_2$ be the two endpoints of $u$. We
# define
#
# $$
# d(u) = \frac{\max\big(\lVert z_1 - o \rVert,\ \lVert z_2 - o \rVert\big)}{\text{diameter of } B}. \tag{1.2}
# $$
#
# Because we divide by the diameter of the window, $d(u)$ has no units.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
u = sg.Segments.from_centres([[0.18, -0.08]], 0.5, 0.9)
near, far = u.endpoints.reshape(2, 2)
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 3.2))
for ax in (left, right):
    plots.pattern(u, sg.Disc(0.5), ax, linewidth=2.5).axis("off")
    ax.text(-0.42, 0.4, "$B$", fontsize=12)

arc = 0.18 - 0.08j + 0.12 * np.exp(1j * np.linspace(0, 0.9))
beside = np.array([-0.08, 0.063])
arrow = {"arrowstyle": "<->", "color": plots.TRUTH}
left.plot([0.18, 0.43], [-0.08, -0.08], ":", color=plots.TRUTH)
left.plot(arc.real, arc.imag, color=plots.TRUTH)
left.plot(0.18, -0.08, "o", color=plots.TRUTH)
left.annotate("", far + beside, near + beside, arrowprops=arrow)
left.text(0.19, -0.17, "$y$", fontsize=12)
left.text(0.03, 0.01, "$r$", fontsize=12)
left.text(0.31, -0.03, r"$\varphi$", fontsize=12)

right.plot([0, far[0]], [0, far[1]], "o--", color=plots.ESTIMATE)
right.text(0.05, 0.1, "$d(u)$", color=plots.ESTIMATE, fontsize=12)
right.text(-0.07, -0.05, "$o$", fontsize=12)
right.text(*near + [-0.08, -0.05], "$z_1$", fontsize=12)
right.text(*far + [0.02, 0.03], "$z_2$", fontsize=12)
plt.show()
sg.check_that(
    np.isclose(sg.Disc(0.5).far_end(u), np.hypot(*far)),
    "far_end gives the length of the dashed line",
)

# %% [markdown]
# **Figure 1.2.** Left: the centre, length and direction of a segment. Right: in a disc of diameter
# 1, $d(u)$ is the length of the dashed line.
#
# ## 1.2 The Poisson process
#
# The simplest random pattern is the **Poisson process**, in which segments do not interact. It is
# specified by a function $\rho(u) \ge 0$, called its intensity, with a finite integral
# $\Lambda = \int \rho(u)\,\mathrm du$. We simulate it in two steps.
#
# 1. Draw the number of segments, $n$, from the Poisson distribution with mean $\Lambda$.
# 2. Draw $n$ independent segments, each with the probability density $\rho(u)/\Lambda$.
#
# We write $\eta$ for this random pattern. Let $\chi$ be any function that assigns a number to a
# pattern. To find the mean of $\chi(\eta)$, we condition on $n$. The probability of $n$ segments is
# $e^{-\Lambda} \Lambda^n/n!$, and the factor $\Lambda^n$ cancels against the $n$ densities. With
# $\mathbf x_n = \{u_1, \dots, u_n\}$, this gives
#
# $$
# \mathbb E\,\chi(\eta) = \sum_{n=0}^\infty \frac{e^{-\Lambda}}{n!} \int \chi(\mathbf x_n) \prod_{i=1}^n \rho(u_i)\, \mathrm du_i. \tag{1.3}
# $$
#
# The integral in the $n$-th term runs over all $n$ segments.
#
# Now take $\rho(u) = \tau g(\xi)$, where $\tau > 0$ and $g$ is a probability density. Then there
# are on average $\tau$ centres per unit area, and the marks are a sample from $g$. In our running
# example, all segments have the same length, and the directions have the **axial von Mises**
# density
#
# $$
# g(\varphi) = \frac{\exp\big(\kappa \cos 2(\varphi - \mu)\big)}{\pi I_0(\kappa)}. \tag{1.4}
# $$
#
# This density has its peak at $\mu$, which we call the **dominant direction**. A larger $\kappa$
# makes the peak sharper. The Bessel function $I_0$ makes the density integrate to 1. We take
# $\mu = 0$, so the dominant direction is horizontal.
#
# The next cell carries out the two steps in the unit square. In the code, `sg` is the package
# `segnb`, and `g.rvs` draws from $g$, as in SciPy.

# %%
square = sg.Rectangle(0, 0, 1, 1)
g = sg.AxialVonMises(mu=0, kappa=1)


def poisson(rng, tau, length):
    """Draw a Poisson pattern with intensity tau * g in the unit square."""
    n = rng.poisson(tau * square.area)
    centres = rng.random((n, 2))
    directions = g.rvs(n, rng)
    return sg.Segments.from_centres(centres, length, directions)


poisson(np.random.default_rng(0), tau=1000, length=0.12)

# %% [markdown]
# ## 1.3 The Gibbs model
#
# To make segments interact, we start from a Poisson process, and make some of its patterns more
# likely than others. Let $\eta_1$ be the Poisson process with intensity $\rho = 1$. (We assume that
# lengths are bounded, so that $\Lambda$ is finite.) A random pattern $X$ has the **density** $p$
# with respect to $\eta_1$ if, for every function $\chi$,
#
# $$
# \mathbb E\,\chi(X) = \mathbb E\big[\chi(\eta_1)\, p(\eta_1)\big]. \tag{1.5}
# $$
#
# Our density depends on two sums over the pattern. The first sum adds up $d(u)$. The second sum
# adds up a function $\Phi(u, v) \ge 0$, the **pair potential**, which says how strongly two
# segments interact:
#
# $$
# \begin{aligned}
# D(\mathbf x) &= \sum_{u \in \mathbf x} d(u), \\
# E(\mathbf x) &= \sum_{\{u, v\} \subset \mathbf x} \Phi(u, v).
# \end{aligned}
# $$
#
# Two segments **cross** if they share a point. Unless we say otherwise, $\Phi(u, v)$ is 1 if $u$
# and $v$ cross, and 0 if they do not. Then $E(\mathbf x)$ is the number of crossings. (The letter
# $E$ is the paper's. An expectation is always written $\mathbb E$.)
#
# The model of this book has the density
#
# $$
# p(\mathbf x) = c\, \tau^{n(\mathbf x)}\, e^{b D(\mathbf x) + a E(\mathbf x)} \prod_{u \in \mathbf x} g(\xi), \tag{1.6}
# $$
#
# where $\xi$ stands for the marks of $u$. Let us read this formula factor by factor.
#
# - The factors $\tau^n$ and $\prod g$ describe segments without interaction. We call $g$ the
#   **reference law**. We show below that for $a = b = 0$ the model is the Poisson process with
#   intensity $\tau g$.
# - The factor $e^{bD}$ gives a spatial **trend**. If $b > 0$, segments near the boundary of the
#   window are favoured. We take $b = 0$ in the examples of this chapter, and use the trend in
#   chapters 2 and 5.
# - The factor $e^{aE}$ gives the interaction. Each crossing multiplies the density by $e^a$. If
#   $a < 0$, crossings are penalised, and we speak of **repulsion**.
# - The constant $c$ makes the total probability 1. For $a < 0$, it has no closed form.
#
# To see what the first factors do, let $a = b = 0$. We expand the right side of (1.5) by (1.3),
# with $\rho = 1$, and write $\Lambda_1$ for the mean number of segments of $\eta_1$:
#
# $$
# \mathbb E\,\chi(X) = \sum_{n=0}^\infty \frac{c\, e^{-\Lambda_1}}{n!} \int \chi(\mathbf x_n) \prod_{i=1}^n \tau g(\xi_i)\, \mathrm du_i.
# $$
#
# This is again the series (1.3), now with $\rho = \tau g$, and with $c\, e^{-\Lambda_1}$ in the
# place of $e^{-\Lambda}$. These two constants are equal, because both series must give 1 for
# $\chi = 1$. So $X$ is the Poisson process with intensity $\tau g$. Its mean number of segments is
# $\tau \lvert B \rvert$, where $\lvert B \rvert$ is the area of the window.
#
# Does a suitable constant $c$ always exist? Let $\tilde p$ be the right side of (1.6) without $c$.
# We need the mean of $\tilde p(\eta_1)$ to be finite, because $c$ is its reciprocal. Let $a \le 0$,
# so that $e^{aE} \le 1$. Since $d$ is bounded, there is a number $M$ with $e^{b\,d(u)} \le M$ for
# all $u$. Then $\tilde p \le (\tau M)^n \prod g$, and by (1.3),
#
# $$
# \mathbb E\, \tilde p(\eta_1) \le e^{-\Lambda_1} \sum_{n=0}^\infty \frac{(\tau M \lvert B \rvert)^n}{n!} < \infty.
# $$
#
# So $c$ exists for $a \le 0$. Exercise 1.1 shows that it does not exist for $a > 0$.
#
# A process with a density such as (1.6) is a **Gibbs process**. Møller and Waagepetersen (2004) is
# the standard text, and Stoica et al. (2004) use such a process to find roads in images.
#
# For small patterns, we can compute means directly from this definition. Let $b = 0$, and let
# $\eta$ be the Poisson process with intensity $\tau g$. Its density $p_\eta$ is (1.6) with $a = 0$,
# and so
#
# $$
# p(\mathbf x) \propto e^{aE(\mathbf x)}\, p_\eta(\mathbf x).
# $$
#
# So a mean for $X$ is a weighted mean for $\eta$, with the weight $e^{aE}$:
#
# $$
# \mathbb E\, \chi(X) = \frac{\mathbb E\big[\chi(\eta)\, e^{aE(\eta)}\big]}{\mathbb E\, e^{aE(\eta)}}.
# $$
#
# We take for $\chi$ the number of segments, and estimate both means on the right from 20,000
# Poisson patterns. This method is called importance sampling.

# %%
small = sg.SegmentProcess(square, tau=10, a=-0.7, lengths=0.5, directions=g)
rng = np.random.default_rng(1)
samples = [poisson(rng, small.tau, small.lengths) for _ in range(20_000)]
n = np.array([len(x) for x in samples])
weight = np.exp([small.a * x.crossings() for x in samples])
weighted_mean = np.average(n, weights=weight)
error = np.std(weight * (n - weighted_mean)) / weight.mean() / np.sqrt(len(n))

# %% [markdown]
# The last line computes the standard error of the weighted mean $m$. For $K$ patterns with the
# counts $n$ and the weights $w$, it is
#
# $$
# \frac{\mathrm{sd}\big(w\,(n - m)\big)}{\mathrm{mean}(w)\, \sqrt K}.
# $$
#
# We compare this mean with 4,000 patterns from `small.sample`, which simulates the model by a
# different method (chapter 2).

# %%
counts = sg.replicate(lambda rng: len(small.sample(rng, steps=2000)), 4000, rng=1)
sg.check_mean("mean count", counts, weighted_mean, error)

# %% [markdown]
# The two methods agree, and both give about 7 segments although $\tau = 10$. With repulsion, the
# mean number of segments is smaller than $\tau$ times the area of the window.
#
# ## 1.4 The conditional intensity
#
# The unknown constant $c$ cancels from a ratio of two densities. The **conditional intensity** of a
# segment $u$, given a pattern $\mathbf x$, is such a ratio. It is due to Papangelou, and is defined
# by
#
# $$
# \lambda^*(\mathbf x, u) = \frac{p(\mathbf x \cup u)}{p(\mathbf x)}.
# $$
#
# You can think of $\lambda^*(\mathbf x, u)\,\mathrm du$ as the probability of finding a segment
# near $u$, given that the rest of the pattern is $\mathbf x$. We never divide a positive number by
# zero here, because $p$ is **hereditary**: if a pattern has a positive density, then so does every
# subset of it.
#
# Adding $u$ to the pattern raises $n$ by 1, and raises $D$ by $d(u)$. It raises $E$ by the number
# of segments that $u$ crosses,
#
# $$
# N_{\mathbf x}(u) = \sum_{v \in \mathbf x,\ v \ne u} \Phi(u, v).
# $$
#
# So the conditional intensity of the model (1.6) is
#
# $$
# \lambda^*(\mathbf x, u) = \tau g(\xi)\, e^{b\,d(u) + a N_{\mathbf x}(u)}. \tag{1.7}
# $$
#
# We check (1.7) against the ratio of densities. In the code, `x + u` is the pattern
# $\mathbf x \cup u$.

# %%
r = 0.12
model = sg.SegmentProcess(square, tau=1000, a=-0.5, lengths=r, directions=g)


def log_density(x):
    """The logarithm of (1.6) with b = 0, without the constant c."""
    poisson_part = np.log(model.tau * g.pdf(x.directions)).sum()
    return poisson_part + model.a * x.crossings()


# %%
x = model.sample(rng=2)
u = sg.Segments.from_centres([[0.5, 0.5]], r, 1.0)
ratio = np.exp(log_density(x + u) - log_density(x))
formula = model.conditional_intensity(x, u)[0]
print(f"ratio of densities {ratio:.3f}, formula {formula:.3f}")
sg.check_that(np.isclose(ratio, formula), "(1.7) equals the ratio of densities")

# %% [markdown]
# The two numbers are equal. Next we plot the factor $e^{aN}$ in (1.7) as a function of the centre
# of $u$, once for a horizontal segment and once for a vertical segment.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
side = np.linspace(0.25, 0.75, 150)
positions = np.array(np.meshgrid(side, side)).reshape(2, -1).T
two_directions = {"horizontal": 0, "vertical": np.pi / 2}
fig, axes = plt.subplots(1, 2, figsize=(8, 3.5))
for ax, (name, direction) in zip(axes, two_directions.items(), strict=True):
    probes = sg.Segments.from_centres(positions, r, direction)
    factor = np.exp(model.a * x.hits(probes)).reshape(150, 150)
    image = ax.pcolormesh(side, side, factor, vmin=0, vmax=1, cmap="gray")
    plots.pattern(x, ax=ax, color="#56b4e9", linewidth=1.3)
    ax.set(xlim=(0.25, 0.75), ylim=(0.25, 0.75), title=f"u is {name}")
    print(f"mean of exp(aN), {name}: {factor.mean():.2f}")
fig.colorbar(image, label="exp(aN) with u centred here")
plt.show()

# %% [markdown]
# **Figure 1.3.** The factor $e^{aN}$ for each position of the centre of $u$, in the middle of the
# window. The blue lines are the pattern $\mathbf x$.
#
# White marks the centres at which $u$ would cross nothing, and each darker shade means one more
# crossing. The right panel is darker, because a vertical segment crosses more of the mostly
# horizontal pattern. So vertical segments are rarer in the pattern than they are under $g$. This is
# the distortion that we want to measure.
#
# ## 1.5 The GNZ formula
#
# The **GNZ formula**, named after Georgii, Nguyen and Zessin, turns the mean of a sum over the
# pattern into the mean of an integral (see Dereudre, 2017). Let $q(u, \mathbf x) \ge 0$ be any
# function of a segment and a pattern. We call $q$ a **test function**. The formula is
#
# $$
# \begin{aligned}
# &\mathbb E \sum_{u \in X} q(u, X \setminus u) \\
# &\quad = \mathbb E \int q(u, X)\, \lambda^*(X, u)\, \mathrm du.
# \end{aligned} \tag{1.8}
# $$
#
# **Proof.** By (1.5), the left side is the mean of $\chi(\eta_1)$, where
#
# $$
# \chi(\mathbf x) = p(\mathbf x) \sum_{u \in \mathbf x} q(u, \mathbf x \setminus u).
# $$
#
# We expand this mean by (1.3), with $\rho = 1$. The $n$-th term of the series is
#
# $$
# \frac{e^{-\Lambda_1}}{n!} \sum_{i=1}^n \int p(\mathbf x_n)\, q(u_i, \mathbf x_n \setminus u_i)\, \mathrm du_1 \cdots \mathrm du_n.
# $$
#
# The $n$ integrals are equal, because $p$ does not depend on the order of the segments. So we keep
# only the integral with $i = n$, and multiply it by $n$. In that integral we rename $u_n$ as $u$,
# and use $p(\mathbf x_n) = \lambda^*(\mathbf x_{n-1}, u)\, p(\mathbf x_{n-1})$. The $n$-th term
# becomes
#
# $$
# \frac{e^{-\Lambda_1}}{(n-1)!} \int p(\mathbf x_{n-1})\, Q(\mathbf x_{n-1})\, \mathrm du_1 \cdots \mathrm du_{n-1},
# $$
#
# where $Q(\mathbf x) = \int q(u, \mathbf x)\, \lambda^*(\mathbf x, u)\, \mathrm du$. We sum these
# terms over $n \ge 1$. By (1.3) and (1.5), the sum is $\mathbb E\,Q(X)$, which is the right side of
# (1.8). ∎
#
# The formula also holds when $q$ takes both signs, provided that the means are finite. For a single
# pattern $\mathbf x$, the **GNZ residual** is
#
# $$
# \sum_{u \in \mathbf x} q(u, \mathbf x \setminus u) - \int q(u, \mathbf x)\, \lambda^*(\mathbf x, u)\, \mathrm du.
# $$
#
# By (1.8), a GNZ residual has mean zero.
#
# We will need two consequences of the GNZ formula. The first concerns sums over ordered pairs of
# different segments. Let $q(u, v, \mathbf x)$ be a function of two segments and a pattern. We first
# apply (1.8) to the sum over $v$, with the test function
#
# $$
# q_1(v, \mathbf x) = \sum_{u \in \mathbf x} q(u, v, \mathbf x \setminus u).
# $$
#
# This gives
#
# $$
# \begin{aligned}
# &\mathbb E \sum_{u \ne v} q\big(u, v, X \setminus \{u, v\}\big) \\
# &\quad = \mathbb E \sum_{u \in X} \int q(u, v, X \setminus u)\, \lambda^*(X, v)\, \mathrm dv.
# \end{aligned}
# $$
#
# Then we apply (1.8) to the sum over $u$. Since $X = (X \setminus u) \cup u$, we need the test function
#
# $$
# q_2(u, \mathbf x) = \int q(u, v, \mathbf x)\, \lambda^*(\mathbf x \cup u, v)\, \mathrm dv.
# $$
#
# The result is the **second-order GNZ formula**:
#
# $$
# \begin{aligned}
# &\mathbb E \sum_{u \ne v} q\big(u, v, X \setminus \{u, v\}\big) \\
# &\quad = \mathbb E \iint q(u, v, X)\, \lambda^*(X, u) \\
# &\qquad\qquad \times \lambda^*(X \cup u, v)\, \mathrm du\, \mathrm dv.
# \end{aligned} \tag{1.9}
# $$
#
# The second consequence concerns the Poisson process, whose conditional intensity is simply
# $\rho(u)$. For this process, (1.8) is called the Mecke formula. If $q$ depends on $u$ alone, it
# becomes **Campbell's formula** (Last and Penrose, 2017):
#
# $$
# \mathbb E \sum_{u \in \eta} q(u) = \int q(u)\, \rho(u)\, \mathrm du. \tag{1.10}
# $$
#
# Campbell's formula lets us compute the integral in (1.8) by Monte Carlo. We draw an independent
# Poisson pattern with intensity $\tau' g$. Its segments are called **dummy segments**, because they
# serve only for integration. We apply (1.10) to this pattern, with the function
# $q \lambda^* / (\tau' g)$. So the integral is the mean of a sum over the dummy segments $v$, whose
# marks are $\xi$:
#
# $$
# \int q(u, \mathbf x)\, \lambda^*(\mathbf x, u)\, \mathrm du \approx \sum_v \frac{q(v, \mathbf x)\, \lambda^*(\mathbf x, v)}{\tau' g(\xi)}.
# $$
#
# We put in (1.7) with $b = 0$. The density $g$ cancels, and the sum becomes
#
# $$
# \frac{\tau}{\tau'} \sum_{v} q(v, \mathbf x)\, e^{a N_{\mathbf x}(v)}.
# $$
#
# Any $\tau'$ gives the right mean, and a larger $\tau'$ gives less noise. We take $\tau' = 4000$,
# and compute the GNZ residuals for five test functions. In the code, `x.hits(v)` gives
# $N_{\mathbf x}$ for each segment of `v`. A segment does not count as crossing itself, so
# `x.hits(x)` gives the value for $\mathbf x \setminus u$, which the sum needs.


# %%
def test_functions(v, x):
    """The values of five test functions at the segments v, one row for each."""
    N = x.hits(v)
    alignment = np.cos(2 * v.directions)
    return np.array([np.ones(len(v)), N, N == 0, alignment, v.centres[:, 0]])


def residuals(rng):
    """Draw a pattern, and return its five GNZ residuals."""
    x = model.sample(rng)
    dummy = poisson(rng, 4000, r)
    weights = model.tau / 4000 * np.exp(model.a * x.hits(dummy))
    sums = test_functions(x, x).sum(axis=1)
    integrals = test_functions(dummy, x) @ weights
    return sums - integrals


# %%
found = np.transpose(sg.replicate(residuals, 400, rng=3))
for k, name in enumerate(["1", "N", "1[N = 0]", "cos 2φ", "first coordinate"]):
    sg.check_mean(f"q = {name}", found[k], 0)

# %% [markdown]
# In 400 patterns, all five residuals have a mean close to zero, as the GNZ formula predicts.
#
# ## 1.6 The observed law
#
# The **intensity** of the process $X$ is the function $\rho$ whose integral over any set of
# segments gives the mean number of segments of $X$ in that set. Let $q$ be the indicator function
# of such a set. Then the left side of (1.8) is the mean number of segments in the set, and the
# right side is the integral of $\mathbb E\,\lambda^*(X, u)$ over the set. Therefore
# $\rho(u) = \mathbb E\,\lambda^*(X, u)$, and by (1.7),
#
# $$
# \rho(u) = \tau g(\xi)\, e^{b\,d(u)}\; \mathbb E\, e^{a N_X(u)}. \tag{1.11}
# $$
#
# The **observed law** at a position $y$ is the conditional distribution of the marks of a segment,
# given that its centre is at $y$. In the literature it is called the **Palm mark distribution**.
# We claim that its density is the intensity, divided by its integral over the marks:
#
# $$
# f^{(y)}(\xi) = \frac{\rho(y, \xi)}{C_y}, \quad C_y = \int \rho(y, \xi)\, \mathrm d\xi. \tag{1.12}
# $$
#
# **Proof.** (This result is Proposition 1 of the paper.) Take a region $A \subset B$ and a set of
# marks $S$. The mean number of segments with their centre in $A$ and their marks in $S$ is
#
# $$
# M(A, S) = \int_A \int_S \rho(y, \xi)\, \mathrm d\xi\, \mathrm dy.
# $$
#
# If $S$ contains all marks, then $M(A, S) = \int_A C_y\, \mathrm dy$. So $C_y$ is the mean number
# of centres per unit area near $y$, which we call the **intensity of centres**. The conditional
# probability $P^y(S)$ that a segment centred at $y$ has its marks in $S$ is defined by the
# requirement that
#
# $$
# M(A, S) = \int_A P^y(S)\, C_y\, \mathrm dy.
# $$
#
# The two expressions for $M(A, S)$ agree for every region $A$, so their integrands agree for almost
# every $y$. Hence $P^y(S)$ is the integral of $\rho(y, \xi)/C_y$ over $S$. ∎
#
# Together, (1.11) and (1.12) explain the distortion. When $b = 0$, the observed law is proportional
# to $g(\xi)\, \mathbb E\,e^{aN_X(u)}$, and not to $g(\xi)$ alone.
#
# To test this, we count the segments in 12 bins of direction. We also predict these counts, by
# integrating (1.11) over each bin with dummy segments. We use only the centres in the middle of the
# window: `square.eroded(0.2)` removes a strip of width 0.2 along the boundary.

# %%
middle = square.eroded(0.2)
edges = np.linspace(0, np.pi, 13)


def seen_and_predicted(rng):
    """Draw a pattern, and return its count and the predicted count in each bin."""
    x = model.sample(rng)
    dummy = poisson(rng, 4000, r).centred_in(middle)
    weights = model.tau / 4000 * np.exp(model.a * x.hits(dummy))
    seen, _ = np.histogram(x.centred_in(middle).directions, edges)
    predicted, _ = np.histogram(dummy.directions, edges, weights=weights)
    return seen, predicted


# %%
seen, predicted = np.stack(sg.replicate(seen_and_predicted, 400, rng=4), axis=1)
gap = seen - predicted
sg.check_mean("seen − predicted, nearly horizontal", gap[:, 0] + gap[:, -1], 0)
sg.check_mean("seen − predicted, nearly vertical", gap[:, 5] + gap[:, 6], 0)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
phi = np.linspace(0, np.pi, 180, endpoint=False)
width = np.pi / 12
histogram = seen.sum(axis=0) / seen.sum() / width
prediction = predicted.sum(axis=0) / predicted.sum() / width
plt.stairs(
    histogram, edges, fill=True, color=plots.OBSERVED, alpha=0.4, label="observed"
)
plt.plot(
    edges[1:] - width / 2, prediction, "o", color=plots.ESTIMATE, label="predicted"
)
plt.plot(phi, g.pdf(phi), "--", color=plots.TRUTH, label="reference law")
plots.angle_axis().set(ylabel="density")
plt.legend()
plt.show()

# %% [markdown]
# **Figure 1.4.** The observed directions in 400 patterns, and the prediction from (1.11) and
# (1.12).
#
# The prediction matches the histogram. Both lie above $g$ near the horizontal directions $0$ and
# $\pi$, and below $g$ near the vertical direction $\pi/2$.
#
# ## 1.7 Crossings in a Poisson process
#
# Formula (1.11) is exact, but the mean of $e^{aN_X(u)}$ has no closed form. For a Poisson process
# $\eta$ with intensity $\rho$, this mean does have a closed form:
#
# $$
# \mathbb E\, e^{a N_\eta(u)} = \exp\big((e^a - 1)\, m(u)\big), \tag{1.13}
# $$
#
# where $m(u) = \int \Phi(u, v)\, \rho(v)\, \mathrm dv$ is the mean number of segments that cross
# $u$. In the literature, means of this kind are called the Laplace functional.
#
# **Proof.** (This result is Proposition 2 of the paper.) We apply (1.3) to the product
#
# $$
# \chi(\mathbf x) = e^{aN_{\mathbf x}(u)} = \prod_{v \in \mathbf x} e^{a\Phi(u, v)}.
# $$
#
# The integral in the $n$-th term splits into $n$ equal factors. Each factor is
# $\tilde\Lambda = \int e^{a\Phi(u, v)} \rho(v)\,\mathrm dv$, so the series is
#
# $$
# \sum_{n=0}^\infty \frac{e^{-\Lambda}}{n!}\, \tilde\Lambda^n = e^{\tilde\Lambda - \Lambda}.
# $$
#
# Since $\Phi$ is 0 or 1, we have $e^{a\Phi} - 1 = (e^a - 1)\,\Phi$. We multiply this identity by
# $\rho$ and integrate, which gives $\tilde\Lambda - \Lambda = (e^a - 1)\, m(u)$. ∎
#
# To compute $m(u)$, we ask where the centre of a second segment $v$ must lie for $v$ to cross $u$.
# Figure 1.5 shows the answer, for three angles between the segments.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
u = sg.Segments.from_centres([[0, 0]], 1, 0)
centres = np.random.default_rng(7).uniform(-1, 1, (6000, 2))
crosses = {}
fig, axes = plt.subplots(1, 3, figsize=(8, 2.9), sharey=True)
for ax, degrees in zip(axes, (15, 45, 90), strict=True):
    psi = np.radians(degrees)
    crosses[degrees] = u.hits(sg.Segments.from_centres(centres, 1, psi)) > 0
    half = np.array([np.cos(psi), np.sin(psi)]) / 2
    corners = np.array([[0.5, 0] + half, [0.5, 0] - half])
    ax.fill(*np.vstack([corners, -corners]).T, color=plots.OBSERVED, alpha=0.15)
    ax.plot(*centres[crosses[degrees]].T, ".", markersize=1.5, color=plots.OBSERVED)
    plots.pattern(u, ax=ax, color=plots.TRUTH, linewidth=2)
    v = sg.Segments.from_centres([[0.25, 0] + 0.6 * half], 1, psi)
    plots.pattern(v, ax=ax, color=plots.ESTIMATE, linewidth=2)
    ax.plot(*v.centres.T, "o", color=plots.ESTIMATE)
    ax.text(*v.endpoints[0, 2:] + [-0.05, 0.07], "$v$", color=plots.ESTIMATE)
    ax.text(-0.63, 0.03, "$u$")
    ax.set(xlim=(-1.1, 1.1), ylim=(-1, 1), title=f"ψ − φ = {degrees}°")
plt.show()

# %% [markdown]
# **Figure 1.5.** The segment $v$ crosses $u$ exactly when the centre of $v$ lies in the
# parallelogram. The small dots are random centres at which $v$ crosses $u$. Both segments have
# length 1.
#
# Let both segments have length $r$. Let $u$ have its centre at the origin and the direction
# $\varphi$, and let $v$ have its centre at $y$ and the direction $\psi$. Write $e_\varphi$ and
# $e_\psi$ for unit vectors in these directions. The segments share a point if
#
# $$
# s\,e_\varphi = y + t\,e_\psi
# $$
#
# for some $s$ and $t$ in $[-r/2, r/2]$. The centres $y = s\,e_\varphi - t\,e_\psi$ that satisfy
# this condition fill a parallelogram with sides of length $r$. Its area, called the **excluded
# area**, is
#
# $$
# r^2\, \lvert \sin(\psi - \varphi) \rvert. \tag{1.14}
# $$
#
# Nearly parallel segments have a small excluded area, so they seldom cross. To check (1.14), we
# estimate the three areas in Figure 1.5. Its random centres were drawn uniformly in a square around
# $u$. The share of them that give a crossing, times the area of this square, estimates the excluded
# area.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The check
for degrees, crossed in crosses.items():
    sg.check_mean(f"area at {degrees}°", 4 * crossed, np.sin(np.radians(degrees)))

# %% [markdown]
# The three estimates agree with the formula.
#
# Now suppose that the process fills the whole plane and is **stationary**, which means that
# shifting it does not change its distribution. (Chapter 4 shows that such a process exists.) Then
# the intensity of centres $C$ and the observed law $f$ do not depend on the position, so
# $\rho(y, \psi) = C f(\psi)$. The mean number of crossing segments with the direction $\psi$ is
# $C f(\psi)$ times the excluded area. Integrating over $\psi$ gives $m(u) = C r^2 J(\varphi)$,
# where
#
# $$
# J(\varphi) = \int_0^\pi \lvert \sin(\psi - \varphi) \rvert\, f(\psi)\, \mathrm d\psi. \tag{1.15}
# $$
#
# We check (1.13) and (1.15) together on Poisson patterns, for which $C = \tau$ and $f = g$. The
# code computes an integral over $[0, \pi)$ as $\pi$ times a mean over `phi`, a grid of 180
# directions.


# %%
def J(density, directions):
    """The integral (1.15) at the given directions, for a density on the grid phi."""
    sines = np.abs(np.sin(phi - directions[:, None]))
    return np.pi * (sines * density).mean(axis=1)


# %%
C = 300
probes = sg.Segments.from_centres([[0.5, 0.5], [0.5, 0.5]], r, [0, np.pi / 2])
N = np.array([poisson(rng, C, r).hits(probes) for _ in range(4000)])
m = C * r**2 * J(g.pdf(phi), probes.directions)
for k, name in enumerate(["horizontal", "vertical"]):
    formula = np.exp((np.exp(model.a) - 1) * m[k])
    sg.check_mean(f"mean of exp(aN), {name}", np.exp(model.a * N[:, k]), formula)

# %% [markdown]
# The simulated means match the formula in both directions.
#
# ## 1.8 The saddlepoint approximation
#
# The process $X$ is not a Poisson process, so (1.13) does not apply to it exactly. The
# **saddlepoint approximation** replaces $X$, on the right side of (1.11), by a Poisson process with
# the same intensity. The paper takes this idea from Baddeley and Nair (2012). With $b = 0$,
# substituting (1.13) and (1.15) into (1.11) gives
#
# $$
# C f(\varphi) \approx \tau g(\varphi)\, e^{(e^a - 1)\, C r^2 J(\varphi)}. \tag{1.16}
# $$
#
# This equation links the observed law $f$ to the reference law $g$. We can use it in two ways.
#
# **From the reference law to the observed law.** If $\tau$ and $g$ are known, (1.16) is an equation
# for the function $\rho = Cf$. This function appears on both sides, because
# $C J(\varphi) = \int \lvert \sin(\psi - \varphi) \rvert\, \rho(\psi)\, \mathrm d\psi$. Write
# $R(\rho)$ for the right side of (1.16). The plain iteration $\rho \leftarrow R(\rho)$ can
# oscillate, so we use a damped fixed-point iteration:
#
# $$
# \rho \leftarrow \rho^{0.8}\, R(\rho)^{0.2}.
# $$

# %%
without_repulsion = model.tau * g.pdf(phi)
rho = without_repulsion
for _ in range(200):
    exponent = (np.exp(model.a) - 1) * r**2 * J(rho, phi)
    right_side = without_repulsion * np.exp(exponent)
    rho = rho**0.8 * right_side**0.2

# %% [markdown]
# The function `sg.saddlepoint_forward` solves the same equation. We compare its intensity of
# centres with that of the patterns simulated in section 1.6.

# %%
C, f = sg.saddlepoint_forward(g, model.tau, model.a, r)
simulated = seen.sum(axis=1) / middle.area
print(f"predicted C: {C:.1f}")
print(f"simulated C: {simulated.mean():.1f} ± {stats.sem(simulated):.1f}")
sg.check_that(np.allclose(rho, C * f.pdf(phi), rtol=1e-3), "the two solutions agree")
sg.check_that(abs(C / simulated.mean() - 1) < 0.05, "(1.16) predicts C to within 5%")

# %% [markdown]
# The prediction is about 2% too high. Section 2.7 measures this error more carefully.
#
# **From the observed law to the reference law.** If $C$ and $f$ are known, no iteration is needed.
# We solve (1.16) for $g$:
#
# $$
# g(\varphi) \approx \frac{C f(\varphi)}{\tau\, e^{(e^a - 1)\, C r^2 J(\varphi)}}. \tag{1.17}
# $$
#
# Here $\tau$ is the number that makes $g$ integrate to 1. We try (1.17) on the directions of 100
# patterns, with the true value of $a$. To estimate $f$ we use `sg.AxialKernel`, a smoothed
# histogram that section 3.2 explains.

# %%
patterns = sg.replicate(model.sample, 100, rng=8)
directions = np.concatenate([x.centred_in(middle).directions for x in patterns])
observed = sg.AxialKernel(directions)
C = len(directions) / len(patterns) / middle.area
tau, recovered = sg.saddlepoint_inverse(observed, C, model.a, r)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
plt.plot(phi, observed.pdf(phi), color=plots.OBSERVED, label="observed")
plt.plot(phi, recovered.pdf(phi), color=plots.ESTIMATE, label="from (1.17)")
plt.plot(phi, g.pdf(phi), "--", color=plots.TRUTH, label="reference law")
plots.angle_axis().set(ylabel="density")
plt.legend()
plt.show()
before = np.abs(observed.pdf(phi) - g.pdf(phi)).max()
after = np.abs(recovered.pdf(phi) - g.pdf(phi)).max()
print(
    f"τ = {tau:.0f}; largest gap to g: observed {before:.3f}, from (1.17) {after:.3f}"
)
sg.check_that(after < before / 3, "(1.17) closes two thirds of the gap to g")

# %% [markdown]
# **Figure 1.6.** The observed law of 100 patterns, and the reference law that (1.17) recovers from
# it.
#
# The recovered law is close to $g$. With real data we do not know $a$, and chapter 3 shows how to
# estimate it.
#
# ## Summary
#
# - A Gibbs model is given by a density with respect to a Poisson process. The constant of the
#   density is unknown, but the conditional intensity (1.7) does not involve it.
# - The GNZ formula (1.8) gives one equation for every test function.
# - The observed law is proportional to $g\, \mathbb E\,e^{aN}$. The saddlepoint approximation
#   (1.16) makes the second factor computable.
#
# ## Exercises

# %% [markdown]
# **Exercise 1.1 (pencil).** Let all lengths be equal, and let $g > 0$. Show that for $a > 0$, the
# weight $e^{aE}$ has an infinite mean under the Poisson process with intensity $\tau g$. Hint:
# consider only patterns that consist of two groups of nearly parallel segments, as in Figure 1.7.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, ax = plt.subplots(figsize=(3.4, 2.2))
offsets = np.linspace(-0.15, 0.15, 4)
tilts = np.array([0.04, -0.03, 0.05, -0.02])
flat = sg.Segments.from_centres(np.outer(offsets, [0, 1]), 1, tilts)
upright = sg.Segments.from_centres(np.outer(offsets, [1, 0]), 1, np.pi / 2 + tilts)
plots.pattern(flat, ax=ax, linewidth=1.5)
plots.pattern(upright, ax=ax, color=plots.OTHER, linewidth=1.5).axis("off")
ax.text(0.55, 0, "group 1", color=plots.OBSERVED, va="center")
ax.text(0.2, 0.42, "group 2", color=plots.OTHER)
plt.show()

# %% [markdown]
# **Figure 1.7.** Every segment of group 1 crosses every segment of group 2.

# %% [markdown]
# **Exercise 1.2 (pencil, then code).** Solve (1.16) for $C$ when both $g$ and $f$ are uniform. Use
# Lambert's function $W$, the inverse of $w \mapsto we^w$. Then evaluate your formula with
# `scipy.special.lambertw`, and compare it with `sg.saddlepoint_forward`, in which `None` stands for
# a uniform $g$.

# %% [markdown]
# **Exercise 1.3 (pencil, then code).** Use the GNZ formula to show that
# $\sum_{u \in X} e^{-aN_X(u)}$ is an unbiased estimator of $\tau \lvert B \rvert$, where
# $\lvert B \rvert$ is the area of the window. Check the result on the list `patterns`.

# %% [markdown]
# **Exercise 1.4 (experiment).** Draw patterns with $a = -0.5$, but compute the GNZ residual for
# $q = 1$ as if $a$ were $-0.6$. Predict the sign of its mean before you run the code.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 1.1</summary>
#
# Let group 1 consist of all possible segments that are nearly horizontal, and centred near one
# point. Define group 2 in the same way, with nearly vertical segments. Let $m_1 > 0$ and $m_2 > 0$
# be the mean numbers of Poisson segments in the two groups. Consider the event that there are
# exactly $j$ segments in each group, and no others. On this event $E \ge j^2$, so
#
# $$
# \mathbb E\, e^{aE} \ge e^{aj^2}\, e^{-\Lambda}\, \frac{(m_1 m_2)^j}{(j!)^2}.
# $$
#
# The logarithm of the right side is $aj^2 - O(j \log j)$, which tends to infinity with $j$.
#
# </details>

# %% [markdown]
# <details><summary>Solution to exercise 1.2</summary>
#
# For a uniform $f$, formula (1.15) gives $J = 2/\pi$. With $s = 2 r^2 (1 - e^a)/\pi$, equation
# (1.16) becomes $C = \tau e^{-sC}$, or $sC\,e^{sC} = s\tau$. Hence
#
# $$
# C = W(s\tau)/s.
# $$
#
# So $C$ grows only like $\log \tau$. For a large $\tau$, equation (1.16) also has solutions in
# which $f$ is not uniform, as section 4.6 explains.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 1.2
s = 2 * r**2 * (1 - np.exp(model.a)) / np.pi
closed_form = special.lambertw(s * model.tau).real / s
numerical = sg.saddlepoint_forward(None, model.tau, model.a, r)[0]
print(f"closed form {closed_form:.2f}, iteration {numerical:.2f}")
sg.check_that(np.isclose(closed_form, numerical), "the two values of C agree")

# %% [markdown]
# <details><summary>Solution to exercise 1.3</summary>
#
# Take $q = e^{-aN}$. Then $q\lambda^* = \tau g$, so the right side of (1.8) is
# $\tau \lvert B \rvert$. So we can undo the repulsion by giving each segment the weight $e^{-aN}$,
# as Stoyan and Grabarnik (1991) proposed. These weights have a large variance when $a$ is far below
# zero. Chapter 6 finds weights with a smaller variance.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 1.3
sums = [np.exp(-model.a * one.hits()).sum() for one in patterns]
sg.check_mean("Σ exp(−aN)", sums, model.tau * square.area)

# %% [markdown]
# <details><summary>Solution to exercise 1.4</summary>
#
# The wrong model penalises crossings too much. Its integral of $\lambda^*$ is therefore too small,
# and the residual is positive on average. One pattern would not show this clearly, but the mean
# over 100 patterns is many standard errors above zero.
#
# </details>


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 1.4
def wrong_residual(rng):
    """The GNZ residual for q = 1, computed with a value of a that is 0.1 too low."""
    x = model.sample(rng)
    dummy = poisson(rng, 4000, r)
    weights = model.tau / 4000 * np.exp((model.a - 0.1) * x.hits(dummy))
    return len(x) - weights.sum()


wrong = np.array(sg.replicate(wrong_residual, 100, rng=10))
print(f"mean {wrong.mean():.1f} ± {stats.sem(wrong):.1f}, sd {wrong.std():.1f}")
sg.check_that(
    wrong.mean() > 4 * stats.sem(wrong),
    "the mean residual is more than four standard errors above zero",
)

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [Start here](00_start_here.ipynb)
# - Next: [2. Simulation](02_simulation.ipynb)
# - [Glossary and notation](B_reference.ipynb)
