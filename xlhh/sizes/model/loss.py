"""What the fits minimise, with its derivatives, for many territories at once.

The logits of a territory are coefficients (sizes x terms) times a basis of 1, t and ln t that is orthonormal
over its observed years: t and ln t are nearly collinear, and would make Newton's equations ill-conditioned.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.sizes.model.curves import Curves, History
from xlhh.sizes.model.faults import TooFewYearsError

RIDGE = 1e-12
"""Weight of the squared coefficients in the loss. Zeros in the data can put the optimum at infinity: this
brings it back, and is far too small to move any other fit."""

ABSENT_LOGIT = -40.0
"""Log-odds, against the commonest size, of a size that a territory never has."""

_BATCH = 256


@dataclass(frozen=True, eq=False)
class Rows:
    """A record whose fields all have the same first axis, and are indexed along it together."""

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(*(field[rows] for field in vars(self).values()))

    def __setitem__(self, rows: Ints | Bools, other: Self) -> None:
        for name, field in vars(self).items():
            field[rows] = getattr(other, name)


@dataclass(frozen=True, eq=False)
class Sample(Rows):
    """Observations ready for fitting, by territory."""

    shares: Floats
    """By size and year; 0 in a year that does not count."""
    weights: Floats
    """By year, summing to 1."""
    total_weight: Floats
    """What the weights summed to as given."""
    basis: Floats
    """By term and year."""
    to_basis: Floats
    """The matrix that takes the column (1, t, ln t) to the basis."""
    first_year: Ints
    free: Bools
    """By size, whether its coefficients are fitted. They stay 0 for the commonest size and absent ones."""
    offset: Floats
    """By size, ABSENT_LOGIT or 0."""

    @property
    def mean(self) -> Floats:
        """The weighted mean share of each size."""
        return (self.shares @ self.weights[:, :, None])[..., 0]

    @property
    def latest(self) -> Floats:
        """The shares of the last year that counts."""
        last = (np.arange(self.weights.shape[1]) * (self.weights > 0)).argmax(axis=1)
        return self.shares[np.arange(len(last)), :, last]

    @property
    def zeros(self) -> Bools:
        """By size and year, where no household was observed."""
        return (self.shares == 0) & (self.weights > 0)[:, None]

    def rebased(self, coefficients: Floats) -> Floats:
        """The same curves with 0 for the commonest size, and for any other that is not free."""
        commonest = ~self.free & (self.offset == 0)
        return (coefficients - coefficients[commonest][:, None]) * self.free[:, :, None]

    def log_shares(self, coefficients: Floats, basis: Floats) -> Floats:
        """By territory, size and year of `basis`."""
        logits = coefficients @ basis + self.offset[:, :, None]
        logits -= logits.max(axis=1, keepdims=True)
        return logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))

    def basis_at(self, years: Ints) -> Floats:
        """The basis by territory, term and year, for years given by territory."""
        return self.to_basis @ _terms(years - self.first_year[:, None] + 1.0, self.basis.shape[1])

    def turned_to(self, years: Ints) -> Sample:
        """The same with a rotated basis, of which only the first term is not 0 in each territory's year.

        A stiff condition on that year then stays out of the other terms, whose curvature it would swamp.
        """
        rotation = np.linalg.qr(self.basis_at(years[:, None]), mode="complete").Q.mT
        return replace(self, basis=rotation @ self.basis, to_basis=rotation @ self.to_basis)

    def fitted(self, coefficients: Floats) -> Floats:
        """Shares by territory, size and year."""
        logits = coefficients @ self.basis + self.offset[:, :, None]
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)

    def curves(self, coefficients: Floats) -> Curves:
        """As alpha, beta and mu, those of the first size being 0."""
        parameters = np.zeros((*coefficients.shape[:2], 3))
        parameters[..., : coefficients.shape[2]] = coefficients @ self.to_basis
        parameters[..., 0] += self.offset
        alpha, beta, mu = (parameters - parameters[:, :1]).transpose(2, 0, 1)
        return Curves(alpha, beta, mu, self.first_year)


def prepare(history: History, terms: int, weights: Floats | None = None) -> Sample:
    """Set a history up for a curve of 2 terms (HOR) or 3. `weights` are by year, or territory and year."""
    weights = np.where(history.observed, 1.0 if weights is None else weights, 0.0)
    counted = weights > 0
    short = np.flatnonzero(counted.sum(axis=1) < terms)
    if short.size:
        raise TooFewYearsError(history.names(short), terms)
    total, first_year = weights.sum(axis=1), history.first_year
    weights = weights / total[:, None]
    columns = _terms(np.maximum(history.years - first_year[:, None] + 1.0, 1.0), terms) * counted[:, None]
    to_basis = np.linalg.inv(np.linalg.qr((columns * np.sqrt(weights)[:, None]).mT, mode="r")).mT
    shares = np.ascontiguousarray(np.where(counted[:, None], history.shares.mT, 0.0))
    mean = (shares @ weights[:, :, None])[..., 0]
    free = mean > 0
    offset = np.where(free, 0.0, ABSENT_LOGIT)
    free[np.arange(len(free)), mean.argmax(axis=1)] = False
    return Sample(shares, weights, total, to_basis @ columns, to_basis, first_year, free, offset)


def batches(count: int) -> list[slice]:
    """Runs of territories few enough for their Hessians to stay in the processor's cache."""
    return [slice(first, first + _BATCH) for first in range(0, count, _BATCH)]


