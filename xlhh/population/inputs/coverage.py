"""A table of assumptions, cut to the years in use."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Ints
from xlhh.demography.years import in_years, observed, spans, years_of
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.tables import Table

STALE_YEARS = 3
"""Figures that end more years than this before the start get a warning."""


def covering(table: Table, first: int, last: int) -> Table:
    """The years that bear on `first` and later, with a notice if some up to `last` must be inferred.

    Those after `last` stay, so that units and repairs do not depend on the horizon.
    """
    if not table.has("year"):
        return table
    years, kept = years_of(table), np.zeros(len(table.labels("year")), dtype=bool)
    between: set[int] = set()
    late = early = first
    for has in observed(table):
        if has.any():
            own = years[has]
            start = own[own <= first].max(initial=own[0])
            kept |= has & (years >= start)
            between |= set(range(max(start, first), min(own[-1], last) + 1)) - set(own.tolist())
            late, early = max(late, int(own[0])), min(early, int(own[-1]))
    if between:
        note(lacks_years(table, np.array(sorted(between))))
    if late > first:
        warn(
            msg(
                "The table {table} starts in {year}, and that year's figures are used from {first}.",
                table=table.name,
                year=late,
                first=first,
            )
        )
    if early < first - STALE_YEARS:
        _warn_of_stale(table, early, first)
    return in_years(table, kept)


def lacks_years(table: Table, years: Ints) -> str:
    """What users are told of years that are interpolated."""
    return msg(
        "The table {table} lacks {years}: straight lines join the years given.",
        table=table.name,
        years=spans(years),
    )


def _warn_of_stale(table: Table, year: int, first: int) -> None:
    values = {"table": table.name, "year": year, "first": first}
    if year < years_of(table)[observed(table).any(axis=0)][-1]:
        warn(
            msg(
                "The table {table} ends in {year} for some territories, well before {first}. Add "
                "the later years.",
                **values,
            )
        )
    else:
        warn(msg("The table {table} ends in {year}, well before {first}. Add the later years.", **values))
