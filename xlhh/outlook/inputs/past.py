"""The years before the outlook: the population and the net migration that were observed."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.population import read_population
from xlhh.demography.territories import belonging
from xlhh.demography.years import observed, years_of
from xlhh.errors import InputError
from xlhh.notices import collect_warnings
from xlhh.outlook.inputs.geography import Geography
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.migration import MigrationTables
from xlhh.population.inputs.migration_figures import migrant_counts
from xlhh.population.inputs.shown_migration import past_residual
from xlhh.population.model.cohort_component import Start, total
from xlhh.population.options import MIGRATION_YEARS
from xlhh.settings import Settings
from xlhh.tables import Table

SHOWN_YEARS = 20
"""Before the start, in charts."""


class Observed(NamedTuple):
    """Values by (territory, year, ...), the region first."""

    years: Ints
    values: Floats


def nothing_observed() -> Observed:
    """No years."""
    return Observed(np.empty(0, int), np.empty((1, 0)))


@dataclass(frozen=True, eq=False)
class Past:
    """In the years that every province has."""

    population: Observed = field(default_factory=nothing_observed)
    """By sex and single age."""
    migration: Observed = field(default_factory=nothing_observed)


def read_past(
    population: Table, geography: Geography, start: Start, tables: Tables | None, settings: Settings
) -> Past:
    """Migration is the sheet's if that is the whole balance, and otherwise what the populations show."""
    persons = _persons(population, geography, start)
    if tables is None:
        return Past(persons)
    with collect_warnings():  # What bears on the run came when the model read these tables.
        given = tables.migration
        is_whole = not given.are_arrivals and given.emigration_rates is None and tables.moves is None
        migration = _migration(given if is_whole else MigrationTables(), geography, start)
        if not migration.years.size:
            migration = _shown(tables, geography, settings)
    return Past(persons, migration)


def _persons(table: Table, geography: Geography, start: Start) -> Observed:
    if not table.has("year"):
        return nothing_observed()
    years = years_of(table)[observed(table).all(axis=0)]
    years = years[(years <= start.year) & (years >= start.year - SHOWN_YEARS)]
    try:
        with collect_warnings():
            found = read_population(table, years=years)
    except InputError:
        return nothing_observed()  # These years are only drawn, so a gap in them must not stop the run.
    order = [found.territories.index(name) for name in geography.provinces] or [0]
    return Observed(found.years, geography.with_region(found.single(start.open_age)[None, order, 0])[0])


def _migration(tables: MigrationTables, geography: Geography, start: Start) -> Observed:
    counts = [
        (sign, table.select(scenario=table.labels("scenario")[0]) if table.has("scenario") else table)
        for sign, table in tables.counts()
    ]
    if not counts or not all(table.has("year") for _, table in counts):
        return nothing_observed()
    try:
        own = [belonging(table, start.territories) for _, table in counts]
        known = set.intersection(*(set(years_of(one)[observed(one).all(axis=0)].tolist()) for one in own))
        years = np.array(sorted(year for year in known if year < start.year), int)
        if not years.size:
            return nothing_observed()
        net = np.sum([sign * total(migrant_counts(table, start, years)) for sign, table in counts], axis=0)
    except InputError:
        return nothing_observed()  # The run itself refuses what it needs of these tables.
    return Observed(years, geography.with_region(net[None])[0])


def _shown(tables: Tables, geography: Geography, settings: Settings) -> Observed:
    try:
        found = past_residual(
            replace(tables, moves=None), {**settings, "first_fit_year": None}, MIGRATION_YEARS
        )
    except InputError:
        return nothing_observed()
    if found is None:
        return nothing_observed()
    order = [found.population.territories.index(name) for name in geography.provinces] or [0]
    net = geography.with_region(total(found.migrants)[None, order])[0]
    known = ~np.isnan(net[0])
    return Observed(found.years[known], net[:, known]) if known.any() else nothing_observed()
