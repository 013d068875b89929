"""What a results workbook holds, free of any file format."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd
from numpy.typing import ArrayLike

from xlhh.sheets.charts import Chart, Labels, LineChart

PERCENT, COUNT, DECIMAL, PRECISE, SCIENTIFIC = "0.0%", "#,##0", "0.00", "0.0000", "0.00E+00"
CHANGE = "+0.0%;-0.0%;0.0%"


@dataclass(frozen=True)
class ResultTable:
    """One table. Columns without a number format get one that suits their values."""

    name: str
    """The sheet's name: at most 31 characters, and never users' text."""
    title: str
    frame: pd.DataFrame
    note: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    """Shown in the header, in brackets. Not for fractions, whose percent format is their unit."""
    worded: bool = False
    """Whether its cells are in the results' language already, or are the user's."""
    kept: bool = False
    """Whether brief results that have no room for it keep it on a hidden sheet."""


@dataclass(frozen=True)
class Gallery:
    """A sheet of charts, two to a row."""

    name: str
    title: str
    charts: Sequence[Chart]
    note: str = ""


@dataclass(frozen=True)
class Check:
    """A sum or balance that must close."""

    claim: str
    difference: float
    tolerance: float = 1e-9

    @property
    def closes(self) -> bool:
        """False for NaN too."""
        return bool(abs(self.difference) <= self.tolerance)


@dataclass(frozen=True)
class Explore:
    """Charts, each with its table, that follow drop-downs.

    Every series and interval has an axis for each choice before its own: by (territory, scenario, year), say.
    Axes of length 1 broadcast. The sheet opens on the first label of each choice, so put the whole first.
    """

    title: str
    choices: Mapping[str, Sequence[str]]
    charts: Sequence[LineChart]
    """Their titles cannot name what is chosen."""
    note: str = ""


@dataclass(frozen=True)
class Publication:
    """A table to print, years across. Of more than 11 years it has the first, the last and round ones."""

    name: str
    title: str
    unit: str
    rows: Mapping[str, Labels]
    """The labels of each axis of `values` but the last, which is the year."""
    years: Labels
    values: ArrayLike
    """In the unit that is printed: percent, not fractions."""
    decimals: int = 0
    total: str = ""
    """If the last of `rows` are parts, the label of their total. They are rounded so that they sum to it."""
    parents: Sequence[int] | None = None
    """For nested territories, which are the axis before any parts: each one's parent's place, or -1.
    They too are rounded so that they sum."""
    note: str = ""
    source: str = ""
    """If blank, xlhh and the files of the run."""


@dataclass
class Report:
    """A run's results. Warnings, settings and inputs are added by the writer.

    The first sheet has the findings, the assumptions, at most three warnings, the headlines, the charts and
    the method, in that order. Explore and the publications follow. Brief results then take the first two
    galleries and the first tables, as far as 12 sheets allow; full results take all, and the `details`.
    """

    title: str
    findings: list[str] = field(default_factory=list)
    """A few sentences with numbers, on the whole and the largest territories (see `choose.charted`)."""
    headlines: list[ResultTable] = field(default_factory=list)
    """Small tables: at most 8 columns and about 12 rows."""
    charts: list[Chart] = field(default_factory=list)
    galleries: list[Gallery] = field(default_factory=list)
    tables: list[ResultTable] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    decided: dict[str, object] = field(default_factory=dict)
    """The values that blank settings took, for the About sheet."""
    briefing: bool = False
    """Whether the first sheet is a briefing, which prints on one page."""
    assumptions: list[str] = field(default_factory=list)
    """Those that drive the findings, the decisive one first."""
    method: list[str] = field(default_factory=list)
    explore: Explore | None = None
    publications: list[Publication] = field(default_factory=list)
    details: Callable[[], Sequence[Gallery | ResultTable]] = tuple
    """Builds the sheets that only full results have. It is not called for brief ones."""
