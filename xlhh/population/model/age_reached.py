"""The year as offices state it that count each cohort by the age that it reaches in the year.

    end(x) = start(x) (1 - q(x) - emigration(x)) + migrants(x),    start(x) = the population aged x - 1

The probabilities apply to those present on 1 January, and at age 0 to the year's births. Births are the
fertility rates times the mean of each cohort's women at the start and at the end. The probabilities of dying
have one age more than the population: the last is that of the open group.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, Floats
from xlhh.population.model.cohort_component import Flows, Migration, add_migrants, relocate, total

_INFANTS_EXPOSED = 0.87
"""The part of their first year's deaths that a year's births suffer before 31 December."""


def advance_cohorts(
    population: Floats, dying: Floats, fertility: Floats, migration: Migration, sex_ratio: float
) -> tuple[Floats, Flows]:
    """The population a year later, and the events on the way. Moves between territories remain rates."""
    flows, moves = Flows(*np.zeros((6, *population.shape[:2]))), Migration(moves=migration.moves)
    start = by_age_reached(relocate(population, moves, flows))
    leaving = 0.0 if migration.emigration is None else _one_more_age(migration.emigration)
    leaving = np.minimum(leaving, 1 - dying)
    staying, mothers = 1 - dying - leaving, slice(fertility.shape[-1])
    end = np.maximum(_closed(start * staying) + (0 if migration.counts is None else migration.counts), 0)
    women = start[:, :, FEMALE, mothers] + end[:, :, FEMALE, mothers]
    flows.births[:] = np.vecdot(women, fertility[:, :, 0]) / 2
    start[..., 0] = flows.births[..., None] * np.array([1, sex_ratio]) / (1 + sex_ratio)
    flows.deaths[:], flows.emigration[:] = total(start * dying), total(start * leaving)
    flows.net_migration[:] -= flows.emigration
    return add_migrants(relocate(_closed(start * staying), moves, flows), migration.counts, flows), flows


def by_age_reached(persons: Floats) -> Floats:
    """Persons on 1 January, by the age that they will reach. Nobody is yet of age 0."""
    return np.concatenate([np.zeros_like(persons[..., :1]), persons], axis=-1)


def central_rates(dying: Floats) -> Floats:
    """The death rates by completed age that give the life expectancy: each age is lived by two cohorts."""
    rates = dying / (1 - dying / 2)
    central = (rates[..., :-1] + rates[..., 1:]) / 2
    central[..., 0], central[..., -1] = rates[..., 0] / _INFANTS_EXPOSED, rates[..., -1]
    return central


def _one_more_age(values: Floats) -> Floats:
    return np.concatenate([values, values[..., -1:]], axis=-1)


def _closed(persons: Floats) -> Floats:
    """With the last two cohorts as the open group."""
    return np.concatenate([persons[..., :-2], persons[..., -2:].sum(axis=-1, keepdims=True)], axis=-1)
