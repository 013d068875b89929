"""The optional variables that the persons lack, and the ages behind a top code.

A value is taken from the links where they tell it, else from a donor of the same sex and five-year age group
(a random hot deck), else from the events' tables. Turci and others (2010, section 3.1) list the variables.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from xlhh.arrays import SEXES, Bools, Floats
from xlhh.demography.indicators import WORKING_AGE
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, NONE, OLDEST, WORK, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People
from xlhh.microsim.model.schedules import Schedule, death_chances
from xlhh.microsim.model.start.sample import Sample
from xlhh.microsim.model.start.schooling import Schooling

UNION_AGE = 28
"""The younger partner's age at the start of a union, if nothing tells: a round figure for Europe."""


class Method(Enum):
    """Where an imputed value comes from."""

    DONOR = auto()
    SURVIVORS = auto()
    GOMPERTZ = auto()
    PARTNER = auto()
    COUPLE = auto()
    CHILDREN = auto()
    UNIONS = auto()
    UNION_START = auto()
    FORMER_STATUS = auto()
    NATIVE = auto()
    BIRTHPLACE = auto()
    MID_LIFE = auto()
    PARENTS = auto()
    FUTURE_LEVEL = auto()
    LEVEL = auto()
    STUDYING = auto()
    FINISHED = auto()
    MAYBE_STUDYING = auto()
    LABOUR_TABLES = auto()


class Imputed(NamedTuple):
    """What was done for one variable."""

    variable: str
    rows: int
    method: Method


