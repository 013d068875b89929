"""Emigration and immigration, both by whole households (Turci and others 2010, sections 2.2 and 2.3).

A household leaves with a probability that goes by its make-up. Immigrants are given as numbers by sex and
age, and copies of resident households are added until those are met, so links stay whole both ways.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import MALE, Bools, Floats, Ints
from xlhh.demography.indicators import WORKING_AGE
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, EMIGRATION, IMMIGRATION, NONE, OLDEST, Array
from xlhh.microsim.model.events.moves import rehome
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import LINKS, members_of
from xlhh.microsim.model.risks import sex_and_age
from xlhh.microsim.model.selection.alignment import Target, priorities, whole_numbers
from xlhh.microsim.model.selection.immigrant_donors import Pool, arrivals, within
from xlhh.microsim.model.selection.quotas import Quotas, children_only
from xlhh.microsim.model.year import Year

_QUEUE = 3
"""Households drawn from the pool for each immigrant wanted."""


def emigrate(year: Year) -> None:
    """Private households leave. The two destinations compete, and each keeps its sheet's probability."""
    people, now = year.people, year.situation()
    homes = np.flatnonzero((now.sizes > 0) & ~people.any_member(people.communal))
    category, size, cells = (measure[homes] for measure in _describe(now))
    members = now.sizes[homes]
    staying, remaining = np.ones(homes.size, dtype=bool), np.ones(homes.size)
    for event in (event for event in EMIGRATION if event in year.model.events):
        schedule = year.model.schedules[event]
        table = schedule.at(year.year)
        classes = category * np.int32(table.shape[1]) + schedule.class_of.astype(np.int32)[size]
        chances = table.take(classes * np.int32(table[0, 0].size) + cells)
        if event in year.model.risks.factors:
            chances *= year.model.risks.of(event, now, now.reference.take(homes))
        chances = np.minimum(chances, remaining)
        year.expected[event] = float((chances * members).sum())
        given_here = chances / np.maximum(remaining, 1e-300) * staying
        goes = _leaving(year, event, now, homes, given_here)
        remaining = remaining - chances if year.target(event) is None else remaining
        staying &= ~goes
        marked = np.zeros(people.households, dtype=bool)
        marked[homes[goes]] = True
        year.departed.append(np.flatnonzero(marked.take(people.household, mode="wrap")))
        year.record(event, year.departed[-1])


def _describe(now: Situation) -> tuple[Array, Array, Array]:
    """Each household's category and size, and the sex and age of the member that its probability goes by.

    With children (minors): their number, and the youngest. Without: the members, and the oldest man, or if
    there is none the oldest woman.
    """
    people, minors = now.people, np.flatnonzero(now.people.age < now.adult_age)
    homes = people.household.take(minors)
    children = np.bincount(homes, minlength=people.households)
    youngest = np.full(people.households, 2 * OLDEST, dtype=np.int16)
    np.minimum.at(youngest, homes, people.age.take(minors) * np.int16(2) + people.sex.take(minors))
    oldest = np.zeros(people.households, dtype=np.int16)
    np.maximum.at(oldest, people.household, people.sex * np.int16(128) + people.age)
    family = children > 0
    sex = (youngest & 1) * family + (oldest >> 7) * ~family
    age = (youngest >> 1) * family + (oldest & 127) * ~family
    category = (family & ~people.any_member(now.partnered)) + (np.int8(3) - (sex == MALE)) * ~family
    size = np.minimum(children + now.sizes * ~family, OLDEST)
    return category, size, sex * np.int16(AGES) + age


def _leaving(year: Year, event: str, now: Situation, homes: Ints, chances: Floats) -> Bools:
    draws = year.rng.random(homes.size)
    if (target := year.target(event)) is None:
        return draws < chances
    people, quotas = year.people, year.quotas_of(event, target)
    rows = np.argsort(people.household, kind="stable")
    cells = target.cells.take(sex_and_age(now, rows))
    counted = people.any_member(rows[cells != NONE]).take(homes)
    able = np.flatnonzero(counted & (chances > 0))
    queue = homes[able[np.argsort(priorities(chances[able], draws[able]))]]
    sizes = np.bincount(people.household[rows[cells != NONE]], minlength=people.households)
    first = children_only(target.cells, quotas.size, now.adult_age)
    taken = Quotas(sizes, cells[cells != NONE], quotas).fill(queue, first)
    year.unmet[event] += int(quotas.sum())
    return np.isin(homes, taken) | (~counted & (draws < chances))


