"""One line on what was understood of a table."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from xlhh.arrays import Band
from xlhh.messages import listing, msg, plural, sentences, term
from xlhh.tables.faults import shown
from xlhh.tables.quantities import NAMES
from xlhh.tables.table import Table

_DATES = {(1, 1): msg("Date: 1 January."), (7, 1): msg("Date: 1 July."), (12, 31): msg("Date: 31 December.")}
_recorded: ContextVar[list[Table] | None] = ContextVar("recorded", default=None)


@contextmanager
def recording() -> Iterator[list[Table]]:
    """Gather the tables that the block reads, so that they can be described as a run understood them."""
    tables: list[Table] = []
    token = _recorded.set(tables)
    try:
        yield tables
    finally:
        _recorded.reset(token)


def recorded(table: Table) -> Table:
    """A table that has just been read."""
    if (tables := _recorded.get()) is not None:
        tables.append(table)
    return table


def describe(table: Table) -> str:
    """The quantity, unit, territories, years and classes of a table, and what was left aside."""
    return sentences(_quantity(table), _unit(table), *_dimensions(table), *_account(table))


def _quantity(table: Table) -> str:
    count = int((~np.isnan(table.values)).sum())
    if table.quantity is None:
        return plural("{n:,} value was read.", "{n:,} values were read.", count)
    return plural(
        "{n:,} value was read: {quantity}.",
        "{n:,} values were read: {quantity}.",
        count,
        quantity=NAMES[table.quantity],
    )


def _unit(table: Table) -> str | None:
    if table.scale > 1:
        return msg("Unit: {scale:,.0f}.", scale=table.scale)
    if table.scale < 1:
        return msg("Unit: per {scale:,.0f}.", scale=1 / table.scale)
    return msg("Unit: percent.") if table.unit == "percent" else None


def _dimensions(table: Table) -> Iterator[str]:
    for name, labels in table.axes.items():
        bands = [label for label in labels if isinstance(label, Band)]
        some = listing(bands or labels, 3)
        if len(bands) > 3:
            some = msg("{first} to {last}", first=str(bands[0]), last=str(bands[-1]))
        if name == "year":
            some = msg("{first} to {last}", first=labels[0], last=labels[-1]) if len(labels) > 1 else some
            yield msg("Years: {labels}.", labels=some)
            if table.date:
                month, day = table.date
                yield _DATES.get(table.date) or msg("Date: day {day} of month {month}.", month=month, day=day)
        elif name == "territory":
            yield msg("Territories: {labels}.", labels=some)
        elif name == "sex":
            yield msg("Sexes: {labels}.", labels=listing(map(term, labels)))
        elif name == "age":
            yield msg("Ages: {labels}.", labels=some)
        elif name == "size":
            yield msg("Sizes: {labels}.", labels=some)
        elif len(labels) > 1:
            yield msg("By {dimension}: {labels}.", dimension=name, labels=some)


def _account(table: Table) -> Iterator[str]:
    account = table.account
    if account.totals:
        yield plural(
            "{n:,} total agrees with its parts.", "{n:,} totals agree with their parts.", account.totals
        )
    if account.aside:
        yield plural(
            "{n:,} figure was left aside: {labels}.",
            "{n:,} figures were left aside: {labels}.",
            account.aside,
            labels=listing(map(shown, account.labels), 3),
        )
    else:
        yield msg("Nothing was left aside.")
