"""A result table laid out in cells, with number formats and column widths that show every value."""

from __future__ import annotations

import re
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlhh.locale import ENGLISH
from xlhh.messages import Message, language
from xlhh.sheets.book import LINE, Book
from xlhh.sheets.report import COUNT, DECIMAL, PRECISE, SCIENTIFIC, ResultTable
from xlhh.sheets.wording import label, term

_LABELS = {"age", "size", "index", "generation", "horizon", "year"}
_WIDEST = 70
_BANDED = re.compile(r"([a-z ]+?)(,? \d+(?:-\d+|\+)?)")
"""A header such as `rate 16-64` or `active, 2009`, whose end depends on the data."""


def write_table(book: Book, sheet: Any, table: ResultTable, top: int, streamed: bool = False) -> list[float]:
    """Write the header in row `top` and the rows below it. Returns the width that each column needs.

    A table that is `streamed` has the sheet to itself, and its cells are not changed afterwards.
    """
    widths, styles = [], []
    table = labelled(table)
    sheet.set_row(top, header_height(table))
    for column, name in enumerate(map(_name, table.frame.columns)):
        values = table.frame.iloc[:, column]
        numeric = values.dtype.kind in "iuf"
        align = "right" if numeric or name in _LABELS or name in table.formats else "left"
        number_format = table.formats.get(name) or (_format_for(name, values) if numeric else "General")
        header = _header(table, name)
        indent = int(align == "left" and column > 0)
        book.put_text(sheet, top, column, header, book.header_style(align, indent))
        styles.append(book.style(num_format=number_format, align=align, valign="top", indent=indent))
        widths.append(min(_WIDEST, max(_width(values, number_format), min(len(header) + 4, 18), 9)))
    columns = [_cells(values) for _, values in table.frame.items()]
    if streamed:
        book.write_columns(sheet, top + 1, columns, styles)
    else:
        book.put_columns(sheet, top + 1, columns, styles)
    return widths


def header_height(table: ResultTable) -> float:
    """The height, in points, at which the longest header shows whole in a narrow column."""
    headers = [_header(table, _name(name)) for name in table.frame.columns]
    return LINE * max((len(textwrap.wrap(header, 15)) for header in headers), default=1) + 3


def labelled(table: ResultTable) -> ResultTable:
    """With xlhh's labels in the language in use, each distinct one looked up once."""
    if language() == ENGLISH or table.worded:
        return table
    frame = table.frame.copy(deep=False)
    for at, (name, values) in enumerate(table.frame.items()):
        if values.dtype.kind == "O":
            cells = _cells(values)
            words = {cell: label(cell, name) for cell in set(cells) if isinstance(cell, str)}
            frame.isetitem(at, np.array([words.get(cell, cell) for cell in cells], dtype=object))
    return replace(table, frame=frame, worded=True)


def _name(column: object) -> str:
    return column if isinstance(column, str) else str(column)


def _header(table: ResultTable, name: str) -> str:
    banded = None if isinstance(name, Message) else _BANDED.fullmatch(name)
    text = f"{term(banded[1])}{banded[2]}" if banded else term(name)
    return f"{text} ({term(table.units[name])})" if name in table.units else text


def _cells(values: pd.Series[Any]) -> NDArray[Any]:
    if values.dtype.kind in "iuf":
        return values.to_numpy(float, na_value=np.nan)
    return values.astype(object).where(values.notna(), None).to_numpy()


def _largest(values: pd.Series[Any]) -> float:
    numbers = np.abs(values.to_numpy(float, na_value=np.nan))
    return float(numbers[np.isfinite(numbers)].max(initial=0))


def _format_for(name: str, values: pd.Series[Any]) -> str:
    if name in _LABELS or name.endswith(("year", "_id")):
        return "General"
    largest = _largest(values)
    if values.dtype.kind in "iu" or largest >= 1000:
        return COUNT if largest < 1e15 else SCIENTIFIC
    return DECIMAL if largest >= 10 else SCIENTIFIC if 0 < largest < 0.005 else PRECISE


def _width(values: pd.Series[Any], number_format: str) -> float:
    if values.dtype.kind not in "iuf":
        texts = (len(value) if isinstance(value, str) else 8 for value in values.unique())
        return max(texts, default=0) * 1.05 + 3
    digits = f"{_largest(values) * (100 if '%' in number_format else 1):,.0f}"
    return 12 if "E" in number_format else len(digits) + len(number_format.partition(".")[2]) + 4
