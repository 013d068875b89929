"""What a kind of workbook is made of, and the inputs of one run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from xlhh.errors import InputError, suggestion
from xlhh.locale import ENGLISH, languages
from xlhh.messages import as_seen, msg
from xlhh.settings import Setting, Settings, named
from xlhh.sheets.report import Report
from xlhh.tables import Grid, Records, Schema, Table, read_records, read_table

START, SETTINGS, FORMULAS = "Start", "Settings", "Formulas"
KIND_LABEL, FORMAT_LABEL = "Template", "Format version"
RESULTS = Setting(
    "results",
    "choice",
    "full",
    msg("brief: a summary, tables to print and few other sheets. full: every table and chart."),
    ("brief", "full"),
)
LANGUAGE = Setting(
    "language", "choice", None, msg("The language of the results. If blank, English."), languages()
)
_BASIC = ("to_year", "region", "scenario", "level", RESULTS.name, LANGUAGE.name)


@dataclass(frozen=True)
class InputSheet:
    """One input table, with its header in row 1. `--table NAME=FILE` replaces it by name."""

    name: str
    help: str
    example: Callable[[], pd.DataFrame]
    """With no rows, the sheet starts as a header alone."""
    source: str = ""
    """The example's credit, or that it is illustrative. Results repeat it while the example is in use."""
    required: bool = True
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Drop-down lists, by column."""
    goes_with: str | None = None
    """Once that sheet has lost its example's territories, this one's is left out, or refused if required."""
    published: bool | Mapping[str, object] = False
    """Whether the example's figures are real, or the labels of the rows that are. The rest is made up."""
    reusable: bool = False
    """Whether the rows are assumptions, some of which a user may keep beside their own."""
    schema: Schema | None = None
    """How the run reads the sheet, so that an import can show the same. Without one it is discovered."""
    gives_way_to: str | None = None
    """Another way to give the same input. Once that sheet is filled in, this one's example is left out."""


def header_only(*columns: str) -> Callable[[], pd.DataFrame]:
    """The example of a sheet that starts empty."""
    return lambda: pd.DataFrame(columns=list(columns))


@dataclass(frozen=True)
class Formula:
    """A live formula on the Formulas sheet. An argument that is an input sheet's name refers to its range."""

    function: str
    arguments: tuple[str | float | None, ...]


@dataclass(frozen=True)
class Kind:
    """A template and the job that runs it.

    A released format must open for ever: add optional sheets and settings freely, and raise
    `format_version` only with a migration for anything else.
    """

    name: str
    title: str
    purpose: str
    inputs: tuple[InputSheet, ...]
    settings: tuple[Setting, ...]
    run: Callable[[Inputs], Report]
    example_settings: Mapping[str, object] = field(default_factory=dict)
    """What the template shows instead of the defaults."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """By a setting's name, a heading to stand above it."""
    formulas: tuple[Formula, ...] = ()
    writes_census: bool = False
    format_version: int = 1
    basic: tuple[str, ...] = ()
    """The settings that everyone decides, besides the horizon, region, scenario, level and `results`."""
    brief: bool = False
    """Whether new templates ask for brief results."""

    def __post_init__(self) -> None:
        """Every template has the settings that the writer follows."""
        settings = (
            *(setting for setting in self.settings if setting not in (RESULTS, LANGUAGE)),
            RESULTS,
            LANGUAGE,
        )
        object.__setattr__(self, "settings", settings)
        object.__setattr__(self, "basic", tuple(dict.fromkeys([*_BASIC, *self.basic])))

    def sheet(self, name: str) -> InputSheet:
        """An input sheet by its name, in any case and any language."""
        sheets = {sheet.name: sheet for sheet in self.inputs}
        if found := named(name, sheets):
            return sheets[found]
        raise InputError(
            msg("The {kind} template has no table '{name}'.", kind=self.name, name=name),
            suggestion(name, (sheet.name for sheet in self.inputs)),
        )


@dataclass(frozen=True)
class Inputs:
    """The filled-in sheets and the checked settings of one run."""

    grids: Mapping[str, Grid]
    settings: Settings
    options: Mapping[str, Settings]
    """By sheet, the settings with those aimed at that sheet applied."""
    cells: Mapping[str, str] = field(default_factory=dict)
    """By setting, the cell in which it was given."""
    census: Path | None = None
    examples: frozenset[str] = frozenset()
    illustrative: bool = False
    """Whether any of the example's made-up figures are in use. The results' title then says so."""
    as_typed: Mapping[str, Grid] = field(default_factory=dict)
    """The sheets whose headers or labels were put into English for the run, as the user has them."""

    @property
    def language(self) -> str:
        """The language of the results."""
        return str(self.settings.get(LANGUAGE.name) or ENGLISH)

    @property
    def brief(self) -> bool:
        """Whether brief results are asked for."""
        return self.settings.get(RESULTS.name) == "brief"

    def is_example(self, name: str) -> bool:
        """Whether the sheet still holds this release's example or an earlier one's, even if retouched."""
        return name in self.examples

    def has(self, name: str) -> bool:
        """Whether the sheet holds more than its header."""
        return name in self.grids

    def table(self, name: str, schema: Schema) -> Table:
        """The sheet as a labelled table."""
        return read_table(self._grid(name), schema, name, self.options[name])

    def optional_table(self, name: str, schema: Schema) -> Table | None:
        """The same, or None if the sheet is empty."""
        return self.table(name, schema) if self.has(name) else None

    def records(self, name: str, aliases: Mapping[str, tuple[str, ...]] | None = None) -> Records:
        """The sheet as a list with named columns."""
        return read_records(self._grid(name), name, self.options[name], aliases or {})

    def optional_records(
        self, name: str, aliases: Mapping[str, tuple[str, ...]] | None = None
    ) -> Records | None:
        """The same, or None if the sheet is empty."""
        return self.records(name, aliases) if self.has(name) else None

    def _grid(self, name: str) -> Grid:
        if not self.has(name):
            raise InputError(
                msg("The sheet {sheet} is empty or missing.", sheet=name),
                msg("Fill it in."),
                f"{as_seen(name)}!A1",
            )
        return self.grids[name]
