"""The population worksheet functions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.population.inputs.base_population import POPULATION
from xlhh.population.inputs.migration import MOVES, MigrationTables, read_migration
from xlhh.population.inputs.rates import FERTILITY, MORTALITY
from xlhh.population.inputs.series import DRIFT, SERIES, bounded_frame, bounds_frame
from xlhh.population.model.backtest import backtest
from xlhh.population.model.projection import Model, Tables, forecast, project
from xlhh.population.options import (
    FERTILITY_PER,
    FEWEST_YEARS,
    FIT_SETTINGS,
    FORECAST_SETTINGS,
    MAX_ORDER,
    MODEL_SETTINGS,
    MORTALITY_PER,
    PROJECTION_SETTINGS,
)
from xlhh.population.report import frames, schedules
from xlhh.settings import LEVEL, PATHS, SEED, Setting, Settings
from xlhh.sheets.registry import Argument, records, table, value, worksheet_function
from xlhh.tables import Records, Table

CATEGORY = "Population"
_MORTALITY = table("mortality", "Death rates by age, sex and year, and territory if several.", MORTALITY)
_FERTILITY = table("fertility", "Births per woman by age and year, and territory if several.", FERTILITY)
_TO_YEAR = value("to_year", "year", "The last year of the result.")
_MIGRATION = Argument(
    "migration",
    "By year, as totals or by sex and age: net_migration, or immigration with emigration or emigration_rate.",
    True,
    read_migration,
)
_COMPONENTS = (
    table("population", "Persons on 1 January by year, sex and age, and territory if several.", POPULATION),
    _MORTALITY,
    _FERTILITY,
    _TO_YEAR,
)
_SERIES = table("series", f"One positive value a year, for at least {FEWEST_YEARS} years.", SERIES)
_GRID = (
    value("lowest", "number", "The lowest bound to weigh."),
    value("highest", "number", "The highest bound to weigh."),
    value("step", "number", "The distance between bounds.", minimum=0),
)
_BY_AGE = ("territory", "year", "sex", "age")
_SUMMARY = ("mean", "median", "lower", "upper")
_SERIES_SETTINGS = (MAX_ORDER, DRIFT)


@worksheet_function(
    CATEGORY,
    [_MORTALITY],
    (*_BY_AGE, "mx", "qx", "lx", "person_years", "ex"),
    (
        Setting("abridged", "yes/no", False, "Whether to group the ages as 0, 1-4, 5-9 and so on."),
        MORTALITY_PER,
    ),
)
def pop_lifetable(mortality: Table, settings: Settings) -> pd.DataFrame:
    """Period life tables from central death rates, by single age or age group.

    age is the first age of each group, and the last is open. lx and person_years are per 100,000 births.
    """
    return schedules.life_tables(mortality, settings)


@worksheet_function(
    CATEGORY,
    [table("rates", "Rates by age and year, and sex and territory if several.", schedules.RATES)],
    ("territory", "sex", "term", "index", "value"),
    schedules.LEE_CARTER_SETTINGS,
)
def pop_leecarter(rates: Table, settings: Settings) -> pd.DataFrame:
    """Fits Lee-Carter: ln rate(age, year) = a(age) + b(age) k(year), where b sums to 1 and k to 0.

    index is the age for a and b, and the year for k. Further factors are b2, k2 and so on, of unit length.
    """
    return schedules.lee_carter_terms(rates, settings)


@worksheet_function(CATEGORY, [_SERIES, *_GRID], ("bound", "probability"), _SERIES_SETTINGS)
def pop_bounds(series: Table, lowest: float, highest: float, step: float, settings: Settings) -> pd.DataFrame:
    """The posterior probability of each upper bound of a series, such as life expectancy."""
    return bounds_frame(series, lowest, highest, step, settings)


@worksheet_function(
    CATEGORY, [_SERIES, _TO_YEAR, *_GRID], ("year", *_SUMMARY), (LEVEL, PATHS, SEED, *_SERIES_SETTINGS)
)
def pop_bounded(
    series: Table, to_year: int, lowest: float, highest: float, step: float, settings: Settings
) -> pd.DataFrame:
    """Forecasts a series that has an upper bound, averaging over the bounds with their posterior."""
    return bounded_frame(series, to_year, lowest, highest, step, settings)


@worksheet_function(CATEGORY, [*_COMPONENTS, _MIGRATION], (*_BY_AGE, "population"), PROJECTION_SETTINGS)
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
    return frames.projection_frame(
        project(_tables(population, mortality, fertility, migration), to_year, settings)
    )


@worksheet_function(
    CATEGORY,
    [
        *_COMPONENTS,
        table(
            "moves", "Moves per resident by origin and destination, and optionally year, sex and age.", MOVES
        ),
        _MIGRATION,
    ],
    (*_BY_AGE, "population"),
    PROJECTION_SETTINGS,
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
    tables = replace(_tables(population, mortality, fertility, migration), moves=moves)
    return frames.projection_frame(project(tables, to_year, settings))


@worksheet_function(
    CATEGORY, [*_COMPONENTS, _MIGRATION], ("territory", "year", *frames.BALANCE), PROJECTION_SETTINGS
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

    emigration counts those who leave by the emigration rates, and is part of net_migration.
    """
    model = project(_tables(population, mortality, fertility, migration), to_year, settings)
    return frames.balance_frame(model, np.stack([frames.mean_balance(year) for year in model.run()], axis=1))


