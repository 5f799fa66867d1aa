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
# Previous: [9. Growing fractures](09_growing_fractures.ipynb) · Next:
# [A. Notes on the paper](A_notes_on_the_paper.ipynb) · [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 10. The lengths of fractures
#
# Water moves through rock mainly along its longest fractures. These are rare, so a geologist fits a
# law to the lengths on a map, and uses the law to say how common they are. **Do the lengths of the
# fractures at Salza follow a power law, or a lognormal law?**
#
# We will find that both laws fit the lengths above 1 m, and that this map cannot decide between
# them. By the end of this chapter you will be able to reach such an answer for your own map, and to
# check the assumptions behind it.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and where the map is
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()

salza_file = Path("data/salza.zip")
if not salza_file.exists():  # a downloaded map may lie beside this notebook
    salza_file = Path("salza.zip")

# %% [markdown]
# ## 10.1 Two laws for one map
#
# We read the map of section 9.1, and draw the share of its traces that are longer than $r$.

# %%
outcrop = sg.read_window(salza_file)
salza = sg.read_network(salza_file, outcrop, snap="auto")
print(f"{len(salza)} traces; the longest is {salza.lengths.max():.0f} m long")


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
def draw_shares(ax, lengths, cut_off, **style):
    """Of the lengths above the cut-off, draw the share that exceeds r."""
    longer = np.sort(lengths[lengths > cut_off])
    ax.step(longer, np.arange(len(longer), 0, -1) / len(longer), **style)
    ax.set(xscale="log", yscale="log", ylabel="share longer than r")


fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8))
plots.pattern(salza.pieces, outcrop, left, linewidth=0.4).axis("off")
draw_shares(right, salza.lengths, 0, color=plots.OBSERVED)
right.set(xlabel="length r (m)", xlim=0.1)
plt.show()

# %% [markdown]
# **Figure 10.1.** The Salza map, and the lengths of its traces. Both axes of the right panel are
# logarithmic.
#
# As in section 9.3, the survival function $S(r)$ is the probability that a reference length exceeds
# $r$. A **power law**, or Pareto law, starts at some length $r_0$, and has
#
# $$
# S(r) = \Big(\frac{r}{r_0}\Big)^{-\alpha} \quad \text{for } r \ge r_0. \tag{10.1}
# $$
#
# The number $\alpha$ is its **exponent**. (Many geologists quote the exponent of the density, which
# is $\alpha + 1$.) On logarithmic axes, (10.1) is a straight line with the slope $-\alpha$.
#
# A length has a **lognormal law** if its logarithm is normal, with some standard deviation
# $\sigma$. On the same axes, its survival function is a curve that bends downward. So a lognormal
# law usually predicts far fewer very long fractures than a power law does. Both laws are widely
# used (Bonnet et al., 2001).
#
# The curve in Figure 10.1 clearly bends downward, and it is tempting to choose the lognormal law.
# But these are the visible lengths. Our question is about the reference lengths, which the
# fractures would have if nothing stopped them.
#
# ## 10.2 Stopping hides a power law
#
# We first study a map whose truth we know. Its reference lengths follow a power law with the
# exponent 1.5. We grow it twice: once with $p = \beta = 0$, so that no trace ends on another, and
# once with $p = \beta = 0.6$.

# %%
window = sg.Rectangle(0, 0, 16, 16)
r0 = 0.5
power_law = stats.pareto(1.5, scale=r0)
stopping = sg.GrowthProcess(window, tau=4.2, stop=0.6, branch=0.6, lengths=power_law)
no_stopping = stopping.replace(stop=0, branch=0)

network = sg.as_network(stopping.sample(rng=0), window)
unstopped = sg.as_network(no_stopping.sample(rng=0), window)
fit = sg.fit_growth(network, rng=0, order=0)  # section 10.5 explains the order

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
r = np.geomspace(r0, 16, 200)
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.4), sharex=True, sharey=True)
for ax, one, p in zip(axes, (unstopped, network), (0, stopping.stop), strict=True):
    draw_shares(ax, one.lengths, r0, color=plots.OBSERVED, label="observed")
    ax.plot(r, power_law.sf(r), "--", color=plots.TRUTH, label="reference law")
    ax.set(title=f"p = {p}", xlabel="length r", ylim=(1e-3, 1.2))
ax.plot(r, fit.lengths.sf(r), color=plots.ESTIMATE, label="estimate")
ax.fill_between(r, *fit.survival_band(r), color=plots.ESTIMATE, alpha=0.2, linewidth=0)
ax.set(ylabel="")
ax.legend()
plt.show()
low, high = fit.survival_band(5)
observed = np.mean(network.lengths[network.lengths > r0] > 5)
print(f"share longer than 5, with stopping: truth {power_law.sf(5):.3f},", end=" ")
print(f"observed {observed:.3f}, band {low:.3f} to {high:.3f}")
sg.check_that(observed < low < power_law.sf(5) < high, "only the estimate is right")

