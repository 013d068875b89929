"""The households that immigrants are copied from (Turci and others 2010, section 2.3).

A closed model needs a partner, parents and a past for each immigrant, and statistics give only sex and age.
So immigrants are copies of the start population's recent arrivals, whole households at a time.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhh.arrays import SEXES, Bools, Floats, Ints
from xlhh.microsim.model.codes import AGES, IMMIGRATION, NONE, Array
from xlhh.microsim.model.options import Options
from xlhh.microsim.model.people import LINKS, People, members_of
from xlhh.microsim.model.schedules import Schedule
from xlhh.microsim.model.start.population import Start

FEWEST, _MOST = 10, 10_000
"""Households in a pool."""


class NoDonorsError(ValueError):
    """The start population has no private household for the immigrants of `event` to take after."""

    def __init__(self, event: str) -> None:
        super().__init__(event)
        self.event = event


@dataclass(frozen=True, eq=False)
class Pool:
    """Persons in order of household. A link is the distance in rows to a member of the household, or 0."""

    columns: Mapping[str, Array]
    sizes: Ints
    year: int

    @cached_property
    def cells(self) -> Ints:
        """Each person's place in a flattened table by sex and age."""
        return self.columns["sex"].astype(np.int64) * AGES + self.columns["age"]

    @cached_property
    def _by_age(self) -> tuple[Ints, Ints]:
        keys = self.columns["age"].astype(np.int64) * len(SEXES) + self.columns["sex"]
        return np.argsort(keys, kind="stable"), np.sort(keys)

    def alike(self, sex: Ints, age: Ints, rng: np.random.Generator) -> Ints:
        """For each sex and age, a person drawn among those of the same, or else the next older."""
        rows, keys = self._by_age
        low, high = (np.searchsorted(keys, age * len(SEXES) + sex + above) for above in (0, 1))
        return rows[np.minimum(rng.integers(low, np.maximum(high, low + 1)), keys.size - 1)]

    def copies(self, rows: Ints, first_row: int, year: int) -> dict[str, Array]:
        """These persons, whole households at a time, as they would be in `year` from `first_row` on."""
        columns = {name: column[rows] for name, column in self.columns.items()}
        for name in LINKS:
            step = columns[name]
            columns[name] = np.where(step == 0, NONE, first_row + np.arange(rows.size) + step)
        united = columns["union_year"]
        columns["union_year"] = np.where(united == NONE, NONE, united + (year - self.year))
        return columns


def build_pools(
    start: Start, events: Sequence[str], options: Options, rng: np.random.Generator
) -> dict[str, tuple[Pool, ...]]:
    """For each origin: the private households with an adult who came from there lately, if there are enough;
    and all private households, which supply the sexes and ages that those lack."""
    if not events:
        return {}
    people = start.people
    adults = (people.age >= options.adult_age) & ~people.communal
    if not adults.any():
        raise NoDonorsError(events[0])
    everybody = _pool(people, people.any_member(adults), start.year, rng)
    recent = adults & (people.arrival_year >= start.year - options.recent_years)
    pools: dict[str, tuple[Pool, ...]] = dict.fromkeys(events, (everybody,))
    for event in events:
        arrived = people.any_member(recent & (people.previous_residence == IMMIGRATION[event]))
        if arrived.sum() >= FEWEST:
            pools[event] = (_pool(people, arrived, start.year, rng), everybody)
    return pools


def _pool(people: People, chosen: Bools, year: int, rng: np.random.Generator) -> Pool:
    """The start population is in order of household."""
    households = np.flatnonzero(chosen)
    if households.size > _MOST:
        households = np.sort(rng.choice(households, _MOST, replace=False))
    sizes = np.bincount(people.household, minlength=people.households)
    rows, _ = members_of(sizes, households)
    columns = people.take(rows)
    for name in LINKS:
        columns[name] = np.where(people.together(rows, columns[name]), columns[name] - rows, 0)
    return Pool(columns, sizes[households], year)


def arrivals(schedule: Schedule, year: int, start: Start, pool: Pool) -> tuple[Ints, Floats]:
    """By sex and single age, flattened: the sheet's group, and the simulated immigrants expected.

    Within a group they are spread as the pool is.
    """
    counts = schedule.grouped(year)
    counts = counts * (len(start.people) / 1000 if schedule.measure == "per_thousand" else 1 / start.scale)
    groups = (np.arange(len(SEXES))[:, None] * counts.shape[1] * schedule.by_sex + schedule.age_group).ravel()
    return groups, counts.ravel()[groups] * within(groups, np.bincount(pool.cells, minlength=groups.size))


def within(groups: Ints, amounts: Floats | Ints) -> Floats:
    """Each amount's share of its group. A group with nothing leans to its younger ages."""
    padded = amounts + 1e-9 * 0.8 ** (np.arange(groups.size) % AGES)
    return padded / np.bincount(groups, padded)[groups]
