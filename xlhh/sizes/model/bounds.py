"""Expert bounds on the share of a size, in one territory and year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.loss import Rows, Sample
from xlhh.sizes.model.solver.barrier import Gates
from xlhh.sizes.model.solver.state import TOLERANCE

LEAST_SHARE = 1e-9
"""What stands in for a bound or target of 0, which no curve reaches."""


@dataclass(frozen=True)
class Bound:
    """lower <= share <= upper. Territory and size are positions; `cell` is where the user typed it."""

    territory: int
    size: int
    year: int
    lower: float = 0.0
    upper: float = 1.0
    cell: str = ""


@dataclass(frozen=True, eq=False)
class Ranges(Rows):
    """By territory, the years that have bounds and the range of each size in them.

    The first year is kept for the band, and has none. A territory with few years repeats it.
    """

    years: Ints
    lower: Floats
    upper: Floats

    def gates(self, sample: Sample) -> Gates:
        """As bounds on log shares, with slack springs."""
        lower = np.where(self.lower > 0, np.log(np.clip(self.lower, 1e-300, 1.0 - LEAST_SHARE)), -np.inf)
        upper = np.where(self.upper < 1, np.log(np.maximum(self.upper, LEAST_SHARE)), np.inf)
        return Gates(
            sample.basis_at(self.years),
            np.stack([lower, upper], 1),
            np.zeros((len(lower), 1, 1, 1)),
            np.zeros_like(lower[:, None]),
        )

    def broken(self, shares: Floats, tolerance: float = 2 * TOLERANCE) -> Bools:
        """By territory, whether any of its shares, by size and year, is out of range."""
        return np.maximum(self.lower - shares, shares - self.upper).max(axis=(1, 2)) > tolerance


def arrange(history: History, bounds: Sequence[Bound], first: int) -> Ranges:
    """Put bounds in arrays behind the year `first`, and refuse those that no shares at all could meet."""
    count, _, sizes = history.shares.shape
    slots: list[dict[int, int]] = [{} for _ in range(count)]
    for bound in bounds:
        slots[bound.territory].setdefault(bound.year, len(slots[bound.territory]) + 1)
    depth = 1 + max(map(len, slots))
    ranges = Ranges(
        np.full((count, depth), first), np.zeros((count, sizes, depth)), np.ones((count, sizes, depth))
    )
    first_year = history.first_year
    for bound in bounds:
        name, slot = history.territories[bound.territory], slots[bound.territory][bound.year]
        if bound.year < first_year[bound.territory]:
            raise InputError(
                f"There is a bound for {bound.year}, but {name} starts in {first_year[bound.territory]}.",
                "Give a later year.",
                bound.cell,
            )
        ranges.years[bound.territory, slot] = bound.year
        lower, upper = ranges.lower[bound.territory, :, slot], ranges.upper[bound.territory, :, slot]
        lower[bound.size] = max(lower[bound.size], bound.lower)
        upper[bound.size] = min(upper[bound.size], bound.upper)
        if fault := _fault(lower, upper):
            raise InputError(
                f"The bounds of {name} in {bound.year} {fault}.", "Widen or remove one.", bound.cell
            )
    return ranges


def _fault(lower: Floats, upper: Floats) -> str:
    if (lower > upper).any():
        size = (lower - upper).argmax()
        return f"ask for one share to be at least {lower[size]:.2%} and at most {upper[size]:.2%}"
    if lower.sum() > 1 + 1e-12:
        return f"ask for shares that add up to at least {lower.sum():.2%}, which is over 100%"
    if upper.sum() < 1 - 1e-12:
        return f"ask for shares that add up to at most {upper.sum():.2%}, which is under 100%"
    return ""


def conflict(history: History, bounds: Sequence[Bound], territories: Ints, converging: bool) -> InputError:
    """The error for territories whose bounds the fit could not meet."""
    chosen = set(territories.tolist())
    cells = list(dict.fromkeys(bound.cell for bound in bounds if bound.territory in chosen and bound.cell))
    names = listing(history.territories[n] for n in territories)
    cause = f"No curve was found that meets all the bounds of {names}"
    remedy = "The curves cannot zigzag, nor hold a share still for years: widen or remove some bounds"
    if converging:
        cause += " and also converges"
        remedy += (
            ". Bounds near the convergence year must leave the territories a common limit, within epsilon"
        )
    others = [InputError(cause, cell=cell) for cell in cells[1:]]
    return InputError(f"{cause}.", f"{remedy}.", cells[0] if cells else "", others)
