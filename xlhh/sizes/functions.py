"""The household-size worksheet functions."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.errors import InputError
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.sheets.functions import table_check
from xlhh.sheets.registry import optional_value, records, table, value, worksheet_function
from xlhh.sizes.backtest import backtest
from xlhh.sizes.counts import OPEN_SIZE, TOTALS_ARE, household_counts, totals_schema
from xlhh.sizes.history import HOUSEHOLDS, YEAR_SETTINGS, read_history, require_years, year_weights
from xlhh.sizes.hor import fit_curves
from xlhh.sizes.hypothesis import EPSILON, TERRITORY_ALIASES, converge
from xlhh.sizes.model import Curves, History
from xlhh.sizes.parameters import PARAMETER_ALIASES, parameter_frame, read_parameters, shares_frame
from xlhh.tables import Grid, Records, Table, read_table

CATEGORY = "Household size"
METHOD = Setting(
    "method",
    "choice",
    "least_squares",
    "How HOR and I-HOR are fitted: by least squares, as in the paper, or by the original maximum likelihood.",
    ("least_squares", "likelihood"),
)
FIT_SETTINGS = (METHOD, *YEAR_SETTINGS)

_DATA = table(
    "data", "Households by year and size, and optionally territory: counts, percent or fractions.", HOUSEHOLDS
)
_TO_YEAR = value("to_year", "year", "The last year of the result.")
_CONVERGENCE = (
    value("convergence_year", "year", "The year in which the territories' shares meet."),
    optional_value(EPSILON),
    records(
        "territories",
        "A territory column, and a weight column or a group column or both. Each group converges by itself.",
        optional=True,
        aliases=TERRITORY_ALIASES,
    ),
)
_PARAMETERS = ("territory", "size", "alpha", "beta", "mu", "first_year", "sse")
_SHARES = ("territory", "year", "<a column a size>")


@worksheet_function(CATEGORY, [_DATA], _PARAMETERS, FIT_SETTINGS)
def hor_fit(data: Table, settings: Settings) -> pd.DataFrame:
    """Fits HOR: the share of each size is proportional to exp(alpha + beta t).

    t is 1 in first_year. sse is that size's part of the squared error, without year weights.
    """
    history, curves = _fit(data, "HOR", settings)
    return parameter_frame(history, data.labels("size"), curves)


@worksheet_function(CATEGORY, [_DATA], _PARAMETERS, FIT_SETTINGS)
def ihor_fit(data: Table, settings: Settings) -> pd.DataFrame:
    """Fits I-HOR: the share of each size is proportional to t^mu exp(alpha + beta t).

    t is 1 in first_year. sse is that size's part of the squared error, without year weights.
    """
    history, curves = _fit(data, "IHOR", settings)
    return parameter_frame(history, data.labels("size"), curves)


@worksheet_function(CATEGORY, [_DATA, *_CONVERGENCE], (*_PARAMETERS, "weight"), YEAR_SETTINGS)
def ihorc_fit(
    data: Table, convergence_year: int, epsilon: float, territories: Records | None, settings: Settings
) -> pd.DataFrame:
    """Fits I-HOR-C: I-HOR for all territories at once, so that their shares meet in a given year.

    Unless given, a territory's weight is inversely proportional to its number of observed years.
    """
    history = _history(data, "IHOR", settings)
    result = converge(history, convergence_year, epsilon, territories, settings)
    return parameter_frame(history, data.labels("size"), result.fit.curves, weight=result.weights[:, None])


@worksheet_function(CATEGORY, [_DATA, _TO_YEAR], _SHARES, FIT_SETTINGS)
def hor_forecast(data: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """HOR's fitted and projected shares, from the first observed year."""
    return _forecast(data, *_fit(data, "HOR", settings), to_year)


