"""How the persons in each position count towards households.

    households = weight x persons                  outside couples
    households = 2 men women / (men + women)       in each couple position

The harmonic mean is the number of men or women where they agree, and leans to the scarcer sex where they do
not. The built-in weights, in inputs/weights.py, give the types of Table 3 in
Keilman and van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhh.arrays import FEMALE, MALE, Bools, Floats, quotient

COUPLE, INSTITUTION, ALL_TYPES = "couple", "institution", "all"


class Weight(NamedTuple):
    """Households per person, or COUPLE or INSTITUTION; and the type, or the types of 'men | women'."""

    position: str
    weight: float | str
    type: str = ""


@dataclass(frozen=True, eq=False)
class Counting:
    """The rule that turns persons by position and sex into households by type."""

    weights: tuple[Weight, ...]
    """By position."""
    types: tuple[str, ...]
    per_person: Floats
    """By position, sex and type; 0 for the positions in couples."""
    per_couple: Floats
    """By position in a couple, and type."""
    couples: Bools
    private: Bools

    def households(self, persons: Floats) -> Floats:
        """From persons by (..., position, sex). Couples are the harmonic mean of their men and women."""
        men, women = persons[..., self.couples, MALE], persons[..., self.couples, FEMALE]
        couples = quotient(2 * men * women, men + women, 0.0)
        return np.tensordot(persons, self.per_person, axes=2) + couples @ self.per_couple
