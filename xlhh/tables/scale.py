"""Thousands, and rates per thousand. The figures are left as they stand, and the table states its scale."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables.table import Schema, Table
from xlhh.tables.text import fold
from xlhh.tables.vocabulary import either

_PER = rf"\b{either('scale', 'per')}[ _]"
_THOUSAND = r"1[., ]?000\b(?![., ]?\d)"
_SCALES = [
    (re.compile(pattern), factor)
    for pattern, factor in (
        (rf"\bp_?hthab\b|{_PER}(?:{either('scale', 'hundred_thousand')}|100[., ]?000)\b", 1e-5),
        (rf"{_PER}10[., ]?000\b", 1e-4),
        (rf"{_PER}100 {either('labels', 'female')}\b", 1e-2),
        (rf"‰|\bp_?thab\b|{_PER}(?:{either('scale', 'thousand')}\b|{_THOUSAND})", 1e-3),
        (rf"\b{either('scale', 'millions')}(?:_[a-z]+)?\b|\bunit_mult 6", 1e6),
        (
            rf"\b{either('scale', 'thousands')}(?:_[a-z]+)?\b|[(']000s?\b|\bunit_mult 3|"
            rf"(?:\bx ?|\b{either('scale', 'in')} |\(){_THOUSAND}",
            1e3,
        ),
    )
]


class Scale(NamedTuple):
    """What a figure of 1 stands for, and the words that say so."""

    factor: float = 1.0
    words: str = ""


@lru_cache(maxsize=4096)
def _scale(text: str) -> Scale | None:
    found = ((pattern.search(fold(text)), factor) for pattern, factor in _SCALES)
    return next((Scale(factor, match[0].lstrip("(")) for match, factor in found if match), None)


def stated_scale(texts: Iterable[str]) -> Scale:
    """The scale that the first of these texts to speak of one states."""
    return next(filter(None, map(_scale, texts)), Scale())


def says_per_many(texts: Iterable[str]) -> bool:
    """Whether rates are per 1,000 or more, so that 1.506 may be a thousand and a half."""
    return stated_scale(texts).factor < 1


def warn_of_scale(scale: Scale, schema: Schema | None, name: str) -> None:
    """Say when a table is in rates per thousand, or in thousands whose level matters."""
    if schema and (
        schema.finds_scale or (scale.factor < 1 and stated_scale(schema.measures).factor == scale.factor)
    ):
        return
    if scale.factor < 1:
        warn(
            msg(
                "The table {table} says '{words}', but its figures are read as they stand, not divided. "
                "Check their unit.",
                table=name,
                words=scale.words,
            )
        )
    elif scale.factor > 1 and schema and "size" not in schema.required:
        warn(
            msg(
                "The table {table} says '{words}'. Its figures are not multiplied, so results are in that "
                "unit too, and any other table of persons has to be.",
                table=name,
                words=scale.words,
            )
        )


def warn_of_lost_thousands(table: Table) -> None:
    """Pasted into an English spreadsheet, a Spanish 5.642 becomes five and a bit, while 732 stays 732."""
    values = table.values
    if not 100 < np.nanmax(values) < 1000:
        return
    whole, broken = values % 1 == 0, values % 1 > 0
    thousandths = values[broken] * 1000
    if (
        not broken.any()
        or thousandths.min() < 1000
        or (np.abs(thousandths - thousandths.round()) > 1e-6).any()
    ):
        return
    large = (whole & (values > 100)).sum()
    if 2 * (thousandths.round() % 10 > 0).sum() > broken.sum() and 50 * large > broken.sum():
        first = int(np.argmax(broken))
        warn(
            msg(
                "{value:g} has decimals, among whole numbers in the hundreds. If it stands for {whole:.0f}, "
                "its thousands mark was taken for a decimal mark. Import the file.",
                value=values[first],
                whole=thousandths[0],
            ),
            table.origin.address(int(table.rows[first]), int(table.columns[first])),
        )
