"""The choices that the model takes. A field has the meaning of the setting of its name."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Trend:
    """How the point forecast carries the past on."""

    stops: tuple[float, ...]
    """By split, the years for which the drift runs; infinite if it never stops."""
    trend_parts: Literal["both", "product"]
    cohort_weight: float
    household_trend: Literal["damped", "straight"]

    @property
    def damped(self) -> bool:
        """False for the paper's point forecast and errors."""
        return self.household_trend == "damped"


@dataclass(frozen=True)
class Options:
    """For the fit, the point forecast and the paths."""

    trend: Trend
    age_weights: bool
    residuals: Literal["pooled", "by_age"]
    age_correlation: float | None
    balance_couples: bool | None
    level: float
    paths: int
    seed: int
    from_year: int | None = None
