"""Households to dwellings and back. Every household has one dwelling, and the rest are empty or second homes.

    dwellings = households / (1 - vacancy - second_homes)
    to build  = the growth of the dwellings + those lost

The year is the last axis of every array, and any axes before it, such as paths, broadcast.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Housing:
    """Shares of all dwellings, by (..., year)."""

    vacancy: Floats
    second_homes: Floats
    losses: Floats
    """Demolished or put to other uses, in each year."""

    @property
    def occupied(self) -> Floats:
        """The share that is a household's main home."""
        return 1 - self.vacancy - self.second_homes


def dwellings_for(households: Floats, housing: Housing) -> Floats:
    """The stock that these households need."""
    return households / housing.occupied


def households_in(dwellings: Floats, housing: Housing) -> Floats:
    """The households that fill this stock."""
    return dwellings * housing.occupied


def lost(dwellings: Floats, housing: Housing, years: Ints) -> Floats:
    """The dwellings lost since the year before in `years`, and 0 in the first.

    Each year loses its share of its opening stock. Years that are skipped lie on a straight line.
    """
    yearly, steps = dwellings * housing.losses, np.diff(years)
    between = (steps + 1) / 2 * yearly[..., :-1] + (steps - 1) / 2 * yearly[..., 1:]
    return np.concatenate([np.zeros_like(yearly[..., :1]), between], axis=-1)


def to_build(dwellings: Floats, housing: Housing, years: Ints) -> Floats:
    """The new dwellings that give this stock, since the year before in `years`. Negative if spare."""
    return np.diff(dwellings, axis=-1, prepend=dwellings[..., :1]) + lost(dwellings, housing, years)
