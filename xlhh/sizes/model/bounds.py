"""Expert bounds on the share of a size, in one territory and year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.sizes.model.curves import Bound, History
from xlhh.sizes.model.faults import ContradictoryBoundsError, EarlyBoundError
from xlhh.sizes.model.loss import Rows, Sample
from xlhh.sizes.model.solver.barrier import Constraints
from xlhh.sizes.model.solver.state import TOLERANCE

LEAST_SHARE = 1e-9
"""What stands in for a bound or target of 0, which no curve reaches."""


@dataclass(frozen=True, eq=False)
class Ranges(Rows):
    """By territory, the years that have bounds and the range of each size in them.

    The first year is kept for the band, and has none. A territory with few years repeats it.
    """

    years: Ints
    lower: Floats
    upper: Floats

    def constraints(self, sample: Sample) -> Constraints:
        """As bounds on log shares, whose barriers are yet to be set."""
        lower = np.where(self.lower > 0, np.log(np.clip(self.lower, 1e-300, 1.0 - LEAST_SHARE)), -np.inf)
        upper = np.where(self.upper < 1, np.log(np.maximum(self.upper, LEAST_SHARE)), np.inf)
        return Constraints(
            sample.basis_at(self.years),
            np.stack([lower, upper], 1),
            np.zeros((len(lower), 1, 1, 1)),
            np.zeros_like(lower[:, None]),
        )

    def broken(self, shares: Floats, tolerance: float = 2 * TOLERANCE) -> Bools:
        """By territory, whether any of its shares, by size and year, is out of range."""
        return np.maximum(self.lower - shares, shares - self.upper).max(axis=(1, 2)) > tolerance


def arrange(history: History, bounds: Sequence[Bound], first: int) -> Ranges:
    """Put bounds in arrays behind the year `first`, and refuse those that no shares at all could meet."""
    count, _, sizes = history.shares.shape
    slots: list[dict[int, int]] = [{} for _ in range(count)]
    for bound in bounds:
        slots[bound.territory].setdefault(bound.year, len(slots[bound.territory]) + 1)
    depth = 1 + max(map(len, slots))
    ranges = Ranges(
        np.full((count, depth), first), np.zeros((count, sizes, depth)), np.ones((count, sizes, depth))
    )
    first_year = history.first_year
    for bound in bounds:
        name, slot = history.territories[bound.territory], slots[bound.territory][bound.year]
        if bound.year < first_year[bound.territory]:
            raise EarlyBoundError(bound, name, int(first_year[bound.territory]))
        ranges.years[bound.territory, slot] = bound.year
        lower, upper = ranges.lower[bound.territory, :, slot], ranges.upper[bound.territory, :, slot]
        lower[bound.size] = max(lower[bound.size], bound.lower)
        upper[bound.size] = min(upper[bound.size], bound.upper)
        size = (lower - upper).argmax()
        if lower[size] > upper[size]:
            raise ContradictoryBoundsError(bound, name, "share", lower[size], upper[size])
        if lower.sum() > 1 + 1e-12 or upper.sum() < 1 - 1e-12:
            raise ContradictoryBoundsError(bound, name, "sum", lower.sum(), upper.sum())
    return ranges
