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
# Previous: [3. The Takacs–Fiksel estimator](03_takacs_fiksel.ipynb) · Next:
# [5. The density of lengths](05_length_density.ipynb) · [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # 4. Existence and uniqueness
#
# Drop a few matches into a box, and they point in all directions. Shake a full box, and they line
# up. Our segments do the same. The next figure shows two patterns of a model whose reference law
# prefers no direction at all.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and the figure
import warnings
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse, stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()
warnings.showwarning = lambda message, *details: print(fill(f"Warning: {message}", 88))

fig, axes = plt.subplots(1, 2, figsize=(7.5, 3.8))
for ax, tau in zip(axes, (3000, 20_000), strict=True):
    box = sg.Rectangle(0, 0, 1, 1)
    uniform = sg.SegmentProcess(box, tau, a=-3, lengths=0.12, periodic=True)
    [x] = sg.replicate(uniform.sample, 1, rng=6)
    plots.pattern(x, box, ax, linewidth=0.6).set(title=f"τ = {tau:,}")
    ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 4.1.** Two patterns with a uniform reference law, and with $a = -3$. They differ only in
# $\tau$. The boundary is periodic, although we draw each segment in one piece.
#
# In the denser pattern, most segments share a direction that the model did not give them. So what
# chooses this direction? Here it is chance. But a boundary that favours one direction could choose
# it instead, perhaps even in a very large window. The parameters alone would then not say what a
# large pattern looks like.
#
# To make this question precise, we must remove the boundary, and let the pattern fill the plane.
# (The saddlepoint approximation already assumed that we can.) But such a pattern has infinitely
# many segments, and the density (1.6) has no meaning for it. **Is there a process in the plane with
# our conditional intensity, and is there only one?**
#
# By the end of this chapter you will be able to check the hypotheses of an existence theorem, to
# say for which parameters the process is known to be unique, and to predict the value of $\tau$ at
# which the alignment begins.
#
# The chapter contains both proofs and simulations. The proofs rest on two theorems that we quote.
# The simulations can expose a mistake, but they prove nothing. All segments have the same length
# $r$, and there is no trend. Our usual example is the strong case of section 2.1.

# %%
square = sg.Rectangle(0, 0, 1, 1)
g = sg.AxialVonMises(mu=0, kappa=1)
r = 0.12
strong = sg.SegmentProcess(square, tau=1000, a=-3, lengths=r, directions=g)

# %% [markdown]
# ## 4.1 Gibbs processes in the plane
#
# We cannot give a density for the whole infinite pattern. Instead, we will specify the conditional
# distribution of every bounded part, given the rest.
#
# We need some notation. For a region $A$ of the plane, $A^c$ is its complement, and $A \oplus R$ is
# the set of points within distance $R$ of $A$. The pattern $\mathbf x_A$ consists of the segments
# of $\mathbf x$ whose centres lie in $A$.
#
# The **energy** of a finite pattern is $H(\mathbf x) = -aE(\mathbf x)$. So the density of our
# model, with respect to the Poisson process with intensity $\tau g$, is proportional to $e^{-H}$.
# The **local energy** in a bounded region $A$ is the energy that the segments centred in $A$ add to
# the rest:
#
# $$
# H_A(\mathbf x) = H(\mathbf x) - H(\mathbf x_{A^c}). \tag{4.1}
# $$
#
# The energy has the **finite range** $R$ if, for every bounded region $A$, the value of $H_A$
# depends only on the segments centred in $A \oplus R$. In that case $H_A$ is defined for an
# infinite pattern too, because only finitely many segments matter. In general, we call a function
# of patterns **local** if it depends only on the segments centred in some bounded region.
#
# An energy is **hereditary** if a pattern with a finite energy still has a finite energy after we
# remove any one segment. Our energy is finite for every finite pattern, so it is hereditary.
#
# Let $\eta$ be the Poisson process with intensity $\tau g$. A random pattern $X$ is a Gibbs process
# in the plane if, for every bounded region $A$ and every function $\chi$,
#
# $$
# \begin{aligned}
# &\mathbb E\big[\chi(X_A) \mid X_{A^c} = \mathbf z\big] \\
# &\quad = \frac{\mathbb E\big[\chi(\eta_A)\, e^{-H_A(\eta_A \cup \mathbf z)}\big]}{\mathbb E\, e^{-H_A(\eta_A \cup \mathbf z)}}.
# \end{aligned} \tag{4.2}
# $$
#
# These are the **DLR equations**, named after Dobrushin, Lanford and Ruelle (see Dereudre, 2017).
# They say that, given the segments outside $A$, the segments inside $A$ have a density proportional
# to $e^{-H_A}$.
#
# The whole pattern has no density, but this conditional density is enough to define the conditional
# intensity. We take a region $A$ that contains the centre of $u$, and divide the conditional
# density with $u$ by the one without $u$. Adding $u$ raises $H_A$ by $-aN_{\mathbf x}(u)$, and the
# Poisson process contributes the factor $\tau g$. So a process that satisfies (4.2) has the
# conditional intensity $\tau g(\varphi)\,e^{aN_{\mathbf x}(u)}$, which is what we want.
#
# ## 4.2 The range of the energy
#
# Segments whose centres are far apart cannot cross. So the energy has a finite range, and this
# range is $r$. (This result is Proposition 3 of the paper.)
#
# **Proof.**
#
# 1. The number $E(\mathbf x)$ counts all crossing pairs, and $E(\mathbf x_{A^c})$ counts the
#    crossing pairs with both centres outside $A$. So by (4.1), $H_A(\mathbf x)$ is $-a$ times the
#    number of crossing pairs with at least one centre in $A$.
# 2. Every point of a segment is within $r/2$ of its centre. So if two segments share a point, their
#    centres are at most $r$ apart.
# 3. Therefore both centres of each pair in step 1 lie in $A \oplus r$. The segments centred outside
#    $A \oplus r$ do not affect $H_A$. ∎
#
# No smaller range is enough, as the example in Figure 4.2 shows.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
R = 0.72
s = 0.84
tilt = 0.35
turn = np.exp(1j * np.linspace(-1, 1, 60))
fig, ax = plt.subplots(figsize=(6.4, 2.7))
inner = -1 + turn
outer = -1 + (1 + R) * turn
ax.fill_betweenx(inner.imag, -0.75, inner.real, color="0.9", linewidth=0)
ax.plot(outer.real, outer.imag, "--", color="0.4")
ax.plot([0, s], [0, 0], ":o", color=plots.TRUTH, markersize=4, zorder=3)
pair = sg.Segments.from_centres([[0, 0], [s, 0]], 1, [tilt, -tilt])
plots.pattern(pair[0], ax=ax, linewidth=2)
plots.pattern(pair[1], ax=ax, color=plots.OTHER, linewidth=2)
arc = 0.2 * np.exp(1j * np.linspace(0, tilt))
ax.plot(arc.real, arc.imag, color=plots.TRUTH, linewidth=0.8)
ax.plot(s - arc.real, arc.imag, color=plots.TRUTH, linewidth=0.8)
arrow = {"arrowstyle": "<->", "color": plots.TRUTH, "shrinkA": 0, "shrinkB": 0}
ax.annotate("", (0, -0.09), (s, -0.09), arrowprops=arrow)
ax.text(0.4, -0.17, "$s$", fontsize=12)
ax.text(0.22, 0.02, r"$\varepsilon$", fontsize=12)
ax.text(s - 0.26, 0.02, r"$\varepsilon$", fontsize=12)
ax.text(-0.45, 0.2, "$A$", fontsize=12)
ax.text(0.73, 0.27, r"boundary of $A \oplus R$")
ax.set(xlim=(-0.7, 1.45), ylim=(-0.3, 0.4))
ax.axis("off")
plt.show()
sg.check_that(pair.crossings() == 1, "the two segments of the sketch cross")

