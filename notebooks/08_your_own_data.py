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
# Previous: [7. Imperfect maps](07_imperfect_maps.ipynb) · Next:
# [9. Growing fractures](09_growing_fractures.ipynb) · [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 8. Your own data
#
# Geological faults are large fractures in the rock. **Do the faults of a region in Queensland,
# Australia, avoid each other, and what is the reference law of their lengths and directions?** We
# look for the defects of chapter 7 in a real map, fit the model, and then test the fit as strictly
# as we can. By the end you will be able to do the same with a file of your own. The
# [template for segments](template_segments.ipynb) then runs these steps for you.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and where the map is
import tempfile
import warnings
from pathlib import Path
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from scipy import stats
from scipy.spatial.distance import pdist

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()
warnings.showwarning = lambda message, *details: print(fill(f"Warning: {message}", 88))

lineaments = Path("data/lineaments.csv")
if not lineaments.exists():  # a downloaded map may lie beside this notebook
    lineaments = Path("lineaments.csv")

# %% [markdown]
# ## 8.1 The data
#
# The data are 146 **lineaments**, which are straight features on a satellite image. Most of them
# are believed to be faults. They come from a survey by Jonathan Huntington of CSIRO, with
# coordinates provided by Mark Berman and Andy Green. We took them from the R package spatstat.data,
# and the file `data/README.md` gives the licence. The coordinates are in kilometres.
#
# On a real map, two segments often merely touch: an endpoint of one lies on the other. Our
# definition of a crossing includes such pairs. A **proper crossing** is a crossing at a point that
# is not an endpoint of either segment.

# %%
x = sg.read_segments(lineaments)  # the path of the file lineaments.csv
window = sg.Rectangle(-0.335, 0.19, 70.11, 158.233)
print(x)
print(f"{x.crossings()} crossings, of which {x.crossings(touching=False)} are proper")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
ends, uses = np.unique(x.endpoints.reshape(-1, 2), axis=0, return_counts=True)
cut = ~window.eroded(0.5).covers(x)
fig, ax = plt.subplots(figsize=(6, 6))
plots.pattern(x[~cut], window, ax, linewidth=1.1, label="whole")
plots.pattern(x[cut], None, ax, color=plots.OTHER, label="ends at the boundary")
ax.plot(
    *ends[uses > 1].T, "o", color=plots.TRUTH, markersize=3, label="shared endpoint"
)
ax.set(xlabel="x (km)", ylabel="y (km)")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()
print(f"{cut.sum()} segments end within 0.5 km of the boundary")
print(f"{np.sum(uses > 1)} endpoints are shared")

# %% [markdown]
# **Figure 8.1.** The lineaments. They form two groups with different directions. The longest is 65
# km long, in a window that is 70 km wide.
#
# ## 8.2 Four questions about the map
#
# ### Does the boundary cut segments?
#
# It clearly does, so we need the option `clipped`. The map was drawn by hand, and few of the green
# segments end exactly on the boundary. We must therefore choose a tolerance, and we try five
# values.
#
# For now we count only proper crossings. We leave out $b$, because we see no reason why faults
# should prefer the boundary of a survey. The table gives the number of included segments, $\hat a$
# with its 95% interval, $\hat\tau$, and the mean length of the estimated reference law.

# %%
proper = sg.Crossing(touching=False)
by_tolerance = {
    tolerance: sg.fit(x, window, "a", potential=proper, clipped=tolerance, rng=0)
    for tolerance in (0, 0.25, 0.5, 1, 2)
}


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The table
def table(fits, name):
    """A row for each fit, with the 95% limits of a and the estimated mean length."""
    rows = []
    for fit in fits.values():
        mean = np.average(fit.pattern.lengths, weights=fit.weights)
        included = np.count_nonzero(fit.weights)
        rows.append([included, fit.a, *fit.interval("a"), fit.tau, mean])
    columns = ["included", "a", "lower limit", "upper limit", "τ", "mean length"]
    digits = dict(zip(columns, [0, 2, 2, 2, 3, 1], strict=True))
    return pd.DataFrame(rows, pd.Index(fits, name=name), columns).round(digits)


table(by_tolerance, "tolerance (km)")

# %% [markdown]
# With the tolerance 0, the fit gives a warning, and treats most of the cut segments as whole. A cut
# piece that nearly spans the window then has a very small $Z$, and so a very large weight. This
# makes both $\hat\tau$ and the mean length too large. From 0.5 km on, the results hardly change, so
# we choose 0.5 km.
#
# ### Do traces end on each other?
#
# At the black dots in Figure 8.1, two segments share an endpoint. Most of these are places where
# one bent lineament was drawn in several pieces. Some other segments end just beyond a neighbour.
# We compare five rules for counting the crossings: proper crossings only, all crossings, and
# snapping with three distances.

