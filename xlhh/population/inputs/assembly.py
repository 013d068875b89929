"""Tables and settings to a model that is ready to run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import Ints
from xlhh.demography.territories import serving
from xlhh.demography.totals import find_whole
from xlhh.errors import InputError
from xlhh.locale import originals
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.population.inputs.age_reached import (
    by_age_reached,
    on_new_year,
    probabilities_of_dying,
    refuse_in_forecast,
)
from xlhh.population.inputs.base_population import base_year, read_start, varying_by_chance
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.coverage import STALE_YEARS, covering
from xlhh.population.inputs.fit_years import fertility_history, mortality_history
from xlhh.population.inputs.immigrants import read_stocks, with_stocks
from xlhh.population.inputs.migration_figures import move_rates
from xlhh.population.inputs.migration_scenarios import as_forecast, as_given, by_scenario, warn_of_one_way
from xlhh.population.inputs.rate_forecasts import future_fertility, future_mortality, require_room
from xlhh.population.inputs.rates import GivenRates, death_rates, fertility_rates, single_age_deaths
from xlhh.population.inputs.scenarios import middle, with_rate_paths, with_rate_scenarios
from xlhh.population.inputs.shown_migration import warn_of_unused_migration, with_migration
from xlhh.population.model.chance import Chance
from xlhh.population.model.cohort_component import Start
from xlhh.population.model.future_rates import Future
from xlhh.population.model.immigrant_stock import Stock
from xlhh.population.model.migration import Scenario, half_year_moves
from xlhh.population.model.options import Simulation
from xlhh.population.model.projection import Model
from xlhh.population.options import DEFAULT_HORIZON, FORECAST_OPEN_AGE, MODEL_SETTINGS, PROJECTION_SETTINGS
from xlhh.settings import Settings, typed
from xlhh.tables import Table, fold


@dataclass(frozen=True, eq=False)
class Setup:
    """A model, and the lists of the cells that were repaired on the way to it."""

    model: Model
    repairs: tuple[pd.DataFrame, ...]


def build(tables: Tables, settings: Settings) -> Setup:
    """The forecast or the projection that a template's settings ask for."""
    to_year = settings["to_year"] or base_year(tables.population, settings["base_year"]) + DEFAULT_HORIZON
    tables = with_migration(tables, settings)
    if settings["method"] == "forecast":
        return forecast(tables, to_year, settings)
    idle = [one for one in MODEL_SETTINGS if one not in PROJECTION_SETTINGS]
    if changed := [one.name for one in idle if settings[one.name] != one.default]:
        warn(
            msg(
                "A projection does not use {settings}. For a forecast, change the setting method.",
                settings=listing(changed),
            )
        )
    return project(tables, to_year, settings)


def project(tables: Tables, to_year: int, settings: Settings) -> Setup:
    """One path, with the rates as given and the last year's held."""
    start, reached = read_start(tables.population, settings), by_age_reached(settings)
    start = on_new_year(start) if reached else start
    years, repairs = _years(start, to_year), list[pd.DataFrame]()

    def future(component: str, table: Table) -> Future:
        table = covering(serving(table, start.territories), start.year, to_year)
        if component == "fertility":
            rates = _of_mothers(table, fertility_rates(table, settings, years), start)
        elif reached:
            rates = probabilities_of_dying(table, years, start.open_age, settings)
        else:
            rates = single_age_deaths(table, death_rates(table, settings), years, start.open_age)
        repairs.extend(rates.repairs)
        return Future(rates)

    futures = future("mortality", tables.mortality), future("fertility", tables.fertility)
    if tables.immigrants is not None:
        warn(
            msg("The table {table} is not used: its scenarios need a forecast.", table=tables.immigrants.name)
        )
    scenarios = {name: as_given(own, start, years) for name, own in by_scenario(tables.migration).items()}
    model = replace(_model(tables, start, years, futures, scenarios, {}, settings), by_age_reached=reached)
    model = with_rate_scenarios(model, tables.rate_scenarios, future)
    return Setup(with_rate_paths(model, tables.rate_paths), tuple(repairs))


