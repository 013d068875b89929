"""Future fertility rates: children per woman as one series, and their age pattern from a factor model.

    sqrt f(age, year) = a(age) + b(age) k(year) + further factors + an autoregression for each age

k follows the total fertility rate, and each year's rates are scaled to add up to it. So the factors decide
only when women have their children, not how many. The model is that of Alonso, Peña and Rodríguez (2008),
"A methodology for population projections: an application to Spain", section 3.2, on square roots so that no
rate is negative. There the total is a bounded series; by default here it varies about its recent level.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats
from xlhh.population.model.bounded import fit_bounded, grid_above, require_above
from xlhh.population.model.draws import FERTILITY_STREAM, draws_for_changes
from xlhh.population.model.factors import decompose, factor_paths, tied_factor
from xlhh.population.model.future_rates import Future, Rates
from xlhh.population.model.options import FertilityOptions
from xlhh.population.model.short_history import fertility_changes, lacking_spread, standard_fertility
from xlhh.population.model.trends import fading
from xlhh.stats import sieve

BOUND_STEP, BOUND_WIDTH = 0.25, 5
"""The grid of bounds, in children above the data or the level of replacement."""
LOWEST_TFR, HIGHEST_TFR = 0.5, 4
_REPLACEMENT = 2.1
_PERSISTENCE = 0.95
"""The part of a departure that is left a year later. Chosen on Spain, 1950-2021, and Norway, 1967-2022:
without the fading, 80% intervals ran from under 1 to nearly 4 children after 50 years."""
_RECENT_YEARS = 5


@dataclass
class LimitsCross(Exception):
    """The lowest total fertility rate allowed is above the highest."""

    lowest: float
    highest: float


def forecast_fertility(history: Rates, to_year: int, options: FertilityOptions) -> Future:
    """From single-age rates of consecutive years. May raise `BoundBelowData` or `LimitsCross`."""
    tfr = history.values.sum(axis=-1).swapaxes(1, 2)
    series, bounded = tfr[:, 0], options.fertility_model == "bounded"
    standard = fading(fertility_changes(to_year - int(history.years[-1]), options), _PERSISTENCE)
    if history.is_short:
        future = series[:, -1:] * np.exp(standard)
        return standard_fertility(history, np.clip(future, *_limits(series, options)))
    order, draws = draws_for_changes(history.years, to_year, FERTILITY_STREAM, options)
    require_above(series, options.highest_tfr_bound)
    floor = np.maximum(series.max(axis=1), _REPLACEMENT)
    bounds = grid_above(floor, BOUND_STEP, BOUND_WIDTH, options.highest_tfr_bound)
    index = fit_bounded(series, bounds, order, drift=False)
    future = index.simulate(draws) if bounded else without_trend(series, order, draws)
    if options.changing_trends and not bounded:
        future = future * np.exp(lacking_spread(series)[:, None] * standard)
    future = np.clip(future, *_limits(series, options))[:, :, None]
    parts = decompose(np.sqrt(history.values), options.fertility_factors)
    first = tied_factor(parts.k[:, :, 0], tfr, future, order, draws)
    paths = factor_paths(parts, first, order, draws, options.jump_off == "observed")
    usual = 1e-12 * history.values.mean(axis=1)

    def simulated(block: slice) -> Iterator[Floats]:
        for year, roots in enumerate(paths.years(block)):
            # A trace of the usual pattern leaves something to scale where every root is negative.
            rates = np.square(np.maximum(roots, 0, out=roots), out=roots) + usual
            rates *= (future[block, ..., year] / rates.sum(axis=-1))[..., None]
            yield rates

    return Future(history, simulated, index, bounded)


def without_trend(tfr: Floats, order: int, draws: sieve.Draws) -> Floats:
    """Children per woman by path, territory and year.

        ln TFR(t) = level(t) + d(t),    d(t) = 0.95 d(t - 1) + u(t)

    u is the autoregression of the past changes of ln TFR, started at rest. The level is where the last
    changes lead under it, but kept within the range of the last five years: a noisy last figure is
    discounted, and a rise or a fall is not carried on.
    """
    logs = np.log(tfr)
    changes, recent = sieve.fit(np.diff(logs), order, False), logs[:, -_RECENT_YEARS:] - logs[:, -1:]
    departure = sieve.bootstrap(changes, draws, recent=np.zeros_like(logs))
    expected = (sieve.bootstrap(changes, draws) - departure).cumsum(axis=-1)
    level = np.clip(expected, recent.min(axis=1, keepdims=True), recent.max(axis=1, keepdims=True))
    return tfr[:, -1:] * np.exp(level + fading(departure, _PERSISTENCE))


def _limits(series: Floats, options: FertilityOptions) -> tuple[Floats, Floats]:
    """By territory. The default limits give way to the data."""
    lowest = np.minimum(LOWEST_TFR, series[:, -1:] / 2)
    highest = np.maximum(HIGHEST_TFR, 1.25 * series.max(axis=1, keepdims=True))
    if options.lowest_tfr is not None:
        lowest = np.full_like(lowest, options.lowest_tfr)
    if options.highest_tfr is not None:
        highest = np.full_like(highest, options.highest_tfr)
    if (lowest > highest).any():
        raise LimitsCross(float(lowest.max()), float(highest.min()))
    return lowest, highest
