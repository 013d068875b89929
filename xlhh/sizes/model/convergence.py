"""I-HOR-C: the I-HOR curves of several territories, fitted so that they meet in a given year T'.

    minimise    sum over territories n of w_n x sum over years t and sizes i of (observed - f_n(i, t))^2
    subject to  |f_n(i, T') - f_m(i, T')| <= epsilon, for every size i and every pair n, m of a group

The expert's knowledge, that the territories will come to be alike, enters as a constraint; the data say what
they will be alike in, and which gives way. These are problems [4] and, for series of different lengths
(I-HOR-C'), [5] of Bermúdez Parrado, "Incorporating demographic knowledge in parametric models for forecasting
households size". Groups, targets, bounds and the choice among local optima go beyond it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Bools, Floats, Ints
from xlhh.sizes.model.curves import Bound, Curves, History
from xlhh.sizes.model.faults import MovingTargetError
from xlhh.sizes.model.hor import TERMS
from xlhh.sizes.model.options import Model, Optimum
from xlhh.sizes.model.plausibility import Plausibility, members_of
from xlhh.sizes.model.solver.problem import ConstrainedFit, gaps
from xlhh.sizes.model.solver.search import Search


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """That territories converge. Weights and groups are by territory."""

    year: int
    epsilon: float
    weights: Floats
    groups: Ints
    group_names: tuple[str, ...]
    targets: Mapping[int, int | Floats]
    """By group, if it has one: the position of the territory, or the shares, that it converges to."""
    bounds: Sequence[Bound]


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
    latest: Floats
    """By group and size, the members' mean latest shares."""
    excess: Floats
    """By group, how far a limit that the fit chose is beyond belief; 0 if it is not, or is the user's."""
    held: Bools
    """By group, whether no optimum was believable, so that the limit was held short of the nearest."""


def length_weights(history: History) -> Floats:
    """Formula [6]: w is proportional to 1 / observed years and sums to 1, so a long series counts no more."""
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
    optimum: Optimum = "plausible",
    sizes: Sequence[Band] = (),
) -> ConvergentFit:
    """Minimise the weighted squared error, with the shares of a group within epsilon in the convergence year.

    `groups` are codes 0..G-1. `targets` gives some of them a distribution that counts as one more member, or
    the position of a territory, which keeps its own curve and is that member. `sizes` are 1, 2, 3 and so on
    unless given.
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
    members = members_of(sizes or [Band(n, n) for n in range(1, goals.shape[1] + 1)])
    plausibility = Plausibility(members, convergence_year - int(history.last_year.max()))
    search = {"plausible": Search(plausibility), "best": Search(), "nearest": None}[optimum]
    fit.converge(np.flatnonzero(~alone), groups, weights, epsilon, goals, search)
    latest, chosen = _means(fit.sample.latest, groups), np.isnan(goals[:, 0]) & (np.bincount(groups) > 1)
    held = np.zeros_like(chosen)
    if optimum == "plausible":
        reached = _means(fit.shares()[:, :, 0], groups)
        held = chosen & (plausibility.excess(latest, reached) > 0)
        held[groups[[bound.territory for bound in bounds]]] = False  # A target could contradict them.
        goals[held] = plausibility.short_of(latest[held], reached[held])
        fit.converge_again(np.flatnonzero(held[groups]), groups, weights, epsilon, goals)
    curves = fit.curves()
    met = curves.shares(np.array([convergence_year]))[:, 0]
    limit = np.where(np.isnan(goals), _means(met, groups), goals)
    gap, excess = gaps(met, groups, goals), plausibility.excess(latest, limit) * chosen
    errors = (history.shares - curves.shares(history.years)) ** 2
    by_year = np.nansum(errors, axis=2) * (1.0 if year_weights is None else year_weights)
    return ConvergentFit(curves, limit, gap, float(weights @ by_year.sum(axis=1)), latest, excess, held)


def fit_bounded(
    history: History,
    model: Model,
    bounds: Sequence[Bound],
    year_weights: Floats | None = None,
) -> Curves:
    """The least-squares fit of each territory by itself, subject to its bounds."""
    year = max([int(history.years[-1]), *(bound.year for bound in bounds)])
    fit = ConstrainedFit(history, TERMS[model], year_weights, bounds, year)
    fit.bound(np.arange(len(history.territories)))
    return fit.curves()


def check_target(
    history: History, groups: Ints, targets: Mapping[int, int | Floats], target: int | Floats
) -> None:
    """Refuse a territory as a target if it cannot keep its own curve."""
    if not isinstance(target, int):
        return
    own = int(groups[target])
    if not (np.array_equal(targets[own], target) if own in targets else (groups == own).sum() == 1):
        raise MovingTargetError(history.territories[target])


def _means(shares: Floats, groups: Ints) -> Floats:
    """By group and size, the mean of its members' shares."""
    total = np.zeros((groups.max() + 1, shares.shape[1]))
    np.add.at(total, groups, shares)
    return total / total.sum(axis=1, keepdims=True)
