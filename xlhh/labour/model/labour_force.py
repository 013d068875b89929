"""Rates times population: actives, overall rates, and why an overall rate changes.

Arrays end in (year, sex, age) and may have any leading axes, such as scenario, territory or path.

Source: Bermúdez Parrado and Planelles Romero (2011), "Proyección de Población Activa de Andalucía 2009-2035".
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints, quotient
from xlhh.demography.ages import membership


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The change of the overall rate since the base year, and its parts: (..., year, sex with total)."""

    change: Floats
    demographic: Floats
    participation: Floats
    interaction: Floats


def by_band(counts: Floats, bands: Sequence[Band], ages: Ints) -> Floats:
    """Counts (..., sex, age) as (..., sex with total, band)."""
    sums = counts @ membership(bands, ages).T
    return np.concatenate([sums, sums.sum(axis=-2, keepdims=True)], axis=-2)


def decompose(rates: Floats, people: Floats, base: int = 0) -> Decomposition:
    """With p each age's share of the population, and 0 the year at place `base`:

        change = sum r0 (p - p0) + sum p0 (r - r0) + sum (p - p0)(r - r0)

    The terms are what the age structure alone would do, what the rates r alone would do, and what is due to
    both changing together. For the total, p is by sex and age.
    """
    parts = []
    for axes in ((-1,), (-2, -1)):
        p = quotient(people, people.sum(axis=axes, keepdims=True))
        p0, r0 = p[..., base, None, :, :], rates[..., base, None, :, :]
        terms = (rates * p - r0 * p0, r0 * (p - p0), p0 * (rates - r0), (p - p0) * (rates - r0))
        parts.append([term.sum(axis=axes, keepdims=True)[..., 0] for term in terms])
    return Decomposition(*(np.concatenate(pair, axis=-1) for pair in zip(*parts, strict=True)))
