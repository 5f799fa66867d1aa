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
# Previous: [10. The lengths of fractures](10_lengths_of_fractures.ipynb) · Next:
# [B. Glossary and reference](B_reference.ipynb)

# %% [markdown]
# # A. Notes on the paper
#
# This appendix is about V. Beneš, J. Večeřa and M. Pultar, *Planar segment processes with reference
# mark distributions, modeling and estimation*, arXiv:1701.01893. It says where each result of the
# paper is in this book, and lists the points on which we differ.
#
# The paper identifies a problem that is easy to overlook, and its theory passed every check that we
# made. Its Takacs–Fiksel estimator works, although with our smoothing $\hat\tau$ has a bias of
# about 5% in the mild case.
#
# We had only the text of the paper, without its images or the authors' code. Where the text leaves
# a choice open, the authors may have chosen differently from us.
#
# ## A.1 Where to find each result
#
# | in the paper | subject | in this book |
# | --- | --- | --- |
# | Sections 2 and 3 | densities, the conditional intensity, the GNZ formula, the general model | sections 1.2 to 1.5 |
# | Proposition 1 | the Palm mark distribution | (1.12) |
# | Section 4, Example | the von Mises exponential family | section A.5 |
# | Proposition 2 | the mean of $e^{aN}$ for a Poisson process | (1.13) |
# | end of Section 4 | the excluded area, and the approximation for $g$ | (1.14) to (1.17) |
# | Section 5 | the Takacs–Fiksel equations | section 3.2 |
# | Table 1, Figures 1 and 2 | the first simulation study | sections 3.3 and 3.4 |
# | Section 6, Definitions 1 and 2 | hereditary energies, local functions and finite range | section 4.1 |
# | Proposition 3, Corollary 1 | the range is $r$, and a stationary process exists | sections 4.2 and 4.3 |
# | Section 7, Figure 3 | the length model | sections 2.2 and 5.1 |
# | Section 8 | the likelihood, and steps (i) to (v) | sections 5.1 to 5.3 |
# | Table 2, Figures 4 and 5 | the second simulation study | sections 5.4 and 5.5 |
#
# We reproduce Table 1. We come close to the means of Table 2 only for some choices of smoothing,
# and we do not reproduce its standard deviations.
#
# The paper also points to related work, which this book does not cover.
#
# - Its model for directions belongs to the wider class of facet processes, which Večeřa and Beneš
#   (2017) study.
# - Beneš et al. (2017) give the reference law a parametric form, in an application to biology.
# - Møller and Helisová (2010) meet the same problem for the radii of interacting discs, and
#   Dereudre et al. (2014) fit that model by the Takacs–Fiksel method.
#
# ## A.2 The scale of τ
#
# The paper allows two interpretations of $\tau$, which differ by the factor $\pi$.
#
# - **Interpretation I.** The model in the paper's Section 4 starts from the measure
#   $\mathrm dy\,\mathrm d\varphi/\pi$. Without interaction, its intensity is $\tau g(\varphi)/\pi$,
#   and the mean number of segments is $\tau \lvert B \rvert/\pi$.
# - **Interpretation II.** The estimating equations in the paper's Section 5 integrate with respect
#   to $\mathrm dy\,\mathrm d\varphi$. The mean number of segments is then $\tau \lvert B \rvert$.
#
# The two interpretations give patterns of different sizes, and larger patterns give more precise
# estimates. So the standard deviation of $\hat a$ in the paper's Table 1 can tell us which
# interpretation the authors simulated. We draw 150 patterns for each.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Imports
import numpy as np
import pandas as pd
from scipy import stats

import segnb as sg

square = sg.Rectangle(0, 0, 1, 1)
g = sg.AxialVonMises(mu=0, kappa=1)


# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
def count_and_estimate(model, rng):
    """Draw a pattern, and return its size and its estimate of a, if there is one."""
    x = model.sample(rng)
    if x.crossings() == 0:
        return {"n": len(x), "a": np.nan}
    return {"n": len(x), "a": sg.fit_takacs_fiksel(x, square, rng).a}


