"""Changes that a fit of the past cannot see: in the pace at which mortality falls, and in migration's level.

The figures here were chosen on rolling back-tests of half the countries at hand; docs/population-accuracy.md
has the results on the other half. Every change fades, so that intervals stay believable far ahead.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats
from xlhh.population.model.draws import BOOM_STREAM, LEVEL_STREAM, PACE_STREAM, normal_shocks
from xlhh.population.model.future_rates import FEWEST_YEARS
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.options import Simulation

PACE_SHOCK, _PACE_KEPT, _GAIN_KEPT = 0.0062, 0.9, 0.97
_RECENT_PACE_YEARS = 25
_OLD_AGES, _OLD_AGES_PART = (80, 100), (1, 0.5)
_LEVEL_KEPT, _RECENT_LEVEL_YEARS = 0.95, 5
_OF_PERSONS, _OF_OWN_SPREAD = 0.0035, 0.5
_POOL = 2000
_FIRST_SHOCK = 1.8
"""After a short past the level is in doubt from the start, by about half its spread in the long run."""
_LASTING_AFTER_A_DECADE, _BOOM_KEPT, _DOUBT_OF_FADING = 0.0035, 0.85, 0.5


def pace_by_age(ages: int) -> Floats:
    """How much each single age's log death rate follows a change of pace: half as much at 100 as up to 80."""
    return np.interp(np.arange(ages), _OLD_AGES, _OLD_AGES_PART)


def changes_of_pace(logs: Floats, yearly_change: Floats, horizon: int, options: Simulation) -> Floats:
    """What to add to the log death rates, by path, territory and future year.

        pace(t) = 0.9 pace(t - 1) + shock(t),    added(t) = 0.97 added(t - 1) + pace(t)

    `logs` is the history, and `yearly_change` its fitted trend by territory, sex and age. The pace starts at
    the gap between the gain in life expectancy of the last 25 years and the gain that the trend gives. All
    territories share the shocks, as neighbours share medicine and habits.
    """
    lived, last = _mean_e0(logs[:, -_RECENT_PACE_YEARS:]), logs[:, -1]
    recent = np.polyfit(np.arange(lived.shape[1]), lived.T, 1)[0]
    fitted = _mean_e0(last + yearly_change) - lived[:, -1]
    effect = (_mean_e0(last + 0.01 * pace_by_age(logs.shape[-1])) - lived[:, -1]) / 0.01
    pace = PACE_SHOCK * normal_shocks(horizon, PACE_STREAM, options)[:, None] * varies(lived)[:, None]
    pace[..., 0] += _PACE_KEPT * (recent - fitted) / effect
    return added_by_pace(pace)


def added_by_pace(shocks: Floats) -> Floats:
    """What the shocks to the pace have added, by (..., year)."""
    return fading(fading(shocks, _PACE_KEPT), _GAIN_KEPT)


def recent_level(totals: Floats, expected: Floats) -> Floats:
    """Migration half way between what is expected, by (..., year), and the mean of the last five years."""
    return (expected + totals[..., -_RECENT_LEVEL_YEARS:].mean(axis=-1, keepdims=True)) / 2


def fading_of_boom(level: Floats, past: Floats, persons: Floats, options: Simulation) -> Floats:
    """What to add to net migration at `level`, by path, territory and future year.

    Ten `past` years vouch for a lasting gain or loss of up to 3.5 a year per 1,000 `persons`, and that limit
    grows with the square root of the years, as the precision of a mean does. What lies beyond it fades by 15%
    a year. On each path the fall is larger or smaller, by a factor that all territories share.
    """
    lasting = _LASTING_AFTER_A_DECADE * np.sqrt(past.shape[1] / 10) * persons[:, None]
    boom = (level - np.clip(level, -lasting, lasting)) * varies(past)[:, None]
    gone = 1 - _BOOM_KEPT ** np.arange(1, level.shape[-1] + 1)
    return -boom * gone * (1 + _DOUBT_OF_FADING * normal_shocks(1, BOOM_STREAM, options)[:, None])


def changes_of_level(
    past: Floats, persons: Floats, most: Floats, horizon: int, options: Simulation
) -> Floats:
    """What to add to migration, by path, territory and future year.

        level(t) = 0.95 level(t - 1) + shock(t)

    In the long run its standard deviation joins 3.5 migrants a year per 1,000 `persons` and half that of the
    `past`, since a quiet past is no promise; but it stays under `most`. Territories keep their correlation.
    """
    departures = past - past.mean(axis=1, keepdims=True)
    spread = np.minimum(np.hypot(_OF_PERSONS * persons, _OF_OWN_SPREAD * past.std(axis=1)), most)
    rng = np.random.default_rng([options.seed, LEVEL_STREAM])
    pool = departures @ rng.standard_normal((past.shape[1], _POOL))
    pool *= (varies(past) * spread / np.maximum(pool.std(axis=1), 1e-300))[:, None]
    shocks = pool[:, rng.integers(_POOL, size=(horizon, options.paths))].transpose(2, 0, 1)
    if past.shape[1] < FEWEST_YEARS:
        shocks[..., 0] *= _FIRST_SHOCK
    return fading(_centred(shocks) * np.sqrt(1 - _LEVEL_KEPT**2), _LEVEL_KEPT)


def fading(shocks: Floats, kept: float) -> Floats:
    """The running sum along the last axis, of which the part `kept` is left each year."""
    sums = np.moveaxis(shocks, -1, 0).copy()
    for year in range(1, len(sums)):
        sums[year] += kept * sums[year - 1]
    return np.moveaxis(sums, 0, -1)


def _centred(shocks: Floats) -> Floats:
    """Over the paths, so that the seed does not move the centre of the forecast."""
    return shocks - shocks.mean(axis=0)


def varies(series: Floats) -> Floats:
    """A series that never moves is an assumption, not a history."""
    return 1.0 * (np.ptp(series, axis=1) > 1e-9 * np.abs(series).max(axis=1))


def _mean_e0(logs: Floats) -> Floats:
    return life_expectancy(np.exp(logs)).mean(axis=-1)
