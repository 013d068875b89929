"""Among several measures, the one that a function needs."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace

from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables.cells import text_of
from xlhh.tables.faults import shown
from xlhh.tables.layout.fields import Field
from xlhh.tables.quantities import COUNTS, NAMES, RATES, RATIOS, said, serves, stated
from xlhh.tables.table import Schema
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.vocabulary import either
from xlhh.tables.words import INDICATORS, MEASURES, is_statistic, measures_named, phrase, unbracketed

Texts = dict[int, str]
_KINDS = [re.compile(rf"\b{either('migration', kind)}\b") for kind in ("abroad", "internal")]


class TwoCounts(Exception):
    """The table lacks the rate that is wanted, but has the two counts whose ratio it is."""

    def __init__(self, rate: str) -> None:
        self.rate = rate


def is_measure(draft: Draft, field: Field) -> bool:
    """Whether a field's labels say what is measured, rather than of whom."""
    texts = draft.texts(field)[:50]
    if phrase(field.header) in INDICATORS:
        return True
    named = [text for text in texts if measures_named(text) or said(text) != (None, None)]
    return bool(named) if field.across else 2 * len(named) > len(texts)


def join_headers(draft: Draft, always: bool) -> Draft:
    """Header rows that are no dimension make one label a column: 'private renters | very easy'.

    Rows that cross one another in full are left apart, unless `always`.
    """
    rows = [f for f in draft.fields if f.across and not (f.role or f.added) and len(draft.used(f)) > 1]
    if len(rows) > 1 and draft.count(rows) == math.prod(len(draft.used(f)) for f in rows):
        rows = [f for f in rows if always and not f.header]
    if len(rows) < 2:
        return draft
    labels = {
        column: " | ".join(dict.fromkeys(filter(None, (text_of(f.labels[f.codes[column]]) for f in rows))))
        for column in range(rows[0].codes.size)
    }
    joined = Field.of("", None, True, rows[-1].line, labels, len(labels))
    return replace(draft, fields=[*(field for field in draft.fields if field not in rows), joined])


def drop_statistics(draft: Draft) -> Draft:
    """Leave aside margins of error and the like where they stand beside the estimates."""
    for field in draft.fields:
        if field.role is None and field.across:
            plain = [code for code, label in draft.used(field).items() if not is_statistic(text_of(label))]
            # Among many territories, CV is more likely one of them.
            if len(plain) == 1 or (plain and is_measure(draft, field)):
                draft = draft.only(field, plain)
    return draft


def quantity_of(label: str, header: str = "") -> str | None:
    """The quantity that a label names. Of joined headers, the lowest counts most."""
    parts = label.split(" | ")[::-1]
    return stated([*parts, header]) if any(said(part) != (None, None) for part in parts) else None


def candidates(draft: Draft, field: Field, schema: Schema) -> Texts:
    """The labels of a field that best answer to the schema's quantities and measures. One settles it."""
    texts = {code: text_of(label) for code, label in draft.used(field).items()}
    quantities = {code: quantity_of(text, field.header) for code, text in texts.items()}
    if schema.quantities and is_measure(draft, field):
        texts = _by_quantity(draft, field, texts, quantities, schema.quantities)
    elif others := {code: text for code, text in texts.items() if quantities[code] != "other_rate"}:
        texts = others
    named, exact = _by_name(texts, schema.measures)
    texts = named or texts
    if (
        len(texts) == 1
        and not named
        and quantities[min(texts)] is None
        and not measures_named(min(texts.values()))
    ):
        return {
            code: text_of(label) for code, label in draft.used(field).items()
        }  # it is merely what is left
    if len(texts) == 1:
        ((code, text),) = texts.items()
        is_sure = exact or (quantities[code] in schema.quantities and _all_differ(quantities, code))
        rest = [own for other, own in draft.used(field).items() if other != code]
        # xlhh's own results have a median beside their mean.
        if not (exact and all(measures_named(text_of(own)) & {"mean", "median"} for own in rest)):
            tell_choice(draft, field, text, note if is_sure else warn)
    return texts


