"""The events' sheets, read and checked."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import msg, plural
from xlhh.microsim.inputs.schedules import read_schedule, refuse_gaps
from xlhh.microsim.model.codes import CATEGORIES, EMIGRATION, EVENTS, IMMIGRATION, WOMEN_DRIVEN
from xlhh.microsim.model.schedules import Schedule
from xlhh.notices import warn
from xlhh.sheets.kind import Inputs
from xlhh.tables import Grid, Schema, Table, parse_band

_ORDER = {"order": ("birth order", "orden", "orden de nacimiento")}
_SIZE = {"size": ("members", "children")}
_PLAIN = Schema(("age",), ("sex", "year"), ("probability", "rate"))
SCHEMAS = {
    **dict.fromkeys(EVENTS, _PLAIN),
    "death": Schema(
        ("age",), ("sex", "year"), ("probability", "rate", "qx"), quantities=("probability", "death_rate")
    ),
    "birth": Schema(
        ("age",),
        ("sex", "year", "order"),
        ("probability", "rate"),
        aliases=_ORDER,
        quantities=("probability", "fertility_rate"),
    ),
    **dict.fromkeys(EMIGRATION, replace(_PLAIN, optional=("sex", "year", "category", "size"), aliases=_SIZE)),
    **dict.fromkeys(
        IMMIGRATION, Schema((), ("sex", "age", "year"), ("per_thousand", "persons", "count"), time="flow")
    ),
}
_VERY_OLD = 90


def read_event(inputs: Inputs, event: str) -> Schedule:
    """The sheet of one event."""
    table = event_table(inputs, event, SCHEMAS[event])
    if event in IMMIGRATION:
        return read_schedule(table, table.measure or "persons")
    if event == "death":
        return _mortality(table, _measure(table, inputs.settings["deaths_are"], "deaths_are"))
    if event == "birth":
        measure = _measure(table, inputs.settings["births_are"], "births_are")
        return read_schedule(_fractions(table), measure, numbers="order", women_only=True)
    if table.measure == "rate" and event != "unemployment":
        warn(
            msg(
                "The table {event} is headed as rates. Its figures are used as yearly probabilities.",
                event=event,
            )
        )
    if event in EMIGRATION:
        return read_schedule(_fractions(table), words=[("category", CATEGORIES)], numbers="size")
    return read_schedule(_fractions(table), women_only=event in WOMEN_DRIVEN)


def event_table(inputs: Inputs, event: str, schema: Schema, sheet: str | None = None) -> Table:
    """A table that an event cannot do without."""
    require_sheet(inputs, event, sheet or event)
    table = inputs.table(sheet or event, schema)
    _check_unfilled(table, inputs.grids[sheet or event])
    return table


def _check_unfilled(table: Table, grid: Grid) -> None:
    """The reader passes over a row with an age and no figure, which here would mean that it never happens."""
    top, left = table.origin.row - grid.origin.row, table.origin.column - grid.origin.column
    filled, cells = grid.filled()[top:, left:], grid.cells[top:, left:]
    columns = np.unique(table.columns)
    bare = np.flatnonzero(filled.any(axis=1) & ~filled[:, columns].any(axis=1))
    rows = [row for row in bare[bare > 0] if any(map(parse_band, cells[row, filled[row]]))]
    if rows and not table.has("year"):
        remedy = msg("Fill it in; type 0 if it never happens.")
        raise InputError(msg("The figure is missing."), remedy, table.origin.address(rows[0], columns[0]))
    if rows:
        warn(
            plural(
                "The table {table} has {n:,} row without a figure. It takes that of the same age in the "
                "nearest years, and 0 if no year has one.",
                "The table {table} has {n:,} rows without a figure. Each takes that of the same age in the "
                "nearest years, and 0 if no year has one.",
                len(rows),
                table=table.name,
            ),
            table.origin.address(rows[0], columns[0]),
        )


def require_sheet(inputs: Inputs, event: str, sheet: str) -> None:
    """An empty sheet does not switch its event off: that takes the setting."""
    if not inputs.has(sheet):
        remedy = msg("Fill it in, or set {event} to no.", event=event)
        raise InputError(msg("The sheet {sheet} is empty or missing.", sheet=sheet), remedy, f"{sheet}!A1")


def _measure(table: Table, given: str | None, setting: str) -> str:
    if given and table.measure not in (None, given):
        warn(
            msg(
                "The table {table} is headed {header}, but is read as {given}, as {setting} says.",
                table=table.name,
                header=table.measure,
                given=given,
                setting=setting,
            )
        )
    if not given and not table.measure:
        raise table.error(
            msg(
                "The table {table} does not say whether it holds probabilities or rates per person-year.",
                table=table.name,
            ),
            msg("Head its figures probability or rate, or set {setting}.", setting=setting),
        )
    return given or str(table.measure)


def _fractions(table: Table, exempt: np.ndarray | bool = False) -> Table:
    """Percent is never guessed: rates per thousand look the same."""
    values = table.values / 100 if table.unit == "percent" else table.values
    if (over := (values > 1) & ~np.asarray(exempt)).any():
        first = table.values[over][0]
        cause = msg("{value:.10g} is over 1.", value=first)
        if table.unit == "percent":
            cause = msg("{value:.10g} is over 100%.", value=first)
        remedy = msg(
            "Give fractions; or, if the table is in percent, add the setting {table}.unit = percent.",
            table=table.name,
        )
        table.refuse(over, cause, remedy)
    return replace(table, values=values)


def _mortality(table: Table, measure: str) -> Schedule:
    bands = table.labels("age")
    old = np.array([band.low >= _VERY_OLD for band in bands])[table.codes["age"]]
    table = _fractions(table, old & (measure == "rate"))
    if measure == "qx":
        table = _qx_as_rates(table)
    schedule = read_schedule(table, measure)
    refuse_gaps(table, schedule)
    if bands[-1].low < 80:
        warn(
            msg(
                "Everybody aged {age} or more has the same risk of death. Give older ages.", age=bands[-1].low
            ),
            table.cell(),
        )
    return replace(schedule, age_group=np.minimum(schedule.age_group, len(bands) - 1))


def _qx_as_rates(table: Table) -> Table:
    """A life table's open group has qx = 1, which says nothing of its yearly risk: the age before serves."""
    bands = table.labels("age")
    widths = np.array([1 if band.high is None else band.high - band.low + 1 for band in bands])
    closing = (table.codes["age"] == len(bands) - 1) & (table.values == 1)
    rates = -np.log1p(-np.minimum(table.values, 1 - 1e-9)) / widths[table.codes["age"]]
    return replace(table, values=rates).keep(~closing)
