"""The sandwich variance (6.10) of the conditional estimator, from one pattern.

It follows Coeurjolly and Rubak (2013), who derived it for any GNZ residual.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...checks import Array, Seed, generator
from ...geometry.neighbours import MOST_PAIRS, Field, Pairs, check_pairs, pairs
from ...geometry.positions import positions_of
from ...progress import interruptible, progress
from .inclusion import Included
from .integration import BOXES, A, Block, Table

_PAIRS = 2**20  # handled at a time


@dataclass(frozen=True)
class Sandwich:
    """The variance of the estimates. To first order, each error is a GNZ residual Σ qᵢ − ∫ q λ*.

    Let Δᵢⱼ be the amount by which qᵢ falls if segment j is removed. The variance (6.10) is::

        Σᵢ qᵢ² + Σᵢⱼ Δᵢⱼ Δⱼᵢ + Σᵢⱼ (qᵢ − Δᵢⱼ) (qⱼ − Δⱼᵢ) (exp(−a Φᵢⱼ) − 1)

    where the last two sums run over ordered pairs. An estimate with the terms tᵢ, and with the
    gradient Γ in θ = (a, b), has::

        qᵢ = tᵢ + Γ I⁻¹ sᵢ
        Δᵢⱼ = tᵢ (1 − Zᵢ / Zᵢ⁻ʲ) + Γ I⁻¹ (sᵢ − sᵢ⁻ʲ)

    Here I is the information, sᵢ is the score, and ⁻ʲ marks a value without segment j.
    """

    inverse: Array  # (2, 2) inverse information of (a, b); zero for a term not estimated
    score: Array  # (n, 2)
    mean: Array  # (n, 2) the gradient of log Z
    a: float
    pairs: Pairs
    # For each pair (i, j), the two entries of sᵢ − sᵢ⁻ʲ, and then 1 − Zᵢ / Zᵢ⁻ʲ. The first axis
    # gives these for (i, j) and for (j, i), so the shape is (2, pairs, 3). None stands for
    # (Φᵢⱼ, 0, 0), since one segment hardly changes a mean over the whole window.
    effects: Array | None = None

    def influence(self, terms: Array, gradient: Array, score: Array) -> Array:
        """q for estimates whose error is Σ terms + gradient · (θ̂ − θ), a row for each."""
        return terms + gradient @ self.inverse @ score.T

    def variance(self, terms: Array, gradient: Array) -> Array:
        """The variances of such estimates."""
        q = self.influence(terms, gradient, self.score)
        per_score = gradient @ self.inverse
        squares = (q**2).sum(axis=1)
        rest = 0.0
        for first in range(0, len(self.pairs.phi), _PAIRS):
            some = slice(first, first + _PAIRS)
            i, j = self.pairs.rows[some].T
            phi = self.pairs.phi[some]
            if self.effects is None:
                on_i = per_score[:, [A]] * phi
                on_j = on_i
            else:
                of_j, of_i = self.effects[:, some]
                on_i = per_score @ of_j[:, :2].T + terms[:, i] * of_j[:, 2]
                on_j = per_score @ of_i[:, :2].T + terms[:, j] * of_i[:, 2]
            alone = (q[:, i] - on_i) * (q[:, j] - on_j)
            squares += 2 * (on_i * on_j).sum(axis=1)
            rest += 2 * (alone * np.expm1(np.minimum(-self.a * phi, 300))).sum(axis=1)
        total = squares + rest
        return np.where(total > 0, total, abs(squares))  # the rest can overshoot in a tiny pattern

    def of_sums(self, terms: Array) -> Array:
        """The variances of sums, a row for each, whose terms are a function of the marks / Z."""
        return self.variance(terms, -np.einsum("mn,nk->mk", terms, self.mean))


def neighbours_in(included: Included, table: Table, theta: Array) -> tuple[Pairs, Array | None]:
    """The pairs of included segments that change each other's score, as rows of the table."""
    x = included.x
    table_row = np.full(len(x), -1)
    table_row[table.rows] = np.arange(len(table.rows))
    if table.boxes == 1 or not table.estimated[A]:
        both = (table_row[table.pairs.rows] >= 0).all(axis=1)
        return Pairs(table_row[table.pairs.rows[both]], table.pairs.phi[both]), None

    field = Field(x.endpoints, included.setting.potential, like=x.endpoints)
    found = []
    count = 0
    for block in progress(table.blocks, len(table.blocks), "errors"):
        codes, values = _box_effects(block, included.rows[block.rows], field, table_row, theta)
        found.append((codes, values))
        count += len(codes)
        check_pairs(count, 2 * MOST_PAIRS)
    codes, values = map(np.concatenate, zip(*found, strict=True))  # the codes are sorted

    # Keep the pairs in which each segment changes the other.
    i, j = np.divmod(codes, len(x))
    forth = np.flatnonzero(i < j)
    reverse = j[forth] * len(x) + i[forth]
    back = np.minimum(interruptible(np.searchsorted, codes, reverse), len(codes) - 1)
    mutual = np.stack([forth, back])[:, codes[back] == reverse]
    return Pairs(i[mutual].T, values[mutual[0], -1]), values[mutual, :-1]


