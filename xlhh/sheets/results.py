"""The results workbook: summary, charts, tables, checks, settings and a copy of the inputs."""

from __future__ import annotations

import datetime as dt
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from xlhh.notices import Notice
from xlhh.progress import progress
from xlhh.settings import display
from xlhh.sheets.book import ALERT, COLUMNS, INPUT_FILL, MUTED, ROWS, Book, new_book, text_height
from xlhh.sheets.drawing import DATA_SHEET, Easel
from xlhh.sheets.kind import Inputs, Kind
from xlhh.sheets.page import Page
from xlhh.sheets.report import SCIENTIFIC, Gallery, Report, ResultTable
from xlhh.sheets.tabulate import write_table
from xlhh.tables import Grid
from xlhh.version import VERSION

_CATEGORY = "xlhh results"
_HEADER_ROW = 2
_SUMMARY_WARNINGS = 12
_COPIED_CELLS = 3_000_000


@dataclass(frozen=True)
class Run:
    """Everything that a results workbook records."""

    kind: Kind
    inputs: Inputs
    report: Report
    warnings: Sequence[Notice]
    sources: Mapping[str, str]
    """By label, the names of the workbook and of any file that replaced a sheet."""


def is_results(path: Path) -> bool:
    """Whether xlhh wrote this file as results and nobody has saved it since, so a run may replace it."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
            text = properties.read(100_000)
        return f">{_CATEGORY}<".encode() in text and b"lastModifiedBy>xlhh<" in text
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def write_results(run: Run, path: Path) -> None:
    """Write the workbook, whole or not at all. It holds plain values, so it needs no add-in."""
    report = run.report
    tables = [part for table in report.tables for part in _within_row_limit(table)]
    tables += [*_warnings(run.warnings), _checks(report), _about(run)]
    with new_book(path, report.title, _CATEGORY) as book:
        summary = book.sheet("Briefing" if report.briefing else "Summary")
        galleries = [(gallery, book.sheet(gallery.name)) for gallery in report.galleries if gallery.charts]
        for index, table in enumerate(tables):
            progress("Writing the results", index, len(tables))
            _write_sheet(book, table)
        for name, grid in run.inputs.grids.items():
            _copy_input(book, name, grid)
        easel = Easel(book, book.sheet(DATA_SHEET, landscape=True))
        page = _write_summary(Page(book, summary, report.title), easel, run)
        if report.briefing:
            page.print_as_one_page()
        page.section("In this workbook")
        contents: list[Gallery | ResultTable] = [*(gallery for gallery, _ in galleries), *tables]
        for item in contents:
            page.entry(item.name, item.title)
        for gallery, sheet in galleries:
            page = Page(book, sheet, gallery.title)
            if gallery.note:
                page.paragraph(gallery.note, MUTED, italic=True)
            page.charts(easel, gallery.charts)
    progress("Writing the results", len(tables), len(tables))


def _write_summary(page: Page, easel: Easel, run: Run) -> Page:
    for finding in run.report.findings:
        page.paragraph(finding)
    if run.warnings:
        page.section("Read before you publish")
        for notice in run.warnings[:_SUMMARY_WARNINGS]:
            page.paragraph(str(notice), ALERT)
        if len(run.warnings) > _SUMMARY_WARNINGS:
            page.paragraph(
                f"The Warnings sheet has {len(run.warnings) - _SUMMARY_WARNINGS} more.", ALERT, bold=True
            )
    for table in run.report.headlines:
        page.table(table)
    page.charts(easel, run.report.charts)
    return page


def _write_sheet(book: Book, table: ResultTable) -> None:
    sheet = book.sheet(table.name, landscape=table.frame.shape[1] > 9)
    book.heading(sheet, table.title, table.note)
    widths = write_table(book, sheet, table, _HEADER_ROW)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
        _wrap_long_text(book, sheet, table, column, width)
    sheet.freeze_panes(_HEADER_ROW + 1, 0)
    sheet.repeat_rows(_HEADER_ROW)
    if len(table.frame) > 30:
        sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(table.frame), len(widths) - 1)


def _wrap_long_text(book: Book, sheet: Any, table: ResultTable, column: int, width: float) -> None:
    if width >= 70:
        style = book.style(text_wrap=True, valign="top", indent=int(column > 0))
        for row, text in enumerate(table.frame.iloc[:, column], _HEADER_ROW + 1):
            if isinstance(text, str) and len(text) > width - 3:
                book.put_text(sheet, row, column, text, style)
                sheet.set_row(row, text_height(text, width - 3))


def _within_row_limit(table: ResultTable) -> Iterator[ResultTable]:
    room = ROWS - _HEADER_ROW - 1
    parts = max(1, -(-len(table.frame) // room))
    for part in range(parts):
        name = f"{table.name[:26]} ({part + 1})" if part else table.name
        title = f"{table.title}, part {part + 1} of {parts}" if parts > 1 else table.title
        yield replace(table, name=name, title=title, frame=table.frame.iloc[part * room : (part + 1) * room])


def _warnings(warnings: Sequence[Notice]) -> list[ResultTable]:
    frame = pd.DataFrame([(notice.cell, notice.message) for notice in warnings], columns=["cell", "message"])
    return [ResultTable("Warnings", "Every warning of this run", frame)] if warnings else []


def _checks(report: Report) -> ResultTable:
    rows = [(c.claim, abs(c.difference), c.tolerance, "OK" if c.closes else "FAILED") for c in report.checks]
    frame = pd.DataFrame(rows, columns=["check", "largest difference", "tolerance", "result"])
    formats = {"largest difference": SCIENTIFIC, "tolerance": SCIENTIFIC}
    return ResultTable("Checks", "Sums and balances that must close", frame, formats=formats)


def _about(run: Run) -> ResultTable:
    rows: list[tuple[str, object, str]] = [
        ("xlhh version", VERSION, ""),
        ("template", f"{run.kind.name}, format {run.kind.format_version}", ""),
        ("run on", dt.datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"), ""),
        *((label, source, "") for label, source in run.sources.items()),
    ]
    declared = {setting.name for setting in run.kind.settings}
    for name, value in run.inputs.settings.items():
        if value is None and name in run.report.decided:
            rows.append((name, display(run.report.decided[name]), "decided from the data"))
        elif name in declared or display(value) is not None:
            rows.append((name, display(value), ""))
    for table, options in run.inputs.options.items():
        own = {name: value for name, value in options.items() if value != run.inputs.settings[name]}
        rows += [(f"{table}.{name}", display(value), "") for name, value in own.items()]
    if "seed" not in declared:
        rows.append(("seed", None, "nothing in this run is random"))
    return ResultTable(
        "About", "How these results were made", pd.DataFrame(rows, columns=["item", "value", "note"])
    )


def _copy_input(book: Book, name: str, grid: Grid) -> None:
    """At the same addresses, so that the cells that warnings name can be looked up here."""
    sheet = book.sheet(f"Input {name}"[:31], landscape=True, tab=INPUT_FILL)
    grid = grid.trimmed()
    (height, width), top, left = grid.cells.shape, grid.origin.row, grid.origin.column
    if grid.cells.size > _COPIED_CELLS or top + height > ROWS or left + width > COLUMNS:
        note = f"It has {height:,} rows and {width:,} columns. The About sheet names its file."
        book.heading(sheet, f"The input {name} is too large to copy here", note)
        return
    for column in range(width):
        longest = max(len(cell) if isinstance(cell, str) else 0 for cell in grid.cells[:2000, column])
        sheet.set_column(left + column, left + column, min(40, max(12, longest + 2)))
    for row, cells in enumerate(grid.cells.tolist(), top):
        for column, cell in enumerate(cells, left):
            if cell is not None:
                book.put(sheet, row, column, cell)
