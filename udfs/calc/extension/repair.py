"""Repair formulas: Calc neither knows Excel's name for an add-in's function nor lets a result spill."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from .wording import say

_FORMULA = 16
_CONTENT = 1 | 2 | 4 | _FORMULA
"""com.sun.star.sheet.CellFlags: numbers, dates, text and formulas."""
_WIDE = 100_000


def repair(document: Any, functions: list[str]) -> str:
    """Enter each xlhh formula again, as an array of its result's size, and say what was done.

    The failures are spelt out too: in an array, the cell to a message's right hides most of it.
    """
    call = rf"(?:{'|'.join(functions)})\("
    done, cramped, failures = 0, [], {}
    undo = document.getUndoManager()
    undo.enterUndoContext(say("repair"))
    try:
        for sheet in map(document.getSheets().getByName, document.getSheets().getElementNames()):
            for area, formula in formulas_with(sheet, call):
                first = area.getCellByPosition(0, 0)
                name, place = first.AbsoluteName.replace("$", ""), first.getCellAddress()
                if not sheet.isProtected() and _enter(sheet, area, plain_formula(formula, call)):
                    done += 1
                else:
                    cramped.append(name)
                if first.getError() and first.getArrayFormula():
                    failures[sheet.getCellByPosition(place.Column + 1, place.Row).getString()] = name
    finally:
        undo.leaveUndoContext()
    said = [say("entered", entered=done)]
    if cramped:
        said.append(say("cramped", places=", ".join(cramped[:10])))
    return "\n\n".join(
        [*said, *(say("fails", place=name, message=text) for text, name in list(failures.items())[:4])]
    )


def plain_formula(formula: str, call: str) -> str:
    """The formula without Excel's prefixes. Text in quotes is left alone."""
    prefixed = re.compile(rf'("[^"]*")|(?:\[\d+\]!|_xludf\.)({call})', re.IGNORECASE)
    return prefixed.sub(lambda found: found[1] or found[2].upper(), formula)


def formulas_with(sheet: Any, call: str) -> list[tuple[Any, str]]:
    """Each formula that calls one of the functions, with the range that it fills."""
    search = sheet.createSearchDescriptor()
    search.SearchString, search.SearchRegularExpression, search.SearchType = call, True, 0
    found, formulas = sheet.queryContentCells(_FORMULA).findAll(search), []
    seen: set[tuple[int, int]] = set()
    for part in found.getRangeAddresses() if found else ():
        for place in _places(part):
            if place not in seen:
                formulas.append(_formula_at(sheet, *place))
                seen.update(_places(formulas[-1][0].getRangeAddress()))
    return formulas


def _places(address: Any) -> Iterator[tuple[int, int]]:
    columns = range(address.StartColumn, address.EndColumn + 1)
    return product(columns, range(address.StartRow, address.EndRow + 1))


def _formula_at(sheet: Any, column: int, row: int) -> tuple[Any, str]:
    cell = sheet.getCellByPosition(column, row)
    # Unlike getArrayFormula, this is in the same language and separators for every user.
    area, formula = sheet.createCursorByRange(cell), cell.getFormula()
    if not formula.startswith("{"):
        return area, formula
    area.collapseToCurrentArray()
    return area, formula[1:-1]


def _enter(sheet: Any, area: Any, formula: str) -> bool:
    """False if other cells are in the way; the formula then keeps its size."""
    was_array, place = bool(area.getArrayFormula()), area.getRangeAddress()
    top, left = place.StartRow, place.StartColumn
    old, first = (
        sheet.getCellRangeByPosition(left, top, place.EndColumn, place.EndRow),
        area.getCellByPosition(0, 0),
    )
    old.clearContents(_CONTENT)
    new = None
    try:
        first.setArrayFormula(f"=ROWS({formula[1:]})*{_WIDE}+COLUMNS({formula[1:]})")
        height, width = divmod(int(first.getValue()), _WIDE)
        first.clearContents(_CONTENT)
        # A failure is one row of two cells: it must not shrink the range that the mended result will need.
        if height <= 1 and (was_array or width <= 1):
            return True
        fits = top + height <= sheet.getRows().getCount() and left + width <= sheet.getColumns().getCount()
        wanted = sheet.getCellRangeByPosition(left, top, left + width - 1, top + height - 1) if fits else None
        if wanted and not wanted.queryContentCells(_CONTENT).getCount() and not _has_merges(sheet, wanted):
            new = wanted
        return new is not None
    finally:
        if new or was_array:
            (new or old).setArrayFormula(formula)
        else:
            first.setFormula(formula)


def _has_merges(sheet: Any, area: Any) -> bool:
    cursor = sheet.createCursorByRange(area)
    cursor.collapseToMergedArea()
    return bool(area.getIsMerged()) or cursor.AbsoluteName != area.AbsoluteName
