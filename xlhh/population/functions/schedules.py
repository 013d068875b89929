"""Rates by age: life tables, Lee-Carter terms and model curves."""

from __future__ import annotations

import pandas as pd

from xlhh.messages import msg
from xlhh.population.functions.arguments import (
    BY_AGE,
    CATEGORY,
    DEATH_RATES,
)
from xlhh.population.inputs.schedules import (
    E0,
    RATES,
    SUMMARY_ALIASES,
    gamma_rates,
    heligman_pollard_rates,
    life_table_rates,
    log_rates,
)
from xlhh.population.options import (
    ABRIDGED,
    LEE_CARTER_SETTINGS,
    MORTALITY_PER,
)
from xlhh.population.report.schedules import (
    fertility_curve_frame,
    lee_carter_frame,
    life_table_frame,
    mortality_curve_frame,
)
from xlhh.settings import Settings
from xlhh.sheets.registry import records, table, worksheet_function
from xlhh.tables import Records, Table


@worksheet_function(
    CATEGORY,
    [DEATH_RATES],
    (*BY_AGE, "mx", "qx", "lx", "person_years", "ex"),
    (ABRIDGED, MORTALITY_PER),
)
def pop_lifetable(mortality: Table, settings: Settings) -> pd.DataFrame:
    """Period life tables from central death rates, by single age or age group.

    age is the first age of each group, and the last is open. lx and person_years are per 100,000 births.
    """
    return life_table_frame(mortality, life_table_rates(mortality, settings), settings["abridged"])


@worksheet_function(
    CATEGORY,
    [table("rates", msg("Rates by age and year, and sex and territory if several."), RATES)],
    ("territory", "sex", "term", "index", "value"),
    LEE_CARTER_SETTINGS,
)
def pop_leecarter(rates: Table, settings: Settings) -> pd.DataFrame:
    """Fits Lee-Carter: ln rate(age, year) = a(age) + b(age) k(year), where b sums to 1 and k to 0.

    index is the age for a and b, and the year for k. Further factors are b2, k2 and so on, of unit length.
    """
    return lee_carter_frame(log_rates(rates, settings), settings["factors"])


@worksheet_function(
    CATEGORY,
    [
        records(
            "summary",
            msg("Columns year, tfr, mean_age and variance, and territory if several."),
            aliases=SUMMARY_ALIASES,
        )
    ],
    ("territory", "year", "age", "rate"),
)
def pop_fertility_curve(summary: Records, settings: Settings) -> pd.DataFrame:
    """Fertility rates for ages 15 to 49 from a gamma curve.

    It has the given children per woman, and the given mean and variance of the age at childbearing.
    """
    return fertility_curve_frame(*gamma_rates(summary))


@worksheet_function(
    CATEGORY,
    [
        table(
            "life_expectancy",
            msg("Life expectancy at birth by sex, and year and territory if several."),
            E0,
        ),
        records(
            "parameters",
            msg("Columns sex and A to H. If omitted, an illustrative age pattern."),
            optional=True,
        ),
    ],
    (*BY_AGE, "rate"),
)
def pop_mortality_curve(
    life_expectancy: Table, parameters: Records | None, settings: Settings
) -> pd.DataFrame:
    """Death rates for ages 0 to 100 and over from a Heligman-Pollard curve with the given life expectancy."""
    return mortality_curve_frame(life_expectancy, heligman_pollard_rates(life_expectancy, parameters))
