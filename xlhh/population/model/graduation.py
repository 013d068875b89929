"""Age groups as users give them, and single ages as the models need them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.notices import warn
from xlhh.population.model.lifetable import life_table
from xlhh.tables import Table

_USUAL_OPEN_AGE = 85
_OLDEST = 130
_INFANTS_PART = 0.8


def with_groups(table: Table) -> Table:
    """Ages such as 0, 1, 5, 10 are the first ages of groups."""
    bands = table.axes.get("age", ())
    starts = [band.low for band in bands]
    fives = starts[2:] if starts[:2] == [0, 1] else starts
    single = all(band.high in (band.low, None) for band in bands)
    if not single or len(fives) < 4 or fives[0] % 5 or set(np.diff(fives)) != {5}:
        return table
    last = bands[-1] if starts[0] == 0 or bands[-1].high is None else Band(starts[-1], starts[-1] + 4)
    groups = (*(Band(low, following - 1) for low, following in pairwise(starts)), last)
    warn(
        f"The ages of {table.name} go in fives, so each is read as the first of a group, as in {groups[-2]}."
    )
    return replace(table, axes={**table.axes, "age": groups})


def require_no_gap(table: Table) -> None:
    """Refuse a table that skips an age."""
    for band, following in pairwise(table.labels("age")):
        if following.low != band.high + 1:
            raise table.error(
                f"The table {table.name} has no age {Band(band.high + 1, following.low - 1)}.",
                "Add the missing ages.",
                age=following,
            )


def first_ages(table: Table) -> Ints:
    """The first age of each group, of a table that must cover the whole of life."""
    bands = table.labels("age")
    if bands[0].low != 0 or len(bands) < 2:
        raise table.error(
            f"The ages of {table.name} start at {bands[0].low}."
            if bands[0].low
            else f"{table.name} has one age.",
            "Give every age from 0, in single years or in groups.",
            age=bands[0],
        )
    require_no_gap(table)
    return np.array([band.low for band in bands])


def note_open_group(table: Table) -> None:
    """Say that the last age is taken as open, where that is in doubt."""
    last = table.labels("age")[-1]
    if last.high is not None and (last.low < _USUAL_OPEN_AGE or (last.high % 5 == 4 and last.high < 95)):
        warn(f"The last age of {table.name}, {last}, is read as {last.low} and over.", table.cell(age=last))


def spread(totals: Floats, edges: Sequence[int] | Ints) -> Floats:
    """Single ages from the totals of groups, by a monotone cubic through their running sum.

    Each group keeps its total, and no age has the opposite sign to its group.
    """
    if edges[-1] - edges[0] == len(edges) - 1:
        return totals
    from scipy.interpolate import PchipInterpolator

    running = np.concatenate([np.zeros_like(totals[..., :1]), totals.cumsum(axis=-1)], axis=-1)
    single = np.diff(PchipInterpolator(edges, running, axis=-1)(np.arange(edges[0], edges[-1] + 1)))
    return np.where(single * np.repeat(totals, np.diff(edges), axis=-1) > 0, single, 0.0)


def close_at(counts: Floats, open_age: int) -> Floats:
    """Counts by single age, with all from `open_age` on in one group."""
    return np.concatenate(
        [counts[..., :open_age], counts[..., open_age:].sum(axis=-1, keepdims=True)], axis=-1
    )


def single_age_mortality(mx: Floats, ages: Ints, open_age: int) -> Floats:
    """Death rates for ages 0 to `open_age` and over, with the same survivors at each group's first age."""
    if len(ages) <= ages[-1]:
        mx = _graduate(mx, ages)
    if ages[-1] < open_age:
        mx = np.concatenate([mx[..., :-1], _old_ages(mx[..., -1], int(ages[-1]))], axis=-1)
    if mx.shape[-1] == open_age + 1:
        return mx
    remaining = life_table(mx, np.arange(mx.shape[-1])).ex[..., open_age, None]
    return np.concatenate([mx[..., :open_age], 1 / remaining], axis=-1)


def rate_beyond(last_rate: Floats, last: Band) -> Floats:
    """The death rate of all those older than a closed group, along the old-age curve."""
    assert last.high is not None
    level = last_rate / _old_age_curve(last.low)[: last.high - last.low + 1].mean()
    with np.errstate(divide="ignore"):
        return 1 / _expectancy(level[..., None] * _old_age_curve(last.high + 1))


def _graduate(mx: Floats, ages: Ints) -> Floats:
    """Spread the cumulative hazard over single ages. Age 0 stays apart: it is unlike its neighbours."""
    hazard = -np.log1p(-np.minimum(life_table(mx, ages, SEXES).qx[..., :-1], 1 - 1e-9))
    if ages[1] > 1:
        first = hazard[..., :1] * [_INFANTS_PART, 1 - _INFANTS_PART]
        hazard, edges, infant = np.concatenate([first, hazard[..., 1:]], -1), [1, *ages[1:]], first[..., :1]
    else:
        edges, infant = list(ages[1:]), mx[..., :1]
    return np.concatenate([infant, 2 * np.tanh(spread(hazard[..., 1:], edges) / 2), mx[..., -1:]], axis=-1)


def _old_age_curve(first: int) -> Floats:
    """The logistic rise of mortality in old age: 12% a year at first, levelling off past 100."""
    return 1 / (1 + np.exp(-0.12 * (np.arange(first, max(first, _OLDEST) + 1) - 106)))


def _expectancy(mx: Floats) -> Floats:
    closed = np.minimum(mx[..., :-1], 2)
    alive = np.cumprod((2 - closed) / (2 + closed), axis=-1)
    return 0.5 + alive.sum(axis=-1) + alive[..., -1] * (1 / mx[..., -1] - 0.5)


def _old_ages(open_rate: Floats, first: int) -> Floats:
    """Single ages for an open group: the old-age curve, at the level that keeps its life expectancy."""
    curve, rate = _old_age_curve(first), np.clip(open_rate, 1e-9, 1.9)[..., None]
    level = rate / curve[0]
    for _ in range(60):
        level = level * _expectancy(level * curve)[..., None] * rate
    return np.where(open_rate[..., None] > 0, level * curve, 0.0)
