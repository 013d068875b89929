"""Future rates from a history too short to fit: the area's own level, and a standard trend and spread.

    ln m(age, year) = own recent rate - standard decline(age) t + pace(age) (a random walk + changes of pace)
    ln TFR(year) = own last figure + d(t),    d(t) = 0.95 d(t - 1) + u(t),    u(t) = 0.5 u(t - 1) + shock(t)

A few years cannot tell a trend from a bad winter. All territories share the shocks. The figures are round
ones for countries of low mortality; docs/population-accuracy.md has their back-test.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xlhh.arrays import Floats
from xlhh.population.model.borrowing import model_decline
from xlhh.population.model.draws import (
    MORTALITY_STREAM,
    PACE_STREAM,
    STANDARD_FERTILITY_STREAM,
    normal_shocks,
)
from xlhh.population.model.future_rates import Future, Rates
from xlhh.population.model.options import MortalityOptions, Simulation
from xlhh.population.model.trends import PACE_SHOCK, added_by_pace, fading, pace_by_age, varies

_RECENT_YEARS = 3
_MORTALITY_SHOCK = 0.02
_FERTILITY_SHOCK, _MOMENTUM = 0.025, 0.5
_FIVE_YEAR_CHANGE = 0.09
"""About the standard deviation of a five-year change in ln TFR under these."""


def standard_mortality(history: Rates, logs: Floats, to_year: int, options: MortalityOptions) -> Future:
    """It starts from the mean of the last three years of `logs`, each brought forward to the last."""
    last = int(history.years[-1])
    decline, horizon = model_decline(history.ages), to_year - last
    since = (last - history.years[-_RECENT_YEARS:])[:, None, None]
    start = np.exp(logs[:, -_RECENT_YEARS:] - since * decline).mean(axis=1)
    added = _MORTALITY_SHOCK * normal_shocks(horizon, MORTALITY_STREAM, options).cumsum(axis=-1)
    if options.changing_trends:
        added += added_by_pace(PACE_SHOCK * normal_shocks(horizon, PACE_STREAM, options))
    pace = pace_by_age(len(decline))

    def simulated(block: slice) -> Iterator[Floats]:
        for ahead, change in enumerate(added[block].T, 1):
            yield start * np.exp(change[:, None, None, None] * pace - ahead * decline)

    return Future(history, simulated)


def fertility_changes(horizon: int, options: Simulation) -> Floats:
    """u, by path, one territory and year."""
    return fading(_FERTILITY_SHOCK * normal_shocks(horizon, STANDARD_FERTILITY_STREAM, options), _MOMENTUM)[
        :, None
    ]


def lacking_spread(tfr: Floats) -> Floats:
    """By territory, the part of the standard changes that a quiet or smoothed history lacks."""
    logs = np.log(tfr)
    own = np.mean((logs[:, 5:] - logs[:, :-5]) ** 2, axis=1)
    return np.sqrt(np.maximum(1 - own / _FIVE_YEAR_CHANGE**2, 0)) * varies(tfr)


def standard_fertility(history: Rates, tfr: Floats) -> Future:
    """The mothers' ages of the last three years, scaled to `tfr` by path, territory and year."""
    recent = history.values[:, -_RECENT_YEARS:].sum(axis=1)
    pattern = recent / recent.sum(axis=-1, keepdims=True)

    def simulated(block: slice) -> Iterator[Floats]:
        return (year[..., None, None] * pattern for year in np.moveaxis(tfr[block], -1, 0))

    return Future(history, simulated)