def forecast(tables: Tables, to_year: int, settings: Settings) -> Setup:
    """Fit the histories, and draw the paths' random numbers."""
    refuse_in_forecast(settings)
    start = read_start(tables.population, settings, FORECAST_OPEN_AGE)
    years, repairs = _years(start, to_year), list[pd.DataFrame]()
    require_room(settings["paths"], len(start.territories) * len(years), len(start.territories))

    def future(component: str, table: Table) -> Future:
        history = _history(component, table, start, settings)
        repairs.extend(history.repairs)
        return (future_mortality if component == "mortality" else future_fertility)(
            history, to_year, settings
        )

    futures = future("mortality", tables.mortality), future("fertility", tables.fertility)
    deaths, births = (one.known for one in futures)
    last_past_year = int(max(start.year - 1, deaths.years[-1], births.years[-1]))
    split, stocks = by_scenario(tables.migration), {}
    scenarios = {
        name: as_forecast(own, start, years, last_past_year, settings) for name, own in split.items()
    }
    if tables.immigrants is not None:
        stocks = read_stocks(tables.immigrants, tables.ranges, start, years, settings)
        scenarios = with_stocks(scenarios, stocks, next(iter(split.values())), start, deaths.values[:, -1])
    model = replace(
        _model(tables, start, years, futures, scenarios, stocks, settings), paths=settings["paths"]
    )
    if (places := varying_by_chance(tables.population, start, settings["chance"])).size:
        # The numbers follow from the names, and a translated example must get the same.
        names = [originals().get(name, name) for name in start.territories]
        chance = Chance.draw(names, places, len(years), len(model.ages), typed(Simulation, settings))
        model = replace(model, chance=chance)
    model = with_rate_scenarios(model, tables.rate_scenarios, future)
    return Setup(with_rate_paths(model, tables.rate_paths), tuple(repairs))


def _years(start: Start, to_year: int) -> Ints:
    limits.check_horizon(start.year, to_year)
    return np.arange(start.year, to_year + 1)


def _history(component: str, table: Table, start: Start, settings: Settings) -> GivenRates:
    own = serving(table, start.territories)
    if component == "mortality":
        history = mortality_history(own, settings, start.open_age, start.year)
    else:
        history = _of_mothers(table, fertility_history(own, settings, start.year), start)
    values = {"table": table.name, "last": int(history.years[-1]), "start": start.year}
    if history.years[-1] >= start.year:
        note(
            msg(
                "The {table} rates are used as observed up to {last}, and forecast only after that year.",
                **values,
            )
        )
    elif history.years[-1] < start.year - STALE_YEARS:
        warn(
            msg(
                "The {table} rates end in {last}, so they are forecast from then, well before {start}.",
                **values,
            )
        )
    return history


def _of_mothers(table: Table, rates: GivenRates, start: Start) -> GivenRates:
    ages = start.open_age + 1
    if rates.values[..., ages:].any():
        raise table.error(
            msg(
                "The table {table} has births beyond the population's open group, {age}+.",
                table=table.name,
                age=start.open_age,
            ),
            msg("Give the population in more detail, or a higher open_age."),
        )
    return replace(rates, ages=rates.ages[:ages], values=rates.values[..., :ages])


def _model(
    tables: Tables,
    start: Start,
    years: Ints,
    futures: tuple[Future, Future],
    scenarios: Mapping[str, Scenario],
    stocks: Mapping[str, Stock],
    settings: Settings,
) -> Model:
    """With one path. The main scenario is the middle one of the migration table's, or else of the stock's."""
    total_name, sex_ratio = settings["total_name"], settings["sex_ratio"]
    if total_name:
        _check_total(total_name, start)
    if not 0.9 <= sex_ratio <= 1.3:
        warn(
            msg("sex_ratio is {ratio:g}. It counts boys for each girl, and is usually 1.05.", ratio=sex_ratio)
        )
    warn_of_one_way(tables.migration, bool(stocks))
    warn_of_unused_migration(tables, settings)
    if tables.moves is not None:
        moves = half_year_moves(move_rates(tables.moves, start, years))
        scenarios = {name: replace(scenario, moves=moves) for name, scenario in scenarios.items()}
    candidates = [name for name in scenarios if name not in stocks] or list(scenarios)
    main = middle(candidates)
    return Model(start, years, 1, *futures, scenarios, main, sex_ratio, total_name, stocks)


def _check_total(name: str, start: Start) -> None:
    if fold(name) in map(fold, start.territories):
        raise InputError(
            msg("total_name is '{name}', which the population already has.", name=name),
            msg("Remove its rows from the population, so that it is not counted twice."),
            setting="total_name",
        )
    if (whole := find_whole(start.persons)) is not None:
        warn(
            msg(
                "{whole} is as large as the smaller territories together. If it is their sum, {total} counts "
                "everyone twice: remove its rows.",
                whole=start.territories[whole],
                total=name,
            )
        )
