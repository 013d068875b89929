"""The labels across the top of a table."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables.bands import band_from_date, opens_class, parse_band
from xlhh.tables.cells import text_of
from xlhh.tables.faults import shown
from xlhh.tables.labels import dimension_of, is_aside, parse_sex
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.periods import is_year
from xlhh.tables.words import dimension_mentioned, dimension_named, is_quantity, is_total, phrase

Level = dict[int, Any]
"""A header row: the label of each column of numbers."""

_YEAR = re.compile(r"(?<!\d)\d{4}(?:[ -]?[QT][1-4])?(?!\d)")


def top_fields(sheet: Sheet, values: list[int]) -> tuple[list[Field], list[int], list[str]]:
    """The fields across the top, the columns that hold data, and the captions that span them all."""
    fields: list[Field] = []
    captions: list[str] = []
    levels = _titles_beside(sheet, values) | _levels(sheet, values)
    rows = list(levels)
    for row, level in levels.items():
        written = [label for label in level.values() if label is not None]
        if row != rows[-1] and len(written) == 1 and dimension_of(written) not in ("year", "sex"):
            captions.append(text_of(written[0]))
            continue
        if row != rows[-1]:
            level = _spread(level, levels[rows[-1]])
        corner = _corner(sheet, row, values[0], row == rows[-1])
        for part in _split(level):
            fields.append(Field.of(corner, None, True, row, part, sheet.cells.codes.shape[1]))
    for field in fields:
        if kind := _kind([field.labels[code] for code in field.codes[values]]):
            field.role = kind
        named = dimension_named(field.header, sheet.aliases)
        if named and (kind in (None, "band")) and len(field.labels) > 2:
            field.role = named if not kind or named in ("age", "size") else kind
    for field in fields:
        if field.role == "band":
            around = [*captions, *(text_of(f.labels[-1]) for f in fields if f.line < field.line)]
            field.role = next(
                (d for text in around if (d := dimension_mentioned(text)) in ("age", "size")), "band"
            )
    return fields, _data_columns(sheet, fields, values), captions


def stated_in_titles(sheet: Sheet, fields: list[Field], required: tuple[str, ...]) -> list[Field]:
    """The required dimensions that only a line above the table gives, such as 'Sex: Females'."""
    stated = {}
    width = sheet.cells.codes.shape[1]
    for row in sheet.layout.titles:
        header, _, label = sheet.line(row).partition(":")
        role = dimension_named(header, sheet.aliases)
        if role in required and label.strip(": ") and all(field.role != role for field in fields):
            stated[role] = Field.of(
                header, role, True, row, dict.fromkeys(range(width), label.strip(": ")), width
            )
    return list(stated.values())


def _levels(sheet: Sheet, values: list[int]) -> dict[int, Level]:
    """The header rows. A header with nothing under it, as when merged downwards, joins the lowest."""
    levels = {
        row: {column: sheet.cells.value(row, column) for column in values} for row in sheet.layout.headers
    }
    levels = {
        row: level for row, level in levels.items() if any(label is not None for label in level.values())
    }
    if not levels:
        return levels
    levels = _unwrapped(levels)
    *upper, lowest = levels
    for row in reversed(upper):
        written = {column: label for column, label in levels[row].items() if label is not None}
        hanging = [
            c for c, label in written.items() if levels[lowest][c] is None and not dimension_of([label])
        ]
        levels[lowest].update({column: written[column] for column in hanging})
        if len(hanging) == len(written):
            del levels[row]
    return levels


def _unwrapped(levels: dict[int, Level]) -> dict[int, Level]:
    """Join the last two header rows if the lower one finishes an open class: '4' over 'o más'."""
    if len(levels) < 2:
        return levels
    *_, above, below = levels
    pairs = {c: (text_of(levels[above][c]), text_of(label)) for c, label in levels[below].items()}
    if not any(opens_class(*pair) for pair in pairs.values()):
        return levels
    joined: Level = {column: " ".join(filter(None, pair)) or None for column, pair in pairs.items()}
    return {row: level for row, level in levels.items() if row != below} | {above: joined}


def _titles_beside(sheet: Sheet, values: list[int]) -> dict[int, Level]:
    """The titles of tables that stand side by side, each over its own column of labels, as a header row."""
    codes, data = sheet.cells.codes, sheet.layout.data
    for row in reversed(
        [*sheet.layout.titles[-2:], *sheet.layout.headers[:-1]] if sheet.layout.headers else []
    ):
        starts = np.flatnonzero(codes[row]).tolist()
        if len(starts) < 2 or set(starts) & set(values):
            continue
        owners = (np.searchsorted(starts, values) - 1).tolist()
        alike = all(np.array_equal(codes[data, start], codes[data, starts[0]]) for start in starts)
        if alike and set(owners) == set(range(len(starts))):
            return {row: {c: sheet.cells.value(row, starts[n]) for c, n in zip(values, owners, strict=True)}}
    return {}


def _spread(level: Level, lowest: Level) -> Level:
    """A merged header holds its text in its first cell only; one centred by hand, anywhere over its block."""
    written = [(at, label) for at, label in enumerate(level.values()) if label is not None]
    below = list(lowest.values())
    width = len(below) // max(len(written), 1)
    if below == below[:width] * len(written) and all(at // width == n for n, (at, _) in enumerate(written)):
        return {column: written[at // width][1] for at, column in enumerate(level)}
    filled, label = {}, None
    for column, own in level.items():
        filled[column] = label = label if own is None else own
    return filled


def _corner(sheet: Sheet, row: int, first: int, lowest: bool) -> str:
    """The name of a header row: left of it, unless that heads a column; or the end of 'geo\\time'."""
    for column in reversed(range(first)):
        text = sheet.cells.text(row, column)
        if "\\" in text:
            return text.rsplit("\\", 1)[1]
        if text:
            below = any(sheet.cells.text(r, column) for r in sheet.layout.headers if r > row)
            return text if below or (not lowest and dimension_named(text) == "sex") else ""
    return ""


def _kind(labels: list[Any]) -> str | None:
    """The dimension of a header row. Two years or classes, or both sexes, are enough among other columns."""
    labels = list(dict.fromkeys(label for label in labels if label is not None))
    if kind := dimension_of(labels):
        return kind
    for test in (parse_band, is_year, parse_sex):
        if len(some := [label for label in labels if test(label)]) > 1:
            return dimension_of(some)
    return None


def _split(level: Level) -> list[Level]:
    """Take apart headers that join several labels, such as '2025 Estimate' or 'Hombres 16-19'."""
    labels = [label for label in level.values() if label is not None]
    kind = _kind(labels)
    if kind and all(_fits(kind, label) or is_aside(label) for label in labels):
        return [level]
    for take in (take_year, take_sex):
        pieces = {column: take(text_of(label)) for column, label in level.items()}
        taken = [piece for piece, _ in pieces.values() if piece]
        if 2 * len(taken) > len(labels) > 1 and any(piece and rest for piece, rest in pieces.values()):
            rests = {column: rest for column, (_, rest) in pieces.items()}
            return [{column: piece for column, (piece, _) in pieces.items()}, *_split(rests)]
    return [level]


def take_year(text: str) -> tuple[str, str]:
    """The year in a text, if it has just one, and the rest."""
    if is_year(text):
        return text, ""
    years = _YEAR.findall(text)
    if len(years) != 1 or not is_year(years[0]):
        return "", text
    return years[0], re.sub(rf"[\s_,.:/|-]{{0,5}}{years[0]}[\s_,.:/|-]*", " ", text).strip()


def take_sex(text: str) -> tuple[str, str]:
    """The sex in a text, if it has one, and the rest."""
    for word in re.finditer(r"(?i)both sexes|ambos sexos|[^\W\d_]{3,}", text):
        if (parse_sex(word[0]) and phrase(word[0]) != "persons") or phrase(word[0]) == "total":
            return word[0], (text[: word.start()] + text[word.end() :]).strip(" _-,.:/|")
    return "", text


def _fits(role: str, label: object) -> bool:
    if role == "year":
        return is_year(label)
    if role == "sex":
        return bool(parse_sex(label)) or phrase(text_of(label)) in ("m", "v")
    return bool(parse_band(label) or band_from_date(label))


def _data_columns(sheet: Sheet, fields: list[Field], values: list[int]) -> list[int]:
    """Leave aside the columns beside a run of years, sexes or classes that are not part of it."""
    values = _headed(sheet, fields, values)
    for field in fields:
        if field.role not in ("year", "sex", "age", "size", "band"):
            continue
        label = {column: field.labels[field.codes[column]] for column in values}
        inside = [column for column in values if _fits(field.role, label[column])]
        totals = [column for column in values if is_total(text_of(label[column]))]
        others = sorted(set(values) - {*inside, *totals})
        unknown = [c for c in others if not is_aside(sheet.header(c)) and not is_quantity(sheet.header(c))]
        for column in unknown:
            header = sheet.header(column)
            if _breaks_the_run(header, column, inside, label):
                raise InputError(
                    f"The header {shown(header)} is not like those beside it."
                    if header
                    else "This column of numbers has no header.",
                    f"Mend the header, or set columns to {sheet.letter(column)}=ignore.",
                    sheet.origin.address(field.line, column),
                )
        if unknown:
            names = listing(shown(sheet.header(c)) if sheet.header(c) else sheet.letter(c) for c in unknown)
            warn(f"These columns are left aside: {names}.", sheet.origin.address(field.line, unknown[0]))
        values = sorted({*inside, *totals})
    return values


def _headed(sheet: Sheet, fields: list[Field], values: list[int]) -> list[int]:
    """Numbers without a header are left aside if they stand apart. Next to the rest, they are a fault."""
    bare = [column for column in values if not any(field.codes[column] for field in fields)]
    if len(bare) == len(values):
        return values
    headed = set(values) - set(bare)
    for column in bare:
        body = sheet.layout.body
        cell = sheet.origin.address(int(body[np.argmax(sheet.cells.codes[body, column] > 0)]), column)
        if headed & {column - 1, column + 1}:
            raise InputError(
                f"Column {sheet.letter(column)} has numbers but no header.",
                f"Give it one, or set columns to {sheet.letter(column)}=ignore. "
                "In a CSV file, look for a stray separator.",
                cell,
            )
        warn(f"Column {sheet.letter(column)} has no header and is left aside.", cell)
    return sorted(headed)


def _breaks_the_run(header: str, column: int, inside: list[int], labels: Level) -> bool:
    """Whether an unfamiliar column seems to be one of the years or classes, mistyped."""
    if not inside or not inside[0] - 1 <= column <= inside[-1] + 1 or "|" in header:
        return False
    if column > inside[-1] and len(_YEAR.findall(header)) == 2:  # a change between two years
        return False
    lacks_first = column < inside[0] and (band := parse_band(labels[inside[0]])) and band.low == 2
    return bool(lacks_first or re.search(r"\d|^#|^$", header) or inside[0] < column < inside[-1])
