"""Nested territories: the households of the parts add up to those of the whole, size by size.

From the top down, the parts are fitted to their whole by iterative proportional fitting (W. E. Deming and
F. F. Stephan, 1940, "On a least squares adjustment of a sampled frequency table when the expected marginal
totals are known", Annals of Mathematical Statistics 11, 427-444):

    count(part, size) = its own count x a(part) x b(size)

with a and b such that each part keeps its total, and each size sums to the whole's.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.sizes.model.reconcile import add_up


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The territories that have shares, then the others that the hierarchy names.

    Counts are by these territories, year and size, and NaN where there are none.
    """

    territories: tuple[str, ...]
    parts: dict[int, list[int]]
    """By whole, highest first."""

    def own_counts(self, shares: Floats, totals: Floats) -> Floats:
        """Shares times totals. A whole that lacks either takes it from its parts."""
        mix = np.full((len(self.territories), *shares.shape[1:]), np.nan)
        mix[: len(shares)] = shares
        counts = mix * totals[..., None]
        for whole, parts in reversed(self.parts.items()):
            summed = counts[parts].sum(axis=0)
            total = summed.sum(axis=1)
            theirs = np.where(np.isnan(summed), np.nan, quotient(summed, total[:, None], 0.0))
            own = np.where(np.isnan(mix[whole]), theirs, mix[whole])
            counts[whole] = own * np.where(np.isnan(totals[whole]), total, totals[whole])[:, None]
        return counts

    def reconciled(self, counts: Floats) -> Floats:
        """The parts fitted to their wholes, in the years in which all of them have counts."""
        counts = counts.copy()
        for whole, parts in self.parts.items():
            known = np.flatnonzero(~np.isnan(counts[[whole, *parts]]).any(axis=(0, 2)))
            block = np.ix_(np.array(parts), known)
            counts[block] = add_up(counts[block].swapaxes(0, 1), counts[whole, known]).swapaxes(0, 1)
        return counts

    def largest_miss(self, counts: Floats) -> float:
        """The largest difference between a whole and the sum of its parts, relative to its households."""
        misses = (
            quotient(
                np.abs(counts[parts].sum(axis=0) - counts[whole]), counts[whole].sum(axis=1, keepdims=True)
            )
            for whole, parts in self.parts.items()
        )
        return max((float(np.nan_to_num(miss).max()) for miss in misses), default=0.0)
