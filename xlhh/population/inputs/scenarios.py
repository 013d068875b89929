"""Scenarios of mortality, fertility and migration, put together by their names."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from xlhh.arrays import Floats
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.population.inputs.migration_scenarios import BASELINE
from xlhh.population.inputs.rate_paths import CHILDREN, LIVES, Point, typed_for
from xlhh.population.model.age_reached import central_rates
from xlhh.population.model.cohort_component import total
from xlhh.population.model.future_rates import Future
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.projection import Model
from xlhh.population.model.rate_paths import Span, with_children, with_life_expectancy
from xlhh.tables import Schema, Table, fold
from xlhh.tables.tidy.groups import without

T = TypeVar("T")
RateTables = Mapping[str, Mapping[str, Table]]
"""By component, mortality or fertility, the table of each scenario that it names."""


def middle(names: Sequence[str]) -> str:
    """The main one of a table's scenarios."""
    return names[(len(names) - 1) // 2]


def with_scenarios(schema: Schema) -> Schema:
    """As a template reads it."""
    return replace(schema, optional=(*schema.optional, "scenario"), spans=True)


def split_rates(table: Table) -> tuple[Table, dict[str, Table]]:
    """The main scenario's rates, and those of every scenario that the table names."""
    names = table.axes.get("scenario", ())
    each = {name: without(table.select(scenario=name), "scenario") for name in names}
    return each[middle(names)] if each else table, each


def with_rate_scenarios(model: Model, tables: RateTables, future: Callable[[str, Table], Future]) -> Model:
    """The model with a scenario for each name. A component that lacks a name lends it its main scenario."""
    named = [list(own) for own in tables.values() if own]
    if not named:
        return model
    counted = [name for name in model.scenarios if name not in model.stocks]
    unnamed = counted == [BASELINE]
    names = _distinct(
        [*([] if unnamed else counted), *(name for own in named for name in own), *model.stocks]
    )
    futures = {}
    for component, own in tables.items():
        main = getattr(model, component)
        each = {name: main if name == middle(list(own)) else future(component, own[name]) for name in own}
        futures[component] = {name: _named(each, name, main) for name in names}
        _warn_of_lent(component, list(own), names, middle(list(own)) if own else "")
    _warn_of_lent("migration", [] if unnamed else list(model.scenarios), names, model.main_scenario)
    migration = model.scenarios[model.main_scenario]
    return replace(
        model,
        scenarios={name: _named(model.scenarios, name, migration) for name in names},
        stocks={name: stock for name in names if (stock := _named(model.stocks, name, None))},
        main_scenario=middle(named[0]) if unnamed else model.main_scenario,
        rates={name: (futures["mortality"][name], futures["fertility"][name]) for name in names},
    )


def with_rate_paths(model: Model, points: Sequence[Point]) -> Model:
    """The same of typed paths. Those that name no scenario hold in all."""
    if not points:
        return model
    names = _distinct([*model.scenarios, *(point.scenario for point in points if point.scenario)])
    rates = {name: _steered(model, name, points) for name in names}
    scenarios = {name: model.scenarios.get(name, model.scenarios[model.main_scenario]) for name in names}
    return replace(model, scenarios=scenarios, rates=rates)


def _steered(model: Model, scenario: str, points: Sequence[Point]) -> tuple[Future, Future]:
    def span(future: Future) -> Span:
        observed = int(future.known.years[-1]) if model.is_random else 0
        return Span(model.years, max(model.start.year, observed), total(model.start.persons))

    def lived(rates: Floats) -> Floats:
        return life_expectancy(central_rates(np.minimum(rates, 1)) if model.by_age_reached else rates)

    deaths, births = model.futures(scenario if scenario in model.scenarios else model.main_scenario)
    if typed := typed_for(points, scenario, LIVES, model.start.territories, model.total_name):
        deaths = with_life_expectancy(deaths, typed, span(deaths), lived)
    if typed := typed_for(points, scenario, CHILDREN, model.start.territories, model.total_name):
        births = with_children(births, typed, span(births))
    return deaths, births


def _distinct(names: Iterable[str]) -> list[str]:
    """Whatever their case, as they are first spelt."""
    spelt: dict[str, str] = {}
    for name in names:
        spelt.setdefault(fold(name), name)
    return list(spelt.values())


def _named(options: Mapping[str, T], name: str, otherwise: T) -> T:
    return next((one for own, one in options.items() if fold(own) == fold(name)), otherwise)


def _warn_of_lent(table: str, own: Sequence[str], names: Sequence[str], main: str) -> None:
    if len(own) > 1 and (lacking := [name for name in names if fold(name) not in map(fold, own)]):
        warn(
            msg(
                "The table {table} has no scenario {names}, so its '{main}' is used there.",
                table=table,
                names=listing(lacking),
                main=main,
            )
        )
