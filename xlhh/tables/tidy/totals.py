"""Totals beside their parts: checked against them, and left out so that nothing is counted twice."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Band, Bools, Floats
from xlhh.messages import msg, plural, sentences
from xlhh.notices import warn
from xlhh.tables.labels import TOTAL
from xlhh.tables.table import Table
from xlhh.tables.tidy.groups import series, tell, without
from xlhh.tables.tidy.overlaps import clash
from xlhh.tables.words import is_plain_total, is_total

_SLACK = {"size": 0.03}
_USUAL_SLACK = 0.01
"""How far parts may miss their total, beyond rounding. Offices perturb counts, and omit unknown ages."""


def drop_totals(table: Table, shown: tuple[str, ...], counts: bool | None) -> Table:
    """Leave out the totals over sex, age, size and position, except those `shown`.

    `counts` says whether the figures add up, or is None if that is not known.
    """
    if {"female", "male", TOTAL} <= set(table.labels("sex")):
        total = table.matching(sex=TOTAL)
        alone = _check(table, "sex", total, counts)
        table = table if "sex" in shown else table.keep(~total | alone)
    _warn_of_total_territory(table)
    for dimension in [name for name in ("age", "position", "size") if table.has(name)]:
        labels = table.axes[dimension]
        totals = [index for index, label in enumerate(labels) if isinstance(label, str) and is_total(label)]
        if totals and len(totals) < len(labels):
            plain = [index for index in totals if is_plain_total(labels[index])]
            total = np.isin(table.codes[dimension], totals)
            alone = _check(table, dimension, total, counts, np.isin(table.codes[dimension], plain))
            if dimension in shown:
                continue
            if alone.any():
                cause = msg("Totals that have no figures by {dimension} are left out.", dimension=dimension)
                warn(cause, table.cell_of(alone))
                tell(table, alone)
            table = table.keep(~total)
        elif totals and dimension != "position" and dimension not in shown:
            table = without(table, dimension)
    return table


def lone_totals(table: Table) -> Bools:
    """In a table by age, the totals over age that have no figures by age for either sex."""
    labels = table.axes.get("age", ())
    totals = [at for at, label in enumerate(labels) if isinstance(label, str) and is_plain_total(label)]
    if not totals:
        return np.zeros(table.values.size, dtype=bool)
    total, known, group = (
        np.isin(table.codes["age"], totals),
        ~np.isnan(table.values),
        series(table, "age", "sex"),
    )
    return total & known & (np.bincount(group, ~total & known)[group] == 0) & (~total & known).any()


def _warn_of_total_territory(table: Table) -> None:
    territories = table.labels("territory")
    for name in territories if len(territories) > 1 else ():
        if name.lower() in ("total", "totals", "totales", "total general", "grand total"):
            warn(
                msg(
                    "'{name}' is read as one more territory. Remove it if it should not count as one.",
                    name=name,
                ),
                table.label_cell("territory", name),
            )


def _check(
    table: Table, dimension: str, total: Bools, counts: bool | None, plain: Bools | None = None
) -> Bools:
    """Compare totals with their parts: counts add up to theirs, and rates lie around it.

    Gives the totals that have no parts.
    """
    group, known = series(table, dimension), ~np.isnan(table.values)
    parts = ~total & _end_to_end(table, dimension, group, known)
    given = np.bincount(group, parts & known)[group]
    sums = np.bincount(group, np.where(parts & known, table.values, 0)).astype(float)[group]
    slack = _SLACK.get(dimension, _USUAL_SLACK) * np.abs(table.values) + _rounding(table.values) * (given + 1)
    adds_up = np.abs(sums - table.values) <= slack
    if dimension in ("size", "position"):  # shares may stand beside the number that they are shares of
        adds_up |= (np.abs(sums - 1) <= 0.03) | (np.abs(sums - 100) <= 3)
    within = np.zeros(group.size, dtype=bool)
    if not counts and dimension in ("sex", "age"):
        low, high = np.full((2, group.max() + 1), [[np.inf], [-np.inf]])
        np.minimum.at(low, group[parts & known], table.values[parts & known])
        np.maximum.at(high, group[parts & known], table.values[parts & known])
        within = (low[group] <= table.values) & (table.values <= high[group])
    compared = total & known & (given > 0) & (True if plain is None else plain)
    agreed = compared & (adds_up | within)
    if table.ledger:
        table.ledger.checked(table.rows[agreed], table.columns[agreed])
    whole = np.bincount(group, parts & ~known)[group] == 0
    off = compared & ~agreed & whole & (sums != 0)
    if off.any() and (counts or dimension == "size" or (counts is None and dimension == "sex")):
        _warn_of_sums(table, dimension, off, sums)
    return total & known & (np.bincount(group, ~total & known)[group] == 0)


def _end_to_end(table: Table, dimension: str, group: np.ndarray, known: Bools) -> Bools:
    """The values of each series whose classes do not overlap, so that they add up to its total."""
    labels, codes = table.axes[dimension], table.codes[dimension]
    bands = {at: label for at, label in enumerate(labels) if isinstance(label, Band)}
    if not clash(list(bands.values())):
        return np.ones(codes.size, dtype=bool)
    # Walk up the ages, taking each class that starts after the last one taken has ended.
    taken, reached = np.zeros(codes.size, dtype=bool), np.full(group.max() + 1, -1.0)
    order = np.argsort(codes, kind="stable")
    starts = np.searchsorted(codes[order], np.arange(len(labels) + 1))
    for at, band in bands.items():
        own = order[starts[at] : starts[at + 1]]
        own = own[known[own] & (reached[group[own]] < band.low)]
        taken[own], reached[group[own]] = True, np.inf if band.high is None else band.high
    return taken


def _rounding(values: Floats) -> float:
    """Half a unit of the last digit that the figures show."""
    some = values[:: max(1, values.size // 2000)]
    some = some[~np.isnan(some)]
    return next(
        (step / 2 for step in (1, 0.1, 0.01) if np.allclose(some / step, (some / step).round(), 0)), 0
    )


def _warn_of_sums(table: Table, dimension: str, off: Bools, sums: Floats) -> None:
    first, more = int(np.argmax(off)), int(off.sum()) - 1
    warn(
        sentences(
            msg(
                "The figures by {dimension} add up to {sum:.10g}, but their total is {total:.10g}.",
                dimension=dimension,
                sum=sums[first],
                total=table.values[first],
            ),
            plural("{n:,} more total differs.", "{n:,} more totals differ.", more) if more else None,
            msg("The parts are used; check that none is missing."),
        ),
        table.origin.address(int(table.rows[first]), int(table.columns[first])),
    )
    tell(table, off)
