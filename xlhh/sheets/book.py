"""An xlsx file being written: one look for every workbook, and text that always stays text."""

from __future__ import annotations

import datetime as dt
import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from xlhh.atomic import atomic_path

INK, ACCENT, MUTED, ALERT, INPUT_FILL, INPUT_INK = (
    "#333333",
    "#1F4E79",
    "#666666",
    "#9C3D00",
    "#FFF9E5",
    "#0000C0",
)
ROWS, COLUMNS = 1_048_576, 16_384
LINE = 15
"""The height of one line of text, in points."""


class Book:
    """A thin layer over an XlsxWriter workbook."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[tuple[Any, ...], Any] = {}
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
            valign="top",
            align=align,
            indent=indent,
        )

    def sheet(self, name: str, landscape: bool = False, tab: str | None = None) -> Any:
        """A new sheet that prints one A4 page wide."""
        sheet = self.workbook.add_worksheet(name)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P")
        if landscape:
            sheet.set_landscape()
        if tab:
            sheet.set_tab_color(tab)
        return sheet

    def chart(self, type: str, subtype: str | None = None) -> Any:
        """A new native chart."""
        return self.workbook.add_chart({"type": type} | ({"subtype": subtype} if subtype else {}))

    def heading(self, sheet: Any, title: str, note: str = "") -> None:
        """The title in A1 and a note in A2."""
        sheet.set_row(0, 24)
        sheet.write_string(0, 0, title, self.style(bold=True, font_size=15, font_color=ACCENT))
        if note:
            sheet.write_string(1, 0, note, self.style(italic=True, font_color=MUTED))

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
            self.put_text(sheet, row, column, str(value), style)

    def put_text(self, sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
        """Write text as text."""
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would paste this into the file as markup.
            sheet.write_rich_string(
                row, column, text[:1], self.style(), text[1:], *([style] if style else [])
            )
        else:
            sheet.write_string(row, column, text, style)

    def link(self, sheet: Any, row: int, column: int, target: str) -> None:
        """A link to one of the workbook's own sheets."""
        style = self.style(font_color=ACCENT, underline=1, valign="top")
        sheet.write_url(row, column, f"internal:'{target}'!A1", style, target)


def text_height(text: str, width: float) -> float:
    """The row height, in points, that wrapped text needs in a column of this width."""
    lines = sum(max(1, math.ceil(len(part) / (width * 1.02))) for part in text.split("\n"))
    return min(409, LINE * lines + 3)


@contextmanager
def new_book(path: Path, title: str, category: str, created: dt.datetime | None = None) -> Iterator[Book]:
    """Write a workbook atomically."""
    import xlsxwriter

    # Zipped in memory: XlsxWriter leaves its archive open if a write fails, and that prints a traceback.
    with atomic_path(path) as scratch, io.BytesIO() as stream:
        workbook = xlsxwriter.Workbook(stream, {"in_memory": True, "remove_timezone": True})
        properties: dict[str, Any] = {"title": title, "author": "xlhh", "category": category}
        workbook.set_properties(properties | ({"created": created} if created else {}))
        # Cached values must survive being opened where the add-in is missing.
        workbook.calc_on_load = False
        workbook.calc_id = 191029  # Today's Excel, which recalculates whatever an older one saved.
        yield Book(workbook)
        workbook.close()
        scratch.write_bytes(stream.getvalue())
