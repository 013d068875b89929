"""What the models may be told. Each field has the name and the meaning of a setting."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

RateModel = Literal["lee_carter", "bounded"]
JumpOff = Literal["observed", "fitted"]


@dataclass(frozen=True)
class Simulation:
    """What every simulated series needs."""

    paths: int
    seed: int
    max_order: int


@dataclass(frozen=True)
class MortalityOptions(Simulation):
    """Of `future_mortality.forecast_mortality`."""

    mortality_model: RateModel
    mortality_factors: int
    coherent: bool
    smooth_mortality: bool
    jump_off: JumpOff
    hump_years: tuple[int, ...]
    highest_e0_bound: float | None
    changing_trends: bool


@dataclass(frozen=True)
class MigrationOptions(Simulation):
    """Of `migration.forecast_migration`."""

    changing_trends: bool


@dataclass(frozen=True)
class FertilityOptions(Simulation):
    """Of `future_fertility.forecast_fertility`."""

    fertility_model: RateModel
    fertility_factors: int
    jump_off: JumpOff
    highest_tfr_bound: float | None
    lowest_tfr: float | None
    highest_tfr: float | None
    changing_trends: bool
