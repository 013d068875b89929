"""Side tables cut to the population's territories and to the years in use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Bools, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import suggestion
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables import Table, fold

STALE_YEARS = 3
"""Figures that end more years than this before the start get a warning."""


def serving(table: Table, territories: Sequence[str]) -> Table:
    """Rates for each territory in turn, or the one set that serves them all."""
    own = table.labels("territory")
    if len(own) == 1:
        others = [name for name in territories if fold(name) != fold(own[0])]
        if others and ALL not in (own[0], territories[0]):
            warn(f"The {table.name} rates of {own[0]} are used for {listing(others)}.")
        return table
    table, lacking = _in_order(table, territories)
    if lacking:
        raise table.error(
            f"The table {table.name} has no rates for {listing(lacking)}.",
            f"{suggestion(lacking[0], own)} Or give one set of rates for all territories.",
        )
    return table


def belonging(table: Table, territories: Sequence[str]) -> Table:
    """Counts for each territory in turn. Counts cannot serve another territory, so some may have none."""
    own = table.labels("territory")
    if len(own) == len(territories) == 1 and ALL in (own[0], territories[0]):
        return table
    matched, lacking = _in_order(table, territories)
    if len(lacking) == len(territories):
        raise table.error(
            f"The table {table.name} has no figures for {listing(territories)}.",
            "Give it a territory column with the population's names: counts cannot serve another territory.",
        )
    if lacking:
        warn(f"The table {table.name} has no figures for {listing(lacking)}, where it is taken as zero.")
    return matched


def years_of(table: Table) -> Ints:
    """The table's years; one nominal year if it has none."""
    return np.array(table.labels("year") if table.has("year") else [0])


def observed(table: Table) -> Bools:
    """By territory and year, whether there is any figure."""
    found = np.zeros((len(table.labels("territory")), len(table.labels("year"))), dtype=bool)
    known, first = ~np.isnan(table.values), np.zeros(table.values.size, dtype=np.int64)
    found[table.codes.get("territory", first)[known], table.codes.get("year", first)[known]] = True
    return found


def in_years(table: Table, kept: Bools) -> Table:
    """The values of the years marked in `kept`. Every other label stays."""
    if not table.has("year"):
        return table
    mask = kept[table.codes["year"]]
    codes = {name: codes[mask] for name, codes in table.codes.items()}
    codes["year"] = (np.cumsum(kept) - 1)[codes["year"]]
    axes = {**table.axes, "year": tuple(years_of(table)[kept].tolist())}
    rows, columns = table.rows[mask], table.columns[mask]
    return replace(table, axes=axes, codes=codes, values=table.values[mask], rows=rows, columns=columns)


def covering(table: Table, first: int, last: int) -> Table:
    """The years that bear on `first` and later, with a warning if some up to `last` must be inferred.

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
            start, end = own[own <= first].max(initial=own[0]), own[own >= last].min(initial=own[-1])
            kept |= has & (years >= start)
            between |= set(range(max(start, first), min(end, last) + 1)) - set(own.tolist())
            late, early = max(late, int(own[0])), min(early, int(own[-1]))
    if between:
        warn(f"The table {table.name} lacks {listing(sorted(between))}: straight lines join the years given.")
    if late > first:
        warn(f"The table {table.name} starts in {late}, and that year's figures are used from {first}.")
    if early < first - STALE_YEARS:
        somewhere = " for some territories" * bool(early < years[observed(table).any(axis=0)][-1])
        warn(f"The table {table.name} ends in {early}{somewhere}, well before {first}. Add the later years.")
    return in_years(table, kept)


def _in_order(table: Table, territories: Sequence[str]) -> tuple[Table, list[str]]:
    """The table with exactly these territories, and those of them for which it has no figure."""
    if not table.has("territory"):
        return table, list(territories)
    matches = match_territories(table.labels("territory"), territories)
    places = np.array([-1 if at is None else at for at in matches])
    codes = places[table.codes["territory"]]
    found = set(codes[~np.isnan(table.values)].tolist())
    lacking = [name for at, name in enumerate(territories) if at not in found]
    if len(lacking) == len(territories):
        return table, lacking
    kept = table.keep(codes >= 0)
    axes = {**kept.axes, "territory": tuple(territories)}
    return replace(kept, axes=axes, codes={**kept.codes, "territory": codes[codes >= 0]}), lacking
