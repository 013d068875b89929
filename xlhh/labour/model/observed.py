"""Activity rates as a survey publishes them: by age group, with gaps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from xlhh.arrays import Band, Bools, Floats, Ints
from xlhh.demography.ages import membership
from xlhh.labour.model.ages import OPEN_AGE

Same = TypeVar("Same", bound="Observed")


@dataclass(frozen=True, eq=False)
class Observed:
    """Rates (territory, year, sex, band) as fractions, NaN where there is none."""

    territories: tuple[str, ...]
    years: Ints
    """[0] if they are undated."""
    sexes: tuple[str, ...]
    bands: tuple[Band, ...]
    rates: Floats

    @property
    def ages(self) -> Ints:
        """The single ages that the bands span, up to the open group."""
        return np.arange(self.bands[0].low, min(self.bands[-1].high or OPEN_AGE, OPEN_AGE) + 1)

    @property
    def covered(self) -> Bools:
        """Which single ages (territory, year, sex, age) lie in a band that has a rate."""
        return ~np.isnan(self.rates) @ membership(self.bands, self.ages) > 0

    @property
    def usable(self) -> Bools:
        """Which years (territory, year) have rates for half the ages or more, in every sex."""
        return np.asarray((2 * self.covered.sum(axis=3) >= len(self.ages)).all(axis=2))

    @property
    def common_years(self) -> Ints:
        """The years in which every territory has some rate."""
        return self.years[(~np.isnan(self.rates)).any(axis=(2, 3)).all(axis=0)]

    def in_years(self: Same, wanted: Bools) -> Same:
        """Some of the years."""
        return replace(self, years=self.years[wanted], rates=self.rates[:, wanted])

    def of(self: Same, places: list[int]) -> Same:
        """Some of the territories."""
        return replace(self, territories=tuple(self.territories[p] for p in places), rates=self.rates[places])
