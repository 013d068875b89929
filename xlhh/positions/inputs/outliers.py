"""Typing mistakes and changes of definition, which the model would take for trend and noise."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import SEXES, Floats
from xlhh.messages import msg, plural, sentences
from xlhh.notices import warn
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.history import History
from xlhh.tables import Table

_POINTS, _FACTOR, _USUAL, _FEWEST_STEPS = 0.02, 1.5, 8, 4
"""They pass the Netherlands, 2000-2024 (Statistics Netherlands, 71488ned), and samples down to 1 in 3,000."""


def warn_of_jumps(table: Table, histories: Sequence[History], positions: Sequence[str]) -> None:
    """Name the jump that moves the most persons, if there is any."""
    jumps = [(_jumps(history), history) for history in histories if history.years.size > _FEWEST_STEPS]
    if not (count := sum(np.count_nonzero(moved) for moved, _ in jumps)):
        return
    moved, history = max(jumps, key=lambda pair: pair[0].max())
    position, step, sex, age = map(int, np.unravel_index(moved.argmax(), moved.shape))
    before, after = history.shares[position, step : step + 2, sex, age]
    earlier, year = history.years[step : step + 2].tolist()
    labels = {"position": positions[position], "sex": SEXES[sex], "age": history.ages[age]}
    jump = msg(
        "The share of {position}, {sex}, age {age} jumps from {before:.1%} in {earlier} to {after:.1%} "
        "in {year}.",
        position=positions[position],
        sex=SEXES[sex],
        age=str(history.ages[age]),
        before=before,
        earlier=earlier,
        after=after,
        year=year,
    )
    more = plural("{n:,} more share jumps too.", "{n:,} more shares jump too.", int(count) - 1)
    remedy = msg(
        "Check for a typing mistake. If definitions changed, keep only the years since: a jump bends the "
        "trend and widens the intervals."
    )
    warn(
        sentences(about(history.territory, jump), more if count > 1 else None, remedy),
        table.cell(territory=history.territory, year=year, **labels),
    )


def _jumps(history: History) -> Floats:
    """By (position, step, sex, age), the persons that a jump moves; elsewhere 0.

    A jump is large in points, as a factor, and beside the usual largest change at that age and sex.
    """
    before, after = history.shares[:, :-1], history.shares[:, 1:]
    change = np.nan_to_num(np.abs(after - before))
    yearly = change / np.diff(history.years)[:, None, None]
    jumps = (yearly > _POINTS) & (yearly > _USUAL * np.median(yearly.max(axis=0), axis=0))
    jumps &= np.maximum(before, after) > _FACTOR * np.minimum(before, after)
    # In a group of a few persons, any change is large.
    groups = np.minimum(history.population[:-1], history.population[1:])
    return np.where(jumps & (groups > groups.mean() / 20), change * groups, 0.0)
