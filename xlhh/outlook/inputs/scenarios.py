"""A scenario of the outlook: assumptions about activity, and the migration scenario that goes with them."""

from __future__ import annotations

from dataclasses import dataclass

from xlhh.demography import scenarios
from xlhh.labour.inputs.scenarios import read_scenarios
from xlhh.outlook.inputs.population import People
from xlhh.tables import Records


@dataclass(frozen=True)
class Pairing:
    """A scenario's name, and the population's scenario under it."""

    name: str
    population: str


def pair_scenarios(records: Records | None, people: People) -> list[Pairing]:
    """The rows of the Scenarios sheet; without any, one for each migration scenario."""
    if records is None:
        return [Pairing(name, name) for name in people.scenarios]
    rows = read_scenarios(records)
    names, asked = [row.name for row in rows], [row.population for row in rows]
    return list(map(Pairing, names, scenarios.pair_scenarios(records, names, asked, people.scenarios)))
