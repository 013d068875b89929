"""Projections, which use the rates as given."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh.messages import msg
from xlhh.population.functions.arguments import (
    BY_AGE,
    CATEGORY,
    COMPONENTS,
    MIGRATION,
)
from xlhh.population.inputs.assembly import project
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.migration import MOVES, MigrationTables
from xlhh.population.model.year import BALANCE
from xlhh.population.options import (
    PROJECT_SETTINGS,
)
from xlhh.population.report import frames
from xlhh.population.study import balance, run_years
from xlhh.settings import Settings
from xlhh.sheets.registry import table, worksheet_function
from xlhh.tables import Table


@worksheet_function(CATEGORY, [*COMPONENTS, MIGRATION], (*BY_AGE, "population"), PROJECT_SETTINGS)
def pop_project(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    migration: MigrationTables | None,
    settings: Settings,
) -> pd.DataFrame:
    """Projects the latest population with the rates given, by the cohort-component method.

    After the last year of a table, that year's figures are held. Populations are on 1 January.
    """
    tables = Tables(population, mortality, fertility, migration or MigrationTables())
    return frames.projection_frame(project(tables, to_year, settings).model)


@worksheet_function(
    CATEGORY,
    [
        *COMPONENTS,
        table(
            "moves",
            msg("Moves per resident by origin and destination, and optionally year, sex and age."),
            MOVES,
        ),
        MIGRATION,
    ],
    (*BY_AGE, "population"),
    PROJECT_SETTINGS,
)
def pop_multiregional(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    moves: Table,
    migration: MigrationTables | None,
    settings: Settings,
) -> pd.DataFrame:
    """POP_PROJECT with rates of migration between the territories."""
    tables = Tables(population, mortality, fertility, migration or MigrationTables(), moves)
    return frames.projection_frame(project(tables, to_year, settings).model)


@worksheet_function(
    CATEGORY, [*COMPONENTS, MIGRATION], ("territory", "year", *BALANCE, "<flow>"), PROJECT_SETTINGS
)
def pop_balance(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    migration: MigrationTables | None,
    settings: Settings,
) -> pd.DataFrame:
    """The yearly balance behind POP_PROJECT: end = start + births - deaths + net_migration + net_moves.

    emigration counts those who leave by the emigration rates, and is part of net_migration. Flows that
    were given apart, such as abroad and internal, follow in columns that add up to net_migration.
    """
    tables = Tables(population, mortality, fertility, migration or MigrationTables())
    model = project(tables, to_year, settings).model
    yearly = [balance(model, model.main_scenario, year) for year in run_years(model)]
    return frames.balance_frame(model, model.main_scenario, np.stack(yearly, axis=1))
