"""Settings as users give them: a range of names and values, some of them aimed at one table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.errors import InputError, XlhhError
from xlhh.messages import msg
from xlhh.settings import Entry, Setting, Settings, is_blank, key, named, present_name, present_names, resolve
from xlhh.tables import READ_SETTINGS, CellError, Grid, Origin, fold, to_grid

_HEADERS = {
    "setting": {"setting", "settings", "name", "option", "ajuste", "nombre", "opcion", "parametro"},
    "value": {"value", "values", "valor"},
}


def resolve_options(
    declared: Sequence[Setting], tables: Sequence[str], entries: Iterable[Entry]
) -> tuple[Settings, dict[str, Settings]]:
    """The settings, and for each table the same with its own `table.setting` entries applied."""
    entries = list(entries)
    aimed = aimed_settings(tables) if any("." in entry.name for entry in entries) else []
    values = resolve([*READ_SETTINGS, *declared, *aimed], entries)
    settings = {name: value for name, value in values.items() if "." not in name}
    names = present_names([*READ_SETTINGS, *declared, *aimed])
    given = [present_name(e.name, names).partition(".") for e in entries if not is_blank(e.value)]
    return settings, {
        table: settings | {name: values[f"{t}.{name}"] for t, dot, name in given if dot and t == key(table)}
        for table in tables
    }


def aimed_settings(tables: Sequence[str]) -> list[Setting]:
    """The reading settings for one table alone: `table.setting`."""
    return [replace(s, name=f"{key(table)}.{s.name}") for table in tables for s in READ_SETTINGS]


def settings_entries(source: object, declared: Sequence[Setting] = ()) -> list[Entry]:
    """The entries of a mapping, or of a range with names in its first column and values in its second."""
    if is_blank(source):
        return []
    if isinstance(source, Mapping):
        return [Entry(str(name), value) for name, value in source.items()]
    if isinstance(source, pd.DataFrame):
        rows = source.astype(object).where(source.notna(), None).to_numpy().tolist()
        source = Grid.from_rows(rows, Origin("settings", row=1))
    grid = to_grid(source, "settings")
    columns = _columns(grid)
    entries: dict[str, Entry] = {}
    names = present_names([*READ_SETTINGS, *declared])
    for row in np.flatnonzero(grid.filled()[:, columns].any(axis=1)):
        entry = _entry(grid, int(row), columns)
        if _heads(entry.name, "setting") and _heads(entry.value, "value"):
            continue
        name = present_name(entry.name, names)
        earlier = entries.get(name)
        if earlier is None or is_blank(earlier.value):
            entries[name] = entry
        elif not is_blank(entry.value):
            raise InputError(
                msg("{entry} is set twice, here and in {cell}.", entry=entry.name, cell=earlier.cell),
                msg("Keep one of them."),
                entry.cell,
            )
    return list(entries.values())


def setting_cells(declared: Sequence[Setting], entries: Iterable[Entry]) -> dict[str, str]:
    """The cell of each setting that was given, under every name that it has had. Later entries win."""
    names = present_names([*READ_SETTINGS, *declared])
    cells = {present_name(entry.name, names): entry.cell for entry in entries}
    return cells | {name: cells[now] for name, now in names.items() if now in cells}


@contextmanager
def locating(cells: Mapping[str, str]) -> Iterator[None]:
    """Give an error that names a setting, and no cell, that setting's cell."""
    try:
        yield
    except XlhhError as error:
        for fault in (error, *error.others):
            fault.cell = fault.cell or cells.get(fault.setting, "")
        raise


def _heads(cell: object, column: str) -> bool:
    """Whether a cell is the header of the column `setting` or `value`."""
    return isinstance(cell, str) and bool(fold(cell) in _HEADERS[column] or named(cell, [column]))


def _columns(grid: Grid) -> list[int]:
    """Where the names and the values are: under their headers, or else the first two columns."""
    for row in grid.cells[:20]:
        found = [[at for at, cell in enumerate(row) if _heads(cell, name)] for name in _HEADERS]
        if all(found):
            return [found[0][0], found[1][0]]
    used = np.flatnonzero(grid.filled().any(axis=0)).tolist()
    if used and (grid.cells.shape[1] < 2 or (1 not in used and used[-1] > 1)):
        raise InputError(
            msg("The settings need two columns."), msg("Put each name beside its value."), grid.address(0, 0)
        )
    return [0, 1] if used else []


def _entry(grid: Grid, row: int, columns: list[int]) -> Entry:
    name, value = grid.cells[row, columns]
    for column, content in zip(columns, (name, value), strict=True):
        if isinstance(content, CellError):
            raise InputError(
                msg("The cell holds {content}.", content=content),
                msg("Type a value, or mend the formula, recalculate and save."),
                grid.address(row, column),
            )
    if is_blank(name):
        raise InputError(
            msg("The value '{value}' has no setting's name beside it.", value=value),
            msg("Type the name, or clear the value."),
            grid.address(row, columns[0]),
        )
    return Entry(str(name), value, grid.address(row, columns[1]))
