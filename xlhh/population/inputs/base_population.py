"""The starting population."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.age_labels import first_ages
from xlhh.demography.ages import age_groups
from xlhh.demography.indicators import OLD_AGE
from xlhh.demography.population import Population, population_schema, read_population
from xlhh.demography.years import in_years, observed, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.model.cohort_component import Start
from xlhh.population.model.projection import Model
from xlhh.settings import Settings
from xlhh.tables import Table

POPULATION = population_schema(year=False)
_ROUGH_UNDER = 80
_LARGE = 1e6
"""From here on chance hardly widens the interval of a total. In thousands, it would be a billion people."""


def read_start(table: Table, settings: Settings, highest_open_age: int | None = None) -> Start:
    """The base year's population, graduated to single ages."""
    year = base_year(table, settings["base_year"])
    population = read_population(table, years=[year] if table.has("year") else None)
    population.require(
        population.years, msg("Add them, or set base_year to a year that all territories have.")
    )
    open_age = _open_age(population, settings["open_age"], highest_open_age)
    population.report_splits(age_groups(open_age, 1)[1])
    return Start(population.territories, year, np.ascontiguousarray(population.single(open_age)[:, 0, 0]))


def varying_by_chance(table: Table, start: Start, wanted: bool | None) -> Ints:
    """The places of all territories or none, as asked; or else of those where chance matters.

    They must be counted in persons: in thousands, chance would be 32 times too large.
    """
    persons = start.persons.sum(axis=(1, 2))
    small = np.flatnonzero(persons < _LARGE if wanted is None else np.full(len(persons), wanted))
    if (
        wanted is not None
        or persons.max() >= _LARGE
        or (table.scale == 1 and not np.nansum(table.values % 1))
    ):
        return small
    note(
        msg(
            "The population may be in thousands, so the intervals leave out the chance in births and deaths. "
            "If it is in persons, set {setting} to yes.",
            setting="chance",
        )
    )
    return small[:0]


def past_totals(table: Table, model: Model) -> tuple[Ints, Floats]:
    """The years up to the start that all territories have, and the totals by territory and year."""
    years = years_of(table)[observed(table).all(axis=0)]
    years = years[years <= model.start.year] if table.has("year") else years[:0]
    totals = np.nansum(in_years(table, np.isin(years_of(table), years)).cube(*DIMENSIONS), axis=(2, 3))
    totals = totals[[table.labels("territory").index(name) for name in model.start.territories], : len(years)]
    return years, np.vstack([totals, totals.sum(axis=0)]) if model.total_name else totals


def base_year(table: Table, wanted: int | None) -> int:
    """The year that was asked for, or else the latest with figures."""
    if not table.has("year"):
        if wanted is None and table.year:
            warn(msg("The year is taken from the title: {year}.", year=table.year), table.cell())
            return table.year
        if wanted is None:
            raise table.error(
                msg("The table {table} has no year.", table=table.name),
                msg("Add a year column, or set base_year."),
            )
        return wanted
    years = years_of(table)[observed(table).any(axis=0)].tolist()
    if wanted is not None and wanted not in years:
        raise InputError(
            msg("base_year is {year}, for which there is no population.", year=wanted),
            msg("Give one of {years}.", years=listing(years[::-1])),
            setting="base_year",
        )
    return years[-1] if wanted is None else wanted


def _open_age(population: Population, wanted: int | None, highest: int | None) -> int:
    own = int(first_ages(population.table)[-1])
    open_age = wanted or min(own, highest or own)
    if open_age > own:
        raise InputError(
            msg("open_age is {age}, but the population's open group starts at {own}.", age=open_age, own=own),
            msg("Give {own} or less, or a population in more detail.", own=own),
            setting="open_age",
        )
    # A last group without a plus has had its own warning.
    if open_age < _ROUGH_UNDER and (open_age < own or population.table.labels("age")[-1].high is None):
        warn(msg("With an open group as young as {age}+, the number of older people is rough.", age=open_age))
    if open_age < OLD_AGE:
        warn(msg("The open group starts under 65, so figures for 16-64 and 65+, and dependency, are blank."))
    return open_age
