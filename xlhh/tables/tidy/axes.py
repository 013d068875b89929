"""From the labels as written to a table's axes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Bools, Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.tables.cells import BLANK, MISSING, Cells, text_of
from xlhh.tables.faults import MOST_FAULTS, shown
from xlhh.tables.labels import TOTAL, TYPED, parse_labels
from xlhh.tables.layout.fields import Field
from xlhh.tables.options import as_typed
from xlhh.tables.periods import PARTS, Period, parse_part
from xlhh.tables.table import Table
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.groups import combine
from xlhh.tables.vocabulary import words
from xlhh.tables.words import fold, is_total, is_unknown, phrase, spaced

_ORDER = ("scenario", "territory", "year", "sex", "age", "size", "position")
_ANNUAL = words("time", "annual") | {""}
_GROUP = words("headers", "group")
_MOST_GROUPS = 30


@dataclass(frozen=True, eq=False)
class Axis:
    """A dimension's labels, and each number's place among them: -1 where it belongs to none."""

    labels: tuple[Any, ...]
    codes: Ints
    faults: list[InputError]
    places: dict[Any, tuple[int, int]]
    """The row and column where each label first stands. Periods are listed by their year."""


def read_axes(draft: Draft, cells: Cells, lenient: bool) -> dict[str, Axis]:
    """The axis of each field, in the usual order."""
    has_figure = ~np.isin(cells.kinds[draft.rows, draft.columns], (BLANK, MISSING))
    for number, field in enumerate(draft.fields):
        if field.role in TYPED:
            _tell_of_unknown(draft, field, cells, has_figure)
        field.role = field.role or f"part {number}"  # one that is to be added up
    fields = {str(field.role): field for field in draft.fields}
    parts = fields.pop("period", None) if "year" in fields else None
    order = sorted(fields, key=lambda role: _ORDER.index(role) if role in _ORDER else len(_ORDER))
    axes = {role: _read_axis(draft, fields[role], has_figure, lenient) for role in order}
    if parts:
        axes["year"] = _with_parts(draft, axes["year"], parts)
    return axes


def _read_axis(draft: Draft, field: Field, has_figure: Bools, lenient: bool) -> Axis:
    """Parse a field's labels. A number without one is a fault, unless `lenient` and they are text."""
    role, used, codes = str(field.role), draft.used(field), draft.codes(field)
    order = list(used)
    parsed = parse_labels(
        role, list(used.values()), lambda i: draft.first_cell(field, order[i]), field.header
    )
    meanings = dict(zip(order, parsed, strict=True))
    for code in [code for code, label in used.items() if not text_of(label)]:
        missing = InputError(
            msg("The {dimension} is missing.", dimension=role), msg("Fill it in, or remove the figures.")
        )
        meanings[code] = "" if lenient and role not in TYPED else missing
        if lenient and role == "territory" and (unnamed := (codes == code) & has_figure).any():
            warn(
                msg("Some figures have no territory. A function needs one."),
                draft.label_cell(field, int(unnamed.argmax())),
            )
    wrong = [code for code, meaning in meanings.items() if isinstance(meaning, InputError)]
    faults = [
        InputError(meanings[codes[at]].cause, meanings[codes[at]].remedy, draft.label_cell(field, int(at)))
        for at in np.flatnonzero(np.isin(codes, wrong) & has_figure)[: 10 * MOST_FAULTS]
    ]
    if role == "age" and not field.given:
        faults += _coded_groups(draft, field)
    meanings = {
        code: meaning
        for code, meaning in meanings.items()
        if meaning is not None and not isinstance(meaning, InputError) and (role, meaning) != ("year", TOTAL)
    }
    labels = list(dict.fromkeys(meanings.values()))
    if role in TYPED:
        labels.sort(key=_order)
    places = {label: place for place, label in enumerate(labels)}
    lookup = np.full(len(field.labels), -1)
    lookup[list(meanings)] = [places[meaning] for meaning in meanings.values()]
    return Axis(tuple(labels), lookup[codes], faults, _first_places(field, meanings))


def _tell_of_unknown(draft: Draft, field: Field, cells: Cells, has_figure: Bools) -> None:
    """Figures of unknown age or sex are left out. Where all are zero, nobody is lost."""
    for code in [code for code, label in draft.used(field).items() if is_unknown(text_of(label))]:
        own = draft.keep((draft.codes(field) == code) & has_figure)
        draft.ledger.told(own.rows, own.columns)
        written = cells.values[np.unique(cells.codes[own.rows, own.columns])]
        if any(text_of(value).strip("0.,") for value in written):
            label = shown(field.labels[code])
            cause = msg(
                "The figures of unknown {dimension}, {label}, are left out.",
                dimension=field.role,
                label=label,
            )
            warn(cause, own.label_cell(field))


