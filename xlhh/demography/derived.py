"""Figures that were worked out from a user's table, as a table that the readers of inputs can take."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xlhh.arrays import ALL, Floats
from xlhh.tables import Table


def derived_table(source: Table, axes: Mapping[str, Sequence[Any]], values: Floats, measure: str) -> Table:
    """`values` on `axes`, less those that are NaN.

    So that a later message points somewhere useful, each takes the cell of the source that has its labels;
    a label that the source lacks counts as the source's last.
    """
    known = np.nonzero(~np.isnan(values))
    codes = {name: at for name, at in zip(axes, known, strict=True) if tuple(axes[name]) != (ALL,)}
    shared = [name for name in codes if source.has(name)]
    first = np.zeros([len(source.axes[name]) for name in shared] or [1], dtype=np.int64)
    if shared:
        first[tuple(source.codes[name] for name in shared)] = np.arange(source.values.size)
    places = []
    for name in shared:
        own = {label: at for at, label in enumerate(source.axes[name])}
        places.append(np.array([own.get(label, -1) for label in axes[name]])[codes[name]])
    at = np.broadcast_to(first[tuple(places)], known[0].shape)
    return Table(
        source.name,
        {name: tuple(axes[name]) for name in codes},
        codes,
        values[known],
        source.rows[at],
        source.columns[at],
        source.origin,
        measure=measure,
        label_places=source.label_places,
    )
