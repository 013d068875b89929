"""A template's Settings sheet: the few that everyone decides, and apart from them the advanced ones."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from xlhh.messages import msg
from xlhh.settings import Setting, display
from xlhh.sheets.book import ACCENT, INPUT, INPUT_TAB, MUTED, Book, text_height
from xlhh.sheets.kind import SETTINGS, Kind
from xlhh.sheets.manual import setting_help
from xlhh.sheets.wording import term
from xlhh.tables import READ_SETTINGS

_HELP_WIDTH = 100


def write_settings(book: Book, kind: Kind, values: Mapping[str, object]) -> None:
    """Headings stand in the help column, where they are not taken for settings."""
    sheet = book.sheet(SETTINGS, landscape=True, tab=INPUT_TAB)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    for column, (header, width) in enumerate([("setting", 28), ("value", 24), ("help", _HELP_WIDTH)]):
        book.put(sheet, 0, column, term(header), book.header)
        sheet.set_column(column, column, width)
    basic = [setting for setting in kind.settings if setting.shown and setting.name in kind.basic]
    for row, setting in enumerate(basic, 1):
        _write_setting(book, sheet, row, setting, values)
    row = len(basic) + 3
    for column, text in enumerate(["", "", msg("Advanced settings: most runs need none of these")]):
        book.put(sheet, row, column, text, book.style(bold=True, font_color="white", bg_color=MUTED))
    for heading, setting in _advanced(kind):
        if heading:
            book.put(sheet, row := row + 2, 2, heading, book.style(bold=True, font_color=ACCENT))
        _write_setting(book, sheet, row := row + 1, setting, values)


def _advanced(kind: Kind) -> Iterator[tuple[str, Setting]]:
    """Each with its heading, if it has one. That of a basic setting passes to the next advanced one."""
    hint = msg(
        "Only if a table is misread. For one sheet alone, add a row such as {sheet}.unit.",
        sheet=kind.inputs[0].name,
    )
    headings, heading = {**kind.headings, READ_SETTINGS[0].name: hint}, ""
    for setting in (*kind.settings, *READ_SETTINGS):
        heading = headings.get(setting.name, heading)
        if setting.shown and setting.name not in kind.basic:
            yield heading, setting
            heading = ""


def _write_setting(book: Book, sheet: Any, row: int, setting: Setting, values: Mapping[str, object]) -> None:
    text, value = setting_help(setting), display(values.get(setting.name, setting.default))
    number_format = "@" if setting.type in ("text", "years", "year=number") else "General"
    if choices := ("yes", "no") if setting.type == "yes/no" else setting.choices:
        sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": list(map(term, choices))})
        value = value and term(value)
    book.put(sheet, row, 0, term(setting.name), book.style(valign="top"))
    book.put(sheet, row, 1, value, book.style(align="left", valign="top", num_format=number_format, **INPUT))
    book.put(sheet, row, 2, text, book.style(text_wrap=True, valign="top", font_color=MUTED))
    sheet.set_row(row, text_height(text, _HELP_WIDTH))