# %% [markdown]
# **Figure 4.2.** The blue segment is centred on the boundary of $A$. The green segment is centred
# outside $A \oplus R$, and still crosses the blue segment. The dotted line joins the two centres.
#
# Let $R < r$. Choose a small angle $\varepsilon$ and a distance $s$ with
# $R < s < r \cos\varepsilon$. Put one centre on the boundary of a disc $A$, and a second centre at
# the distance $s$ further out. Tilt the segments by $\varepsilon$ and $-\varepsilon$, as in the
# figure. The lines through them meet at the distance
#
# $$
# \frac{s}{2\cos\varepsilon} < \frac r2
# $$
#
# from each centre, so the segments cross. The second centre lies outside $A \oplus R$, and yet
# removing its segment changes $H_A$ when $a < 0$. So $R$ is not a range of the energy.
#
# We can check both statements by simulation. We remove from a pattern all segments centred outside
# $A \oplus R$, and see whether the local energy changes. For any $a < 0$, it changes exactly when
# the number of crossings in it changes. We use Poisson patterns, because they have many crossings.

# %%
A = sg.Disc(0.2, centre=(0.5, 0.5))


def local_crossings(x):
    """The number of crossing pairs with at least one centre in A."""
    outside = x[~A.contains(x.centres)]
    return x.crossings() - outside.crossings()


def energy_changes(x, R):
    """Whether the local energy changes if we keep only the centres in A ⊕ R."""
    near = x.centred_in(sg.Disc(A.radius + R, A.centre))
    return local_crossings(near) != local_crossings(x)


# %%
patterns = sg.replicate(strong.replace(a=0).sample, 200, rng=1)
changed = {}
for share in (0.5, 0.75, 0.9, 1):
    changed[share] = sum(energy_changes(x, share * r) for x in patterns)
    print(
        f"R = {share} r: the local energy changes in {changed[share]} of 200 patterns"
    )
sg.check_that(changed[1] == 0, "the range r is enough")
sg.check_that(changed[0.9] > 0, "the range 0.9 r is not enough")

