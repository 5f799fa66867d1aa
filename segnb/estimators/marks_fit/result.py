"""What `fit_marks` returns: estimates, intervals, densities with bands, and the fitted model."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, one_of
from ...laws.kernels import AxialKernel, LogKernel
from ...model import SegmentProcess
from ...notes import Note, printed
from ..conditional_fit.bands import (
    kernel_band,
    mean_length_interval,
    normal_band,
    normal_interval,
    smooth,
)
from ..conditional_fit.cautions import pass_on, weights_caution
from ..conditional_fit.result import ConditionalFit
from ..densities import Densities
from .likelihood import Margin, Product
from .margins import Family, Nonparametric

if TYPE_CHECKING:
    import pandas as pd


class MarksFit(Densities):
    """The result of `fit_marks`. Print it for a summary.

    ``lengths`` and ``directions`` are frozen laws for a family, and kernel estimates if free;
    ``lengths`` is None if all are equal. All errors allow for those of â and b̂.
    """

    def __init__(self, fit: ConditionalFit, product: Product):
        self.fit = fit
        self._product = product
        of_r = product.lengths
        of_phi = product.directions
        self.tau = float(len(of_r.data) * np.exp(-product.log_mean_z()))
        self.lengths: Any = None
        if isinstance(of_r, Family):
            self.lengths = of_r.law(of_r.beta)
        elif fit.lengths is not None:
            self.lengths = LogKernel(of_r.data, weights=of_r.mass)
        if isinstance(of_phi, Family):
            self.directions = of_phi.law(of_phi.beta)
        else:
            self.directions = smooth(of_phi.data, of_phi.mass)

    @property
    def mean_length(self) -> float:
        """The mean of the reference law of lengths."""
        of_r = self._product.lengths
        return float(
            of_r.mass @ of_r.atoms if isinstance(of_r, Nonparametric) else self.lengths.mean()
        )

    @property
    def aic(self) -> float:
        """−2 log likelihood + 2 × parameters. It ranks the families for one mark of one fit.

        Lower is better. The other mark must be treated alike, and a free law does not compare with
        a family. Segments are not independent, so take a gap of under 4 for a tie.
        """
        margins = self._product.lengths, self._product.directions
        likelihood = sum(m.log_likelihood() for m in margins)
        likelihood -= len(margins[0].data) * self._product.log_mean_z()
        return -2 * likelihood + 2 * sum(len(m.beta) for m in margins if isinstance(m, Family))

    @cached_property
    def _unseen(self) -> Array:
        """The mass of each length atom that fits the window nowhere."""
        product = self._product
        unseen = product.z_of_lengths(product.directions.mass, np.where(product.fits, 0.0, 1.0))
        return product.lengths.mass * unseen

    @property
    def unseen_share(self) -> float:
        """The share of the fitted law that is too long to be seen whole in this window."""
        return float(self._unseen.sum())

    def _variance(self, margin: Margin, slopes: Array) -> Array:
        """The variances of estimates that depend on the masses gₖ of only one margin.

        Each row of ``slopes`` holds the derivatives of one estimate in log gₖ. To first order::

            estimate − truth = Σᵢ qᵢ − E Σᵢ qᵢ

        where qᵢ is the term of segment i from `Product.influence`. The variance of this sum is the
        sandwich variance (6.10), which also allows for the error of a and b.
        """
        product = self._product
        if margin is product.lengths:
            terms = product.influence(slopes, np.zeros((len(slopes), len(product.directions.mass))))
        else:
            terms = product.influence(np.zeros((len(slopes), len(product.lengths.mass))), slopes)
        return self.fit.errors.sandwich.of_sums(terms)

    def _errors(self, family: Family, function: Callable[[Array], ArrayLike]) -> Array:
        """The standard errors of some functions of a family's β."""
        slopes = family.slopes(np.array([function(beta) for beta in family.nudged()])).T
        return np.sqrt(self._variance(family, family.as_sum(slopes)))

    @cached_property
    def _estimates(self) -> dict[str, tuple[float, float]]:
        """Each estimate with its standard error: that of its logarithm, for all but mu."""
        of_r = self._product.lengths
        of_phi = self._product.directions
        terms = self._product.influence(of_r.mass[None], of_phi.mass[None])
        found = {"tau": (self.tau, np.sqrt(self.fit.errors.sandwich.of_sums(terms)[0]))}
        if isinstance(of_r, Family):
            error = np.inf
            if all(np.isfinite(of_r.law(beta).mean()) for beta in of_r.nudged()):
                [error] = self._errors(of_r, lambda beta: [np.log(of_r.law(beta).mean())])
            found["mean length"] = self.mean_length, error
            errors = self._errors(of_r, lambda beta: beta)
            named = of_r.named(of_r.beta)
            found |= {name: (named[name], e) for name, e in zip(named, errors, strict=True)}
        elif self.lengths is not None:
            slopes = of_r.mass * (of_r.atoms / self.mean_length - 1)
            found["mean length"] = self.mean_length, np.sqrt(self._variance(of_r, slopes[None])[0])
        if isinstance(of_phi, Family):  # log(β / β̂), as complex numbers, is log κ/κ̂ + 2i (μ − μ̂)
            base = complex(*of_phi.beta)
            of_log_kappa, of_twice_mu = self._errors(
                of_phi, lambda beta: np.log([complex(*beta) / base]).view(float)
            )
            found["mu"] = self.directions.mu, of_twice_mu / 2
            found["kappa"] = self.directions.kappa, of_log_kappa
        return found

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for a row of `summary`: "tau", "mean length" or a parameter.

        If the lengths have no family, the upper limit for their mean allows for one more long
        segment. Let t₁ ≥ t₂ ≥ … be the terms of the mean, weight times length, and
        let k = √n. The tail index of Hill (1975) is γ = (1/k) Σ log(tᵢ / tₖ₊₁), summed over i ≤ k.
        The extra segment is as long as the longest one, and has exp(γ) times the largest weight.
        """
        one_of("The name of an estimate", name, *self._estimates)
        value, error = map(float, self._estimates[name])
        if error == np.inf:
            return 0.0, np.inf
        lengths = self._product.lengths
        if name == "mean length" and isinstance(lengths, Nonparametric):
            return mean_length_interval(lengths.atoms, lengths.mass, error, level)
        return normal_interval(value, error, level, log=name != "mu")

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """A table of the estimates, their standard errors and their intervals."""
        import pandas as pd

        rows = {
            name: (value, error if name == "mu" else error * value, *self.interval(name, level))
            for name, (value, error) in self._estimates.items()
        }
        return pd.DataFrame(rows, ["estimate", "std. error", "low", "high"]).T

    def length_band(self, r: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Pointwise confidence limits for the density of the length."""
        return self._band(self._product.lengths, self._length_law(), r, level)

    def direction_band(self, phi: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Pointwise confidence limits for the density of the direction."""
        return self._band(self._product.directions, self.directions, phi, level)

    def _band(
        self, margin: Margin, law: AxialKernel | LogKernel, points: ArrayLike, level: float
    ) -> tuple[Array, Array]:
        width = len(self.fit.errors.sandwich.pairs.phi) + len(margin.data)
        if isinstance(margin, Nonparametric):
            return kernel_band(law, lambda rows: self._variance(margin, rows), points, level, width)

        def errors(at: Array) -> Array:
            return self._errors(
                margin, lambda b: np.maximum(margin.log_density(b[None], at)[0], -700)
            )

        return normal_band(law.pdf, errors, points, level, width)

    @cached_property
    def model(self) -> SegmentProcess:
        """The fitted process, ready to sample. It warns of any cautions, as that of `fit` does."""
        lengths = self.mean_length if self.lengths is None else self.lengths
        process = self.fit.process.replace(
            tau=self.tau, marks=None, lengths=lengths, directions=self.directions
        )
        pass_on(self._cautions())
        return process

    def _cautions(self) -> list[Note]:
        """Those of the fit, and what these margins add."""
        of_r = self._product.lengths
        of_phi = self._product.directions
        free = [m.mass for m in (of_r, of_phi) if isinstance(m, Nonparametric)]
        uneven = any(mass @ mass > 10 / len(mass) for mass in free)
        cure = (
            "Independence does not even them out: try a family for each mark."
            if uneven
            else "Here what is assumed of the marks takes their place, so try other assumptions."
        )
        notes = self.fit.cautions(isinstance(of_r, Nonparametric), cure)
        if uneven and all(note.kind != "weights" for note in notes):
            notes.append(weights_caution(cure))
        if isinstance(of_r, Family) and self.unseen_share > 0:
            seen = (of_r.mass - self._unseen) @ of_r.atoms / self.mean_length
            if seen < 0.9:
                fact = (
                    f"Segments too long to be seen whole make {1 - seen:.0%} of the mean length. "
                    "That part rests on the family alone, and not on the data: try other families."
                )
                notes.append(Note(fact, "long segments"))
        return notes

    def __repr__(self) -> str:
        of_r = self._product.lengths
        of_phi = self._product.directions
        lengths = self.lengths.dist.name if isinstance(of_r, Family) else "free"
        if self.lengths is None:
            lengths = "equal"
        directions = "von Mises" if isinstance(of_phi, Family) else "free"
        title = (
            f"Independent marks of {len(of_r.data)} segments: lengths {lengths}, "
            f"directions {directions}"
        )
        lines = []
        if isinstance(of_r, Family):
            lines.append(f"AIC {self.aic:.1f}; too long to be seen whole: {self.unseen_share:.1%}")
        return printed(title, self.summary(), 4, [*lines, *self._cautions(), *self.fit.remarks()])
