"""The Explore sheet: drop-downs choose a row of a hidden sheet, which plain formulas bring to the charts.

The hidden `Explore data` has a row for each combination of choices and a column for each series and year.
The hidden `Explore lookup` has the lists of choices, the chosen row's number, and what the charts point at.
Every formula is written with its value for the first choices, so the sheet reads rightly before any
calculation.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import Floats
from xlhh.messages import msg
from xlhh.sheets.book import COLUMNS, INPUT, MUTED, Book
from xlhh.sheets.charts import LineChart
from xlhh.sheets.drawing import Easel, band_layers, references
from xlhh.sheets.page import Page
from xlhh.sheets.report import PERCENT, Explore
from xlhh.sheets.wording import label, term
from xlhh.tables.grid import column_letters

EXPLORE = "Explore"
_DIGITS = 10
_GAP = "#N/A"
"""The only result of a formula that Excel does not draw as zero."""


@dataclass(frozen=True, eq=False)
class _Stored:
    """One series, by (combination, x), and the column of the data sheet for each x that ever has a value."""

    values: Floats
    columns: dict[int, int]


class _Data:
    """Gathers the columns of the data sheet, and says how to fetch them."""

    def __init__(self, sheet_name: str, choices: Sequence[Sequence[str]], chosen: str) -> None:
        self._name, self._shape, self._chosen = sheet_name, tuple(map(len, choices)), chosen
        self.columns = list(np.array(list(product(*choices)), dtype=object).T)
        self.headers: list[tuple[str, object]] = []

    def store(self, name: str, x: Sequence[object], values: ArrayLike) -> _Stored:
        table = np.broadcast_to(np.asarray(values, dtype=float), (*self._shape, len(x))).reshape(-1, len(x))
        table = np.where(np.isfinite(table), table, np.nan)
        used = np.flatnonzero(~np.isnan(table).all(axis=0)).tolist()
        columns = {at: len(self.columns) + place for place, at in enumerate(used)}
        self.columns += [table[:, at] for at in used]
        self.headers += [(name, x[at]) for at in used]
        return _Stored(table, columns)

    def fetch(self, sources: Sequence[_Stored], at: int, otherwise: str) -> tuple[str, float] | None:
        """A formula for the first of the series that has a value at this x, and that value; or None."""
        formula, value = otherwise, math.nan
        for one in reversed([one for one in sources if at in one.columns]):
            letters = column_letters(one.columns[at])
            cell = f"INDEX('{self._name}'!${letters}$3:${letters}${len(one.values) + 2},{self._chosen})"
            gaps = np.isnan(one.values[:, at])
            formula = f'IF({cell}="",{formula},{cell})' if gaps.any() else cell
            value = value if gaps[0] else float(f"{one.values[0, at]:.{_DIGITS}g}")
        return None if formula == otherwise else (f"={formula}", value)


@dataclass(frozen=True, eq=False)
class _Panel:
    chart: LineChart
    series: list[_Stored]
    bands: list[tuple[_Stored, _Stored]]


def write_explore(book: Book, sheet: Any, easel: Easel, explore: Explore) -> None:
    """Fill the visible sheet, and add the two hidden ones."""
    lookup, store = book.sheet("Explore lookup", hidden=True), book.sheet("Explore data", hidden=True)
    choices = {name: [str(label(text, name)) for text in labels] for name, labels in explore.choices.items()}
    page = Page(book, sheet, explore.title)
    page.paragraph(msg("Choose in the yellow cells. The charts and the tables below follow."), MUTED)
    _write_choices(book, page, lookup, choices)
    if explore.note:
        page.paragraph(explore.note, MUTED, italic=True)
    data = _Data(store.name, list(choices.values()), f"'{lookup.name}'!$A$1")
    panels = [_stored(data, easel.colors.applied(chart)) for chart in explore.charts]
    if len(data.columns) > COLUMNS:
        raise ValueError("Explore has more series and years than a sheet has columns.")
    left, drawn = len(choices) + 2, []
    for panel in panels:
        cells = _write_feed(book, lookup, data, panel, left)
        drawn.append((easel.draw_cells(panel.chart, cells), panel.chart.title))
        left += len(cells) + len(panel.bands) + 2
    page.place(drawn)
    for panel in panels:
        _write_table(book, page, data, panel)
    for column, header in enumerate([*((term(name), None) for name in choices), *data.headers]):
        for row, text in enumerate(header):
            book.put(store, row, column, label(text))
    book.write_columns(store, 2, data.columns, [None] * len(data.columns), _DIGITS)


def _write_choices(book: Book, page: Page, lookup: Any, choices: dict[str, list[str]]) -> None:
    """The drop-downs, and in the lookup's A1 the number of the chosen combination."""
    sheet, number, style = page.sheet, "0", book.style(num_format="@", bold=True, **INPUT)
    for column, (name, labels) in enumerate(choices.items(), 1):
        letter, row = column_letters(column), page.rows(1)
        listed = f"${letter}$1:${letter}${len(labels)}"
        for at, text in enumerate(labels):
            book.put_text(lookup, at, column, text)
        book.put(sheet, row, 0, term(name), book.style(bold=True, align="right", indent=1))
        sheet.merge_range(row, 1, row, 3, "", style)
        book.put_text(sheet, row, 1, labels[0], style)
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": f"='{lookup.name}'!{listed}"})
        # MATCH would take a * or ? in a name for a wildcard.
        place = f"SUMPRODUCT(MAX(EXACT({listed},'{sheet.name}'!$B${row + 1})*ROW({listed})))"
        lookup.write_formula(column, 0, f"=IF({place}=0,NA(),{place})", None, 1)
        number = f"({number})*{len(labels)}+A{column + 1}-1"
    lookup.write_formula(0, 0, f"={number}+1", None, 1)
    page.repeat_on_every_page()


