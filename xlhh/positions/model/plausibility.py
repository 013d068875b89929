"""The figures by which a demographer would judge a forecast. xlhh.demography.limits has their ranges.

The margins here are set by judgement, not fitted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.demography import limits
from xlhh.demography.indicators import men_per_100_women, yearly_growth
from xlhh.positions.model.couples import observed_ratios
from xlhh.positions.model.forecast import SEX_RATIO, Forecast
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import Draws

_LARGE = 0.02
"""A group that stays below this part of the whole may multiply by chance, and moves no total."""
_SIZE_MARGIN, _GROWTH_MARGIN, _RATIO_MARGIN = 0.1, 0.02, 5.0
"""How far an unusual place may go beyond its own start: relatively, a year, and in men per 100 women."""


class Excesses(NamedTuple):
    """How far each figure goes beyond its range in the years after the base year: 0 if it is believable."""

    mean_size: float = 0.0
    growth: float = 0.0
    type_factor: float = 0.0
    couples: float = 0.0
    interval: float = 0.0


class Imbalance(NamedTuple):
    """A couple position whose men per 100 women are out of range in some year."""

    territory: str
    position: str
    year: int
    ratio: float


def excesses(one: Forecast) -> Excesses:
    """Hold one territory's forecast to the limits."""
    future = one.years > one.model.history.base_year
    if not future.any():
        return Excesses()
    size, (mean, _, lower, upper) = one.indicators["mean_size"].mean, one.households
    start = size[one.start]
    ratios = limits.MEN_PER_100_WOMEN_IN_COUPLES.widened(100 * _base_ratios(one.model), _RATIO_MARGIN)
    return Excesses(
        limits.MEAN_HOUSEHOLD_SIZE.widened(start, _SIZE_MARGIN * start).excess(size[future]),
        _growth_excess(one),
        0.0 if one.model.assumed else limits.HOUSEHOLD_TYPE_FACTOR.excess(type_factors(one)[future]),
        ratios.excess([ratio[future] for ratio in _sex_ratios(one).values()]),
        limits.HOUSEHOLDS_INTERVAL_WIDTH.excess(quotient(upper - lower, mean)[-1, -1]),
    )


def type_factors(one: Forecast) -> Floats:
    """By year: each type, then the persons in institutions, over what unchanged shares give. NaN if small."""
    counting = one.model.counting
    persons = np.einsum("psa,ysa->yps", one.model.observed[:, -1], one.population)
    unchanged = np.column_stack([counting.households(persons), persons.sum(axis=2) @ ~counting.private])
    found = np.column_stack([one.households.mean[:, :-1], one.indicators["institutional_population"].mean])
    whole = np.repeat(one.households.mean[:, -1:], found.shape[1], axis=1)
    whole[:, -1] = one.population.sum(axis=(1, 2))
    return np.where(np.maximum(found, unchanged) >= _LARGE * whole, quotient(found, unchanged), np.nan)


def imbalances(one: Forecast) -> list[Imbalance]:
    """The couple positions that end the forecast out of balance."""
    last = {position: float(ratio[-1]) for position, ratio in _sex_ratios(one).items()}
    return _beyond(one.territory, int(one.years[-1]), last)


def imbalances_of_shares(model: Model, year: int) -> list[Imbalance]:
    """The same for a year's shares, unbalanced, in the population of the base year."""
    if not model.history.counts:
        return []
    persons = (Draws(model, np.array([year])).point()[:, 0] * model.history.population[-1]).sum(axis=-1)
    ratios = men_per_100_women(persons)
    found = {model.tree.positions[j]: float(ratios[j]) for j in np.flatnonzero(model.counting.couples)}
    return _beyond(model.history.territory, year, found)


def _beyond(territory: str, year: int, ratios: dict[str, float]) -> list[Imbalance]:
    excess = limits.MEN_PER_100_WOMEN_IN_COUPLES.excess
    return [
        Imbalance(territory, position, year, ratio) for position, ratio in ratios.items() if excess(ratio)
    ]


def _sex_ratios(one: Forecast) -> dict[str, Floats]:
    named = one.indicators.items()
    return {name.removeprefix(SEX_RATIO): by.median for name, by in named if name.startswith(SEX_RATIO)}


def _base_ratios(model: Model) -> Floats:
    return observed_ratios(model.history.persons)[model.counting.couples & model.history.counts]


def _growth_excess(one: Forecast) -> float:
    """The population is given, so households may grow as fast as it does, and a little more."""
    if not (span := one.years[-1] - one.years[one.start]):
        return 0.0
    totals = np.column_stack([one.households.mean[:, -1], one.population.sum(axis=(1, 2))])
    households, people = yearly_growth(totals[one.start], totals[-1], span)
    return limits.YEARLY_GROWTH.widened(people, _GROWTH_MARGIN).excess(households)
