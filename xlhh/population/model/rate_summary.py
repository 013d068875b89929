"""The median and the interval of forecast rates at each age."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Ints
from xlhh.population.model.future_rates import Future
from xlhh.stats.paths import Summary, stack, summarise


@dataclass(frozen=True, eq=False)
class RateSummary:
    """By territory, year, sex and age."""

    years: Ints
    ages: Ints
    rates: Summary


def summarise_rates(future: Future, years: Ints, level: float) -> RateSummary:
    """For consecutive years. Ages before the first that has any rate, as in fertility, are left out."""
    known = future.known
    ages = slice(int(np.argmax(known.values.any(axis=(0, 1, 2)))), None)
    yearly = zip(years, future.years(int(years[0]), slice(None)), strict=False)
    rates = stack([summarise(paths[..., ages], level) for _, paths in yearly], axis=1)
    return RateSummary(years, known.ages[ages], rates)
