"""Expert knowledge as users type it: what to converge to, and bounds on shares."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from typing import Literal

import numpy as np

from xlhh import limits
from xlhh.arrays import Band, Floats
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.sizes.inputs.households import year_weights
from xlhh.sizes.model.bounds import Bound
from xlhh.sizes.model.convergence import fit_bounded
from xlhh.sizes.model.curves import Curves, History
from xlhh.tables import Records, fold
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


class Names:
    """Finds a territory's position, whatever the case and accents that its name is typed with."""

    def __init__(self, history: History) -> None:
        self._names = history.territories
        self._exact = {name: index for index, name in enumerate(self._names)}
        self._folded = {fold(name): index for name, index in self._exact.items()}

    def find(self, given: str) -> int | None:
        """The position, or None."""
        return self._exact.get(given, self._folded.get(fold(given)))

    def index(self, given: str, cell: str) -> int:
        """The position, or an error that suggests a name."""
        if (index := self.find(given)) is None:
            cause = f"The data have no territory called '{given}'."
            raise InputError(cause, suggestion(given, self._names), cell)
        return index


def read_target(text: str, names: Names, size_count: int, cell: str = "") -> int | Floats:
    """A territory's position, or the shares of a distribution typed as '30; 32; 20; 18'."""
    if ";" not in text or names.find(text) is not None:
        try:
            return names.index(text, cell)
        except InputError as error:
            cause = f"converge_to is '{text}', which is not a territory in the data."
            shares = f"Give a territory, or {size_count} shares separated by semicolons."
            raise InputError(cause, error.remedy if text[:1].isalpha() else shares, cell) from None
    parts = text.strip().removesuffix(";").split(";")
    if len(parts) != size_count or not all(part.strip() for part in parts):
        raise InputError(
            f"converge_to is '{text}', but the data have {size_count} sizes.",
            "Give one share for each size, smallest size first, separated by semicolons.",
            cell,
        )
    typed = np.array([_SHARE.parse(part, cell) for part in parts])
    total = typed.sum()
    off = min(abs(total - 1), abs(total / 100 - 1))
    if off > _ROUNDING:
        raise InputError(
            f"The shares in converge_to add up to {total:g}.", "Make them add up to 1, or to 100.", cell
        )
    if off > 1e-9:
        warn(f"The shares in converge_to add up to {total:g}, and were scaled to make a whole.", cell)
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
    names, bands = Names(history), table.labels("size", blank_ok=True)
    given = table.text("territory") if table.has("territory") else [""] * len(table)
    lower, upper, years = _shares(table, "lower"), _shares(table, "upper"), table.raw("year")
    bounds = []
    for row in rows:
        if bands[row] not in sizes:
            cause = "The size is missing." if bands[row] is None else f"The data have no size {bands[row]}."
            raise table.error(row, "size", cause, f"Use one of: {listing(sizes, 25)}.")
        if np.isnan(lower[row]) and np.isnan(upper[row]):
            remedy = "Give a share in a column called lower or upper, or remove the row."
            raise table.error(row, "lower", "The row has no bound.", remedy)
        territories = range(len(history.territories))
        if given[row]:
            index = names.index(given[row], table.cell(row, "territory"))
            territories = range(index, index + 1)
        size, cell = sizes.index(bands[row]), table.cell(row, "upper" if np.isnan(lower[row]) else "lower")
        between = float(np.fmax(lower[row], 0.0)), float(np.fmin(upper[row], 1.0))
        span = _years(years[row], table.cell(row, "year"), history, territories)
        bounds += [Bound(territory, size, year, *between, cell) for territory in territories for year in span]
    return bounds


def fit_within(
    history: History,
    sizes: Sequence[Band],
    model: Literal["HOR", "IHOR"],
    bounds: Records,
    settings: Settings,
) -> Curves:
    """Each territory's least-squares fit, subject to a table of bounds."""
    bounds.require("year", "size")
    if not (stated := read_bounds(bounds, history, sizes)):
        warn("The table of bounds has no rows, so the fit is free.")
    return fit_bounded(history, model, stated, year_weights(history, settings))


def _warn_of_misspelt_columns(table: Records) -> None:
    """Every column is optional, so one under a wrong header would be lost. Columns of notes are welcome."""
    absent = [name for name in ("territory", *OWN_COLUMNS, *BOUND_COLUMNS) if not table.has(name)]
    for column in table.columns:
        if column in ("territory", *OWN_COLUMNS, *BOUND_COLUMNS) or not any(table.text(column)):
            continue
        close = difflib.get_close_matches(column, absent, n=1)
        if close or not is_remark(column):
            warn(
                f"The column '{column}' is not used. {suggestion(column, absent)}",
                table.grid.address(table.header, table.places[column]),
            )


def _shares(table: Records, column: str) -> Floats:
    if not table.has(column):
        return np.full(len(table), np.nan)
    shares = table.numbers(column, blank_ok=True)
    for row in np.flatnonzero((shares < 0) | (shares > 1)):
        cause = f"The {column} bound is {shares[row]:g}, which is not a share."
        raise table.error(
            int(row), column, cause, "Give a fraction such as 0.12, or a percentage such as 12%."
        )
    return shares


def _years(value: object, cell: str, history: History, territories: range) -> tuple[int, ...]:
    years: tuple[int, ...] = _YEARS.parse(value, cell)
    if not years:
        raise InputError("The year is missing.", "Give a year, or years such as 2030-2040.", cell)
    first = int(history.years[history.observed[territories].argmax(axis=1).max()])
    last = int(history.last_year.max()) + limits.HORIZON
    if years[0] < first or years[-1] > last:
        year = years[0] if years[0] < first else years[-1]
        raise InputError(f"There cannot be a bound in {year}.", f"Give years from {first} to {last}.", cell)
    return years