@worksheet_function(CATEGORY, [*_COMPONENTS, _MIGRATION], (*_BY_AGE, *_SUMMARY), FORECAST_SETTINGS)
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
    CATEGORY, [*_COMPONENTS, _MIGRATION], ("territory", "year", "indicator", *_SUMMARY), FORECAST_SETTINGS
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
    [*_COMPONENTS, _MIGRATION],
    ("territory", "path", "year", "sex", "age", "population"),
    (
        replace(PATHS, default=200),
        SEED,
        Setting("age_width", "integer", 5, "The years in each age group.", minimum=1, maximum=100),
        Setting("year_step", "integer", 1, "Keep one year in this many, and the last.", minimum=1),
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
        _MORTALITY,
        _FERTILITY,
        value("last_fit_year", "year", "The last year that the models see; later years test them."),
    ],
    ("territory", "model", "indicator", "mae", "bias", "coverage", "width", "years"),
    (LEVEL, PATHS, SEED, MORTALITY_PER, FERTILITY_PER, *FIT_SETTINGS),
)
def pop_backtest(mortality: Table, fertility: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """How well each model, fitted up to last_fit_year, forecasts life expectancy and fertility.

    mae and bias are the median's mean absolute and mean error. coverage is the share of the later years
    that fell inside the interval, and width its mean width.
    """
    return backtest(mortality, fertility, last_fit_year, settings)


@worksheet_function(
    CATEGORY,
    [
        records(
            "summary",
            "Columns year, tfr, mean_age and variance, and territory if several.",
            aliases=schedules.SUMMARY_ALIASES,
        )
    ],
    ("territory", "year", "age", "rate"),
)
def pop_fertility_curve(summary: Records, settings: Settings) -> pd.DataFrame:
    """Fertility rates for ages 15 to 49 from a gamma curve.

    It has the given children per woman, and the given mean and variance of the age at childbearing.
    """
    return schedules.fertility_curves(summary)


@worksheet_function(
    CATEGORY,
    [
        table(
            "life_expectancy",
            "Life expectancy at birth by sex, and year and territory if several.",
            schedules.E0,
        ),
        records(
            "parameters", "Columns sex and A to H. If omitted, an illustrative age pattern.", optional=True
        ),
    ],
    (*_BY_AGE, "rate"),
)
def pop_mortality_curve(
    life_expectancy: Table, parameters: Records | None, settings: Settings
) -> pd.DataFrame:
    """Death rates for ages 0 to 100 and over from a Heligman-Pollard curve with the given life expectancy."""
    return schedules.mortality_curves(life_expectancy, parameters)


def _tables(
    population: Table, mortality: Table, fertility: Table, migration: MigrationTables | None
) -> Tables:
    return Tables(population, mortality, fertility, migration or MigrationTables())


def _forecast(
    population: Table,
    mortality: Table,
    fertility: Table,
    to_year: int,
    migration: MigrationTables | None,
    settings: Settings,
) -> Model:
    return forecast(_tables(population, mortality, fertility, migration), to_year, settings)
