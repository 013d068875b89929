"""Tables that are lists with named columns: parameters, scenarios, a hierarchy, persons."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.tables.cells import NUMBER, Objects, distinct, kind_of, plain_numbers, text_of
from xlhh.tables.faults import MOST_FAULTS, error_cell, raise_all, shown
from xlhh.tables.grid import CellError, Grid, column_letters
from xlhh.tables.labels import TOTAL, TYPED, parse_labels
from xlhh.tables.layout.rows import is_note
from xlhh.tables.numbers import decimal_mark, read_numbers
from xlhh.tables.options import Options, Pairs, Reading
from xlhh.tables.periods import Period
from xlhh.tables.renaming import renamed
from xlhh.tables.sources import to_grid
from xlhh.tables.words import column_name, column_named, dimension_named, phrase, unbracketed

_HEADER_SEARCH = 30


@dataclass(frozen=True, eq=False)
class Records:
    """Rows under named columns. Rows are counted from 0, without blank ones."""

    name: str
    grid: Grid
    header: int
    rows: Ints
    places: Mapping[str, int]
    decimal: str | None
    meanings: Pairs = ()
    """What the user said that labels stand for."""

    def __len__(self) -> int:
        return self.rows.size

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns: lower case, without accents, with underscores."""
        return tuple(self.places)

    def has(self, column: str) -> bool:
        """Whether there is such a column."""
        return column in self.places

    def require(self, *columns: str) -> None:
        """Raise an error unless all these columns are there."""
        if missing := [column for column in columns if not self.has(column)]:
            last = max(self.places.values(), default=0)
            raise InputError(
                msg(
                    "The table {table} has no column {columns}.",
                    table=self.name,
                    columns=listing(missing, 12),
                ),
                msg("Give it a header row with {columns}.", columns=listing(columns, 12)),
                self.grid.origin.address(self.header, 0, (self.header, last)),
            )

    def cell(self, row: int, column: str) -> str:
        """The address of a cell; of the row's first cell if there is no such column."""
        return self.grid.address(int(self.rows[row]), self.places.get(column, 0))

    def error(self, row: int, column: str, cause: str, remedy: str) -> InputError:
        """An error that points at a cell."""
        return InputError(cause, remedy, self.cell(row, column))

    def raw(self, column: str) -> Objects:
        """A column's cells as they are, with None for blanks."""
        self.require(column)
        return self.grid.cells[self.rows, self.places[column]]

    def text(self, column: str) -> list[str]:
        """A column as text, with '' for blanks."""
        codes, values = self._distinct(column, column)
        texts = [error_cell(value) if isinstance(value, CellError) else text_of(value) for value in values]
        return self._spread(column, codes, texts)

    def numbers(self, column: str, blank_ok: bool = False) -> Floats:
        """A column as numbers, with NaN for blanks. '12%' is 0.12."""
        cells = self.raw(column)
        values = self._whole_numbers(cells)
        faults = []
        if values is None:
            codes, texts = distinct(cells)
            mark = self.decimal or decimal_mark(texts) or self._table_mark
            numbers = read_numbers(codes, texts, mark, lambda row: self.cell(row, column))
            values, faults = np.where(numbers.percent, numbers.values / 100, numbers.values), numbers.faults
        if not blank_ok and not faults:
            faults = [
                self.error(int(row), column, _missing(column), msg("Fill it in."))
                for row in np.flatnonzero(np.isnan(values))[:MOST_FAULTS]
            ]
        raise_all(faults)
        return values

    def labels(self, column: str, dimension: str | None = None, blank_ok: bool = False) -> list[Any]:
        """A column parsed as a dimension, by default the one of its name, with None for blanks.

        'all' or 'total' is "total" as a sex, and like a blank as a year, age or size.
        """
        dimension = dimension or column
        codes, values = self._distinct(column, dimension)
        header = text_of(self.grid.cells[self.header, self.places[column]])
        parsed = parse_labels(
            dimension, list(values), lambda i: self.cell(int(np.argmax(codes == i)), column), header
        )
        for index, label in enumerate(parsed):
            if isinstance(label, Period):
                parsed[index] = label.year
            elif label is None or (label == TOTAL and dimension in ("year", "age", "size")):
                written = text_of(values[index])
                cause = msg("{label} is not one {column}.", label=shown(written), column=column)
                missing = InputError(cause if written else _missing(column), msg("Fill it in."))
                parsed[index] = None if blank_ok and (label or not written) else missing
        return self._spread(column, codes, parsed)

    def _distinct(self, column: str, role: str) -> tuple[Ints, list[Any]]:
        """Each row's place among the column's distinct labels, and what the user says those mean."""
        codes, values = distinct(self.raw(column))
        place = self.places[column]
        header, letter = (
            text_of(self.grid.cells[self.header, place]),
            column_letters(self.grid.origin.column + place),
        )
        given = [
            (label, meaning) for label, meaning in self.meanings if role in TYPED or not label.isdecimal()
        ]
        return codes, renamed(values.tolist(), tuple(given), role, header, letter)

    def _spread(self, column: str, codes: Ints, meanings: list[Any]) -> list[Any]:
        """Each row's meaning, from that of each distinct value. Meanings that are errors are raised."""
        if wrong := [code for code, meaning in enumerate(meanings) if isinstance(meaning, InputError)]:
            rows = np.flatnonzero(np.isin(codes, wrong))[:MOST_FAULTS]
            raise_all(
                [self.error(r, column, meanings[codes[r]].cause, meanings[codes[r]].remedy) for r in rows]
            )
        return np.fromiter(meanings, dtype=object, count=len(meanings))[codes].tolist()

    @staticmethod
    def _whole_numbers(cells: Objects) -> Floats | None:
        """The quick way for identifiers, which are too many to look at one by one."""
        filled = pd.notna(cells)
        written = cells[filled]
        if 8 * len(set(written[:4000])) < written[:4000].size:
            return None
        numbers = plain_numbers(written)
        if numbers is None or "." in "".join(written) or not np.isfinite(numbers).all():
            return None
        values = np.full(cells.size, np.nan)
        values[filled] = numbers
        return values

    @cached_property
    def _table_mark(self) -> str | None:
        sample = self.grid.cells[self.rows[:1000]].ravel()
        return decimal_mark(
            np.array([v for v in sample if isinstance(v, str) and not v.isdecimal()], dtype=object)
        )


