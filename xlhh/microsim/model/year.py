"""One year of one replicate: who an event befalls, and the record of it."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from xlhh.arrays import SEXES, Floats, Ints
from xlhh.microsim.model.codes import AGES, LOGGED, NONE, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People
from xlhh.microsim.model.risks import sex_and_age
from xlhh.microsim.model.selection.alignment import Target, lowest, priorities, whole_numbers
from xlhh.microsim.model.specification import Model


class Entries(NamedTuple):
    """Lines of the event log, all of one event."""

    event: str
    person_id: Array
    household_id: Array
    sex: Array
    age: Array
    other_id: Array


class Year:
    """What the events of a year share."""

    def __init__(self, model: Model, people: People, year: int, rng: np.random.Generator, logs: bool) -> None:
        self.model, self.people, self.year, self.rng = model, people, year, rng
        self.options = model.options
        self.counts = dict.fromkeys(LOGGED, 0)
        self.expected = dict.fromkeys(LOGGED, np.nan)
        """The sum of the probabilities, before any alignment."""
        self.quotas: dict[str, int] = {}
        self.unmet: Counter[str] = Counter()
        """Events that a total or a draw called for and that nobody could have."""
        self.departed: list[Ints] = []
        """The rows of the dead and of the emigrants, until they are removed."""
        self.births_by_age = np.zeros(AGES, dtype=np.int64)
        self.life_expectancy = np.full(len(SEXES), np.nan)
        self.births_lost = 0.0
        """Births that fertility rates called for at ages where too few women can be mothers."""
        self.log: list[Entries] | None = [] if logs else None

    def situation(self) -> Situation:
        """The population as it is now."""
        return Situation(self.people, self.year, self.options.adult_age, during=True)

    def target(self, event: str) -> Target | None:
        """The totals that the event must reach this year, if it is aligned."""
        return self.model.targets.get((event, self.year))

    def quotas_of(self, event: str, target: Target) -> Ints:
        """The totals in whole persons."""
        quotas = whole_numbers(target.totals, self.rng)
        self.quotas[event] = int(quotas.sum())
        return quotas

    def befall(self, event: str, now: Situation, at_risk: Array) -> Ints:
        """The rows drawn, by the event's sheet and its relative risks, of those marked as at risk."""
        table = self.model.schedules[event].at(self.year)
        ages = np.flatnonzero(table.any(axis=0))
        if ages.size:
            at_risk = at_risk & (self.people.age >= int(ages[0])) & (self.people.age <= int(ages[-1]))
        parts = self.model.risks.chances(event, now, at_risk, table)
        if self.target(event):
            rows, chances = map(np.concatenate, zip(*parts, strict=True))
            return self.draw(event, now, rows, chances)
        drawn, self.expected[event] = [], 0.0
        for rows, chances in parts:
            self.expected[event] += float(chances.sum())
            drawn.append(rows[np.flatnonzero(self.rng.random(rows.size) < chances)])
        return np.concatenate(drawn)

    def draw(
        self, event: str, now: Situation, rows: Ints, chances: Floats, keys: Floats | None = None
    ) -> Ints:
        """Each row by its chance; where the event is aligned, the lowest `keys` or `priorities` instead."""
        draws = self.rng.random(rows.size)
        hit = draws < chances
        self.expected[event] = float(chances.sum())
        if target := self.target(event):
            cells, quotas = target.cells.take(sex_and_age(now, rows)), self.quotas_of(event, target)
            chosen = lowest(priorities(chances, draws) if keys is None else keys + draws, cells, quotas)
            hit &= cells == NONE
            hit[chosen] = True
            self.unmet[event] += int(quotas.sum()) - chosen.size
        return rows[np.flatnonzero(hit)]

    def record(self, event: str, rows: Ints, others: Ints | None = None) -> None:
        """Count an event, and log it with the household that each person is in now."""
        self.counts[event] += rows.size
        if self.log is not None and rows.size:
            people = self.people
            other = (
                np.full(rows.size, NONE) if others is None else np.where(others < 0, NONE, people.id[others])
            )
            home = people.household_ids[people.household[rows]]
            self.log.append(Entries(event, people.id[rows], home, people.sex[rows], people.age[rows], other))
