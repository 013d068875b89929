"""Scenarios: the assumptions of one projection, from settings or from the rows of a sheet."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd

from xlhh.errors import InputError, suggestion
from xlhh.labour.model.men import DELAY_SPAN
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.tables import Records, fold

RETURN_AFTER = 25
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
        f"The year by which entry has returned. If blank, {RETURN_AFTER} years after the base year.",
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
                f"The year in which men's {move} probabilities equal the reference's. If blank, to_year.",
            ),
        )
    ),
    WOMEN,
    PARITY_GENERATION,
)
SCENARIO_ALIASES = {"scenario": ("name", "nombre"), "population": ("poblacion", "population scenario")}
_COLUMNS = (*SCENARIO_SETTINGS, Setting("population", "text", None, ""))
_REMARKS = ("note", "notes", "nota", "notas", "description", "descripcion", "comment", "comments")


@dataclass(frozen=True)
class Scenario:
    """One set of assumptions. The fields are those of SCENARIO_SETTINGS."""

    name: str = ""
    entry_delay: str = "none"
    delay_years: float | None = None
    return_year: int | None = None
    entry_territory: str | None = None
    entry_convergence: int | None = None
    exit_territory: str | None = None
    exit_convergence: int | None = None
    women: str = "trend"
    parity_generation: int | None = None
    population: str | None = None
    """The scenario of the population table that goes with it. If None, the one of its own name."""

    @classmethod
    def of(cls, settings: Settings, name: str = "") -> Scenario:
        """From those of the settings that are fields."""
        return cls(name, **{f.name: settings[f.name] for f in fields(cls) if f.name in settings})


PAPER_BASE_YEAR = 2009
PAPER = (
    Scenario("Medium", "return", None, 2035, None, None, "Sweden", 2035, "trend", 2035, "Medium"),
    Scenario("High", "none", None, None, "Netherlands", 2020, "Sweden", 2020, "trend", 2025, "High"),
    Scenario("Low", "keep", parity_generation=2040, population="Low"),
    Scenario("Frozen", women="carried", population="Frozen"),
)
"""Table 3 of Bermúdez and Planelles (2011), with the central scenario first."""


def scenario_frame(scenarios: tuple[Scenario, ...]) -> pd.DataFrame:
    """As the Scenarios sheet has them."""
    rows = [vars(scenario) for scenario in scenarios]
    return pd.DataFrame(rows, dtype=object).rename(columns={"name": "scenario"})


def read_scenarios(records: Records, base_year: int) -> tuple[Scenario, ...]:
    """A scenario for each row. Each of the paper's four, if left as it is, moves with the base year."""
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
    scenarios = tuple(Scenario.of(_row(records, row), name) for row, name in enumerate(names))
    shift = base_year - PAPER_BASE_YEAR
    moved = tuple(_moved(scenario, shift) if scenario in PAPER else scenario for scenario in scenarios)
    if rows := [row for row, scenario in enumerate(scenarios) if scenario != moved[row]]:
        warn(
            f"The example's scenarios start from {PAPER_BASE_YEAR} and your base year is {base_year}, so the "
            f"years and parity generations of {listing(names[row] for row in rows)} were moved by "
            f"{shift:+d}. A scenario that you edit or rename is used as typed.",
            records.cell(rows[0], "scenario"),
        )
    return moved


def _row(records: Records, row: int) -> dict[str, Any]:
    values = {}
    for setting in _COLUMNS:
        if records.has(setting.name):
            records.text(setting.name)  # Refuses error cells.
            values[setting.name] = setting.parse(
                records.raw(setting.name)[row], records.cell(row, setting.name)
            )
    return values


def _moved(scenario: Scenario, shift: int) -> Scenario:
    years = {s.name: getattr(scenario, s.name) for s in SCENARIO_SETTINGS if s.type == "year"}
    return replace(scenario, **{name: year + shift for name, year in years.items() if year is not None})
