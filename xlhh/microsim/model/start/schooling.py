"""Education, imputed once and for all (Turci and others 2010, section 2.4).

A level is drawn given the sex and the parents' higher level, and then an age at the end of studies given
the level. For somebody already studying at age x, both draws are conditional on that age being above x.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import SEXES, Floats, Ints
from xlhh.microsim.model.codes import AGES, HIGH, LEVELS, OLDEST, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.schedules import Schedule


@dataclass(frozen=True)
class Schooling:
    """The two distributions."""

    levels: Schedule
    ends: Schedule

    def level_shares(self, year: int) -> Floats:
        """By parents' level (last: unknown), sex and own level."""
        shares = self.levels.grouped(year)[..., 0].transpose(0, 2, 1)
        shares = shares / shares.sum(axis=-1, keepdims=True)
        return np.concatenate([shares, shares.mean(axis=0, keepdims=True)])

    def finished_by(self, year: int) -> Floats:
        """By level, sex and age, the share whose studies end at that age or before."""
        widths = np.bincount(self.ends.age_group)[self.ends.age_group]
        sums = np.cumsum(self.ends.at(year) / widths, axis=-1)
        return sums / sums[..., -1:]

    def draw_levels(
        self, year: int, sex: Array, parents: Array, at_least: Array, past: Array, rng: np.random.Generator
    ) -> Ints:
        """Levels of `at_least`, for persons whose studies end after the age `past`."""
        shares = self.level_shares(year)[parents, sex]
        shares *= (1 - self.finished_by(year)).transpose(1, 2, 0)[sex, past] + 1e-9
        shares = np.where(np.arange(len(LEVELS)) >= at_least[:, None], shares + 1e-30, 0).cumsum(axis=1)
        return (shares[:, :-1] <= rng.random(sex.size)[:, None] * shares[:, -1:]).sum(axis=1)

    def draw_ends(self, year: int, sex: Array, level: Array, past: Array, rng: np.random.Generator) -> Ints:
        """Ages at the end of studies, above `past`. Those beyond the table's last age end within a year."""
        finished = self.finished_by(year).reshape(-1, AGES)
        line = level.astype(np.int64) * len(SEXES) + sex
        gone = finished[line, past]
        stacked = (finished + 2 * np.arange(len(finished))[:, None]).ravel()
        ends = np.searchsorted(stacked, 2 * line + gone + (1 - gone) * rng.random(sex.size)) - line * AGES
        return np.clip(ends, past + 1, OLDEST)


def school(now: Situation, entry_ages: tuple[int, ...]) -> Array:
    """A place in SCHOOLS. Only those bound for the high level go on to tertiary education."""
    stage = np.sum([now.people.age >= age for age in entry_ages], axis=0, dtype=np.int8)
    return (stage - ((stage == len(entry_ages)) & (now.people.education != HIGH))) * now.student
