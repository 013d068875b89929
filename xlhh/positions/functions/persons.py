"""The worksheet functions of household forecasts by position."""

from __future__ import annotations

import pandas as pd

from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.positions.functions.arguments import CATEGORY, DRAWN, GROWTH_COLUMNS, TO_YEAR
from xlhh.positions.inputs.aliases import name_positions, own_positions
from xlhh.positions.inputs.models import fit_models
from xlhh.positions.inputs.own_shares import SHARES
from xlhh.positions.inputs.persons import PERSONS, read_histories
from xlhh.positions.inputs.population import POPULATION
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.model.history import FEWEST_YEARS
from xlhh.positions.options import (
    BALANCE_COUPLES,
    ERROR_SETTINGS,
    FIT_SETTINGS,
    FROM_YEAR,
    HOUSEHOLD_TREND,
    MODEL_SETTINGS,
    SIMULATION_SETTINGS,
    TREND_SETTINGS,
)
from xlhh.positions.report.checks import warn_of_couples, warn_of_couples_in_shares, warn_of_runaway_trends
from xlhh.positions.report.frames import (
    backtest_frame,
    errors_frame,
    growth_frame,
    households_frame,
    indicators_frame,
    joined,
    persons_frame,
    shares_frame,
)
from xlhh.positions.study import backtest_all, draw_shares, forecast_all
from xlhh.settings import PATHS, SEED, Settings
from xlhh.sheets.functions import table_check
from xlhh.sheets.registry import table, value, worksheet_function
from xlhh.tables import Grid, Table, read_table

_PERSONS = table(
    "persons", msg("Persons by year, sex, age group and position, and optionally territory."), PERSONS
)
_POPULATION = table(
    "population",
    msg("Future population by year, sex and age, in the persons' age groups or finer; optionally by path."),
    POPULATION,
)
_SHARES_HELP = msg(
    "Your own forecast of the shares, by year, sex, age group and position, for some later years."
)
_SHARES, _OPTIONAL_SHARES = (table("shares", _SHARES_HELP, SHARES, optional) for optional in (False, True))
_BY_AGE = ("territory", "year", "sex", "age", "position")
_SHARE_COLUMNS = (*_BY_AGE, "share", "lower", "upper")
_HOUSEHOLD_COLUMNS = ("territory", "year", "type", "mean", "cv", "lower", "upper", "median")


