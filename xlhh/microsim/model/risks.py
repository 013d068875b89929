"""Relative risks: factors on an event's probability, one for each group of a covariate.

    p(person) = min(1, table(year, sex, age) * r1(person) * r2(person) * ...)

The table is the risk of somebody whose factors are all 1, and covariates do not interact. Turci and others
(2010, section 2) list the covariates of each event, and give neither their form nor their effects.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.microsim.model.codes import NONE, Array
from xlhh.microsim.model.covariates import Covariate, Rows
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import blocks

_Lookup = tuple[Floats, Array]
"""Products of factors, and each person's place among them."""
_DENSE = 4
"""From one person in so many, it is quicker to work on everybody."""
_TABLE = 32_000
"""The most products of factors that are worked out ahead: few enough for 16 bits and for the cache."""


@dataclass(frozen=True, eq=False)
class Factor:
    """The rows of one event and covariate that are about the same sexes and ages."""

    covariate: Covariate
    risks: Floats
    """For those whom the rows are not about, for the group 'none', and then by group."""
    covered: Bools
    """By sex and age."""

    @cached_property
    def distinct(self) -> Floats:
        """`risks`, less the last groups as far as they have the same risk as the one before."""
        return self.risks[: np.flatnonzero(np.diff(self.risks)).max(initial=0) + 2]

    def _covers(self, now: Situation, rows: Rows) -> Array:
        if (self.covered == self.covered[:, :1]).all() and self.covered.any():
            return np.asarray(now.people.sex[rows] == int(self.covered[:, 0].argmax()))
        return self.covered.take(now.cells[rows])

    def classes(self, now: Situation, rows: Rows) -> Array:
        """Each person's place in `distinct`."""
        groups, last = self.covariate.of(now, rows), self.distinct.size - 3
        if groups.dtype == bool:
            groups = groups.view(np.int8)
        if groups.max(initial=NONE) > last:
            groups = np.minimum(
                groups, np.full_like(groups, last)
            )  # with a scalar it is several times slower
        places = np.add(groups, 2, dtype=np.promote_types(groups.dtype, np.int16))
        return places if self.covered.all() else places * self._covers(now, rows)


@dataclass(frozen=True)
class Risks:
    """The factors of each event."""

    factors: Mapping[str, list[Factor]]

    def of(self, event: str, now: Situation, rows: Ints) -> Floats:
        """Each person's product of relative risks."""
        dense = _DENSE * rows.size > len(now.people)
        some: Rows = slice(None) if dense else rows
        first = np.ones(1), np.zeros_like(now.people.age[some], dtype=np.int16)
        return _product(
            self._tabled(event, now, some, first),
            rows if dense and rows.size < len(now.people) else slice(None),
        )

    def chances(
        self, event: str, now: Situation, at_risk: Bools, table: Floats
    ) -> Iterator[tuple[Ints, Floats]]:
        """The rows of those at risk and their probabilities, from a table by sex and age, part by part."""
        if _DENSE * np.count_nonzero(at_risk) <= at_risk.size:
            rows = np.flatnonzero(at_risk)
            parts = self._tabled(event, now, rows, (table.ravel(), now.cells[rows]))
            yield rows, np.minimum(_product(parts, slice(None)), 1)
            return
        parts = self._tabled(event, now, slice(None), (table.ravel(), now.cells))
        can_pass_1 = math.prod(products.max() for products, _ in parts) > 1
        for block in blocks(at_risk.size):
            rows = np.flatnonzero(at_risk[block]) + block.start
            chances = _product(parts, rows)
            yield rows, np.minimum(chances, 1) if can_pass_1 else chances

    def _tabled(self, event: str, now: Situation, rows: Rows, first: _Lookup) -> list[_Lookup]:
        """Factors are multiplied as tables, while those stay small, so that persons are looked up once."""
        parts = [first]
        for factor in self.factors.get(event, ()):
            (products, places), classes = parts[-1], factor.classes(now, rows)
            if products.size * factor.distinct.size > _TABLE:
                parts.append((factor.distinct, classes))
            else:
                classes *= products.size
                classes += places
                parts[-1] = np.outer(factor.distinct, products).ravel(), classes
        return parts


def _product(parts: list[_Lookup], rows: Rows) -> Floats:
    return reduce(np.multiply, (products.take(places[rows], mode="wrap") for products, places in parts))


def sex_and_age(now: Situation, rows: Ints) -> Ints:
    """Each person's place in a flattened table by sex and single age."""
    return now.cells[rows].astype(np.intp)
