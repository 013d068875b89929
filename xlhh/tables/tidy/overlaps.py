"""Age groups and size classes that overlap."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import Band, Bools
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables.table import Table
from xlhh.tables.tidy.groups import merged, series

_RARE_SIZE = 5
_OLD_AGE = 65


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


def resolve_overlaps(table: Table, dimension: str) -> Table:
    """Keep the finest classes that every series has. Rare sizes stay in their open class, such as 6+."""
    bands = [label for label in table.labels(dimension) if isinstance(label, Band)]
    if not _clash(bands):
        return table
    group = series(table, dimension)
    known = np.zeros((len(table.axes[dimension]), int(group.max()) + 1), dtype=bool)
    known[table.codes[dimension], group] = ~np.isnan(table.values)
    patterns = np.unique(known[: len(bands)], axis=1)
    has = dict(zip(bands, patterns, strict=True))
    kept = _partition(has, dimension)
    if clash := _clash(kept):
        together = any(_clash([band for band in kept if has[band][s]]) for s in range(patterns.shape[1]))
        if together or dimension != "size" or not (last := _common_open_class(kept)):
            raise _overlap(table, dimension, clash, together)
    if left := [band for band in bands if band not in kept]:
        warn(
            f"The {dimension} groups {listing(left)} overlap others. They are left out, not counted twice.",
            table.label_cell(dimension, left[0]),
        )
    table = table.keep(~np.isin(table.codes[dimension], [bands.index(band) for band in left]))
    return _sum_from(table, last) if clash and last else table


def _partition(has: dict[Band, Bools], dimension: str) -> list[Band]:
    """Choose between each class and its parts, widest first. `has` says which series have each class."""
    kept = [band for band in has if has[band].any()]
    for whole in sorted(kept, key=lambda band: (band.low - _top(band), band.low)):
        parts = [band for band in kept if _within(band, whole)]
        if whole not in kept or not parts:
            continue
        given = [[part for part in parts if has[part][s]] for s in np.flatnonzero(has[whole])]
        # 'Under 25' starts where the table does.
        span = Band(whole.low or min(band.low for band in kept if band.low or band in parts), whole.high)
        tiled = any(_tiles(some, span) for some in given)
        covers = all(has[whole][has[part]].all() for part in parts)
        is_total = covers and 2 < len(parts) == len(kept) - 1
        if covers and tiled and not is_total and _stays_whole(whole, dimension, all(given)):
            kept = [band for band in kept if band not in parts]
        elif tiled or is_total or (len(parts) > 1 and _is_covered(whole, parts, kept, has)):
            kept.remove(whole)
    return kept


def _is_covered(whole: Band, parts: list[Band], kept: list[Band], has: dict[Band, Bools]) -> bool:
    """Whether a summary class ends inside another, as 16-29 does in 25-54, and its parts lead up to that."""
    others = [band for band in kept if band != whole and has[band][has[whole]].all()]
    ends = [band for band in others if whole.low < band.low <= _top(whole) < _top(band)]
    return any(_tiles([p for p in parts if p in others], Band(whole.low, end.low - 1)) for end in ends)


def _stays_whole(band: Band, dimension: str, always_split: bool) -> bool:
    """Whether an open class is better than its parts: they are rare sizes, or some series lacks them."""
    if band.high is not None:
        return False
    if dimension == "size":
        return band.low >= _RARE_SIZE or not always_split
    return band.low >= _OLD_AGE and not always_split


def _common_open_class(bands: list[Band]) -> Band | None:
    last = min((band for band in bands if band.high is None), default=None)
    return last if last and not _clash([*(band for band in bands if band.low < last.low), last]) else None


def _sum_from(table: Table, last: Band) -> Table:
    """Where some series stop at 5+ and others go on to 6+, add up the longer ones' last classes."""
    warn(f"The series end in different size classes. Sizes from {last.low} up are added together as {last}.")
    sizes = (*(band for band in table.axes["size"] if band.low < last.low), last)
    codes = {**table.codes, "size": np.minimum(table.codes["size"], len(sizes) - 1)}
    table = replace(table, axes={**table.axes, "size": sizes}, codes=codes)
    group, known = series(table), ~np.isnan(table.values)
    sums = np.bincount(group, np.where(known, table.values, 0))
    return merged(table, group, np.where(np.bincount(group, known) > 0, sums, np.nan))


def _overlap(table: Table, dimension: str, clash: tuple[Band, Band], together: bool) -> InputError:
    first, second = (table.label_cell(dimension, band) for band in clash)
    remedy = "Remove or mend one of them."
    if not together:
        remedy = f"Use the same {dimension} groups throughout, or read one part with the setting select."
    cause = f"The {dimension} group {clash[1]} overlaps {clash[0]}, in {first}."
    return InputError(cause, remedy, second)
