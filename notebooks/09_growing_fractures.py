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
# Previous: [8. Your own data](08_your_own_data.ipynb) · Next:
# [10. The lengths of fractures](10_lengths_of_fractures.ipynb) ·
# [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 9. Growing fractures
#
# A fracture in rock grows until it meets an older fracture, and there it may stop. So the line that
# shows it on a map, called its trace, is often shorter than it would otherwise be. **What would the
# law of the lengths be if nothing stopped the fractures?** We call this the reference law, as we
# did for the law without repulsion.
#
# By the end of this chapter you will be able to count the nodes of a map, and to fit a model of its
# growth. You will also be able to correct that fit for the way in which the map was drawn. Chapter
# 10 then applies the fit to a real outcrop.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and where the map is
import warnings
from pathlib import Path
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from ipywidgets import FloatSlider
from scipy import optimize, stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()
warnings.showwarning = lambda message, *details: print(fill(f"Warning: {message}", 88))
square = sg.Rectangle(0, 0, 1, 1)

salza_file = Path("data/salza.zip")
if not salza_file.exists():  # a downloaded map may lie beside this notebook
    salza_file = Path("salza.zip")

# %% [markdown]
# ## 9.1 The nodes of a map
#
# Geologists describe a network of fractures by its **nodes** (Sanderson and Nixon, 2015). Figure
# 9.1 shows the three kinds.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
lines = [[0.3, 0.5, 2.4, 0.65], [0.8, 0.15, 1.0, 0.95], [1.7, 0.6, 1.9, 0.0]]
fig, ax = plt.subplots(figsize=(5.6, 2.3))
plots.pattern(sg.Segments(lines), sg.Rectangle(0, 0, 2.8, 1.1), ax, linewidth=2)
ax.plot(0.898, 0.543, "x", color=plots.TRUTH, markersize=9, markeredgewidth=2)
ax.plot(1.7, 0.6, "^", color=plots.ESTIMATE, markersize=9)
ax.plot([0.3, 2.4, 0.8, 1.0], [0.5, 0.65, 0.15, 0.95], "o", color=plots.OTHER)
ax.text(0.97, 0.38, "X", color=plots.TRUTH, fontsize=12)
ax.text(1.66, 0.69, "Y", color=plots.ESTIMATE, fontsize=12)
ax.text(0.17, 0.47, "I", color=plots.OTHER, fontsize=12)
ax.text(1.95, 0.05, "cut end")
ax.text(2.05, 0.69, "host", color=plots.OBSERVED)
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 9.1.** An X node is a crossing. A Y node is a junction, where one trace ends on another.
# An I node is an end that touches no other trace. An end on the boundary is cut, and is not a node.
#
# The trace on which a Y end lies is called its **host**. Traces that are connected by X and Y nodes
# form a **cluster**, and a trace that meets no other is **isolated**. The total length of the
# traces per unit area is called **P21**.
#
# Our example is the Salza outcrop, an area of bare rock whose fractures were traced by Benedetti et
# al. (2025). The file `data/README.md` gives the licence. Lengths are in metres. An end counts as a
# Y node if it lies within the distance `snap` of another trace. With `snap="auto"`, this distance
# is chosen from the map, as section 9.5 explains.

# %%
outcrop = sg.read_window(salza_file)
salza = sg.read_network(salza_file, outcrop, snap="auto")
print(salza)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
west, south = 410_116, 5_081_022
fig, (left, right) = plt.subplots(1, 2, figsize=(10, 4.3), width_ratios=[1.25, 1])
plots.network(salza, left, nodes=False).axis("off")
left.add_patch(plt.Rectangle((west, south), 10, 10, fill=False, color=plots.ESTIMATE))
plots.network(salza, right)
right.set(xticks=[], yticks=[], xlim=(west, west + 10), ylim=(south, south + 10))
plt.setp(right.lines[-3:], markersize=4)
plt.show()

# %% [markdown]
# **Figure 9.2.** The Salza map, with its largest cluster in blue. The right panel enlarges the
# orange square, whose side is 10 m.
#
# The fractures run in two main directions, and yet they seldom cross: there are seven junctions for
# every crossing.
#
# We first fit the Gibbs model of chapter 6. It needs straight segments, so each trace is replaced
# by its chord, which joins its two ends. If a trace ends within 5 mm of another (`snap`), their
# chords do not count as crossing. An end within 5 mm of the boundary (`clipped`) counts as cut.

# %%
with warnings.catch_warnings(action="ignore"):  # about bent traces and junctions
    chords = sg.read_segments(salza_file, snap=0.005)
gibbs = sg.fit(chords, outcrop, terms="a", clipped=0.005, rng=0)
print(gibbs)
share = gibbs.weights.max() / gibbs.tau
print(f"One trace has {share:.1%} of the weight.")
sg.check_that(share > 0.9, "one trace has nearly all the weight")

