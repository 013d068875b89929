"""Men: probabilities of entering and leaving the labour force, and the cohorts that follow from them.

A probability at age x is that of the move from x - 1 to x. Before the first age the rate is 0. The
probabilities are net: they are read off one year's curve, as if it were a generation's life. So constant ones
keep that curve for ever, and a change in them reaches older ages as generations grow older.

Source: Bermúdez Parrado and Planelles Romero (2011), "Proyección de Población Activa de Andalucía 2009-2035".
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.stats.logistic import expit, logit

DELAY_SPAN = 3
"""Entry is delayed for this many years, at the pace of as many past years."""
_YOUNG = 30
_HANDOVER = (30, 45)
"""Between these ages a gap in activity passes from being one of entry to being one of exit."""


def probabilities(rates: Floats) -> tuple[Floats, Floats]:
    """entry = (r[x] - r[x-1]) / (1 - r[x-1]) on a rise, and exit = 1 - r[x] / r[x-1] on a fall."""
    before = np.nan_to_num(_a_year_older(rates))
    entry = quotient(np.maximum(rates - before, 0), 1 - before, 0.0)
    return entry, quotient(np.maximum(before - rates, 0), before, 0.0)


def follow_cohorts(base: Floats, entry: Floats, leave: Floats) -> Floats:
    """r[x, t] = r + (1 - r) entry[x, t] - r exit[x, t], where r is r[x-1, t-1].

    `base` is (territory, age). The rest are (territory, year, age), from the base year.
    """
    entry, leave = np.broadcast_arrays(entry, leave)
    rates = np.empty(entry.shape)
    rates[:, 0] = base
    for year in range(1, entry.shape[1]):
        before = _a_year_older(rates[:, year - 1])
        rates[:, year] = before + (1 - before) * entry[:, year] - before * leave[:, year]
    return rates.clip(0, 1)


def progress(years: Ints, start: int, end: int) -> Floats:
    """(t - start) / (end - start), held at 0 before and at 1 after."""
    return np.clip((years - start) / (end - start), 0, 1)


def blend(own: Floats, other: Floats, weight: Floats) -> Floats:
    """By year, the share `weight` of the way from `own` to `other`. Years are the last axis but one."""
    return own + weight[:, None] * (other - own)


def shortfall(own: Floats, reference: Floats, ages: Ints) -> tuple[Floats, Floats]:
    """max(reference - own, 0) by age, in two parts: that of the ages of entry, and that of those of exit."""
    gap, older = np.maximum(reference - own, 0), progress(ages, *_HANDOVER)
    return gap * (1 - older), gap * older


def shift_of_entry(earlier: Floats, later: Floats, ages: Ints) -> Floats:
    """By how many years of age the young end of the curve moved to the right.

    It is the activity lost under 30 over the curve's rise there: the area between the curves over its height.
    """
    young = ages < _YOUNG
    rise = np.ptp((earlier + later)[..., young] / 2, axis=-1)
    return quotient((earlier - later)[..., young].sum(axis=-1), rise)


def delayed_entry(entry: Floats, ages: Ints, shift: Floats) -> Floats:
    """The entry probabilities (territory, age) of people who enter `shift` years older."""
    entered = logit(1 - np.cumprod(1 - entry, axis=1))
    far = 10
    younger = entered[:, :1] - far * (entered[:, 1:2] - entered[:, :1])
    known = np.r_[ages[0] - far, ages]
    moved = [
        np.interp(ages - by, known, row) for by, row in zip(shift, np.hstack([younger, entered]), strict=True)
    ]
    later = probabilities(expit(moved))[0]
    return np.where(shift[:, None] > 0, later, entry)


def _a_year_older(rates: Floats) -> Floats:
    return np.concatenate([np.zeros_like(rates[..., :1]), rates[..., :-1]], axis=-1)