# %% [markdown]
# **Figure 10.2.** A power law without stopping (left) and with stopping (right). The blue curves
# show the traces that are longer than 0.5. The orange curve is the reference law as `sg.fit_growth`
# estimates it from all the traces, with its 95% confidence band. The band is computed at each
# length separately, so its upper edge can rise.
#
# Without stopping, the observed lengths follow a nearly straight line, until the boundary cuts the
# longest of them. The blue curve lies above the dashed line, because a long trace is more likely to
# reach into the window than a short one. With stopping, the blue curve falls well below the
# reference law.
#
# Section 9.3 gives the reason. A trace that appears when the older traces have the length $\ell$
# per unit area is stopped at the rate $p\bar s\ell$. To have a visible length over $r$, the trace
# needs a reference length over $r$, and it must not be stopped earlier. So
#
# $$
# P(\text{visible length} > r) = S(r)\, e^{-p \bar s \ell r}. \tag{10.2}
# $$
#
# The exponential factor removes most long traces, but hardly any of the oldest, whose $\ell$ is
# small. A map mixes all ages. The longer a trace is, the older it must be to escape every stop, and
# the fewer traces are that old. The average of the exponential factor over the ages therefore falls
# only about as fast as a power of $r$, as section B.8 derives. So the curve of the map becomes
# steeper, and bends only slightly downward.
#
# Related effects are well known. Bonnet et al. (2001) review how the boundary
# and the resolution of a map distort a power law. Davy et al. (2010) stop each fracture where it
# meets a larger one, and find that this makes the tail steeper.
#
# The orange curve recovers the reference law up to a length of about 7. Beyond that, there are too
# few traces, and the estimate is only a guess. To go further, we need a formula for the law.
#
# ## 10.3 The likelihood of censored lengths
#
# A **family** is a set of laws with a few parameters, such as all the power laws. We fit a family
# only to the traces that are longer than a **cut-off** $r_0$. One reason is that a power law must
# start somewhere. Another is that maps miss short traces.
#
# We need one assumption, called **independent censoring**. A fracture that was stopped at some
# length would have gone on like any other fracture that reached this length. Young fractures are
# stopped more often than old ones, so this means that **the age of a fracture says nothing about
# its reference length**. Section 10.5 removes this assumption.
#
# Take a trace that began in the window, and has the visible length $L > r_0$. As in section 9.3,
# the reference length has the density $f_1$ and the hazard $h = f_1/S$. What the trace tells us
# depends on its two ends.
#
# - With two I ends, the trace ended freely, so its reference length is $L$. Its likelihood is
#   $f_1(L) = h(L)\, S(L)$.
# - With two Y ends, or with a cut end, the trace is censored. We know only that its reference
#   length exceeds $L$, so its likelihood is $S(L)$.
# - With one I end and one Y end, the trace has the two histories of Figure 9.4. We add their rates,
#   and obtain $\beta f_1(L) + p\bar s\, S(L)$. This is proportional to
#   $\big(h(L) + p\bar s/\beta\big)\, S(L)$.
#
# We have left out all factors that do not depend on the law of the lengths. For $p$ and $\beta$ we
# use the estimates of the growth fit.
#
# Two steps remain. First, we selected the trace because it reached the length $r_0$, so we divide
# its likelihood by $S(r_0)$. Second, a trace that began outside the window must be left out, since
# we cannot tell how far it had already grown. But if a trace has one cut end, we cannot see at
# which end it began. Let $b_i$ be the probability that trace $i$ began in the window. Its log
# likelihood should then count with the probability $b_i$, so we multiply it by $b_i$, as an E step
# does. Adding over the traces with $L_i > r_0$ gives
#
# $$
# \begin{aligned}
# &\sum_{\text{II}} \log h(L_i) + \sum_{\text{IY}} \log\Big(h(L_i) + \frac{p\bar s}{\beta}\Big) \\
# &\quad + \sum_{\text{all}} b_i \log\frac{S(L_i)}{S(r_0)}.
# \end{aligned} \tag{10.3}
# $$
#
# The label "II" means the traces with two I ends, and "IY" means those with one I end and one Y
# end. A trace without a cut end has $b_i = 1$, which is why the first two sums show no weight. If
# one end is cut, the other end is about equally likely to be the start or the ending, so $b_i$ is
# about $1/2$. If both ends are cut, $b_i = 0$.
#
# ### The power law
#
# The power law (10.1) has the hazard $h(L) = \alpha/L$, and $\log S(L) = -\alpha \log(L/r_0)$. We
# put these into (10.3), and differentiate with respect to $\alpha$. The derivative is
#
# $$
# \frac1\alpha \sum_i e_i - \sum_i b_i \log\frac{L_i}{r_0},
# $$
#
# where
#
# $$
# e_i = \begin{cases}
# 1 & \text{for II}, \\
# h(L_i) \big/ \big(h(L_i) + p\bar s/\beta\big) & \text{for IY}, \\
# 0 & \text{otherwise}.
# \end{cases}
# $$
#
# For an IY trace, the odds (9.4) show that $e_i$ is the probability that it began at Y. If it began
# at Y, it ended freely. So in all three cases, $e_i$ is the probability that the trace began and
# ended freely inside the window. The derivative is zero if
#
# $$
# \alpha = \frac{\sum_i e_i}{\sum_i b_i \log(L_i/r_0)}. \tag{10.4}
# $$
#
# If every $b_i$ and $e_i$ is 1, this is the estimator of Hill (1975). Beirlant et al. (2007)
# adapted it to censored data. In our case $e_i$ depends on $\alpha$, so we compute $e_i$ and
# $\alpha$ in turn, as in the EM algorithm. In the code, the arrays `free` and `cut` count the I
# ends and the cut ends of each trace.

