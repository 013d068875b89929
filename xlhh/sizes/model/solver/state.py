"""I-HOR-C as the solver holds it: territories, and the bands that they must reach.

"Every pair within epsilon" is "every territory within one band [floor, floor + epsilon] per size", so the
constraints grow with the number of territories and not with its square.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.sizes.model.loss import Rows, Sample
from xlhh.sizes.model.solver.barrier import (
    Constraints,
)

TOLERANCE = 1e-9
"""How far a share may end beyond a bound."""

PRECISION = 1e-8
"""The last barrier, as a part of the objective."""

_MOST_SETBACKS = 5


@dataclass(frozen=True, eq=False)
class Members(Rows):
    """By territory. The members of an attempt are adjacent, and their weights sum to 1."""

    sample: Sample
    constraints: Constraints
    weight: Floats
    free_fit: Floats
    """The coefficients that the territory would have without constraints."""
    coefficients: Floats
    multipliers: Floats
    miss: Floats
    """By size and constraint, how far the share is out of bounds."""

    @property
    def bounded(self) -> Bools:
        """Which territories have constraints besides the band."""
        return np.isfinite(self.constraints.edges[..., 1:]).sum(axis=(1, 2, 3)) > 0


@dataclass(frozen=True, eq=False)
class Bands(Rows):
    """By attempt, which is a group and a start, and by size where that applies."""

    group: Ints
    count: Ints
    """How many members the group has."""
    width: Floats
    """Epsilon by size, or infinity where the members need not agree."""
    floor: Floats
    """The logarithm of the band's lower edge, which stays between `least` and `most`."""
    least: Floats
    most: Floats
    """Without a target these are -infinity and 0."""
    barrier: Floats
    value: Floats
    """An estimate of the optimum from below."""
    doubt: Floats
    """Roughly how far below."""
    setbacks: Ints
    """How many rounds ran out of steps."""
    solved: Bools

    @property
    def live(self) -> Bools:
        """Which attempts are neither solved nor given up."""
        return ~self.solved & (self.setbacks < _MOST_SETBACKS)

    def rows(self, attempts: Ints) -> Ints:
        """The members of some attempts."""
        count = self.count[attempts]
        return np.repeat(self.count.cumsum()[attempts] - count.cumsum(), count) + np.arange(count.sum())

    def per_member(self, by_attempt: Floats) -> Floats:
        """Give each member its attempt's value."""
        return np.repeat(by_attempt, self.count, axis=0)

    def reduce(self, by_member: Floats, how: np.ufunc = np.add) -> Floats:
        """Sum over each attempt's members, or combine them in another way."""
        return how.reduceat(by_member, self.count.cumsum() - self.count, axis=0)

    def best(self, by_attempt: Floats) -> Floats:
        """For each attempt, the least value among the attempts of its group."""
        least = np.full(self.group.max() + 1, np.inf)
        np.fmin.at(least, self.group, by_attempt)
        return least[self.group]

    def ceiling(self, floor: Floats) -> Floats:
        """The logarithm of the band's upper edge."""
        with np.errstate(divide="ignore"):
            return np.logaddexp(floor, np.log(self.width))

    def place(self, constraints: Constraints, floor: Floats) -> None:
        """Set the members' first constraint to the band."""
        constraints.edges[:, 0, :, 0] = self.per_member(np.where(np.isinf(self.width), -np.inf, floor))
        constraints.edges[:, 1, :, 0] = self.per_member(self.ceiling(floor))
