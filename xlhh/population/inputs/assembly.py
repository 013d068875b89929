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
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.population.inputs.base_population import base_year, read_start, varies_by_chance
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.coverage import STALE_YEARS, covering
from xlhh.population.inputs.fit_years import fertility_history, mortality_history
from xlhh.population.inputs.immigrants import read_stocks, with_stocks
from xlhh.population.inputs.migration_figures import move_rates
from xlhh.population.inputs.migration_scenarios import as_forecast, as_given, by_scenario, warn_of_one_way
from xlhh.population.inputs.rate_forecasts import future_fertility, future_mortality
from xlhh.population.inputs.rates import GivenRates, death_rates, fertility_rates, single_age_deaths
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

MOST_CELLS = 25_000_000
"""The most numbers that one array over the paths may hold."""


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
    start = read_start(tables.population, settings)
    years = _years(start, to_year)
    mortality, fertility = (
        covering(serving(table, start.territories), start.year, to_year)
        for table in (tables.mortality, tables.fertility)
    )
    deaths = single_age_deaths(mortality, death_rates(mortality, settings), years, start.open_age)
    births = _of_mothers(fertility, fertility_rates(fertility, settings, years), start)
    if tables.immigrants is not None:
        warn(
            msg("The table {table} is not used: its scenarios need a forecast.", table=tables.immigrants.name)
        )
    scenarios = {name: as_given(own, start, years) for name, own in by_scenario(tables.migration).items()}
    model = _model(tables, start, years, (Future(deaths), Future(births)), scenarios, {}, settings)
    return Setup(model, (*deaths.repairs, *births.repairs))


def forecast(tables: Tables, to_year: int, settings: Settings) -> Setup:
    """Fit the histories, and draw the paths' random numbers."""
    start = read_start(tables.population, settings, FORECAST_OPEN_AGE)
    years = _years(start, to_year)
    require_room(settings["paths"], len(start.territories) * len(years), start)
    deaths, births = _histories(tables, start, settings)
    last_past_year = int(max(start.year - 1, deaths.years[-1], births.years[-1]))
    split, stocks = by_scenario(tables.migration), {}
    scenarios = {
        name: as_forecast(own, start, years, last_past_year, settings) for name, own in split.items()
    }
    if tables.immigrants is not None:
        stocks = read_stocks(tables.immigrants, tables.ranges, start, years, settings)
        scenarios = with_stocks(scenarios, stocks, next(iter(split.values())), start, deaths.values[:, -1])
    futures = future_mortality(deaths, to_year, settings), future_fertility(births, to_year, settings)
    model = _model(tables, start, years, futures, scenarios, stocks, settings)
    if varies_by_chance(tables.population, start, settings["chance"]):
        chance = Chance.draw(start.territories, len(years), len(model.ages), typed(Simulation, settings))
        model = replace(model, chance=chance)
    return Setup(replace(model, paths=settings["paths"]), (*deaths.repairs, *births.repairs))


def require_room(paths: int, cells: int, start: Start) -> None:
    """Refuse more paths than can be held, at so many numbers each."""
    if paths * cells > MOST_CELLS:
        raise InputError(
            msg(
                "paths is {paths:,}, too many to hold for {count:,} territories.",
                paths=paths,
                count=len(start.territories),
            ),
            msg("Give at most {most}, or run fewer territories at a time.", most=MOST_CELLS // cells),
            setting="paths",
        )


def _years(start: Start, to_year: int) -> Ints:
    limits.check_horizon(start.year, to_year)
    return np.arange(start.year, to_year + 1)


def _histories(tables: Tables, start: Start, settings: Settings) -> tuple[GivenRates, GivenRates]:
    deaths = mortality_history(
        serving(tables.mortality, start.territories), settings, start.open_age, start.year
    )
    births = fertility_history(serving(tables.fertility, start.territories), settings, start.year)
    births = _of_mothers(tables.fertility, births, start)
    for table, history in ((tables.mortality, deaths), (tables.fertility, births)):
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
    return deaths, births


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
    main = candidates[(len(candidates) - 1) // 2]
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
