"""The labour-force worksheet functions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import Band, quotient
from xlhh.errors import InputError
from xlhh.labour import options
from xlhh.labour.inputs.base_year import read_rates, read_start
from xlhh.labour.inputs.curves import observed_curves, read_age_groups, warn_if_closed
from xlhh.labour.inputs.policies import POLICY_ALIASES
from xlhh.labour.inputs.population import POPULATION, Residents
from xlhh.labour.inputs.rates import CURVES, RATES, Survey, both_sexes, read_survey
from xlhh.labour.inputs.references import REFERENCES
from xlhh.labour.inputs.with_population import read_for_population, with_population
from xlhh.labour.model.ages import SEXES_AND_TOTAL, YOUNGEST, whole
from xlhh.labour.model.labour_force import by_band, decompose
from xlhh.labour.model.men import probabilities
from xlhh.labour.model.scenario import Scenario
from xlhh.labour.report.frames import Axes, backtest_frame, forecast_frame, rates_frame
from xlhh.labour.study.backtests import backtest
from xlhh.labour.study.forecasts import forecast
from xlhh.labour.study.projections import completed_ratios, project_scenario
from xlhh.labour.study.provinces import follow_region
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.settings import LEVEL, Settings, typed
from xlhh.sheets.frames import long_frame
from xlhh.sheets.functions import table_check
from xlhh.sheets.registry import records, table, value, worksheet_function
from xlhh.stats.logistic import fit_logistic
from xlhh.tables import Grid, Records, Schema, Table, read_table

CATEGORY = msg("Labour force")

_HELP = msg(
    "Activity rates by year, sex and age or age group, and optionally territory: percent or fractions."
)
_RATES, _CURVES = table("rates", _HELP, RATES), table("rates", _HELP, CURVES)
_POPULATION = table(
    "population", msg("Mean population by year, sex and age or age group, and territory."), POPULATION
)
_TO_YEAR = value("to_year", "year", msg("The last year of the result."))
_BY_AGE = ("territory", "year", "sex", "age")


@worksheet_function(CATEGORY, [_CURVES], (*_BY_AGE, "rate"), options.CURVE_SETTINGS)
def lf_curve(rates: Table, settings: Settings) -> pd.DataFrame:
    """Smooth activity rates by single age, from age groups or from noisy single ages.

    Each group keeps its mean, and the step at retirement stays. Age 75 stands for 75 and over.
    """
    return _dated(rates_frame(observed_curves(read_survey(rates, settings["first_age"]), settings)), rates)


@worksheet_function(CATEGORY, [_CURVES], (*_BY_AGE, "entry", "exit"), options.CURVE_SETTINGS)
def lf_probabilities(rates: Table, settings: Settings) -> pd.DataFrame:
    """The net probabilities of entering and leaving the labour force that give the smooth curve.

    Both are for the move from age - 1 to age. Entry at the first age is from a rate of 0.
    """
    curves = observed_curves(read_survey(rates, settings["first_age"]), settings)
    entry, leave = probabilities(curves.values)
    return _dated(rates_frame(curves, entry=entry, exit=leave), rates)


@worksheet_function(
    CATEGORY,
    [_RATES, _TO_YEAR],
    ("territory", "generation", "age", "observed", "ratio"),
    (options.BASE_YEAR, *options.WOMEN_SETTINGS, *options.CURVE_SETTINGS),
)
def lf_ratios(rates: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """Women's activity rate over men's, by generation (year of birth) and age.

    observed pools three generations. ratio is the fitted curve before the base year, and from then on the
    ratio that LF_PROJECT uses.
    """
    start = read_start(read_rates(rates, settings), to_year, settings)
    women, ratios = start.women, completed_ratios(start, typed(Scenario, settings))
    axes: Axes = {
        "territory": women.history.territories,
        "generation": women.generations,
        "age": women.history.ages,
    }
    return long_frame(axes, observed=women.observed, ratio=ratios).dropna(subset="ratio")


@worksheet_function(
    CATEGORY,
    [
        _RATES,
        _TO_YEAR,
        table(
            "entry_reference",
            msg("Men's rates by age in the territory whose entry is reached."),
            REFERENCES,
            True,
        ),
        table(
            "exit_reference",
            msg("Men's rates by age in the territory whose exit is reached."),
            REFERENCES,
            True,
        ),
    ],
    (*_BY_AGE, "rate"),
    (*options.SCENARIO_SETTINGS, *options.PROJECTION_SETTINGS),
)
def lf_project(
    rates: Table,
    to_year: int,
    entry_reference: Table | None,
    exit_reference: Table | None,
    settings: Settings,
) -> pd.DataFrame:
    """Projects activity rates by sex and single age, from the base year.

    Men follow probabilities of entry and exit, which are constant or converge to a reference's. Women follow
    their generation's ratio to men. Age 75 stands for 75 and over.
    """
    start, scenario = read_start(read_rates(rates, settings), to_year, settings), typed(Scenario, settings)
    if settings["reference_years"] and entry_reference is None and exit_reference is None:
        warn(msg("{setting} is not used, because there is no reference.", setting="reference_years"))
    references = {"entry": entry_reference, "exit": exit_reference}
    return rates_frame(project_scenario(start, scenario, references, settings))


@worksheet_function(
    CATEGORY,
    [
        _RATES,
        _TO_YEAR,
        records(
            "assumptions",
            msg("By sex and year, and optionally territory: a legal retirement_age, or an age and its rate."),
            True,
            POLICY_ALIASES,
        ),
    ],
    (*_BY_AGE, "rate", "lower", "upper"),
    options.FORECAST_SETTINGS,
)
def lf_forecast(rates: Table, to_year: int, assumptions: Records | None, settings: Settings) -> pd.DataFrame:
    """The recommended forecast of activity rates, with intervals, from the base year.

    It combines LF_PROJECT with a cohort simulation and damped trends. The intervals come from past errors.
    An assumption is a legal retirement age, which moves exits, or a target for an age group, which is met.
    """
    return forecast_frame(forecast(read_rates(rates, settings), to_year, assumptions, settings))


@worksheet_function(
    CATEGORY,
    [
        table("projection", msg("The region's projected rates, such as LF_PROJECT's result."), RATES),
        table("provinces", msg("The provinces' rates in the base year, by sex and any age groups."), CURVES),
        value("convergence_year", "year", msg("The year in which the provinces reach the region's rates.")),
        table(
            "population",
            msg("The provinces' population. With it, rates are moved so that actives sum to the region's."),
            POPULATION,
            True,
        ),
    ],
    (*_BY_AGE, "rate"),
    options.PROVINCE_SETTINGS,
)
def lf_provinces(
    projection: Table, provinces: Table, convergence_year: int, population: Table | None, settings: Settings
) -> pd.DataFrame:
    """Provinces' activity rates: the region's, plus a gap that closes in a straight line."""
    residents = None if population is None else Residents(population)
    region = both_sexes(read_survey(projection))
    return rates_frame(follow_region(region, provinces, convergence_year, residents, settings))


@worksheet_function(
    CATEGORY,
    [_RATES, _POPULATION],
    ("territory", "year", "sex", "active", "population", "rate", "age"),
    options.ACTIVE_SETTINGS,
)
def lf_active(rates: Table, population: Table, settings: Settings) -> pd.DataFrame:
    """The number of actives and the overall activity rate, by sex and in total.

    The result is in the unit of the population, with rows for each group of the setting age_groups. The
    population is used as given: it should be the year's mean.
    """
    survey, source = read_for_population(rates, population, settings)
    bands = _age_groups(survey, settings)
    curves, people = with_population(survey, source, bands, settings)
    active, everyone = (by_band(counts, bands, curves.ages) for counts in (curves.values * people, people))
    axes: Axes = {"territory": survey.territories, "year": survey.years, "sex": SEXES_AND_TOTAL, "age": bands}
    frame = long_frame(axes, active=active, population=everyone, rate=quotient(active, everyone))
    return frame.dropna(subset="active")[["territory", "year", "sex", "active", "population", "rate", "age"]]


@worksheet_function(
    CATEGORY,
    [_RATES, _POPULATION, value("base_year", "year", msg("The year that changes are measured from."))],
    ("territory", "year", "sex", "change", "demographic", "participation", "interaction"),
    options.DECOMPOSE_SETTINGS,
)
def lf_decompose(rates: Table, population: Table, base_year: int, settings: Settings) -> pd.DataFrame:
    """Splits the change in the overall activity rate since base_year into three parts that add up to it.

    demographic comes from the age structure, participation from the rates by age, interaction from both.
    """
    survey, source = read_for_population(rates, population, settings, base_year)
    band, *others = _age_groups(survey, settings)
    if others:
        cause = msg("{setting} has several groups.", setting="age_groups")
        raise InputError(cause, msg("Give one, such as 16-64."), setting="age_groups")
    base = int(np.searchsorted(survey.years, base_year))
    curves, people = with_population(survey, source, [band], settings)
    axes: Axes = {"territory": survey.territories, "year": survey.years, "sex": SEXES_AND_TOTAL}
    return long_frame(axes, **vars(decompose(curves.values, people, base))).dropna(subset="change")


@worksheet_function(
    CATEGORY,
    [
        _RATES,
        value("last_fit_year", "year", msg("The last year that the models see; later years test them.")),
    ],
    ("territory", "model", "sex", "horizon", "mae", "coverage"),
    (*options.DELAY_SETTINGS, *options.WOMEN_SETTINGS, *options.CURVE_SETTINGS, LEVEL),
)
def lf_backtest(rates: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """How well the forecast, the projection and their rivals did, from last_fit_year on.

    mae is the mean absolute error of the rates of the table's age groups under 65. The model projection is
    LF_PROJECT with these settings; carried keeps each generation's ratio; unchanged keeps the rates.
    forecast is LF_FORECAST, and cohort and trend are its other two parts. coverage is the share of the
    groups that fell within LF_FORECAST's interval.
    """
    survey = both_sexes(read_survey(rates, settings["first_age"]))
    return backtest_frame(
        backtest(survey, last_fit_year, typed(Scenario, settings), settings, "last_fit_year")
    )


@worksheet_function(
    CATEGORY,
    [
        table(
            "series",
            msg("One value for each year, or for each generation."),
            Schema(
                ("year",), (), ("value", "observed"), True, {"year": ("generation", "generacion", "cohort")}
            ),
        ),
        _TO_YEAR,
        value("lower", "number", msg("The floor: below every value, and in the series' own unit.")),
        value("upper", "number", msg("The ceiling: above every value, and in the series' own unit.")),
    ],
    ("year", "observed", "value"),
)
def logistic_trend(
    series: Table, to_year: int, lower: float, upper: float, settings: Settings
) -> pd.DataFrame:
    """Fits and extends an S-shaped trend between two bounds.

    ln((upper - value) / (value - lower)) is fitted to the year by least squares.
    """
    if lower >= upper:
        cause = msg("The ceiling, {upper:g}, is not above the floor, {lower:g}.", upper=upper, lower=lower)
        raise InputError(cause, msg("Give a higher one."), setting="upper")
    if (outside := (series.values <= lower) | (series.values >= upper)).any():
        first = series.values[outside][0]
        cause = msg(
            "{value:.10g} is not between {lower:g} and {upper:g}.", value=first, lower=lower, upper=upper
        )
        raise InputError(cause, msg("Widen the bounds."), series.cell_of(series.values == first))
    known = np.array(series.labels("year"))[~np.isnan(values := series.cube("year"))]
    if len(known) < 2:
        raise series.error(msg("A trend needs values for two years at least."), msg("Add years."))
    limits.check_horizon(int(known[-1]), to_year)
    years = np.arange(known[0], to_year + 1)
    observed = np.full(len(years), np.nan)
    observed[known - years[0]] = values[~np.isnan(values)]
    trend = fit_logistic(years, observed, lower, upper)
    return pd.DataFrame({"year": years, "observed": observed, "value": trend(years)})


@table_check
def _check_rates(understood: Table, grid: Grid, settings: Settings) -> None:
    if {"sex", "age"} <= set(understood.axes) <= set(_BY_AGE):
        rates = read_table(grid, CURVES, understood.name, settings)
        if rates.measure == "rate" and YOUNGEST <= rates.labels("age")[0].low <= 20:
            read_survey(rates)


def _age_groups(survey: Survey, settings: Settings) -> tuple[Band, ...]:
    bands = read_age_groups(settings, survey.ages)
    if not bands:
        warn_if_closed(survey.ages)
    return bands or (whole(survey.ages),)


def _dated(frame: pd.DataFrame, rates: Table) -> pd.DataFrame:
    return frame if rates.has("year") else frame.assign(year=np.nan)
