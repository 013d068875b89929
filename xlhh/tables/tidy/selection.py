"""The setting `select`: the part of a table to read."""

from __future__ import annotations

import re

from xlhh.errors import InputError, suggestion
from xlhh.notices import collect_warnings, warn
from xlhh.tables.cells import text_of
from xlhh.tables.labels import TYPED, parse_labels
from xlhh.tables.layout.fields import Field
from xlhh.tables.options import Pairs
from xlhh.tables.periods import Period
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.words import (
    dimension_named,
    phrase,
)


def select(draft: Draft, picks: Pairs) -> Draft:
    """Keep the labels that the setting `select` names. Several labels of one field are all kept."""
    chosen: dict[Field, list[int]] = {}
    for header, label in picks:
        fields = [field for field in draft.fields if not header or _is_called(field, header)]
        found = next(((f, codes) for f in fields if (codes := _matching(draft, f, label))), None)
        if found:
            chosen.setdefault(found[0], []).extend(found[1])
        elif header and fields:
            raise InputError(
                f"The setting select asks for '{label}', which {draft.place(fields[0])} does not hold.",
                suggestion(label, draft.texts(fields[0])[:2000]),
                draft.label_cell(fields[0]),
            )
        else:
            warn(f"The table {draft.name} has no '{header or label}', so select leaves it whole.")
    for field, codes in chosen.items():
        draft = draft.only(field, codes)
    if not draft.rows.size:
        raise InputError(f"No part of the table {draft.name} has all that select asks for.", "Select less.")
    return draft


def _is_called(field: Field, header: str) -> bool:
    names = {phrase(field.header), phrase(field.role or ("measure" if field.across else ""))}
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
    return (
        [code for code, text in texts.items() if text == label]
        or [code for code, text in texts.items() if phrase(text) == phrase(label) != ""]
        or [code for code, text in texts.items() if re.sub(r"^\d+ ", "", phrase(text)) == phrase(label) != ""]
    )