rows = {}
for a, published in [(-0.5, 0.071), (-3, 0.356)]:
    for version, tau in [("I", 1000 / np.pi), ("II", 1000)]:
        model = sg.SegmentProcess(square, tau, a, lengths=0.12, directions=g)
        results = sg.replicate(lambda rng, m=model: count_and_estimate(m, rng), 150, 0)
        runs = pd.DataFrame(results)
        ours = sg.summarise(runs.dropna().to_dict("records"), {"a": a}).loc["a"]
        rows[f"a = {a}", version] = {
            "mean count": round(runs["n"].mean()),
            "sd of â": ours["sd"],
            "se of sd": ours["se of sd"],
            "paper's sd": published,
            "patterns with no crossing": runs["a"].isna().sum(),
        }
table = pd.DataFrame.from_dict(rows, orient="index")
table.round(3)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# Checks of the table
error = np.hypot(table["se of sd"], table["paper's sd"] / np.sqrt(2 * 99))
z = ((table["sd of â"] - table["paper's sd"]) / error).abs().unstack()
sg.check_that(z["II"] < 3, "interpretation II gives the paper's sd")
sg.check_that(z["I"] >= 3, "interpretation I does not give the paper's sd")

# %% [markdown]
# Only interpretation II gives the published standard deviations. So `segnb` uses it everywhere:
# $\lambda^*$ is a rate per unit of area, length and angle, and $g$ is a probability density.
#
# For the length model, the question is harder to settle. Step (iv) of the paper again integrates
# with respect to Lebesgue measure, and it leaves the factor $1/\pi$ out of $g$. We follow this step
# as interpretation II, so the paper's $\tau = 900$ is our $900\pi$. Under interpretation I, the
# paper's $\tau = 900$ would be our 900, and the patterns would be $\pi$ times smaller.
#
# We simulate both interpretations. For the paper's estimator, we use a smoothing that gives about
# the paper's mean of $\hat b$. Under interpretation II we divide $\hat\tau$ by $\pi$, so that the
# true value is 900 in both. The rows "conditional b" show the estimator of chapter 6.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The study, and its table
disc = sg.Disc(radius=0.5)


def two_fits(model, rng):
    """Draw a pattern, and apply the paper's estimator and the conditional one."""
    x = model.sample(rng)
    papers = sg.fit_stepwise_ml(x, disc, rng, bandwidth=0.01, concentration=3)
    return {
        "b": papers.b,
        "τ": 900 * papers.tau / model.tau,
        "conditional b": sg.fit(x, disc, "b", contained=True).b,
    }


tables = {}
for version, tau in [("I", 900), ("II", 900 * np.pi)]:
    model = sg.SegmentProcess(disc, tau, b=3, lengths=stats.beta(2, 4), contained=True)
    results = sg.replicate(lambda rng, m=model: two_fits(m, rng), 100, rng=1)
    ours = sg.summarise(results, {"b": model.b, "τ": 900, "conditional b": model.b})
    ours["paper's sd"] = [0.481, 186.2, 0.481]
    tables[version] = ours.drop(columns=["true", "CV"])
pd.concat(tables).round(2)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# A check of the table
for ours in tables.values():
    row = ours.loc["conditional b"]
    sg.check_that(
        row["sd"] < row["paper's sd"], "the conditional sd is below the paper's"
    )

