"""Intervals and simulated paths, with the scatter of the forecast's own out-of-sample errors.

On the scale of angles, the error h years ahead is Student's t with variance

    noise + walk x h + trend x reach(h)^2 + turn x turned(h)

for passing noise, lasting shocks, a mistaken trend and a trend that changes. Past the longest horizon that
the history could test, the last two add no more than a usual trend would. A smooth past does not show that
its trend will last, so the variance is at least what the forecast's own trend would cause by changing.

Intervals from a method's own past errors follow W. H. Williams and M. L. Goodman (1971), "A simple method for
the construction of empirical confidence limits for economic forecasts", Journal of the American Statistical
Association 66, 752-754. The changing trend and its cap were chosen on simulated series, and the least
variance with its phi on Spain 2002-2025. The other constants were set by reasoning.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.sizes.model.recommended.blend import (
    DAMPINGS,
    Blend,
    Record,
    angle,
    damped,
    evidence,
    lattice,
    posterior,
)
from xlhh.sizes.model.recommended.trends import USUAL_TREND

_MIDDLE = 3.0
"""The horizon at which the sources' parts of the variance are equally likely to be any."""
_BORROWED = 4.0
"""The years of evidence that the usual pattern over sizes is worth."""
_LEAST_FREEDOM = 3.0


@dataclass(frozen=True, eq=False)
class Intervals:
    """By territory."""

    variances: Floats
    """By source (noise, walk, trend, turn) and size."""
    turning: Floats
    """By size: the mean square of the trend, which is how much it may change."""
    tested: Floats
    """The longest horizon tested."""
    freedom: Floats
    together: float
    """The correlation between two territories' errors."""

    def parts(self, horizons: Floats) -> tuple[Floats, Floats, Floats]:
        """The variances from noise, walk and the trend, by territory, horizon and size."""
        tested, growth = np.minimum(horizons, self.tested[:, None]), _growth(horizons)
        noise, walk = (growth[..., k, None] * self.variances[:, None, k] for k in range(2))
        trend, known = (_growth(h)[..., 2:] @ self.variances[:, 2:] for h in (horizons, tested))
        most = np.sqrt(known) + USUAL_TREND * (damped(horizons) - damped(tested))[..., -1:]
        least = _turned(horizons)[..., None] * self.turning[:, None] - noise - walk
        return noise, walk, np.maximum(np.minimum(trend, most**2), least)

    def ends(self, shares: Floats, horizons: Floats, level: float) -> tuple[Floats, Floats]:
        """The lower and upper ends around these shares."""
        from scipy.special import stdtrit

        noise, walk, trend = self.parts(horizons)
        half = stdtrit(self.freedom, (1 + level) / 2)[:, None, None] * np.sqrt(noise + walk + trend)
        lower, upper = (np.sin(np.clip(angle(shares) + side * half, 0, np.pi / 2)) ** 2 for side in (-1, 1))
        return np.where(half > 0, np.minimum(lower, shares), shares), np.where(
            half > 0, np.maximum(upper, shares), shares
        )

    def simulate(self, shares: Floats, horizons: Floats, paths: int, rng: np.random.Generator) -> Floats:
        """By path, territory, horizon and size. Horizons rise, and are 0 where the shares are known."""
        count, length, sizes = shares.shape

        def draw() -> Floats:
            common, own = rng.standard_normal((paths, 1, sizes)), rng.standard_normal((paths, count, sizes))
            return np.sqrt(self.together) * common + np.sqrt(1 - self.together) * own

        noise, walk, trend = self.parts(horizons)
        gain = _before_scaling(shares, noise + walk + trend)
        shocks = np.sqrt(np.diff(walk, axis=1, prepend=0.0))
        scale = np.sqrt(self.freedom / rng.chisquare(self.freedom, (paths, count)))[..., None]
        result, mistake, walked = (
            np.empty((paths, count, length, sizes)),
            draw(),
            np.zeros((paths, count, sizes)),
        )
        for h in range(length):
            walked += shocks[:, h] * draw()
            error = np.sqrt(noise[:, h]) * draw() + walked + np.sqrt(trend[:, h]) * mistake
            squares = np.maximum(np.sqrt(shares[:, h]) + scale * gain[:, h] * error, 1e-150) ** 2
            result[:, :, h] = squares / squares.sum(axis=2, keepdims=True)
        return result


