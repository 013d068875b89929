"""Rates times population: actives, overall rates, and why an overall rate changes.

Arrays end in (year, sex, age) and may have any leading axes, such as scenario, territory or path.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints, quotient
from xlhh.errors import InputError
from xlhh.labour.model.ages import folded, membership


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The change of the overall rate since the base year, and its parts: (..., year, sex with total)."""

    change: Floats
    demographic: Floats
    participation: Floats
    interaction: Floats


def on_model_ages(population: Floats, ages: Ints) -> Floats:
    """A population by single age, from 0 to an open group, on the ages of the rates."""
    if population.shape[-1] <= ages[-1]:
        raise InputError(
            f"The population's open group starts at {population.shape[-1] - 1}, below the rates' {ages[-1]}.",
            f"Give the population by age up to {ages[-1]} at least.",
        )
    return folded(population, ages)


def by_band(counts: Floats, bands: Sequence[Band], ages: Ints) -> Floats:
    """Counts (..., sex, age) as (..., sex with total, band)."""
    sums = counts @ membership(bands, ages).T
    return np.concatenate([sums, sums.sum(axis=-2, keepdims=True)], axis=-2)


def add_up(rates: Floats, people: Floats, target: Floats) -> Floats:
    """Provinces' rates (..., province, year, sex, age), moved so that their actives sum to `target`.

    At each year, sex and age an excess is taken from the actives in proportion, and a shortfall from the
    inactives. So rates stay within 0-1, and the provinces keep their order.
    """
    active = (rates * people).sum(axis=-4, keepdims=True)
    everyone = np.broadcast_to(people.sum(axis=-4, keepdims=True), active.shape)
    wanted = np.minimum(target[..., None, :, :, :], everyone)
    fewer = rates * quotient(wanted, active, 1.0)
    more = 1 - (1 - rates) * quotient(everyone - wanted, everyone - active, 1.0)
    return np.where(wanted <= active, fewer, more)


def decompose(rates: Floats, people: Floats, base: int = 0) -> Decomposition:
    """With p each age's share of the population, and 0 the year at place `base`:

    change = sum r0 (p - p0) + sum p0 (r - r0) + sum (p - p0)(r - r0). For the total, p is by sex and age.
    """
    parts = []
    for axes in ((-1,), (-2, -1)):
        p = quotient(people, people.sum(axis=axes, keepdims=True))
        p0, r0 = p[..., base, None, :, :], rates[..., base, None, :, :]
        terms = (rates * p - r0 * p0, r0 * (p - p0), p0 * (rates - r0), (p - p0) * (rates - r0))
        parts.append([term.sum(axis=axes, keepdims=True)[..., 0] for term in terms])
    return Decomposition(*(np.concatenate(pair, axis=-1) for pair in zip(*parts, strict=True)))
