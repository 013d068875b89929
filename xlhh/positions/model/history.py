"""What was observed in one territory, and what its user expects."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Band, Floats, Ints, quotient

FEWEST_YEARS = 3
"""Two steps: one for a drift, and one more for the errors around it."""
FEW_YEARS = 6
"""With fewer, Student t errors have under 4 degrees of freedom and very long tails: pooled ones serve."""


@dataclass(frozen=True, eq=False)
class History:
    """One territory's persons by (position, year, sex, age). Years may have gaps."""

    territory: str
    years: Ints
    ages: tuple[Band, ...]
    persons: Floats
    counts: bool = True
    """False if the table gave shares or percentages."""

    @property
    def base_year(self) -> int:
        """The year that forecasts start from."""
        return int(self.years[-1])

    @property
    def population(self) -> Floats:
        """By year, sex and age."""
        return self.persons.sum(axis=0)

    @property
    def shares(self) -> Floats:
        """NaN where an age and sex has nobody."""
        return quotient(self.persons, self.population)

    def until(self, year: int) -> History:
        """Without the later years."""
        return replace(
            self, years=self.years[self.years <= year], persons=self.persons[:, self.years <= year]
        )


@dataclass(frozen=True, eq=False)
class Assumed:
    """Shares by (position, year, sex, age), for years after the base year."""

    years: Ints
    shares: Floats


def interpolate(years: Ints, values: Floats, wanted: Ints) -> Floats:
    """Straight lines between the years of the second axis, and flat beyond its ends."""
    weights = np.array([np.interp(wanted, years, unit) for unit in np.eye(years.size)])
    return np.einsum("yw,py...->pw...", weights, values)
