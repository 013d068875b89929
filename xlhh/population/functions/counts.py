"""From the counts that an office holds: rates, migration, and a projection from populations alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import SEXES, Floats
from xlhh.demography.population import population_schema
from xlhh.demography.small_areas import carry_on, read_past
from xlhh.messages import msg
from xlhh.population.functions.arguments import BY_AGE, CATEGORY, TO_YEAR
from xlhh.population.inputs.counted_rates import counted_rates
from xlhh.population.inputs.events import BIRTHS, DEATHS, EVENTS, kind_of
from xlhh.population.inputs.exposure import AT_RISK
from xlhh.population.inputs.parent_totals import TOTALS, last_needed, summing_to
from xlhh.population.inputs.residual_migration import from_counts
from xlhh.population.options import PROJECTION_SETTINGS
from xlhh.settings import Setting, Settings
from xlhh.sheets.frames import long_frame
from xlhh.sheets.registry import table, worksheet_function
from xlhh.tables import Table

_BORROW = Setting(
    "borrow",
    "yes/no",
    None,
    msg("Whether rates are smoothed with a borrowed age pattern. If blank, only where events are few."),
)
_POPULATIONS = table(
    "population",
    msg("Persons on 1 January by sex and age, for two or more years, and territory if several."),
    replace(population_schema(), time="stock"),
)


@worksheet_function(
    CATEGORY,
    [
        table("events", msg("Deaths by year, sex and age, or births by year and mother's age."), EVENTS),
        table(
            "population",
            msg("Persons on 1 January by year, sex and age; or person-years, headed exposure."),
            AT_RISK,
        ),
    ],
    (*BY_AGE, "rate"),
    (_BORROW,),
)
def pop_rates(events: Table, population: Table, settings: Settings) -> pd.DataFrame:
    """Death or fertility rates per person-year, from numbers of deaths or births.

    Territories with few events keep their own level, and borrow their age pattern from all the territories
    together or from a model schedule. Events with no age follow the model schedule.
    """
    found = counted_rates(events, kind_of(events), population, settings["borrow"])
    return _frame(found.axes, "rate", found.values)


@worksheet_function(
    CATEGORY,
    [
        _POPULATIONS,
        table("deaths", msg("Deaths by year, sex and age."), DEATHS),
        table("births", msg("Births by year, and by the child's sex if you have it."), BIRTHS),
    ],
    (*BY_AGE, "net_migration"),
    [setting for setting in PROJECTION_SETTINGS if setting.name == "sex_ratio"],
)
def pop_migration(population: Table, deaths: Table, births: Table, settings: Settings) -> pd.DataFrame:
    """Net migration: the change between successive populations that deaths and births leave unexplained.

    It is by age on moving, as POP_PROJECT and POP_FORECAST take it. It includes any error in the counts.
    """
    found = from_counts(population, deaths, births, settings["sex_ratio"])
    return _frame(found.axes, "net_migration", found.in_own_groups(found.migrants))


@worksheet_function(
    CATEGORY,
    [
        _POPULATIONS,
        TO_YEAR,
        table(
            "totals",
            msg("The projection that the areas must sum to: by year, and by sex and age if you have them."),
            TOTALS,
            optional=True,
        ),
    ],
    (*BY_AGE, "population"),
)
def pop_small_areas(
    population: Table, to_year: int, totals: Table | None, settings: Settings
) -> pd.DataFrame:
    """Projects areas from their past populations alone, by cohort-change ratios.

    The result has every year from the last date, in the population's own age groups. Tiny cells lean on the
    ratios of all the areas together, and fast growth fades.
    """
    past = read_past(population)
    first = int(past.years[-1])
    limits.check_horizon(first, to_year)
    last = to_year if totals is None else last_needed(totals, first, to_year)
    persons = carry_on(past, last)
    if totals is not None and to_year > first:
        persons = summing_to(persons, past, np.arange(first, last + 1), totals)
    axes = {"territory": past.territories, "year": range(first, to_year + 1), "sex": SEXES, "age": past.bands}
    return _frame(axes, "population", persons[:, : to_year - first + 1])


def _frame(axes: Mapping[str, Sequence[Any]], name: str, values: Floats) -> pd.DataFrame:
    """Without the years that a territory lacks. Among single ages, the open group is its first age."""
    bands = axes["age"]
    single = all(band.high in (band.low, None) for band in bands)
    frame = long_frame({**axes, "age": [band.low for band in bands] if single else bands}, **{name: values})
    absent = np.isnan(values).all(axis=(2, 3), keepdims=True)
    return frame[~np.broadcast_to(absent, values.shape).ravel()] if absent.any() else frame
