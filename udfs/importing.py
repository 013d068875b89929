"""The Import button: a file's cells as sheets, with its figures as numbers and its text as text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from xlhh.errors import InputError
from xlhh.locale import ENGLISH
from xlhh.messages import in_language, msg, sentences
from xlhh.notices import Notice, collect_warnings, note, pass_on
from xlhh.progress import progress
from xlhh.sheets.book import COLUMNS, INPUT, INPUT_TAB, ROWS, Book, new_book
from xlhh.sheets.importing import with_numbers
from xlhh.tables import Grid
from xlhh.tables.formats import open_file

_MENU = msg("To choose the encoding here, use Import as.")


def write_import(source: Path, target: Path, encoding: str | None = None) -> list[Notice]:
    """Write every sheet of `source` that holds something to the workbook `target`, and give the notices."""
    with collect_warnings() as notices:
        _write_sheets(source, filled_sheets(source, encoding), target)
    return notices


def write_input(target: Path, title: str, grid: Grid) -> None:
    """Write a workbook of one sheet that looks like a template's input."""
    with new_book(target, title, "xlhh import") as book:
        _write(book, title, grid, is_input=True)


def filled_sheets(source: Path, encoding: str | None) -> dict[str, Grid]:
    """The file's sheets that hold something."""
    sheets = _opened(source, encoding)
    grids = {name: sheets[name] for name in sheets if sheets[name].filled().any()}
    if not grids:
        raise InputError(msg("{file} is empty.", file=source.name), msg("Choose a file that holds a table."))
    return grids


def _opened(source: Path, encoding: str | None) -> Mapping[str, Grid]:
    """The reader's advice speaks of the setting `encoding`, which a button does not have."""
    try:
        with collect_warnings() as notices:
            sheets = open_file(source, encoding)
    except InputError as error:
        if _is_legacy_text(source):
            raise InputError(error.cause, sentences(error.remedy, _MENU), error.cell) from None
        raise
    pass_on(notices)
    if notices and not encoding and _is_legacy_text(source):
        note(_MENU)
    return sheets


def _is_legacy_text(source: Path) -> bool:
    """Whether the file begins as neither a workbook nor Unicode."""
    try:
        with source.open("rb") as stream:
            start = stream.read(1_000_000)
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except OSError:
        return False
    except UnicodeDecodeError:
        return not start.startswith((b"PK", b"\xd0\xcf", codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return False


def _write_sheets(source: Path, grids: Mapping[str, Grid], target: Path) -> None:
    for name, grid in grids.items():
        height, width = grid.cells.shape
        if height > ROWS or width > COLUMNS:
            raise InputError(
                msg(
                    "{name} has {height:,} rows and {width:,} columns, more than a sheet holds.",
                    name=name,
                    height=height,
                    width=width,
                ),
                msg("Give the file to a run instead: xlhh run BOOK --table NAME=FILE."),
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


def _write(book: Book, title: str, grid: Grid, is_input: bool = False) -> None:
    with in_language(ENGLISH):  # The title must stay as it is, even if xlhh has a translation.
        sheet = book.sheet(title, tab=INPUT_TAB if is_input else None)
    look = INPUT if is_input else {}
    text, figure = book.style(num_format="@", **look), book.style(**look)
    top, left = grid.origin.row, grid.origin.column
    for index, row in enumerate(grid.cells.tolist()):
        if index % 2000 == 0:
            progress(msg("Importing {sheet}", sheet=title), index, len(grid.cells))
        for column, value in enumerate(row, left):
            if isinstance(value, str):
                book.put(sheet, top + index, column, value, text)
            elif value is not None:
                # An error cell arrives as its name, which xlhh reads as that error.
                book.put(sheet, top + index, column, value, figure)
    for column, cells in enumerate(grid.cells[:200].T, left):
        lengths = [len(cell) for cell in cells if isinstance(cell, str) and len(cell) <= 45]
        sheet.set_column(column, column, max([10, *lengths]) + 2)
