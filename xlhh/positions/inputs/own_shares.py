"""Shares that the user forecasts by other means, for the model's errors to be drawn around."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import ALL, SEXES, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.positions.inputs.aliases import label_error, name_positions
from xlhh.positions.inputs.persons import PERSONS, History, place, read_histories
from xlhh.tables import Schema, Table

SHARES = Schema(PERSONS.required, measures=("share", "persons", "mean", "population", "count"))
_SLACK = 0.015


@dataclass(frozen=True, eq=False)
class Assumed:
    """Shares by (position, year, sex, age), for years after the base year."""

    years: Ints
    shares: Floats


def read_assumed(table: Table, histories: Sequence[History], positions: Sequence[str]) -> list[Assumed]:
    """For each history, its shares. A table without territories serves them all."""
    table = name_positions(table, positions)
    _require_labels(table, "position", positions)
    _require_labels(table, "age", histories[0].ages)
    given = read_histories(table)
    names = table.labels("territory")
    found = match_territories([history.territory for history in histories], names)
    assumed, off = [], []
    for history, index in zip(histories, found, strict=True):
        if index is None and names != (ALL,):
            raise table.error(f"The table {table.name} has no figures for {history.territory}.", "Add them.")
        own = given[index or 0]
        assumed.append(_future(table, own, history.base_year))
        off += [own.territory] if _sums_are_off(own) else []
    if off:
        warn(
            f"Some ages and sexes in {table.name} do not sum to 100% over the positions, and were scaled.",
            table.cell(territory=off[0]),
        )
    return assumed


def _require_labels(table: Table, dimension: str, wanted: Sequence[object]) -> None:
    remedy = f"Use the {dimension} labels of the table persons: {listing(wanted, 25)}."
    if foreign := [label for label in table.labels(dimension) if label not in wanted]:
        cause = f"The table {table.name} has the {dimension} {foreign[0]}, which persons lacks."
        raise label_error(table, dimension, foreign, cause, remedy)
    if lacking := [label for label in wanted if label not in table.labels(dimension)]:
        raise table.error(f"The table {table.name} lacks the {dimension} {listing(lacking)}.", remedy)


def _future(table: Table, given: History, base_year: int) -> Assumed:
    later = given.years > base_year
    if not later.any():
        raise table.error(
            f"The table {table.name} has no year after {base_year}{place(given.territory)}.",
            "Give the shares that you expect in later years.",
            territory=given.territory,
        )
    for year, sex, age in np.argwhere(given.population[later] == 0)[:1]:
        labels = {"year": given.years[later][year], "sex": SEXES[sex], "age": given.ages[age]}
        cause = f"The table {table.name} has no shares for {', '.join(map(str, labels.values()))}."
        raise table.error(cause, "Give shares for every age and sex.", territory=given.territory, **labels)
    return Assumed(given.years[later], given.shares[:, later])


def _sums_are_off(given: History) -> bool:
    totals = given.population[given.population > 0]
    gaps = (np.abs(totals / whole - 1) for whole in (1, 100))
    return any(np.median(gap) <= _SLACK < gap.max() for gap in gaps)