# %% [markdown]
# With $R = r$ the local energy never changes, while with $R = 0.9\,r$ it sometimes does.
#
# ## 4.3 Existence
#
# We now show that a stationary process exists. This result is Corollary 1 of the paper, whose proof
# cites a theorem of Dereudre (2017) for points without marks, and an extension by Novotná and Beneš
# (2017). We use instead a theorem for marked points, due to Roelly and Zass (2020). Petráková
# (2022) extends that theorem, and applies it to models that include repelling segments.
#
# The theorem needs two conditions that bound the energy from below. An energy is **stable** if the
# empty pattern has the energy 0, and there is a constant $c_0$ such that
#
# $$
# H(\mathbf x) \ge -c_0\, n(\mathbf x)
# $$
#
# for every finite pattern. It is **locally stable** if $H_A(\mathbf x) \ge -c_0\, n(\mathbf x_A)$
# as well, whatever the pattern outside $A$ may be.
#
# > **Theorem.** Let the marks lie in a bounded subset of a normed space. Suppose that the energy
# > $H$ is invariant under shifts, stable, locally stable, and of finite range. Then for every
# > $\tau > 0$ and every law $g$ of the marks, there is a Gibbs process in the plane with this
# > energy.
#
# This is the theorem of Roelly and Zass in the special case of bounded marks and a finite range, in
# our own words. We took the hypotheses from the introduction of their article. We have not seen the
# wording of their theorem itself.
#
# The proof considers the process in larger and larger windows, and shows that a subsequence
# converges. Stability prevents the number of segments per unit area from growing without bound. The
# finite range ensures that the limit satisfies the DLR equations. We do not repeat this proof, but
# we check each hypothesis for $H = -aE$ with $a \le 0$.
#
# - **The marks are bounded.** The theorem needs marks in a vector space, and a direction is a point
#   on a circle. So we change coordinates, and describe the marks $(r, \varphi)$ by the vector from
#   the centre to one endpoint. This vector has the norm $r/2$.
# - **The energy is invariant under shifts.** Two segments cross exactly when their shifted copies
#   cross.
# - **The energy is stable.** Since $E \ge 0$ and $a \le 0$, we have $H \ge 0$, and we can take
#   $c_0 = 0$.
# - **The energy is locally stable.** The local energy is $-a$ times a number of crossings, so it is
#   never negative.
# - **The energy has a finite range.** We proved this in section 4.2.
#
# So a Gibbs process $X$ exists. It need not be stationary, but we can build a stationary process
# from it in three steps.
#
# **Step 1: shift the pattern at random.** Let $U_L$ be a random vector that is uniform on a square
# of side $L$, and shift the whole pattern by it: $X_L = X + U_L$. A shift changes neither the
# energy nor the distribution of $\eta$, so each shifted copy of $X$ satisfies (4.2). The right side
# of (4.2) is the same for all these copies, so their mixture $X_L$ satisfies it too.
#
# **Step 2: let $L$ grow.** We say that random patterns converge if the mean of every bounded local
# function converges. We include functions that jump when a segment moves slightly. We need them,
# because $e^{-H_A}$ jumps when a crossing appears.
#
# Since $H_A \ge 0$, the weight $e^{-H_A}$ in (4.2) is at most 1. The denominator of (4.2) is at
# least $e^{-\tau \lvert A \rvert}$, the probability that $\eta_A$ is empty. So, given any
# $\mathbf z$, the part of $X_L$ in $A$ has a density of at most $e^{\tau \lvert A \rvert}$ with
# respect to $\eta_A$. We average over $\mathbf z$, and obtain the same bound without the condition,
# for every $L$.
#
# By the Banach–Alaoglu theorem, a bounded sequence of densities has a subsequence along which the
# mean of every bounded function converges. We take such a subsequence for one region, a further
# subsequence for a larger region, and so on. Then we take the $j$-th term of the $j$-th
# subsequence. This sequence converges in every region, and the limits agree where two regions
# overlap. So by Kolmogorov's extension theorem, they define one process in the plane.
#
# The limit still satisfies the DLR equations. To see this, write $Q(\mathbf z)$ for the right side
# of (4.2). By the definition of a conditional mean, (4.2) says that
#
# $$
# \mathbb E\big[\chi(X_A)\, \psi(X_{A^c})\big] = \mathbb E\big[Q(X_{A^c})\, \psi(X_{A^c})\big]
# $$
#
# for every bounded local function $\psi$. The energy has a finite range, so $Q$ is local too. For a
# bounded $\chi$, both sides are therefore means of bounded local functions, and they stay equal in
# the limit.
#
# **Step 3: show that the limit is stationary.** We shift $X_L$ once more, by a fixed vector. This
# moves the square on which $U_L$ is uniform.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, ax = plt.subplots(figsize=(3.6, 2.4))
ax.add_patch(plt.Rectangle((0, 0), 1, 1, color=plots.OBSERVED, alpha=0.3))
ax.add_patch(plt.Rectangle((0.12, 0.08), 1, 1, color=plots.OTHER, alpha=0.3))
arrow = {"arrowstyle": "->", "color": plots.TRUTH, "shrinkA": 0, "shrinkB": 0}
ax.annotate("", (0.12, 0.08), (0, 0), arrowprops=arrow)
ax.text(0.56, 0.54, "overlap", ha="center", va="center")
ax.text(-0.12, 0.5, "$L$", fontsize=12)
ax.set(aspect="equal", xlim=(-0.15, 1.15), ylim=(-0.02, 1.1))
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 4.3.** The square of side $L$, and its copy after the shift (arrow).
#
# The two squares differ only in strips of a fixed width. The area of these strips is of order $L$,
# while each square has the area $L^2$. So the shift changes the mean of a bounded function by an
# amount of order $1/L$. In the limit it changes nothing, and the limit is stationary.
#
# Hence **a stationary process with the conditional intensity
# $\tau g(\varphi)\,e^{aN_{\mathbf x}(u)}$ exists.** ∎
#
# ## 4.4 Does the boundary matter?
#
# If the process in the plane is unique, then the pattern in a small central square should not
# depend on what happens far away. We test this in the strong case. We surround the central square
# with a margin, and simulate the process in the larger window with three different boundaries.
# Figure 4.4 shows them.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
fig, axes = plt.subplots(1, 3, figsize=(8.5, 3))
for ax, name in zip(axes, ["free", "periodic", "fixed"], strict=True):
    ax.add_patch(plt.Rectangle((-1, -1), 2, 2, fill=False, color=plots.TRUTH))
    ax.add_patch(plt.Rectangle((-0.5, -0.5), 1, 1, color="0.88"))
    ax.text(0, 0, "central\nsquare", ha="center", va="center")
    ax.set(title=f"{name} boundary", xlim=(-1.55, 1.55), ylim=(-1.55, 1.55))
    ax.set_aspect("equal")
    ax.axis("off")
