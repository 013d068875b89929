"""The ages of the labour-force model: single years up to an open group, and groups of them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints, quotient
from xlhh.errors import InputError
from xlhh.tables import parse_band

Axes = dict[str, Any]
"""The labels of a result's dimensions."""

SEXES_AND_TOTAL = (*SEXES, "total")
PEOPLE = {"female": "women", "male": "men", "total": "both sexes"}
YOUNGEST = 10
OPEN_AGE = 75
"""This age always stands for itself and all above it."""
OLDEST = 100


def standard_weights() -> Floats:
    """A population by age, 0 to OLDEST: level up to 65, then thinning by a Gompertz law.

    Its life expectancy at 65 is about 19 years.
    """
    past = np.maximum(np.arange(OLDEST + 1) - 65, 0)
    return np.exp(-0.01 / 0.105 * np.expm1(0.105 * past))


def folded(values: Floats, ages: Ints) -> Floats:
    """Counts by single age from 0 (the last axis) on the model's `ages`, with the open group summed."""
    kept = values[..., ages[0] : ages[-1] + 1].astype(float)
    if ages[-1] == OPEN_AGE:
        kept[..., -1] = values[..., OPEN_AGE:].sum(axis=-1)
    return kept


def membership(bands: Sequence[Band], ages: Ints) -> Floats:
    """1 where an age (column) lies in a band (row)."""
    rows = [(ages >= band.low) & (ages <= (OLDEST if band.high is None else band.high)) for band in bands]
    return np.array(rows, dtype=float).reshape(len(bands), len(ages))


def group_means(rates: Floats, weights: Floats, bands: Sequence[Band], ages: Ints) -> Floats:
    """The weighted mean rate of each band; NaN for one that holds nobody."""
    inside = membership(bands, ages).T
    return quotient((rates * weights) @ inside, weights @ inside)


def whole(ages: Ints) -> Band:
    """All of the model's ages, such as 16+."""
    return Band(int(ages[0]), None if ages[-1] == OPEN_AGE else int(ages[-1]))


def working_ages(ages: Ints) -> Band:
    """The model's ages up to 64."""
    return Band(int(ages[0]), min(64, int(ages[-1])))


def five_year_groups(ages: Ints) -> tuple[Band, ...]:
    """16-19, 20-24 and so on, up to 65+."""
    first, last = int(ages[0]), int(ages[-1])
    lows = [first, *range(first // 5 * 5 + 5, min(last, 65) + 1, 5)]
    highs = [low - 1 for low in lows[1:]]
    return tuple(map(Band, lows, [*highs, whole(ages).high]))


def parse_bands(name: str, text: str | None, ages: Ints) -> tuple[Band, ...]:
    """The age groups of a setting, each of which must lie within `ages`."""
    bands = []
    for part in filter(None, map(str.strip, re.split("[;,]", text or ""))):
        band = parse_band(part)
        if band is None or (band.high is not None and band.high < band.low):
            raise InputError(f"{name} cannot be '{part}'.", "Give age groups such as 16-24; 25-64; 65+.")
        too_old = whole(ages).high is not None if band.high is None else band.high > min(ages[-1], 74)
        if too_old or not ages[0] <= band.low <= ages[-1]:
            raise InputError(
                f"{name} asks for {band}, but the rates cover {whole(ages)}.",
                f"Keep within those ages, and do not split {OPEN_AGE}+, which is one group.",
            )
        bands.append(band)
    return tuple(dict.fromkeys(bands))
