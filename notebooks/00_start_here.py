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
# Next: [1. Theory](01_theory.ipynb) · [Glossary and notation](B_reference.ipynb)

# %% [markdown]
# # Start here
#
# A geologist maps the faults of a region. (Faults are large cracks in the rock.) A biologist traces
# the fibres inside a cell. Each of them obtains a pattern of line segments, and each asks which
# lengths and directions the underlying mechanism prefers. Here are two patterns from geology.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports, and the figure
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import segnb as sg
from segnb import plots

# %matplotlib inline
plots.theme()

files = [Path("data/lineaments.csv"), Path("data/salza.zip")]
if not files[0].exists():  # downloaded maps may lie beside this notebook
    files = [Path(file.name) for file in files]
faults = sg.read_segments(files[0])
fractures = sg.read_network(files[1], sg.read_window(files[1]), snap="auto")

fig, (left, right) = plt.subplots(1, 2, figsize=(7.5, 4.4), width_ratios=[1, 2.25])
plots.pattern(faults, sg.Rectangle(-0.335, 0.19, 70.11, 158.233), left)
left.set(title="Faults in Queensland", xticks=[], yticks=[])
west, south = 410_116, 5_081_022
plots.pattern(fractures.pieces, None, right, linewidth=1)
right.set(xlim=(west, west + 10), ylim=(south, south + 10), xticks=[], yticks=[])
right.set(title="Fractures at Salza")
for ax in (left, right):
    ax.spines[:].set_visible(ax is right)
plt.show()

# %% [markdown]
# **Figure 0.1.** Left: faults in Queensland, Australia, traced from a satellite image in a survey
# by Jonathan Huntington. The region is 70 km wide. Right: fractures, or small cracks, in bare rock
# at Salza, traced by Benedetti et al. (2025). The square measures 10 m by 10 m, and many of the
# fractures bend a little. The file `data/README.md` gives the sources and licences.
#
# Each map raises a question.
#
# - On the left, most faults follow one of two directions. A fault in another direction would have
#   to cross many others. **Does the rock really prefer these two directions, or are the other
#   directions rare because faults avoid crossing?**
# - On the right, many fractures end where they meet another. **How long would these fractures be,
#   if nothing had stopped them?**
#
# A histogram of the observed directions or lengths cannot answer either question. This book
# explains why, and what to do instead. We first develop the methods on simulated patterns, for
# which we know the right answer. Chapters 8 and 10 then return to these two maps.
#
# ## 0.1 The problem in one figure
#
# Suppose that segments have random directions, and that nearly horizontal directions are the most
# likely. If the segments did not affect each other, their directions would have some probability
# distribution. We call this distribution the reference law. ("Law" is another word for probability
# distribution.) Now suppose that the segments avoid crossing each other.
#
# Most segments are nearly horizontal, and parallel segments do not cross. So a vertical segment
# would cross more neighbours than a horizontal segment would, and it is less likely to be present.
# The directions that we find in the pattern therefore follow a different distribution, which we
# call the observed law.
#
# Let us see this in a simulation. In the code, `sg` is the package `segnb` that comes with this
# book. The centres of the segments lie in a region called the **window**, which is here the unit
# square. All segments have the length 0.12. A parameter $a$ says how strongly the segments avoid
# each other. Each crossing multiplies the probability of the pattern by $e^a$. So if $a$ is
# negative, patterns with many crossings are rare: we say that crossings are penalised. Without this
# penalty, there would be on average `tau` segments per unit area.

# %%
window = sg.Rectangle(0, 0, 1, 1)
reference = sg.AxialVonMises(mu=0, kappa=1)  # mostly horizontal directions
model = sg.SegmentProcess(window, tau=1000, a=-3, lengths=0.12, directions=reference)

# %% [markdown]
# We draw 50 patterns from this model. The function `sg.replicate` calls `model.sample` 50 times,
# each time with a new random number generator. The option `rng=0` sets the seed.
#
# Then we give each pattern to `sg.fit`, which does not know the true parameters. It estimates
# $\tau$ and the reference law, and `terms="a"` tells it to estimate $a$ as well.

