"""The rival trends of the recommended forecast, each as it would have been seen in every year of the history.

A trend is the yearly change in the square roots of the shares. It uses no year after the one it is seen in.
A territory's own trend b, whose error has the variance v, is drawn towards the common trend c:

    trend = c + (b - c) x s^2 / (s^2 + v)

where s is the usual size of a trend. A noisy series then follows the others, and a quiet one itself (B. Efron
and C. Morris, 1975, "Data analysis using Stein's estimator and its generalizations", Journal of the American
Statistical Association 70, 311-319). Both constants were set by reasoning and fitted to no data; other values
moved the errors on the series of docs/size-forecast.md by about 1%.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.recommended.changes import Steps

RIVALS = ("HOR", "IHOR", "drift", "recent_drift", "common_drift")
RECENT = 0.75
"""In the recent drift and the smoothed level, a year weighs this much of the next."""
USUAL_TREND = 0.005
"""Half a percentage point a year in a share of 25%. A trend whose own error is as large is halved."""


@dataclass(frozen=True, eq=False)
class Trends:
    """By territory and year of the history."""

    slopes: Floats
    """By rival and size too. The common drift is there only if territories are pooled."""
    deviation: Floats
    """By size too: how far the observation lies from the level that the recent years point to."""


def trends_of(history: History, steps: Steps, pooled: bool) -> Trends:
    """A territory's own trends are drawn towards the common one, or to none, as far as noise blurs them."""
    age = history.years[:, None] - history.years
    so_far = (age >= 0).astype(float)
    lately = so_far * RECENT ** np.abs(age)
    noise = _noise(steps)
    drift, drift_error = _mean_step(steps, so_far, noise)
    recent, recent_error = _mean_step(steps, lately, noise)
    known = (steps.gap.cumsum(axis=1) > 0)[..., None]
    common = np.zeros_like(drift)
    if pooled:
        common += _common((drift + recent) / 2, noise, steps.gap @ lately.T)
    own = [*_curve_slopes(history, steps, so_far), drift]
    trust = known * (USUAL_TREND**2 / (USUAL_TREND**2 + drift_error))
    slopes = [common + trust * (slope - common) for slope in own]
    slopes.append(common + _signal(recent - common, recent_error) * known * (recent - common))
    deviation = _deviation(history, steps, lately, slopes[-1])
    return Trends(np.stack([*slopes, common] if pooled else slopes, axis=2), deviation)


def _noise(steps: Steps) -> Floats:
    """The variance of a year's step about the drift. A single step may be all noise."""
    count = (steps.gap > 0).cumsum(axis=1)
    squares = quotient((steps.change**2).mean(axis=2), steps.gap, 0.0).cumsum(axis=1)
    explained = quotient((steps.change.cumsum(axis=1) ** 2).mean(axis=2), steps.gap.cumsum(axis=1), 0.0)
    return np.where(count > 1, np.maximum(squares - explained, 0.0) / np.maximum(count - 1, 1), squares)


def _mean_step(steps: Steps, weights: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """The weighted change per year, and the variance of its error."""
    span = steps.gap @ weights.T
    error = noise * quotient(steps.gap @ weights.T**2, span**2, 0.0)
    return quotient(weights @ steps.change, span[..., None], 0.0), error[..., None]


def _signal(slope: Floats, error: Floats) -> Floats:
    """The part of a slope that is not noise: signal / (signal + noise), over all sizes."""
    signal = np.minimum((slope**2).mean(axis=-1, keepdims=True), USUAL_TREND**2)
    return quotient(signal, signal + error, 0.0)


def _common(slope: Floats, noise: Floats, span: Floats) -> Floats:
    """The territories' mean trend. Noisy and stale ones count less, and no quiet one can take over."""
    typical = np.ma.median(np.ma.masked_where((span == 0) | (noise == 0), noise), axis=0).filled(1.0)
    weights = span / (noise + typical)
    weights = quotient(weights, weights.sum(axis=0), 0.0)
    mean = np.einsum("nt,nti->ti", weights, slope)
    return mean * _signal(mean, (weights**2 * quotient(noise, span, 0.0)).sum(axis=0)[:, None])


def _curve_slopes(history: History, steps: Steps, so_far: Floats) -> list[Floats]:
    """Next year's change under HOR and I-HOR, moved to start from the observed shares.

    Each is fitted by regressing log shares on t, or on t and ln t, which cannot fail to converge. A zero
    counts as half the smallest share seen so far. I-HOR waits for four years, and is HOR until then.
    """
    observed, shares = history.observed, steps.roots**2
    smallest = np.minimum.accumulate(np.where(shares > 0, shares, 1.0).min(axis=2), axis=1)
    logs = np.log(np.maximum(shares, smallest[..., None] / 2)) * observed[..., None]
    t = np.maximum(history.years - history.first_year[:, None] + 1.0, 1.0)
    x, z, count = t * observed, np.log(t) * observed, observed.cumsum(axis=1)[..., None] * 1.0

    def moment(a: Floats, b: Floats) -> Floats:
        return so_far @ (a * b) - quotient((so_far @ a) * (so_far @ b), count, 0.0)

    x, z = x[..., None], z[..., None]
    xx, xz, zz, xy, zy = moment(x, x), moment(x, z), moment(z, z), moment(x, logs), moment(z, logs)
    hor = quotient(xy, xx * (count > 1), 0.0)
    mu = quotient(xx * zy - xz * xy, (xx * zz - xz**2) * (count > 3), 0.0)
    ihor = hor + mu * (np.log1p(1 / t)[..., None] - quotient(xz, xx, 0.0))
    return [steps.roots / 2 * (rate - (shares * rate).sum(axis=2, keepdims=True)) for rate in (hor, ihor)]


def _deviation(history: History, steps: Steps, lately: Floats, slope: Floats) -> Floats:
    """Each observation less the weighted mean of those up to it, all carried forward along the trend."""
    observed = history.observed * 1.0
    mass = (observed @ lately.T)[..., None]
    age = quotient((observed @ (lately * (history.years[:, None] - history.years)).T)[..., None], mass, 0.0)
    return (steps.roots - quotient(lately @ steps.roots, mass, 0.0) - age * slope) * observed[..., None]
