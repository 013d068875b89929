"""A sheet that reads like a page: paragraphs, small tables and charts, one below the other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from xlhh.messages import render
from xlhh.sheets.book import ACCENT, INK, LINE, MUTED, Book, text_height
from xlhh.sheets.charts import Chart
from xlhh.sheets.drawing import HEIGHT, WIDTH, Easel
from xlhh.sheets.report import ResultTable
from xlhh.sheets.tabulate import header_height, write_table
from xlhh.sheets.wording import term

_FIRST, _OTHER, _LAST = 38, 16, 7
_TEXT = _FIRST + _OTHER * _LAST
_FONT = 11
_CHART_ROWS = math.ceil(HEIGHT / 20) + 1
_PAGE = 1180
"""The points that fit on an A4 page when the sheet is scaled to its width."""
_SHRUNK = 1.25
_ZOOM = 90
"""At this zoom a page fits the width of a screen of 1,280 pixels."""


class Page:
    """Writes downwards from a title, and breaks printed pages between charts rather than through them."""

    def __init__(self, book: Book, sheet: Any, title: str) -> None:
        self._book, self.sheet, self._row, self._used = book, sheet, 1, 24.0
        self._breaks: list[int] = []
        self._repeated, self._height = 0.0, self._used
        book.heading(sheet, title)
        sheet.hide_gridlines(2)
        sheet.set_zoom(_ZOOM)
        sheet.set_column(0, 0, _FIRST)
        sheet.set_column(1, _LAST, _OTHER)

    def section(self, title: str) -> None:
        """A heading, after a blank row."""
        self._room(LINE * 5)
        self._advance(1, LINE)
        self.paragraph(title, ACCENT, bold=True, font_size=13)

    def paragraph(self, text: str, color: str = INK, column: int = 0, **look: Any) -> None:
        """Text wrapped from `column` to the right edge."""
        scale = look.get("font_size", _FONT) / _FONT
        height = min(409, scale * text_height(text, (_TEXT - (_FIRST if column else 0)) / scale))
        style = self._book.style(text_wrap=True, valign="top", font_color=color, **look)
        self._room(height)
        self.sheet.merge_range(self._row, column, self._row, _LAST, "", style)
        self._book.put_text(self.sheet, self._row, column, text, style)
        self.sheet.set_row(self._row, height)
        self._advance(1, height)

    def entry(self, sheet_name: str, text: str) -> None:
        """A link to a sheet, and what it holds."""
        self._book.link(self.sheet, self._row, 0, sheet_name)
        self.paragraph(text, column=1)

    def fact(self, label: str, value: object) -> None:
        """A label and its value."""
        self._book.put(self.sheet, self._row, 0, term(label))
        self._book.put(self.sheet, self._row, 1, value, self._book.style(align="left"))
        self._advance(1, LINE)

    def table(self, table: ResultTable) -> None:
        """A small table under its title."""
        self.keep_together(len(table.frame) + 6)
        self.section(table.title)
        for column, width in enumerate(write_table(self._book, self.sheet, table, self._row)):
            if width > (_OTHER + 2 if column else _FIRST):
                self.sheet.set_column(column, column, width)
        self._advance(len(table.frame) + 1, LINE * len(table.frame) + header_height(table))
        if table.note:
            self.paragraph(table.note, MUTED, italic=True)

    def charts(self, easel: Easel, charts: Sequence[Chart]) -> None:
        """Charts, two to a row."""
        self.place([(easel.draw(chart), chart.title) for chart in charts])

    def place(self, charts: Sequence[tuple[Any, str]]) -> None:
        """The same for charts that are drawn already, each with its title."""
        self._advance(1, LINE)
        for first in range(0, len(charts), 2):
            self._room(LINE * _CHART_ROWS)
            for place, (chart, title) in enumerate(charts[first : first + 2]):
                position = {"x_offset": 1 + place * (WIDTH + 6), "y_offset": 4, "description": render(title)}
                self.sheet.insert_chart(self._row, 0, chart, position | {"object_position": 2})
            self._advance(_CHART_ROWS, LINE * _CHART_ROWS)

    def rows(self, count: int) -> int:
        """Leave rows for the caller to fill. Returns the first."""
        self._advance(count, LINE * count)
        return self._row - count

    def header(self, names: Sequence[str]) -> int:
        """The header of a table that the caller fills. Returns its row."""
        height = max(text_height(name, _OTHER - 2) for name in names)
        for column, name in enumerate(names):
            self._book.put(self.sheet, self._row, column, name, self._book.header_style("right"))
        self.sheet.set_row(self._row, height)
        self._advance(1, height)
        return self._row - 1

    def keep_together(self, rows: int) -> None:
        """Start a printed page unless so many rows fit on this one."""
        fits = LINE * rows <= _PAGE - self._repeated
        self._room(LINE * rows if fits else _PAGE / 2)

    def repeat_on_every_page(self) -> None:
        """What has been written so far stays in view, and heads each printed page."""
        self.sheet.freeze_panes(self._row, 0)
        self.sheet.repeat_rows(0, self._row - 1)
        self._repeated = self._used

    def end_print(self, one_page: bool = False) -> None:
        """Print nothing that comes after this. A little more than a page is scaled down to one."""
        self.sheet.print_area(0, 0, self._row - 1, _LAST)
        if one_page or self._height <= _PAGE * _SHRUNK:
            self._breaks.clear()
            self.sheet.fit_to_pages(1, 1)
        self._used = -math.inf

    def _room(self, height: float) -> None:
        if self._used + height > _PAGE:
            self._breaks.append(self._row)
            self.sheet.set_h_pagebreaks(self._breaks)
            self._used = self._repeated

    def _advance(self, rows: int, height: float) -> None:
        self._row += rows
        self._used += height
        self._height += height
