"""The chain's first link: populations on every path, as the later links take them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats
from xlhh.demography.indicators import OLD_AGE, WORKING_AGE
from xlhh.population.model.year import INDICATORS, Year

AGE_GROUPS = ("total", "0-15", "16-64", "65+")
EVENTS = ("births", "deaths", "net_migration")
VITAL = ("e0_female", "e0_male", "tfr")


@dataclass(frozen=True, eq=False)
class Drawn:
    """Persons by (path, part, year, sex, age), and the rest by (path, territory, year, label)."""

    persons: Floats
    events: Floats | None = None
    vital: Floats | None = None


def collect(years: Iterable[Year], parts: int) -> Drawn:
    """The years of a run whose first territories are the `parts`, and whose last is the region."""
    kept = [(year.population, year.indicators()) for year in years]
    persons, indicators = (np.stack(arrays, axis=2) for arrays in zip(*kept, strict=True))
    indicators = np.roll(indicators, 1, axis=1)
    events, vital = (indicators[..., list(map(INDICATORS.index, names))] for names in (EVENTS, VITAL))
    return Drawn(persons[:, :parts], events, vital)


def by_age_group(persons: Floats) -> Floats:
    """Persons by (..., sex, age) as persons by (..., AGE_GROUPS)."""
    groups = np.add.reduceat(persons.sum(axis=-2), [0, WORKING_AGE, OLD_AGE], axis=-1)
    return np.concatenate([groups.sum(axis=-1, keepdims=True), groups], axis=-1)
