"""What lies between people and their dwellings and jobs: the sheets housing, unemployment and commuting."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from itertools import compress

import numpy as np

from xlhh.arrays import Floats
from xlhh.demography.limits import Range
from xlhh.labour.inputs.scenarios import refuse_unknown_columns
from xlhh.labour.inputs.unemployment import UNEMPLOYMENT, read_unemployment
from xlhh.messages import listing, msg
from xlhh.outlook.inputs.plans import places_of
from xlhh.outlook.inputs.population import People
from xlhh.outlook.inputs.scenarios import Pairing
from xlhh.outlook.model.jobs import Jobs
from xlhh.outlook.model.labour import Labour
from xlhh.positions.inputs.housing import HOUSING_ALIASES, read_housing
from xlhh.positions.model.dwellings import Housing
from xlhh.sheets.kind import Inputs
from xlhh.tables import fold

COMMUTING_ALIASES = {"ratio": ("commuting", "commuting ratio", "razon", "cociente", "ocupados por empleo")}
RATIOS = Range(0.1, 10.0)
"""Employed residents for each job: from a business district to a dormitory village."""


def housing_of(inputs: Inputs, people: People) -> Housing:
    """By (part, year). The region's rows serve provinces that have none; with no sheet, all are lived in."""
    geography, records = people.geography, inputs.optional_records("housing", HOUSING_ALIASES)
    if records is None:
        return Housing(*np.zeros((3, len(geography.parts), len(people.years))))
    whole = geography.region if geography.provinces else None
    each = read_housing(records, geography.parts, [people.years] * len(geography.parts), whole)
    return Housing(*(np.stack([getattr(one, field.name) for one in each]) for field in fields(Housing)))


def jobs_of(inputs: Inputs, people: People, labour: Labour, scenarios: Sequence[Pairing]) -> list[Jobs]:
    """By scenario. With no sheets, every active has a job where they live."""
    unemployment, commuting = _unemployment(inputs, people, labour, scenarios), _commuting(inputs, people)
    return [
        Jobs(labour, one.activity, own, commuting) for one, own in zip(scenarios, unemployment, strict=True)
    ]


def _unemployment(inputs: Inputs, people: People, labour: Labour, scenarios: Sequence[Pairing]) -> Floats:
    """By (scenario, part, year, sex, age). A plan without rates of its own has its trend's."""
    geography, ages = people.geography, labour.projection.ages
    table = inputs.optional_table("unemployment", UNEMPLOYMENT)
    if table is None:
        return np.zeros((len(scenarios), len(geography.parts), len(people.years), 1, 1))
    named = set(map(fold, table.labels("scenario")))
    names = [
        (one if one.plan is None or fold(one.name) in named else scenarios[one.trend]).name
        for one in scenarios
    ]
    distinct = list(dict.fromkeys(names))
    rates = read_unemployment(table, distinct, geography.territories, people.years, ages, 0)
    rates = rates[list(map(distinct.index, names)), -len(geography.parts) :]
    if (lacking := np.asarray(np.isnan(rates).any(axis=(0, 2, 3, 4)))).any():
        names = list(compress(geography.parts, lacking))
        raise table.error(
            msg("The table {table} has no figures for {names}.", table=table.name, names=listing(names)),
            msg("Add them, or the region's."),
        )
    return rates


def _commuting(inputs: Inputs, people: People) -> Floats:
    """By (part, year), on straight lines between the years given. The region's serves the other provinces."""
    geography, records = people.geography, inputs.optional_records("commuting", COMMUTING_ALIASES)
    ratios = np.ones((len(geography.territories), len(people.years)))
    if records is None:
        return ratios[-len(geography.parts) :]
    refuse_unknown_columns(records, ("territory", "year", "ratio"))
    values, places = records.numbers("ratio"), places_of(records, geography.territories)
    years = records.labels("year", blank_ok=True) if records.has("year") else [None] * len(records)
    given: dict[int, dict[int, float]] = {}
    for row, (place, year, value) in enumerate(zip(places, years, values.tolist(), strict=True)):
        if RATIOS.excess(value):
            cause = msg("{column} cannot be {value}.", column="ratio", value=records.text("ratio")[row])
            remedy = msg("Give employed residents for each job, such as 1.1 where more commute out than in.")
            raise records.error(row, "ratio", cause, remedy)
        own, year = given.setdefault(place, {}), year or int(people.years[0])
        if year in own:
            cause = msg("{column} is given twice for the same territory and year.", column="ratio")
            raise records.error(row, "ratio", cause, msg("Give each row its own year, or remove one."))
        own[year] = value
    for place in range(len(ratios)):
        if points := sorted(given.get(place, given.get(0, {})).items()):
            ratios[place] = np.interp(people.years, *np.transpose(points))
    return ratios[-len(geography.parts) :]
