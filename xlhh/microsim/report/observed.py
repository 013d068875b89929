"""The published households that charts show beside the simulated ones."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.microsim.model.codes import TYPES
from xlhh.microsim.model.counts import SIZES
from xlhh.microsim.model.fitting.stocks import Stock
from xlhh.microsim.report.results import Results
from xlhh.microsim.study import Study

Observed = tuple[Ints, Floats]
_YEARS_BACK = 10
_NAMES = ("all", *(f"size_{size}" for size in SIZES), *TYPES[:-1])


def at_start_level(results: Results, stock: Stock) -> Observed:
    """The years and figures of a series, at the level of the start population, from some years before it."""
    first = int(results.years[0])
    shown = stock.years >= first - _YEARS_BACK
    return stock.years[shown], stock.targets(first, stock.simulated(results.counts, results.scale)[0])[shown]


def observed_households(results: Results, study: Study) -> dict[int, Observed]:
    """The numbers that were published, by their place among all households, the sizes and the types."""
    return {
        _NAMES.index(stock.name): at_start_level(results, stock)
        for stock in study.stocks
        if stock.name in _NAMES and not stock.is_share
    }


def observed_size_shares(results: Results, study: Study) -> list[Observed]:
    """The share of each published size that is one of the simulation's."""
    stocks = [stock for stock in study.stocks if stock.count == "sizes" and not stock.classes.all()]
    series = [at_start_level(results, stock) for stock in stocks]
    whole = np.sum([values for _, values in series], axis=0)
    return [
        (years, values / whole)
        for stock, (years, values) in zip(stocks, series, strict=True)
        if stock.name in _NAMES
    ]
