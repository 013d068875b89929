"""What is counted on each 1 January, in simulated persons, and the rules that must hold then."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from xlhh.arrays import SEXES, Band, Ints
from xlhh.demography.indicators import WORKING_AGE
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, NONE, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import LINKS, blocks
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
    """Persons by sex, age and status; private households by size, type and head; breaches of the RULES."""
    people = now.people
    shape = (len(SEXES), AGES, len(codes.POSITIONS), len(codes.LABOUR))
    cells = (now.cells * np.int16(shape[2]) + now.position) * np.int16(shape[3]) + people.labour
    persons = np.bincount(cells, minlength=math.prod(shape)).reshape(shape)
    positions, pupils = persons.sum(axis=3), school(now, school_ages)
    sizes = np.minimum(now.sizes, len(SIZES)).astype(np.int8) * (
        now.household_type != codes.TYPES.index("communal")
    )
    return {
        "population": _grouped(positions.sum(axis=2), SINGLE_AGES),
        "positions": _grouped(positions, AGE_GROUPS),
        "labour": _grouped(persons.sum(axis=2), WORKING_AGES),
        "schools": _times(pupils, range(1, len(codes.SCHOOLS))),
        "sizes": _times(sizes, range(1, len(SIZES) + 1)),
        "types": _times(now.household_type, range(len(codes.TYPES) - 1)),
        "heads": _times(now.headed_by, range(len(SEXES) * len(codes.POSITIONS))),
        "breaches": np.array(_breaches(now)),
    }


def _times(values: Array, wanted: range) -> Ints:
    """How often each of a few values occurs: quicker than np.bincount, which first widens them."""
    return np.array([np.count_nonzero(values == value) for value in wanted])


def _grouped(counts: Ints, bands: tuple[Band, ...]) -> Ints:
    return np.add.reduceat(counts, [band.low for band in bands], axis=1)


def _breaches(now: Situation) -> list[int]:
    people = now.people
    inmates = np.bincount(people.household[np.flatnonzero(people.communal)], minlength=people.households)
    lived_in = np.flatnonzero(inmates)
    homeless = np.count_nonzero(now.sizes == 0) + np.count_nonzero(inmates[lived_in] != now.sizes[lived_in])
    apart = dangling = 0
    for block in blocks(len(people)):
        rows, partner = np.arange(block.start, block.stop), people.partner[block]
        mutual = (people.partner[partner] == rows) & (people.household[partner] == people.household[block])
        apart += int(np.count_nonzero((partner >= 0) & ~mutual))
        for link in (getattr(people, name)[block] for name in LINKS):
            dangling += int(np.count_nonzero((link < NONE) | (link >= len(people)) | (link == rows)))
    return [int(homeless), apart, dangling, now.stranded.size]
