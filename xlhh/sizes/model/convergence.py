"""I-HOR-C and I-HOR-C', problems [4] and [5] of the paper: curves that meet in a given year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.sizes.model.bounds import Bound
from xlhh.sizes.model.curves import Curves, History
from xlhh.sizes.model.hor import TERMS
from xlhh.sizes.model.solver.problem import ConstrainedFit, gaps


@dataclass(frozen=True, eq=False)
class ConvergentFit:
    """The curves, and by group where they meet."""

    curves: Curves
    limit: Floats
    """By group and size: the target if there is one, or else the members' mean in the convergence year."""
    gap: Floats
    """By group, the largest difference in that year between two members, or a member and the target."""
    objective: float
    """The sum of territory weight x year weight x squared error."""


def length_weights(history: History) -> Floats:
    """Formula [6]: weights proportional to 1 / observed years, summing to 1."""
    inverse = 1.0 / history.observed.sum(axis=1)
    return inverse / inverse.sum()


def fit_convergent(
    history: History,
    convergence_year: int,
    epsilon: float,
    weights: Floats,
    groups: Ints | None = None,
    year_weights: Floats | None = None,
    targets: Mapping[int, int | Floats] | None = None,
    bounds: Sequence[Bound] = (),
    search: bool = True,
) -> ConvergentFit:
    """Minimise the weighted squared error, with the shares of a group within epsilon in the convergence year.

    `groups` are codes 0..G-1. `targets` gives some of them a distribution that counts as one more member, or
    the position of a territory, which keeps its own curve and is that member. Without `search`, the result is
    the local optimum that is reached from the latest observed shares, and not the best that can be found.
    """
    groups = np.zeros(len(weights), dtype=np.int64) if groups is None else groups
    fit = ConstrainedFit(history, TERMS["IHOR"], year_weights, bounds, convergence_year)
    targets = targets or {}
    leaders = {group: target for group, target in targets.items() if isinstance(target, int)}
    for leader in leaders.values():
        check_target(history, groups, targets, leader)
    alone = np.isin(np.arange(len(groups)), list(leaders.values()))
    alone |= (np.bincount(groups)[groups] == 1) & ~np.isin(groups, list(targets))
    fit.bound(np.flatnonzero(alone))
    goals = np.full((groups.max() + 1, history.shares.shape[2]), np.nan)
    own = fit.shares()[:, :, 0]
    for group, target in targets.items():
        goals[group] = own[leaders[group]] if group in leaders else target / np.sum(target)
    fit.converge(np.flatnonzero(~alone), groups, weights, epsilon, goals, search)
    curves = fit.curves()
    limit, gap = _meeting(curves.shares(np.array([convergence_year]))[:, 0], groups, goals)
    _warn_of_odd_limits(fit, groups, np.where(np.isnan(goals), limit, np.nan), search)
    errors = (history.shares - curves.shares(history.years)) ** 2
    by_year = np.nansum(errors, axis=2) * (1.0 if year_weights is None else year_weights)
    return ConvergentFit(curves, limit, gap, float(weights @ by_year.sum(axis=1)))


def fit_bounded(
    history: History,
    model: Literal["HOR", "IHOR"],
    bounds: Sequence[Bound],
    year_weights: Floats | None = None,
) -> Curves:
    """The least-squares fit of each territory by itself, subject to its bounds."""
    year = max([int(history.years[-1]), *(bound.year for bound in bounds)])
    fit = ConstrainedFit(history, TERMS[model], year_weights, bounds, year)
    fit.bound(np.arange(len(history.territories)))
    return fit.curves()


def check_target(
    history: History, groups: Ints, targets: Mapping[int, int | Floats], target: int | Floats, cell: str = ""
) -> None:
    """Refuse a territory as a target if it cannot keep its own curve."""
    if not isinstance(target, int):
        return
    own = int(groups[target])
    if not (np.array_equal(targets[own], target) if own in targets else (groups == own).sum() == 1):
        raise InputError(
            f"Others converge to {history.territories[target]}, which therefore keeps its own curve, "
            "but it is also asked to converge to something else.",
            "Put it in a group by itself, or in the group that converges to it.",
            cell,
        )


def _meeting(shares: Floats, groups: Ints, goals: Floats) -> tuple[Floats, Floats]:
    """Each group's limit and gap, from its members' shares in the convergence year."""
    total = np.zeros_like(goals)
    np.add.at(total, groups, shares)
    mean = total / total.sum(axis=1, keepdims=True)
    return np.where(np.isnan(goals), mean, goals), gaps(shares, groups, goals)


def _warn_of_odd_limits(fit: ConstrainedFit, groups: Ints, limit: Floats, search: bool) -> None:
    """The best fit may have a rare size take over, or a common one die out, as either makes all alike."""
    members, today = np.bincount(groups)[:, None], np.zeros_like(limit)
    np.add.at(today, groups, fit.sample.latest)
    today /= members
    odd = (members > 1) & ((limit > today + 0.4) | ((today > 0.1) & (limit < today / 8)))
    if (chosen := np.flatnonzero(odd.any(axis=1))).size:
        names = listing(fit.history.territories[n] for n in np.flatnonzero(np.isin(groups, chosen)))
        group = chosen[0]
        size = np.argmax(np.abs(limit - today)[group] * odd[group])
        warn(
            f"The common limit of {names} is not plausible: one household size has {limit[group, size]:.0%} "
            f"of it, against {today[group, size]:.0%} in the latest data. That is a cheap way to make the "
            "curves meet, but do not publish their later years. Set converge_to to a territory or a "
            f"distribution, {'set optimum to nearest, ' if search else ''}or converge sooner."
        )
