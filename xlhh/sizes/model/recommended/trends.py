"""The rival trends of the recommended forecast, each as it would have been seen in every year of the history.

A trend is the yearly change in the square roots of the shares. It uses no year after the one it is seen in.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.recommended.changes import Steps, ratio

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
    blip: Floats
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
    blip = _blip(history, steps, lately, slopes[-1])
    return Trends(np.stack([*slopes, common] if pooled else slopes, axis=2), blip)


def _noise(steps: Steps) -> Floats:
    """The variance of a year's step about the drift. A single step may be all noise."""
    count = (steps.gap > 0).cumsum(axis=1)
    squares = ratio((steps.change**2).mean(axis=2), steps.gap).cumsum(axis=1)
    explained = ratio((steps.change.cumsum(axis=1) ** 2).mean(axis=2), steps.gap.cumsum(axis=1))
    return np.where(count > 1, np.maximum(squares - explained, 0.0) / np.maximum(count - 1, 1), squares)


def _mean_step(steps: Steps, weights: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """The weighted change per year, and the variance of its error."""
    span = steps.gap @ weights.T
    error = noise * ratio(steps.gap @ weights.T**2, span**2)
    return ratio(weights @ steps.change, span[..., None]), error[..., None]


def _signal(slope: Floats, error: Floats) -> Floats:
    """The part of a slope that is not noise: signal / (signal + noise), over all sizes."""
    signal = np.minimum((slope**2).mean(axis=-1, keepdims=True), USUAL_TREND**2)
    return ratio(signal, signal + error)


def _common(slope: Floats, noise: Floats, span: Floats) -> Floats:
    """The territories' mean trend. Noisy and stale ones count less, and no quiet one can take over."""
    typical = np.ma.median(np.ma.masked_where((span == 0) | (noise == 0), noise), axis=0).filled(1.0)
    weights = span / (noise + typical)
    weights = ratio(weights, weights.sum(axis=0))
    mean = np.einsum("nt,nti->ti", weights, slope)
    return mean * _signal(mean, (weights**2 * ratio(noise, span)).sum(axis=0)[:, None])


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
        return so_far @ (a * b) - ratio((so_far @ a) * (so_far @ b), count)

    x, z = x[..., None], z[..., None]
    xx, xz, zz, xy, zy = moment(x, x), moment(x, z), moment(z, z), moment(x, logs), moment(z, logs)
    hor = ratio(xy, xx * (count > 1))
    mu = ratio(xx * zy - xz * xy, (xx * zz - xz**2) * (count > 3))
    ihor = hor + mu * (np.log1p(1 / t)[..., None] - ratio(xz, xx))
    return [steps.roots / 2 * (rate - (shares * rate).sum(axis=2, keepdims=True)) for rate in (hor, ihor)]


def _blip(history: History, steps: Steps, lately: Floats, slope: Floats) -> Floats:
    """Each observation less the weighted mean of those up to it, all carried forward along the trend."""
    observed = history.observed * 1.0
    mass = (observed @ lately.T)[..., None]
    age = ratio((observed @ (lately * (history.years[:, None] - history.years)).T)[..., None], mass)
    return (steps.roots - ratio(lately @ steps.roots, mass) - age * slope) * observed[..., None]