@worksheet_function(CATEGORY, [_PERSONS, TO_YEAR], _SHARE_COLUMNS, (*ERROR_SETTINGS, *TREND_SETTINGS, *DRAWN))
def hp_shares(persons: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """The share of each age and sex in each household position, with its interval.

    The result starts with the observed shares of the base year. share is the point forecast, and sums to 1.
    """
    return _shares(persons, to_year, None, settings)


@worksheet_function(CATEGORY, [_PERSONS, _POPULATION, TO_YEAR], _HOUSEHOLD_COLUMNS, (*MODEL_SETTINGS, *DRAWN))
def hp_households(persons: Table, population: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """Private households by type, with intervals: random shares times the population.

    The result has the observed years, then the later years that the population has. cv is the standard
    deviation over the mean. The types are men_alone, women_alone, married_couple, cohabiting_couple,
    lone_father, lone_mother, other and all, unless you have positions of your own. One census will do:
    its shares are held. With fewer than 6 years, the intervals rest on errors pooled from other places.
    """
    return joined(households_frame(one) for one in _forecasts(persons, population, to_year, None, settings))


@worksheet_function(
    CATEGORY,
    [_PERSONS],
    (
        *("territory", "split", "part", "sd_drift", "sd_innovation", "sd_residual"),
        *("drift", "age_correlation", "first", "second"),
    ),
    FIT_SETTINGS,
)
def hp_errors(persons: Table, settings: Settings) -> pd.DataFrame:
    """The three sources of error in each split of the tree of positions.

    A split's logit is ln(first / second). Its product is the mean of the sexes, and its ratio is half of
    men's less women's. The drift and its errors are those of an index whose age profile has unit length.
    """
    models = fit_models(persons, {**settings, "household_trend": "straight"}, households=False)
    if short := [model.history.territory for model in models if model.is_pooled]:
        cause = msg("The table {table} has too few years to measure errors.", table=persons.name)
        remedy = msg("Give at least {fewest}, which need not follow one another.", fewest=FEWEST_YEARS)
        raise persons.error(about(short[0], cause), remedy, territory=short[0])
    return joined(map(errors_frame, models))


@worksheet_function(
    CATEGORY, [_PERSONS, _SHARES, TO_YEAR], _SHARE_COLUMNS, (*ERROR_SETTINGS, HOUSEHOLD_TREND, *DRAWN)
)
def hp_shares_around(persons: Table, shares: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """As HP_SHARES, with the model's errors drawn around your own forecast of the shares.

    Years between the base year and those that you give lie on straight lines.
    """
    return _shares(persons, to_year, shares, settings)


@worksheet_function(
    CATEGORY,
    [_PERSONS, _SHARES, _POPULATION, TO_YEAR],
    _HOUSEHOLD_COLUMNS,
    (*ERROR_SETTINGS, HOUSEHOLD_TREND, BALANCE_COUPLES, *DRAWN),
)
def hp_households_around(
    persons: Table, shares: Table, population: Table, to_year: int, settings: Settings
) -> pd.DataFrame:
    """As HP_HOUSEHOLDS, with the model's errors drawn around your own forecast of the shares."""
    return joined(households_frame(one) for one in _forecasts(persons, population, to_year, shares, settings))


@worksheet_function(
    CATEGORY,
    [_PERSONS, _POPULATION, TO_YEAR, _OPTIONAL_SHARES],
    (*_BY_AGE, "persons"),
    (*MODEL_SETTINGS, PATHS, SEED, FROM_YEAR),
)
def hp_persons(
    persons: Table, population: Table, to_year: int, shares: Table | None, settings: Settings
) -> pd.DataFrame:
    """Persons by position, age and sex: the mean over the paths, which sums to the population."""
    return joined(persons_frame(one) for one in _forecasts(persons, population, to_year, shares, settings))


@worksheet_function(
    CATEGORY,
    [_PERSONS, _POPULATION, TO_YEAR, _OPTIONAL_SHARES],
    ("territory", "year", "indicator", "mean", "median", "lower", "upper"),
    (*MODEL_SETTINGS, *DRAWN),
)
def hp_indicators(
    persons: Table, population: Table, to_year: int, shares: Table | None, settings: Settings
) -> pd.DataFrame:
    """Mean household size, the population in and outside private households, and the sex ratios of couples.

    The indicators are mean_size, private_population, institutional_population and, for each position in a
    couple, sex_ratio_ and its name: men per 100 women, which balance_couples holds steady.
    """
    return joined(indicators_frame(one) for one in _forecasts(persons, population, to_year, shares, settings))


@worksheet_function(
    CATEGORY,
    [
        _PERSONS,
        value("last_fit_year", "year", msg("The last year that the model sees; later years test it.")),
    ],
    ("territory", "year", "type", "observed", "mean", "lower", "upper", "error", "no_change_error"),
    (*MODEL_SETTINGS, *SIMULATION_SETTINGS),
)
def hp_backtest(persons: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """How well the model, fitted up to last_fit_year, forecasts the later households from their population.

    error is mean / observed - 1. no_change_error is the same for the shares of last_fit_year, unchanged.
    """
    tests = backtest_all(fit_models(persons, settings), last_fit_year, "last_fit_year")
    return joined(map(backtest_frame, tests))


@worksheet_function(
    CATEGORY,
    [_PERSONS, _POPULATION, TO_YEAR, _OPTIONAL_SHARES],
    GROWTH_COLUMNS,
    (*MODEL_SETTINGS, PATHS, SEED),
)
def hp_growth(
    persons: Table, population: Table, to_year: int, shares: Table | None, settings: Settings
) -> pd.DataFrame:
    """As HH_GROWTH, for the mean households of HP_HOUSEHOLDS."""
    return joined(map(growth_frame, _forecasts(persons, population, to_year, shares, settings)))


@table_check
def _check_persons(understood: Table, grid: Grid, settings: Settings) -> None:
    if set(understood.axes) - {"territory"} == set(PERSONS.required):
        persons = read_table(grid, PERSONS, understood.name, settings)
        if own := own_positions(persons.labels("position")):
            warn(
                msg(
                    "Unless tree or weights names them, these positions will be refused: {positions}.",
                    positions=listing(own),
                ),
                persons.label_cell("position", own[0]),
            )
        read_histories(name_positions(persons, own))


def _forecasts(
    persons: Table, population: Table, to_year: int, shares: Table | None, settings: Settings
) -> list[Forecast]:
    forecasts = forecast_all(fit_models(persons, settings, shares=shares), persons, population, to_year)
    warn_of_couples(forecasts)
    warn_of_runaway_trends(forecasts)
    return forecasts


def _shares(persons: Table, to_year: int, shares: Table | None, settings: Settings) -> pd.DataFrame:
    models = fit_models(persons, settings, shares=shares, households=False)
    frame = joined(shares_frame(model, *draw_shares(model, to_year)) for model in models)
    remedy = msg("Shares are not balanced: {function} gives persons who are.", function="HP_PERSONS")
    warn_of_couples_in_shares(models, to_year, remedy)
    return frame
