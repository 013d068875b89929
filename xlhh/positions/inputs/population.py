"""A population table, in the persons' age groups and matched to their territories."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.positions.inputs.aliases import label_error
from xlhh.positions.inputs.persons import History, both_sexes, place, require_unbroken_ages
from xlhh.positions.model.shares import Model
from xlhh.tables import Schema, Table

POPULATION = Schema(
    ("year", "sex", "age"),
    ("territory", "path"),
    ("population", "mean", "persons", "count"),
    aliases={"path": ("paths", "simulation", "trajectory", "trayectoria", "simulacion")},
)
_CENTENARIAN = 100
FIRST_HEADS = range(10, 21)
"""The ages at which a table of headship rates may start."""
_MISMATCH, _LEAP, _GROWTH = 0.02, 0.25, 0.03
"""How far apart two tables' totals may be, and two years' of one table; and how much more for each year."""


@dataclass(frozen=True, eq=False)
class Population:
    """One territory's population, and the model whose shares it takes."""

    territory: str
    model: Model
    own: bool
    """Whether the model's persons are this territory's."""
    years: Ints
    values: Floats
    """By (path, year, sex, age group)."""
    younger: Floats
    """By (path, year): those below the first age group. NaN if the table does not start at birth."""


def read_populations(table: Table, models: Sequence[Model], to_year: int) -> list[Population]:
    """The population of each territory to forecast, in the years up to `to_year` that the table has."""
    table = both_sexes(table)
    if table.measure == "mean":
        warn(
            "The population is a forecast's mean, so the intervals leave out its own uncertainty. "
            "To include it, give the population path by path, as POP_PATHS does."
        )
    ages = models[0].history.ages
    grouping = _grouping(table, ages)
    cube, years = table.cube("territory", "path", "year", "sex", "age"), np.array(table.labels("year"))
    populations = []
    for territory, index, model, own in _pairs(table, models):
        known = ~np.isnan(cube[index]).all(axis=(0, 2, 3))
        _require_year(table, years[known], to_year, model.history, territory)
        kept = known & (years <= to_year) & (years >= model.history.years[0])
        values = _complete(table, cube[index][:, kept], years[kept], index) @ grouping
        younger = values[..., 0].sum(axis=-1) + (0 if table.labels("age")[0].low == 0 else np.nan)
        populations.append(Population(territory, model, own, years[kept], values[..., 1:], younger))
    _warn_of_mismatch(table, populations)
    _warn_of_leaps(table, populations)
    return populations


def _pairs(table: Table, models: Sequence[Model]) -> list[tuple[str, int, Model, bool]]:
    names, wanted = table.labels("territory"), [model.history.territory for model in models]
    if wanted == [ALL] and len(names) > 1 and ALL not in names:
        warn(f"The table persons names no territory, so its shares serve all {len(names):,} populations.")
        return [(name, index, models[0], False) for index, name in enumerate(names)]
    pairs = []
    for name, index, model in zip(wanted, match_territories(wanted, names), models, strict=True):
        if index is None:
            remedy = suggestion(name, names) if names != (ALL,) else "Add a territory column."
            raise table.error(f"The table {table.name} has no figures for {name}.", remedy)
        pairs.append((names[index] if name == ALL else name, index, model, True))
    if len(pairs) < len(names):
        used = {index for _, index, _, _ in pairs}
        left = [name for index, name in enumerate(names) if index not in used]
        warn(f"The population of {listing(left)} is left out: the table persons has no such territory.")
    return pairs


