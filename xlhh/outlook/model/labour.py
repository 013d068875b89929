"""The labour force on every path of the population."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints, quotient
from xlhh.labour.model.ages import SEXES_AND_TOTAL, folded, overall_bands
from xlhh.labour.model.labour_force import by_band
from xlhh.labour.model.paths import RatePaths, moved
from xlhh.labour.model.projection import Projection
from xlhh.labour.model.provinces import meet_region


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
    random: RatePaths
    ahead: Ints
    """For each of the outlook's years, how far it is past the rates' base year; 0 up to then."""

    @property
    def bands(self) -> list[Band]:
        """The ages of the overall rates: all, and those up to 64."""
        return overall_bands(self.projection.ages)

    @property
    def rate_labels(self) -> list[tuple[str, str]]:
        """Sex and ages of the overall rates."""
        return [(sex, str(band)) for sex in SEXES_AND_TOTAL for band in self.bands]

    def rates(self, scenario: int, paths: range | None = None) -> tuple[Floats, Floats | None]:
        """The parts' rates (path, part, year, sex, age), and the `region`'s without the axis of parts.

        Without `paths` there is one path, the scenario's own rates. A path is the same in any block of them.
        """
        parts, region = self.parts[scenario], None if self.region is None else self.region[scenario]
        if paths is None:
            return parts[None], None if region is None else region[None]
        random, ahead = self.random, self.ahead
        if region is None:
            each = (
                moved(random.centred(own, at, ahead), random.odds(paths, at)[:, ahead])
                for at, own in enumerate(parts)
            )
            return np.stack(list(each), axis=1), None
        odds, gaps = random.odds(paths, 0)[:, ahead], np.exp(random.gaps(paths, len(parts))[:, :, ahead])
        provinces = moved(random.centred(parts, 0, ahead), odds[:, None] * gaps[..., None, None])
        return provinces, moved(random.centred(region, 0, ahead), odds)

    def apply(self, scenario: int, persons: Floats, paths: range | None = None) -> tuple[Floats, Floats]:
        """Actives by (path, territory, year, sex with total), and rates by (..., `rate_labels`).

        actives = sum over ages of rate x persons, with the `rates` of these paths. If the region has its own
        rates, the provinces' are first moved, on each path, so that their actives sum to the region's.
        """
        ages = self.projection.ages
        people, (rates, region) = folded(persons, ages), self.rates(scenario, paths)
        if region is None:
            active = self.with_region(rates * people)
        else:
            target = region * people.sum(axis=1)
            active = np.concatenate([target[:, None], meet_region(rates, people, target) * people], axis=1)
        active = by_band(active, self.bands, ages)
        overall = quotient(active, self.with_region(by_band(people, self.bands, ages)))
        return active[..., 0], overall.reshape(*overall.shape[:3], -1)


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
