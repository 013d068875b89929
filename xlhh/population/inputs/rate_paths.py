"""Typed paths of children per woman and of life expectancy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlhh.arrays import ALL, FEMALE, MALE
from xlhh.demography.limits import LIFE_EXPECTANCY, Range
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg
from xlhh.population.model.rate_paths import Typed
from xlhh.tables import Records, fold

LABELS = ("scenario", "territory", "year")
FIGURES = {"tfr": Range(0.1, 10), "e0_female": LIFE_EXPECTANCY, "e0_male": LIFE_EXPECTANCY}
ALIASES = {
    "tfr": ("children per woman", "total fertility rate", "hijos por mujer", "icf"),
    "e0_female": ("life expectancy women", "life expectancy female", "esperanza de vida mujeres"),
    "e0_male": ("life expectancy men", "life expectancy male", "esperanza de vida hombres"),
}
CHILDREN, LIVES = {"tfr": 0}, {"e0_female": FEMALE, "e0_male": MALE}
"""The columns of each component, with their place on the rates' axis of sex."""


class Point(NamedTuple):
    """One typed figure. A blank scenario or territory stands for all."""

    scenario: str
    territory: str
    column: str
    year: int
    value: float
    territory_cell: str


def read_points(records: Records) -> tuple[Point, ...]:
    """Every figure that is filled in."""
    _require_known_columns(records)
    blank = [""] * len(records)
    scenarios, territories = (records.text(name) if records.has(name) else blank for name in LABELS[:2])
    years, points = records.labels("year"), {}
    for column in filter(records.has, FIGURES):
        values = records.numbers(column, blank_ok=True)
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            key = (fold(scenarios[row]), fold(territories[row]), column, years[row])
            if key in points:
                cause = msg("{column} is given twice for {year}.", column=column, year=years[row])
                raise records.error(row, column, cause, msg("Remove one, or name its scenario."))
            if FIGURES[column].excess(values[row]):
                cause = msg("{column} cannot be {value:g}.", column=column, value=values[row])
                remedy = msg("Give a figure from {low:g} to {high:g}.", **FIGURES[column]._asdict())
                raise records.error(row, column, cause, remedy)
            cell = records.cell(row, "territory")
            points[key] = Point(scenarios[row], territories[row], column, years[row], values[row], cell)
    return tuple(points.values())


def typed_for(
    points: Sequence[Point],
    scenario: str,
    columns: dict[str, int],
    territories: Sequence[str],
    whole: str | None,
) -> Typed:
    """A scenario's paths in these columns. Its own path takes the place of one that names no scenario."""
    general: dict[tuple[int | None, int], dict[int, float]] = {}
    own: dict[tuple[int | None, int], dict[int, float]] = {}
    for point in points:
        if point.column in columns and fold(point.scenario) in ("", fold(scenario)):
            key = _place(point, territories, whole), columns[point.column]
            (own if point.scenario else general).setdefault(key, {})[point.year] = point.value
    return general | {key: _after(general.get(key, {}), path) for key, path in own.items()}


def _after(general: dict[int, float], own: dict[int, float]) -> dict[int, float]:
    """Scenarios may share their first years."""
    return {year: value for year, value in general.items() if year < min(own)} | own


def _place(point: Point, territories: Sequence[str], whole: str | None) -> int | None:
    if fold(point.territory) in ("", fold(ALL), fold(whole or "")):
        return None
    if (place := match_territories([point.territory], territories)[0]) is None:
        cause = msg("'{name}' is not a territory of the population.", name=point.territory)
        raise InputError(cause, suggestion(point.territory, territories), point.territory_cell)
    return place


def _require_known_columns(records: Records) -> None:
    for column in records.columns:
        if column not in (*LABELS, *FIGURES, "note", "notes") and any(records.text(column)):
            cause = msg("The table {table} cannot use a column '{name}'.", table=records.name, name=column)
            remedy = msg("Its columns are {columns}.", columns=listing((*LABELS, *FIGURES), 6))
            raise records.error(0, column, cause, remedy)
