"""Published numbers of households, and the same numbers in a simulation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints, quotient
from xlhh.microsim.model.codes import ALONE, POSITIONS, Array


@dataclass(frozen=True, eq=False)
class Stock:
    """One published series, such as the households of two persons."""

    name: str
    count: str
    """Which of the simulation's counts it is a part of: sizes or heads."""
    classes: Bools
    """The classes of that count which make it up."""
    is_share: bool
    """Whether it is a fraction of all private households, and not a number."""
    years: Ints
    values: Floats

    @property
    def is_steered(self) -> bool:
        """Whether moves alone decide it: all households, or those of one person. Others go by births too."""
        places = np.flatnonzero(self.classes)
        alone = places == 0 if self.count == "sizes" else places % len(POSITIONS) == ALONE
        return bool(self.classes.all() or alone.all())

    def simulated(self, counts: Mapping[str, Array], scale: float) -> Floats:
        """By year from the first, the mean of the replicates."""
        households = counts[self.count][..., self.classes].sum(axis=-1).mean(axis=0)
        return quotient(households, _all(counts)) if self.is_share else households * scale

    def whole(self, counts: Mapping[str, Array], scale: float) -> float:
        """All the start population's private households, in this series' unit."""
        return 1.0 if self.is_share else float(_all(counts)[0]) * scale

    def in_year(self, year: int) -> float | None:
        """The published figure, on a straight line between its years; None outside them, or if it is 0."""
        value = float(np.interp(year, self.years, self.values, left=0, right=0))
        return value or None

    def targets(self, base_year: int, start: float) -> Floats:
        """The series at the level of the start population, which has `start` of these households.

        Two surveys never agree on one year, and closing that gap with events would distort them for good. So
        the series is multiplied by start / published(base_year). One that begins later stays as it is.
        """
        published = self.in_year(base_year)
        return self.values * start / published if published and start else self.values


def _all(counts: Mapping[str, Array]) -> Floats:
    return np.asarray(counts["sizes"].sum(axis=-1).mean(axis=0))
