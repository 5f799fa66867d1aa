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
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["remove-cell"]
# Previous: [8. Your own data](08_your_own_data.ipynb) · Next:
# [A. Notes on the paper](A_notes_on_the_paper.ipynb) · [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 9. Growing fractures
#
# In the model of the earlier chapters, a segment that would cross others is less likely to exist at
# all. A real fracture behaves differently. It grows until it meets an older fracture, and there it
# may stop. **What would the law of the lengths be if nothing stopped the fractures?** The paper
# asks this question about rejected segments. We now ask it about stopped fractures.
#
# By the end of this chapter you will be able to count the nodes of a map, and to fit a model of its
# growth. You will also be able to correct that fit for the way in which the map was drawn.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and where the map is
import warnings
from pathlib import Path
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from ipywidgets import FloatSlider, interact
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
# An I node is a free end. An end on the boundary is cut, and is not a node.
#
# The trace on which a Y end lies is called its **host**. Traces that are connected by X and Y nodes
# form a **cluster**. The total length of the traces per unit area is called **P21**.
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
# every crossing. We first fit the Gibbs model of chapter 6 to this map.

# %%
with warnings.catch_warnings(action="ignore"):  # about bent traces and junctions
    chords = sg.read_segments(salza_file, snap=0.005)
gibbs = sg.fit(chords, outcrop, terms="a", clipped=0.005, rng=0)
print(gibbs)
share = gibbs.weights.max() / gibbs.tau
print(f"One trace has {share:.1%} of the weight.")
sg.check_that(share > 0.9, "one trace has nearly all the weight")

# %% [markdown]
# The result is useless, as the cautions say. The Gibbs model has only one explanation for a long
# trace with few crossings: many such traces were proposed, and nearly all were rejected. So that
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
#    uniformly random point of the older traces. In the second case we call it a **branch**. If the
#    older traces have the total length $\ell$ per unit area, then
#
# $$
# P(\text{branch}) = \frac{\beta\ell}{1 + \beta\ell}. \tag{9.1}
# $$
#
# 2. From its start, the trace grows in a straight line, forward or backward along $\varphi$ with
#    equal probability. It grows for at most the length $r$.
# 3. Each older trace that it meets stops it with the probability $p$. Otherwise it crosses.
#
# The parameter $\beta$ is a length. On average, as many traces start on an older trace of length
# $L$ as start in the open in an area $\beta L$. In the code, $\beta$ is called `branch`, and $p$ is
# called `stop`. With $p = \beta = 0$, the model is a Poisson process.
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
# The new trace meets an older trace where $z + s\,v = z' + t\,v'$, with $s$ and $t$ between 0 and 1.
# Here $z$ and $v$ are the start and the vector of the new trace, and $z'$ and $v'$ are those of the
# older trace. We solve for $s$ and $t$ by Cramer's rule.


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
# in the window. We test our function against it.

# %%
equal = sg.GrowthProcess(square, tau=200, stop=0.5, branch=0.2, lengths=0.2)
p21, crossings = np.transpose(sg.replicate(lambda rng: grow(equal, rng), 100, rng=0))
networks = sg.replicate(lambda rng: sg.as_network(equal.sample(rng), square), 200, 1)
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
    plt.show()


# %% tags=["nbval-skip", "skip-execution"]
_ = interact(
    show_growth,
    stop=FloatSlider(0.5, min=0, max=1, step=0.1, continuous_update=False),
    branch=FloatSlider(0.2, min=0, max=1, step=0.05, continuous_update=False),
)

