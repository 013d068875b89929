"""Level breaks: years in which the shares jump, as when a survey's method or a territory's borders change."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from xlhh.arrays import ALL, Bools, Floats
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.recommended.changes import Steps, ratio, resolution, steps_of
from xlhh.tables import Table

BREAK_YEARS = Setting(
    "break_years",
    "years",
    None,
    "The first year of each new level, such as 1991; 2021, when the source or its method changed. "
    "Earlier years are moved to the new level, so that the jump does not bend the trend.",
)
DETECT_BREAKS = Setting(
    "detect_breaks",
    "yes/no",
    True,
    "Whether to look for level breaks. Those found are reported, and kept out of the recommended "
    "forecast's trend.",
)
BREAK_SETTINGS = (BREAK_YEARS, DETECT_BREAKS)

_REACH = 5
"""A step is compared with this many before it and after it."""
_NEIGHBOURS = 3
_FALSE_ALARMS = 0.01
"""The chance that a table without breaks is said to have one."""
_MATERIAL = 0.005
"""A jump of less than half a percentage point in every share is not worth a warning."""
_FIRST_STEP = 4.0
"""A series' first step must stand out twice as far: that is where a curve in ln t bends most."""
_CROWD = 5
"""From this many territories, their mean step is tested too."""


def named_breaks(history: History, years: Sequence[int] | None) -> Bools:
    """By territory and year, the steps that cross into one of these years."""
    marked = np.zeros(history.observed.shape, dtype=bool)
    if years:
        steps = steps_of(history)
        for year in years:
            marked |= (history.years >= year) & (history.years - steps.gap < year)
    return marked


def _check_break_years(history: History, settings: Settings) -> None:
    """Refuse a named year that no series crosses, which is a typing mistake."""
    for year in settings["break_years"] or ():
        if not ((history.first_year < year) & (year <= history.last_year)).any():
            raise InputError(
                f"break_years names {year}, but no series has a year before it and one from it on.",
                f"Name the first year of the new level, from {history.years[0] + 1} to {history.years[-1]}.",
            )


def found_breaks(history: History, settings: Settings, together: bool = True) -> Bools:
    """By territory and year, the steps beyond those named that are far out of line with their neighbours.

    `together` judges the table as one: it allows for the number of territories tested, and also finds a jump
    that they all share, though noise hides it in each.
    """
    named = named_breaks(history, settings["break_years"])
    found = np.zeros_like(named)
    if not settings["detect_breaks"]:
        return found
    steps, unit = steps_of(history), resolution(history)
    for _ in range(3):  # A large break hides a smaller one near it.
        new = _jumps(steps.change, steps.gap * ~(named | found), steps.roots, unit, together)
        if not new.any():
            break
        found |= new
    if together and len(found) >= _CROWD:
        found |= _common_jumps(steps, (steps.gap > 0) & ~(named | found))
    return found


def levelled(history: History, settings: Settings) -> History:
    """What the paper's models are fitted to: the history itself, unless break years are named."""
    return (
        bridged(history, named_breaks(history, settings["break_years"]))
        if settings["break_years"]
        else history
    )


def bridged(history: History, breaks: Bools) -> History:
    """Move the years before each break to the new level, so that its step is like those around it."""
    rows = np.flatnonzero(breaks.any(axis=1))
    if not rows.size:
        return history
    steps, marked = steps_of(history), breaks[rows]
    change, gap = steps.change[rows], steps.gap[rows]
    usual = ratio(_around(change * ~marked[..., None]), _around(gap * ~marked)[..., None])
    jump = (change - gap[..., None] * usual) * marked[..., None]
    later = jump.sum(axis=1, keepdims=True) - jump.cumsum(axis=1)
    squares = np.maximum(np.sqrt(history.shares[rows]) + later, 0.0) ** 2
    shares = history.shares.copy()
    shares[rows] = squares / squares.sum(axis=2, keepdims=True)
    return replace(history, shares=shares)


