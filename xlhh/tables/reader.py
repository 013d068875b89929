"""A grid to a labelled table: find the layout, name the labels, read the numbers, check the whole."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.errors import InputError
from xlhh.notices import warn
from xlhh.tables.bands import OLDEST
from xlhh.tables.cells import BLANK, MISSING, Cells, text_of
from xlhh.tables.faults import MOST_FAULTS, raise_all
from xlhh.tables.grid import Grid
from xlhh.tables.layout.columns import split_columns
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.headers import stated_in_titles, top_fields
from xlhh.tables.layout.roles import (
    assign_roles,
    dates_as_years,
    given_roles,
    join_territories,
    one_field_a_role,
)
from xlhh.tables.layout.rows import find_layout
from xlhh.tables.layout.side import side_fields
from xlhh.tables.numbers import decimal_mark, read_numbers
from xlhh.tables.options import Options, Reading
from xlhh.tables.plain import read_plain
from xlhh.tables.scale import says_per_many, warn_of_lost_thousands, warn_of_scale
from xlhh.tables.sources import to_grid
from xlhh.tables.table import Schema, Table
from xlhh.tables.tidy.annual import to_years
from xlhh.tables.tidy.axes import Axis, merge_spellings, read_axis, repeats, with_parts
from xlhh.tables.tidy.discovery import name_extras
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.extras import drop_statistics, settle_extras
from xlhh.tables.tidy.selection import select
from xlhh.tables.tidy.totals import drop_totals
from xlhh.tables.units import says_percent, settle_unit
from xlhh.tables.words import dimension_named, is_other_rate, is_total, measures_named, phrase

_UNSET = Reading.of(None)
_ORDER = ("scenario", "territory", "year", "sex", "age", "size", "position")


def read_table(source: object, schema: Schema | None, name: str, options: Options = None) -> Table:
    """Read a table of numbers, wide or long. Without a schema, its dimensions are discovered."""
    reading, grid = Reading.of(options), to_grid(source, name, options).trimmed()
    table = read_plain(grid, schema, name) if reading == _UNSET else None
    table = table or _read(_sheet(grid, schema, name, reading), schema, name, reading)
    warn_of_lost_thousands(table)
    return table


def _read(sheet: Sheet, schema: Schema | None, name: str, reading: Reading) -> Table:
    whole, captions = _draft(sheet, schema, name)
    draft = drop_statistics(select(whole, reading.select))
    free = [field for field in draft.fields if field.role is None]
    draft, shared = settle_extras(draft, schema) if schema else name_extras(draft)
    _require(sheet, draft, schema, {field.role for field in draft.fields})
    around = [*captions, *_words_around(sheet, draft, free)]
    table = _table(sheet, draft, schema, reading, [*shared, *captions], says_per_many(around))
    warn_of_scale(around, schema, name)
    if schema and (other := next(filter(is_other_rate, shared), None)):
        warn(f"The figures of {name} are headed '{other}'. Check that they are the rates that are wanted.")
    table = to_years(merge_spellings(table), average=schema is not None)
    table = drop_totals(table, shown=() if schema else ("sex", "age", "position"))
    _require(sheet, draft, schema, set(table.axes))
    if np.isnan(table.values).all():
        raise _empty(name, sheet.origin.sheet)
    return table


def _words_around(sheet: Sheet, draft: Draft, free: list[Field]) -> list[str]:
    """What may state the unit of the figures that are read: titles, notes, headers and extra labels."""
    height, width = sheet.cells.codes.shape
    last, columns = int(sheet.layout.body[-1]), np.flatnonzero(np.bincount(draft.columns)).tolist()
    texts = [
        sheet.line(row) for row in (*sheet.layout.titles[-50:], *range(last + 1, min(height, last + 50)))
    ]
    texts += [sheet.header(column) for column in (0, *columns)]
    texts += [text for field in free if field.role != "territory" for text in draft.texts(field)[:50]]
    for column in range(width):
        if phrase(sheet.header(column)) == "unit mult":
            texts += [f"unit_mult {text_of(power)}" for power in sheet.cells.sample(draft.rows, column)]
    return texts


def _empty(name: str, cell: str) -> InputError:
    return InputError(f"The table {name} has no numbers.", "Give a table with its headers and figures.", cell)


def _sheet(grid: Grid, schema: Schema | None, name: str, reading: Reading) -> Sheet:
    wanted = [*schema.required, *schema.optional] if schema else []
    aliases = {dimension: (schema.aliases.get(dimension, ()) if schema else ()) for dimension in wanted}
    given = {phrase(header) for header, _ in reading.columns}
    cells = Cells.of(grid.cells)

    def names(text: str) -> object:
        # 'Total Nacional' heads a column in INE's files, but far more often starts a row of figures.
        return phrase(text) in given or (not is_total(text) and dimension_named(text, aliases))

    layout = find_layout(cells, names) if grid.cells.size else None
    if layout is None:
        raise _empty(name, grid.origin.sheet)
    roles = given_roles(cells, grid.origin, layout, reading.columns, wanted)
    return Sheet(cells, grid.origin, layout, aliases, roles)


def _draft(sheet: Sheet, schema: Schema | None, name: str) -> tuple[Draft, list[str]]:
    side, values = split_columns(sheet)
    if chosen := [column for column in values if sheet.roles.get(column) == "value"]:
        values = chosen
    if not values:
        raise _empty(name, sheet.origin.sheet)
    down, rows = side_fields(sheet, side, values)
    across, values, captions = top_fields(sheet, values)
    if not values or not rows.size:
        raise _empty(name, sheet.origin.sheet)
    fields = [*down, *across]
    assign_roles(fields, schema)
    dates_as_years(fields)
    fields = join_territories(fields, rows, sheet.cells)
    fields = one_field_a_role(fields)
    fields += stated_in_titles(sheet, fields, schema.required if schema else ())
    if schema is None or set(schema.required) >= {"size"}:
        fields += _counted(sheet, fields, rows, values, schema)
    columns = np.array(values, dtype=np.int64)
    draft = Draft(name, sheet.origin, fields, np.repeat(rows, columns.size), np.tile(columns, rows.size))
    return draft, captions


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


def _require(sheet: Sheet, draft: Draft, schema: Schema | None, present: set[str | None] | set[str]) -> None:
    for dimension in schema.required if schema else ():
        if dimension not in present:
            top = sheet.layout.headers[-1] if sheet.layout.headers else int(sheet.layout.body[0])
            raise InputError(
                f"The table {draft.name} has no figures by {dimension}.",
                f"Add a column headed {dimension}, or set columns to name it, as in B={dimension}.",
                sheet.origin.address(top, 0, (top, sheet.cells.codes.shape[1] - 1)),
            )


def _table(
    sheet: Sheet, draft: Draft, schema: Schema | None, reading: Reading, headers: list[str], per_many: bool
) -> Table:
    """Parse the labels and numbers, and raise every fault found."""
    cells = sheet.cells
    axes = _axes(draft, ~np.isin(cells.kinds[draft.rows, draft.columns], (BLANK, MISSING)), schema)
    valid = np.ones(draft.rows.size, dtype=bool)
    for axis in axes.values():
        valid &= axis.codes >= 0
    kept = draft.keep(valid)
    codes = cells.codes[kept.rows, kept.columns]
    own = (sheet.header(int(column)) for column in np.flatnonzero(np.bincount(kept.columns)))
    headed = says_percent(headers) or all(says_percent([header]) for header in own)
    small = headed or any({"rate", "share"} & measures_named(h) for h in headers)
    mark = reading.decimal or decimal_mark(cells.values[np.unique(codes)], small and not per_many)
    numbers = read_numbers(codes, cells.values, mark, kept.cell)
    faults = [fault for axis in axes.values() for fault in axis.faults] + numbers.faults
    if schema and not schema.negative:
        faults += [
            InputError(f"{numbers.values[at]:.10g} is negative.", "Give 0 or more.", kept.cell(int(at)))
            for at in np.flatnonzero(numbers.values < 0)[:MOST_FAULTS]
        ]
    raise_all(faults + repeats(draft, axes, valid))
    if np.isnan(numbers.values).all():
        raise _empty(draft.name, sheet.origin.sheet)
    values, unit = settle_unit(numbers, headed, reading.unit, draft.name)
    table = Table(
        draft.name,
        {role: axis.labels for role, axis in axes.items()},
        {role: axis.codes[valid] for role, axis in axes.items()},
        values,
        kept.rows,
        kept.columns,
        draft.origin,
        unit,
        _measure(schema, headers),
        {role: axis.places for role, axis in axes.items()},
    )
    return table if valid.all() else table.keep(np.ones(values.size, dtype=bool))


def _axes(draft: Draft, has_figure: Bools, schema: Schema | None) -> dict[str, Axis]:
    fields = {str(field.role): field for field in draft.fields}
    parts = fields.pop("period", None) if "year" in fields else None
    order = sorted(fields, key=lambda role: _ORDER.index(role) if role in _ORDER else len(_ORDER))
    axes = {role: read_axis(draft, fields[role], has_figure, lenient=schema is None) for role in order}
    if parts:
        axes["year"] = with_parts(draft, axes["year"], parts)
    return axes


def _measure(schema: Schema | None, headers: list[str]) -> str | None:
    """The schema's measure that a header is; failing that, one that a header mentions."""
    measures = schema.measures if schema else ()
    exact = (m for m in measures for header in headers if phrase(m) == phrase(header))
    loose = (
        m for m in measures for h in headers if m in measures_named(h) or f" {phrase(m)} " in f" {phrase(h)} "
    )
    return next(exact, None) or next(loose, None)
