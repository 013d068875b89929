"""The Import button: a file's cells as sheets, with its figures as numbers and its text as text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from xlhh.errors import InputError, XlhhError
from xlhh.notices import collect_warnings, warn
from xlhh.progress import progress
from xlhh.sheets.book import COLUMNS, ROWS, Book, new_book
from xlhh.tables import Grid, Table, read_table
from xlhh.tables.formats import open_file

_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}")
_PADDED = re.compile(r"0\d+|\d{16,}")
_UNMARKED = re.compile(r"[-+\d.,\s'’]+(?:[eE][-+]?\d+)?")


def write_import(source: Path, target: Path, encoding: str | None = None) -> None:
    """Write every sheet of `source` that holds something to the workbook `target`."""
    sheets = open_file(source, encoding)
    grids = {name: sheets[name] for name in sheets if sheets[name].filled().any()}
    if not grids:
        raise InputError(f"{source.name} is empty.", "Choose a file that holds a table.")
    for name, grid in grids.items():
        height, width = grid.cells.shape
        if height > ROWS or width > COLUMNS:
            raise InputError(
                f"{name} has {height:,} rows and {width:,} columns, more than a sheet holds.",
                "Give the file to a run instead: xlhh run BOOK --table NAME=FILE.",
            )
    titles: list[str] = []
    with new_book(target, source.name, "xlhh import") as book:
        for name, grid in grids.items():
            is_text = name == source.name
            titles.append(_title(source.stem if is_text else name, titles))
            _write(book, titles[-1], _with_numbers(grid) if is_text else grid)


def _title(name: str, taken: Iterable[str]) -> str:
    """A name that a sheet may have."""
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", name)[:31].strip("' ") or "Import"
    used = {"history", "historial", *map(str.casefold, taken)}
    numbered = (f"{base[:25]} ({number})" for number in range(2, len(used) + 3))
    return next(title for title in (base, *numbered) if title.casefold() not in used)


def _with_numbers(grid: Grid) -> Grid:
    """A text file's figures as the numbers that xlhh reads them as, unless that would change the table.

    Figures with a flag or a percent sign stay as written, as does a column of codes with leading zeros.
    """
    cells = grid.cells.copy()
    for column in cells.T:
        texts = {cell for cell in column if isinstance(cell, str)}
        if not any(map(_PADDED.fullmatch, texts)):
            numbers = {text: float(text) for text in texts if _WHOLE.fullmatch(text)}
            column[:] = [numbers.get(cell, cell) for cell in column]
    table = _reading(grid)
    if table is None:
        return Grid(cells, grid.origin)
    rows, columns = table.rows + table.origin.row, table.columns + table.origin.column
    for row, column, value in zip(
        rows - grid.origin.row, columns - grid.origin.column, table.values, strict=True
    ):
        if isinstance(cell := cells[row, column], str) and _UNMARKED.fullmatch(cell) and np.isfinite(value):
            cells[row, column] = float(value)
    if _same(table, _reading(Grid(cells, grid.origin))):
        return Grid(cells, grid.origin)
    warn("The figures were left as text, so that xlhh reads them as it reads the file.")
    return grid


def _reading(grid: Grid) -> Table | None:
    try:
        with collect_warnings():
            return read_table(grid, None, "data")
    except XlhhError:
        return None


def _same(table: Table, other: Table | None) -> bool:
    return other is not None and table.unit == other.unit and table.to_frame().equals(other.to_frame())


def _write(book: Book, title: str, grid: Grid) -> None:
    sheet, text = book.sheet(title), book.style(num_format="@")
    top, left = grid.origin.row, grid.origin.column
    for index, row in enumerate(grid.cells.tolist()):
        if index % 2000 == 0:
            progress(f"Importing {title}", index, len(grid.cells))
        for column, value in enumerate(row, left):
            if isinstance(value, str):
                book.put(sheet, top + index, column, value, text)
            elif value is not None:
                # An error cell arrives as its name, which xlhh reads as that error.
                book.put(sheet, top + index, column, value)
    for column, cells in enumerate(grid.cells[:200].T, left):
        lengths = [len(cell) for cell in cells if isinstance(cell, str) and len(cell) <= 45]
        sheet.set_column(column, column, max([10, *lengths]) + 2)