def look_for_breaks(table: Table, history: History, settings: Settings) -> Bools:
    """Check the years named, and warn of the other breaks, pointing at the first. Returns those."""
    _check_break_years(history, settings)
    found = found_breaks(history, settings, settings.get("pool_territories", True))
    if found.any():
        column, row = np.argwhere(found.T)[0]
        warn(
            f"The shares jump in {listing(_break_names(history, found), 8)}, far more than in the years "
            "around. That looks like a level break, such as a change of source or method, or a mistyped "
            "figure. The recommended forecast keeps it out of its trend; HOR and I-HOR do so only if "
            "break_years names the year.",
            table.cell(territory=history.territories[row], year=history.years[column]),
        )
    return found


def _break_names(history: History, breaks: Bools) -> list[str]:
    """'2021', or '2021 (Spain)'."""
    names = []
    for column in np.flatnonzero(breaks.any(axis=0)):
        where = listing((history.territories[n] for n in np.flatnonzero(breaks[:, column])), 3)
        names.append(f"{history.years[column]}" + ("" if where == ALL else f" ({where})"))
    return names


@lru_cache(maxsize=8)
def _near(length: int) -> Floats:
    place = np.arange(length)
    return (np.abs(place[:, None] - place) <= _REACH) - np.eye(length)


def _around(values: Floats) -> Floats:
    """For each year, the sum over the other years within reach."""
    near = _near(values.shape[1])
    return near @ values if values.ndim == 3 else values @ near


def _jumps(change: Floats, gap: Floats, roots: Floats, unit: Floats, together: bool) -> Bools:
    """An F test of each step against its neighbours' mean and scatter, over all sizes at once."""
    change = change * (gap > 0)[..., None]
    count, span, total = _around(np.sign(gap)), _around(gap), _around(change)
    surprise = change - ratio(gap, span)[..., None] * total
    material = (gap > 0) & (count >= _NEIGHBOURS) & (np.abs(2 * roots * surprise).max(axis=2) >= _MATERIAL)
    if not material.any():
        return material
    scatter = _around(ratio((change**2).sum(axis=2), gap)) - ratio((total**2).sum(axis=2), span)
    free = np.maximum((roots.max(axis=1) > 0).sum(axis=1, keepdims=True) - 1, 1)
    # Small areas stand still for years, and then a household or two move.
    least = ratio(unit[:, None] ** 2, 4 * (roots**2).max(axis=1) + unit[:, None]).sum(axis=1, keepdims=True)
    variance = np.maximum(scatter, 0.0) / np.maximum(count - 1, 1) + least + 1e-14
    variance *= np.where((gap > 0).cumsum(axis=1) == 1, _FIRST_STEP, 1.0)
    f = np.cbrt(ratio((surprise**2).sum(axis=2), variance * gap * (1 + ratio(gap, span))))
    # Paulson's normal approximation to F spares every fit the import of scipy.
    a, b = 2 / (9 * free), 2 / (9 * free * np.maximum(count - 1, 1))
    tests = np.maximum((gap > 0).sum(axis=None if together else 1, keepdims=True), 1)
    z = np.array([[NormalDist().inv_cdf(1 - _FALSE_ALARMS / count)] for count in tests[:, 0].tolist()])
    return material & ((1 - b) * f - (1 - a) > z * np.sqrt(b * f**2 + a))


def _common_jumps(steps: Steps, usable: Bools) -> Bools:
    """Test the territories' mean step, in years in which most of them take it."""
    count = usable.sum(axis=0)
    weights = ratio(
        usable.astype(float), count * ((count >= _CROWD) & (2 * count > (steps.gap > 0).sum(axis=0)))
    )
    change, roots = (np.einsum("nt,nti->ti", weights, values)[None] for values in (steps.change, steps.roots))
    return usable & _jumps(change, (weights * steps.gap).sum(axis=0)[None], roots, np.zeros(1), True)
