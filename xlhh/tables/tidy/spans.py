"""Assumptions for periods of several years, such as 2025-2030, as figures for each of their years."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.periods import SPAN, Period
from xlhh.tables.table import Table


def at_first_years(table: Table) -> Table:
    """Each period as its first year, with `Table.spans` to tell its length.

    2025-2030 has five years, unless the next period starts in 2031; so has 2025-2029.
    """
    periods: tuple[Period, ...] = table.axes.get("year", ())
    firsts = {one: one.year - one.part // 2 for one in periods if one.parts == SPAN}
    if not firsts:
        return table
    starts, spans = {firsts.get(one, one.year) for one in periods}, dict[int, range]()
    for period, first in firsts.items():
        last = first + period.part
        ends_before = last in starts or (period.part % 5 == 0 and last + 1 not in starts)
        years = range(first, last + (not ends_before))
        if any(firsts.get(one, one.year) in years for one in periods if one != period):
            cause = msg("The period {period} overlaps another year or period.", period=period.name)
            raise InputError(cause, msg("Give each year once."), table.label_cell("year", period.year))
        spans |= dict.fromkeys(years, years)
    labels = tuple(Period(firsts[one]) if one in firsts else one for one in periods)
    return replace(table, axes={**table.axes, "year": labels}, spans=spans)


def in_each_year(table: Table) -> Table:
    """A period's figure, repeated for each of its years."""
    if not table.spans:
        return table
    firsts = np.array(table.axes["year"])[table.codes["year"]]
    lengths = np.array([len(table.spans.get(year, (year,))) for year in table.axes["year"]])[
        table.codes["year"]
    ]
    at = np.repeat(np.arange(firsts.size), lengths)
    years, codes = np.unique(
        firsts[at] + np.arange(at.size) - (lengths.cumsum() - lengths)[at], return_inverse=True
    )
    return replace(
        table,
        axes={**table.axes, "year": tuple(years.tolist())},
        codes={name: own[at] for name, own in table.codes.items()} | {"year": codes},
        values=table.values[at],
        rows=table.rows[at],
        columns=table.columns[at],
    )
