"""The optional sex and age of a row of relative risks or of alignment totals, and the event it names."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import SEXES, Band, Bools
from xlhh.errors import suggestion
from xlhh.messages import msg
from xlhh.microsim.model.codes import AGES, EVENTS
from xlhh.settings import key
from xlhh.tables import Records, fold
from xlhh.tables.words import column_name, unbracketed


def word(text: str) -> str:
    """A name with its case, accents, spaces and hyphens evened out."""
    return key(fold(text))


def names(records: Records, column: str, known: Sequence[str] = EVENTS) -> list[str]:
    """A column in which every cell is one of the known names."""
    found = [
        word(text) if word(text) in known else column_name(unbracketed(text)) for text in records.text(column)
    ]
    for row, name in enumerate(found):
        if name not in known:
            cause = msg("The {column} is missing.", column=column)
            if name:
                cause = msg("There is no {column} called '{name}'.", column=column, name=name)
            raise records.error(row, column, cause, suggestion(name, known))
    return found


def ages_of(band: Band) -> slice:
    """A band as a slice of single ages."""
    return slice(band.low, None if band.high is None else band.high + 1)


def coverage(records: Records) -> Bools:
    """By row, sex and single age: whom the row is about. A blank sex or age means all."""
    covered = np.ones((len(records), len(SEXES), AGES), dtype=bool)
    if records.has("sex"):
        for row, sex in enumerate(records.labels("sex", blank_ok=True)):
            if sex in SEXES:
                covered[row, 1 - SEXES.index(sex)] = False
    if records.has("age"):
        for row, band in enumerate(records.labels("age", blank_ok=True)):
            if band is not None:
                inside = np.zeros(AGES, dtype=bool)
                inside[ages_of(band)] = True
                covered[row] &= inside
    return covered


def refuse_strays(records: Records, *known: str) -> None:
    """A column that would be ignored would make its rows apply to more people than was meant."""
    for column in records.columns:
        if column not in (*known, "note", "notes", "source", "nota", "notas", "fuente"):
            header = records.grid.address(records.header, records.places[column])
            error = records.error(
                0,
                column,
                msg("The table {table} cannot use a column {column}.", table=records.name, column=column),
                "",
            )
            error.cell, error.remedy = header, suggestion(column, (*known, "note"))
            raise error
