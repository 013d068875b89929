"""Households by type on every path of the population."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.outlook.model.plans import Gauge
from xlhh.positions.model.couples import balance
from xlhh.positions.model.households import simulate_households
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import Draws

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

    @property
    def _served(self) -> dict[Model, list[int]]:
        return {model: [at for at, own in enumerate(self.models) if own is model] for model in self.models}

    def alone(self, by_type: Floats) -> Floats:
        """The one-person households among those by (..., type)."""
        return by_type[..., [name in self.singles for name in self.types]].sum(axis=-1)

    def apply(self, persons: Floats, years: Ints, paths: range) -> Homes:
        """From persons by (path, part, year, sex, age)."""
        by_type = np.empty((len(paths), len(self.models), len(years), len(self.types)))
        private = np.empty(by_type.shape[:-1])
        for model, served in self._served.items():
            households = simulate_households(model, persons[:, served].swapaxes(0, 1), years, paths)
            by_type[:, served], private[:, served] = (
                households.by_type.swapaxes(0, 1),
                households.private.swapaxes(0, 1),
            )
        return Homes(by_type, private)

    def gauge(self, years: Ints, paths: range) -> Gauge:
        """All households as `apply` counts them, a year at a time. The shares are drawn once."""
        served = self._served
        shares = {model: _shares(model, years, paths) for model in served}

        def households(year: int, rows: slice, persons: Floats) -> Floats:
            found = np.empty(persons.shape[:2])
            for model, parts in served.items():
                placed = in_positions(model, shares[model][year, rows, None], persons[:, parts], years[year])
                found[:, parts] = model.counting.households(placed.sum(axis=-1)).sum(axis=-1)
            return found

        return households


def grouped(model: Model, persons: Floats) -> Floats:
    """Persons by (..., single age) in the model's age groups."""
    return np.add.reduceat(persons, [age.low for age in model.history.ages], axis=-1)


def in_positions(model: Model, shares: Floats, persons: Floats, year: int) -> Floats:
    """One year's persons by (..., position, sex, age group), from those by (..., sex, single age)."""
    placed, ratios = shares * grouped(model, persons)[..., None, :, :], model.couple_ratios
    if year <= model.history.base_year:
        return placed
    return balance(placed, ~np.isnan(ratios), ratios, strict=bool(model.options.balance_couples))


def _shares(model: Model, years: Ints, paths: range) -> Floats:
    """By (year, path, position, sex, age group)."""
    blocks = [np.stack(list(drawn)) for _, drawn in Draws(model, years).blocks(paths)]
    return np.concatenate(blocks, axis=2).swapaxes(1, 2)
