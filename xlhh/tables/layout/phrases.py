"""Labels inside longer texts: 'Sex: Male' and 'SEX_M', or 'Men 16-19' and 'F0', which hold two."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

from xlhh.tables.bands import band_dimension, band_from_date, parse_band
from xlhh.tables.cells import text_of
from xlhh.tables.labels import EVERYONE, TOTAL, dimension_of, is_aside, parse_sex
from xlhh.tables.periods import is_year
from xlhh.tables.vocabulary import either
from xlhh.tables.words import dimension_mentioned, is_open, is_plain_total, measures_named, phrase

Level = dict[int, Any]
"""A set of labels, each at its column or other place."""

YEAR = re.compile(r"(?<!\d)\d{4}(?:[ -]?[QT][1-4])?(?!\d)")
_WORD = re.compile(r"(?i:both sexes|ambos sexos)|[^\W\d_][^\W\d_A-Z]{2,}|[^\W\d_]{3,}")
_LETTER = re.compile(r"(?i)([fmhwt])(?:[ _.-]?(?=\d)|[ _.-])(.*\d.*)|(.*\d.*?)(?:(?<=[\d+])|[ _.-])([fmhwt])")
_CODES = re.compile(r"(?:^|-)[A-Z0-9_]+:")
"""The codes in a header that joins several labels, each after its code: '1:Male-2:15-24'."""
_OTHER_UNITS = re.compile(rf"\b{either('bands', 'other_units')}\b")
_EDGES = " _-,.:;/|"


def fits(role: str, label: object) -> bool:
    """Whether a label is a year, a sex, or an age or size, as the role asks."""
    if role == "year":
        return is_year(label)
    if role == "sex":
        return bool(parse_sex(label)) or phrase(text_of(label)) in ("m", "v")
    return bool(parse_band(label) or band_from_date(label) or is_open(text_of(label)))


def kind_among(labels: list[Any]) -> str | None:
    """The dimension of a header row. Two years or classes, or both sexes, are enough among other columns."""
    labels = list(dict.fromkeys(label for label in labels if label is not None))
    if kind := dimension_of(labels):
        return kind
    for test in (parse_band, is_year, parse_sex):
        if len(some := [label for label in labels if test(label)]) > 1:
            return dimension_of(some)
    return None


def _is_plain(labels: list[Any]) -> bool:
    kind = kind_among(labels)
    return bool(kind) and all(fits(str(kind), label) or is_aside(label) for label in labels)


def split(level: Level) -> list[Level]:
    """Take apart labels that join several, such as '2025 Estimate' or 'Hombres 16-19'."""
    labels = [label for label in level.values() if text_of(label)]
    if _is_plain(labels):
        return [level]
    parts = {place: _CODES.split(text_of(label))[1:] for place, label in level.items() if text_of(label)}
    if len(counts := set(map(len, parts.values()))) == 1 and min(counts) > 1:
        levels = [
            {place: (parts.get(place) or [None] * min(counts))[n] for place in level}
            for n in range(min(counts))
        ]
        if sum(bool(kind_among(list(own.values()))) for own in levels) > 1:
            return levels
    for take in (take_year, take_sex, _letter_taker(labels)):
        pieces = {place: take(text_of(label)) for place, label in level.items()}
        taken = [piece for piece, _ in pieces.values() if piece]
        if take is take_sex and all(parse_sex(piece) in (None, TOTAL) for piece in taken):
            continue
        if 2 * len(taken) > len(labels) > 1 and any(piece and rest for piece, rest in pieces.values()):
            rests = {place: rest for place, (_, rest) in pieces.items()}
            if dimension_of(list(rests.values())) in ("age", "size", "band"):  # 'Men', beside 'Men 16-19'
                rests = {place: rest or (piece and TOTAL) for place, (piece, rest) in pieces.items()}
            return [{place: piece for place, (piece, _) in pieces.items()}, *split(rests)]
    return [level]


def take_year(text: str) -> tuple[str, str]:
    """The year in a text, if it has just one, and the rest."""
    if is_year(text):
        return text, ""
    years = YEAR.findall(text)
    if len(years) != 1 or not is_year(years[0]):
        return "", text
    return years[0], re.sub(rf"[\s_,.:/|-]{{0,5}}{years[0]}[\s_,.:/|-]*", " ", text).strip()


def take_sex(text: str) -> tuple[str, str]:
    """The sex in a text, if it has one, and the rest. A word for everyone counts only where there is none."""
    found = list(_WORD.finditer(text))
    named = [word for word in found if parse_sex(word[0]) and phrase(word[0]) not in EVERYONE]
    if len({parse_sex(word[0]) for word in named} - {TOTAL}) > 1:
        return TOTAL, re.sub("|".join(word[0] for word in named), "", text).strip(_EDGES)
    everyone = [word for word in found if is_plain_total(word[0]) or (parse_sex(word[0]) and word[0] != text)]
    for word in named or everyone[-1:]:
        return word[0], (text[: word.start()] + text[word.end() :]).strip(_EDGES)
    return "", text


def _letter_taker(labels: list[Any]) -> Callable[[str], tuple[str, str]]:
    """What takes 'F0' and 'M0' apart, if the letters of both sexes are there."""

    def take(text: str) -> tuple[str, str]:
        found = _LETTER.fullmatch(text)
        if found and parse_band(found[2] or found[3]):
            return found[1] or found[4], found[2] or found[3]
        return (text, "") if is_plain_total(text) else ("", text)

    letters = {piece.lower() for piece, rest in (take(text_of(label)) for label in labels) if rest} - {"t"}
    return take if letters in ({"f", "m"}, {"h", "m"}, {"m", "w"}) else lambda text: ("", text)


def unwrapped(level: Mapping[int, Any], header: str) -> tuple[Level, str, str | None]:
    """The labels without the phrase that they all share, if what is left is a dimension's labels.

    Also that phrase, and the dimension. Labels that need no such help come back as they are.
    """
    texts = {place: text_of(label) for place, label in level.items() if text_of(label)}
    distinct = list(dict.fromkeys(texts.values()))
    if len(distinct) < 2 or _is_plain(distinct):
        return dict(level), "", None
    numbered = [text for text in distinct if re.search(r"\d", text)]
    for some in (distinct, [text for text in distinct if not is_aside(text)], numbered):
        before, after = _shared(some) if len(some) > 1 else ("", "")
        if not (before or after):
            continue
        cores = {
            text: text.removeprefix(before).removesuffix(after).strip(" :;,_") or text for text in distinct
        }
        role = _role([cores[text] for text in some], before, after, header)
        if role and not (role == "sex" and some is numbered):
            own = {place: cores.get(texts.get(place, ""), label) for place, label in level.items()}
            return own, f"{before} {after}".strip(_EDGES), role
    return dict(level), "", None


def _common_start(texts: list[str]) -> str:
    first, last = min(texts), max(texts)
    return first[: next((at for at, letter in enumerate(first) if letter != last[at]), len(first))]


def _shared(texts: list[str]) -> tuple[str, str]:
    """The start and the end that the texts share, without a part of a word or number."""
    before = _common_start(texts)
    after = _common_start([text[len(before) :][::-1] for text in texts])[::-1]
    before = re.sub(r"[\d<>=+]+$|(?<=\d)-$", "", before)
    if not all(text[len(before) : len(before) + 1].isdecimal() for text in texts):
        before = re.sub(r"[^\W_]+$", "", before)
    end = re.search(r"\s*[;,:|(\[].*|_[^\W\d].*", after, re.DOTALL)
    if not end and not band_dimension(after):  # a last word, unless it tells ages from sizes
        end = re.search(r" [^\W\d]+$", after)
    return before, end[0] if end else ""


def _role(cores: list[str], before: str, after: str, header: str) -> str | None:
    """The dimension of the cores, if the header or the phrase bears it out: 'District 1' is no age."""
    segments = [header, *re.split("[;:|]", before)[::-1], *re.split("[;:|]", after)]
    named = next(filter(None, map(dimension_mentioned, segments)), None)
    kind = dimension_of(cores)
    if kind is None or _OTHER_UNITS.search(phrase(f"{before} {after}")):
        return None
    if kind in ("sex", "year"):
        is_worded = kind == "sex" and max(map(len, cores)) > 1
        return kind if named == kind or (is_worded and named is None) else None
    if named in ("age", "size") and kind in (named, "band"):
        return named
    bands = [band for core in cores if (band := parse_band(core))]
    like_ages = any(band.low != band.high or band.low == 0 for band in bands)
    counts = measures_named(before) - {"households", "value", "count"}
    return kind if named is None and (kind != "band" or (like_ages and counts)) else None