# %% [markdown]
# **Figure 9.3.** A map of the growth model. Every trace has the reference length 0.2.
#
# If you raise $p$, crossings turn into junctions, and the traces become shorter. If you raise
# $\beta$, the traces form dense groups with gaps between them. Both parameters create Y nodes, so
# the fit must tell their effects apart.
#
# ## 9.3 Fitting the model
#
# ### If we knew where each trace began
#
# Let $X$, $Y$ and $I$ be the numbers of nodes. The window contains $Y + I$ ends, and on average
# half of them are starts. So about $n = (Y + I)/2$ traces began in the window. Each Y node is
# either the start of a branch or a stop. If we knew which, we could count the numbers
# $n_{\text{branch}}$ and $n_{\text{stop}}$. Every meeting of two traces gave a stop or a crossing,
# so we would estimate
#
# $$
# \hat\tau = \frac{n}{\lvert B \rvert}, \qquad \hat p = \frac{n_{\text{stop}}}{n_{\text{stop}} + X}. \tag{9.2}
# $$
#
# A trace that ended freely shows its reference length. For a trace that was stopped or cut, we know
# only that its reference length is larger than its visible length. Such an observation is called
# right-censored. Let $f_1$ be the density of the reference length, and let $S(r)$ be the
# probability that the reference length exceeds $r$. The **hazard**
#
# $$
# h(r) = f_1(r) \,/\, S(r)
# $$
#
# is the rate at which a growing trace ends freely at the length $r$. If the hazard is constant, its
# estimate is
#
# $$
# \hat h = \frac{n - n_{\text{stop}}}{\text{total length of the traces}}. \tag{9.3}
# $$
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
# For each history, we compute the probability of a trace whose Y end lies in a short stretch
# $\mathrm dz$ of the host, and whose length lies in a short interval $\mathrm dL$. By rule 1,
# traces start at the rate 1 per unit area in the open, and at the rate $\beta$ per unit length on
# older traces, apart from a common factor.
#
# 1. **It began at Y.** Branches start in the stretch at the rate $\beta\,\mathrm dz$. The trace
#    then ended freely, which has the probability $f_1(L)\,\mathrm dL$.
# 2. **It began at I.** Its start lies in the grey parallelogram, where traces start at the rate
#    $\lvert\sin\theta\rvert\,\mathrm dz\,\mathrm dL$. Its reference length exceeded $L$, which has
#    the probability $S(L)$. And the host stopped it, which has the probability $p$.
#
# The two histories have the same direction, and cross the same older traces on the way. These
# factors cancel, so the odds are
#
# $$
# \frac{P(\text{began at Y})}{P(\text{began at I})} = \frac{\beta\, h(L)}{p\, \lvert\sin\theta\rvert}.
# $$
#
# These odds assume that a branch ignores the direction of its host. Real branches often leave their
# host at nearly a right angle, and this formula would mistake them for stops. So we ignore the
# angle of each junction, and average the probability of each history over $\theta$. This replaces
# $\lvert\sin\theta\rvert$ by $\bar s$, its mean for a random new trace and a random point of the
# older traces:
#
# $$
# \frac{P(\text{began at Y})}{P(\text{began at I})} = \frac{\beta\, h(L)}{p\, \bar s}. \tag{9.4}
# $$
#
# ### From the number of branches to β
#
# The share of the traces that are branches is the mean of (9.1) over all traces. This probability
# changes as the map fills up, because $\ell$ grows from 0 to P21. So we must know how many traces
# appear at each value of $\ell$.
#
# A trace that grows by $\mathrm dr$ meets an older trace of length $r'$ if the centre of that trace
# lies in an area $r' \lvert\sin\theta\rvert\,\mathrm dr$, as in (1.14). Summing over the older
# traces gives $\bar s \ell$ meetings per unit length, and so $p \bar s \ell$ stops. The mean length
# of the new trace is therefore
#
# $$
# m(\ell) = \int_0^\infty S(r)\, e^{-p \bar s \ell r}\, \mathrm dr.
# $$
#
# To raise $\ell$ by $\mathrm d\ell$, we need $\mathrm d\ell/m(\ell)$ new traces per unit area. This
# gives one equation for $\beta$, in which both integrals run from 0 to P21:
#
# $$
# \frac{n_{\text{branch}}}{n} = \int \frac{\beta\ell}{1 + \beta\ell}\, \frac{\mathrm d\ell}{m(\ell)} \bigg/ \int \frac{\mathrm d\ell}{m(\ell)}. \tag{9.5}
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
# cut end. If a trace has one Y end and one cut end, we count it as a branch with the probability
# $n_{\text{branch}}/Y$.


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
fit = sg.fit_growth(network)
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
# it lets the hazard take a different value in each of eight intervals of length.
#
# ## 9.4 A simulation study on exact maps
#
# We compare the fit with two simpler estimators of the law of the lengths. The first takes the
# lengths as they are. The second is the estimator of Kaplan and Meier (1958) for censored data,
# where we treat every trace with a cut end or a Y end as censored. Censoring at the boundary is
# usual for fracture traces (Laslett, 1982; Benedetti et al., 2025).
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
        "fit_growth": sg.fit_growth(network).lengths.sf(r),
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
# **Figure 9.5.** The reference law of the lengths, and the mean of each estimate over 100 maps.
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
# and the Kaplan–Meier estimator is nearly right. It is 5% too high, because a long trace is more
# likely to reach into the window than a short one. With branches, it mistakes the start of a branch
# for a stop, and doubles the median. Our fit is right in both cases.
#
# ## 9.5 Maps as people draw them
#
# ### Two errors of drawing
#
# A real map is not exact. Its ends miss their hosts by a small distance, so we must read it with a
# positive `snap`. But then some free ends lie within `snap` of a trace by chance, and become false
# junctions. Moreover, people leave out the shortest fractures, which are often those that were
# stopped early.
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
# other trace. For the truly free ends, the histogram of these gaps is nearly flat. The junctions
# that miss their hosts add a peak near zero.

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
# **Figure 9.6.** The gaps of the ends, in a simulated map with errors of drawing.
#
# The option `snap="auto"` estimates how many more ends lie in the peak than chance would give. It
# tries distances in steps of about 40%, and chooses the smallest that includes 97% of these extra
# ends. If there is no clear peak, the map is treated as exact.
#
# Here the chosen distance is about four times the standard deviation of the errors. One reason is
# that the host is drawn with an error too. So do not set `snap` equal to the precision of your
# drawing. It would miss many junctions.
#
# ### Correcting the fit
#
# Even with the best `snap`, some junctions are false, and some short traces are missing. We cannot
# say which ones. But we can simulate the drawing, and see how it biases the EM estimates. This idea
# is called **indirect inference** (Gouriéroux et al., 1993).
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
fit = sg.fit_growth(by_hand)
corrected = [fit.stop, fit.branch, fit.lengths.median()]
rows = {"truth": results["truth"], "EM": w0, "our code": w, "segnb": corrected}
for name, values in rows.items():
    print(f"{name:9}", "p = {:.3f}, β = {:.4f}, median length {:.4f}".format(*values))
