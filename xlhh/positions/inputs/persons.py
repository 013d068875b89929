"""Persons by position, sex, age group and year, checked and laid out for the model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, SEXES, Bools, Floats
from xlhh.demography.age_labels import require_no_gap, with_groups
from xlhh.demography.population import both_sexes
from xlhh.errors import InputError
from xlhh.messages import msg, plural, sentences
from xlhh.notices import warn
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.history import History
from xlhh.tables import Schema, Table

PERSONS = Schema(
    ("year", "sex", "age", "position"),
    measures=("persons", "population", "count", "share"),
    quantities=("persons", "share_of_persons", "share", "heads"),
)
CHILDHOOD = 15
"""Below this age most positions are empty, and tables leave them out without saying."""
_DIMENSIONS = ("territory", "position", "year", "sex", "age")
_FEW = 20
"""A row may be absent where its usual figure is at most this many times the table's smallest."""


def read_histories(table: Table) -> list[History]:
    """Each territory's years, from a table whose positions have their standard names."""
    table = with_groups(both_sexes(table))
    require_no_gap(table)
    cube = table.cube(*_DIMENSIONS)
    observed = np.nansum(cube, axis=(1, 3, 4)) > 0
    cube = _fill_gaps(table, cube, observed)
    years, histories = np.array(table.labels("year")), []
    for territory, persons, kept in zip(table.labels("territory"), cube, observed, strict=True):
        if not kept.any():
            cause = about(territory, msg("The table {table} has nobody.", table=table.name))
            raise table.error(cause, msg("Fill in its figures, or remove its rows."), territory=territory)
        persons = persons[:, kept]
        histories.append(History(territory, years[kept], table.labels("age"), persons, _are_counts(persons)))
    return histories


def _are_counts(persons: Floats) -> bool:
    totals = persons.sum(axis=0)
    return not any(np.allclose(totals[totals > 0], whole, rtol=0.03) for whole in (1, 100))


def _fill_gaps(table: Table, cube: Floats, observed: Bools) -> Floats:
    """Zero for the figures that a table of persons leaves out because there is nobody. Others are refused."""
    missing = np.isnan(cube) & observed[:, None, :, None, None]
    if not missing.any():
        return np.nan_to_num(cube)
    _refuse_absent_sex(table, np.asarray(missing.all(axis=(1, 4))))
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
        first = _labels(table, **dict(zip(_DIMENSIONS, np.argwhere(told)[0], strict=True)))
        taken = plural(
            "{n:,} figure that {table} leaves out is taken as 0: {labels}.",
            "{n:,} figures that {table} leaves out are taken as 0, such as {labels}.",
            int(told.sum()),
            table=table.name,
            labels=_describe(first),
        )
        warn(taken)
    return persons


def _refuse_absent_sex(table: Table, absent: Bools) -> None:
    if absent.any():
        territory, year, sex = np.argwhere(absent)[0]
        labels = _labels(table, territory=territory, year=year)
        cause = msg(
            "The table {table} has no figures for the sex {sex} in {year}.",
            table=table.name,
            sex=SEXES[sex],
            year=labels["year"],
        )
        raise table.error(about(labels["territory"], cause), msg("Add them, or remove that year."), **labels)


def _refuse_empty_groups(table: Table, missing: Bools, observed: Bools) -> None:
    """Only the oldest groups can be without anybody in every year."""
    empty = np.asarray((missing.all(axis=1) | ~observed[:, :, None, None]).all(axis=1))
    oldest = np.logical_and.accumulate(empty[..., ::-1], axis=-1)[..., ::-1]
    _refuse(table, missing & (empty & ~oldest)[:, None, None])


def _refuse(table: Table, missing: Bools) -> None:
    faults = []
    for index in np.argwhere(missing)[:20]:
        labels = _labels(table, **dict(zip(_DIMENSIONS, index, strict=True)))
        cause = msg(
            "The table {table} has no figure for {labels}.", table=table.name, labels=_describe(labels)
        )
        for dimension in ("position", "age", "sex"):
            if not table.matching(**labels).any():
                del labels[dimension]
        faults.append(table.error(cause, msg("Fill it in, with 0 if there is nobody."), **labels))
    if faults:
        raise InputError(faults[0].cause, faults[0].remedy, faults[0].cell, faults[1:])


def _labels(table: Table, **places: int) -> dict[str, str]:
    return {dimension: table.labels(dimension)[index] for dimension, index in places.items()}


def _describe(labels: dict[str, str]) -> str:
    figure = msg(
        "{position}, {sex}, age {age}, {year}",
        position=labels["position"],
        sex=labels["sex"],
        age=str(labels["age"]),
        year=labels["year"],
    )
    return sentences(figure, None if labels["territory"] == ALL else labels["territory"], separator=", ")
