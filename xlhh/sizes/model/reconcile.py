"""Households by size that meet given totals and stay as near as they can to given shares.

Nearness is minimum discrimination information: the least sum of n ln(n / expected), after C. T. Ireland
and S. Kullback (1968), "Contingency tables with given marginals", Biometrika 55, 179-188. It changes shares
in proportion, so that none turns negative.

Both functions work on the last axes and take any leading ones, such as path and year. NaN passes through.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import Floats, quotient
from xlhh.sizes.model.faults import CannotAddUpError, CannotHouseError

_TRACE = 1e-14
"""Stands in for a share of 0, so that a size can be filled when nothing else meets the totals."""
_TOLERANCE = 1e-12


def housed(
    shares: Floats,
    households: ArrayLike,
    population: ArrayLike,
    members: Floats,
) -> Floats:
    """Counts by size that sum to `households` and hold `population`: n(i) ~ share(i) exp(k members(i)).

    The totals broadcast against the shares' leading axes.
    """
    total, persons, _ = np.broadcast_arrays(
        np.asarray(households, float), np.asarray(population, float), shares[..., 0]
    )
    mean = np.where(
        (total == 0) & (persons == 0), members.mean(), persons / np.where(total == 0, 1e-300, total)
    )
    wrong = (total < 0) | (mean < members[0] * (1 - 1e-9)) | (mean > members[-1] * (1 + 1e-9))
    if wrong.any():
        index = tuple(np.argwhere(wrong)[0].tolist())
        raise CannotHouseError(index, persons[index], total[index], members[0], members[-1])
    return total[..., None] * _tilted(shares + _TRACE, mean, members)


def add_up(parts: Floats, whole: Floats, members: Floats | None = None) -> Floats:
    """Counts by part and size that sum to the whole's, size by size (iterative proportional fitting).

    Each part keeps its households, and with `members` its population too. If those do not sum to the whole's,
    all parts are scaled alike so that they do.
    """
    whole = whole[..., None, :]
    total = _scaled(parts.sum(axis=-1, keepdims=True), whole.sum(axis=-1, keepdims=True))
    if members is not None:
        mean = quotient(_scaled(parts @ members[:, None], whole @ members[:, None]), total, 0.0)[..., 0]
        mean = np.where(total[..., 0] == 0, members.mean(), mean)
    counts = parts + _TRACE * total
    for _ in range(2000):
        counts = _scaled(counts, whole)
        if members is None:
            counts = counts * quotient(total, counts.sum(axis=-1, keepdims=True), 0.0)
        else:
            counts = total * _tilted(counts + 1e-300, mean, members)
        miss = np.abs(counts.sum(axis=-2, keepdims=True) - whole)
        if not (miss > _TOLERANCE * whole.sum(axis=-1, keepdims=True)).any():
            return _scaled(counts, whole)
    raise CannotAddUpError


def _scaled(parts: Floats, whole: Floats) -> Floats:
    return parts * quotient(whole, parts.sum(axis=-2, keepdims=True), 0.0)


def _tilted(weights: Floats, mean: Floats, members: Floats) -> Floats:
    """Shares with this mean size. Newton's method finds k, within a bracket that only narrows."""
    mean = np.clip(mean, members[0], members[-1])
    k, low, high = np.zeros(mean.shape), np.full(mean.shape, -np.inf), np.full(mean.shape, np.inf)
    for _ in range(200):
        shares = weights * np.exp(k[..., None] * (members - mean[..., None]))
        shares /= shares.sum(axis=-1, keepdims=True)
        reached = shares @ members
        going = np.abs(reached - mean) > _TOLERANCE / 10 * members[-1]
        if not going.any():
            return shares
        low, high = np.where(reached < mean, k, low), np.where(reached > mean, k, high)
        step = np.clip((mean - reached) / np.maximum(shares @ members**2 - reached**2, 1e-15), -1.0, 1.0)
        with np.errstate(invalid="ignore"):
            k = np.where(going, np.where((low < k + step) & (k + step < high), k + step, (low + high) / 2), k)
    raise CannotAddUpError
