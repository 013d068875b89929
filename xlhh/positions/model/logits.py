"""Observed logits that zeros do not break.

A logit is infinite where one side of its split is empty. A side that is empty in every year, such as married
children, is a structural zero and stays empty. One that is empty by chance gets a small stand-in.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats
from xlhh.positions.model.history import History
from xlhh.positions.model.tree import Tree


@dataclass(frozen=True, eq=False)
class Logits:
    """By (split, year, sex, age)."""

    values: Floats
    """Infinite for a side that is empty in every year: a structural zero."""
    free: Bools
    """By split, sex and age: whether both sides are ever occupied, so that there is something to model."""
    information: Floats
    """By split and age: n p (1 - p), the binomial precision of a logit."""
    filled_in: Bools
    """By split and age: whether some year's logit stands in for a chance zero."""
    chance_zeros: int


def observed_logits(history: History, tree: Tree) -> Logits:
    """Equations (1)-(8) for every year.

    A side that is empty in some years only gets half the table's smallest count, or what its share over
    all years would give it if that is less. With both sides empty, the logit is that of all years together.
    """
    persons = history.persons
    first, second = tree.sides(persons)
    pooled = _borrow(persons.sum(axis=1))
    all_first, all_second = (side[:, None] for side in tree.sides(pooled))
    free = (all_first > 0) & (all_second > 0)
    both, least = first + second, persons[persons > 0].min() / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = all_first / (all_first + all_second)
        values = np.log(np.where(first > 0, first, np.minimum(least, both * fraction)))
        values -= np.log(np.where(second > 0, second, np.minimum(least, both * (1 - fraction))))
        information = np.nan_to_num(both * fraction * (1 - fraction)).mean(axis=(1, 2))
    values = np.where(free & (both > 0), values, tree.logits(pooled)[:, None])
    chance_zeros = int(((persons == 0) & persons.any(axis=1, keepdims=True)).sum())
    modelled = free[:, 0] & both.any(axis=1)
    filled_in = (modelled & ((first == 0) | (second == 0)).any(axis=1)).any(axis=1)
    return Logits(values, modelled, information, filled_in, chance_zeros)


def _borrow(persons: Floats) -> Floats:
    """An age group that never had anybody takes the positions of the nearest one of its sex."""
    persons = persons.copy()
    for sex, totals in enumerate(persons.sum(axis=0)):
        filled = np.flatnonzero(totals)
        nearest = filled[np.abs(np.arange(totals.size)[:, None] - filled).argmin(axis=1)]
        persons[:, sex] = persons[:, sex, nearest]
    return persons
