"""The labels down the side of a table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Ints
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.cells import BLANK, NUMBER, TEXT, text_of
from xlhh.tables.labels import TYPED, dimension_of
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.headings import lone_headings, subtotal_headings
from xlhh.tables.layout.phrases import split, unwrapped
from xlhh.tables.renaming import renamed
from xlhh.tables.vocabulary import words
from xlhh.tables.words import DIMENSIONS, is_plain_total, is_total, phrase

_AGE, _FROM, _TO = DIMENSIONS["age"], words("headers", "from"), words("headers", "to")
_MOST_PHRASES = 1000


def side_fields(sheet: Sheet, side: Mapping[int, str | None], values: list[int]) -> tuple[list[Field], Ints]:
    """The fields down the side, and the rows that hold data. Headings of blocks of rows become fields too."""
    cells, body = sheet.cells, sheet.layout.body
    filled = cells.kinds[body] != BLANK
    lone = ~(cells.kinds[body][:, values] == NUMBER).any(axis=1)
    codes = cells.codes[body[lone]]
    lone[lone] = ((codes == codes.max(axis=1, keepdims=True)) | (codes == 0)).all(axis=1)
    lone &= filled[:, list(side)].any(axis=1) | (len(values) > 1) & (cells.kinds[body] == TEXT).any(axis=1)
    lone[np.searchsorted(body, sheet.layout.corners)] = True
    rows = body[~lone & filled[:, [*side, *values]].any(axis=1)]
    rows = rows[~_marked_totals(sheet, side, values, rows)]
    fields = _join_bounds([_side_field(sheet, column, role, rows) for column, role in side.items()], rows)
    labelled = (cells.kinds[:, list(side)] != BLANK).any(axis=1)
    subtotals = _subtotals(fields, rows)
    for index, field in enumerate(fields):
        _fill_down(field, rows, labelled, fields[:index])
    _refuse_second_header(sheet, fields, rows)
    rows = rows[~subtotals]
    headings = lone_headings(sheet, body[lone], rows, fields)
    inner, rows = subtotal_headings(fields[-1], rows) if fields else ([], rows)
    for field in (*headings, *inner):
        field.labels = renamed(field.labels, sheet.labels, field.role, field.header)
    return [part for field in (*headings, *inner, *fields) for part in _taken_apart(field)], rows


def _marked_totals(sheet: Sheet, side: Mapping[int, str | None], values: list[int], rows: Ints) -> Bools:
    """The rows that a column of notes calls totals, and that lack some label."""
    marked = np.zeros(rows.size, dtype=bool)
    for column in [c for c in range(min(values)) if c not in side and c not in sheet.roles]:
        codes = sheet.cells.codes[rows, column]
        totals = [code for code in np.unique(codes)[:50] if is_plain_total(text_of(sheet.cells.values[code]))]
        marked |= np.isin(codes, totals)
    return marked & ~sheet.cells.codes[rows][:, list(side)].all(axis=1) if marked.any() else marked


def _taken_apart(field: Field) -> list[Field]:
    """A column's labels without a phrase that they share; or as two fields, if they join sex and age."""
    if field.role not in (None, *TYPED) or len(field.labels) > _MOST_PHRASES:
        return [field]
    parts = split(dict(enumerate(field.labels))) if field.role != "year" else []
    if len(parts) == 2 and dimension_of(list(parts[0].values())) == "sex":
        ages, shared, _ = unwrapped(parts[1], field.header)
        if dimension_of(list(ages.values())) in ("age", "band"):
            return [_relabelled(field, parts[0], "sex", ""), _relabelled(field, ages, "age", shared)]
    labels, shared, role = unwrapped(
        dict(enumerate(field.labels)), str(field.role) if field.given else field.header
    )
    if role and field.role in (None, role):
        return [_relabelled(field, labels, role if role in TYPED else None, shared)]
    return [field]


def _relabelled(field: Field, labels: Mapping[int, object], role: str | None, shared: str) -> Field:
    new = Field.of(field.header, role, False, field.line, labels, len(field.labels))
    return replace(field, role=role, codes=new.codes[field.codes], labels=new.labels, phrase=shared)


def _refuse_second_header(sheet: Sheet, fields: list[Field], rows: Ints) -> None:
    """A header that is repeated with other columns starts another table."""
    for field in fields:
        if field.role and field.header and field.header in field.labels and not is_total(field.header):
            row = int(rows[np.argmax(field.codes[rows] == field.labels.index(field.header))])
            raise InputError(
                msg("Another table, with other headers, seems to start here."),
                msg("Give the range of one table, or give both the same headers."),
                sheet.origin.address(row, field.line),
            )


def _subtotals(fields: list[Field], rows: Ints) -> Bools:
    """The rows that sum a block, and lack its inner labels: 'Total Sevilla', or every block's first row."""
    found = np.zeros(rows.size, dtype=bool)
    bare, typed = ~found, False
    for inner, outer in pairwise(reversed(fields)):
        bare &= inner.codes[rows] == 0
        if not bare.any():
            break
        typed |= (inner.role or dimension_of(inner.labels[:400])) in (*TYPED, "band")
        codes = outer.codes[rows]
        totals = [code for code in np.unique(codes[bare]) if is_total(text_of(outer.labels[code]))]
        named = (codes > 0) & ~np.isin(codes, totals)
        heads = (
            (bare & (codes > 0))[:-1].sum() > 1 and bare[named].all() and not bare[np.roll(named, 1)].any()
        )
        found |= typed & bare & (np.isin(codes, totals) | (named & heads))
    return found


def _join_bounds(fields: list[Field], rows: Ints) -> list[Field]:
    """One age group from two columns, such as 'Age from' and 'Age to'."""
    for first, last in pairwise(fields):
        said = [set(phrase(field.header).split()) for field in (first, last)]
        if said[0] & _AGE and said[0] & _FROM and said[1] & _TO:
            labels = {}
            for row in rows.tolist():
                low, high = (text_of(field.labels[field.codes[row]]) for field in (first, last))
                labels[row] = f"{low}-{high}" if high.isdecimal() else f"{low}+" if low.isdecimal() else low
            ages = Field.of(first.header, "age", False, first.line, labels, first.codes.size)
            return [ages if field is first else field for field in fields if field is not last]
    return fields


def _side_field(sheet: Sheet, column: int, role: str | None, rows: Ints) -> Field:
    places, used = pd.factorize(np.concatenate([[0], sheet.cells.codes[rows, column]]))
    codes = np.zeros(len(sheet.cells.codes), dtype=np.int64)
    codes[rows] = places[1:]
    header = sheet.header(column)
    labels = renamed(sheet.cells.values[used].tolist(), sheet.labels, role, header, sheet.letter(column))
    return Field(header, role, False, column, codes, labels, given=column in sheet.roles)


def _fill_down(field: Field, rows: Ints, labelled: Bools, outer: list[Field]) -> None:
    """Repeat labels that are written once for a block. A column that repeats its labels has no blocks."""
    codes = field.codes[rows]
    if codes.all() or ((codes[1:] == codes[:-1]) & (codes[1:] > 0)).any():
        return
    stops = (codes > 0) | ~labelled[rows]
    for other in outer:
        starts = np.diff(other.codes[rows], prepend=0) != 0
        if starts.sum() <= np.count_nonzero(codes):  # one territory's last year is not the next one's first
            stops |= starts
    source = np.maximum.accumulate(np.where(stops, np.arange(codes.size), 0))
    field.codes[rows] = codes[source]
