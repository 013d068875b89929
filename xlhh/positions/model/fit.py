"""Product-ratio Lee-Carter on the logits, with a random walk with drift for each time index.

For each split, the product is the mean of men's and women's logits, and the ratio is half of men's less
women's. Forecasting these two, and not each sex, lets the sexes share one trend. Each follows

    value(x, t) = a(x) + b(x) k(t) + residual(x, t)
    k(t + 1)    = k(t) + drift + innovation(t + 1)

where a is the mean age profile, k the movement that all ages share, and b how much of it each age takes.
h years ahead, a logit's variance is the sum over both parts of

    b(x)^2 (h^2 sd_drift^2 + h sd_innovation^2) + sd_residual^2

These are equations (9)-(12) and (22) of
Keilman and van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import FEMALE, MALE, Bools, Floats, Ints, quotient
from xlhh.positions.model.history import FEWEST_YEARS
from xlhh.positions.model.logits import Logits
from xlhh.stats.leecarter import lee_carter

PARTS = ("product", "ratio")
SIGNS = np.array([[1.0, 1.0], [-1.0, 1.0]])
"""By part and sex: women's logit is ln p - ln r, and men's is ln p + ln r."""
_NOTHING = 1e-10


@dataclass(frozen=True, eq=False)
class Fit:
    """Equations (11) and (12). Arrays are by (split, part), then by age or year. Each b has unit length."""

    b: Floats
    k: Floats
    drift: Floats
    sd_drift: Floats
    sd_innovation: Floats
    sd_residual: Floats
    """Pooled over the ages that are modelled."""
    sd_by_age: Floats
    """The residuals' standard deviation that forecasts use at each age."""
    correlation: float
    """Between the residuals of neighbouring ages."""

    @property
    def freedom(self) -> int:
        """T - 2, the degrees of freedom of the Student t errors."""
        return self.k.shape[-1] - 2

    def variance_parts(self, horizon: float, drifting: float | None = None) -> Floats:
        """The terms of (22) by (drift | innovation | residual, split, part, age).

        `drifting` is the years of drift, if damping makes them fewer than `horizon`.
        """
        drift = ((horizon if drifting is None else drifting) * self.sd_drift) ** 2
        innovation = horizon * self.sd_innovation**2
        return np.stack([self.b**2 * drift[..., None], self.b**2 * innovation[..., None], self.sd_by_age**2])

    def variance(self, horizon: float) -> Floats:
        """Equation (22) by split and age. It is the same for both sexes."""
        return self.variance_parts(horizon).sum(axis=(0, 2))


def fit_logits(
    logits: Logits, years: Ints, weighted: bool = False, pooled: bool = True, correlation: float | None = None
) -> Fit:
    """Fit every split's product and ratio. One year gives no drift, and two give no errors."""
    values, modelled = _products_and_ratios(logits)
    weights = np.sqrt(logits.information) if weighted else _trusted(logits)
    factors = [
        [_factor(part, weight) for part in parts] for parts, weight in zip(values, weights, strict=True)
    ]
    b, k = (np.array([[part[term] for part in parts] for parts in factors]) for term in (0, 1))
    residuals = values - values.mean(axis=2, keepdims=True) - k[..., None] * b[:, :, None]
    variance = (residuals**2).sum(axis=2) / max(years.size - 2, 1)
    sd_residual = np.sqrt(variance.sum(axis=2) / np.maximum(modelled.sum(axis=2), 1))
    sd_by_age = sd_residual[..., None] * modelled if pooled else np.sqrt(variance)
    if correlation is None:
        correlation = _age_correlation(residuals)
    return Fit(b, k, *_random_walk(k, years), sd_residual, sd_by_age, correlation)


def _trusted(logits: Logits) -> Floats:
    """By split, 0 for ages with chance zeros, whose noise would steer the index, unless most have them.

    The rule was checked on back-tests of the Netherlands, 2000-2024 (Statistics Netherlands, 71488ned).
    """
    few = 2 * logits.filled_in.sum(axis=1) <= logits.free.any(axis=1).sum(axis=1)
    return np.where(logits.filled_in & few[:, None], 0.0, 1.0)


def _products_and_ratios(logits: Logits) -> tuple[Floats, Bools]:
    """Equations (9) and (10) in logs, by (split, part, year, age). A lone sex is its own product."""
    free = logits.free[:, None]
    own = np.where(free, logits.values, 0.0)
    values = np.where(free, own, own[:, :, ::-1])
    men, women = values[:, :, MALE], values[:, :, FEMALE]
    modelled = np.stack([logits.free.any(axis=1), logits.free.all(axis=1)], axis=1)
    return np.stack([men + women, men - women], axis=1) / 2, modelled


def _factor(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """b and k. The index comes from the weighted ages; each age's b is its regression on that index."""
    centred = values - values.mean(axis=0)
    k = lee_carter(centred * weights).k[:, 0] if len(values) > 1 else np.zeros(1)
    if np.abs(k).max() < _NOTHING:
        return np.zeros(values.shape[1]), np.zeros(len(values))
    b = k @ centred / (k @ k)
    length = np.linalg.norm(b)
    return b / length, k * length


def _random_walk(k: Floats, years: Ints) -> tuple[Floats, Floats, Floats]:
    """The drift, its standard error and that of a year's innovation, for even or uneven years.

    With no gaps, sd_drift = sd_innovation / sqrt(T - 2), as in the paper's Table 2.
    """
    steps, span, count = np.diff(years), years[-1] - years[0], years.size
    drift = (k[..., -1] - k[..., 0]) / max(span, 1)
    if count < FEWEST_YEARS:
        return drift, np.zeros_like(drift), np.zeros_like(drift)
    variance = ((np.diff(k) - drift[..., None] * steps) ** 2 / steps).sum(axis=-1) / (count - 2)
    return drift, np.sqrt(variance * (count - 1) / (span * (count - 2))), np.sqrt(variance)


def _age_correlation(residuals: Floats) -> float:
    """The median, over splits and parts, of the mean correlation between neighbouring ages."""
    lengths = np.linalg.norm(residuals, axis=2, keepdims=True)
    varies = lengths > _NOTHING
    scaled = np.where(varies, quotient(residuals, lengths), 0.0)
    sums = (scaled[..., 1:] * scaled[..., :-1]).sum(axis=(2, 3))
    pairs = (varies[..., 1:] & varies[..., :-1]).sum(axis=(2, 3))
    return float(np.clip(np.median(sums[pairs > 0] / pairs[pairs > 0]), -0.99, 0.99)) if pairs.any() else 0.0
