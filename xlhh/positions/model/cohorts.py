"""Cohort progression: a generation carries its positions into the next age group."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError
from xlhh.positions.inputs.persons import History, place
from xlhh.positions.model.logits import Logits

SETTLED_AGE = 30
"""Younger people's positions follow the times more than their own past."""


def progress_cohorts(history: History, logits: Logits, trend: Floats) -> Floats:
    """logit(x + w, t + w) = logit(x, t) + the mean change of the observed cohorts between those groups.

    w is the width of the age groups. `trend` is by (split, year from the base on, sex, age), and is kept
    for the young, for the open group and for groups of another width.
    """
    width, followed = _followed(history)
    annual = np.arange(history.years[0], history.base_year + 1)
    past = interpolate(history.years, np.where(logits.free[:, None], logits.values, 0.0), annual)
    change = (past[:, width:, :, followed] - past[:, :-width, :, followed - 1]).mean(axis=1)
    free = logits.free[..., followed] & logits.free[..., followed - 1]
    series = np.concatenate([past[:, :-1], trend], axis=1)
    for year in range(annual.size, series.shape[1]):
        aged = series[:, year - width][..., followed - 1] + change
        series[:, year][..., followed] = np.where(free, aged, series[:, year][..., followed])
    return series[:, annual.size - 1 :]


def interpolate(years: Ints, values: Floats, wanted: Ints) -> Floats:
    """Straight lines between the years of the second axis, and flat beyond its ends."""
    weights = np.array([np.interp(wanted, years, unit) for unit in np.eye(years.size)])
    return np.einsum("yw,py...->pw...", weights, values)


def _followed(history: History) -> tuple[int, Ints]:
    """The usual width of the adult groups, and the groups of that width that follow one like them."""
    widths = {
        index: age.low - younger.low
        for index, (younger, age) in enumerate(pairwise(history.ages[:-1]), 1)
        if age.low >= SETTLED_AGE and age.high == 2 * age.low - younger.low - 1
    }
    if not widths:
        cause = f"cohort_weight needs age groups of equal width from age {SETTLED_AGE}."
        raise InputError(cause, "Set it to 0, or regroup the ages.")
    width = Counter(widths.values()).most_common(1)[0][0]
    if history.base_year - history.years[0] < width:
        cause = f"cohort_weight needs persons over at least {width} years{place(history.territory)}."
        raise InputError(cause, "Set it to 0, or add earlier years.")
    return width, np.array([index for index, own in widths.items() if own == width])
