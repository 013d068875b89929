"""Net migration as what deaths and births leave unexplained. Arrays end in sex and single age, the last open.

    migrants of a cohort = its number at the second date - its number at the first + its deaths

A cohort born between the dates starts from its births. Deaths are known by age, so each age's are shared
between the two cohorts that pass through it in a year. A cohort's migrants are in turn spread evenly over the
time between the dates, which gives their ages on moving: the ages that `cohort_component` takes.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.population.model.interpolation import for_years

_NEWBORNS_PART = 0.85
"""Of a year's infant deaths, the part that befalls that year's births."""


def yearly(persons: Floats, dates: Ints) -> Floats:
    """From persons by territory and date, those of every 1 January from the first date to the last."""
    return for_years(persons, dates, np.arange(dates[0], dates[-1] + 1))


def net_migration(persons: Floats, dates: Ints, deaths: Floats, births: Floats) -> Floats:
    """By territory, year, sex and age, for each year from the first date to the one before the last.

    The events are for those years too, and births are by the child's sex. What rests on a NaN is NaN.
    """
    stocks, found = yearly(persons, dates), np.empty_like(deaths)
    for at, (first, last) in enumerate(pairwise((dates - dates[0]).tolist())):
        closed = persons[:, at]
        for year in range(first, last):
            closed = _aged(closed, births[:, year]) - _by_cohort(deaths[:, year], stocks[:, year : year + 2])
        moved = (persons[:, at + 1] - closed) @ _ages_on_moving(closed.shape[-1], last - first)
        found[:, first:last] = moved[:, None] / (last - first)
    return np.where(np.isnan(found).any(axis=(2, 3), keepdims=True), np.nan, found)


def _aged(persons: Floats, births: Floats) -> Floats:
    aged = np.concatenate([births[..., None], persons[..., :-1]], axis=-1)
    aged[..., -1] += persons[..., -1]
    return aged


def _by_cohort(deaths: Floats, stocks: Floats) -> Floats:
    """Deaths by the age that would have been reached at the end of the year."""
    after_birthday = quotient(stocks[:, 1], stocks.sum(axis=1), 0.5)
    after_birthday[..., 0] = _NEWBORNS_PART
    return deaths * after_birthday + _aged(deaths * (1 - after_birthday), np.zeros(deaths.shape[:-1]))


def _ages_on_moving(ages: int, years: int) -> Floats:
    """By age at the second date (rows), the share of the time between the dates spent at each age."""
    back = np.subtract.outer(np.arange(ages), np.arange(ages))
    time = ((back >= 0) & (back < years)).astype(float) + ((back > 0) & (back <= years))
    return np.asarray(time / time.sum(axis=1, keepdims=True))
