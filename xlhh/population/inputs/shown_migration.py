"""Where no migration is given: the migration that the past populations show."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.demography.derived import derived_table
from xlhh.demography.small_areas import dates_of
from xlhh.demography.territories import belonging
from xlhh.demography.years import years_of
from xlhh.errors import InputError
from xlhh.messages import msg, sentences
from xlhh.notices import collect_warnings, note, warn
from xlhh.population.inputs.age_reached import by_age_reached
from xlhh.population.inputs.base_population import base_year
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.migration import MigrationTables
from xlhh.population.inputs.migration_figures import move_rates
from xlhh.population.inputs.migration_totals import with_pattern
from xlhh.population.inputs.residual_migration import Residual, from_rates
from xlhh.population.model.cohort_component import Start
from xlhh.population.model.future_rates import FEWEST_YEARS
from xlhh.population.options import MIGRATION_YEARS, SHORTEST_HISTORY
from xlhh.settings import Settings

_RECENT = 5
"""Rates that start later are carried back over at most this many years."""
_NEGLIGIBLE = 0.0005
"""Of the population, a year."""


def with_migration(tables: Tables, settings: Settings) -> Tables:
    """A template's tables. If they have no migration, they gain the residual of the populations.

    A forecast takes it as a history. A projection, or a history too short to vary, holds its recent mean.
    """
    if not _lacks_migration(tables):
        return _with_shown_ages(tables, settings)
    try:
        found = past_residual(tables, settings, MIGRATION_YEARS)
    except InputError as fault:
        said = msg(
            "Migration is taken as zero: none is given, and it cannot be derived from the populations."
        )
        warn(sentences(said, fault.message), fault.cell)
        return tables
    if found is None:
        note(msg("Migration is taken as zero: none is given, and there is no earlier population to show it."))
        return tables
    migrants, axes = found.in_own_groups(found.migrants), found.axes
    fewest = (~np.isnan(migrants[:, :, 0, 0])).sum(axis=1).min()
    years, mean = found.years[-FEWEST_YEARS:], _mean(migrants[:, -FEWEST_YEARS:])
    if (
        settings["method"] == "projection"
        or settings["migration_model"] == "held"
        or fewest < SHORTEST_HISTORY
    ):
        migrants, axes = mean, {**axes, "year": [base_year(tables.population, settings["base_year"])]}
    warn(
        msg(
            "No migration is given, so it is derived from the populations, deaths and births, as in "
            "POP_MIGRATION: {count:+,.0f} a year in {first}-{last}. That includes any revision of the "
            "population. For another assumption, or 0, fill in the sheet {sheet}.",
            count=np.nansum(mean),
            first=years[0],
            last=years[-1],
            sheet="migration",
        )
    )
    net = derived_table(tables.population, axes, migrants, "net_migration")
    return replace(tables, migration=MigrationTables(net=net))


def warn_of_unused_migration(tables: Tables, settings: Settings) -> None:
    """For a formula, which takes migration as it is given: say if leaving it out goes against the past."""
    if not _lacks_migration(tables):
        return
    try:
        found = past_residual(tables, settings, FEWEST_YEARS)
    except InputError:
        return  # The run itself refuses what it needs of these tables.
    if found is None:
        return
    migrants, persons = (_mean(one).sum(axis=(1, 2, 3)) for one in (found.migrants, found.years_lived))
    share = quotient(migrants, persons, 0)
    if abs(share[at := int(np.abs(share).argmax())]) > _NEGLIGIBLE:
        warn(
            msg(
                "Migration is taken as zero, but the populations of {first}-{last} show net migration of "
                "{share:+.2%} a year. POP_MIGRATION derives it; give 0 if you mean none.",
                first=found.years[0],
                last=found.years[-1] + 1,
                share=share[at],
            ),
            tables.population.cell(territory=found.population.territories[at]),
        )


def _with_shown_ages(tables: Tables, settings: Settings) -> Tables:
    """Net migration that is given as totals takes the ages that the last five years' populations show."""
    net = tables.migration.net
    if net is None or len(tables.migration.given()) > 1 or net.has("age") or net.has("flow"):
        return tables
    try:
        found = (
            None
            if by_age_reached(settings)
            else past_residual(tables, {**settings, "first_fit_year": None}, _RECENT)
        )
    except InputError:
        return tables  # The standard ages serve, and the run itself refuses what it needs of these tables.
    if found is None:
        return tables
    pattern = np.nan_to_num(_mean(found.in_own_groups(found.migrants))[:, 0])
    note(
        msg(
            "The totals of migration take the ages that the populations of {first}-{last} show.",
            first=found.years[0],
            last=found.years[-1] + 1,
        )
    )
    net = with_pattern(belonging(net, found.population.territories), found.population.bands, pattern)
    return replace(tables, migration=MigrationTables(net=net))


def _lacks_migration(tables: Tables) -> bool:
    return not tables.migration.given() and tables.immigrants is None


def past_residual(tables: Tables, settings: Settings, most_years: int) -> Residual | None:
    """Up to the base year, less the moves between territories that the run adds itself."""
    base = base_year(tables.population, settings["base_year"])
    dates = [date for date in dates_of(tables.population) if date <= base]
    if len(dates) < 2:
        return None
    rated = max(years_of(tables.mortality)[0], years_of(tables.fertility)[0])
    first = max(settings.get("first_fit_year") or base - most_years, min(rated, base - _RECENT))
    dates = [date for date in dates if date >= min(first, dates[-2])]
    with collect_warnings():  # What bears on the run comes again when it reads these tables.
        found = from_rates(tables.population, dates, tables.mortality, tables.fertility, settings)
        if tables.moves is None:
            return found
        start = Start(found.population.territories, base, found.years_lived[:, -1])
        rates = move_rates(tables.moves, start, np.array([base]))[0]
    arrivals = np.einsum("oysa,saod->dysa", found.years_lived, rates)
    departures = np.einsum("oysa,saod->oysa", found.years_lived, rates)
    return replace(found, migrants=found.migrants - arrivals + departures)


def _mean(values: Floats) -> Floats:
    """Over the years that each territory has, as one year; NaN if it has none."""
    known = (~np.isnan(values)).sum(axis=1, keepdims=True).astype(float)
    return quotient(np.nansum(values, axis=1, keepdims=True), known)
