"""Every scenario of a model, run once and summarised for the results."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats
from xlhh.population.model.projection import Model
from xlhh.population.model.year import INDICATORS
from xlhh.population.report.frames import by_age, mean_balance
from xlhh.stats.paths import Summary, quantiles, stack, summarise

_FAN = (0.95, 0.5)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scenario. Arrays are by territory and year, then indicator or item of the balance."""

    indicators: Summary
    fan: Floats
    """On two first axes: the study's levels, and lower or upper."""
    balance: Floats
    imbalance: float
    fewest: float
    """The smallest number of persons at any age."""
    unmatched_moves: float


@dataclass(frozen=True, eq=False)
class Study:
    """The population by sex and age is kept for one scenario."""

    model: Model
    scenario: str
    level: float
    levels: tuple[float, ...]
    outcomes: dict[str, Outcome]
    population: Summary

    @property
    def is_random(self) -> bool:
        """Whether it is a forecast, with intervals."""
        return self.model.paths > 1

    def indicator(self, name: str, territory: int, scenario: str | None = None) -> Summary:
        """One indicator by year."""
        at = list(INDICATORS).index(name)
        return Summary(
            *(part[territory, :, at] for part in self.outcomes[scenario or self.scenario].indicators)
        )


def study(model: Model, scenario: str | None, level: float) -> Study:
    """Run the scenarios one after the other, keeping no paths."""
    scenario, levels = model.scenario_named(scenario), tuple(sorted({level, *_FAN}, reverse=True))
    edges = [edge for one in levels for edge in ((1 - one) / 2, (1 + one) / 2)]
    outcomes, populations = {}, []
    for name in model.scenarios:
        indicators, fans, balances, checks = [], [], [], []
        for year in model.run(name):
            paths = year.indicators()
            indicators.append(summarise(paths, level))
            fans.append(quantiles(paths, edges).reshape(len(levels), 2, *paths.shape[1:]))
            balances.append(mean_balance(year))
            moved = year.flows.net_moves[:, : len(model.start.territories)].sum(axis=1)
            lowest = np.min([block.min() for block in year.ends])
            checks.append(
                (year.imbalance(), -lowest, np.abs(moved).max() / max(model.start.persons.sum(), 1e-12))
            )
            if name == scenario:
                populations.append(by_age(year, level))
        imbalance, negative, unmatched = np.max(checks, axis=0)
        outcomes[name] = Outcome(
            stack(indicators, axis=1),
            np.stack(fans, axis=3),
            np.stack(balances, axis=1),
            imbalance,
            -negative,
            unmatched,
        )
    return Study(model, scenario, level, levels, outcomes, stack(populations, axis=1))
