"""An event's sheet: figures by sex and age, and optionally by year and by classes such as birth order."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Floats, Ints
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg, plural
from xlhh.microsim.inputs.row_filters import ages_of, word
from xlhh.microsim.model.codes import AGES, OLDEST
from xlhh.microsim.model.schedules import Schedule
from xlhh.notices import warn
from xlhh.tables import Table, parse_band


def read_schedule(
    table: Table,
    measure: str = "probability",
    words: Sequence[tuple[str, Sequence[str]]] = (),
    numbers: str | None = None,
    women_only: bool = False,
) -> Schedule:
    """`words` are dimensions with fixed labels; `numbers` is one with labels such as 1, 2 and 3+."""
    for dimension, known in words:
        table = _in_order(table, dimension, known)
    dimensions = [*(dimension for dimension, _ in words), *([numbers] if numbers else []), "sex", "age"]
    years = np.array(table.labels("year") if table.has("year") else [0])
    values = _between_years(table, table.cube("year", *dimensions), years, dimensions)
    values = _both_sexes(table, values, women_only)
    for axis, (dimension, known) in enumerate(words, 1):
        values = values if table.has(dimension) else values.repeat(len(known), axis)
    padding = [(0, int(name in (numbers, "age"))) for name in ["year", *dimensions]]
    class_of = _places(table, numbers) if numbers else np.zeros(AGES, dtype=np.int64)
    by_sex = set(table.labels("sex")) <= set(SEXES)
    return Schedule(years, np.pad(values, padding), _places(table, "age"), by_sex, measure, class_of)


def _in_order(table: Table, dimension: str, known: Sequence[str]) -> Table:
    """The table with all the known labels on this axis, in their order."""
    if not table.has(dimension):
        return table
    given = [word(label) for label in table.labels(dimension)]
    for label, name in zip(table.labels(dimension), given, strict=True):
        if name not in known:
            cause = msg("The {dimension} cannot be '{label}'.", dimension=dimension, label=label)
            raise table.error(cause, suggestion(name, known), **{dimension: label})
    places = np.array([known.index(name) for name in given])[table.codes[dimension]]
    axes, codes = {**table.axes, dimension: tuple(known)}, {**table.codes, dimension: places}
    return Table(table.name, axes, codes, table.values, table.rows, table.columns, table.origin)


def _between_years(table: Table, cube: Floats, years: Ints, dimensions: Sequence[str]) -> Floats:
    """A figure that some years lack is taken from its other years. One that all lack is 0."""
    series = cube.reshape(years.size, -1)
    known = ~np.isnan(series)
    if (blank := np.isnan(table.values)).any():
        codes = [table.codes.get(name, np.zeros(blank.size, dtype=np.int64)) for name in dimensions]
        ever = np.count_nonzero(known, axis=0)[np.ravel_multi_index(codes, cube.shape[1:])]
        table.refuse(
            blank & (ever == 0), msg("The figure is missing."), msg("Fill it in; type 0 if it never happens.")
        )
        warn(
            plural(
                "The table {table} has {n:,} blank cell, filled from the same age in other years.",
                "The table {table} has {n:,} blank cells, filled from the same age in other years.",
                int(blank.sum()),
                table=table.name,
            ),
            table.cell_of(blank & (np.cumsum(blank) == 1)),
        )
    for column in np.flatnonzero(~known.all(axis=0)):
        have = known[:, column]
        series[:, column] = np.interp(years, years[have], series[have, column]) if have.any() else 0
    return cube


def _both_sexes(table: Table, values: Floats, women_only: bool) -> Floats:
    sexes = table.labels("sex")
    if women_only and sexes != ("male",):
        if "male" in sexes:
            warn(
                msg("{table} goes by the woman's age, so its figures for men are not used.", table=table.name)
            )
        return values[..., [0, 0], :]
    if sexes in ((ALL,), ("total",)):
        return values[..., [0, 0], :]
    if missing := [sex for sex in SEXES if sex not in sexes]:
        raise table.error(
            msg("The table {table} has no figures for the sex {sex}.", table=table.name, sex=missing[0]),
            msg("Add them, or remove the column sex to use the same figures for both."),
        )
    return values[..., [sexes.index(sex) for sex in SEXES], :]


def _places(table: Table, dimension: str) -> Ints:
    """For each number from 0 to OLDEST, the place of the band that holds it."""
    labels = table.labels(dimension)
    places = np.full(AGES, len(labels))
    for place, label in enumerate(labels):
        band = label if isinstance(label, Band) else Band(0, None) if label == ALL else parse_band(label)
        if band is None or (places[ages_of(band)] != len(labels)).any():
            cause = msg(
                "The {dimension} '{label}' is not a number or a range apart from the others.",
                dimension=dimension,
                label=label,
            )
            raise table.error(cause, msg("Write it like 1, 2-3 or 4+, without totals."), **{dimension: label})
        places[ages_of(band)] = place
    return places


def refuse_gaps(table: Table, schedule: Schedule) -> None:
    """Every sex and age up to the last needs a figure of its own."""
    given = schedule.age_group < schedule.values.shape[-1] - 1
    absent = np.flatnonzero(~given[: OLDEST + 1 - np.argmax(given[::-1])]).tolist()
    known = ~np.isnan(table.cube("year", "sex", "age")).all(axis=(0,))
    absent += [table.labels("age")[place] for place in np.flatnonzero(~known.all(axis=0))]
    if absent:
        raise InputError(
            msg("The table {table} lacks figures for age {names}.", table=table.name, names=listing(absent)),
            msg("Give every age from 0, for both sexes."),
            table.cell(),
        )
