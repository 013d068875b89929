"""The labels down the side of a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Ints
from xlhh.errors import InputError
from xlhh.tables.bands import parse_band
from xlhh.tables.cells import BLANK, NUMBER, TEXT, text_of
from xlhh.tables.labels import TOTAL, TYPED, dimension_of
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.words import is_total


def side_fields(sheet: Sheet, side: Mapping[int, str | None], values: list[int]) -> tuple[list[Field], Ints]:
    """The fields down the side, and the rows that hold data. Headings of blocks of rows become fields too."""
    cells, body = sheet.cells, sheet.layout.body
    filled = cells.kinds[body] != BLANK
    lone = ~(cells.kinds[body][:, values] == NUMBER).any(axis=1)
    codes = cells.codes[body[lone]]
    lone[lone] = ((codes == codes.max(axis=1, keepdims=True)) | (codes == 0)).all(axis=1)
    lone &= filled[:, list(side)].any(axis=1) | (len(values) > 1) & (cells.kinds[body] == TEXT).any(axis=1)
    rows = body[~lone & filled[:, [*side, *values]].any(axis=1)]
    fields = [_side_field(sheet, column, role, rows) for column, role in side.items()]
    labelled = (cells.kinds[:, list(side)] != BLANK).any(axis=1)
    for field in fields:
        _fill_down(field, rows, labelled)
    _refuse_second_header(sheet, fields, rows)
    rows = _without_grand_totals(fields, rows)
    headings = _headings(sheet, body[lone], rows, fields)
    return [*headings, *(_subtotal_headings(fields[-1], rows) if fields else ()), *fields], rows


def _refuse_second_header(sheet: Sheet, fields: list[Field], rows: Ints) -> None:
    """A header that is repeated with other columns starts another table."""
    for field in fields:
        if field.role and field.header and field.header in field.labels:
            row = int(rows[np.argmax(field.codes[rows] == field.labels.index(field.header))])
            raise InputError(
                "Another table, with other headers, seems to start here.",
                "Give the range of one table, or give both the same headers.",
                sheet.origin.address(row, field.line),
            )


def _without_grand_totals(fields: list[Field], rows: Ints) -> Ints:
    """Leave out a row that says 'Total' in the first column and has no other label."""
    if not any(field.role in TYPED for field in fields[1:]):
        return rows
    first, *others = fields
    bare = rows[np.all([field.codes[rows] == 0 for field in others], axis=0)]
    return np.setdiff1d(rows, [row for row in bare if is_total(text_of(first.labels[first.codes[row]]))])


def _side_field(sheet: Sheet, column: int, role: str | None, rows: Ints) -> Field:
    places, used = pd.factorize(np.concatenate([[0], sheet.cells.codes[rows, column]]))
    codes = np.zeros(len(sheet.cells.codes), dtype=np.int64)
    codes[rows] = places[1:]
    return Field(sheet.header(column), role, False, column, codes, list(sheet.cells.values[used]))


def _fill_down(field: Field, rows: Ints, labelled: Bools) -> None:
    """Repeat labels that are written once for a block. A column that repeats its labels has no blocks."""
    codes = field.codes[rows]
    if codes.all() or ((codes[1:] == codes[:-1]) & (codes[1:] > 0)).any():
        return
    source = np.maximum.accumulate(np.where((codes > 0) | ~labelled[rows], np.arange(codes.size), 0))
    field.codes[rows] = codes[source]


def _headings(sheet: Sheet, lone: Ints, rows: Ints, fields: list[Field]) -> list[Field]:
    """Fields from rows that hold only a label. Of several such rows in a run, the last is the innermost."""
    kinds = {field.line: field.role or dimension_of(field.labels[:400]) for field in fields}
    levels: dict[tuple[bool, int], dict[int, Any]] = {}
    lines: dict[tuple[bool, int], int] = {}
    depth, following = {False: 0, True: 0}, -1
    for row in map(int, lone[::-1]):
        column = int(np.argmax(sheet.cells.kinds[row] != BLANK))
        label = sheet.cells.value(row, column)
        kind, own = kinds.get(column), dimension_of([label])
        if own and (own == kind or {own, kind} <= {"age", "size", "band"}) and len(fields) == 1:
            continue  # a year or class without figures
        if (position := int(np.searchsorted(rows, row))) != following:
            depth, following = {False: 0, True: 0}, position
        inside = column not in kinds
        level = (inside, min(depth[inside], 4))
        levels.setdefault(level, {})[row] = label
        lines[level] = column
        depth[inside] += 1
    headings = []
    for level, labels in sorted(levels.items(), reverse=True):
        field = _heading(lines[level], labels, len(sheet.cells.codes))
        # Above a block of ages or years, the column's header names the blocks.
        for inner in fields:
            if (
                inner.line == field.line
                and inner.role not in (None, *TYPED)
                and dimension_of(inner.labels[:400])
            ):
                field.header, field.role, inner.role = inner.header, inner.role, None
        headings.append(field)
    return headings


def _subtotal_headings(field: Field, rows: Ints) -> list[Field]:
    """A field from the rows that head a block of ages or sizes and hold its total: 'Men', then men's ages."""
    if len(field.labels) > 20_000 or rows.size < 6 or parse_band(field.labels[field.codes[rows[0]]]):
        return []
    codes = field.codes[rows]
    first = codes[1]
    if not parse_band(field.labels[first]):
        return []
    starts = np.flatnonzero(codes[1:] == first)
    labels = {int(rows[at]): field.labels[codes[at]] for at in starts}
    if len(set(labels.values())) < 2 or any(label is None or parse_band(label) for label in labels.values()):
        return []
    heading = _heading(field.line, labels, field.codes.size)
    field.codes[rows[starts]] = len(field.labels)
    field.labels.append(TOTAL)
    return [heading]


def _heading(column: int, labels: Mapping[int, Any], height: int) -> Field:
    """A field whose labels each hold from their row down to the next one."""
    field = Field.of("", None, False, column, dict(sorted(labels.items())), height)
    field.codes = field.codes[np.maximum.accumulate(np.where(field.codes, np.arange(height), 0))]
    return field
