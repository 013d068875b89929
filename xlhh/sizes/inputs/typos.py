"""Typing and selecting mistakes that leave a table of households readable, but wrong."""

from __future__ import annotations

import difflib
from typing import Literal, NamedTuple

import numpy as np

from xlhh import limits
from xlhh.arrays import ALL, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.sizes.model.curves import History
from xlhh.tables import Table

_MOST_SIZES = 12
"""A block without years that has more columns than this is probably on its side."""
_ROUNDING = 0.001
_CALENDAR, _CENSUS = (1850, 2100), 5
_FAR = 10
"""A year is far from a series at more than this many years, and more than twice its longest other step."""


class _Stray(NamedTuple):
    """A year that stands beside the year `by`, or `by` years before or after the rest."""

    year: int
    how: Literal["beside", "before", "after"]
    by: int

    def worded(self, territory: str | None) -> str:
        year = msg("{item} ({detail})", item=self.year, detail=territory) if territory else self.year
        if self.how == "beside":
            return msg("{year} stands beside {other}", year=year, other=self.by)
        if self.how == "before":
            return msg("{year} is {count} years before the rest", year=year, count=self.by)
        return msg("{year} is {count} years after the rest", year=year, count=self.by)


def check_block(table: Table, history: History, values: Floats) -> None:
    """Without headers every column counts as a size, even a total."""
    sizes = table.labels("size")
    if sizes[-1].high is None or len(sizes) < 3 or len(history.years) < 2:
        return
    if history.years[0] == 1:
        _check_years_as_figures(table, values[0])
    if history.years[0] == 1 and len(sizes) > _MOST_SIZES:
        warn(
            msg(
                "The table is read as {years} years by {sizes} sizes. If its columns are years, include the "
                "headers in the range.",
                years=len(history.years),
                sizes=len(sizes),
            ),
            table.cell(),
        )
    shares = history.shares[history.observed]
    for place in (0, -1):
        if np.abs(shares[:, place] - 0.5).max() < _ROUNDING < np.ptp(shares, axis=0).max():
            warn(
                msg(
                    "The figures read as size {size} are the sum of the others. If they are the total, leave "
                    "them out of the range or head them Total.",
                    size=str(sizes[place]),
                ),
                table.cell(size=sizes[place]),
            )


def _check_years_as_figures(table: Table, values: Floats) -> None:
    """Years that are mistyped or far apart are not recognised in a bare block."""
    calendar = (values % 1 == 0) & (values >= _CALENDAR[0]) & (values <= _CALENDAR[1])
    run = calendar[0, 1:] & (np.abs(np.diff(values[0])) == 1)
    if run.sum() >= max(2, len(run) - 2):
        raise table.error(
            msg("The first row looks like years, but one of them is out of line."),
            msg("Mend it. If the row holds households, add headers: year, 1, 2 and so on."),
            year=1,
        )
    if calendar[:, 0].all() and np.diff(values[:, 0]).min() >= _CENSUS:
        warn(
            msg(
                "The first column is read as households of size 1. If it holds years, add headers: year, 1, "
                "2 and so on."
            ),
            table.cell(size=table.labels("size")[0]),
        )


def warn_of_stray_years(table: Table, history: History) -> None:
    """A mistyped year is out of turn where another is missing, or far from the rest. It moves t."""
    places = np.full(history.observed.shape, np.iinfo(np.int64).max)
    territory = table.codes.get("territory", np.zeros_like(table.rows))
    np.minimum.at(places, (territory, table.codes["year"]), table.rows * limits.COLUMNS + table.columns)
    found: dict[_Stray, str] = {}
    for row in np.flatnonzero(history.observed.sum(axis=1) <= history.last_year - history.first_year):
        seen = history.observed[row]
        years = history.years[seen]
        if len(years) > 3 and (stray := _out_of_turn(years[places[row, seen].argsort()]) or _far(years)):
            found.setdefault(stray, history.territories[row])
    if found:
        first, name = next(iter(found.items()))
        year = first.year
        shared = history.observed[:, history.years == year].sum() > 1
        said = (stray.worded(None if own == ALL or shared else own) for stray, own in found.items())
        warn(
            msg("Check for a mistyped year, which would change every result: {years}.", years=listing(said)),
            table.cell(territory=name, year=year) if shared else table.label_cell("year", year),
        )


def _out_of_turn(years: Ints) -> _Stray | None:
    """`years` are in the table's order."""
    if abs(np.sign(np.diff(years)).sum()) == len(years) - 1:
        return None
    for place, year in enumerate(years.tolist()):
        rest = np.delete(years, place)
        steps = np.diff(rest)
        if abs(np.sign(steps).sum()) == len(steps) and not rest.min() - 2 < year < rest.max() + 2:
            beside = years[place - 1] if place else years[1]
            if (0 < place < len(rest) and abs(steps[place - 1]) > 1) or np.abs(rest - year).min() > 1:
                return _Stray(year, "beside", int(beside))
    return None


def _far(years: Ints) -> _Stray | None:
    steps = np.diff(years)
    for end, others in ((-1, steps[:-1]), (0, steps[1:])):
        if steps[end] > max(_FAR, 2 * others.max()):
            return _Stray(int(years[end]), "after" if end else "before", int(steps[end]))
    return None


def misspelt(history: History, row: int) -> str:
    """A question, if a territory with other years than this one has nearly its name."""
    apart = ~history.observed[:, history.observed[row]].any(axis=1)
    others = [history.territories[n] for n in np.flatnonzero(apart)[:200]]
    close = difflib.get_close_matches(history.territories[row], others, n=1, cutoff=0.75)
    return msg("Did you mean '{name}'?", name=close[0]) if close else ""


def check_year(table: Table, history: History, year: int, name: str = "to_year") -> None:
    """Refuse a year before the data's last or absurdly far beyond it; the fault may be in the data."""
    last = int(history.last_year.max())
    if name == "convergence_year" and year <= last:
        return  # The hypothesis has words of its own for that.
    try:
        limits.check_horizon(last, year, name)
    except InputError as error:
        if history.years[0] < year < last:
            remedy = msg(
                "Give a later year, or mend the year {year} in {cell}.",
                year=last,
                cell=table.label_cell("year", last),
            )
        elif year > last and history.years[0] == 1:
            remedy = msg(
                "A table without years counts its rows as years 1 to {last}: add a year column, or "
                "give {later} for ten years ahead.",
                last=last,
                later=last + 10,
            )
        else:
            raise
        raise InputError(error.cause, remedy, setting=name) from None
