"""An xlsx file being written: one look for every workbook, and text that always stays text."""

from __future__ import annotations

import datetime as dt
import io
import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlhh.atomic import atomic_path
from xlhh.messages import render
from xlhh.sheets.stream import Block, splice
from xlhh.sheets.wording import sheet_name

INK, ACCENT, MUTED, ALERT, INPUT_FILL, INPUT_INK = (
    "#333333",
    "#1F4E79",
    "#666666",
    "#9C3D00",
    "#FFF9E5",
    "#0000C0",
)
INPUT = {"bg_color": INPUT_FILL, "font_color": INPUT_INK, "border": 1, "border_color": "#E6DDB8"}
INPUT_TAB = "#E69F00"
_STREAMED_FROM = 20_000
"""The number of cells from which a table is streamed."""
ROWS, COLUMNS = 1_048_576, 16_384
LINE = 15
"""The height of one line of text, in points."""
_LETTERS = 1.1
"""The characters of prose that fit in the width of one digit, which is the unit of column widths."""


class Book:
    """A thin layer over an XlsxWriter workbook. Messages and sheet names are translated on the way."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[tuple[Any, ...], Any] = {}
        self.blocks: dict[int, Block] = {}
        self.header = self.header_style("left")

    def style(self, **properties: Any) -> Any:
        """A cell format, made once."""
        name = tuple(sorted(properties.items()))
        if name not in self._styles:
            self._styles[name] = self.workbook.add_format(properties)
        return self._styles[name]

    def header_style(self, align: str, indent: int = 0) -> Any:
        """The format of a table's header."""
        return self.style(
            bold=True,
            font_color="white",
            bg_color=ACCENT,
            text_wrap=True,
            valign="vcenter",
            align=align,
            indent=indent,
            **({"left": 1, "left_color": "white"} if align == "right" else {}),
        )

    def sheet(self, name: str, landscape: bool = False, tab: str | None = None, hidden: bool = False) -> Any:
        """A new sheet that prints one A4 page wide."""
        sheet = self.workbook.add_worksheet(sheet_name(name))
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P")
        if landscape:
            sheet.set_landscape()
        if tab:
            sheet.set_tab_color(tab)
        if hidden:
            sheet.hide()
        return sheet

    def chart(self, type: str, subtype: str | None = None) -> Any:
        """A new native chart."""
        return self.workbook.add_chart({"type": type} | ({"subtype": subtype} if subtype else {}))

    def heading(self, sheet: Any, title: str, note: str = "") -> None:
        """The title in A1 and a note in A2."""
        sheet.set_row(0, 24)
        self.put_text(sheet, 0, 0, title, self.style(bold=True, font_size=15, font_color=ACCENT))
        if note:
            self.put_text(sheet, 1, 0, note, self.style(italic=True, font_color=MUTED))

    def put(self, sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
        """Write one value. Text is never taken for a formula, a number or a link; NaN is a blank."""
        if isinstance(value, bool | np.bool_):
            sheet.write_boolean(row, column, bool(value), style)
        elif isinstance(value, Real | Decimal) and math.isfinite(value):
            sheet.write_number(row, column, float(value), style)
        elif value is None or value == "" or value != value:
            sheet.write_blank(row, column, None, style)
        elif isinstance(value, dt.date) and value.year >= 1900:
            sheet.write_datetime(row, column, value, self.style(num_format="yyyy-mm-dd"))
        else:
            self.put_text(sheet, row, column, render(value), style)

    def put_text(self, sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
        """Write text as text."""
        text = render(text)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would paste this into the file as markup.
            sheet.write_rich_string(
                row, column, text[:1], self.style(), text[1:], *([style] if style else [])
            )
        else:
            sheet.write_string(row, column, text, style)

    def write_columns(
        self, sheet: Any, top: int, columns: Sequence[NDArray[Any]], styles: Sequence[Any], digits: int = 16
    ) -> None:
        """Write whole rows, given as columns from A. Those of a big table cannot be changed afterwards."""
        if sum(map(len, columns)) >= _STREAMED_FROM and not any(map(_needs_care, columns)):
            # XlsxWriter has no public way to give a format its number before a cell uses it.
            numbers = [style._get_xf_index() if style else 0 for style in styles]
            self.blocks[sheet.index] = Block(top, columns, numbers, digits)
        else:
            self.put_columns(sheet, top, columns, styles)

    def put_columns(
        self, sheet: Any, top: int, columns: Sequence[NDArray[Any]], styles: Sequence[Any]
    ) -> None:
        """The same, cell by cell."""
        for column, (values, style) in enumerate(zip(columns, styles, strict=True)):
            for row, value in enumerate(values.tolist(), top):
                if value is not None and value == value:
                    self.put(sheet, row, column, value, style)

    def link(self, sheet: Any, row: int, column: int, target: str) -> None:
        """A link to one of the workbook's own sheets."""
        style = self.style(font_color=ACCENT, underline=1, valign="top")
        sheet.write_url(row, column, f"internal:'{sheet_name(target)}'!A1", style, sheet_name(target))


def _needs_care(values: NDArray[Any]) -> bool:
    """Whether a column holds what only `put` can write."""
    types = set(map(type, values)) if values.dtype.kind == "O" else ()
    return any(issubclass(one, dt.date | Decimal) for one in types)


def text_height(text: str, width: float) -> float:
    """The row height, in points, that wrapped text needs in a column of this width."""
    letters = max(1, int(width * _LETTERS))
    lines = sum(max(1, len(textwrap.wrap(part, letters))) for part in render(text).split("\n"))
    return min(409, LINE * lines + 3)


@contextmanager
def new_book(path: Path, title: str, category: str, created: dt.datetime | None = None) -> Iterator[Book]:
    """Write a workbook atomically."""
    import xlsxwriter

    # Zipped in memory: XlsxWriter leaves its archive open if a write fails, and that prints a traceback.
    with atomic_path(path) as scratch, io.BytesIO() as draft:
        workbook = xlsxwriter.Workbook(draft, {"in_memory": True, "remove_timezone": True})
        properties: dict[str, Any] = {"title": render(title), "author": "xlhh", "category": category}
        workbook.set_properties(properties | ({"created": created} if created else {}))
        # Cached values must survive being opened where the add-in is missing.
        workbook.calc_on_load = False
        workbook.calc_id = 191029  # Today's Excel, which recalculates whatever an older one saved.
        yield (book := Book(workbook))
        workbook.close()
        if book.blocks:
            with scratch.open("wb") as stream:
                splice(draft, book.blocks, stream)
        else:
            scratch.write_bytes(draft.getvalue())
