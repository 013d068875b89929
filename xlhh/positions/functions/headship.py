"""The worksheet functions of headship rates and dwellings."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh.demography.years import years_of
from xlhh.messages import msg
from xlhh.positions.functions.arguments import CATEGORY, DRAWN, GROWTH_COLUMNS, TO_YEAR
from xlhh.positions.inputs.heads import Source
from xlhh.positions.inputs.headship import headship_for
from xlhh.positions.inputs.housing import HOUSEHOLDS, HOUSING_ALIASES, read_housing, total_households
from xlhh.positions.inputs.population import HEADSHIP_POPULATION
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.options import (
    BASE_YEAR,
    HOUSEHOLD_TREND,
    PRIVATE_SHARE,
    TREND_YEARS,
)
from xlhh.positions.report.checks import warn_of_runaway_trends
from xlhh.positions.report.frames import (
    dwellings_frame,
    growth_frame,
    headship_frame,
    joined,
)
from xlhh.positions.study import forecast_all
from xlhh.settings import Settings
from xlhh.sheets.registry import Argument, records, table, worksheet_function
from xlhh.tables import Records, Table, to_grid

_HEADSHIP = (
    Argument(
        "rates",
        msg("Headship rates or numbers of heads by year and age; optionally by territory, sex and type."),
        False,
        lambda source, options: Source("rates", to_grid(source, "rates", options), options),
        gives=Source,
    ),
    table(
        "population",
        msg("The population by year and age, and by sex if the rates are; optionally by path."),
        HEADSHIP_POPULATION,
    ),
    TO_YEAR,
)
_HEADSHIP_SETTINGS = (BASE_YEAR, HOUSEHOLD_TREND, TREND_YEARS, PRIVATE_SHARE)


@worksheet_function(
    CATEGORY,
    _HEADSHIP,
    ("territory", "year", "type", "households", "lower", "upper"),
    (*_HEADSHIP_SETTINGS, *DRAWN),
)
def hh_headship(rates: Source, population: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """Private households from headship rates: the heads per person of each age, times the population.

    The rates of one year are held. Those of two or more follow a damped, bounded trend. The type
    institutional is the population outside private households, which is set aside before the rates apply.
    With fewer than 6 years, the intervals rest on errors pooled from other places.
    """
    forecasts = _from_headship(rates, population, to_year, settings)
    return joined(headship_frame(one, "head" not in one.model.tree.positions) for one in forecasts)


@worksheet_function(CATEGORY, _HEADSHIP, GROWTH_COLUMNS, _HEADSHIP_SETTINGS)
def hh_growth(rates: Source, population: Table, to_year: int, settings: Settings) -> pd.DataFrame:
    """The change in households since the start, split into population size, age structure and formation.

    The households are those of HH_HEADSHIP. population_size is what they would gain if they grew like the
    population. age_structure is what unchanged rates add to that, and household_formation is the rest.
    """
    return joined(map(growth_frame, _from_headship(rates, population, to_year, {**settings, "paths": 2})))


@worksheet_function(
    CATEGORY,
    [
        table("households", msg("Households by year, such as the result of HH_HEADSHIP."), HOUSEHOLDS),
        records(
            "housing",
            msg("vacancy, second_homes and yearly losses, as shares of dwellings; by territory and year."),
            aliases=HOUSING_ALIASES,
        ),
    ],
    ("territory", "year", "households", "vacant", "second_homes", "dwellings", "lost", "to_build"),
)
def hh_dwellings(households: Table, housing: Records, settings: Settings) -> pd.DataFrame:
    """The dwellings that households need, with vacant and second homes, and how many must be built.

    lost and to_build are since the row before. to_build is the growth of the dwellings plus those lost, and
    is negative if some are spare.
    """
    totals, names = total_households(households), households.labels("territory")
    known = ~np.isnan(totals)
    years = [years_of(households)[own] for own in known]
    counts = [total[own] for total, own in zip(totals, known, strict=True)]
    return joined(map(dwellings_frame, names, years, counts, read_housing(housing, names, years)))


def _from_headship(rates: Source, population: Table, to_year: int, settings: Settings) -> list[Forecast]:
    heads, population, models = headship_for(rates, population, settings)
    forecasts = forecast_all(models, heads, population, to_year)
    warn_of_runaway_trends(forecasts)
    return forecasts