def _terms(t: Floats, terms: int) -> Floats:
    return np.stack([np.ones_like(t), t, np.log(t)][:terms], axis=1)


def regression(sample: Sample) -> Floats:
    """The regression of log shares on the basis, a zero counting as half the size's least other share."""
    least = np.where(sample.shares > 0, sample.shares, 1.0).min(axis=2, keepdims=True)
    logs = np.log(np.maximum(sample.shares, 0.5 * least))
    return (
        sample.rebased((logs * sample.weights[:, None]) @ sample.basis.mT) * (sample.offset == 0)[:, :, None]
    )


def level(sample: Sample) -> Floats:
    """Curves that stay at the mean shares."""
    logs = np.log(np.where(sample.offset == 0, sample.mean, 1.0))[:, :, None]
    constant = sample.weights[:, None] @ sample.basis.mT
    return sample.rebased(logs * constant) * (sample.offset == 0)[:, :, None]


def loss(sample: Sample, coefficients: Floats, fitted: Floats, likelihood: bool = False) -> Floats:
    """By territory, half the weighted mean squared error, or else the mean multinomial log-loss."""
    if likelihood:
        cells = -sample.shares * np.log(np.maximum(fitted, 1e-300))
    else:
        cells = 0.5 * (fitted - sample.shares) ** 2
    ridge = 0.5 * RIDGE * (coefficients**2).sum(axis=(1, 2))
    return (cells.sum(axis=1) * sample.weights).sum(axis=1) + ridge


def derivatives(
    sample: Sample, coefficients: Floats, fitted: Floats, likelihood: bool = False
) -> tuple[Floats, Floats]:
    """The loss's gradient by coefficient, and its curvature by size and year, as `hessian` takes it."""
    weighted, error = fitted * sample.weights[:, None], fitted - sample.shares
    if likelihood:
        slope, curvature = error * sample.weights[:, None], weighted
    else:
        slope = weighted * (error - (error * fitted).sum(axis=1, keepdims=True))
        curvature = weighted * fitted + slope
    return (slope @ sample.basis.mT + RIDGE * coefficients) * sample.free[:, :, None], curvature


def hessian(basis: Floats, shares: Floats, curvature: Floats, free: Bools) -> Floats:
    """The sum over years of C' diag(curvature) C (x) basis basis', with C = I - 1 shares', and the ridge.

    C is the derivative of log shares by logits, so the Hessian of any function of the shares has this form,
    and it is positive definite if no curvature is negative. Coefficients that are not free get a unit row.
    """
    count, sizes, years = shares.shape
    terms, mask = basis.shape[1], free[:, :, None]
    half = (curvature - 0.5 * curvature.sum(axis=1, keepdims=True) * shares) * mask
    left = (half[:, :, None] * basis[:, None]).reshape(count, -1, years)
    right = ((shares * mask)[:, :, None] * -basis[:, None]).reshape(count, -1, years)
    matrix = left @ right.mT
    matrix = matrix + matrix.mT
    products = (basis[:, :, None] * basis[:, None]).reshape(count, -1, years)
    blocks = (curvature * mask) @ products.mT
    blocks[:, :, :: terms + 1] += np.where(mask, RIDGE, 1.0)
    diagonal = np.einsum("nikil->nikl", matrix.reshape(count, sizes, terms, sizes, terms))
    diagonal += blocks.reshape(count, sizes, terms, terms)
    np.einsum("nii->ni", matrix)[:] *= 1.0 + 1e-13  # so that rounding cannot make it singular
    return matrix


def convex_curvature(sample: Sample, fitted: Floats, curvature: Floats) -> Floats:
    """The curvature, raised where it is negative or nearly so."""
    return np.maximum(curvature, 0.1 * fitted**2 * sample.weights[:, None])


def newton_step(matrix: Floats, gradient: Floats) -> Floats:
    """The change in the coefficients that minimises the quadratic model."""
    return np.asarray(-np.linalg.solve(matrix, gradient.reshape(len(matrix), -1, 1))).reshape(gradient.shape)


def trusted_length(coefficients: Floats, step: Floats) -> Floats:
    """By territory, the part of a step that cannot leap to where shares are 0 or 1 and the loss is flat."""
    reach = 3.0 + 0.25 * np.abs(coefficients).max(axis=2, keepdims=True)
    return 1.0 / np.maximum((np.abs(step) / reach).max(axis=(1, 2)), 1.0)


def positive_definite(matrices: Floats) -> Bools:
    """Which of a stack of symmetric matrices have a Cholesky factor."""
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:  # numpy does not say which ones failed
        factor = np.ascontiguousarray(matrices.transpose(1, 2, 0))
        definite = np.ones(len(matrices), dtype=bool)
        for j in range(len(factor)):
            column = factor[j:, j] - np.einsum("ikn,kn->in", factor[j:, :j], factor[j, :j])
            definite &= column[0] > 0
            factor[j:, j] = column / np.sqrt(np.where(definite, column[0], np.inf))
        return definite
    return np.ones(len(matrices), dtype=bool)
