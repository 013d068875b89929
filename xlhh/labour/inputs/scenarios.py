"""Scenarios: the assumptions of one projection, from settings or from the rows of a sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from xlhh.errors import InputError, suggestion
from xlhh.labour.inputs.shipped import PAPER, for_any_place
from xlhh.labour.model.scenario import Scenario
from xlhh.labour.options import METHOD, PERCENTILE, SCENARIO_SETTINGS
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Setting, display, typed
from xlhh.tables import Records, fold

SCENARIO_ALIASES = {
    "scenario": ("name", "nombre"),
    "population": ("poblacion", "population scenario"),
    "method": ("metodo",),
    "percentile": ("percentil",),
}
_COLUMNS = (*SCENARIO_SETTINGS, Setting("population", "text", None, ""), METHOD, PERCENTILE)
_REMARKS = (
    "note",
    "notes",
    "remarks",
    "observaciones",
    "nota",
    "notas",
    "description",
    "descripcion",
    "comment",
    "comments",
)


def scenario_frame(scenarios: tuple[Scenario, ...]) -> pd.DataFrame:
    """As the results show them, and as a Scenarios sheet can have them."""
    rows = [{name: display(value) for name, value in vars(scenario).items()} for scenario in scenarios]
    return pd.DataFrame(rows, dtype=object).rename(columns={"name": "scenario"})


def scenario_sheet(scenarios: tuple[Scenario, ...]) -> pd.DataFrame:
    """For a new template: the columns of the forecast come before those of the paper's method."""
    frame, first = scenario_frame(scenarios), ["scenario", "method", "percentile", "population"]
    return frame[[*first, *frame.columns.drop(first)]]


def read_scenarios(records: Records) -> tuple[Scenario, ...]:
    """A scenario for each row. Without the column method, as in 0.1.0, all follow the paper."""
    records.require("scenario")
    refuse_unknown_columns(records, ["scenario", *(setting.name for setting in _COLUMNS)])
    if not len(records):
        raise InputError(
            msg("The table {table} has no scenarios.", table=records.name),
            msg("Add a row."),
            records.grid.origin.sheet,
        )
    names = records.text("scenario")
    for row, name in enumerate(names):
        if not name or fold(name) in map(fold, names[:row]):
            cause = (
                msg("There are two scenarios called {name}.", name=name)
                if name
                else msg("The scenario has no name.")
            )
            raise records.error(row, "scenario", cause, msg("Give each a name of its own."))
    return tuple(typed(Scenario, _row(records, row), name=name) for row, name in enumerate(names))


def refuse_unknown_columns(records: Records, known: Sequence[str]) -> None:
    """A misspelt column would silently change nothing. One of remarks is allowed."""
    for column in records.columns:
        if column not in (*known, *_REMARKS):
            cell = records.grid.address(records.header, records.places[column])
            cause = msg("The table {table} can have no column '{column}'.", table=records.name, column=column)
            raise InputError(cause, suggestion(column, known), cell)


def suited(records: Records, scenarios: tuple[Scenario, ...], base_year: int) -> tuple[Scenario, ...]:
    """For other data than the paper's: each of its scenarios, if untouched, gives way to a general one."""
    used = tuple(_general(scenario, base_year) for scenario in scenarios)
    if rows := [row for row, scenario in enumerate(scenarios) if used[row] != scenario]:
        warn(
            msg(
                "The example's assumptions for {scenarios} suit only Andalusia in 2009, so general ones took "
                "their place. To change these, copy them from the results' sheet {sheet}. "
                "A row that you edit or rename is used as typed.",
                scenarios=listing(scenarios[row].name for row in rows),
                sheet="Scenarios",
            ),
            records.cell(rows[0], "scenario"),
        )
    return used


def _general(scenario: Scenario, base_year: int) -> Scenario:
    """The choice of a population, or of limits, is no change to the paper's assumptions, and is kept."""
    for paper, general in zip(PAPER, for_any_place(base_year), strict=True):
        if replace(scenario, population=paper.population, ratio_limits=paper.ratio_limits) == paper:
            return replace(general, population=scenario.population, ratio_limits=scenario.ratio_limits)
    return scenario


def _row(records: Records, row: int) -> dict[str, Any]:
    values = {}
    for setting in _COLUMNS:
        if records.has(setting.name):
            records.text(setting.name)  # Refuses error cells.
            values[setting.name] = setting.parse(
                records.raw(setting.name)[row], records.cell(row, setting.name)
            )
    return values
