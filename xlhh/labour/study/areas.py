"""The territories and the provinces of a run, with each scenario's population."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.scenarios import pair_scenarios
from xlhh.labour.inputs.population import Residents
from xlhh.labour.inputs.provinces import warn_if_total
from xlhh.labour.inputs.scenarios import read_scenarios
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables import Records, Table


@dataclass(frozen=True, eq=False)
class Areas:
    """Territories or provinces. Arrays are (scenario, territory, year, sex, age); unknown is NaN."""

    names: tuple[str, ...]
    rates: Floats
    people: Floats
    everyone: Floats
    """People of all ages, without the age axis."""
    limits: Floats | None = None
    """The interval of the `overall_bands`' rates: (2, scenario, territory, year, sex with total, band)."""
    unemployment: Floats | None = None
    """The assumed share of the actives."""

    @property
    def counted(self) -> bool:
        """Whether any of them has a population."""
        return not np.isnan(self.people[:, :, 0, 0, 0]).all()

    def with_rates(self, rates: Floats) -> Areas:
        """The same people under these rates."""
        people = np.broadcast_to(self.people, rates.shape)
        return Areas(self.names, rates, people, np.broadcast_to(self.everyone, rates.shape[:-1]))


def scenario_populations(table: Table | None, rows: Records) -> list[Residents]:
    """Each scenario's population, or none at all."""
    scenarios = read_scenarios(rows)
    if table is None:
        return []
    remedy = msg(
        "Add those years, change {base} or {last}, or clear the sheet to project the rates alone.",
        base="base_year",
        last="to_year",
    )
    names, asked = [s.name for s in scenarios], [s.population for s in scenarios]
    paired = pair_scenarios(rows, names, asked, table.labels("scenario"))
    return [
        Residents(table.select(scenario=name) if table.has("scenario") else table, remedy) for name in paired
    ]


def peopled(names: tuple[str, ...], populations: Sequence[Residents], years: Ints, ages: Ints) -> Areas:
    """Areas with their populations, and no rates yet."""
    people = np.full((max(len(populations), 1), len(names), len(years), 2, len(ages)), np.nan)
    everyone = np.full(people.shape[:-1], np.nan)
    for index, residents in enumerate(populations):
        people[index], everyone[index] = residents.counts(names, years, ages)
    return Areas(names, np.empty(0), people, everyone)


def filled_from_provinces(own: Areas, region: int, provinces: Areas) -> Areas:
    """A region without a population takes that of its provinces, if they all have one."""
    lacking = np.isnan(own.people[:, region, 0, 0, 0])
    if not lacking.any() or np.isnan(provinces.people).any():
        return own
    warn(
        msg(
            "{region} has no population of its own, so it is given that of its provinces together.",
            region=own.names[region],
        )
    )
    warn_if_total(provinces.names, provinces.people[0])
    people, everyone = own.people.copy(), own.everyone.copy()
    people[lacking, region] = provinces.people[lacking].sum(axis=1)
    everyone[lacking, region] = provinces.everyone[lacking].sum(axis=1)
    return replace(own, people=people, everyone=everyone)
