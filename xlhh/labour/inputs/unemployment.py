"""Assumed unemployment rates, on the cells of a projection."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import ALL, SEXES, Floats, Ints
from xlhh.demography.age_labels import require_no_gap, with_groups
from xlhh.demography.territories import match_territories
from xlhh.demography.years import years_of
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables import Schema, Table, as_fractions

UNEMPLOYMENT = Schema(
    ("year",),
    ("scenario", "territory", "sex", "age"),
    ("unemployment", "unemployment_rate", "rate"),
    quantities=("other_rate",),
    time="rate",
)
_HIGHEST = 0.5
"""A table whose usual rate is above this holds rates of employment."""


def read_unemployment(
    table: Table,
    scenarios: Sequence[str],
    territories: Sequence[str],
    years: Ints,
    ages: Ints,
    region: int | None = None,
) -> Floats:
    """The unemployed as a share of the actives: (scenario, territory, year, sex, age).

    Years lie on straight lines between those given, and are held before and after. A dimension that the table
    lacks makes no difference. A territory that it lacks takes the rates of `region`, or else is NaN.
    """
    if (blank := np.isnan(table.values)).any():
        note(msg("A blank unemployment rate is taken from the years around it."), table.cell_of(blank))
    table = with_groups(as_fractions(table.keep(~np.isnan(table.values))))
    if np.median(table.values) > _HIGHEST:
        raise table.error(
            msg("Most rates in the table {table} are over 50%.", table=table.name),
            msg("Give unemployment rates: the unemployed as a share of the actives."),
        )
    given, known = table.cube("scenario", "territory", "sex", "age", "year"), years_of(table)
    if known[0] > years[0] + 1:
        warn(
            msg(
                "The first unemployment rate is for {year}, and is used from {base} on. Add the rate of "
                "{base}, or employment in that year will not be the observed one.",
                year=known[0],
                base=years[0],
            ),
            table.cell(year=int(known[0])),
        )
    annual = np.full((*given.shape[:-1], len(years)), np.nan)
    for at in np.argwhere(~np.isnan(given).all(axis=-1)):
        series = given[tuple(at)]
        annual[tuple(at)] = np.interp(years, known[~np.isnan(series)], series[~np.isnan(series)])
    annual = annual[_scenarios(table, scenarios)][:, :, _sexes(table)][:, :, :, _ages(table, ages)]
    unknown = np.full_like(annual[:, 0], np.nan)
    places = _territories(table, territories, region)
    rates = np.stack([unknown if at is None else annual[:, at] for at in places], axis=1)
    for scenario, place in np.argwhere(np.isnan(rates).any(axis=(2, 3, 4))):
        if places[place] is not None:
            cause = msg(
                "The table {table} lacks a rate, a sex or an age for {territory} in the scenario {scenario}.",
                table=table.name,
                territory=territories[place],
                scenario=scenarios[scenario],
            )
            name = table.labels("territory")[places[place]]
            raise table.error(cause, msg("Add the missing rates."), territory=name)
    return np.moveaxis(rates, -1, 2)


def _scenarios(table: Table, scenarios: Sequence[str]) -> list[int]:
    if not table.has("scenario"):
        return [0] * len(scenarios)
    offered = table.labels("scenario")
    for name, at in zip(offered, match_territories(offered, scenarios), strict=True):
        if at is None and name != ALL:
            cause = msg("{setting} cannot be '{value}'.", setting="scenario", value=name)
            raise InputError(cause, suggestion(name, scenarios), table.label_cell("scenario", name))
    places = match_territories(scenarios, offered)
    if lacking := [name for name, at in zip(scenarios, places, strict=True) if at is None]:
        warn(
            msg(
                "The unemployment rates of {first} are used for {scenarios} too.",
                first=offered[0],
                scenarios=listing(lacking),
            )
        )
    return [at or 0 for at in places]


def _territories(table: Table, territories: Sequence[str], region: int | None) -> list[int | None]:
    if not table.has("territory"):
        return [0] * len(territories)
    offered = table.labels("territory")
    places = match_territories(territories, offered)
    lacking = [name for name, at in zip(territories, places, strict=True) if at is None]
    if len(lacking) == len(territories):
        cause = msg("The table {table} has no figures for {names}.", table=table.name, names=listing(lacking))
        raise table.error(cause, suggestion(lacking[0], offered))
    if lacking and region is not None and places[region] is not None:
        text = msg(
            "The unemployment rates of {first} are used for {territories} too.",
            first=territories[region],
            territories=listing(lacking),
        )
        (note if len(offered) == 1 else warn)(text)
        return [places[region] if at is None else at for at in places]
    if lacking:
        warn(
            msg("There are no unemployment rates, and so no employment, for {names}.", names=listing(lacking))
        )
    return places


def _sexes(table: Table) -> list[int]:
    sexes = table.labels("sex")
    if sexes in ((ALL,), ("total",)):
        return [0, 0]
    if not set(SEXES) <= set(sexes):
        cause = msg("The table {table} has rates for one sex only.", table=table.name)
        raise table.error(cause, msg("Give both sexes, or leave out the column."))
    return [sexes.index(sex) for sex in SEXES]


def _ages(table: Table, ages: Ints) -> Ints:
    """Ages beyond the table's take its nearest group."""
    if not table.has("age"):
        return np.zeros(len(ages), int)
    require_no_gap(table)
    return (np.searchsorted([band.low for band in table.labels("age")], ages, side="right") - 1).clip(0)
