"""Scenarios: the assumptions of one projection, from settings or from the rows of a sheet."""

from __future__ import annotations

from typing import Any

import pandas as pd

from xlhh.errors import InputError, suggestion
from xlhh.labour.inputs.shipped import PAPER, for_any_place
from xlhh.labour.model.men import DELAY_SPAN
from xlhh.labour.model.scenario import YEARS_TO_CONVERGE, Scenario
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Setting, display, typed
from xlhh.tables import Records, fold

WOMEN = Setting(
    "women",
    "choice",
    "trend",
    "The female/male ratio: the trend across generations, carried by each generation, or unchanged by age.",
    ("trend", "carried", "unchanged"),
)
PARITY_GENERATION = Setting(
    "parity_generation",
    "year",
    None,
    "The year of birth from which women are as active as men. If blank, none.",
)
RATIO_LIMITS = Setting(
    "ratio_limits",
    "yes/no",
    True,
    msg("Whether, from age 25, women's ratio to men is kept from falling or racing. With no, it may."),
)
CATCH_UP = Setting(
    "catch_up",
    "number",
    None,
    msg(
        "The share of the gap to a reference's rates that men close, at the ages where it is more active. "
        "If blank, they take on its probabilities."
    ),
    minimum=0,
    maximum=1,
)
ENTRY_DELAY = Setting(
    "entry_delay",
    "choice",
    "none",
    f"Whether the young enter later for {DELAY_SPAN} more years, and then keep that delay or return.",
    ("none", "keep", "return"),
)
DELAY_SETTINGS = (
    ENTRY_DELAY,
    Setting(
        "delay_years",
        "number",
        None,
        f"By how many years of age entry is delayed. If blank, as much as in the last {DELAY_SPAN} years.",
        minimum=0,
        maximum=5,
    ),
    Setting(
        "return_year",
        "year",
        None,
        f"The year by which entry has returned. If blank, {YEARS_TO_CONVERGE} years after the base year.",
    ),
)
SCENARIO_SETTINGS = (
    *DELAY_SETTINGS,
    *(
        setting
        for move in ("entry", "exit")
        for setting in (
            Setting(
                f"{move}_territory", "text", None, f"The territory whose {move} probabilities are reached."
            ),
            Setting(
                f"{move}_convergence",
                "year",
                None,
                f"The year in which men reach the reference. If blank, base year + {YEARS_TO_CONVERGE}.",
            ),
        )
    ),
    WOMEN,
    PARITY_GENERATION,
    CATCH_UP,
    RATIO_LIMITS,
)
SCENARIO_ALIASES = {"scenario": ("name", "nombre"), "population": ("poblacion", "population scenario")}
_COLUMNS = (*SCENARIO_SETTINGS, Setting("population", "text", None, ""))
_REMARKS = ("note", "notes", "nota", "notas", "description", "descripcion", "comment", "comments")


def scenario_frame(scenarios: tuple[Scenario, ...]) -> pd.DataFrame:
    """As the Scenarios sheet has them."""
    rows = [{name: display(value) for name, value in vars(scenario).items()} for scenario in scenarios]
    return pd.DataFrame(rows, dtype=object).rename(columns={"name": "scenario"})


def read_scenarios(records: Records) -> tuple[Scenario, ...]:
    """A scenario for each row."""
    records.require("scenario")
    known = ["scenario", *(setting.name for setting in _COLUMNS)]
    for column in records.columns:
        if column not in (*known, *_REMARKS):
            cell = records.grid.address(records.header, records.places[column])
            raise InputError(f"The scenarios have no column '{column}'.", suggestion(column, known), cell)
    if not len(records):
        raise InputError(
            f"The table {records.name} has no scenarios.", "Add a row.", records.grid.origin.sheet
        )
    names = records.text("scenario")
    for row, name in enumerate(names):
        if not name or fold(name) in map(fold, names[:row]):
            cause = f"There are two scenarios called {name}." if name else "The scenario has no name."
            raise records.error(row, "scenario", cause, "Give each a name of its own.")
    return tuple(typed(Scenario, _row(records, row), name=name) for row, name in enumerate(names))


def suited(records: Records, scenarios: tuple[Scenario, ...], base_year: int) -> tuple[Scenario, ...]:
    """For other data than the paper's: each of its scenarios, if untouched, gives way to a general one."""
    general = dict(zip(PAPER, for_any_place(base_year), strict=True))
    if rows := [row for row, scenario in enumerate(scenarios) if general.get(scenario, scenario) != scenario]:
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
    return tuple(general.get(scenario, scenario) for scenario in scenarios)


def _row(records: Records, row: int) -> dict[str, Any]:
    values = {}
    for setting in _COLUMNS:
        if records.has(setting.name):
            records.text(setting.name)  # Refuses error cells.
            values[setting.name] = setting.parse(
                records.raw(setting.name)[row], records.cell(row, setting.name)
            )
    return values
