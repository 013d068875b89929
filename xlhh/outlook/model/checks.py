"""The sums that must close on every path, each as its largest relative miss."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from xlhh.arrays import Floats
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.indicators import Paths

if TYPE_CHECKING:
    from xlhh.outlook.study import Chain

_ADDITIVE = {
    blocks.POPULATION: "population by age group",
    blocks.EVENTS: "births, deaths and migration",
    blocks.ACTIVES: "labour force by sex",
    blocks.TYPES: "households by type",
    blocks.SIZES: "households by size",
}


def balances(chain: Chain, found: Paths) -> Iterator[tuple[str, float]]:
    """Relative to the territory's population."""
    total = found[blocks.POPULATION][..., 0]
    scale = np.maximum(total, 1e-12)
    if blocks.EVENTS in found:
        change = found[blocks.EVENTS][:, :, :-1] @ np.array([1.0, -1.0, 1.0])
        yield (
            "Population changes by births less deaths plus net migration",
            _miss(np.diff(total) - change, scale[..., 1:]),
        )
    if chain.sizes:
        sizes, (households, private) = found[blocks.SIZES], np.moveaxis(found[blocks.HOUSEHOLDS], -1, 0)
        yield "Households by size add up to all households", _miss(sizes.sum(axis=-1) - households, scale)
        yield (
            "Households by size hold the private population",
            _miss(sizes @ chain.sizes.members - private, scale),
        )
        if chain.positions and chain.sizes.fixes_singles:
            alone = chain.positions.alone(found[blocks.TYPES])
            yield "One-person households are those living alone", _miss(sizes[..., 0] - alone, scale)
    for name, words in _ADDITIVE.items():
        if name in found and chain.people.geography.provinces:
            gap = found[name][:, 1:].sum(axis=1) - found[name][:, 0]
            # A past year without activity rates has no labour force in any territory.
            gap = np.where(np.isnan(found[name]).all(axis=1) & (name == blocks.ACTIVES), 0, gap)
            yield f"Provinces add up to the region: {words}", _miss(gap, scale[:, 0, :, None])


def _miss(gap: Floats, scale: Floats) -> float:
    return float(np.abs(gap / scale).max(initial=0))
