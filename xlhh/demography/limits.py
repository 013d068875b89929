"""What a demographer would believe. The sweep tests and the Checks sheet hold results to the same ranges.

They are wider than anything that a country has recorded in peacetime, so a figure beyond one is a fault
of the data or of the model, not a bold assumption.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Range(NamedTuple):
    """From `low` to `high`, both included."""

    low: float
    high: float

    def excess(self, values: ArrayLike) -> float:
        """How far the worst value lies outside: 0 if none does. NaN, no figure, is passed over."""
        known = np.asarray(values, dtype=float)
        known = known[~np.isnan(known)]
        return float(np.maximum(self.low - known, known - self.high).max(initial=0))

    def widened(self, observed: ArrayLike, margin: float = 0.0) -> Range:
        """This range, stretched to hold what was observed and `margin` around it: a place may be unusual."""
        known = np.asarray(observed, dtype=float)
        known = known[np.isfinite(known)]
        return Range(
            float((known - margin).min(initial=self.low)), float((known + margin).max(initial=self.high))
        )


MEAN_HOUSEHOLD_SIZE = Range(1.4, 9.0)
LIFE_EXPECTANCY = Range(25.0, 105.0)
"""At birth, in years."""
CHILDREN_PER_WOMAN = Range(0.5, 8.5)
MEN_PER_100_WOMEN = Range(70.0, 140.0)
"""In a whole population."""
YEARLY_GROWTH = Range(-0.05, 0.06)
"""Of a whole population or of its households, on average over a projection."""
MEN_PER_100_WOMEN_IN_COUPLES = Range(90.0, 110.0)
"""Same-sex couples and partners who live apart keep it from being exactly 100."""
HOUSEHOLD_TYPE_FACTOR = Range(0.2, 5.0)
"""Households of one type, or persons in institutions, over what unchanged shares would give."""
HOUSEHOLDS_INTERVAL_WIDTH = Range(0.0001, 1.0)
"""Of all households at the end of a forecast: upper less lower, over the mean."""
