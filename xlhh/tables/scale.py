"""Signs that a table's figures are off by a factor of a thousand. Nothing is converted: the user is told."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from xlhh.notices import warn
from xlhh.tables.table import Schema, Table
from xlhh.tables.words import fold

_PER = re.compile(
    r"‰|\bp_?(?:ht|t)hab\b|\b(?:per|por|por cada|cada|pour|pro|je) "
    r"(?:mil|mille|(?:a |one )?thousand|cien mil|10{0,2}[., ]?000)\b"
)
_MULTIPLE = re.compile(
    r"\b(?:thousands?|miles|milers|milliers|tausend|migliaia|millions|millones|(?:ths|mio)(?:_[a-z]+)?)\b|"
    r"(?:\b(?:x ?|in |en )|\()1[., ]?000\b(?![.,]\d)|[(']000s?\b|\bunit_mult [1-9]"
)


def _first(pattern: re.Pattern[str], texts: Iterable[str]) -> str | None:
    return next((found[0] for text in texts if (found := pattern.search(fold(text)))), None)


def says_per_many(texts: Iterable[str]) -> bool:
    """Whether rates are per 1,000 or more, so that 1.506 may be a thousand and a half."""
    return _first(_PER, texts) is not None


def warn_of_scale(texts: list[str], schema: Schema | None, name: str) -> None:
    """Say when the words around a table speak of rates per thousand, or of thousands whose level matters."""
    if schema and schema.finds_scale:
        return
    if found := _first(_PER, texts):
        warn(
            f"The table {name} says '{found}', but its figures are read as they stand, not divided. "
            "Check their unit."
        )
    elif schema and "size" not in schema.required and (found := _first(_MULTIPLE, texts)):
        warn(
            f"The table {name} says '{found.lstrip('(')}'. Its figures are not multiplied, so results "
            "are in that unit too, and any other table of persons has to be."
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
            f"{values[first]:g} has decimals, among whole numbers in the hundreds. If it stands for "
            f"{thousandths[0]:.0f}, its thousands mark was taken for a decimal mark. Import the file.",
            table.origin.address(int(table.rows[first]), int(table.columns[first])),
        )
