"""A generated population and its household positions. They describe no real place."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.messages import msg
from xlhh.positions.inputs.aliases import PAPER_POSITIONS
from xlhh.positions.inputs.weights import choose_counting
from xlhh.positions.model.couples import balance
from xlhh.sheets.frames import long_frame

SOURCE = msg("Illustrative: the figures are generated, and describe no real place.")
AGES = (*(Band(low, low + 4) for low in range(0, 90, 5)), Band(90, None))
OBSERVED, PROJECTED = np.arange(2010, 2025), np.arange(2024, 2046)

# By position: the yearly growth of its odds, and the size of their yearly shocks.
_TRENDS = np.array([0.008, 0.010, 0.012, 0.025, -0.002, -0.012, 0.010, 0.0, -0.010])
_SHOCKS = np.array([0.010, 0.012, 0.020, 0.020, 0.008, 0.008, 0.015, 0.020, 0.020])


def persons() -> pd.DataFrame:
    """The template's persons, with a column a position."""
    return persons_for(single_ages(OBSERVED), OBSERVED.tolist())


def population() -> pd.DataFrame:
    """The template's population, with a column a year."""
    grouped = _grouped(single_ages(PROJECTED), AGES).astype(int)
    columns = {str(year): values for year, values in zip(PROJECTED, grouped, strict=True)}
    return long_frame({"sex": SEXES, "age": AGES}, **columns).rename(columns={y: int(y) for y in columns})


def persons_for(
    population: Floats, years: Sequence[int], ages: Sequence[Band] = AGES, seed: int = 1
) -> pd.DataFrame:
    """Whole persons, a column a position, that sum to a population by (year, sex, single age from 0).

    Women come first. Each age group is rounded to a whole number; the last is open.
    """
    random, age = np.random.default_rng(seed), np.arange(0.5, population.shape[-1], dtype=float)
    shocks = random.standard_normal((len(years), len(_TRENDS))).cumsum(axis=0) * _SHOCKS
    index = np.subtract(years, years[-1])[:, None] * _TRENDS + shocks - shocks[-1]
    odds = np.stack([_profiles(age, male=False), _profiles(age, male=True)], axis=1)
    odds = odds * np.exp(index[..., None, None] * (1.3 - age / 120))
    exact = _grouped(odds / odds.sum(axis=1, keepdims=True) * population[:, None], ages, whole=False)
    exact *= np.exp(0.008 * random.standard_normal(exact.shape))
    exact *= _grouped(population, ages)[:, None] / np.maximum(exact.sum(axis=1, keepdims=True), 1e-300)
    exact = balance(exact, choose_counting(PAPER_POSITIONS, ()).couples)
    counts = np.diff(np.rint(exact.cumsum(axis=1)), axis=1, prepend=0).astype(int)
    columns = dict(zip(PAPER_POSITIONS, counts.swapaxes(0, 1), strict=True))
    return long_frame({"year": years, "sex": SEXES, "age": ages}, **columns)


def single_ages(years: Ints) -> Floats:
    """About two million people by (year, sex, age 0 to 105): a baby boom that ages and lives longer."""
    age, year = np.arange(106), years[:, None, None]
    born = 10_500 + 4_500 * np.exp(-(((year - age - 1970) / 20) ** 2)) + 12 * (year - age - 1970)
    lifespan = np.array([[89.0], [84.5]]) + 0.12 * (year - 2024)
    return born * np.array([[1.0], [1.04]]) * np.exp(-np.exp((age - lifespan) / 9.5))


def _profiles(age: Floats, male: bool) -> Floats:
    """The relative frequency of the paper's positions by age. Men form couples two years later."""

    def rise(middle: float, spread: float) -> Floats:
        return 1 / (1 + np.exp((middle + 2 * male - age) / spread))

    adult, left, partnered = age > 15, rise(24, 2.5), rise(27, 3)
    widowed = 0.45 * rise(86, 6) if male else 0.9 * rise(80, 6)
    couple = adult * left * (0.3 + 0.45 * partnered) * (1 - widowed)
    married, parent = 0.05 + 0.9 * rise(33, 6), 0.05 + 0.8 * rise(30, 3) * (1 - rise(57, 4))
    return np.stack(
        [
            (1 - left + 0.03 * (1 - rise(50, 6))) * (age < 70),
            adult * left * (0.3 - (0.15 if male else 0.2) * partnered + 0.6 * widowed),
            couple * (1 - married) * (1 - parent),
            couple * (1 - married) * parent,
            couple * married * (1 - parent),
            couple * married * parent,
            adult * left * (0.025 if male else 0.12) * (parent + 0.15),
            0.01 + 0.04 * np.exp(-(((age - 25) / 8) ** 2)) + 0.06 * rise(82, 5),
            0.003 + (0.25 if male else 0.4) * rise(92, 4),
        ]
    )


def _grouped(values: Floats, ages: Sequence[Band], whole: bool = True) -> Floats:
    grouped = np.add.reduceat(values, [age.low for age in ages], axis=-1)
    return np.rint(grouped) if whole else grouped