def immigrate(year: Year, event: str) -> None:
    """Copy households, from one pool after another, until each group of sex and age has its immigrants."""
    people, pools = year.people, year.model.pools[event]
    cells, room, profile = _wanted(year, event, pools[0])
    if not (total := int(room.sum())):
        return
    first = children_only(cells, room.size, year.options.adult_age)
    parts = []
    for pool in pools:
        row, wanted = len(people) + total - int(room.sum()), int(room.sum())
        queue = year.rng.integers(pool.sizes.size, size=_QUEUE * wanted + 200 * (wanted > 0))
        taken = Quotas(pool.sizes, cells[pool.cells], room).fill(queue, first)
        rows, home = members_of(pool.sizes, taken)
        parts.append(
            pool.copies(rows, row, year.year) | {"household": people.new_households(taken.size)[home]}
        )
    homes = np.concatenate([part["household"] for part in parts])
    if room.any():
        parts.append(_singly(year, pools[-1], cells, room, profile, homes))
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    origin, born = IMMIGRATION[event], columns["birthplace"]
    columns["birthplace"] = np.where(born == codes.REGION, origin, born)
    columns["previous_residence"], columns["arrival_year"] = np.full(total, origin), np.full(total, year.year)
    columns["id"] = people.new_ids(total)
    year.record(event, people.add(columns))
    if not homes.size:
        year.record("rehoming", *rehome(year.situation(), year.rng))


def _wanted(year: Year, event: str, pool: Pool) -> tuple[Ints, Ints, Floats]:
    """The cell of each sex and age, each cell's immigrants, and their expected spread by sex and age."""
    groups, expected = arrivals(year.model.schedules[event], year.year, year.model.start, pool)
    year.expected[event] = float(expected.sum())
    target = year.target(event) or Target(np.full(groups.size, NONE), np.zeros(0))
    aligned = np.flatnonzero(target.cells != NONE)
    if aligned.size:
        own = target.cells[aligned]
        expected[aligned] = year.quotas_of(event, target)[own] * within(target.cells + 1, expected)[aligned]
    # Cells in order of aligned total, the free ones last, so that rounding keeps each total whole.
    order = np.where(target.cells == NONE, target.totals.size, target.cells)
    _, cells = np.unique(order * groups.size * 2 + groups, return_inverse=True)
    return cells, whole_numbers(np.bincount(cells, expected).astype(float), year.rng), expected


def _singly(
    year: Year, pool: Pool, cells: Ints, room: Ints, profile: Floats, homes: Ints
) -> dict[str, Array]:
    """The immigrants whom no household fits: adults come alone, and children with another household.

    Each takes after a person of the pool near to their sex and age.
    """
    rng, order = year.rng, np.argsort(cells, kind="stable")
    ladder = np.cumsum(within(cells, profile)[order])
    wanted = np.repeat(np.arange(room.size), room)
    places = order[np.searchsorted(ladder, wanted + rng.uniform(1e-6, 1 - 1e-6, wanted.size))]
    sex, age = np.divmod(places, AGES)
    columns = pool.copies(pool.alike(sex, age, rng), 0, year.year) | {"sex": sex, "age": age}
    columns |= dict.fromkeys((*LINKS, "union_year", "former_marital"), np.full(sex.size, NONE))
    columns["household"] = year.people.new_households(sex.size)
    minors = age < year.options.adult_age
    for name, value in (("marital", codes.SINGLE), ("union_order", 0), ("parity", 0)):
        columns[name][minors] = value
    columns["labour"][age < WORKING_AGE] = codes.INACTIVE
    if homes.size:
        columns["household"][minors] = rng.choice(homes, np.count_nonzero(minors))
    return columns