free, periodic, fixed = axes
arrow = {"arrowstyle": "<->", "color": plots.TRUTH, "shrinkA": 0, "shrinkB": 0}
free.annotate("", (-0.35, -1), (-0.35, -0.5), arrowprops=arrow)
free.text(-0.25, -0.8, "margin")
for ax in (free, fixed):
    ax.plot([0.65, 1.25], [0.6, 0.8], color=plots.OBSERVED, linewidth=2)
periodic.plot([0.65, 1], [0.6, 0.717], color=plots.OBSERVED, linewidth=2)
periodic.plot([-1, -0.75], [0.717, 0.8], color=plots.OBSERVED, linewidth=2)
spots = np.random.default_rng(0).uniform(-1.3, 1.3, (170, 2))
outside = spots[np.abs(spots).max(axis=1) > 1]
frame = sg.Segments.from_centres(outside, 0.5, np.pi / 2)
plots.pattern(frame, ax=fixed, color=plots.OTHER)
plt.show()

# %% [markdown]
# **Figure 4.4.** Three boundaries. With a free boundary, there is nothing outside the window. With
# a periodic boundary, a segment that leaves on the right comes back on the left. With a **fixed
# boundary**, the window is surrounded by segments that never change (green). We make them vertical,
# perpendicular to the dominant direction.
#
# A crossing with a fixed segment should cost the factor $e^a$, like any other crossing. To program
# this, we use the option `d=`, which replaces $d(u)$ in the model by any function. We set
# $d(u) = N_{\text{fixed}}(u)$, the number of fixed segments that $u$ crosses, and $b = a$. The
# factor $e^{b\,d(u)}$ is then $e^{aN_{\text{fixed}}(u)}$. This is only a programming device, and
# the model still has no trend.

# %%
central = sg.Rectangle(-0.15, -0.15, 0.15, 0.15)


def with_boundary(kind, margin):
    """The strong model in a window that extends the central square by the margin."""
    half = 0.15 + margin
    window = sg.Rectangle(-half, -half, half, half)
    model = strong.replace(window=window)
    if kind == "free":
        return model
    if kind == "periodic":
        return model.replace(periodic=True)
    around = sg.Rectangle(-half - r, -half - r, half + r, half + r)
    vertical = strong.replace(window=around, a=0, directions=np.pi / 2).sample(rng=2)
    fixed = vertical[~window.contains(vertical.centres)]
    return model.replace(b=model.a, d=fixed.hits)


# %% [markdown]
# For each boundary and each margin we draw 200 patterns, and record two statistics of the central
# square. One is the number of segments. The other is the sum of $\cos 2\varphi$, which is large if
# the segments are horizontal.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study
def central_statistics(model, seed):
    """The count and the sum of cos 2φ in the central square, for 200 patterns."""

    def one(rng):
        x = model.sample(rng).centred_in(central)
        return len(x), np.cos(2 * x.directions).sum()

    return sg.replicate(one, 200, seed)


margins = np.array([0, 0.25, 0.5, 1, 2])
rng = np.random.default_rng(3)
runs = {}
for kind in ("free", "periodic", "fixed"):
    models = [with_boundary(kind, margin * r) for margin in margins]
    runs[kind] = np.array([central_statistics(model, rng) for model in models])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure, and the checks
names = ["count", "Σ cos 2φ"]
colors = {"free": plots.OBSERVED, "periodic": "0.4", "fixed": plots.OTHER}
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.1))
for k, ax in enumerate(axes):
    for kind, values in runs.items():
        mean = values[..., k].mean(axis=1)
        se = stats.sem(values[..., k], axis=1)
        style = {"color": colors[kind], "marker": "o", "markersize": 3}
        ax.errorbar(margins, mean, 2 * se, label=kind, **style)
    ax.set(xlabel="margin, in segment lengths", ylabel=f"{names[k]} in the centre")
axes[0].legend()
plt.show()
for k, name in enumerate(names):
    for kind in ("free", "fixed"):
        label = f"{name} at margin 2, {kind} against periodic"
        sg.check_mean(label, runs[kind][-1, :, k], runs["periodic"][-1, :, k])
