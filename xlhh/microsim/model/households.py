"""What follows from the links at one moment: who lives with whom, positions and reference persons."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import NONE, OLDEST, Array
from xlhh.microsim.model.people import People

_ROW_BITS = 40
_TYPE_OF = np.array([[6, 1, 3, 2, 3, 2, 5, 6, 7], [6, 0, 3, 2, 3, 2, 4, 6, 7]], dtype=np.int8)
"""The household's type, by its reference person's sex and position."""


class Situation:
    """Each measure is worked out when first asked for, so make a new one after anybody moves.

    During a year, adulthood and enrolment go by the age that a person reaches by its end.
    """

    def __init__(self, people: People, year: int, adult_age: int, during: bool = False) -> None:
        self.people, self.year, self.adult_age, self._ahead = people, year, adult_age, int(during)

    @cached_property
    def adult(self) -> Bools:
        """Old enough to keep a household."""
        return self.people.age >= self.adult_age - self._ahead

    @cached_property
    def student(self) -> Bools:
        """Has not finished studying, or has yet to start."""
        return self.people.age < self.people.study_end - self._ahead

    @cached_property
    def partnered(self) -> Bools:
        """Lives in a couple."""
        return self.people.partner >= 0

    @cached_property
    def married(self) -> Bools:
        """Lives in a couple of which both are married."""
        married = self.people.marital == codes.MARRIED
        return self.partnered & married & married[self.people.partner]

    @cached_property
    def sizes(self) -> Ints:
        """For each household, its members."""
        return np.bincount(self.people.household, minlength=self.people.households)

    @cached_property
    def alone(self) -> Bools:
        """Is the one member of a private household."""
        return (self.sizes == 1).take(self.people.household) & ~self.people.communal

    @cached_property
    def _with_each_parent(self) -> list[tuple[Bools, Ints]]:
        """Who lives with their mother, and the link to her; then the same for fathers."""
        household, links = self.people.household, (self.people.mother, self.people.father)
        return [((link >= 0) & (household.take(link, mode="clip") == household), link) for link in links]

    @cached_property
    def _at_home(self) -> list[tuple[Ints, Ints]]:
        """The same as rows: the children's and the parents'."""
        return [(rows := np.flatnonzero(lives), link.take(rows)) for lives, link in self._with_each_parent]

    @cached_property
    def with_parents(self) -> Bools:
        """Lives with a parent."""
        (with_mother, _), (with_father, _) = self._with_each_parent
        return with_mother | with_father

    @cached_property
    def has_children(self) -> Bools:
        """Has an own child, of any age, in the household."""
        found = np.zeros(len(self.people), dtype=bool)
        for _, parents in self._at_home:
            found[parents] = True
        return found

    @cached_property
    def children(self) -> Ints:
        """The number of own children, of any age, in the household."""
        parents = np.concatenate([parents for _, parents in self._at_home])
        return np.bincount(parents, minlength=len(self.people))

    def child_age(self, oldest: bool) -> Array:
        """The age of the youngest, or the oldest, own child in the household; NONE without one."""
        ages = np.full(len(self.people), NONE if oldest else OLDEST + 1, dtype=np.int8)
        for rows, parents in self._at_home:
            (np.maximum if oldest else np.minimum).at(ages, parents, self.people.age.take(rows).clip(0))
        ages[ages > OLDEST] = NONE
        return ages

    def parent_of(self, who: Bools) -> Bools:
        """Is the mother or father of one of these persons, wherever they live."""
        found, rows = np.zeros(len(self.people) + 1, dtype=bool), np.flatnonzero(who)
        found[self.people.mother.take(rows)] = found[self.people.father.take(rows)] = True
        return found[:-1]

    @cached_property
    def position(self) -> Array:
        """A place in POSITIONS. A child, of any age, lives with a parent, and with no partner or child."""
        people = self.people
        child = self.with_parents & ~self.partnered & ~self.has_children
        parent = np.zeros(len(people), dtype=bool)
        for rows, parents in self._at_home:
            parent[parents[child.take(rows)]] = True
        family = parent | parent[people.partner]
        couple = self.married + np.int8(2) * family + np.int8(codes.COHABITING)
        single = np.int8(codes.OTHER) * ~child - parent - np.int8(codes.OTHER - codes.ALONE) * self.alone
        position = single + (couple - single) * self.partnered
        position[people.communal] = codes.INSTITUTIONAL
        return position

    @cached_property
    def reference(self) -> Ints:
        """For each household, the row of its reference person; NONE if it is empty.

        Adults come first; then members of a couple, lone parents, others, and children; then the active;
        then the oldest; then the first in the file.
        """
        people = self.people
        standing = np.array([0, 1, 3, 3, 3, 3, 2, 1, 1], dtype=np.int8).take(self.position)
        rank = np.int8(8) * self.adult + 2 * standing + (people.labour <= codes.UNEMPLOYED)
        key = (rank.astype(np.int16) * 128 + people.age).astype(np.int64) << _ROW_BITS
        last = (1 << _ROW_BITS) - 1
        key += np.arange(last, last - len(people), -1)
        best = np.full(people.households, NONE)
        np.maximum.at(best, people.household, key)
        return np.where(best < 0, NONE, last - (best & last))

    @cached_property
    def household_type(self) -> Array:
        """For each household, a place in TYPES. No household may be empty."""
        return _TYPE_OF[self.people.sex.take(self.reference), self.position.take(self.reference)]

    @cached_property
    def stranded(self) -> Ints:
        """The rows of the children in private households without an adult."""
        people, minors = self.people, np.flatnonzero(~self.adult & ~self.people.communal)
        return minors[~people.any_member(self.adult).take(people.household.take(minors))]
