"""What a user can choose about the simulation, checked and typed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Options:
    """Each field is the setting of that name; `school_ages` gathers the four ages of entry to school."""

    seed: int
    replicates: int
    workers: int | None
    simulated_persons: int | None
    mothers: Literal["partnered", "all"]
    sex_ratio: float
    adult_age: int
    candidates: int
    age_gap: float
    stay_with_parents: float
    recent_years: int
    school_ages: tuple[int, ...]
