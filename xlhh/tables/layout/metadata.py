"""Rows under a header that describe its series: unit, frequency, first date, identifier."""

from __future__ import annotations

import numpy as np

from xlhh.tables.cells import BLANK, NUMBER, TEXT, Cells
from xlhh.tables.labels import dimension_of
from xlhh.tables.periods import is_year
from xlhh.tables.words import dimension_named, is_unit

_MOST_ROWS = 40


def without_metadata(cells: Cells) -> Cells:
    """The cells with such rows blanked, but for that of the unit, which stays as a header.

    They lie between a header and the first year, each named in its first cell, and most say the same of
    every series.
    """
    if cells.codes.shape[1] < 2:
        return cells
    top = range(min(_MOST_ROWS, len(cells.codes)))
    first = next((row for row in top if cells.codes[row, 0] and is_year(cells.value(row, 0))), 0)
    if first < 3 or not (cells.kinds[first, 1:] == NUMBER).any():
        return cells
    columns, rows = np.flatnonzero(cells.kinds[first, 1:] != BLANK) + 1, []
    for row in reversed(range(first)):
        if cells.kinds[row, 0] != TEXT or dimension_named(cells.text(row, 0)):
            break
        if not cells.codes[row, columns].all() or row == 0:
            break
        rows.append(row)
    alike = [row for row in rows if len(set(cells.codes[row, columns].tolist())) == 1]
    worded = [row for row in alike if cells.kinds[row, columns[0]] == TEXT]
    if len(worded) < 2 or (cells.kinds[rows[-1] - 1, columns] != TEXT).any():
        return cells
    rows = [
        row
        for row in rows
        if not is_unit(cells.text(row, 0))
        and (
            row in alike
            or dimension_of(list(cells.values[cells.codes[row, columns]])) in (None, "year", "band")
        )
    ]
    codes, kinds = cells.codes.copy(), cells.kinds.copy()
    codes[rows], kinds[rows] = 0, BLANK
    for row in range(first - 1, 0, -1):
        if is_unit(cells.text(row, 0)):
            codes[row, 0], kinds[row, 0] = 0, BLANK
    return Cells(codes, cells.values, kinds)