# %%
patterns = sg.replicate(model.sample, 50, rng=0)
fits = [sg.fit(x, window, terms="a", rng=0) for x in patterns]

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The figure
phi = np.linspace(0, np.pi, 101)
smoothed = [sg.AxialKernel(x.directions, 30).pdf(phi) for x in patterns]
observed = np.mean(smoothed, axis=0)
estimated = np.mean([fit.direction_density(phi) for fit in fits], axis=0)
true = model.directions.pdf(phi)
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.6), width_ratios=[1, 1.5])
plots.pattern(patterns[0], window, left).set(title="Segments that avoid crossing")
right.plot(phi, observed, color=plots.OBSERVED, label="observed")
right.plot(phi, estimated, color=plots.ESTIMATE, label="estimate")
right.plot(phi, true, "--", color=plots.TRUTH, label="reference law")
plots.angle_axis(right).set(ylabel="density", title="Their directions")
right.legend()
plt.show()
peak = true.argmax()
print(f"observed peak {observed[peak]:.2f}, estimated {estimated[peak]:.2f},", end=" ")
print(f"true {true[peak]:.2f}")
sg.check_that(
    abs(estimated[peak] - true[peak]) < (observed[peak] - true[peak]) / 5,
    "the estimate removes four fifths of the error of the observed peak",
)

# %% [markdown]
# **Figure 0.2.** Left: one pattern. Right: the density of the directions, averaged over the 50
# patterns. A segment has no head or tail, so the directions $0$ and $\pi$ are both horizontal.
#
# The observed law (blue) is much more concentrated than the reference law (dashed). The estimate
# (orange) is computed from the patterns alone, and it is close to the reference law. Wherever we
# compare laws, we keep these colours: black for the truth, blue for observations, and orange for
# estimates.
#
# The difference matters as soon as we want to simulate new patterns. The penalty has already made
# the blue curve narrower than the reference law. If we used the blue curve as the reference law of
# a simulation, the penalty would make it narrower again. The new patterns would then be too
# strongly aligned.
#
# The problem comes from V. Beneš, J. Večeřa and M. Pultar, *Planar segment processes with reference
# mark distributions, modeling and estimation* (arXiv:1701.01893). We call this publication **the
# paper**. You do not need to have read it. [Appendix A](A_notes_on_the_paper.ipynb) says which
# ideas in this book are the paper's, which are standard, and which are ours.
#
# ## 0.2 A short tour
#
# A typical analysis has three steps: obtain a pattern, fit a model, and check the fit. Here is a
# richer example. The lengths now vary, and every segment must lie inside a disc. A new parameter,
# $b = 3$, favours segments near the boundary of the disc. The option `contained=True` says that
# each segment must lie completely inside the window. (In section 0.1, only its centre had to.)
# Without the option `terms`, `sg.fit` estimates both $a$ and $b$.

# %%
disc = sg.Disc(radius=0.5)
lengths = stats.beta(2, 4, scale=0.4)
truth = sg.SegmentProcess(
    disc, tau=400, a=-0.5, b=3, lengths=lengths, directions=reference, contained=True
)
x = truth.sample(rng=1)

# %%
fit = sg.fit(x, disc, contained=True, rng=1)
print(fit)
plots.fit(fit)
plt.show()

