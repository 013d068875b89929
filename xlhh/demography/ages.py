"""Counts by age: from groups to single ages, and from any ages to groups. Age is the last axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Band, Floats, Ints

OLDEST = 100
"""The standard population ends here."""


def standard_weights() -> Floats:
    """A population by age, 0 to OLDEST: level up to 65, then thinning by a Gompertz law.

    Its life expectancy at 65 is about 19 years.
    """
    past = np.maximum(np.arange(OLDEST + 1) - 65, 0)
    return np.exp(-0.01 / 0.105 * np.expm1(0.105 * past))


def spread(totals: Floats, edges: Sequence[int] | Ints) -> Floats:
    """Single ages from the totals of groups, by a monotone cubic through their running sum.

    Each group keeps its total, and no age has the opposite sign to its group. A missing group stays missing.
    The cubic is that of Fritsch and Butland (1984), SIAM Journal on Scientific and Statistical Computing 5.
    """
    if edges[-1] - edges[0] == len(edges) - 1:
        return totals
    from scipy.interpolate import PchipInterpolator

    running = np.concatenate([np.zeros_like(totals[..., :1]), np.nancumsum(totals, axis=-1)], axis=-1)
    single = np.diff(PchipInterpolator(edges, running, axis=-1)(np.arange(edges[0], edges[-1] + 1)))
    own = np.repeat(totals, np.diff(edges), axis=-1)
    return np.where(single * own > 0, single, own * 0.0 + 0.0)


def close_at(counts: Floats, open_age: int) -> Floats:
    """Counts by single age from 0, with all from `open_age` on in one group."""
    return np.concatenate(
        [counts[..., :open_age], counts[..., open_age:].sum(axis=-1, keepdims=True)], axis=-1
    )


def single_ages(counts: Floats, bands: Sequence[Band], open_age: int) -> Floats:
    """Counts in unbroken `bands` as ages 0 to `open_age` and over. Ages that the bands lack are NaN.

    Closed groups are split by `spread`. An open one that starts too early is split like `standard_weights`.
    """
    first, last = bands[0].low, bands[-1]
    end = last.low if last.high is None else last.high + 1
    closed = len(bands) - (last.high is None)
    single = np.full((*counts.shape[:-1], max(end, open_age) + 1), np.nan)
    single[..., first:end] = spread(counts[..., :closed], [*(band.low for band in bands[:closed]), end])
    if last.high is None:
        weights = standard_weights()[np.minimum(np.arange(end, max(end, open_age, OLDEST) + 1), OLDEST)]
        single[..., end:] = counts[..., -1:] * close_at(weights / weights.sum(), max(open_age - end, 0))
    return close_at(single, open_age)


def membership(bands: Sequence[Band], ages: Ints) -> Floats:
    """1 where an age (column) lies in a band (row)."""
    rows = [(ages >= band.low) & (ages <= (np.inf if band.high is None else band.high)) for band in bands]
    return np.array(rows, dtype=float).reshape(len(bands), len(ages))


def edges_of(bands: Sequence[Band]) -> set[int]:
    """The exact ages at which a band starts or ends."""
    return {band.low for band in bands} | {band.high + 1 for band in bands if band.high is not None}


def regroup(counts: Floats, bands: Sequence[Band], groups: Sequence[Band]) -> Floats:
    """Counts in unbroken `bands` as counts in `groups`, which may overlap. NaN where ages are lacking.

    Bands that fit the groups are only added up; otherwise they go through `single_ages`.
    """
    edges, ages = edges_of(groups), np.array([band.low for band in bands])
    if not edges <= edges_of(bands) or (bands[-1].high is not None and any(g.high is None for g in groups)):
        counts, ages = single_ages(counts, bands, max(edges)), np.arange(max(edges) + 1)
    places = (np.flatnonzero(inside) for inside in membership(groups, ages))
    return np.stack([counts[..., at[0] : at[-1] + 1].sum(axis=-1) for at in places], axis=-1)


def age_groups(open_age: int, width: int) -> tuple[Ints, list[Band]]:
    """The first ages and the labels of groups of this width, from 0. The last is open."""
    starts = np.arange(0, open_age + 1, width)
    return starts, [
        *(Band(low, low + width - 1) for low in starts[:-1].tolist()),
        Band(int(starts[-1]), None),
    ]
