"""Figures on every path, and their means and intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlhh.arrays import Floats
from xlhh.stats.paths import Summary

Paths = dict[str, Floats]
"""By block, values by (path, territory, year, label)."""

POPULATION, EVENTS, VITAL, ACTIVES, RATES = "population", "events", "vital", "actives", "rates"
HOUSEHOLDS, TYPES, SIZES, RATIOS = "households", "types", "sizes", "ratios"
DWELLINGS, JOBS = "dwellings", "jobs"


@dataclass(frozen=True, eq=False)
class Block:
    """One kind of figure, by (scenario, territory, year, label)."""

    labels: Sequence[Any]
    summary: Summary

    def of(self, label: Any, territory: int = 0, scenario: int = 0) -> Summary:
        """One figure by year."""
        return Summary(*(part[scenario, territory, :, self.labels.index(label)] for part in self.summary))
