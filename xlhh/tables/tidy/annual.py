"""Years from quarters, months and dates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables.periods import Period
from xlhh.tables.table import Table
from xlhh.tables.tidy.groups import merged, series


def to_years(table: Table, average: bool) -> Table:
    """Turn the `Period`s of the year axis into years.

    Parts of a year are averaged, unless the year's own figure is there. Without `average` they are kept, in
    a further dimension, `period`.
    """
    if not table.has("year"):
        return table
    periods: tuple[Period, ...] = table.axes["year"]
    years = sorted({period.year for period in periods})
    codes = np.searchsorted(years, [period.year for period in periods])[table.codes["year"]]
    annual = replace(table, axes={**table.axes, "year": tuple(years)}, codes={**table.codes, "year": codes})
    if all(period.parts == 1 for period in periods):
        return annual
    group = series(annual)
    if all(period.parts <= 1 for period in periods) and group.max() + 1 == group.size:
        return annual
    averaged = _average(annual, periods, table)
    if average:
        return averaged
    names = list(table.axes)
    names.insert(names.index("year") + 1, "period")
    axes = {**annual.axes, "period": tuple(map(_name, periods))}
    return replace(
        annual, axes={n: axes[n] for n in names}, codes={**annual.codes, "period": table.codes["year"]}
    )


def _name(period: Period) -> str:
    if period.parts == 0:
        return f"{period.year}-{period.part // 100:02}-{period.part % 100:02}"
    return (
        str(period.year)
        + {1: "", 2: f"S{period.part}", 4: f"Q{period.part}", 12: f"M{period.part:02}"}[period.parts]
    )


def _average(annual: Table, periods: tuple[Period, ...], table: Table) -> Table:
    group, known = series(annual), ~np.isnan(table.values)
    parts = np.array([period.parts for period in periods])[table.codes["year"]]
    own = np.bincount(group, known & (parts == 1)) > 0
    used = known & ((parts == 1) == own[group])
    counts = np.bincount(group, used)
    if (parts == 0).any():
        parts = np.where(parts == 0, counts.max(), parts)
        warn(f"The table {table.name} has several dates in a year. A year's figure is their mean.")
    short = used & (counts[group] < parts)
    if short.any():
        years = listing(annual.keep(short).labels("year"))
        warn(
            f"Only part of the year is there for {years}. A year's figure is the mean of the parts given.",
            annual.cell_of(short),
        )
    means = np.bincount(group, np.where(used, table.values, 0)) / np.where(counts > 0, counts, np.nan)
    return merged(annual, group, means)
