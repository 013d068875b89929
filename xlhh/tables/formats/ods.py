"""OpenDocument spreadsheets. calamine gives their error cells as blanks, so they are read here."""

from __future__ import annotations

import datetime as dt
import zipfile
from xml.etree.ElementTree import Element, iterparse

import numpy as np

from xlhh import limits
from xlhh.tables.cells import Objects, from_text
from xlhh.tables.grid import UNCALCULATED, CellError

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"

Block = tuple[int, int, int, int, object]
"""A value with the rows and the columns that repeat it: top, bottom, left, right, ends excluded."""


def read_blocks(archive: zipfile.ZipFile) -> dict[str, list[Block]]:
    """The filled cells of each sheet. Blank ones, which repeat by the million, are only counted."""
    sheets: dict[str, list[Block]] = {}
    blocks: list[Block] = []
    top = 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                bottom, left = top + int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
                for cell in element:
                    right = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    if (value := _value(cell)) is not None:
                        blocks.append((top, bottom, left, right, value))
                    left = right
                top = bottom
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheets[element.attrib[f"{_TABLE}name"]], blocks, top = blocks, [], 0
    return sheets


def fill(blocks: list[Block], sheet: str) -> Objects:
    """A sheet's cells."""
    height = max((block[1] for block in blocks), default=0)
    width = max((block[3] for block in blocks), default=0)
    limits.check_cells(height, width, sheet)
    limits.check_strays(height, width, sum((b[1] - b[0]) * (b[3] - b[2]) for b in blocks), sheet)
    cells = np.full((height, width), None, dtype=object)
    for top, bottom, left, right, value in blocks:
        cells[top:bottom, left:right] = value
    return cells


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(map(_text, cell.iterfind(f"{_TEXT}p")))
    if cell.get(_CALC_TYPE) == "error" or kind == "error":
        return CellError(text or "#N/A")
    if isinstance(shown := from_text(text), CellError):
        return shown
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind is None and cell.get(f"{_TABLE}formula") and not len(cell):
        return UNCALCULATED
    return shown or cell.get(f"{_OFFICE}string-value") or None


def _text(element: Element) -> str:
    inner = (_text(child) + (child.tail or "") for child in element)
    is_space = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
    return " " if is_space else (element.text or "") + "".join(inner)
