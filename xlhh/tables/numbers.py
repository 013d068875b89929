"""Numbers from cells. The decimal mark is decided once for a table, never cell by cell."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.cells import (
    BLANK,
    ERROR,
    LONGEST_NUMBER,
    MISSING,
    NUMBER,
    NUMBER_TEXT,
    Objects,
    kind_of,
    plain_numbers,
    text_of,
)
from xlhh.tables.faults import MOST_FAULTS, error_cell, shown
from xlhh.tables.grid import CellError

_EITHER = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}([,'’ ])\d{3}(?:\1\d{3})*)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}([.'’ ])\d{3}(?:\1\d{3})*)(?:,\d*)?"),
}


@dataclass(frozen=True, eq=False)
class Numbers:
    """The numbers of some cells, NaN where missing or at fault, and which had a percent sign."""

    values: Floats
    percent: Bools
    faults: list[InputError]


def decimal_mark(values: Objects, small: bool = False) -> str | None:
    """The mark that most of the cells that can be read in only one way use; None if there are none.

    `small` says that the numbers are rates or shares, so that 1.506 cannot be a thousand and a half.
    """
    votes = dict.fromkeys(_WRITTEN, 0)
    undecided = set()
    for value in values:
        if not isinstance(value, str) or len(value) > LONGEST_NUMBER or value.isdecimal():
            continue
        if not (found := NUMBER_TEXT.fullmatch(text_of(value))):
            continue
        if _EITHER.fullmatch(digits := found["digits"]):
            undecided.add(digits[-4])
            small |= bool(found["percent"] or found["exponent"])
        elif len(fits := [m for m, written in _WRITTEN.items() if written.fullmatch(digits)]) == 1:
            votes[fits[0]] += 1
            if votes[fits[0]] > 2000:
                break
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    return undecided.pop() if small and len(undecided) == 1 else None


def read_numbers(codes: Ints, values: Objects, mark: str | None, address: Callable[[int], str]) -> Numbers:
    """The numbers of the cells `values[codes]`. `address` gives the address of each of them."""
    used = np.flatnonzero(np.bincount(codes, minlength=values.size))
    numbers, percent = np.full(values.size, np.nan), np.zeros(values.size, dtype=bool)
    wrong: dict[int, InputError] = {}
    for start in range(0, used.size, 256):
        run = used[start : start + 256]
        if (plain := _at_once(values[run], mark)) is not None:
            numbers[run] = plain
            continue
        for code in run:
            try:
                numbers[code], percent[code] = _number(values[code], mark)
            except InputError as error:
                wrong[code] = error
    faults = [
        InputError(wrong[codes[at]].cause, wrong[codes[at]].remedy, address(int(at)))
        for at in (np.flatnonzero(np.isin(codes, list(wrong)))[:MOST_FAULTS] if wrong else ())
    ]
    return Numbers(numbers[codes], percent[codes], faults or _half_converted(codes, values, address))


def _half_converted(codes: Ints, values: Objects, address: Callable[[int], str]) -> list[InputError]:
    """A fault if a spreadsheet seems to have taken thousands marks for decimals.

    Pasted into the wrong locale, 1.234.567 stays text while 12.345 becomes twelve and a bit.
    """
    used = np.flatnonzero(np.bincount(codes, minlength=values.size))[:20_000]
    if not {float, np.float64} & set(map(type, values[used])):
        return []
    texts = [text_of(value) for value in values[used] if isinstance(value, str)]
    grouped = next((text for text in texts if re.fullmatch(r"\d{1,3}(?:[.,]\d{3}){2,}", text)), None)
    broken = (
        [code for code in used if isinstance(values[code], float) and not values[code].is_integer()]
        if grouped
        else []
    )
    if not broken or any(values[code] >= 1000 or round(values[code], 3) != values[code] for code in broken):
        return []
    return [
        InputError(
            msg(
                "{value:g} has decimals, while '{text}' is text: its thousands mark was probably taken for a "
                "decimal mark.",
                value=values[broken[0]],
                text=grouped,
            ),
            msg("Import the original file instead of pasting it, or retype the numbers."),
            address(int(np.argmax(codes == broken[0]))),
        )
    ]


def _at_once(values: Objects, mark: str | None) -> Floats | None:
    if set(map(type, values)) == {float}:
        numbers: Floats | None = values.astype(np.float64)
    else:
        numbers = plain_numbers(values)
        if numbers is not None and mark != "." and "." in "".join(values):
            return None
    return numbers if numbers is not None and np.isfinite(numbers).all() else None


def _number(value: object, mark: str | None) -> tuple[float, bool]:
    kind = kind_of(value)
    if kind in (BLANK, MISSING) or value == "N":  # too few cases; elsewhere N is a header
        return math.nan, False
    if kind == ERROR:
        raise error_cell(value if isinstance(value, CellError) else CellError(text_of(value)))
    text = text_of(value)
    found = NUMBER_TEXT.fullmatch(text) if isinstance(value, str) and kind == NUMBER else None
    try:
        if found:
            sign = "" if found["sign"] in "+" else "-"
            number = float(sign + _digits(found["digits"], mark) + (found["exponent"] or ""))
        else:
            number = math.nan if isinstance(value, str) else float(value)  # type: ignore[arg-type]
    except (TypeError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise _not_a_number(value)
    return number, bool(found and found["percent"])


def _digits(digits: str, mark: str | None) -> str:
    if mark is None and _EITHER.fullmatch(digits):
        raise InputError(
            msg(
                "'{text}' could be {whole} or a number with three decimals.",
                text=digits,
                whole=digits[:-4] + digits[-3:],
            ),
            msg("Set decimal to point or comma, whichever comes before the decimals in this table."),
        )
    mark = mark or "."
    if _WRITTEN[mark].fullmatch(digits):
        return re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
    if any(written.fullmatch(digits) for written in _WRITTEN.values()):
        raise InputError(
            msg("'{text}' does not fit a table whose decimals follow a point.", text=digits)
            if mark == "."
            else msg("'{text}' does not fit a table whose decimals follow a comma.", text=digits),
            msg("Write all the numbers in one way, or check the setting decimal."),
        )
    raise _not_a_number(digits)


def _not_a_number(value: object) -> InputError:
    return InputError(
        msg("{text} is not a number.", text=shown(value)), msg("Type a number, or leave the cell empty.")
    )
