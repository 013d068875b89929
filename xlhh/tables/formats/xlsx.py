"""xlsx and xlsm. calamine reads the values; it gives errors as blanks, so those are looked for here."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from xml.etree import ElementTree

import numpy as np

from xlhh import limits
from xlhh.tables.cells import Objects, from_text
from xlhh.tables.grid import UNCALCULATED, CellError, column_number

_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>(.{0,100000}?)</(?:\w+:)?c>", re.DOTALL)
_FILLED = re.compile(rb'\sr="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)><(?:\w+:)?(?:v|f|is)\b')
_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")


def open_xlsx(content: bytes, archive: zipfile.ZipFile) -> tuple[list[str], Callable[[str], Objects]]:
    """The names of the worksheets, and a function that reads one."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    parts = _sheet_parts(archive)
    stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")

    def read(sheet: str) -> Objects:
        xml = archive.read(parts[sheet])
        height, width, filled = _extent(xml)
        limits.check_cells(height, width, sheet)
        limits.check_strays(height, width, filled, sheet)
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        cells = np.full((max(height, len(rows)), max(width, len(rows[0]) if rows else 0)), None, dtype=object)
        for index, row in enumerate(rows):
            cells[index, : len(row)] = [from_text(value) if type(value) is str else value for value in row]
        for place, error in _errors(xml, stale).items():
            cells[place] = error
        return cells

    return list(parts), read


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file inside the archive that holds each worksheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("worksheet")
    }
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        if link in targets:
            parts[sheet.attrib["name"]] = posixpath.normpath(posixpath.join("xl", targets[link])).lstrip("/")
    return parts


def _extent(xml: bytes) -> tuple[int, int, int]:
    """The rows, columns and cells in use. A sheet's own record of them cannot be trusted."""
    letters, rows, filled = set(), set(), 0
    for found in _FILLED.finditer(xml):
        letters.add(found[1])
        rows.add(found[2])
        filled += 1
    width = max((column_number(column.decode()) + 1 for column in letters), default=0)
    return max(map(int, rows), default=0), width, filled


def _errors(xml: bytes, stale: bool) -> dict[tuple[int, int], CellError]:
    """The error cells, and the formulas without a result.

    Programs that write workbooks leave a formula's result out, or put 0 for all of them and mark the book
    as `stale`, to be calculated on opening.
    """
    if b't="e"' not in xml and not _FORMULA.search(xml):
        return {}
    errors, results = {}, {}
    for found in _CELL.finditer(xml):
        attributes, content = found.groups()
        is_error = b't="e"' in attributes
        if not (is_error or _FORMULA.search(content)):
            continue
        if not (at := _PLACE.search(attributes)):
            raise ValueError("A cell does not give its address.")
        place, value = (int(at[2]) - 1, column_number(at[1].decode())), _VALUE.search(content)
        if is_error:
            errors[place] = CellError(value[1].decode() if value else "#N/A")
        elif value:
            results[place] = value[1]
        elif b't="str"' not in attributes and b't="inlineStr"' not in attributes:
            errors[place] = UNCALCULATED
    if stale and set(results.values()) == {b"0"}:
        errors |= dict.fromkeys(results, UNCALCULATED)
    return errors