# %% [markdown]
# The result is useless, as the cautions say. We can picture the Gibbs model as proposing many
# segments, and rejecting most of those that would cross others. So it has only one explanation for
# a long trace with few crossings: many such traces were proposed, and nearly all were rejected. The
# fit weights each trace by the number of proposals that it stands for (section 6.3), so such a long
# trace gets an enormous weight. In the rock, the long trace has few crossings because it came
# first, and later fractures stopped at it. We need a model with this mechanism.
#
# ## 9.2 The growth model
#
# In the **growth model**, traces appear one after another, until there are $\tau$ of them per unit
# area. Each trace has a reference length $r$ and a direction $\varphi$, drawn from the reference
# law $g$. It follows three rules.
#
# 1. The trace starts either at a uniformly random point, which we call "in the open", or at a
#    uniformly random point of the older traces. In the second case we call it a **branch**. The
#    parameter $\beta$ says how common branches are.
# 2. From its start, the trace grows in a straight line, forward or backward along $\varphi$ with
#    equal probability. It grows for at most the length $r$.
# 3. Each older trace that it meets stops it with the probability $p$. Otherwise it crosses.
#
# For each trace that starts in a unit of open area, an average of $\beta$ branches start on a unit
# length of older trace. If the older traces have the total length $\ell$ per unit area, then
#
# $$
# P(\text{branch}) = \frac{\beta\ell}{1 + \beta\ell}. \tag{9.1}
# $$
#
# The parameter $\beta$ is an area per length, so it has the unit of a length. In the code, $\beta$
# is called `branch`, and $p$ is called `stop`. With $p = \beta = 0$, the model is a Poisson
# process. (In chapters 9 and 10, several letters, such as $p$, $h$, $\ell$ and $X$, have new
# meanings.)
#
# Models of this kind have a long history. Gilbert (1967) let cracks grow until they met. Riley
# (2004) stops them with a fixed probability, but his fractures grow at both ends, while ours grow
# at one. Davy et al. (2013) let a fracture stop at a larger one, and Hope et al. (2015) show how
# this changes the network.
#
# Following rules 1 to 3 simulates the model exactly, without MCMC. We use a square with a periodic
# boundary: a trace that leaves it at one side enters it again at the opposite side. As in section
# 2.3, points are complex numbers. A trace is stored as its start and the vector from its start to
# its end.


# %%
def draw_start(starts, vectors, branch, side, rng):
    """Rule 1: the start of a new trace, and the index of its host or None."""
    lengths = abs(vectors)
    odds = branch * lengths.sum() / side**2
    if rng.random() >= odds / (1 + odds):
        return side * complex(*rng.random(2)), None
    host = rng.choice(len(vectors), p=lengths / lengths.sum())
    return starts[host] + rng.random() * vectors[host], host


# %% [markdown]
# The new trace meets an older trace where $z + s\,v = z' + t\,v'$, with $s$ and $t$ between 0
# and 1. Here $z$ and $v$ are the start and the vector of the new trace, and $z'$ and $v'$ are those
# of the older trace. The solution is
#
# $$
# s = \frac{(z' - z) \times v'}{v \times v'}, \quad t = \frac{(z' - z) \times v}{v \times v'},
# $$
#
# where the cross product $a \times b$ is the imaginary part of $\bar a b$. A branch touches its
# host at $s = 0$, so we ignore meetings with a tiny $s$. A periodic boundary repeats the square
# like tiles, and we use the copy of each older trace whose start is nearest.


# %%
def extend(start, vector, starts, vectors, stop, side, rng):
    """Rules 2 and 3: the vector that the trace really grows, and its crossings."""
    offset = (starts - start) / side
    offset -= offset.real.round() + 1j * offset.imag.round()  # the nearest copy
    offset *= side
    determinant = (np.conj(vector) * vectors).imag
    s = (np.conj(offset) * vectors).imag / determinant
    t = (np.conj(offset) * vector).imag / determinant
    meetings = s[(s > 1e-9) & (s < 1) & (t > 0) & (t < 1)]
    stops = meetings[rng.random(len(meetings)) < stop]
    share = stops.min(initial=1)
    return share * vector, np.sum(meetings < share)


# %%
def grow(model, rng):
    """Grow traces of one reference length in the unit square. Return P21 and X."""
    n = rng.poisson(model.tau)
    planned = model.lengths * np.exp(2j * np.pi * rng.random(n))
    starts = np.zeros(n, complex)
    vectors = np.zeros(n, complex)
    crossings = 0
    for i in range(n):
        older = starts[:i], vectors[:i]
        starts[i], _ = draw_start(*older, model.branch, 1, rng)
        vectors[i], crossed = extend(starts[i], planned[i], *older, model.stop, 1, rng)
        crossings += crossed
    return abs(vectors).sum(), crossings


# %% [markdown]
# The class `sg.GrowthProcess` does the same in a much larger square, and returns the part that lies
# in the window. We test our function against it, and count the nodes with `sg.as_network`.

# %%
equal = sg.GrowthProcess(square, tau=200, stop=0.5, branch=0.2, lengths=0.2)
p21, crossings = np.transpose(sg.replicate(lambda rng: grow(equal, rng), 100, rng=0))
networks = [sg.as_network(x, square) for x in sg.replicate(equal.sample, 200, rng=1)]
sg.check_mean("P21", p21, [network.p21 for network in networks])
sg.check_mean("X nodes", crossings, [network.nodes.X for network in networks])


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# What the sliders draw
def show_growth(stop=0.5, branch=0.2):
    """Draw a map of the growth model, with its nodes."""
    x = equal.replace(stop=stop, branch=branch).sample(rng=0)
    with warnings.catch_warnings(action="ignore"):  # of the gaps between clusters
        network = sg.as_network(x, square)
    _, ax = plt.subplots(figsize=(6, 4))
    title = f"p = {stop:g}, β = {branch:g}: {network.nodes}"
    plots.network(network, ax).set(title=title)


# %%
plots.interact(
    show_growth,
    stop=FloatSlider(0.5, min=0, max=1, step=0.1, continuous_update=False),
    branch=FloatSlider(0.2, min=0, max=1, step=0.05, continuous_update=False),
)

