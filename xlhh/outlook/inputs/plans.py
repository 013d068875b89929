"""The sheet plans: each scenario's dwellings, jobs or population, as stocks or as additions a year."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.territories import Names
from xlhh.demography.years import spans
from xlhh.errors import InputError
from xlhh.labour.inputs.scenarios import refuse_unknown_columns
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.outlook.model.plans import DWELLINGS, FREE, JOBS, MEASURES, PERSONS, Plan
from xlhh.tables import Records, fold
from xlhh.tables.words import is_total

_COLUMNS = {DWELLINGS: DWELLINGS, "new_dwellings": DWELLINGS, JOBS: JOBS, "new_jobs": JOBS, PERSONS: PERSONS}
PLAN_COLUMNS = ("scenario", "territory", "year", *_COLUMNS)
PLAN_ALIASES = {
    "scenario": ("plan", "name", "nombre"),
    "year": ("years", "anos", "period", "periodo"),
    "dwellings": ("homes", "dwelling stock", "viviendas", "parque de viviendas"),
    "new_dwellings": ("new homes", "completions", "viviendas nuevas", "nuevas viviendas"),
    "jobs": ("empleos", "puestos de trabajo"),
    "new_jobs": ("empleos nuevos", "nuevos empleos"),
    "population": ("persons", "inhabitants", "poblacion", "habitantes"),
}
UNNAMED = "Plan"
_SPAN = re.compile(r"(\d{4})\s*(?:[-\u2013\u2014]|to|a)\s*(\d{4})")
_YEARS = range(1800, 2401)


class Figure(NamedTuple):
    """One cell of a plan, for one 1 January. A year's additions count on the next."""

    scenario: str
    territory: int
    due: int
    column: str
    value: float
    cell: str

    @property
    def measure(self) -> str:
        """One of MEASURES."""
        return _COLUMNS[self.column]

    @property
    def is_stock(self) -> bool:
        """Or else an addition."""
        return self.column in MEASURES


@dataclass(frozen=True, eq=False)
class Schedule:
    """A plan, and by (territory, year's place) the figure that each of its steps leads to."""

    name: str
    plan: Plan
    figures: Mapping[tuple[int, int], Figure]


def read_figures(records: Records, territories: Sequence[str]) -> list[Figure]:
    """Every figure of the sheet. A blank territory is the region."""
    refuse_unknown_columns(records, PLAN_COLUMNS)
    records.require("year")
    values = {name: records.numbers(name, blank_ok=True) for name in _COLUMNS if records.has(name)}
    scenarios, places, found = _scenarios(records), places_of(records, territories), []
    for row, (first, last) in enumerate(_years(records)):
        given = [name for name, column in values.items() if not np.isnan(column[row])]
        if not given:
            remedy = msg("Fill in one of {columns}, or delete the row.", columns=listing(_COLUMNS))
            raise records.error(row, "year", msg("This row of the plan has no figure."), remedy)
        for column in given:
            one = Figure(
                scenarios[row], places[row], 0, column, values[column][row], records.cell(row, column)
            )
            _check_figure(one, records.text(column)[row])
            found += [one._replace(due=year + (not one.is_stock)) for year in range(first, last + 1)]
    return found


def schedules(figures: Sequence[Figure], years: Ints, losses: Floats) -> list[Schedule]:
    """A plan for each scenario that has figures after the start. `losses` is by (territory, year)."""
    if early := [one for one in figures if one.due < years[0] + (not one.is_stock)]:
        note(msg("The plan's figures from before {year} are not used.", year=years[0]), early[0].cell)
    found = []
    for name in dict.fromkeys(one.scenario for one in figures):
        own = [one for one in figures if one.scenario == name]
        if max(one.due for one in own) <= years[0]:
            cause = msg("{scenario} has no figure after 1 January {year}.", scenario=name, year=years[0])
            raise InputError(cause, msg("Add the years that are planned."), own[-1].cell)
        found.append(_schedule(name, [one for one in own if one.due > years[0]], years, losses))
    return found


