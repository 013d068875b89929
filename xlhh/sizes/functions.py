"""The household-size worksheet functions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.settings import LEVEL, Settings, typed
from xlhh.sheets.frames import Columns
from xlhh.sheets.functions import table_check
from xlhh.sheets.registry import optional_value, records, table, value, worksheet_function
from xlhh.sizes import fits, options
from xlhh.sizes.inputs.bounds import BOUND_ALIASES
from xlhh.sizes.inputs.breaks import look_for_breaks
from xlhh.sizes.inputs.convergence import TERRITORY_ALIASES, hypothesis
from xlhh.sizes.inputs.hierarchy import HIERARCHY_ALIASES
from xlhh.sizes.inputs.households import HOUSEHOLDS, read_history, read_shares, require_years, year_weights
from xlhh.sizes.inputs.parameters import PARAMETER_ALIASES, read_parameters
from xlhh.sizes.inputs.totals import totals_schema
from xlhh.sizes.inputs.typos import check_year
from xlhh.sizes.model.breaks import levelled
from xlhh.sizes.model.curves import Curves, History
from xlhh.sizes.model.options import BreakOptions, Model
from xlhh.sizes.report import frames
from xlhh.sizes.report.checks import warn_of_runaway
from xlhh.sizes.report.explain import notes
from xlhh.tables import Grid, Records, Table, read_table

CATEGORY = msg("Household size")
_CONVERGENT_SETTINGS = (*options.CONVERGENCE_SETTINGS, *options.YEAR_SETTINGS, *options.BREAK_SETTINGS)

_DATA = table(
    "data",
    msg("Households by year and size, and optionally territory: counts, percent or fractions."),
    HOUSEHOLDS,
)
_TO_YEAR = value("to_year", "year", msg("The last year of the result."))
_CONVERGENCE = (
    value("convergence_year", "year", msg("The year in which the territories' shares meet.")),
    optional_value(options.EPSILON),
    records(
        "territories",
        msg(
            "By territory: a weight, a group that converges by itself, its converge_to; or bounds on "
            "shares, in columns year, size, lower and upper."
        ),
        optional=True,
        aliases=TERRITORY_ALIASES,
    ),
)
_PARAMETERS = ("territory", "size", "alpha", "beta", "mu", "first_year", "sse")
_SHARES = ("territory", "year", "<a column a size>")
_COUNTS = ("territory", "year", "size", "households")
_SHARES_AND_TOTALS = (
    table("shares", msg("Shares by year and size, such as a forecast function's result."), HOUSEHOLDS),
    table(
        "totals",
        msg("By year, and territory if several: a households column or a population column."),
        totals_schema,
    ),
)


@worksheet_function(
    CATEGORY,
    [_DATA, _TO_YEAR],
    ("territory", "year", "size", "share", "lower", "upper", "note"),
    (*options.FORECAST_SETTINGS, options.CONVERGENCE_YEAR, options.EPSILON, options.CONVERGE_TO),
)
def hh_forecast(data: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """The recommended forecast of shares by size, with intervals, from the last observed year.

    It blends HOR, I-HOR, drifts and no change by how they would have forecast the data's own past, and its
    intervals come from those errors. The note on each territory's first row says what it chose and why.
    """
    history = read_history(data)
    check_year(data, history, to_year)
    look_for_breaks(data, history, settings)
    stated = None
    if settings["convergence_year"] is not None:
        stated = hypothesis(history, settings["convergence_year"], settings["epsilon"], None, settings)
    elif settings["converge_to"]:
        raise InputError(
            msg("converge_to needs a convergence_year."),
            msg("Give the year in which it is reached."),
            setting="converge_to",
        )
    forecast = fits.recommended(history, to_year, settings, stated)
    frame = frames.forecast_frame(forecast, data.labels("size"))
    return frame.assign(note=notes(forecast, frame))


@worksheet_function(CATEGORY, [_DATA], _PARAMETERS, options.FIT_SETTINGS)
def hor_fit(data: Table, settings: Settings) -> Columns:
    """Fits HOR: the share of each size is proportional to exp(alpha + beta t).

    t is 1 in first_year. sse is that size's part of the squared error, without year weights.
    """
    history, curves = _fit(data, "HOR", settings)
    return frames.parameter_columns(history, data.labels("size"), curves)


@worksheet_function(CATEGORY, [_DATA], _PARAMETERS, options.FIT_SETTINGS)
def ihor_fit(data: Table, settings: Settings) -> Columns:
    """Fits I-HOR: the share of each size is proportional to t^mu exp(alpha + beta t).

    t is 1 in first_year. sse is that size's part of the squared error, without year weights.
    """
    history, curves = _fit(data, "IHOR", settings)
    return frames.parameter_columns(history, data.labels("size"), curves)


@worksheet_function(CATEGORY, [_DATA, *_CONVERGENCE], (*_PARAMETERS, "weight"), _CONVERGENT_SETTINGS)
def ihorc_fit(
    data: Table, convergence_year: int, epsilon: float, territories: Records | None, settings: Settings
) -> Columns:
    """Fits I-HOR-C: I-HOR for all territories at once, so that their shares meet in a given year.

    Unless given, a territory's weight is inversely proportional to its number of observed years.
    """
    history = _history(data, "IHOR", settings)
    result = _converge(data, history, convergence_year, epsilon, territories, settings)
    return frames.parameter_columns(
        history, data.labels("size"), result.fit.curves, weight=result.weights[:, None]
    )


@worksheet_function(CATEGORY, [_DATA, _TO_YEAR], _SHARES, options.FIT_SETTINGS)
def hor_forecast(data: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """HOR's fitted and projected shares, from the first observed year."""
    return _forecast(data, "HOR", *_fit(data, "HOR", settings), to_year)