@worksheet_function(CATEGORY, [_DATA, _TO_YEAR], _SHARES, FIT_SETTINGS)
def ihor_forecast(data: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """I-HOR's fitted and projected shares, from the first observed year."""
    return _forecast(data, *_fit(data, "IHOR", settings), to_year)


@worksheet_function(CATEGORY, [_DATA, _TO_YEAR, *_CONVERGENCE], _SHARES, YEAR_SETTINGS)
def ihorc_forecast(
    data: Table,
    to_year: int,
    convergence_year: int,
    epsilon: float,
    territories: Records | None,
    settings: Settings,
) -> pd.DataFrame:
    """I-HOR-C's fitted and projected shares, from the first observed year."""
    history = _history(data, "IHOR", settings)
    limits.check_horizon(int(history.last_year.max()), to_year)
    result = converge(history, convergence_year, epsilon, territories, settings)
    if to_year > convergence_year:
        warn(f"The territories are held together in {convergence_year} only, and can drift apart after it.")
    return _forecast(data, history, result.fit.curves, to_year)


@worksheet_function(
    CATEGORY,
    [
        records(
            "parameters",
            "Columns size, alpha, beta and first_year, and optionally mu and territory, as from a fit.",
            aliases=PARAMETER_ALIASES,
        ),
        value("from_year", "year", "The first year of the result."),
        _TO_YEAR,
    ],
    _SHARES,
)
def hh_shares(parameters: Records, from_year: int, to_year: int, settings: Settings) -> pd.DataFrame:
    """Shares by size from a table of parameters, fitted or typed."""
    territories, sizes, curves = read_parameters(parameters, from_year)
    first, latest = int(curves.first_year.min()), int(curves.first_year.max())
    if to_year < max(from_year, first):
        raise InputError(f"to_year is {to_year}, before from_year or first_year.", "Give a later year.")
    limits.check_horizon(max(from_year, first), to_year)
    if from_year < latest:
        warn("Years before a territory's first_year are left out: the model starts there.")
    years = np.arange(max(from_year, first), to_year + 1)
    return shares_frame(territories, years, sizes, curves.shares(years))


@worksheet_function(
    CATEGORY,
    [_DATA, value("last_fit_year", "year", "The last year that the models see; later years test them.")],
    ("territory", "model", "size", "mse", "mae", "mse_ratio"),
    FIT_SETTINGS,
)
def hh_backtest(data: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """How well each model, fitted up to last_fit_year, forecasts the later years.

    mse and mae are the mean squared and absolute errors of the shares; mse_ratio is mse over I-HOR's.
    """
    return backtest(read_history(data), data.labels("size"), last_fit_year, settings)


@worksheet_function(
    CATEGORY,
    [
        table("shares", "Shares by year and size, such as a forecast function's result.", HOUSEHOLDS),
        table(
            "totals",
            "By year, and territory if several: a households column or a population column.",
            totals_schema,
        ),
    ],
    ("territory", "year", "size", "households"),
    (TOTALS_ARE, OPEN_SIZE),
)
def hh_counts(shares: Table, totals: Table, settings: Settings) -> pd.DataFrame:
    """Numbers of households by size, from shares and either total households or the population.

    The result has the years that both tables have, in the unit of the totals.
    """
    history = read_history(shares)
    return household_counts(
        history.shares, history.territories, history.years, shares.labels("size"), totals, settings
    )


@table_check
def _check_sizes(understood: Table, grid: Grid, settings: Settings) -> None:
    if (
        understood.has("size")
        and understood.has("year")
        and set(understood.axes) <= {"territory", "year", "size"}
    ):
        read_history(read_table(grid, HOUSEHOLDS, understood.name, settings))


def _history(data: Table, model: str, settings: Settings) -> History:
    history = read_history(data)
    require_years(data, history, model, year_weights(history, settings))
    return history


def _fit(data: Table, model: Literal["HOR", "IHOR"], settings: Settings) -> tuple[History, Curves]:
    history = _history(data, model, settings)
    return history, fit_curves(history, model, year_weights(history, settings), settings["method"])


def _forecast(data: Table, history: History, curves: Curves, to_year: int) -> pd.DataFrame:
    limits.check_horizon(int(history.last_year.max()), to_year)
    years = np.arange(history.first_year.min(), to_year + 1)
    return shares_frame(history.territories, years, data.labels("size"), curves.shares(years))
