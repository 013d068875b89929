"""The indicators that several subjects report, defined once. `indicator_titles` has their names in words."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, quotient

WORKING_AGE, OLD_AGE = 16, 65


def broad_ages(persons: Floats) -> tuple[Floats, Floats, Floats]:
    """Persons by (..., sex, single age from 0) as those aged 0-15, 16-64 and 65+."""
    young, working, old = (
        persons[..., low:high].sum(axis=(-2, -1))
        for low, high in ((0, WORKING_AGE), (WORKING_AGE, OLD_AGE), (OLD_AGE, None))
    )
    return young, working, old


def age_structure(young: Floats, working: Floats, old: Floats) -> dict[str, Floats]:
    """The shares of the three `broad_ages`, and the young and the old for each person of working age."""
    everyone = young + working + old
    return {
        "share_0_15": quotient(young, everyone),
        "share_16_64": quotient(working, everyone),
        "share_65_plus": quotient(old, everyone),
        "dependency": quotient(young + old, working),
        "youth_dependency": quotient(young, working),
        "old_age_dependency": quotient(old, working),
    }


def mean_household_size(private_population: Floats, households: Floats) -> Floats:
    """Persons in private households, for each household."""
    return quotient(private_population, households)


def men_per_100_women(persons: Floats) -> Floats:
    """Of persons by (..., sex)."""
    return 100 * quotient(persons[..., MALE], persons[..., FEMALE])


def yearly_growth(first: Floats, last: Floats, years: int) -> Floats:
    """The constant yearly rate that leads from `first` to `last`."""
    return np.maximum(quotient(last, first), 0) ** (1 / max(years, 1)) - 1
