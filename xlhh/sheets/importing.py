"""A file on its way to one of a template's input sheets, and what xlhh understands of it."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from xlhh.errors import InputError, XlhhError
from xlhh.messages import as_seen, listing, msg, plural, sentences
from xlhh.notices import collect_warnings, warn
from xlhh.sheets.book import COLUMNS, ROWS
from xlhh.sheets.kind import InputSheet
from xlhh.tables import Grid, Origin, Table, describe, read_records, read_table, to_grid
from xlhh.tables.numbers import decimal_mark, read_numbers
from xlhh.tables.options import Options, Reading

_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}")
_PADDED = re.compile(r"0\d+|\d{16,}")
_UNMARKED = re.compile(r"[-+\d.,\s'’]+(?:[eE][-+]?\d+)?")
_MARKED = re.compile(r"-?\d[\d.,]*[.,]\d+")
_OF_LISTS = {"event", "lower", "new_dwellings", "person_id", "retirement_age", "tfr", "vacancy"}


@dataclass(frozen=True)
class Imported:
    """The new content of an input sheet."""

    grid: Grid
    """From A1, with a text file's figures as numbers."""
    understood: str
    """What xlhh reads there, for the user to confirm."""


def import_table(sheet: InputSheet, source: object, options: Options = None) -> Imported:
    """Read a file, a reference or a frame for this sheet. A table that is not understood is still taken."""
    cells = to_grid(source, sheet.name, options).trimmed().cells
    if not cells.size:
        raise InputError(
            msg("The table for {sheet} is empty.", sheet=sheet.name), msg("Give one with figures.")
        )
    if cells.shape[0] > ROWS or cells.shape[1] > COLUMNS:
        raise InputError(
            msg("The table for {sheet} is larger than a sheet.", sheet=sheet.name),
            msg("Give the file to a run instead: xlhh run BOOK --table NAME=FILE."),
        )
    grid = Grid(cells, Origin(as_seen(sheet.name)))
    if all(cell is None or isinstance(cell, str) for cell in cells.flat):
        grid = with_numbers(grid, Reading.of(options).decimal)
    try:
        return Imported(grid, _understood(sheet, grid, options))
    except XlhhError as error:
        warn(sentences(msg("Mend this before you run."), error.message), error.cell)
        return Imported(grid, msg("{sheet}: copied, but not understood.", sheet=sheet.name))


def _understood(sheet: InputSheet, grid: Grid, options: Options) -> str:
    if sheet.schema is None and _is_list(sheet):
        records = read_records(grid, sheet.name, options)
        return plural(
            "{sheet}: {n:,} row, with the columns {columns}.",
            "{sheet}: {n:,} rows, with the columns {columns}.",
            len(records),
            sheet=sheet.name,
            columns=listing(records.columns, 25),
        )
    table = read_table(grid, sheet.schema, sheet.name, options)
    return msg("{sheet}: {reading}", sheet=sheet.name, reading=describe(table))


def _is_list(sheet: InputSheet) -> bool:
    """Whether the sheet's columns are of several kinds, rather than labels and figures."""
    header = set(map(str, sheet.example().columns))
    has_years = "year" in header or any(name.isdecimal() for name in header)
    return not has_years or not header.isdisjoint(_OF_LISTS)


def with_numbers(grid: Grid, decimal: str | None = None) -> Grid:
    """A text file's figures as the numbers that xlhh reads them as, unless that would change the table.

    Figures with a flag or a percent sign stay as written, as does a column of codes with leading zeros.
    """
    cells = grid.cells.copy()
    for column in cells.T:
        texts = {cell for cell in column if isinstance(cell, str)}
        if not any(map(_PADDED.fullmatch, texts)):
            numbers = {text: float(text) for text in texts if _WHOLE.fullmatch(text)}
            column[:] = [numbers.get(cell, cell) for cell in column]
    table = _reading(grid, decimal)
    if table is None:
        return Grid(cells, grid.origin)
    rows, columns = table.rows + table.origin.row, table.columns + table.origin.column
    for row, column, value in zip(
        rows - grid.origin.row, columns - grid.origin.column, table.values, strict=True
    ):
        if isinstance(cell := cells[row, column], str) and _UNMARKED.fullmatch(cell) and np.isfinite(value):
            cells[row, column] = float(value)
    figures = np.unique(columns - grid.origin.column)
    if mark := decimal or decimal_mark(grid.cells[:, figures].ravel()):
        for column in figures:
            _convert_totals(cells[:, column], mark)
    if _same(table, _reading(Grid(cells, grid.origin), decimal)):
        return Grid(cells, grid.origin)
    warn(msg("The figures were left as text, so that xlhh reads them as it reads the file."))
    return grid


def _convert_totals(column: np.ndarray, mark: str) -> None:
    """Totals stand among the figures, but are not in the table that was read."""
    left = np.flatnonzero([isinstance(cell, str) and bool(_MARKED.fullmatch(cell)) for cell in column])
    numbers = read_numbers(np.arange(left.size), column[left], mark, str).values
    column[left[np.isfinite(numbers)]] = numbers[np.isfinite(numbers)].tolist()


def _reading(grid: Grid, decimal: str | None) -> Table | None:
    try:
        with collect_warnings():
            return read_table(grid, None, "data", {"decimal": decimal})
    except XlhhError:
        return None


def _same(table: Table, other: Table | None) -> bool:
    return other is not None and table.unit == other.unit and table.to_frame().equals(other.to_frame())