def calibrate(record: Record, blend: Blend, unit: Floats, pooled: bool) -> Intervals:
    """Fit the variance to the record. Scales come from absolute errors, which one bad year sways less.

    `unit` is the share that one household makes: a series that never moved can still move by that.
    """
    sizes, total = record.errors.shape[3], record.weights.sum(axis=(1, 2))
    weights = quotient(record.weights, total[:, None, None], 0.0)
    years = record.weights[..., 0].sum(axis=1)
    shape = _shape(record, weights, evidence(years, sizes), pooled)
    usual = np.sqrt(_growth(record.horizons) @ shape[:, None, :, None])
    scaled = record.errors / usual
    by_size = np.einsum("nta,ntai->ni", weights, np.abs(scaled)) * np.sqrt(np.pi / 2)
    scale = by_size.mean(axis=1, keepdims=True)
    pattern = _pattern(quotient(by_size, scale, 0.0), years * (scale[:, 0] > 0), pooled)
    if (total == 0).any():  # Nothing is known of these, so they are taken to be among the noisiest.
        scale[total == 0] = np.quantile(scale[total > 0], 0.9)
    scale = np.maximum(scale, unit[:, None] / 2)
    trend = blend.slopes.sum(axis=1) ** 2
    return Intervals(
        shape[..., None] * ((scale * pattern) ** 2)[:, None],
        (trend + trend.mean(axis=1, keepdims=True)) / 2,
        (record.horizons * (record.weights > 0.01 * record.weights.max(axis=(1, 2), keepdims=True))).max(
            axis=(1, 2)
        ),
        _LEAST_FREEDOM + evidence(years, sizes),
        _correlation(quotient(scaled, by_size[:, None, None], 0.0) * np.sqrt(weights)[..., None])
        if pooled
        else 0.0,
    )


def _growth(horizons: Floats) -> Floats:
    """How each source's variance grows with the horizon, on a new last axis."""
    reach = damped(horizons)[..., -1] / damped(np.array(_MIDDLE))[-1]
    turn = _turned(horizons) / _turned(np.array(_MIDDLE))
    return np.stack([(horizons > 0) * 1.0, horizons / _MIDDLE, reach**2, turn], axis=-1)


def _turned(years: Floats) -> Floats:
    """The variance that builds up under a trend that is an autoregression with a mean square of 1."""
    phi = DAMPINGS[1]
    once, twice = phi * (1 - phi**years) / (1 - phi), phi**2 * (1 - phi ** (2 * years)) / (1 - phi**2)
    return np.maximum(years - 2 * once + twice, 0.0) * (years > 0) * (1 + phi) / (1 - phi)


def _shape(record: Record, weights: Floats, worth: Floats, pooled: bool) -> Floats:
    """By territory, the posterior mean of the sources' parts of the variance."""
    shapes, growth = lattice(4, 4), _growth(record.horizons)
    size, scores = np.sqrt((record.errors**2).mean(axis=3)), []
    for shape in shapes:
        usual = np.sqrt(growth @ shape)
        scale = (weights * size / usual).sum(axis=(1, 2))
        scores.append(-np.log(scale + 1e-300) - (weights * np.log(usual)).sum(axis=(1, 2)))
    return posterior(2 * worth[:, None] * np.stack(scores, axis=1), pooled) @ shapes


def _pattern(own: Floats, years: Floats, pooled: bool) -> Floats:
    """How the errors' scale differs between sizes: a territory's own pattern, drawn towards the usual one."""
    usual = (years @ own + _BORROWED) / (years.sum() + _BORROWED) if pooled else 1.0
    return (years[:, None] * own + _BORROWED * usual) / (years[:, None] + _BORROWED)


def _correlation(errors: Floats) -> float:
    """The mean correlation over all pairs of territories, from the square of their sum."""
    flat = errors.reshape(len(errors), -1)
    flat = quotient(flat, np.linalg.norm(flat, axis=1, keepdims=True), 0.0)
    count = flat.any(axis=1).sum()
    return float(np.clip(((flat.sum(axis=0) ** 2).sum() - count) / max(count * (count - 1), 1), 0.0, 1.0))


def _before_scaling(shares: Floats, variances: Floats) -> Floats:
    """By how much to multiply independent errors in the roots, so that once the shares are scaled to sum to
    1 their angles have these variances."""
    wanted = variances * (1 - shares)
    given = variances.copy()
    for _ in range(20):
        reached = given * (1 - 2 * shares) + shares * (shares * given).sum(axis=-1, keepdims=True)
        given *= quotient(wanted, reached, 0.0)
    return np.sqrt(quotient(given, variances, 0.0))
