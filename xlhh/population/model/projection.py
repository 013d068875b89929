"""Tables and settings to a model, and the model to populations, year by year."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from xlhh import limits
from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError, suggestion
from xlhh.notices import warn
from xlhh.population.inputs.base_population import Start, read_start
from xlhh.population.inputs.coverage import STALE_YEARS, covering, serving
from xlhh.population.inputs.fit_years import fertility_history, mortality_history
from xlhh.population.inputs.migration import MigrationTables, migrant_counts
from xlhh.population.inputs.rates import Rates, death_rates, fertility_rates, single_age_deaths
from xlhh.population.model.cohort_component import advance, total
from xlhh.population.model.future_rates import Future, forecast_fertility, forecast_mortality
from xlhh.population.model.immigrant_stock import Ranges, Stock, forecast_stocks, inflows
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.migration import (
    Scenario,
    as_given,
    by_scenario,
    forecast_migration,
    half_year_moves,
    profile_of,
)
from xlhh.population.model.year import Year, join, with_region
from xlhh.population.options import FORECAST_OPEN_AGE
from xlhh.progress import progress
from xlhh.settings import Settings
from xlhh.tables import Table, fold

_BLOCK_CELLS = 50_000
"""Paths are run in blocks of about this many numbers, which stay in the processor's cache."""
_MOST_CELLS = 25_000_000
_LONG_LIFE = 105


