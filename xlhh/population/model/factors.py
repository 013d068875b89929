"""The dynamic factor model of a table of rates.

    y(age, year) = a(age) + sum over factors of b(age) k(year) + an autoregression for each age

A few series k carry what the ages do together, so only those need a trend. The source is Alonso, Peña and
Rodríguez (2008), "A methodology for population projections: an application to Spain", section 3.

Histories are by territory, year, sex and age. Paths are by path, territory, sex and age, a year at a time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from xlhh.arrays import Floats, Ints
from xlhh.population.model.interpolation import moving_mean
from xlhh.stats import sieve
from xlhh.stats.leecarter import lee_carter

Singles = NDArray[np.float32]
"""Simulated rates need no more than 7 digits, and half the bytes take half the time."""
Shared = Literal["", "b", "bk"]
"""What the sexes have in common."""
_LEAST_NOISE = 0.02
"""In log rates, so that no age outweighs the rest by being smooth. A round figure, fitted to no data."""


@dataclass(frozen=True, eq=False)
class Decomposition:
    """`b` is by territory, sex, factor and age, and `k` by territory, sex, factor and year."""

    values: Floats
    b: Floats
    k: Floats

    def residuals(self) -> Floats:
        """What the factors leave, by territory, year, sex and age."""
        centred = self.values - self.values.mean(axis=1, keepdims=True)
        return centred - np.einsum("tsfy,tsfa->tysa", self.k, self.b)


@dataclass(frozen=True, eq=False)
class FactorPaths:
    """Everything random is drawn already, so any block of paths can be run by itself."""

    start: Singles
    b: Singles
    change: Singles
    """k less its last value: by year, factor, path, territory and sex."""
    coefficients: Singles
    """Of the age-specific terms: by lag, territory, sex and age."""
    recent: Singles
    """Their last values, the latest first."""
    shocks: Singles
    shock_years: Ints

    def with_factor(self, change: Floats, b: Floats) -> FactorPaths:
        """With one more factor for both sexes. `change` is by path, territory and year, and `b` by age."""
        changes = np.broadcast_to(np.moveaxis(change, -1, 0)[:, None, ..., None], self.change[:, :1].shape)
        return replace(
            self,
            b=_single(np.concatenate([self.b, np.broadcast_to(b, self.b[:, :, :1].shape)], axis=2)),
            change=np.concatenate([self.change, _single(changes)], axis=1),
        )

    def years(self, paths: slice) -> Iterator[Singles]:
        """A new array for each future year."""
        terms = list(self.recent)
        for change, shock_year in zip(self.change[:, :, paths], self.shock_years[paths].T, strict=True):
            term = self.shocks[shock_year]
            for coefficient, earlier in zip(self.coefficients, terms, strict=True):
                term += coefficient * earlier
            terms = [term, *terms][: len(terms)]
            values = np.empty_like(term)
            k = np.ascontiguousarray(change.transpose(2, 3, 1, 0))
            np.matmul(k, self.b, out=values.transpose(1, 2, 0, 3))
            values += term
            values += self.start
            yield values


def decompose(values: Floats, factors: int, shared: Shared = "", smooth: bool = False) -> Decomposition:
    """The factors of each territory and sex.

    With `smooth`, the changes are averaged over five ages, and each age counts inversely to its noise.
    """
    centred = (values - values.mean(axis=1, keepdims=True)).transpose(0, 2, 1, 3)
    centred = over_ages(centred) if smooth else centred
    source = np.broadcast_to(centred.mean(axis=1, keepdims=True), centred.shape) if shared else centred
    noise = _noise(source) if smooth else np.ones_like(source[:, :, :1])
    factors = min(factors, *source.shape[2:])
    b = np.array([[lee_carter(matrix, factors).b for matrix in by_sex] for by_sex in source / noise])
    k = b @ ((source if "k" in shared else centred) / noise).swapaxes(2, 3)
    return Decomposition(values, b * noise, k)


def over_ages(values: Floats) -> Floats:
    """The mean of five neighbouring ages. Age 0 and the open group are unlike the rest, and stay apart."""
    return np.concatenate([values[..., :1], moving_mean(values[..., 1:-1], 2, -1), values[..., -1:]], axis=-1)


def free_factors(k: Floats, max_order: int, drift: bool, draws: sieve.Draws) -> Floats:
    """ARIMA(p, 1, 0) changes of series by territory, sex and year, with a new first axis of paths."""
    change = sieve.integrated(k.reshape(-1, k.shape[-1]), max_order, drift, draws)
    return change.reshape(len(change), *k.shape[:-1], change.shape[-1])


def tied_factor(k: Floats, index: Floats, future: Floats, max_order: int, draws: sieve.Draws) -> Floats:
    """The changes of k = alpha0 + alpha1 index + an autoregression, given the paths of the index."""
    centred, k = index - index.mean(axis=-1, keepdims=True), k - k.mean(axis=-1, keepdims=True)
    slope = (np.vecdot(centred, k) / (np.vecdot(centred, centred) + 1e-18))[..., None]
    rest = (k - slope * centred).reshape(-1, k.shape[-1])[:, 1:]
    term = sieve.bootstrap(sieve.fit(rest, max_order, False), draws, recent=rest - rest[:, -1:])
    return slope * (future - index[..., -1:]) + term.reshape(future.shape)


def factor_paths(
    parts: Decomposition, first: Floats, max_order: int, draws: sieve.Draws, from_observed: bool
) -> FactorPaths:
    """Given the first factor's changes, add the other factors, without drift, and the age-specific terms.

    `from_observed` keeps for good the part of the last residuals that neighbouring ages share. The rest of
    them fades at the pace of each age's autoregression.
    """
    others = [free_factors(parts.k[:, :, at], max_order, False, draws) for at in range(1, parts.k.shape[2])]
    residuals = parts.residuals().swapaxes(0, 1)
    shape, varies = residuals.shape[1:], np.ptp(parts.values, axis=1) > 0
    lasting = over_ages(residuals[-1]) * varies * from_observed
    coefficients, shocks = sieve.fit(residuals[1:].reshape(len(residuals) - 1, -1).T, max_order, False).best()
    lags = int(coefficients.any(axis=0).sum())
    return FactorPaths(
        start=_single(parts.values[:, -1] - residuals[-1] + lasting),
        b=_single(parts.b),
        change=_single(np.moveaxis(np.stack([first, *others]), -1, 0)),
        coefficients=_single(coefficients.T[:lags].reshape(lags, *shape)),
        recent=_single(residuals[::-1][:lags] - lasting),
        shocks=_single(shocks.T.reshape(-1, *shape)),
        shock_years=draws.future,
    )


def _noise(changes: Floats) -> Floats:
    """Each age's standard deviation about a parabola in time, with a floor."""
    trend = np.vander(np.linspace(-1, 1, changes.shape[2]), 3)
    rest = changes - trend @ (np.linalg.pinv(trend) @ changes)
    return np.sqrt(rest.var(axis=2, keepdims=True) + _LEAST_NOISE**2)


def _single(values: Floats) -> Singles:
    return np.ascontiguousarray(values, dtype=np.float32)
