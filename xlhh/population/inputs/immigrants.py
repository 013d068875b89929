"""The stock of immigrants, the ranges for its bound, and the migration scenarios that they give."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.territories import belonging
from xlhh.demography.years import years_of
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.population.inputs.fit_years import fit_window
from xlhh.population.inputs.migration import MigrationTables
from xlhh.population.inputs.migration_figures import migrant_counts
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.model.cohort_component import Start, total
from xlhh.population.model.immigrant_stock import ROOM, Stock, forecast_stock, inflows
from xlhh.population.model.interpolation import for_years
from xlhh.population.model.migration import Scenario
from xlhh.population.model.migration_ages import profile_of
from xlhh.population.model.options import Simulation
from xlhh.settings import Settings, typed
from xlhh.tables import Records, Schema, Table

IMMIGRANTS = Schema(("year",), ("territory", "sex", "age"), ("immigrants", "persons", "population"))

Ranges = dict[str, tuple[float, float]]
"""By scenario, the lowest and the highest bound, as shares of the starting population."""


def read_ranges(scenarios: Records) -> Ranges:
    """The columns scenario, highest and optionally lowest: fractions, or percent if any is 1 or more."""
    scenarios.require("scenario", "highest")
    names, highest = scenarios.text("scenario"), scenarios.numbers("highest")
    lowest = np.nan_to_num(scenarios.numbers("lowest", True)) if scenarios.has("lowest") else 0 * highest
    scale = 100 if highest.min() >= 1 else 1
    for row, name in enumerate(names):
        if not name or name in names[:row]:
            raise scenarios.error(
                row, "scenario", msg("Each scenario needs a name of its own."), msg("Type one.")
            )
        if not 0 <= lowest[row] <= highest[row] <= scale:
            cause = msg(
                "Scenario {name} has bounds from {lowest:.10g} to {highest:.10g}.",
                name=name,
                lowest=lowest[row],
                highest=highest[row],
            )
            raise scenarios.error(
                row, "highest", cause, msg("Give shares of the population, such as 8% and 15%.")
            )
    return {name: (lowest[row] / scale, highest[row] / scale) for row, name in enumerate(names)}


def read_stocks(
    table: Table, ranges: Ranges | None, start: Start, years: Ints, settings: Settings
) -> dict[str, Stock]:
    """Every scenario's paths."""
    table, span = fit_window(belonging(table, start.territories), settings, start.year)
    places, series = _totals(table, span)
    persons, reached = total(start.persons)[places], series.max(axis=1)
    if (reached > persons).any():
        raise table.error(
            msg("There are more immigrants than inhabitants."), msg("Give both tables in the same unit.")
        )
    if span[0] > start.year:
        warn(
            msg(
                "The table {table} starts in {year}, so the stock is taken as unchanged until then.",
                table=table.name,
                year=span[0],
            )
        )
    limits = {name: np.outer(shares, persons) for name, shares in (ranges or {}).items()}
    limits = limits or {name: np.array([reached, reached + room * persons]) for name, room in ROOM.items()}
    for name, (_, highest) in limits.items():
        if (highest <= reached).any():
            at = int(np.argmax(reached / persons))
            cause = msg(
                "Scenario {name} bounds immigrants at {bound:.1%} of the population, but in {territory} they "
                "reach {share:.1%}.",
                name=name,
                bound=highest[at] / persons[at],
                territory=start.territories[places[at]],
                share=reached[at] / persons[at],
            )
            raise table.error(cause, msg("Raise its highest share."))
    options = typed(Simulation, settings)
    return {name: forecast_stock(places, span, series, own, years, options) for name, own in limits.items()}


def with_stocks(
    scenarios: Mapping[str, Scenario],
    stocks: Mapping[str, Stock],
    tables: MigrationTables,
    start: Start,
    mortality: Floats,
) -> dict[str, Scenario]:
    """The stock's scenarios take the place of the migration counts, and keep the emigration rates."""
    emigration = next(iter(scenarios.values())).emigration
    counted = {name: scenario for name, scenario in scenarios.items() if scenario.counts is not None}
    if clash := counted.keys() & stocks.keys():
        raise InputError(
            msg(
                "The scenario {name} is in the migration table, and is one of the immigrant stock's too.",
                name=min(clash),
            ),
            msg("Rename one of them, or clear one of the two sheets."),
        )
    arrivals = None
    if tables.immigration is not None:
        arrivals = migrant_counts(tables.immigration, start, np.array([start.year]))[:, 0]
    profile = profile_of(arrivals, start)
    return counted | {
        name: Scenario(None, inflows(stock, profile, mortality), profile, emigration)
        for name, stock in stocks.items()
    }


def _totals(table: Table, span: Ints) -> tuple[Ints, Floats]:
    """The territories with figures, and their stock in each year of the span."""
    cube = table.cube(*DIMENSIONS)
    known = ~np.isnan(cube)
    partial = known.any(axis=(2, 3)) & (known != known.any(axis=1, keepdims=True)).any(axis=(2, 3))
    sums = np.where(known.any(axis=(2, 3)), np.nansum(cube, axis=(2, 3)), np.nan)
    if (faults := np.argwhere(partial | (sums == 0))).size:
        territory, year = table.labels("territory")[faults[0, 0]], table.labels("year")[faults[0, 1]]
        raise table.error(
            msg("The stock of immigrants in {year} is zero, or lacks a sex or an age.", year=year),
            msg("Complete that year, or remove it."),
            territory=territory,
            year=year,
        )
    places = np.flatnonzero(known.any(axis=(1, 2, 3)))
    return places, for_years(sums[places], years_of(table), span)
