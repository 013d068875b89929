"""A template: the Start sheet, input sheets with an example, settings and live formulas."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from xlhh.messages import listing
from xlhh.settings import Setting, display
from xlhh.sheets.book import ACCENT, INPUT_FILL, INPUT_INK, MUTED, Book, new_book, text_height
from xlhh.sheets.frames import frame_rows, result_cells
from xlhh.sheets.kind import FORMAT_LABEL, FORMULAS, KIND_LABEL, SETTINGS, START, Formula, InputSheet, Kind
from xlhh.sheets.manual import setting_help
from xlhh.sheets.page import Page
from xlhh.sheets.registry import FUNCTIONS
from xlhh.tables import READ_SETTINGS, Grid, Origin

_CREATED = dt.datetime(2026, 1, 1)
"""Fixed, so that the same code builds the same file."""
_INPUT = {"bg_color": INPUT_FILL, "font_color": INPUT_INK, "border": 1, "border_color": "#E6DDB8"}
_INPUT_TAB, _SPARE_ROWS, _HELP_WIDTH = "#E69F00", 15, 100
_TEXT_COLUMNS = {"territory", "age", "parent", "group", "origin", "destination"}
"""Formatted as text, or Excel turns a typed 001 into 1 and 5-9 into a date."""


def write_template(kind: Kind, path: Path) -> None:
    """Write the template with its example."""
    examples = {sheet.name: sheet.example() for sheet in kind.inputs}
    with new_book(path, kind.title, "xlhh template", _CREATED) as book:
        _write_start(book, kind)
        _write_settings(book, kind)
        for sheet in kind.inputs:
            _write_input(book, sheet, examples[sheet.name])
        if kind.formulas:
            _write_formulas(book, kind, examples)


def _write_start(book: Book, kind: Kind) -> None:
    page = Page(book, book.sheet(START), kind.title)
    page.paragraph(kind.purpose)
    page.section("What to do")
    page.paragraph(
        "1. Replace the example on the orange sheets with your own data. Add rows and columns freely."
    )
    page.paragraph("2. Look over the Settings sheet. A blank setting takes its default.")
    page.paragraph(
        f"3. Press Run on the xlhh tab, or save and type: xlhh run {kind.name}.xlsx. "
        "The results go to a new workbook; this one is never changed."
    )
    page.section("What to fill in")
    page.entry(SETTINGS, "The choices for this run, each with a line of help.")
    for sheet in kind.inputs:
        page.entry(sheet.name, sheet.help if sheet.required else f"Optional. {sheet.help}")
    if kind.formulas:
        page.entry(
            FORMULAS, "Nothing to fill in: it shows the same methods as formulas that you can type anywhere."
        )
    page.section("Where the example comes from")
    for source in dict.fromkeys(sheet.source for sheet in kind.inputs if sheet.source):
        names = [sheet.name for sheet in kind.inputs if sheet.source == source]
        page.paragraph(f"Sheet{'s' * (len(names) > 1)} {listing(names, 30)}. {source}")
    page.section("Leave these two lines as they are")
    page.fact(KIND_LABEL, kind.name)
    page.fact(FORMAT_LABEL, kind.format_version)


def _write_settings(book: Book, kind: Kind) -> None:
    sheet = book.sheet(SETTINGS, landscape=True, tab=_INPUT_TAB)
    sheet.freeze_panes(1, 0)
    for column, (header, width) in enumerate([("setting", 28), ("value", 24), ("help", _HELP_WIDTH)]):
        book.put(sheet, 0, column, header, book.header)
        sheet.set_column(column, column, width)
    hint = f"Only if a table is misread. For one sheet alone, add a row such as {kind.inputs[0].name}.unit."
    headings, row = {**kind.headings, READ_SETTINGS[0].name: hint}, 1
    for setting in (*(one for one in kind.settings if one.shown), *READ_SETTINGS):
        if setting.name in headings:
            book.put(sheet, row + 1, 2, headings[setting.name], book.style(bold=True, font_color=ACCENT))
            row += 2
        _write_setting(book, sheet, row, setting, kind.example_settings.get(setting.name, setting.default))
        row += 1


def _write_setting(book: Book, sheet: Any, row: int, setting: Setting, value: object) -> None:
    text = setting_help(setting)
    number_format = "@" if setting.type in ("text", "years", "year=number") else "General"
    book.put(sheet, row, 0, setting.name, book.style(valign="top"))
    book.put(
        sheet,
        row,
        1,
        display(value),
        book.style(align="left", valign="top", num_format=number_format, **_INPUT),
    )
    book.put(sheet, row, 2, text, book.style(text_wrap=True, valign="top", font_color=MUTED))
    sheet.set_row(row, text_height(text, _HELP_WIDTH))
    if choices := ("yes", "no") if setting.type == "yes/no" else setting.choices:
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": list(choices)})


def _write_input(book: Book, spec: InputSheet, example: pd.DataFrame) -> None:
    sheet = book.sheet(spec.name, landscape=example.shape[1] > 7, tab=_INPUT_TAB)
    sheet.freeze_panes(1, 0)
    header, *rows = frame_rows(example)
    rows += [[None] * len(header)] * (0 if rows else _SPARE_ROWS)
    for column, name in enumerate(header):
        cells = [row[column] for row in rows]
        numeric = example.iloc[:, column].dtype.kind in "iuf"
        text = name in _TEXT_COLUMNS and not numeric
        look = {"num_format": "@" if text else "General", "align": "right" if numeric else "left"}
        longest = max(len(cell) if isinstance(cell, str) else 0 for cell in [name, *cells])
        sheet.set_column(
            column, column, min(60, max(20 if name == "territory" else 11, longest + 3)), book.style(**look)
        )
        book.put(sheet, 0, column, name, book.header_style(look["align"]))
        for row, cell in enumerate(cells, 1):
            book.put(sheet, row, column, cell, book.style(**look, **_INPUT))
        if name in spec.choices:
            choices = {"validate": "list", "source": list(spec.choices[name]), "error_type": "warning"}
            sheet.data_validation(1, column, len(rows) + 1000, column, choices)
    # A text box, because a note in cells would be read as part of the table.
    note = f"{spec.help}\n\nExample: {spec.source}" if spec.source else spec.help
    height = 17 * sum(math.ceil(len(part) / 44) or 1 for part in note.split("\n")) + 24
    box = {
        "width": 320,
        "height": height,
        "font": {"size": 10, "color": MUTED},
        "line": {"color": "#D9D9D9"},
    }
    sheet.insert_textbox(1, len(header) + 2, note, box | {"object_position": 2})


def _write_formulas(book: Book, kind: Kind, examples: Mapping[str, pd.DataFrame]) -> None:
    sheet = book.sheet(FORMULAS, landscape=True)
    note = (
        "With the xlhh add-in these follow the input sheets, within the ranges shown; without it you see the "
        "example's values or #NAME?. Run does not use this sheet. "
        "In Calc, choose xlhh > Repair formulas when a result changes size."
    )
    book.heading(sheet, "The functions as live formulas", note)
    grids = {name: Grid.from_rows(frame_rows(frame), Origin(name)) for name, frame in examples.items()}
    left = 0
    for formula in kind.formulas:
        text, cells = _formula_text(formula, grids), _formula_cells(formula, grids)
        right = left + len(cells[0]) - 1
        sheet.set_column(left, right + 2, 13)
        sheet.set_column(left, left, 22)
        book.put(sheet, 3, left, text, book.style(bold=True))
        sheet.write_dynamic_array_formula(4, left, 3 + len(cells), right, text, book.header, cells[0][0])
        for row, values in enumerate(cells):
            for column, value in enumerate(values):
                if row or column:
                    book.put(
                        sheet,
                        4 + row,
                        left + column,
                        value,
                        book.style() if row else book.header_style("right"),
                    )
        left = max(right + 4, left + len(text) // 13 + 1)


def _formula_cells(formula: Formula, grids: Mapping[str, Grid]) -> list[list[Any]]:
    function = FUNCTIONS[formula.function]
    values = [grids.get(given, given) if isinstance(given, str) else given for given in formula.arguments]
    result = function.call(
        {argument.name: v for argument, v in zip(function.arguments, values, strict=False)}
    )
    return result_cells(result.frame, result.warnings)


def _formula_text(formula: Formula, grids: Mapping[str, Grid]) -> str:
    def written(given: str | float | None) -> str:
        if isinstance(given, str) and given in grids:
            # Room to grow, so that data added to the example are not cut off.
            height, width = grids[given].cells.shape
            return grids[given].origin.address(0, 0, ((height // 500 + 2) * 500 - 1, width + 5))
        return "" if given is None else f'"{given}"' if isinstance(given, str) else str(given)

    return f"={formula.function}({','.join(map(written, formula.arguments))})"
