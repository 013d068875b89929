"""Which future shares by size a demographer would believe, given the latest observed ones.

The limits follow from how household sizes are known to move: large households have dwindled by up to some 6%
a year, as in Andalusia after 1987, and have hardly come back anywhere. They were chosen with the European,
German and Swiss series of docs/size-solver.md in view, and wide enough to refuse only what is absurd.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.limits import MEAN_HOUSEHOLD_SIZE
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.recommended.changes import resolution

_GAIN_OF_ONE, _GAIN_OF_TWO, _LEFT_OF_SMALL = 0.4, 0.25, 0.4
"""The most that the shares of households of one person and of two may gain, and the part that they keep."""
_GROWTH_OF_LARGE, _GAIN_OF_LARGE = 1.5, 0.05
"""The share of a larger size may be multiplied by the first, and gain the second on top."""
_COMMON, _LEFT_OF_COMMON = 0.1, 1 / 8
"""A size of three or four persons that has this share keeps this part of it."""
_RARE, _LEFT_A_YEAR = 0.02, 0.9
"""Any size that has this share keeps this part of it from one year to the next."""
_MEAN_RISE, _MEAN_FALL = 0.5, 0.3
"""In persons: how far the mean size may rise, and how far it may fall whatever its level."""
_NOISE = 0.03
"""Within ten years a share may fall this much further: a fitted curve need not meet the last year."""
_FEW_HOUSEHOLDS = 3
"""In a hamlet, this many households can come or go on top of all that."""


def members_of(sizes: Sequence[Band]) -> Floats:
    """Persons per household of each class: its midpoint, and for the last at least its first size + 0.5."""
    persons = np.array([(size.low + (size.high or size.low + 1)) / 2 for size in sizes])
    persons[-1] = max(persons[-1], sizes[-1].low + 0.5)
    return persons


@dataclass(frozen=True, eq=False)
class Plausibility:
    """The limits for classes that hold `members` persons each, `horizon` years after the latest shares."""

    members: Floats
    horizon: Floats | int

    def share_excess(self, latest: Floats, future: Floats) -> Floats:
        """By size, the last axis: how far a share has grown or fallen beyond belief; 0 if it has not."""
        years = np.asarray(self.horizon)[..., None]
        small, gain = self.members < 3, np.where(self.members < 2, _GAIN_OF_ONE, _GAIN_OF_TWO)
        highest = np.where(small, latest + gain, _GROWTH_OF_LARGE * latest + _GAIN_OF_LARGE)
        left = np.where(small, _LEFT_OF_SMALL, np.where(self.members <= 4, _LEFT_OF_COMMON, 0.0))
        left = np.maximum(
            np.where(latest > _COMMON, left, 0.0), np.where(latest > _RARE, _LEFT_A_YEAR**years, 0.0)
        )
        lowest = latest * left - np.where(years < 10, _NOISE, 0.0)
        return np.maximum(np.maximum(future - highest, lowest - future), 0.0)

    def mean_excess(self, latest: Floats, future: Floats) -> Floats:
        """In persons, how far the mean household size is beyond belief; 0 if it is not."""
        now, then = latest @ self.members, future @ self.members
        lowest = np.minimum(MEAN_HOUSEHOLD_SIZE.low, now - _MEAN_FALL)
        return np.maximum(np.maximum(then - now - _MEAN_RISE, lowest - then), 0.0)

    def excess(self, latest: Floats, future: Floats) -> Floats:
        """The larger of the two, over all sizes: 0 where the future shares are believable."""
        return np.maximum(self.share_excess(latest, future).max(axis=-1), self.mean_excess(latest, future))

    def short_of(self, latest: Floats, future: Floats) -> Floats:
        """By row, the shares on the way from `latest` to `future` that go half way to the limits.

        The limits mark the absurd, so shares next to them would be no forecast either. The half was chosen
        on sets of 30 Swiss municipalities.
        """
        steps = np.linspace(0.0, 1.0, 101)[:, None, None]
        believable = self.excess(latest, latest + steps * (future - latest)) == 0
        return latest + 0.5 * (steps[..., 0] * believable).max(axis=0)[:, None] * (future - latest)


def hamlet_allowance(history: History) -> Floats:
    """By territory, the share that a few households make; 0 unless they were counted one by one."""
    return _FEW_HOUSEHOLDS * resolution(history)


def path_excess(
    history: History, sizes: Sequence[Band], years: Ints, shares: Floats
) -> tuple[Floats, Floats]:
    """By territory and year, how far projected shares, and their mean size, are beyond belief.

    Both are 0 up to the territory's last observation.
    """
    horizon = history.horizons(years)
    limits = Plausibility(members_of(sizes), horizon)
    latest, allowed = history.shares_in(history.last_year)[:, None], hamlet_allowance(history)[:, None]
    of_shares = limits.share_excess(latest, shares).max(axis=2) - allowed
    of_mean = limits.mean_excess(latest, shares) - allowed
    return np.where(horizon > 0, np.maximum(of_shares, 0), 0), np.where(
        horizon > 0, np.maximum(of_mean, 0), 0
    )
