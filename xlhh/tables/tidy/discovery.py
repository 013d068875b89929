"""The dimensions of a table of which nothing is expected."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.notices import warn
from xlhh.tables.cells import text_of
from xlhh.tables.grid import column_letters
from xlhh.tables.labels import TYPED
from xlhh.tables.layout.fields import Field
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.extras import drop_redundant, is_measure
from xlhh.tables.tidy.groups import combine
from xlhh.tables.words import (
    column_name,
    measures_named,
)


def _join_headers(draft: Draft) -> Draft:
    """Header rows that are no dimension make one label a column: 'private renters | very easy'."""
    rows = [f for f in draft.fields if f.across and not (f.role or f.header) and len(draft.used(f)) > 1]
    if len(rows) < 2:
        return draft
    labels = {
        column: " | ".join(dict.fromkeys(filter(None, (text_of(f.labels[f.codes[column]]) for f in rows))))
        for column in range(rows[0].codes.size)
    }
    joined = Field.of("", None, True, rows[-1].line, labels, len(labels))
    return replace(draft, fields=[*(field for field in draft.fields if field not in rows), joined])


def name_extras(draft: Draft) -> tuple[Draft, list[str]]:
    """Without a schema, keep every field that tells numbers apart, under its own header."""
    shared: list[str] = []
    draft = drop_redundant(_join_headers(draft))
    for across in (False, True):
        _tell_apart(draft, across)
    understood = any(field.role for field in draft.fields)
    for field in draft.fields:
        if field.role:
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
            name = "territory" if is_place else "column" if field.across else "row"
        taken = {"value", *TYPED, *(other.role for other in draft.fields)}
        field.role = next(
            n for n in (name, *(f"{name}_{i}" for i in range(2, len(taken) + 3))) if n not in taken
        )
    return draft, shared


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
            "Some labels are repeated, so their places are added. A function needs labels that differ.",
            field.cell(draft.origin, repeated[-1], repeated[-1]),
        )
