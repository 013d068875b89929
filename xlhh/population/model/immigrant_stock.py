"""Immigration scenarios from the stock of immigrants, as a series with an unknown bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.notices import warn
from xlhh.population.inputs.base_population import Start
from xlhh.population.inputs.coverage import belonging, years_of
from xlhh.population.inputs.fit_years import fit_window
from xlhh.population.inputs.repairs import DIMENSIONS, for_years
from xlhh.population.model.bounded import Bounded, fit_bounded
from xlhh.population.model.cohort_component import Migration, advance, total
from xlhh.population.model.future_rates import STOCK_STREAM, random_draws
from xlhh.settings import Settings
from xlhh.tables import Records, Schema, Table

IMMIGRANTS = Schema(("year",), ("territory", "sex", "age"), ("immigrants", "persons", "population"))
ROOM = {"low": 0.07, "medium": 0.12, "high": 0.20}
"""How far above the highest stock so far each scenario's bound may lie, as a share of the population."""
_BOUNDS, _YEARS_SETTLED = 25, 20

Ranges = dict[str, tuple[float, float]]
"""By scenario, the lowest and the highest bound, as shares of the starting population."""


@dataclass(frozen=True, eq=False)
class Stock:
    """One scenario, for the territories that have a stock."""

    places: Ints
    observed_years: Ints
    fit: Bounded
    paths: Floats
    """By path, territory and year, from the base year to a year past the last."""


def read_ranges(scenarios: Records) -> Ranges:
    """The columns scenario, highest and optionally lowest: fractions, or percent if any is 1 or more."""
    scenarios.require("scenario", "highest")
    names, highest = scenarios.text("scenario"), scenarios.numbers("highest")
    lowest = np.nan_to_num(scenarios.numbers("lowest", True)) if scenarios.has("lowest") else 0 * highest
    scale = 100 if highest.min() >= 1 else 1
    for row, name in enumerate(names):
        if not name or name in names[:row]:
            raise scenarios.error(row, "scenario", "Each scenario needs a name of its own.", "Type one.")
        if not 0 <= lowest[row] <= highest[row] <= scale:
            cause = f"Scenario {name} has bounds from {lowest[row]:.10g} to {highest[row]:.10g}."
            raise scenarios.error(row, "highest", cause, "Give shares of the population, such as 8% and 15%.")
    return {name: (lowest[row] / scale, highest[row] / scale) for row, name in enumerate(names)}


def forecast_stocks(
    table: Table, ranges: Ranges | None, start: Start, years: Ints, settings: Settings
) -> dict[str, Stock]:
    """Every scenario's paths, from the same random numbers."""
    table, span = fit_window(belonging(table, start.territories), settings, start.year)
    places, series = _totals(table, span)
    order, draws = random_draws(span, int(years[-1]) + 1, STOCK_STREAM, settings)
    persons, reached = total(start.persons)[places], series.max(axis=1)
    if (reached > persons).any():
        raise table.error("There are more immigrants than inhabitants.", "Give both tables in the same unit.")
    if span[0] > start.year:
        warn(f"The table {table.name} starts in {span[0]}, so the stock is taken as unchanged until then.")
    wanted = np.maximum(np.append(years, years[-1] + 1) - span[0], 0)
    stocks = {}
    for name in ranges or ROOM:
        lowest = 1.02 * reached
        highest = reached + ROOM[name] * persons if not ranges else ranges[name][1] * persons
        if (highest <= reached).any():
            at = int(np.argmax(reached / persons))
            raise table.error(
                f"Scenario {name} bounds immigrants at {highest[at] / persons[at]:.1%} of the population, "
                f"but in {start.territories[places[at]]} they reach {reached[at] / persons[at]:.1%}.",
                "Raise its highest share.",
            )
        lowest = np.minimum(np.maximum(lowest, ranges[name][0] * persons if ranges else 0), highest)
        fit = fit_bounded(series, np.linspace(lowest, highest, _BOUNDS, axis=1), order, drift=True)
        future = fit.simulate(draws)
        whole = np.concatenate([np.broadcast_to(series, (len(future), *series.shape)), future], axis=-1)
        stocks[name] = Stock(places, span, fit, whole[..., wanted])
    return stocks


def inflows(stock: Stock, profile: Floats, mortality: Floats) -> Floats:
    """Arrivals by path, territory and year: the growth of the stock, and its deaths, which are replaced.

    The stock's death rate comes from ageing its mean path under `mortality`. It starts as if its members had
    come evenly over the last 20 years.
    """
    shape, mean = profile[stock.places], stock.paths.mean(axis=0)
    rates = np.broadcast_to(mortality, profile.shape)[None, stock.places]
    members, dying = np.zeros((1, *shape.shape)), []

    def a_year_on(members: Floats) -> tuple[Floats, Floats]:
        members, flows = advance(members, rates, np.zeros((1, 1, 1, 1)), Migration(), 1.0)
        return members, flows.deaths[0]

    for _ in range(_YEARS_SETTLED):
        members = a_year_on(members)[0] + shape
    for size, following in zip(mean.T[:-1], mean.T[1:], strict=True):
        members, deaths = a_year_on(members * (size / total(members)[0])[:, None, None])
        members += np.maximum(following - size + deaths, 0)[:, None, None] * shape
        dying.append(deaths / size)
    arrivals = np.zeros((len(stock.paths), len(profile), len(dying)))
    arrivals[:, stock.places] = np.diff(stock.paths) + stock.paths[..., :-1] * np.transpose(dying)
    return arrivals


def _totals(table: Table, span: Ints) -> tuple[Ints, Floats]:
    """The territories with figures, and their stock in each year of the span."""
    cube = table.cube(*DIMENSIONS)
    known = ~np.isnan(cube)
    partial = known.any(axis=(2, 3)) & (known != known.any(axis=1, keepdims=True)).any(axis=(2, 3))
    sums = np.where(known.any(axis=(2, 3)), np.nansum(cube, axis=(2, 3)), np.nan)
    if (faults := np.argwhere(partial | (sums == 0))).size:
        territory, year = table.labels("territory")[faults[0, 0]], table.labels("year")[faults[0, 1]]
        raise table.error(
            f"The stock of immigrants in {year} is zero, or lacks a sex or an age.",
            "Complete that year, or remove it.",
            territory=territory,
            year=year,
        )
    places = np.flatnonzero(known.any(axis=(1, 2, 3)))
    return places, for_years(sums[places], years_of(table), span)
