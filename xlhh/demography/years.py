"""The years of a user's table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.messages import listing
from xlhh.tables import Table


def years_of(table: Table) -> Ints:
    """The table's years; one nominal year, 0, if it has none."""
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


def spans(years: Ints) -> str:
    """Years in short, as in '2010, 2012 and 2030-2040'."""
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return listing(name for run in runs for name in (run if len(run) < 3 else [f"{run[0]}-{run[-1]}"]))
