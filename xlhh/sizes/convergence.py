"""I-HOR-C and I-HOR-C', problems [4] and [5] of the paper: curves that meet in a given year."""

from __future__ import annotations

from xlhh.arrays import Floats
from xlhh.sizes.model import History


def length_weights(history: History) -> Floats:
    """Formula [6]: weights proportional to 1 / observed years, summing to 1."""
    inverse = 1.0 / history.observed.sum(axis=1)
    return inverse / inverse.sum()
