"""Closing the account of a table: every figure on the sheet that was not used is named."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xlhh.arrays import Bools
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables.cells import NUMBER, TEXT, text_of
from xlhh.tables.faults import shown
from xlhh.tables.labels import EVERYONE, TOTAL, is_aside, parse_sex
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.rows import is_note
from xlhh.tables.ledger import CHECKED, UNTOLD, Account, Ledger
from xlhh.tables.periods import is_year
from xlhh.tables.table import Table
from xlhh.tables.words import (
    dimension_mentioned,
    dimension_named,
    is_code,
    is_margin,
    is_name,
    is_remark,
    is_unit,
    phrase,
)

_MOST_NAMED = 200


def close(sheet: Sheet, fields: list[Field], ledger: Ledger, table: Table) -> Account:
    """Count the figures by their fate, and report those left aside that no step has spoken of."""
    used = ledger.used(table.rows, table.columns)
    figures = _figures(sheet, fields, used)
    totals = figures & ~used & (ledger.fates == CHECKED)
    aside = figures & ~used & ~totals
    if not aside.any():
        return Account(int(figures.sum() - totals.sum()), int(totals.sum()))
    untold = dict(_named(sheet, aside & (ledger.fates == UNTOLD), used | totals))
    for report, expected in ((warn, False), (note, True)):
        # The limits of an interval are in the account, but xlhh's own results would always raise this.
        names = [name for name in untold if _is_expected(name) == expected and not _is_precision(name)]
        if names:
            report(msg("These figures are left aside: {labels}.", labels=_list(names)), untold[names[0]])
    labels = tuple(dict(_named(sheet, aside, used | totals)))
    return Account(int((figures & used).sum()), int(totals.sum()), int(aside.sum()), labels)


def _list(names: list[str]) -> str:
    return listing(map(shown, names))


def _is_expected(name: str) -> bool:
    """Totals, averages and changes are no loss."""
    return is_aside(name) or (parse_sex(name) == TOTAL and phrase(name) not in EVERYONE)


def _is_precision(name: str) -> bool:
    return is_margin(name) or phrase(name) == "cv"


def _figures(sheet: Sheet, fields: list[Field], used: Bools) -> Bools:
    """The cells that hold numbers, but for headers, labels, codes and the numbers in notes."""
    numbers, layout = sheet.cells.kinds == NUMBER, sheet.layout
    read = used.any(axis=0)
    inside = np.zeros(len(numbers), dtype=bool)
    inside[layout.body] = True
    inside[layout.corners] = False
    # Above the headers or below the notes, a row of numbers is part of another table.
    outside = 2 * numbers[:, read].sum(axis=1) > read.sum()
    outside[min([*layout.headers, layout.body[0]]) : layout.body[-1] + 1] = False
    for row in np.flatnonzero(outside)[:_MOST_NAMED].tolist():
        label = sheet.line(row).partition(":")[0]
        outside[row] = not (is_note(label) or is_remark(label) or _states_a_year(sheet, row))
    figures = numbers & (inside | outside)[:, None]
    down = {field.line: field for field in fields if not field.across}
    for column in np.flatnonzero(~read & figures.any(axis=0)).tolist():
        if _holds_labels(sheet, column, down.get(column)):
            figures[:, column] = False
    return figures


def _states_a_year(sheet: Sheet, row: int) -> bool:
    return all(map(is_year, sheet.cells.values[sheet.cells.codes[row, sheet.cells.kinds[row] == NUMBER]]))


def _holds_labels(sheet: Sheet, column: int, field: Field | None) -> bool:
    header = sheet.header(column)
    if is_remark(header) or is_unit(header) or is_code(header):
        return True
    if column not in sheet.side:
        return False
    if field is None or field.role or not header or is_name(header) or dimension_mentioned(header):
        return True
    if (
        column + 1 in sheet.side
        and dimension_named(sheet.header(column + 1))
        and 2 * len(field.labels) < sheet.layout.data.size
    ):
        return True  # the codes of the labels beside them
    kinds = sheet.cells.kinds[sheet.layout.data, column]
    return bool((kinds == TEXT).any()) or phrase(header).startswith("unnamed") or len(field.labels) < 3


def _own_header(sheet: Sheet, column: int, read: Bools) -> str:
    """The lowest of a column's headers that no column that is read has."""
    for row in reversed(sheet.layout.headers):
        codes = sheet.cells.codes[row]
        if row != sheet.layout.headers[-1]:  # a merged header holds until the next
            codes = codes[np.maximum.accumulate(np.where(codes > 0, np.arange(codes.size), 0))]
        if codes[column] and codes[column] not in codes[read]:
            return text_of(sheet.cells.values[codes[column]])
    return sheet.header(column)


def _named(sheet: Sheet, aside: Bools, kept: Bools) -> Iterator[tuple[str, str]]:
    """A name and a cell for the figures left aside: their column's header, or the label of their row."""
    cells, whole = sheet.cells, aside.any(axis=0) & ~kept.any(axis=0)
    found: dict[str, str] = {}
    read = np.asarray(kept.any(axis=0))
    for column in np.flatnonzero(whole)[:_MOST_NAMED].tolist():
        cell = sheet.origin.address(int(np.argmax(aside[:, column])), column)
        found.setdefault(_own_header(sheet, column, read) or cell, cell)
    rest = aside & ~whole
    rows = np.flatnonzero(rest.any(axis=1))
    if rows.size:
        nameless = np.ones(rows.size, dtype=bool)
        kept_rows = kept.any(axis=1)
        for column in np.flatnonzero(~kept.any(axis=0) & ~whole)[:_MOST_NAMED].tolist():
            codes = cells.codes[rows, column]
            own = nameless & (codes > 0) & ~np.isin(codes, cells.codes[kept_rows, column])
            for at in np.sort(np.flatnonzero(own)[np.unique(codes[own], return_index=True)[1]])[:_MOST_NAMED]:
                found.setdefault(
                    text_of(cells.values[codes[at]]), sheet.origin.address(int(rows[at]), column)
                )
            nameless &= ~own
        for count, row in enumerate(rows[nameless][:_MOST_NAMED].tolist()):
            column = int(np.argmax(rest[row]))
            labels = [cells.text(row, c) for c in np.flatnonzero(cells.kinds[row] == TEXT).tolist()]
            cell = sheet.origin.address(row, column)
            name = next(filter(_is_expected, [*labels, sheet.header(column)]), "")
            if name or count < 3:
                found.setdefault(name or cell, cell)
    yield from found.items()