# %% [markdown]
# **Figure 9.3.** A map of the growth model. Every trace has the reference length 0.2.
#
# If you run this notebook, two sliders let you change $p$ and $\beta$. If you raise $p$, crossings
# turn into junctions, and the traces become shorter. If you raise $\beta$, the traces form dense
# groups with gaps between them. Both parameters create Y nodes, so the fit must tell their effects
# apart.
#
# ## 9.3 Fitting the model
#
# A map does not show at which end each trace began. If it did, simple counts would give the
# estimates. So the fit computes a probability for each end, and uses expected counts.
#
# ### If we knew where each trace began
#
# Let $X$, $Y$ and $I$ be the numbers of nodes. The window contains $Y + I$ ends, and on average
# half of them are starts. So about $n = (Y + I)/2$ traces began in the window. Each Y node is
# either the start of a branch or a stop. If we knew which, we could count the numbers
# $n_{\text{branch}}$ and $n_{\text{stop}}$. Whenever a growing trace reached an older trace, it
# either stopped or crossed. So we would estimate
#
# $$
# \hat\tau = \frac{n}{\lvert B \rvert}, \qquad \hat p = \frac{n_{\text{stop}}}{n_{\text{stop}} + X}.
# \tag{9.2}
# $$
#
# We say that a trace ends freely if it reaches its reference length without being stopped. So an I
# node is either the point where a trace ended freely, or the point where it started in the open. A
# trace that began and ended freely inside the window shows its reference length. For a trace that
# was stopped or cut, we know only that its reference length is larger than its visible length. Such
# an observation is called **censored**. Let $f_1$ be the density of the reference length. Its
# **survival function** $S(r)$ is the probability that the reference length exceeds $r$. The
# **hazard**
#
# $$
# h(r) = f_1(r) \,/\, S(r)
# $$
#
# is the rate at which a growing trace ends freely at the length $r$. This rate is per unit of
# length: a trace that has reached the length $r$ ends freely within the next $\mathrm dr$ with the
# probability $h(r)\,\mathrm dr$. A constant hazard $h$ gives the exponential law, $S(r) = e^{-hr}$.
# We estimate this rate by the number of free endings, divided by the total length that was grown:
#
# $$
# \hat h = \frac{n - n_{\text{stop}}}{\text{total length of the traces}}. \tag{9.3}
# $$
#
# This estimate assumes independent censoring: a trace that was stopped at some length would have
# gone on like any other trace that reached this length. In our model this holds, because the age of
# a trace says nothing about its reference length. Section 10.5 shows what happens otherwise.
#
# ### The two histories of a trace
#
# For some traces we do know what happened. A trace with two I ends began in the open, and ended
# freely. A trace with two Y ends was a branch, and was stopped. But a trace with one end of each
# kind has two possible histories.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.5))
y_end = np.array([0.4, 0])
i_end = np.array([0.85, 0.6])
arrow = {"arrowstyle": "-|>", "color": plots.ESTIMATE, "linewidth": 2}
left.annotate("", i_end, y_end, arrowprops=arrow)
left.plot(*y_end, "o", color=plots.ESTIMATE)
left.set_title("it began at Y, and ended freely")
right.annotate("", y_end, i_end, arrowprops=arrow)
right.plot(*i_end, "o", color=plots.ESTIMATE)
right.set_title("it began at I, and was stopped")
corners = i_end + np.array([[-0.12, -0.06], [0.03, -0.06], [0.12, 0.06], [-0.03, 0.06]])
right.fill(*corners.T, color="0.85", zorder=0)
right.text(0.96, 0.53, r"$\mathrm{d}L$")
right.text(0.85, 0.69, r"$\mathrm{d}z$")
for ax in (left, right):
    ax.plot([0, 1.3], [0, 0], color=plots.OBSERVED, linewidth=2)
    ax.plot([0.325, 0.475], [0, 0], color=plots.TRUTH, linewidth=5, zorder=1)
    ax.text(0.36, -0.12, r"$\mathrm{d}z$")
    ax.text(1.1, 0.04, "host", color=plots.OBSERVED)
    ax.text(0.53, 0.33, "$L$", fontsize=12)
    ax.text(0.53, 0.04, r"$\theta$", fontsize=12)
    ax.set(aspect="equal", ylim=(-0.15, 0.8))
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 9.4.** The two histories of a trace with the length $L$, which meets its host at the
# angle $\theta$. The dot is its start.
#
# For each history, we compute a rate: the probability that the next trace has this history, up to
# a common factor. We require that its Y end lies in a short stretch $\mathrm dz$ of the host, and
# that its length lies in a short interval $\mathrm dL$.
#
# 1. **It began at Y.** By rule 1, branches start in the stretch at the rate $\beta\,\mathrm dz$.
#    The trace then ended freely, which has the probability $f_1(L)\,\mathrm dL$.
# 2. **It began at I.** Its start lies in the grey parallelogram. By rule 1, traces start there at a
#    rate equal to its area, $\lvert\sin\theta\rvert\,\mathrm dz\,\mathrm dL$. The reference length
#    exceeded $L$, which has the probability $S(L)$. And the host stopped the trace, which has the
#    probability $p$.
#
# Both rates contain one more factor, which we call $c$. It is the density of the direction, times
# $1 - p$ for each older trace that is crossed. This factor is the same in both histories, because
# the trace covers the same segment. We divide the first rate by the second, and use $h = f_1/S$:
#
# $$
# \begin{aligned}
# \frac{P(\text{began at Y})}{P(\text{began at I})}
# &= \frac{c\, \beta\, f_1(L)\, \mathrm dz\, \mathrm dL}{c\, \lvert\sin\theta\rvert\, S(L)\, p\,
# \mathrm dz\, \mathrm dL} \\ &= \frac{\beta\, h(L)}{p\, \lvert\sin\theta\rvert}. \end{aligned}
# $$
#
# Such a ratio of two probabilities is called the odds. The odds $o$ correspond to the probability
# $o/(1 + o)$.
#
# These odds assume that a branch ignores the direction of its host. But real branches often leave
# their host at nearly a right angle. There the odds are smallest, so we would mistake these
# branches for stops. It is safer to replace $\lvert\sin\theta\rvert$ by its mean, the **mean sine**
# $\bar s$.
#
# We take this mean over all pairs of a growing trace $i$ and a trace $j$ that it may meet. A short
# step of the growing trace meets the trace $j$ with a probability proportional to its length $L_j$.
# For a map of $N$ traces,
#
# $$
# \bar s = \frac{\sum_i \sum_j L_j\, \lvert\sin(\varphi_i - \varphi_j)\rvert}{N \sum_j L_j}.
# $$
#
# The odds are then
#
# $$
# \frac{P(\text{began at Y})}{P(\text{began at I})} = \frac{\beta\, h(L)}{p\, \bar s}. \tag{9.4}
# $$
#
# ### From the number of branches to β
#
# The share of the traces that are branches is the mean of (9.1) over all traces. The probability
# (9.1) is small for early traces and larger for late traces, because $\ell$ grows from 0 to P21. So
# we must know how many traces appear at each value of $\ell$.
#
# That depends on how soon each new trace is stopped. So we first find how often a growing trace
# meets an older trace.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
half = np.array([0.35, 0.5])
step = np.array([0.25, 0])
corners = np.array([-half, step - half, step + half, half])
centre = step / 2 + 0.4 * half
fig, ax = plt.subplots(figsize=(4.6, 2.3))
ax.fill(*corners.T, color="0.85")
ax.plot([-1.2, 0], [0, 0], color=plots.ESTIMATE, linewidth=2)
ax.annotate("", step, (0, 0), arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0})
ax.plot(*np.transpose([centre - half, centre + half]), color=plots.OBSERVED)
ax.plot(*centre, "o", color=plots.OBSERVED)
ax.text(-1.2, 0.05, "growing trace", color=plots.ESTIMATE)
ax.text(0.68, 0.6, "older trace, of length $r'$", color=plots.OBSERVED)
ax.text(-0.3, -0.63, r"$\mathrm{d}r$")
crossing = centre[0] - centre[1] * half[0] / half[1]
arc = crossing + 0.24 * np.exp(1j * np.linspace(0, np.arctan2(half[1], half[0])))
ax.plot([crossing, 0.6], [0, 0], ":", color=plots.TRUTH, linewidth=0.8)
ax.plot(arc.real, arc.imag, color=plots.TRUTH, linewidth=0.8)
ax.text(0.39, 0.07, r"$\theta$")
ax.set(aspect="equal", xlim=(-1.2, 1.8), ylim=(-0.65, 0.75))
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 9.5.** While a trace grows by $\mathrm dr$, it meets the older trace if the centre of the
# older trace (blue dot) lies in the grey parallelogram.
#
# The parallelogram has the area $r' \lvert\sin\theta\rvert\,\mathrm dr$. In a square of side 1,
# this area is the probability that the centre lies in the parallelogram. So the sum of these areas
# over the older traces is the mean number of meetings. The lengths $r'$ add up to $\ell$, and
# $\lvert\sin\theta\rvert$ has the mean $\bar s$. So the growing trace has $\bar s \ell\,\mathrm dr$
# meetings, and is stopped at the rate $p \bar s \ell$.
#
# So the probability that no older trace stops the new trace before the length $r$ is
# $e^{-p \bar s \ell r}$. Its reference length exceeds $r$ with the probability $S(r)$. The product
# of the two is the survival function of its final length. A mean is the integral of a survival
# function, so the mean length of the new trace is
#
# $$
# m(\ell) = \int_0^\infty S(r)\, e^{-p \bar s \ell r}\, \mathrm dr.
# $$
#
# To raise $\ell$ by $\mathrm d\ell$, we need $\mathrm d\ell/m(\ell)$ new traces per unit area. Of
# these new traces, the share (9.1) are branches. So the first integral below counts the branches,
# and the second counts all the traces. Both run from 0 to P21, and their ratio gives one equation
# for $\beta$:
#
# $$
# \frac{n_{\text{branch}}}{n} = \int \frac{\beta\ell}{1 + \beta\ell}\, \frac{\mathrm d\ell}{m(\ell)}
# \bigg/ \int \frac{\mathrm d\ell}{m(\ell)}. \tag{9.5}
# $$
#
# This equation is an approximation, because it treats the older traces as evenly spread.
#
# ### The EM algorithm
#
# The odds depend on the estimates, and the estimates depend on the odds. So we alternate two steps,
# as in the **EM algorithm** (Dempster et al., 1977). The E step computes the expected number of
# branches from (9.4). The M step treats this number as known, and solves (9.2), (9.3) and (9.5).
#
# We write code for the simplest case. The directions are uniform, so $\bar s = 2/\pi$. The hazard
# is constant, so $1/m(\ell) = h + p\bar s\ell$.

