"""Shares times population: persons by position and households by type, path by path."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.errors import FitError, InputError
from xlhh.positions.inputs.weights import Counting
from xlhh.positions.model.couples import Unbalanced, balance
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import Draws
from xlhh.progress import progress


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

    The last age is open, and a path axis of length 1 serves every path. Leading axes, such as provinces,
    share the draws. Path number n has the same shares whatever `paths` and `years` it is asked for with.
    """
    ages, oldest = model.history.ages, population.shape[-1] - 1
    if ages[-1].low > oldest:
        raise InputError(
            f"The population ends at age {oldest} and over, but persons has the age group {ages[-1]}.",
            f"Merge the persons' oldest groups into one that starts at {oldest} or below.",
        )
    grouped = np.add.reduceat(population, [age.low for age in ages], axis=-1)
    younger = population[..., : ages[0].low].sum(axis=(-2, -1))
    return grouped_households(model, grouped, younger, np.asarray(years), paths)


def grouped_households(
    model: Model, population: Floats, younger: Floats, years: Ints, paths: range, task: str = ""
) -> Households:
    """The same from the model's age groups. A path axis shorter than `paths` is gone through in turn."""
    counting, leading = model.counting, population.shape[:-4]
    turn = np.arange(len(paths)) % population.shape[-4]
    persons = np.empty((*leading, len(paths), years.size, len(counting.weights), 2))
    sums = np.zeros((*leading, years.size, len(counting.weights), *population.shape[-2:]))
    balanced = years > model.history.base_year
    for place, drawn in Draws(model, years).blocks(paths):
        people = population[..., turn[place], :, :, :]
        for year, shares in enumerate(drawn):
            by_age = shares.swapaxes(0, 1) * people[..., year, None, :, :]
            if balanced[year]:
                by_age = _balanced(model, by_age)
            persons[..., place, year, :, :] = np.einsum("...a->...", by_age)
            sums[..., year, :, :, :] += by_age.sum(axis=-4)
        if task:
            progress(task, place.stop, len(paths))
    return Households(counting, persons, sums / len(paths), younger[..., turn, :])


def _balanced(model: Model, persons: Floats) -> Floats:
    ratios = model.couple_ratios
    try:
        return balance(persons, ~np.isnan(ratios), ratios, strict=bool(model.settings["balance_couples"]))
    except Unbalanced:
        raise FitError(
            "balance_couples found no way to make men and women in couples agree on every path.",
            "Check the persons and the population of each sex, or clear it.",
        ) from None