def _grouping(table: Table, groups: Sequence[Band]) -> Floats:
    """1 where an age of the table (rows) is below the first group (column 0) or in a group (the others)."""
    require_unbroken_ages(table)
    ages, last = table.labels("age"), groups[-1]
    # Results show an open group as its first age, so a last single age is open.
    top = None if last.high in (None, last.low) else last.high
    remedy = f"Give single ages, or groups that add up to those of persons: {listing(groups, 25)}."
    starts = [group.low for group in groups]
    edges = starts if top is None else [*starts, top + 1]
    if across := [age for age in ages if any(age.low < edge <= _end(age) for edge in edges)]:
        cause = f"The population's age group {across[0]} does not fit inside one of the persons' age groups."
        raise label_error(table, "age", across, cause, remedy)
    if ages[-1].low < last.low or (top is not None and ages[-1].high != top):
        cause = f"The population ends at age {ages[-1]}, but the persons' age groups end at {last}."
        raise label_error(table, "age", ages[-1:], cause, remedy)
    if ages[0].low != starts[0]:
        cause = f"The population starts at age {ages[0]}, but the persons' age groups start at {groups[0]}."
        if ages[0].low > starts[0] or starts[0] not in FIRST_HEADS:
            raise label_error(table, "age", ages[:1], cause, "Give the same ages in both tables.")
        warn(f"{cause} The younger count as members of private households.", table.label_cell("age", ages[0]))
    return np.eye(len(groups) + 1)[np.searchsorted(starts, [age.low for age in ages], side="right")]


def _end(age: Band) -> float:
    return np.inf if age.high is None else age.high


def _require_year(table: Table, years: Ints, to_year: int, history: History, territory: str) -> None:
    if to_year not in years and to_year > history.base_year:
        later = years[years > history.base_year]
        remedy = (
            f"Give one of its years after {history.base_year}, the last of which is {years.max(initial=0)}."
        )
        raise InputError(
            f"to_year is {to_year}, a year that the table {table.name} lacks{place(territory)}.",
            remedy if later.size else f"Give the population of the years after {history.base_year}.",
            table.cell(),
        )


def _complete(table: Table, values: Floats, years: Ints, territory: int) -> Floats:
    missing = np.isnan(values)
    if not missing.any():
        return values
    ages = table.labels("age")
    for path, year, sex, age in np.argwhere(missing & [age.low < _CENTENARIAN for age in ages])[:1]:
        name = table.labels("territory")[territory]
        labels = {"territory": name, "path": table.labels("path")[path], "year": years[year]}
        labels |= {"sex": SEXES[sex], "age": ages[age]}
        cause = f"The table {table.name} has no figure for {SEXES[sex]}, age {ages[age]}, {years[year]}"
        cause += f"{place(name)}, path {labels['path']}." if table.has("path") else f"{place(name)}."
        while not table.matching(**labels).any():
            labels.popitem()
        raise table.error(cause, "Fill it in, with 0 if there is nobody.", **labels)
    warn(f"Figures that {table.name} lacks from age {_CENTENARIAN} on are taken as 0.")
    return np.nan_to_num(values)


def _warn_of_mismatch(table: Table, populations: Sequence[Population]) -> None:
    """Catch thousands beside units, and one place's persons beside another's population."""
    apart = []
    for population in populations:
        history = population.model.history
        if population.own and history.counts and population.years.size:
            nearest = int(np.abs(population.years - history.base_year).argmin())
            year, total = population.years[nearest], population.values[:, nearest].sum(axis=(1, 2)).mean()
            persons, gap = history.population[-1].sum(), abs(int(year) - history.base_year)
            if _are_apart(total, persons, _MISMATCH, gap):
                apart.append(
                    f"{total:,.0f} in {year}{place(population.territory)}, but the persons sum to "
                    f"{persons:,.0f} in {history.base_year}"
                )
    if apart:
        others = f" {len(apart) - 1:,} more territories are like it." if len(apart) > 1 else ""
        warn(
            f"The population is {apart[0]}.{others} Households will jump after the base year. "
            "Check that both tables have the same place and unit.",
            table.cell(),
        )


def _warn_of_leaps(table: Table, populations: Sequence[Population]) -> None:
    """Catch a year in another unit, or one left at 0."""
    for population in populations:
        totals = zip(population.years.tolist(), population.values.sum(axis=(2, 3)).mean(axis=0), strict=True)
        for (earlier, before), (year, after) in pairwise(totals):
            if _are_apart(before, after, _LEAP, year - earlier):
                warn(
                    f"The population{place(population.territory)} goes from {before:,.0f} in {earlier} to "
                    f"{after:,.0f} in {year}. Check both years' figures and their unit.",
                    table.cell(territory=population.territory, year=year),
                )
                return


def _are_apart(one: float, other: float, slack: float, years: int) -> bool:
    return max(one, other) > min(one, other) * (1 + slack) * (1 + _GROWTH) ** years
