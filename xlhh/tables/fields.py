"""The labels down the side of a table, and which of its columns hold the numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Ints
from xlhh.notices import warn
from xlhh.tables.bands import parse_band
from xlhh.tables.cells import BLANK, NUMBER, TEXT, Cells, text_of
from xlhh.tables.grid import Origin, column_letters
from xlhh.tables.labels import TYPED, dimension_of, parse_sex
from xlhh.tables.layout import Layout
from xlhh.tables.periods import CALENDAR, is_year, parse_period
from xlhh.tables.words import dimension_mentioned, dimension_named, is_remark, measures_named, phrase

_CODES = {"code", "codigo", "cod", "id", "name", "nombre", "ine", "nuts"}


@dataclass(eq=False)
class Field:
    """One set of labels: a column's, with a label for each row, or a header's, with one for each column."""

    header: str
    role: str | None
    across: bool
    line: int
    """The column, or the header row, that holds the labels."""
    codes: Ints
    """For each row or column of the grid, its label's place in `labels`. 0 is a blank."""
    labels: list[Any]

    @classmethod
    def of(
        cls, header: str, role: str | None, across: bool, line: int, cells: Mapping[int, Any], size: int
    ) -> Field:
        """A field from the labels of some rows or columns."""
        places: dict[Any, int] = {None: 0}
        codes = np.zeros(size, dtype=np.int64)
        for index, label in cells.items():
            codes[index] = places.setdefault(label if text_of(label) else None, len(places))
        return cls(header, role, across, line, codes, list(places))

    def at(self, rows: Ints, columns: Ints) -> Ints:
        """The codes of the labels of these cells."""
        return self.codes[columns if self.across else rows]

    def cell(self, origin: Origin, row: int, column: int) -> str:
        """The address of the label of the number at this row and column."""
        return origin.address(self.line, column) if self.across else origin.address(row, self.line)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A grid with its layout, and the words that name the dimensions of the table expected in it."""

    cells: Cells
    origin: Origin
    layout: Layout
    aliases: Mapping[str, tuple[str, ...]]
    roles: Mapping[int, str]
    """The roles that the user gave to columns."""

    def header(self, column: int) -> str:
        """The lowest header of a column."""
        texts = (self.cells.text(row, column) for row in reversed(self.layout.headers))
        return next(filter(None, texts), "").split("\\")[0]

    def letter(self, column: int) -> str:
        """A column's letter on the user's sheet."""
        return column_letters(self.origin.column + column)


def split_columns(sheet: Sheet) -> tuple[dict[int, str | None], list[int]]:
    """The columns of labels, each with its role if a header or setting tells, and the columns of numbers."""
    kinds = sheet.cells.kinds[sheet.layout.body]
    texts, numbers, filled = ((kinds == TEXT).sum(0), (kinds == NUMBER).sum(0), (kinds != BLANK).sum(0))
    side: dict[int, str | None] = {}
    values: list[int] = []
    for column in range(kinds.shape[1]):
        header, given = sheet.header(column), sheet.roles.get(column)
        role = given or dimension_named(header, sheet.aliases)
        is_class = parse_band(header) or is_year(header) or (values and parse_sex(header))
        if role == "ignore" or (not role and is_remark(header)) or not (filled[column] or is_class):
            continue
        if role == "value":
            values.append(column)
        elif role:
            side[column] = role
        elif is_class and (side or values or texts[column] < numbers[column]):
            values.append(column)
        elif texts[column] > numbers[column] or (
            not values and column < kinds.shape[1] - 1 and _holds_labels(sheet, column, side)
        ):
            side[column] = None
        else:
            values.append(column)
    if not values and side and measures_named(sheet.header(max(side))):
        values.append(max(side))
        del side[max(side)]
    if len(values) > 1:
        side = {
            column: role for column, role in side.items() if role or column < values[0] or column > values[-1]
        }
    return side, values


def _holds_labels(sheet: Sheet, column: int, side: Mapping[int, str | None]) -> bool:
    """Whether a column of numbers at the left, whose header is no dimension, holds labels."""
    header, sample = sheet.header(column), sheet.cells.sample(sheet.layout.body, column)
    texts = [text_of(value) for value in sample]
    if _CODES & set(phrase(header).split()) or any(t[0] == "0" and t.isdecimal() and t != "0" for t in texts):
        return True
    kind = dimension_of(sample)
    if kind in ("age", "size", "band") and any(parse_band(t) and not t[-1].isdecimal() for t in texts):
        return True
    if measures_named(header):
        return False
    if kind == "year" and "year" not in side.values():
        return _are_years(sheet, column, sample)
    if not header and sheet.layout.headers:
        headed = [c for c in range(column + 1, sheet.cells.codes.shape[1]) if sheet.header(c)]
        return bool(headed) and not any(sheet.cells.text(row, column) for row in sheet.layout.headers)
    if header:
        return dimension_mentioned(header) is not None or phrase(header) in ("t", "x")
    return not side and len(texts) > 3 and texts == [str(n + 1) for n in range(len(texts))]


def _are_years(sheet: Sheet, column: int, sample: list[Any]) -> bool:
    years = [period.year for value in sample if (period := parse_period(value)) and period.year in CALENDAR]
    steps = np.diff(sorted(set(years)))
    if sheet.layout.headers or not steps.size or np.median(steps) == 1:
        return True
    if steps.max() > 11 or years not in (sorted(years), sorted(years, reverse=True)):
        return False
    cell = sheet.origin.address(int(sheet.layout.body[0]), column)
    warn(f"The table has no headers. Column {sheet.letter(column)} is read as years.", cell)
    return True


def side_fields(sheet: Sheet, side: Mapping[int, str | None], values: list[int]) -> tuple[list[Field], Ints]:
    """The fields down the side, and the rows that hold data. Headings of blocks of rows become fields too."""
    cells, body = sheet.cells, sheet.layout.body
    filled = cells.kinds[body] != BLANK
    lone = (filled.sum(axis=1) == 1) & ~(cells.kinds[body][:, values] == NUMBER).any(axis=1)
    lone &= filled[:, list(side)].any(axis=1) | (len(values) > 1) & (cells.kinds[body] == TEXT).any(axis=1)
    rows = body[~lone & filled[:, [*side, *values]].any(axis=1)]
    fields = [_side_field(sheet, column, role, rows) for column, role in side.items()]
    labelled = (cells.kinds[:, list(side)] != BLANK).any(axis=1)
    for field in fields:
        _fill_down(field, rows, labelled)
    return _headings(sheet, body[lone], rows, fields) + fields, rows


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
        field = Field.of("", None, False, lines[level], dict(sorted(labels.items())), len(sheet.cells.codes))
        field.codes = field.codes[
            np.maximum.accumulate(np.where(field.codes, np.arange(field.codes.size), 0))
        ]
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
