"""Which columns hold labels, and which the numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables.bands import parse_band
from xlhh.tables.cells import BLANK, NUMBER, TEXT, text_of
from xlhh.tables.labels import dimension_of, is_aside, parse_sex
from xlhh.tables.layout.fields import Sheet
from xlhh.tables.periods import CALENDAR, is_year, names_a_part, parse_period
from xlhh.tables.words import (
    dimension_mentioned,
    dimension_named,
    is_code,
    is_name,
    is_quantity,
    is_remark,
    is_total,
    is_unit,
    measures_named,
    phrase,
    spaced,
)

_MOST_LABEL_COLUMNS = 50


def split_columns(sheet: Sheet) -> tuple[dict[int, str | None], list[int]]:
    """The columns of labels, each with its role if a header or setting tells, and the columns of numbers."""
    side: dict[int, str | None] = {}
    values: list[int] = []
    for column in range(sheet.cells.codes.shape[1]):
        role = sheet.roles.get(column) or _column_role(sheet, column, side, values)
        if role == "value":
            values.append(column)
        elif role != "ignore":
            side[column] = role
        if len(side) > _MOST_LABEL_COLUMNS and not values:
            raise InputError(
                msg("The first {count} columns hold text, not numbers.", count=len(side)),
                msg("Give the range of the table alone."),
                sheet.origin.address(int(sheet.layout.data[0]), column),
            )
    if not values and side and measures_named(sheet.header(max(side))):
        values.append(max(side))
        del side[max(side)]
    if len(values) > 1:
        _refuse_neighbours(sheet, list(side), values)
        side = {
            c: r for c, r in side.items() if r or not values[0] < c < values[-1] or is_unit(sheet.header(c))
        }
    return dict(list(side.items())[: 2 * _MOST_LABEL_COLUMNS]), values


def _refuse_neighbours(sheet: Sheet, side: list[int], values: list[int]) -> None:
    """Tables side by side can be read as one only if their rows have the same labels."""
    codes, body = sheet.cells.codes, sheet.layout.data
    for column in [c for c in side if values[0] < c < values[-1] and not codes[body, c - 1].any()]:
        if not any(np.array_equal(codes[body, column], codes[body, own]) for own in side if own < values[0]):
            raise InputError(
                msg("Another table seems to start in column {column}.", column=sheet.letter(column)),
                msg("Give the range of one table, or move the other to a sheet of its own."),
                sheet.origin.address(int(body[0]), column),
            )


def _column_role(sheet: Sheet, column: int, side: Mapping[int, str | None], values: list[int]) -> str | None:
    """A dimension, 'value', 'ignore', or None for labels that have yet to be recognised."""
    header, body, after_values = sheet.header(column), sheet.layout.data, bool(values)
    counts = np.bincount(sheet.cells.kinds[body, column], minlength=TEXT + 1)
    role = dimension_named(header, sheet.aliases)
    if not role and not after_values and _is_code_column(sheet, column):
        return None
    is_sex = parse_sex(header) and (after_values or (len(header) > 1 and counts[TEXT] <= counts[NUMBER]))
    if not role and (parse_band(header) or is_year(header) or is_sex):
        return "value" if side or after_values or counts[TEXT] <= counts[NUMBER] else None
    if counts[BLANK] == body.size or (not role and is_remark(header)):
        return "ignore"
    if counts[TEXT] > counts[NUMBER] or is_unit(header) or (is_code(header) and not measures_named(header)):
        return role
    if role != "territory":
        last = column == sheet.cells.codes.shape[1] - 1
        if not role and len(values) == 1 and _is_late_label(sheet, column, values[0]):
            return None
        return role or (
            None if not (after_values or last) and _holds_labels(sheet, column, side) else "value"
        )
    # 'Local authority' or 'Total Nacional' may head figures as well as the codes of territories.
    texts = [text_of(value) for value in sheet.cells.sample(body, column)]
    varied = after_values and 2 * len(texts) > min(counts[NUMBER], 400)
    figures = not counts[TEXT] and (varied or is_total(header) or any("." in t or "," in t for t in texts))
    return "value" if figures else role


def _is_code_column(sheet: Sheet, column: int) -> bool:
    """Whether a column's few numbers have leading zeros, or go one to one with the labels next to it."""
    codes, rows = sheet.cells.codes, sheet.layout.data[:2000]
    texts = [text_of(value) for value in sheet.cells.sample(rows, column)]
    if not sheet.header(column) or 2 * len(texts) > rows.size or measures_named(sheet.header(column)):
        return False
    if any(len(text) > 2 and text[0] == "0" and text.isdecimal() for text in texts):
        return True
    if column + 1 == codes.shape[1] or not dimension_named(sheet.header(column + 1), sheet.aliases):
        return False
    pairs = set(zip(codes[rows, column].tolist(), codes[rows, column + 1].tolist(), strict=True))
    return len(pairs) == len(texts) == len({label for _, label in pairs})


