"""Why households grow: three parts that sum to their change since the start.

    population size      the start's households, grown as the whole population grows
    age structure        what the start's shares give beyond that, as ages and sexes shift
    household formation  the rest: the shares' own change

They are taken in that order, so held shares give no formation, and each part holds its interaction with
those before it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.positions.model.couples import balance
from xlhh.positions.model.forecast import Forecast


class Growth(NamedTuple):
    """By year from the forecast's start on, in households."""

    households: Floats
    change: Floats
    population_size: Floats
    age_structure: Floats
    household_formation: Floats


def split_growth(one: Forecast) -> Growth:
    """Of the mean households, in the mean population. Children count in its size if they are known."""
    model, ahead = one.model, slice(one.start, None)
    households, population, younger = (
        one.households.mean[ahead, -1],
        one.population[ahead],
        one.younger[ahead],
    )
    size = population.sum(axis=(1, 2)) + (0.0 if np.isnan(younger).any() else younger)
    shares = np.where(
        population[0] > 0, quotient(one.persons[one.start], population[0]), model.observed[:, -1]
    )
    # Too few partners of one sex is a matter of structure, so held shares are balanced like the forecast.
    held, ratios = shares * population[:, None], model.couple_ratios
    held[1:] = balance(held[1:], ~np.isnan(ratios), ratios, strict=False)
    unchanged = model.counting.households(held.sum(axis=-1)).sum(axis=-1)
    start = households[0]
    scaled, unchanged = start * quotient(size, size[0]), start * quotient(unchanged, unchanged[0])
    return Growth(households, households - start, scaled - start, unchanged - scaled, households - unchanged)