sg.check_that(np.allclose(w, corrected, rtol=0.15), "the two corrections agree")

# %% [markdown]
# On this map, the EM alone overestimates all three quantities, because it reads false junctions as
# stops and branches. The correction removes most of the error.
#
# The function `sg.fit_growth` applies this correction whenever the map needs it. It also corrects
# $\tau$, and it chooses the size of the errors so that the simulated Y ends have the same median
# gap as those of the map.
#
# Its confidence intervals come from the **parametric bootstrap** (Efron, 1979). It simulates 100
# maps with errors of drawing, and measures the spread of their EM estimates. If $\bar w$ changes
# twice as fast as $w$, the correction halves the error of an estimate. So the spread is divided by
# the slope of $\bar w(w)$, which the same simulations estimate.
#
# For missing short traces, you must give the option `shortest`, the smallest length that was mapped
# completely. The fit then leaves out all uncut traces whose *visible* length is smaller, in the map
# and in its simulations. The estimates of $\tau$ and of the median then refer to the traces whose
# *reference* length exceeds `shortest`. This includes the traces that were stopped too early to be
# mapped.
#
# The next table shows the effect of each error of drawing, on 12 maps of the model `known`.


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
    return {name: f"{rows[name].mean():.2f} ± {rows[name].sem():.2f}" for name in rows}


