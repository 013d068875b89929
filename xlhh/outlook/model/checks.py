"""The sums that must close on every path, each as its largest miss relative to the population."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xlhh.arrays import Floats
from xlhh.outlook.model.indicators import ACTIVES, EVENTS, HOUSEHOLDS, POPULATION, SIZES, TYPES, Paths

CHANGE, ALL_HOUSEHOLDS, HOUSED, SINGLES = "change", "all_households", "housed", "singles"
"""The balances within a territory. Those between provinces and region are named after their block."""
PLAN_MET = "plan_met"
_ADDITIVE = (POPULATION, EVENTS, ACTIVES, TYPES, SIZES)


def balances(found: Paths, members: Floats | None, alone: Floats | None) -> Iterator[tuple[str, float]]:
    """`members` are the persons in a household of each size, and `alone` those who must make up size 1."""
    total = found[POPULATION][..., 0]
    scale = np.maximum(total, 1e-12)
    if EVENTS in found:
        change = found[EVENTS][:, :, :-1] @ np.array([1.0, -1.0, 1.0])
        yield CHANGE, _miss(np.diff(total) - change, scale[..., 1:])
    if members is not None:
        sizes, (households, private) = found[SIZES], np.moveaxis(found[HOUSEHOLDS], -1, 0)
        yield ALL_HOUSEHOLDS, _miss(sizes.sum(axis=-1) - households, scale)
        yield HOUSED, _miss(sizes @ members - private, scale)
        if alone is not None:
            yield SINGLES, _miss(sizes[..., 0] - alone, scale)
    for name in _ADDITIVE:
        if name in found and total.shape[1] > 1:
            gap = found[name][:, 1:].sum(axis=1) - found[name][:, 0]
            # A past year without activity rates has no labour force in any territory.
            gap = np.where(np.isnan(found[name]).all(axis=1) & (name == ACTIVES), 0, gap)
            yield name, _miss(gap, scale[:, 0, :, None])


def _miss(gap: Floats, scale: Floats) -> float:
    return float(np.abs(gap / scale).max(initial=0))
