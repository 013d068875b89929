"""The choices that the models take. Each field is the setting of its name, which has the help."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Model = Literal["HOR", "IHOR"]
Method = Literal["least_squares", "likelihood"]
Optimum = Literal["plausible", "best", "nearest"]


@dataclass(frozen=True)
class BreakOptions:
    """Which level breaks are known, and whether to look for others."""

    break_years: tuple[int, ...] | None = None
    detect_breaks: bool = True


@dataclass(frozen=True)
class ForecastOptions(BreakOptions):
    """For the recommended forecast."""

    level: float = 0.8
    pool_territories: bool = True


@dataclass(frozen=True)
class BacktestOptions(ForecastOptions):
    """For the models that are tested, and for the test itself."""

    method: Method = "least_squares"
    rolling: bool = False
    horizon: int | None = None