def _box_effects(
    block: Block, rows: Array, field: Field, table_row: Array, theta: Array
) -> tuple[Array, Array]:
    """Take each neighbour j away from each segment i of a block, and see what changes.

    Return the code i × size + j of each pair, and its `Sandwich.effects` followed by its Φ.
    """
    assert block.lay_out is not None
    points = block.points
    size = len(table_row)

    # The probability of each point within its box, and its T minus the mean of T in that box
    box = np.repeat(np.arange(len(points.counts)), points.counts)
    t = np.array([points.energy, points.distance], float)
    probability = np.exp(theta @ t)
    probability /= np.bincount(box, probability)[box]
    t -= np.array([np.bincount(box, probability * part) for part in t])[:, box]
    energy, distance = t

    # Without j, a point that meets j becomes more probable, and its Σ Φ falls by Φ.
    met = field.contacts(block.lay_out().copies.endpoints, skip=rows[box // BOXES])
    is_included = table_row[met.rows[:, 1]] >= 0
    point, j = met.rows[is_included].T
    phi = met.phi[is_included]
    gain = probability[point] * np.expm1(np.minimum(-theta[A] * phi, 300))

    # Sum over the points, for each pair of a box and a neighbour.
    codes, pair = np.unique(box[point] * size + table_row[j], return_inverse=True)
    growth = np.maximum(1 + np.bincount(pair, gain), 1e-12)  # of Z
    mean_a = np.bincount(pair, gain * energy[point] - (probability[point] + gain) * phi) / growth
    mean_b = np.bincount(pair, gain * distance[point]) / growth
    itself = points.counts.cumsum() - points.counts
    own_phi = np.bincount(pair, np.where(point == itself[box[point]], phi, 0))

    # Average over the boxes of each segment.
    home, j = np.divmod(codes, size)
    codes, pair = np.unique(table_row[rows[home // BOXES]] * size + j, return_inverse=True)
    columns = [own_phi + mean_a, mean_b, 1 - 1 / growth, own_phi]
    means = [np.bincount(pair, column) / BOXES for column in columns]
    return codes, np.column_stack(means).astype(np.float32)


class Errors(NamedTuple):
    standard: Array  # of a, b and log τ
    integration: Array  # the part that comes from having finitely many integration points
    sandwich: Sandwich


def with_unseen_pairs(
    errors: Errors, included: Included, table: Table, a: float, shares: Array, rng: Seed
) -> Errors:
    """The errors of a fit with a known a, in a pattern that has no interacting pair.

    The last sum of (6.10) estimates the sum of qᵢ qⱼ (1 − exp(a)) over the pairs that would cross
    if the segments ignored each other. So we find such pairs by moving each segment at random.
    """
    x = included.x[table.rows]
    ends, is_allowed = positions_of(x, included.positions.allowed).scatter(
        np.arange(len(x)), 34, generator(rng)
    )
    choice = (is_allowed * generator(rng).random(is_allowed.shape)).argmax(axis=1)
    met = pairs(ends[np.arange(len(x)), choice], included.setting.potential)
    # With this value in place of a, the factor exp(−a) − 1 in that sum becomes 1 − exp(a).
    sandwich = replace(errors.sandwich, a=-np.log(2 - np.exp(a)), pairs=met, effects=None)
    standard = np.sqrt([0, 0, *sandwich.of_sums(shares[None])])
    return Errors(standard, errors.integration, sandwich)
