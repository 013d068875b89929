"""Small areas brought to a parent's projection, or each to a total of its own."""

from __future__ import annotations

from itertools import compress

import numpy as np

from xlhh.arrays import ALL, SEXES, Bools, Floats, Ints, quotient
from xlhh.demography.age_labels import first_ages, with_groups
from xlhh.demography.population import Population, both_sexes, lacking_years
from xlhh.demography.territories import match_territories
from xlhh.demography.totals import NEARLY, beneath, find_whole
from xlhh.demography.years import in_years, observed, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.model.interpolation import for_years
from xlhh.tables import Schema, Table

TOTALS = Schema(
    ("year",), ("territory", "sex", "age"), ("population", "persons", "count", "mean", "median"), time="stock"
)
_FAR = 0.1
"""A first adjustment beyond this share, and a hundredth more for each year ahead, suggests another place."""


def summing_to(persons: Floats, past: Population, years: Ints, table: Table) -> Floats:
    """Scale `persons`, by territory, year, sex and age group, in place. The first year stays as observed.

    Each cell of the totals has one factor for all the areas. Between the totals' years the factors are
    interpolated, so `years` must run on to one of them.
    """
    table = with_groups(table)
    table = both_sexes(table) if set(table.labels("sex")) & set(SEXES) else table
    table = in_years(table, np.isin(years_of(table), years) & observed(table).any(axis=0))
    table.refuse(
        np.isnan(table.values), msg("A total is blank."), msg("Fill it in, with 0 if there is nobody.")
    )
    starts = np.array([band.low for band in past.bands])
    theirs = first_ages(table) if table.has("age") else starts[:1]
    common = np.intersect1d(starts, theirs)
    totals = np.add.reduceat(table.cube(*DIMENSIONS), np.searchsorted(theirs, common), axis=-1)
    totals *= max(table.scale, 1) / max(past.table.scale, 1)
    if len(common) < min(len(starts), len(theirs)) - 1:
        note(msg("The areas sum to the totals in the age groups that both tables can make."))
    group = np.searchsorted(common, starts, side="right") - 1
    for name, total, (parts, whole) in zip(
        table.labels("territory"), totals, _parts(past, table), strict=True
    ):
        if (lacking := np.isnan(total).any(axis=(1, 2))).any():
            raise lacking_years(table, name, years_of(table)[lacking])
        persons[parts] = _scaled(persons[parts], total, years, table, group)
        if whole is not None:
            persons[whole, 1:] = persons[parts, 1:].sum(axis=0)
    return persons


def last_needed(table: Table, base_year: int, to_year: int) -> int:
    """The first year of the totals that is not before `to_year`."""
    years = years_of(table)[observed(table).any(axis=0)]
    if years[-1] < to_year:
        raise InputError(
            msg(
                "The table {table} ends in {last}, before {year}.",
                table=table.name,
                last=years[-1],
                year=to_year,
            ),
            msg("Add the later years, or give an earlier to_year."),
            table.cell(year=int(years[-1])),
        )
    return max(int(years[years >= to_year][0]), base_year)


def _parts(past: Population, table: Table) -> list[tuple[Bools | list[int], int | None]]:
    """For each territory of the totals, the areas that must sum to it, and its own place among them."""
    names, last = table.labels("territory"), past.persons[:, 0, -1]
    places = match_territories(names, past.territories)
    if len(names) > 1:
        if unknown := [name for name, at in zip(names, places, strict=True) if at is None]:
            raise InputError(
                msg(
                    "'{name}' in {table} is not a territory of the population.",
                    name=unknown[0],
                    table=table.name,
                ),
                msg("Give the totals of one parent, or those of the areas themselves."),
                table.label_cell("territory", unknown[0]),
            )
        note(msg("Each territory in {table} is brought to its own total.", table=table.name))
        return [([at], None) for at in places if at is not None]
    whole = find_whole(last) if places[0] is None else places[0]
    if whole is None or len(last) == 1:
        return [(np.ones(len(last), dtype=bool), None)]
    parts, distance = beneath(last, whole)
    if distance > NEARLY:
        warn(
            msg(
                "The smaller territories do not add up to {name}, so it alone is brought to the totals.",
                name=past.territories[whole],
            ),
            table.cell(),
        )
        return [([whole], None)]
    if names[0] == ALL or places[0] is None:
        note(
            msg(
                "{name} is the sum of the smaller territories, and takes the totals.",
                name=past.territories[whole],
            )
        )
    if rest := [name for name in compress(past.territories, ~parts) if name != past.territories[whole]]:
        warn(msg("The totals do not apply to {names}, which are no part of them.", names=listing(rest)))
    return [(parts, whole)]


def _scaled(persons: Floats, totals: Floats, years: Ints, table: Table, group: Ints) -> Floats:
    given, inside = years_of(table), np.eye(group[-1] + 1)[group]

    def summed() -> Floats:
        sums = persons.sum(axis=0)[given - years[0]] @ inside
        return sums if totals.shape[1] > 1 else sums.sum(axis=1, keepdims=True)

    _question(summed()[0].sum(), totals[0].sum(), int(given[0] - years[0]), table)
    # Where no area has anybody but the parent has, the areas share them by their size.
    empty = np.broadcast_to(((summed() == 0) & (totals > 0))[..., group], (len(given), *persons.shape[2:]))
    for at in np.flatnonzero(empty.any(axis=(1, 2)) & (given > years[0])):
        persons[:, given[at] - years[0]] += (
            1e-9 * (1 + persons[:, 0].sum(axis=(1, 2)))[:, None, None] * empty[at]
        )
    later = given > years[0]
    factors = np.concatenate([np.ones_like(totals[:1]), quotient(totals, summed(), 1)[later]])
    persons *= for_years(factors[None], np.array([years[0], *given[later]]), years)[..., group]
    return persons


def _question(areas: float, parent: float, ahead: int, table: Table) -> None:
    if abs(parent - areas) > areas * (_FAR + 0.01 * ahead if ahead else NEARLY):
        year = int(years_of(table)[0])
        warn(
            msg(
                "In {year} the areas have {areas:,.0f} persons and the totals {parent:,.0f}. Check that the "
                "areas make up that parent, in the same unit.",
                year=year,
                areas=areas,
                parent=parent,
            ),
            table.cell(year=year),
        )
