"""The labels of one dimension, read together: what one means can depend on the others."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from xlhh.arrays import Band
from xlhh.errors import InputError
from xlhh.messages import listing, msg, plural
from xlhh.notices import warn
from xlhh.tables.bands import OLDEST, band_dimension, band_from_date, excludes_its_number, parse_band
from xlhh.tables.cells import ERROR, kind_of, text_of
from xlhh.tables.faults import error_cell, shown
from xlhh.tables.grid import CellError
from xlhh.tables.options import as_typed
from xlhh.tables.periods import ENDING, Period, is_year, parse_years, serial_date
from xlhh.tables.text import phrase, unbracketed, without_code
from xlhh.tables.vocabulary import either, words
from xlhh.tables.words import (
    is_derived,
    is_open,
    is_plain_total,
    is_quantity,
    is_statistic,
    is_total,
    is_unknown,
)

TOTAL = "total"
TYPED = ("year", "sex", "age", "size")
"""The dimensions whose labels are parsed. Those of any other are the user's own text."""

REST = Band(OLDEST + 1, None)
"""Stands for those older than the last age that a series gives, until that is known."""
EVERYONE = words("labels", "everyone")

_SEXES = {
    **dict.fromkeys(words("labels", "both", "everyone"), TOTAL),
    **{word: sex for sex in ("female", "male") for word in words("labels", sex)},
}
_SUBTOTAL = re.compile(rf"^(?:{either('labels', 'subtotal')}|all) | {either('labels', 'subtotal')}$")
_ALL_AGES = "999"


class UnknownLabel(InputError):
    """A label is not one of its dimension's."""


def unknown_labels(dimension: str, labels: Sequence[object]) -> UnknownLabel:
    """The fault of labels that mean nothing in their dimension."""
    named, first = listing(map(shown, labels), 12), as_typed((("", text_of(labels[0])),))
    count = len(labels)
    if dimension == "year":
        cause = plural("{labels} is not a year.", "{labels} are not years.", count, labels=named)
        example = next(iter(re.findall(r"\d{4}", first)), "2019")
    elif dimension == "sex":
        cause = plural("{labels} is not a sex.", "{labels} are not sexes.", count, labels=named)
        if all(len(text_of(label)) == 1 for label in labels):
            cause = msg("{labels} could be either sex.", labels=named)
        remedy = msg(
            "Write female or male, or say which it is with the setting labels: "
            "{label}=female or {label}=male.",
            label=first,
        )
        return UnknownLabel(cause, remedy)
    elif dimension == "age":
        cause = plural(
            "{labels} is not an age or an age group.",
            "{labels} are not ages or age groups.",
            count,
            labels=named,
        )
        example = _likely_band(first) or "unknown"
    else:
        cause = plural(
            "{labels} is not a household size.", "{labels} are not household sizes.", count, labels=named
        )
        example = _likely_band(first) or "1"
    remedy = msg(
        "Mend it, or say what it means with the setting labels, as in {value}.", value=f"{first}={example}"
    )
    return UnknownLabel(cause, remedy)


def _likely_band(text: str) -> str:
    numbers = re.findall(r"0*(\d+)", text)
    return "-".join(numbers[-2:]) if len(numbers) > 1 else f"{numbers[0]}+" if numbers else ""


def parse_sex(label: object) -> str | None:
    """'female', 'male' or 'total', if a label says so by itself."""
    return _sex(text_of(label))


@lru_cache(maxsize=4096)
def _sex(text: str) -> str | None:
    said = phrase(unbracketed(without_code(text)))
    return _SEXES.get(said) or _SEXES.get(_SUBTOTAL.sub("", said))


def is_aside(label: object) -> bool:
    """Whether a label is a total, an average or 'unknown', and so not one of the classes."""
    text = text_of(label)
    return is_total(text) or is_statistic(text) or is_derived(text) or is_unknown(text)


