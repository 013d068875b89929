"""Years from quarters, months, dates and periods of several years.

A flow is the sum of its parts of a year, a rate their mean, and a stock is taken at one date.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg, sentences
from xlhh.notices import Notice, note, pass_on, warn
from xlhh.tables.periods import DAY, NEW_YEAR, SPAN, YEAR_END, Period
from xlhh.tables.table import Table, Time
from xlhh.tables.tidy.groups import CLASSES, merged, series, tell


def to_years(table: Table, time: Time | None) -> Table:
    """Turn the `Period`s of the year axis into years. Without a `time`, only dates count as stocks."""
    if not table.has("year"):
        if time == "stock" and table.date == divmod(YEAR_END, 100):
            warn(
                msg(
                    "The figures of {table} are for 31 December, so they start the next year.",
                    table=table.name,
                )
            )
        return table
    _note_spans(table, time)
    if time == "stock":
        table = _at_new_year(table)
    elif time:
        table = _as_quarters(table)
    periods: tuple[Period, ...] = table.axes["year"]
    annual = _annual(table)
    if all(period.parts == 1 for period in periods):
        return annual
    parts, part = np.array([(period.parts, period.part) for period in periods])[table.codes["year"]].T
    if time == "stock" or (time is None and (parts <= 1).all()):
        return _one_date(annual, parts, part, time == "stock")
    group = series(annual)
    is_yearly = len({(period.parts, period.part) for period in periods}) == 1 and len(periods) > 1
    if group.max() + 1 == group.size and ((parts <= 1).all() or (is_yearly and time != "flow")):
        return annual
    return _combined(annual, np.where(parts == DAY, _dates_a_year(periods), np.abs(parts)), time == "flow")


def with_periods(table: Table) -> Table:
    """The same, but that parts of a year stay apart, in a further dimension, `period`."""
    if not table.has("year"):
        return table
    periods: tuple[Period, ...] = table.axes["year"]
    annual = _annual(table)
    if all(period.parts == 1 for period in periods):
        return annual
    if all(period.parts in (DAY, 1) for period in periods) and series(annual).max() + 1 == table.values.size:
        return annual
    if parts := min((period.parts for period in periods if period.parts > 1), default=0):
        years = [period.year for period in periods if period.parts == parts]
        if short := [year for year in sorted(set(years)) if years.count(year) < parts]:
            warn(msg("Only part of the year is there for {years}.", years=listing(short)))
    names = list(table.axes)
    names.insert(names.index("year") + 1, "period")
    axes = {**annual.axes, "period": tuple(period.name for period in periods)}
    return replace(
        annual, axes={n: axes[n] for n in names}, codes={**annual.codes, "period": table.codes["year"]}
    )


def _annual(table: Table) -> Table:
    periods: tuple[Period, ...] = table.axes["year"]
    years = sorted({period.year for period in periods})
    codes = np.searchsorted(years, [period.year for period in periods])[table.codes["year"]]
    days = {period.part if period.parts == DAY else None for period in periods}
    day = days.pop() if len(days) == 1 else None
    return replace(
        table,
        axes={**table.axes, "year": tuple(years)},
        codes={**table.codes, "year": codes},
        date=divmod(day, 100) if day else table.date,
    )


def _note_spans(table: Table, time: Time | None) -> None:
    if span := next((period for period in table.axes["year"] if period.parts == SPAN), None):
        cell = table.label_cell("year", span.year)
        if time in ("flow", "stock"):
            cause = msg("The figures for {period} cover several years.", period=span.name)
            raise InputError(cause, msg("Give figures for single years."), cell)
        note(
            msg("A period stands for its middle year: {period} is {year}.", period=span.name, year=span.year),
            cell,
        )


def _as_quarters(table: Table) -> Table:
    """Some offices name each quarter by its last month, and others by its first."""
    periods: tuple[Period, ...] = table.axes["year"]
    months = {period.part if period.parts == 12 else 0 for period in periods}
    if months not in ({3, 6, 9, 12}, {1, 4, 7, 10}):
        return table
    warn(msg("The table {table} has every third month. Each is read as its quarter.", table=table.name))
    quarters = tuple(Period(period.year, (period.part + 2) // 3, 4) for period in periods)
    return replace(table, axes={**table.axes, "year": quarters})


def _at_new_year(table: Table) -> Table:
    """A stock of 31 December is that of the next 1 January."""
    periods: tuple[Period, ...] = table.axes["year"]
    stated = table.date == divmod(YEAR_END, 100)
    days = {(period.parts, period.part) for period in periods}
    ends = {(DAY, YEAR_END)} if (12, 1) in days else {(DAY, YEAR_END), (12, 12)}
    late = [p for p in periods if (p.parts, p.part) in ends or (stated and p.parts == 1)]
    if not late:
        return table
    warn(
        msg(
            "The figures of {table} are for 31 December, so those of {year} count as 1 January {next}.",
            table=table.name,
            year=late[-1].year,
            next=late[-1].year + 1,
        ),
        table.label_cell("year", late[-1].year),
    )
    # Day 0 of January keeps them apart from any figures that are dated 1 January.
    moved = tuple(Period(p.year + 1, NEW_YEAR - 1, DAY) if p in late else p for p in periods)
    places = dict(table.label_places.get("year", {}))
    places |= {period.year + 1: places[period.year] for period in late if period.year in places}
    return replace(
        table, axes={**table.axes, "year": moved}, label_places={**table.label_places, "year": places}
    )


def _one_date(annual: Table, parts: Ints, part: Ints, new_year: bool) -> Table:
    """Of a year's dates, its own figure; else the nearest to 1 January, or the date that most years have."""
    day = np.where(parts > 1, 100 * ((part - 1) * 12 // np.maximum(parts, 1) + 1) + 1, part)
    day = np.where((parts == DAY) | (parts > 1), day, 0)
    rank = day.astype(float)
    if not new_year:
        counts = np.bincount(np.unique(annual.codes["year"] * 2000 + day) % 2000, minlength=2000)
        rank = np.where(day > 0, day - 2000.0 * counts[day], -np.inf)
    group = series(annual, *CLASSES)
    best = np.full(group.max() + 1, np.inf)
    np.minimum.at(best, group, np.where(np.isnan(annual.values), np.inf, rank))
    taken = rank == best[group]
    if (left := ~taken & ~np.isnan(annual.values)).any():
        note(
            msg(
                "The table {table} has several dates in a year. One is read, not their mean.",
                table=annual.name,
            )
        )
        tell(annual, left)
    days = np.unique(np.maximum(day[taken], NEW_YEAR) if new_year else day[taken]).tolist()
    if new_year and (later := taken & (day > NEW_YEAR)).any():
        years = annual.keep(later).labels("year")
        report = warn if years[-1] == annual.keep(taken).labels("year")[-1] else note
        report(
            msg(
                "The figures for {years} are of a later date, and are taken for 1 January.",
                years=listing(years),
            ),
            annual.cell_of(later),
        )
    return replace(annual.keep(taken), date=divmod(days[0], 100) if len(days) == 1 and days[0] else None)


def _dates_a_year(periods: tuple[Period, ...]) -> int:
    """How many dates a whole year has, judged by the shortest step between them."""
    months = np.unique([12 * p.year + p.part // 100 for p in periods if p.parts == DAY])
    most = np.bincount([p.year for p in periods if p.parts == DAY] or [0]).max()
    return int(max(most, 12 // np.diff(months).min(initial=12)))


@dataclass(frozen=True)
class PartialYears(Notice):
    """The warning of means of too few parts. A caller that uses none of them may make it a note."""

    where: frozenset[tuple[str, int]] = frozenset()
    """Their territories and years."""


def _partial_years(short: Table, cell: str) -> PartialYears:
    names, years = short.labels("territory"), short.labels("year")
    places = short.codes.get("territory", np.zeros(short.values.size, int))
    said = msg(
        "Only part of the year is there for {years}. A year's figure is the mean of the parts given.",
        years=listing(years),
    )
    where = frozenset((names[p], years[y]) for p, y in zip(places, short.codes["year"], strict=True))
    return PartialYears(said, cell, where=where)


def _combined(annual: Table, parts: Ints, add: bool) -> Table:
    """The sum or the mean of each year's parts; its own figure instead, if that is there."""
    group, known = series(annual), ~np.isnan(annual.values)
    # Of a year's own figure, its quarters and its months, only the coarsest count.
    coarsest = np.full(group.max() + 1, np.iinfo(np.int64).max)
    np.minimum.at(coarsest, group[known], parts[known])
    used = known & (parts == coarsest[group])
    if (finer := known & ~used).any():
        note(
            msg(
                "Where the table {table} has a year's own figure, its parts are left aside.",
                table=annual.name,
            )
        )
        tell(annual, finer)
    counts, sums = np.bincount(group, used), np.bincount(group, np.where(used, annual.values, 0))
    short = used & (counts[group] < parts)
    if add:
        return _sums(annual, used, short, sums[group])
    if short.any():
        pass_on([_partial_years(annual.keep(short), annual.cell_of(short))])
    return _by_year(annual, used | (counts[group] == 0), (sums / np.where(counts > 0, counts, np.nan))[group])


def _sums(annual: Table, used: Bools, short: Bools, sums: np.ndarray) -> Table:
    """A year that lacks some of its parts has no sum. A class may lack them: some files omit their zeros."""
    year = series(annual, *CLASSES)
    whole = np.bincount(year, used & ~short)[year] > 0
    blank = np.bincount(series(annual), np.isnan(annual.values))[series(annual)] > 0
    lacking = short & (~whole | blank)
    cause = msg(
        "Only part of the year is there for {years}.", years=listing(annual.keep(lacking).labels("year"))
    )
    if not (used & ~lacking).any():
        raise InputError(cause, msg("Give whole years: the parts are added up."), annual.cell_of(lacking))
    if lacking.any():
        warn(sentences(cause, msg("Those figures are left aside.")), annual.cell_of(lacking))
        tell(annual, lacking)
    note(msg("The parts of each year in {table} are added up.", table=annual.name))
    return _by_year(annual, used & ~lacking, sums)


def _by_year(annual: Table, used: Bools, values: np.ndarray) -> Table:
    kept = annual.keep(used)
    group = series(kept)
    return replace(merged(kept, group, values[used][np.unique(group, return_index=True)[1]]), date=None)