# %%
by_rule = {"proper crossings": by_tolerance[0.5]}
by_rule["all crossings"] = sg.fit(x, window, "a", clipped=0.5, rng=0)
for snap in (0.01, 0.1, 0.5):
    with warnings.catch_warnings(action="ignore"):  # snapping reports what it moved
        snapped = sg.as_segments(x, snap=snap)
    by_rule[f"snap {snap} km"] = sg.fit(snapped, window, "a", clipped=0.5, rng=0)
table(by_rule, "rule")

# %% [markdown]
# If we count all crossings, the estimated repulsion disappears. But the touching pairs come from
# the way the map was drawn, so we should not count them. A small `snap` gives nearly the same
# result as counting proper crossings.
#
# A larger `snap` gives a stronger repulsion, with an interval that excludes zero. Exercise 8.3
# shows why we should not believe this. We keep the cautious rule, and count proper crossings.
#
# ### Are the traces cut into pieces?
#
# Many public maps cut every trace at each crossing and junction, or store one straight piece in
# each row. If a column of the file says which pieces form one trace, pass its name to
# `sg.read_segments`, as `trace=`. Otherwise the option `join=True` joins the pieces by **good
# continuation** (Thomson and Richardson, 1999).
#
# With this option, the function finds all pairs of ends that coincide, or that lie within `snap` of
# each other if you give that distance. It goes through these pairs, starting with the straightest.
# It joins a pair if the turn is less than 60°, and if neither end has been joined already.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
corners = [(0, 0.2), (1, 0.4), (2, 0.5), (3, 0.3), (0.7, 1.1), (1.2, -0.3), (2.5, 1.1)]
links = [(0, 1), (1, 2), (2, 3), (4, 1), (1, 5), (2, 6)]
pieces = sg.Segments([[*corners[i], *corners[j]] for i, j in links])
with warnings.catch_warnings(action="ignore"):
    traces = sg.as_network(pieces, sg.Rectangle(-1, -1, 4, 2), join=True)
fig, (left, right) = plt.subplots(1, 2, figsize=(7, 1.9))
colors = ["C0", "C1", "C2", "C4", "0.2", "C9"]
for piece, color in zip(pieces, colors, strict=True):
    plots.pattern(piece, None, left, color=color, linewidth=2.5)
for k in range(len(traces)):
    one_trace = traces.pieces[traces.owners == k]
    plots.pattern(one_trace, None, right, color=f"C{k}", linewidth=2.5)
for ax, title in [(left, f"{len(pieces)} pieces"), (right, f"{len(traces)} traces")]:
    ax.set_title(title)
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 8.2.** A map whose traces are split at every crossing and junction, before and after
# joining. Each line has its own colour. At the junction on the right, the straighter of two
# possible pairs is joined.

# %%
joined = sg.read_segments(lineaments, join=True)
by_joining = {"pieces": by_tolerance[0.5]}
by_joining["joined"] = sg.fit(joined, window, "a", potential=proper, clipped=0.5, rng=0)
table(by_joining, "lineaments")

# %% [markdown]
# Joining hardly changes $\hat a$, but it raises the mean length by a quarter. On an image we cannot
# tell whether a bent lineament is one fault or two. We keep the pieces as they were published.
#
# ### Are the density and the direction the same everywhere?
#
# As in section 7.4, we plot $\hat a$ against the side of the box.

# %%
options = {"potential": proper, "clipped": 0.5, "rng": 0}
sides = [7.5, 15, 30, 60, None]
scan = [sg.fit(x, window, "a", within=side, **options) for side in sides]
plots.within(scan).set(xlabel="side of the box (km)")
plt.show()
print(*[f"{one.a:.2f}" for one in scan])

# %% [markdown]
# **Figure 8.3.** The estimate of $a$ against the side of the box, with 95% intervals.
#
# The estimate falls from $-0.17$ to $-0.31$ as the box becomes smaller, but every interval contains
# zero, or ends very near it. The map has too few segments to tell us whether boxes are needed. We
# continue without boxes, because we will want to check the fit by simulating new maps. A local fit
# cannot do that, since it does not estimate how the density varies.
#
# ## 8.3 The fit
#
# We fit the model with these choices, and test the hypothesis $a = 0$. To see whether leaving out
# the trend matters, we also fit the model with $b$.

# %%
fit = sg.fit(x, window, terms="a", **options)
print(fit)
print(sg.interaction_test(x, window, **options))
with_b = sg.fit(x, window, terms=("a", "b"), **options)
print("with b, the interval for a is {:.2f} to {:.2f}".format(*with_b.interval("a")))

