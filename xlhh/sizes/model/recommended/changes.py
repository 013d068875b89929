"""A history as changes from each observation to the next, on the scale of square roots of shares.

On that scale a small share is about as noisy as a large one, and zero is an ordinary number.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.sizes.model.curves import History


@dataclass(frozen=True, eq=False)
class Steps:
    """By territory and year of the history. A year that ends no step has a change and a gap of 0."""

    roots: Floats
    """By size too; 0 where there is no observation."""
    previous: Ints
    """The place of the observation before this year, or -1."""
    change: Floats
    """By size too."""
    gap: Floats
    """The years that the step spans."""


def steps_of(history: History) -> Steps:
    """Time follows the calendar across missing years."""
    observed = history.observed
    roots = np.sqrt(np.where(observed[..., None], history.shares, 0.0))
    previous = np.full(observed.shape, -1)
    previous[:, 1:] = np.maximum.accumulate(np.where(observed, np.arange(len(history.years)), -1), axis=1)[
        :, :-1
    ]
    stepped = observed & (previous >= 0)
    change = (roots - roots[np.arange(len(roots))[:, None], previous]) * stepped[..., None]
    return Steps(roots, previous, change, (history.years - history.years[previous]) * stepped.astype(float))


def moved(roots: Floats, change: Floats) -> Floats:
    """The shares after a change in their roots. A fall slows down as it nears 0; the shares sum to 1."""
    fallen = roots * np.exp(np.minimum(change, 0.0) / np.maximum(roots, 1e-12))
    squares = (fallen + np.maximum(change, 0.0)) ** 2
    return squares / squares.sum(axis=-1, keepdims=True)


def resolution(history: History) -> Floats:
    """By territory, the share that one household makes, or one unit of rounding; 0 unless whole numbers."""
    counts, observed = history.shares * history.totals[..., None], history.observed
    whole = ~(np.abs(counts - counts.round()) > 1e-6).any(axis=(1, 2))
    return whole * observed.sum(axis=1) / history.totals.sum(axis=1, where=observed)
