"""The starting population."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import SEXES, Floats
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.population.inputs.coverage import in_years, observed, years_of
from xlhh.population.model.graduation import close_at, first_ages, note_open_group, spread, with_groups
from xlhh.settings import Settings
from xlhh.tables import Schema, Table

POPULATION = Schema(("sex", "age"), ("territory", "year"), ("population", "persons", "count", "mean"))


@dataclass(frozen=True, eq=False)
class Start:
    """Persons on 1 January, by territory, sex and single age. The last age is open."""

    territories: tuple[str, ...]
    year: int
    persons: Floats

    @property
    def open_age(self) -> int:
        """The first age of the open group."""
        return self.persons.shape[-1] - 1


def read_start(table: Table, settings: Settings, highest_open_age: int | None = None) -> Start:
    """The base year's population, graduated to single ages."""
    year = _base_year(table, settings["base_year"])
    territories = table.labels("territory")
    table = in_years(table, years_of(table) == year)
    _require_territories(table, year)
    table = with_groups(table.keep(np.isin(table.codes["age"], table.codes["age"][~np.isnan(table.values)])))
    ages = first_ages(table)
    note_open_group(table)
    counts = _complete(table, year)
    single = np.concatenate([spread(counts[..., :-1], ages), counts[..., -1:]], axis=-1)
    open_age = settings["open_age"] or min(ages[-1], highest_open_age or ages[-1])
    if open_age > ages[-1]:
        raise InputError(
            f"open_age is {open_age}, but the population's open group starts at {ages[-1]}.",
            f"Give {ages[-1]} or less, or a population in more detail.",
        )
    if open_age < 80 and (open_age < ages[-1] or table.labels("age")[-1].high is None):
        warn(f"With an open group as young as {open_age}+, the number of older people is only rough.")
    if open_age < 65:
        warn("The open group starts under 65, so figures for ages 16-64 and 65+, and dependency, are blank.")
    return Start(territories, year, close_at(single, int(open_age)))


def _base_year(table: Table, wanted: int | None) -> int:
    if not table.has("year"):
        if wanted is None:
            raise table.error(f"The table {table.name} has no year.", "Add a year column, or set base_year.")
        return wanted
    years = years_of(table)[observed(table).any(axis=0)].tolist()
    if wanted is not None and wanted not in years:
        raise InputError(
            f"base_year is {wanted}, for which there is no population.",
            f"Give one of {listing(years[::-1])}.",
        )
    return years[-1] if wanted is None else wanted


def _require_territories(table: Table, year: int) -> None:
    has = observed(table)[:, 0]
    if lacking := [name for name, found in zip(table.labels("territory"), has, strict=True) if not found]:
        raise table.error(
            f"The table {table.name} has no figures for {listing(lacking)} in {year}.",
            "Add them, or set base_year to a year that all territories have.",
        )


def _complete(table: Table, year: int) -> Floats:
    sexes = table.labels("sex")
    if lacking := [sex for sex in SEXES if sex not in sexes]:
        raise table.error(f"The table {table.name} has no {lacking[0]} population.", "Give both sexes apart.")
    counts = table.cube("territory", "sex", "age")[:, [sexes.index(sex) for sex in SEXES]]
    if (holes := np.argwhere(np.isnan(counts))).size:
        territory, sex, age = holes[0]
        labels = {"territory": table.labels("territory")[territory], "sex": SEXES[sex]}
        band = table.labels("age")[age]
        more = f", nor for {len(holes) - 1:,} more" if len(holes) > 1 else ""
        raise table.error(
            f"There is no population in {year} for {', '.join(labels.values())}, age {band}{more}.",
            "Give a figure for every age and sex: 0 where there is nobody.",
            **labels,
            age=band,
        )
    return counts