# %%
mean_sine = 2 / np.pi


def m_step(network, branches):
    """Estimate p, β and the hazard, given the number of branches."""
    nodes = network.nodes
    n = (nodes.Y + nodes.I) / 2
    stops = nodes.Y - branches
    p = stops / (stops + nodes.X)
    h = (n - stops) / network.lengths.sum()
    ell = np.linspace(0, network.p21, 200)

    def excess(beta):
        """The right side of (9.5) minus its left side."""
        probability = beta * ell / (1 + beta * ell)
        return np.average(probability, weights=h + p * mean_sine * ell) - branches / n

    return p, optimize.brentq(excess, 0, 100), h


# %% [markdown]
# The array `ends.kinds` has a row for each trace, with 0 for an I end, 1 for a Y end, and 2 for a
# cut end. If a trace has one Y end and one cut end, we know neither its length nor its other end,
# so we cannot use (9.4). We count it as a branch with the probability $n_{\text{branch}}/Y$, where
# $n_{\text{branch}}$ comes from the previous iteration.


# %%
def run_em(network):
    """Estimate p, β and the median reference length, for a constant hazard."""
    kinds = np.sort(network.ends.kinds, axis=1)
    doubtful = np.all(kinds == [0, 1], axis=1).sum()
    two_junctions = np.all(kinds == [1, 1], axis=1).sum()
    cut = np.all(kinds == [1, 2], axis=1).sum()
    branches = network.nodes.Y / 2
    for _ in range(200):
        p, beta, h = m_step(network, branches)
        began_at_y = beta * h / (beta * h + p * mean_sine)
        branches = (
            doubtful * began_at_y + two_junctions + cut * branches / network.nodes.Y
        )
    return np.array([p, beta, np.log(2) / h])


