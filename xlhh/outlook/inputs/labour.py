"""The outlook's activity rates: the region's projection, and its provinces'."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Floats, Ints
from xlhh.demography.territories import match_territories, only
from xlhh.demography.years import spans
from xlhh.errors import InputError
from xlhh.labour.inputs.actives import RATES_OR_ACTIVES, are_actives, as_rates
from xlhh.labour.inputs.base_year import read_rates, read_start
from xlhh.labour.inputs.curves import warn_if_closed
from xlhh.labour.inputs.policies import POLICY_ALIASES, read_policies
from xlhh.labour.inputs.population import POPULATIONS
from xlhh.labour.inputs.provinces import read_provinces
from xlhh.labour.inputs.references import REFERENCES
from xlhh.labour.model.ages import folded
from xlhh.labour.model.paths import RatePaths
from xlhh.labour.model.projection import Projection
from xlhh.labour.model.scenario import Scenario
from xlhh.labour.study.policies import assumed, warn_of_moved_targets, with_policies
from xlhh.labour.study.projections import errors_of, project_scenario, project_scenarios
from xlhh.labour.study.provinces import project_provinces
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.outlook.inputs.geography import Geography
from xlhh.outlook.inputs.population import People
from xlhh.outlook.inputs.scenarios import Pairing
from xlhh.outlook.model.labour import Labour, in_years
from xlhh.settings import Settings
from xlhh.sheets.kind import Inputs
from xlhh.tables import Records, Table

_WEIGHING_PATHS = 10


def read_labour(
    inputs: Inputs, people: People, scenarios: Records | None, pairings: Sequence[Pairing]
) -> Labour:
    """Provinces follow the region by the relational model; if it has no rates, each goes its own way."""
    geography, table = people.geography, _rates(inputs, "rates")
    settings = {**inputs.settings, "base_year": None}
    region, provinces = geography.find(table)
    own = [region] if region is not None else provinces
    survey = read_rates(only(table, own), settings)
    survey = survey.of([survey.territories.index(name) for name in own])
    if survey.territories == (ALL,):
        survey = replace(survey, territories=(geography.region,))
    warn_if_closed(survey.ages)
    weights = _on_ages(people.start, survey.ages)
    totals = weights if region is None else weights.sum(axis=0, keepdims=True)
    start = read_start(survey, int(max(people.years[-1], survey.years[-1])), settings, totals)
    names = [one.name for one in pairings]
    places = [*survey.territories, *(() if region is None else geography.provinces)]
    assumptions = inputs.optional_records("assumptions", POLICY_ALIASES)
    policies = read_policies(assumptions, names, places, start.base_year, survey.ages, settings)
    start, errors = start.until(policies.horizon(int(start.years[-1]))), errors_of(start)
    if scenarios is None:
        values = project_scenario(start, Scenario(), {}, settings).values
        projection = Projection(
            start, tuple(map(Scenario, names)), np.repeat(values[None], len(names), axis=0)
        )
    else:
        references = inputs.optional_table("references", REFERENCES)
        projection = project_scenarios(start, scenarios, references, settings, errors)
    future = (
        _expected(people, pairings, start.years, survey.ages) if any(r.group for r in policies.rows) else None
    )
    together = future if future is None or region is None else future.sum(axis=1, keepdims=True)
    projection = with_policies(projection, policies, together)
    ahead = (people.years - start.base_year).clip(0)
    random = RatePaths(errors, int(ahead[-1]) + 1, inputs.settings["seed"])
    rates = in_years(projection, people.years)
    _question_past(rates, people.years, start.base_year)
    if region is None or not geography.provinces:
        if inputs.has("provinces"):
            warn(
                msg(
                    "The sheet {sheet} is not used: it needs the region's rates and the provinces' "
                    "populations.",
                    sheet="provinces",
                )
            )
        return Labour(geography.with_region, projection, rates, None, random, ahead)
    source = _rates(inputs, "provinces") if inputs.has("provinces") else table if any(provinces) else None
    parts = _provinces(source, geography, projection, weights, settings)
    parts = assumed(projection, parts, geography.provinces, policies, future, survey.territories[0])
    warn_of_moved_targets(policies, geography.provinces)
    # Before the base year a province keeps the gap to the region that it has then.
    gaps = (parts - projection.values)[:, :, ahead]
    return Labour(geography.with_region, projection, (rates + gaps).clip(0, 1), rates[:, 0], random, ahead)


def _rates(inputs: Inputs, sheet: str) -> Table:
    """Numbers of actives are divided by the population of the same years."""
    table = inputs.table(sheet, RATES_OR_ACTIVES)
    return as_rates(table, inputs.table("population", POPULATIONS)) if are_actives(table) else table


def _expected(people: People, pairings: Sequence[Pairing], years: Ints, ages: Ints) -> Floats:
    """People (scenario, part, year, sex, age) to weigh a target's ages, for which a few paths will do."""
    drawn = {
        name: people.draw(name, range(_WEIGHING_PATHS)).persons.mean(axis=0)
        for name in dict.fromkeys(one.population for one in pairings)
    }
    nearest = np.searchsorted(people.years, years).clip(max=len(people.years) - 1)
    return folded(np.stack([drawn[one.population][:, nearest] for one in pairings]), ages)


def _on_ages(persons: Floats, ages: Ints) -> Floats:
    """A population by single age, from 0 to an open group, on the ages of the rates."""
    if persons.shape[-1] <= ages[-1]:
        raise InputError(
            msg(
                "The population's open group starts at {age}, below the rates' {last}.",
                age=persons.shape[-1] - 1,
                last=ages[-1],
            ),
            msg("Give the population by age up to {age} at least.", age=ages[-1]),
        )
    return folded(persons, ages)


def _question_past(rates: Floats, years: Ints, base_year: int) -> None:
    lacking = np.asarray(np.isnan(rates).any(axis=(0, 1, 3, 4)))
    if lacking[-1]:
        raise InputError(
            msg(
                "The outlook ends in {year}, a past year for which there are no complete activity rates.",
                year=years[-1],
            ),
            msg("End it in {year} or later, or clear the sheet {sheet}.", year=base_year, sheet="rates"),
            "rates",
        )
    if lacking.any():
        warn(
            msg(
                "There are no complete activity rates, and so no labour force, for {years}.",
                years=spans(years[lacking]),
            )
        )


def _provinces(
    table: Table | None, geography: Geography, projection: Projection, weights: Floats, settings: Settings
) -> Floats:
    """Rates by (scenario, province, year, sex, age), from the base year."""
    rates = np.repeat(projection.values, len(geography.provinces), axis=1)
    offered = () if table is None else table.labels("territory")
    found = match_territories(geography.provinces, offered)
    geography.warn_of_borrowing(found, "rates")
    places = {offered[at]: place for place, at in enumerate(found) if at is not None}
    if table is not None and places:
        survey = read_provinces(only(table, list(places)), geography.region, projection.ages)
        order = [places[name] for name in survey.territories]
        rates[:, order] = project_provinces(projection, 0, survey, settings, weights[order])
    return rates
