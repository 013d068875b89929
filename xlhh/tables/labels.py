"""The labels of one dimension, read together: what one means can depend on the others."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from xlhh.arrays import Band
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.tables.bands import band_dimension, band_from_date, excludes_its_number, parse_band
from xlhh.tables.cells import ERROR, kind_of, text_of
from xlhh.tables.faults import error_cell, shown
from xlhh.tables.grid import CellError
from xlhh.tables.periods import CALENDAR, Period, is_year, parse_period, parse_short_date, serial_date
from xlhh.tables.words import (
    UNKNOWN,
    is_derived,
    is_plain_total,
    is_quantity,
    is_statistic,
    is_total,
    phrase,
    unbracketed,
    vocabulary,
    without_code,
)

TOTAL = "total"
TYPED = ("year", "sex", "age", "size")
"""The dimensions whose labels are parsed. Those of any other are the user's own text."""

_SEXES = {
    "female": vocabulary(
        """female, females, woman, women, girls, mujer, mujeres, femenino, esposas, dones, weiblich, frauen,
        vrouwen, vrouw, femmes, femme, mulheres, femmine, muj, f, w"""
    ),
    "male": vocabulary(
        """male, males, man, men, boys, hombre, hombres, varon, varones, masculino, esposos, homes, mannlich,
        manner, mannen, hommes, homme, homens, maschi, hom, h"""
    ),
    TOTAL: vocabulary(
        "both, both sexes, ambos, ambos sexos, ambos los sexos, persons, people, all people, mf"
    ),
}
_EXAMPLES = {
    "year": ("a year", "2019, 2023Q4 or a date"),
    "sex": ("a sex", "female, male or total"),
    "age": ("an age or an age group", "30, 15-19 or 65+"),
    "size": ("a household size", "2 or 5+"),
}


def parse_sex(label: object) -> str | None:
    """'female', 'male' or 'total', if a label says so by itself."""
    words = re.sub(
        r"^(?:total|all) (?!persons|people)| total$", "", phrase(unbracketed(without_code(text_of(label))))
    )
    return next((sex for sex, known in _SEXES.items() if words in known), None)


def is_aside(label: object) -> bool:
    """Whether a label is a total, an average or 'unknown', and so not one of the classes."""
    text = text_of(label)
    return is_total(text) or is_statistic(text) or is_derived(text) or phrase(text) in UNKNOWN


def dimension_of(labels: Sequence[object]) -> str | None:
    """'year', 'sex', 'age', 'size' or 'band' (age or size), if most of the labels are of that kind."""
    labels = [label for label in labels if text_of(label)]
    classes = [label for label in labels if not is_aside(label) or parse_band(label)]
    if not classes:
        return None
    letters = {phrase(text_of(label)) for label in classes}
    is_sex = _most(classes, parse_sex) and max(map(len, letters)) > 1 and letters - {"persons", "people"}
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
            parsed[index] = _unparsed(dimension, label, address(index))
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
        return _years(labels, address)
    if dimension == "sex":
        return _sexes(labels, phrase(header), address)
    if dimension in ("age", "size"):
        return _bands(dimension, labels, address)
    return [" ".join(text_of(label).split()) or None for label in labels]


def _unparsed(dimension: str, label: object, cell: str) -> str | InputError | None:
    if is_total(text_of(label)):
        return TOTAL
    if phrase(text_of(label)) in UNKNOWN:
        warn(f"The figures whose {dimension} is {shown(label)} are left out.", cell)
    if is_aside(label) or (dimension == "size" and is_quantity(text_of(label))):
        return None
    what, examples = _EXAMPLES[dimension]
    if dimension == "sex" and len(text_of(label)) == 1:
        return InputError(f"{shown(label)} could be either sex.", "Write female or male.")
    return InputError(f"{shown(label)} is not {what}.", f"Write it like {examples}.")


def _years(labels: Sequence[object], address: Callable[[int], str]) -> list[Period | None]:
    periods = [parse_period(label) for label in labels]
    if not any(periods):
        periods = [parse_period(serial_date(label)) or parse_short_date(label) for label in labels]
        if found := next(((index, period) for index, period in enumerate(periods) if period), None):
            index, period = found
            warn(
                f"The years are given as dates: {shown(labels[index])} is read as {period.year}.",
                address(index),
            )
    elif _most([period for period in periods if period], lambda period: period.year in CALENDAR):
        return [period if period and period.year >= 1000 else None for period in periods]
    elif 2 < (first := min(period.year for period in periods if period)) < 100:
        warn(f"The table starts in the year {first}. If that is short for another, write the years in full.")
    return periods


def _sexes(labels: Sequence[object], header: str, address: Callable[[int], str]) -> list[str | None]:
    """M is male beside F, and female (mujer) beside H. V is varón in Spanish and vrouw in Dutch."""
    words = [phrase(text_of(label)) for label in labels]
    letters = set(words)
    codes: dict[str, str] = {}
    if letters & {"f", "w"} and "h" not in letters:
        codes = {"m": "male"}
    elif "h" in letters and not letters & {"f", "w"}:
        codes = {"m": "female", "d": "female"}
    elif "v" in letters and header in ("sexo", "geslacht"):
        codes = {"v": "male", "m": "female"} if header == "sexo" else {"v": "female", "m": "male"}
    elif header in ("sex", "gender") and not letters & {"h", "v"}:
        codes = {"m": "male"}
    if "1" in letters and len(second := letters & {"2", "6"}) == 1 and "0" not in letters:
        codes = {"1": "male", min(second): "female"}
        warn(f"Sex is in codes: 1 is read as male and {min(second)} as female.", address(words.index("1")))
    return [codes.get(word) or parse_sex(label) for word, label in zip(words, labels, strict=True)]


def _bands(dimension: str, labels: Sequence[object], address: Callable[[int], str]) -> list[Band | None]:
    bands = [parse_band(label) for label in labels]
    restored = {
        index: band
        for index, label in enumerate(labels)
        if not bands[index] and (band := band_from_date(serial_date(label) or label))
    }
    if restored:
        changes = listing(f"{text_of(labels[index])} as {band}" for index, band in restored.items())
        warn(
            f"A spreadsheet turned some {dimension} groups into dates. Read {changes}.",
            address(min(restored)),
        )
    bands = [restored.get(index, band) for index, band in enumerate(bands)]
    lows = [band.low for band in bands if band]
    for index, band in enumerate(bands):
        if band and text_of(labels[index]).endswith(("-", "_")) and band.low == max(lows) > min(lows):
            bands[index] = Band(band.low, None)
        elif band and dimension == "size" and band.low == 0:
            bands[index] = Band(1, band.high) if band.high != 0 else None
    return _end_to_end(labels, bands, address)


def _end_to_end(
    labels: Sequence[object], bands: list[Band | None], address: Callable[[int], str]
) -> list[Band | None]:
    """Let neighbours settle loose ends: 15-20 beside 20-25 stops at 19; after 60-64, 'over 65' holds 65."""
    known = {band for band in bands if band}
    lows, highs = {band.low for band in known}, {band.high for band in known}
    closed = {band for band in known if band.high is not None and band.high > band.low}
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
        changes = listing(f"{shown(labels[index])} as {band}" for index, band in settled.items())
        warn(f"So that the groups join end to end, read {changes}.", address(min(settled)))
    return [settled.get(index, band) for index, band in enumerate(bands)]
