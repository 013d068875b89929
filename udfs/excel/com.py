"""Values as COM brings them from Excel, to grids; and a formula's cells, as Excel can take them."""

from __future__ import annotations

import datetime as dt
import textwrap
from decimal import Decimal
from typing import Any

import numpy as np
from xlwings.conversion import Accessor, Pipeline

from xlhh import limits
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables import CellError, Grid, Origin

from ..formulas import Cells, Failure
from .names import LONGEST

RANGE_MARK = "xlhh range"
"""Heads the array in which XlhhPacked, in cells.bas, sends a range."""
FAILED = "#VALUE!"
"""pywin32 can send no error value but "argument missing", so XlhhCall turns this text into one."""
_FIRST_ERROR = -2146828288
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
_PLAIN = {float, str, bool, type(None)}


class GridAccessor(Accessor):
    """Has xlwings give an argument as a grid. Its own conversion loses addresses and some errors."""

    @classmethod
    def reader(cls, options: Any) -> Any:
        """The stages that xlwings puts the argument through."""
        return Pipeline().append_stage(_convert)


def _convert(context: Any) -> None:
    try:
        context.value = unpack(context.value if context.range is None else _pack(context.range.api))
    except InputError as error:
        context.value = error


def _pack(area: Any) -> tuple[Any, ...]:
    """What XlhhPacked does, for the wrappers of xlwings' Import Functions, which pass the range itself."""
    sheet, top, left, areas = area.Worksheet, area.Row, area.Column, area.Areas.Count
    height, width, used = area.Rows.Count, area.Columns.Count, sheet.UsedRange
    if height * width > 10_000:
        height = max(2, min(height, used.Row + used.Rows.Count - top)) if height > 1 else 1
        width = max(2, min(width, used.Column + used.Columns.Count - left)) if width > 1 else 1
        area = sheet.Range(sheet.Cells(top, left), sheet.Cells(top + height - 1, left + width - 1))
    limits.check_cells(height, width, msg("The range"))
    return RANGE_MARK, sheet.Name, top, left, areas, area.Value, area.Value2


def unpack(given: Any) -> Grid | None:
    """A packed range, an array or a single value, as a grid; None for an argument that is left out."""
    if not (isinstance(given, tuple) and len(given) == 7 and given[0] == RANGE_MARK):
        return None if given is None else _grid(given, None, Origin())
    _, sheet, row, column, areas, values, exact = given
    origin = Origin(str(sheet), int(row) - 1, int(column) - 1)
    if areas > 1:
        raise InputError(
            msg("The range has several parts."), msg("Give one block of cells."), origin.address(0, 0)
        )
    return _grid(values, exact, origin)


def _grid(values: Any, exact: Any, origin: Origin) -> Grid:
    """Currency comes rounded to four decimals; `exact` has the same cells unrounded, if they are known."""
    cells = _array(values)
    if set(map(type, cells.flat)) - _PLAIN:
        unrounded = cells if exact is None else _array(exact)
        for index, value in enumerate(cells.flat):
            if type(value) not in _PLAIN:
                cells.flat[index] = (
                    float(unrounded.flat[index]) if isinstance(value, Decimal) else _cell(value)
                )
    return Grid(cells, origin)


def _array(values: Any) -> np.ndarray:
    row = values if isinstance(values, tuple) else (values,)
    return Grid.from_rows(row if row and isinstance(row[0], tuple) else [row]).cells


def _cell(value: object) -> object:
    if isinstance(value, dt.datetime):
        # pywin32 labels Excel's local time as UTC.
        return dt.datetime(value.year, value.month, value.day, value.hour, value.minute, value.second)
    if isinstance(value, int):
        # A cell's number is always a float, and its error an integer.
        code = value - _FIRST_ERROR
        return CellError(_ERRORS.get(code, "#UNKNOWN!")) if 0 <= code < 65536 else float(value)
    return CellError("#UNKNOWN!")


def spilled(answer: Cells | Failure) -> list[list[Any]]:
    """The rows to return. A text too long for Excel goes on in new last columns, so that no other moves."""
    if isinstance(answer, Failure):
        return [[FAILED, *_pieces(answer.message)]]
    rows: list[list[Any]] = answer
    for column in range(len(rows[0])):
        if any(type(row[column]) is str and len(row[column]) > LONGEST for row in rows):
            parts = [_pieces(row[column]) for row in rows]
            count = max(map(len, parts))
            parts[0] += [f"{parts[0][0]} {number + 1}" for number in range(len(parts[0]), count)]
            for row, own in zip(rows, parts, strict=True):
                row[column] = own[0]
                row += own[1:] + [""] * (count - len(own))
    return rows


def _pieces(value: Any) -> list[Any]:
    return textwrap.wrap(value, LONGEST) if isinstance(value, str) and len(value) > LONGEST else [value]
