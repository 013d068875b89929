"""A template: the Start sheet, input sheets with an example, settings and live formulas."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from xlhh.locale import ENGLISH
from xlhh.messages import language, listing, msg, plural, render, sentences
from xlhh.sheets.book import INPUT, INPUT_TAB, MUTED, Book, new_book
from xlhh.sheets.dialect import shown_rows
from xlhh.sheets.frames import result_cells
from xlhh.sheets.kind import (
    FORMAT_LABEL,
    FORMULAS,
    KIND_LABEL,
    LANGUAGE,
    RESULTS,
    SETTINGS,
    START,
    Formula,
    InputSheet,
    Kind,
)
from xlhh.sheets.page import Page
from xlhh.sheets.registry import FUNCTIONS
from xlhh.sheets.settings_sheet import write_settings
from xlhh.sheets.wording import sheet_name, term
from xlhh.tables import Grid, Origin

_CREATED = dt.datetime(2026, 1, 1)
"""Fixed, so that the same code builds the same file."""
_SPARE_ROWS = 15
_TEXT_COLUMNS = {"territory", "age", "parent", "group", "origin", "destination"}
"""Formatted as text, or Excel turns a typed 001 into 1 and 5-9 into a date."""


def write_template(kind: Kind, path: Path, own: Mapping[str, Grid] | None = None) -> None:
    """Write the template with its example; or, with `own`, with those tables and no example data.

    Published assumptions, such as reference rates, always stay. Made-up ones stay beside a user's tables.
    """
    kept = [sheet for sheet in kind.inputs if own is None or _stays(sheet, own)]
    examples = {sheet.name: sheet.example().iloc[: None if sheet in kept else 0] for sheet in kind.inputs}
    values = {
        **(kind.example_settings if own is None else {}),
        RESULTS.name: "brief" if kind.brief else "full",
        LANGUAGE.name: None if language() == ENGLISH else language(),
    }
    with new_book(path, kind.title, "xlhh template", _CREATED) as book:
        _write_start(book, kind, kept, with_example=own is None)
        write_settings(book, kind, values)
        for sheet in kind.inputs:
            if own and sheet.name in own:
                _write_own(book, sheet, own[sheet.name])
            else:
                _write_input(book, sheet, examples[sheet.name])
        if kind.formulas and own is None:
            _write_formulas(book, kind, examples)


def _stays(sheet: InputSheet, own: Mapping[str, Grid]) -> bool:
    return sheet.reusable and not sheet.goes_with and sheet.name not in own and bool(own or sheet.published)


def _write_start(book: Book, kind: Kind, examples: Sequence[InputSheet], with_example: bool) -> None:
    page = Page(book, book.sheet(START), kind.title)
    page.paragraph(kind.purpose)
    page.section(msg("What to do"))
    if with_example:
        page.paragraph(
            msg(
                "1. Replace the example on the orange sheets with your own data. Add rows and columns freely."
            )
        )
    else:
        page.paragraph(msg("1. Put your data on the orange sheets. Add rows and columns freely."))
    page.paragraph(msg("2. Look over the first few settings. A blank setting takes its default."))
    page.paragraph(
        msg(
            "3. Press Run on the xlhh tab, or save and type: xlhh run {kind}.xlsx. "
            "The results go to a new workbook; this one is never changed.",
            kind=kind.name,
        )
    )
    page.section(msg("What to fill in"))
    page.entry(SETTINGS, msg("The choices for this run, each with a line of help."))
    for sheet in kind.inputs:
        page.entry(sheet.name, sheet.help if sheet.required else sentences(msg("Optional."), sheet.help))
    if kind.formulas and with_example:
        page.entry(
            FORMULAS,
            msg("Nothing to fill in: it shows the same methods as formulas that you can type anywhere."),
        )
    if sources := dict.fromkeys(sheet.source for sheet in examples if sheet.source):
        page.section(msg("Where the example comes from"))
    for source in sources:
        names = [sheet_name(sheet.name) for sheet in examples if sheet.source == source]
        sheets = plural("Sheet {names}.", "Sheets {names}.", len(names), names=listing(names, 30))
        page.paragraph(sentences(sheets, source))
    page.section(msg("Leave these two lines as they are"))
    page.fact(KIND_LABEL, term(kind.name))
    page.fact(FORMAT_LABEL, kind.format_version)


def _write_own(book: Book, spec: InputSheet, grid: Grid) -> None:
    """As the file has it. Text is formatted as text, so that editing a 5-9 does not make it a date."""
    sheet = book.sheet(spec.name, landscape=grid.cells.shape[1] > 7, tab=INPUT_TAB)
    styles = {True: book.style(num_format="@", **INPUT), False: book.style(**INPUT)}
    for column, cells in enumerate(grid.cells.T):
        lengths = [len(cell) for cell in cells[:2000] if isinstance(cell, str) and len(cell) <= 45]
        sheet.set_column(column, column, max([9, *lengths]) + 2)
        for row, cell in enumerate(cells.tolist()):
            book.put(sheet, row, column, cell, styles[isinstance(cell, str)])


def _write_input(book: Book, spec: InputSheet, example: pd.DataFrame) -> None:
    sheet = book.sheet(spec.name, landscape=example.shape[1] > 7, tab=INPUT_TAB)
    sheet.freeze_panes(1, 0)
    header, rows = list(map(str, example.columns)), shown_rows(example)[1:]
    rows += [[None] * len(header)] * (0 if rows else _SPARE_ROWS)
    for column, name in enumerate(header):
        cells = [row[column] for row in rows]
        numeric = example.iloc[:, column].dtype.kind in "iuf"
        text = name in _TEXT_COLUMNS and not numeric
        look = {"num_format": "@" if text else "General", "align": "right" if numeric else "left"}
        longest = max(len(cell) if isinstance(cell, str) else 0 for cell in [term(name), *cells])
        sheet.set_column(
            column, column, min(60, max(20 if name == "territory" else 11, longest + 3)), book.style(**look)
        )
        book.put(sheet, 0, column, term(name), book.header_style(look["align"]))
        for row, cell in enumerate(cells, 1):
            book.put(sheet, row, column, cell, book.style(**look, **INPUT))
        if name in spec.choices:
            choices = {
                "validate": "list",
                "source": list(map(term, spec.choices[name])),
                "error_type": "warning",
            }
            sheet.data_validation(1, column, len(rows) + 1000, column, choices)
    # A text box, because a note in cells would be read as part of the table.
    credit = msg("Example: {source}", source=spec.source) if spec.source and len(example) else None
    note = render(sentences(spec.help, credit, separator="\n\n"))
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
    note = msg(
        "With the xlhh add-in these follow the input sheets, within the ranges shown; without it you see the "
        "example's values or #NAME?. Run does not use this sheet. "
        "In Calc, choose xlhh > Repair formulas when a result changes size."
    )
    book.heading(sheet, msg("The functions as live formulas"), note)
    grids = {
        name: Grid.from_rows(shown_rows(frame), Origin(sheet_name(name))) for name, frame in examples.items()
    }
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
    values = [
        grids.get(given, term(given)) if isinstance(given, str) else given for given in formula.arguments
    ]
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
        return "" if given is None else f'"{term(given)}"' if isinstance(given, str) else str(given)

    return f"={formula.function}({','.join(map(written, formula.arguments))})"
