"""A simulation's counts in real persons, and the indicators that follow from them."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, SEXES, Floats, quotient
from xlhh.demography.indicators import OLD_AGE, age_structure, broad_ages, mean_household_size
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import EMIGRATION, IMMIGRATION, LOGGED, UNEMPLOYED
from xlhh.microsim.model.counts import WORKING_AGES
from xlhh.microsim.model.engine import Simulation
from xlhh.stats.paths import Summary, summarise

FLOWS = {"birth": 1, "death": -1, **dict.fromkeys(IMMIGRATION, 1), **dict.fromkeys(EMIGRATION, -1)}


class Results:
    """A simulation's counts, scaled to the real population and summed up over the replicates."""

    def __init__(self, simulation: Simulation, level: float = 0.8) -> None:
        self.model, self.counts = simulation.model, simulation.counts
        self.scale, self.level = self.model.start.scale, level
        self.years = np.arange(self.model.years.start, self.model.years.stop + 1)
        self.replicates = len(self.counts["events"])

    def real(self, name: str) -> Floats:
        """By replicate and year."""
        return self.counts[name] * self.scale

    def summary(self, values: Floats) -> Summary:
        """One replicate gives no interval."""
        found = summarise(values, self.level)
        none = np.full(found.mean.shape, np.nan)
        return found if self.replicates > 1 else found._replace(lower=none, upper=none)

    def event(self, name: str) -> Floats:
        """By replicate and year."""
        return self.counts["events"][..., LOGGED.index(name)] * self.scale

    def activity(self) -> Summary:
        """By year, sex and age group. The rate pools the replicates, so it exists if any has somebody."""
        labour = self.counts["labour"]
        active, everybody = labour[..., : UNEMPLOYED + 1].sum(axis=-1), labour.sum(axis=-1)
        return self.summary(quotient(active, everybody))._replace(
            mean=quotient(active.sum(0), everybody.sum(0))
        )

    def indicators(self) -> dict[str, Floats]:
        """By replicate and year. Fertility and life expectancy are NaN in the last, which is not run."""
        population, positions = self.real("population"), self.real("positions").sum(axis=(2, 3))
        total, households = population.sum(axis=2).sum(axis=-1), self.real("sizes").sum(axis=-1)
        of_age = sum(band.low < OLD_AGE for band in WORKING_AGES)
        labour = self.real("labour")[:, :, :, :of_age].sum(axis=(2, 3))
        women = self.counts["population"][:, :-1, FEMALE]
        during = {
            "tfr": np.nansum(quotient(self.counts["births_by_age"][..., : women.shape[-1]], women), axis=-1)
        }
        if "death" in self.model.events:
            during |= {f"e0_{sex}": self.counts["life_expectancy"][..., at] for at, sex in enumerate(SEXES)}
        return {
            "total": total,
            "households": households,
            "mean_size": mean_household_size(total - positions[..., codes.INSTITUTIONAL], households),
            "share_alone": quotient(positions[..., codes.ALONE], total),
            "share_65_plus": age_structure(*broad_ages(population))["share_65_plus"],
            "activity_rate": quotient(labour[..., : UNEMPLOYED + 1].sum(axis=-1), labour.sum(axis=-1)),
            **{
                name: np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan)
                for name, values in during.items()
            },
        }