# %%
simple = equal.replace(tau=3000, branch=0.05, lengths=stats.expon(scale=0.04))
network = sg.as_network(simple.sample(rng=2), square)
fit = sg.fit_growth(network, order=0)
results = {
    "truth": [simple.stop, simple.branch, simple.lengths.median()],
    "our code": run_em(network),
    "segnb": [fit.stop, fit.branch, fit.lengths.median()],
}
for name, values in results.items():
    print(f"{name:9}", "p = {:.3f}, β = {:.4f}, median length {:.4f}".format(*values))
agree = np.allclose(results["our code"], results["segnb"], rtol=0.05)
sg.check_that(agree, "the two fits agree")

# %% [markdown]
# Both fits are close to the truth. The function `sg.fit_growth` is more general than ours, because
# it lets the hazard take a different value in each of about a dozen intervals of length. The
# option `order=0` tells it that the long fractures are no older than the short ones, as in our
# model. Section 10.5 removes this assumption.
#
# ## 9.4 A simulation study on exact maps
#
# We compare the fit with two simpler estimators. The first takes the lengths as they are. The
# second is the estimator of Kaplan and Meier (1958) for censored data,
#
# $$
# \hat S(r) = \prod_{t \le r} \Big(1 - \frac{\text{traces that end freely at } t}{\text{traces that
# reach the length } t}\Big).
# $$
#
# The product runs over the observed lengths $t$. Every trace with a cut end or a Y end counts as
# censored.
#
# We use lognormal reference lengths, and draw 100 maps without branches and 100 maps with branches.

# %%
lognormal = stats.lognorm(0.8, scale=0.08)
known = sg.GrowthProcess(square, tau=600, stop=0.6, branch=0.1, lengths=lognormal)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its figure
r = np.linspace(0, 0.4, 801)


def three_estimates(model, rng):
    """Draw a map, and estimate S(r) in three ways."""
    network = sg.as_network(model.sample(rng), square)
    is_censored = network.ends.kinds.any(axis=1)
    censored = stats.CensoredData.right_censored(network.lengths, is_censored)
    return {
        "observed lengths": stats.ecdf(network.lengths).sf.evaluate(r),
        "Kaplan–Meier": stats.ecdf(censored).sf.evaluate(r),
        "fit_growth": sg.fit_growth(network, order=0).lengths.sf(r),
    }


models = {"β = 0": known.replace(branch=0), f"β = {known.branch}": known}
colors = [plots.OBSERVED, plots.OTHER, plots.ESTIMATE]
medians = {}
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.2), sharey=True)
for ax, (name, model) in zip(axes, models.items(), strict=True):
    found = sg.replicate(lambda rng, m=model: three_estimates(m, rng), 100, rng=3)
    for method, color in zip(found[0], colors, strict=True):
        curves = np.array([one[method] for one in found])
        ax.plot(r, curves.mean(axis=0), color=color, label=method)
        medians[name, method] = r[np.sum(curves > 0.5, axis=1) - 1] / lognormal.median()
    ax.plot(r, lognormal.sf(r), "--", color=plots.TRUTH, label="reference law")
    ax.set(title=name, xlabel="length r")
axes[0].set(ylabel="share longer than r")
axes[0].legend()
plt.show()

# %% [markdown]
# **Figure 9.6.** The reference law of the lengths, and the mean of each estimate over 100 maps.
#
# The table gives each estimate of the median length, divided by the true value.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The table
table = pd.DataFrame(medians).agg(["mean", "sem", "std"]).T
table.set_axis(["mean", "se of mean", "sd"], axis=1).round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
errors = (table["mean"] - 1).abs().unstack()
sg.check_that(errors["fit_growth"] < 0.06, "the fit finds the median to within 6%")
sg.check_that(errors.idxmin(axis=1) == "fit_growth", "the fit has the smallest bias")

# %% [markdown]
# The observed median is only 55% of the reference median. Without branches, every Y end is a stop,
# and the Kaplan–Meier estimator is nearly right. It is 5% too high because of the traces that grow
# into the window from outside. They count as censored even if they end freely, so the estimated
# hazard is too low. With branches, the Kaplan–Meier estimator mistakes the start of a branch for a
# stop, and doubles the median. Our fit is right in both cases.
#
# ## 9.5 Maps as people draw them
#
# A real map has two kinds of error. **If the ends miss their hosts, the reader chooses `snap` from
# the map. That is the default, which can also be written as `snap="auto"`. If short traces were
# left out, pass `shortest`, the length above which every trace was mapped.** This section shows why
# these options are needed, and how the fit uses them.
#
# We imitate a person with the next function. It moves each end by a normal error, and leaves out
# the traces below some length.


# %%
def draw_by_hand(x, error, shortest, rng):
    """Move the ends by errors with this sd, and leave out the short traces."""
    moved = sg.Segments(x.endpoints + rng.normal(0, error, x.endpoints.shape))
    return moved[moved.lengths >= shortest]


