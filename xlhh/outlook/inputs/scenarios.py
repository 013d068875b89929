"""A scenario of the outlook: assumptions about activity, and the migration scenario that goes with them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhh.demography import scenarios
from xlhh.labour.inputs.scenarios import read_scenarios
from xlhh.messages import msg
from xlhh.outlook.inputs.population import People
from xlhh.outlook.model.labour import Labour
from xlhh.tables import Records, fold


@dataclass(frozen=True)
class Pairing:
    """A scenario's name, and the population's scenario under it."""

    name: str
    population: str
    activity: int = 0
    """The place of its assumptions among the labour force's scenarios."""
    plan: int | None = None
    """The place of the plan that leads it, if one does."""
    trend: int = 0
    """The place of the scenario that it would be without that plan."""


def pair_scenarios(records: Records | None, people: People) -> list[Pairing]:
    """The rows of the Scenarios sheet; without any, one for each migration scenario."""
    if records is None:
        return [Pairing(name, name, at) for at, name in enumerate(people.scenarios)]
    rows = read_scenarios(records)
    names, asked = [row.name for row in rows], [row.population for row in rows]
    populations = scenarios.pair_scenarios(records, names, asked, people.scenarios)
    return list(map(Pairing, names, populations, range(len(names))))


def with_plans(pairings: Sequence[Pairing], plans: Sequence[str], labour: Labour | None) -> list[Pairing]:
    """The trend scenarios, and after them one for each plan.

    A plan leads the scenario of its name, or else a copy of the main one. Its trend stays beside it.
    """
    planned = set(map(fold, plans))

    def same(one: Pairing, other: Pairing) -> bool:
        rates = np.zeros(2) if labour is None else labour.parts[[one.activity, other.activity]]
        return one.population == other.population and np.array_equal(rates[0], rates[1], equal_nan=True)

    free, trends = [one for one in pairings if fold(one.name) not in planned], list[Pairing]()
    for one in pairings:
        if one in free:
            trends.append(one)
        elif not any(same(one, other) for other in (*free, *trends)):
            trends.append(replace(one, name=msg("{scenario}, trend", scenario=one.name)))
    led = []
    for at, name in enumerate(plans):
        own = next((one for one in pairings if fold(one.name) == fold(name)), replace(trends[0], name=name))
        trend = next(place for place, other in enumerate(trends) if same(own, other))
        led.append(replace(own, plan=at, trend=trend))
    return [*trends, *led]
