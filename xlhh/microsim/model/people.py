"""The population: one array a variable, one row a person."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.microsim.model.codes import INACTIVE, NONE, REGION, SINGLE, Array

LINKS = ("partner", "mother", "father")
COLUMNS: dict[str, tuple[type, int]] = {
    "id": (np.int64, NONE),
    "household": (np.intp, NONE),
    **dict.fromkeys(LINKS, (np.intp, NONE)),
    "source": (np.int32, NONE),
    "sex": (np.int8, NONE),
    "age": (np.int8, NONE),
    "communal": (np.bool_, False),
    "marital": (np.int8, SINGLE),
    "former_marital": (np.int8, NONE),
    "union_year": (np.int16, NONE),
    "union_order": (np.int8, 0),
    "parity": (np.int8, 0),
    "orphan": (np.int8, 0),
    "education": (np.int8, NONE),
    "parents_education": (np.int8, NONE),
    "study_end": (np.int8, 0),
    "labour": (np.int8, INACTIVE),
    "birthplace": (np.int8, REGION),
    "previous_residence": (np.int8, NONE),
    "arrival_year": (np.int16, NONE),
    "left_home_year": (np.int16, NONE),
    "left_communal_year": (np.int16, NONE),
}
"""Each variable's type, and its value for a newborn."""


class People:
    """Links are rows of these same arrays, or NONE, and `household` is a place in `household_ids`.

    `age` is the age on 1 January. `source` is the row of the persons table from which a person, or an
    ancestor through mothers, was copied: the user's own columns are looked up there. NONE as an index wraps
    round to the last row, so a value fetched through a link counts only where the link is 0 or more.
    """

    id: Array
    household: Array
    partner: Array
    mother: Array
    father: Array
    source: Array
    sex: Array
    age: Array
    communal: Array
    marital: Array
    former_marital: Array
    union_year: Array
    union_order: Array
    parity: Array
    orphan: Array
    education: Array
    parents_education: Array
    study_end: Array
    labour: Array
    birthplace: Array
    previous_residence: Array
    arrival_year: Array
    left_home_year: Array
    left_communal_year: Array

    def __init__(self, columns: Mapping[str, Array], household_ids: Ints) -> None:
        for name, column in _complete(columns).items():
            setattr(self, name, column)
        self.household_ids = household_ids
        self._last_id = int(self.id.max(initial=0))
        self._last_household_id = int(household_ids.max(initial=0))

    def __len__(self) -> int:
        return self.id.size

    @property
    def households(self) -> int:
        """How many places for households there are. Within a year some are empty."""
        return self.household_ids.size

    def copy(self) -> People:
        """An independent copy."""
        return deepcopy(self)

    def take(self, rows: Ints) -> dict[str, Array]:
        """Copies of these rows' values, with the links as they stand."""
        return {name: getattr(self, name)[rows] for name in COLUMNS}

    def new_ids(self, count: int) -> Ints:
        """Person identifiers that nobody has had."""
        self._last_id += count
        return np.arange(self._last_id - count, self._last_id) + 1

    def new_households(self, count: int) -> Ints:
        """The places of new, empty households."""
        ids = self._last_household_id + 1 + np.arange(count)
        self._last_household_id += count
        self.household_ids = np.concatenate([self.household_ids, ids])
        return np.arange(self.households - count, self.households)

    def add(self, columns: Mapping[str, Array]) -> Ints:
        """Append persons, and return their rows."""
        before = len(self)
        for name, column in _complete(columns).items():
            setattr(self, name, np.concatenate([getattr(self, name), column]))
        return np.arange(before, len(self))

    def remove(self, rows: Ints) -> None:
        """Take persons out, and sever every link to them. The other rows move up."""
        if not rows.size:
            return
        stays = np.ones(len(self), dtype=bool)
        stays[rows] = False
        place = np.full(len(self) + 1, NONE)
        place[:-1][stays] = np.arange(np.count_nonzero(stays))
        for name in COLUMNS:
            column = getattr(self, name)[stays]
            setattr(self, name, place.take(column) if name in LINKS else column)

    def drop_empty_households(self) -> None:
        """Free the places of the households in which nobody is left."""
        used = self.any_member(slice(None))
        self.household = (np.cumsum(used) - 1).take(self.household)
        self.household_ids = self.household_ids[used]

    def any_member(self, who: Bools | Ints | slice) -> Bools:
        """For each household, whether one of these persons is in it."""
        found = np.zeros(self.households, dtype=bool)
        found[self.household[who]] = True
        return found

    def together(self, rows: Ints, others: Ints) -> Bools:
        """Whether each of `others` is a person, and lives with the one in `rows`."""
        return (others >= 0) & (self.household[others] == self.household[rows])


def _complete(columns: Mapping[str, Array]) -> dict[str, Array]:
    count = len(columns["age"])
    return {
        name: np.asarray(columns[name], dtype) if name in columns else np.full(count, default, dtype)
        for name, (dtype, default) in COLUMNS.items()
    }


def members_of(sizes: Ints, households: Ints) -> tuple[Ints, Ints]:
    """The rows of these households' members, if rows are in order of household; and each row's place in
    `households`, which may repeat."""
    return spans((np.cumsum(sizes) - sizes)[households], sizes[households])


def spans(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Runs of consecutive rows laid end to end, and the run that each row belongs to."""
    run = np.repeat(np.arange(sizes.size), sizes)
    return np.arange(run.size) + (starts - (np.cumsum(sizes) - sizes))[run], run
