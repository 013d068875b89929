"""What follows from the links at one moment: who lives with whom, positions and reference persons."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from xlhh.arrays import FEMALE, Bools, Ints
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, NONE, Array
from xlhh.microsim.model.people import MOST, People

TYPE_OF = np.array([[6, 1, 3, 2, 3, 2, 5, 6, 7], [6, 0, 3, 2, 3, 2, 4, 6, 7]], dtype=np.int8)
"""The household's type, by its reference person's sex and position."""


class Situation:
    """Each measure is worked out when first asked for, so make a new one after anybody moves.

    During a year, adulthood and enrolment go by the age that a person reaches by its end.
    """

    def __init__(self, people: People, year: int, adult_age: int, during: bool = False) -> None:
        self.people, self.year, self.adult_age, self._ahead = people, year, adult_age, int(during)

    @cached_property
    def _settled(self) -> People:
        self.people.settle()
        return self.people

    @cached_property
    def cells(self) -> Array:
        """A place in a flattened table by sex and single age."""
        return self.people.sex * np.int16(AGES) + self.people.age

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
        return self._settled.partnered.copy()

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
    def household_size(self) -> Array:
        """The members of one's household."""
        return self._settled.household_size.copy()

    @cached_property
    def alone(self) -> Bools:
        """Is the one member of a private household."""
        return (self.household_size == 1) & ~self.people.communal

    @cached_property
    def with_parents(self) -> Bools:
        """Lives with a parent."""
        return self._settled.with_parents.copy()

    @cached_property
    def children(self) -> Array:
        """The number of own children, of any age, in the household."""
        return self._settled.children.copy()

    def _at_home(self, who: Bools) -> Iterator[tuple[Ints, Ints]]:
        """The rows of those who live with their mother, and hers; then the same for fathers."""
        people, rows = self.people, np.flatnonzero(who)
        homes = people.household[rows]
        for link in (people.mother, people.father):
            parents = link[rows]
            found = np.flatnonzero((parents >= 0) & (people.household[parents] == homes))
            yield rows[found], parents[found]

    @cached_property
    def oldest_child(self) -> Array:
        """The age of the oldest own child in the household; NONE without one."""
        ages = np.full(len(self.people), NONE, dtype=np.int8)
        for rows, parents in self._at_home(self.with_parents):
            np.maximum.at(ages, parents, self.people.age[rows].clip(0))
        return ages

    @cached_property
    def youngest_child(self) -> Array:
        """The age of the youngest own child in the household; NONE without one."""
        ages = self._settled.youngest_child
        return (ages + (ages < 0)) | -(ages == MOST).view(np.int8)

    @cached_property
    def grown_children(self) -> Array:
        """Wherever they live: 2 for an adult daughter or child with a partner, else 1 for an adult son."""
        people, found = self.people, np.zeros(len(self.people) + 1, dtype=np.int8)
        own = self.adult.view(np.int8) + (self.adult & ((people.sex == FEMALE) | self.partnered))
        for link in (people.mother, people.father):
            np.maximum.at(found, link, own)
        return found[:-1]

    @cached_property
    def lodger(self) -> Bools:
        """An adult with no partner or parent at home, who shares it with an adult, not only own children."""
        people = self.people
        found = self.adult & ~self.partnered & ~self.with_parents & ~people.communal
        found &= self.household_size > 1 + self.children
        rows = np.flatnonzero(found)
        minors = np.bincount(people.household[np.flatnonzero(~self.adult)], minlength=people.households)
        found[rows] = self.household_size[rows] - minors[people.household[rows]] > 1
        return found

    @cached_property
    def _family(self) -> tuple[Bools, Bools]:
        """Is a child: lives, at any age, with a parent and with no partner or child. Has such a child."""
        child = self.with_parents & ~self.partnered & (self.children == 0)
        others = np.zeros(len(self.people), dtype=np.int8)
        for _, parents in self._at_home(self.with_parents & ~child):
            np.add.at(others, parents, np.int8(1))
        return child, self.children != others

    @cached_property
    def position(self) -> Array:
        """A place in POSITIONS."""
        people, (child, parent) = self.people, self._family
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
        people, (child, parent) = self.people, self._family
        standing = ((~child).view(np.int8) + parent) | np.int8(3) * self.partnered
        standing[people.communal] = 1
        rank = np.int8(8) * self.adult + 2 * standing + (people.labour <= codes.UNEMPLOYED)
        key = rank * np.int16(128) + people.age
        best = np.full(people.households, NONE, dtype=np.int16)
        np.maximum.at(best, people.household, key)
        rows = np.flatnonzero(best[people.household] == key)
        first = np.full(people.households, NONE)
        np.minimum.at(
            first.view(np.uint64), people.household[rows], rows.view(np.uint64)
        )  # NONE is the highest
        return first

    @cached_property
    def headed_by(self) -> Array:
        """For each household, its reference person's place in a flattened table by sex and position.

        No household may be empty.
        """
        return (self.people.sex * np.int8(len(codes.POSITIONS)) + self.position)[self.reference]

    @cached_property
    def household_type(self) -> Array:
        """For each household, a place in TYPES."""
        return TYPE_OF.take(self.headed_by)

    @cached_property
    def stranded(self) -> Ints:
        """The rows of the children in private households without an adult."""
        people = self.people
        # The oldest member of such a household is a child who lives with no parent, and those are few.
        homes = people.household[np.flatnonzero(~self.adult & ~self.with_parents & ~people.communal)]
        rows = people.members(homes) if homes.size else homes
        return rows[
            ~people.any_member(rows[self.adult[rows]])[people.household[rows]] & ~people.communal[rows]
        ]
