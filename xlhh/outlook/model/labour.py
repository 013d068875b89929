"""The labour force on every path of the population."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError
from xlhh.labour.inputs.rates import RATES
from xlhh.labour.inputs.references import REFERENCES
from xlhh.labour.inputs.with_population import warn_if_closed
from xlhh.labour.model import labour_force as actives
from xlhh.labour.model.ages import SEXES_AND_TOTAL, whole, working_ages
from xlhh.labour.model.projection import Projection, prepare, project, project_scenarios, read_rates
from xlhh.labour.model.provinces import project_provinces, read_provinces
from xlhh.labour.model.scenario import YEARS_TO_CONVERGE, Scenario
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.outlook.inputs.geography import Geography, only
from xlhh.outlook.inputs.population import People
from xlhh.settings import Settings
from xlhh.sheets.kind import Inputs
from xlhh.stats.paths import Summary
from xlhh.tables import Records, Table


@dataclass(frozen=True, eq=False)
class Labour:
    """Activity rates in the outlook's years; NaN in a past year that has none."""

    geography: Geography
    ages: Ints
    projection: Projection
    parts: Floats
    """By (scenario, part, year, sex, age)."""
    region: Floats | None
    """By (scenario, year, sex, age), if the provinces have to meet it."""

    @property
    def rate_labels(self) -> list[tuple[str, str]]:
        """Sex and ages of the overall rates."""
        bands = dict.fromkeys([whole(self.ages), working_ages(self.ages)])
        return [(sex, str(band)) for sex in SEXES_AND_TOTAL for band in bands]

    def apply(self, scenario: int, persons: Floats) -> tuple[Floats, Floats]:
        """Actives by (path, territory, year, sex with total), and rates by (..., `rate_labels`)."""
        people, rates = actives.on_model_ages(persons, self.ages), self.parts[scenario]
        if self.region is None:
            active = self.geography.with_region(rates * people)
        else:
            target = self.region[scenario] * people.sum(axis=1)
            active = np.concatenate([target[:, None], actives.add_up(rates, people, target) * people], axis=1)
        bands = list(dict.fromkeys([whole(self.ages), working_ages(self.ages)]))
        active = actives.by_band(active, bands, self.ages)
        overall = quotient(active, self.geography.with_region(actives.by_band(people, bands, self.ages)))
        return active[..., 0], overall.reshape(*overall.shape[:3], -1)


def without_interval(summary: Summary) -> Summary:
    """The rates are the same on every path, so the paths' spread would pass for a certainty that is false."""
    blank = np.full_like(summary.mean, np.nan)
    return summary._replace(lower=blank, upper=blank)


def read_labour(inputs: Inputs, people: People, scenarios: Records | None, count: int) -> Labour:
    """Provinces follow the region by the relational model; if it has no rates, each goes its own way."""
    geography, table = people.geography, inputs.table("rates", RATES)
    settings = {**inputs.settings, "base_year": None}
    region, provinces = geography.find(table, "activity rates")
    own = [region] if region is not None else provinces
    survey = read_rates(only(table, own), settings)
    survey = survey.of([survey.territories.index(name) for name in own])
    warn_if_closed(survey.ages)
    weights = actives.on_model_ages(people.start, survey.ages)
    totals = weights if region is None else weights.sum(axis=0, keepdims=True)
    start = prepare(survey, int(max(people.years[-1], survey.years[-1])), settings, totals)
    if scenarios is None:
        values = np.repeat(project(start, Scenario(), {}, settings).values[None], count, axis=0)
        projection = Projection(
            (Scenario(),) * count, survey.territories, start.women.years, survey.ages, values, start
        )
    else:
        projection = project_scenarios(
            start, scenarios, inputs.optional_table("references", REFERENCES), settings
        )
    rates = _in_years(projection.values, projection, people.years)
    if region is None or not geography.provinces:
        if inputs.has("provinces"):
            warn(
                "The sheet provinces is not used: it needs the region's rates and the provinces' populations."
            )
        return Labour(geography, survey.ages, projection, rates, None)
    source = inputs.optional_table("provinces", RATES) or (table if any(provinces) else None)
    parts = _provinces(source, geography, projection, weights, settings)
    # Before the base year a province keeps the gap to the region that it has then.
    gaps = (parts - projection.values)[:, :, (people.years - start.base_year).clip(0)]
    return Labour(geography, survey.ages, projection, (rates + gaps).clip(0, 1), rates[:, 0])


def _in_years(values: Floats, projection: Projection, years: Ints) -> Floats:
    """Projected rates in these years, and observed ones before the base year."""
    history = projection.start.history
    past = np.where(
        (years >= history.years[0])[:, None, None],
        history.values[:, (years - history.years[0]).clip(0, len(history.years) - 1)],
        np.nan,
    )
    ahead = years - projection.years[0]
    rates = np.where((ahead >= 0)[:, None, None], values[:, :, ahead.clip(0)], past)
    lacking = np.asarray(np.isnan(rates).any(axis=(0, 1, 3, 4)))
    if lacking[-1]:
        raise InputError(
            f"The outlook ends in {years[-1]}, a past year for which there are no complete activity rates.",
            f"End it in {projection.years[0]} or later, or clear the sheet rates.",
            "rates",
        )
    if lacking.any():
        warn(f"There are no complete activity rates, and so no labour force, for {listing(years[lacking])}.")
    return np.where(lacking[:, None, None], np.nan, rates)


def _provinces(
    table: Table | None, geography: Geography, projection: Projection, weights: Floats, settings: Settings
) -> Floats:
    """Rates by (scenario, province, year, sex, age), from the base year."""
    rates = np.repeat(projection.values, len(geography.provinces), axis=1)
    offered = () if table is None else table.labels("territory")
    found = match_territories(geography.provinces, offered)
    geography.warn_of_borrowing(found, "activity rates")
    if table is not None and (
        places := {offered[at]: place for place, at in enumerate(found) if at is not None}
    ):
        survey = read_provinces(only(table, list(places)), geography.region, projection.ages)
        order = [places[name] for name in survey.territories]
        meeting = settings["convergence_year"] or projection.start.base_year + YEARS_TO_CONVERGE
        rates[:, order] = project_provinces(projection, 0, survey, meeting, settings, weights[order])
    return rates
