"""The recommended forecast: the paper's projection, a cohort simulation and damped trends, combined.

    forecast = projection + weight (mean of the other two - projection)

The cohort simulation is the model of the OECD and of the European Commission's Ageing Reports. The constants
were chosen on ten of the countries in docs/labour-forecast.md.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, Ints, quotient
from xlhh.labour.model.men import progress
from xlhh.labour.model.projection import Start
from xlhh.stats.logistic import expit, logit

COHORT_YEARS, TREND_YEARS = 5, 10
DAMPING = 0.95
EDGE = 0.005
"""Rates are kept this far from 0 and 1 on the logit scale: a small survey gives both."""
_SCHOOLING_ENDS = 30
"""Below this age a generation's rate says little about its later life."""
_RIDGE = 10.0
"""Added to the sum of squared years, so that a slope through two or three points is mostly ignored."""
_WEIGHTS = (((20, 25), (1 / 3, 1 / 2)), ((45, 55), (1 / 3, 1.0)))
"""By sex, the ages and the weights of the two models that learn from recent change."""
_RISES_ONLY = ((20, 30), (45, 55))
"""By sex, the ages from which, and by which, those models no longer carry on a fall."""
_ADULT = 25
_DEEPEST_FALL = 0.08
_FASTEST = 0.025
"""The most that a rate moves in a year."""


def combine(start: Start, projection: Floats) -> Floats:
    """The forecast (territory, year, sex, age), from the paper's projection with constant probabilities."""
    ages, base, recent = start.history.ages, start.base[:, None], recent_curves(start)
    floored = np.stack([progress(ages, *between) for between in _RISES_ONLY])
    models = (model(recent, ages, len(start.years)) for model in (cohort_simulation, damped_trend))
    learnt = sum(rates + floored * np.maximum(base - rates, 0) for rates in models) / 2
    span = (~np.isnan(recent)).sum(axis=1, keepdims=True) - 1
    weight = np.stack([np.interp(ages, *knots) for knots in _WEIGHTS]) * np.minimum(span / COHORT_YEARS, 1)
    rates: Floats = projection + weight * (learnt - projection)
    # The projection has women follow men, so its part of their forecast follows older men's rise too.
    ratio = quotient(projection[:, :, FEMALE], projection[:, :, MALE], 1.0).clip(0, 1)
    rise = floored[MALE] * (rates - projection)[:, :, MALE]
    rates[:, :, FEMALE] += (1 - weight[:, :, FEMALE]) * ratio * rise
    return _believable(rates, start.base, ages)


def recent_curves(start: Start) -> Floats:
    """The curves of the base year and the TREND_YEARS before it, with straight lines across gaps.

    Years before the first observation are NaN.
    """
    values = start.history.values
    years = np.arange(values.shape[1])[:, None, None]
    seen = ~np.isnan(values)
    before = np.maximum.accumulate(np.where(seen, years, 0), axis=1)
    after = np.minimum.accumulate(np.where(seen, years, years[-1])[:, ::-1], axis=1)[:, ::-1]
    last = slice(-TREND_YEARS - 1, None)
    low, high = (np.take_along_axis(values, at[:, last], axis=1) for at in (before, after))
    filled = low + (high - low) * ((years - before) / np.maximum(after - before, 1))[:, last]
    lacking = TREND_YEARS + 1 - filled.shape[1]
    return np.pad(filled, [(0, 0), (lacking, 0), (0, 0), (0, 0)], constant_values=np.nan)


def cohort_simulation(recent: Floats, ages: Ints, years: int) -> Floats:
    """Each generation enters and leaves as generations did, from one year to the next, in the last five.

    A year that was not observed counts as one in which the base year's curve stood still.
    """
    base, window = recent[:, -1], recent[:, -COHORT_YEARS - 1 :]
    younger, older = window[:, :-1, :, :-1], window[:, 1:, :, 1:]
    unseen = np.isnan(younger + older)
    before = np.where(unseen, base[:, None, :, :-1], younger).mean(axis=1)
    after = np.where(unseen, base[:, None, :, 1:], older).mean(axis=1)
    entry = quotient(np.maximum(after - before, 0), 1 - before, 0.0)
    leave = quotient(np.maximum(before - after, 0), before, 0.0)
    rates, followed = np.repeat(base[:, None], years, axis=1), ages[1:] >= _SCHOOLING_ENDS
    for year in range(1, years):
        was = rates[:, year - 1, :, :-1]
        rates[:, year, :, 1:] = np.where(followed, was + (1 - was) * entry - was * leave, base[..., 1:])
    return rates


def damped_trend(recent: Floats, ages: Ints, years: int) -> Floats:
    """logit(rate[h]) = logit(base) + slope (d + d^2 + ... + d^h), with each age's slope over ten years."""
    logits = logit(recent, EDGE)
    seen = ~np.isnan(logits)
    time = np.arange(recent.shape[1], dtype=float)[:, None, None] * seen
    time = (time - quotient(time.sum(axis=1), seen.sum(axis=1), 0.0)[:, None]) * seen
    slope = np.nansum(time * logits, axis=1) / ((time**2).sum(axis=1) + _RIDGE)
    ahead = np.cumsum(DAMPING ** np.arange(years)) - 1
    return shifted(recent[:, -1:], slope[:, None] * ahead[:, None, None])


def shifted(rates: Floats, by: Floats) -> Floats:
    """Rates moved on the logit scale. Those of 0 and 1 can move too."""
    logits = logit(rates, EDGE)
    return np.asarray((rates + (expit(logits + by) - expit(logits))).clip(0, 1))


def lowest(base: Floats, ages: Ints) -> Floats:
    """The floor of a believable scenario: at ages 25 to 54, a few points under the base year."""
    return np.where((ages >= _ADULT) & (ages < 55), base - _DEEPEST_FALL, 0.0)


def _believable(rates: Floats, base: Floats, ages: Ints) -> Floats:
    """Adult women catch up with men but gain no further lead, and no rate races or collapses."""
    lead = np.where(ages >= _ADULT, np.maximum(base[:, FEMALE] - base[:, MALE], 0), np.inf)
    ceiling = np.maximum(rates[:, :, MALE] + lead[:, None], base[:, None, FEMALE])
    rates[:, :, FEMALE] = np.minimum(rates[:, :, FEMALE], ceiling)
    rates = np.maximum(rates, lowest(base, ages)[:, None])
    rates[:, 0] = base
    for year in range(1, rates.shape[1]):
        rates[:, year] = rates[:, year].clip(rates[:, year - 1] - _FASTEST, rates[:, year - 1] + _FASTEST)
    return rates.clip(0, 1)
