"""Vacancy, second homes and losses by territory and year, and the households that they are applied to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.demography.territories import Names
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg, plural
from xlhh.notices import note, warn
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.dwellings import Housing
from xlhh.tables import Records, Schema, Table
from xlhh.tables.cells import text_of
from xlhh.tables.units import says_percent
from xlhh.tables.words import is_total

HOUSEHOLDS = Schema(("year",), ("territory", "type", "size"), ("households", "mean", "count"))
HOUSING_ALIASES = {
    "vacancy": ("vacant", "vacancy rate", "empty", "vacias", "viviendas vacias", "desocupadas"),
    "second_homes": ("second home", "holiday homes", "secundarias", "viviendas secundarias"),
    "losses": ("loss", "loss rate", "demolitions", "bajas", "derribos", "perdidas"),
}
_SHARES = tuple(field.name for field in fields(Housing))
_MOST = {"vacancy": 0.9, "second_homes": 0.9, "losses": 0.05}
_FEWEST_OCCUPIED = 0.05


def read_housing(
    records: Records, territories: Sequence[str], years: Sequence[Ints], whole: str | None = None
) -> list[Housing]:
    """For each territory, in its own `years`.

    A row without a territory, or for the `whole`, serves those that have no figure of their own. Between the
    years that are given the shares lie on straight lines, and beyond them they stay.
    """
    _check_columns(records)
    places, given = _places(records, territories, whole), _years(records)
    columns = {name: _column(records, name) for name in _SHARES}
    if absent := [name for name, values in columns.items() if np.isnan(values).all()]:
        note(
            msg(
                "The table {table} gives no {columns}: 0 is used.",
                table=records.name,
                columns=listing(absent),
            )
        )
    found, filled = [], set()
    for at, (territory, wanted) in enumerate(zip(territories, years, strict=True)):
        shares = {}
        for name, values in columns.items():
            known = ~np.isnan(values)
            rows = np.flatnonzero(known & (places == (at if (known & (places == at)).any() else -1)))
            if known.any() and not rows.size:
                cause = msg("The table {table} gives no {column}.", table=records.name, column=name)
                remedy = msg("Add a row for it, or one with no territory, which serves all the rest.")
                raise records.error(0, name, about(territory, cause), remedy)
            shares[name] = _over_time(records, name, rows, given[rows], values[rows], wanted)
            if rows.size:
                filled |= {(row, name) for row in _blanks(known, places, given, at, rows).tolist()}
        found.append(Housing(**shares))
        if found[-1].occupied.min() < _FEWEST_OCCUPIED:
            full = about(territory, msg("Vacancy and second homes leave hardly any dwelling to live in."))
            raise records.error(int((places == at).argmax()), "vacancy", full, _how_to_write())
    _warn_of_blanks(records, sorted(filled))
    return found


def _blanks(known: Bools, places: Ints, given: Floats, territory: int, used: Ints) -> Ints:
    """The rows for this territory whose blank cell takes its figure from the `used` ones.

    A figure of the same territory without a year says that it holds in every year, so it leaves no blank.
    """
    source = places[used[0]]
    dated = not np.isnan(given[used]).all()
    in_time = (places == source) & ~np.isnan(given) & ~np.isin(given, given[used]) & dated
    return np.flatnonzero(~known & (in_time | ((places == territory) & (source != territory))))


def _warn_of_blanks(records: Records, blanks: Sequence[tuple[int, str]]) -> None:
    if blanks:
        told = plural(
            "{cells} is blank. It was filled from the years around it, or from the row without a territory. "
            "If you mean none, type 0.",
            "{cells} are blank. They were filled from the years around them, or from the row without a "
            "territory. If you mean none, type 0.",
            len(blanks),
            cells=listing(records.cell(row, name) for row, name in blanks),
        )
        warn(told)


def total_households(table: Table) -> Floats:
    """By (territory, year), NaN in the years that a territory lacks. Without a total, parts are summed."""
    totals = [label for label in table.labels("type") if table.has("type") and is_total(label)]
    cube = table.cube("territory", "year", "type", "size")
    if totals:
        cube = cube[:, :, [table.labels("type").index(totals[0])]]
    known = ~np.isnan(cube)
    if (gaps := known.any(axis=(2, 3)) & (known != known.any(axis=1, keepdims=True)).any(axis=(2, 3))).any():
        territory, year = np.argwhere(gaps)[0]
        labels = {"territory": table.labels("territory")[territory], "year": table.labels("year")[year]}
        cause = msg(
            "The table {table} lacks some households in {year}.", table=table.name, year=labels["year"]
        )
        raise table.error(about(labels["territory"], cause), msg("Fill them in."), **labels)
    return np.where(known.any(axis=(2, 3)), np.nansum(cube, axis=(2, 3)), np.nan)


def _check_columns(records: Records) -> None:
    known = ("territory", "year", *_SHARES)
    if not len(records) or not any(map(records.has, _SHARES)):
        cause = msg(
            "The table {table} has no figures for {columns}.", table=records.name, columns=listing(_SHARES)
        )
        raise InputError(cause, _how_to_write(), records.grid.address(records.header, 0))
    for name in records.columns:
        if name not in known:
            cause = msg("The table {table} has the unknown column '{name}'.", table=records.name, name=name)
            raise InputError(
                cause, suggestion(name, known), records.grid.address(records.header, records.places[name])
            )


def _places(records: Records, territories: Sequence[str], whole: str | None) -> Ints:
    """Each row's territory: -1 for all, and -2 for one that has no households."""
    names = records.text("territory") if records.has("territory") else [""] * len(records)
    names = ["" if whole and Names([whole]).find(name) == 0 else name for name in names]
    find = Names(territories).find
    places = [
        (-2 if name and not is_total(name) else -1) if find(name) is None else find(name) for name in names
    ]
    if unused := [row for row, place in enumerate(places) if place == -2]:
        warn(
            msg(
                "The table {table} names {names}, for which there are no households. Check the spelling.",
                table=records.name,
                names=listing(dict.fromkeys(names[row] for row in unused)),
            ),
            records.cell(unused[0], "territory"),
        )
    return np.array(places, dtype=np.int64)


