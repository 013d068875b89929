"""A table of parameters, fitted or typed, becomes curves."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from xlhh import limits
from xlhh.arrays import ALL, Band, Floats, Ints
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.sizes.inputs.households import warn_of_closed_class
from xlhh.sizes.model.curves import Curves
from xlhh.tables import Records, fold

PARAMETER_ALIASES = {
    "alpha": ("alfa", "\u03b1"),
    "beta": ("\u03b2",),
    "mu": ("\u03bc",),
    "first_year": ("primer_ano",),
}
_COLUMNS = {"territory", "size", "alpha", "beta", "mu", "first_year", "sse", "weight", "model", "warnings"}
_LARGEST = 1e12


def read_parameters(table: Records, from_year: int) -> tuple[tuple[str, ...], tuple[Band, ...], Curves]:
    """The territories, sizes and curves of a fitted or typed table. Without mu it is HOR."""
    table.require("size", "alpha", "beta")
    if not len(table):
        raise table.error(0, "size", msg("The table has no parameters."), msg("Add a row for each size."))
    if not table.has("mu") and (others := [column for column in table.columns if column not in _COLUMNS]):
        warn(
            msg(
                "There is no mu column, so the model is HOR. The column '{column}' is not used.",
                column=others[0],
            )
        )
    names = table.text("territory") if table.has("territory") else [ALL] * len(table)
    spelling: dict[str, str] = {}
    if len({(fold(name), size) for name, size in zip(names, table.text("size"), strict=True)}) == len(names):
        names = [spelling.setdefault(fold(name), name) for name in names]
    bands = table.labels("size")
    territories, sizes = tuple(dict.fromkeys(names)), tuple(sorted(set(bands), key=lambda band: band.low))
    for before, after in pairwise(sizes):
        if before.high is None or before.high >= after.low:
            raise table.error(
                bands.index(after),
                "size",
                msg("Sizes {one} and {other} overlap.", one=str(before), other=str(after)),
                msg("Use the same classes throughout."),
            )
        if after.low > before.high + 1:
            warn(
                msg(
                    "Size {size} has no parameters, so shares are of the other sizes alone.",
                    size=str(Band(before.high + 1, after.low - 1)),
                ),
                table.cell(bands.index(after), "size"),
            )
    rows = _rows(table, names, bands, sizes)
    warn_of_closed_class(sizes[-1], table.cell(bands.index(sizes[-1]), "size"))
    alpha, beta, mu = (_parameter(table, column)[rows] for column in ("alpha", "beta", "mu"))
    return territories, sizes, Curves(alpha, beta, mu, _first_years(table, rows, from_year))


def _parameter(table: Records, column: str) -> Floats:
    values = table.numbers(column) if table.has(column) else np.zeros(len(table))
    for row in np.flatnonzero(np.abs(values) > _LARGEST):
        raise table.error(
            int(row),
            column,
            msg("{column} is {value:g}, which no fit gives.", column=column, value=values[row]),
            msg("Mend it."),
        )
    return values


def _rows(table: Records, names: list[str], bands: list[Band], sizes: Sequence[Band]) -> Ints:
    """By territory and size, the row that holds its parameters."""
    found: dict[str, dict[Band, int]] = {}
    for row, (name, size) in enumerate(zip(names, bands, strict=True)):
        if not name:
            raise table.error(row, "territory", msg("The territory is blank."), msg("Name it on every row."))
        if found.setdefault(name, {}).setdefault(size, row) != row:
            raise table.error(
                row,
                "size",
                msg("Size {size} is repeated.", size=str(size)),
                msg("Keep one row for each territory and size."),
            )
    for name, own in sorted(found.items(), key=lambda item: len(item[1])):
        for size in dict.fromkeys([*sizes, *([] if sizes[0].low == 1 else [Band(1, 1)])]):
            if size not in own:
                remedy = msg("Add its row; the first size's parameters are usually all 0.")
                cause = msg("Size {size} has no parameters for {territory}.", size=str(size), territory=name)
                if name == ALL:
                    cause = msg("Size {size} has no parameters.", size=str(size))
                raise table.error(min(own.values()), "size", cause, remedy)
    return np.array([[own[size] for size in sizes] for own in found.values()], dtype=np.int64)


def _first_years(table: Records, rows: Ints, from_year: int) -> Ints:
    if not table.has("first_year"):
        warn(
            msg("The parameters have no first_year column, so t is taken to be 1 in {year}.", year=from_year)
        )
        return np.full(len(rows), from_year)
    years = np.array(table.labels("first_year", "year"), dtype=np.int64)[rows]
    for row in rows[years != years[:, :1]]:
        raise table.error(
            int(row),
            "first_year",
            msg("A territory has two first years."),
            msg("Give the same on all its rows."),
        )
    if from_year - years.min() > 2 * limits.HORIZON:
        raise table.error(
            int(rows.flat[years.argmin()]),
            "first_year",
            msg(
                "first_year is {first}, centuries before from_year, {year}.",
                first=years.min(),
                year=from_year,
            ),
            msg("Give the calendar year in which t is 1. A fit to a table without years starts in year 1."),
        )
    return years[:, 0]