def dimension_of(labels: Sequence[object]) -> str | None:
    """'year', 'sex', 'age', 'size' or 'band' (age or size), if most of the labels are of that kind."""
    labels = [label for label in labels if text_of(label)]
    classes = [x for x in labels if not is_aside(x) or parse_band(x) or parse_sex(x) in ("female", "male")]
    if not classes:
        return None
    letters = {phrase(text_of(label)) for label in classes}
    is_sex = _most(classes, parse_sex) and max(map(len, letters)) > 1 and letters - EVERYONE
    if is_sex or letters in ({"m", "f"}, {"h", "m"}):
        return "sex"
    bands = {label for label in classes if parse_band(label) and not text_of(label).startswith("00")}
    if bands and _most(classes, lambda label: label in bands or band_from_date(label)):
        named = {band_dimension(text_of(label)) for label in bands}
        return "age" if "age" in named else "size" if "size" in named else "band"
    return "year" if _most(classes, is_year) else None


def _most(labels: Sequence[Any], test: Callable[[Any], object]) -> bool:
    return 2 * sum(bool(test(label)) for label in labels) > len(labels)


def parse_labels(
    dimension: str, labels: Sequence[object], address: Callable[[int], str], header: str = ""
) -> list[Any]:
    """What each label means: a `Period`, a sex, a `Band`, text or TOTAL; None if blank or not a class.

    A label that cannot be read gives an `InputError` in its place.
    """
    parsed = _meanings(dimension, labels, address, header)
    for index, label in enumerate(labels):
        if isinstance(label, CellError) or (
            isinstance(label, str) and "#" in label and kind_of(label) == ERROR
        ):
            parsed[index] = error_cell(label if isinstance(label, CellError) else CellError(label))
        elif parsed[index] is None and text_of(label):
            parsed[index] = _unparsed(dimension, label)
    unknown = [index for index, meaning in enumerate(parsed) if meaning is UnknownLabel]
    if unknown:
        fault = unknown_labels(dimension, [labels[index] for index in unknown])
        for index in unknown:
            parsed[index] = fault
    if dimension in TYPED:
        _drop_subtotals(labels, parsed)
    return parsed


def _drop_subtotals(labels: Sequence[object], parsed: list[Any]) -> None:
    """Of several totals, such as 'Total' and 'Total couples', only a plain one is the table's."""
    totals = {index: text_of(labels[index]) for index, meaning in enumerate(parsed) if meaning == TOTAL}
    if len(set(map(phrase, totals.values()))) > 1:
        for index, text in totals.items():
            parsed[index] = TOTAL if is_plain_total(text) or parse_sex(text) else None


def _meanings(
    dimension: str, labels: Sequence[object], address: Callable[[int], str], header: str
) -> list[Any]:
    if dimension == "year":
        return _one_ending(parse_years(labels, address))
    if dimension == "sex":
        return _sexes(labels, phrase(header).removesuffix(" label"), address)
    if dimension in ("age", "size"):
        return _bands(dimension, labels, address)
    return [" ".join(text_of(label).split()) or None for label in labels]


def _unparsed(dimension: str, label: object) -> object:
    text = text_of(label)
    if phrase(text) == "subtotal":
        return None
    if is_total(text) or (dimension == "age" and text == _ALL_AGES):
        return TOTAL
    if is_aside(label) or (dimension == "size" and (is_quantity(text) or parse_band(label) == Band(0, 0))):
        return None
    return UnknownLabel


def _one_ending(periods: list[Period | None]) -> list[Any]:
    """Years that end in different months overlap, so only those that end in one month are read."""
    months = {period.part for period in periods if period and period.parts == ENDING}
    month = 6 if 6 in months and 12 not in months else max(months, default=0)
    return [
        p if not p or p.parts != ENDING else Period(p.year - (month < 12)) if p.part == month else TOTAL
        for p in periods
    ]


