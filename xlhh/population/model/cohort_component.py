"""The cohort-component method. Arrays are by path, territory, sex and single age.

    P(x + 1, t + 1) = P(x, t) L(x + 1) / L(x) + migrants,    P(0, t + 1) = births L(0) / l(0) + migrants

Each cohort grows a year older and thins as the year's life table says, and the year's births start a new one.
See Preston, Heuveline and Guillot (2001), Demography: Measuring and Modeling Population Processes, Blackwell,
chapter 6. A projection is a forecast with one path. What does not vary by path or territory is broadcast.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhh.arrays import FEMALE, Floats
from xlhh.population.model.chance import Luck, alive_by_chance, born_by_chance
from xlhh.population.model.lifetable import survival


@dataclass(frozen=True, eq=False)
class Start:
    """Persons on 1 January, by territory, sex and single age. The last age is open."""

    territories: tuple[str, ...]
    year: int
    persons: Floats

    @property
    def open_age(self) -> int:
        """The first age of the open group."""
        return self.persons.shape[-1] - 1


class Migration(NamedTuple):
    """One year's migration. Each part may be absent."""

    counts: Floats | None = None
    """Immigrants or net migrants, by their age on moving."""
    emigration: Floats | None = None
    """Rates per person-year."""
    moves: Floats | None = None
    """By sex, age, origin and destination: where a person is after half a year."""


@dataclass(frozen=True, eq=False)
class Flows:
    """A year's events, by path and territory.

    The population grows by births - deaths + net_migration + net_moves.
    """

    births: Floats
    deaths: Floats
    net_migration: Floats
    """With the world outside the territories, emigration included."""
    emigration: Floats
    """Those who leave by the emigration rates."""
    net_moves: Floats
    """Between the territories."""
    unmet: Floats
    """Departures that were asked for at ages where nobody was left."""


def advance(
    population: Floats,
    mortality: Floats,
    fertility: Floats,
    migration: Migration,
    sex_ratio: float,
    luck: Luck | None = None,
) -> tuple[Floats, Flows]:
    """The population a year later, and the events on the way.

    Half of the year's migration happens at each end of it. In between P(x + 1) = P(x) L(x + 1) / L(x), the
    open group keeps its own survivors, and births are the fertility rates times the mean number of women.
    Without `luck`, births and deaths are their expected numbers.
    """
    flows = Flows(*np.zeros((6, *population.shape[:2])))
    half = None if migration.counts is None else migration.counts * 0.5
    exposed = relocate(add_migrants(population, half, flows), migration, flows)
    newborn, ratios = survival(mortality)
    newborn = newborn.astype(float)  # Simulated rates are in single precision, and the balance must close.
    alive = exposed * ratios
    if luck is not None:
        shares = np.broadcast_to(ratios, exposed.shape)[:, luck.places]
        alive[:, luck.places] = alive_by_chance(exposed[:, luck.places], shares, luck.numbers)
    aged = np.empty_like(alive)
    aged[..., 0] = 0
    aged[..., 1:] = alive[..., :-1]
    aged[..., -1] += alive[..., -1]
    mothers = slice(fertility.shape[-1])
    women = exposed[:, :, FEMALE, mothers] + aged[:, :, FEMALE, mothers]
    flows.births[:] = np.vecdot(women, fertility[:, :, 0]) / 2
    born = flows.births[..., None] * np.array([1, sex_ratio]) / (1 + sex_ratio)
    if luck is not None:
        born[:, luck.places] = born_by_chance(born[:, luck.places], luck.numbers)
        flows.births[:] = born.sum(axis=-1)
    aged[..., 0] = born * newborn
    flows.deaths[:] = total(exposed) - total(alive) + (born * (1 - newborn)).sum(axis=-1)
    return add_migrants(relocate(aged, migration, flows), half, flows), flows


def total(persons: Floats) -> Floats:
    """The sum over sex and age."""
    return np.einsum("...sa->...", persons)


def add_migrants(population: Floats, migrants: Floats | None, flows: Flows) -> Floats:
    """The population with them, and `flows` brought up to date. Only those who are there can leave."""
    if migrants is None:
        return population
    population = population + migrants
    flows.net_migration[:] += total(migrants)
    if population.min() < 0:
        unmet = -total(np.minimum(population, 0))
        flows.unmet[:] += unmet
        flows.net_migration[:] += unmet
        np.maximum(population, 0, out=population)
    return population


def relocate(population: Floats, migration: Migration, flows: Flows) -> Floats:
    """Half a year of emigration and of moves between the territories."""
    if migration.emigration is not None:
        leaving = population * -np.expm1(-migration.emigration / 2)
        flows.emigration[:] += total(leaving)
        flows.net_migration[:] -= total(leaving)
        population = population - leaving
    if migration.moves is not None:
        by_age = np.ascontiguousarray(population.transpose(2, 3, 0, 1))
        moved = np.ascontiguousarray((by_age @ migration.moves).transpose(2, 3, 0, 1))
        flows.net_moves[:] += total(moved) - total(population)
        population = moved
    return population