def four_readings(rng):
    """Draw one map with each of two errors, and fit it in a wrong and a right way."""
    x = known.sample(rng)
    shaky = draw_by_hand(x, 0.0007, 0, rng)
    incomplete = read_quietly(draw_by_hand(x, 0, 0.02, rng))
    median = lognormal.median()
    median_of_longer = lognormal.isf(lognormal.sf(0.02) / 2)
    return {
        ("ends in error by 0.0007", "snap=0.0007"): compared(
            sg.fit_growth(read_quietly(shaky, snap=0.0007)), median
        ),
        ("ends in error by 0.0007", 'snap="auto"'): compared(
            sg.fit_growth(read_quietly(shaky, snap="auto")), median
        ),
        ("none shorter than 0.02", "no option"): compared(
            sg.fit_growth(incomplete), median
        ),
        ("none shorter than 0.02", "shortest=0.02"): compared(
            sg.fit_growth(incomplete, shortest=0.02), median_of_longer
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
# option, $p$ and the median are close to the truth. The estimate of $\beta$ is less accurate: with
# `snap="auto"`, its mean over these 12 maps is about 30% too high. Much of this excess is due to
# chance, but a study of 200 maps shows that a smaller bias remains. The page on [limits and
# coverage](book/coverage.md) reports that study. It also gives the coverage of the confidence
# intervals for another model.
#
# ## 9.6 When the assumptions fail
#
# The correction deals with the drawing. It cannot help if the rock did not follow rules 1 to 3, or
# if the window is wrong. To see how much this matters, we break one assumption at a time in the
# model `known`, and fit 10 maps of each kind.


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
    if kind == "an older set, three times as long":
        lengths[: n // 4] *= 3
        angles[: n // 4] = rng.normal(0, 0.15, n // 4)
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
    fit = sg.fit_growth(read_quietly(x, windows.get(kind, square)))
    return fit, compared(fit, median)


kinds = [
    "no assumption fails",
    "branches at right angles",
    "growth at both ends, β = 0",
    "the longest traces come first",
    "an older set, three times as long",
    *windows,
]
rows = {}
variants = {}
for kind in kinds:
    found = sg.replicate(lambda rng, kind=kind: fit_variant(kind, rng), 10, rng=7)
    variants[kind] = pd.DataFrame([estimates for _, estimates in found])
    fails = found[0][0].check(rng=0, simulations=79)["fails"]
    rows[kind] = with_errors(variants[kind]) | {"failed checks": fails.sum()}
print(f"truth: p = {known.stop}, β = {known.branch}")
pd.DataFrame(rows).T

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
ratios = {kind: rows["median / truth"].mean() for kind, rows in variants.items()}
for kind in kinds[:4]:
    sg.check_that(abs(ratios[kind] - 1) < 0.15, f"the median is close for: {kind}")
sg.check_that(ratios[kinds[4]] > 1.3, "an older set makes the median far too long")

# %% [markdown]
# The first row is a control, in which the model is true. The last column counts the rows of `check`
# that fail for the first map of each kind. Section 9.7 explains these checks.
#
# - Branches at right angles hardly matter, because the odds (9.4) do not use the angle.
# - If the traces grow at both ends, or if the longest traces come first, then $\hat p$ or
#   $\hat\beta$ is wrong. The median length is still right to about 10%.
# - An older set of long traces is the dangerous case. The fit uses one law for all traces. So it
#   concludes that the younger traces, which were often stopped, also had long reference lengths.
#   The estimated median is more than twice the truth.
# - If the window is larger than the mapped area, traces that are cut at the edge of that area seem
#   to end freely. The median is then too short. The fit also mistakes a wide empty border for
#   clustering, so $\hat\beta$ is too high.
#
# The older set and the very wide window each fail five checks, and growth at both ends fails six.
# But the checks can also miss a false assumption: in the row "the longest traces come first", only
# one check fails, although $\hat\beta$ is twice the truth.
#
# ## 9.7 The Salza outcrop
#
# We now fit the map of section 9.1.

# %%
print(sg.fit_growth(salza, rng=0))

# %% [markdown]
# The caution says that the map has fewer short traces than the fitted model predicts. We do not
# know from which length the map is complete. So we take the value that the caution suggests, which
# leaves out a quarter of the uncut traces.

# %%
grown = sg.fit_growth(salza, rng=0, shortest=0.377)
print(grown)

# %% [markdown]
# The estimates of $p$ and $\beta$ stay within their earlier intervals, so the missing short traces
# matter little on this map. About four of every five meetings stop the younger fracture. Among the
# fractures with a reference length over 0.377 m, the median reference length is 1.3 m.
#
# The intervals describe only the randomness of the map. They do not include the effect of our own
# choices. So the method `sensitivity` repeats the fit with four other reasonable choices.

# %%
grown.sensitivity().round(2)

# %% [markdown]
# The first three choices are a wider `snap`, a larger `shortest`, and a window whose boundary is
# moved inward. The row with the larger `shortest` is converted back to lengths over 0.377 m, so
# that we can compare it. These choices change $p$ and the median by at most 6%, and $\beta$ by at
# most 20%.
#
# The last choice uses the angle of each junction in the odds, in place of the mean $\bar s$. That
# nearly halves $\hat\beta$. The difference is a sign that the branches of this map do not ignore
# the direction of their hosts.
#
# The traces on the map are shorter than the reference law for two reasons: they were stopped, and
# they were cut by the boundary. To separate the two effects, we simulate the fitted model in a very
# large window, where the boundary hardly matters.

# %%
large = grown.model.replace(window=sg.Rectangle(0, 0, 100, 100)).sample(rng=0)
after_stops = np.median(large.lengths[large.lengths > 0.377])
on_map = np.median(salza.lengths[salza.lengths > 0.377])
print("Medians of the lengths over 0.377 m")
print(f"reference law  {grown.lengths.median():.2f}")
print(f"after stopping {after_stops:.2f}")
print(f"on the map     {on_map:.2f}")

# %% [markdown]
# Stopping alone reduces this median from 1.3 m to about 1.0 m. On the map, where the boundary also
# cuts the traces, it is about 0.9 m.
#
# ### Does the model fit?
#
# We first compare the map with a simulation by eye.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
simulated = grown.simulate(rng=0)
panels = [
    ("the map", salza.pieces, plots.OBSERVED),
    ("a simulation", simulated, plots.ESTIMATE),
]
fig, axes = plt.subplots(1, 2, figsize=(8, 4))
for ax, (title, x, color) in zip(axes, panels, strict=True):
    plots.pattern(x, outcrop, ax, color=color).set(title=title, xticks=[], yticks=[])
    ax.set(xlim=(west - 3, west + 13), ylim=(south - 3, south + 13))
plt.show()

# %% [markdown]
# **Figure 9.7.** A square of side 16 m from the map, and the same square from a simulation of the
# fit.
#
# The real traces are curved, they run side by side, and their branches leave at steep angles. The
# simulation has none of these features.
#
# The method `check` makes this comparison with numbers. It simulates 499 maps, with the same errors
# of drawing and the same options as the real map. For each statistic, the columns `low` and `high`
# enclose the middle 95% of the simulated values. The check fails if the value of the map lies
# outside. The column `used` marks the statistics that the fit was chosen to match. These usually
# pass even if the model is wrong. Four rows need a definition.
#
# - The junction angle is the mean angle at the Y nodes, in degrees.
# - The spacing is the distance between neighbouring traces, along lines at right angles to the main
#   direction. Its coefficient of variation (CV) is its standard deviation divided by its mean. The
#   CV is 0 for even spacing, and 1 for random spacing.
# - For the row "short traces", we take the 10% quantile of the lengths of the map's uncut traces.
#   The row gives the share of the uncut traces that are no longer than this.
# - The row "main direction" is the share of the length that lies within 22.5° of the most common
#   direction.

# %%
checks = grown.check(rng=0)
checks.round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
differences = checks["simulated"] - checks["map"]
sg.check_that(differences.iloc[:3].abs() < 0.04, "the node shares are within 0.04")
print("fails:", ", ".join(checks.index[checks["fails"]]))

# %% [markdown]
# If the model is true, each row that the fit has not used still fails with a probability of up to
# 5%. So a map of the true model often fails some check; the page on [limits and
# coverage](book/coverage.md) says how often. Here five checks fail, for three reasons.
#
# - The real junctions are much steeper than the simulated ones. Section 9.6 showed that this hardly
#   affects our estimates.
# - The real traces are better connected, and their largest cluster is too large for the model.
#   There are also slightly too few isolated traces, but that check could pass with another seed.
# - The map has far fewer cut ends than the simulations. Many of its traces seem to stop just short
#   of the boundary. The simulations therefore have more short, cut pieces, and a lower median
#   length seen.
#
# What can we conclude? Two of the failures in section 9.6 may apply to this map, and they work in
# opposite directions. The missing cut ends make the estimated median too short. But the map has two
# sets of fractures, and if one set is older and longer, the estimated median may be much too long.
# We therefore report the estimate of 1.3 m together with these warnings. Only its lower bound is
# safe: stopping can only shorten the traces, so the reference lengths exceed the visible ones.
#
# ## 9.8 A template for your own map
#
# You need only a file of traces, in any format of section B.7. If each set of fractures has its own
# file, give a list of paths. If you know the mapped area, read it with `sg.read_window`, and pass
# it as `window`. Otherwise an outline is drawn around the traces, as it is here.

# %%
path = salza_file  # for example "traces.gpkg", or ["set_1.shp", "set_2.shp"]
window = None  # or sg.read_window("boundary.gpkg")
shortest = 0  # raise it if a caution tells you to

mine = sg.read_network(path, window, snap="auto")
print(mine)  # if there are hardly any Y nodes, use chapter 8 instead

# %%
my_fit = sg.fit_growth(mine, rng=0, shortest=shortest)
print(my_fit)
print(my_fit.sensitivity().to_string(float_format="{:.3g}".format))

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 4))
thin = {"linewidth": 0.4}
plots.pattern(mine.pieces, mine.window, left, **thin)
plots.pattern(my_fit.simulate(rng=1), mine.window, right, color=plots.ESTIMATE, **thin)
for ax, title in [(left, "the map"), (right, "a simulation")]:
    ax.set_title(title)
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 9.8.** The template's map in its outline, and a simulation of the fit.
#
# The template uses `shortest = 0`, so we compare it with the first fit of section 9.7. The outline
# includes unmapped areas inside the outcrop, which the surveyed window of Figure 9.2 excludes. The
# fit mistakes these areas for clustering, so $\hat\beta$ is higher. Traces that are cut at these
# areas now seem to end freely, so the median is shorter. Use the surveyed window if you have it.
#
# If a caution suggests a value for `shortest`, as it does here, enter that value in the first cell
# of the template, and run the cells again. Last, run the checks, and report every one that fails.

# %%
my_checks = my_fit.check(rng=0, simulations=99)  # use the default for a report
print(my_checks.to_string(float_format="{:.3g}".format))

# %% [markdown]
# ## Summary
#
# Count the nodes of a map first, and choose the model from this table. Either model gives the right
# reference law only if its mechanism is the true one, and no map can prove that.
#
# | | the Gibbs model, `sg.fit` | the growth model, `sg.fit_growth` |
# | --- | --- | --- |
# | mechanism | whole segments avoid each other | traces grow, and stop at older traces |
# | typical map | few crossings, and hardly any Y nodes | many Y nodes |
# | examples | fibres or rods | fractures in an outcrop |
# | what is distorted | the count, the directions and the lengths | the lengths |
# | an uneven density | is corrected by `within=` | is not modelled |
#
# - Stopping censors the lengths. A junction can also be the start of a branch, and the odds (9.4)
#   decide between the two.
# - Errors of drawing and missing short traces bias the EM estimates. Simulating the drawing
#   corrects these biases.
# - The fitted model has no curved traces, no regular spacing, and no sets of different ages. Report
#   the sensitivity of the fit, and every check that fails.
#
# ## Exercises

# %% [markdown]
# **Exercise 9.1 (pencil, then code).** It is tempting to estimate $p$ by $Y/(X + Y)$. When is this
# estimate right? Compute it for maps of the model `known`, with and without branches.

# %% [markdown]
# **Exercise 9.2 (experiment).** Read and fit the Salza map with a `snap` of 2, 10 and 50 mm. How
# do the nodes change, and how do the estimates change?

# %% [markdown]
# **Exercise 9.3 (experiment).** Fit the growth model to a clipped pattern of the strong case of
# chapter 2, with uniform directions. What does the fit find, and does `check` notice that the model
# is wrong?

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
# A larger `snap` turns more and more free ends into Y nodes. The estimates change much less,
# because the correction simulates these false junctions too.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 9.2
for snap in (0.002, 0.01, 0.05):
    again = sg.fit_growth(sg.read_network(salza_file, outcrop, snap=snap))
    numbers = f"p = {again.stop:.2f}, β = {again.branch:.2f}"
    print(f"{snap}: {again.network.nodes}, {numbers}, {again.lengths.median():.2f} m")

# %% [markdown]
# <details><summary>Solution to exercise 9.3</summary>
#
# The pattern has no junctions, so $\hat p = \hat\beta = 0$, and the fitted model is a Poisson
# process. It cannot explain why there are so few crossings, and the check of the share of X nodes
# clearly fails.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 9.3
rods = sg.SegmentProcess(square, tau=1000, a=-3, lengths=0.12).sample(rng=0)
wrong = sg.fit_growth(sg.as_network(rods, square.eroded(0.1)))
row = wrong.check(rng=0, simulations=39).loc["X share"]
print(f"p = {wrong.stop}; X share {row['map']:.2f}, simulated {row['simulated']:.2f}")
sg.check_that(row["fails"], "the check of the X share fails")

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [8. Your own data](08_your_own_data.ipynb)
# - Next: [A. Notes on the paper](A_notes_on_the_paper.ipynb)
# - [Glossary and notation](B_reference.ipynb)