# %% [markdown]
# Each crossing multiplies the probability density (1.6) of the pattern by about
# $e^{-0.17} \approx 0.84$. However, the interval contains $a = 0$, with or without $b$, and the
# test does not reject $a = 0$.
#
# The note under the table is a **caution**. A printed fit ends with a caution when it detects one
# of the problems listed in section B.5. A fit without a caution can still be wrong, as section 7.3
# showed. Next we look at the estimated laws.

# %%
plots.fit(fit)
plt.show()

# %% [markdown]
# **Figure 8.4.** The observed laws of the whole segments (blue), and the estimated reference laws
# (orange).
#
# Geologists show directions in a circular histogram, called a **rose diagram**. The area of each
# sector is proportional to the number of segments in it (Nemec, 1988). If north is at the top of
# your map, the option `compass=True` labels the diagram in degrees from north. Our map is not
# oriented in that way.

# %%
plots.rose(fit, bins=24).figure.legend(loc="outside right upper")
plt.show()

# %% [markdown]
# **Figure 8.5.** The directions of the whole lineaments, and the estimated reference law. The grey
# circle is the uniform law.
#
# Both groups of directions appear in the reference law too. The observed law and the reference law
# differ more in their lengths.

# %%
observed = x.lengths[fit.weights > 0].mean()
reference = np.average(x.lengths, weights=fit.weights)
print(
    f"mean length: whole segments {observed:.1f} km, reference law {reference:.1f} km"
)

# %% [markdown]
# As the caution says, even the larger of these means leaves out every fault that is too long to lie
# whole in the window.
#
# ## 8.4 A parametric law for the lengths (optional)
#
# Programs that simulate fracture networks usually need a parametric distribution for the lengths.
# The function `sg.fit_marks` fits one. It assumes that length and direction are independent, and
# maximises the log pseudolikelihood of the marks,
#
# $$
# \sum_i \log g(\xi_i) - n \log \int g(\xi)\, Z(\xi)\, \mathrm d\xi,
# $$
#
# which section C.3 derives. Here $Z(\xi)$ is the normalising constant (7.1) for the observed
# pattern. We try four families of distributions for the lengths, and assume no formula for the
# directions.

# %%
families = [stats.gamma, stats.weibull_min, stats.lognorm, stats.expon]
laws = {family.name: sg.fit_marks(fit, lengths=family) for family in families}
print(laws["gamma"], laws["lognorm"], sep="\n\n")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
r = np.geomspace(0.05, 400, 300)
whole_lengths = x.lengths[fit.weights > 0]
plt.plot(r, r * fit.length_density(r), color=plots.ESTIMATE, label="kernel estimate")
for name, color in [("gamma", plots.OTHER), ("lognorm", "#cc78bc")]:
    plt.plot(r, r * laws[name].length_density(r), color=color, label=name)
plt.plot(whole_lengths, np.zeros_like(whole_lengths), "|", color=plots.OBSERVED)
plt.axvspan(whole_lengths.max(), 400, color="0.92")
plt.gca().set(xscale="log", xlabel="length r (km)", ylabel="density of log r")
plt.legend()
plt.show()

# %% [markdown]
# **Figure 8.6.** Three estimates of the reference law of the lengths. The blue ticks are the
# lengths of the whole lineaments. No whole lineament is long enough to lie in the grey region.
#
# The next table compares the four families by the **AIC** of Akaike (1974). For a family with $k$
# parameters and the maximised log pseudolikelihood $\ell$, the AIC is $2k - 2\ell$. A smaller value
# is better.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The table
best = min(law.aic for law in laws.values())
rows = {}
for name, law in laws.items():
    interval = law.interval("mean length")
    rows[name] = [law.mean_length, *interval, 100 * law.unseen_share, law.aic - best]
columns = ["mean length", "lower limit", "upper limit", "% too long", "AIC − best"]
pd.DataFrame(rows, index=columns).T.round(1)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
sg.check_that(
    laws["lognorm"].mean_length > 2 * laws["gamma"].mean_length,
    "the lognormal mean is more than twice the gamma mean",
)

# %% [markdown]
# The lognormal law gives more than twice the mean length of the gamma law. This difference comes
# mainly from the grey region of Figure 8.6, about which the data say almost nothing. The column "%
# too long" gives the share of each law that could not be seen whole in this window. That is only
# the far end of the grey region.
#
# The lognormal law is symmetric in $\log r$. One very short lineament, of 92 m, raises its fitted
# variance of $\log r$. So the law also extends far to the right, and half of its mean comes from
# lengths that could not be seen.
#
# The AIC prefers the gamma and Weibull laws. It is only a rough guide here, because it comes from a
# pseudolikelihood, and because it judges only the visible lengths. How much does this comparison
# depend on the one very short lineament? We remove it, and fit again.

