"""The sheets of published households, by size and by type, and the sheet of factors."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Band, Bools, Floats
from xlhh.errors import suggestion
from xlhh.messages import msg
from xlhh.microsim.inputs.row_filters import names, refuse_strays, word
from xlhh.microsim.model.codes import POSITIONS, TYPES
from xlhh.microsim.model.counts import SIZES
from xlhh.microsim.model.fitting.stocks import Stock
from xlhh.microsim.model.households import TYPE_OF, Situation
from xlhh.microsim.model.start.population import Start
from xlhh.notices import note, warn
from xlhh.sheets.kind import Inputs
from xlhh.tables import Records, Schema, Table

SHEETS = ("observed_sizes", "observed_types")
TOTAL = "all"
BY_SIZE = Schema(("year",), ("size",), ("households", "share"))
BY_TYPE = Schema(
    ("year", "type"),
    (),
    ("households", "share"),
    aliases={"type": ("household type", "tipo", "tipo de hogar")},
)
_POSITION = np.tile(POSITIONS, 2)
_PLAIN = {name: TYPE_OF.ravel() == place for place, name in enumerate(TYPES[:-1])}
KINDS: dict[str, Bools] = {
    **_PLAIN,
    "alone": _PLAIN["men_alone"] | _PLAIN["women_alone"],
    "couple": _PLAIN["married_couple"] | _PLAIN["cohabiting_couple"],
    "couple_no_children": np.char.endswith(_POSITION, "_no_children"),
    "couple_with_children": np.char.endswith(_POSITION, "_with_children"),
    "lone_parent": _PLAIN["lone_father"] | _PLAIN["lone_mother"],
}
"""The types that a table may name, by the sex and position of the reference person."""
_SYNONYMS = {
    **dict.fromkeys(("one_person", "unipersonal"), "alone"),
    **dict.fromkeys(("couple_without_children", "pareja_sin_hijos"), "couple_no_children"),
    **dict.fromkeys(("single_parent", "monoparental"), "lone_parent"),
    **dict.fromkeys(("otro", "otros"), "other"),
    "pareja": "couple",
    "pareja_con_hijos": "couple_with_children",
    "total": TOTAL,
}
_FAR = 1.25
"""Two counts of one place's households hardly differ by more than this factor."""
_LARGEST_FACTOR = 100


def read_stocks(inputs: Inputs, start: Start, adult_age: int) -> list[Stock]:
    """Every published series, in households or as a fraction of them. The total, if known, comes first."""
    now = Situation(start.people, start.year, adult_age)
    households = np.count_nonzero(now.household_type != TYPES.index("communal")) * start.scale
    stocks: dict[str, Stock] = {}
    for sheet, schema, read in zip(SHEETS, (BY_SIZE, BY_TYPE), (_sizes, _types), strict=True):
        if (table := inputs.optional_table(sheet, schema)) is not None:
            if not households:
                raise table.error(msg("The persons hold no private household."), msg("Clear this sheet."))
            found = _in_households(table, read(table), start.year, households)
            stocks = {stock.name: stock for stock in found} | stocks
    return sorted(stocks.values(), key=lambda stock: (stock.name != TOTAL, stock.count != "sizes"))


def _stock(
    table: Table, name: str, count: str, classes: Bools, values: Floats, is_share: bool
) -> list[Stock]:
    known = ~np.isnan(values)
    years = np.array(table.labels("year"))[known]
    return [Stock(name, count, classes, is_share, years, values[known])] if known.any() else []


def _total(table: Table, values: Floats) -> list[Stock]:
    return _stock(table, TOTAL, "sizes", np.ones(len(SIZES), dtype=bool), values, False)


def _share_unit(table: Table, sums: Floats) -> float | None:
    """What the whole is called, if the table holds shares."""
    known = sums[sums > 0]
    for whole in (100.0, 1.0):
        if known.size and np.allclose(known, whole, rtol=0.02):
            return whole
    if table.unit or table.measure == "share":
        return 100.0 if table.unit == "percent" or known.max(initial=0) > 2 else 1.0
    return None


