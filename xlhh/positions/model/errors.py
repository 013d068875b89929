"""The errors of the logits, drawn through time. A history that is long enough gives its own:

    error(x, h) = b(x) (g(h) e_drift + e_1 + ... + e_h) + residual(x, h)

for the product and for the ratio, whose sum is men's error and whose difference is women's. With g(h) = h,
each year's errors have the variance of equation (22) in
Keilman and van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo.
The paper draws each year afresh; here they accumulate, so that a path can be paired with a population's.

By default, the drift's error is restrained in formation as the drift is, and a history that was very
smooth gets an error for changes of pace. Errors are bounded too. A short history takes its errors from
pooled.py.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats
from xlhh.positions.model import pooled
from xlhh.positions.model.fit import SIGNS
from xlhh.positions.model.formation import KEPT
from xlhh.positions.model.shares import Model
from xlhh.positions.model.trend import faded

BLOCK = 100
"""Paths are drawn in blocks with seeds of their own, so a path is the same however the work is divided."""
_STREAM = 2**30
"""Keeps these random numbers apart from those of a population forecast with the same seed."""
_FURTHEST = 2.0
"""The bound of a logit's own error, by default. Without it, a long-tailed path puts whole ages in
institutions."""


class Errors:
    """A history's own errors, on the paths of one block.

    An index's error after h years is g(h) times an error in its drift, plus h innovations. Residuals follow
    an AR(1) across ages. A path divides all the errors of a split by one sqrt(chi-squared / (T - 2)), so each
    is Student t with the scale of equation (22).
    """

    def __init__(self, model: Model, block: int, horizon: int) -> None:
        fit, self._model, self._key = model.fit, model, (model.options.seed, _STREAM, block)
        random, splits = np.random.default_rng([*self._key, 0]), len(fit.b)
        self._scale = np.sqrt(fit.freedom / random.chisquare(fit.freedom, (splits, 1, BLOCK, 1)))
        self._drift = random.standard_normal((splits, 2, BLOCK)) * fit.sd_drift[..., None]
        steps = random.standard_normal((horizon, splits, 2, BLOCK)) * fit.sd_innovation[..., None]
        self._walk = np.cumsum(steps, axis=0)
        self._mixing = _autoregression(fit.correlation, fit.b.shape[-1]) * fit.sd_by_age[:, :, None]
        self._pace = _mirrored(np.random.default_rng([*self._key, 0, 1]))
        self._gradient = np.einsum("ksa,ps->kpa", model.formation.gradient, SIGNS)
        self._effect = (self._gradient * fit.b).sum(axis=-1)
        self._dropped = (1 - KEPT) * np.einsum("kp,kpn->n", self._effect, self._drift * self._scale[..., 0])

    def after(self, horizon: int) -> Floats:
        """By (split, path, sex, age), `horizon` years after the base year."""
        fit, trend = self._model.fit, self._model.options.trend
        splits, _, ages = fit.b.shape
        random, drifting = np.random.default_rng([*self._key, horizon]), float(faded(trend, horizon))
        parts = random.standard_normal((splits, 2, BLOCK, ages)) @ self._mixing
        parts += (self._walk[horizon - 1] + drifting * self._drift)[..., None] * fit.b[:, :, None]
        parts *= self._scale
        errors = np.empty((splits, BLOCK, 2, ages))
        np.add(parts[:, 0], parts[:, 1], out=errors[:, :, MALE])
        np.subtract(parts[:, 0], parts[:, 1], out=errors[:, :, FEMALE])
        if trend.damped:
            pace = self._lacking(horizon, drifting) * self._pace - drifting * self._dropped
            errors += self._model.formation.unit[:, None] * pace[:, None, None]
            errors = _FURTHEST * np.tanh(errors / _FURTHEST)
        return errors

    def _lacking(self, horizon: int, drifting: float) -> float:
        """The standard deviation that brings all households' own up to that of a change of pace."""
        fit = self._model.fit
        index = (KEPT * drifting * fit.sd_drift) ** 2 + horizon * fit.sd_innovation**2
        own = (self._effect**2 * index).sum() + ((self._mixing @ self._gradient[..., None]) ** 2).sum()
        wanted = pooled.formation_sd(pooled.LEAST, self._model.pace, horizon)
        return float(np.sqrt(max(wanted**2 - own, 0.0)))


class PooledErrors:
    """The errors of a short history, on the paths of one block. Each path's grow smoothly.

    The splits' errors are cleared of what they do to all households, which have an error of their own. So
    the interval of all households does not depend on how many positions there are.
    """

    def __init__(self, model: Model, block: int) -> None:
        self._model, formation = model, model.formation
        self._pooled = pooled.TRENDED if model.history.years.size > 1 else pooled.HELD
        random = np.random.default_rng([model.options.seed, _STREAM, block, 0])
        splits, _, ages = formation.unit.shape
        self._pace = _mirrored(random)[:, None, None, None] * formation.unit
        by_age = _mirrored(random, splits, 1, ages) @ _autoregression(pooled.AGE_CORRELATION, ages)
        mix = self._pooled.common * _mirrored(random, splits, 1, 1) + self._pooled.by_age * by_age
        self._mix = mix - (mix * formation.gradient).sum(axis=(1, 2, 3), keepdims=True) * formation.unit
        self._skew = np.tanh(model.logits.values[:, -1] / 2) / 2

    def after(self, horizon: int) -> Floats:
        """By (split, path, sex, age). They are shifted so that the mean share stays the point forecast."""
        errors = min(horizon, pooled.REACH) ** pooled.POWER * self._mix
        errors += pooled.formation_sd(self._pooled.formation, self._model.pace, horizon) * self._pace
        errors += self._skew * np.minimum((errors**2).mean(axis=0), 1.0)
        return errors.swapaxes(0, 1)


def errors_of(model: Model, block: int, horizon: int) -> Errors | PooledErrors:
    """The kind that suits the history, for up to `horizon` years."""
    return PooledErrors(model, block) if model.is_pooled else Errors(model, block, horizon)


def _mirrored(random: np.random.Generator, *shape: int) -> Floats:
    """Normal numbers by (path, ...), each second path the opposite of the one before, so their mean is 0."""
    half = random.standard_normal((BLOCK // 2, *shape))
    return np.stack([half, -half], axis=1).reshape(BLOCK, *shape)


def _autoregression(correlation: float, ages: int) -> Floats:
    """The matrix that turns a row of independent normals into an AR(1) with variance 1."""
    apart = np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    return np.linalg.cholesky(float(correlation) ** apart).T.astype(float)
