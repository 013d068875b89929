"""The outlook's population: forecast from its components, or taken as a ready-made projection."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.indicators import OLD_AGE
from xlhh.demography.population import population_schema
from xlhh.demography.years import observed, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.outlook.inputs.geography import Geography, read_geography
from xlhh.outlook.inputs.past import Past, read_past
from xlhh.outlook.inputs.past_population import carried_on
from xlhh.outlook.model.population import Drawn, collect
from xlhh.population.inputs.assembly import build
from xlhh.population.inputs.base_population import read_start
from xlhh.population.inputs.components import read_tables
from xlhh.population.model.cohort_component import Start
from xlhh.population.model.projection import Model, Steer
from xlhh.population.study import run_years
from xlhh.progress import watch_progress
from xlhh.settings import Settings
from xlhh.sheets.kind import Inputs
from xlhh.tables import Table

GIVEN = "given"
_SURELY_PERSONS = 1e6
_BY_PATH = population_schema(year=False, optional=("path",))
_RATES = ("mortality", "fertility", "deaths", "births")
_MIGRATION = ("migration", "emigration", "moves", "immigrants", "limits", "rate_paths")


@dataclass(frozen=True, eq=False)
class People:
    """Either a model, or populations by (part, year, sex, age) that serve every path."""

    geography: Geography
    years: Ints
    start: Floats
    """The first year's persons by (part, sex, age)."""
    model: Model | None = None
    given: Floats | None = None
    past: Past = field(default_factory=Past)
    by_ratios: bool = False
    """Whether the given population was carried on from past years by cohort-change ratios."""

    @property
    def scenarios(self) -> list[str]:
        """The scenarios, the main one first."""
        return [GIVEN] if self.model is None else self.model.scenario_names

    @property
    def is_random(self) -> bool:
        """Whether the paths differ."""
        return self.model is not None and self.model.is_random

    @property
    def in_persons(self) -> bool:
        """Whether the figures are surely not in thousands."""
        return bool(self.start.sum() >= _SURELY_PERSONS)

    def warn_of_years_before(self, first: int, sheet: str) -> None:
        """Say that a sheet's first shares stand in for earlier years."""
        if first > self.years[0]:
            warn(
                msg(
                    "The outlook starts in {start}, but the sheet {sheet} has a series that starts "
                    "in {first}. Earlier years take that year's shares; set base_year to start later.",
                    start=self.years[0],
                    sheet=sheet,
                    first=first,
                )
            )

    def draw(self, scenario: str, paths: range, steer: Steer | None = None) -> Drawn:
        """These paths; or one, which serves them all, if the population is not random."""
        if self.model is None:
            assert self.given is not None
            return Drawn(self.given[None])
        wanted, parts = slice(paths.start, paths.stop), len(self.geography.parts)
        if steer is not None:
            # Under a plan even a projection has paths, since households and activity do.
            return collect(replace(self.model, paths=paths.stop).run(scenario, wanted, steer), parts)
        with watch_progress(None):
            return collect(run_years(self.model, scenario, wanted if self.is_random else slice(None)), parts)


def read_people(inputs: Inputs) -> People:
    """Forecast the population; or, with no mortality and fertility, take a ready-made projection."""
    people = _forecast(inputs) if any(map(inputs.has, _RATES)) else _as_given(inputs)
    if people.start.shape[-1] <= OLD_AGE:
        raise InputError(
            msg("The population's open group starts at {age}.", age=people.start.shape[-1] - 1),
            msg("Give it by age up to 65+ at least, and 75+ for the labour force."),
            "population",
        )
    return people


def _forecast(inputs: Inputs) -> People:
    tables = read_tables(inputs)
    geography, population = read_geography(tables.population, inputs)
    region = geography.region if geography.provinces else None
    tables = replace(tables.with_rates(geography.narrow), population=population)
    model = build(tables, {**inputs.settings, "total_name": region}).model
    past = read_past(population, geography, model.start, tables, inputs.settings)
    return People(geography, model.years, model.start.persons, model, past=past)


def _as_given(inputs: Inputs) -> People:
    table = inputs.table("population", _BY_PATH)
    if len(table.labels("path")) > 1:
        raise InputError(
            msg("The outlook draws its own population paths, and cannot take a population by path."),
            msg("Fill in mortality and fertility and give the starting population; or keep one path."),
            table.label_cell("path", table.labels("path")[1]),
        )
    geography, table = read_geography(table, inputs)
    table, settings = carried_on(table, inputs)
    years = _projected_years(table, settings)
    note(
        msg(
            "With no mortality and fertility, the population of {first}-{last} is used as given, and the "
            "intervals leave out its uncertainty.",
            first=years[0],
            last=years[-1],
        )
    )
    if unused := list(filter(inputs.has, _MIGRATION)):
        warn(msg("Not used, as the population is given: {sheets}.", sheets=listing(unused)))
    starts = [read_start(table, {**settings, "base_year": int(year)}).persons for year in years]
    if len({start.shape for start in starts}) > 1:
        raise table.error(
            msg("The open age group differs between years."), msg("Use the same ages, or set open_age.")
        )
    past = read_past(table, geography, Start(geography.parts, int(years[0]), starts[0]), None, settings)
    return People(
        geography,
        years,
        starts[0],
        given=np.stack(starts, axis=1),
        past=past,
        by_ratios=settings is not inputs.settings,
    )


def _projected_years(table: Table, settings: Settings) -> Ints:
    years, to_year = years_of(table)[observed(table).any(axis=0)], settings["to_year"]
    years = years[(years >= (settings["base_year"] or years[0])) & (years <= (to_year or years[-1]))]
    if len(years) > 1 and years[-1] >= (to_year or 0):
        return years
    cause = msg("There are no mortality and fertility rates, and the population is not a projection.")
    if to_year:
        cause = msg(
            "There are no mortality and fertility rates, and the population is not a projection to {year}.",
            year=to_year,
        )
    raise table.error(
        cause,
        msg(
            "Fill in the sheets mortality and fertility, or deaths and births; or give the population of an "
            "earlier year or of the future years too."
        ),
    )
