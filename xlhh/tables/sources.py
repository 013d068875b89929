"""Whatever is given as a table, to a grid: a path, a reference into a workbook, or data in memory."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg
from xlhh.tables.cells import ERROR_TEXT, text_of
from xlhh.tables.formats import open_file
from xlhh.tables.grid import CellError, Grid, Origin, column_number
from xlhh.tables.options import Options, Reading
from xlhh.tables.periods import is_year
from xlhh.tables.words import fold

_COLUMN, _ROW = r"\$?[A-Z]{1,3}", r"\$?[1-9]\d{0,6}"
_RANGE = re.compile(rf"{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}", re.IGNORECASE)


def to_grid(source: object, name: str, options: Options = None) -> Grid:
    """The cells of a file, of `book.xlsx!Sheet!A1:F26`, or of a DataFrame, Series, array or nested list."""
    if isinstance(source, Grid):
        return source
    if isinstance(source, str | os.PathLike):
        return _from_reference(os.fspath(source), name, Reading.of(options).encoding)
    if isinstance(source, Mapping):
        source = pd.DataFrame({key: pd.Series(column) for key, column in source.items()})
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        cells = _frame_cells(source)
    elif isinstance(source, np.ndarray) and source.ndim in (1, 2):
        cells = (source[:, None] if source.ndim == 1 else source).astype(object)
    elif isinstance(source, list | tuple):
        if source and all(isinstance(row, Mapping) for row in source):
            return to_grid(pd.DataFrame(source), name)
        rows = [list(row) if isinstance(row, list | tuple | np.ndarray) else [row] for row in source]
        limits.check_cells(len(rows), max(map(len, rows), default=0), name)
        cells = Grid.from_rows(rows).cells
    else:
        raise InputError(
            msg("{name} is not a table.", name=name),
            msg("Give a range with its headers, a file or a DataFrame."),
        )
    limits.check_cells(cells.shape[0], cells.shape[1], name)
    cells[pd.isna(cells)] = None
    _mark_errors(cells, name)
    return Grid(cells, Origin(name))


def read_book(path: Path) -> Mapping[str, Grid]:
    """The sheets of a workbook by name. Each is read when first asked for."""
    return open_file(Path(path), None)


def _mark_errors(cells: np.ndarray, name: str) -> None:
    try:
        values = pd.unique(cells.ravel())
    except TypeError:
        raise InputError(
            msg("The cells of {name} hold lists.", name=name), msg("Give rows of numbers and text.")
        ) from None
    for value in values:
        if isinstance(value, str) and ERROR_TEXT.fullmatch(value):
            cells[cells == value] = CellError(value)


def _frame_cells(frame: pd.DataFrame) -> np.ndarray:
    """A frame as it would be typed: headers above, and the index at the left if it holds labels."""
    index, columns = frame.index, frame.columns
    counts_rows = index.names == [None] and index.dtype.kind in "iu" and not _are_years(index)
    side = 0 if counts_rows or index.empty else index.nlevels
    counts_columns = columns.names == [None] and list(columns) == list(range(len(columns)))
    top = 0 if counts_columns else columns.nlevels
    cells = np.full((top + len(frame), side + len(columns)), None, dtype=object)
    for level in range(top):
        cells[level, side:] = _objects(columns.get_level_values(level))
        if side:
            cells[level, side - 1] = columns.names[level]
    for level in range(side):
        cells[top:, level] = _objects(index.get_level_values(level))
        if top:
            cells[top - 1, level] = index.names[level]
    if side and top and any(columns.names):
        cells[top - 1, side - 1] = f"{index.names[-1] or ''}\\{columns.names[-1] or ''}"
    cells[top:, side:] = frame.to_numpy(dtype=object)
    return cells


def _are_years(index: pd.Index) -> bool:
    return len(index) > 0 and all(is_year(value) and value > 1800 for value in index.unique()[:1000])


def _objects(labels: Iterable[Any]) -> np.ndarray:
    return np.fromiter((str(v) if isinstance(v, pd.Period) else v for v in labels), dtype=object)


def _from_reference(reference: str, name: str, encoding: str | None) -> Grid:
    path, rest = _split(reference)
    sheets = open_file(path, encoding)
    sheet, area = rest, ""
    if _find(sheets, rest) is None:
        head, _, tail = rest.rpartition("!")
        if head or ":" in tail:
            sheet, area = head, tail
    found = _find(sheets, sheet) if sheet else _only_sheet(sheets, path, name)
    if found is None:
        raise InputError(
            msg("{file} has no sheet '{name}'.", file=path.name, name=sheet), suggestion(sheet, sheets)
        )
    return _cut(sheets[found], area) if area else sheets[found]


def _split(reference: str) -> tuple[Path, str]:
    """The file, whose name may itself hold '!', and what follows it."""
    for end in [len(reference), *(found.start() for found in re.finditer("!", reference))]:
        try:
            if (path := Path(reference[:end]).expanduser()).is_file():
                return path, reference[end + 1 :]
        except (OSError, ValueError, RuntimeError):
            continue
    raise InputError(
        msg("There is no file '{file}'.", file=reference.split("!")[0][:200]),
        msg("Check its name and folder."),
    )


def _find(sheets: Mapping[str, Grid], sheet: str) -> str | None:
    if len(sheet) > 2 and sheet[0] == sheet[-1] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    return next((s for s in sheets if s == sheet), None) or next(
        (s for s in sheets if fold(s) == fold(sheet)), None
    )


def _only_sheet(sheets: Mapping[str, Grid], path: Path, name: str) -> str:
    if found := _find(sheets, name):
        return found
    filled = (
        list(sheets) if len(sheets) == 1 else [s for s in sheets if any(map(text_of, sheets[s].cells.flat))]
    )
    if len(filled) == 1:
        return filled[0]
    if not filled:
        raise InputError(msg("{file} is empty.", file=path.name), msg("Give a file that holds the table."))
    raise InputError(
        msg("{file} has several sheets: {names}.", file=path.name, names=listing(filled, 15)),
        msg(
            "Name one, as in {file}!{name}.",
            file=path.name,
            name=max(filled[:15], key=lambda sheet: sheets[sheet].cells.size),
        ),
    )


def _cut(grid: Grid, area: str) -> Grid:
    if not _RANGE.fullmatch(area):
        raise InputError(msg("'{area}' is not a range.", area=area), msg("Write it like A1:F26 or A:F."))
    columns = sorted(map(column_number, re.findall("[A-Za-z]+", area))) or [0, grid.cells.shape[1]]
    rows = sorted(int(row) - 1 for row in re.findall(r"\d+", area)) or [0, grid.cells.shape[0]]
    cells = grid.cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return replace(grid, cells=cells, origin=Origin(grid.origin.sheet, rows[0], columns[0]), lengths=None)