sg.check_that(
    runs["free"][0, :, 0].mean() > runs["fixed"][0, :, 0].mean() + 5,
    "with no margin, the fixed boundary lowers the count by more than 5",
)

# %% [markdown]
# **Figure 4.5.** The mean statistics of the central square under the three boundaries. The error
# bars extend two standard errors to each side.
#
# With no margin, the three boundaries give very different results. With a margin of half a length
# or one length, the results are already close, although at one length the free count is still a
# little below the fixed count. With a margin of two lengths, we cannot detect any difference. So in
# the strong case, a distant boundary does not seem to affect the centre.
#
# ## 4.5 Uniqueness (optional)
#
# There could be several Gibbs processes with the same parameters, just as water and ice can exist
# at the same temperature. The boundary would then affect the centre at any distance. The paper
# leaves this question open. A later theorem of Betsch and Last (2021) answers it for some values of
# the parameters.
#
# The theorem uses a random graph, called a **random connection model**. Take the Poisson process
# with intensity $\tau g$. Whenever two of its segments cross, link them with probability $1 - e^a$,
# independently for each pair. A group of segments that are connected by links is a cluster. The
# model **percolates** if it has an infinite cluster.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The sketch
chain = sg.Segments(
    [
        [0, 0.5, 1.1, 0.9],
        [0.6, 1.1, 1.3, 0.1],
        [0.9, 0.2, 2.1, 0.6],
        [1.6, 0.1, 1.9, 1.2],
    ]
)
other = sg.Segments([[1.5, 1.05, 2.7, 0.85], [2.3, 1.25, 2.8, 0.2]])
fig, ax = plt.subplots(figsize=(6.4, 2.2))
plots.pattern(chain, ax=ax, linewidth=2, label="one cluster")
plots.pattern(other, ax=ax, color=plots.OTHER, linewidth=2, label="another cluster")
lines = (chain + other).to_shapely()
linked = []
unlinked = []
for i, j in (chain + other).pairs():
    point = (lines[i] & lines[j]).coords[0]
    same_cluster = (i < len(chain)) == (j < len(chain))
    (linked if same_cluster else unlinked).append(point)
ax.plot(*np.transpose(linked), "o", color=plots.TRUTH, label="crossing with a link")
hollow = {"color": plots.TRUTH, "markerfacecolor": "white"}
ax.plot(*np.transpose(unlinked), "o", label="crossing without a link", **hollow)
ax.axvline(0.2, color="0.4", linestyle="--")
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
ax.axis("off")
plt.show()

# %% [markdown]
# **Figure 4.6.** A random connection model. The two clusters cross each other, but that crossing
# has no link. In the proof below, a change at the boundary (dashed) can affect every blue segment,
# but no green segment.
#
# > **Theorem.** If the pair potential is non-negative, and the random connection model does not
# > percolate, then the Gibbs process is unique.
#
# We only sketch the proof. It builds two Gibbs processes with different boundaries from one Poisson
# process. Such a joint construction is called a coupling. Each of the two patterns keeps some of
# the Poisson segments, and rejects the others. Call a segment a disagreement if it belongs to one
# of the two patterns and not to the other. A segment can become a disagreement only if it crosses
# another disagreement, and this crossing rejects it in one of the two patterns. One crossing
# rejects a segment with the probability $1 - e^a$, which is the probability of a link. So the
# coupling can be chosen in such a way that only a link passes on a disagreement. Every disagreement
# is then connected to the boundary by a chain of links, like the blue chain in Figure 4.6. If all
# clusters are finite, then a distant boundary causes no disagreement in the centre.
#
# This method is called disagreement percolation. It was developed for lattice models by van den
# Berg and Maes (1994), and carried over to point processes by Hofer-Temmel (2019). Beneš et al.
# (2019) used it to prove uniqueness for random patterns of more general shapes, under a stronger
# condition.
#
# ### A sufficient condition
#
# If we take $r$ as the unit of length, then the segments have the length 1, and $\tau$ becomes
# $\tau r^2$. So percolation depends only on $a$, on $g$, and on the product $\tau r^2$.
#
# Let $J_g$ be the integral (1.15), with $g$ in place of $f$. By section 1.7, a segment with the
# direction $\varphi$ has on average $(1 - e^a)\,\tau r^2 J_g(\varphi)$ links. We claim that there
# is no percolation if the largest of these means is below 1:
#
# $$
# m_{\max} = (1 - e^a)\, \tau r^2 \max_\varphi J_g(\varphi) < 1. \tag{4.3}
# $$
#
# **Proof.** Fix a segment $u_0$, and count the paths of $j$ links that start at $u_0$. For $j = 1$,
# Campbell's formula (1.10) gives the mean number
#
# $$
# \int (1 - e^a)\, \Phi(u_0, u_1)\, \tau g(\varphi_1)\, \mathrm du_1.
# $$
#
# For $j = 2$, we sum over the pairs $(u_1, u_2)$, and use the second-order formula (1.9), with
# $\lambda^* = \tau g$. This gives a double integral, with one such factor for each link. In the
# same way, the mean number of paths with $j$ links is
#
# $$
# \int \prod_{i=1}^j (1 - e^a)\, \Phi(u_{i-1}, u_i)\, \tau g(\varphi_i)\, \mathrm du_i.
# $$
#
# We integrate first over $u_j$, then over $u_{j-1}$, and so on. Each integration gives a factor of
# at most $m_{\max}$, so the mean number of paths is at most $m_{\max}^j$. The mean size of the
# cluster of $u_0$ is therefore at most $\sum_j m_{\max}^j$, which is finite. ∎
#
# ### Where percolation really starts
#
# Several paths can lead to the same segment, so counting paths overestimates the size of a cluster.
# Condition (4.3) is therefore stricter than necessary. The percolation threshold is the value of
# $\tau r^2$ at which an infinite cluster first appears. The function `spanning_level`, in the
# hidden cell, estimates it. It adds Poisson segments to a large square until one cluster connects
# two opposite sides.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# How the threshold is estimated
def spans(links, ends, side):
    """Whether one cluster reaches below 0 and above `side` in these coordinates."""
    shape = (len(ends), len(ends))
    graph = sparse.coo_array((np.ones(len(links)), links.T), shape=shape)
    _, cluster = sparse.csgraph.connected_components(graph, directed=False)
    at_start = cluster[ends.min(axis=1) < 0]
    at_end = cluster[ends.max(axis=1) > side]
    return np.isin(at_start, at_end).any()


