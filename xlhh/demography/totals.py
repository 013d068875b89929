"""Territories that hold one another, told from their figures. The first axis is the territory."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Bools, Floats

SAME = 0.002
"""Parts that come this near a territory, as a share of it, show that it is their whole."""
NEARLY = 0.02
"""Parts may be this far from a whole that the user names: rounding, or sources of different dates."""


def gap(parts: Floats, whole: Floats) -> float:
    """How far the sum of the parts is from the whole, cell by cell, as a share of the whole."""
    return float(np.abs(parts.sum(axis=0) - whole).sum() / (whole.sum() or 1))


def beneath(counts: Floats, at: int) -> tuple[Bools, float]:
    """The territories that are smaller than this one, and the `gap` between them and it."""
    sizes = _sizes(counts)
    smaller = sizes < sizes[at]
    return smaller, gap(counts[smaller], counts[at])


def find_whole(counts: Floats) -> int | None:
    """The largest territory that is the sum of those smaller than it."""
    sizes = _sizes(counts)
    order = np.argsort(sizes)
    below = np.concatenate([[0], np.cumsum(sizes[order])])[np.searchsorted(sizes[order], sizes)]
    for at in order[::-1].tolist():
        if abs(below[at] - sizes[at]) <= SAME * sizes[at]:
            smaller, distance = beneath(counts, at)
            if distance < SAME and smaller.sum() > 1:
                return int(at)
    return None


def larger_than(counts: Floats, whole: Floats) -> Bools:
    """The territories that cannot be parts of the whole, such as its country."""
    return np.asarray(_sizes(counts) > whole.sum() * (1 + NEARLY))


def _sizes(counts: Floats) -> Floats:
    return counts.reshape(len(counts), -1).sum(axis=1)