def _sexes(labels: Sequence[object], header: str, address: Callable[[int], str]) -> list[str | None]:
    """M is male beside F, and female (mujer) beside H. V is varón in Spanish and vrouw in Dutch."""
    said = [phrase(text_of(label)) for label in labels]
    letters = set(said)
    codes: dict[str, str] = {}
    if letters & {"f", "w"} and "h" not in letters:
        codes = {"m": "male"}
    elif "h" in letters and not letters & {"f", "w"}:
        codes = {"m": "female", "d": "female"}
    elif "v" in letters and header in ("sexo", "geslacht"):
        codes = {"v": "male", "m": "female"} if header == "sexo" else {"v": "female", "m": "male"}
    elif header in ("sex", "gender") and not letters & {"h", "v"}:
        codes = {"m": "male"}
    if "1" in letters and len(second := letters & {"2", "6"}) == 1:
        codes = {"1": "male", min(second): "female", "0": TOTAL, "9": TOTAL}
        warn(
            msg(
                "Sex is in codes: 1 is read as male and {code} as female. The setting labels can swap them.",
                code=min(second),
            ),
            address(said.index("1")),
        )
    return [codes.get(word) or parse_sex(label) for word, label in zip(said, labels, strict=True)]


def _bands(dimension: str, labels: Sequence[object], address: Callable[[int], str]) -> list[Band | None]:
    bands = [parse_band(label) for label in labels]
    restored = {
        index: band
        for index, label in enumerate(labels)
        if not bands[index] and (band := band_from_date(serial_date(label) or label))
    }
    if restored:
        changes = listing(_read_as(labels[index], band) for index, band in restored.items())
        warn(
            msg("A spreadsheet turned some groups into dates. Read {changes}.", changes=changes),
            address(min(restored)),
        )
    bands = [restored.get(index, band) for index, band in enumerate(bands)]
    lows = [band.low for band in bands if band]
    for index, band in enumerate(bands):
        if band and text_of(labels[index]).endswith(("-", "_")) and band.low == max(lows) > min(lows):
            bands[index] = Band(band.low, None)
        elif band and dimension == "size" and band.low == 0:
            bands[index] = Band(1, band.high) if band.high != 0 else None
    bands = _end_to_end(labels, bands, address)
    return [
        REST if dimension == "age" and is_open(text_of(own)) else band
        for own, band in zip(labels, bands, strict=True)
    ]


def _read_as(label: object, band: Band) -> str:
    return msg("{label} as {meaning}", label=shown(label), meaning=str(band))


def _end_to_end(
    labels: Sequence[object], bands: list[Band | None], address: Callable[[int], str]
) -> list[Band | None]:
    """Let neighbours settle loose ends: 15-20 beside 20-25 stops at 19; after 60-64, 'over 65' holds 65."""
    known = {band for band in bands if band}
    lows, highs = {band.low for band in known}, {band.high for band in known}
    closed = {band for band in known if band.high is not None and band.high > band.low}
    # 'Under 20' says where it ends.
    closed -= {
        b for x, b in zip(labels, bands, strict=True) if b and str(b.high) not in text_of(x) and not b.low
    }
    touching = len(closed) > 2 and sum(band.high in lows for band in closed) >= len(closed) - 1 > 1
    touching &= not any(band.high is not None and band.high + 1 in lows for band in closed)
    settled = {}
    for index, band in enumerate(bands):
        if band and band.high is not None and band in closed and touching:
            settled[index] = Band(band.low, band.high - 1)
        elif (
            band
            and excludes_its_number(labels[index])
            and band.low - 1 not in highs
            and band.low - 2 in highs
        ):
            settled[index] = Band(band.low - 1, None)
    if settled:
        changes = listing(_read_as(labels[index], band) for index, band in settled.items())
        warn(
            msg("So that the groups join end to end, read {changes}.", changes=changes), address(min(settled))
        )
    return [settled.get(index, band) for index, band in enumerate(bands)]