def spanning_level(rng, a, directions, side=24):
    """The value of τr² at which a cluster first connects two opposite sides."""
    chance = -np.expm1(a)
    highest = 9 / chance
    box = sg.Rectangle(0, 0, side, side)
    x = sg.SegmentProcess(box, highest, lengths=1, directions=directions).sample(rng)
    # The segments whose level is below t form a Poisson process with τ = t.
    level = rng.uniform(0, highest, len(x))
    pairs = x.pairs()
    links = pairs[rng.random(len(pairs)) < chance]
    found = []
    for ends in (x.endpoints[:, ::2], x.endpoints[:, 1::2]):
        low, high = 0, highest
        for _ in range(10):
            t = (low + high) / 2
            if spans(links[level[links].max(axis=1) < t], ends, side):
                high = t
            else:
                low = t
        found.append((low + high) / 2)
    return np.mean(found)


# %% [markdown]
# We first test this function on a case whose answer is known. With uniform directions and
# $a = -\infty$, every crossing is a link. This case is called stick percolation, and much larger
# simulations put its threshold at $\tau r^2 = 5.637$ (Li and Zhang, 2009).

# %%
levels = sg.replicate(lambda rng: spanning_level(rng, -np.inf, None), 60, rng=4)
sg.check_mean("threshold of stick percolation", levels, 5.637)

# %% [markdown]
# Our estimate agrees with the published value. Next we estimate the threshold for the paper's von
# Mises law and five values of $a$.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its figure
strengths = np.array([-0.3, -0.5, -1, -1.7, -3])
levels = [
    sg.replicate(lambda rng, a=a: spanning_level(rng, a, g), 20, rng=5)
    for a in strengths
]
threshold = np.mean(levels, axis=1)
se = stats.sem(levels, axis=1)
phi = np.linspace(0, np.pi, 360, endpoint=False)
J_g = np.pi * (np.abs(np.sin(phi[:, None] - phi)) * g.pdf(phi)).mean(axis=1)


def bound(a):
    """The largest τr² that satisfies (4.3)."""
    return 1 / (-np.expm1(a) * J_g.max())


fine = np.linspace(-3, -0.3, 100)
ours = strong.tau * r**2
label = "below the estimated threshold"
plt.fill_between(strengths, threshold, color=plots.ESTIMATE, alpha=0.2, label=label)
plt.fill_between(fine, bound(fine), color="0.6", label="condition (4.3) holds")
plt.errorbar(
    strengths, threshold, 2 * se, color=plots.ESTIMATE, marker="o", markersize=3
)
stars = {"color": plots.TRUTH, "markersize": 11, "label": "the paper's two cases"}
plt.plot([-0.5, -3], [ours, ours], "*", **stars)
plt.gca().set(xlabel="a", ylabel="τr²", xlim=(-3.1, -0.2), ylim=(0, 22))
plt.legend(loc="upper left")
plt.show()
for a, level, error in zip(strengths, threshold, se, strict=True):
    print(f"a = {a}: bound (4.3) {bound(a):.2f}, threshold {level:.2f} ± {error:.2f}")
sg.check_that(bound(strengths) < threshold, "the thresholds exceed the bound (4.3)")
sg.check_that(
    (threshold + 4 * se)[np.isin(strengths, [-0.5, -3])] < ours,
    "the paper's two cases lie above their thresholds",
)

