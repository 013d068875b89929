"""The ages of the labour-force model: single years up to an open group, and groups of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints, quotient
from xlhh.demography.ages import close_at, membership, standard_weights

SEXES_AND_TOTAL = (*SEXES, "total")
YOUNGEST = 10
OPEN_AGE = 75
"""This age always stands for itself and all above it."""


def folded(counts: Floats, ages: Ints) -> Floats:
    """Counts by single age from 0 (the last axis) on the model's `ages`, with the open group summed."""
    return close_at(counts, OPEN_AGE)[..., ages[0] : ages[-1] + 1]


def or_standard(people: Floats, ages: Ints) -> Floats:
    """People (..., age), with the standard weights in place of NaN."""
    return np.where(np.isnan(people), folded(standard_weights(), ages), people)


def group_means(rates: Floats, weights: Floats, bands: Sequence[Band], ages: Ints) -> Floats:
    """The weighted mean rate of each band; NaN for one that holds nobody."""
    inside = membership(bands, ages).T
    return quotient((rates * weights) @ inside, weights @ inside)


def whole(ages: Ints) -> Band:
    """All of the model's ages, such as 16+."""
    return Band(int(ages[0]), None if ages[-1] == OPEN_AGE else int(ages[-1]))


def working_ages(ages: Ints) -> Band:
    """The model's ages up to 64."""
    return Band(int(ages[0]), min(64, int(ages[-1])))


def five_year_groups(ages: Ints) -> tuple[Band, ...]:
    """16-19, 20-24 and so on, up to 65+."""
    first, last = int(ages[0]), int(ages[-1])
    lows = [first, *range(first // 5 * 5 + 5, min(last, 65) + 1, 5)]
    highs = [low - 1 for low in lows[1:]]
    return tuple(map(Band, lows, [*highs, whole(ages).high]))


def own_groups(bands: Sequence[Band], ages: Ints) -> tuple[Band, ...]:
    """A survey's age groups, with all that reach into the model's open group as one."""
    below = tuple(band for band in bands if band.high is not None and band.high < OPEN_AGE)
    if len(below) == len(bands):
        return below
    return (*below, Band(min(bands[len(below)].low, OPEN_AGE), None))


def overall_bands(ages: Ints) -> list[Band]:
    """The ages of overall rates: all, and then those up to 64 if they are not the same."""
    return list(dict.fromkeys([whole(ages), working_ages(ages)]))
