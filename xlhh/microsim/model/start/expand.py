"""A weighted sample becomes a population of equals, by copying whole households."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.microsim.model.codes import NONE
from xlhh.microsim.model.people import LINKS, People, members_of
from xlhh.microsim.model.selection.alignment import whole_numbers


def copies_of(people: People, weights: Floats, size: int, rng: np.random.Generator) -> Ints:
    """How often to copy each household: in proportion to its weight, rounded up or down, to `size` persons.

    Rounding is systematic along households in order of size and mean age, so that both keep their spread.
    """
    sizes = np.bincount(people.household, minlength=people.households)
    ideal = np.round(weights * size / (weights @ sizes), 9)
    order = np.lexsort((np.bincount(people.household, people.age, sizes.size), sizes))
    copies = np.empty(sizes.size, dtype=np.int64)
    copies[order] = whole_numbers(ideal[order], rng)
    for _ in range(100):
        if not (lacking := size - int(copies @ sizes)):
            break
        step = np.sign(lacking)
        able = ((ideal - copies) * step > 0) & (sizes > 0)
        if not able.any():
            break
        fitting = able & (sizes <= abs(lacking))
        copies[rng.choice(np.flatnonzero(fitting if fitting.any() else able))] += step
    return copies


def expand(people: People, copies: Ints) -> People:
    """The copies, in order of household. Persons keep their identifiers only if all are copied once.

    A link to another household leads to one of that household's copies, or nowhere if it has none.
    """
    order = np.argsort(people.household, kind="stable")
    sizes = np.bincount(people.household, minlength=people.households)
    once = bool((copies[sizes > 0] == 1).all())
    copies = copies * (sizes > 0)
    original = np.repeat(np.arange(sizes.size), copies)
    rows, household = members_of(sizes, original)
    columns = people.take(order[rows]) | {"household": household}
    del rows
    seat = np.argsort(order) - (np.cumsum(sizes) - sizes)[people.household]
    first_copy = np.cumsum(copies) - copies
    starts = np.cumsum(sizes[original]) - sizes[original]
    number = np.arange(original.size) - first_copy[original]
    for name in LINKS:
        linked = np.flatnonzero((columns[name] >= 0) & (copies[people.household] > 0)[columns[name]])
        other = columns[name][linked]
        theirs = people.household[other]
        columns[name][:] = NONE
        columns[name][linked] = (
            starts[first_copy[theirs] + number[household[linked]] % copies[theirs]] + seat[other]
        )
    if once:
        return People(columns, people.household_ids[original])
    return People(columns | {"id": np.arange(1, household.size + 1)}, np.arange(1, original.size + 1))
