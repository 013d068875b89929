"""From a grid to a draft: where the table lies, and the fields that label its numbers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Ints
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.bands import OLDEST
from xlhh.tables.cells import Cells
from xlhh.tables.grid import Grid
from xlhh.tables.layout.columns import split_columns
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.headers import stated_in_titles, top_fields
from xlhh.tables.layout.metadata import without_metadata
from xlhh.tables.layout.roles import (
    assign_roles,
    dates_as_years,
    given_roles,
    join_territories,
    one_field_a_role,
)
from xlhh.tables.layout.rows import find_layout
from xlhh.tables.layout.short_rows import check_short_rows
from xlhh.tables.layout.side import side_fields
from xlhh.tables.ledger import TOLD, Ledger
from xlhh.tables.options import Reading
from xlhh.tables.table import Schema
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.words import dimension_named, is_total, phrase


def no_numbers(name: str, cell: str) -> InputError:
    """The refusal of what holds no table."""
    return InputError(
        msg("The table {table} has no numbers.", table=name),
        msg("Give a table with its headers and figures."),
        cell,
    )


def find_sheet(grid: Grid, schema: Schema | None, name: str, reading: Reading) -> Sheet:
    """The grid with its titles, headers and body told apart."""
    wanted = [*schema.required, *schema.optional] if schema else []
    aliases = {dimension: (schema.aliases.get(dimension, ()) if schema else ()) for dimension in wanted}
    given = {phrase(header) for header, _ in reading.columns}

    def names(text: str) -> object:
        # 'Total Nacional' heads a column in INE's files, but far more often starts a row of figures.
        return phrase(text) in given or (not is_total(text) and dimension_named(text, aliases))

    if not grid.cells.size:
        raise no_numbers(name, grid.origin.sheet)
    cells = without_metadata(Cells.of(grid.cells))
    if (layout := find_layout(cells, names)) is None:
        raise no_numbers(name, grid.origin.sheet)
    roles = given_roles(cells, grid.origin, layout, reading.columns, wanted)
    sheet = Sheet(cells, grid.origin, layout, aliases, roles, reading.labels, grid.titles)
    if grid.lengths is not None:
        check_short_rows(sheet, grid.lengths)
    return sheet


def make_draft(sheet: Sheet, schema: Schema | None, name: str) -> tuple[Sheet, Draft, list[str]]:
    """The sheet with its columns of labels known, every number with its fields, and the captions."""
    side, values = split_columns(sheet)
    sheet, ledger = replace(sheet, side=frozenset(side)), Ledger(np.zeros_like(sheet.cells.kinds, order="C"))
    ledger.fates[:, [column for column, role in sheet.roles.items() if role == "ignore"]] = TOLD
    if chosen := [column for column in values if sheet.roles.get(column) == "value"]:
        ledger.fates[:, values] = TOLD
        ledger.fates[:, chosen], values = 0, chosen
    if not values:
        raise no_numbers(name, sheet.origin.sheet)
    down, rows = side_fields(sheet, side, values)
    across, values, captions = top_fields(sheet, values)
    if not values or not rows.size:
        raise no_numbers(name, sheet.origin.sheet)
    fields = [*down, *across]
    fields = assign_roles(fields, schema)
    dates_as_years(fields)
    fields = one_field_a_role(join_territories(fields, rows, sheet.cells))
    fields += stated_in_titles(sheet, fields, schema)
    if schema is None or set(schema.required) >= {"size"}:
        fields += _counted(sheet, fields, rows, values, schema)
    columns = np.array(values, dtype=np.int64)
    cells = np.repeat(rows, columns.size), np.tile(columns, rows.size)
    phrases = [field.phrase for field in fields if field.phrase]
    return sheet, Draft(name, sheet.origin, fields, *cells, ledger), [*captions, *phrases]


def _counted(
    sheet: Sheet, fields: list[Field], rows: Ints, values: list[int], schema: Schema | None
) -> list[Field]:
    """A bare block of numbers is years 1..T by sizes 1..I."""
    roles = {field.role for field in fields}
    height, width = sheet.cells.codes.shape
    counted = []
    if not sheet.layout.headers and 1 < len(values) <= OLDEST and not roles & {"size", "age", "sex"}:
        counted.append(
            Field.of("", "size", True, int(rows[0]), {c: n for n, c in enumerate(values, 1)}, width)
        )
    missing = {"year", "size"} - roles - {field.role for field in counted}
    if (
        values[0] == 0
        and all(field.across for field in fields)
        and len(missing) == 1
        and (schema or missing == {"year"})
    ):
        counted.append(
            Field.of("", missing.pop(), False, values[0], {r: n for n, r in enumerate(rows, 1)}, height)
        )
    return counted
