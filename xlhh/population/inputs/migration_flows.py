"""Flows of migration that are given apart, such as with abroad and with the rest of the country."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from dataclasses import replace

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.tables import Grid, Table
from xlhh.tables.cells import text_of
from xlhh.tables.tidy.groups import without
from xlhh.tables.vocabulary import either
from xlhh.tables.words import is_total, phrase

FLOW_ALIASES = {"flow": ("flows", "type of flow", "flujo", "tipo de flujo")}
_SIDES = {side: re.compile(rf"\b{either('migration', side)}\b") for side in ("abroad", "internal")}


def by_flow(table: Table) -> dict[str, Table]:
    """Each flow's figures, with the table's other labels. A table without flows has one, with no name."""
    if not table.has("flow"):
        return {"": table}
    parts = {}
    for name in table.axes["flow"]:
        own = table.matching(flow=name)
        if not np.isnan(table.values[own]).all() and not (is_total(name) and len(table.axes["flow"]) > 1):
            parts[name] = without(table.keep(own), "flow")
    return parts


def has_both_sides(kinds: Mapping[str, str]) -> bool:
    """Whether some headers, whose kinds are given, are of migration with abroad and others of internal."""
    return {_side(text) for text in kinds} >= _SIDES.keys() or _is_beside_internal(kinds)


def _is_beside_internal(kinds: Mapping[str, str]) -> bool:
    """Whether these are plain immigration and emigration, and net internal migration."""
    given = {(kind, _side(text)) for text, kind in kinds.items()}
    return given == {("immigration", None), ("emigration", None), ("net", "internal")}


def _is_balanced(table: Table, kinds: Mapping[str, str]) -> bool:
    """Whether the net flow is the arrivals less the departures, and so no further flow."""
    sums = {kind: np.nansum(table.select(measure=label).values) for label, kind in kinds.items()}
    return bool(abs(sums["immigration"] - sums["emigration"] - sums["net"]) <= 0.01 * abs(sums["net"]))


def require_read(grid: Grid, headers: Container[str], table: Table) -> None:
    """A flow's column with figures such as (3000) passes for labels, and must not be lost."""
    grid = grid.trimmed()
    for column, (header, *cells) in enumerate(grid.cells.T):
        if text_of(header) in headers and column not in table.columns:
            for row, cell in enumerate(cells, 1):
                if isinstance(cell, str) and any(map(str.isdecimal, cell)):
                    cause = msg("The column '{name}' cannot be read as numbers.", name=text_of(header))
                    raise InputError(
                        cause, msg("Type plain numbers, as in -3000."), grid.address(row, column)
                    )


def flows_to_add(table: Table, kinds: Mapping[str, str]) -> list[str]:
    """Of a table's measures, whose kinds of migration are given, those that count each migrant once."""
    labels = table.labels("measure")
    given = [(kinds[label], _side(label)) for label in labels if label in kinds]

    def is_wanted(label: str) -> bool:
        kind, side = kinds[label], _side(label)
        if side:
            return kind == "net" or ("net", side) not in given
        return kind != "net" and not any(other and own in (kind, "net") for own, other in given)

    own = {label: kinds[label] for label in labels if label in kinds}
    are_apart = _is_beside_internal(own) and not _is_balanced(table, own)
    wanted = [label for label in own if are_apart or is_wanted(label)]
    for label in wanted:
        if given.count((kinds[label], _side(label))) > 1:
            cause = msg("The table {table} has several flows like '{name}'.", table=table.name, name=label)
            remedy = msg("Keep one; or name them in a column flow to add them, or scenario to compare them.")
            raise table.error(cause, remedy, measure=label)
    if left := [label for label in labels if label not in wanted]:
        said = msg("{used} are added up. Left aside: {left}.", used=listing(wanted, 6), left=listing(left, 6))
        warn(said, table.label_cell("measure", left[0]))
    return wanted


def as_flows(table: Table, measures: list[str]) -> Table:
    """The figures of these measures, as flows."""
    own = table.keep(np.isin(np.array(table.labels("measure")), measures)[table.codes["measure"]])
    names = {name: "flow" if name == "measure" else name for name in own.axes}
    return replace(
        own,
        axes={names[name]: labels for name, labels in own.axes.items()},
        codes={names[name]: codes for name, codes in own.codes.items()},
        totals=None if table.totals is None else as_flows(table.totals, measures),
    )


def _side(text: str) -> str | None:
    sides = [side for side, words in _SIDES.items() if words.search(phrase(text))]
    return sides[0] if len(sides) == 1 else None