# %%
without = sg.fit(x[x.lengths > 0.1], window, "a", **options)
again = {family.name: sg.fit_marks(without, lengths=family) for family in families}
best = min(law.aic for law in again.values())
for name, law in again.items():
    print(
        f"{name}: mean length {law.mean_length:.1f} km, AIC − best {law.aic - best:.1f}"
    )

# %% [markdown]
# Removing this one lineament changes the ranking. The lognormal law now has the best AIC, and its
# mean has fallen by half. The AIC values of the gamma and Weibull laws are only 1.3 and 3.2 higher,
# which is too small a difference to decide between the three. So look at your shortest segments
# before you trust a parametric law.
#
# ## 8.5 Checking the fit
#
# If the model is good, the map should look like the simulations from it. The method `fit.simulate`
# draws a pattern from the fitted model, and clips it in the same way as the data.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
warnings.filterwarnings("ignore", "This comes from a fit with cautions")  # seen above
simulated = sg.replicate(fit.simulate, 4, rng=1)
fig, axes = plt.subplots(1, 5, figsize=(9, 4), sharey=True)
plots.pattern(x, window, axes[0]).set(title="the map")
for ax, y in zip(axes[1:], simulated, strict=True):
    plots.pattern(y, window, ax, color=plots.ESTIMATE).set(title="simulated")
plt.show()
print("segments:", len(x), *map(len, simulated))

# %% [markdown]
# **Figure 8.7.** The map, and four simulations of the fitted model.
#
# At first sight they look alike. For a numerical comparison, we begin with the residuals of section
# 6.8. We form the classes by direction, by length, and by position.

# %%
for by in ("direction", "length", "place"):
    z = sg.residuals(x, fit, by, bins=3, rng=0)["z"]
    print(f"residuals by {by}: z from {z.min():+.1f} to {z.max():+.1f}")

# %% [markdown]
# No residual is large. For the directions and the lengths this is weak evidence, because their laws
# were estimated from the same data. Envelope tests are stricter, and we run four of them.
#
# The first two tests use the function $L(t) - t$, at short and at long distances. The third,
# `sg.junction_test`, counts the endpoints within the distance $t$ of another segment. Its
# simulations keep the length and direction of each segment, and draw new centres from the fitted
# model. The fourth test uses a summary function of our own: the number of segments that come within
# the distance $t$ of the boundary.

# %%
distances = np.linspace(0.5, 10, 20)


def near_boundary(y):
    """The number of segments that come within each distance of the boundary."""
    return [np.sum(~window.eroded(t).covers(y)) for t in distances]


settings = {"simulations": 199, "rng": 2}
tests = {
    "centres, short range": sg.envelope_test(x, fit, **settings),
    "centres, long range": sg.envelope_test(x, fit, max_distance=35, **settings),
    "junctions": sg.junction_test(x, fit, **settings),
    "boundary": sg.envelope_test(x, fit, near_boundary, **settings),
}

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
fig, axes = plt.subplots(2, 2, figsize=(8.5, 6))
fig.get_layout_engine().set(hspace=0.08)
for ax, (name, test) in zip(axes.flat, tests.items(), strict=True):
    plots.envelope(test, ax, grid=distances if name == "boundary" else None)
    ax.set(title=name)
    ax.get_legend().set_visible(name == "centres, long range")
    print(f"{name}: p = {test.p_value:.3f}")
ax.set(xlabel="distance t from the boundary", ylabel="segments within t")
plt.show()
test = tests["boundary"]
print(f"cut segments: {test.observed[0]:.0f} observed, {test.mean[0]:.0f} simulated")
for name in ("centres, long range", "junctions"):
    sg.check_that(tests[name].p_value <= 0.05, f"the test '{name}' rejects the model")

# %% [markdown]
# **Figure 8.8.** Four envelope tests. A test rejects the model if the blue curve leaves the shaded
# envelope.
#
# Three of the four tests reject the model.
#
# - **Centres.** At short distances the test does not reject the model, although it can with another
#   seed. At long distances the curve lies above the envelope.
# - **Junctions.** Far more endpoints lie on other segments than the model predicts. Many of them
#   are the shared endpoints of Figure 8.1.
# - **Boundary.** The map has too few segments near its boundary. Perhaps the person who drew it
#   left out lineaments of which only a short piece was visible.
#
# These $p$-values are only approximate, because the model was fitted to the same map. Even if a map
# comes from our model, the boundary test rejects too often when the parameters are estimated from
# that map (see the page on [limits and coverage](book/coverage.md)).
#
# The three failures may not have three separate causes. If there are too few segments near the
# boundary, the centres fill a smaller area than the window. They are then closer together than in
# the simulations, and so they appear clustered. To examine this, we repeat the test at long
# distances with the whole segments only. This leaves out the cut segments, of which the map has too
# few.


