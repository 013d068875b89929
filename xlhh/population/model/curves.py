"""Age schedules from summary figures: gamma fertility and Heligman-Pollard mortality.

The gamma curve is equation (6) of Alonso, Peña and Rodríguez (2008), "A methodology for population
projections: an application to Spain". The law of mortality is that of Heligman and Pollard (1980), "The age
pattern of mortality", Journal of the Institute of Actuaries 107, 49-80, here for central rates.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import SEXES, Floats
from xlhh.population.model.lifetable import life_table

MOTHERS_AGES = np.arange(15, 50)
AGES = np.arange(101)
PARAMETERS = ("a", "b", "c", "d", "e", "f", "g", "h")
SHAPES = {
    "female": (2.5e-4, 0.02, 0.10, 1.0e-4, 6.0, 21.0, 4.0e-6, 1.122),
    "male": (3.0e-4, 0.02, 0.10, 4.0e-4, 8.0, 23.0, 2.2e-5, 1.106),
}
"""Illustrative parameters, with the look of a population of low mortality. They are fitted to no data."""


def gamma_fertility(tfr: Floats, mean_age: Floats, variance: Floats) -> Floats:
    """f(x) proportional to (x - 15)^(C - 1) exp(-B (x - 15)) at mid-age, on a new last axis.

    B = (mean - 15) / variance and C = B (mean - 15) are adjusted until the curve, cut off at 50, has the
    mean and the variance asked for. It is NaN if no curve has them.
    """
    age = MOTHERS_AGES + 0.5 - 15
    wanted_mean, wanted_variance = np.asarray(mean_age)[..., None] - 15, np.asarray(variance)[..., None]
    mean, spread = wanted_mean, wanted_variance
    for _ in range(200):
        logs = (mean**2 / spread - 1) * np.log(age) - mean / spread * age
        shares = np.exp(logs - logs.max(axis=-1, keepdims=True))
        shares /= shares.sum(axis=-1, keepdims=True)
        own_mean = (shares * age).sum(axis=-1, keepdims=True)
        own_variance = (shares * (age - own_mean) ** 2).sum(axis=-1, keepdims=True)
        mean = np.clip(mean * wanted_mean / own_mean, 0.1, 1e3)
        spread = np.clip(spread * wanted_variance / (own_variance + 1e-12), 0.1, 1e6)
    found = (np.abs(own_mean - wanted_mean) < 0.01) & (np.abs(own_variance / wanted_variance - 1) < 0.01)
    return np.where(found, np.asarray(tfr)[..., None] * shares, np.nan)


def heligman_pollard(parameters: Floats, level: Floats | float = 1.0) -> Floats:
    """m(x) = A^((x + B)^C) + D exp(-E ln(x / F)^2) + G H^x / (1 + G H^x): childhood, youth and ageing.

    The last axis of `parameters` is A to H, and becomes age. `level` multiplies A, D and G.
    """
    a, b, c, d, e, f, g, h = np.moveaxis(parameters, -1, 0)[..., None]
    scale = np.asarray(level)[..., None]
    ageing = scale * g * h**AGES
    youth = scale * d * np.exp(-e * np.log(np.maximum(AGES, 1e-9) / f) ** 2)
    return (scale * a) ** ((AGES + b) ** c) + youth + ageing / (1 + ageing)


def mortality_for(e0: Floats, parameters: Floats, sexes: Sequence[str] = SEXES) -> Floats:
    """The curves at the level that gives each life expectancy, whose last axis is sex. NaN if none does."""
    low, high = np.full(e0.shape, -8.0), np.full(e0.shape, 6.0)
    for _ in range(45):
        middle = (low + high) / 2
        rates = heligman_pollard(parameters, np.exp(middle))
        own = life_table(rates, AGES, sexes).ex[..., 0]
        low, high = np.where(own > e0, middle, low), np.where(own > e0, high, middle)
    return np.where((np.abs(own - e0) < 1e-6)[..., None], rates, np.nan)
