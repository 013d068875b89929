"""The point forecast of the logits: each time index goes on by its drift.

    logit(x, T + h) = logit(x, T) + b_p(x) drift_p g_p(h) +- b_r(x) drift_r g_r(h)

p is the product and r the ratio, which is added for men and taken away for women. g(h) is the years of
drift that h years bring: in the paper h itself, until the trend stops. The start is the observed logit, not
the fitted one, so that the first year does not jump.

The default departs from that in three ways. The drift fades, g(h) = d + d^2 + ... + d^h, as in Gardner and
McKenzie (1985), "Forecasting trends in time series", Management Science 31. A logit's change is bent by
tanh to stay within BOUND. And only a part of the change in households per person is kept (formation.py).

After Keilman and van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.positions.model.cohorts import progress_cohorts
from xlhh.positions.model.fit import PARTS, SIGNS, Fit
from xlhh.positions.model.formation import Formation
from xlhh.positions.model.history import History
from xlhh.positions.model.logits import Logits
from xlhh.positions.model.options import Trend

DAMPING, BOUND = 0.95, 1.0
"""d, and the most that a logit's trend moves it: its odds change by a factor of at most 2.7. Chosen on
back-tests of the Netherlands, Groningen and Flevoland, 2000-2024 (Statistics Netherlands, 71488ned)."""


def faded(trend: Trend, years: Floats | float) -> Floats:
    """The years of drift that so many years bring, if it does not stop."""
    span = np.asarray(years, dtype=float)
    return DAMPING * (1 - DAMPING**span) / (1 - DAMPING) if trend.damped else span


def years_of_drift(trend: Trend, horizon: int) -> Floats:
    """g(h) by (split, part, h from 0 to `horizon`). Each value depends on its own h alone."""
    stops = np.full((len(trend.stops), len(PARTS)), np.inf)
    stops[:, : 1 if trend.trend_parts == "product" else None] = np.array(trend.stops)[:, None]
    return faded(trend, np.minimum(np.arange(horizon + 1), stops[..., None]))


def project_logits(
    history: History, logits: Logits, fit: Fit, formation: Formation, trend: Trend, horizon: int
) -> Floats:
    """By (split, year from the base on, sex, age). A side that was always empty stays so."""
    years = years_of_drift(trend, horizon)
    free, start = logits.free[:, None], logits.values[:, -1:]
    change = np.einsum("kph,kpa,ps->khsa", fit.drift[..., None] * years, fit.b, SIGNS)
    if trend.damped:
        movable = quotient(years[:, 0], years[:, 0].max(axis=0), 0.0)
        bounded = start + BOUND * np.tanh(change / BOUND)
        projected = np.where(free, formation.restrain(np.where(free, bounded, start), movable), 0.0)
    else:
        projected = np.where(free, start, 0.0) + change
    if trend.cohort_weight:
        projected += trend.cohort_weight * (progress_cohorts(history, logits, projected) - projected)
    return np.where(free, projected, start)
