"""Grouping a table's values by their labels."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.arrays import Floats, Ints
from xlhh.tables.table import Table


def combine(codes: Iterable[Ints], size: int) -> Ints:
    """A number for each distinct combination of codes, counted from 0 in order of appearance."""
    key, span = np.zeros(size, dtype=np.int64), 1
    for code in codes:
        width = int(code.max(initial=0)) + 1
        if span * width >= 2**62:
            key, span = pd.factorize(key)[0], size
        key, span = key * width + code, span * width
    return pd.factorize(key)[0]


def series(table: Table, *along: str) -> Ints:
    """For each value, the number of its series: the values that differ only in these dimensions."""
    return combine((codes for name, codes in table.codes.items() if name not in along), table.values.size)


def without(table: Table, dimension: str) -> Table:
    """The table without a dimension that no longer tells values apart."""
    axes = {name: labels for name, labels in table.axes.items() if name != dimension}
    return replace(table, axes=axes, codes={name: table.codes[name] for name in axes})


def merged(table: Table, group: Ints, values: Floats) -> Table:
    """One value for each of the groups that `series` gave, at the cell of its first member."""
    first = np.zeros(group.size, dtype=bool)
    first[np.unique(group, return_index=True)[1]] = True
    return replace(table.keep(first), values=values)