def _sizes(table: Table) -> list[Stock]:
    values, bands = table.cube("year", "size"), table.labels("size")
    sums = values.sum(axis=1)
    if bands == (ALL,):
        return _total(table, sums)
    lows = [band.low for band in bands]
    if len(bands) < 2 or lows != [1, *(band.high + 1 for band in bands[:-1])]:
        raise table.error(
            msg("The sizes must run from 1 without a gap."),
            msg("Give every size; or only years and all households."),
        )
    table.refuse(
        np.isnan(table.values) & (np.nansum(values, axis=1) > 0)[table.codes["year"]],
        msg("The figure is missing."),
        msg("Fill it in."),
    )
    if bands[-1].high is not None and bands[-1].high < 10:
        told = msg(
            "The largest size, {size}, is counted as '{first} or more'. Head it so to confirm that. If "
            "larger households are missing, add them.",
            size=str(bands[-1]),
            first=lows[-1],
        )
        warn(told, table.label_cell("size", bands[-1]))
    lows = [low for low in lows if low <= SIZES[-1].low]
    values, is_share = np.add.reduceat(values, range(len(lows)), axis=1), _share_unit(table, sums) is not None
    values = values / np.where(sums > 0, sums if is_share else 1, np.nan)[:, None]
    stocks = [] if is_share else _total(table, values.sum(axis=1))
    places = np.searchsorted(lows, [size.low for size in SIZES], side="right") - 1
    for place, low in enumerate(lows):
        band = Band(low, lows[place + 1] - 1 if low < lows[-1] else None)
        stocks += _stock(table, f"size_{band}", "sizes", places == place, values[:, place], is_share)
    return stocks


def _types(table: Table) -> list[Stock]:
    columns: dict[str, Floats] = {}
    for label, values in zip(table.labels("type"), table.cube("type", "year"), strict=True):
        name = _SYNONYMS.get(word(label), word(label))
        if name not in (*KINDS, TOTAL):
            cause = msg("The {dimension} cannot be '{label}'.", dimension="type", label=label)
            raise table.error(cause, suggestion(name, KINDS), type=label)
        if name in columns:
            raise table.error(
                msg("The type {name} is given twice.", name=name), msg("Keep one of them."), type=label
            )
        columns[name] = values
    total = columns.pop(TOTAL, None)
    whole = _share_unit(table, np.sum(list(columns.values()), axis=0) if total is None else total)
    stocks = _total(table, total) if total is not None and whole is None else []
    for name, values in columns.items():
        stocks += _stock(table, name, "heads", KINDS[name], values / (whole or 1), whole is not None)
    return stocks


def _in_households(table: Table, stocks: list[Stock], year: int, households: float) -> list[Stock]:
    """Counts in thousands or millions are recognised by the start population's own number."""
    if not stocks or stocks[0].is_share:
        note(msg("The figures of {table} are read as shares of all households.", table=table.name))
        return stocks
    near = [float(np.interp(year, stock.years, stock.values)) for stock in stocks]
    published = near[0] if stocks[0].name == TOTAL else sum(near)
    if not published:
        raise table.error(msg("The table {table} holds no households.", table=table.name), msg("Fill it in."))
    unit = 1000.0 ** np.clip(round(np.log10(households / published) / 3), 0, 2)
    if unit > 1:
        note(
            msg(
                "The figures of {table} are read in units of {unit:,.0f} households.",
                table=table.name,
                unit=unit,
            )
        )
    ratio = published * unit / households
    covered = (
        stocks[0].name == TOTAL
        or np.any([stock.classes for stock in stocks], axis=0)[TYPE_OF.ravel() < 6].all()
    )
    if ratio > _FAR or ratio < (1 / _FAR if covered else 0.01):
        cause = msg(
            "The table {table} has {published:,.0f} households around {year}, and the persons have "
            "{own:,.0f}.",
            table=table.name,
            published=published * unit,
            year=year,
            own=households,
        )
        remedy = msg(
            "Check that both are of one territory, and that the persons have their weights. Head shares "
            "with %."
        )
        raise table.error(cause, remedy)
    return [replace(stock, values=stock.values * unit) for stock in stocks]


def read_factors(records: Records | None, events: Collection[str]) -> dict[str, float | None]:
    """Rows of event and factor, for the `events` that are on. None asks for the factor to be calibrated."""
    if records is None:
        return {}
    records.require("event", "factor")
    refuse_strays(records, "event", "factor")
    factors: dict[str, float | None] = {}
    for row, (event, factor) in enumerate(
        zip(names(records, "event"), records.numbers("factor", blank_ok=True), strict=True)
    ):
        if event == "education":
            raise records.error(
                row,
                "event",
                msg("The sheet education holds shares, which cannot be scaled."),
                msg("Remove the row."),
            )
        if event in factors:
            raise records.error(
                row,
                "event",
                msg("The event {event} is given twice.", event=event),
                msg("Keep one of its rows."),
            )
        if factor < 0 or factor > _LARGEST_FACTOR:
            cause = msg("A factor cannot be {factor:g}.", factor=factor)
            raise records.error(row, "factor", cause, msg("Give 1 for no change, 0.5 for half as many."))
        if event not in events:
            note(
                msg("The factor of {event} is not used, as that event is off.", event=event),
                records.cell(row, "event"),
            )
        factors[event] = None if np.isnan(factor) else float(factor)
    return {event: factor for event, factor in factors.items() if event in events}
