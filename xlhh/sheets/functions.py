"""The worksheet functions that show how a table is understood."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from xlhh.errors import XlhhError
from xlhh.messages import msg, render, sentences
from xlhh.notices import Notice, collect_warnings
from xlhh.settings import Settings
from xlhh.sheets.registry import grid, table, worksheet_function
from xlhh.tables import Grid, Table, describe, read_table

CATEGORY = "Tables"
Finding = tuple[str, str, str]
"""A severity, a cell and a message."""
TableCheck = Callable[[Table, Grid, Settings], None]
_CHECKS: list[TableCheck] = []


def table_check(check: TableCheck) -> TableCheck:
    """Let a subject add to XLHH_CHECK: `check` warns or raises if the table is of its kind and is amiss."""
    _CHECKS.append(check)
    return check


@worksheet_function(
    CATEGORY, [table("data", msg("Any table, with its headers."), None)], ["<its dimensions>", "value"]
)
def xlhh_read(data: Table, settings: Settings) -> pd.DataFrame:
    """The table as xlhh understands it, one value a row."""
    return data.to_frame()


@worksheet_function(
    CATEGORY, [grid("data", msg("Any table, with its headers."))], ["severity", "cell", "message"]
)
def xlhh_check(data: Grid, settings: Settings) -> pd.DataFrame:
    """Says what was understood of a table, and lists its errors, warnings and notes, each with its cell.

    Unless there is an error, the first row says what was understood. Its severity is ok if there is no
    warning either.
    """
    return pd.DataFrame(
        [(severity, cell, render(text)) for severity, cell, text in check_table(data, settings)],
        columns=["severity", "cell", "message"],
    )


def check_table(data: Grid, settings: Settings) -> list[Finding]:
    """What was understood of a table of no known purpose, and all that it raises."""
    understood, failure = None, None
    with collect_warnings() as notices:
        try:
            understood = read_table(data, None, "data", settings)
            for check in _CHECKS:
                check(understood, data, settings)
        except XlhhError as error:
            failure = error
    found = findings(failure, notices)
    if failure or understood is None:
        return found
    if any(severity != "note" for severity, _, _ in found):
        return [("note", understood.cell(), describe(understood)), *found]
    return [("ok", understood.cell(), sentences(describe(understood), msg("No faults found."))), *found]


def findings(error: XlhhError | None, notices: list[Notice]) -> list[Finding]:
    """An error's faults, then the warnings, then the notes."""
    faults = [("error", fault.cell, fault.message) for fault in (error, *error.others)] if error else []
    ordered = sorted(notices, key=lambda notice: notice.severity == "note")
    return [*faults, *((notice.severity, notice.cell, notice.message) for notice in ordered)]
