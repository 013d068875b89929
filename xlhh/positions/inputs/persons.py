"""Persons by position, sex, age group and year, checked and laid out for the model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.notices import warn
from xlhh.positions.inputs.aliases import label_error
from xlhh.tables import Schema, Table

PERSONS = Schema(("year", "sex", "age", "position"), measures=("persons", "population", "count", "share"))
CHILDHOOD = 15
"""Below this age most positions are empty, and tables leave them out without saying."""
_DIMENSIONS = ("territory", "position", "year", "sex", "age")
_FEW = 20


@dataclass(frozen=True, eq=False)
class History:
    """One territory's persons by (position, year, sex, age). Years may have gaps."""

    territory: str
    years: Ints
    ages: tuple[Band, ...]
    persons: Floats
    counts: bool = True
    """False if the table gave shares or percentages."""

    @property
    def base_year(self) -> int:
        """The year that forecasts start from."""
        return int(self.years[-1])

    @property
    def population(self) -> Floats:
        """By year, sex and age."""
        return self.persons.sum(axis=0)

    @property
    def shares(self) -> Floats:
        """NaN where an age and sex has nobody."""
        total = self.population
        return np.divide(self.persons, total, out=np.full(self.persons.shape, np.nan), where=total > 0)

    def until(self, year: int) -> History:
        """Without the later years."""
        return replace(
            self, years=self.years[self.years <= year], persons=self.persons[:, self.years <= year]
        )


def read_histories(table: Table) -> list[History]:
    """Each territory's years, from a table whose positions have their standard names."""
    table = both_sexes(table)
    require_unbroken_ages(table)
    cube = table.cube(*_DIMENSIONS)
    observed = np.nansum(cube, axis=(1, 3, 4)) > 0
    cube = _fill_gaps(table, cube, observed)
    years, histories = np.array(table.labels("year")), []
    for territory, persons, kept in zip(table.labels("territory"), cube, observed, strict=True):
        if not kept.any():
            cause = f"The table {table.name} has nobody{place(territory)}."
            raise table.error(cause, "Fill in its figures, or remove its rows.", territory=territory)
        persons = persons[:, kept]
        histories.append(History(territory, years[kept], table.labels("age"), persons, _are_counts(persons)))
    return histories


def both_sexes(table: Table) -> Table:
    """The table's men and women; an error if it lacks either."""
    for sex in SEXES:
        if sex not in table.labels("sex"):
            cause = f"The table {table.name} has no figures for the sex {sex}."
            remedy = "Give men and women separately: the model needs both."
            raise label_error(table, "sex", table.labels("sex"), cause, remedy)
    if len(table.labels("sex")) > 2:
        total = table.matching(sex="total")
        warn("Figures for both sexes together are left out.", table.cell_of(total))
        table = table.keep(~total)
    return table


def require_unbroken_ages(table: Table) -> None:
    """Refuse age groups with a gap between them."""
    for one, following in pairwise(table.labels("age")):
        if following.low != one.high + 1:
            cause = f"The table {table.name} goes from age {one} to {following}, and lacks the ages between."
            remedy = "Add them, or write each group with both ends, as in 15-19."
            raise label_error(table, "age", [following], cause, remedy)


def place(territory: str) -> str:
    """' in Sevilla', or nothing for the unnamed territory."""
    return "" if territory == ALL else f" in {territory}"


def _are_counts(persons: Floats) -> bool:
    totals = persons.sum(axis=0)
    return not any(np.allclose(totals[totals > 0], whole, rtol=0.03) for whole in (1, 100))


def _fill_gaps(table: Table, cube: Floats, observed: Bools) -> Floats:
    """Zero for the figures that a table of persons leaves out because there is nobody. Others are refused."""
    missing = np.isnan(cube) & observed[:, None, :, None, None]
    if not missing.any():
        return np.nan_to_num(cube)
    for territory, year, sex in np.argwhere(missing.all(axis=(1, 4)))[:1]:
        labels = _labels(table, territory=territory, year=year)
        cause = f"The table {table.name} has no figures for the sex {SEXES[sex]} in {labels['year']}"
        raise table.error(f"{cause}{place(labels['territory'])}.", "Add them, or remove that year.", **labels)
    persons = np.nan_to_num(cube)
    never = ~persons.any(axis=2, keepdims=True)
    # A tabulation of records has no row where it counted nobody, which happens only where there are few.
    absent = np.isnan(replace(table, values=np.zeros(table.values.size)).cube(*_DIMENSIONS))
    smallest = np.where(persons > 0, persons, np.inf).min(axis=(1, 2, 3, 4), keepdims=True)
    typical = persons.sum(axis=2, keepdims=True) / np.maximum(observed.sum(axis=1), 1).reshape(-1, 1, 1, 1, 1)
    _refuse(table, missing & ~never & ~(absent & (typical <= _FEW * smallest)))
    _refuse_empty_groups(table, missing, observed)
    young = np.array([age.high is not None and age.high < CHILDHOOD for age in table.labels("age")])
    if (told := missing & ~(never & young)).any():
        first = _describe(table, np.argwhere(told)[0])
        warn(f"{told.sum():,} figure(s) that {table.name} leaves out are taken as 0, such as {first}.")
    return persons


def _refuse_empty_groups(table: Table, missing: Bools, observed: Bools) -> None:
    """Only the oldest groups can be without anybody in every year."""
    empty = np.asarray((missing.all(axis=1) | ~observed[:, :, None, None]).all(axis=1))
    oldest = np.logical_and.accumulate(empty[..., ::-1], axis=-1)[..., ::-1]
    _refuse(table, missing & (empty & ~oldest)[:, None, None])


def _refuse(table: Table, missing: Bools) -> None:
    faults = []
    for index in np.argwhere(missing)[:20]:
        labels = _labels(table, **dict(zip(_DIMENSIONS, index, strict=True)))
        for dimension in ("position", "age", "sex"):
            if not table.matching(**labels).any():
                del labels[dimension]
        cause = f"The table {table.name} has no figure for {_describe(table, index)}."
        faults.append(table.error(cause, "Fill it in, with 0 if there is nobody.", **labels))
    if faults:
        raise InputError(faults[0].cause, faults[0].remedy, faults[0].cell, faults[1:])


def _labels(table: Table, **places: int) -> dict[str, str]:
    return {dimension: table.labels(dimension)[index] for dimension, index in places.items()}


def _describe(table: Table, index: Sequence[int]) -> str:
    territory, position, year, sex, age = _labels(
        table, **dict(zip(_DIMENSIONS, index, strict=True))
    ).values()
    return f"{position}, {sex}, age {age}, {year}{place(territory)}"