def _missing(column: str) -> str:
    return msg("The {dimension} is missing.", dimension=column)


def read_records(
    source: object, name: str, options: Options = None, aliases: Mapping[str, tuple[str, ...]] | None = None
) -> Records:
    """Read a list under a header row. `aliases` gives further header words for columns."""
    reading = Reading.of(options)
    grid = to_grid(source, name, options)
    if grid.garbled:
        # A garbled header or category would pass for one of the user's own.
        raise InputError(
            msg(
                "The encoding of {table} is not clear: as Windows-1252 it gives '{word}'.",
                table=name,
                word=grid.garbled,
            ),
            msg("Name its encoding with the setting encoding, or save it as CSV UTF-8."),
            grid.origin.sheet,
        )
    filled = grid.filled()
    widths = filled.sum(axis=1)
    rows = np.flatnonzero(widths)
    if not rows.size:
        return Records(name, grid, 0, rows, {}, reading.decimal)
    header = _header(grid, rows[:_HEADER_SEARCH], widths)
    places = _places(grid, header, aliases or {}, reading)
    rows = rows[rows > header]
    rows = rows[np.any(filled[rows][:, list(places.values())], axis=1)]
    rows = _without_notes(grid, rows, widths, len(places))
    return Records(name, grid, header, rows, places, reading.decimal or grid.decimal, reading.labels)


def _header(grid: Grid, rows: Ints, widths: Ints) -> int:
    """The first row that is about as wide as those below it, and holds no numbers."""
    least = min(widths[rows].max(), max(2, np.median(widths[rows]) / 2))
    wide = [int(row) for row in rows if widths[row] >= least]
    return next((row for row in wide[:2] if NUMBER not in map(kind_of, grid.cells[row])), wide[0])


def _places(
    grid: Grid, header: int, aliases: Mapping[str, tuple[str, ...]], reading: Reading
) -> dict[str, int]:
    """Each column's place. A synonym takes a standard name only if no column has that name itself."""
    texts = {c: text for c, cell in enumerate(grid.cells[header]) if (text := text_of(cell))}
    given = {phrase(text): column_name(role) for text, role in reading.columns}
    own = {
        c: given.get(phrase(text))
        or given.get(column_letters(grid.origin.column + c).lower())
        or column_name(unbracketed(text))
        for c, text in texts.items()
    }
    places: dict[str, int] = {}
    for column, name in own.items():
        synonym = dimension_named(name, aliases) or column_named(name, "person_id" in aliases)
        if synonym and synonym not in own.values() and synonym not in places:
            name = synonym
        if name in places:
            raise InputError(
                msg(
                    "The column {column} is also in {cell}.",
                    column=name,
                    cell=grid.address(header, places[name]),
                ),
                msg("Rename or remove one of the two."),
                grid.address(header, column),
            )
        if name and name != "ignore":
            places[name] = column
    return places


def _without_notes(grid: Grid, rows: Ints, widths: Ints, columns: int) -> Ints:
    """Leave out the lines of text at the foot, from the first that starts like a note."""
    end = rows.size
    for index in reversed(range(max(0, rows.size - _HEADER_SEARCH), rows.size)):
        if widths[rows[index]] > 1 or columns == 1:
            break
        if is_note(next(filter(None, map(text_of, grid.cells[rows[index]])), "")):
            end = index
    return rows[:end]