# %% [markdown]
# **Figure 4.7.** In the grey region, uniqueness is proved. Below each dot, it follows from the
# theorem if our estimate of the threshold is right. The lines between the dots are only a rough
# guide.
#
# Both of the paper's cases have $\tau r^2 = 14.4$, which is above the threshold. So **the theorem
# does not prove uniqueness for either case**. This does not mean that uniqueness fails, because the
# condition of the theorem is only sufficient. The condition refers to the Poisson process, which
# has three or four times as many segments as our process, so it is probably much stricter than
# necessary. The experiment of section 4.4 suggests that even the strong case is unique.
#
# ## 4.6 Spontaneous alignment
#
# We now return to Figure 4.1, and ask whether uniqueness can really fail. Let $g$ be uniform, so
# that the model prefers no direction. We might expect the observed law to be uniform too. However,
# parallel segments do not cross. A dense pattern therefore has fewer crossings if its segments
# align, and any common direction is equally good.
#
# The same effect, called nematic order, occurs in liquid crystals. Onsager (1949) explained it with
# the equation that we know as the saddlepoint approximation (1.16). For a uniform $g$, and with the
# abbreviation $k = (1 - e^a)\,r^2$, this equation is
#
# $$
# C f(\varphi) = \frac\tau\pi\, e^{-k C J(\varphi)}. \tag{4.4}
# $$
#
# The uniform density $f = 1/\pi$ always solves (4.4). For this solution $J = 2/\pi$, and so
#
# $$
# \tau = C e^{2kC/\pi}. \tag{4.5}
# $$
#
# We ask whether the uniform solution survives a small disturbance. We put a slightly aligned $f$
# into the right side of (4.4), and see whether the alignment on the left side is weaker or
# stronger. For a small $\varepsilon$, take
#
# $$
# f(\varphi) = (1 + \varepsilon \cos 2\varphi)/\pi.
# $$
#
# We put this into (1.15). The integrand has the period $\pi$, so we may replace $\psi$ by
# $\psi + \varphi$. The factor $\lvert\sin(\psi - \varphi)\rvert$ then becomes $\sin\psi$, and
# $\cos 2\psi$ becomes
#
# $$
# \cos 2\psi \cos 2\varphi - \sin 2\psi \sin 2\varphi.
# $$
#
# From 0 to $\pi$, the integral of $\sin\psi \sin 2\psi$ is 0, and the integral of
# $\sin\psi \cos 2\psi$ is $-2/3$. Therefore
#
# $$
# J(\varphi) = \frac2\pi - \frac{2}{3\pi}\, \varepsilon \cos 2\varphi.
# $$
#
# To first order in $\varepsilon$, the right side of (4.4) is then proportional to
#
# $$
# 1 + \frac{2kC}{3\pi}\, \varepsilon \cos 2\varphi.
# $$
#
# So one iteration of (4.4) multiplies $\varepsilon$ by $2kC/(3\pi)$. If this factor exceeds 1, a
# slight alignment grows, and the uniform solution is unstable (see Kayser and Raveché, 1978). The
# factor equals 1 when $C = 3\pi/(2k)$. We substitute this value into (4.5), and find that alignment
# begins at
#
# $$
# \tau_{\text{c}} = \frac{3\pi e^3}{2k}. \tag{4.6}
# $$
#
# We simulate the model for values of $\tau$ on both sides of $\tau_{\text{c}}$. We use a periodic
# boundary, because it has almost no preferred direction. The common direction is not known in
# advance, so we measure the alignment by the **order parameter**
#
# $$
# S = \Big\lvert \frac1n \sum_{j=1}^n e^{2i\varphi_j} \Big\rvert.
# $$
#
# It is near 0 for uniform directions, and equals 1 for parallel segments.


# %%
def order_parameter(x):
    """The order parameter S of a pattern."""
    return abs(np.exp(2j * x.directions).mean())


isotropic = strong.replace(directions=None, periodic=True)
k = (1 - np.exp(isotropic.a)) * r**2
critical = 3 * np.pi * np.e**3 / (2 * k)
taus = [1000, 3000, 6000, 10_000, 20_000]
draws = [sg.replicate(isotropic.replace(tau=tau).sample, 4, rng=6) for tau in taus]
order = np.array([[order_parameter(x) for x in four] for four in draws])
print(f"critical τ: {critical:.0f}; mean order parameter:", order.mean(axis=1).round(2))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.8))
left.semilogx(taus, order, "o", color=plots.OBSERVED, markersize=4)
left.axvline(critical, color=plots.TRUTH, linestyle=":")
left.set(xlabel="τ", ylabel="order parameter S", ylim=(0, 1))
for x in draws[-1]:
    right.plot(phi, sg.AxialKernel(x.directions, 20).pdf(phi), color=plots.OBSERVED)
right.axhline(1 / np.pi, color=plots.TRUTH, linestyle="--", label="reference law")
plots.angle_axis(right).set(ylabel="density")
right.legend()
plt.show()
print(f"segments at τ = {taus[-1]:,}:", *map(len, draws[-1]))
sg.check_that(order[-1].mean() > 3 * order[:2].mean(), "only the dense patterns align")