# %% [markdown]
# ### Choosing snap
#
# The map itself can tell us which `snap` it needs. For each end, we measure the gap to the nearest
# other trace. For the true I ends, the histogram of these gaps is nearly flat. The junctions that
# miss their hosts add a peak near zero.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
rng = np.random.default_rng(4)
error = 0.0004
drawn = draw_by_hand(simple.replace(tau=1500).sample(rng), error, 0, rng)
automatic = sg.as_network(drawn, square, snap="auto")
lines = drawn.to_shapely()
tips = shapely.points(drawn.endpoints.reshape(-1, 2))
tip, line = shapely.STRtree(lines).query(tips, "dwithin", 0.006)
other = tip // 2 != line
distances = pd.Series(shapely.distance(tips[tip[other]], lines[line[other]]))
gaps = distances.groupby(tip[other]).min()
plt.hist(gaps, np.linspace(0, 0.006, 41), color=plots.OBSERVED, alpha=0.6)
plt.axvline(automatic.snap, color=plots.ESTIMATE, label='snap="auto"')
plt.gca().set(xlabel="gap to the nearest other trace", ylabel="number of ends")
plt.locator_params(nbins=5)
plt.legend()
plt.show()
print(f"sd of the errors {error}, automatic snap {automatic.snap}")
sg.check_that(2 * error < automatic.snap < 5 * error, "snap is a few times the error")

# %% [markdown]
# **Figure 9.7.** The gaps of the ends, in a simulated map with errors of drawing.
#
# The option `snap="auto"` chooses a distance that just includes the peak, or treats the map as
# exact if there is no peak. If you choose `snap` yourself, take about three times the standard
# deviation of your errors (section B.8).
#
# ### Correcting the fit
#
# Even with the best `snap`, some I ends lie that close to a trace by chance, and become false
# junctions. We cannot say which ones. But we can simulate the drawing, and see how it biases the EM
# estimates. This idea is called **indirect inference** (Gouriéroux et al., 1993).
#
# Let $w_0$ be the vector of the EM estimates for our map. For any parameters $w$, we can simulate
# maps, add errors of drawing, find their nodes with the same `snap`, and run the EM on each. Let
# $\bar w(w)$ be the mean of the resulting estimates. We look for the parameters whose simulations
# give the same estimates as our map:
#
# $$
# \bar w(w) = w_0.
# $$
#
# We solve this equation by the iteration of Kuk (1995), starting from $w = w_0$:
#
# $$
# w \leftarrow w + \big(w_0 - \bar w(w)\big). \tag{9.6}
# $$
#
# Here is the iteration for the simple model of section 9.3. To keep the code short, we treat $\tau$
# and the size of the errors as known.


# %%
def draw_and_read(model, rng):
    """Grow a map, draw it with errors, and read it with a wide snap."""
    x = draw_by_hand(model.sample(rng), error=0.0003, shortest=0, rng=rng)
    return sg.as_network(x, square, snap=0.001)


def mean_estimate(w, rng):
    """The mean of the EM estimates over six maps with the parameters w."""
    p, beta, median = w
    lengths = stats.expon(scale=median / np.log(2))
    model = simple.replace(stop=p, branch=beta, lengths=lengths)
    return np.mean([run_em(draw_and_read(model, rng)) for _ in range(6)], axis=0)


# %%
rng = np.random.default_rng(5)
by_hand = draw_and_read(simple, rng)
w0 = run_em(by_hand)
w = w0
for _ in range(4):
    w = w + (w0 - mean_estimate(w, rng))
fit = sg.fit_growth(by_hand, order=0)
corrected = [fit.stop, fit.branch, fit.lengths.median()]
rows = {"truth": results["truth"], "EM": w0, "our code": w, "segnb": corrected}
for name, values in rows.items():
    print(f"{name:9}", "p = {:.3f}, β = {:.4f}, median length {:.4f}".format(*values))
sg.check_that(np.allclose(w, corrected, rtol=0.15), "the two corrections agree")

# %% [markdown]
# On this map, the EM alone overestimates all three quantities, because it reads false junctions as
# stops and branches. The correction removes most of the error.
#
# The function `sg.fit_growth` makes this correction whenever it is needed. It estimates the size
# of the errors from the gaps at the junctions. Its confidence intervals come from the **parametric
# bootstrap** (Efron, 1979): it simulates 100 maps from the fit, and measures the spread of their
# estimates. The correction uses random simulations, so it adds some noise of its own, and the
# intervals include this noise. Section B.8 gives the details.
#
# ### Missing short traces
#
# With the option `shortest`, we must distinguish the visible length of a fracture from its
# reference length.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
cases = [("A", 1.0, 1.0), ("B", 0.6, 1.1), ("C", 0.15, 0.9), ("D", 0.2, 0.2)]
fig, ax = plt.subplots(figsize=(6, 2.4))
for row, (name, visible, reference) in enumerate(cases):
    ax.plot([0, reference], [-row, -row], ":", color=plots.ESTIMATE, linewidth=2)
    ax.plot([0, visible], [-row, -row], color=plots.OBSERVED, linewidth=3)
    ax.text(-0.06, -row, name, va="center")
    if visible < reference:
        ax.plot([visible, visible], [-row - 0.35, -row + 0.35], color="0.4")
