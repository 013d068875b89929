"""The observed years before a projection, for its charts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.years import observed, years_of
from xlhh.errors import InputError
from xlhh.labour.inputs.population import Residents
from xlhh.labour.model.ages import or_standard
from xlhh.labour.model.graduation import CurveOptions, graduated
from xlhh.labour.model.projection import Start
from xlhh.labour.study.areas import Areas
from xlhh.notices import collect_warnings
from xlhh.settings import Settings, typed

_SHOWN = 25


@dataclass(frozen=True, eq=False)
class Past:
    """Arrays are (territory, year, sex, age), up to the base year, and NaN where nothing is known."""

    years: Ints
    rates: Floats
    people: Floats
    weights: Floats
    """The people; in a year without any, those of the next year that has some."""


def past_of(start: Start, own: Areas, residents: Residents | None, settings: Settings) -> Past:
    """The last observed years, with the population of those that have one."""
    survey = start.survey.in_years(start.survey.years >= start.base_year - _SHOWN)
    years, ages = survey.years, start.history.ages
    people = np.full((len(own.names), len(years), 2, len(ages)), np.nan)
    if residents is not None:
        people = _known(residents, own.names, years, ages, people)
    people[:, -1] = own.people[0, :, 0]
    weights = people.copy()
    for year in range(len(years) - 2, -1, -1):
        weights[:, year] = np.where(np.isnan(people[:, year]), weights[:, year + 1], people[:, year])
    weights = or_standard(weights, ages)
    rates = start.history.values[:, years - start.history.years[0]]
    if settings["group_weights"] == "population" and not np.isnan(people[:, :-1]).all():
        # Graduated with each year's own people, a group's actives are the published ones.
        rates = graduated(survey, ages, typed(CurveOptions, settings), weights) + 0 * rates
    return Past(years, rates, people, weights)


def _known(residents: Residents, names: tuple[str, ...], years: Ints, ages: Ints, blank: Floats) -> Floats:
    """No result needs these years, so a fault in them only keeps them off the charts."""
    table, has = residents.table, np.zeros(blank.shape[:2], bool)
    filled = observed(table)
    for row, place in enumerate(residents.find(names)):
        if place is not None:
            has[row] = np.isin(years, years_of(table)[filled[place]])
    try:
        with collect_warnings():
            return residents.counts(names, years, ages, has)[0]
    except InputError:
        return blank
