"""Ages and household sizes from the ways they are written."""

from __future__ import annotations

import datetime as dt
import re
from functools import lru_cache

from xlhh.arrays import Band
from xlhh.tables.cells import text_of
from xlhh.tables.periods import MONTHS
from xlhh.tables.text import fold, phrase, unbracketed, without_code, without_footnote
from xlhh.tables.vocabulary import either, numbered, words

OLDEST = 150


def _any(name: str, *signs: str) -> str:
    return f"(?:{'|'.join([either('bands', name), *signs])})"


_AGE, _SIZE = _any("age", r"y(?=_?(?:\d|ge|gt|lt|le))"), _any("size")
_FILLER = re.compile(rf"(?<![a-z])(?:{_AGE}|{_SIZE}|{_any('filler', '%', r'^[hsx](?=[0-9])')})(?![a-z])")
_OWN_WORDS = [
    (name, re.compile(rf"(?<![a-z]){own}(?![a-z])")) for name, own in (("age", _AGE), ("size", _SIZE))
]
_NUMERALS = {word: str(number) for word, number in numbered("bands", "numerals").items()}
_WHOLE = {
    **dict.fromkeys(words("labels", "alone"), Band(1, 1)),
    **dict.fromkeys(words("labels", "several"), Band(2, None)),
    **dict.fromkeys(words("labels", "infant"), Band(0, 0)),
}
_AND, _N = rf"(?:{_any('and', '&')} )?", r"(\d{1,3})"
_COMPOUND = re.compile(rf"(?<=[a-z])(?={_any('compound')})")
_AND_MORE = re.compile(rf"(?<![a-z]){_any('and')}\.? {_any('more')}$")
"""Found before the fillers are taken out, since without its accent 'älter' is the word for age."""
_FORMS = [
    (re.compile(pattern), make)
    for pattern, make in (
        (rf"{_N}(?: -)?", lambda a: (a, a)),
        (rf"{_N} {_any('to', '-', 't / m')} {_N}", lambda a, b: (a, b)),
        (rf"{_N} {_any('to_under', '- <')} {_N}", lambda a, b: (a, b - 1)),
        (rf"{_N} (?:- )?{_AND}{_any('more', '[+]')}", lambda a: (a, None)),
        (rf"{_any('at_least', '> =', '[+]')} {_N}", lambda a: (a, None)),
        (rf"{_any('over', '>')} {_N}", lambda a: (a + 1, None)),
        (rf"{_any('under', '<')} {_N}", lambda a: (0, a - 1)),
        (rf"{_any('up_to', '< =')} {_N}", lambda a: (0, a)),
        (rf"{_N} {_AND}{_any('less')}", lambda a: (0, a)),
    )
]


def parse_band(text: object) -> Band | None:
    """The ages or sizes that a label means: '5-9', 'De 16 a 19 años', 'Y_GE65', 'Six or more people'."""
    return _parse(text_of(text))


@lru_cache(maxsize=4096)
def _parse(text: str) -> Band | None:
    if cut := re.fullmatch(r"([\[(])(\d+), ?(\d+|[Ii]nf)([])])", text):  # as R and pandas write intervals
        first = int(cut[2]) + (cut[1] == "(")
        text = f"{first}-{int(cut[3]) - (cut[4] == ')')}" if cut[3].isdecimal() else f"{first}+"
    text = fold(unbracketed(without_code(without_footnote(text.rsplit("|", 1)[-1]))))
    if text.endswith("%"):
        text = re.sub(r"(?<=[a-z+]) ?%$", "", text).replace("%", "?")
    if phrase(text) in _WHOLE:
        return _WHOLE[phrase(text)]
    text = re.sub(r"(?<=\d)[.,]0+$|^y(?=(?:ge|gt|lt|le)\d)", "", text)
    if re.search(r"\d[.,]\d", text):
        return None
    text = re.sub(r"(?<=\d)_(?=\d)", "-", re.sub(r"-(?=[a-z])|(?<=[a-z])-", " ", text))
    text = _AND_MORE.sub("+", _COMPOUND.sub(" ", text))
    tokens = re.findall(r"\d+|[a-z]+|[^\s_.,:*']", _FILLER.sub(" ", text))
    plain = " ".join(_NUMERALS.get(token, token) for token in tokens)
    for pattern, make in _FORMS:
        if found := pattern.fullmatch(plain):
            low, high = make(*map(int, found.groups()))
            return Band(low, high) if low <= (OLDEST if high is None else high) <= OLDEST else None
    return None


def excludes_its_number(label: object) -> bool:
    """Whether a label is like 'over 65', which starts at 66 strictly and at 65 in common use."""
    band = parse_band(label)
    return band is not None and band.high is None and str(band.low - 1) in re.findall(r"\d+", text_of(label))


@lru_cache(maxsize=4096)
def band_dimension(text: str) -> str | None:
    """'age' or 'size', if a label's own words tell."""
    said = _COMPOUND.sub(" ", fold(text))
    return next((dimension for dimension, pattern in _OWN_WORDS if pattern.search(said)), None)


def band_from_date(label: object) -> Band | None:
    """The band that a spreadsheet turned into this date: 5-9 becomes 5 September or 9 May, 10-14 Oct-14."""
    if isinstance(label, dt.date):
        if label.day == 1 and label.month < label.year % 100 <= label.month + 9:
            return Band(label.month, label.year % 100)
        return _between(label.day, label.month)
    text = fold(text_of(label))
    if found := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)(?:[ t]00:00:00)?", text):
        return _from_parts(int(found[1]), int(found[2]), int(found[3]))
    if found := re.fullmatch(r"(\d\d?)[/.](\d\d?)[/.](\d{4})", text):
        first, second, year = map(int, found.groups())
        if year % 100 - max(first, second) in (4, 5) and min(first, second) == 1:
            return Band(max(first, second), year % 100)
        return _between(first, second)
    found = re.fullmatch(r"(\d\d?)[-. ]+([a-z]+)\.?|([a-z]+)[-. ]+(\d\d?)", text)
    if found and (month := MONTHS.get(found[2] or found[3])):
        return _between(month, int(found[1] or found[4]))
    return None


def _from_parts(year: int, month: int, day: int) -> Band | None:
    try:
        return band_from_date(dt.date(year, month, day))
    except ValueError:
        return None


def _between(one: int, other: int) -> Band | None:
    return Band(min(one, other), max(one, other)) if one != other and max(one, other) < 25 else None


def opens_class(start: str, rest: str) -> bool:
    """Whether the words `rest` make a closed class an open one, as 'o más' does to '4'."""
    if not start or not rest or re.search(r"\d", rest):
        return False
    closed, whole = parse_band(start), parse_band(f"{start} {rest}")
    return bool(closed and closed.high is not None and whole and whole.high is None)
