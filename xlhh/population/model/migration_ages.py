"""The ages of migrants: a standard profile, and figures in age groups brought to single ages."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Band, Floats
from xlhh.demography.ages import close_at, spread
from xlhh.population.model.cohort_component import Start, total

_OLDEST = 150
_HELD_FROM = 85
"""The rate of a last group that starts this late holds for everyone older."""


def age_profile(open_age: int) -> Floats:
    """The share of migrants at each age, in proportion to

        0.015 exp(-0.08 x) + 0.06 exp(-0.1 (x - 23) - exp(-0.25 (x - 23))) + 0.003

    and fading to nothing from 65 to 90: children who follow their parents, young workers, and a constant.
    The form is that of Rogers and Castro (1981), Model Migration Schedules, IIASA Research Report 81-30. The
    parameters are round figures near their standard schedule, fitted to no data.
    """
    age = np.arange(_OLDEST + 1) + 0.5
    workers = 0.06 * np.exp(-0.1 * (age - 23) - np.exp(-0.25 * (age - 23)))
    curve = (0.015 * np.exp(-0.08 * age) + workers + 0.003) * np.clip((90 - age) / 25, 0, 1)
    return close_at(curve / curve.sum(), open_age)


def profile_of(migrants: Floats | None, start: Start) -> Floats:
    """Shares by territory, sex and age: those of the migrants, or failing them the standard ones.

    Net migrants count by their size, whatever their sign, so the shares hold when their sum is near zero.
    """
    standard = np.broadcast_to(age_profile(start.open_age) / 2, start.persons.shape)
    if migrants is None:
        return standard.copy()
    sums = total(np.abs(migrants))[:, None, None]
    return np.divide(np.abs(migrants), sums, out=standard.copy(), where=sums > 0)


def with_totals(pattern: Floats, totals: Floats, standard: Floats) -> Floats:
    """A pattern by (..., sex, age) brought to totals by (..., sex and then both), of which any may be NaN.

    The difference is shared in proportion to the size of each figure, so arrivals are simply scaled, and net
    migrants near a sum of zero do not blow up: the plus-minus adjustment. Where the pattern is nil,
    the `standard` shares by age serve.
    """
    sizes = np.where(pattern.any(axis=(-2, -1), keepdims=True), np.abs(pattern), standard) + 1e-12 * standard

    def adjusted(wanted: Floats, axes: tuple[int, ...]) -> Floats:
        return pattern + (wanted - pattern.sum(axes, keepdims=True)) * sizes / sizes.sum(axes, keepdims=True)

    each, both = adjusted(totals[..., :-1, None], (-1,)), adjusted(totals[..., -1:, None], (-2, -1))
    return np.where(np.isnan(each), both, each)


def by_single_age(values: Floats, bands: Sequence[Band], counts: bool) -> Floats:
    """Counts or rates in `bands`, the last axis, for ages 0 to 150. Nobody moves at the ages left out.

    With no bands there is one figure for all ages. Such a count, and an open group's, follows `age_profile`.
    """
    profile = age_profile(_OLDEST)
    if not bands:
        return values * (profile if counts else np.ones_like(profile))
    last, closed = bands[-1], [band for band in bands if band.high is not None]
    edges = sorted({0, last.low, *(edge for band in closed for edge in (band.low, (band.high or 0) + 1))})
    totals = np.zeros((*values.shape[:-1], len(edges) - 1))
    totals[..., [edges.index(band.low) for band in closed]] = values[..., : len(closed)]
    single = np.zeros((*values.shape[:-1], _OLDEST + 2))
    single[..., : edges[-1]] = spread(totals if counts else totals * np.diff(edges), edges)
    if last.high is None:
        older = profile[last.low :] + 1e-12 * (np.arange(last.low, _OLDEST + 1) == last.low)
        single[..., last.low : -1] = values[..., -1:] * (older / older.sum() if counts else 1)
    elif not counts and last.low >= _HELD_FROM:
        single[..., edges[-1] :] = values[..., -1:]
    return single[..., :-1]
