"""Headings that stand among a table's rows, each over its own block."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from xlhh.arrays import Ints
from xlhh.tables.bands import parse_band
from xlhh.tables.cells import BLANK, text_of
from xlhh.tables.labels import TOTAL, TYPED, dimension_of, parse_sex
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.phrases import take_sex, take_year
from xlhh.tables.periods import is_year
from xlhh.tables.words import is_plain_total


def lone_headings(sheet: Sheet, lone: Ints, rows: Ints, fields: list[Field]) -> list[Field]:
    """Fields from rows that hold only a label. Of several such rows in a run, the last is the innermost."""
    kinds = {field.line: field.role or dimension_of(field.labels[:400]) for field in fields}
    levels: dict[tuple[bool, int], dict[int, Any]] = {}
    lines: dict[tuple[bool, int], int] = {}
    depth, following = {False: 0, True: 0}, -1
    for row in map(int, lone[::-1]):
        column = int(np.argmax(sheet.cells.kinds[row] != BLANK))
        label = sheet.cells.value(row, column)
        kind, own = kinds.get(column), dimension_of([label])
        if own and (own == kind or {own, kind} <= {"age", "size", "band"}) and len(fields) == 1:
            continue  # a year or class without figures
        if (position := int(np.searchsorted(rows, row))) != following:
            depth, following = {False: 0, True: 0}, position
        inside = column not in kinds
        level = (inside, min(depth[inside], 4))
        levels.setdefault(level, {})[row] = label
        lines[level] = column
        depth[inside] += 1
    headings = []
    nested = [(lines[level], own) for level in sorted(levels, reverse=True) for own in _nested(levels[level])]
    for line, labels in nested:
        field = _heading(line, _gist(labels), len(sheet.cells.codes))
        # Above a block of ages or years, the column's header names the blocks.
        for inner in fields:
            if (
                inner.line == field.line
                and inner.role not in (None, *TYPED)
                and dimension_of(inner.labels[:400])
            ):
                field.header, field.role, inner.role = inner.header, inner.role, None
        headings.append(field)
    return headings


def _nested(headings: dict[int, Any]) -> list[dict[int, Any]]:
    """Where Men and Women come again under other headings, those are the outer ones, and hold both sexes."""
    sexes = {row: label for row, label in headings.items() if parse_sex(label) in ("female", "male")}
    outer = {row: label for row, label in headings.items() if row not in sexes}
    if len(sexes) < 4 or min(headings) not in outer or all(map(parse_sex, outer.values())):
        return [headings]
    if len(set(outer.values())) < len(outer) or len(outer) < 2:
        return [headings]
    return [outer, dict.fromkeys(outer, TOTAL) | sexes]


def _gist(headings: dict[int, Any]) -> dict[int, Any]:
    """The sex or year of each heading, if that tells them apart: 'Table 2. Rates. Women' is 'Women'."""
    for take in (take_sex, take_year):
        pieces = {row: take(text_of(label))[0] for row, label in headings.items()}
        if all(pieces.values()) and 1 < len(set(pieces.values())) == len(set(headings.values())):
            return pieces if dimension_of(list(pieces.values())) else headings
    return headings


def subtotal_headings(field: Field, rows: Ints) -> tuple[list[Field], Ints]:
    """A field from the rows that head a block and hold its total: 'Men', then men's ages, years or sizes.

    Also the rows without a grand total at the end, which belongs to no block.
    """
    if len(field.labels) > 20_000 or rows.size < 6:
        return [], rows
    codes = field.codes[rows]
    first, *following = (field.labels[code] for code in codes[:3])
    tests = (parse_band, is_year, parse_sex)
    is_inner = next((test for label in following for test in tests if test(label)), None)
    if is_inner is None or is_inner(first):
        return [], rows
    inner = np.array([bool(is_inner(label)) for label in field.labels])[codes]
    # Years need not start alike in every block. Classes do, and other rows may stand among them.
    leads = codes[1:] == codes[1]
    if is_inner is is_year or not inner[1] or leads.sum() < 2:
        leads = inner[1:] & ~inner[:-1]
        if len(set(codes[inner].tolist())) == inner.sum():
            return [], rows  # no label comes twice, so the others are mistyped or are no headings
    labels = {int(rows[at]): field.labels[codes[at]] for at in np.flatnonzero(leads)}
    if len(set(labels.values())) < 2 or any(label is None or is_inner(label) for label in labels.values()):
        return [], rows
    if not inner[1]:  # a grand total, above the first block
        rows, codes = rows[1:], codes[1:]
    heading = _heading(field.line, labels, field.codes.size)
    if field.role not in TYPED or field.role == dimension_of(list(labels.values())):
        heading.header, heading.role, field.header, field.role = field.header, field.role, "", None
    if is_plain_total(text_of(field.labels[codes[-1]])) and (codes == codes[-1]).sum() == 1:
        rows = rows[:-1]
    own = {row: TOTAL if row in labels else field.labels[field.codes[row]] for row in rows.tolist()}
    rest = Field.of("", None, False, field.line, own, field.codes.size)
    field.codes, field.labels = rest.codes, rest.labels
    return [heading], rows


def _heading(column: int, labels: Mapping[int, Any], height: int) -> Field:
    """A field whose labels each hold from their row down to the next one."""
    field = Field.of("", None, False, column, dict(sorted(labels.items())), height)
    field.codes = field.codes[np.maximum.accumulate(np.where(field.codes, np.arange(height), 0))]
    return field
