"""The recommended forecast: the last observed shares, carried on by the blend of trends that tests best."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import ALL, Band, Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import LEVEL, Setting, Settings
from xlhh.sheets.frames import long_frame
from xlhh.sizes.inputs.convergence import Hypothesis
from xlhh.sizes.model.bounds import Bound
from xlhh.sizes.model.breaks import BREAK_SETTINGS, bridged, found_breaks, named_breaks
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.recommended.blend import Blend, blend
from xlhh.sizes.model.recommended.changes import resolution, steps_of
from xlhh.sizes.model.recommended.constraints import bounded, converged
from xlhh.sizes.model.recommended.intervals import Spread, calibrate
from xlhh.sizes.model.recommended.trends import trends_of

POOL_TERRITORIES = Setting(
    "pool_territories",
    "yes/no",
    True,
    "Whether, in the recommended forecast, territories learn from one another, which helps short and "
    "noisy series.",
)
FORECAST_SETTINGS = (LEVEL, *BREAK_SETTINGS, POOL_TERRITORIES)
CONVERGENCE_YEAR = Setting(
    "convergence_year", "year", None, "The year in which the territories' shares meet. If blank, they do not."
)
_FEW_YEARS = 3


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
    spread: Spread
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
        horizons = _horizons(self.history, self.years[places])
        return self.spread.simulate(self.shares[:, places], horizons, paths, np.random.default_rng(seed))

    def frame(self, sizes: Sequence[Band]) -> pd.DataFrame:
        """A row for each territory, size and year from the territory's last observation on."""
        ahead = self.years >= self.history.last_year.min()
        frame = long_frame(
            {"territory": self.history.territories, "year": self.years[ahead], "size": sizes},
            share=self.shares[:, ahead],
            lower=self.lower[:, ahead],
            upper=self.upper[:, ahead],
        )
        own = self.years[ahead] >= self.history.last_year[:, None]
        return frame[np.repeat(own.ravel(), len(sizes))].reset_index(drop=True)


def recommend(
    history: History,
    to_year: int,
    settings: Settings,
    hypothesis: Hypothesis | None = None,
    bounds: Sequence[Bound] = (),
) -> Forecast:
    """`settings` are FORECAST_SETTINGS. `hypothesis` and `bounds` move the forecast and its intervals."""
    limits.check_horizon(int(history.last_year.max()), to_year)
    pooled = settings["pool_territories"] and len(history.territories) > 1
    _check_years(history, pooled)
    breaks = found_breaks(history, settings, pooled) | named_breaks(history, settings["break_years"])
    level = bridged(history, breaks)
    steps = steps_of(level)
    usable = ((steps.gap > 0) & ~breaks).sum(axis=1)
    if (usable.max() if pooled else usable.min()) == 0:
        raise InputError("break_years leaves no two years of a series to compare.", "Name fewer years.")
    chosen, record = blend(level, steps, trends_of(level, steps, pooled), breaks, pooled)
    spread = calibrate(record, chosen, resolution(history), pooled)
    end = max(to_year, hypothesis.year if hypothesis else 0, *(bound.year for bound in bounds))
    years = np.arange(history.first_year.min(), end + 1)
    horizons = _horizons(history, years)
    shares = chosen.shares(horizons)
    if hypothesis:
        _warn_of_loners(history, hypothesis)
        shares = converged(shares, years, history.last_year, hypothesis)
    shares, moved = bounded(shares, years, history, bounds, hypothesis)
    met = shares[:, hypothesis.year - years[0]] if hypothesis else None
    kept = years <= to_year
    years, horizons = years[kept], horizons[:, kept]
    shares = np.where(horizons[..., None] > 0, shares[:, kept], history.at(years))
    lower, upper = spread.interval(shares, horizons, settings["level"])
    return Forecast(
        history, years, shares, lower, upper, settings["level"], chosen, spread, record.misses, breaks,
        pooled, hypothesis, met, moved,
    )  # fmt: skip


def _horizons(history: History, years: Ints) -> Floats:
    return np.maximum(years - history.last_year[:, None], 0) * 1.0


def _warn_of_loners(history: History, hypothesis: Hypothesis) -> None:
    if not hypothesis.targets and len(hypothesis.group_names) == len(history.territories):
        warn("The recommended forecast has nothing to converge to: give more territories, or converge_to.")


def _check_years(history: History, pooled: bool) -> None:
    counts = history.observed.sum(axis=1)
    names = np.array(history.territories, dtype=object)
    if (counts.max() if pooled else counts.min()) < 2:
        where = (
            "The table has" if history.territories == (ALL,) else f"{listing(names[counts < 2])}: there is"
        )
        raise InputError(f"{where} only one year; a forecast needs at least 2.", "Add another year.")
    if (counts == 1).any():
        warn(
            "With only one year, these follow the other territories' trend and get wide intervals; "
            f"check the spelling of their names: {listing(names[counts == 1])}."
        )
    if counts.max() <= _FEW_YEARS or (not pooled and counts.min() <= _FEW_YEARS):
        warn(
            f"With no more than {_FEW_YEARS} years, a trend can hardly be told from noise. The recommended "
            "forecast is cautious, and its intervals rest on very few errors."
        )
