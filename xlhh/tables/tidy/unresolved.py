"""One refusal for all that the user has to settle, with the settings that settle it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from xlhh.errors import InputError
from xlhh.messages import listing, msg, sentences
from xlhh.tables.faults import shown
from xlhh.tables.labels import TYPED, dimension_of
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.options import Reading, as_typed
from xlhh.tables.quantities import COUNTS, FLOWS
from xlhh.tables.table import Schema
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.measures import is_measure, quantity_of
from xlhh.tables.vocabulary import words
from xlhh.tables.words import INDICATORS, dimension_mentioned, is_code, is_remark, is_total, is_trait, phrase

Open = list[tuple[Field, dict[int, str]]]
_WEEK = re.compile(r"(?:19|20)\d\d[- ]?(?:w|sm|kw|week|semana) ?[0-5]?\d", re.IGNORECASE)


def refuse_weeks(draft: Draft) -> None:
    """Weeks, such as 2020-W01, must pass neither for territories nor for mistyped years."""
    for field in draft.fields:
        texts = draft.texts(field) if field.role in ("territory", "year") and not field.added else []
        if texts and all(map(_WEEK.fullmatch, texts)):
            raise InputError(
                msg("The table {table} has figures by week, which cannot be read.", table=draft.name),
                msg("Give them by year, quarter or month."),
                draft.label_cell(field),
            )


def missing_dimension(sheet: Sheet, name: str, dimension: str, remedy: str = "") -> InputError:
    """The refusal of a table that lacks a dimension."""
    top = sheet.layout.headers[-1] if sheet.layout.headers else int(sheet.layout.body[0])
    return InputError(
        msg("The table {table} has no figures by {dimension}.", table=name, dimension=dimension),
        remedy or msg("Add a column headed {dimension}.", dimension=dimension),
        sheet.origin.address(top, 0, (top, sheet.cells.codes.shape[1] - 1)),
    )


def unresolved(
    sheet: Sheet, draft: Draft, spare: list[Field], undecided: Open, schema: Schema, reading: Reading
) -> list[InputError]:
    """The dimensions that are missing, and the fields that have to be chosen from.

    A `spare` field that could be a missing dimension is offered as that, as choosing from it drops figures.
    """
    faults, roles = [], {}
    missing = [dimension for dimension in schema.required if not draft.role(dimension)]
    for dimension in missing:
        fitting = [field for field in spare if field not in roles and _could_be(field, dimension)]
        if fitting:
            roles[min(fitting, key=lambda field: len(field.labels))] = dimension
    value = as_typed((*reading.columns, *((_called(draft, field), role) for field, role in roles.items())))
    for dimension in missing:
        remedy = _about_headers(undecided, dimension)
        for field in [field for field, role in roles.items() if role == dimension]:
            remedy = sentences(
                _set("columns", value),
                msg("The setting labels says what its labels stand for, as in Kvinner=female.")
                if dimension in TYPED and not dimension_of(field.labels[:400])
                else None,
            )
        faults.append(missing_dimension(sheet, draft.name, dimension, remedy))
    if any(_about_headers(undecided, dimension) for dimension in {*missing} - {*roles.values()}):
        undecided = [(field, texts) for field, texts in undecided if not field.across]
    if "age" in missing and (born := draft.role("generation")):
        roles[born] = "age"  # choosing one year of birth would be no remedy
    undecided = [(field, texts) for field, texts in undecided if field not in roles]
    return faults + _choices(draft, undecided, schema, reading)


def _about_headers(undecided: Open, dimension: str) -> str:
    """The remedy where many headers are codes, which are likely to be the classes that are lacking."""
    headers = next((texts for field, texts in undecided if field.across and len(texts) > 2), {})
    if dimension not in ("sex", "age", "size") or not any(map(str.isdecimal, "".join(headers.values()))):
        return ""
    return msg(
        "If the headers stand for it, say what each means with the setting labels, as in {value}.",
        value=as_typed(((next(iter(headers.values())), "1" if dimension == "size" else "male 0-4"),)),
    )


def _could_be(field: Field, dimension: str) -> bool:
    count, kind = len(field.labels) - 1, dimension_of(field.labels[:400])
    if (
        field.across
        or field.role
        or field.added
        or count < 2
        or is_trait(field.header)
        or is_code(field.header)
    ):
        return False
    if dimension_mentioned(field.header) not in (None, dimension):
        return False
    if dimension == "sex":
        return count <= 3 and kind in (None, "band", "sex")
    digits = sum(any(map(str.isdecimal, str(label))) for label in field.labels[1:50])
    if kind is None and all(str(label).isdecimal() for label in field.labels[1:50]):
        return dimension not in TYPED
    return dimension not in TYPED or (
        2 * digits > min(count, 49) and (dimension == "year") == (kind == "year")
    )


def _called(draft: Draft, field: Field) -> str:
    """How a setting names a field."""
    if field.across:
        return field.role or "measure"
    return field.header if 0 < len(field.header) < 40 else draft.letter(field)


def _set(setting: str, value: str) -> str:
    return msg("Set {setting} to '{value}'.", setting=setting, value=value)


def _choices(draft: Draft, undecided: Open, schema: Schema, reading: Reading) -> list[InputError]:
    """Classes of counts are best added up. Of anything else, labels that occur together are suggested."""
    counts = schema.time in ("stock", "flow") or bool(COUNTS.intersection(schema.quantities[:1]))
    picks, rest = list(reading.select), draft
    added = False
    for field, texts in undecided:
        is_class = field.role in (None, *TYPED)
        if counts and is_class and len(texts) == len(draft.used(field)) and _are_classes(draft, field):
            picks.append((_called(draft, field), "sum"))
            added = True
            continue
        present = [code for code in rest.used(field) if texts.get(code)] or list(rest.used(field))
        code = next((code for code in present if is_total(texts.get(code, ""))), present[0])
        picks.append((_called(draft, field), str(texts.get(code, field.labels[code]))))
        rest = rest.only(field, [code])
    value = as_typed(tuple(picks))
    remedy = msg("Set {setting} to '{value}', or to other labels.", setting="select", value=value)
    if added:
        remedy = msg(
            "Set {setting} to '{value}' if those classes do not overlap. "
            "A label in place of sum reads it alone.",
            setting="select",
            value=value,
        )
    return [
        InputError(
            msg(
                "The table {table} has figures for {labels}, and only one can be used.",
                table=draft.name,
                labels=listing(map(shown, filter(None, texts.values()))),
            ),
            remedy,
            draft.label_cell(field),
        )
        for field, texts in undecided
    ]


def _are_classes(draft: Draft, field: Field) -> bool:
    """Whether labels are classes of one quantity, and not measures or sources."""
    quantities = {quantity_of(text) for text in draft.texts(field)[:50]} - {None}
    is_other = phrase(field.header) in INDICATORS or any(map(is_remark, phrase(field.header).split()))
    if all(phrase(text) in words("labels", "variants") for text in draft.texts(field)[:50]):
        return False
    if field.across and is_measure(draft, field):
        return len(quantities) == 1 and quantities <= FLOWS and all(map(quantity_of, draft.texts(field)[:50]))
    return len(quantities) < 2 and not is_other


def refuse_at_once(unsettled: Sequence[InputError], faults: Sequence[InputError]) -> None:
    """Raise one error for all that is `unsettled`, with the `faults` of single cells as its `others`."""
    if unsettled:
        raise InputError(
            sentences(*dict.fromkeys(fault.cause for fault in unsettled)),
            sentences(*dict.fromkeys(fault.remedy for fault in unsettled)),
            unsettled[0].cell,
            [fault for fault in faults if fault.cell != unsettled[0].cell],
        )