# %% [markdown]
# **Figure 0.3.** A pattern in a disc, with the observed laws (blue) and the estimated reference
# laws (orange). The middle panel shows the directions. The right panel shows the lengths $r$ on a
# logarithmic axis, so its curves are densities of $\log r$. The shading shows 95% confidence bands.
#
# Each of the three confidence intervals contains its true value: $a = -0.5$, $b = 3$ and
# $\tau = 400$. The method is called the conditional fit (chapter 6). The column "integration" is
# its numerical error, which is small here. The fit gives the segments unequal weights. The
# effective sample size is the number of equally weighted segments that would be as informative.
#
# In the middle panel, the estimated reference law of the directions is flatter than the observed
# law. In the right panel, the observed segments are shorter than the reference law would make them.
# The reason is that long segments cross more neighbours, and fit into the disc less easily.
#
# Finally, we check the fit with a test. For a distance $t$, the test counts the pairs of segments
# whose centres are closer than $t$. It does this for 20 values of $t$. These counts give a curve.
# The test computes the same curve for 99 patterns that it simulates from the fitted model. From
# these 99 curves and our own, it removes the 5 most extreme, which are those that are most often
# the highest or the lowest. The band that the other curves cover is called the envelope. If the
# curve of our pattern leaves the envelope, the $p$-value is small, and this is evidence against the
# model.

# %%
test = sg.envelope_test(x, fit, simulations=99, rng=1)
print(test)
plots.envelope(test).legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()

# %% [markdown]
# **Figure 0.4.** The curve of our pattern (blue), the mean of the simulated curves (orange), and
# the envelope. The vertical axis shows $L(t) - t$, a rescaled count that can be negative. Here you
# need to know only that a higher value means more close pairs.
#
# The blue curve is not among the 5 most extreme curves, so the test does not reject the model. It
# is therefore one of the curves that make the envelope, and in places it is the upper limit itself.
#
# ## 0.3 How to read this book
#
# You need probability at the level of a master's course: densities, conditional expectation, the
# Poisson distribution, maximum likelihood, and the idea of a Markov chain. You should also be able
# to read NumPy code. We assume no knowledge of point processes. [Appendix B](B_reference.ipynb) has
# a glossary and a list of the notation.
#
# Each chapter states its claims, derives them, and then checks them by simulation. Many checks use
# `sg.check_mean`, which prints a simulated mean, its standard error, and the target that the theory
# predicts. For example, without the penalty on crossings, the mean number of segments should be
# $\tau$ times the area of the window.

# %%
no_penalty = model.replace(a=0)
counts = sg.replicate(lambda rng: len(no_penalty.sample(rng)), 400, rng=2)
sg.check_mean("mean count with a = 0", counts, model.tau * window.area)

