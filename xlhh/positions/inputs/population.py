"""A population table, in the persons' age groups and matched to their territories."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.population import Population, population_schema, read_population
from xlhh.demography.territories import only, pair_territories
from xlhh.demography.years import observed, years_of
from xlhh.messages import msg, plural, sentences
from xlhh.notices import note, warn
from xlhh.positions.inputs.wording import about, label_error
from xlhh.positions.model.forecast import Residents
from xlhh.positions.model.shares import Model
from xlhh.tables import Table

POPULATION = population_schema(optional=("path",))
HEADSHIP_POPULATION = replace(POPULATION, required=("year", "age"), optional=(*POPULATION.optional, "sex"))
FIRST_HEADS = range(10, 21)
"""The ages at which a table of headship rates may start."""
_MISMATCH, _LEAP, _GROWTH = 0.02, 0.25, 0.03
"""How far apart two tables' totals may be, and two years' of one table; and how much more for each year."""


def read_residents(table: Table, persons: Table, models: Sequence[Model], to_year: int) -> list[Residents]:
    """The population of each territory to forecast, in the years up to `to_year` that the table has.

    `models` are those of the territories of `persons`.
    """
    if table.measure in ("mean", "median"):
        warn(
            msg(
                "The population is a forecast's central figure, so the intervals leave out its own "
                "uncertainty. To include it, give the population path by path, as POP_PATHS does."
            )
        )
    pairs, names = pair_territories(persons, table), table.labels("territory")
    groups = _groups(models[0].history.ages)
    paired = [names[pair.population] for pair in pairs]
    first_year = min(int(models[pair.rates].history.years[0]) for pair in pairs)
    population = _read(table, groups, range(first_year, to_year + 1), paired)
    values, younger, residents = population.grouped(groups), _younger(population, groups[0].low), []
    needed = np.zeros((len(population.territories), 1), dtype=bool)
    places = {name: at for at, name in enumerate(population.territories)}
    for pair, name in zip(pairs, paired, strict=True):
        model, at = models[pair.rates], places[name]
        needed[at] = to_year > model.history.base_year
        kept = population.known[at] & (population.years <= to_year)
        kept &= population.years >= model.history.years[0]
        residents.append(
            Residents(
                pair.name, model, pair.own, population.years[kept], values[at][:, kept], younger[at][:, kept]
            )
        )
    population.require(np.array([to_year]), msg("Add that year, or set to_year to one that it has."), needed)
    _warn_of_mismatch(table, residents)
    _warn_of_leaps(table, residents)
    return residents


def past_population(
    table: Table, ages: Sequence[Band], years: Ints, parts: Mapping[str, Sequence[str]]
) -> dict[str, Floats]:
    """For each name, the sum of its `parts` by (year, sex, age group): NaN in the years that they lack."""
    wanted = list(dict.fromkeys(part for own in parts.values() for part in own))
    given = only(table, wanted)
    if not np.isin(years_of(given)[observed(given).any(axis=0)], years).any():
        return {}
    groups = _groups(ages)
    population = _read(table, groups, years.tolist(), wanted)
    found = np.full((len(population.territories), years.size, 2, len(groups)), np.nan)
    found[:, np.searchsorted(years, population.years)] = population.grouped(groups).mean(axis=1)
    by_name = dict(zip(population.territories, found, strict=True))
    lacking = np.full(found.shape[1:], np.nan)
    return {name: np.sum([by_name.get(part, lacking) for part in own], axis=0) for name, own in parts.items()}


def note_younger(cause: str, cell: str) -> None:
    """Say what becomes of those below the persons' first age group."""
    note(sentences(cause, msg("The younger count as members of private households.")), cell)


def _read(
    table: Table, groups: Sequence[Band], years: Sequence[int], territories: Sequence[str]
) -> Population:
    ages = Band(min(groups[0].low, table.labels("age")[0].low), groups[-1].high)
    held = [year for year in years_of(table).tolist() if year in years]
    population = read_population(
        table, ages, detail=groups[-1].low, years=held or None, territories=territories
    )
    _check_ends(population, groups)
    population.report_splits(groups)
    return population


def _groups(ages: Sequence[Band]) -> tuple[Band, ...]:
    """Results show an open group as its first age, so a last single age is open."""
    last = ages[-1]
    return (*ages[:-1], Band(last.low, None) if last.high == last.low else last)


def _check_ends(population: Population, groups: Sequence[Band]) -> None:
    """Nobody may fall outside the persons' ages, but for children below a table of headship rates."""
    table, first, last = population.table, population.bands[0], population.bands[-1]
    remedy = msg("Give the same ages in both tables.")
    if groups[-1].high is not None and last.high != groups[-1].high:
        cause = msg(
            "The population ends at age {age}, but the persons' age groups end at {group}.",
            age=str(last),
            group=str(groups[-1]),
        )
        raise label_error(table, "age", table.labels("age")[-1:], cause, remedy)
    if first.low < groups[0].low:
        cause = msg(
            "The population starts at age {age}, but the persons' age groups start at {group}.",
            age=str(first),
            group=str(groups[0]),
        )
        if groups[0].low not in FIRST_HEADS:
            raise label_error(table, "age", [first], cause, remedy)
        note_younger(cause, table.label_cell("age", first))


def _younger(population: Population, age: int) -> Floats:
    """By (territory, path, year). NaN if the table does not start at birth."""
    if age == 0 or population.bands[0].low:
        return np.full(population.persons.shape[:3], np.nan if age else 0.0)
    return population.grouped([Band(0, age - 1)]).sum(axis=(-2, -1))


def _warn_of_mismatch(table: Table, residents: Sequence[Residents]) -> None:
    """Catch thousands beside units, and one place's persons beside another's population."""
    apart = []
    for one in residents:
        history = one.model.history
        if one.own and history.counts and one.years.size:
            nearest = int(np.abs(one.years - history.base_year).argmin())
            year, total = int(one.years[nearest]), one.values[:, nearest].sum(axis=(1, 2)).mean()
            persons = history.population[-1].sum()
            if _are_apart(total, persons, _MISMATCH, abs(year - history.base_year)):
                cause = msg(
                    "The population is {total:,.0f} in {year}, but the persons sum to {persons:,.0f} "
                    "in {base_year}.",
                    total=total,
                    year=year,
                    persons=persons,
                    base_year=history.base_year,
                )
                apart.append(about(one.territory, cause))
    if apart:
        more = plural(
            "{n:,} more territory is like it.", "{n:,} more territories are like it.", len(apart) - 1
        )
        remedy = msg(
            "Households will jump after the base year. Check that both tables have the same place and unit."
        )
        warn(sentences(apart[0], more if len(apart) > 1 else None, remedy), table.cell())


def _warn_of_leaps(table: Table, residents: Sequence[Residents]) -> None:
    """Catch a year in another unit, or one left at 0."""
    for one in residents:
        totals = zip(one.years.tolist(), one.values.sum(axis=(2, 3)).mean(axis=0), strict=True)
        for (earlier, before), (year, after) in pairwise(totals):
            if _are_apart(before, after, _LEAP, year - earlier):
                leap = msg(
                    "The population goes from {before:,.0f} in {earlier} to {after:,.0f} in {year}. "
                    "Check both years' figures and their unit.",
                    before=before,
                    earlier=earlier,
                    after=after,
                    year=year,
                )
                warn(about(one.territory, leap), table.cell(territory=one.territory, year=year))
                return


def _are_apart(one: float, other: float, slack: float, years: int) -> bool:
    return max(one, other) > min(one, other) * (1 + slack) * (1 + _GROWTH) ** years
