"""The tables of a projection or a forecast, together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.population.inputs.base_population import POPULATION
from xlhh.population.inputs.count_sheets import read_rates
from xlhh.population.inputs.immigrants import IMMIGRANTS, Ranges, read_ranges
from xlhh.population.inputs.migration import EMIGRATION, MOVES, MigrationTables, read_migration
from xlhh.population.inputs.rate_paths import ALIASES, Point, read_points
from xlhh.population.inputs.scenarios import RateTables, split_rates
from xlhh.sheets.kind import Inputs
from xlhh.tables import Table


@dataclass(frozen=True)
class Tables:
    """The inputs, as read."""

    population: Table
    mortality: Table
    fertility: Table
    migration: MigrationTables = field(default_factory=MigrationTables)
    moves: Table | None = None
    immigrants: Table | None = None
    ranges: Ranges | None = None
    rate_scenarios: RateTables = field(default_factory=dict)
    """`mortality` and `fertility` are the main ones of these."""
    rate_paths: tuple[Point, ...] = ()

    def with_rates(self, change: Callable[[Table], Table]) -> Tables:
        """With the same change to every table of mortality and fertility."""
        each = {
            part: {name: change(one) for name, one in own.items()}
            for part, own in self.rate_scenarios.items()
        }
        return replace(
            self, mortality=change(self.mortality), fertility=change(self.fertility), rate_scenarios=each
        )


def read_tables(inputs: Inputs) -> Tables:
    """From a template's sheets."""
    population, migration = inputs.table("population", POPULATION), _migration(inputs)
    immigrants = inputs.optional_table("immigrants", IMMIGRANTS)
    ranges = inputs.optional_records("limits")
    if ranges is not None and immigrants is None:
        warn(msg("The sheet limits is not used: it needs the stock in the sheet immigrants."))
    mortality, of_mortality = split_rates(read_rates(inputs, "deaths"))
    fertility, of_fertility = split_rates(read_rates(inputs, "births"))
    paths = inputs.optional_records("rate_paths", ALIASES)
    return Tables(
        population,
        mortality,
        fertility,
        migration,
        inputs.optional_table("moves", MOVES),
        immigrants,
        None if ranges is None else read_ranges(ranges),
        {"mortality": of_mortality, "fertility": of_fertility},
        () if paths is None else read_points(paths),
    )


def _migration(inputs: Inputs) -> MigrationTables:
    migration = MigrationTables()
    if inputs.has("migration"):
        migration = read_migration(inputs.grids["migration"], inputs.options["migration"], scenarios=True)
    if (emigration := inputs.optional_table("emigration", EMIGRATION)) is None:
        return migration
    if migration.emigration_rates is not None:
        raise emigration.error(
            msg("The migration sheet has emigration rates too."), msg("Keep them in one place.")
        )
    return replace(migration, emigration_rates=emigration)