def _is_late_label(sheet: Sheet, column: int, figures: int) -> bool:
    """Whether a column after the figures repeats a few whole numbers under a header such as 'AGE_GRP'."""
    header, sample = sheet.header(column), sheet.cells.sample(sheet.layout.data, column)
    if not dimension_mentioned(header) or measures_named(header) or is_aside(header):
        return False
    if not is_quantity(sheet.header(figures)):  # as in a long table
        return False
    return 2 * len(sample) <= min(sheet.layout.data.size, 400) and all(text_of(v).isdecimal() for v in sample)


def _holds_labels(sheet: Sheet, column: int, side: Mapping[int, str | None]) -> bool:
    """Whether a column of numbers at the left, whose header is no dimension, holds labels."""
    header, sample = sheet.header(column), sheet.cells.sample(sheet.layout.data, column)
    texts = [text_of(value) for value in sample]
    if is_name(header) or any(t[0] == "0" and t.isdecimal() and t != "0" for t in texts):
        return True
    kind = dimension_of(sample)
    if kind in ("age", "size", "band") and any(parse_band(t) and not t[-1].isdecimal() for t in texts):
        return True
    if measures_named(header) or _is_one_of_a_run(sheet, header):
        return False
    if any(text.endswith("+") and parse_band(text) for text in texts):
        return True
    years_seen = any(dimension_of(sheet.cells.sample(sheet.layout.data, c)) == "year" for c in side)
    if kind == "year" and not years_seen:
        return _are_years(sheet, column, sample)
    following = [sheet.header(c) for c in range(column + 1, sheet.cells.codes.shape[1])]
    if all(map(str.isdecimal, texts)) and any(map(dimension_named, following[:-1])):
        return not is_total(header) and not dimension_named(following[-1])
    if not header and sheet.layout.headers:
        return any(following) and all(map(str.isdecimal, texts))
    if phrase(header) in ("t", "x") or _bears_out(header, texts, sheet.layout.data.size if side else 0):
        return True
    return not side and len(texts) > 3 and texts == [str(n + 1) for n in range(len(texts))]


def _bears_out(header: str, texts: list[str], rows: int) -> bool:
    """Whether numbers may be of the dimension that their header mentions, unlike 'Working age' over 7,000.

    `rows` is 0 unless other columns label the rows.
    """
    dimension = dimension_mentioned(header)
    if dimension is None or len(texts) < min(rows, 400) or not rows:
        return dimension is not None
    if dimension in ("age", "size"):
        return 2 * sum(bool(parse_band(text)) for text in texts) > len(texts)
    leads = dimension_mentioned(spaced(header).partition(" ")[0]) is not None
    return all(map(str.isdecimal, texts)) and (leads or len(spaced(header).split()) < 3)


def _is_one_of_a_run(sheet: Sheet, header: str) -> bool:
    """Whether a header is a class, though it names a dimension: '1st quarter', 'AGE_0_4_M' among others."""
    if names_a_part(header) and not dimension_named(header):
        return True
    shape = re.sub(r"\d+", "0", header)
    others = (sheet.header(column) for column in range(min(sheet.cells.codes.shape[1], 60)))
    return "0" in shape and sum(re.sub(r"\d+", "0", other) == shape for other in others) > 3


def _are_years(sheet: Sheet, column: int, sample: list[Any]) -> bool:
    years = [period.year for value in sample if (period := parse_period(value)) and period.year in CALENDAR]
    steps = np.diff(sorted(set(years)))
    if sheet.layout.headers or not steps.size or np.median(steps) == 1:
        return True
    if steps.max() > 11 or years not in (sorted(years), sorted(years, reverse=True)):
        return False
    cell = sheet.origin.address(int(sheet.layout.data[0]), column)
    warn(
        msg("The table has no headers. Column {column} is read as years.", column=sheet.letter(column)), cell
    )
    return True
