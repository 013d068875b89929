"""Household formation: the households per person at each age and sex, and how the logits move it.

It is a small difference between large trends that offset one another, such as fewer marriages and more
cohabitation, and it lasts less well than they do. So it has a restraint and an error of its own. Both move
the logits in one direction: each split's, by the households per person on its first side less those on
its second.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Band, Floats, quotient
from xlhh.demography.ages import membership, standard_weights
from xlhh.positions.model.counting import Counting
from xlhh.positions.model.tree import Tree

KEPT = 2 / 3
"""The part of the trend in households per person that is carried on. Chosen on back-tests of the
Netherlands, Groningen and Flevoland, 2000-2024 (Statistics Netherlands, 71488ned)."""
_STEPS, _NUDGE, _FURTHEST, _FLAT = 5, 1e-5, 2.0, 1e-9


class Formation:
    """At the base year's logits. Arrays are by (split, sex, age)."""

    def __init__(self, tree: Tree, counting: Counting, ages: Sequence[Band], start: Floats) -> None:
        self._tree, self._private, self._start = tree, counting.private.astype(float), start
        self._heads = counting.per_person.sum(axis=-1) + counting.couples[:, None] / 2
        shares, weights = tree.shares(start), standard_weights()
        heads = shares * self._heads[..., None]
        (first, second), (in_first, in_second) = tree.sides(shares), tree.sides(heads)
        gap = quotient(in_first, first, 0.0) - quotient(in_second, second, 0.0)
        private = np.minimum(*tree.sides(self._private)) > 0
        self.direction = np.where(private[:, None, None] & np.isfinite(start), gap, 0.0)
        """Moves no split that only sets institutions aside."""
        people = membership([*ages[:-1], Band(ages[-1].low, None)], np.arange(weights.size)) @ weights
        moved = quotient(first * second, first + second, 0.0) * gap * people
        self.gradient = quotient(moved, (heads * people).sum(), 0.0)
        """The relative change of all households for each logit's, in a standard population."""
        self.unit = quotient(self.direction, (self.direction * self.gradient).sum(), 0.0)
        """The step in `direction` that changes those households by 100%, at this gradient."""

    def restrain(self, logits: Floats, movable: Floats) -> Floats:
        """Logits by (split, year, sex, age) that keep only KEPT of each cell's change in formation.

        `movable`, by split and year and from 0 to 1, is how far each split takes part.
        """
        direction = self.direction[:, None] * movable[..., None, None]
        start = self._rate(self._start[:, None])
        target = start + KEPT * (self._rate(logits) - start)
        step = np.zeros(target.shape)
        for _ in range(_STEPS):
            rate = self._rate(logits + step * direction)
            slope = (self._rate(logits + (step + _NUDGE) * direction) - rate) / _NUDGE
            step += np.where(slope > _FLAT, quotient(target - rate, slope), 0.0)
            step = step.clip(-_FURTHEST, _FURTHEST)
        return logits + step * direction

    def _rate(self, logits: Floats) -> Floats:
        """Households per person in private households, by (year, sex, age)."""
        shares = self._tree.shares(logits)
        private = np.einsum("pysa,p->ysa", shares, self._private)
        return quotient(np.einsum("pysa,ps->ysa", shares, self._heads), private, 0.0)
