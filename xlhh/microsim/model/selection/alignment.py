"""Alignment: the totals that events must reach, and the choice of those who make them up.

Of those at risk, the n with the lowest logit(u) - logit(p) have the event, u being uniform and p their
probability. The probabilities then decide to whom it happens, and the total how often. Turci and others
(2010) leave this to trial and error.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.microsim.model.codes import NONE


@dataclass(frozen=True, eq=False)
class Target:
    """The totals of one event in one year, in simulated persons."""

    cells: Ints
    """By sex and age, flattened: the place in `totals`, or NONE where the event is not aligned."""
    totals: Floats


def whole_numbers(amounts: Floats, rng: np.random.Generator) -> Ints:
    """Round each amount up or down without bias. Whole amounts, and a whole sum, stay as they are."""
    edges = np.floor(np.round(np.cumsum(amounts), 6) + rng.random())
    return np.diff(edges, prepend=0).astype(np.int64)


def priorities(chances: Floats, draws: Floats) -> Floats:
    """logit(draw) - logit(chance): below 0 for those whom the event would befall unaligned.

    Taking the lowest moves everybody's odds by one factor, so odds ratios survive alignment. It is infinite
    for a chance of 0.
    """
    bounded = np.clip(chances, 1e-300, 1 - 1e-12)
    odds = np.log(np.maximum(draws, 1e-300) / (1 - draws)) - np.log(bounded / (1 - bounded))
    return np.where(chances > 0, odds, np.inf)


def lowest(keys: Floats, cells: Ints, quotas: Ints) -> Ints:
    """In each cell, the places of its quota of lowest finite keys."""
    able = np.flatnonzero((cells != NONE) & np.isfinite(keys))
    able = able[np.argsort(cells[able].astype(np.int16), kind="stable")]
    groups = np.split(able, np.cumsum(np.bincount(cells[able], minlength=quotas.size))[:-1])
    return np.concatenate(
        [
            group if quota >= group.size else group[np.argpartition(keys[group], quota)[:quota]]
            for group, quota in zip(groups, quotas, strict=True)
        ]
    )
