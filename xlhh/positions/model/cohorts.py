"""Cohort progression: a generation carries its positions into the next age group.

Those who married little at 40 will be married little at 45, which a trend of each age group cannot know.
The paper has no such step.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.positions.model.history import History, interpolate
from xlhh.positions.model.logits import Logits

SETTLED_AGE = 30
"""Younger people's positions follow the times more than their own past. Set by judgement, not fitted."""


def progress_cohorts(history: History, logits: Logits, trend: Floats) -> Floats:
    """logit(x + w, t + w) = logit(x, t) + the mean change of the observed cohorts between those groups.

    w is the width of the age groups. `trend` is by (split, year from the base on, sex, age), and is kept
    for the young, for the open group and for groups of another width. The history must span w years.
    """
    width, followed = followed_groups(history.ages)
    annual = np.arange(history.years[0], history.base_year + 1)
    past = interpolate(history.years, np.where(logits.free[:, None], logits.values, 0.0), annual)
    change = (past[:, width:, :, followed] - past[:, :-width, :, followed - 1]).mean(axis=1)
    free = logits.free[..., followed] & logits.free[..., followed - 1]
    series = np.concatenate([past[:, :-1], trend], axis=1)
    for year in range(annual.size, series.shape[1]):
        aged = series[:, year - width][..., followed - 1] + change
        series[:, year][..., followed] = np.where(free, aged, series[:, year][..., followed])
    return series[:, annual.size - 1 :]


def followed_groups(ages: Sequence[Band]) -> tuple[int, Ints]:
    """The usual width of the adult groups, and the groups of that width that follow one like them, if any."""
    widths = {
        index: age.low - younger.low
        for index, (younger, age) in enumerate(pairwise(ages[:-1]), 1)
        if age.low >= SETTLED_AGE and age.high == 2 * age.low - younger.low - 1
    }
    width = Counter(widths.values()).most_common(1)[0][0] if widths else 0
    return width, np.array([index for index, own in widths.items() if own == width], dtype=np.int64)
