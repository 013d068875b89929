"""Smooth single-age activity curves that keep each group's mean and the step at retirement.

    logit(rate[x]) = standard[x] + d[x]

The standard is a typical shape, and d the smoothest departure from it that gives every age group its observed
mean, weighted by population. Noisy single ages are not met but smoothed. The smoothing follows Whittaker
(1923), "On a new method of graduation", Proceedings of the Edinburgh Mathematical Society 41, 63-75.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.demography.ages import OLDEST, membership, standard_weights
from xlhh.labour.model.ages import OPEN_AGE
from xlhh.labour.model.observed import Observed
from xlhh.stats.graduation import graduate, roughness
from xlhh.stats.logistic import logit

_LEAST_STEP = 0.3
"""On the logit scale. Age groups cannot show the step, so it is not let fall below this."""


@dataclass(frozen=True)
class CurveOptions:
    """Where the curve may step down, and whether rates by single age are smoothed."""

    retirement_age: int = 65
    smooth: bool = True


@dataclass(frozen=True, eq=False)
class Rates:
    """Activity rates (territory, year, sex, age) by single age, as fractions."""

    territories: tuple[str, ...]
    years: Ints
    ages: Ints
    values: Floats
    sexes: tuple[str, ...] = SEXES


def graduated(
    survey: Observed,
    ages: Ints,
    options: CurveOptions,
    weights: Floats | None = None,
    standard: Floats | None = None,
) -> Floats:
    """The curves (territory, year, sex, age) on `ages`, extrapolated to those that the survey lacks.

    `weights` is the population on `ages`, and `standard` the curve whose shape they start from.
    """
    as_given = [band.low for band in survey.bands] == list(ages) and survey.bands[-1].high in (None, ages[-1])
    if as_given and not options.smooth and not np.isnan(survey.rates).any():
        return survey.rates.copy()
    grid = np.arange(min(ages[0], survey.bands[0].low), OLDEST + 1)
    shape = (*survey.rates.shape[:3], len(grid))
    people = standard_weights()[grid]
    people = people if weights is None else _on_grid(weights, ages, grid, people)
    shaped = _standard(grid, options.retirement_age)
    if standard is not None:
        shaped = shaped + _extended(logit(standard, 1e-4) - shaped[ages - grid[0]], ages, grid)
        if ages[-1] == OPEN_AGE:
            shaped[..., grid >= OPEN_AGE] = logit(standard[..., -1:], 1e-4)
    people, shaped = (np.broadcast_to(array, shape).reshape(-1, len(grid)) for array in (people, shaped))
    means = survey.rates.reshape(-1, len(survey.bands))
    curves, some = np.full(people.shape, np.nan), ~np.isnan(means).all(axis=1)
    curves[some] = _solved(means[some], survey.bands, grid, people[some], shaped[some], options)
    old = grid >= OPEN_AGE
    curves[:, OPEN_AGE - grid[0]] = np.average(curves[:, old], axis=1, weights=people[:, old])
    return curves[:, ages - grid[0]].reshape(*shape[:3], len(ages))


def _solved(
    means: Floats,
    bands: tuple[Band, ...],
    grid: Ints,
    people: Floats,
    standard: Floats,
    options: CurveOptions,
) -> Floats:
    retirement = options.retirement_age
    step, single = retirement - grid[0], np.array([band.low == band.high for band in bands])
    inside = membership(bands, grid)
    noisy = single & (options.smooth and single.sum() >= 10)

    def solve(rows: np.ndarray, shaped: Floats, at_step: float) -> Floats:
        # After retirement the curve keeps close to the standard's slope, which an open group cannot show.
        tension = np.where(grid[:-1] >= retirement, 1.0, 0.1)
        tension[step - 1] = at_step
        penalty = roughness(len(grid), tension, [step])
        parts = np.array_split(rows, -(-len(rows) // 500) or 1)
        return np.concatenate(
            [graduate(means[p], inside * people[p, None], shaped[p], penalty, noisy=noisy) for p in parts]
        )

    curves = solve(np.arange(len(means)), standard, 0.002)
    if Band(retirement - 1, retirement - 1) not in bands:
        own = standard[:, step - 1] - standard[:, step]
        least = np.minimum(own, _LEAST_STEP)
        flat = logit(curves[:, step - 1]) - logit(curves[:, step]) < least - 1e-6
        if flat.any():
            tied = standard + (own - least)[:, None] * (grid >= retirement)
            curves[flat] = solve(np.flatnonzero(flat), tied, 1e4)
    return curves


def _standard(grid: Ints, retirement: int) -> Floats:
    """Typical logits: a rise that levels off, a quickening fall, a step, a steady fall."""
    before = np.minimum(grid, retirement - 1)
    rise = 2.6 - 4.0 * np.exp(-(np.maximum(before, 14) - 16) / 6.5)
    fall = 3.0 * np.exp((before - retirement + 1) / 8)
    return rise - fall - (grid >= retirement) * (1.0 + 0.16 * (grid - retirement))


def _extended(values: Floats, ages: Ints, grid: Ints) -> Floats:
    """Values by age on a wider grid, held at both ends."""
    return values[..., np.clip(grid, ages[0], ages[-1]) - ages[0]]


def _on_grid(weights: Floats, ages: Ints, grid: Ints, standard: Floats) -> Floats:
    """A population on the whole grid, with the standard's shape where it has no single ages."""
    own = standard[ages - grid[0]]
    own[-1] = standard[grid >= ages[-1]].sum() if ages[-1] == OPEN_AGE else own[-1]
    relative = weights / own
    return standard * _extended(relative + 1e-12 * (1 + relative.max(axis=-1, keepdims=True)), ages, grid)
