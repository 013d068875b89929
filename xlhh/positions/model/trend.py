"""The point forecast of the logits: each time index goes on by its drift.

    logit(x, T + h) = logit(x, T) + b_p(x) drift_p g_p(h) +- b_r(x) drift_r g_r(h)

p is the product and r the ratio, which is added for men and taken away for women. g(h) is the years of
drift that h years bring: h itself, until the trend stops. The start is the observed logit, not the fitted
one, so that the first year does not jump.

After Keilman and van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats
from xlhh.positions.model.cohorts import progress_cohorts
from xlhh.positions.model.fit import PARTS, SIGNS, Fit
from xlhh.positions.model.history import History
from xlhh.positions.model.logits import Logits
from xlhh.positions.model.options import Trend


def years_of_drift(trend: Trend, horizon: int) -> Floats:
    """g(h) by (split, part, h from 0 to `horizon`). Each value depends on its own h alone."""
    stops = np.full((len(trend.stops), len(PARTS)), np.inf)
    stops[:, : 1 if trend.trend_parts == "product" else None] = np.array(trend.stops)[:, None]
    return np.minimum(np.arange(horizon + 1), stops[..., None])


def project_logits(history: History, logits: Logits, fit: Fit, trend: Trend, horizon: int) -> Floats:
    """By (split, year from the base on, sex, age). A side that was always empty stays so."""
    index = fit.drift[..., None] * years_of_drift(trend, horizon)
    free, start = logits.free[:, None], logits.values[:, -1:]
    projected = np.where(free, start, 0.0) + np.einsum("kph,kpa,ps->khsa", index, fit.b, SIGNS)
    if trend.cohort_weight:
        projected += trend.cohort_weight * (progress_cohorts(history, logits, projected) - projected)
    return np.where(free, projected, start)
