"""Random shares: errors drawn through time around the point forecast.

    error(x, h) = b(x) (h e_drift + e_1 + ... + e_h) + residual(x, h)

for the product and for the ratio, whose sum is men's error and whose difference is women's. Each year's
errors have the variance of equation (22) in
Keilman and van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo.
The paper draws each year afresh; here they accumulate, so that a path can be paired with a population's.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, Ints
from xlhh.positions.model.fit import Fit
from xlhh.positions.model.shares import Model
from xlhh.progress import advance
from xlhh.stats.paths import quantiles

BLOCK = 100
"""Paths are drawn in blocks with seeds of their own, so a path is the same however the work is divided."""
_STREAM = 2**30
"""Keeps these random numbers apart from those of a population forecast with the same seed."""


class Errors:
    """The errors of the logits on the paths of one block.

    An index's error after h years is h times an error in its drift, plus h innovations. Residuals follow an
    AR(1) across ages. A path divides all the errors of a split by one sqrt(chi-squared / (T - 2)), so each
    is Student t with the scale of equation (22).
    """

    def __init__(self, fit: Fit, seed: int, block: int, horizon: int) -> None:
        self._fit, self._key = fit, (seed, _STREAM, block)
        random, splits = np.random.default_rng([*self._key, 0]), len(fit.b)
        self._scale = np.sqrt(fit.freedom / random.chisquare(fit.freedom, (splits, 1, BLOCK, 1)))
        drift = random.standard_normal((splits, 2, BLOCK)) * fit.sd_drift[..., None]
        steps = random.standard_normal((horizon, splits, 2, BLOCK)) * fit.sd_innovation[..., None]
        self._index = np.cumsum(steps + drift, axis=0)
        self._mixing = _autoregression(fit.correlation, fit.b.shape[-1]) * fit.sd_by_age[:, :, None]

    def after(self, horizon: int) -> Floats:
        """By (split, path, sex, age), `horizon` years after the base year."""
        splits, _, ages = self._fit.b.shape
        random = np.random.default_rng([*self._key, horizon])
        parts = random.standard_normal((splits, 2, BLOCK, ages)) @ self._mixing
        parts += self._index[horizon - 1, ..., None] * self._fit.b[:, :, None]
        parts *= self._scale
        errors = np.empty((splits, BLOCK, 2, ages))
        np.add(parts[:, 0], parts[:, 1], out=errors[:, :, MALE])
        np.subtract(parts[:, 0], parts[:, 1], out=errors[:, :, FEMALE])
        return errors


class Draws:
    """Shares by (position, path, sex, age), for any years and paths. Observed years have no error."""

    def __init__(self, model: Model, years: Ints) -> None:
        self._model, self._horizons = model, years - model.history.base_year
        self._past = model.past_shares(years)
        self._centre = model.centre(np.maximum(years, model.history.base_year))

    def point(self) -> Floats:
        """The point forecast by (position, year, sex, age)."""
        return np.where(self._horizons[:, None, None] > 0, self._model.tree.shares(self._centre), self._past)

    def blocks(self, paths: range) -> Iterator[tuple[slice, Iterator[Floats]]]:
        """For each block: its place among `paths`, and its shares year after year."""
        for block in range(paths.start // BLOCK, -(-paths.stop // BLOCK)):
            start, stop = max(paths.start, block * BLOCK), min(paths.stop, (block + 1) * BLOCK)
            kept = slice(start - block * BLOCK, stop - block * BLOCK)
            yield slice(start - paths.start, stop - paths.start), self._years(block, kept)

    def _years(self, block: int, kept: slice) -> Iterator[Floats]:
        model = self._model
        errors = Errors(model.fit, model.options.seed, block, int(self._horizons.max(initial=0)))
        for year, horizon in enumerate(self._horizons.tolist()):
            if horizon > 0:
                yield model.tree.shares(errors.after(horizon)[:, kept] + self._centre[:, year, None])
            else:
                yield np.repeat(self._past[:, year, None], kept.stop - kept.start, axis=1)


class ShareForecast(NamedTuple):
    """By (year, sex, age, position)."""

    share: Floats
    lower: Floats
    upper: Floats


def forecast_shares(model: Model, years: Ints) -> ShareForecast:
    """The point forecast, which sums to 1 over the positions, and the interval of each share."""
    share = np.moveaxis(Draws(model, years).point(), 0, -1)
    bounds, future = np.stack([share, share]), np.flatnonzero(years > model.history.base_year)
    paths, tail = model.options.paths, (1 - model.options.level) / 2
    blocks = list(Draws(model, years[future]).blocks(range(paths)))
    drawn = np.empty((*share.shape[1:], paths))
    for done, year in enumerate(future, 1):
        for place, shares in blocks:
            drawn[..., place] = next(shares).transpose(2, 3, 0, 1)
        bounds[:, year] = quantiles(drawn, (tail, 1 - tail), axis=-1)
        advance(done, future.size)
    return ShareForecast(share, *bounds)


def _autoregression(correlation: float, ages: int) -> Floats:
    """The matrix that turns a row of independent normals into an AR(1) with variance 1."""
    apart = np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    return np.linalg.cholesky(float(correlation) ** apart).T.astype(float)
