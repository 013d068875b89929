"""The worksheet functions that show how a table is understood."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from xlhh.errors import XlhhError
from xlhh.notices import collect_warnings
from xlhh.settings import Settings
from xlhh.sheets.registry import grid, table, worksheet_function
from xlhh.tables import Grid, Table, read_table

CATEGORY = "Tables"
TableCheck = Callable[[Table, Grid, Settings], None]
_CHECKS: list[TableCheck] = []


def table_check(check: TableCheck) -> TableCheck:
    """Let a subject add to XLHH_CHECK: `check` warns or raises if the table is of its kind and is amiss."""
    _CHECKS.append(check)
    return check


@worksheet_function(
    CATEGORY, [table("data", "Any table, with its headers.", None)], ["<its dimensions>", "value"]
)
def xlhh_read(data: Table, settings: Settings) -> pd.DataFrame:
    """The table as xlhh understands it, one value a row."""
    return data.to_frame()


@worksheet_function(CATEGORY, [grid("data", "Any table, with its headers.")], ["severity", "cell", "message"])
def xlhh_check(data: Grid, settings: Settings) -> pd.DataFrame:
    """Lists the errors and warnings that a table raises, each with its cell.

    The severity is error or warning. A table with neither gives one row of severity ok.
    """
    rows = []
    with collect_warnings() as warnings:
        try:
            understood = read_table(data, None, "data", settings)
            for check in _CHECKS:
                check(understood, data, settings)
        except XlhhError as error:
            rows = [("error", fault.cell, fault.message) for fault in (error, *error.others)]
    rows += [("warning", notice.cell, notice.message) for notice in warnings]
    if not rows:
        dimensions = ", ".join(f"{name} ({len(labels):,})" for name, labels in understood.axes.items())
        rows = [
            (
                "ok",
                understood.cell(),
                f"No faults found in {understood.values.size:,} values by {dimensions}.",
            )
        ]
    return pd.DataFrame(rows, columns=["severity", "cell", "message"])
