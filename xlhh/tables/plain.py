"""A short cut for the commonest range in a formula: years down, sizes across, and nothing but numbers.

Working out such a table's layout takes three times as long as fitting it. Anything in the least unusual is
left to the full reader, and a test holds the two to the same answer.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from xlhh.arrays import Band
from xlhh.tables.grid import Grid
from xlhh.tables.table import Schema, Table

_YEAR_HEADERS = {"year", "Year", "año", "Año"}
_NUMBERS = {int, float}
_FIRST_YEAR, _LAST_YEAR, _MOST_SIZES = 1900, 2200, 12


def read_plain(grid: Grid, schema: Schema | None, name: str) -> Table | None:
    """The table, or None if it is not that plain."""
    height, width = grid.cells.shape
    if (
        schema is None
        or schema.required != ("year", "size")
        or height < 4
        or not 2 < width <= _MOST_SIZES + 1
    ):
        return None
    corner, *headers = grid.cells[0].tolist()
    if corner not in _YEAR_HEADERS or (sizes := _sizes(headers)) is None:
        return None
    if not set(map(type, grid.cells[1:].flat)) <= _NUMBERS:
        return None
    try:
        body = grid.cells[1:].astype(np.float64)
    except OverflowError:
        return None
    first, values = body[0, 0], body[:, 1:].ravel()
    if not (_FIRST_YEAR <= first <= _LAST_YEAR - height and 0 <= values.min() <= values.max() < 1e15):
        return None
    years = range(int(first), int(first) + height - 1)
    if body[:, 0].tolist() != list(years):
        return None
    down, across = np.divmod(np.arange(values.size), len(sizes))
    places: dict[str, dict[Any, tuple[int, int]]] = {
        "year": {year: (row, 0) for row, year in enumerate(years, 1)},
        "size": {size: (0, column) for column, size in enumerate(sizes, 1)},
    }
    axes, codes = {"year": tuple(years), "size": sizes}, {"year": down, "size": across}
    return Table(name, axes, codes, values, down + 1, across + 1, grid.origin, label_places=places)


def _sizes(headers: list[object]) -> tuple[Band, ...] | None:
    """1, 2, 3 and so on, of which the last may be open."""
    last = len(headers)
    is_open = headers[-1] == f"{last}+"
    for size, header in enumerate(headers[: last - is_open], 1):
        if header != str(size) and not (type(header) in _NUMBERS and header == size):
            return None
    return tuple(Band(size, None if is_open and size == last else size) for size in range(1, last + 1))