# %%
mean_sine = 2 / np.pi  # the directions are uniform
free = np.sum(network.ends.kinds == 0, axis=1)
cut = np.sum(network.ends.kinds == 2, axis=1)
b = 1 - cut / 2


def hill(lengths, b, e):
    """The right side of (10.4), for the traces that are longer than r0."""
    longer = lengths > r0
    return e[longer].sum() / np.sum(b[longer] * np.log(lengths[longer] / r0))


def ending_probabilities(hazard):
    """The probability e of each trace of the network, given its hazard."""
    with_junction = hazard / (hazard + fit.stop * mean_sine / fit.branch)
    return np.select([free == 2, (free == 1) & (cut == 0)], [1, with_junction], 0)


# %%
alpha = 1.0
for _ in range(20):
    alpha = hill(network.lengths, b, ending_probabilities(alpha / network.lengths))

# %% [markdown]
# The method `family` of a growth fit maximises (10.3) numerically, for any SciPy family of lengths.
# (It also applies the corrections of sections 9.5 and 10.5, which this map does not need.)
# SciPy calls the exponent the shape. We compare the method with our code, and with Hill's estimator
# for the visible lengths.

# %%
ones = np.ones(len(network))
tail = fit.family(stats.pareto, above=r0)
print(f"visible lengths {hill(network.lengths, ones, ones):.2f}")
print(f"our code        {alpha:.2f}")
print(f"segnb           {tail.lengths.args[0]:.2f}")
sg.check_that(abs(alpha - tail.lengths.args[0]) < 0.02, "the two estimates agree")

# %% [markdown]
# The visible lengths give too large an exponent. The other two estimates agree, and are close to
# the true value 1.5.
#
# ## 10.4 Choosing between families
#
# We compare families by the AIC of Akaike (1974). For a family with $k$ parameters,
#
# $$
# \mathrm{AIC} = 2k - 2 \max(\text{log likelihood}).
# $$
#
# A smaller value is better. When we print the result of `family`, we see its AIC, and a comparison
# with the other usual families. The confidence interval for the exponent comes from the parametric
# bootstrap of section 9.5.

# %%
print(tail)

# %% [markdown]
# The exponential law is clearly worse than the power law. But the lognormal law is almost as good,
# although we know that it is wrong. To see why, put $t = \log(r/r_0)$. Under a lognormal law, $t$
# is normal, with some mean $\mu$ and the standard deviation $\sigma$. The cut-off keeps only the
# values $t > 0$, which multiplies their density by a constant. So apart from a constant, the log
# density of $t$ is
#
# $$
# -\frac{(t - \mu)^2}{2\sigma^2} = \frac{\mu}{\sigma^2}\, t - \frac{t^2}{2\sigma^2} +
# \text{constant}.
# $$
#
# Now let $\sigma$ grow, and keep $\mu/\sigma^2$ equal to $-\alpha$. The term with $t^2$ vanishes,
# and $-\alpha t$ remains. Under the power law (10.1), the probability that $t$ exceeds a number $x$
# is $e^{-\alpha x}$. So $t$ is exponential, and its log density is also $-\alpha t$ plus a
# constant.
#
# So the lognormal family comes as close as we like to any power law, and its maximised likelihood
# is never lower. It has one more parameter, so its AIC is at most 2 higher. If the two values of
# the AIC differ by at most 2, we call the result a **tie**. (Section B.10 allows more if the long
# fractures came first.) A map can reject a power law in favour of a lognormal law, but the best
# that a power law can achieve is a tie.
#
# ### A simulation study
#
# How often do we wrongly reject a true power law? We draw 40 maps without stopping, and 40 maps
# with stopping. For each map we fit the two families in three ways. The first takes every visible
# length as a reference length. The second treats a trace with a cut end as censored, which is
# usual in geology (Benedetti et al., 2025). The third is the method `family`. The
# table gives the mean exponent, its standard error, and the share of the maps on which the AIC of
# the lognormal law is more than 2 lower.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def log_likelihood(family, shape, scale, lengths, e):
    """The sum (10.3), if each trace is known to be censored (e = 0) or not (e = 1)."""
    log_f = family.logpdf(lengths, shape, scale=scale)
    log_S = family.logsf(np.append(lengths, r0), shape, scale=scale)
    return np.sum(e * log_f + (1 - e) * log_S[:-1] - log_S[-1])


def simple_comparison(lengths, e):
    """The exponent, and the AIC of the power law minus that of the lognormal law."""
    alpha = hill(lengths, np.ones(len(lengths)), e)
    data = lengths[lengths > r0], e[lengths > r0]
    best = optimize.minimize(
        lambda z: -log_likelihood(stats.lognorm, *np.exp(z), *data),
        [0, 0],
        bounds=[(-3, 3), (-100, 3)],
    )
    pareto_aic = 2 - 2 * log_likelihood(stats.pareto, alpha, r0, *data)
    return alpha, pareto_aic - (4 + 2 * best.fun)