ax.axvline(0.3, color=plots.TRUTH, linestyle="--", linewidth=1)
ax.text(0.31, 0.45, "shortest")
ax.text(0.34, -0.75, "visible length", color=plots.OBSERVED)
ax.text(0.68, -0.75, "rest of the reference length", color=plots.ESTIMATE)
ax.set(ylim=(-3.4, 0.8))
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 9.8.** Four fractures that grew from left to right. Older traces (grey) stopped B and C.
#
# Only A and B are on the map, because their visible lengths exceed `shortest`. But the estimates
# describe all the fractures whose *reference* length exceeds `shortest`, and so they include C. The
# fit can count fractures like C, because its simulations lose them just as the map does. It raises
# $\hat\tau$ until the simulations show as many traces as the map. The fit knows nothing of
# fractures like D. A trace that D stopped seems to end freely, and the fit cannot correct this
# (section 10.6).
#
# The next table shows the effect of each error of drawing, on 12 maps of the model `known`. In the
# first two rows, the ends have errors with the sd 0.0007. In the last two rows, the traces shorter
# than 0.02 are missing. Each entry is a mean with its standard error. The last column is the
# estimated median length, divided by the true one. In the last row, both medians are those of the
# reference lengths over 0.02.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def read_quietly(x, window=square, **options):
    """Read a network without showing its warnings."""
    with warnings.catch_warnings(action="ignore"):
        return sg.as_network(x, window, **options)


def compared(fit, median):
    """The estimates of p and β, and the estimated median divided by the true one."""
    return {
        "p": fit.stop,
        "β": fit.branch,
        "median / truth": fit.lengths.median() / median,
    }


def with_errors(rows):
    """The mean of each column, with its standard error, as text."""
    rows = pd.DataFrame(rows)
    return {name: f"{rows[name].mean():.3f} ± {rows[name].sem():.3f}" for name in rows}


def four_readings(rng):
    """Draw one map with each of two errors, and fit it in a wrong and a right way."""
    x = known.sample(rng)
    shaky = draw_by_hand(x, 0.0007, 0, rng)
    incomplete = read_quietly(draw_by_hand(x, 0, 0.02, rng))
    median = lognormal.median()
    median_of_longer = lognormal.isf(lognormal.sf(0.02) / 2)
    return {
        ("ends in error by 0.0007", "snap=0.0007"): compared(
            sg.fit_growth(read_quietly(shaky, snap=0.0007), order=0), median
        ),
        ("ends in error by 0.0007", 'snap="auto"'): compared(
            sg.fit_growth(read_quietly(shaky, snap="auto"), order=0), median
        ),
        ("none shorter than 0.02", "no option"): compared(
            sg.fit_growth(incomplete, order=0), median
        ),
        ("none shorter than 0.02", "shortest=0.02"): compared(
            sg.fit_growth(incomplete, shortest=0.02, order=0), median_of_longer
        ),
    }


readings = sg.replicate(four_readings, 12, rng=6)
rows = {key: with_errors([one[key] for one in readings]) for key in readings[0]}
print(f"truth: p = {known.stop}, β = {known.branch}")
pd.DataFrame(rows).T

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
stops = pd.DataFrame([{key: one[key]["p"] for key in one} for one in readings])
bias = stops.mean().to_numpy() - known.stop
sg.check_that(bias[[0, 2]] < -0.04, "without the right option, p is too low")
sg.check_that(np.abs(bias[[1, 3]]) < 0.04, "with the right option, p is right")

# %% [markdown]
# With too small a `snap`, or without `shortest`, the estimate of $p$ is too low. With the right
# option, $p$ and the median are close to the truth. The estimate of $\beta$ is less accurate, and
# its mean over these 12 maps is a little too high.
#
# ## 9.6 When the assumptions fail
#
# What if the rock did not follow rules 1 to 3, or if the window is wrong? **Under the other rules
# that we try here, the median length is right to about 10%. A window that is much too wide can do
# more harm.** To show this, we break one assumption at a time in the model `known`, and fit 10 maps
# of each kind. In the last two rows, the window extends beyond each side of the mapped square.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def grow_variant(kind, rng, side=2):
    """A map that breaks one rule of the model, and its true median reference length."""
    n = rng.poisson(known.tau * side**2)
    lengths = lognormal.rvs(n, rng)
    angles = 2 * np.pi * rng.random(n)
    branch = 0 if kind == "growth at both ends, β = 0" else known.branch
    if kind == "the longest traces come first":
        lengths = np.sort(lengths)[::-1]
    planned = np.minimum(lengths, side / 4) * np.exp(1j * angles)
    starts = np.zeros(n, complex)
    vectors = np.zeros(n, complex)
    for i in range(n):
        older = starts[:i], vectors[:i]
        start, host = draw_start(*older, branch, side, rng)
        if kind == "branches at right angles" and host is not None:
            turn = np.radians(rng.choice([-90, 90]) + rng.normal(0, 10))
            planned[i] = abs(planned[i]) * np.exp(1j * (np.angle(vectors[host]) + turn))
        behind = 0
        if kind == "growth at both ends, β = 0":
            planned[i] /= 2
            behind, _ = extend(start, -planned[i], *older, known.stop, side, rng)
        ahead, _ = extend(start, planned[i], *older, known.stop, side, rng)
        start += behind
        starts[i] = complex(start.real % side, start.imag % side)
        vectors[i] = ahead - behind
    ends = np.column_stack([starts, starts + vectors]).view(float) - side / 4
    return sg.Segments(ends).clip(square), np.median(lengths)


windows = {
    "the window is 0.01 too wide": sg.Rectangle(-0.01, -0.01, 1.01, 1.01),
    "the window is 0.25 too wide": sg.Rectangle(-0.25, -0.25, 1.25, 1.25),
}


def fit_variant(kind, rng):
    """Fit one map of this kind."""
    x, median = grow_variant(kind, rng)
    return compared(sg.fit_growth(read_quietly(x, windows.get(kind, square))), median)


