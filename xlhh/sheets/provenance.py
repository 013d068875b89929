"""The sheets that put a run on record: its notices, its checks, its settings and a copy of its inputs."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh.messages import msg, render
from xlhh.notices import Notice
from xlhh.settings import display
from xlhh.sheets.book import COLUMNS, INPUT_FILL, ROWS, Book
from xlhh.sheets.kind import Inputs, Kind
from xlhh.sheets.report import SCIENTIFIC, Report, ResultTable
from xlhh.sheets.wording import term
from xlhh.tables import Grid
from xlhh.version import VERSION

_COPIED_CELLS = 3_000_000


@dataclass(frozen=True)
class Run:
    """Everything that a results workbook records."""

    kind: Kind
    inputs: Inputs
    report: Report
    warnings: Sequence[Notice]
    """Warnings first, then notes."""
    sources: Mapping[str, str]
    """By label, the names of the workbook and of any file that replaced a sheet."""

    @property
    def notices_sheet(self) -> str:
        """The name of the sheet that lists them all."""
        return "Notes" if self.inputs.brief else "Warnings"


def record_tables(run: Run) -> list[ResultTable]:
    """The notices, if there are any; Checks; and About."""
    rows = [(notice.cell, render(notice.message), term(notice.severity)) for notice in run.warnings]
    frame = pd.DataFrame(rows, columns=["cell", "message", "severity"])
    notices = ResultTable(run.notices_sheet, msg("Every warning and note of this run"), frame, worded=True)
    return [*([notices] if rows else []), _checks(run.report), _about(run)]


def _checks(report: Report) -> ResultTable:
    rows = [
        (render(c.claim), abs(c.difference), c.tolerance, term("OK" if c.closes else "FAILED"))
        for c in report.checks
    ]
    frame = pd.DataFrame(rows, columns=["check", "largest difference", "tolerance", "result"])
    formats = {"largest difference": SCIENTIFIC, "tolerance": SCIENTIFIC}
    return ResultTable(
        "Checks", msg("Sums that must close, and limits that must hold"), frame, formats=formats
    )


def _about(run: Run) -> ResultTable:
    template = msg("{name}, format {version}", name=term(run.kind.name), version=run.kind.format_version)
    rows: list[tuple[str, object, str]] = [
        (msg("xlhh version"), VERSION, ""),
        (msg("template"), template, ""),
        (msg("run on"), dt.datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"), ""),
        *((label, source, "") for label, source in run.sources.items()),
        *_settings(run),
    ]
    cells = [(term(item), render(v) if isinstance(v, str) else v, render(note)) for item, v, note in rows]
    note = msg("The inputs are on hidden sheets: right-click a tab to show them.") if run.inputs.brief else ""
    frame = pd.DataFrame(cells, columns=["item", "value", "note"])
    return ResultTable("About", msg("How these results were made"), frame, note, worded=True)


def _settings(run: Run) -> Iterator[tuple[str, object, str]]:
    """Each setting as used. Full results also list blank ones, and a renamed one's former names."""
    declared, decided = {setting.name: setting for setting in run.kind.settings}, run.report.decided
    for name, value in run.inputs.settings.items():
        formerly, note = declared[name].formerly if name in declared else (), ""
        if value is None and (found := [decided[one] for one in (name, *formerly) if one in decided]):
            value, note = found[0], msg("decided from the data")
        if (name in declared and declared[name].shown and not run.inputs.brief) or display(value) is not None:
            ours = isinstance(value, bool) or (name in declared and declared[name].choices and value)
            ours = ours or (name == "scenario" and value)
            yield name, term(display(value)) if ours else display(value), note
            for former in () if run.inputs.brief else formerly:
                if former not in declared:
                    yield former, display(value), msg("now called {setting}", setting=name)
    for table, options in run.inputs.options.items():
        own = {name: value for name, value in options.items() if value != run.inputs.settings[name]}
        yield from ((f"{term(table)}.{term(name)}", display(value), "") for name, value in own.items())
    if "seed" not in declared:
        yield "seed", None, msg("nothing in this run is random")


def copy_input(book: Book, name: str, grid: Grid, hidden: bool) -> None:
    """At the same addresses, so that the cells that warnings name can be looked up here."""
    sheet = book.sheet(msg("Input {name}", name=term(name)), landscape=True, tab=INPUT_FILL, hidden=hidden)
    grid = grid.trimmed()
    (height, width), top, left = grid.cells.shape, grid.origin.row, grid.origin.column
    if grid.cells.size > _COPIED_CELLS or top + height > ROWS or left + width > COLUMNS:
        book.heading(
            sheet,
            msg("The input {sheet} is too large to copy here", sheet=name),
            msg(
                "It has {rows:,} rows and {columns:,} columns. About names its file.",
                rows=height,
                columns=width,
            ),
        )
        return
    for column in range(width):
        longest = max(len(cell) if isinstance(cell, str) else 0 for cell in grid.cells[:2000, column])
        sheet.set_column(left + column, left + column, min(40, max(12, longest + 2)))
    columns = [*[np.full(height, np.nan)] * left, *grid.cells.T]
    book.write_columns(sheet, top, columns, [None] * len(columns))
