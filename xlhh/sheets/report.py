"""What a results workbook holds, free of any file format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from xlhh.sheets.charts import Chart

PERCENT, COUNT, DECIMAL, PRECISE, SCIENTIFIC = "0.0%", "#,##0", "0.00", "0.0000", "0.00E+00"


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


@dataclass
class Report:
    """The first four fields make the summary sheet; warnings, inputs and settings are added for it."""

    title: str
    findings: list[str] = field(default_factory=list)
    """A few plain sentences."""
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