kinds = [
    "no assumption fails",
    "branches at right angles",
    "growth at both ends, β = 0",
    "the longest traces come first",
    *windows,
]
rows = {}
variants = {}
for kind in kinds:
    found = sg.replicate(lambda rng, kind=kind: fit_variant(kind, rng), 10, rng=7)
    variants[kind] = pd.DataFrame(found)
    rows[kind] = with_errors(found)
print(f"truth: p = {known.stop}, β = {known.branch}")
pd.DataFrame(rows).T

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
ratios = {kind: rows["median / truth"].mean() for kind, rows in variants.items()}
for kind in kinds[:5]:
    sg.check_that(abs(ratios[kind] - 1) < 0.15, f"the median is close for: {kind}")
sg.check_that(ratios[kinds[-1]] < 0.9, "a wide window makes the median too short")

# %% [markdown]
# The first row is a control, in which the model is true.
#
# - Branches at right angles hardly matter, because the odds (9.4) do not use the angle.
# - If the traces grow at both ends, $\hat p$ is too low. (These maps have no branches, so a
#   $\hat\beta$ near 0 is right.) The median is still right to about 10%.
# - If the longest traces come first, the fit notices this and corrects for it (section 10.5).
# - If the window is a little too wide, many ends pile up just inside it. The reader then counts
#   these ends as cut, and no harm is done.
# - If the window is much too wide, traces that are cut at the edge of the mapped area seem to end
#   freely. The median is then too short. An empty border also makes P21 too small. Equation (9.5)
#   then needs a larger $\beta$ to explain the same share of branches.
#
# ## Summary
#
# Count the nodes of a map first, and choose the model from this table. Either model gives the right
# reference law only if its mechanism is the true one, and no map can prove that.
#
# | | the Gibbs model, `sg.fit` | the growth model, `sg.fit_growth` |
# | --- | --- | --- |
# | mechanism | whole segments avoid each other | traces grow, and stop at older traces |
# | typical map | hardly any Y nodes, although traces may cross | many Y nodes |
# | examples | fibres or rods | fractures in an outcrop |
# | what the mechanism changes | the count, the directions and the lengths | the lengths |
# | a map that is more crowded in some parts | is corrected (section 7.3) | gets wider intervals (section 10.5) |
#
# - Stopping censors the lengths. A junction can also be the start of a branch, and the odds (9.4)
#   decide between the two.
# - Errors of drawing and missing short traces bias the EM estimates, and simulating the drawing
#   corrects them. The exception is stops at fractures whose reference length is below `shortest`.
# - The fit needs the true boundary of the mapped area.
#
# ## Exercises

# %% [markdown]
# **Exercise 9.1 (pencil, then code).** It is tempting to estimate $p$ by $Y/(X + Y)$. When is this
# estimate right? Compute it for maps of the model `known`, with and without branches.

# %% [markdown]
# **Exercise 9.2 (experiment).** Read and fit the Salza map with a `snap` of 2, 10 and 50 mm. How
# do the nodes change, and how do the estimates change?

# %% [markdown]
# **Exercise 9.3 (pencil, then code).** Let the hazard be constant, so that
# $1/m(\ell) = h + p\bar s\ell$. Find an equation that relates P21 to $\tau$. Test it on the model
# `simple`, without branches and with branches.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 9.1</summary>
#
# Since $Y = n_{\text{stop}} + n_{\text{branch}}$, the estimate counts every branch as a stop. It
# agrees with (9.2) if there are no branches, or if there are no crossings. Otherwise it is too
# large.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 9.1
for case, one_model in models.items():
    counts = [sg.as_network(one_model.sample(seed), square).nodes for seed in range(20)]
    ratio = np.mean([nodes.Y / (nodes.X + nodes.Y) for nodes in counts])
    print(f"{case}: Y / (X + Y) is {ratio:.2f}, and p is {one_model.stop}")

# %% [markdown]
# <details><summary>Solution to exercise 9.2</summary>
#
# A larger `snap` turns more and more I nodes into Y nodes. Between the smallest and the largest
# `snap`, the estimates of $p$ and of the median change much less than the number of Y nodes,
# because the correction simulates these false junctions too.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 9.2
for snap in (0.002, 0.01, 0.05):
    again = sg.fit_growth(sg.read_network(salza_file, outcrop, snap=snap))
    numbers = f"p = {again.stop:.2f}, β = {again.branch:.2f}"
    print(f"snap {snap} m: {again.network.nodes}")
    print(f"    {numbers}, median length {again.lengths.median():.2f} m")

# %% [markdown]
# <details><summary>Solution to exercise 9.3</summary>
#
# Raising $\ell$ by $\mathrm d\ell$ takes $\mathrm d\ell/m(\ell)$ traces per unit area. We integrate
# from 0 to P21, and obtain
#
# $$
# \tau = h \cdot \mathrm{P21} + \tfrac12\, p\, \bar s \cdot \mathrm{P21}^2.
# $$
#
# Without branches, the equation is almost exact. With branches, it gives a slightly too small
# $\tau$. The reason is that branches start where the traces are dense, so they are stopped more
# often than the equation assumes.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 9.3
for beta in (0, simple.branch):
    maps = [simple.replace(branch=beta).sample(seed) for seed in range(20)]
    P21 = np.mean([one_map.lengths.sum() / square.area for one_map in maps])
    predicted = P21 / simple.lengths.mean() + simple.stop * mean_sine * P21**2 / 2
    print(f"β = {beta}: the equation gives τ = {predicted:.0f}; truth {simple.tau}")

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [8. Your own data](08_your_own_data.ipynb)
# - Next: [10. The lengths of fractures](10_lengths_of_fractures.ipynb)
# - [Glossary and notation](B_reference.ipynb)