# %%
def close_pairs(y):
    """The share of the pairs of whole segments whose centres are within each t."""
    whole = y.inside(window.eroded(0.5))
    between = pdist(whole.centres)
    return [np.mean(between <= t) for t in tests["centres, long range"].distances]


print(sg.envelope_test(x, fit, close_pairs, simulations=99, rng=2))

# %% [markdown]
# This test does not reject the model. So the failure at long distances is probably another effect
# of the missing segments near the boundary.
#
# ## 8.6 Conclusion
#
# **The map does not show that lineaments avoid each other.** The estimate of $a$ is negative under
# every rule that leaves out touching pairs. But under the rule that we think best, its interval
# contains zero. Moreover, the intervals assume a model that fails its checks. In a report we would
# describe all the choices that we tried, and would not claim to have found repulsion.
#
# Two findings are more reliable. The reference law has two groups of directions, like the observed
# law. This answers the question of Figure 0.1: the two groups are not caused by repulsion. And the
# mean length of the uncut lineaments is smaller than the mean of the reference law, although the
# size of this difference is uncertain.
#
# If we consider only lengths that can be seen whole, the mean of the reference law is between 16
# and 25 km, depending on the rules for crossings and for joining. A parametric law also includes
# longer faults. Its mean is between 20 and 53 km, depending on the family.
#
# ## 8.7 When the window is not known (optional)
#
# Sometimes the surveyed area is not recorded. The function `sg.enclosing_window` can then draw a
# window around the segments, but **the estimates depend on how the window is drawn**.
#
# To see this, we simulate the fibres in a biological cell that has the shape of a bean. The fibres
# do not interact, so the true $a$ is 0. With `sg.enclosing_window` we draw three windows around
# them: their convex hull, a rectangle, and a *close outline*, which follows each fibre at a small
# distance. A fourth window, the *inner outline*, comes from the function `sg.as_network` of chapter 9.
# It lies a little inside the outermost fibres, so we fit it with `clipped=True`.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The model of the cell, and the figure
oval = shapely.affinity.scale(shapely.Point(0, 0).buffer(1), 1, 0.5)
cell = sg.Polygon(oval - shapely.Point(0, 0.6).buffer(0.5))
fibres = sg.SegmentProcess(
    cell, 150, lengths=stats.gamma(3, scale=0.05), contained=True
)


def five_windows(y):
    """The true window of the cell, and four windows drawn around its fibres."""
    with warnings.catch_warnings(action="ignore"):  # they warn of the bias below
        return {
            "true window": cell,
            "hull": sg.enclosing_window(y, "hull"),
            "rectangle": sg.enclosing_window(y, "rectangle"),
            "close outline": sg.enclosing_window(y, "outline", y.lengths.mean() / 4),
            "inner outline": sg.as_network(y).window,
        }


y = fibres.sample(rng=0)
fig, axes = plt.subplots(2, 3, figsize=(9.5, 3.7), sharex=True, sharey=True)
for ax, (name, drawn) in zip(axes.flat, five_windows(y).items(), strict=False):
    plots.pattern(y, drawn, ax, linewidth=0.6).set(title=name)
for ax in axes.flat:
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 8.9.** The fibres of one cell, in the true window and in four drawn windows.
#
# We simulate 20 cells, and fit each cell in each window, without boxes and with boxes.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def fit_in(y, name, drawn, side=None):
    """Fit the fibres y in the window with this name, and with boxes of this side."""
    edge = {"clipped" if name == "inner outline" else "contained": True}
    with warnings.catch_warnings(action="ignore"):  # of ends on the hull
        return sg.fit(y, drawn, "a", rng=0, within=side, points=89, **edge)


def ten_fits(rng):
    """Draw a cell, and fit it in each window, without and with boxes."""
    y = fibres.sample(rng)
    found = {}
    for name, drawn in five_windows(y).items():
        for kind, side in [("no box", None), ("boxes", y.lengths.mean())]:
            found[name, kind] = fit_in(y, name, drawn, side)
    return found


def misses(fit):
    """Whether the interval for a excludes the true value."""
    low, high = fit.interval("a")
    return not low < fibres.a < high


