"""Eurostat's TSV, whose first column holds several codes, and whose decimals follow a point."""

from __future__ import annotations

import re

import numpy as np

from xlhh import limits
from xlhh.tables.cells import text_of
from xlhh.tables.formats import delimited
from xlhh.tables.grid import Grid

_CORNER = re.compile(r'\s*"?\w+(?:,\w+)+\\\w+"? *[\t;,]')


def recognises(text: str) -> bool:
    """Whether a text starts with a cell such as 'freq,sex,geo\\TIME_PERIOD'."""
    return bool(_CORNER.match(text[:1000]))


def read(text: str, name: str) -> Grid:
    """The table, with a column for each of the first column's codes."""
    grid = delimited.read(text, name)
    cells = grid.trimmed().cells
    count = text_of(cells[0, 0]).count(",") + 1
    limits.check_cells(len(cells), cells.shape[1] + count, name)
    keys = [text_of(key).split(",", count - 1) for key in grid.cells[:, 0]]
    # With other separators, a spreadsheet has saved it again, in its own locale.
    decimal = "." if "\t" in text[:1000] and not re.search(r"\t\d+,\d", text[:200_000]) else None
    return Grid(np.hstack([Grid.from_rows(keys).cells, grid.cells[:, 1:]]), grid.origin, decimal=decimal)
