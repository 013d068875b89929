"""Calc hands a Basic function 0 for a skipped argument, as in F(a;;b). Only the formula tells which."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from .ranges import RefusedError, document_of
from .repair import formulas_with
from .wording import say

_TOKEN = re.compile(r"""(?:"[^"]*")+|(?:'[^']*')+|[\w.]+\(|.""", re.DOTALL)
_NEVER_ZERO = re.compile(r"""0*\.?0*[1-9][\d.]*%?|"[^"]*"|(?:\$?(?:\w+|'[^']*')\.)?\$?[A-Z]{1,3}\$?\d+""")
"""A number other than zero, a text, or a cell, which arrives as a range."""


def without_skipped(function: str, kinds: list[str], given: list[Any]) -> list[Any]:
    """The arguments with None for those skipped. A kind is 'required', 'table' or 'value'."""
    arguments = list(given)
    for place, value in enumerate(given):
        kind = kinds[place] if place < len(kinds) else "table"
        is_zero = isinstance(value, (int, float)) and value == 0
        if is_zero and kind != "required" and (kind == "table" or _was_skipped(function, place, given)):
            arguments[place] = None
    return arguments


def _was_skipped(function: str, place: int, given: list[Any]) -> bool:
    """Basic does not say which cell is calling, so every call of the function in the workbook must agree."""
    area = next((value for value in given if hasattr(value, "getSpreadsheet")), None)
    written = set()
    for formula in _formulas(document_of(area.getSpreadsheet()), function) if area else ():
        for arguments in calls_in(formula, function):
            if place < len(arguments) and not _NEVER_ZERO.fullmatch(arguments[place]):
                written.add(not arguments[place])
    if area is None or len(written) > 1:
        raise RefusedError(say("skipped", place=place + 1, function=function))
    # A formula is not in the workbook yet while Calc measures its result or shows it in the wizard.
    return written.pop() if written else any(value is not None for value in given[place + 1 :])


def _formulas(document: Any, function: str) -> Iterator[str]:
    sheets = document.getSheets()
    for sheet in map(sheets.getByIndex, range(sheets.getCount())):
        yield from (formula for _, formula in formulas_with(sheet, rf"{function}\("))
    for owner in (document, *map(sheets.getByIndex, range(sheets.getCount()))):
        names = owner.NamedRanges
        yield from (names.getByIndex(index).getContent() for index in range(names.getCount()))


def calls_in(formula: str, function: str) -> Iterator[list[str]]:
    """The arguments, as written, of each call of the function in a formula."""
    opened: list[tuple[str, int, list[str]]] = []
    for found in _TOKEN.finditer(formula):
        token = found[0]
        if token.endswith("(") or token == "{":
            opened.append((token, found.end(), []))
        elif token in (";", ")", "}") and opened:
            name, start, arguments = opened.pop()
            arguments.append(formula[start : found.start()].strip())
            if token == ";":
                opened.append((name, found.end(), arguments))
            elif name.upper() == f"{function}(":
                yield arguments