cells = pd.DataFrame(sg.replicate(ten_fits, 20, rng=4))
cells.columns = pd.MultiIndex.from_tuples(cells.columns)
estimates = cells.map(lambda one: one.a)
columns = {
    "mean â": estimates.mean(),
    "standard error": estimates.sem(),
    "intervals that miss the truth": cells.map(misses).sum(),
}
pd.DataFrame(columns).round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
z = (estimates.mean() - fibres.a) / estimates.sem()
sg.check_that(z["true window"].abs() < 4, "the true window gives no bias")
sg.check_that(z["close outline"] < -4, "a close outline makes â too low")

# %% [markdown]
# We expect one interval in 20 to miss the truth. The five misses in the second row are due to
# chance: a longer study finds the right rate (see [limits and coverage](book/coverage.md)).
#
# The means show two biases. A window that is too large contains empty space, and the fit mistakes
# this for attraction. Boxes remove most of this bias. The close outline has the opposite effect. It
# allows only positions where other fibres already lie, so the fit expects more crossings than there
# are. The result is a false repulsion, even with boxes. The inner outline has little bias. It adds
# no empty space around the cell, and it keeps the gaps between the fibres.
#
# The window also decides the law of the lengths, through the weights $1/Z$. The next table gives
# the estimated mean length from the fits without boxes, and the plain mean of the observed lengths.
# The column "rms error" is the root mean square error, which combines the bias and the standard
# deviation. Our fibres are short compared with the cell, so we also simulate 20 cells whose fibres
# are twice as long.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The table
def mean_length(fit):
    """The mean of the estimated reference law of the lengths."""
    return np.average(fit.pattern.lengths, weights=fit.weights)


def mean_lengths(fits):
    """The mean length in each window, and the observed mean, for one cell."""
    found = {name: mean_length(one) for name, one in fits.items()}
    return found | {"observed lengths": fits["hull"].pattern.lengths.mean()}


def fit_long_fibres(rng):
    """Draw a cell with long fibres, and fit it in each window."""
    y = long_fibres.sample(rng)
    return {name: fit_in(y, name, drawn) for name, drawn in five_windows(y).items()}


long_fibres = fibres.replace(lengths=stats.gamma(3, scale=0.1))
plain_fits = cells.xs("no box", axis=1, level=1).to_dict("records")
studies = {
    "short fibres": (fibres, plain_fits),
    "long fibres": (long_fibres, sg.replicate(fit_long_fibres, 20, rng=4)),
}
columns = {}
for kind, (model, found) in studies.items():
    ratios = pd.DataFrame(map(mean_lengths, found)) / model.lengths.mean()
    columns[kind, "mean / truth"] = ratios.mean()
    columns[kind, "rms error"] = np.sqrt(((ratios - 1) ** 2).mean())
accuracy = pd.DataFrame(columns)
short, long = accuracy.xs("rms error", axis=1, level=1).T.to_dict("records")
sg.check_that(short["observed lengths"] < short["close outline"], "a window can harm")
sg.check_that(long["observed lengths"] > long["hull"], "long fibres need the weights")
accuracy.round(2)

# %% [markdown]
# For the short fibres, the close outline doubles the mean length. The longest of them fit into this
# outline in very few positions, so they get huge weights. The rectangle has the opposite error,
# because it leaves too much room.
#
# The observed mean of the short fibres is 6% too low. But this mean varies little from cell to
# cell, so it is as accurate as the fit in the true window. The hull does slightly better here, but
# with a real cell we cannot know which drawn window is the good one. **The observed lengths are the
# safer answer if the outline of the cell is unknown, and if the fibres interact weakly and are
# short compared with the cell.** The weights $1/Z$ then change the mean length by less than the
# error that a drawn window can cause.
#
# For the long fibres, the observed mean is 16% too low. The fit in the true window removes this
# bias, but the drawn windows give means between 20% too low and 9% too high. So for long fibres it
# is worth the effort to trace the outline of the cell.
#
# In general, if you must draw the window, report an effect only if it keeps its sign and size in
# several different windows.
#
# ## 8.8 Several patterns (optional)
#
# A biologist seldom has only one cell. Suppose that we have two groups of cells, of which one was
# treated with a drug. **Are the fibres of the treated cells less well aligned?**
#
# We simulate rectangular cells, each with a random long axis. The reference directions have a von
# Mises law around this axis. Real cells differ from each other, so the sharpness $\kappa$ of this
# law varies from cell to cell. Its typical value is 1.5 without the drug, and 0.5 with it. We save
# two files for each cell, as a biologist would have them: its fibres, and the corners of its
# outline.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The simulation, which writes files such as treated_3.csv and treated_3_outline.csv
def draw_cell(typical_kappa, rng):
    """The fibres of one cell, and its outline."""
    axis = rng.uniform(0, np.pi)
    shape = shapely.affinity.rotate(shapely.box(-1, -0.3, 1, 0.3), np.degrees(axis))
    directions = sg.AxialVonMises(axis, typical_kappa * rng.lognormal(0, 0.4))
    outline = sg.Polygon(shape)
    model = fibres.replace(window=outline, tau=100, directions=directions)
    return model.sample(rng), outline


