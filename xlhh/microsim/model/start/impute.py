"""The optional variables that the persons lack, and the ages behind a top code."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xlhh.arrays import SEXES, Bools, Floats
from xlhh.microsim.inputs.hazards import death_chances
from xlhh.microsim.inputs.persons import Sample
from xlhh.microsim.inputs.schedules import Schedule
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, NONE, OLDEST, WORK, WORKING_AGE, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People
from xlhh.microsim.model.start.schooling import Schooling
from xlhh.notices import warn

_DONORS = "From a person of the same sex and five-year age group"
_UNION_AGE = 28


class Imputed(NamedTuple):
    """What was done for one variable."""

    variable: str
    rows: int
    method: str


class Imputer:
    """Fills in the expanded population, so that the copies of one person differ."""

    def __init__(
        self, people: People, sample: Sample, schedules: Mapping[str, Schedule], rng: np.random.Generator
    ) -> None:
        self.people, self.sample, self.schedules, self.rng = people, sample, schedules, rng
        self.year = sample.year
        self.done: list[Imputed] = []

    def _note(self, variable: str, who: Bools, method: str) -> None:
        if who.any():
            self.done.append(
                Imputed(variable, int(np.count_nonzero(np.bincount(self.people.source[who]))), method)
            )

    def _set(self, variable: str, who: Bools, values: Array | int, method: str) -> None:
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
        self._note(variable, lacking, _DONORS)

    def top_ages(self, top: int) -> None:
        """Spread them as the survivors of the death table are: a stationary population."""
        people, method = self.people, "as the survivors of the sheet death"
        if "death" in self.schedules:
            chances = death_chances(self.schedules["death"], self.year)[0]
        else:
            chances = np.tile(np.minimum(0.08 * np.exp(0.11 * (np.arange(AGES) - 85)), 0.6), (2, 1))
            method = "with a risk of death of 8% at 85, rising by 12% a year"
        coded = people.age == top
        for sex, own in enumerate(chances):
            alive = np.cumprod(np.append(1, 1 - own[top:OLDEST]))
            rows = np.flatnonzero(coded & (people.sex == sex))
            people.age[rows] = top + self.rng.choice(alive.size, rows.size, p=alive / alive.sum())
        self._note("age", coded, f"Top-coded at {top}: spread {method}")

    def family(self) -> None:
        """Marital status, parity and the history of unions."""
        people = self.people
        coupled, grown = people.partner >= 0, (people.age >= WORKING_AGE) | (people.partner >= 0)
        self._set("marital", ~grown, codes.SINGLE, "")
        wed = coupled & (people.marital[people.partner] == codes.MARRIED)
        self._set("marital", wed, codes.MARRIED, "Married, as the partner is")
        both = coupled & (people.marital == NONE) & (people.marital[people.partner] == NONE)
        self._hot_deck("marital", grown, coupled)
        second = np.flatnonzero(both & (people.partner < np.arange(len(people))))
        people.marital[second] = people.marital[people.partner[second]]
        default = np.where(coupled, np.int8(codes.MARRIED), np.int8(codes.SINGLE))
        self._set("marital", grown, default, "Married in a couple, else single")
        linked = np.concatenate([link[link >= 0] for link in (people.mother, people.father)])
        parity = np.minimum(np.bincount(linked, minlength=len(people)), OLDEST).astype(np.int8)
        self._set("parity", ~grown, parity, "")
        self._set("parity", grown, parity, "The children in the table who name the person as a parent")
        self._unions(coupled, grown)

    def _unions(self, coupled: Bools, grown: Bools) -> None:
        people = self.people
        ended = (people.marital != codes.SINGLE) & ~(coupled & (people.marital == codes.MARRIED))
        self._set("union_order", ~grown, 0, "")
        self._set(
            "union_order", grown, coupled.view(np.int8) + ended, "The present union and an ended marriage"
        )
        people.union_year[~coupled] = people.former_marital[~coupled] = NONE
        theirs = people.union_year[people.partner]
        self._set("union_year", coupled & (theirs != NONE), theirs, "The partner's")
        younger = np.minimum(people.age, people.age[people.partner]).astype(np.int16)
        child = Situation(people, self.year, 0).child_age(oldest=True)
        years = np.maximum(younger - _UNION_AGE, np.maximum(child, child[people.partner]) + 2)
        years = np.clip(years, 1, np.maximum(younger - WORKING_AGE, 1))
        method = (
            f"When the younger partner was {_UNION_AGE}, or a year before the oldest child if that is earlier"
        )
        self._set("union_year", coupled, self.year - years, method)
        former = np.where(people.marital == codes.MARRIED, np.int8(codes.SINGLE), people.marital)
        self._set("former_marital", coupled, former, "Single for the married, else the present status")

    def origins(self) -> None:
        """Place of birth, previous residence and year of arrival."""
        people, all_ = self.people, np.ones(len(self.people), dtype=bool)
        self._hot_deck("birthplace", all_)
        self._set("birthplace", all_, codes.REGION, "Born in the region")
        came = people.birthplace != codes.REGION
        self._set("previous_residence", came, people.birthplace, "The place of birth")
        self._hot_deck("arrival_year", came)
        halfway = self.year - 1 - people.age.astype(np.int16) // 2
        self._set("arrival_year", came, halfway, "Half way through the person's life")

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
        self._set("parents_education", highest != NONE, highest, "The higher of the parents' levels")
        if schooling:
            self._study(schooling, young, studying=True)

    def _study(self, schooling: Schooling, who: Bools, studying: bool) -> None:
        people, year = self.people, self.year
        past = people.age * studying
        open_ = who & ((people.education == NONE) | (studying & (people.study_end == NONE)))
        given = (column[open_] for column in (people.sex, people.parents_education, people.education, past))
        sex, parents, at_least, since = given
        people.education[open_] = schooling.draw_levels(year, sex, parents, at_least, since, self.rng)
        level = "The level that a child or student will reach" if studying else "Drawn"
        self._note("education", open_, f"{level}, from the sheet education")
        open_ = who & (people.study_end == NONE)
        ends = schooling.draw_ends(year, people.sex[open_], people.education[open_], past[open_], self.rng)
        people.study_end[open_] = ends
        if studying:
            self._note("study_end", open_, "Above the present age, from the sheet study_end")
            return
        # Where the table marks no students, anybody not known to be active may be one.
        unknown = np.isin(people.labour, (NONE, codes.INACTIVE)) & ~self.sample.studying.any()
        finished = open_ & ~unknown
        people.study_end[finished] = np.minimum(people.study_end[finished], people.age[finished])
        self._note("study_end", finished, "At most the present age, from the sheet study_end")
        self._note("study_end", open_ & unknown, "From the sheet study_end: some are still students")

    def labour(self) -> None:
        """Without donors, by the shares that the probabilities of the labour events lead to."""
        people = self.people
        grown = people.age >= WORKING_AGE
        self._set("labour", ~grown, codes.INACTIVE, "")
        self._hot_deck("labour", grown)
        if not (people.labour == NONE).any():
            return
        draws, status = self.rng.random(len(people)), np.zeros(len(people), dtype=np.int8)
        for edge in self._labour_shares().cumsum(axis=0)[:-1]:
            status += draws >= edge[people.sex, people.age]
        self._set("labour", grown, status, "By the probabilities of entry, exit, unemployment and retirement")
        if lacking := [event for event in WORK[:2] if event not in self.schedules]:
            warn(
                f"The persons have no labour status, and there is no {' or '.join(lacking)} to impute it "
                "from. Do not use the activity rates."
            )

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
