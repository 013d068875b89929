"""Shares times population: persons by position and households by type, path by path.

    persons(position, sex, age) = share(position | sex, age) x population(sex, age)

Future years are then balanced (couples.py), and all are counted into households (counting.py).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.positions.model.counting import Counting
from xlhh.positions.model.couples import balance
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import Draws
from xlhh.progress import advance


@dataclass(frozen=True, eq=False)
class Households:
    """Arrays begin with the population's leading axes, if it has any."""

    counting: Counting
    persons: Floats
    """By (path, year, position, sex)."""
    mean_persons: Floats
    """By (year, position, sex, age group): the mean over the paths."""
    younger: Floats
    """By (path, year): those below the first age group, who live in private households and head none."""

    @property
    def types(self) -> tuple[str, ...]:
        """The names of the household types."""
        return self.counting.types

    @property
    def by_type(self) -> Floats:
        """By (path, year, type)."""
        return self.counting.households(self.persons)

    @property
    def total(self) -> Floats:
        """Private households by (path, year)."""
        return self.by_type.sum(axis=-1)

    @property
    def private(self) -> Floats:
        """The population outside institutions by (path, year)."""
        return self.persons.sum(axis=-1) @ self.counting.private + self.younger


def simulate_households(model: Model, population: Floats, years: Ints, paths: range) -> Households:
    """Households on these paths, from a population by (..., path, year, sex, single age from 0).

    The last age is open, and no younger than the model's last group. A path axis of length 1 serves every
    path. Leading axes, such as provinces, share the draws. Path number n has the same shares whatever
    `paths` and `years` it is asked for with.
    """
    ages = model.history.ages
    grouped = np.add.reduceat(population, [age.low for age in ages], axis=-1)
    younger = population[..., : ages[0].low].sum(axis=(-2, -1))
    return grouped_households(model, grouped, younger, np.asarray(years), paths)


def grouped_households(
    model: Model, population: Floats, younger: Floats, years: Ints, paths: range
) -> Households:
    """The same from the model's age groups. A path axis shorter than `paths` is gone through in turn."""
    counting, leading = model.counting, population.shape[:-4]
    turn = np.arange(len(paths)) % population.shape[-4]
    persons = np.empty((*leading, len(paths), years.size, len(counting.weights), 2))
    sums = np.zeros((*leading, years.size, len(counting.weights), *population.shape[-2:]))
    balanced, ratios = years > model.history.base_year, model.couple_ratios
    for place, drawn in Draws(model, years).blocks(paths):
        people = population[..., turn[place], :, :, :]
        for year, shares in enumerate(drawn):
            by_age = shares.swapaxes(0, 1) * people[..., year, None, :, :]
            if balanced[year]:
                by_age = balance(
                    by_age, ~np.isnan(ratios), ratios, strict=bool(model.options.balance_couples)
                )
            persons[..., place, year, :, :] = np.einsum("...a->...", by_age)
            sums[..., year, :, :, :] += by_age.sum(axis=-4)
        advance(place.stop, len(paths))
    return Households(counting, persons, sums / len(paths), younger[..., turn, :])
