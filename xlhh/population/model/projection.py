"""A population and the futures of its components, run year by year through the cohort-component method."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.ages import close_at
from xlhh.population.model.age_reached import advance_cohorts, by_age_reached, central_rates
from xlhh.population.model.chance import Chance
from xlhh.population.model.cohort_component import Start, add_migrants, advance
from xlhh.population.model.flows import split
from xlhh.population.model.future_rates import Future
from xlhh.population.model.immigrant_stock import Stock
from xlhh.population.model.migration import Scenario
from xlhh.population.model.migration_ages import profile_of
from xlhh.population.model.year import Year, join, with_total

_BLOCK_CELLS = 110_000
"""Paths are run in blocks of about this many numbers, which stay in the processor's cache."""
Steer = Callable[[int, slice, Floats, Floats], Floats]
"""Chooses a year's extra net migrants, by path and territory, who join at its end.

It is given the calendar year, the block of paths, their population on the next 1 January by path, territory,
sex and age, and the migrants' shares by territory, sex and age. It must not change these arrays.
"""


@dataclass(frozen=True, eq=False)
class Model:
    """All that a run needs. The random numbers are drawn already, so every scenario has the same ones."""

    start: Start
    years: Ints
    paths: int
    mortality: Future
    fertility: Future
    scenarios: Mapping[str, Scenario]
    main_scenario: str
    sex_ratio: float
    total_name: str | None
    stocks: Mapping[str, Stock] = field(default_factory=dict)
    chance: Chance | None = None
    rates: Mapping[str, tuple[Future, Future]] = field(default_factory=dict)
    """The mortality and fertility of the scenarios that have their own."""
    by_age_reached: bool = False
    """Whether the assumptions are those of `age_reached`, and mortality holds probabilities."""

    @property
    def territories(self) -> tuple[str, ...]:
        """The population's territories, and last their sum if that has a name."""
        return (*self.start.territories, self.total_name) if self.total_name else self.start.territories

    @property
    def ages(self) -> Ints:
        """Single ages. The last is open."""
        return np.arange(self.start.open_age + 1)

    @property
    def is_random(self) -> bool:
        """Whether it is a forecast, whose paths differ."""
        return self.paths > 1

    @property
    def scenario_names(self) -> list[str]:
        """The main one first."""
        return list(dict.fromkeys([self.main_scenario, *self.scenarios]))

    def futures(self, scenario: str) -> tuple[Future, Future]:
        """A scenario's mortality and fertility."""
        return self.rates.get(scenario, (self.mortality, self.fertility))

    def mean_flows(self, scenario: str, year: Year) -> Floats:
        """The year's net migration by territory and the scenario's `flows`: the mean of the paths."""
        flows, count = self.scenarios[scenario].flows, len(self.start.territories)
        if not flows:
            return np.empty((len(self.territories), 0))
        births, net, leavers = (
            one[:, :count].mean(axis=0)
            for one in (year.flows.births, year.flows.net_migration, year.flows.emigration)
        )
        at_risk = year.population[:, :count].mean(axis=0)
        if self.by_age_reached:
            at_risk = close_at(by_age_reached(at_risk), self.start.open_age)
            at_risk[..., 0] = births[:, None] * np.array([1, self.sex_ratio]) / (1 + self.sex_ratio)
        parts = split(flows, year.year - self.start.year, at_risk, net, leavers)
        return np.vstack([parts, parts.sum(axis=0)]) if self.total_name else parts

    def migrant_profile(self, scenario: str) -> Floats:
        """The shares of further migrants by territory, sex and age: the area's own, if it has any."""
        own = self.scenarios[scenario]
        if own.profile is not None:
            return own.profile
        return profile_of(None if own.counts is None else own.counts[:, 0], self.start)

    def run(self, scenario: str, paths: slice = slice(None), steer: Steer | None = None) -> Iterator[Year]:
        """Each year in turn, for all the paths or a block of them. Nothing is kept of earlier years."""
        first, last, _ = paths.indices(self.paths)
        size = max(_BLOCK_CELLS // self.start.persons.size, 16)
        blocks = [
            self._block(scenario, slice(at, min(at + size, last)), steer) for at in range(first, last, size)
        ]
        for parts in zip(*blocks, strict=True):
            yield with_total(join(parts)) if self.total_name else join(parts)

    def populations(self, scenario: str, paths: slice = slice(None)) -> Floats:
        """By path, territory, year, sex and age. Ask for a block of paths to bound the memory."""
        return np.stack([year.population for year in self.run(scenario, paths)], axis=2)

    def _block(self, scenario: str, paths: slice, steer: Steer | None) -> Iterator[Year]:
        population = np.broadcast_to(
            self.start.persons, (paths.stop - paths.start, *self.start.persons.shape)
        )
        profile, (deaths, births) = self.migrant_profile(scenario), self.futures(scenario)
        for year, mortality, fertility, migration, luck in zip(
            self.years.tolist(),
            deaths.years(self.start.year, paths),
            births.years(self.start.year, paths),
            self.scenarios[scenario].years(len(self.years), paths),
            repeat(None) if self.chance is None else self.chance.years(paths),
            strict=False,
        ):
            if self.by_age_reached:
                dying = np.minimum(mortality, 1)
                following, flows = advance_cohorts(population, dying, fertility, migration, self.sex_ratio)
                mortality = central_rates(dying)
            else:
                following, flows = advance(population, mortality, fertility, migration, self.sex_ratio, luck)
            if steer is not None:
                extra = steer(year, paths, following, profile)
                following = add_migrants(following, extra[..., None, None] * profile, flows)
            yield Year(year, flows, (population,), (following,), (mortality,), (fertility,))
            population = following
