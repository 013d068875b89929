"""Missing and zero rates: what stands in for them, and the list of those cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Bools, Floats, Ints
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables import Table

DIMENSIONS = ("territory", "year", "sex", "age")
_YEAR, _AGE = 1, 3
_OLD_AGE = 80


def interpolate(values: Floats, places: Ints, axis: int) -> Floats:
    """Fill NaN on a straight line between the nearest values along an axis. The ends are held."""
    if not np.isnan(values).any():
        return values
    values = np.moveaxis(values, axis, -1)
    known, size = ~np.isnan(values), values.shape[-1]
    before = np.maximum.accumulate(np.where(known, np.arange(size), -1), axis=-1)
    after = np.minimum.accumulate(np.where(known, np.arange(size), size)[..., ::-1], axis=-1)[..., ::-1]
    before, after = np.where(before < 0, after, before) % size, np.where(after == size, before, after) % size
    low, high = np.take_along_axis(values, before, -1), np.take_along_axis(values, after, -1)
    part = (places - places[before]) / np.maximum(places[after] - places[before], 1)
    return np.moveaxis(low + (high - low) * part, -1, axis)


def for_years(values: Floats, given: Ints, wanted: Ints) -> Floats:
    """The wanted years of an array whose second axis is `given`: interpolated between, held beyond."""
    years = np.union1d(given, wanted)
    full = np.full((len(values), len(years), *values.shape[2:]), np.nan)
    full[:, np.searchsorted(years, given)] = values
    return interpolate(full, years, _YEAR)[:, np.searchsorted(years, wanted)]


def fill_mortality(rates: Floats, years: Ints, ages: Ints) -> Floats:
    """Missing death rates from the neighbouring ages, but age 0 from the neighbouring years.

    An open group needs deaths, so after a last positive rate in old age, zeros count as missing. Rates that
    break off earlier stay NaN.
    """
    old = ages >= min(_OLD_AGE, ages[max(len(ages) - 2, 1)])
    no_more_deaths = np.cumsum((rates > 0)[..., ::-1], axis=-1)[..., ::-1] == 0
    closing = no_more_deaths & (rates[..., old] > 0).any(axis=-1, keepdims=True)
    broken_off = np.isnan(rates[..., old]).all(axis=-1, keepdims=True)
    later = np.where(closing, np.nan, rates)[..., 1:]
    infants = interpolate(rates[..., :1], years, _YEAR)
    filled = np.concatenate([infants, interpolate(later, ages[1:], _AGE)], axis=-1)
    return np.where(broken_off, np.nan, filled)


def fill_fertility(rates: Floats, ages: Ints) -> Floats:
    """Missing fertility from the neighbouring ages; none before the first age given, or after the last."""
    known = ~np.isnan(rates)
    outside = (known.cumsum(axis=-1) == 0) | (known[..., ::-1].cumsum(axis=-1)[..., ::-1] == 0)
    rare = (ages < 15) | (ages >= 45)
    return interpolate(np.where(outside & rare & known.any(axis=-1, keepdims=True), 0, rates), ages, _AGE)


def fill_zeros(rates: Floats, single_ages: bool) -> Floats:
    """Give each zero a part of the deaths around it, so that it has a logarithm.

    A zero takes the mean of the cells within 2 years and 2 single ages, zeros included, or of a wider block
    if need be. The cells around it give up as much, so that the level of mortality stays. Age 0 shares with
    no other age. Zeros remain only where there are no deaths at all.
    """
    if not (rates == 0).any():
        return rates
    return np.concatenate([_share(rates[..., :1], 0), _share(rates[..., 1:], 2 * single_ages)], axis=-1)


def moving_mean(values: Floats, reach: int, axis: int) -> Floats:
    """The mean of the values within `reach` places along an axis."""
    places = np.arange(values.shape[axis])
    near = np.abs(places[:, None] - places) <= reach
    return np.moveaxis(np.moveaxis(values, axis, -1) @ (near / near.sum(axis=0)), -1, axis)


def report(table: Table, changed: Bools, given: Floats, used: Floats, what: str, how: str) -> pd.DataFrame:
    """Warn once of the changed cells, and list them. The arrays have the table's `DIMENSIONS`."""
    places = np.nonzero(changed)
    labels = {
        name: [table.labels(name)[at] for at in place] for name, place in zip(DIMENSIONS, places, strict=True)
    }
    labels["age"] = [age.label if isinstance(age, Band) else age for age in labels["age"]]
    numbers = replace(table, values=np.arange(table.values.size, dtype=float)).cube(*DIMENSIONS)[places]
    cells = [
        "" if np.isnan(at) else table.origin.address(int(table.rows[int(at)]), int(table.columns[int(at)]))
        for at in numbers
    ]
    if cells:
        shown = [name for name in DIMENSIONS if len(table.labels(name)) > 1 and name != "age"]
        names = [
            " ".join([*(str(labels[name][at]) for name in shown), f"age {labels['age'][at]}"])
            + f" ({cell.rpartition('!')[2]})" * bool(cell)
            for at, cell in enumerate(cells)
        ]
        count = f"{len(cells):,} {what} rate{'s' * (len(cells) > 1)}"
        warn(f"The table {table.name} has {count}: {listing(names)}. {how}", next(filter(None, cells), ""))
    return pd.DataFrame(
        {"table": table.name, **labels, "cell": cells, "given": given[places], "used": used[places]}
    )


def _share(rates: Floats, age_reach: int) -> Floats:
    def around(values: Floats, width: int) -> Floats:
        # Age groups share with their neighbours only when 16 years either side hold no death.
        ages = age_reach * width or width // 16
        return moving_mean(moving_mean(values, 2 * width, _YEAR), ages, _AGE)

    filled, width = rates, 1
    while (filled == 0).any() and width <= 64:
        filled, width = np.where(filled == 0, around(rates, width), filled), 2 * width
    kept = around(rates, 2)
    return filled * np.divide(kept, around(filled, 2), out=np.ones_like(kept), where=kept > 0)
