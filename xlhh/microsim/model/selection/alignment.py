"""Alignment: the totals that events must reach, and the choice of those who make them up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import FEMALE, SEXES, Bools, Floats, Ints
from xlhh.messages import listing
from xlhh.microsim.inputs.row_filters import coverage, names, refuse_strays
from xlhh.microsim.model.codes import AGES, NONE, WOMEN_DRIVEN
from xlhh.notices import warn
from xlhh.tables import Records

ALIASES = {"total": ("events", "count", "persons", "value")}


@dataclass(frozen=True, eq=False)
class Target:
    """The totals of one event in one year, in simulated persons."""

    cells: Ints
    """By sex and age, flattened: the place in `totals`, or NONE where the event is not aligned."""
    totals: Floats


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
            raise records.error(row, "total", f"{totals[row]:g} is negative.", "Give 0 or more.")
        if event in WOMEN_DRIVEN:
            covered[row] = _women(records, row, event, covered[row])
        aligned = [year for year in years if date in (None, year) and event in events]
        unused += [] if aligned else [records.cell(row, "event")]
        for year in aligned:
            taken = cells.setdefault((event, year), np.full((len(SEXES), AGES), NONE))
            if (other := taken[covered[row]].max(initial=NONE)) != NONE:
                cause = f"This total counts some of the same events as {records.cell(other, 'total')}."
                raise records.error(row, "total", cause, "Give either the total or its parts.")
            taken[covered[row]] = row
    if unused:
        warn(f"The totals in {listing(unused)} were not used: their event is off or their year is not run.")
    return {name: _target(rows.ravel(), totals / scale) for name, rows in cells.items()}


def _women(records: Records, row: int, event: str, covered: Bools) -> Bools:
    if covered.any() and not covered[FEMALE].any():
        cause = f"{event} is counted by the woman's age, not by sex."
        raise records.error(row, "sex", cause, "Leave the sex blank, and give one total for both.")
    return covered[[FEMALE, FEMALE]]


def _target(rows: Ints, totals: Floats) -> Target:
    used = np.unique(rows[rows != NONE])
    return Target(np.where(rows == NONE, NONE, np.searchsorted(used, rows)), totals[used])


def whole_numbers(amounts: Floats, rng: np.random.Generator) -> Ints:
    """Round each amount up or down without bias. Whole amounts, and a whole sum, stay as they are."""
    edges = np.floor(np.round(np.cumsum(amounts), 6) + rng.random())
    return np.diff(edges, prepend=0).astype(np.int64)


def priorities(chances: Floats, draws: Floats) -> Floats:
    """logit(draw) - logit(chance): below 0 for those whom the event would befall unaligned.

    Taking the lowest moves everybody's odds by one factor, so odds ratios survive alignment. It is infinite
    for a chance of 0.
    """
    bounded = np.clip(chances, 1e-300, 1 - 1e-12)
    odds = np.log(np.maximum(draws, 1e-300) / (1 - draws)) - np.log(bounded / (1 - bounded))
    return np.where(chances > 0, odds, np.inf)


def lowest(keys: Floats, cells: Ints, quotas: Ints) -> Ints:
    """In each cell, the places of its quota of lowest finite keys."""
    able = np.flatnonzero((cells != NONE) & np.isfinite(keys))
    able = able[np.argsort(cells[able].astype(np.int16), kind="stable")]
    groups = np.split(able, np.cumsum(np.bincount(cells[able], minlength=quotas.size))[:-1])
    return np.concatenate(
        [
            group if quota >= group.size else group[np.argpartition(keys[group], quota)[:quota]]
            for group, quota in zip(groups, quotas, strict=True)
        ]
    )