def three_comparisons(model, rng):
    """Draw a map, and compare the two families in three ways."""
    with warnings.catch_warnings(action="ignore"):  # of the gaps between clusters
        net = sg.as_network(model.sample(rng), window)
    uncut = np.all(net.ends.kinds != 2, axis=1)
    grown = sg.fit_growth(net, order=0)
    pareto = grown.family(stats.pareto, above=r0)
    lognormal = grown.family(stats.lognorm, above=r0)
    return {
        "visible lengths": simple_comparison(net.lengths, np.ones(len(net))),
        "cut ends censored": simple_comparison(net.lengths, uncut.astype(float)),
        "family": (pareto.lengths.args[0], pareto.aic - lognormal.aic),
    }


rows = {}
for model in (no_stopping, stopping):
    found = sg.replicate(lambda rng, m=model: three_comparisons(m, rng), 40, rng=1)
    for method in found[0]:
        alphas, gaps = np.transpose([one[method] for one in found])
        rows[f"p = {model.stop}", method] = {
            "exponent": alphas.mean(),
            "se": stats.sem(alphas),
            "% rejected": 100 * np.mean(gaps > 2),
        }
study = pd.DataFrame(rows).T
study.round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
rejected = study["% rejected"][f"p = {stopping.stop}"]
sg.check_that(rejected["visible lengths"] > 50, "most visible lengths look lognormal")
sg.check_that(rejected["family"] <= 20, "the method family seldom rejects the truth")
sg.check_mean("exponent with stopping", alphas, power_law.args[0])

# %% [markdown]
# Without stopping, the power law is seldom rejected. With stopping, the visible lengths reject it
# on most maps, and their exponent is 2.0 instead of 1.5. The slight bend in Figure 10.2 is enough
# for this. **Stopping makes a power law look lognormal.**
#
# Censoring the cut ends is not enough, because it still takes every stop for a free ending. Without
# stopping, it even makes the exponent too small. The traces that grew in from outside make the
# hazard too low (section 9.4), and the hazard of a power law is $\alpha/r$. The method `family`
# finds the right exponent in both cases, and seldom rejects the truth.
#
# ## 10.5 When the long fractures came first
#
# In real rock, the oldest fractures are often the longest, and the censoring is then not
# independent. The traces which escape stopping are mostly old, and so they tend to be long. The EM
# assumes that each stopped young trace would have grown on as far as these old traces do. **Its
# tail is then too heavy. The function `sg.fit_growth` corrects this by default.**
#
# We first need a model for the order. Let $z$ be the **normal score** of a reference length $r$.
# This is the number with $\Phi(z) = 1 - S(r)$, where $\Phi$ is the standard normal distribution
# function. With an independent standard normal error $\varepsilon$, we give the fracture the age
#
# $$
# \text{age} = \rho\, z + \sqrt{1 - \rho^2}\; \varepsilon. \tag{10.5}
# $$
#
# The parameter $\rho$ is called the **order**. It is the correlation between the age and $z$. With
# $\rho = 0$ the order is random, and with $\rho = 1$ the longest fracture comes first. The traces
# of `sg.GrowthProcess` grow in the order in which the law `marks` returns them.


# %%
class Ordered:
    """The lengths of power_law, with the order rho."""

    def __init__(self, rho):
        """Remember the order."""
        self.rho = rho

    def rvs(self, size, random_state):
        """Draw lengths and uniform directions, from the oldest to the youngest."""
        rng = np.random.default_rng(random_state)
        z, error = rng.standard_normal((2, size))
        age = self.rho * z + np.sqrt(1 - self.rho**2) * error
        lengths = power_law.isf(stats.norm.sf(z))
        return lengths[np.argsort(-age)], rng.uniform(0, np.pi, size)


def ordered_map(rho, rng):
    """Grow a map with the order rho, and find its nodes."""
    x = stopping.replace(lengths=None, marks=Ordered(rho)).sample(rng)
    with warnings.catch_warnings(action="ignore"):  # of the gaps between clusters
        return sg.as_network(x, window)


# %% [markdown]
# A map reveals its order at its junctions, because a host is older than the trace that ends on it.
# So we count the share of the junctions at which the host is the longer of the two. We compute this
# share for several values of $\rho$. We then draw a test map, and find the $\rho$ that matches its
# share.


# %%
def host_share(network):
    """The share of the Y ends whose host is longer than their own trace."""
    traces, sides = np.nonzero(network.ends.kinds == 1)
    hosts = network.ends.hosts[traces, sides]
    return np.mean(network.lengths[hosts] > network.lengths[traces])


rng = np.random.default_rng(3)
rhos = [0, 0.3, 0.6, 0.8, 0.95]
shares = [np.mean([host_share(ordered_map(r, rng)) for _ in range(8)]) for r in rhos]
unknown = ordered_map(0.7, rng)
ours = np.interp(host_share(unknown), shares, rhos)
theirs = sg.fit_growth(unknown).order
print("shares:", np.round(shares, 2))
print(f"order: truth 0.70, our code {ours:.2f}, segnb {theirs:.2f}")
sg.check_that(abs(ours - theirs) < 0.15, "the two estimates agree")

