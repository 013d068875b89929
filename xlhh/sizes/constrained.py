"""From territories, groups and bounds to the arrays that the search works on, and back."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.errors import FitError, listing
from xlhh.notices import progress
from xlhh.sizes.band import TOLERANCE, Bands, Members
from xlhh.sizes.bounds import LEAST_SHARE, Bound, arrange, conflict
from xlhh.sizes.hor import fit_free, warn_of_zeros
from xlhh.sizes.loss import prepare
from xlhh.sizes.model import Curves, History
from xlhh.sizes.search import solve

_TASK = "Fitting the curves that converge"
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

    def shares(self) -> Floats:
        """By territory, size and year of `ranges`."""
        return np.exp(self.sample.log_shares(self.coefficients, self.sample.basis_at(self.ranges.years)))

    def curves(self) -> Curves:
        if not self.converged.all():
            raise FitError(
                "The fit did not converge for "
                f"{listing(self.history.territories[n] for n in np.flatnonzero(~self.converged))}.",
                "Try a larger epsilon or another convergence year, or merge sizes with few households.",
            )
        warn_of_zeros(self.history, self.sample, self.coefficients)
        return self.sample.curves(self.coefficients)

    def bound(self, rows: Ints) -> None:
        """Make these territories meet their bounds, each by itself."""
        count, sizes = self.sample.free.shape
        self.converge(rows, np.arange(count), np.ones(count), np.inf, np.full((count, sizes), np.nan), False)

    def converge(
        self, rows: Ints, groups: Ints, weights: Floats, epsilon: float, goals: Floats, search: bool
    ) -> None:
        """Make these territories meet their bounds and their groups. Groups that do so are left alone."""
        if not rows.size:
            return
        shares = self.shares()
        highest, lowest = goals.copy(), goals.copy()
        np.fmax.at(highest, groups[rows], shares[rows, :, 0])
        np.fmin.at(lowest, groups[rows], shares[rows, :, 0])
        apart = (highest - lowest).max(axis=1) > epsilon + (TOLERANCE if epsilon == 0 else 0.0)
        apart[groups[rows][self.ranges.broken(shares)[rows]]] = True
        names = self.history.territories
        rows = np.array(
            sorted(rows[apart[groups[rows]]], key=lambda n: (groups[n], names[n])), dtype=np.int64
        )
        if not rows.size:
            return
        first = np.unique(groups[rows], return_index=True)[1]
        batches = np.split(rows, first[np.unique(first // _BATCH, return_index=True)[1]][1:])
        done = 0
        for batch in batches:

            def report(round_: int, done: int = done, more: int = len(batch)) -> None:
                progress(_TASK, done + int(more * (1.0 - 0.75 ** (round_ + 1))), len(rows))

            progress(_TASK, done, len(rows))
            members, bands = solve(*self._problem(batch, groups, weights, epsilon, goals), search, report)
            self.coefficients[batch], self.converged[batch] = (
                members.coefficients,
                np.repeat(bands.solved, bands.count),
            )
            self._check_bounds(batch, members, np.isfinite(epsilon))
            done += len(batch)
        progress(_TASK, done, len(rows))

    def _problem(
        self, rows: Ints, groups: Ints, weights: Floats, epsilon: float, goals: Floats
    ) -> tuple[Members, Bands]:
        codes, count = np.unique(groups[rows], return_counts=True)
        sample, ranges, goal, zeros = self.sample[rows], self.ranges[rows], goals[codes], np.zeros(len(codes))
        width = np.full(goal.shape, max(epsilon - 2.5 * TOLERANCE, 0.0) if epsilon > 10 * TOLERANCE else 0.0)
        target = np.maximum(goal, LEAST_SHARE) / np.maximum(goal, LEAST_SHARE).sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore"):
            least = np.where(np.isnan(goal), -np.inf, np.log(np.maximum(target - width, 0.0)))
        most = np.where(np.isnan(goal), 0.0, np.log(target))
        bands = Bands(
            np.arange(len(codes)), count, width, most.copy(), least, most, zeros, zeros.copy(), zeros > 0
        )
        wanted = (sample.offset == 0) | (ranges.lower > 0).any(axis=2) | (bands.spread(goal) > 0)
        wanted = bands.reduce(wanted.astype(float)) > 0
        bands.width[~wanted] = np.inf
        sample.free[(sample.offset < 0) & np.repeat(wanted, count, axis=0)] = True
        weight = weights[rows] * sample.total_weight
        weight = weight + 1e-12 * bands.spread(bands.reduce(weight)) + 1e-300
        gates, free_fit = ranges.gates(sample), self.coefficients[rows]
        weight /= bands.spread(bands.reduce(weight))
        return Members(sample, gates, weight, free_fit, free_fit.copy(), np.zeros_like(gates.lower)), bands

    def _check_bounds(self, rows: Ints, members: Members, converging: bool) -> None:
        """Blame the bounds, if the fit failed and there are any that it was still straining against."""
        straining = ~self.converged[rows] & (members.miss[:, :, 1:] > TOLERANCE).any(axis=(1, 2))
        if straining.any():
            raise conflict(self.history, self.bounds, rows[straining], converging)