# %% [markdown]
# The number $z$ is the difference between the mean and the target, divided by its standard error.
# The check raises an error if $\lvert z \rvert > 4$. A second function, `sg.check_that`, takes a
# condition. It raises an error if the condition is false, and otherwise prints nothing.
#
# You are welcome to change parameters and seeds. The checks take their targets from the model, so
# most of them will still pass. If a check does fail, it tells you what it compared, and you can
# continue with the next cell.
#
# Cells that only import packages, draw figures or format tables are hidden, and so are some long
# simulations and checks. A click opens a hidden cell. The first hidden cell of each chapter calls
# `plots.theme`, which sets the look of the figures. Some figures have sliders, which appear in
# JupyterLab when you run the notebook. The solutions to the exercises are at the end of each
# chapter.
#
# ## 0.4 The chapters
#
# Part I explains the paper, and repeats its studies.
#
# | chapter | its question |
# | --- | --- |
# | [1. Theory](01_theory.ipynb) | What is the model, and why does the observed law differ from the reference law? |
# | [2. Simulation](02_simulation.ipynb) | How do we draw a pattern, and how do we know that the draw is right? |
# | [3. The Takacs–Fiksel estimator](03_takacs_fiksel.ipynb) | How can we estimate the reference law of the directions from one pattern? |
# | [4. Existence and uniqueness](04_existence.ipynb) | Why do dense patterns align by themselves, and does the model have a meaning in the whole plane? |
# | [5. The density of lengths](05_length_density.ipynb) | How can we estimate the reference law of the lengths, if the segments must fit a window? |
#
# Part II goes beyond the paper.
#
# | chapter | its question |
# | --- | --- |
# | [6. One estimator for the general model](06_conditional_estimation.ipynb) | Can one method estimate the reference laws of both directions and lengths, with confidence intervals? |
# | [7. Imperfect maps](07_imperfect_maps.ipynb) | How do the defects of real maps bias the fit, and how can we correct them? |
# | [8. Your own data](08_your_own_data.ipynb) | What can we learn from a real map of faults? |
# | [9. Growing fractures](09_growing_fractures.ipynb) | What changes if fractures grow, and stop when they meet? |
# | [10. The lengths of fractures](10_lengths_of_fractures.ipynb) | Do the lengths of fractures follow a power law, or a lognormal law? |
#
# The appendices contain [notes on the paper](A_notes_on_the_paper.ipynb), the
# [glossary and reference](B_reference.ipynb), and
# [further details of the estimator](C_bands_and_named_laws.ipynb) of chapter 6.
#
# **If you are a student,** read the chapters in order, and try the exercises. You can skip the
# sections marked as optional, although one comparison in section 6.6 uses the optional section 5.7.
#
# **If you have a map of your own,** start with a template. Each is a short notebook in which you
# give only the name of the file, and the boundary of the map if you have it. The command `make lab`
# makes a private copy of each, and in JupyterLab the following links open these copies. Use the
# [template for segments](my_work/template_segments.ipynb) if your fibres or faults cross each
# other, and the [template for fractures](my_work/template_fractures.ipynb) if many of them end on
# each other. Each template tells you if the other suits your map better. Then read chapter 7 (for
# segments) or chapter 10 (for fractures), to learn what can mislead you.
#
# ## 0.5 A plan for lecturers
#
# The table divides the book into thirteen lectures of about 90 minutes. These times are our
# estimates, and have not been tried in a classroom. Sections that the table omits are optional, or
# students can read them at home.
#
# | lecture | topic | text | depends on lectures |
# | --- | --- | --- | --- |
# | 1 | Poisson and Gibbs models | sections 0.1, 1.1 to 1.4 | none |
# | 2 | The GNZ formula and the observed law | sections 1.5 to 1.8 | 1 |
# | 3 | Simulation | sections 2.1 to 2.5, 2.7 | 1, 2 |
# | 4 | The Takacs–Fiksel estimator | sections 3.1 to 3.4 | 2, 3 |
# | 5 | Existence, and spontaneous alignment | sections 4.1 to 4.4, 4.6 | 2, 3 |
# | 6 | The paper's estimator of the lengths | sections 5.1 to 5.6 | 2, 3, 4 |
# | 7 | The conditional estimator | sections 6.1 to 6.5 | 2, 3, 4 |
# | 8 | Comparing estimators, and checking a fit | sections 6.6 to 6.8 | 6, 7 |
# | 9 | Imperfect maps | sections 7.1 to 7.4, 7.6 | 7 |
# | 10 | A real map | sections 8.1 to 8.3, 8.5, 8.6 | 8, 9 |
# | 11 | The growth model | sections 9.1 to 9.4 | 2, 3, 9 |
# | 12 | Errors in tracing a map, and power laws | sections 9.5, 9.6, 10.1 to 10.3 | 11 |
# | 13 | The lengths of real fractures | sections 10.4 to 10.8 | 12 |
#
# Some lectures need a little material that the table does not show. Section 4.6 ends with an
# example that uses the estimator of chapter 6. In lecture 5, show the estimates without explaining
# that estimator. Before lecture 8, ask the students to read section 5.7 and exercise 5.3. Lecture 9
# needs the definition of coverage from section 6.6, and lecture 10 quotes a result of section 8.4.
#
# For a course on the paper alone, give lectures 1 to 6. The shortest route to an estimator with
# confidence intervals has four lectures: 1, 2, 3 and 7. On that route, lecture 7 must also explain
# the kernel estimate (section 3.2, step 1).
#
# The sliders in chapters 2, 3, 5 and 9 are useful for demonstrations in a lecture. The command
# `make handouts` writes copies of the chapters without their solutions.

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Next: [1. Theory](01_theory.ipynb)
# - [Glossary and notation](B_reference.ipynb)