# %% [markdown]
# Even in random order most hosts are longer, because a long trace is met more often. The share
# rises steadily with $\rho$.
#
# Our code used the true law of the lengths, which `sg.fit_growth` does not know. So it finds $\rho$
# and the law together, by the iteration (9.6). The tail of the EM is too heavy, so the fit
# multiplies its hazard by a factor that may grow with the length. It adjusts $\rho$ and this factor
# until simulated maps give the same share of longer hosts, and the same EM estimates, as the real
# map. We fit ten maps with $\rho = 0.7$, first with the false assumption `order=0`, and then by
# default.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def two_fits(rng):
    """Draw a map with the order 0.7, and fit it without and with the correction."""
    net = ordered_map(0.7, rng)
    fits = {"order=0": sg.fit_growth(net, order=0), "default": sg.fit_growth(net)}
    return {
        name: [
            f.order,
            f.family(stats.pareto, 0.55).lengths.args[0],
            100 * f.lengths.sf(5),
        ]
        for name, f in fits.items()
    }


found = sg.replicate(two_fits, 10, rng=4)
rows = {"truth": [0.7, power_law.args[0], 100 * power_law.sf(5)]}
rows |= {name: np.mean([one[name] for one in found], axis=0) for name in found[0]}
sg.check_that(rows["order=0"][1] < 1.35, "without the correction, α is too small")
sg.check_that(abs(rows["default"][1] - 1.5) < 0.1, "with the correction, α is right")
pd.DataFrame(rows, ["order", "exponent", "% over 5"]).T.round(2)

# %% [markdown]
# Without the correction, the share of the lengths over 5 is about twice the truth. The correction
# removes this bias. **It still assumes that the order has the form (10.5).** A map shows only the
# share of longer hosts, and another form with the same share could need another correction. The
# page on [limits and coverage](book/coverage.md) tries three other forms.
#
# ### Sets of fractures
#
# Fractures often form **sets**, which are groups with a similar direction and age. The option
# `sets` takes the directions of the sets, or their number, and gives each trace to the nearest set.
# Each set then has its own law, and adds its own constant to the age (10.5). These constants are
# matched to how often each set ends on the others. We simulate an older set that is three times as
# long as a younger set.

# %%
directions = np.radians([20, 90])
medians = [1.8, 0.6]


class OlderAndYounger:
    """Two sets with lognormal lengths. The older set has 30% of the traces."""

    def rvs(self, size, random_state):
        """Draw lengths and directions, with those of the older set first."""
        rng = np.random.default_rng(random_state)
        is_older = np.arange(size) < 0.3 * size
        lengths = np.where(is_older, *medians) * rng.lognormal(0, 0.7, size)
        return lengths, rng.normal(np.where(is_older, *directions), 0.15)


two_sets = stopping.replace(lengths=None, marks=OlderAndYounger())
layered = sg.as_network(two_sets.sample(rng=0), window)

# %%
by_sets = sg.fit_growth(layered, rng=0, sets=directions)
plots.fit(by_sets)
plt.show()

# %% [markdown]
# **Figure 10.3.** A map with an older set 0 and a younger set 1. The dashed lines show the
# direction and the estimated law of each set. The orange curves are for all the traces together.
#
# We fit ten such maps with two sets. We also fit the younger set alone, as if the map showed
# nothing else.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def fits_of_sets(rng):
    """Draw a map of two sets. Fit both sets, and the younger one alone."""
    x = two_sets.sample(rng)
    younger = x[np.abs(x.directions - directions[1]) < 0.6]
    with warnings.catch_warnings(action="ignore"):  # of the gaps between clusters
        both = sg.fit_growth(sg.as_network(x, window), sets=directions)
        alone = sg.fit_growth(sg.as_network(younger, window))
    return {
        "β": both.branch / two_sets.branch,
        "median of the older set": both.set_lengths[0].median() / medians[0],
        "median of the younger set": both.set_lengths[1].median() / medians[1],
        "the same, fitted alone": alone.median_length / medians[1],
    }


ratios = pd.DataFrame(sg.replicate(fits_of_sets, 10, rng=2))
sg.check_that(abs(ratios.mean().iloc[:3] - 1) < 0.15, "two sets come close")
sg.check_that(ratios.mean().iloc[3] < 0.85, "one set alone is too short")
pd.DataFrame({"estimate / truth": ratios.mean(), "se of mean": ratios.sem()}).round(2)

# %% [markdown]
# With two sets, the estimates are close to the truth. Fitting one set alone makes its lengths too
# short, because an end that stopped on the other set looks free. So always read all the sets as one
# network.
#
# ### Uneven rock
#
# Real outcrops are also less even than the model, so the bootstrap alone would give intervals that
# are too short. The fit therefore cuts the map into eight tiles, and does the same with each
# simulated map. If an estimate varies twice as much between the real tiles as between the simulated
# ones, its interval becomes at least twice as wide. The interval still does not allow for a trend
# that goes on beyond the map. Section B.8 gives the details.
#
# ## 10.6 Traces that nobody mapped
#
# Fractures whose reference length is below `shortest`, like D in Figure 9.8, are not on the map.
# But they stopped some mapped traces, and these stops look like free endings. **So the estimated
# lengths are too short, and the exponent is too large.**
#
# To measure this bias, we fix `shortest` at 0.5. We let the power law start at 0.5, 0.3 or 0.2, so
# that more and more fractures are like D. In each case, 4.2 fractures per unit area have a
# reference length over 0.5.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def fit_mapped_part(law, rng):
    """Grow traces with this law, and fit those that are longer than r0."""
    x = stopping.replace(tau=stopping.tau / law.sf(r0), lengths=law).sample(rng)
    with warnings.catch_warnings(action="ignore"):  # of the gaps between clusters
        grown = sg.fit_growth(sg.as_network(x, window), shortest=r0)
    return {
        "exponent": grown.family(stats.pareto).lengths.args[0],
        "median": grown.median_length,
        "τ": grown.tau,
        "β": grown.branch,
    }


