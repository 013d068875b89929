"""What each cell holds, worked out once for every distinct value."""

from __future__ import annotations

import datetime as dt
import math
import re
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlhh.arrays import Floats, Ints
from xlhh.tables.grid import CellError
from xlhh.tables.text import fold

Objects = NDArray[np.object_]

BLANK, NUMBER, MISSING, ERROR, TEXT = range(5)
LONGEST_NUMBER = 100

ERROR_TEXT = re.compile(
    r"#[¡¿]?(?:N/[AD]|NV|(?:DIV/0|VALUE|VALOR|WERT|REF|BEZUG|NUM|ZAHL|NULL|NULO|SPILL|DESBORDAMIENTO|CALC|FIELD|"
    r"BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|ERROR)!|(?:NAME|NOMBRE)\?|GETTING_DATA|##+)|Err:\d{3}"
)
# Eurostat's flags follow a space. "k" and "m" are left out: after a number they may be multiples.
_FLAG = (
    r"(?:\s+(?:[bcdefinprsuz]{1,4}|[a-z]{0,4}\s?@[cnp])|\s*[*¹²³⁴]+|\s*\((?:[a-z*]{1,4}|\d)\)|"
    r"\s*\[[a-z][a-z0-9 ]{0,9}\])"
)
NUMBER_TEXT = re.compile(
    rf"(?P<sign>[-+−–]?)\s?(?P<digits>\d+(?:[.,'’ \u00a0\u202f\u2009]\d+)*[.,]?|[.,]\d+)"
    rf"(?P<exponent>[eE][-+]?\d{{1,3}})?\s*?(?P<percent>%?){_FLAG}?",
    re.ASCII | re.IGNORECASE,
)
_MISSING_TEXT = re.compile(
    rf"(?::|\.{{1,6}}|-{{1,3}}|\[[a-z]{{1,3}}\]|\([a-z]\)|x|/|\*+|\?){_FLAG}?|: ?[a-z]{{1,4}}"
)
_MISSING_WORDS = {
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "nan",
    "nd",
    "n/d",
    "n.d.",
    "n.d",
    "s/d",
    "s.d.",
    "null",
    "none",
}
_MISSING_WORDS |= {"u", "<na>", "suppressed", "unreliable"}
_NOT_PLAIN = re.compile(r"[^0-9.\n-]")
_SPACES = str.maketrans("\u00a0\u202f\u2009\u200b\ufeff", "     ")


def text_of(value: object) -> str:
    """A cell as text: '' for a blank, and '1' for 1.0."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else value.translate(_SPACES).strip()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else "" if math.isnan(value) else str(value)
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def from_text(text: str) -> str | CellError | None:
    """The cell that a file's text stands for: a blank, an error such as #N/A, or the text itself."""
    is_error = text.startswith(("#", "Err:")) and ERROR_TEXT.fullmatch(text.rstrip())
    return CellError(text.rstrip()) if is_error else text or None


def kind_of(value: object) -> int:
    """BLANK, NUMBER (as such or as text), MISSING (a mark such as ':'), ERROR or TEXT."""
    if isinstance(value, str):
        text = text_of(value)
        if not text:
            return BLANK
        if len(text) < LONGEST_NUMBER and NUMBER_TEXT.fullmatch(text):
            return NUMBER
        if ERROR_TEXT.fullmatch(text):
            return ERROR
        is_mark = len(text) < 16 and (fold(text) in _MISSING_WORDS or _MISSING_TEXT.fullmatch(fold(text)))
        return MISSING if is_mark else TEXT
    if isinstance(value, float | int | Real | Decimal):
        return NUMBER
    return BLANK if value is None else ERROR if isinstance(value, CellError) else TEXT


def plain_numbers(values: Objects) -> Floats | None:
    """The values as floats, if all are text made only of digits, a point and a minus sign."""
    try:
        return None if _NOT_PLAIN.search("\n".join(values)) else values.astype(np.float64)
    except (TypeError, ValueError):
        return None


def distinct(cells: Objects) -> tuple[Ints, Objects]:
    """The distinct values in order of appearance, after None, and each cell's place among them."""
    flat = cells.ravel()
    if {bool, np.bool_} & set(map(type, flat)):  # True would be taken for 1
        flat = np.array([str(v).upper() if isinstance(v, bool | np.bool_) else v for v in flat], dtype=object)
    codes, values = pd.factorize(flat)
    return (codes + 1).reshape(cells.shape), np.concatenate([[None], values])


def kinds_of(values: Objects) -> NDArray[np.int8]:
    """`kind_of` for many values. Runs of plain numbers, the bulk of a large table, are judged at once."""
    kinds = np.full(values.size, NUMBER, dtype=np.int8)
    for start in range(0, values.size, 256):
        run = values[start : start + 256]
        if set(map(type, run)) - {float, int} and plain_numbers(run) is None:
            kinds[start : start + 256] = [NUMBER if type(v) is float else kind_of(v) for v in run]
    return kinds


@dataclass(frozen=True, eq=False)
class Cells:
    """A grid's cells as places in the list of its distinct values, with the kind of each."""

    codes: Ints
    values: Objects
    kinds: NDArray[np.int8]

    @classmethod
    def of(cls, cells: Objects) -> Cells:
        """Classify a 2-D array of cells."""
        codes, values = distinct(cells.T)
        kinds = kinds_of(values)[codes.T]
        return cls(np.where(kinds == BLANK, 0, codes.T), values, kinds)

    def value(self, row: int, column: int) -> Any:
        """What a cell holds; None if it is blank."""
        return self.values[self.codes[row, column]]

    def text(self, row: int, column: int) -> str:
        """A cell as text."""
        return text_of(self.value(row, column))

    def sample(self, rows: Ints, column: int, most: int = 400) -> list[Any]:
        """The first distinct values of a column, blanks apart."""
        codes = pd.unique(self.codes[rows, column])
        return list(self.values[codes[codes > 0][:most]])
