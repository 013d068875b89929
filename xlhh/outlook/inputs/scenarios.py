"""A scenario of the outlook: assumptions about activity, and the migration scenario that goes with them."""

from __future__ import annotations

from dataclasses import dataclass

from xlhh.errors import suggestion
from xlhh.labour.inputs.scenarios import read_scenarios
from xlhh.notices import warn
from xlhh.outlook.inputs.population import People
from xlhh.tables import Records, fold


@dataclass(frozen=True)
class Pairing:
    """A scenario's name, and the population's scenario under it."""

    name: str
    population: str


def pair_scenarios(records: Records | None, people: People) -> list[Pairing]:
    """The rows of the Scenarios sheet; without any, one for each migration scenario."""
    if records is None:
        return [Pairing(name, name) for name in people.scenarios]
    known, main = {fold(name): name for name in people.scenarios}, people.scenarios[0]
    pairs = []
    for row, scenario in enumerate(read_scenarios(records)):
        if scenario.population and fold(scenario.population) not in known:
            if len(known) > 1:
                cause = f"The population has no scenario '{scenario.population}'."
                raise records.error(
                    row, "population", cause, suggestion(scenario.population, people.scenarios)
                )
            warn("There is only one migration scenario, so all the scenarios have the same population.")
        pairs.append(Pairing(scenario.name, known.get(fold(scenario.population or scenario.name), main)))
    return pairs
