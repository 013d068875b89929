"""Expert knowledge in the recommended forecast: convergence, and bounds on shares.

    converged share = share + pull x (3u^2 - 2u^3) x (the group's common path - share)

where u runs from 0 in the last observed year to 1 in the convergence year, and pull is what leaves a gap of
epsilon then. The hypothesis is I-HOR-C's, but here the limit lies among the territories' own forecasts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Bools, Floats, Ints, quotient
from xlhh.sizes.model.bounds import arrange
from xlhh.sizes.model.convergence import Hypothesis
from xlhh.sizes.model.curves import Bound, History


def common_path(shares: Floats, hypothesis: Hypothesis) -> Floats:
    """By group, year and size: the group's target, or else its members' weighted mean."""
    centre = np.zeros((len(hypothesis.group_names), *shares.shape[1:]))
    np.add.at(centre, hypothesis.groups, hypothesis.weights[:, None, None] * shares)
    for group, target in hypothesis.targets.items():
        centre[group] = shares[int(target)] if np.ndim(target) == 0 else target
    return centre / centre.sum(axis=2, keepdims=True)


def gaps(shares: Floats, hypothesis: Hypothesis) -> Floats:
    """By group and year, the largest difference between two members, or a member and the target."""
    highest = common_path(shares, hypothesis)
    lowest = highest.copy()
    np.maximum.at(highest, hypothesis.groups, shares)
    np.minimum.at(lowest, hypothesis.groups, shares)
    return (highest - lowest).max(axis=2)


def converged(shares: Floats, years: Ints, last_year: Ints, hypothesis: Hypothesis) -> Floats:
    """Close the same part of each member's distance to its group's common path, until the gap is epsilon.

    The pull sets in and levels off smoothly (3u^2 - 2u^3), and keeps the group together after the year.
    """
    gap = gaps(shares, hypothesis)
    needed = quotient(np.maximum(gap - hypothesis.epsilon, 0.0), gap, 0.0)
    then = needed[:, years == hypothesis.year]
    pull = np.where(years > hypothesis.year, np.maximum(needed, then), then)[hypothesis.groups]
    u = np.clip((years - last_year[:, None]) / (hypothesis.year - last_year[:, None]), 0.0, 1.0)
    centre = common_path(shares, hypothesis)[hypothesis.groups]
    return shares + (pull * u**2 * (3 - 2 * u))[..., None] * (centre - shares)


def bounded(
    shares: Floats, years: Ints, history: History, bounds: Sequence[Bound], hypothesis: Hypothesis | None
) -> tuple[Floats, Bools]:
    """The shares within their bounds, and by territory whether that moved them.

    A move grows evenly from the last observation to its year, and stays after the last one.
    """
    if bounds:
        arrange(history, bounds, int(years[-1]))  # Refuses bounds that contradict one another.
    sizes, last_year = shares.shape[2], history.last_year
    ranges: dict[int, dict[int, Floats]] = defaultdict(
        lambda: defaultdict(lambda: np.tile([[0.0], [1.0]], sizes))
    )
    for bound in bounds:
        if bound.year > last_year[bound.territory]:
            ends = ranges[bound.territory][bound.year][:, bound.size]
            ends[:] = max(ends[0], bound.lower), min(ends[1], bound.upper)
    result = shares.copy()
    for territory, own in ranges.items():
        knots = np.array(sorted({last_year[territory], *own, *([hypothesis.year] if hypothesis else [])}))
        free = shares[territory, knots - years[0]]
        held = np.array(
            [_within(now, *own[year]) if year in own else now for year, now in zip(knots, free, strict=True)]
        )
        # A cut is a proportion, so that no later share turns negative; a rise is a sum, so that 0 can rise.
        along = np.array([np.interp(years, knots, unit) for unit in np.eye(len(knots))]).T
        new = shares[territory] * (
            1 - along @ quotient(np.maximum(free - held, 0), free, 0.0)
        ) + along @ np.maximum(held - free, 0)
        result[territory] = new / new.sum(axis=1, keepdims=True)
    return result, np.abs(result - shares).max(axis=(1, 2)) > 1e-12


def _within(shares: Floats, lower: Floats, upper: Floats) -> Floats:
    """Clip to the bounds, and scale the other sizes alike so that the sum stays 1."""
    if ((lower <= shares) & (shares <= upper)).all():
        return shares
    shares, low, high = np.maximum(shares, 1e-12), -40.0, 40.0
    for _ in range(60):
        middle = (low + high) / 2
        held = np.clip(shares * np.exp(middle), lower, upper)
        low, high = (middle, high) if held.sum() < 1 else (low, middle)
    return held
