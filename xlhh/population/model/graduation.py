"""Death rates in age groups, or with an early open group, as rates by single age.

A group's hazard, -ln(1 - q), is spread over its ages by a monotone cubic, so the survivors at each group's
first age stay as they were. An open group is unfolded along

    m(x) = level / (1 + exp(-0.12 (x - 106)))

at the level that keeps its life expectancy. That is the logistic law of Thatcher, Kannisto and Vaupel (1998),
The Force of Mortality at Ages 80 to 120, Odense University Press, with round figures for its parameters.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.demography.ages import spread
from xlhh.population.model.lifetable import life_table

_OLDEST = 130
_INFANTS_PART = 0.8
"""Of the hazard of a group 0-4."""


def single_age_mortality(mx: Floats, ages: Ints, open_age: int) -> Floats:
    """Death rates for ages 0 to `open_age` and over, with the same survivors at each group's first age."""
    if len(ages) <= ages[-1]:
        mx = _graduate(mx, ages)
    if ages[-1] < open_age:
        mx = np.concatenate([mx[..., :-1], _old_ages(mx[..., -1], int(ages[-1]))], axis=-1)
    if mx.shape[-1] == open_age + 1:
        return mx
    remaining = life_table(mx, np.arange(mx.shape[-1])).ex[..., open_age, None]
    return np.concatenate([mx[..., :open_age], 1 / remaining], axis=-1)


def rate_beyond(last_rate: Floats, last: Band) -> Floats:
    """The death rate of all those older than a closed group, along the old-age curve."""
    assert last.high is not None
    level = last_rate / _old_age_curve(last.low)[: last.high - last.low + 1].mean()
    with np.errstate(divide="ignore"):
        return 1 / _expectancy(level[..., None] * _old_age_curve(last.high + 1))


def _graduate(mx: Floats, ages: Ints) -> Floats:
    """Spread the cumulative hazard over single ages. Age 0 stays apart: it is unlike its neighbours."""
    hazard = -np.log1p(-np.minimum(life_table(mx, ages, SEXES).qx[..., :-1], 1 - 1e-9))
    if ages[1] > 1:
        first = hazard[..., :1] * [_INFANTS_PART, 1 - _INFANTS_PART]
        hazard, edges, infant = np.concatenate([first, hazard[..., 1:]], -1), [1, *ages[1:]], first[..., :1]
    else:
        edges, infant = list(ages[1:]), mx[..., :1]
    return np.concatenate([infant, 2 * np.tanh(spread(hazard[..., 1:], edges) / 2), mx[..., -1:]], axis=-1)


def _old_age_curve(first: int) -> Floats:
    """The logistic rise of mortality in old age: 12% a year at first, levelling off past 100."""
    return 1 / (1 + np.exp(-0.12 * (np.arange(first, max(first, _OLDEST) + 1) - 106)))


def _expectancy(mx: Floats) -> Floats:
    closed = np.minimum(mx[..., :-1], 2)
    alive = np.cumprod((2 - closed) / (2 + closed), axis=-1)
    return 0.5 + alive.sum(axis=-1) + alive[..., -1] * (1 / mx[..., -1] - 0.5)


def _old_ages(open_rate: Floats, first: int) -> Floats:
    """Single ages for an open group: the old-age curve, at the level that keeps its life expectancy."""
    curve, rate = _old_age_curve(first), np.clip(open_rate, 1e-9, 1.9)[..., None]
    level = rate / curve[0]
    for _ in range(60):
        level = level * _expectancy(level * curve)[..., None] * rate
    return np.where(open_rate[..., None] > 0, level * curve, 0.0)
