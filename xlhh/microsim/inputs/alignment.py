"""The sheet of totals that events must reach, read and checked."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, SEXES, Bools, Floats, Ints
from xlhh.messages import listing, msg
from xlhh.microsim.inputs.row_filters import coverage, names, refuse_strays
from xlhh.microsim.model.codes import AGES, NONE, WOMEN_DRIVEN
from xlhh.microsim.model.selection.alignment import Target
from xlhh.notices import warn
from xlhh.tables import Records

ALIASES = {"total": ("events", "count", "persons", "value")}


def read_alignment(
    records: Records | None, events: frozenset[str], years: range, scale: float
) -> dict[tuple[str, int], Target]:
    """Rows of event and total, each optionally for one year, sex and age group. By event and year."""
    if records is None:
        return {}
    records.require("event", "total")
    refuse_strays(records, "event", "total", "year", "sex", "age")
    totals, covered = records.numbers("total"), coverage(records)
    dates = records.labels("year", blank_ok=True) if records.has("year") else [None] * len(records)
    cells: dict[tuple[str, int], Ints] = {}
    unused = []
    for row, (event, date) in enumerate(zip(names(records, "event"), dates, strict=True)):
        if totals[row] < 0:
            raise records.error(
                row, "total", msg("{total:g} is negative.", total=totals[row]), msg("Give 0 or more.")
            )
        if event in WOMEN_DRIVEN:
            covered[row] = _women(records, row, event, covered[row])
        aligned = [year for year in years if date in (None, year) and event in events]
        unused += [] if aligned else [records.cell(row, "event")]
        for year in aligned:
            taken = cells.setdefault((event, year), np.full((len(SEXES), AGES), NONE))
            if (other := taken[covered[row]].max(initial=NONE)) != NONE:
                cause = msg(
                    "This total counts some of the same events as {cell}.", cell=records.cell(other, "total")
                )
                raise records.error(row, "total", cause, msg("Give either the total or its parts."))
            taken[covered[row]] = row
    if unused:
        warn(
            msg(
                "The totals in {cells} were not used: their event is off or their year is not run.",
                cells=listing(unused),
            )
        )
    return {name: _target(rows.ravel(), totals / scale) for name, rows in cells.items()}


def _women(records: Records, row: int, event: str, covered: Bools) -> Bools:
    if covered.any() and not covered[FEMALE].any():
        cause = msg("{event} is counted by the woman's age, not by sex.", event=event)
        raise records.error(row, "sex", cause, msg("Leave the sex blank, and give one total for both."))
    return covered[[FEMALE, FEMALE]]


def _target(rows: Ints, totals: Floats) -> Target:
    used = np.unique(rows[rows != NONE])
    return Target(np.where(rows == NONE, NONE, np.searchsorted(used, rows)), totals[used])