# %% [markdown]
# The paper's sd of $\hat b$ lies between our two results. Its sd of $\hat\tau$ is close to our
# result for interpretation I. The standard deviations also depend on the smoothing, so this does
# not settle the question, but the authors may well have used the smaller patterns.
#
# Our conclusions about bias hold under both interpretations. The conditional estimator of chapter 6
# also has a smaller sd than the paper's under both, but its advantage is smaller under
# interpretation I.
#
# ## A.3 Other differences
#
# ### Step (ii) of the length estimator
#
# This step integrates $f_1$ over the lengths that are contained at the point $y_j$. The paper does
# not say what value it gives to the integral. We assume that the value is 1, because no other value
# is available while $f_1$ is unknown. Section 5.6 shows that the estimator is then not consistent,
# and section 5.7 corrects it.
#
# The paper integrates up to the length $l_j$, although a segment of that length does not fit at
# $y_j$ itself. The estimator has five sources of bias in all, of which three lower $\hat b$, and
# two raise it. Each acts on the weight of the outer rings in (5.7). If they get too much weight, a
# smaller $\hat b$ makes up for it, and conversely.
#
# 1. **The numerator 1 lowers $\hat b$** (section 5.6).
# 2. **Averaging the law over a wide ring raises $\hat b$** (section 5.6). This effect is largest
#    near the boundary, where the greatest contained length changes fastest.
# 3. **A large bandwidth $h$ raises $\hat b$.** The kernel moves mass to lengths that are not
#    contained, and step (iii) discards it. Read down a column of Figure 5.6.
# 4. **A small concentration $\nu$ lowers $\hat b$.** In the outer rings, the observed density has a
#    peak at $\varphi = 0$ (Figure 5.2). The kernel lowers this peak, which makes $\tilde C_j$ in
#    (5.6) too large there. Read along a row of Figure 5.6.
# 5. **One constant for a whole ring lowers $\hat b$.** We compute $\tilde C_j$ at the point $y_j$,
#    and use it everywhere in the ring. We take the sign of this bias from the last two columns of
#    the table in section 5.6, where it is the only bias. It vanishes as the rings become narrower.
#
# ### The tables depend on the smoothing
#
# The paper does not give its smoothing parameters. In the study of Table 1, the concentration
# changes the mean of $\hat a$ by up to 15%, and the mean of $\hat\tau$ by about 20% (section 3.3).
# A different concentration may also explain why the paper finds a larger bias of $\hat g$ in the
# strong case, while we do not.
#
# In the study of Table 2, the smoothing decides the result (Figure 5.6). By default, `segnb`
# chooses the smoothing from the data. We did not tune this choice to the paper's table, and it does
# not reproduce that table.
#
# ### Patterns without a crossing
#
# For such a pattern, the Takacs–Fiksel equations have no solution (exercise 3.1). The first table
# of section A.2 shows that this happens for small patterns. The package then raises `FitError`, and
# our studies count these failures.
#
# ### Small differences of method
#
# - To compute $\hat\tau$ in (3.6), we integrate over a grid of directions, while the paper uses its
#   dummy segments again. Our $\hat g$ therefore integrates to exactly 1.
# - In step (iii) of the length estimator, our dummy segments are quasi-random, which gives less
#   noise than independent draws.
# - Like the paper, we use the sampler of Geyer and Møller (1994). The length of the chain is our
#   own choice (section 2.4).
#
# ### Notation and terms
#
# | in the paper | in this book |
# | --- | --- |
# | $b$ is both the upper bound on lengths and a parameter | $b$ is only the parameter |
# | $J$ is both a function and the number of test segments | $J$ is the function, and $M$ is the number |
# | test segments, and classes | dummy segments, and rings |
# | $\beta$ is a direction, a function, and a parameter of the beta distribution | $\beta$ is the function in (3.2), and the direction is $\psi$ |
# | directions lie in $[0, \pi)$, but in $[-\pi/2, \pi/2]$ in the study | directions always lie in $[0, \pi)$ |
# | the caption of Figure 2 writes $\nu$ where $\mu$ is meant | $\nu$ is the concentration of a kernel |
# | $C_y$ is the intensity of centres in Section 4, but is divided by $\tau$ in Section 7 | the second quantity is $\tilde C_y$ |
# | $E$ is called the energy | the energy is $H = -aE$ |
#
# ## A.4 Which ideas are whose
#
# **From the paper.** We take the problem itself, the two models, Propositions 1 to 3, the link
# between the observed and the reference law for segments, and the estimators of chapters 3 and 5.
#
# **Standard methods.** We credit these where we use them. They include:
#
# - Gibbs densities, the conditional intensity, and the GNZ and DLR equations;
# - MCMC, coupling from the past, and kernel estimates;
# - the theorems on existence and uniqueness, and Onsager's threshold;
# - pseudolikelihood, inverse-probability weighting, the sampling of alternatives (section C.5), and
#   the sandwich variance;
# - residuals, the K function, envelope tests, and gamma intervals (section C.2);
# - counting endpoints and nodes, models in which fractures stop at each other, the
#   expectation–maximisation algorithm, indirect inference, and the bootstrap;
# - the likelihood of censored data, Hill's estimator, and the AIC.
#
# **New in this book.** As far as we know, the following ideas are ours:
#
# - the analysis of the scale of $\tau$;
# - the inconsistency of step (ii) as we read it, and its correction;
# - the position of the paper's models relative to the uniqueness threshold of Betsch and Last;
# - conditioning on the marks (chapter 6), its use for clipped and uneven maps, and snapping
#   (chapter 7);
# - the fit of the growth model in chapter 9, and its use for sets and for families of laws (chapter
#   10).
#
# ## A.5 The paper's example of an exponential family
#
# This section continues chapter 1, with its notation. Suppose that $g$ is the von Mises density
# (1.4), with a known $\mu$. Its product over the pattern is
#
# $$
# \prod_{u \in \mathbf x} g(\varphi) = \frac{\exp\big(\kappa \sum_u \cos 2(\varphi - \mu)\big)}{\big(\pi I_0(\kappa)\big)^{n(\mathbf x)}}.
# $$
#
# With $b = 0$, the density (1.6) therefore has the form of an exponential family:
#
# $$
# \begin{aligned}
# p(\mathbf x) &= c(\vartheta)\, e^{\vartheta \cdot G(\mathbf x)}, \\
# \vartheta &= \Big(a,\ \log \frac{\tau}{\pi I_0(\kappa)},\ \kappa\Big), \\
# G &= \Big(E,\ n,\ \sum_{u} \cos 2(\varphi - \mu)\Big).
# \end{aligned} \tag{A.1}
# $$
#
# So the vector $G$ is a sufficient statistic for $\vartheta$. The constant satisfies
# $1/c(\vartheta) = \mathbb E\,e^{\vartheta \cdot G(\eta_1)}$. We differentiate this equation,
# multiply by $c$, and use (1.5):
#
# $$
# c\, \nabla \frac1c = \mathbb E\big[G(\eta_1)\, c\, e^{\vartheta \cdot G(\eta_1)}\big] = \mathbb E\,G(X).
# $$
#
# Therefore $\partial c/\partial\vartheta_j = -c\, \mathbb E\,G_j(X)$. The product rule now gives
#
# $$
# \frac{\partial}{\partial\vartheta_j}\big(c\, e^{\vartheta \cdot G}\big) = \big(G_j - \mathbb E\,G_j(X)\big)\, c\, e^{\vartheta \cdot G}.
# $$
#
# We multiply this by $G_i$, and take the mean for $\eta_1$. By (1.5), the result is
#
# $$
# \frac{\partial\, \mathbb E\,G_i(X)}{\partial \vartheta_j} = \mathrm{Cov}\big(G_i(X), G_j(X)\big). \tag{A.2}
# $$
#
# This covariance matrix is the Fisher information. To check (A.2), we change $\vartheta_1 = a$ by
# a small step $\Delta a$. We expect that
#
# $$
# \frac{\Delta\, \mathbb E\,G_i}{\Delta a} \approx \mathrm{Cov}(G_i, E).
# $$

