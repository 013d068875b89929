"""A formula's arguments to the cells that it spills, the same for Excel and Calc."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xlhh import catalog
from xlhh.errors import InputError, XlhhError
from xlhh.messages import language, msg, sentences
from xlhh.notices import Notice, collect_warnings, pass_on, warn
from xlhh.settings import Settings
from xlhh.sheets.book import ROWS
from xlhh.sheets.frames import result_cells
from xlhh.sheets.manual import argument_help
from xlhh.sheets.registry import SETTINGS_HELP, Argument, Function
from xlhh.tables import CellError, Grid, Origin

from .faults import by_severity, explain
from .memo import Memo, digest

Cells = list[list[float | str | bool]]
_MEMO = Memo(256_000_000)
_FAILED = ("#VALUE!", "#VALOR!", "#ERROR!")
"""How hosts give a failure's first cell: Calc names it in its own language, and in an array not at all."""


@dataclass(frozen=True)
class Failure:
    """The host shows an error value, and this message to its right."""

    message: str


def parameters(function: Function) -> dict[str, str]:
    """A formula's arguments in order, with their help."""
    optional = msg("Optional.")
    helps = {
        a.name: sentences(optional if a.optional else None, argument_help(a)) for a in function.arguments
    }
    return {**helps, "settings": sentences(optional, SETTINGS_HELP)}


def evaluate(name: str, arguments: Sequence[Grid | InputError | None]) -> Cells | Failure:
    """Run a function on its arguments in order. None is one left out, and an error one that cannot be read.

    Every argument is a grid, even a single text: a formula cannot name a file to be opened. A grid without
    a sheet was typed in the formula or came from another function.
    """
    try:
        function = catalog.find_function(name)
        names = list(parameters(function))
        if any(surplus is not None for surplus in arguments[len(names) :]):
            raise InputError(
                msg("{function} was given too many arguments.", function=name),
                msg("Call it as {signature}.", signature=function.signature),
            )
        grids = {}
        for argument, grid in zip(names, arguments, strict=False):
            if isinstance(grid, InputError):
                raise grid
            if grid is not None:
                if (failure := _failure_in(argument, grid)) is not None:
                    return failure
                grids[argument] = grid
        prints = {argument: _fingerprint(grid) for argument, grid in grids.items()}
        return _MEMO.answer((function.name, prints, language()), lambda: _answer(function, grids, prints))
    except Exception as error:
        return Failure(explain(error))


def _failure_in(name: str, grid: Grid) -> Failure | None:
    """The failure of the formula that gives this argument, if that is what it holds: #VALUE! and a message.

    In an array formula larger than that, the spare cells repeat the row or hold #N/A.
    """
    first = grid.cells[:1].ravel().tolist()
    if len(first) < 2 or str(first[0]) not in _FAILED or not isinstance(first[1], str):
        return None
    pieces = [cell for cell in first[1:] if cell is not None and not isinstance(cell, CellError)]
    if not all(isinstance(piece, str) for piece in pieces):
        return None
    if any(
        cell not in first and cell is not None and not isinstance(cell, CellError)
        for cell in grid.cells[1:].flat
    ):
        return None
    if not grid.origin.sheet:
        return Failure(" ".join(pieces))
    cause = msg("The formula that gives {argument} fails.", argument=name)
    return Failure(explain(InputError(cause, " ".join(pieces), grid.origin.address(0, 0))))


def _fingerprint(grid: Grid) -> bytes:
    # Warnings and errors cite addresses, so the place counts as well as the content.
    return digest((grid.origin, grid.cells.tolist()))


def _answer(function: Function, grids: dict[str, Grid], prints: dict[str, bytes]) -> Cells | Failure:
    """Our own errors follow from the arguments, so they are answers to remember. No other failure is."""
    try:
        return _spill(function, grids, prints)
    except XlhhError as error:
        return Failure(explain(error))


def _spill(function: Function, grids: dict[str, Grid], prints: dict[str, bytes]) -> Cells:
    given: dict[str, object] = {}
    addresses = {}
    with collect_warnings() as unused:
        for argument in function.arguments:
            if (grid := grids.get(argument.name)) is None:
                continue
            if argument.is_table:
                given[argument.name] = _table(argument, grid)
            else:
                given[argument.name], addresses[argument.name] = _single(argument, grid), _address(grid)
    if "settings" in grids:
        given["settings"] = _named(grids["settings"], "settings")
    sharing = tuple(_shared_reading(argument, prints.get(argument.name)) for argument in function.arguments)
    result = replace(function, arguments=sharing).call(given, cells=addresses)
    if result.height >= ROWS:
        raise InputError(
            msg("The result has {rows:,} rows, more than a sheet holds.", rows=result.height),
            msg("Ask for fewer years or territories, or use a template and Run."),
        )
    warnings = by_severity([*unused, *result.warnings])
    rows = result_cells(result.frame, warnings) if warnings else result.rows()
    return [[_cell(value) for value in row] for row in rows]


def _address(grid: Grid) -> str:
    height, width = grid.cells.shape
    return grid.origin.address(0, 0, (height - 1, width - 1)) if grid.origin.sheet else ""


def _named(grid: Grid, name: str) -> Grid:
    return grid if grid.origin.sheet else Grid(grid.cells, Origin(name))


def _single(argument: Argument, grid: Grid) -> object:
    if grid.cells.size != 1:
        raise InputError(
            msg("{argument} is one value, not a range.", argument=argument.name),
            msg("Give one cell."),
            _address(grid),
        )
    return grid.cells[0, 0]


def _table(argument: Argument, grid: Grid) -> Grid | None:
    if not argument.optional or grid.filled().any():
        if not grid.origin.sheet:
            _pass_on_warnings(argument.name, grid)
        return _named(grid, argument.name)
    if grid.cells.size > 1:
        warn(
            msg("The range given as {argument} is empty, so it was not used.", argument=argument.name),
            _address(grid),
        )
    return None


def _pass_on_warnings(name: str, grid: Grid) -> None:
    """The result of a function inside another is in no cell, so nobody would see its warnings."""
    columns = [str(header).partition(" ")[0] == "warnings" for header in grid.cells[0]]
    for pieces in grid.cells[1:, columns]:
        if text := " ".join(piece for piece in pieces if piece and isinstance(piece, str)):
            warn(msg("From the formula that gives {argument}: {text}", argument=name, text=text))


def _shared_reading(argument: Argument, fingerprint: bytes | None) -> Argument:
    """The argument, read only once for all the formulas that read the same cells in the same way."""
    read = argument.read
    if read is None:
        return argument

    def read_once(source: object, options: Settings) -> object:
        def work() -> tuple[object, list[Notice]]:
            with collect_warnings() as notices:
                return read(source, options), notices

        # Declarations last as long as the process, so an id is never reused.
        table, notices = _MEMO.answer((id(read), fingerprint, dict(options)), work)
        pass_on(notices)
        return table

    return replace(argument, read=read_once)


def _cell(value: Any) -> float | str | bool:
    """Only what every host takes: no integer, which VBA may find too large, and no infinity."""
    if isinstance(value, np.generic):
        value = value.item()
    if type(value) is float:
        return value if math.isfinite(value) else "" if math.isnan(value) else "#NUM!"
    if isinstance(value, str | bool):
        return value
    if isinstance(value, int):
        return float(value)
    return "" if pd.isna(value) else str(value)
