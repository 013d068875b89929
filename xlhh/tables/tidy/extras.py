"""Labels beyond the dimensions that a function uses: chosen from, given a role, or left aside."""

from __future__ import annotations

from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables.cells import text_of
from xlhh.tables.faults import shown
from xlhh.tables.labels import TOTAL, TYPED, parse_sex
from xlhh.tables.layout.fields import Field
from xlhh.tables.table import Schema
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.words import (
    INDICATORS,
    MEASURES,
    is_other_rate,
    is_statistic,
    is_total,
    is_trait,
    measures_named,
    phrase,
    unbracketed,
)


def drop_statistics(draft: Draft) -> Draft:
    """Leave aside margins of error and the like where they stand beside the estimates."""
    for field in draft.fields:
        if field.role is None and field.across:
            plain = [code for code, label in draft.used(field).items() if not is_statistic(text_of(label))]
            # Among many territories, CV is more likely one of them.
            if len(plain) == 1 or (plain and is_measure(draft, field)):
                draft = draft.only(field, plain)
    return draft


def settle_extras(draft: Draft, schema: Schema) -> tuple[Draft, list[str]]:
    """Leave only the schema's dimensions. Also gives the labels that all the remaining numbers share."""
    wanted = (*schema.required, *schema.optional)
    shared: list[str] = []
    _adopt(draft, [role for role in schema.required if role not in TYPED], needed=False)
    draft = drop_redundant(draft)
    _adopt(draft, [role for role in schema.optional if role not in TYPED], needed=True)
    for field in draft.fields:
        if field.role not in wanted and not (field.role == "period" and "year" in wanted):
            if len(draft.used(field)) > 1:
                draft = draft.only(field, [_choose(draft, field, schema)])
            shared += draft.texts(field) if field.role is None else []
            draft = draft.without(field)
    return draft, shared


def drop_redundant(draft: Draft) -> Draft:
    """Drop the fields that tell no two numbers apart, such as a code beside a name."""
    spare = [f for f in reversed(draft.fields) if f.role is None and len(draft.used(f)) > 1]
    whole = draft.count(draft.fields) if spare else 0
    for field in sorted(spare, key=lambda f: not all(text.isdecimal() for text in draft.texts(f)[:50])):
        if draft.count(draft.without(field).fields) == whole:
            draft = draft.without(field)
            if not (field.across or draft.role("territory")) and field.line < draft.columns.min():
                _warn_if_places(draft, field)
    return draft


def _warn_if_places(draft: Draft, field: Field) -> None:
    """Territories that cover different years tell no numbers apart either, and must not merge unnoticed."""
    if all(text.isdecimal() for text in draft.texts(field)) or any(
        f.role is None and not f.across for f in draft.fields
    ):
        return
    warn(
        f"The labels in {draft.place(field)} are left aside. "
        f"If they are territories, set columns to {draft.letter(field)}=territory.",
        draft.label_cell(field),
    )


def is_measure(draft: Draft, field: Field) -> bool:
    texts = draft.texts(field)[:50]
    if phrase(field.header) in INDICATORS:
        return True
    named = [text for text in texts if measures_named(text)]
    return bool(named) if field.across else 2 * len(named) > len(texts)


def _adopt(draft: Draft, roles: list[str], needed: bool) -> None:
    """Give the schema's text dimensions that no header names to the fields that have no role."""
    for role in roles:
        free = [f for f in draft.fields if f.role is None and len(draft.used(f)) > 1]
        free = [
            f for f in free if not is_measure(draft, f) and not (role == "territory" and is_trait(f.header))
        ]
        if role == "territory" and not free:
            lone = [f for f in draft.fields if f.role is None and not f.across and not f.header]
            free = [f for f in lone if draft.codes(f).all() and not is_measure(draft, f)][-1:]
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
    if field.role is None and (wanted := {c: text for c, text in texts.items() if not is_other_rate(text)}):
        texts = wanted
    # Numbers of households are more exact than the rounded percentages beside them.
    measures = [m for own in schema.measures for m in ((own, "count") if own == "households" else (own,))]
    for measure in (*measures, "value") if field.role is None else ():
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
    if len(totals) == 1 and not (field.role is None and is_measure(draft, field)):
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