def _all_differ(quantities: dict[int, str | None], code: int) -> bool:
    return all(quantity != quantities[code] for other, quantity in quantities.items() if other != code)


def tell_choice(draft: Draft, field: Field, text: str, report: Callable[[str, str], None]) -> None:
    """Say which of a field's labels is read."""
    labels = listing(map(shown, draft.texts(field)))
    report(msg("Of {labels}, {label} is read.", labels=labels, label=shown(text)), draft.label_cell(field))


def _by_quantity(
    draft: Draft, field: Field, texts: Texts, quantities: dict[int, str | None], wanted: tuple[str, ...]
) -> Texts:
    offered = set(quantities.values())
    if not any(quantity in RATES and serves(quantity, wanted) for quantity in offered):
        for rate in wanted:
            if rate in RATIOS and offered >= set(RATIOS[rate]):
                raise TwoCounts(rate)
    ranks = {code: _rank(quantities[code], text, wanted) for code, text in texts.items()}
    if min(ranks.values()) == math.inf:
        raise wrong_quantity(
            draft.name, list(dict.fromkeys(quantities.values())), wanted, draft.label_cell(field)
        )
    return {code: text for code, text in texts.items() if ranks[code] == min(ranks.values())}


def _rank(quantity: str | None, text: str, wanted: tuple[str, ...]) -> float:
    """The lower the better. A rate that is called one comes before a percentage that may be one."""
    if quantity in wanted:
        return wanted.index(quantity) + 0.5 * (quantity != "share" and said(text).form == "share")
    if quantity in ("rate", "share", "share_of_persons") and wanted[0] in RATES:
        return 0.6 if quantity == "rate" else 0.7
    if quantity is None and "count" in measures_named(text) and wanted[0] in COUNTS:
        return 0.75
    return len(wanted) + (quantity is None) if serves(quantity, wanted) else math.inf


def _by_name(texts: Texts, measures: tuple[str, ...]) -> tuple[Texts, bool]:
    """The labels that the best of the measures names, and whether it is their very name."""
    # Numbers of households are more exact than the rounded percentages beside them.
    names = [name for own in measures for name in ((own, "count") if own == "households" else (own,))]
    for measure in (*names, "value"):
        words = {phrase(measure), *MEASURES.get(measure, ())}
        exact = {code: text for code, text in texts.items() if phrase(unbracketed(text)) in words}
        loose = {
            code: text
            for code, text in texts.items()
            if f" {phrase(measure)} " in f" {phrase(text)} " or measure in measures_named(text)
        }
        if exact or loose:
            return exact or loose, bool(exact) and measure != "value"
    return {}, False


def are_kinds_of_migration(texts: Texts, header: str) -> bool:
    """Whether labels are an international and an internal flow, which add up to all migration."""
    quantities = {quantity_of(text, header) for text in texts.values()}
    kinds = sorted(tuple(bool(kind.search(phrase(text))) for kind in _KINDS) for text in texts.values())
    is_migration = len(quantities) == 1 and quantities < {"net_migration", "immigration", "emigration"}
    return is_migration and kinds == [(False, True), (True, False)]


def wrong_quantity(name: str, held: list[str | None], wanted: tuple[str, ...], cell: str) -> InputError:
    """The refusal of a table that says it holds something else than is needed."""
    needed = NAMES[wanted[0]]
    remedy = msg("Give {needed}. If that is what they are, correct the heading.", needed=needed)
    if {"deaths", "births"} & set(held) and wanted[0] in RATES:
        remedy = msg(
            "Give {needed}. POP_RATES works them out from such counts and a population.", needed=needed
        )
    cause = msg(
        "The table {table} holds {held}, not {needed}.",
        table=name,
        held=listing(NAMES[quantity] for quantity in held if quantity),
        needed=needed,
    )
    return InputError(cause, remedy, cell)