@dataclass(frozen=True)
class Tables:
    """The inputs, as read."""

    population: Table
    mortality: Table
    fertility: Table
    migration: MigrationTables = field(default_factory=MigrationTables)
    moves: Table | None = None
    immigrants: Table | None = None
    ranges: Ranges | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """All that a run needs. The random numbers are drawn already, so every scenario has the same ones."""

    start: Start
    years: Ints
    paths: int
    mortality: Future
    fertility: Future
    scenarios: Mapping[str, Scenario]
    main_scenario: str
    sex_ratio: float
    region: str | None
    stocks: Mapping[str, Stock] = field(default_factory=dict)

    @property
    def territories(self) -> tuple[str, ...]:
        """The population's territories, and last their sum if the setting region names it."""
        return (*self.start.territories, self.region) if self.region else self.start.territories

    @property
    def ages(self) -> Ints:
        """Single ages. The last is open."""
        return np.arange(self.start.open_age + 1)

    def scenario_named(self, name: str | None) -> str:
        """The scenario that a user means; the main one if none."""
        known = {fold(scenario): scenario for scenario in self.scenarios}
        if name is not None and fold(name) not in known:
            raise InputError(f"scenario cannot be '{name}'.", suggestion(name, self.scenarios))
        return self.main_scenario if name is None else known[fold(name)]

    def run(self, scenario: str | None = None, paths: slice = slice(None)) -> Iterator[Year]:
        """Each year in turn, for all the paths or a block of them. Nothing is kept of earlier years."""
        scenario = self.scenario_named(scenario)
        first, last, _ = paths.indices(self.paths)
        if (last - first) * self.start.persons.size > _MOST_CELLS:
            raise InputError(
                f"paths is {self.paths:,}, too many to hold for {len(self.start.territories):,} territories.",
                f"Give at most {_MOST_CELLS // self.start.persons.size}, or run fewer territories at a time.",
            )
        size = max(_BLOCK_CELLS // self.start.persons.size, 16)
        blocks = [self._block(scenario, slice(at, min(at + size, last))) for at in range(first, last, size)]
        task = "Projecting the population" + (f", {scenario}" if len(self.scenarios) > 1 else "")
        for done, parts in enumerate(zip(*blocks, strict=True), 1):
            year = join(parts)
            if (year.flows.unmet.mean(axis=0) > 1e-6 * total(self.start.persons)).any():
                warn("At some ages more people were to leave than lived there. Only those present leave.")
            if self.paths > 1:
                progress(task, done, len(self.years))
                if done == len(self.years):
                    _note_long_lives(year)
            yield with_region(year) if self.region else year

    def populations(self, scenario: str | None = None, paths: slice = slice(None)) -> Floats:
        """By path, territory, year, sex and age. Ask for a block of paths to bound the memory."""
        return np.stack([year.population for year in self.run(scenario, paths)], axis=2)

    def _block(self, scenario: str, paths: slice) -> Iterator[Year]:
        population = np.broadcast_to(
            self.start.persons, (paths.stop - paths.start, *self.start.persons.shape)
        )
        for year, mortality, fertility, migration in zip(
            self.years.tolist(),
            self.mortality.years(self.start.year, paths),
            self.fertility.years(self.start.year, paths),
            self.scenarios[scenario].years(len(self.years), paths),
            strict=False,
        ):
            following, flows = advance(population, mortality, fertility, migration, self.sex_ratio)
            yield Year(year, flows, (population,), (following,), (mortality,), (fertility,))
            population = following


def project(tables: Tables, to_year: int, settings: Settings) -> Model:
    """One path, with the rates as given and the last year's held."""
    start = read_start(tables.population, settings)
    years = _years(start, to_year)
    deaths, births = (
        covering(serving(table, start.territories), start.year, to_year)
        for table in (tables.mortality, tables.fertility)
    )
    mortality = single_age_deaths(deaths, death_rates(deaths, settings), years, start.open_age)
    fertility = _of_mothers(births, fertility_rates(births, settings, years), start)
    if tables.immigrants is not None:
        warn(f"The table {tables.immigrants.name} is not used: its scenarios need a forecast.")
    scenarios = {name: as_given(own, start, years) for name, own in by_scenario(tables.migration).items()}
    return _model(tables, start, years, 1, Future(mortality), Future(fertility), scenarios, {}, settings)


def forecast(tables: Tables, to_year: int, settings: Settings) -> Model:
    """Fit the histories, and draw the paths' random numbers."""
    start = read_start(tables.population, settings, FORECAST_OPEN_AGE)
    years = _years(start, to_year)
    if settings["paths"] * len(start.territories) * len(years) > _MOST_CELLS:
        raise InputError(
            f"paths is {settings['paths']:,}, too many for {len(start.territories):,} territories.",
            "Give fewer, or run fewer territories at a time.",
        )
    deaths = mortality_history(
        serving(tables.mortality, start.territories), settings, start.open_age, start.year
    )
    births = fertility_history(serving(tables.fertility, start.territories), settings, start.year)
    births = _of_mothers(tables.fertility, births, start)
    for name, history in (("mortality", deaths), ("fertility", births)):
        _note_timing(name, history.years, start.year)
    last_past_year = int(max(start.year - 1, deaths.years[-1], births.years[-1]))
    split = by_scenario(tables.migration)
    scenarios = {
        name: forecast_migration(own, start, years, last_past_year, settings) for name, own in split.items()
    }
    stocks = {}
    if tables.immigrants is not None:
        stocks = forecast_stocks(tables.immigrants, tables.ranges, start, years, settings)
        scenarios = _with_stocks(scenarios, stocks, next(iter(split.values())), start, deaths)
    mortality, fertility = (
        forecast_mortality(deaths, to_year, settings),
        forecast_fertility(births, to_year, settings),
    )
    return _model(tables, start, years, settings["paths"], mortality, fertility, scenarios, stocks, settings)


def _years(start: Start, to_year: int) -> Ints:
    limits.check_horizon(start.year, to_year)
    return np.arange(start.year, to_year + 1)


def _of_mothers(table: Table, rates: Rates, start: Start) -> Rates:
    if rates.values[..., start.open_age + 1 :].any():
        raise table.error(
            f"The table {table.name} has births beyond the population's open group, {start.open_age}+.",
            "Give the population in more detail, or a higher open_age.",
        )
    return replace(
        rates, ages=rates.ages[: start.open_age + 1], values=rates.values[..., : start.open_age + 1]
    )


def _note_long_lives(year: Year) -> None:
    if np.median(life_expectancy(year.mortality[0]), axis=0).max() > _LONG_LIFE:
        warn(
            f"The past decline of mortality takes life expectancy beyond {_LONG_LIFE} years by {year.year}. "
            "Give an earlier to_year, or set mortality_model to bounded."
        )


def _note_timing(name: str, years: Ints, base_year: int) -> None:
    if years[-1] >= base_year:
        warn(f"The {name} rates are used as observed up to {years[-1]}, and forecast only after that year.")
    elif years[-1] < base_year - STALE_YEARS:
        warn(f"The {name} rates end in {years[-1]}, so they are forecast from then, well before {base_year}.")


def _note_one_way(tables: MigrationTables, has_stock: bool) -> None:
    """A column under a header that is not understood shows as migration in one direction only."""
    arrive = has_stock or tables.immigration is not None
    leave = tables.emigration is not None or tables.emigration_rates is not None
    if tables.net is None and leave and not arrive:
        warn("Only emigration was found, so nobody arrives. Head the arrivals immigration.")
    elif tables.immigration is not None and not leave:
        warn("Only immigration was found, so nobody leaves. Head the departures emigration.")


def _with_stocks(
    scenarios: dict[str, Scenario],
    stocks: Mapping[str, Stock],
    tables: MigrationTables,
    start: Start,
    deaths: Rates,
) -> dict[str, Scenario]:
    """The stock's scenarios take the place of the migration counts, and keep the emigration rates."""
    emigration = next(iter(scenarios.values())).emigration
    scenarios = {name: scenario for name, scenario in scenarios.items() if scenario.counts is not None}
    if clash := scenarios.keys() & stocks.keys():
        raise InputError(
            f"The scenario {min(clash)} is in the migration table, and is one of the immigrant stock's too.",
            "Rename one of them, or clear one of the two sheets.",
        )
    arrivals = None
    if tables.immigration is not None:
        arrivals = migrant_counts(tables.immigration, start, np.array([start.year]))[:, 0]
    profile = profile_of(arrivals, start)
    return scenarios | {
        name: Scenario(None, inflows(stock, profile, deaths.values[:, -1]), profile, emigration)
        for name, stock in stocks.items()
    }


def _model(
    tables: Tables,
    start: Start,
    years: Ints,
    paths: int,
    mortality: Future,
    fertility: Future,
    scenarios: dict[str, Scenario],
    stocks: Mapping[str, Stock],
    settings: Settings,
) -> Model:
    region = settings["region"]
    if region and fold(region) in map(fold, start.territories):
        raise InputError(
            f"region is '{region}', which the population already has.",
            "Remove its rows from the population, so that it is not counted twice.",
        )
    sizes = total(start.persons)
    if region and len(sizes) > 2 and abs(2 * sizes.max() - sizes.sum()) < 1e-3 * sizes.max():
        warn(
            f"{start.territories[sizes.argmax()]} is as large as the other territories together. If it is "
            f"their sum, {region} counts everyone twice: remove its rows."
        )
    if not 0.9 <= settings["sex_ratio"] <= 1.3:
        warn(f"sex_ratio is {settings['sex_ratio']:g}. It counts boys for each girl, and is usually 1.05.")
    _note_one_way(tables.migration, bool(stocks))
    if tables.moves is not None:
        moves = half_year_moves(tables.moves, start, years)
        scenarios = {name: replace(scenario, moves=moves) for name, scenario in scenarios.items()}
    candidates = [name for name in scenarios if name not in stocks] or list(scenarios)
    main = candidates[(len(candidates) - 1) // 2]
    return Model(
        start, years, paths, mortality, fertility, scenarios, main, settings["sex_ratio"], region, stocks
    )
