"""The setting `select`: the part of a table to read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from xlhh.errors import InputError, suggestion
from xlhh.messages import msg
from xlhh.notices import Notice, collect_warnings, pass_on
from xlhh.tables.cells import text_of
from xlhh.tables.labels import TYPED, parse_labels
from xlhh.tables.layout.fields import Field
from xlhh.tables.options import Pairs
from xlhh.tables.periods import Period
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.words import dimension_named, is_total, phrase

_SUM = ("sum", "suma")
_Found = tuple[set[str], dict[Notice, str]]
"""The columns that some table has, and the warnings that a table lacks one, each with that column."""
_found: ContextVar[_Found | None] = ContextVar("found", default=None)


@contextmanager
def selecting_together(notices: list[Notice]) -> Iterator[None]:
    """The block's tables share `select`. That one lacks a column becomes a note, if another has it."""
    had: set[str] = set()
    lacked: dict[Notice, str] = {}
    token = _found.set((had, lacked))
    try:
        yield
    finally:
        _found.reset(token)
        notices[:] = [replace(one, severity="note") if lacked.get(one) in had else one for one in notices]


def select(draft: Draft, picks: Pairs) -> Draft:
    """Keep the labels that the setting `select` names. Several labels of one field are all kept.

    `sum`, unless it is one of the labels, asks for them to be added up.
    """
    chosen: dict[Field, list[int]] = {}
    had, lacked = _found.get() or (set(), {})
    for header, label in picks:
        fields = [field for field in draft.fields if not header or _is_called(draft, field, header)]
        if header and fields:
            had.add(header)
        is_sum = header and fields and phrase(label) in _SUM
        if is_sum and phrase(label) not in map(phrase, draft.texts(field := _fullest(draft, fields))):
            field.added = True
            parts = [code for code, own in draft.used(field).items() if not is_total(text_of(own))]
            draft = draft.only(field, parts or draft.used(field))
            continue
        for part in label.split(" | ") if not any(_matching(draft, f, label) for f in fields) else [label]:
            if found := next(((f, codes) for f in fields if (codes := _matching(draft, f, part))), None):
                chosen.setdefault(found[0], []).extend(found[1])
            elif header and fields:
                raise InputError(
                    msg(
                        "The setting select asks for '{label}', which '{column}' does not hold.",
                        label=part,
                        column=header,
                    ),
                    suggestion(part, draft.texts(fields[0])[:2000]),
                    draft.label_cell(fields[0]),
                )
            else:
                lack = Notice(
                    msg(
                        "The table {table} has no '{label}', so select leaves it whole.",
                        table=draft.name,
                        label=header or part,
                    )
                )
                lacked[lack] = header
                pass_on([lack])
    for field, codes in chosen.items():
        draft = draft.chosen(field, codes)
    if not draft.rows.size:
        raise InputError(
            msg("No part of the table {table} has all that select asks for.", table=draft.name),
            msg("Select less."),
        )
    return draft


def _fullest(draft: Draft, fields: list[Field]) -> Field:
    """Of a column and the headings that stand in it, which share its name, the one that has no role."""
    return max(fields, key=lambda field: (field.role is None, len(draft.used(field))))


def _is_called(draft: Draft, field: Field, header: str) -> bool:
    names = {phrase(field.header), phrase(field.role or ("measure" if field.across else ""))}
    if not field.across and header.isupper() and draft.letter(field) == header:
        return True
    return bool({phrase(header), dimension_named(header)} & names) or (field.role, header) == (
        "year",
        "period",
    )


def _matching(draft: Draft, field: Field, label: str) -> list[int]:
    used = draft.used(field)
    if field.role in TYPED:
        with collect_warnings():
            *meanings, wanted = parse_labels(field.role, [*used.values(), label], str, field.header)
        if isinstance(wanted, Period) and wanted.parts == 1:
            meanings = [Period(m.year) if isinstance(m, Period) else m for m in meanings]
        if found := [
            code for code, meaning in zip(used, meanings, strict=True) if wanted and meaning == wanted
        ]:
            return found
    texts = {code: text_of(value) for code, value in used.items()}
    if field.phrase:  # the label as it is written, with the phrase that its neighbours share
        rest = [word for word in phrase(label).split() if word not in phrase(field.phrase).split()]
        if found := [code for code, text in texts.items() if phrase(text).split() == rest]:
            return found
    return (
        [code for code, text in texts.items() if text == label]
        or [code for code, text in texts.items() if phrase(text) == phrase(label) != ""]
        or [code for code, text in texts.items() if re.sub(r"^\d+ ", "", phrase(text)) == phrase(label) != ""]
    )
