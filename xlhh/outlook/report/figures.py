"""The figures that the results speak of: their names, and where they are among the blocks."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import msg
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.study import Outlook
from xlhh.sheets.report import COUNT, DECIMAL
from xlhh.stats.paths import Summary

PERSONS, _NUMBER = msg("Persons"), msg("Number")


class Figure(NamedTuple):
    """One series of the results."""

    name: str
    block: str
    label: Any
    unit: str = PERSONS
    format: str = COUNT

    def of(self, outlook: Outlook, territory: int = 0, scenario: int = 0) -> Summary:
        """Its mean and interval by year."""
        return outlook.blocks[self.block].of(self.label, territory, scenario)

    def change(self, outlook: Outlook, territory: int = 0, scenario: int = 0) -> float:
        """Relative, from the first year that has the figure to the last."""
        mean = self.of(outlook, territory, scenario).mean
        known = mean[~np.isnan(mean)]
        return float(known[-1] / known[0] - 1) if known.size and known[0] else np.nan

    def shown_change(self, outlook: Outlook, territory: int = 0, scenario: int = 0) -> float:
        """The same, but 0 if it would print as +0.0% or -0.0%."""
        change = self.change(outlook, territory, scenario)
        return 0.0 if abs(change) < 0.0005 else change

    def number_format(self, outlook: Outlook) -> str:
        """Counts follow the population's unit."""
        return outlook.count_format if self.format == COUNT else self.format


POPULATION = Figure(TITLES["population"], blocks.POPULATION, "total")
OLDER = Figure(TITLES["population_65_plus"], blocks.POPULATION, "65+")
LABOUR_FORCE = Figure(TITLES["labour_force"], blocks.ACTIVES, "total")
HOUSEHOLDS = Figure(TITLES["households"], blocks.HOUSEHOLDS, "households", _NUMBER)
DWELLINGS = Figure(msg("Dwellings needed"), blocks.DWELLINGS, "dwellings", _NUMBER)
NEW_DWELLINGS = Figure(msg("Dwellings to build"), blocks.DWELLINGS, "new_dwellings", msg("Dwellings a year"))
JOBS = Figure(msg("Jobs"), blocks.JOBS, "jobs", _NUMBER)
NET_MIGRATION = Figure(TITLES["net_migration"], blocks.EVENTS, "net_migration", msg("Persons a year"))
DEPENDENCY = Figure(TITLES["dependency"], blocks.RATIOS, "dependency", msg("Per person aged 16-64"), DECIMAL)
MEAN_SIZE = Figure(TITLES["mean_household_size"], blocks.RATIOS, "mean_household_size", PERSONS, DECIMAL)
AGES = {age: msg("Ages {ages}", ages=age) for age in ("0-15", "16-64", "65+")}


def present(outlook: Outlook, *figures: Figure) -> list[Figure]:
    """Those that the outlook has."""
    return [
        one
        for one in figures
        if one.block in outlook.blocks and one.label in outlook.blocks[one.block].labels
    ]


def is_erratic(outlook: Outlook, figure: Figure, scenario: int) -> bool:
    """Whether its yearly interval tells nothing: under a plan, migration makes up for every chance swing."""
    return figure == NET_MIGRATION and outlook.chain.scenarios[scenario].plan is not None
