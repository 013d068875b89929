"""The female/male ratio of activity by generation: as observed, its trends, and each generation's curve.

Three features describe a generation's ratio: its plateau from age 45, and the value and the age of its
minimum in the years of motherhood. Generations too young to show a feature get it from a logistic trend,

    logit((feature[g] - lower) / (upper - lower)) = start + pace g,  with pace >= 0

The upper bound of the plateau and the minimum is the highest recent ratio at ages 25-54 plus 0.01, at most 1.
It was chosen on back-tests of Spain, the Netherlands, Sweden and the United States, from 1984-2009.

Source: Bermúdez Parrado and Planelles Romero (2011), "Proyección de Población Activa de Andalucía 2009-2035".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, Ints, quotient
from xlhh.labour.model.ratio_curve import centred
from xlhh.stats.logistic import expit, fit_logistic, logit

HIGHEST_RATIO = 1.5
"""Above this, a ratio says only that hardly any men are active."""
PLATEAU_AGE = 45
RECENT = 3
"""The number of last years, or generations, whose mean a projection starts from."""
YEARS_NEEDED = 15

_YOUNG = 25
_DIP = (28, 38)
"""A generation's minimum counts as observed once these ages are."""
_DIP_AGES = (24, 41)
_TREND_GENERATIONS, _FEWEST_GENERATIONS = 15, 5
_LONGEST_GAP = 10
_ANCHOR_WEIGHTS = {"young": 1.0, "minimum": 3.0, "plateau": 0.5}


@dataclass(frozen=True, eq=False)
class Feature:
    """A feature of the ratio curve by generation: where it was seen, and with its trend elsewhere."""

    observed: Floats
    value: Floats


@dataclass(frozen=True, eq=False)
class Anchored:
    """One territory's features, and the points (generation, age) that its curves are fitted to."""

    plateau: Feature
    minimum: Feature
    minimum_age: Feature
    x: Floats
    targets: Floats
    weights: Floats


def plain_ratios(rates: Floats) -> Floats:
    """Women's rates over men's, from rates (..., sex, age). Where neither are active it is 1."""
    women, men = rates[..., FEMALE, :], rates[..., MALE, :]
    ratios = np.minimum(quotient(women + 1e-12, men + 1e-12), HIGHEST_RATIO)
    return np.where(np.isnan(women), np.nan, ratios)


def pooled_ratios(rates: Floats) -> Floats:
    """The same, with each generation's rates added to those of the one before and the one after."""
    known = ~np.isnan(rates).any(axis=-2, keepdims=True)
    padded = np.pad(np.where(known, rates, 0), [(0, 0)] * (rates.ndim - 1) + [(1, 1)])
    return plain_ratios(np.where(known, padded[..., :-2] + padded[..., 1:-1] + padded[..., 2:], np.nan))


def by_generation(values: Floats, first_year: int, generations: Ints, ages: Ints) -> Floats:
    """Values (..., year, age) as (..., generation, age), NaN outside their years."""
    year = generations[:, None] + ages - first_year
    inside = (year >= 0) & (year < values.shape[-2])
    return np.where(inside, values[..., np.where(inside, year, 0), np.arange(len(ages))], np.nan)


def by_year(values: Floats, first_generation: int, years: Ints, ages: Ints) -> Floats:
    """Values (..., generation, age) as (..., year, age)."""
    return by_generation(values, first_generation, years, -ages)


def anchor(ratios: Floats, base_year: int, generations: Ints, ages: Ints) -> Anchored | None:
    """What the curves are fitted to, from pooled ratios (year, age) that end in the base year.

    Beyond its observed ages a generation has anchors: the recent ratios of the young, its projected minimum,
    and its plateau. None if too few generations show a minimum and a plateau.
    """
    ratios = _bridged(ratios)
    seen = by_generation(ratios, base_year - len(ratios) + 1, generations, ages)
    known, old = ~np.isnan(seen), ages >= PLATEAU_AGE
    count = known[:, old].sum(axis=1)
    plateaus = np.where(count >= RECENT, np.nansum(seen[:, old], axis=1) / np.maximum(count, 1), np.nan)
    passed = known[:, (ages >= _DIP[0]) & (ages <= _DIP[1])].all(axis=1) & (ages[0] <= _YOUNG)
    if min(passed.sum(), (count >= RECENT).sum()) < _FEWEST_GENERATIONS:
        return None
    dips = np.where(known & (ages >= _YOUNG) & ~old, seen, np.inf)
    recent = np.nanmean(ratios[-RECENT:], axis=0)
    ceiling = min(1.0, recent[(ages >= _YOUNG) & (ages < 55)].max() + 0.01)
    plateau = _with_trend(generations, plateaus, 0, ceiling)
    minimum = _with_trend(generations, np.where(passed, dips.min(axis=1), np.nan), 0, ceiling)
    minimum_age = _with_trend(generations, np.where(passed, ages[dips.argmin(axis=1)], np.nan), *_DIP_AGES)

    age_now = base_year - generations
    latest = np.nan_to_num(seen)[np.arange(len(seen)), np.clip(age_now - ages[0], 0, len(ages) - 1)]
    reached = np.where(age_now < _DIP[1], minimum.value, latest)
    level = np.where(age_now < PLATEAU_AGE, np.maximum(plateau.value, reached), latest)
    targets, weights = np.nan_to_num(seen), known.astype(float)
    for name, where, value in (
        ("young", ages <= _YOUNG, recent),
        ("minimum", ages == np.round(minimum_age.value)[:, None], minimum.value[:, None]),
        ("plateau", old, level[:, None]),
    ):
        ahead = where & (ages > age_now[:, None])
        targets, weights = np.where(ahead, value, targets), np.where(ahead, _ANCHOR_WEIGHTS[name], weights)
    return Anchored(plateau, minimum, minimum_age, centred(ages), targets, weights)


def _with_trend(generations: Ints, observed: Floats, lower: float, upper: float) -> Feature:
    """Later generations follow the logistic trend of the last observed ones, from where those stand.

    A trend that falls is held level: the method assumes that women do not lose ground for ever.
    """
    known = np.flatnonzero(~np.isnan(observed))
    used, margin = known[-_TREND_GENERATIONS:], (upper - lower) / 100
    inside = observed[used].clip(lower + margin, upper - margin)
    pace = max(-fit_logistic(generations[used], inside, lower, upper).beta, 0)
    start = logit((inside[-RECENT:] - lower) / (upper - lower)).mean()
    trend = lower + (upper - lower) * expit(start + pace * (generations - generations[used[-RECENT:]].mean()))
    trend = np.maximum(trend, observed[used[-RECENT:]].mean())
    earlier = np.interp(generations, generations[known], observed[known])
    return Feature(observed, np.where(generations > generations[known[-1]], trend, earlier))


def _bridged(ratios: Floats) -> Floats:
    """Ratios (year, age) with short runs of missing years drawn as straight lines."""
    years, known = np.arange(len(ratios))[:, None], ~np.isnan(ratios)
    before = np.maximum.accumulate(np.where(known, years, 0), axis=0)
    after = np.minimum.accumulate(np.where(known, years, len(ratios) - 1)[::-1], axis=0)[::-1]
    left, right = np.take_along_axis(ratios, before, 0), np.take_along_axis(ratios, after, 0)
    line = left + (right - left) * (years - before) / np.maximum(after - before, 1)
    return np.where(after - before <= _LONGEST_GAP, line, np.nan)
