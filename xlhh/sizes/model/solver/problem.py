"""From territories, groups and bounds to the arrays that the search works on, and back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.progress import advance, watch_progress
from xlhh.sizes.model.bounds import LEAST_SHARE, arrange
from xlhh.sizes.model.curves import Bound, Curves, History
from xlhh.sizes.model.faults import NotConvergedError, UnmetBoundsError
from xlhh.sizes.model.hor import fit_free, fitted_curves
from xlhh.sizes.model.loss import prepare
from xlhh.sizes.model.solver.search import Search, is_large, solve
from xlhh.sizes.model.solver.state import TOLERANCE, Bands, Members

_BATCH = 256
"""Small groups are solved together, about this many territories at a time."""


class ConstrainedFit:
    """The free fits of all territories, which are then replaced, some at a time, by constrained ones."""

    def __init__(
        self, history: History, terms: int, year_weights: Floats | None, bounds: Sequence[Bound], year: int
    ) -> None:
        self.history, self.bounds, self.ranges = history, bounds, arrange(history, bounds, year)
        self.sample = prepare(history, terms, year_weights).turned_to(self.ranges.years[:, 0])
        self.coefficients, self.converged = fit_free(self.sample)
        self._free = self.coefficients.copy(), self.converged.copy()

    def shares(self) -> Floats:
        """By territory, size and year of `ranges`."""
        return np.exp(self.sample.log_shares(self.coefficients, self.sample.basis_at(self.ranges.years)))

    def curves(self) -> Curves:
        """The result, or an error if any territory's fit did not converge."""
        if not self.converged.all():
            raise NotConvergedError(self.history.names(~self.converged))
        return fitted_curves(self.history, self.sample, self.coefficients)

    def bound(self, rows: Ints) -> None:
        """Make these territories meet their bounds, each by itself."""
        count, sizes = self.sample.free.shape
        self.converge(rows, np.arange(count), np.ones(count), np.inf, np.full((count, sizes), np.nan), None)

    def converge(
        self, rows: Ints, groups: Ints, weights: Floats, epsilon: float, goals: Floats, search: Search | None
    ) -> None:
        """Make these territories meet their bounds and their groups. `goals` are NaN where there is none."""
        if not rows.size:
            return
        shares = self.shares()[rows]
        apart = gaps(shares[:, :, 0], groups[rows], goals) > max(epsilon, TOLERANCE)
        apart[groups[rows][self.ranges[rows].broken(shares)]] = True
        rows, done = rows[apart[groups[rows]]], 0
        for batch in _batches(rows, groups, self.history.territories):
            report = partial(_report, done, len(batch), len(rows))
            report(0)
            members, bands = solve(*self._problem(batch, groups, weights, epsilon, goals), search, report)
            self.coefficients[batch] = members.coefficients
            self.converged[batch] = np.repeat(bands.solved, bands.count)
            straining = ~self.converged[batch] & (members.miss[:, :, 1:] > -1e-6).any(axis=(1, 2))
            if straining.any():
                unmet = set(batch[straining].tolist())
                theirs = [bound for bound in self.bounds if bound.territory in unmet]
                raise UnmetBoundsError(theirs, self.history.names(batch[straining]), epsilon < np.inf)
            done += len(batch)
            advance(done, len(rows))

    def converge_again(
        self, rows: Ints, groups: Ints, weights: Floats, epsilon: float, goals: Floats
    ) -> None:
        """Start these territories afresh from their free fits, towards new goals."""
        self.coefficients[rows], self.converged[rows] = (values[rows] for values in self._free)
        with watch_progress(None):
            self.converge(rows, groups, weights, epsilon, goals, None)

    def _problem(
        self, rows: Ints, groups: Ints, weights: Floats, epsilon: float, goals: Floats
    ) -> tuple[Members, Bands]:
        codes, count = np.unique(groups[rows], return_counts=True)
        sample, ranges, bands = self.sample[rows], self.ranges[rows], _bands(count, epsilon, goals[codes])
        # A size that no member has stays out, or the whole limit could go to it at no cost in the fit.
        wanted = (sample.offset == 0) | (ranges.lower > 0).any(axis=2) | (goals[groups[rows]] > 0)
        wanted = bands.reduce(wanted.astype(float)) > 0
        bands.width[~wanted] = np.inf
        sample.free[(sample.offset < 0) & np.repeat(wanted, count, axis=0)] = True
        weight = weights[rows] * sample.total_weight
        weight += 1e-12 * bands.per_member(bands.reduce(weight)) + 1e-300
        weight /= bands.per_member(bands.reduce(weight))
        constraints, free_fit = ranges.constraints(sample), self.coefficients[rows]
        multipliers, miss = np.zeros_like(constraints.edges), np.zeros_like(ranges.lower)
        return Members(sample, constraints, weight, free_fit, free_fit.copy(), multipliers, miss), bands


def gaps(shares: Floats, groups: Ints, goals: Floats) -> Floats:
    """By group, the largest difference in a share between two members, or a member and the goal."""
    highest, lowest = goals.copy(), goals.copy()
    np.fmax.at(highest, groups, shares)
    np.fmin.at(lowest, groups, shares)
    return (highest - lowest).max(axis=1)


def _batches(rows: Ints, groups: Ints, names: Sequence[str]) -> list[Ints]:
    """Whole groups, their members in order of name, so that the order of the input cannot matter."""
    rows = np.array(sorted(rows, key=lambda n: (groups[n], names[n])), dtype=np.int64)
    _, first, count = np.unique(groups[rows], return_index=True, return_counts=True)
    large = is_large(count)
    return np.split(rows, first[large | np.roll(large, 1) | (np.diff(first // _BATCH, prepend=-1) > 0)])[1:]


def _report(done: int, more: int, total: int, rounds: int) -> None:
    advance(done + int(more * (1.0 - 0.75**rounds)), total)


def _bands(count: Ints, epsilon: float, goals: Floats) -> Bands:
    """Bands narrower than epsilon by the solver's tolerance, so that the gap is never above it."""
    width = np.full(goals.shape, epsilon - 2.5 * TOLERANCE if epsilon > 10 * TOLERANCE else 0.0)
    target = np.maximum(goals, LEAST_SHARE)
    target /= target.sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore"):
        least = np.where(np.isnan(goals), -np.inf, np.log(np.maximum(target - width, 0.0)))
    most = np.where(np.isnan(goals), 0.0, np.log(target))
    barrier, value, doubt = np.zeros((3, len(count)))
    return Bands(
        np.arange(len(count)),
        count,
        width,
        most.copy(),
        least,
        most,
        barrier,
        value,
        doubt,
        0 * count,
        count < 0,
    )
