"""A table of past populations, carried into the future by cohort-change ratios."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from xlhh import limits
from xlhh.arrays import SEXES, Band, Floats
from xlhh.demography.cohort_change import project
from xlhh.demography.derived import derived_table
from xlhh.demography.population import WHOLE_LIFE, Population, read_population
from xlhh.demography.years import observed, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables import Table

_YOUNGEST_OPEN_AGE = 50
_LOOK_BACK = 20
_FEW_YEARS = 3


def dates_of(table: Table) -> list[int]:
    """The years that have figures."""
    return list(years_of(table)[observed(table).any(axis=0)].tolist())


def read_past(table: Table, ages: Band = WHOLE_LIFE) -> Population:
    """The dates that the ratios can rest on. Every territory must have the last."""
    dates = dates_of(table)
    if len(dates) < 2:
        raise table.error(
            msg("The table {table} has only one year.", table=table.name),
            msg("Cohort-change ratios need the population at two dates or more: add an earlier year."),
        )
    recent = [date for date in dates if date >= min(dates[-1] - _LOOK_BACK, dates[-2])]
    past = read_population(table, ages, years=recent)
    past.require(past.years[-1:], msg("Add them, or remove that territory or that year."))
    if len(past.bands) < 3 or past.bands[-1].low < _YOUNGEST_OPEN_AGE:
        raise InputError(
            msg("The table {table} has too few age groups to follow a cohort.", table=table.name),
            msg("Give single ages or groups of five or ten years, up to 65+ at least."),
            table.label_cell("age", table.labels("age")[-1]),
        )
    return past


def carry_on(past: Population, to_year: int) -> Floats:
    """Persons by territory, each year from the last date to `to_year`, sex and age group."""
    table, last = past.table, int(past.years[-1])
    limits.check_horizon(last, to_year)
    if past.persons[:, 0, -1].size * (to_year - last + 1) > limits.CELLS:
        raise InputError(
            msg("The result would have over {most:,} figures.", most=limits.CELLS),
            msg("Give an earlier year, wider age groups or fewer territories."),
            setting="to_year",
        )
    past.report_splits([Band(age, age) for age in range(past.bands[-1].low)])
    done = project(past.persons[:, 0], past.years, past.bands, to_year, max(table.scale, 1))
    span = {"first": done.since, "last": last}
    if last - done.since < _FEW_YEARS:
        warn(
            msg(
                "The ratios rest on {first} to {last} alone, which may be unusual. Add earlier years.", **span
            )
        )
    else:
        note(msg("The cohort-change ratios are those of {first} to {last}.", **span))
    if new := list(compress(past.territories, done.borrowed)):
        warn(
            msg(
                "With no earlier population, {territories} take the ratios of all territories together.",
                territories=listing(new),
            ),
            table.label_cell("territory", new[0]),
        )
    if fast := list(compress(past.territories, done.faded)):
        note(
            msg(
                "In {territories}, fast growth or heavy immigration is taken to fade.",
                territories=listing(fast),
            )
        )
    return done.persons


def extended(table: Table, to_year: int, ages: Band = WHOLE_LIFE) -> Table:
    """The table with every further year up to `to_year`, for a template that has no projection."""
    past = read_past(table, ages)
    future, last = carry_on(past, to_year)[:, 1:], int(past.years[-1])
    warn(
        msg(
            "The population ends in {last}, so it is carried on to {to_year} by cohort-change ratios, as in "
            "POP_SMALL_AREAS: each cohort changes as earlier ones did. No interval includes its uncertainty.",
            last=last,
            to_year=to_year,
        ),
        table.cell(year=last),
    )
    axes = {
        "territory": past.territories,
        "year": [*past.years.tolist(), *range(last + 1, to_year + 1)],
        "sex": SEXES,
        "age": past.bands,
    }
    whole = derived_table(table, axes, np.concatenate([past.persons[:, 0], future], axis=1), "population")
    return replace(whole, scale=table.scale)
