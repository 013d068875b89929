"""What is counted on each 1 January, in simulated persons, and the rules that must hold then."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from xlhh.arrays import SEXES, Band, Ints
from xlhh.demography.indicators import WORKING_AGE
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, NONE, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import LINKS
from xlhh.microsim.model.start.schooling import school


def _bands(*lows: int) -> tuple[Band, ...]:
    return (*(Band(low, above - 1) for low, above in pairwise(lows)), Band(lows[-1], None))


SINGLE_AGES = _bands(*range(101))
AGE_GROUPS = _bands(*range(0, 100, 5))
WORKING_AGES = _bands(WORKING_AGE, *range(20, 80, 5))
SIZES = _bands(1, 2, 3, 4, 5)
RULES = ("household", "partners", "links", "children")
"""What `breaches` counts, in its order."""


def count(now: Situation, school_ages: tuple[int, ...]) -> dict[str, Ints]:
    """Persons by sex, age and status; private households by size and type; breaches of the RULES."""
    people = now.people
    cells = people.sex * np.int16(AGES) + people.age

    def by_age(status: Array, statuses: int) -> Ints:
        counts = np.bincount(cells * np.int16(statuses) + status, minlength=len(SEXES) * AGES * statuses)
        return counts.reshape(len(SEXES), AGES, statuses)

    positions = by_age(now.position, len(codes.POSITIONS))
    private = now.household_type != codes.TYPES.index("communal")
    return {
        "population": _grouped(positions.sum(axis=2), SINGLE_AGES),
        "positions": _grouped(positions, AGE_GROUPS),
        "labour": _grouped(by_age(people.labour, len(codes.LABOUR)), WORKING_AGES),
        "schools": np.bincount(school(now, school_ages), minlength=len(codes.SCHOOLS))[1:],
        "sizes": np.bincount(np.minimum(now.sizes[private], len(SIZES)), minlength=len(SIZES) + 1)[1:],
        "types": np.bincount(now.household_type, minlength=len(codes.TYPES))[:-1],
        "breaches": np.array(_breaches(now)),
    }


def _grouped(counts: Ints, bands: tuple[Band, ...]) -> Ints:
    return np.add.reduceat(counts, [band.low for band in bands], axis=1)


def _breaches(now: Situation) -> list[int]:
    people, rows = now.people, np.arange(len(now.people))
    inmates = np.bincount(people.household[people.communal], minlength=people.households)
    homeless = np.count_nonzero((now.sizes == 0) | ((inmates > 0) & (inmates != now.sizes)))
    mutual = (people.partner.take(people.partner) == rows) & (
        people.household.take(people.partner) == people.household
    )
    links = (getattr(people, name) for name in LINKS)
    dangling = sum(np.count_nonzero((link < NONE) | (link >= rows.size) | (link == rows)) for link in links)
    return [int(homeless), int(np.count_nonzero(now.partnered & ~mutual)), int(dangling), now.stranded.size]
