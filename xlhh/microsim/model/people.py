"""The population: one array a variable, one row a person."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.microsim.model.codes import INACTIVE, NONE, OLDEST, REGION, SINGLE, Array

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
    **dict.fromkeys(("partnered", "with_parents"), (np.bool_, False)),
    **dict.fromkeys(("household_size", "children", "youngest_child"), (np.int8, 0)),
}
"""Each variable's type, and its value for a newborn."""
MOST = 127
"""Where counts of members stop; and the age of the youngest child of somebody who has none."""
_BLOCK = 1 << 15
_SPARE = 0.1
"""Room for further rows behind each column, so that arrivals are added without copying everybody."""


class People:
    """Links are rows of these same arrays, or NONE, and `household` is a place in `household_ids`.

    `age` is the age on 1 January. `source` is the row of the persons table from which a person, or an
    ancestor through mothers, was copied: the user's own columns are looked up there. NONE as an index wraps
    round to the last row, so a value fetched through a link counts only where the link is 0 or more.

    The last five columns follow from the links. Few households change at a time, so they are kept up to date
    rather than worked out for each event: move persons with `rehouse`, and read them through a `Situation`.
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
    partnered: Array
    with_parents: Array
    household_size: Array
    children: Array
    youngest_child: Array

    def __init__(self, columns: Mapping[str, Array], household_ids: Ints) -> None:
        for name, column in _complete(columns).items():
            setattr(self, name, column)
        self.household_ids = household_ids
        self._stores: dict[str, Array] = {}
        self._changed: list[Ints] = [np.arange(household_ids.size)]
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
        self._append("household_ids", ids)
        return np.arange(self.households - count, self.households)

    def add(self, columns: Mapping[str, Array], joining: bool = False) -> Ints:
        """Append persons, in households of their own unless `joining` others, and return their rows."""
        before, after = len(self), len(self) + len(columns["age"])
        for name, column in _complete(columns).items():
            self._append(name, column)
        rows = np.arange(before, after)
        if joining:
            self._changed.append(self.household[rows])
        else:
            self._work_out(rows)
        return rows

    def rehouse(self, rows: Ints, homes: Ints) -> None:
        """Move persons to other households."""
        self._changed += [self.household[rows], homes]
        self.household[rows] = homes

    def members(self, *homes: Ints) -> Ints:
        """The rows of all who live in these households, or in one that has changed since `settle`."""
        marked = np.zeros(self.households, dtype=bool)
        marked[np.concatenate([*homes, *self._changed])] = True
        return np.flatnonzero(marked.take(self.household, mode="wrap"))

    def settle(self, members: Ints | None = None) -> None:
        """Bring what follows from the links up to date, in the changed households' `members`."""
        if self._changed:
            self._work_out(self.members() if members is None else members)
            self._changed = []

    def _work_out(self, rows: Ints) -> None:
        """The rows are those of whole households."""
        homes = self.household[rows]
        sizes = np.zeros(self.households, dtype=np.int32)
        np.add.at(sizes, homes, np.ones(rows.size, dtype=np.int32))
        self.household_size[rows] = np.minimum(sizes[homes], MOST)
        self.partnered[rows] = self.partner[rows] >= 0
        self.with_parents[rows], self.children[rows], self.youngest_child[rows] = False, 0, MOST
        for link in (self.mother, self.father):
            parents = link[rows]
            at_home = np.flatnonzero((parents >= 0) & (self.household[parents] == homes))
            children, parents = rows[at_home], parents[at_home]
            self.with_parents[children] = True
            np.add.at(self.children, parents, np.ones(parents.size, dtype=np.int8))
            np.minimum.at(self.youngest_child, parents, self.age[children])

    def grow_older(self) -> None:
        """Add a year to every age."""
        self.age += self.age < OLDEST
        self.youngest_child += self.youngest_child < OLDEST

    def _append(self, name: str, values: Array) -> None:
        old, store = getattr(self, name), self._stores.get(name)
        size = old.size + values.size
        if store is None or old.base is not store or store.size < size:
            store = self._stores[name] = np.empty(size + int(_SPARE * size), old.dtype)
            store[: old.size] = old
        store[old.size : size] = values
        setattr(self, name, store[:size])

    def remove(self, rows: Ints) -> None:
        """Take persons out, and sever every link to them. The other rows move up."""
        if not rows.size:
            return
        stays = np.ones(len(self), dtype=bool)
        stays[rows] = False
        kept, place = np.flatnonzero(stays), np.full(len(self) + 1, NONE, dtype=np.int32)
        place[kept] = np.arange(kept.size, dtype=np.int32)
        for name in COLUMNS:
            if (column := getattr(self, name)).itemsize == 1:
                column[: kept.size] = column[stays]
        wide = {name: column for name in COLUMNS if (column := getattr(self, name)).itemsize > 1}
        for block in blocks(kept.size):
            for name, column in wide.items():
                values = column.take(kept[block], mode="wrap")
                column[block] = place[values] if name in LINKS else values
        for name in COLUMNS:
            setattr(self, name, getattr(self, name)[: kept.size])

    def drop_empty_households(self) -> None:
        """Free the places of the households in which nobody is left."""
        self.settle()
        used = np.zeros(self.households, dtype=bool)
        used[self.household] = True
        place = np.cumsum(used, dtype=np.int32) - 1
        for block in blocks(len(self)):
            self.household[block] = place.take(self.household[block], mode="wrap")
        self.household_ids = self.household_ids[used]

    def any_member(self, who: Bools | Ints) -> Bools:
        """For each household, whether one of these persons is in it."""
        found = np.zeros(self.households, dtype=bool)
        if who.dtype == bool and 3 * np.count_nonzero(who) > who.size:
            np.maximum.at(found.view(np.int8), self.household, who.view(np.int8))
        else:
            found[self.household[np.flatnonzero(who) if who.dtype == bool else who]] = True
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


def blocks(count: int) -> list[slice]:
    """So many rows, in parts small enough that several steps on one part stay in the processor's cache."""
    return [slice(start, min(start + _BLOCK, count)) for start in range(0, max(count, 1), _BLOCK)]


def members_of(sizes: Ints, households: Ints) -> tuple[Ints, Ints]:
    """The rows of these households' members, if rows are in order of household; and each row's place in
    `households`, which may repeat."""
    return spans((np.cumsum(sizes) - sizes)[households], sizes[households])


def spans(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Runs of consecutive rows laid end to end, and the run that each row belongs to."""
    run = np.repeat(np.arange(sizes.size), sizes)
    return np.arange(run.size) + (starts - (np.cumsum(sizes) - sizes))[run], run
