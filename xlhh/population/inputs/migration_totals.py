"""Totals of migrants, given the area's own age pattern; and totals of periods, shared among their years."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlhh.arrays import SEXES, Band, Bools, Floats
from xlhh.demography.derived import derived_table
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.population.model.migration_ages import age_profile, with_totals
from xlhh.tables import Grid, Table, fold

_YEARLY = re.compile(r"an{1,2}ual|yearly|(?:per|a|each) year|(?:por|al|cada) ano|average|promedio|jahrlich")
_OLDEST = 150


def a_year(table: Table, grid: Grid) -> Table:
    """Persons a year. A period's figure is its total, unless a heading says that it is yearly."""
    if not table.spans:
        return table
    if any(_YEARLY.search(fold(cell).replace("_", " ")) for cell in grid.cells.flat if isinstance(cell, str)):
        return table
    first = next(iter(table.spans.values()))
    warn(
        msg(
            "The migrants of {first}-{last} are read as the total of those {count} years. If they are a "
            "yearly figure, add 'a year' to their heading.",
            first=first[0],
            last=first[-1],
            count=len(first),
        ),
        table.cell(year=first[0]),
    )
    lengths = np.array([len(table.spans.get(year, (year,))) for year in table.axes["year"]])
    return replace(table, values=table.values / lengths[table.codes["year"]])


def with_own_pattern(by_age: Table, totals: Table) -> Table:
    """The figures by age, and the totals spread as in the last year that has ages.

    A scenario with totals alone takes another's pattern, and a territory with none takes the standard one.
    """
    names = ["scenario", *(name for name in totals.axes if name not in ("scenario", "year", "sex"))]
    axes = {name: tuple(dict.fromkeys([*by_age.labels(name), *totals.labels(name)])) for name in names}
    axes["year"] = tuple(sorted({*by_age.labels("year"), *totals.labels("year")}))
    bands = by_age.labels("age")
    given = _on(by_age, {**axes, "sex": (*SEXES, "total"), "age": bands})
    given = np.where(np.isnan(given[..., :2, :]), given[..., 2:, :] / 2, given[..., :2, :])
    pattern = _last(given)
    for scenario in pattern.copy():
        pattern = np.where(_is_blank(pattern), scenario, pattern)
    pattern = np.where(_is_blank(pattern), 0, np.nan_to_num(pattern))
    spread = with_totals(pattern, _on(totals, {**axes, "sex": (*SEXES, "total")}), _standard(bands))
    note(msg("The totals in {table} take the ages of its last year that has them.", table=totals.name))
    values = np.where(np.isnan(given), spread, given)
    return derived_table(totals, {**axes, "sex": SEXES, "age": bands}, values, "migration")


def with_pattern(totals: Table, bands: Sequence[Band], pattern: Floats) -> Table:
    """A table without ages, given a pattern by its own territories, sex and age."""
    axes = {"scenario": totals.labels("scenario"), "territory": totals.labels("territory")}
    axes["year"] = totals.labels("year")
    sums = _on(totals, {**axes, "sex": (*SEXES, "total")})
    values = with_totals(pattern[:, None], sums, _standard(bands))
    return derived_table(totals, {**axes, "sex": SEXES, "age": bands}, values, "migration")


def _on(table: Table, axes: Mapping[str, Sequence[Any]]) -> Floats:
    """The table's cube on these labels. A table without sexes holds their total."""
    cube, places = np.full([len(labels) for labels in axes.values()], np.nan), []
    for name, labels in axes.items():
        own = table.axes.get(name, ("total",) if name == "sex" else labels[:1])
        where = {label: at for at, label in enumerate(labels)}
        codes = table.codes.get(name, np.zeros(table.values.size, dtype=np.int64))
        places.append(np.array([where[label] for label in own])[codes])
    cube[tuple(places)] = table.values
    return cube


def _is_blank(figures: Floats) -> Bools:
    return np.asarray(np.isnan(figures).all(axis=(-2, -1), keepdims=True))


def _last(given: Floats) -> Floats:
    """For each year, the latest figures up to it, or failing them the earliest."""
    by_year = np.moveaxis(given, -3, 0).copy()
    for years in (by_year, by_year[::-1]):
        for at in range(1, len(years)):
            years[at] = np.where(_is_blank(years[at]), years[at - 1], years[at])
    return np.moveaxis(by_year, 0, -3)


def _standard(bands: Sequence[Band]) -> Floats:
    profile = age_profile(_OLDEST)
    return np.array(
        [profile[band.low : None if band.high is None else band.high + 1].sum() for band in bands]
    )