truth = [power_law.args[0], power_law.median(), stopping.tau, stopping.branch]
rows = {"truth": [f"{value:.2f}" for value in truth]}
exponents = []
for start in (0.5, 0.3, 0.2):
    law = stats.pareto(power_law.args[0], scale=start)
    found = sg.replicate(lambda rng, law=law: fit_mapped_part(law, rng), 8, rng=3)
    found = pd.DataFrame(found)
    exponents.append(found["exponent"].mean())
    label = f"{law.cdf(r0):.0%} below {r0}"
    rows[label] = [f"{c.mean():.2f} ± {c.sem():.2f}" for _, c in found.items()]
sg.check_that(np.diff(exponents) > 0, "unmapped traces raise the exponent")
pd.DataFrame(rows, index=found.columns).T

# %% [markdown]
# If no reference length is below 0.5, the estimates are close to the truth. If 75% of the reference
# lengths are below 0.5, the exponent is nearly 1.9 instead of 1.5. The median and $\hat\tau$ are
# too small, and $\hat\beta$ is about half the truth.
#
# Such stops add a nearly constant term to the hazard $\alpha/r$. But this sum is also the hazard of
# a law with a lighter tail, so a map cannot tell the two apart. The fit therefore does not correct
# the exponent. Instead, if you give `shortest`, it takes the lower limit of the exponent's interval
# from a fit with such a term (section B.8).
#
# ## 10.7 The answer for Salza
#
# **At Salza, the fractures over 0.38 m have a median reference length of 1.3 m. Above 1 m, a power
# law with an exponent of about 0.9 and a lognormal law fit equally well.** We reach this answer in
# three steps.
#
# ### Step 1: from which length is the map complete?

# %%
print(sg.fit_growth(salza, rng=0))

# %% [markdown]
# The last caution says that the map has fewer short traces than the fitted model predicts. We do
# not know from which length the map is complete, so we take the value that the caution suggests.

# %%
shortest = 0.377
grown = sg.fit_growth(salza, rng=0, shortest=shortest)
grown.summary().round(2)

# %% [markdown]
# About four of every five meetings stop the younger fracture. Among the fractures with a reference
# length over 0.377 m, the median reference length is 1.3 m. The order is near 0, so Salza shows no
# sign that its long fractures came first.
#
# ### Step 2: which laws fit the tail?
#
# We estimate the exponent and compare the families at several cut-offs. A plot of the exponent
# against the cut-off is called a Hill plot. Reading it takes some judgement. Clauset et al. (2009)
# avoid that by choosing the cut-off with the Kolmogorov–Smirnov distance, but their method is for
# lengths that are not censored.

# %%
cut_offs = [0.4, 0.5, 0.7, 1, 1.4, 2, 3]
rows = {}
for cut_off in cut_offs:
    pareto = grown.family(stats.pareto, above=cut_off)
    lognormal = grown.family(stats.lognorm, above=cut_off)
    rows[cut_off] = [*pareto.summary().loc["shape"], pareto.aic - lognormal.aic]
scan = pd.DataFrame(rows, ["exponent", "low", "high", "difference in AIC"]).T
scan.rename_axis("cut-off (m)").round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
fig, (left, middle, right) = plt.subplots(1, 3, figsize=(10, 3.3))
left.axhspan(-2, 2, color="0.85", label="a tie")
left.plot(scan["difference in AIC"], "o-", color=plots.ESTIMATE)
left.set(ylabel="AIC: power law − lognormal")
left.legend()
errors = scan["exponent"] - scan["low"], scan["high"] - scan["exponent"]
middle.errorbar(cut_offs, scan["exponent"], errors, marker="o", color=plots.ESTIMATE)
middle.set(ylabel="exponent α")
for ax in (left, middle):
    ax.set(xscale="log", xlabel="cut-off (m)")
    ax.set_xticks([0.4, 1, 2, 3], ["0.4", "1", "2", "3"])
    ax.minorticks_off()
r = np.geomspace(shortest, salza.lengths.max(), 200)
draw_shares(right, salza.lengths, shortest, color=plots.OBSERVED, label="observed")
right.plot(r, grown.lengths.sf(r), color=plots.ESTIMATE, label="estimate")
band = grown.survival_band(r)
right.fill_between(r, *band, color=plots.ESTIMATE, alpha=0.2, linewidth=0)
line = grown.lengths.sf(1) * r[r > 1] ** -scan.loc[1, "exponent"]
right.plot(r[r > 1], line, ":", color=plots.OTHER, label="power law over 1 m")
right.set(xlabel="length r (m)")
right.legend()
plt.show()
gaps = scan["difference in AIC"]
sg.check_that(gaps[0.4] > 10, "the lognormal law is better above 0.4 m")
sg.check_that(gaps.loc[1:] <= 2, "the power law is not rejected from 1 m on")