temporary = tempfile.TemporaryDirectory()
folder = Path(temporary.name)
rng = np.random.default_rng(5)
for group, kappa in [("untreated", 1.5), ("treated", 0.5)]:
    for k in range(10):
        y, outline = draw_cell(kappa, rng)
        sg.write_segments(y, folder / f"{group}_{k}.csv")
        corners = pd.DataFrame(outline.geometry.exterior.coords, columns=["x", "y"])
        corners.to_csv(folder / f"{group}_{k}_outline.csv", index=False)

# %% [markdown]
# The first step is to fit each cell in its own outline. The function `sg.analyse_segments` reads
# both files, makes the choices of this chapter, and returns a report. It is the function behind the
# template.

# %%
reports = {}
groups = {}
for group in ("untreated", "treated"):
    for k in range(10):
        name = f"{group}_{k}"
        files = folder / f"{name}.csv", folder / f"{name}_outline.csv"
        reports[name] = sg.analyse_segments(*files, simulations=0)
        groups[name] = group

# %% [markdown]
# The second step is to compare the groups. The function `sg.compare` reduces each cell to one
# number for each quantity, such as its alignment. Let the directions $\varphi_i$ be measured from
# the cell's own main direction. With the weights $w_i = 1/Z_i$, the corrected alignment is
#
# $$
# \frac{\sum_i w_i \cos 2\varphi_i}{\sum_i w_i}.
# $$
#
# The observed alignment has equal weights instead. For each quantity, the function gives the
# difference between the means of the groups, with the interval of Welch (1947).

# %%
comparison = sg.compare(reports, groups)
comparison.differences.round(3)

# %%
comparison.plot("alignment")
plt.show()
change = comparison.differences.loc["treated", "alignment"]
sg.check_that(change["high"] < 0, "the treated cells are less aligned")

# %% [markdown]
# **Figure 8.10.** Left: the corrected alignment of each cell. Right: the mean of the treated cells
# minus that of the untreated cells, with its 95% interval. This form of figure is that of Ho et al.
# (2019).
#
# The interval for the alignment lies below 0, so the comparison finds the effect of the drug. If
# you print `comparison`, it says this in sentences, and names any cell whose report has a doubt.
# Section B.10 gives its rules.
#
# ### Why the cell is the unit
#
# Our interval treats each group as ten observations, although the group has about a thousand
# fibres. Could we not gain precision by counting every fibre? To find out, we draw two groups of
# five cells from the *same* model, 100 times. A test at the 5% level should then reject in about 5%
# of the experiments. We apply Welch's test to the values of $\cos 2\varphi$, once with the mean of
# each cell as the unit, and once with each fibre.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study
def cosines(rng):
    """Draw an untreated cell, and return cos 2φ for each of its fibres."""
    doubled = np.exp(2j * draw_cell(1.5, rng)[0].directions)
    return np.cos(np.angle(doubled / doubled.mean()))


def null_experiment(rng):
    """The p-values by cell and by fibre, for two groups from the same model."""
    both = [[cosines(rng) for _ in range(5)] for _ in range(2)]
    means = [[values.mean() for values in group] for group in both]
    pooled = [np.concatenate(group) for group in both]
    return [
        stats.ttest_ind(*units, equal_var=False).pvalue for units in (means, pooled)
    ]


by_cell, by_fibre = np.transpose(sg.replicate(null_experiment, 100, rng=7)) <= 0.05
print(f"rejections by cell: {by_cell.mean():.0%}, by fibre: {by_fibre.mean():.0%}")
standard_error = np.sqrt(0.05 * 0.95 / 100)
sg.check_that(by_cell.mean() < 0.05 + 3 * standard_error, "the level by cell is right")
sg.check_that(by_fibre.mean() > 0.05 + 3 * standard_error, "that by fibre is too high")

# %% [markdown]
# The test by fibre rejects far too often. The fibres of one cell share that cell's $\kappa$, so
# they are not independent. For the same reason, the frames of one film are not independent cells.
#
# It is tempting to pool two cells by writing `x + y`. But this lays one pattern on top of the
# other. Fibres from different cells then cross, although they never met. We try it on two cells of
# the same shape whose fibres avoid each other.