def _years(records: Records) -> Floats:
    """NaN for a row that holds in every year."""
    return np.array(
        records.labels("year", blank_ok=True) if records.has("year") else [None] * len(records), float
    )


def _column(records: Records, name: str) -> Floats:
    if not records.has(name):
        return np.full(len(records), np.nan)
    values = records.numbers(name, blank_ok=True)
    if says_percent([text_of(records.grid.cells[records.header, records.places[name]])]):
        plain = np.array(["%" not in text for text in records.text(name)])
        if (values[plain] > _MOST[name]).any():
            values = np.where(plain, values / 100, values)
        elif values[plain].any():
            doubt = msg(
                "The column {column} is headed as percent, but is read as fractions: 0.02 is 2%.", column=name
            )
            warn(doubt, records.cell(0, name))
    if (wrong := (values < 0) | (values > _MOST[name])).any():
        row = int(wrong.argmax())
        cause = msg(
            "{column} is {value:g}, which is not from 0 to {most:.0%}.",
            column=name,
            value=values[row],
            most=_MOST[name],
        )
        raise records.error(row, name, cause, _how_to_write())
    return values


def _over_time(records: Records, name: str, rows: Ints, given: Floats, values: Floats, years: Ints) -> Floats:
    if rows.size < 2:
        return np.full(years.size, values.sum())
    if np.isnan(given).any() or np.unique(given).size < rows.size:
        cause = msg("{column} is given twice for the same territory and year.", column=name)
        raise records.error(int(rows[-1]), name, cause, msg("Give each row its own year, or remove one."))
    order = np.argsort(given)
    return np.asarray(np.interp(years, given[order], values[order]))


def _how_to_write() -> str:
    return msg("Give shares of all dwellings, such as 3% or 0.03. Losses are those of one year.")
