"""A plan's stock in the first year, which ties the outlook's dwellings or jobs to the planner's count.

Without that tie, any gap between the two counts would be filled by migrants in the first years.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats
from xlhh.demography.limits import Range
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.outlook.inputs.plans import Figure
from xlhh.outlook.inputs.population import People
from xlhh.outlook.inputs.supply import RATIOS
from xlhh.outlook.model.jobs import Jobs
from xlhh.outlook.model.plans import DWELLINGS, JOBS, PERSONS
from xlhh.positions.model.dwellings import Housing
from xlhh.sheets.figures import rounded
from xlhh.sheets.kind import Inputs

_SAME, _NOTABLE = 0.001, 0.03
_OCCUPIED = Range(0.1, 1.1)
"""Households for each dwelling. Some share one."""


def check_population(figures: Sequence[Figure], people: People) -> None:
    """The first year's population is counted, and no plan can change it."""
    counted = people.geography.with_region(people.start.sum(axis=(1, 2))[None])[0]
    for place, one in _first(figures, PERSONS, people).items():
        if abs(one.value / counted[place] - 1) > _SAME:
            cause = msg(
                "The outlook starts from {count:,} inhabitants in {year}, which a plan cannot change.",
                count=rounded(counted[place]),
                year=one.due,
            )
            raise InputError(cause, msg("Start the plan a year later."), one.cell)


def fitted_housing(
    housing: Housing, households: Floats, figures: Sequence[Figure], people: People, has_sheet: bool
) -> Housing:
    """With the vacancy that the first year's stock shows beside its `households`, which are by part."""
    first, stock = _first(figures, DWELLINGS, people), households / housing.occupied[:, 0]
    scale = _scale(first, stock, housing.occupied[:, 0], _OCCUPIED, has_sheet)
    if not has_sheet and (loose := _untied(figures, DWELLINGS, first, people)):
        warn(
            msg(
                "Every dwelling is taken to be lived in, which overstates the people that a plan brings. "
                "Fill in the sheet housing, or give the plan the dwellings of {year}.",
                year=people.years[0],
            ),
            loose.cell,
        )
    return replace(housing, vacancy=1 - housing.second_homes - housing.occupied / scale[:, None])


def fitted_jobs(
    jobs: Sequence[Jobs], figures: Sequence[Figure], people: People, inputs: Inputs
) -> list[Jobs]:
    """With the commuting that the first year's jobs show, in the main scenario."""
    first, commuting = _first(figures, JOBS, people), jobs[0].commuting
    stock = jobs[0].gauge(None)(0, slice(None), people.start[None])[0]
    scale = _scale(first, stock, commuting[:, 0], RATIOS, inputs.has("commuting"))
    loose = _untied(figures, JOBS, first, people)
    if not inputs.has("unemployment"):
        said = msg("Nobody is taken to be unemployed. Fill in the sheet unemployment.")
        (warn if loose or not first else note)(said, loose.cell if loose else "")
    if loose and not inputs.has("commuting"):
        said = msg(
            "As many are taken to commute in as out. Fill in the sheet commuting, or give the plan the jobs "
            "of {year}.",
            year=people.years[0],
        )
        (warn if loose.territory else note)(said, loose.cell)
    return [replace(one, commuting=commuting / scale[:, None]) for one in jobs]


def _first(figures: Sequence[Figure], measure: str, people: People) -> dict[int, Figure]:
    """By territory. The first year is the same in every scenario."""
    found: dict[int, Figure] = {}
    for one in figures:
        if one.column == measure and one.due == people.years[0]:
            other = found.setdefault(one.territory, one)
            if abs(one.value / other.value - 1) > _SAME:
                cause = msg(
                    "This figure and that in {cell} both set 1 January {year}.", cell=other.cell, year=one.due
                )
                raise InputError(cause, msg("All scenarios start alike: make them equal."), one.cell)
    return found


def _untied(
    figures: Sequence[Figure], measure: str, first: dict[int, Figure], people: People
) -> Figure | None:
    if 0 in first or len(first) == len(people.geography.parts):
        return None
    return next((one for one in figures if one.measure == measure and one.territory not in first), None)


def _scale(first: dict[int, Figure], stock: Floats, ratios: Floats, limits: Range, stated: bool) -> Floats:
    """By part, the plan's stock over the outlook's. The region's ties the provinces that have none."""
    scale, rest = np.ones_like(stock), np.ones(len(stock), bool)
    for place, one in sorted(first.items(), reverse=True):
        tied = np.arange(len(stock)) == place - 1 if place else rest.copy()
        if not tied.any():
            continue
        others = 0.0 if place else float((scale * stock)[~tied].sum())
        scale[tied], rest[tied] = (one.value - others) / stock[tied].sum(), False
        values = {"planned": rounded(one.value), "own": rounded(stock[tied].sum() + others), "year": one.due}
        if scale[tied][0] <= 0 or limits.excess(ratios[tied] / scale[tied]):
            cause = msg(
                "The plan starts from {planned:,} in {year}, where the outlook has {own:,}.", **values
            )
            raise InputError(cause, unit_remedy(), one.cell)
        said = msg(
            "The plan starts from {planned:,} in {year}, where the outlook has {own:,}. The difference is "
            "put down to vacancy or commuting, in every year and scenario.",
            **values,
        )
        (warn if stated and abs(scale[tied][0] - 1) > _NOTABLE else note)(said, one.cell)
    return scale


def unit_remedy() -> str:
    """For a figure that is far from the outlook's own."""
    return msg(
        "Check the figure, whose unit must be the population's. The columns dwellings and jobs are the whole "
        "stock; new_dwellings and new_jobs are a year's additions."
    )
