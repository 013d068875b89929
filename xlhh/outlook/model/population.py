"""The chain's first link: populations on every path, forecast or as given."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.outlook.inputs.geography import Geography, read_geography
from xlhh.population.inputs.base_population import POPULATION, read_start
from xlhh.population.inputs.coverage import observed, years_of
from xlhh.population.model.projection import Model
from xlhh.population.model.year import INDICATORS
from xlhh.population.workbook import build, read_tables
from xlhh.progress import watch_progress
from xlhh.sheets.kind import Inputs

AGE_GROUPS = ("total", "0-15", "16-64", "65+")
EVENTS = ("births", "deaths", "net_migration")
VITAL = ("e0_female", "e0_male", "tfr")
GIVEN = "given"
_BY_PATH = replace(POPULATION, optional=(*POPULATION.optional, "path"))
_RATES = ("mortality", "fertility")
_MIGRATION = ("migration", "emigration", "moves", "immigrants", "limits")


@dataclass(frozen=True, eq=False)
class Drawn:
    """Persons by (path, part, year, sex, age), and the rest by (path, territory, year, label)."""

    persons: Floats
    events: Floats | None = None
    vital: Floats | None = None


@dataclass(frozen=True, eq=False)
class People:
    """Either a model, or populations by (part, year, sex, age) that serve every path."""

    geography: Geography
    years: Ints
    start: Floats
    """The first year's persons by (part, sex, age)."""
    model: Model | None = None
    given: Floats | None = None

    @property
    def scenarios(self) -> list[str]:
        """The migration scenarios, the main one first."""
        if self.model is None:
            return [GIVEN]
        return list(dict.fromkeys([self.model.main_scenario, *self.model.scenarios]))

    @property
    def is_random(self) -> bool:
        """Whether the paths differ."""
        return self.model is not None and self.model.paths > 1

    def warn_of_years_before(self, first: int, sheet: str) -> None:
        """Say that a sheet's first shares stand in for earlier years."""
        if first > self.years[0]:
            warn(
                f"The outlook starts in {self.years[0]}, but the sheet {sheet} has a series that starts in "
                f"{first}. Earlier years take that year's shares; set base_year to start later."
            )

    def draw(self, scenario: str, paths: range) -> Drawn:
        """These paths; or one, which serves them all, if the population is not random."""
        if self.model is None:
            assert self.given is not None
            return Drawn(self.given[None])
        wanted = slice(paths.start, paths.stop) if self.is_random else slice(None)
        with watch_progress(None):
            years = [(year.population, year.indicators()) for year in self.model.run(scenario, wanted)]
        persons, indicators = (np.stack(arrays, axis=2) for arrays in zip(*years, strict=True))
        # The model puts the region last.
        indicators = np.roll(indicators, 1, axis=1)
        events, vital = (
            indicators[..., [list(INDICATORS).index(n) for n in names]] for names in (EVENTS, VITAL)
        )
        return Drawn(persons[:, : len(self.geography.parts)], events, vital)


def by_age_group(persons: Floats) -> Floats:
    """Persons by (..., sex, age) as persons by (..., AGE_GROUPS)."""
    groups = np.add.reduceat(persons.sum(axis=-2), [0, 16, 65], axis=-1)
    return np.concatenate([groups.sum(axis=-1, keepdims=True), groups], axis=-1)


def read_people(inputs: Inputs) -> People:
    """Forecast the population; or, with no mortality and fertility, take a ready-made projection."""
    people = _forecast(inputs) if any(map(inputs.has, _RATES)) else _as_given(inputs)
    if people.start.shape[-1] <= 65:
        raise InputError(
            f"The population's open group starts at {people.start.shape[-1] - 1}.",
            "Give it by age up to 65+ at least, and 75+ for the labour force.",
            "population",
        )
    return people


def _forecast(inputs: Inputs) -> People:
    tables = read_tables(inputs)
    geography, population = read_geography(tables.population, inputs)
    region = geography.region if geography.provinces else None
    mortality, fertility = map(geography.narrow, (tables.mortality, tables.fertility))
    tables = replace(tables, population=population, mortality=mortality, fertility=fertility)
    model = build(tables, {**inputs.settings, "region": region})
    return People(geography, model.years, model.start.persons, model)


def _as_given(inputs: Inputs) -> People:
    settings = inputs.settings
    table = inputs.table("population", _BY_PATH)
    if len(table.labels("path")) > 1:
        raise InputError(
            "The outlook draws its own population paths, and cannot take a population by path.",
            "Fill in mortality and fertility and give the starting population; or keep one path.",
            table.label_cell("path", table.labels("path")[1]),
        )
    geography, table = read_geography(table, inputs)
    years = years_of(table)[observed(table).any(axis=0)]
    years = years[
        (years >= (settings["base_year"] or years[0])) & (years <= (settings["to_year"] or years[-1]))
    ]
    if len(years) < 2 or years[-1] < (settings["to_year"] or 0):
        raise table.error(
            "There are no mortality and fertility rates, and the population is not a projection"
            + (f" to {settings['to_year']}." if settings["to_year"] else "."),
            "Fill in the sheets mortality and fertility, or give the population of the future years too.",
        )
    warn(
        f"With no mortality and fertility, the population of {years[0]}-{years[-1]} is used as given, "
        "and the intervals leave out its uncertainty."
    )
    if unused := list(filter(inputs.has, _MIGRATION)):
        warn(f"Not used, as the population is given: {listing(unused)}.")
    starts = [read_start(table, {**settings, "base_year": int(year)}).persons for year in years]
    if len({start.shape for start in starts}) > 1:
        raise table.error("The open age group differs between years.", "Use the same ages, or set open_age.")
    return People(geography, years, starts[0], given=np.stack(starts, axis=1))
