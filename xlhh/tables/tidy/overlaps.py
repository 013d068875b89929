"""Age groups and size classes that overlap."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import Band, Bools
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import collect_warnings, note, warn
from xlhh.tables.labels import REST
from xlhh.tables.table import Table
from xlhh.tables.tidy.groups import merged, series, tell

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


def clash(bands: list[Band]) -> tuple[Band, Band] | None:
    """The first two of some sorted classes that overlap."""
    return next(((one, other) for one, other in pairwise(bands) if other.low <= _top(one)), None)


def close_open_ages(table: Table) -> Table:
    """Give the class of 'all who are older' its first age in each series: the one after the last given."""
    labels = table.labels("age")
    if REST not in labels:
        return table
    codes, known, group = table.codes["age"], ~np.isnan(table.values), series(table, "age")
    is_rest = codes == labels.index(REST)
    tops = np.array([_top(label) if isinstance(label, Band) and label != REST else -1 for label in labels])
    last = np.full(group.max() + 1, -1.0)
    np.maximum.at(last, group[known], tops[codes[known]])
    usable = is_rest & known & (last[group] >= 0) & np.isfinite(last[group])
    lows = (last[group[usable]] + 1).astype(np.int64)
    bands = {label for label in labels if isinstance(label, Band)} | {
        Band(low, None) for low in lows.tolist()
    }
    ages = [*sorted(bands, key=lambda band: (band.low, _top(band))), *(x for x in labels if x not in bands)]
    codes = np.array([ages.index(label) for label in labels])[codes]
    firsts, which = np.unique(lows, return_inverse=True)
    codes[usable] = np.array([ages.index(Band(low, None)) for low in firsts.tolist()], dtype=np.int64)[which]
    table = replace(table, axes={**table.axes, "age": tuple(ages)}, codes={**table.codes, "age": codes})
    # The blank ages above a series' last belong to its open class.
    opens = np.bincount(group, usable)[group] > 0
    beyond = opens & ~known & (np.array([_top(x) if x in bands else -1 for x in ages])[codes] > last[group])
    return table.keep((usable | ~is_rest) & ~beyond)


def of_year(table: Table, year: int) -> Table:
    """One year of a table, with all the detail of age that it has, though other years have less."""
    if table.detail is None:
        return table.select(year=year)
    own = table.detail.select(year=year)
    for name in [name for name in own.axes if name not in ("year", "age")]:
        kept = set(table.labels(name))
        own = own.keep(np.array([label in kept for label in own.axes[name]], dtype=bool)[own.codes[name]])
    with collect_warnings():
        own = resolve_overlaps(own, "age", True)
    return replace(
        table,
        axes=own.axes,
        codes=own.codes,
        values=own.values,
        rows=own.rows,
        columns=own.columns,
        detail=None,
    )


def resolve_overlaps(table: Table, dimension: str, counts: bool, shown: bool = False) -> Table:
    """Keep the finest classes that every series has. Rare sizes stay in their open class, such as 6+.

    Sizes, and ages that are `counts`, are added up to the classes that the series have in common. Ages that
    are only `shown` stay as each series has them.
    """
    bands = [label for label in table.labels(dimension) if isinstance(label, Band)]
    if not clash(bands):
        return table
    group = series(table, dimension)
    known = np.zeros((len(table.axes[dimension]), int(group.max()) + 1), dtype=bool)
    known[table.codes[dimension], group] = ~np.isnan(table.values)
    patterns = np.unique(known[: len(bands)], axis=1)
    has = dict(zip(bands, patterns, strict=True))
    kept = _partition(has, dimension)
    if pair := clash(kept):
        within = (clash([band for band in kept if has[band][s]]) for s in range(patterns.shape[1]))
        together = next(filter(None, within), None)
        if shown and dimension == "age" and not together:
            pair = None
        elif together or not (counts or dimension == "size") or len(_common(kept)) < 2:
            raise _overlap(table, dimension, together or pair, bool(together))
    left = [band for band in bands if band not in kept]
    dropped = np.isin(table.codes[dimension], [bands.index(band) for band in left])
    if named := [band for band in left if has[band].any()]:
        said = msg(
            "The groups {groups} overlap others. They are left out, not counted twice.", groups=listing(named)
        )
        if dimension == "age" and all(_within(band, kept[-1]) for band in named):
            said = msg(
                "Not all series split the ages {ages}, so they are compared as one group.", ages=str(kept[-1])
            )
        note(said, table.label_cell(dimension, named[0]))
        tell(table, dropped)
    table = table.keep(~dropped)
    return _summed(table, dimension, _common(kept)) if pair else table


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


def _common(bands: list[Band]) -> list[Band]:
    """The finest classes that none of these sorted ones crosses."""
    common = bands[:1]
    for band in bands[1:]:
        if band.low > _top(common[-1]):
            common.append(band)
        elif _top(band) > _top(common[-1]):
            common[-1] = Band(common[-1].low, band.high)
    return common


def _summed(table: Table, dimension: str, common: list[Band]) -> Table:
    """Where some series stop at 5+ and others go on to 6+, add up the longer ones' last classes."""
    labels = table.axes[dimension]
    bands = [label for label in labels if isinstance(label, Band)]
    places = np.searchsorted([band.low for band in common], [band.low for band in bands], "right") - 1
    wider = [band for band, parts in zip(common, np.bincount(places), strict=True) if parts > 1]
    report = warn if dimension == "size" else note
    report(
        msg(
            "The series have different classes, so these are added together: {groups}.", groups=listing(wider)
        )
    )
    # How many years of age a class spans, so that a sum with a part missing is seen to fall short.
    spans, full = (
        np.array(
            [min(_top(band), REST.low) + 1 - band.low for band in some] + [0] * (len(labels) - len(bands))
        )
        for some in (bands, common)
    )
    places = np.concatenate([places, len(common) + np.arange(len(labels) - len(bands))])
    old, known = table.codes[dimension], ~np.isnan(table.values)
    axes = {**table.axes, dimension: (*common, *labels[len(bands) :])}
    table = replace(table, axes=axes, codes={**table.codes, dimension: places[old]})
    group = series(table)
    sums = merged(table, group, np.bincount(group, np.where(known, table.values, 0)).astype(float))
    needed = full[places[old]][np.unique(group, return_index=True)[1]]
    whole = (np.bincount(group, known * spans[old]) == needed) & (np.bincount(group, known) > 0)
    return replace(sums, values=np.where(whole, sums.values, np.nan))


def _overlap(table: Table, dimension: str, pair: tuple[Band, Band], together: bool) -> InputError:
    first, second = (table.label_cell(dimension, band) for band in pair)
    remedy = msg("Remove or mend one of them.")
    if not together:
        remedy = msg("Use the same groups throughout, or read one part with the setting select.")
    cause = msg(
        "The group {group} overlaps {other}, in {cell}.", group=str(pair[1]), other=str(pair[0]), cell=first
    )
    return InputError(cause, remedy, second)
