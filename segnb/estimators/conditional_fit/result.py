"""What `fit` returns: estimates, intervals, densities with bands, and the fitted model."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Array, Seed, generator, one_of
from ...geometry.segments import Segments, segments_from_ends
from ...geometry.windows import Window
from ...laws.kernels import AxialKernel, LogKernel, ProductKernel
from ...model import SegmentProcess
from ...notes import Note, printed
from ...potentials import Crossing
from ..densities import Densities
from ..refusals import refuse_attraction
from . import cautions
from .bands import kernel_band, normal_interval
from .inclusion import Setting, choose
from .simulation import Shuffle, View, boxed, view_of
from .variance import Errors

if TYPE_CHECKING:
    import pandas as pd

_NAMES = ("a", "b", "tau")


@dataclass(frozen=True, eq=False)
class ConditionalFit(Densities):
    """The result of `fit`. Print it for a summary.

    ``weights`` contains 1/Zᵢ for each segment of ``pattern`` (0 if it served only as a neighbour).
    ``directions`` and ``lengths`` are the estimated reference laws; ``lengths`` is None if all
    the lengths are equal.
    """

    a: float
    b: float
    tau: float
    terms: tuple[str, ...]
    pattern: Segments
    weights: Array
    directions: AxialKernel
    lengths: LogKernel | None
    setting: Setting
    rows: Array  # of the included segments, in the kernels' order
    errors: Errors
    notes: list[Note]  # what `fit` warns of

    @property
    def window(self) -> Window:
        """The window of the pattern."""
        return self.setting.window

    @property
    def within(self) -> float | None:
        """The side of the boxes, if the fit is local."""
        return self.setting.within

    @property
    def effective_sample_size(self) -> float:
        """(Σ w)² / Σ w²: how many equally weighted segments the estimate of g is worth."""
        return float(self.directions.effective_size)

    def _pick(self, errors: Array, name: str) -> float:
        one_of("The name of an estimated parameter", name, *self.terms, "tau")
        return float(errors[_NAMES.index(name)])

    def standard_error(self, name: str) -> float:
        """The sandwich standard error of "a", "b" or "tau"; it includes the integration error."""
        return self._pick(self.errors.standard, name) * (self.tau if name == "tau" else 1)

    def integration_error(self, name: str) -> float:
        """A cautious standard error of the numerical integration alone; ``points`` lowers it."""
        return self._pick(self.errors.integration, name) * (self.tau if name == "tau" else 1)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """A normal confidence interval for "a" or "b", or one on the log scale for "tau".

        If some directions have almost no room, the upper limit for "tau" allows for one more
        segment in such a direction. That limit is infinite if the segment would double τ̂.
        """
        error = self._pick(self.errors.standard, name)
        low, high = normal_interval(getattr(self, name), error, level, log=name == "tau")
        if name == "tau" and (extra := self._missing_share):
            _, high = normal_interval(self.tau * (1 + extra), np.hypot(error, extra), level, True)
            high = high if extra < 1 else np.inf
        return low, high

    @cached_property
    def _missing_share(self) -> float:
        return cautions.missing_share(self.pattern, self.setting, self.a, self.b, self.weights)

    def joint_density(self, r: ArrayLike, phi: ArrayLike) -> Array:
        """The estimate of g(r, φ)."""
        return ProductKernel(self._length_law(), self.directions).pdf(r, phi)

    def direction_band(self, phi: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Pointwise confidence limits for the reference density of the direction."""
        return self._band(self.directions, phi, level)

    def length_band(self, r: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Pointwise confidence limits for the reference density of the length."""
        return self._band(self._length_law(), r, level)

    def _band(
        self, kernel: AxialKernel | LogKernel, points: ArrayLike, level: float
    ) -> tuple[Array, Array]:
        sandwich = self.errors.sandwich
        width = len(self.rows) + len(sandwich.pairs.phi)
        return kernel_band(kernel, sandwich.of_sums, points, level, width)

    @cached_property
    def model(self) -> SegmentProcess:
        """The fitted process, with a warning of any cautions. There is none if â is positive."""
        process = self.process
        cautions.pass_on(self._cautions)
        return process

    @cached_property
    def process(self) -> SegmentProcess:
        """`model`, without the warning."""
        refuse_attraction(self.a)
        if self.within is not None:
            raise ValueError(
                "A fit with within= leaves the trend in density unknown, so it has no model. Its "
                "simulate moves each segment about in a box, and the checks take the fit itself."
            )
        setting = self.setting
        process = partial(SegmentProcess, self.window, self.tau, self.a, self.b, d=setting.d)
        if self.lengths is None:
            length = float(self.pattern.lengths[self.weights > 0].mean())
            return process(length, self.directions, setting.contained, setting.potential)
        marks = ProductKernel(self.lengths, self.directions)
        return process(contained=setting.contained, potential=setting.potential, marks=marks)

    def simulate(self, rng: Seed = None) -> Segments:
        """Draw a pattern of the fitted model, seen as the data were: clipped, if they were.

        A local fit knows nothing of the trend. It keeps the segments, and draws each one's centre
        anew in a box round its own. The fit's cautions come as a warning.
        """
        rng = generator(rng)
        if self.within is None:
            view = self.view  # this raises an error if there is no model, before any warning
            cautions.pass_on(self._cautions)
            x = view(rng)
        else:
            cautions.pass_on(self._cautions)
            included = choose(self.pattern, self.setting)
            x = Shuffle(included, boxed(included, rng), self.a, self.b)(rng)
        return segments_from_ends(x.endpoints, self.pattern.crs or self.window.crs)

    @cached_property
    def view(self) -> View:
        """What `simulate` calls, unless the fit is local."""
        seen = self.pattern.lengths[self.weights > 0].max()
        longest = seen if self.lengths is None else self.lengths.support()[1]
        return view_of(self.process, longest, seen, self.setting)

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """A table of the estimates, their errors and their intervals."""
        import pandas as pd

        rows = {
            name: [
                getattr(self, name),
                self.standard_error(name),
                *self.interval(name, level),
                self.integration_error(name),
            ]
            for name in (*self.terms, "tau")
        }
        columns = ["estimate", "std. error", "low", "high", "integration error"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    @cached_property
    def _mismatches(self) -> list[Note]:
        notes = [cautions.attraction(self.setting, self.interval("a")[0])] if self.a > 0 else []
        notes += self.notes
        return notes + cautions.mismatches(self.pattern, self.setting, self._missing_share)

    def cautions(self, free_lengths: bool = True, cure: str | None = None) -> list[Note]:
        """Reasons to distrust τ̂ and ĝ. ``cure`` replaces the advice on uneven weights."""
        notes = list(self._mismatches)
        if self.effective_sample_size < len(self.rows) / 10:
            if cure is None and not notes:  # or those say what to do
                cure = "The estimates of a and b do not use the weights."
                if self.within is None:
                    cure += " If length and direction are independent, try families in fit_marks."
            notes.append(cautions.weights_caution(cure or ""))
        if (
            free_lengths
            and self.setting.tolerance
            and cautions.tail_matters(self.pattern, self.window)
        ):
            cure = "Try a parametric law, with fit_marks." if self.within is None else ""
            notes.append(cautions.unseen_tail(cure))
        return notes

    @cached_property
    def _cautions(self) -> list[Note]:
        return self.cautions()

    def remarks(self) -> list[Note]:
        """Reasons to distrust only the intervals."""
        notes = []
        few_pairs = "a" in self.terms and np.count_nonzero(self.errors.sandwich.pairs.phi) < 5
        if len(self.rows) < 30 or few_pairs:
            fact = "With under 30 segments or 5 interacting pairs, the intervals are rough."
            notes.append(Note(fact, "size"))
        if (self.errors.integration > self.errors.standard / 3).any():
            cure = "Fit again with more points."
            notes.append(Note("The integration error is not small.", "integration", cure))
        return notes

    def __repr__(self) -> str:
        used = np.count_nonzero(self.weights)
        kind = "contained" if self.setting.contained else "may overhang"
        kind = "clipped" if self.setting.tolerance else kind
        if self.within is not None:
            kind += f", within {self.within:.3g}"
        if self.setting.potential != Crossing():
            kind += f", with {self.setting.potential!r}"
        count = f"{used} of {len(self.pattern)}" if used < len(self.pattern) else f"{used}"
        table = self.summary().rename(columns={"integration error": "integration"})
        is_negligible = table["integration"] < 1e-3 * table["std. error"]
        table["integration"] = table["integration"].map("{:.2g}".format)
        table.loc[is_negligible, "integration"] = "negligible"
        size = f"Effective sample size of the weights: {self.effective_sample_size:.0f}"
        title = f"Conditional fit to {count} segments ({kind})"
        return printed(title, table, 4, [size, *self._cautions, *self.remarks()])
