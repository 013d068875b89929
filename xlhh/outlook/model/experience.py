"""Whether the migration that a plan needs has ever been seen."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, Ints

SUSTAINED = 5
"""Years. A peak that was reached once need not be one that can be kept up."""
RARE = 0.02
"""Of the population, a year: stands in for a past that is not known. A judgement."""
_SLACK = 0.0005
"""Of the population, a year. So little beyond the past, or beyond the trend, is no news."""


class Excess(NamedTuple):
    """Net migration a year over `length` years from `year`, and the nearest that was seen; NaN if unknown."""

    year: int
    length: int
    needed: float
    record: float
    share: float
    """How far beyond, as a share of the population."""


def beyond_experience(
    years: Ints, needed: Floats, trend: Floats, past: Floats, population: float
) -> Excess | None:
    """The run of years, or else the single year, that goes furthest beyond both the past and the trend."""
    for length in (min(SUSTAINED, len(years), len(past) or SUSTAINED), 1):
        own, usual = _running(needed, length), _running(trend, length)
        seen = _running(past, length) if len(past) else np.array([-RARE, RARE]) * population
        above = own - np.maximum(usual, seen.max())
        below = np.minimum(usual, seen.min()) - own
        beyond = np.maximum(above, below) / population
        if beyond[at := int(beyond.argmax())] > _SLACK:
            record = (seen.max() if above[at] > 0 else seen.min()) if len(past) else np.nan
            return Excess(int(years[at]), length, float(own[at]), float(record), float(beyond[at]))
    return None


def _running(values: Floats, length: int) -> Floats:
    return np.convolve(values, np.ones(length) / length, "valid")
