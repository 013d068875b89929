"""Years, their quarters, months and days, and periods of several years."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from xlhh import limits
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables.cells import text_of
from xlhh.tables.faults import shown
from xlhh.tables.text import fold, phrase, unbracketed, without_footnote
from xlhh.tables.vocabulary import either, numbered, words

CALENDAR = range(1750, 2301)
"""The numbers that are taken for years when no header says so."""

DAY, SPAN, ENDING = 0, -1, -2
NEW_YEAR, MID_YEAR, YEAR_END = 101, 701, 1231

_MONTH_NAMES = numbered("time", "months")
MONTHS = {name[:n]: number for name, number in reversed(_MONTH_NAMES.items()) for n in (3, 4)} | _MONTH_NAMES
PARTS = {word: n for name, n in (("half", 2), ("quarter", 4), ("month", 12)) for word in words("time", name)}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_RANKS = _ROMAN | numbered("time", "ordinals")
_YEAR = re.compile(r"(?<!\d)(\d{4})(?!\d)")
_TIME = re.compile(r"[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:z|[ap]m|[-+]\d\d:?\d\d)?$")
_NOISE = re.compile(rf"\b{either('time', 'filler')}\b")
_ORDINAL = re.compile(r"(?<=\d)\.?(?:st|nd|rd|th|er|eme|e|o|r|n)\b")
_ENDING = re.compile(rf"{either('time', 'ending')} (?:3[01] )?([a-z]+) (\d{{4}})")
_MONTH_RANGE = re.compile(r"([a-z]+)\.?(?: (\d{4}))? ?(?:-| to | a ) ?([a-z]+)\.? (\d{4})")
_DAY_IN_TITLE = re.compile(
    rf"\b(?:(?P<day>31|1)(?:st|er|o)? (?:{either('time', 'filler')} )?(?P<month>[a-z]+)|"
    rf"(?P<first>[a-z]+) (?P<last>31|1)(?:st|n|ean)?|(?P<end>31 12|{either('time', 'year_end')})|"
    rf"(?P<mid>{either('time', 'mid_year')}))\b(?: (?:de )?(?P<year>\d{{4}}))?"
)
_LONGEST_SPAN = 10


class Period(NamedTuple):
    """A year, or its `part` of `parts` (2, 4 or 12).

    Where `parts` is DAY, `part` is 100 times the month plus the day. Where it is SPAN, `year` is the middle
    one of a period whose last year is `part` after its first. Where it is ENDING, these are the twelve months
    to the month `part`.
    """

    year: int
    part: int = 1
    parts: int = 1

    @property
    def name(self) -> str:
        """As in ISO 8601 and SDMX."""
        if self.parts == DAY:
            return f"{self.year}-{self.part // 100:02}-{self.part % 100:02}"
        if self.parts == SPAN:
            return f"{self.year - self.part // 2}-{self.year - self.part // 2 + self.part}"
        ending = {1: "", 2: f"S{self.part}", 4: f"Q{self.part}", 12: f"M{self.part:02}"}[self.parts]
        return f"{self.year}{ending}"


def stated_date(titles: Iterable[str], years: list[int]) -> tuple[int, int] | None:
    """The month and day in a title such as 'Population on 31 December'. A date in another year is not it."""
    for title in titles:
        text = phrase(title[:400])
        for start in [0, *(space.end() for space in re.finditer(" ", text))]:
            found = _DAY_IN_TITLE.match(text, start)
            if not found or (found["year"] and years and int(found["year"]) not in years[:1]):
                continue
            if found["end"] or found["mid"]:
                return divmod(YEAR_END if found["end"] else MID_YEAR, 100)
            name = found["month"] or found["first"]
            if month := _MONTH_NAMES.get(name) or {"jan": 1, "dec": 12, "dez": 12, "dic": 12}.get(name):
                return month, int(found["day"] or found["last"])
    return None


def parse_period(label: object) -> Period | None:
    """The period that a label means: 2019, '2019 (p)', '2023T4', '31.12.2020', '1 de enero de 2021'."""
    if isinstance(label, dt.date):
        return Period(label.year, 100 * label.month + label.day, DAY)
    period = _parse(text_of(label))
    return period if period and limits.FIRST_YEAR <= period.year <= limits.LAST_YEAR else None


def parse_years(labels: Sequence[object], address: Callable[[int], str]) -> list[Period | None]:
    """The periods of a table's labels, read together."""
    periods = [parse_period(label) for label in labels]
    known = [period for period in periods if period]
    if not known:
        periods = [parse_period(serial_date(label)) or parse_short_date(label) for label in labels]
        if found := next(((index, period) for index, period in enumerate(periods) if period), None):
            index, period = found
            warn(
                msg(
                    "The years are given as dates: {label} is read as {year}.",
                    label=shown(labels[index]),
                    year=period.year,
                ),
                address(index),
            )
    elif 2 * sum(period.year in CALENDAR for period in known) > len(known):
        if 2 * sum(p.parts == SPAN for p in known) <= len(known):  # a change between two years, or their mean
            last = max(period.year for period in known if period.parts != SPAN)
            # A period that starts after the single years is an assumption.
            periods = [p if p and (p.parts != SPAN or p.year - p.part // 2 > last) else None for p in periods]
        return [period if period and period.year >= 1000 else None for period in periods]
    elif 2 < (first := min(period.year for period in periods if period)) < 100:
        warn(
            msg(
                "The table starts in the year {year}. If that is short for another, write the years in full.",
                year=first,
            )
        )
    return periods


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
    tokens = re.findall(r"\d+|[a-z]+", _ORDINAL.sub("", fold(text_of(label))))
    if len(tokens) == 1 and tokens[0] in MONTHS:
        return MONTHS[tokens[0]], 12
    if len(tokens) == 1 and tokens[0][0] in "tq" and tokens[0][1:] in _ROMAN:
        return _ROMAN[tokens[0][1:]], 4
    units = [PARTS[token] for token in tokens if token in PARTS]
    numbers = [int(t[:9]) if t.isdecimal() else _RANKS.get(t, 0) for t in tokens if t not in PARTS]
    parts = units[0] if units else parts
    return (numbers[0], parts) if len(numbers) == 1 and 1 <= numbers[0] <= parts else None


def names_a_part(label: object) -> bool:
    """Whether a label says in so many words that it is a month, quarter or half: 'March', 'Q3', not '3'."""
    said = phrase(text_of(label))
    if len(said) > 24 or not parse_part(said):
        return False
    return any(word in MONTHS or word in PARTS for word in re.findall("[a-z]+", said))


@lru_cache(maxsize=4096)
def _parse(text: str) -> Period | None:
    text = _TIME.sub("", fold(unbracketed(without_footnote(text))))
    if found := re.fullmatch(r"(\d{1,4})(?:[.,]0{1,2})?|([12])[., ](\d{3})", text):
        return Period(int(found[1] or found[2] + found[3]))
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return _day(int(found[1]), int(found[2]), int(found[3]))
    if (found := _ENDING.fullmatch(text)) and found[1] in MONTHS:
        return Period(int(found[2]), MONTHS[found[1]], ENDING)
    if (found := _MONTH_RANGE.fullmatch(text)) and found[1] in MONTHS and found[3] in MONTHS:
        return _months(MONTHS[found[1]], MONTHS[found[3]], int(found[4]), found[2])
    if len(years := _YEAR.findall(text)) != 1:
        found = re.fullmatch(r"(\d{4}) ?(?:[-/]|to|a) ?(\d{4})", text)
        return _span(int(found[1]), int(found[2])) if found else None
    year = int(years[0])
    before, _, after = _YEAR.split(text)
    rest = _NOISE.sub(" ", f"{before} {after}".replace("_", " ")).strip(" -/.,+")
    return _within(year, rest, year_first=not before) if rest else Period(year)


def _months(first: int, last: int, year: int, first_year: str | None) -> Period | None:
    """'Jan-Mar 2023' is a quarter. Three months that straddle two quarters stand for the middle one."""
    count = (last - first) % 12 + 1
    if first_year and int(first_year) != year - (first > last):
        return None
    if count == 12:
        return Period(year, last, ENDING)
    if count in (3, 6) and last % count == 0:
        return Period(year, last // count, 12 // count)
    return Period(year - (last == 1), first % 12 + 1, 12) if count == 3 else None


def _span(first: int, last: int) -> Period | None:
    """2019-2020 is a school or financial year, and counts as its first."""
    if not 0 < last - first <= _LONGEST_SPAN:
        return None
    return Period(first) if last - first == 1 else Period((first + last) // 2, last - first, SPAN)


def _within(year: int, rest: str, year_first: bool) -> Period | None:
    tokens = re.findall(r"\d+|[a-z]+", _ORDINAL.sub("", rest))
    numbers = [int(token[:9]) for token in tokens if token.isdecimal()]
    months = [MONTHS[token] for token in tokens if token in MONTHS]
    if len(tokens) == 2 and len(numbers) == 1 and months:
        return _day(year, months[0], numbers[0])
    if len(tokens) == len(numbers) == 2:
        month, day = numbers if year_first else numbers[::-1]
        return _day(year, month, day) or _day(year, day, month)
    if len(tokens) == len(numbers) == 1 and len(tokens[0]) == 2:
        if 1 <= numbers[0] <= 12:
            return Period(year, numbers[0], 12)
        return Period(year) if numbers[0] == (year + 1) % 100 else None
    part = parse_part(rest)
    return Period(year, *part) if part else None


def _day(year: int, month: int, day: int) -> Period | None:
    return Period(year, 100 * month + day, DAY) if 1 <= month <= 12 and 1 <= day <= 31 else None
