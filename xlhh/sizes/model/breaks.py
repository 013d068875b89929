"""Level breaks: years in which the shares jump, as when a survey's method or a territory's borders change.

With d the step in the square roots of I shares, and m and s^2 the mean and variance of the k steps around it,

    F = |d - m|^2 / (s^2 (1 + 1 / k))

is taken to follow Fisher's F with I - 1 and (I - 1)(k - 1) degrees of freedom; a step across missing years
counts by its length. This is the forecast test of G. C. Chow (1960), "Tests of equality between sets of
coefficients in two linear regressions", Econometrica 28, 591-605, for one observation, with Bonferroni's
allowance for the number of steps tested. The constants are conventions, except where they say otherwise.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from xlhh.arrays import Bools, Floats, quotient
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.options import BreakOptions
from xlhh.sizes.model.recommended.changes import Steps, resolution, steps_of

_REACH = 5
"""A step is compared with this many before it and after it."""
_NEIGHBOURS = 3
_FALSE_ALARMS = 0.01
"""The chance that a table without breaks is said to have one."""
_MATERIAL = 0.005
"""A jump of less than half a percentage point in every share is not worth a warning."""
_FIRST_STEP = 4.0
"""A series' first step must stand out twice as far: that is where a curve in ln t bends most.
Chosen on a smooth I-HOR curve that raised an alarm."""
_MANY_TERRITORIES = 5
"""From this many territories, their mean step is tested too."""


def named_breaks(history: History, years: Sequence[int] | None) -> Bools:
    """By territory and year, the steps that cross into one of these years."""
    marked = np.zeros(history.observed.shape, dtype=bool)
    if years:
        steps = steps_of(history)
        for year in years:
            marked |= (history.years >= year) & (history.years - steps.gap < year)
    return marked


def found_breaks(history: History, options: BreakOptions, together: bool = True) -> Bools:
    """By territory and year, the steps beyond those named that are far out of line with their neighbours.

    `together` judges the table as one: it allows for the number of territories tested, and also finds a jump
    that they all share, though noise hides it in each.
    """
    named = named_breaks(history, options.break_years)
    found = np.zeros_like(named)
    if not options.detect_breaks:
        return found
    steps, unit = steps_of(history), resolution(history)
    for _ in range(3):  # A large break hides a smaller one near it.
        new = _jumps(steps.change, steps.gap * ~(named | found), steps.roots, unit, together)
        if not new.any():
            break
        found |= new
    if together and len(found) >= _MANY_TERRITORIES:
        found |= _common_jumps(steps, (steps.gap > 0) & ~(named | found))
    return found


def levelled(history: History, options: BreakOptions) -> History:
    """What HOR and I-HOR are fitted to: the history itself, unless break years are named."""
    return bridged(history, named_breaks(history, options.break_years)) if options.break_years else history


def bridged(history: History, breaks: Bools) -> History:
    """Move the years before each break to the new level, so that its step is like those around it."""
    rows = np.flatnonzero(breaks.any(axis=1))
    if not rows.size:
        return history
    steps, marked = steps_of(history), breaks[rows]
    change, gap = steps.change[rows], steps.gap[rows]
    usual = quotient(_around(change * ~marked[..., None]), _around(gap * ~marked)[..., None], 0.0)
    jump = (change - gap[..., None] * usual) * marked[..., None]
    later = jump.sum(axis=1, keepdims=True) - jump.cumsum(axis=1)
    squares = np.maximum(np.sqrt(history.shares[rows]) + later, 0.0) ** 2
    shares = history.shares.copy()
    shares[rows] = squares / squares.sum(axis=2, keepdims=True)
    return replace(history, shares=shares)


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
    surprise = change - quotient(gap, span, 0.0)[..., None] * total
    material = (gap > 0) & (count >= _NEIGHBOURS) & (np.abs(2 * roots * surprise).max(axis=2) >= _MATERIAL)
    if not material.any():
        return material
    scatter = _around(quotient((change**2).sum(axis=2), gap, 0.0)) - quotient(
        (total**2).sum(axis=2), span, 0.0
    )
    free = np.maximum((roots.max(axis=1) > 0).sum(axis=1, keepdims=True) - 1, 1)
    # Small areas stand still for years, and then a household or two move.
    least = quotient(unit[:, None] ** 2, 4 * (roots**2).max(axis=1) + unit[:, None], 0.0).sum(
        axis=1, keepdims=True
    )
    variance = np.maximum(scatter, 0.0) / np.maximum(count - 1, 1) + least + 1e-14
    variance *= np.where((gap > 0).cumsum(axis=1) == 1, _FIRST_STEP, 1.0)
    f = quotient((surprise**2).sum(axis=2), variance * gap * (1 + quotient(gap, span, 0.0)), 0.0)
    # No critical value at 1% is below the normal approximation's, so most tables never need scipy.
    suspect = material & (f > 1 + 2.3 * np.sqrt(2 / free))
    if not suspect.any():
        return suspect
    from scipy.special import fdtrc

    tests = np.maximum((gap > 0).sum(axis=None if together else 1, keepdims=True), 1)
    chance = fdtrc(free, free * np.maximum(count - 1, 1), f)
    return suspect & (chance < _FALSE_ALARMS / tests)


def _common_jumps(steps: Steps, usable: Bools) -> Bools:
    """Test the territories' mean step, in years in which most of them take it."""
    count = usable.sum(axis=0)
    weights = quotient(
        usable.astype(float),
        count * ((count >= _MANY_TERRITORIES) & (2 * count > (steps.gap > 0).sum(axis=0))),
        0.0,
    )
    change, roots = (np.einsum("nt,nti->ti", weights, values)[None] for values in (steps.change, steps.roots))
    return usable & _jumps(change, (weights * steps.gap).sum(axis=0)[None], roots, np.zeros(1), True)
