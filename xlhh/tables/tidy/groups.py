"""Grouping a table's values by their labels."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Floats, Ints
from xlhh.tables.table import Table

CLASSES = ("sex", "age", "size", "position")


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
    leaders = np.unique(group, return_index=True)[1]
    first = np.zeros(group.size, dtype=bool)
    first[leaders] = True
    if table.ledger:
        table.ledger.merged(
            table.rows, table.columns, table.rows[leaders][group], table.columns[leaders][group]
        )
    return replace(table.keep(first), values=values)


def tell(table: Table, mask: Bools) -> None:
    """Put on record that the user has been told that these values are left aside."""
    if table.ledger:
        table.ledger.told(table.rows[mask], table.columns[mask])


def added_up(table: Table, dimension: str) -> Table:
    """The sums over a dimension. A missing value makes its sum missing."""
    if not table.has(dimension):
        return table
    group = series(table, dimension)
    return without(merged(table, group, np.bincount(group, table.values).astype(float)), dimension)


def ratio(above: Table, below: Table) -> Table:
    """One table's values over those of another that have the same labels; missing where there are none."""
    codes = []
    for name, labels in above.axes.items():
        places = {label: place for place, label in enumerate(labels)}
        lookup = np.array([places.get(label, len(labels)) for label in below.labels(name)])
        own = lookup[below.codes.get(name, np.zeros(below.values.size, dtype=np.int64))]
        codes.append(np.concatenate([above.codes[name], own]))
    count = above.values.size
    group = combine(codes, count + below.values.size)
    divisors = np.full(group.max() + 1, np.nan)
    divisors[group[count:]] = np.where(below.values > 0, below.values, np.nan)
    # Where only one of the two states its scale, it holds for both.
    scale = above.scale / below.scale if min(above.scale, below.scale) > 1 else 1
    return replace(above, values=above.values * scale / divisors[group[:count]])
