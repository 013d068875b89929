"""Forecasts, which simulate the rates from their histories, and their back-test."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from xlhh.messages import msg
from xlhh.population.functions.arguments import (
    BIRTH_RATES,
    BY_AGE,
    CATEGORY,
    COMPONENTS,
    DEATH_RATES,
    MIGRATION,
    SUMMARY,
    TO_YEAR,
)
from xlhh.population.inputs.assembly import forecast
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.held_out import hold_out
from xlhh.population.inputs.migration import MigrationTables
from xlhh.population.inputs.rate_forecasts import forecasts_alone
from xlhh.population.model.projection import Model
from xlhh.population.model.rate_summary import summarise_rates
from xlhh.population.options import (
    FERTILITY_PER,
    FIT_SETTINGS,
    FORECAST_SETTINGS,
    LAST_FIT_YEAR,
    MODEL_SETTINGS,
    MORTALITY_PER,
    RATE_MODELS,
)
from xlhh.population.report import frames
from xlhh.population.report import rates as by_age
from xlhh.population.study import backtest
from xlhh.settings import LEVEL, PATHS, SEED, Setting, Settings
from xlhh.sheets.registry import value, worksheet_function
from xlhh.tables import Table


@worksheet_function(CATEGORY, [*COMPONENTS, MIGRATION], (*BY_AGE, *SUMMARY), FORECAST_SETTINGS)
def pop_forecast(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    migration: MigrationTables | None,
    settings: Settings,
) -> pd.DataFrame:
    """Forecasts the population by sex and age, with intervals, from the histories of the rates.

    Only the means add up over ages. POP_INDICATORS has the intervals of totals.
    """
    model = _forecast(population, mortality, fertility, to_year, migration, settings)
    return frames.forecast_frame(model, settings["level"])


@worksheet_function(
    CATEGORY, [*COMPONENTS, MIGRATION], ("territory", "year", "indicator", *SUMMARY), FORECAST_SETTINGS
)
def pop_indicators(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    migration: MigrationTables | None,
    settings: Settings,
) -> pd.DataFrame:
    """Forecasts the total, life expectancy, fertility, age shares and dependency, path by path.

    dependency is those aged 0-15 or 65 and over, per person aged 16-64. The paths are POP_FORECAST's.
    """
    model = _forecast(population, mortality, fertility, to_year, migration, settings)
    return frames.indicator_frame(model, settings["level"])


@worksheet_function(
    CATEGORY,
    [*COMPONENTS, MIGRATION],
    ("territory", "path", "year", "sex", "age", "population"),
    (
        replace(PATHS, default=200),
        SEED,
        Setting("age_width", "integer", 5, msg("The years in each age group."), minimum=1, maximum=100),
        Setting("year_step", "integer", 1, msg("Keep one year in this many, and the last."), minimum=1),
        *MODEL_SETTINGS,
    ),
)
def pop_paths(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    migration: MigrationTables | None,
    settings: Settings,
) -> pd.DataFrame:
    """The simulated populations themselves, for models that go on from them path by path.

    With the same paths and seed, they are those that POP_FORECAST summarises.
    """
    model = _forecast(population, mortality, fertility, to_year, migration, settings)
    return frames.path_frame(model, settings["age_width"], settings["year_step"])


@worksheet_function(
    CATEGORY,
    [
        DEATH_RATES,
        BIRTH_RATES,
        value("last_fit_year", "year", msg("The last year that the models see; later years test them.")),
    ],
    ("territory", "model", "indicator", "mae", "bias", "coverage", "width", "years"),
    (LEVEL, PATHS, SEED, MORTALITY_PER, FERTILITY_PER, *FIT_SETTINGS),
)
def pop_backtest(mortality: Table, fertility: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """How well each model, fitted up to last_fit_year, forecasts life expectancy and fertility.

    mae and bias are the median's mean absolute and mean error. coverage is the share of the later years
    that fell inside the interval, and width its mean width.
    """
    rates = hold_out(mortality, fertility, last_fit_year, settings)
    return frames.backtest_frame(rates.territories, backtest(rates, settings))


@worksheet_function(
    CATEGORY,
    [DEATH_RATES, BIRTH_RATES, TO_YEAR],
    ("territory", "year", "component", "sex", "age", *by_age.COLUMNS),
    (LEVEL, PATHS, SEED, *RATE_MODELS, MORTALITY_PER, FERTILITY_PER, LAST_FIT_YEAR, *FIT_SETTINGS),
)
def pop_rate_forecast(mortality: Table, fertility: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """Forecasts the death and fertility rates of each single age, with intervals.

    component is mortality or fertility. Each starts the year after its history. The last age of mortality is
    open. The models are POP_FORECAST's.
    """
    parts = [
        by_age.rate_frame(
            one.component, one.territories, summarise_rates(one.future, one.years, settings["level"])
        )
        for one in forecasts_alone(mortality, fertility, to_year, settings)
    ]
    return pd.concat(parts, ignore_index=True)


def _forecast(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    migration: MigrationTables | None,
    settings: Settings,
) -> Model:
    tables = Tables(population, mortality, fertility, migration or MigrationTables())
    return forecast(tables, to_year, settings).model