class Imputer:
    """Fills in the expanded population, so that the copies of one person differ."""

    def __init__(
        self, people: People, sample: Sample, schedules: Mapping[str, Schedule], rng: np.random.Generator
    ) -> None:
        self.people, self.sample, self.schedules, self.rng = people, sample, schedules, rng
        self.year = sample.year
        self.done: list[Imputed] = []

    def _note(self, variable: str, who: Bools, method: Method) -> None:
        if who.any():
            self.done.append(
                Imputed(variable, int(np.count_nonzero(np.bincount(self.people.source[who]))), method)
            )

    def _set(self, variable: str, who: Bools, values: Array | int, method: Method | None = None) -> None:
        column = getattr(self.people, variable)
        who = who & (column == NONE)
        column[who] = values[who] if isinstance(values, np.ndarray) else values
        if method:
            self._note(variable, who, method)

    def _hot_deck(self, variable: str, among: Bools, alike: Bools | int = 0) -> None:
        """Copy from a donor drawn in the same class, or in the nearest age group that has one."""
        people, column = self.people, getattr(self.people, variable)
        lacking = among & (column == NONE)
        donors = np.flatnonzero(among & (column != NONE))
        if not donors.size or not lacking.any():
            return
        classes = ((people.sex * np.int16(2) + alike) * 64 + people.age // 5).astype(np.int16)
        donors = donors[np.argsort(classes[donors], kind="stable")]
        held, starts, counts = np.unique(classes[donors], return_index=True, return_counts=True)
        nearest = np.abs(np.arange(256)[:, None] - held).argmin(axis=1)[classes[lacking]]
        column[lacking] = column[donors[starts[nearest] + self.rng.integers(counts[nearest])]]
        self._note(variable, lacking, Method.DONOR)

    def top_ages(self, top: int) -> None:
        """Spread them as the survivors of the death table are: a stationary population."""
        people, method = self.people, Method.SURVIVORS
        if "death" in self.schedules:
            chances = death_chances(self.schedules["death"], self.year)[0]
        else:
            chances = np.tile(np.minimum(0.08 * np.exp(0.11 * (np.arange(AGES) - 85)), 0.6), (2, 1))
            method = Method.GOMPERTZ
        coded = people.age == top
        for sex, own in enumerate(chances):
            alive = np.cumprod(np.append(1, 1 - own[top:OLDEST]))
            rows = np.flatnonzero(coded & (people.sex == sex))
            people.age[rows] = top + self.rng.choice(alive.size, rows.size, p=alive / alive.sum())
        self._note("age", coded, method)

    def family(self) -> None:
        """Marital status, parity and the history of unions."""
        people = self.people
        coupled, grown = people.partner >= 0, (people.age >= WORKING_AGE) | (people.partner >= 0)
        self._set("marital", ~grown, codes.SINGLE)
        wed = coupled & (people.marital[people.partner] == codes.MARRIED)
        self._set("marital", wed, codes.MARRIED, Method.PARTNER)
        both = coupled & (people.marital == NONE) & (people.marital[people.partner] == NONE)
        self._hot_deck("marital", grown, coupled)
        second = np.flatnonzero(both & (people.partner < np.arange(len(people))))
        people.marital[second] = people.marital[people.partner[second]]
        default = np.where(coupled, np.int8(codes.MARRIED), np.int8(codes.SINGLE))
        self._set("marital", grown, default, Method.COUPLE)
        linked = np.concatenate([link[link >= 0] for link in (people.mother, people.father)])
        parity = np.minimum(np.bincount(linked, minlength=len(people)), OLDEST).astype(np.int8)
        self._set("parity", ~grown, parity)
        self._set("parity", grown, parity, Method.CHILDREN)
        self._unions(coupled, grown)

    def _unions(self, coupled: Bools, grown: Bools) -> None:
        people = self.people
        ended = (people.marital != codes.SINGLE) & ~(coupled & (people.marital == codes.MARRIED))
        self._set("union_order", ~grown, 0)
        self._set("union_order", grown, coupled.view(np.int8) + ended, Method.UNIONS)
        people.union_year[~coupled] = people.former_marital[~coupled] = NONE
        theirs = people.union_year[people.partner]
        self._set("union_year", coupled & (theirs != NONE), theirs, Method.PARTNER)
        younger = np.minimum(people.age, people.age[people.partner]).astype(np.int16)
        child = Situation(people, self.year, 0).oldest_child
        years = np.maximum(younger - UNION_AGE, np.maximum(child, child[people.partner]) + 2)
        years = np.clip(years, 1, np.maximum(younger - WORKING_AGE, 1))
        self._set("union_year", coupled, self.year - years, Method.UNION_START)
        former = np.where(people.marital == codes.MARRIED, np.int8(codes.SINGLE), people.marital)
        self._set("former_marital", coupled, former, Method.FORMER_STATUS)

    def origins(self) -> None:
        """Place of birth, previous residence and year of arrival."""
        people, all_ = self.people, np.ones(len(self.people), dtype=bool)
        self._hot_deck("birthplace", all_)
        self._set("birthplace", all_, codes.REGION, Method.NATIVE)
        came = people.birthplace != codes.REGION
        self._set("previous_residence", came, people.birthplace, Method.BIRTHPLACE)
        self._hot_deck("arrival_year", came)
        halfway = self.year - 1 - people.age.astype(np.int16) // 2
        self._set("arrival_year", came, halfway, Method.MID_LIFE)

    def education(self, schooling: Schooling | None) -> None:
        """Adults first, since the level that the young will reach depends on their parents'."""
        people = self.people
        young = (people.age < WORKING_AGE) | self.sample.studying[people.source]
        young = np.where(people.study_end == NONE, young, people.age < people.study_end)
        self._hot_deck("education", ~young)
        if schooling is None:
            people.study_end[:] = 0
        else:
            self._study(schooling, ~young, studying=False)
        parents = [
            np.where(link >= 0, people.education[link], NONE) for link in (people.mother, people.father)
        ]
        highest = np.maximum(*parents)
        self._set("parents_education", highest != NONE, highest, Method.PARENTS)
        if schooling:
            self._study(schooling, young, studying=True)

    def _study(self, schooling: Schooling, who: Bools, studying: bool) -> None:
        people, year = self.people, self.year
        past = people.age * studying
        open_ = who & ((people.education == NONE) | (studying & (people.study_end == NONE)))
        given = (column[open_] for column in (people.sex, people.parents_education, people.education, past))
        sex, parents, at_least, since = given
        people.education[open_] = schooling.draw_levels(year, sex, parents, at_least, since, self.rng)
        self._note("education", open_, Method.FUTURE_LEVEL if studying else Method.LEVEL)
        open_ = who & (people.study_end == NONE)
        ends = schooling.draw_ends(year, people.sex[open_], people.education[open_], past[open_], self.rng)
        people.study_end[open_] = ends
        if studying:
            self._note("study_end", open_, Method.STUDYING)
            return
        # Where the table marks no students, anybody not known to be active may be one.
        unknown = np.isin(people.labour, (NONE, codes.INACTIVE)) & ~self.sample.studying.any()
        finished = open_ & ~unknown
        people.study_end[finished] = np.minimum(people.study_end[finished], people.age[finished])
        self._note("study_end", finished, Method.FINISHED)
        self._note("study_end", open_ & unknown, Method.MAYBE_STUDYING)

    def labour(self) -> None:
        """Without donors, by the shares that the probabilities of the labour events lead to."""
        people = self.people
        grown = people.age >= WORKING_AGE
        self._set("labour", ~grown, codes.INACTIVE)
        self._hot_deck("labour", grown)
        if not (people.labour == NONE).any():
            return
        draws, status = self.rng.random(len(people)), np.zeros(len(people), dtype=np.int8)
        for edge in self._labour_shares().cumsum(axis=0)[:-1]:
            status += draws >= edge[people.sex, people.age]
        self._set("labour", grown, status, Method.LABOUR_TABLES)

    def _labour_shares(self) -> Floats:
        """By status, sex and age, in a generation that lives through the first year's probabilities."""
        active, unemployed, retired = np.zeros((3, len(SEXES), AGES))
        chances = [self.schedules[e].at(self.year) if e in self.schedules else 0 * active for e in WORK]
        for age in range(WORKING_AGE - 1, OLDEST):
            entry, exit_, jobless, retiring = (table[:, age] for table in chances)
            now, still = (
                active[:, age] * (1 - exit_) + (1 - active[:, age]) * entry,
                retired[:, age] * (1 - entry),
            )
            active[:, age + 1], unemployed[:, age + 1] = now, now * jobless
            retired[:, age + 1] = still + (1 - now - still) * retiring
        return np.array([active - unemployed, unemployed, 1 - active - retired, retired])


def heaped_age(ages: Array) -> int | None:
    """The highest age, if it holds over twice the mean of the five before it, as a top code does."""
    counts = np.bincount(ages)
    if counts.size <= 65 or counts[-1] < 10 or not counts[-6:-1].all():
        return None
    return counts.size - 1 if counts[-1] > 2 * counts[-6:-1].mean() else None
