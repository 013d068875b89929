"""A hierarchy of positions as a binary tree: shares to logits and back.

    logit(split) = ln(persons on its first side / persons on its second side)

n positions have n - 1 splits. Any values of their logits lead back to shares that are positive and sum
to 1, so each logit can be forecast alone. This is equations (1)-(8) and (13)-(21), for any tree, of
Keilman and van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats


class Split(NamedTuple):
    """Two sets of positions. Its logit is ln(persons in the first / persons in the second)."""

    name: str
    first: tuple[int, ...]
    second: tuple[int, ...]


@dataclass(frozen=True)
class Tree:
    """The splits, each before those within it. Arrays have the position or the split as first axis."""

    positions: tuple[str, ...]
    splits: tuple[Split, ...]

    @property
    def labels(self) -> list[int | str]:
        """The splits' names as results show them."""
        return [int(split.name) if split.name.isdecimal() else split.name for split in self.splits]

    def sides(self, persons: Floats) -> tuple[Floats, Floats]:
        """The persons on the first and on the second side of each split."""
        return (
            np.stack([persons[list(split.first)].sum(axis=0) for split in self.splits]),
            np.stack([persons[list(split.second)].sum(axis=0) for split in self.splits]),
        )

    def logits(self, shares: Floats) -> Floats:
        """Equations (1)-(8). Infinite where one side is empty, and 0 where both are."""
        first, second = self.sides(shares)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(first + second == 0, 0.0, np.log(first) - np.log(second))

    def shares(self, logits: Floats) -> Floats:
        """Equations (13)-(21): a share is the product of the fractions on the way down to its position."""
        with np.errstate(over="ignore"):
            fractions = 1 / (1 + np.exp(-logits))
        within: dict[frozenset[int], Floats] = {}
        for split, fraction in zip(self.splits, fractions, strict=True):
            whole = within.get(frozenset(split.first + split.second), 1.0)
            first = within[frozenset(split.first)] = whole * fraction
            within[frozenset(split.second)] = whole - first
        return np.stack([within[frozenset([position])] for position in range(len(self.positions))])

    def describe(self, side: Sequence[int]) -> str:
        """One side of a split, as the names of its positions."""
        return ", ".join(self.positions[position] for position in sorted(side))
