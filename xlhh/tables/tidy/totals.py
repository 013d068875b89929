"""Totals beside their parts, left out so that nothing is counted twice."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Bools
from xlhh.notices import warn
from xlhh.tables.labels import TOTAL
from xlhh.tables.table import Table
from xlhh.tables.tidy.groups import combine, series, without
from xlhh.tables.tidy.overlaps import resolve_overlaps
from xlhh.tables.words import is_total


def drop_totals(table: Table, shown: tuple[str, ...]) -> Table:
    """Leave out the totals over sex, age, size and position, except those `shown`, and resolve overlaps."""
    if "sex" not in shown and {"female", "male", TOTAL} <= set(table.labels("sex")):
        group, total, known = series(table, "sex"), table.matching(sex=TOTAL), ~np.isnan(table.values)
        table = table.keep(~total | (known & (np.bincount(group, ~total & known)[group] == 0)))
    _warn_of_total_territory(table)
    stated = None
    for dimension in [name for name in ("age", "position", "size") if table.has(name) and name not in shown]:
        labels = table.axes[dimension]
        totals = [index for index, label in enumerate(labels) if isinstance(label, str) and is_total(label)]
        if totals and len(totals) < len(labels):
            total = np.isin(table.codes[dimension], totals)
            _warn_of_lone_totals(table, dimension, total)
            stated = table.keep(total) if dimension == "size" else None
            table = table.keep(~total)
        elif totals and dimension != "position":
            table = without(table, dimension)
    for dimension in ("age", "size"):
        table = resolve_overlaps(table, dimension)
    if stated:
        _check_sums(table, stated)
    return table


def _warn_of_total_territory(table: Table) -> None:
    territories = table.labels("territory")
    for name in territories if len(territories) > 1 else ():
        if name.lower() in ("total", "totals", "totales", "total general", "grand total"):
            warn(
                f"'{name}' is read as one more territory. Remove it if it should not count as one.",
                table.label_cell("territory", name),
            )


def _check_sums(table: Table, stated: Table) -> None:
    """Warn where households by size miss their stated total by more than rounding can explain."""
    others = [name for name in table.axes if name != "size"]
    codes = []
    for name in others:
        places = {label: place for place, label in enumerate({*table.axes[name], *stated.axes[name]})}
        own = (np.array([places[label] for label in t.axes[name]])[t.codes[name]] for t in (table, stated))
        codes.append(np.concatenate(list(own)))
    group = combine(codes, table.values.size + stated.values.size)
    sums = np.bincount(group[: table.values.size], table.values, group.max() + 1)[group[table.values.size :]]
    # Shares may stand beside the number of households that they are shares of.
    off = (np.abs(sums - stated.values) > 0.03 * stated.values) & (sums > 0)
    off &= (np.abs(sums - 1) > 0.03) & (np.abs(sums - 100) > 3)
    if off.any():
        first = int(np.argmax(off))
        warn(
            f"The sizes add up to {sums[first]:.10g}, but their total is {stated.values[first]:.10g}"
            + (f", and {off.sum() - 1:,} more totals differ" if off.sum() > 1 else "")
            + ". The sizes are used; check that none is missing.",
            stated.origin.address(int(stated.rows[first]), int(stated.columns[first])),
        )


def _warn_of_lone_totals(table: Table, dimension: str, total: Bools) -> None:
    group, known = series(table, dimension), ~np.isnan(table.values)
    alone = total & known & (np.bincount(group, ~total & known)[group] == 0)
    if alone.any():
        warn(f"Totals that have no figures by {dimension} are left out.", table.cell_of(alone))
