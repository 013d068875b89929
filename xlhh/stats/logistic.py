"""The logistic trend: a straight line through ln((upper - v) / (v - lower))."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import Floats


@dataclass(frozen=True)
class LogisticTrend:
    """v(t) = lower + (upper - lower) / (1 + exp(alpha + beta t)). It rises if beta is negative."""

    alpha: float
    beta: float
    lower: float
    upper: float

    def __call__(self, times: ArrayLike) -> Floats:
        """The trend's values."""
        line = self.alpha + self.beta * np.asarray(times, dtype=float)
        return self.lower + (self.upper - self.lower) * expit(-line)


def fit_logistic(times: ArrayLike, values: ArrayLike, lower: float, upper: float) -> LogisticTrend:
    """Least squares on the transformed values: two or more, strictly between the bounds. NaN is skipped."""
    t, v = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
    t, v = t[~np.isnan(v)], v[~np.isnan(v)]
    line, centred = np.log((upper - v) / (v - lower)), t - t.mean()
    beta = float(centred @ line / (centred @ centred))
    return LogisticTrend(float(line.mean() - beta * t.mean()), beta, lower, upper)


def expit(values: ArrayLike) -> Floats:
    """1 / (1 + exp(-x)), without overflow."""
    return 1 / (1 + np.exp(-np.clip(np.asarray(values, dtype=float), -700, 700)))


def logit(shares: ArrayLike, edge: float = 1e-12) -> Floats:
    """ln(p / (1 - p)), with p kept at least `edge` away from 0 and 1."""
    inside = np.clip(np.asarray(shares, dtype=float), edge, 1 - edge)
    return np.log(inside) - np.log1p(-inside)
