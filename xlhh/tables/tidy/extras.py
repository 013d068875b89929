"""Labels beyond the dimensions that a function uses: chosen from, added up, given a role, or left aside."""

from __future__ import annotations

from dataclasses import dataclass
from dataclasses import field as default

from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables.cells import text_of
from xlhh.tables.faults import shown
from xlhh.tables.labels import TOTAL, TYPED, parse_sex
from xlhh.tables.layout.fields import Field
from xlhh.tables.table import Schema
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.measures import (
    are_kinds_of_migration,
    candidates,
    is_measure,
    join_headers,
    tell_choice,
)
from xlhh.tables.vocabulary import words
from xlhh.tables.words import dimension_mentioned, is_code, is_plain_total, is_total, is_trait, phrase

_CLASSES, _VARIANTS = words("labels", "classes"), words("labels", "variants")


@dataclass
class Extras:
    """What became of the fields that a function does not use."""

    shared: list[str] = default(default_factory=list)
    """The labels that all the numbers that are read have."""
    open: list[tuple[Field, dict[int, str]]] = default(default_factory=list)
    """The fields that the user has to choose from, each with its candidates."""


def settle_extras(draft: Draft, schema: Schema) -> tuple[Draft, Extras]:
    """Leave only the schema's dimensions, and the fields that are to be added up or are still open."""
    wanted = (*schema.required, *schema.optional)
    extras = Extras()
    _adopt(draft, [role for role in schema.required if role not in TYPED], needed=False)
    draft = drop_redundant(join_headers(draft, always=False), wanted)
    if all(draft.role(role) for role in schema.required):
        _adopt(draft, [role for role in schema.optional if role not in TYPED], needed=True)
    for field in sorted(
        draft.fields, key=lambda field: not is_measure(draft, field) if not field.role else 1
    ):
        if field.added or field.role in wanted or (field.role == "period" and "year" in wanted):
            continue
        texts = _choose(draft, field, schema) if len(draft.used(field)) > 1 else draft.used(field)
        if len(texts) > 1 and not are_kinds_of_migration(texts, field.header):
            if _seldom_matters(draft, field):
                draft = draft.without(field)
                continue
            extras.open.append((field, texts))
            continue
        draft = draft.chosen(field, texts)
        if len(texts) > 1:
            note(
                msg("{labels} are added up.", labels=listing(map(shown, texts.values()))),
                draft.label_cell(field),
            )
            field.added = True
        extras.shared += draft.texts(field) if field.role is None else []
        draft = draft if field.added else draft.without(field)
    return draft, extras


def _seldom_matters(draft: Draft, field: Field) -> bool:
    """Whether a column, such as that of sources, tells only a few numbers apart.

    Choosing one label would lose most of the table. Without it, those few are refused as repeats, by cell.
    """
    return (
        not (field.across or field.role) and draft.count(draft.without(field).fields) > 0.9 * draft.rows.size
    )


def drop_redundant(draft: Draft, wanted: tuple[str, ...] | None = None) -> Draft:
    """Drop the fields that tell no two numbers apart: a code beside a name, a year of birth beside an age."""
    spare = [
        field
        for field in reversed(draft.fields)
        if (field.role is None or (field.role == "generation" and wanted and field.role not in wanted))
        and not field.added
        and len(draft.used(field)) > 1
    ]
    whole = draft.count(draft.fields) if spare else 0
    for field in sorted(spare, key=lambda field: _worth(draft, field)):
        if draft.count(draft.without(field).fields) == whole:
            draft = draft.without(field)
            if not (field.across or draft.role("territory")) and field.line < draft.columns.min():
                _warn_if_places(draft, field)
    return draft


def _worth(draft: Draft, field: Field) -> tuple[bool, bool]:
    """Of two fields that say the same, the codes go."""
    return not all(text.isdecimal() for text in draft.texts(field)[:50]), not is_code(field.header)


def _warn_if_places(draft: Draft, field: Field) -> None:
    """Territories that cover different years tell no numbers apart either, and must not merge unnoticed."""
    if (
        all(text.isdecimal() for text in draft.texts(field))
        or is_code(field.header)
        or dimension_mentioned(field.header)
        or any(other.role is None and not other.across for other in draft.fields)
    ):
        return
    warn(
        msg(
            "The labels in column {column} are left aside. If they are territories, set columns to {value}.",
            column=draft.letter(field),
            value=f"{draft.letter(field)}=territory",
        ),
        draft.label_cell(field),
    )


def may_be_places(draft: Draft, field: Field) -> bool:
    """A header that names something else is believed, and so are labels such as 'Foreigners'."""
    if is_trait(field.header) or dimension_mentioned(field.header) not in (None, "territory"):
        return False
    texts = [text for text in draft.texts(field)[:50] if not is_total(text)]
    if texts and all(phrase(text) in _VARIANTS for text in texts):
        return False
    return 2 * sum(not _CLASSES.isdisjoint(phrase(text).split()) for text in texts) <= len(texts)


def _adopt(draft: Draft, roles: list[str], needed: bool) -> None:
    """Give the schema's text dimensions that no header names to the fields that have no role."""
    for role in roles:
        spare = [f for f in draft.fields if f.role is None and not f.added]
        if role == "measure":
            for field in [f for f in spare if is_measure(draft, f)][-1:]:
                field.role = role
            continue
        if draft.role(role) or (needed and role != "territory"):
            continue
        spare = [f for f in spare if not is_measure(draft, f)]
        spare = [f for f in spare if role != "territory" or may_be_places(draft, f)]
        free = [f for f in spare if len(draft.used(f)) > 1]
        if role == "territory" and not free:
            free = [f for f in spare if not f.across and not f.header and draft.codes(f).all()][-1:]
        if not free:
            continue
        field = max(free, key=lambda f: len(draft.used(f)))
        field.role = role
        if needed and (field.header or field.across):
            names = listing(map(shown, draft.texts(field)), 3)
            warn(msg("Each of {labels} is read as a territory.", labels=names), draft.label_cell(field))


def _choose(draft: Draft, field: Field, schema: Schema) -> dict[int, str]:
    """The label to read: the one that the schema's measures name, or else the total. Several if none is."""
    texts = {code: text_of(label) for code, label in draft.used(field).items()}
    measures = field.role is None and is_measure(draft, field)
    if field.role is None and len(texts := candidates(draft, field, schema)) == 1:
        return texts
    if measures and len(texts) == len(draft.used(field)) and not any(map(is_plain_total, texts.values())):
        return texts
    totals = [code for code, text in texts.items() if is_total(text) or parse_sex(text) == TOTAL]
    totals = [code for code in totals if is_plain_total(texts[code])] or totals
    if len(totals) != 1:
        return texts
    tell_choice(draft, field, texts[totals[0]], warn)
    return {totals[0]: texts[totals[0]]}
