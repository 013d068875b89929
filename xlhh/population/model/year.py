"""One year of a run, and the indicators of each of its paths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats
from xlhh.demography.indicators import OLD_AGE, age_structure, broad_ages
from xlhh.population.model.cohort_component import Flows, total
from xlhh.population.model.lifetable import life_expectancy
from xlhh.stats.paths import Summary, summarise_blocks

Blocks = tuple[Floats, ...]
INDICATORS = (
    "total",
    "e0_male",
    "e0_female",
    "tfr",
    "share_0_15",
    "share_16_64",
    "share_65_plus",
    "dependency",
    "youth_dependency",
    "old_age_dependency",
    "population_0_15",
    "population_16_64",
    "population_65_plus",
    "births",
    "deaths",
    "net_migration",
)
COUNTS = (
    "total",
    "population_0_15",
    "population_16_64",
    "population_65_plus",
    "births",
    "deaths",
    "net_migration",
)
"""The indicators that are numbers of persons."""
BALANCE = ("start", "births", "deaths", "net_migration", "net_moves", "end", "emigration")


@dataclass(frozen=True, eq=False)
class Year:
    """A calendar year. The arrays by age stay in their blocks of paths until they are asked for."""

    year: int
    flows: Flows
    starts: Blocks
    ends: Blocks
    mortality: Blocks
    fertility: Blocks

    @cached_property
    def population(self) -> Floats:
        """On 1 January, by path, territory, sex and age."""
        return np.concatenate(self.starts)

    def totals(self) -> tuple[Floats, Floats]:
        """The population at the start and at the end, by path and territory."""
        start, end = (np.concatenate([total(block) for block in side]) for side in (self.starts, self.ends))
        return start, end

    def imbalance(self) -> float:
        """The largest gap in any path's balance, relative to its population."""
        (start, end), flows = self.totals(), self.flows
        gap = start + flows.births - flows.deaths + flows.net_migration + flows.net_moves - end
        return float((np.abs(gap) / np.maximum(np.maximum(start, end), 1e-12)).max())

    def indicators(self) -> Floats:
        """By path, territory and `INDICATORS`: stocks on 1 January, rates and events during the year."""
        vital = np.concatenate(list(map(_indicators, self.starts, self.mortality, self.fertility)))
        events = (self.flows.births, self.flows.deaths, self.flows.net_migration + self.flows.net_moves)
        return np.concatenate([vital, np.stack(events, axis=-1)], axis=-1)

    def by_age(self, level: float) -> Summary:
        """The population over the paths, by territory, sex and age.

        Sorting is the one step that grows faster than the paths, so it works on their gaps to the first
        path, in single precision.
        """
        first = self.starts[0][0]
        gaps = [np.subtract(block, first, out=np.empty(block.shape, np.float32)) for block in self.starts]
        median, lower, upper = (np.maximum(first + gap, 0) for gap in summarise_blocks(gaps, level)[1:])
        mean = np.sum([block.sum(axis=0) for block in self.starts], axis=0) / sum(map(len, gaps))
        # Rounding must not take the mean of equal paths outside their interval.
        equal = (lower == upper) & np.isclose(mean, median, rtol=1e-11, atol=0)
        return Summary(np.where(equal, median, mean), median, lower, upper)

    def mean_balance(self) -> Floats:
        """By territory and `BALANCE`, the mean of the paths."""
        start, end = self.totals()
        parts = vars(self.flows) | {"start": start, "end": end}
        return np.stack([parts[name].mean(axis=0) for name in BALANCE], axis=-1)


def join(parts: Sequence[Year]) -> Year:
    """Blocks of paths as one year."""
    flows = Flows(*map(np.concatenate, zip(*(vars(part.flows).values() for part in parts), strict=True)))
    blocks = zip(
        *((*part.starts, *part.ends, *part.mortality, *part.fertility) for part in parts), strict=True
    )
    return Year(parts[0].year, flows, *blocks)


def with_total(year: Year) -> Year:
    """The year with a last territory that is the sum of the others, path by path."""

    def summed(values: Floats) -> Floats:
        return np.concatenate([values, values.sum(axis=1, keepdims=True)], axis=1)

    def averaged(rates: Floats, persons: Floats) -> Floats:
        if rates.shape[1] == 1:
            return rates
        weights = persons[:, :, : rates.shape[2], : rates.shape[3]] + 1e-12
        mean = (rates * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        return np.concatenate([np.broadcast_to(rates, weights.shape), mean], axis=1)

    return Year(
        year.year,
        Flows(*map(summed, vars(year.flows).values())),
        tuple(map(summed, year.starts)),
        tuple(map(summed, year.ends)),
        tuple(map(averaged, year.mortality, year.starts)),
        tuple(map(averaged, year.fertility, year.starts)),
    )


def _indicators(population: Floats, mortality: Floats, fertility: Floats) -> Floats:
    young, working, old = broad_ages(population)
    everyone, e0 = young + working + old, life_expectancy(mortality)
    structure = age_structure(young, working, old)
    if population.shape[-1] <= OLD_AGE:
        working = old = np.full_like(old, np.nan)
        structure = dict.fromkeys(structure, old) | {"share_0_15": structure["share_0_15"]}
    rates = e0[..., MALE], e0[..., FEMALE], fertility[:, :, 0].sum(axis=-1)
    values = np.stack(
        np.broadcast_arrays(everyone, *rates, *structure.values(), young, working, old), axis=-1
    )
    return np.where(np.isfinite(values), values, np.nan)
