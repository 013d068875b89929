"""The results workbook: which sheets it has, brief or full, and in which order."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlhh.messages import Message, listing, msg
from xlhh.progress import progress
from xlhh.sheets.book import MUTED, ROWS, Book, new_book, text_height
from xlhh.sheets.drawing import Easel
from xlhh.sheets.explore import EXPLORE, write_explore
from xlhh.sheets.page import Page
from xlhh.sheets.provenance import Run, copy_input, record_tables
from xlhh.sheets.publication import write_publication
from xlhh.sheets.report import Gallery, ResultTable
from xlhh.sheets.summary import write_summary
from xlhh.sheets.tabulate import labelled, write_table
from xlhh.sheets.wording import sheet_name
from xlhh.version import VERSION

_CATEGORY = "xlhh results"
_HEADER_ROW = 2
_BRIEF_SHEETS, _BRIEF_GALLERIES = 12, 2
_WRAPPED_ROWS = 2000
"""Longer tables keep each row to one line."""


def is_results(path: Path) -> bool:
    """Whether xlhh wrote this file as results and nobody has saved it since, so a run may replace it."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
            text = properties.read(100_000)
        return f">{_CATEGORY}<".encode() in text and b"lastModifiedBy>xlhh<" in text
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def write_results(run: Run, path: Path) -> None:
    """Write the workbook, whole or not at all. It needs no add-in: its only formulas are ordinary ones."""
    report, explore, (galleries, tables) = run.report, run.report.explore, _chosen(run)
    contents = [(EXPLORE, explore.title)] if explore else []
    contents += [(one.name, one.title) for part in (report.publications, galleries, tables) for one in part]
    shown = {table.name for table in tables}
    hidden = [table for table in report.tables if table.kept and table.name not in shown]
    charts = [*report.charts, *(explore.charts if explore else ()), *(c for g in galleries for c in g.charts)]
    with new_book(path, report.title, _CATEGORY) as book:
        summary = book.sheet("Briefing" if report.briefing else "Summary")
        explorer = book.sheet(EXPLORE) if explore else None
        for publication in report.publications:
            write_publication(book, publication, _source(run))
        pages = [Page(book, book.sheet(gallery.name), gallery.title) for gallery in galleries]
        for index, table in enumerate(tables):
            progress(msg("Laying out the results"), index, len(tables))
            _write_sheet(book, table)
        progress(msg("Laying out the results"), len(tables), len(tables))
        for table in hidden:
            _write_sheet(book, table, hidden=True)
        for name, grid in run.inputs.grids.items():
            copy_input(book, name, run.inputs.as_typed.get(name, grid), hidden=run.inputs.brief)
        easel = Easel(book, charts)
        if run.inputs.brief:
            easel.hide_data()
        write_summary(
            Page(book, summary, report.title), easel, run, contents, [table.name for table in hidden]
        )
        if explore:
            write_explore(book, explorer, easel, explore)
        for page, gallery in zip(pages, galleries, strict=True):
            if gallery.note:
                page.paragraph(gallery.note, MUTED, italic=True)
            page.charts(easel, gallery.charts)
            page.end_print()


def _chosen(run: Run) -> tuple[list[Gallery], list[ResultTable]]:
    """The sheets of charts and of tables: all, or as many of the first as brief results have room for."""
    report, records = run.report, record_tables(run)
    galleries = [gallery for gallery in report.galleries if gallery.charts]
    tables = [list(_within_row_limit(table)) for table in report.tables]
    if run.inputs.brief:
        room = _BRIEF_SHEETS - 1 - bool(report.explore) - len(report.publications) - len(records)
        galleries = galleries[: max(0, min(room, _BRIEF_GALLERIES))]
        while tables and len(galleries) + sum(map(len, tables)) > room:
            tables.pop()
    return galleries, [*(part for parts in tables for part in parts), *records]


def _source(run: Run) -> str:
    sources = list(run.sources.values())[1:] or run.sources.values()
    unfiled = msg("tables given in Python")
    files = listing(dict.fromkeys(unfiled if isinstance(one, Message) else one for one in sources))
    if run.inputs.illustrative:
        return msg("Source: xlhh {version}. Illustrative figures, not for publication.", version=VERSION)
    return msg(
        "Source: projected with xlhh {version} from the data in {files}.", version=VERSION, files=files
    )


def _write_sheet(book: Book, table: ResultTable, hidden: bool = False) -> None:
    sheet = book.sheet(table.name, hidden=hidden, landscape=table.frame.shape[1] > 9)
    book.heading(sheet, table.title, table.note)
    table = labelled(table)
    long = len(table.frame) > _WRAPPED_ROWS
    widths = write_table(book, sheet, table, _HEADER_ROW, streamed=long)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
        if not long:
            _wrap_long_text(book, sheet, table, column, width)
    sheet.freeze_panes(_HEADER_ROW + 1, 0)
    sheet.repeat_rows(_HEADER_ROW)
    if len(table.frame) > 30:
        sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(table.frame), len(widths) - 1)


def _wrap_long_text(book: Book, sheet: Any, table: ResultTable, column: int, width: float) -> None:
    if width >= 70:
        style = book.style(text_wrap=True, align="left", valign="top", indent=int(column > 0))
        for row, text in enumerate(table.frame.iloc[:, column], _HEADER_ROW + 1):
            if isinstance(text, str) and len(text) > width - 3:
                book.put_text(sheet, row, column, text, style)
                sheet.set_row(row, text_height(text, width - 3))
        # Rules keep rows of unequal height apart.
        rule = {"type": "no_errors", "format": book.style(bottom=1, bottom_color="#D9D9D9")}
        height, columns = table.frame.shape
        sheet.conditional_format(_HEADER_ROW + 1, 0, _HEADER_ROW + height, columns - 1, rule)


def _within_row_limit(table: ResultTable) -> Iterator[ResultTable]:
    room = ROWS - _HEADER_ROW - 1
    parts = max(1, -(-len(table.frame) // room))
    for part in range(parts):
        name = f"{sheet_name(table.name)[:26]} ({part + 1})" if part else table.name
        numbered = msg("{title}, part {part} of {parts}", title=table.title, part=part + 1, parts=parts)
        title = numbered if parts > 1 else table.title
        yield replace(table, name=name, title=title, frame=table.frame.iloc[part * room : (part + 1) * room])
