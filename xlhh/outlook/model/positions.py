"""Households by type on every path of the population."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.positions.model.households import simulate_households
from xlhh.positions.model.shares import Model

ALONE = frozenset({"men_alone", "women_alone"})


@dataclass(frozen=True, eq=False)
class Homes:
    """By (path, part, year): households by type, and the population outside institutions."""

    by_type: Floats
    private: Floats


@dataclass(frozen=True, eq=False)
class Positions:
    """A model for each part. Parts that share a model share its errors."""

    models: tuple[Model, ...]
    singles: frozenset[str] = ALONE
    """The types that together are the one-person households."""

    @property
    def types(self) -> tuple[str, ...]:
        """The names of the household types."""
        return self.models[0].counting.types

    @property
    def tells_alone(self) -> bool:
        """Whether the types say how many live alone."""
        return set(self.types) >= self.singles

    def alone(self, by_type: Floats) -> Floats:
        """The one-person households among those by (..., type)."""
        return by_type[..., [name in self.singles for name in self.types]].sum(axis=-1)

    def apply(self, persons: Floats, years: Ints, paths: range) -> Homes:
        """From persons by (path, part, year, sex, age)."""
        by_type = np.empty((len(paths), len(self.models), len(years), len(self.types)))
        private = np.empty(by_type.shape[:-1])
        for model in dict.fromkeys(self.models):
            served = [part for part, own in enumerate(self.models) if own is model]
            households = simulate_households(model, persons[:, served].swapaxes(0, 1), years, paths)
            by_type[:, served], private[:, served] = (
                households.by_type.swapaxes(0, 1),
                households.private.swapaxes(0, 1),
            )
        return Homes(by_type, private)
