"""Death and fertility rates through time: those that are known, and those simulated after them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from xlhh.arrays import Floats, Ints
from xlhh.population.model.bounded import Bounded

FEWEST_YEARS = 10
"""A shorter series has no trend or spread of its own that could be fitted."""


@dataclass(frozen=True, eq=False)
class Rates:
    """Per person-year, by territory, year, sex and age. A year that a territory lacks is NaN."""

    years: Ints
    ages: Ints
    """The first age of each group."""
    values: Floats

    @property
    def is_short(self) -> bool:
        """Whether a forecast takes a standard trend and spread."""
        return len(self.years) < FEWEST_YEARS


@dataclass(frozen=True, eq=False)
class Future:
    """Rates that are known for some years, and simulated after them. A projection knows them all."""

    known: Rates
    simulated: Callable[[slice], Iterator[Floats]] = lambda paths: iter(())
    index: Bounded | None = None
    """Life expectancy by territory and sex, or the fertility index by territory, as a bounded series."""
    follows_index: bool = False
    """Whether that bounded series steers the rates, or is only reported."""
    factors: Floats | None = None
    """What the rates are multiplied by: by year from the run's first, territory and sex."""

    def years(self, first_year: int, paths: slice) -> Iterator[Floats]:
        """Each year's rates from `first_year`, by path, territory, sex and age."""
        known = (year[None] for year in self.known.values.swapaxes(0, 1))
        early = int(self.known.years[0]) - first_year
        held = [self.known.values[None, :, 0]] * max(early, 0)
        rates = islice(chain(held, known, self.simulated(paths)), max(-early, 0), None)
        if self.factors is None:
            return rates
        return (year * factor[..., None] for factor, year in zip(self.factors, rates, strict=False))
