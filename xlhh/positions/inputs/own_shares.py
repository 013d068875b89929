"""Shares that the user forecasts by other means, for the model's errors to be drawn around."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import SEXES
from xlhh.demography.age_labels import with_groups
from xlhh.demography.territories import serving
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.positions.inputs.aliases import name_positions
from xlhh.positions.inputs.persons import PERSONS, read_histories
from xlhh.positions.inputs.wording import about, label_error
from xlhh.positions.model.history import Assumed, History
from xlhh.tables import Schema, Table

SHARES = Schema(PERSONS.required, measures=("share", "persons", "mean", "population", "count"))
_SLACK = 0.015
"""What rounding can take from a sum of shares."""


def read_assumed(table: Table, histories: Sequence[History], positions: Sequence[str]) -> list[Assumed]:
    """For each history, its shares. A table with one territory, or none, serves them all."""
    table = with_groups(name_positions(table, positions))
    _require_labels(table, "position", positions)
    _require_labels(table, "age", histories[0].ages)
    table = serving(table, [history.territory for history in histories])
    given = read_histories(table)
    served = zip(given * len(histories) if len(given) == 1 else given, histories, strict=True)
    assumed = [_future(table, own, history.base_year) for own, history in served]
    if off := [own.territory for own in given if _sums_are_off(own)]:
        scaled = msg(
            "Some ages and sexes in {table} do not sum to 100% over the positions, and were scaled.",
            table=table.name,
        )
        warn(scaled, table.cell(territory=off[0]))
    return assumed


def _require_labels(table: Table, dimension: str, wanted: Sequence[object]) -> None:
    remedy = msg("Use the labels of the table persons: {labels}.", labels=listing(wanted, 25))
    if foreign := [label for label in table.labels(dimension) if label not in wanted]:
        cause = msg(
            "The table {table} has '{label}', which persons lacks.", table=table.name, label=str(foreign[0])
        )
        raise label_error(table, dimension, foreign, cause, remedy)
    if lacking := [label for label in wanted if label not in table.labels(dimension)]:
        cause = msg(
            "The table {table} lacks the {column} {labels}.",
            table=table.name,
            column=dimension,
            labels=listing(lacking),
        )
        raise table.error(cause, remedy)


def _future(table: Table, given: History, base_year: int) -> Assumed:
    later, territory = given.years > base_year, given.territory
    if not later.any():
        cause = msg("The table {table} has no year after {year}.", table=table.name, year=base_year)
        remedy = msg("Give the shares that you expect in later years.")
        raise table.error(about(territory, cause), remedy, territory=territory)
    if (empty := given.population[later] == 0).any():
        year, sex, age = np.argwhere(empty)[0]
        labels = {"year": given.years[later][year], "sex": SEXES[sex], "age": given.ages[age]}
        cause = msg(
            "The table {table} has no shares for {labels}.",
            table=table.name,
            labels=", ".join(map(str, labels.values())),
        )
        raise table.error(cause, msg("Give shares for every age and sex."), territory=territory, **labels)
    return Assumed(given.years[later], given.shares[:, later])


def _sums_are_off(given: History) -> bool:
    totals = given.population[given.population > 0]
    gaps = (np.abs(totals / whole - 1) for whole in (1, 100))
    return any(np.median(gap) <= _SLACK < gap.max() for gap in gaps)