# %% [markdown]
# **Figure 10.4.** Left and middle: the comparison of the two families, and the exponent with its
# 95% interval, against the cut-off. Right: the visible lengths at Salza, and the reference law,
# both among the lengths over 0.377 m. The dotted line is the power law that was fitted above 1 m.
#
# A difference in AIC over 2 favours the lognormal law. With a low cut-off, the lognormal law is
# clearly better. From 1 m on, the two families tie, and the exponent hardly changes with the
# cut-off. This is what we would see if the tail were a power law. With an exponent of 0.9, about
# one in eight of the fractures over 1 m would exceed 10 m. The intervals reach far downward,
# because they allow for stops at unmapped fractures (section 10.6).
#
# ### Step 3: do our choices matter?
#
# The intervals take our choices, such as the boundary, as given. So the method `sensitivity`
# repeats the fit with four other reasonable choices.

# %%
grown.sensitivity().round(2)

# %% [markdown]
# The row `window.eroded` moves the boundary inward. The median changes much less than its interval
# allows. Next we see how the exponent above 1 m changes with such choices.

# %%
others = {
    "shortest=0": sg.fit_growth(salza),
    "shortest=1": sg.fit_growth(salza, shortest=1),
    "two sets": sg.fit_growth(salza, rng=0, shortest=shortest, sets=2),
}
for inward in (0.33, 0.5):
    inner = sg.read_network(salza_file, outcrop.eroded(inward), snap="auto")
    others[f"boundary {inward} m further in"] = sg.fit_growth(inner, shortest=shortest)
for name, other in others.items():
    alpha = other.family(stats.pareto, above=1).lengths.args[0]
    print(f"{name}: exponent {alpha:.2f}")

# %% [markdown]
# The exponent changes most if we move the boundary inward by 0.5 m, when it falls to about 0.8. A
# count shows how much the longest traces tell us.

# %%
is_whole = np.all(salza.ends.kinds == 0, axis=1)[salza.lengths > 9]
print(f"traces over 9 m: {len(is_whole)}, with two free ends: {is_whole.sum()}")

# %% [markdown]
# Nearly all the traces over 9 m may be censored, so the map says little about the law beyond that
# length. Finally we find the exponent of each of two sets, with its direction from the x axis.

# %%
for k, law in enumerate(others["two sets"].set_lengths):
    of_set = others["two sets"].family(stats.pareto, above=1, set=k)
    alpha, low, high = of_set.summary().loc["shape"]
    degrees = np.degrees(others["two sets"].sets[k])
    print(f"set {k} at {degrees:.0f}°: median {law.median():.1f} m,", end=" ")
    print(f"exponent {alpha:.2f} (95% interval {low:.2f} to {high:.2f})")

# %% [markdown]
# Both sets have a very heavy tail. A power law with an exponent of at most 1 has an infinite mean
# (exercise 10.2), and both intervals include such values.
#
# ## 10.8 Does the model fit?
#
# All these results assume the growth model. We first compare the map with a simulation by eye.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
west, south = 410_113, 5_081_019
panels = [
    ("the map", salza.pieces, plots.OBSERVED),
    ("a simulation", grown.simulate(rng=0), plots.ESTIMATE),
]
fig, axes = plt.subplots(1, 2, figsize=(7, 3.6))
for ax, (title, x, color) in zip(axes, panels, strict=True):
    plots.pattern(x, outcrop, ax, color=color).set(title=title, xticks=[], yticks=[])
    ax.set(xlim=(west, west + 16), ylim=(south, south + 16))
plt.show()

# %% [markdown]
# **Figure 10.5.** A square of side 16 m from the map, and the same square from a simulation.
#
# Unlike the simulated traces, the real ones are curved. They also run side by side more often, and
# more of their branches leave at nearly a right angle.
#
# The method `check` makes this comparison with numbers. A check fails if the value of the map lies
# outside the middle 95% of the simulated values, which run from `low` to `high`. A statistic that
# the fit has `used` passes easily. The check leaves out the traces below `shortest`. Section B.8
# defines each statistic.

# %%
checks = grown.check(rng=0, simulations=199)
checks.round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
differences = checks["simulated"] - checks["map"]
sg.check_that(differences.iloc[:3].abs() < 0.04, "the node shares are within 0.04")
print("fails:", ", ".join(checks.index[checks["fails"]]))

