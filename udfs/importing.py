"""The Import button: a file's cells as sheets, with its figures as numbers and its text as text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from xlhh.errors import InputError
from xlhh.progress import progress
from xlhh.sheets.book import COLUMNS, ROWS, Book, new_book
from xlhh.sheets.importing import with_numbers
from xlhh.tables import Grid
from xlhh.tables.formats import open_file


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
            _write(book, titles[-1], with_numbers(grid) if is_text else grid)


def _title(name: str, taken: Iterable[str]) -> str:
    """A name that a sheet may have."""
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", name)[:31].strip("' ") or "Import"
    used = {"history", "historial", *map(str.casefold, taken)}
    numbered = (f"{base[:25]} ({number})" for number in range(2, len(used) + 3))
    return next(title for title in (base, *numbered) if title.casefold() not in used)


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
