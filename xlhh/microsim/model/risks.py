"""Relative risks: factors on an event's probability, one for each group of a covariate.

    p(person) = min(1, table(year, sex, age) * r1(person) * r2(person) * ...)

The table is the risk of somebody whose factors are all 1, and covariates do not interact. Turci and others
(2010, section 2) list the covariates of each event, and give neither their form nor their effects.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.microsim.model.codes import AGES, Array
from xlhh.microsim.model.covariates import Covariate
from xlhh.microsim.model.households import Situation

_TABLE = 20_000
"""The most products of factors that are worked out ahead: few enough for the processor's cache."""


@dataclass(frozen=True, eq=False)
class Factor:
    """The rows of one event and covariate that are about the same sexes and ages."""

    covariate: Covariate
    risks: Floats
    """For those whom the rows are not about, for the group 'none', and then by group."""
    covered: Bools
    """By sex and age."""

    def classes(self, now: Situation, rows: Ints) -> Array:
        """Each person's place in `risks`."""
        places = self.covariate.of(now, rows) + np.int32(2)
        return places if self.covered.all() else places * self.covered.take(sex_and_age(now, rows))


@dataclass(frozen=True)
class Risks:
    """The factors of each event."""

    factors: Mapping[str, list[Factor]]

    def of(self, event: str, now: Situation, rows: Ints) -> Floats:
        """Each person's product of relative risks. Factors are multiplied as a table, and looked up once."""
        product, table, places = np.ones(rows.size), np.ones(1), np.zeros(rows.size, dtype=np.int32)
        for factor in self.factors.get(event, ()):
            if table.size * factor.risks.size > _TABLE:
                product *= table.take(places)
                table, places = np.ones(1), np.zeros_like(places)
            place = factor.classes(now, rows)
            table = np.outer(table, factor.risks).ravel()
            places *= factor.risks.size
            places += place
        product *= table.take(places)
        return product


def sex_and_age(now: Situation, rows: Ints) -> Ints:
    """Each person's place in a flattened table by sex and single age."""
    return (now.people.sex.take(rows) * np.int16(AGES) + now.people.age.take(rows)).astype(np.intp)