def _coded_groups(draft: Draft, field: Field) -> list[InputError]:
    """Under a header that speaks of groups, 0, 1, 2 are the numbers of age groups and not ages."""
    texts = [text_of(label) for label in field.labels[1 : _MOST_GROUPS + 3] if not is_total(text_of(label))]
    if _GROUP.isdisjoint(spaced(field.header).split()) or not all(map(str.isdecimal, texts)):
        return []
    numbers = sorted(int(text[:9]) for text in texts if text not in ("99", "999"))
    if not 2 < len(numbers) <= _MOST_GROUPS or numbers[0] > 1 or numbers[-1] - numbers[0] >= len(numbers):
        return []
    groups = [f"{5 * n}-{5 * n + 4}" for n in range(len(numbers) - 1)] + [f"{5 * len(numbers) - 5}+"]
    value = as_typed(tuple((f"{field.header}: {n}", group) for n, group in zip(numbers, groups, strict=True)))
    cause = msg("The column {header} holds the codes of age groups, not ages.", header=shown(field.header))
    remedy = msg(
        "Say what they mean. If they are five-year groups from age 0, set {setting} to '{value}'.",
        setting="labels",
        value=value,
    )
    return [InputError(cause, remedy, draft.label_cell(field))]


def _first_places(field: Field, meanings: dict[int, Any]) -> dict[Any, tuple[int, int]]:
    first = dict(zip(*(part.tolist() for part in np.unique(field.codes, return_index=True)), strict=True))
    places: dict[Any, tuple[int, int]] = {}
    for code, label in meanings.items():
        place = (field.line, first[code]) if field.across else (first[code], field.line)
        places.setdefault(label.year if isinstance(label, Period) else label, place)
    return places


def _order(label: Any) -> tuple[Any, ...]:
    if isinstance(label, Band):
        return 0, label.low, math.inf if label.high is None else label.high
    return (0, label.year, label.parts, label.part) if isinstance(label, Period) else (1, label)


def _with_parts(draft: Draft, years: Axis, field: Field) -> Axis:
    """The year axis, refined by a column of quarters or months."""
    count = PARTS.get(phrase(field.header), 4)
    codes, faults = draft.codes(field), list(years.faults)
    group = combine([years.codes + 1, codes], codes.size)
    periods: list[Period | None] = []
    for at in np.unique(group, return_index=True)[1]:
        text = text_of(field.labels[codes[at]])
        part = (1, 1) if is_total(text) or fold(text) in _ANNUAL else parse_part(text, count)
        if part is None:
            cell = draft.label_cell(field, int(at))
            faults.append(
                InputError(
                    msg("{label} is not a part of a year.", label=shown(text)),
                    msg("Write it like Q1 or 1."),
                    cell,
                )
            )
        periods.append(
            Period(years.labels[years.codes[at]].year, *part) if part and years.codes[at] >= 0 else None
        )
    labels = sorted({period for period in periods if period}, key=_order)
    places = {period: place for place, period in enumerate(labels)}
    return Axis(
        tuple(labels), np.array([places[p] if p else -1 for p in periods])[group], faults, years.places
    )


def repeats(draft: Draft, axes: dict[str, Axis], valid: Bools) -> list[InputError]:
    """A fault for each row, or column, whose labels an earlier one has."""
    places = np.flatnonzero(valid)
    group = combine((axis.codes[places] for axis in axes.values()), places.size)
    if group.max(initial=-1) + 1 == group.size:
        return []
    first = places[np.unique(group, return_index=True)[1]][group]
    faults = {}
    for later, earlier in np.column_stack([places, first])[first != places][: 10 * MOST_FAULTS].tolist():
        across = bool(draft.rows[later] == draft.rows[earlier])
        fields = [field for field in draft.fields if field.across == across]
        named = min(reversed(fields), key=lambda field: field.role != "year", default=None)
        cell, other = (draft.label_cell(named, at) if named else draft.cell(at) for at in (later, earlier))
        labels = ", ".join(f"{f.role} {text_of(f.labels[draft.codes(f)[later]])}" for f in fields)
        if cell not in faults:
            faults[cell] = InputError(
                msg("The table repeats {labels}, which is also in {cell}.", labels=labels, cell=other)
                if fields
                else msg("Nothing tells this figure from the one in {cell}.", cell=other),
                msg("Remove or mend one of the two, or add a column that tells them apart."),
                cell,
            )
        if len(faults) >= 100:
            break
    return list(faults.values())


def merge_spellings(table: Table) -> Table:
    """Join labels that differ only in case or accents, unless both have figures for the same thing."""
    for dimension in [name for name in table.axes if name not in TYPED]:
        labels = table.axes[dimension]
        places, folded = pd.factorize(np.array([fold(label) for label in labels], dtype=object))
        if folded.size == len(labels):
            continue
        codes = {**table.codes, dimension: places[table.codes[dimension]]}
        if combine(codes.values(), table.values.size).max() + 1 == table.values.size:
            names = tuple(labels[first] for first in np.unique(places, return_index=True)[1])
            changed = [
                msg("{label} as {meaning}", label=shown(own), meaning=shown(names[at]))
                for own, at in zip(labels, places, strict=True)
                if own != names[at]
            ]
            warn(msg("A label is spelt in more than one way. Read {changes}.", changes=listing(changed)))
            table = replace(table, axes={**table.axes, dimension: names}, codes=codes)
    return table
