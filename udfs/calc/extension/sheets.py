"""Brings the sheets that Import wrote into the user's workbook."""

from __future__ import annotations

from typing import Any

from .ranges import RefusedError
from .wording import say

_ALL_BUT_DRAWINGS = 1023 - 128
"""Flags of com.sun.star.sheet.CellFlags."""


def insert(document: Any, source: Any) -> None:
    """Add every sheet of `source`."""
    for name in source.getSheets().getElementNames():
        document.getCurrentController().setActiveSheet(_imported(document, source, name))


def replace(document: Any, source: Any) -> None:
    """Put the sheet of `source` over its namesake, which stays, so that formulas still refer to it."""
    [name] = source.getSheets().getElementNames()
    target = document.getSheets().getByName(name)
    if target.isProtected():
        raise RefusedError(say("protected"))
    fresh = _imported(document, source, name)
    try:
        cells = _used(fresh)
        target.clearContents(_ALL_BUT_DRAWINGS)
        target.copyRange(target.getCellByPosition(0, 0).getCellAddress(), cells.getRangeAddress())
        _used(target).getRows().IsVisible = True
        for column in range(cells.getColumns().getCount()):
            target.getColumns().getByIndex(column).Width = fresh.getColumns().getByIndex(column).Width
    finally:
        document.getSheets().removeByName(fresh.getName())
    _move_notes_aside(target)
    document.getCurrentController().setActiveSheet(target)


def _imported(document: Any, source: Any, name: str) -> Any:
    if document.isProtected():
        raise RefusedError(say("protected"))
    sheets = document.getSheets()
    return sheets.getByIndex(sheets.importSheet(source, name, sheets.getCount()))


def _used(sheet: Any) -> Any:
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    last = cursor.getRangeAddress()
    return sheet.getCellRangeByPosition(0, 0, last.EndColumn, last.EndRow)


def _move_notes_aside(sheet: Any) -> None:
    """The template's note would cover a table that is wider than the example."""
    edge, page = _used(sheet).Size.Width + 1000, sheet.getDrawPage()
    for shape in map(page.getByIndex, range(page.getCount())):
        place = shape.getPosition()
        if shape.getShapeType().endswith("CustomShape") and edge > place.X:
            place.X = edge
            shape.setPosition(place)