# %%
repelling = fibres.replace(tau=400, a=-1)
one, other = sg.replicate(repelling.sample, 2, rng=8)
for name, pattern in [("one", one), ("other", other), ("one + other", one + other)]:
    low, high = sg.fit(pattern, cell, "a", contained=True, rng=0).interval("a")
    print(f"{name}: a is between {low:.2f} and {high:.2f}")
sg.check_that(low > repelling.a, "the sum of two patterns gives a wrong a")

# %% [markdown]
# The false crossings hide much of the true repulsion, $a = -1$. If the cells differ in shape, they
# can even suggest attraction. So always fit each pattern alone, and compare the results.
#
# ## Summary
#
# - A real map requires choices: the tolerance at the boundary, the rule for crossings, whether to
#   join pieces, and the side of the boxes. Vary each choice, and trust only the conclusions that do
#   not change.
# - Read every caution, and report every test that fails.
# - If you must draw the window, report only what stays the same in several windows.
# - With several patterns, fit each alone, and take the pattern as the unit of any test.
# - For the lineaments, the evidence of repulsion is weak, and the model fails three envelope tests.
#
# ## Exercises

# %% [markdown]
# **Exercise 8.1 (pencil).** A pattern has $E$ proper crossings, and $j$ pairs that merely touch.
# Use exercise 6.3 to estimate how much $\hat a$ changes if we count the touching pairs too. Compare
# your answer with the second table of section 8.2.

# %% [markdown]
# **Exercise 8.2 (experiment).** Suppose that the window of the survey were lost. Use
# `sg.enclosing_window` to draw rectangles around the map, with margins of 5 km and 20 km. Fit each
# with `contained=True`, without boxes and with `within=15`. Which margin changes the sign of
# $\hat a$? Do the boxes prevent this?

# %% [markdown]
# **Exercise 8.3 (experiment).** The simulations of the fitted model have no junctions. How does
# snapping with 0.5 km change their $\hat a$? Compare this with the change that snapping caused for
# the map.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 8.1</summary>
#
# Each touching pair raises $N$ by 1 for both of its segments, so the total score of $a$ rises by
# $2j$. The information is about $2E$. By (6.9), $\hat a$ rises by about $j/E$. For the map this is
# $23/112 \approx 0.2$, close to the difference between the first two rows of the table.
#
# </details>

# %% [markdown]
# <details><summary>Solution to exercise 8.2</summary>
#
# In the true window, the estimate is $-0.17$ without boxes, and $-0.26$ with them. The margin of 5
# km weakens both estimates a little. The margin of 20 km changes the sign of the estimate without
# boxes. The boxes keep the sign, but not the size.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 8.2
for margin in (5, 20):
    with warnings.catch_warnings(action="ignore"):  # it warns of exactly this bias
        rectangle = sg.enclosing_window(x, "rectangle", margin)
    common = {"contained": True, "potential": proper, "rng": 0}
    no_box = sg.fit(x, rectangle, "a", **common)
    local = sg.fit(x, rectangle, "a", within=15, **common)
    print(f"margin {margin} km: a = {no_box.a:+.2f}, and with boxes {local.a:+.2f}")
sg.check_that(local.a < 0 < no_box.a, "only the fit without boxes changes its sign")

# %% [markdown]
# <details><summary>Solution to exercise 8.3</summary>
#
# Snapping lowers $\hat a$ in the simulations too, because some true crossings lie near an endpoint
# by chance. It lowers $\hat a$ by 0.21 in the simulations, and by only 0.11 on the map. So the
# change on the map is no evidence of repulsion. Choose `snap` from the size of the errors of
# drawing (section 9.5), and never by the result that it gives.
#
# </details>


# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 8.3
def change_by_snapping(rng):
    """Simulate a map, and return the change in â that snapping causes."""
    y = fit.simulate(rng)
    with warnings.catch_warnings(action="ignore"):
        before = sg.fit(y, window, "a", **options)
        after = sg.fit(sg.as_segments(y, snap=0.5), window, "a", **options)
    return after.a - before.a


changes = pd.Series(sg.replicate(change_by_snapping, 40, rng=3))
on_map = by_rule["snap 0.5 km"].a - fit.a
print(f"simulations {changes.mean():.3f} ± {changes.sem():.3f}, the map {on_map:.3f}")
sg.check_that(changes.mean() < -4 * changes.sem(), "snapping lowers â")

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [7. Imperfect maps](07_imperfect_maps.ipynb)
# - Next: [9. Growing fractures](09_growing_fractures.ipynb)
# - [Glossary and notation](B_reference.ipynb)