def _schedule(name: str, figures: Sequence[Figure], years: Ints, losses: Floats) -> Schedule:
    shape, first = (len(losses), len(years) + 1), int(years[0])
    plan, steps = Plan(np.full(shape, FREE), np.zeros(shape), np.zeros(shape)), {}
    by_territory = defaultdict(list)
    for one in sorted(figures, key=lambda one: one.due):
        by_territory[one.territory].append(one)
    for place, own in by_territory.items():
        _check_years(own)
        for before, one in zip([first, *(one.due for one in own)], own, strict=False):
            for year in range(before + 1 if one.is_stock else one.due, min(one.due, first + len(years)) + 1):
                at, left = (place, year - first), one.due - year + 1
                lost = losses[place, year - first - 1] if one.measure == DWELLINGS else 0.0
                plan.measure[at], steps[at] = MEASURES.index(one.measure), one
                plan.kept[at], plan.added[at] = 1 - (1 / left if one.is_stock else lost), one.value / left
    if len(losses) > 1 and (full := np.flatnonzero((plan.measure != FREE).all(axis=0))).size:
        raise InputError(
            msg("The plan sets the region and all of its provinces in {year}.", year=first + int(full[0])),
            msg("Remove the region's rows: it is the sum of its provinces."),
            steps[0, int(full[0])].cell,
        )
    return Schedule(name, plan, steps)


def _check_years(figures: Sequence[Figure]) -> None:
    """Of one territory, in order."""
    skipped: list[int] = []
    for before, one in pairwise(figures):
        if before.due == one.due:
            raise InputError(
                msg(
                    "This figure and that in {cell} both set 1 January {year}.",
                    cell=before.cell,
                    year=one.due,
                ),
                msg(
                    "Keep one of them, or give each its own scenario. Additions count on the next 1 January."
                ),
                one.cell,
            )
        skipped += [] if one.is_stock or before.is_stock else range(before.due, one.due - 1)
    if skipped:
        warn(
            msg(
                "The plan has no additions for {years}, which follow the trend. Type 0 for none, or years "
                "such as 2026-2030 for the same number in each.",
                years=spans(np.array(skipped)),
            ),
            figures[0].cell,
        )


def _check_figure(one: Figure, typed: str) -> None:
    if "%" in typed or (one.is_stock and one.value <= 0):
        raise InputError(
            msg("{column} cannot be {value}.", column=one.column, value=typed),
            msg("Give a number in the population's unit. A stock must be above 0."),
            one.cell,
        )


def _scenarios(records: Records) -> list[str]:
    """Each as it was first spelt."""
    names = records.text("scenario") if records.has("scenario") else [""] * len(records)
    if any(names) and not all(names):
        remedy = msg("Name it in every row, or in none.")
        raise records.error(names.index(""), "scenario", msg("The scenario has no name."), remedy)
    spelt = {fold(name): name for name in reversed(names)}
    return [spelt[fold(name)] or UNNAMED for name in names]


def places_of(records: Records, territories: Sequence[str]) -> list[int]:
    """Each row's place among the territories. A blank is the region, which is the first."""
    known = Names(territories)
    names = records.text("territory") if records.has("territory") else [""] * len(records)
    return [
        known.index(name, records.cell(row, "territory")) if name and not is_total(name) else 0
        for row, name in enumerate(names)
    ]


def _years(records: Records) -> Iterator[tuple[int, int]]:
    """Each row's first and last."""
    for row, text in enumerate(records.text("year")):
        ends = _SPAN.fullmatch(text) or re.fullmatch(r"((\d{4}))(?:-01-01.*)?", text)
        first, last = map(int, ends.groups()) if ends else (0, 0)
        if first > last or first not in _YEARS or last not in _YEARS:
            cause = msg("'{text}' is not a year.", text=text)
            raise records.error(row, "year", cause, msg("Give one such as 2030, or years such as 2026-2030."))
        yield first, last
