"""Years, and the quarters, months and dates that stand for them."""

from __future__ import annotations

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from xlhh import limits
from xlhh.tables.cells import text_of
from xlhh.tables.words import fold, unbracketed, without_footnote

CALENDAR = range(1750, 2301)
"""The numbers that are taken for years when no header says so."""

MONTHS = {
    spelling: number
    for names in (
        "january february march april may june july august september october november december",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "januar februar marz april mai juni juli august september oktober november dezember",
    )
    for number, name in enumerate(names.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_PARTS = {"q": 4, "t": 4, "kw": 4, "trimestre": 4, "trim": 4, "quarter": 4, "s": 2, "h": 2, "m": 12, "mm": 12}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_YEAR = re.compile(r"(?<!\d)(\d{4})(?!\d)")
_TIME = re.compile(r"[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:z|[ap]m|[-+]\d\d:?\d\d)?$")
_NOISE = re.compile(
    r"\b(?:year|ano|jahr|de|del|of|mid|y|x|yr|a|p|e|r|b|prov|provisional|avance|jj00|censo|census|padron|"
    r"media|anual|annual)\b"
)


class Period(NamedTuple):
    """A year; or its `part` of `parts` (2, 4 or 12); or a day in it, where `parts` is 0."""

    year: int
    part: int = 1
    parts: int = 1


def parse_period(label: object) -> Period | None:
    """The period that a label means: 2019, '2019 (p)', '2023T4', '31.12.2020', '1 de enero de 2021'."""
    if isinstance(label, dt.date):
        return Period(label.year, 100 * label.month + label.day, 0)
    period = _parse(text_of(label))
    return period if period and limits.FIRST_YEAR <= period.year <= limits.LAST_YEAR else None


def is_year(label: object) -> bool:
    """Whether a label is a calendar year or a part of one."""
    period = parse_period(label)
    return period is not None and period.year in CALENDAR


def parse_short_date(label: object) -> Period | None:
    """A date whose year has two digits and comes last: '31/12/19', 'Jan-19'. 50 to 99 are 1950 to 1999."""
    found = re.fullmatch(r"(.+[-/. ])(\d\d)", text_of(label))
    if not found or not re.search(r"[A-Za-z]|\d\D\d", found[1]):
        return None
    return parse_period(f"{found[1]}{19 if int(found[2]) >= 50 else 20}{found[2]}")


def serial_date(label: object) -> dt.date | None:
    """The date of a spreadsheet's day number, from 1927 on. LibreOffice passes dates as these."""
    text = text_of(label)
    return dt.date(1899, 12, 30) + dt.timedelta(int(text)) if re.fullmatch(r"[1-7]\d{4}", text) else None


def parse_part(label: object, parts: int = 4) -> tuple[int, int] | None:
    """The part of a year, and how many there are, from 'Q3', 'T3', 'III', 'March' or a bare number."""
    tokens = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er|o)\b", "", fold(text_of(label))))
    if len(tokens) == 1 and tokens[0] in MONTHS:
        return MONTHS[tokens[0]], 12
    if len(tokens) == 1 and tokens[0][0] in "tq" and tokens[0][1:] in _ROMAN:
        return _ROMAN[tokens[0][1:]], 4
    units = [_PARTS[token] for token in tokens if token in _PARTS]
    numbers = [int(t[:9]) if t.isdecimal() else _ROMAN.get(t, 0) for t in tokens if t not in _PARTS]
    parts = units[0] if units else parts
    return (numbers[0], parts) if len(numbers) == 1 and 1 <= numbers[0] <= parts else None


@lru_cache(maxsize=4096)
def _parse(text: str) -> Period | None:
    text = _TIME.sub("", fold(unbracketed(without_footnote(text))))
    if found := re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?|([12])[., ](\d{3})", text):
        return Period(int(found[1] or found[2] + found[3]))
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return _day(int(found[1]), int(found[2]), int(found[3]))
    if len(years := _YEAR.findall(text)) != 1:
        found = re.fullmatch(r"(\d{4}) ?[-/] ?(\d{4})", text)
        return Period(int(found[1])) if found and int(found[2]) - int(found[1]) == 1 else None
    year = int(years[0])
    before, _, after = _YEAR.split(text)
    rest = _NOISE.sub(" ", f"{before} {after}".replace("_", " ")).strip(" -/.,+")
    return _within(year, rest, year_first=not before) if rest else Period(year)


def _within(year: int, rest: str, year_first: bool) -> Period | None:
    tokens = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", rest))
    numbers = [int(token[:9]) for token in tokens if token.isdecimal()]
    months = [MONTHS[token] for token in tokens if token in MONTHS]
    if len(tokens) == 2 and len(numbers) == 1 and months:
        return _day(year, months[0], numbers[0])
    if len(tokens) == len(numbers) == 2:
        month, day = numbers if year_first else numbers[::-1]
        return _day(year, month, day) or _day(year, day, month)
    if len(tokens) == len(numbers) == 1 and len(tokens[0]) == 2:
        if 1 <= numbers[0] <= 12:
            return Period(year, 100 * numbers[0] + 1, 0)
        return Period(year) if numbers[0] == (year + 1) % 100 else None
    part = parse_part(rest)
    return Period(year, *part) if part else None


def _day(year: int, month: int, day: int) -> Period | None:
    return Period(year, 100 * month + day, 0) if 1 <= month <= 12 and 1 <= day <= 31 else None
