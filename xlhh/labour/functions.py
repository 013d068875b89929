"""The labour-force worksheet functions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import Band, quotient
from xlhh.errors import InputError
from xlhh.labour.inputs.population import POPULATION, Population
from xlhh.labour.inputs.rates import CURVES, RATES, Survey, both_sexes, read_survey
from xlhh.labour.inputs.references import REFERENCES
from xlhh.labour.inputs.scenarios import (
    DELAY_SETTINGS,
    PARITY_GENERATION,
    RATIO_LIMITS,
    SCENARIO_SETTINGS,
    WOMEN,
)
from xlhh.labour.inputs.with_population import read_for_population, warn_if_closed, with_population
from xlhh.labour.model.ages import SEXES_AND_TOTAL, YOUNGEST, Axes, parse_bands, whole
from xlhh.labour.model.backtest import backtest
from xlhh.labour.model.graduation import CURVE_SETTINGS, FIRST_AGE, RETIREMENT_AGE, SMOOTH, observed_curves
from xlhh.labour.model.labour_force import by_band, decompose
from xlhh.labour.model.men import probabilities
from xlhh.labour.model.projection import (
    BASE_YEAR,
    PROJECTION_SETTINGS,
    prepare,
    project,
    read_rates,
    warn_if_too_fast,
)
from xlhh.labour.model.provinces import REGION, follow_region
from xlhh.labour.model.scenario import Scenario
from xlhh.notices import warn
from xlhh.settings import Setting, Settings, typed
from xlhh.sheets.frames import long_frame
from xlhh.sheets.functions import table_check
from xlhh.sheets.registry import table, value, worksheet_function
from xlhh.stats.logistic import fit_logistic
from xlhh.tables import Grid, Schema, Table, read_table

CATEGORY = "Labour force"

_HELP = "Activity rates by year, sex and age or age group, and optionally territory: percent or fractions."
_RATES, _CURVES = table("rates", _HELP, RATES), table("rates", _HELP, CURVES)
_POPULATION = table(
    "population", "Mean population by year, sex and age or age group, and territory.", POPULATION
)
_TO_YEAR = value("to_year", "year", "The last year of the result.")
_BY_AGE = ("territory", "year", "sex", "age")
_YEARS = Setting(
    "result_years",
    "years",
    None,
    "The years of the result, as in 2024-2030; 2040. If blank, those that both tables have.",
)
_COUNT_SETTINGS = (_YEARS, RETIREMENT_AGE, FIRST_AGE)


@worksheet_function(CATEGORY, [_CURVES], (*_BY_AGE, "rate"), CURVE_SETTINGS)
def lf_curve(rates: Table, settings: Settings) -> pd.DataFrame:
    """Smooth activity rates by single age, from age groups or from noisy single ages.

    Each group keeps its mean, and the step at retirement stays. Age 75 stands for 75 and over.
    """
    return _dated(observed_curves(read_survey(rates, settings["first_age"]), settings).frame(), rates)


@worksheet_function(CATEGORY, [_CURVES], (*_BY_AGE, "entry", "exit"), CURVE_SETTINGS)
def lf_probabilities(rates: Table, settings: Settings) -> pd.DataFrame:
    """The net probabilities of entering and leaving the labour force that give the smooth curve.

    Both are for the move from age - 1 to age. Entry at the first age is from a rate of 0.
    """
    curves = observed_curves(read_survey(rates, settings["first_age"]), settings)
    entry, leave = probabilities(curves.values)
    return _dated(curves.frame(entry=entry, exit=leave), rates)


@worksheet_function(
    CATEGORY,
    [_RATES, _TO_YEAR],
    ("territory", "generation", "age", "observed", "ratio"),
    (BASE_YEAR, WOMEN, PARITY_GENERATION, RATIO_LIMITS, *CURVE_SETTINGS),
)
def lf_ratios(rates: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """Women's activity rate over men's, by generation (year of birth) and age.

    observed pools three generations. ratio is the fitted curve before the base year, and from then on the
    ratio that LF_PROJECT uses.
    """
    women = prepare(read_rates(rates, settings), to_year, settings).women
    axes: Axes = {
        "territory": women.history.territories,
        "generation": women.generations,
        "age": women.history.ages,
    }
    ratios = women.completed(typed(Scenario, settings))
    return long_frame(axes, observed=women.observed, ratio=ratios).dropna(subset="ratio")


@worksheet_function(
    CATEGORY,
    [
        _RATES,
        _TO_YEAR,
        table(
            "entry_reference", "Men's rates by age in the territory whose entry is reached.", REFERENCES, True
        ),
        table(
            "exit_reference", "Men's rates by age in the territory whose exit is reached.", REFERENCES, True
        ),
    ],
    (*_BY_AGE, "rate"),
    (*SCENARIO_SETTINGS, *PROJECTION_SETTINGS),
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
    start = prepare(read_rates(rates, settings), to_year, settings)
    if settings["reference_years"] and entry_reference is None and exit_reference is None:
        warn("reference_years is not used, because there is no reference.")
    references = {"entry": entry_reference, "exit": exit_reference}
    projected = project(start, typed(Scenario, settings), references, settings)
    warn_if_too_fast(projected)
    return projected.frame()


@worksheet_function(
    CATEGORY,
    [
        table("projection", "The region's projected rates, such as LF_PROJECT's result.", RATES),
        table("provinces", "The provinces' rates in the base year, by sex and any age groups.", CURVES),
        value("convergence_year", "year", "The year in which the provinces reach the region's rates."),
        table(
            "population",
            "The provinces' population. With it, rates are moved so that actives sum to the region's.",
            POPULATION,
            True,
        ),
    ],
    (*_BY_AGE, "rate"),
    (
        replace(
            BASE_YEAR,
            help="The year that the provinces start from. If blank, the first that both tables have.",
        ),
        REGION,
        RETIREMENT_AGE,
        SMOOTH,
    ),
)
def lf_provinces(
    projection: Table, provinces: Table, convergence_year: int, population: Table | None, settings: Settings
) -> pd.DataFrame:
    """Provinces' activity rates: the region's, plus a gap that closes in a straight line."""
    people = None if population is None else Population(population)
    return follow_region(
        both_sexes(read_survey(projection)), provinces, convergence_year, people, settings
    ).frame()


@worksheet_function(
    CATEGORY,
    [_RATES, _POPULATION],
    ("territory", "year", "sex", "active", "population", "rate", "age"),
    (
        Setting(
            "age_groups", "text", None, "Age groups, such as 16-64, or 16-24; 25-54; 55+. If blank, all ages."
        ),
        *_COUNT_SETTINGS,
    ),
)
def lf_active(rates: Table, population: Table, settings: Settings) -> pd.DataFrame:
    """The number of actives and the overall activity rate, by sex and in total.

    The result is in the unit of the population, with rows for each group of the setting age_groups. The
    population is used as given: it should be the year's mean.
    """
    survey, source = read_for_population(rates, population, settings)
    bands = _age_groups(survey, settings)
    counted = np.arange(min(b.low for b in bands), max(b.high or survey.ages[-1] for b in bands) + 1)
    curves, people = with_population(survey, source, counted, settings)
    active, everyone = by_band(curves.values * people, bands, counted), by_band(people, bands, counted)
    axes: Axes = {"territory": survey.territories, "year": survey.years, "sex": SEXES_AND_TOTAL, "age": bands}
    frame = long_frame(axes, active=active, population=everyone, rate=quotient(active, everyone))
    return frame.dropna(subset="active")[["territory", "year", "sex", "active", "population", "rate", "age"]]


@worksheet_function(
    CATEGORY,
    [_RATES, _POPULATION, value("base_year", "year", "The year that changes are measured from.")],
    ("territory", "year", "sex", "change", "demographic", "participation", "interaction"),
    (
        Setting("age_groups", "text", None, "One age group, such as 16-64. If blank, all ages."),
        *_COUNT_SETTINGS,
    ),
)
def lf_decompose(rates: Table, population: Table, base_year: int, settings: Settings) -> pd.DataFrame:
    """Splits the change in the overall activity rate since base_year into three parts that add up to it.

    demographic comes from the age structure, participation from the rates by age, interaction from both.
    """
    survey, source = read_for_population(rates, population, settings, base_year)
    band, *others = _age_groups(survey, settings)
    if others:
        raise InputError("age_groups has several groups.", "Give one, such as 16-64.")
    base = int(np.searchsorted(survey.years, base_year))
    for place in np.flatnonzero(~survey.usable[:, base])[:1]:
        cause = f"{survey.territories[place]} lacks rates in {base_year}, the base year."
        raise rates.error(
            cause, "Add them, or choose another base_year.", territory=survey.territories[place]
        )
    counted = np.arange(band.low, (band.high or survey.ages[-1]) + 1)
    curves, people = with_population(survey, source, counted, settings)
    axes: Axes = {"territory": survey.territories, "year": survey.years, "sex": SEXES_AND_TOTAL}
    return long_frame(axes, **vars(decompose(curves.values, people, base))).dropna(subset="change")


@worksheet_function(
    CATEGORY,
    [_RATES, value("last_fit_year", "year", "The last year that the models see; later years test them.")],
    ("territory", "model", "sex", "horizon", "mae"),
    (*DELAY_SETTINGS, WOMEN, PARITY_GENERATION, RATIO_LIMITS, *CURVE_SETTINGS),
)
def lf_backtest(rates: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """How well a projection from last_fit_year, and two simple rivals, forecast the later years.

    mae is the mean absolute error of the rates of the table's age groups under 65. The model projection is
    LF_PROJECT with these settings; carried keeps each generation's ratio; unchanged keeps the rates.
    """
    survey = both_sexes(read_survey(rates, settings["first_age"]))
    return backtest(survey, last_fit_year, typed(Scenario, settings), settings)


@worksheet_function(
    CATEGORY,
    [
        table(
            "series",
            "One value for each year, or for each generation.",
            Schema(
                ("year",), (), ("value", "observed"), True, {"year": ("generation", "generacion", "cohort")}
            ),
        ),
        _TO_YEAR,
        value("lower", "number", "The floor: below every value, and in the series' own unit."),
        value("upper", "number", "The ceiling: above every value, and in the series' own unit."),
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
        raise InputError(f"upper is {upper:g}, which is not above lower, {lower:g}.", "Give a higher one.")
    outside = (series.values <= lower) | (series.values >= upper)
    series.refuse(outside, f"{{value}} is not between {lower:g} and {upper:g}.", "Widen lower and upper.")
    known = np.array(series.labels("year"))[~np.isnan(values := series.cube("year"))]
    if len(known) < 2:
        raise series.error("A trend needs values for two years at least.", "Add years.")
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
    bands = parse_bands("age_groups", settings["age_groups"], survey.ages)
    if not bands:
        warn_if_closed(survey.ages)
    return bands or (whole(survey.ages),)


def _dated(frame: pd.DataFrame, rates: Table) -> pd.DataFrame:
    return frame if rates.has("year") else frame.assign(year=np.nan)
