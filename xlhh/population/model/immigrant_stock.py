"""Immigration scenarios from the stock of immigrants S, a series with an unknown bound.

    arrivals(t) = S(t + 1) - S(t) + deaths among S

Scenarios differ in the range in which the bound may lie. The source is Alonso, Peña and Rodríguez (2008), "A
methodology for population projections: an application to Spain".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.population.model.bounded import Bounded, fit_bounded
from xlhh.population.model.cohort_component import Migration, advance, total
from xlhh.population.model.draws import STOCK_STREAM, draws_for_changes
from xlhh.population.model.options import Simulation

ROOM = {"low": 0.07, "medium": 0.12, "high": 0.20}
"""How far above the highest stock so far each scenario's bound may lie, as a share of the population: the
widths of the paper's ranges for Spain in 2001, which run from 8% to 15, 20 and 28%."""
_BOUNDS, _YEARS_SETTLED = 25, 20


@dataclass(frozen=True, eq=False)
class Stock:
    """One scenario, for the territories that have a stock."""

    places: Ints
    observed_years: Ints
    fit: Bounded
    paths: Floats
    """By path, territory and year, from the base year to a year past the last."""


def forecast_stock(
    places: Ints, observed_years: Ints, series: Floats, limits: Floats, years: Ints, options: Simulation
) -> Stock:
    """From stocks by territory and year, and each territory's lowest and highest bound as two rows.

    The highest lies above the series. Every scenario has the same random numbers.
    """
    order, draws = draws_for_changes(observed_years, int(years[-1]) + 1, STOCK_STREAM, options)
    lowest = np.minimum(np.maximum(1.02 * series.max(axis=1), limits[0]), limits[1])
    fit = fit_bounded(series, np.linspace(lowest, limits[1], _BOUNDS, axis=1), order, drift=True)
    future = fit.simulate(draws)
    whole = np.concatenate([np.broadcast_to(series, (len(future), *series.shape)), future], axis=-1)
    wanted = np.maximum(np.append(years, years[-1] + 1) - observed_years[0], 0)
    return Stock(places, observed_years, fit, whole[..., wanted])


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
