"""The assumptions of one projection."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

YEARS_TO_CONVERGE = 25
"""What a blank year of convergence or return means, from the base year: about the paper's 2009 to 2035."""

MOVES = ("entry", "exit")


@dataclass(frozen=True)
class Scenario:
    """One set of assumptions. Each field is a column of the Scenarios sheet, and None is a blank."""

    name: str = ""
    entry_delay: Literal["none", "keep", "return"] = "none"
    delay_years: float | None = None
    return_year: int | None = None
    entry_territory: str | None = None
    entry_convergence: int | None = None
    exit_territory: str | None = None
    exit_convergence: int | None = None
    women: Literal["trend", "carried", "unchanged"] = "trend"
    parity_generation: int | None = None
    population: str | None = None
    """The scenario of the population table that goes with it. If None, the one of its own name."""
    catch_up: float | None = None
    ratio_limits: bool = True
    method: Literal["paper", "forecast"] = "paper"
    percentile: float | None = None
    """Where among the forecast's paths the overall rate lies. If None, in the middle."""

    def territory(self, move: str) -> str | None:
        """The reference for entry or for exit."""
        return self.entry_territory if move == "entry" else self.exit_territory

    def convergence(self, move: str) -> int | None:
        """The year in which that reference is reached."""
        return self.entry_convergence if move == "entry" else self.exit_convergence
