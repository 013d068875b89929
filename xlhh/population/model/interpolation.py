"""Straight lines and moving means along an axis."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints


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
    return interpolate(full, years, 1)[:, np.searchsorted(years, wanted)]


def moving_mean(values: Floats, reach: int, axis: int) -> Floats:
    """The mean of the values within `reach` places along an axis."""
    places = np.arange(values.shape[axis])
    near = np.abs(places[:, None] - places) <= reach
    return np.moveaxis(np.moveaxis(values, axis, -1) @ (near / near.sum(axis=0)), -1, axis)
