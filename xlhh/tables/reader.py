"""A grid to a labelled table: find the layout, name the labels, read the numbers, account for them all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import collect_warnings, note, pass_on
from xlhh.tables.describing import recorded
from xlhh.tables.faults import MOST_FAULTS, raise_all
from xlhh.tables.grid import Grid
from xlhh.tables.layout.accounts import close
from xlhh.tables.layout.drafting import find_sheet, make_draft, no_numbers
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.ledger import Account
from xlhh.tables.numbers import decimal_mark, read_numbers
from xlhh.tables.options import Options, Reading
from xlhh.tables.periods import YEAR_END, stated_date
from xlhh.tables.quantities import COUNTS, FLOWS, NAMES, RATES, RATIOS
from xlhh.tables.scale import Scale, warn_of_lost_thousands, warn_of_scale
from xlhh.tables.sources import to_grid
from xlhh.tables.table import Schema, Table, Time
from xlhh.tables.tidy.annual import to_years, with_periods
from xlhh.tables.tidy.axes import Axis, merge_spellings, read_axes, repeats
from xlhh.tables.tidy.discovery import name_extras
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.extras import Extras, settle_extras
from xlhh.tables.tidy.groups import added_up, ratio, tell
from xlhh.tables.tidy.measures import TwoCounts, drop_statistics
from xlhh.tables.tidy.overlaps import close_open_ages, resolve_overlaps
from xlhh.tables.tidy.selection import select
from xlhh.tables.tidy.spans import at_first_years, in_each_year
from xlhh.tables.tidy.statements import Statements, gather, quantity_stated, year_stated
from xlhh.tables.tidy.totals import drop_totals, lone_totals
from xlhh.tables.tidy.unresolved import missing_dimension, refuse_at_once, refuse_weeks, unresolved
from xlhh.tables.units import says_percent, settle_unit
from xlhh.tables.words import COLUMNS, measures_named, phrase


def read_table(source: object, schema: Schema | None, name: str, options: Options = None) -> Table:
    """Read a table of numbers, wide or long. Without a schema, its dimensions are discovered."""
    reading, grid = Reading.of(options), to_grid(source, name, options).trimmed()
    reading = replace(reading, decimal=reading.decimal or grid.decimal)
    try:
        table = _read(grid, schema, name, reading)
    except TwoCounts as found:
        assert schema is not None
        table = _rates_from_counts(grid, schema, name, reading, found.rate)
    return recorded(table)


def _read(grid: Grid, schema: Schema | None, name: str, reading: Reading) -> Table:
    sheet, whole, captions = make_draft(find_sheet(grid, schema, name, reading), schema, name)
    draft = drop_statistics(select(whole, reading.select))
    free = [field for field in draft.fields if field.role is None]
    draft, extras = settle_extras(draft, schema) if schema else name_extras(draft)
    if schema:
        refuse_weeks(draft)
    free += [field for field in draft.fields if field not in whole.fields]
    axes = _labels(sheet, draft, free, extras, schema, reading)
    texts = gather(sheet, draft, free, captions)
    table = _numbers(sheet, draft, axes, schema, reading, [*extras.shared, *captions], texts)
    quantity, years = quantity_stated(table, texts, schema), table.axes.get("year", ())
    # 'In thousands' is said of a table's counts, and not of the rates beside them.
    scale = Scale() if quantity in RATES and texts.scale.factor > 1 else texts.scale
    date = stated_date([*texts.headers, *texts.titles], [period.year for period in years])
    table = replace(table, quantity=quantity, scale=scale.factor, date=date)
    if not years and (year := year_stated(texts)):
        is_stock = schema is not None and schema.time == "stock"
        table = replace(table, year=year + (is_stock and date == divmod(YEAR_END, 100)))
    warn_of_scale(scale, schema, name)
    table = _tidy(merge_spellings(table), schema, [str(field.role) for field in draft.fields if field.added])
    for dimension in schema.required if schema else ():
        if not table.has(dimension):
            raise missing_dimension(sheet, name, dimension)
    if np.isnan(table.values).all():
        raise no_numbers(name, sheet.origin.sheet)
    warn_of_lost_thousands(table)
    return in_each_year(replace(table, account=close(sheet, whole.fields, draft.ledger, table), ledger=None))


def _labels(
    sheet: Sheet, draft: Draft, free: list[Field], extras: Extras, schema: Schema | None, reading: Reading
) -> dict[str, Axis]:
    """The axes. If the user has something to settle, the labels that are not known are told with it."""
    undecided = [field for field, _ in extras.open]
    settled = replace(draft, fields=[field for field in draft.fields if field not in undecided])
    axes = read_axes(settled, sheet.cells, lenient=schema is None)
    unsettled = unresolved(sheet, draft, free, extras.open, schema, reading) if schema else []
    firsts = [axis.faults[0] for axis in axes.values() if axis.faults]
    if unsettled or len(firsts) > 1:
        faults = [fault for axis in axes.values() for fault in axis.faults]
        refuse_at_once([*unsettled, *firsts], faults[:MOST_FAULTS])
    return axes


def _tidy(table: Table, schema: Schema | None, added: list[str]) -> Table:
    """Years for periods, and every figure counted once."""
    if schema and schema.lone_totals and (alone := lone_totals(table)).any():
        tell(table, alone)
        totals = in_each_year(_tidy(replace(table.keep(alone), ledger=None), schema, added))
        return replace(_tidy(table.keep(~alone), schema, added), totals=totals)
    table = at_first_years(table) if schema and schema.spans else table
    quantity = table.quantity or (schema.quantities[0] if schema and schema.quantities else None)
    time: Time | None = schema.time if schema else None
    if quantity in FLOWS or (quantity in RATES and not table.has("size")):
        time = "flow" if quantity in FLOWS else "rate"
    counts = quantity in COUNTS or time in ("stock", "flow") or (None if quantity is None else False)
    table = drop_totals(close_open_ages(table), () if schema else ("sex", "age", "position"), counts)
    fine = table = to_years(table, time) if schema else with_periods(table)
    if schema and quantity == "persons" and time is None and table.date == divmod(YEAR_END, 100):
        note(
            msg("The figures of {table} are for 31 December, and count for that same year.", table=table.name)
        )
    for dimension in ("age", "size"):
        table = resolve_overlaps(table, dimension, bool(counts), shown=schema is None)
    for dimension in added:
        table = added_up(table, dimension)
    if counts and not added and table.labels("age") != fine.labels("age"):
        table = replace(table, detail=replace(fine, ledger=None))
    return table


def _numbers(
    sheet: Sheet,
    draft: Draft,
    axes: dict[str, Axis],
    schema: Schema | None,
    reading: Reading,
    headers: list[str],
    texts: Statements,
) -> Table:
    """Parse the numbers, and raise every fault found in them and in the labels."""
    cells = sheet.cells
    valid = np.ones(draft.rows.size, dtype=bool)
    for axis in axes.values():
        valid &= axis.codes >= 0
    kept = draft.keep(valid)
    codes = cells.codes[kept.rows, kept.columns]
    own = (sheet.header(int(column)) for column in np.flatnonzero(np.bincount(kept.columns)))
    headed = says_percent(headers) or all(says_percent([header]) for header in own)
    small = headed or any({"rate", "share", "probability"} & measures_named(h) for h in texts.headers)
    mark = reading.decimal or decimal_mark(cells.values[np.unique(codes)], small and texts.scale.factor >= 1)
    numbers = read_numbers(codes, cells.values, mark, kept.cell)
    faults = [fault for axis in axes.values() for fault in axis.faults] + numbers.faults
    if schema and not schema.negative:
        faults += [
            InputError(
                msg("{value:.10g} is negative.", value=numbers.values[at]),
                msg("Give 0 or more."),
                kept.cell(int(at)),
            )
            for at in np.flatnonzero(numbers.values < 0)[:MOST_FAULTS]
        ]
    raise_all(faults + repeats(draft, axes, valid))
    if np.isnan(numbers.values).all():
        raise no_numbers(draft.name, sheet.origin.sheet)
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
        ledger=draft.ledger,
    )
    return table if valid.all() else table.keep(np.ones(values.size, dtype=bool))


def _rates_from_counts(grid: Grid, schema: Schema, name: str, reading: Reading, rate: str) -> Table:
    """One count over another, for a table that has both and not their ratio."""
    with collect_warnings() as notices:
        above, below = (
            _read(
                grid,
                replace(schema, quantities=(count,), measures=(), time=None, finds_scale=True),
                name,
                reading,
            )
            for count in RATIOS[rate]
        )
    pass_on(notice for notice in notices if notice.severity == "warning")
    note(
        msg(
            "The {rates} of {table} are its {above} over its {below}. Its other figures are left aside.",
            rates=NAMES[rate],
            table=name,
            above=NAMES[RATIOS[rate][0]],
            below=NAMES[RATIOS[rate][1]],
        )
    )
    first, second = above.account, below.account
    aside = max(0, first.aside - second.used - second.totals)
    labels = tuple(label for label in first.labels if label in second.labels)
    account = Account(first.used + second.used, first.totals + second.totals, aside, labels)
    measure = "rate" if "rate" in schema.measures else None
    return replace(
        ratio(above, below), quantity=rate, measure=measure, unit="fraction", scale=1.0, account=account
    )


def _measure(schema: Schema | None, headers: list[str]) -> str | None:
    """The schema's measure that a header is; failing that, one that a header mentions."""
    measures = schema.measures if schema else ()
    exact = (m for m in measures for h in headers if phrase(h) in (phrase(m), *COLUMNS.get(m, ())))
    loose = (
        m for m in measures for h in headers if m in measures_named(h) or f" {phrase(m)} " in f" {phrase(h)} "
    )
    return next(exact, None) or next(loose, None)
