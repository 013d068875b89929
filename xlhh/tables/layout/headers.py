"""The labels across the top of a table."""

from __future__ import annotations

import re

import numpy as np

from xlhh.messages import msg
from xlhh.notices import note
from xlhh.tables.bands import band_dimension, opens_class, parse_band
from xlhh.tables.cells import text_of
from xlhh.tables.faults import shown
from xlhh.tables.labels import dimension_of, parse_sex
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.phrases import YEAR, Level, kind_among, split, take_year, unwrapped
from xlhh.tables.layout.runs import data_columns
from xlhh.tables.renaming import renamed
from xlhh.tables.table import Schema
from xlhh.tables.words import dimension_mentioned, dimension_named, phrase


def top_fields(sheet: Sheet, values: list[int]) -> tuple[list[Field], list[int], list[str]]:
    """The fields across the top, the columns that hold data, and the captions that span them all."""
    fields: list[Field] = []
    captions: list[str] = []
    levels = _titles_beside(sheet, values) | _levels(sheet, values)
    rows = list(levels)
    starts: set[int] = set()
    for row, level in levels.items():
        corner = _corner(sheet, row, values[0], row == rows[-1])
        level = dict(zip(level, renamed(list(level.values()), sheet.labels, None, corner), strict=True))
        written = [label for label in level.values() if label is not None]
        if row != rows[-1] and len(written) == 1 and dimension_of(written) not in ("year", "sex"):
            captions.append(text_of(written[0]))
            continue
        if row != rows[-1]:
            own = {column for column, label in level.items() if label is not None}
            level, starts = _spread(level, levels[rows[-1]], starts), starts | own
        for part in split(level):
            labels, shared, role = unwrapped(part, corner)
            field = Field.of(corner, None, True, row, labels, sheet.cells.codes.shape[1])
            field.role, field.phrase = role or _role(sheet, field, values), shared
            fields.append(field)
    for field in fields:
        if field.role == "band":
            around = [*captions, *(text_of(f.labels[-1]) for f in fields if f.line < field.line)]
            field.role = next(
                (d for text in around if (d := dimension_mentioned(text)) in ("age", "size")), "band"
            )
    return fields, data_columns(sheet, fields, values), captions


def _role(sheet: Sheet, field: Field, values: list[int]) -> str | None:
    labels = [field.labels[code] for code in field.codes[values]]
    kind = kind_among(labels)
    if kind in ("age", "band") and not dimension_of(list(dict.fromkeys(labels))):
        beside = {dimension_named(sheet.header(column)) for column in sheet.side}
        kind = None if "age" in beside else kind  # a few measures for certain ages, in a table by age
    if kind == "age":  # sizes may have columns about the ages of heads or members beside them
        worded = [d for label in labels if parse_band(label) and (d := band_dimension(text_of(label)))]
        is_wanted = "size" in sheet.aliases or not sheet.aliases
        kind = "size" if worded.count("size") > 1 and is_wanted and "age" not in sheet.aliases else kind
    named = dimension_named(field.header, sheet.aliases)
    if named and kind in (None, "band") and len(field.labels) > 2:
        return named if not kind or named in ("age", "size") else kind
    return kind


def stated_in_titles(sheet: Sheet, fields: list[Field], schema: Schema | None) -> list[Field]:
    """The required dimensions that only a line above the table gives, such as 'Sex: Females'.

    A year that is required may also be the only one that the titles name.
    """
    stated = {}
    width = sheet.cells.codes.shape[1]
    lacking = {*(schema.required if schema else ())} - {field.role for field in fields}
    for row in sheet.layout.titles if lacking else ():
        header, _, label = sheet.line(row).partition(":")
        role = dimension_named(header, sheet.aliases)
        if role in lacking and label.strip(": "):
            stated[role] = Field.of(
                header, role, True, row, dict.fromkeys(range(width), label.strip(": ")), width
            )
    if "sex" in sheet.aliases and "sex" not in stated and all(field.role != "sex" for field in fields):
        stated |= _sex_in_titles(sheet)
    if "year" in lacking - set(stated):
        lines = {row: sheet.line(row) for row in sheet.layout.titles[-50:]}
        alone = {f.line: text_of(f.labels[1]) for f in fields if f.across and len(f.labels) == 2}
        lines = {row: line for row, line in alone.items() if YEAR.search(line)} or lines
        years = {take_year(line)[0]: row for row, line in lines.items() if YEAR.search(line)}
        if len(years) == 1 and (year := min(years)) and ":" not in lines[years[year]]:
            note(
                msg("The year is taken from the title: {year}.", year=year),
                sheet.origin.address(years[year], 0),
            )
            stated["year"] = Field.of("", "year", True, years[year], dict.fromkeys(range(width), year), width)
    return list(stated.values())


def _sex_in_titles(sheet: Sheet) -> dict[str, Field]:
    """The one sex that the titles name by itself, as in 'Life tables, Females'."""
    width, lines = sheet.cells.codes.shape[1], {row: sheet.line(row) for row in sheet.layout.titles[-50:]}
    named = {parse_sex(word) for line in lines.values() for word in phrase(line).split() if len(word) > 2}
    if len(named & {"female", "male"}) != 1:
        return {}
    for row, line in lines.items():
        for part in re.split(r"[,.;:()\t]", line):
            if len(part.strip()) > 2 and (sex := parse_sex(part)) in ("female", "male"):
                note(
                    msg("The sex is taken from the title: {label}.", label=shown(part)),
                    sheet.origin.address(row, 0),
                )
                return {"sex": Field.of("", "sex", True, row, dict.fromkeys(range(width), sex), width)}
    return {}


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


def _spread(level: Level, lowest: Level, starts: set[int]) -> Level:
    """A merged header holds its text in its first cell only; one centred by hand, anywhere over its block.

    It ends where a header above it `starts`.
    """
    written = [(at, label) for at, label in enumerate(level.values()) if label is not None]
    below = list(lowest.values())
    width = len(below) // max(len(written), 1)
    if below == below[:width] * len(written) and all(at // width == n for n, (at, _) in enumerate(written)):
        return {column: written[at // width][1] for at, column in enumerate(level)}
    filled, label = {}, None
    for column, own in level.items():
        filled[column] = label = label if own is None and column not in starts else own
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
