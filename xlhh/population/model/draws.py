"""The random numbers of a forecast.

Each component has a stream of its own, so a change to one leaves the others' paths as they were, and a
longer horizon leaves the earlier years as they were. A new source of chance takes a new stream.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.population.model.options import Simulation
from xlhh.stats import sieve

MORTALITY_STREAM, FERTILITY_STREAM, MIGRATION_STREAM, STOCK_STREAM = range(4)
PACE_STREAM, LEVEL_STREAM, CHANCE_STREAM, STANDARD_FERTILITY_STREAM, BOOM_STREAM = range(4, 9)
SERIES_STREAM = 0
"""A user's own series is simulated alone."""


def draws_for(observations: int, horizon: int, stream: int, options: Simulation) -> tuple[int, sieve.Draws]:
    """The highest order of an autoregression on so many observations, and its draws for `horizon` years."""
    order = sieve.highest_order(observations, options.max_order)
    rng = np.random.default_rng([options.seed, stream])
    return order, sieve.Draws.make(rng, options.paths, observations - order, max(horizon, 1))


def normal_shocks(horizon: int, stream: int, options: Simulation) -> Floats:
    """By path and year. They are centred over the paths, so that the seed does not move the forecast."""
    shocks = np.random.default_rng([options.seed, stream]).standard_normal((max(horizon, 1), options.paths)).T
    return shocks - shocks.mean(axis=0)


def draws_for_changes(years: Ints, to_year: int, stream: int, options: Simulation) -> tuple[int, sieve.Draws]:
    """The same for the yearly changes of a series that was observed in `years`."""
    return draws_for(len(years) - 1, to_year - int(years[-1]), stream, options)
