"""The ages of a user's table: which groups they stand for, and whether any are lacking."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import Band, Ints
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.settings import items
from xlhh.tables import Table, parse_band

_USUAL_OPEN_AGE = 85


def with_groups(table: Table) -> Table:
    """Ages such as 0, 1, 5, 10 are the first ages of groups."""
    bands = table.axes.get("age", ())
    starts = [band.low for band in bands]
    fives = starts[2:] if starts[:2] == [0, 1] else starts
    single = all(band.high in (band.low, None) for band in bands)
    if not single or len(fives) < 4 or fives[0] % 5 or set(np.diff(fives)) != {5}:
        return table
    last = bands[-1] if starts[0] == 0 or bands[-1].high is None else Band(starts[-1], starts[-1] + 4)
    groups = (*(Band(low, following - 1) for low, following in pairwise(starts)), last)
    note(
        msg(
            "The ages of {table} go in fives, so each is read as the first of a group, as in {group}.",
            table=table.name,
            group=str(groups[-2]),
        )
    )
    return replace(table, axes={**table.axes, "age": groups})


def lacking_ages(table: Table, lacking: Band, beside: Band) -> InputError:
    """The one refusal of a table that skips ages, starts too late or ends too early."""
    if lacking.high is None:
        remedy = msg("Add them. If the last group holds everyone older too, write it with a plus, as in 85+.")
    else:
        remedy = msg("Add the missing ages, or write each group with both ends, as in 15-19.")
    cause = msg("The table {table} has no age {ages}.", table=table.name, ages=str(lacking))
    return InputError(cause, remedy, table.label_cell("age", beside))


def require_no_gap(table: Table) -> None:
    """Refuse a table that skips an age."""
    for band, following in pairwise(table.labels("age")):
        if following.low != band.high + 1:
            raise lacking_ages(table, Band(band.high + 1, following.low - 1), following)


def first_ages(table: Table) -> Ints:
    """The first age of each group, of a table that must cover the whole of life."""
    bands = table.labels("age")
    if bands[0].low:
        raise lacking_ages(table, Band(0, bands[0].low - 1), bands[0])
    if len(bands) < 2:
        raise table.error(
            msg("The table {table} has one age.", table=table.name),
            msg("Give every age from 0, in single years or in groups."),
        )
    require_no_gap(table)
    return np.array([band.low for band in bands])


def note_open_group(table: Table) -> None:
    """Say that the last age is taken as open, where that is in doubt."""
    last = table.labels("age")[-1]
    if last.high is not None and (last.low < _USUAL_OPEN_AGE or (last.high % 5 == 4 and last.high < 95)):
        warn(
            msg(
                "The last age of {table}, {last}, is read as {age} and over.",
                table=table.name,
                last=str(last),
                age=last.low,
            ),
            table.label_cell("age", last),
        )


def parse_groups(setting: str, text: str | None) -> tuple[Band, ...]:
    """The age groups typed in a setting."""
    groups = []
    for item in items(text):
        band = parse_band(item)
        if band is None or (band.high is not None and band.high < band.low):
            raise InputError(
                msg("{setting} cannot be '{value}'.", setting=setting, value=item),
                msg("Give age groups such as 16-24; 25-64; 65+."),
                setting=setting,
            )
        groups.append(band)
    return tuple(dict.fromkeys(groups))
