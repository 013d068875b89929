"""The recommended forecast: the last observed shares, carried on by the blend of trends that tests best.

With r the square root of a share, and T a territory's last observed year,

    r(T + h) = r(T) - smoothing x deviation + (phi + phi^2 + ... + phi^h) x (weighted sum of the trends)

and the shares are scaled to sum to 1. The deviation is how far the last observation lies from the recent
path, so part of it is dropped as noise; phi is below 1, so every forecast levels off. The method is xlhh's
own: trends.py has the trends, blend.py chooses the weights, phi and the smoothing, and intervals.py measures
the errors. Each cites what it builds on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.sizes.model.breaks import bridged, found_breaks, named_breaks
from xlhh.sizes.model.convergence import Hypothesis
from xlhh.sizes.model.curves import Bound, History
from xlhh.sizes.model.faults import NoStepsError
from xlhh.sizes.model.options import ForecastOptions
from xlhh.sizes.model.recommended.blend import Blend, blend
from xlhh.sizes.model.recommended.changes import resolution, steps_of
from xlhh.sizes.model.recommended.constraints import bounded, converged
from xlhh.sizes.model.recommended.intervals import Intervals, calibrate
from xlhh.sizes.model.recommended.trends import trends_of


@dataclass(frozen=True, eq=False)
class Forecast:
    """Arrays by territory, year and size, from the first observed year.

    Up to a territory's last observation they hold what was observed, and NaN where nothing was.
    """

    history: History
    years: Ints
    shares: Floats
    lower: Floats
    upper: Floats
    level: float
    blend: Blend
    intervals: Intervals
    misses: Floats
    """By territory: the mean absolute error on its own past, and that of no change. NaN if untested."""
    breaks: Bools
    """By territory and year of the history, the breaks that were found or named."""
    pooled: bool
    hypothesis: Hypothesis | None
    met: Floats | None
    """By territory and size, the shares in the convergence year, which may be after the last of `years`."""
    bounded: Bools
    """By territory, whether a bound moved it."""

    @cached_property
    def tested(self) -> bool:
        """Whether any territory has the years to test a trend."""
        return not np.isnan(self.misses).all()

    def paths(self, years: Ints, paths: int, seed: int | np.random.Generator) -> Floats:
        """Shares by path, territory, these rising years and size, which scatter as the intervals do."""
        places = np.asarray(years) - self.years[0]
        if places.min() < 0 or places.max() >= len(self.years) or (np.diff(places) <= 0).any():
            raise ValueError(f"Years must rise within {self.years[0]}-{self.years[-1]}.")
        horizons = self.history.horizons(self.years[places])
        return self.intervals.simulate(self.shares[:, places], horizons, paths, np.random.default_rng(seed))


def recommend(
    history: History,
    to_year: int,
    options: ForecastOptions,
    hypothesis: Hypothesis | None = None,
    bounds: Sequence[Bound] = (),
) -> Forecast:
    """Needs two years of each territory; pooled, of any one. Intervals move with any assumption."""
    pooled = options.pool_territories and len(history.territories) > 1
    breaks = found_breaks(history, options, pooled) | named_breaks(history, options.break_years)
    level = bridged(history, breaks)
    steps = steps_of(level)
    usable = ((steps.gap > 0) & ~breaks).sum(axis=1)
    if (usable.max() if pooled else usable.min()) == 0:
        raise NoStepsError
    chosen, record = blend(level, steps, trends_of(level, steps, pooled), breaks, pooled)
    intervals = calibrate(record, chosen, resolution(history), pooled)
    end = max(to_year, hypothesis.year if hypothesis else 0, *(bound.year for bound in bounds))
    years = np.arange(history.first_year.min(), end + 1)
    horizons = history.horizons(years)
    shares = chosen.shares(horizons)
    if hypothesis:
        shares = converged(shares, years, history.last_year, hypothesis)
    shares, moved = bounded(shares, years, history, bounds, hypothesis)
    met = shares[:, hypothesis.year - years[0]] if hypothesis else None
    kept = years <= to_year
    years, horizons = years[kept], horizons[:, kept]
    shares = np.where(horizons[..., None] > 0, shares[:, kept], history.at(years))
    lower, upper = intervals.ends(shares, horizons, options.level)
    return Forecast(
        history, years, shares, lower, upper, options.level, chosen, intervals, record.misses, breaks,
        pooled, hypothesis, met, moved,
    )  # fmt: skip
