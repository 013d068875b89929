"""What stands in for missing and zero rates. Arrays are by territory, year, sex and age."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.population.model.interpolation import interpolate, moving_mean

_YEAR, _AGE = 1, 3
_OLD_AGE = 80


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