# %%
model = sg.SegmentProcess(square, tau=1000, a=-0.5, lengths=0.12, directions=g)


def sufficient_statistic(rng, a):
    """Draw a pattern with the given a, and return its vector G."""
    x = model.replace(a=a).sample(rng)
    return x.crossings(), len(x), np.cos(2 * x.directions).sum()


# %%
step = 0.06
a_low = model.a - step / 2
a_high = model.a + step / 2
low = sg.replicate(lambda rng: sufficient_statistic(rng, a_low), 400, rng=5)
high = sg.replicate(lambda rng: sufficient_statistic(rng, a_high), 400, rng=6)
slopes = np.subtract(high, low) / step
centred = np.vstack([low - np.mean(low, axis=0), high - np.mean(high, axis=0)])
for k, name in enumerate(["E", "n", "Σ cos 2φ"]):
    products = centred[:, k] * centred[:, 0]  # their mean is the covariance
    sg.check_mean(f"slope of {name} in a", slopes[:, k], products)

# %% [markdown]
# Each slope agrees with its covariance. The covariance is simulated too, so we gave `sg.check_mean`
# the whole sample `products` as its target. The check then allows for the errors of both means.
#
# ## Bibliography
#
# We read the whole text of the paper. For each source below, we opened the abstract or the first
# page, unless the entry ends with a note in square brackets. Such a note names the secondary source
# from which we know the work.
#
# - Akaike, H. (1974). A new look at the statistical model identification. *IEEE Trans. Automat.
#   Control* 19, 716–723.
# - Baddeley, A. and Nair, G. (2012). Fast approximation of the intensity of Gibbs point processes.
#   *Electron. J. Statist.* 6, 1155–1169. [the paper]
# - Baddeley, A. and Turner, R. (2000). Practical maximum pseudolikelihood for spatial point
#   patterns. *Aust. N. Z. J. Stat.* 42, 283–322. doi:10.1111/1467-842X.00128.
# - Baddeley, A., Turner, R., Møller, J. and Hazelton, M. (2005). Residual analysis for spatial
#   point processes. *J. R. Statist. Soc. B* 67, 617–666.
# - Beirlant, J., Guillou, A., Dierckx, G. and Fils-Villetard, A. (2007). Estimation of the extreme
#   value index and extreme quantiles under random censoring. *Extremes* 10, 151–174. [the manual of
#   the R package ReIns]
# - Benedetti, G., Casiraghi, S., Bertacchi, D. and Bistacchi, A. (2025). Unbiased statistical
#   length analysis of linear features: adapting survival analysis to geological applications.
#   *Solid Earth* 16, 367–390. doi:10.5194/se-16-367-2025.
# - Beneš, V., Hofer-Temmel, C., Last, G. and Večeřa, J. (2019). Decorrelation of a class of Gibbs
#   particle processes and asymptotic properties of U-statistics. arXiv:1903.06553.
# - Beneš, V., Večeřa, J., Eltzner, B., Wollnik, C., Rehfeldt, F., Králová, V. and Huckemann, S.
#   (2017). Estimation of parameters in a planar segment process with a biological application.
#   *Image Anal. Stereol.* 36, 25–33. [the paper]
# - van den Berg, J. and Maes, C. (1994). Disagreement percolation in the study of Markov fields.
#   *Ann. Probab.* 22, 749–763. doi:10.1214/aop/1176988728.
# - Besag, J. (1975). Statistical analysis of non-lattice data. *The Statistician* 24, 179–195.
#   [spatstat's manual]
# - Besag, J. and Clifford, P. (1989). Generalized Monte Carlo significance tests. *Biometrika* 76,
#   633–642. [M. Howes, arXiv:2310.04924]
# - Betsch, S. and Last, G. (2021). On the uniqueness of Gibbs distributions with a non-negative and
#   subcritical pair potential. arXiv:2108.06303.
# - Bonnet, E., Bour, O., Odling, N. E., Davy, P., Main, I., Cowie, P. and Berkowitz, B. (2001).
#   Scaling of fracture systems in geological media. *Rev. Geophys.* 39, 347–383.
#   doi:10.1029/1999RG000074. [its abstract, and a machine-written summary of the text]
# - Chen, S. X. (1999). Beta kernel estimators for density functions. *Comput. Statist. Data Anal.*
#   31, 131–145.
# - Clauset, A., Shalizi, C. R. and Newman, M. E. J. (2009). Power-law distributions in empirical
#   data. *SIAM Review* 51, 661–703. doi:10.1137/070710111.
# - Coeurjolly, J.-F., Dereudre, D., Drouilhet, R. and Lavancier, F. (2012). Takacs–Fiksel method
#   for stationary marked Gibbs point processes. *Scand. J. Statist.* 39, 416–443. [the paper]
# - Coeurjolly, J.-F. and Rubak, E. (2013). Fast covariance estimation for innovations computed from
#   a spatial Gibbs point process. *Scand. J. Statist.* 40, 669–684.
# - Davy, P. et al. (2010). A likely universal model of fracture scaling and its consequence for
#   crustal hydromechanics. *J. Geophys. Res.* 115, B10411. doi:10.1029/2009JB007043. [a
#   machine-written summary of the text]
# - Davy, P., Le Goc, R. and Darcel, C. (2013). A model of fracture nucleation, growth and arrest,
#   and consequences for fracture density and scaling. *J. Geophys. Res. Solid Earth* 118,
#   1393–1407. doi:10.1002/jgrb.50120. [a published summary]
# - Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data
#   via the EM algorithm. *J. R. Statist. Soc. B* 39, 1–38.
# - Dereudre, D. (2017). Introduction to the theory of Gibbs point processes. arXiv:1701.08105.
# - Dereudre, D., Lavancier, F. and Helisová, K. (2014). Estimation of the intensity parameter of
#   the germ-grain Quermass-interaction model when the number of germs is not observed. *Scand. J.
#   Statist.* 41, 809–829. [the paper]
# - Efron, B. (1979). Bootstrap methods: another look at the jackknife. *Ann. Statist.* 7, 1–26.
#   doi:10.1214/aos/1176344552. [published bibliographies]
# - Fay, M. P. and Feuer, E. J. (1997). Confidence intervals for directly standardized rates: a
#   method based on the gamma distribution. *Statist. Med.* 16, 791–801.
# - Geyer, C. J. and Møller, J. (1994). Simulation procedures and likelihood inference for spatial
#   point processes. *Scand. J. Statist.* 21, 359–373. [the paper]
# - Geyer, C. J. and Thompson, E. A. (1992). Constrained Monte Carlo maximum likelihood for
#   dependent data. *J. R. Statist. Soc. B* 54, 657–699. [the manuals of statistical packages]
# - Gilbert, E. N. (1967). In B. Noble (ed.), *Applications of Undergraduate Mathematics in
#   Engineering*. Macmillan. [Wikipedia, on the Gilbert tessellation]
# - Gill, R. D., Vardi, Y. and Wellner, J. A. (1988). Large sample theory of empirical distributions
#   in biased sampling models. *Ann. Statist.* 16, 1069–1112.
# - Gouriéroux, C., Monfort, A. and Renault, E. (1993). Indirect inference. *J. Appl. Econometrics*
#   8, S85–S118. doi:10.1002/jae.3950080507. [the references of statistical packages]
# - Hastings, W. K. (1970). Monte Carlo sampling methods using Markov chains and their applications.
#   *Biometrika* 57, 97–109.
# - Hill, B. M. (1975). A simple general approach to inference about the tail of a distribution.
#   *Ann. Statist.* 3, 1163–1174. [the manual of the R package extremefit]
# - Ho, J., Tumkaya, T., Aryal, S., Choi, H. and Claridge-Chang, A. (2019). Moving beyond P values:
#   data analysis with estimation graphics. *Nature Methods* 16, 565–566.
#   doi:10.1038/s41592-019-0470-3. [published reference lists]
# - Hofer-Temmel, C. (2019). Disagreement percolation for the hard-sphere model. *Electron. J.
#   Probab.* 24, paper 91.
# - Hope, S. M., Davy, P., Maillot, J., Le Goc, R. and Hansen, A. (2015). Topological impact of
#   constrained fracture growth. *Front. Phys.* 3, 75. doi:10.3389/fphy.2015.00075.
# - Horvitz, D. G. and Thompson, D. J. (1952). A generalization of sampling without replacement from
#   a finite universe. *J. Amer. Statist. Assoc.* 47, 663–685.
# - Jensen, I. T., Coeurjolly, J.-F. and Waagepetersen, R. (2025). Semi-parametric Markov models for
#   multi-type point patterns. arXiv:2510.11226.
# - Jensen, J. L. and Künsch, H. R. (1994). On asymptotic normality of pseudo likelihood estimates
#   for pairwise interaction processes. *Ann. Inst. Statist. Math.* 46, 475–486.
# - Jensen, J. L. and Møller, J. (1991). Pseudolikelihood for exponential family models of spatial
#   point processes. *Ann. Appl. Probab.* 1, 445–461. [spatstat's manual]
# - Kaplan, E. L. and Meier, P. (1958). Nonparametric estimation from incomplete observations. *J.
#   Amer. Statist. Assoc.* 53, 457–481. doi:10.1080/01621459.1958.10501452.
# - Kayser, R. F. and Raveché, H. J. (1978). Bifurcation in Onsager's model of the isotropic-nematic
#   transition. *Phys. Rev. A* 17, 2067–2072. [published notes]
# - Kendall, W. S. and Møller, J. (2000). Perfect simulation using dominating processes on ordered
#   spaces. *Adv. Appl. Probab.* 32, 844–865. [M. Huber, arXiv:1006.5934]
# - Kish, L. (1965). *Survey Sampling*. Wiley. [the manuals of statistical packages]
# - Kuk, A. Y. C. (1995). Asymptotically unbiased estimation in generalized linear models with
#   random effects. *J. R. Statist. Soc. B* 57, 395–407. doi:10.1111/j.2517-6161.1995.tb02035.x.
# - Lantuéjoul, C. (1978). In *Lecture Notes in Biomathematics* 23, 323–329.
#   doi:10.1007/978-3-642-93089-8_27. [manuals of image analysis]
# - Laslett, G. M. (1982). Censoring and edge effects in areal and line transect sampling of rock
#   joint traces. *Math. Geol.* 14, 125–140. [later papers on trace lengths]
# - Last, G. and Penrose, M. (2017). *Lectures on the Poisson Process*. Cambridge University Press.
#   [published notes]
# - Lewis, P. A. W. and Shedler, G. S. (1979). Simulation of nonhomogeneous Poisson processes by
#   thinning. *Naval Res. Logist. Quart.* 26, 403–413. [published course notes]
# - Li, J. and Zhang, S.-L. (2009). Finite-size scaling in stick percolation. *Phys. Rev. E* 80, 040104.
#   [published reference lists; the value of the threshold is from the abstract of arXiv:2603.05374]
# - Liang, K.-Y. and Zeger, S. L. (1986). Longitudinal data analysis using generalized linear
#   models. *Biometrika* 73, 13–22. doi:10.1093/biomet/73.1.13. [the references of statistical
#   packages]
# - Mardia, K. V. and Jupp, P. E. (1999). *Directional Statistics*. Wiley. [the paper]
# - Mauldon, M. (1998). Estimating mean fracture trace length and density from observations in
#   convex windows. *Rock Mech. Rock Eng.* 31, 201–216.
# - Mauldon, M., Dunne, W. M. and Rohrbaugh, M. B. (2001). Circular scanlines and circular windows:
#   new tools for characterizing the geometry of fracture traces. *J. Struct. Geol.* 23, 247–258.
# - McFadden, D. (1978). Modelling the choice of residential location. In *Spatial Interaction
#   Theory and Planning Models*, 75–96. North-Holland. [published notes on discrete choice]
# - Metropolis, N., Rosenbluth, A. W., Rosenbluth, M. N., Teller, A. H. and Teller, E. (1953).
#   Equation of state calculations by fast computing machines. *J. Chem. Phys.* 21, 1087–1092.
# - Miles, R. E. (1974). On the elimination of edge effects in planar sampling. In *Stochastic
#   Geometry*. Wiley. [manuals of image analysis]
# - Møller, J. and Helisová, K. (2010). Likelihood inference for unions of interacting discs.
#   *Scand. J. Statist.* 37, 365–381. [the paper]
# - Møller, J. and Waagepetersen, R. P. (2004). *Statistical Inference and Simulation for Spatial
#   Point Processes*. Chapman and Hall. [spatstat's manual]
# - Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global envelope tests
#   for spatial processes. *J. R. Statist. Soc. B* 79, 381–404.
# - Nemec, W. (1988). The shape of the rose. *Sediment. Geol.* 59, 149–152.
# - Novotná, D. and Beneš, V. (2017). Central limit theorem for functionals of Gibbs particle
#   processes. arXiv:1707.06872. [the paper]
# - Onsager, L. (1949). The effects of shape on the interaction of colloidal particles. *Ann. N. Y.
#   Acad. Sci.* 51, 627–659. doi:10.1111/j.1749-6632.1949.tb27296.x. [published notes]
# - Petráková, M. (2022). A note on the existence of Gibbs marked point processes with applications
#   in stochastic geometry. arXiv:2208.02849.
# - Propp, J. G. and Wilson, D. B. (1996). Exact sampling with coupled Markov chains and
#   applications to statistical mechanics. *Random Structures Algorithms* 9, 223–252.
# - Riley, M. S. (2004). An algorithm for generating rock fracture patterns: mathematical analysis.
#   *Math. Geol.* 36, 683–702. doi:10.1023/B:MATG.0000039541.36356.61.
# - Ripley, B. D. (1977). Modelling spatial patterns, with Besag's discussion. *J. R. Statist. Soc.
#   B* 39, 172–212. [spatstat's manual]
# - Roelly, S. and Zass, A. (2020). Marked Gibbs point processes with unbounded interaction: an
#   existence result. doi:10.1007/s10955-020-02559-3. Its introduction lists the hypotheses, and we
#   did not see the theorem's own wording.
# - Sanderson, D. J. and Nixon, C. W. (2015). The use of topology in fracture network
#   characterization. *J. Struct. Geol.* 72, 55–66. doi:10.1016/j.jsg.2015.01.005.
# - Silverman, B. W. (1986). *Density Estimation for Statistics and Data Analysis*. Chapman and
#   Hall. [SciPy's manual]
# - Sobol, I. M. (1967). The distribution of points in a cube and the accurate evaluation of
#   integrals. *Zh. Vychisl. Mat. i Mat. Phys.* 7, 784–802. [SciPy's manual]
# - Stoica, R., Descombes, X. and Zerubia, J. (2004). A Gibbs point process for road extraction from
#   remotely sensed images. *Int. J. Comput. Vis.* 57, 121–136. [a published bibliography, and
#   INRIA's page on the Candy model]
# - Stoyan, D. and Grabarnik, P. (1991). Second-order characteristics for stochastic structures
#   connected with Gibbs point processes. *Math. Nachr.* 151, 95–100.
# - Strauss, D. J. (1975). A model for clustering. *Biometrika* 62, 467–475.
# - Thomson, R. C. and Richardson, D. E. (1999). The "good continuation" principle of perceptual
#   organization applied to the generalization of road networks. *Proc. 19th International
#   Cartographic Conference*, Ottawa, 1215–1223. [R. C. Thomson, The stroke concept in geographic
#   network generalization and analysis; and published reference lists]
# - Večeřa, J. and Beneš, V. (2017). Approaches to asymptotics for U-statistics of Gibbs facet
#   processes. *Statist. Probab. Lett.* 122, 51–57. [the paper]
# - Vink, R. L. C. (2009). The isotropic-to-nematic transition in a two-dimensional fluid of hard
#   needles: a finite-size scaling study. arXiv:0909.2806.
# - Welch, B. L. (1947). The generalization of "Student's" problem when several different population
#   variances are involved. *Biometrika* 34, 28–35. [the references of statistical packages]
# - Zou, G. Y. and Donner, A. (2008). Construction of confidence limits about effect measures: a
#   general approach. *Stat. Med.* 27, 1693–1702. doi:10.1002/sim.3095. [the references of
#   statistical packages]

# %% [markdown] tags=["remove-cell"]
# ## Where to go next
#
# - Previous: [10. The lengths of fractures](10_lengths_of_fractures.ipynb)
# - Next: [B. Glossary and reference](B_reference.ipynb)
