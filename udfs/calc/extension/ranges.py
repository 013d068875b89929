"""Calc's ranges and values as the blocks that the worker reads."""

from __future__ import annotations

import contextlib
import datetime as dt
import math
from typing import Any

from .wording import say

_DATE, _LOGICAL = 2, 1024
"""Flags of com.sun.star.util.NumberFormat."""
_NAMED_ERRORS = 100
_MOST_CELLS = 50_000_000


class RefusedError(Exception):
    """Something that the user must mend, in plain words."""


def block_of(given: Any) -> dict[str, Any] | None:
    """A range, an array or a single value as a block; None for an argument that is left out."""
    if hasattr(given, "getRangeAddress"):
        return range_block(given)
    if given is None:
        return None
    rows = given if isinstance(given, tuple) else ((given,),)
    # In an array, an error is a NaN.
    cells = [[{"error": "#ERROR!"} if _is_nan(cell) else cell for cell in row] for row in rows]
    return {"sheet": "", "row": 0, "column": 0, "rows": cells}


def range_block(area: Any) -> dict[str, Any]:
    """A range's cells, without the rows and columns beyond the last that the sheet uses."""
    sheet, place = area.getSpreadsheet(), area.getRangeAddress()
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    last, top, left = cursor.getRangeAddress(), place.StartRow, place.StartColumn
    # At least two are kept, as settings have two columns even when no value is typed.
    height = min(place.EndRow, max(last.EndRow, top + 1)) - top + 1
    width = min(place.EndColumn, max(last.EndColumn, left + 1)) - left + 1
    if height * width > _MOST_CELLS:
        raise RefusedError(say("too_large"))
    used = area.getCellRangeByPosition(0, 0, width - 1, height - 1)
    rows = [list(row) for row in used.getDataArray()]
    _mark_errors(used, rows)
    _apply_formats(sheet, used, rows, top, left)
    return {"sheet": sheet.getName(), "row": top, "column": left, "rows": rows}


def document_of(sheet: Any) -> Any:
    """The sheet's document, which need not be the current one. Only its forms know it."""
    return sheet.getDrawPage().getForms().getParent()


def _is_nan(cell: object) -> bool:
    return isinstance(cell, float) and not math.isfinite(cell)


def _mark_errors(used: Any, rows: list[list[Any]]) -> None:
    """Calc gives an empty cell as '' and an error as None."""
    places = [
        (r, c) for r, row in enumerate(rows) if None in row for c, cell in enumerate(row) if cell is None
    ]
    for count, (row, column) in enumerate(places):
        text = used.getCellByPosition(column, row).getString() if count < _NAMED_ERRORS else "#ERROR!"
        rows[row][column] = {"error": text}


def _apply_formats(sheet: Any, used: Any, rows: list[list[Any]], top: int, left: int) -> None:
    """Dates and booleans are numbers to Calc: only their formats tell."""
    document, groups = None, used.getUniqueCellFormatRanges()
    for group in map(groups.getByIndex, range(groups.getCount())):
        if not (key := group.NumberFormat):
            continue
        document = document or document_of(sheet)
        kind = document.getNumberFormats().getByKey(key).Type
        if not kind & (_DATE | _LOGICAL):
            continue
        zero = dt.datetime(document.NullDate.Year, document.NullDate.Month, document.NullDate.Day)
        for part in group.getRangeAddresses():
            for row in rows[part.StartRow - top : part.EndRow - top + 1]:
                span = slice(part.StartColumn - left, part.EndColumn - left + 1)
                row[span] = [_typed(cell, kind, zero) for cell in row[span]]


def _typed(cell: object, kind: int, zero: dt.datetime) -> object:
    if not isinstance(cell, float):
        return cell
    if kind & _LOGICAL:
        return bool(cell) if cell in (0, 1) else cell
    with contextlib.suppress(OverflowError):
        return {"date": (zero + dt.timedelta(seconds=round(cell * 86400))).isoformat()}
    return cell
