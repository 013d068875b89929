"""The Help button: a workbook, which opens where a browser or the network may not."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from xlhh import catalog
from xlhh.messages import msg, render, term, translated
from xlhh.sheets.book import ACCENT, Book, new_book, text_height
from xlhh.sheets.manual import setting_help, summary
from xlhh.tables import READ_SETTINGS
from xlhh.version import VERSION

from .formulas import parameters
from .press import BUTTONS

_NAME, _TEXT = 26, 110
_FORMULAS = {
    msg("Tables"): msg(
        "Give a range with its headers. It may have blank rows and columns, or be whole columns."
    ),
    msg("Results"): msg(
        "They spill in Excel 365 and 2021. In Calc and older Excel, enter with Ctrl+Shift+Enter."
    ),
    msg("Warnings"): msg(
        "A last column, warnings, appears when there is something to know: warnings first, then notes."
    ),
    msg("Failures"): msg(
        "The formula shows #VALUE!. Beside it are the cell at fault, the cause and the remedy."
    ),
    msg("Settings"): msg("The last argument of every function: a range of two columns, names and values."),
    msg("Mac"): msg("In Excel for Mac the buttons work and the formulas do not."),
    msg("Trouble"): msg("Type xlhh-addin doctor in a terminal."),
}

Section = tuple[str, Mapping[Any, str]]


def write_help(path: Path) -> None:
    """Write the buttons, the templates, and every function with its arguments and settings."""
    functions = catalog.functions().values()
    start: list[Section] = [
        (msg("Buttons"), dict(BUTTONS.values())),
        (msg("Templates"), {kind.title: kind.purpose for kind in catalog.kinds().values()}),
        (msg("Formulas"), _FORMULAS),
        (msg("Functions, each explained on its subject's sheet"), {f.name: summary(f) for f in functions}),
    ]
    reading = {term(setting.name): setting_help(setting) for setting in READ_SETTINGS}
    with new_book(path, render(msg("xlhh help")), "xlhh help") as book:
        _write(book, msg("Help"), f"xlhh {VERSION}", start)
        for category, members in groupby(functions, lambda function: function.category):
            sections: list[Section] = [
                (
                    f"={function.signature}",
                    {msg("What it does"): " ".join(translated(function.description).split())}
                    | parameters(function)
                    | {f"    {term(setting.name)}": setting_help(setting) for setting in function.settings}
                    | {msg("Result"): ", ".join(function.columns)},
                )
                for function in members
            ]
            _write(book, translated(category), translated(category), sections)
        _write(
            book,
            msg("Reading settings"),
            msg("Reading tables"),
            [(msg("Settings that every function takes"), reading)],
        )


def _write(book: Book, name: str, title: str, sections: list[Section]) -> None:
    sheet: Any = book.sheet(render(name)[:31])
    book.heading(sheet, render(title))
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, _NAME)
    sheet.set_column(1, 1, _TEXT)
    plain, row = book.style(text_wrap=True, valign="top"), 2
    for heading, entries in sections:
        book.put(sheet, row, 0, render(heading), book.style(bold=True, font_color=ACCENT, font_size=12))
        for row, (label, text) in enumerate([map(render, pair) for pair in entries.items()], row + 1):  # noqa: B020
            book.put(sheet, row, 0, label, plain)
            book.put(sheet, row, 1, text, plain)
            sheet.set_row(row, max(text_height(label, _NAME), text_height(text, _TEXT)))
        row += 2
