"""Expert knowledge as users type it: what to converge to, and bounds on shares."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh import limits
from xlhh.arrays import Band, Floats
from xlhh.demography.territories import Names
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg, sentences
from xlhh.notices import note, warn
from xlhh.settings import Setting
from xlhh.sizes.model.curves import Bound, History
from xlhh.tables import Records
from xlhh.tables.words import is_remark

BOUND_ALIASES = {
    "lower": ("minimum", "min", "minimo", "inferior"),
    "upper": ("maximum", "max", "maximo", "superior"),
}
BOUND_COLUMNS = ("year", "size", "lower", "upper")
OWN_COLUMNS = ("weight", "group", "converge_to")
"""What a territory states once, beside any number of bounds."""

_YEARS = Setting("year", "years", (), "")
_SHARE = Setting("converge_to", "number", None, "", minimum=0)
_ROUNDING = 0.015
"""How far rounded shares may plausibly sum from the whole."""


@dataclass(frozen=True)
class TypedBound(Bound):
    """A bound, and the cell where the user typed it."""

    cell: str = ""


def read_target(text: str, territories: Sequence[str], size_count: int, cell: str = "") -> int | Floats:
    """A territory's position, or the shares of a distribution typed as '30; 32; 20; 18'."""
    names = Names(territories)
    if ";" not in text or names.find(text) is not None:
        if (index := names.find(text)) is not None:
            return index
        cause = msg("converge_to is '{text}', which is not a territory in the data.", text=text)
        remedy: str = msg("Give a territory, or {count} shares separated by semicolons.", count=size_count)
        if text[:1].isalpha():
            remedy = suggestion(text, territories)
        raise InputError(cause, remedy, cell, setting=_SHARE.name)
    parts = text.strip().removesuffix(";").split(";")
    if len(parts) != size_count or not all(part.strip() for part in parts):
        raise InputError(
            msg("converge_to is '{text}', but the data have {count} sizes.", text=text, count=size_count),
            msg("Give one share for each size, smallest size first, separated by semicolons."),
            cell,
            setting=_SHARE.name,
        )
    typed = np.array([_SHARE.parse(part, cell) for part in parts])
    total = typed.sum()
    off = min(abs(total - 1), abs(total / 100 - 1))
    if off > _ROUNDING:
        cause = msg("The shares in converge_to add up to {total:g}.", total=total)
        raise InputError(cause, msg("Make them add up to 1, or to 100."), cell, setting=_SHARE.name)
    if off > 1e-9:
        note(
            msg(
                "The shares in converge_to add up to {total:g}, and were scaled to make a whole.", total=total
            ),
            cell,
        )
    return typed / total


def bound_rows(table: Records) -> list[int]:
    """The rows that state a bound, or part of one."""
    columns = [table.text(column) for column in BOUND_COLUMNS if table.has(column)]
    return [row for row, cells in enumerate(zip(*columns, strict=True)) if any(cells)]


def read_bounds(table: Records | None, history: History, sizes: Sequence[Band]) -> list[Bound]:
    """A row bounds one size in some years, for its territory or, if that is blank, for every one."""
    if table is None:
        return []
    _warn_of_misspelt_columns(table)
    if not (rows := bound_rows(table)):
        return []
    table.require("year", "size")
    names, bands = Names(history.territories), table.labels("size", blank_ok=True)
    given = table.text("territory") if table.has("territory") else [""] * len(table)
    lower, upper, years = _shares(table, "lower"), _shares(table, "upper"), table.raw("year")
    bounds: list[Bound] = []
    for row in rows:
        if bands[row] not in sizes:
            cause = (
                msg("The size is missing.")
                if bands[row] is None
                else msg("The data have no size {size}.", size=str(bands[row]))
            )
            raise table.error(row, "size", cause, msg("Use one of: {names}.", names=listing(sizes, 25)))
        if np.isnan(lower[row]) and np.isnan(upper[row]):
            remedy = msg("Give a share in a column called lower or upper, or remove the row.")
            raise table.error(row, "lower", msg("The row has no bound."), remedy)
        territories = range(len(history.territories))
        if given[row]:
            index = names.index(given[row], table.cell(row, "territory"))
            territories = range(index, index + 1)
        size, cell = sizes.index(bands[row]), table.cell(row, "upper" if np.isnan(lower[row]) else "lower")
        between = float(np.fmax(lower[row], 0.0)), float(np.fmin(upper[row], 1.0))
        span = _years(years[row], table.cell(row, "year"), history, territories)
        bounds += [
            TypedBound(territory, size, year, *between, cell) for territory in territories for year in span
        ]
    return bounds


def _warn_of_misspelt_columns(table: Records) -> None:
    """Every column is optional, so one under a wrong header would be lost. Columns of notes are welcome."""
    absent = [name for name in ("territory", *OWN_COLUMNS, *BOUND_COLUMNS) if not table.has(name)]
    for column in table.columns:
        if column in ("territory", *OWN_COLUMNS, *BOUND_COLUMNS) or not any(table.text(column)):
            continue
        close = difflib.get_close_matches(column, absent, n=1)
        if close or not is_remark(column):
            warn(
                sentences(
                    msg("The column '{column}' is not used.", column=column), suggestion(column, absent)
                ),
                table.grid.address(table.header, table.places[column]),
            )


def _shares(table: Records, column: str) -> Floats:
    if not table.has(column):
        return np.full(len(table), np.nan)
    shares = table.numbers(column, blank_ok=True)
    for row in np.flatnonzero((shares < 0) | (shares > 1)):
        cause = msg("{value:g} in the column {column} is not a share.", value=shares[row], column=column)
        raise table.error(
            int(row), column, cause, msg("Give a fraction such as 0.12, or a percentage such as 12%.")
        )
    return shares


def _years(value: object, cell: str, history: History, territories: range) -> tuple[int, ...]:
    years: tuple[int, ...] = _YEARS.parse(value, cell)
    if not years:
        raise InputError(msg("The year is missing."), msg("Give a year, or years such as 2030-2040."), cell)
    first = int(history.years[history.observed[territories].argmax(axis=1).max()])
    last = int(history.last_year.max()) + limits.HORIZON
    if years[0] < first or years[-1] > last:
        year = years[0] if years[0] < first else years[-1]
        raise InputError(
            msg("There cannot be a bound in {year}.", year=year),
            msg("Give years from {first} to {last}.", first=first, last=last),
            cell,
        )
    return years