# %% [markdown]
# **Figure 4.8.** Spontaneous alignment. Left: the order parameter of four patterns at each $\tau$,
# with a dotted line at $\tau_{\text{c}}$. Right: kernel estimates of the directions in each of the
# four densest patterns. One of these is the dense pattern of Figure 4.1.
#
# Above $\tau_{\text{c}}$, the directions within one pattern are not uniform, although the reference
# law is. In two of the densest patterns, most segments share one direction. The other two have
# several low peaks, so different parts of them follow different directions. A likely reason is that
# the MCMC sampler converges slowly at this intensity. We would expect a fixed boundary to decide
# the common direction, and then each direction would give a different Gibbs process.
#
# These simulations do not prove that uniqueness fails. The threshold (4.6) rests on an
# approximation. Moreover, larger simulations of segments that cannot cross find that the common
# direction changes slowly from place to place (Vink, 2009). If so, a very distant boundary would
# not decide the direction at the centre.
#
# For our purposes, spontaneous alignment has two consequences.
#
# **First, the saddlepoint approximation fails.** Its uniform solution predicts far fewer segments
# than the simulations contain, and `segnb` gives a warning.

# %%
predicted, _ = sg.saddlepoint_forward(None, taus[-1], isotropic.a, r)
print(f"predicted count: {predicted:.0f}")

# %% [markdown]
# **Second, the reference law cannot be estimated in every direction.** A strongly aligned pattern
# contains almost no segment perpendicular to its common direction. So the data cannot tell us how
# much probability $g$ gives to these directions, and an estimate of $\tau$ leaves them out. This
# holds whether the alignment is spontaneous or comes from $g$.
#
# To see the effect, we apply the estimator of chapter 6 to the strong case, with $\tau$ raised to
# 10,000. For now, read only the row `tau` and the first note. Chapter 6 explains the rest.

# %%
dense = strong.replace(tau=10_000)
print(sg.fit(dense.sample(rng=7), square, terms="a", rng=0))

# %% [markdown]
# The estimate of $\tau$ is about a third below the true value. The fit notices that some directions
# are missing, so it gives no finite upper limit. The note under the table says why. Section C.3
# explains the function `fit_marks` that the note mentions.
#
# ## Summary
#
# - We proved that the energy has the range $r$, and that a stationary process exists for all
#   $\tau > 0$ and $a \le 0$.
# - The process is unique if the random connection model does not percolate, and in particular under
#   condition (4.3). The paper's two cases violate (4.3), and lie above the percolation threshold
#   that we estimated by simulation.
# - Simulations suggest that a distant boundary has no effect in the strong case. They also show
#   that much denser patterns align spontaneously. In a strongly aligned pattern, $\hat\tau$ can be
#   far too low.
#
# ## Exercises

# %% [markdown]
# **Exercise 4.1 (pencil).** What is the range of the energy if the lengths vary, but are at most
# $r_{\max}$? What if the lengths are exponentially distributed?

# %% [markdown]
# **Exercise 4.2 (pencil, then code).** Show that the energy is not stable for $a > 0$. Then build
# your example with 10, 100 and 1,000 segments, and compute $E/n$ with the method `crossings`.

# %% [markdown]
# **Exercise 4.3 (experiment).** This exercise needs section 4.5. Compute the mean number of links
# per segment at each estimated threshold. Why is this number greater than 1, and why does it
# decrease as $a$ approaches 0?

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Solutions

# %% [markdown]
# <details><summary>Solution to exercise 4.1</summary>
#
# If two segments of lengths $r_1$ and $r_2$ cross, their centres are at most $(r_1 + r_2)/2$ apart.
# So the range is $r_{\max}$.
#
# With unbounded lengths, a segment centred at any distance can reach into $A$. The energy then has
# no finite range, and our form of the theorem does not apply. The full theorem of Roelly and Zass
# allows unbounded marks, but only if their law has a tail that is lighter than any exponential
# tail. So it does not cover this case either.
#
# </details>

# %% [markdown]
# <details><summary>Solution to exercise 4.2</summary>
#
# Put $n$ segments with different directions through one point. All pairs cross, so
# $E = n(n - 1)/2$. Then $H/n = -a(n - 1)/2$, which has no lower bound when $a > 0$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 4.2
for n in (10, 100, 1000):
    star = sg.Segments.from_centres(np.zeros((n, 2)), r, np.arange(n) * np.pi / n)
    print(f"n = {n}: E/n = {star.crossings() / n}")
    sg.check_that(star.crossings() == n * (n - 1) // 2, "all pairs of a star cross")

# %% [markdown]
# <details><summary>Solution to exercise 4.3</summary>
#
# The mean number of links per segment is
#
# $$
# (1 - e^a)\,\tau r^2 \int_0^\pi J_g(\varphi)\, g(\varphi)\, \mathrm d\varphi.
# $$
#
# If every link led to a new segment, a mean of about 1 would be enough for an infinite cluster, as
# in a branching process. But the neighbours of a segment are close to each other, so many links
# lead back into the same cluster. When $a$ is near 0, only a few of the crossings are links, and
# links lead back less often.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["hide-cell"]
# Code for exercise 4.3
mean_J = np.pi * np.mean(J_g * g.pdf(phi))
mean_links = (1 - np.exp(strengths)) * threshold * mean_J
for strength, number in zip(strengths, mean_links, strict=True):
    print(f"a = {strength}: {number:.1f} links per segment")
sg.check_that(
    1 < mean_links[0] < mean_links[-1],
    "the mean number of links exceeds 1, and is smaller for a weak repulsion",
)

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [3. The Takacs–Fiksel estimator](03_takacs_fiksel.ipynb)
# - Next: [5. The density of lengths](05_length_density.ipynb)
# - [Glossary and notation](B_reference.ipynb)
