"""The text files of the Human Mortality and Fertility Databases."""

from __future__ import annotations

import re

from xlhh import limits
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables.grid import Grid

_HMD_HEADER = re.compile(r"^ *(?:(?:PopName|Code) +)?(?:Year|Cohort)(?: +[\w()]+)+ *\r?$", re.MULTILINE)


def recognises(text: str) -> bool:
    """Whether a text has a title and then a header such as 'Year  Age  Female  Male  Total'."""
    found = _HMD_HEADER.search(text[:1000])
    return found is not None and "  " in found[0] and not re.search("[,;\t]", text[found.end() :][:300])


def read(text: str, name: str) -> Grid:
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
                msg(
                    "{file} has {year} before and after a change of borders. The later figures are read.",
                    file=name,
                    year=words[0][:4],
                )
            )
            words = []
        rows.append([float(word) if re.fullmatch(r"\d+\.\d+", word) else word for word in words])
    limits.check_cells(len(rows), max(map(len, rows)), name)
    return Grid.from_rows(rows)