# %% [markdown]
# Even a map of the true model often fails some check by chance (see
# [limits and coverage](book/coverage.md)), but here several checks fail. The clearest failures show
# three differences.
#
# - The angles at the real junctions are much larger. Our fit does not use these angles, and in
#   section 9.6 such branches left the median unchanged.
# - The map has fewer cut ends. Perhaps the mappers left out some traces of which they saw only a
#   part. A boundary further inward avoids these omissions, and it gave a lower exponent. So 0.9 may
#   be too high.
# - The real traces are better connected: the largest cluster is larger, and fewer traces are
#   isolated. Flow through rock depends on these connections, so **do not use the simulations to
#   predict flow**.
#
# ## Summary
#
# - Stopping shortens the long traces most. So a power law of reference lengths gives visible
#   lengths that look lognormal.
# - The likelihood (10.3) allows for stops and for the boundary. A lognormal law can imitate any
#   power law, so a difference in AIC of 2 or less is a tie.
# - If the long fractures came first, the censoring is not independent. The share of longer hosts
#   measures this order, and simulations correct for it.
# - Stops at fractures whose reference length is below `shortest` make the exponent too large.
# - **At Salza, the reference lengths over 1 m agree with a power law whose exponent is about 0.9.**
#   Other choices give about 0.8 to 1, and a lognormal law fits equally well. The power law does not
#   hold below 1 m, and the model fails some of its checks. Without the model, we know only that
#   each fracture is at least as long as its trace.
#
# To do the same with a map of your own, use the [template for fractures](template_fractures.ipynb).
#
# ## Exercises

# %% [markdown]
# **Exercise 10.1 (pencil, then code).** Maximise (10.3) for the exponential law with the mean $m$.
# Compute your estimate for the map `network`, with the code of section 10.3, and compare it with
# the method `family`.

# %% [markdown]
# **Exercise 10.2 (pencil).** Show that a power law with $\alpha \le 1$ has an infinite mean. What
# should a report on Salza say about the mean length?

# %% [markdown]
# **Exercise 10.3 (experiment).** Replace the power law of the model `stopping` by a lognormal law
# with $\sigma = 0.9$ and the median 0.8. For 10 maps, compare the two families above the cut-offs
# 0.5 and 2. Does a tie show that the tail is a power law?

# %% [markdown]
# **Exercise 10.4 (experiment).** Fit the growth model to a clipped pattern of the strong case of
# chapter 2, where $a = -3$, with uniform directions. What does the fit find, and does `check`
# notice that the model is wrong?

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 10.1</summary>
#
# The hazard is $h = 1/m$, and $\log S(L) - \log S(r_0) = -h\,(L - r_0)$. Setting the derivative of
# (10.3) with respect to $h$ to zero gives
#
# $$
# h = \frac{\sum_i e_i}{\sum_i b_i\, (L_i - r_0)}.
# $$
#
# As in (9.3), this is the number of free endings, divided by the length that was grown. The
# probabilities $e_i$ depend on $h$, so we compute $e_i$ and $h$ in turn. The estimate of the mean
# is then $1/h$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 10.1
above = network.lengths > r0
length_grown = np.sum(b[above] * (network.lengths[above] - r0))
h = 1.0
for _step in range(20):
    h = ending_probabilities(h)[above].sum() / length_grown
by_method = fit.family(stats.expon, above=r0).lengths.mean()
print(f"mean by our formula {1 / h:.3f}, by segnb {by_method:.3f}")
sg.check_that(np.isclose(1 / h, by_method, rtol=0.02), "the estimates agree")

# %% [markdown]
# <details><summary>Solution to exercise 10.2</summary>
#
# The mean is the integral of the survival function. For the power law, this is
#
# $$
# r_0 + \int_{r_0}^\infty \Big(\frac{r}{r_0}\Big)^{-\alpha}\, \mathrm dr,
# $$
#
# which diverges if $\alpha \le 1$. Real fractures are finite, so the power law must end at some
# length. The mean depends strongly on that length, which the map does not show. A report should
# give the median and the exponent, and no mean.
#
# </details>

# %% [markdown]
# <details><summary>Solution to exercise 10.3</summary>
#
# Above 0.5, the maps reject the power law. Above 2, they give a tie, although the truth is
# lognormal. Few traces are that long, and they cover only a small range of lengths. So a tie shows
# only that the map cannot tell the two laws apart. The same warning applies to Salza.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 10.3
lognormal_truth = stopping.replace(lengths=stats.lognorm(0.9, scale=0.8))
maps = [sg.as_network(lognormal_truth.sample(seed), window) for seed in range(10)]
fits = [sg.fit_growth(one_map, order=0) for one_map in maps]
for lowest in (0.5, 2):
    aic_gaps = [
        f.family(stats.pareto, lowest).aic - f.family(stats.lognorm, lowest).aic
        for f in fits
    ]
    print(f"above {lowest}: {np.sum(np.array(aic_gaps) <= 2)} ties in 10 maps")

# %% [markdown]
# <details><summary>Solution to exercise 10.4</summary>
#
# The pattern has no junctions, so $\hat p = \hat\beta = 0$, and the fitted model is a Poisson
# process. It cannot explain why there are so few crossings, and the check of the share of X nodes
# clearly fails.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 10.4
square = sg.Rectangle(0, 0, 1, 1)
rods = sg.SegmentProcess(square, tau=1000, a=-3, lengths=0.12).sample(rng=0)
wrong = sg.fit_growth(sg.as_network(rods, square.eroded(0.1)))
row = wrong.check(rng=0, simulations=39).loc["X share"]
print(f"p = {wrong.stop}; X share {row['map']:.2f}, simulated {row['simulated']:.2f}")
sg.check_that(row["fails"], "the check of the X share fails")

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [9. Growing fractures](09_growing_fractures.ipynb)
# - Next: [A. Notes on the paper](A_notes_on_the_paper.ipynb)
# - [Glossary and notation](B_reference.ipynb)
