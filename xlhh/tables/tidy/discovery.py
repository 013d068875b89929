"""The dimensions of a table of which nothing is expected."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables.cells import text_of
from xlhh.tables.grid import column_letters
from xlhh.tables.labels import TYPED
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.extras import Extras, drop_redundant, may_be_places
from xlhh.tables.tidy.groups import combine
from xlhh.tables.tidy.measures import is_measure, join_headers
from xlhh.tables.words import (
    column_name,
    measures_named,
)


def name_extras(draft: Draft) -> tuple[Draft, Extras]:
    """Without a schema, keep every field that tells numbers apart, under its own header."""
    shared: list[str] = []
    draft = drop_redundant(join_headers(draft, always=True))
    for across in (False, True):
        _tell_apart(draft, across)
    draft = replace(draft)  # which forgets the labels that it had seen
    understood = any(field.role for field in draft.fields)
    for field in draft.fields:
        if field.role or field.added:
            continue
        if len(draft.used(field)) == 1 and (field.across or not field.header or not draft.texts(field)):
            shared += draft.texts(field)
            draft = draft.without(field)
            continue
        name = column_name(field.header)
        if not name and all(map(measures_named, draft.texts(field)[:1])) and is_measure(draft, field):
            name = "measure"
        elif not name:
            is_place = understood and not field.across and not draft.role("territory")
            is_place = is_place and may_be_places(draft, field)
            name = "territory" if is_place else "column" if field.across else "row"
        taken = {"value", *TYPED, *(other.role for other in draft.fields)}
        field.role = next(
            n for n in (name, *(f"{name}_{i}" for i in range(2, len(taken) + 3))) if n not in taken
        )
    return draft, Extras(shared)


def _tell_apart(draft: Draft, across: bool) -> None:
    """Free text may repeat, under headings that only indents show. Such labels get their row or column."""
    fields = [field for field in draft.fields if field.across == across]
    if not fields or fields[-1].role or any(field.role for field in fields):
        return
    field, lines = fields[-1], np.unique(draft.columns if across else draft.rows)
    group = combine((other.codes[lines] for other in fields), lines.size)
    repeated = lines[np.bincount(group)[group] > 1].tolist()
    for line in repeated:
        place = (
            f"column {column_letters(draft.origin.column + line)}"
            if across
            else f"row {draft.origin.row + line + 1}"
        )
        field.labels.append(f"{text_of(field.labels[field.codes[line]])} ({place})".strip())
        field.codes[line] = len(field.labels) - 1
    if repeated:
        warn(
            msg("Some labels are repeated, so their places are added. A function needs labels that differ."),
            field.cell(draft.origin, repeated[-1], repeated[-1]),
        )
