"""Text layouts of particular publishers: Eurostat's TSV, and the Human Mortality and Fertility Databases."""

from __future__ import annotations

import re

import numpy as np

from xlhh import limits
from xlhh.notices import warn
from xlhh.tables.cells import Objects, text_of
from xlhh.tables.grid import Grid

_HMD_HEADER = re.compile(r"^ *(?:(?:PopName|Code) +)?(?:Year|Cohort)(?: +[\w()]+)+ *\r?$", re.MULTILINE)


def split_eurostat_key(cells: Objects) -> Objects:
    """Spread a first column such as 'freq,sex,geo\\TIME_PERIOD' over a column for each of its parts."""
    corner = text_of(cells[0, 0]) if cells.size else ""
    if not re.fullmatch(r"\w+(?:,\w+)+\\\w+", corner):
        return cells
    count = corner.count(",") + 1
    limits.check_cells(len(cells), cells.shape[1] + count, "The file")
    keys = [text_of(key).split(",", count - 1) for key in cells[:, 0]]
    return np.hstack([Grid.from_rows(keys).cells, cells[:, 1:]])


def is_hmd(text: str) -> bool:
    """Whether a text has a title and then a header such as 'Year  Age  Female  Male  Total'."""
    found = _HMD_HEADER.search(text[:1000])
    return found is not None and "  " in found[0] and not re.search("[,;\t]", text[found.end() :][:300])


def read_hmd(text: str, name: str) -> Objects:
    """The table of a file in the layout of the Human Mortality Database.

    In a year when borders changed, it has the population before (1959-) and after (1959+). The later is kept.
    """
    found = _HMD_HEADER.search(text)
    start = found.start() if found else 0
    rows: list[list[object]] = [[line.strip() or None] for line in text[:start].splitlines()]
    for line in text[start:].splitlines():
        words = line.split()
        if words and re.fullmatch(r"\d{4}-", words[0]):
            warn(
                f"{name} has {words[0][:4]} before and after a change of borders. The later figures are read."
            )
            words = []
        rows.append([float(word) if re.fullmatch(r"\d+\.\d+", word) else word for word in words])
    limits.check_cells(len(rows), max(map(len, rows)), name)
    return Grid.from_rows(rows).cells