def _stored(data: _Data, chart: LineChart) -> _Panel:
    x = np.asarray(chart.x, dtype=object).tolist()
    series = [data.store(one.name, x, one.values) for one in chart.series]
    bands = [
        (data.store(_lower(one.name), x, one.lower), data.store(_upper(one.name), x, one.upper))
        for one in chart.intervals
    ]
    first = replace(
        chart,
        x=x,
        series=[replace(one, values=kept.values[0]) for one, kept in zip(chart.series, series, strict=True)],
        intervals=[
            replace(one, lower=lower.values[0], upper=upper.values[0])
            for one, (lower, upper) in zip(chart.intervals, bands, strict=True)
        ],
    )
    return _Panel(first, series, bands)


def _write_feed(book: Book, sheet: Any, data: _Data, panel: _Panel, left: int) -> list[Any]:
    """The cells that one chart points at: x, each band's two stacked layers, the series, each band's edge."""
    chart, layers = panel.chart, band_layers(panel.chart)
    names = [*(name for name, _ in layers), *(one.name for one in chart.series)]
    for column, name in enumerate([chart.x_title, *names], left):
        book.put(sheet, 0, column, term(name))
    for at, x in enumerate(chart.x):
        book.put(sheet, at + 1, left, x)
        for column, one in enumerate(panel.series, left + 1 + len(layers)):
            if found := data.fetch([one], at, "NA()"):
                sheet.write_formula(
                    at + 1, column, found[0], None, _GAP if math.isnan(found[1]) else found[1]
                )
    top = np.zeros(len(chart.x))
    for band, (lower, upper) in enumerate(panel.bands):
        clear, edge = left + 1 + 2 * band, left + 1 + len(names) + band
        edges, widths = top + layers[2 * band][1], layers[2 * band + 1][1]
        own, below = column_letters(edge), (column_letters(edge - 1), column_letters(clear - 1))
        for at in range(len(chart.x)):
            # Where there is no band it runs on, with no width, from where it next begins.
            row = at + 2
            onward = f"{own}{row + 1}" if at + 1 < len(chart.x) else "0"
            low, high = data.fetch([lower], at, onward), data.fetch([upper], at, f"{own}{row}")
            under = f"-{below[0]}{row}-{below[1]}{row}" if band else ""
            sheet.write_formula(at + 1, edge, low[0] if low else f"={onward}", None, edges[at])
            sheet.write_formula(at + 1, clear, f"={own}{row}{under}", None, layers[2 * band][1][at])
            sheet.write_formula(
                at + 1, clear + 1, f"{high[0]}-{own}{row}" if high else "=0", None, widths[at]
            )
        top = edges + widths
    return references(sheet.name, 0, left, len(chart.x), len(names))


def _write_table(book: Book, page: Page, data: _Data, panel: _Panel) -> None:
    """A column for each name in the legend. Unnamed markers fill the gaps in the line of their colour."""
    chart, columns = panel.chart, []
    pairs = list(zip(chart.series, panel.series, strict=True))
    for one, stored in pairs:
        past = [s for o, s in pairs if o.color == one.color and o.style == "markers" and not o.legend]
        columns += [(one.name, [stored, *past])] if one.legend else []
    for band, (lower, upper) in zip(chart.intervals, panel.bands, strict=True):
        columns += [(_lower(band.name), [lower]), (_upper(band.name), [upper])] if band.legend else []
    page.keep_together(len(chart.x) + 7)
    page.section(chart.title)
    page.paragraph(chart.y_title, MUTED, italic=True)
    sheet, top = page.sheet, page.header([chart.x_title, *(term(name) for name, _ in columns)])
    page.rows(len(chart.x))
    style = book.style(num_format=PERCENT if chart.y_format == "0%" else chart.y_format)
    for at, x in enumerate(chart.x):
        book.put(sheet, top + 1 + at, 0, x, book.style(align="right"))
        for column, (_, sources) in enumerate(columns, 1):
            if found := data.fetch(sources, at, '""'):
                sheet.write_formula(
                    top + 1 + at, column, found[0], style, "" if math.isnan(found[1]) else found[1]
                )


def _lower(name: str) -> str:
    return msg("{interval}, lower end", interval=name)


def _upper(name: str) -> str:
    return msg("{interval}, upper end", interval=name)
