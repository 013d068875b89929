"""What a demographer would believe of projected activity rates, measured on five-year age groups.

Rates are (..., year, sex, age), for consecutive years from the base year.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.ages import standard_weights
from xlhh.labour.model.ages import five_year_groups, folded, group_means, working_ages

DECADE = 10
FASTEST_MOVE = 0.30
"""Of 12,766 ten-year changes of five-year groups in 18 OECD countries, 1960-2021, 26 were larger."""
LARGEST_FALL = 0.10
"""From the base year, at ages 25 to 54."""
ORDER_SLACK = 0.001
"""Scenarios that cross by less than this show the same rate in percent, to one decimal."""


@dataclass(frozen=True)
class Move:
    """The change of one group's rate between two years. Territory, years and sex are given by place."""

    territory: int
    sex: int
    group: Band
    years: tuple[int, int]
    before: float
    after: float

    @property
    def size(self) -> float:
        """Up or down."""
        return abs(self.after - self.before)


def fastest_move(rates: Floats, ages: Ints) -> Move:
    """The largest change within a decade, in rates (territory, year, sex, age)."""
    groups = five_year_groups(ages)
    means = _means(rates, groups, ages)
    earlier = (np.arange(means.shape[1]) - DECADE).clip(0)
    changes = np.abs(means - means[:, earlier])
    territory, year, sex, group = map(int, np.unravel_index(changes.argmax(), changes.shape))
    path, first = means[territory, :, sex, group], int(earlier[year])
    return Move(territory, sex, groups[group], (first, year), float(path[first]), float(path[year]))


def largest_fall(rates: Floats, ages: Ints) -> float:
    """The furthest that a group aged 25 to 54 gets below its rate in the base year."""
    prime = tuple(group for group in five_year_groups(ages) if 25 <= group.low < 55)
    means = _means(rates, prime, ages)
    return float((means[..., :1, :, :] - means).max(initial=0))


def disorder(rates: Floats, ages: Ints) -> float:
    """By how much a scenario's rate at working ages ever exceeds that of the next, which should be higher.

    Scenarios are the first axis, from low to high. Ages weigh alike in all, so populations play no part.
    """
    overall = _means(rates, (working_ages(ages),), ages).mean(axis=-2)
    return float((overall[:-1] - overall[1:]).max(initial=0))


def _means(rates: Floats, groups: tuple[Band, ...], ages: Ints) -> Floats:
    return group_means(rates, folded(standard_weights(), ages), groups, ages)
