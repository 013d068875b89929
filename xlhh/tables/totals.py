"""Totals and overlapping classes, so that nothing is counted twice."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.errors import InputError, listing
from xlhh.notices import warn
from xlhh.tables.draft import combine
from xlhh.tables.labels import TOTAL
from xlhh.tables.table import Band, Table
from xlhh.tables.words import is_total

LabelCell = Callable[[str, object], str]
"""Gives the address where a label of a dimension stands."""

_RARE_SIZE = 5


def series(table: Table, *along: str) -> Ints:
    """For each value, the number of its series: the values that differ only in these dimensions."""
    return combine((codes for name, codes in table.codes.items() if name not in along), table.values.size)


def without(table: Table, dimension: str) -> Table:
    """The table without a dimension that no longer tells values apart."""
    axes = {name: labels for name, labels in table.axes.items() if name != dimension}
    return replace(table, axes=axes, codes={name: table.codes[name] for name in axes})


def drop_totals(table: Table, label_cell: LabelCell) -> Table:
    """Leave out the totals over sex, age, size and position where their parts are there."""
    if {"female", "male", TOTAL} <= set(table.labels("sex")):
        group, total = series(table, "sex"), table.matching(sex=TOTAL)
        parts = np.bincount(group, ~total & ~np.isnan(table.values))
        table = table.keep(~total | ((parts[group] == 0) & ~np.isnan(table.values)))
    for dimension in ("age", "size", "position"):
        labels = table.axes.get(dimension, ())
        totals = [index for index, label in enumerate(labels) if isinstance(label, str) and is_total(label)]
        if totals and len(totals) < len(labels):
            total = np.isin(table.codes[dimension], totals)
            _compare_totals(table, dimension, total)
            table = table.keep(~total)
        elif totals and dimension != "position":
            table = without(table, dimension)
    for dimension in ("age", "size"):
        if table.has(dimension):
            table = _resolve_overlaps(table, dimension, label_cell)
    return table


def _compare_totals(table: Table, dimension: str, total: Bools) -> None:
    group, known = series(table, dimension), ~np.isnan(table.values)
    alone = total & known & (np.bincount(group, ~total & known)[group] == 0)
    if alone.any():
        warn(f"Totals that have no figures by {dimension} are left out.", table.cell_of(alone))


def _top(band: Band) -> float:
    return math.inf if band.high is None else band.high


def _within(part: Band, whole: Band) -> bool:
    return part != whole and whole.low <= part.low and _top(part) <= _top(whole)


def _tiles(parts: list[Band], whole: Band) -> bool:
    """Whether some of the parts, end to end, make up the whole."""
    reached: set[float] = {whole.low}
    for part in parts:
        if part.low in reached:
            reached.add(_top(part) + 1)
    return _top(whole) + 1 in reached


def _clash(bands: list[Band]) -> tuple[Band, Band] | None:
    return next(((one, other) for one, other in pairwise(bands) if other.low <= _top(one)), None)


def _resolve_overlaps(table: Table, dimension: str, label_cell: LabelCell) -> Table:
    """Keep the finest classes that every series has. Rare sizes stay in their open class, such as 6+."""
    bands = list(table.axes[dimension])
    if not _clash(bands):
        return table
    group = series(table, dimension)
    known = np.zeros((len(bands), int(group.max()) + 1), dtype=bool)
    known[table.codes[dimension], group] = ~np.isnan(table.values)
    patterns = np.unique(known, axis=1)
    has = dict(zip(bands, patterns, strict=True))
    kept = [band for band in bands if has[band].any()]
    for whole in sorted(kept, key=lambda band: (band.low - _top(band), band.low)):
        parts = [band for band in kept if _within(band, whole)]
        if whole not in kept or not parts:
            continue
        tiled = [_tiles([p for p in parts if has[p][s]], whole) for s in np.flatnonzero(has[whole])]
        covers = all(has[whole][has[part]].all() for part in parts)
        rare = dimension == "size" and whole.high is None and whole.low >= _RARE_SIZE
        if covers and (rare or (any(tiled) and not all(tiled) and len(parts) < len(kept) - 1)):
            kept = [band for band in kept if band not in parts]
        elif all(tiled) or (covers and 2 < len(parts) == len(kept) - 1):
            kept.remove(whole)
    if clash := _clash(kept):
        raise _overlap(dimension, clash, label_cell, together=bool((has[clash[0]] & has[clash[1]]).any()))
    left = [band for band in bands if band not in kept]
    warn(
        f"The {dimension} groups {listing(left)} overlap others. They are left out, not counted twice.",
        label_cell(dimension, left[0]),
    )
    return table.keep(np.isin(table.codes[dimension], [bands.index(band) for band in kept]))


def _overlap(dimension: str, clash: tuple[Band, Band], label_cell: LabelCell, together: bool) -> InputError:
    first, second = (label_cell(dimension, band) for band in clash)
    remedy = "Remove or mend one of them."
    if not together:
        remedy = f"Use the same {dimension} groups throughout, or read one part with the setting select."
    cause = f"The {dimension} group {clash[1]} overlaps {clash[0]}, in {first}."
    return InputError(cause, remedy, second)
