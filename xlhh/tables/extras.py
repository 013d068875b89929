"""Labels beyond the dimensions that a function uses: chosen from, given a role, or left aside."""

from __future__ import annotations

import re

from xlhh.errors import InputError, listing, suggestion
from xlhh.notices import collect_warnings, warn
from xlhh.tables.cells import text_of
from xlhh.tables.draft import Draft
from xlhh.tables.faults import shown
from xlhh.tables.fields import Field
from xlhh.tables.labels import TOTAL, TYPED, parse_labels, parse_sex
from xlhh.tables.options import Pairs
from xlhh.tables.periods import Period
from xlhh.tables.table import Schema
from xlhh.tables.words import (
    INDICATORS,
    MEASURES,
    column_name,
    dimension_named,
    is_statistic,
    is_total,
    measures_named,
    phrase,
    unbracketed,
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


def drop_statistics(draft: Draft) -> Draft:
    """Leave aside margins of error and the like where they stand beside the estimates."""
    for field in draft.fields:
        if field.role is None and field.across:
            plain = [code for code, label in draft.used(field).items() if not is_statistic(text_of(label))]
            draft = draft.only(field, plain) if plain else draft
    return draft


def settle_extras(draft: Draft, schema: Schema) -> tuple[Draft, list[str]]:
    """Leave only the schema's dimensions. Also gives the labels that all the remaining numbers share."""
    wanted = (*schema.required, *schema.optional)
    shared: list[str] = []
    for field in draft.fields:
        if field.role and draft.role(field.role) is not field:
            field.role = None
    _adopt(draft, [role for role in schema.required if role not in TYPED], needed=False)
    draft = _drop_redundant(draft)
    _adopt(draft, [role for role in schema.optional if role not in TYPED], needed=True)
    for field in draft.fields:
        if field.role not in wanted and not (field.role == "period" and "year" in wanted):
            if len(draft.used(field)) > 1:
                draft = draft.only(field, [_choose(draft, field, schema)])
            shared += draft.texts(field) if field.role is None else []
            draft = draft.without(field)
    return draft, shared


def _drop_redundant(draft: Draft) -> Draft:
    """Drop the fields that tell no two numbers apart, such as a code beside a name."""
    spare = [f for f in reversed(draft.fields) if f.role is None and len(draft.used(f)) > 1]
    whole = draft.count(draft.fields) if spare else 0
    for field in sorted(spare, key=lambda f: not all(text.isdecimal() for text in draft.texts(f)[:50])):
        if draft.count(draft.without(field).fields) == whole:
            draft = draft.without(field)
    return draft


def _is_measure(draft: Draft, field: Field) -> bool:
    texts = draft.texts(field)[:50]
    if phrase(field.header) in INDICATORS:
        return True
    named = [text for text in texts if measures_named(text)]
    return bool(named) if field.across else 2 * len(named) > len(texts)


def _adopt(draft: Draft, roles: list[str], needed: bool) -> None:
    """Give the schema's text dimensions that no header names to the fields that have no role."""
    for role in roles:
        free = [f for f in draft.fields if f.role is None and len(draft.used(f)) > 1]
        free = [f for f in free if not _is_measure(draft, f)]
        if role == "territory" and not free:
            lone = [f for f in draft.fields if f.role is None and not f.across and not f.header]
            free = [f for f in lone if draft.codes(f).all() and not _is_measure(draft, f)][-1:]
        if draft.role(role) or not free or (needed and role != "territory"):
            continue
        field = max(free, key=lambda f: len(draft.used(f)))
        field.role = role
        if needed and (field.header or field.across):
            names = listing(map(shown, draft.texts(field)), 3)
            warn(f"Each of {names} in {draft.place(field)} is read as a {role}.", draft.label_cell(field))


def _choose(draft: Draft, field: Field, schema: Schema) -> int:
    """The label to read: the one that the schema's measures name, or else the total."""
    texts = {code: text_of(label) for code, label in draft.used(field).items()}
    for measure in (*schema.measures, "value") if field.role is None else ():
        words = {phrase(measure), *MEASURES.get(measure, ())}
        exact = [code for code, text in texts.items() if phrase(unbracketed(text)) in words]
        loose = [code for code, text in texts.items() if f" {phrase(measure)} " in f" {phrase(text)} "]
        loose += [
            code for code, text in texts.items() if measure in measures_named(text) and code not in loose
        ]
        if len(exact) == 1 and measure != "value":
            return exact[0]
        if len(found := exact or loose) == 1:
            warn(f"Of {_labels(draft, field)}, {shown(texts[found[0]])} is read.", draft.label_cell(field))
            return found[0]
        if found:
            break
    totals = [code for code, text in texts.items() if is_total(text) or parse_sex(text) == TOTAL]
    if len(totals) == 1 and not (field.role is None and _is_measure(draft, field)):
        warn(f"Of {_labels(draft, field)}, {shown(texts[totals[0]])} is read.", draft.label_cell(field))
        return totals[0]
    example = draft.texts(field)[0]
    name = "" if field.across and not field.role else field.role or field.header
    raise InputError(
        f"The table {draft.name} has figures for {_labels(draft, field)}, and only one can be used.",
        f"Choose with the setting select, such as {f'{name}=' if name else ''}{example}.",
        draft.label_cell(field),
    )


def _labels(draft: Draft, field: Field) -> str:
    return f"{listing(map(shown, draft.texts(field)))} in {draft.place(field)}"


def name_extras(draft: Draft) -> tuple[Draft, list[str]]:
    """Without a schema, keep every field that tells numbers apart, under its own header."""
    shared: list[str] = []
    for field in draft.fields:
        if field.role and draft.role(field.role) is not field:
            field.role = None
    draft = _drop_redundant(draft)
    understood = any(field.role for field in draft.fields)
    for field in draft.fields:
        if field.role:
            continue
        if len(draft.used(field)) == 1 and (field.across or not field.header or not draft.texts(field)):
            shared += draft.texts(field)
            draft = draft.without(field)
            continue
        name = column_name(field.header)
        if not name and _is_measure(draft, field):
            name = "measure"
        elif not name:
            is_place = understood and not field.across and not draft.role("territory")
            name = "territory" if is_place else "column" if field.across else "row"
        taken = {"value", *TYPED, *(other.role for other in draft.fields)}
        field.role = next(
            n for n in (name, *(f"{name}_{i}" for i in range(2, len(taken) + 3))) if n not in taken
        )
    return draft, shared
