"""The arguments and result columns that several functions share."""

from __future__ import annotations

from dataclasses import replace

from xlhh.messages import msg
from xlhh.population.inputs.base_population import POPULATION
from xlhh.population.inputs.migration import MigrationTables, read_migration
from xlhh.population.inputs.rates import FERTILITY, MORTALITY
from xlhh.sheets.registry import Argument, table, value

CATEGORY = msg("Population")
DEATH_RATES = table(
    "mortality", msg("Death rates by age, sex and year, and territory if several."), MORTALITY
)
BIRTH_RATES = table(
    "fertility", msg("Births per woman by age and year, and territory if several."), FERTILITY
)
TO_YEAR = value("to_year", "year", msg("The last year of the result."))
MIGRATION = Argument(
    "migration",
    msg(
        "By year, as totals or by sex and age: net_migration, or immigration with emigration or "
        "emigration_rate."
    ),
    True,
    read_migration,
    gives=MigrationTables,
)
COMPONENTS = (
    table(
        "population", msg("Persons on 1 January by year, sex and age, and territory if several."), POPULATION
    ),
    table("mortality", DEATH_RATES.help, replace(MORTALITY, spans=True)),
    table("fertility", BIRTH_RATES.help, replace(FERTILITY, spans=True)),
    TO_YEAR,
)
BY_AGE = ("territory", "year", "sex", "age")
SUMMARY = ("mean", "median", "lower", "upper")
