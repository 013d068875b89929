"""The labour force on every path of the population."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints, quotient
from xlhh.labour.model.ages import SEXES_AND_TOTAL, folded, whole, working_ages
from xlhh.labour.model.labour_force import by_band
from xlhh.labour.model.projection import Projection
from xlhh.labour.model.provinces import meet_region
from xlhh.stats.paths import Summary


@dataclass(frozen=True, eq=False)
class Labour:
    """Activity rates in the outlook's years; NaN in a past year that has none."""

    with_region: Callable[[Floats], Floats]
    """Turns counts by (path, part, ...) into counts by (path, territory, ...)."""
    projection: Projection
    parts: Floats
    """By (scenario, part, year, sex, age)."""
    region: Floats | None
    """By (scenario, year, sex, age), if the provinces have to meet it."""

    @property
    def bands(self) -> list[Band]:
        """The ages of the overall rates: all, and those up to 64."""
        return list(dict.fromkeys([whole(self.projection.ages), working_ages(self.projection.ages)]))

    @property
    def rate_labels(self) -> list[tuple[str, str]]:
        """Sex and ages of the overall rates."""
        return [(sex, str(band)) for sex in SEXES_AND_TOTAL for band in self.bands]

    def apply(self, scenario: int, persons: Floats) -> tuple[Floats, Floats]:
        """Actives by (path, territory, year, sex with total), and rates by (..., `rate_labels`).

        actives = sum over ages of rate x persons. If the region has its own rates, the provinces' are first
        moved, on each path, so that their actives sum to the region's.
        """
        ages = self.projection.ages
        people, rates = folded(persons, ages), self.parts[scenario]
        if self.region is None:
            active = self.with_region(rates * people)
        else:
            target = self.region[scenario] * people.sum(axis=1)
            active = np.concatenate([target[:, None], meet_region(rates, people, target) * people], axis=1)
        active = by_band(active, self.bands, ages)
        overall = quotient(active, self.with_region(by_band(people, self.bands, ages)))
        return active[..., 0], overall.reshape(*overall.shape[:3], -1)


def without_interval(summary: Summary) -> Summary:
    """The rates are the same on every path, so the paths' spread would pass for a certainty that is false."""
    blank = np.full_like(summary.mean, np.nan)
    return summary._replace(lower=blank, upper=blank)


def in_years(projection: Projection, years: Ints) -> Floats:
    """Projected rates in these years, and observed ones before the base year; NaN in a year with any gap."""
    history = projection.start.history
    past = np.where(
        (years >= history.years[0])[:, None, None],
        history.values[:, (years - history.years[0]).clip(0, len(history.years) - 1)],
        np.nan,
    )
    ahead = years - projection.years[0]
    rates = np.where((ahead >= 0)[:, None, None], projection.values[:, :, ahead.clip(0)], past)
    return np.where(np.isnan(rates).any(axis=(0, 1, 3, 4), keepdims=True), np.nan, rates)
