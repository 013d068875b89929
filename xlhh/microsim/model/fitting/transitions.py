"""What two looks at the same persons show of each event: who could have had it, and who seems to have.

These are crude signs. Somebody who left home and then found a partner shows only the union, and the death of
a cohabiting partner looks like a separation. `estimation` counts the same signs in a simulation, so what they
miss or confuse cancels out.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import FEMALE, Bools, Floats, Ints
from xlhh.demography.indicators import WORKING_AGE
from xlhh.microsim.model.codes import INACTIVE, NONE, RETIRED, UNEMPLOYED, WIDOWED, WORK, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People

VISIBLE = (
    *WORK,
    "leaving_home",
    "union_dissolution",
    "union_formation",
    "marriage",
    "birth",
    "communal_entry",
    "communal_exit",
    "complex_exit",
    "complex_entry",
)
"""Deaths and emigration are not: in a panel they look like those who stop answering."""
Signs = dict[str, tuple[Bools, Bools]]
"""By event, and then by person followed: is at risk; shows the event."""


@dataclass(frozen=True, eq=False)
class Waves:
    """The persons on two 1 Januaries."""

    first: People
    second: People
    gap: int
    """In years."""
    later: Ints
    """By row of `first`, the same person's row in `second`, or NONE."""
    followed: Ints
    """The rows of `first` that are counted."""
    weights: Floats
    """By person followed."""
    moved: Bools | None
    """By person followed: is in another household. None if households are numbered afresh in each wave."""


def signs(waves: Waves, adult_age: int) -> Signs:
    """For every VISIBLE event."""
    then, now = Situation(waves.first, 0, adult_age, during=True), Situation(waves.second, 0, adult_age)
    a, b = waves.followed, waves.later[waves.followed]
    return _work(waves, a, b) | _family(waves, then, now, a, b) | _moves(waves, then, now, a, b)


def birth_order(people: People) -> Array:
    """The children ever had: 0, 1, or 2 for more. Where the table is silent, those that the links show."""
    links = np.concatenate([link[link >= 0] for link in (people.mother, people.father)])
    return np.minimum(
        np.where(people.parity == NONE, np.bincount(links, minlength=len(people)), people.parity), 2
    )


def _work(waves: Waves, a: Ints, b: Ints) -> Signs:
    age, after = waves.first.age[a], waves.second.labour[b]
    before = np.where(age < WORKING_AGE, INACTIVE, waves.first.labour[a])
    known = (before != NONE) & (after != NONE) & (age >= WORKING_AGE - 1)
    was_active, active = before <= UNEMPLOYED, after <= UNEMPLOYED
    return {
        "labour_entry": (known & ~was_active, active),
        "labour_exit": (known & was_active, ~active),
        "unemployment": (known & active, after == UNEMPLOYED),
        "retirement": (known & ~active & (before != RETIRED), after == RETIRED),
    }


def _family(waves: Waves, then: Situation, now: Situation, a: Ints, b: Ints) -> Signs:
    first, second = waves.first, waves.second
    woman, private = first.sex[a] == FEMALE, ~first.communal[a] & ~second.communal[b]
    together = now.partnered[b] & (second.partner[b] == waves.later[first.partner[a]])
    widowed = (second.marital[b] == WIDOWED) & (first.marital[a] != WIDOWED)
    known = _states_marital(first)[a] & _states_marital(second)[b]
    mothers = np.zeros(len(second) + 1, dtype=bool)
    mothers[second.mother[second.age < waves.gap]] = True
    return {
        "union_dissolution": (woman & private & then.partnered[a] & ~widowed, ~together),
        "union_formation": (woman & private & then.adult[a] & ~then.partnered[a], now.partnered[b]),
        "marriage": (woman & known & ~then.married[a] & now.partnered[b], now.married[b]),
        "birth": (woman, mothers[b]),
    }


def _states_marital(people: People) -> Bools:
    """Of the person, and of the partner if there is one."""
    stated = np.append(people.marital != NONE, True)
    return np.asarray(stated[:-1] & stated[people.partner])


def _moves(waves: Waves, then: Situation, now: Situation, a: Ints, b: Ints) -> Signs:
    was_inside, inside = waves.first.communal[a], waves.second.communal[b]
    adult = then.adult[a] & ~was_inside & ~inside
    moved = ~(now.partnered[b] & ~then.partnered[a])
    if waves.moved is not None:
        moved &= waves.moved
    return {
        "leaving_home": (adult & then.with_parents[a], moved & ~now.with_parents[b]),
        "communal_entry": (~was_inside, inside),
        "communal_exit": (was_inside, ~inside),
        "complex_exit": (adult & then.lodger[a], moved & ~now.lodger[b] & ~now.with_parents[b]),
        "complex_entry": (adult & then.alone[a], moved & ~now.alone[b]),
    }