@worksheet_function(CATEGORY, [_DATA, _TO_YEAR], _SHARES, options.FIT_SETTINGS)
def ihor_forecast(data: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """I-HOR's fitted and projected shares, from the first observed year."""
    return _forecast(data, "IHOR", *_fit(data, "IHOR", settings), to_year)


@worksheet_function(CATEGORY, [_DATA, _TO_YEAR, *_CONVERGENCE], _SHARES, _CONVERGENT_SETTINGS)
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
    check_year(data, history, to_year)
    result = _converge(data, history, convergence_year, epsilon, territories, settings)
    if to_year > convergence_year:
        warn(
            msg(
                "I-HOR-C holds the territories together in {year} only; they can part after it.",
                year=convergence_year,
            )
        )
    return _forecast(data, "IHORC", history, result.fit.curves, to_year)


@worksheet_function(
    CATEGORY,
    [
        _DATA,
        _TO_YEAR,
        records(
            "bounds",
            msg(
                "Columns year, size, lower and upper (shares such as 0.12 or 12%), and optionally territory."
            ),
            aliases=BOUND_ALIASES,
        ),
    ],
    _SHARES,
    (*options.YEAR_SETTINGS, *options.BREAK_SETTINGS),
)
def ihor_bounded(data: Table, to_year: int, bounds: Records, settings: Settings) -> pd.DataFrame:
    """I-HOR's fitted and projected shares, with chosen shares held within bounds in chosen years.

    A bound without a territory holds for every one.
    """
    history = _history(data, "IHOR", settings)
    return _forecast(
        data,
        "IHOR",
        history,
        fits.bounded_curves(history, data.labels("size"), "IHOR", bounds, settings),
        to_year,
    )


@worksheet_function(
    CATEGORY,
    [
        records(
            "parameters",
            msg("Columns size, alpha, beta and first_year, and optionally mu and territory, as from a fit."),
            aliases=PARAMETER_ALIASES,
        ),
        value("from_year", "year", msg("The first year of the result.")),
        _TO_YEAR,
    ],
    _SHARES,
)
def hh_shares(parameters: Records, from_year: int, to_year: int, settings: Settings) -> pd.DataFrame:
    """Shares by size from a table of parameters, fitted or typed."""
    territories, sizes, curves = read_parameters(parameters, from_year)
    first, latest = int(curves.first_year.min()), int(curves.first_year.max())
    if to_year < max(from_year, first):
        raise InputError(
            msg("to_year is {year}, before from_year or first_year.", year=to_year),
            msg("Give a later year."),
            setting="to_year",
        )
    limits.check_horizon(max(from_year, first), to_year)
    if from_year < latest:
        note(msg("Years before a territory's first_year are left out: the model starts there."))
    years = np.arange(max(from_year, first), to_year + 1)
    return frames.shares_frame(territories, years, sizes, curves.shares(years))


@worksheet_function(
    CATEGORY,
    [_DATA, value("last_fit_year", "year", msg("The last year that the models see; later years test them."))],
    ("territory", "model", "size", "mse", "mae", "mse_ratio", "coverage", "tests"),
    (options.ROLLING, options.HORIZON, *options.FIT_SETTINGS, LEVEL, options.POOL_TERRITORIES),
)
def hh_backtest(data: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """How well each model, fitted up to last_fit_year, forecasts the later years.

    The models are HOR, IHOR, recommended (HH_FORECAST), no_change and drift. mse and mae are the mean squared
    and absolute errors of the shares; mse_ratio is mse over I-HOR's; coverage is the part of the outcomes
    that the intervals held; tests is the number of forecasts compared.
    """
    history = read_history(data)
    look_for_breaks(data, history, settings)
    return frames.errors_by_size(fits.backtested(history, last_fit_year, settings), data.labels("size"))


@worksheet_function(CATEGORY, _SHARES_AND_TOTALS, _COUNTS, (options.TOTALS_ARE, options.OPEN_SIZE))
def hh_counts(shares: Table, totals: Table, settings: Settings) -> pd.DataFrame:
    """Numbers of households by size, from shares and either total households or the population.

    The result has the years that both tables have, in the unit of the totals.
    """
    history, sizes = read_shares(shares), shares.labels("size")
    counts = fits.household_counts(
        history.shares, history.territories, history.years, sizes, totals, settings
    )
    return frames.counts_frame(history.territories, history.years, sizes, counts)


@worksheet_function(
    CATEGORY,
    [
        *_SHARES_AND_TOTALS,
        records(
            "hierarchy",
            msg("A territory column, and a parent column with the territory that each is a part of."),
            aliases=HIERARCHY_ALIASES,
        ),
    ],
    _COUNTS,
    (options.TOTALS_ARE, options.OPEN_SIZE),
)
def hh_reconcile(shares: Table, totals: Table, hierarchy: Records, settings: Settings) -> pd.DataFrame:
    """Numbers of households by size for nested territories, whose parts sum to the whole, size by size.

    Each territory keeps its total, and a whole keeps its shares. A whole that has no shares or no total takes
    them from its parts.
    """
    history, sizes = read_shares(shares), shares.labels("size")
    nesting, counts = fits.nested_counts(
        history.shares, history.territories, history.years, sizes, totals, hierarchy, settings
    )
    return frames.counts_frame(nesting.territories, history.years, sizes, counts)


@table_check
def _check_sizes(understood: Table, grid: Grid, settings: Settings) -> None:
    if (
        understood.has("size")
        and understood.has("year")
        and set(understood.axes) <= {"territory", "year", "size"}
    ):
        data = read_table(grid, HOUSEHOLDS, understood.name, settings)
        look_for_breaks(data, read_history(data), {})


def _history(data: Table, model: str, settings: Settings) -> History:
    history = read_history(data)
    require_years(data, history, model, year_weights(history, settings))
    look_for_breaks(data, history, settings)
    return levelled(history, typed(BreakOptions, settings))


def _fit(data: Table, model: Model, settings: Settings) -> tuple[History, Curves]:
    history = _history(data, model, settings)
    return history, fits.free_curves(history, model, settings)


def _converge(
    data: Table, history: History, year: int, epsilon: float, territories: Records | None, settings: Settings
) -> fits.Convergence:
    check_year(data, history, year, "convergence_year")
    stated = hypothesis(history, year, epsilon, territories, settings, data.labels("size"))
    return fits.converge(history, data.labels("size"), stated, settings)


def _forecast(data: Table, model: str, history: History, curves: Curves, to_year: int) -> pd.DataFrame:
    check_year(data, history, to_year)
    years = np.arange(history.first_year.min(), to_year + 1)
    sizes, shares = data.labels("size"), curves.shares(years)
    warn_of_runaway(model, history, sizes, years, shares)
    return frames.shares_frame(history.territories, years, sizes, shares)
