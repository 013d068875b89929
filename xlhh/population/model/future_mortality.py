"""Future death rates, from a factor model of their logarithms.

    ln m(age, year) = a(age) + b(age) k(year) + further factors + an autoregression for each age

k is the level of mortality, and b says how much each age gains when it falls. Under `lee_carter`, k keeps its
mean past decline, as an ARIMA(p, 1, 0) with drift: Lee and Carter (1992), "Modeling and forecasting U.S.
mortality", Journal of the American Statistical Association 87, 659-671. Under `bounded`, k follows a life
expectancy that nears an unknown limit: Alonso, Peña and Rodríguez (2008), "A methodology for population
projections: an application to Spain", section 3.1. Coherent sexes share their factor, after Li and Lee
(2005), "Coherent mortality forecasts for a group of populations", Demography 42, 575-594. `trends` lets
the pace of decline change.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlhh.arrays import FEMALE, MALE, Floats, Ints
from xlhh.population.model.bounded import fit_bounded, grid_above, require_above
from xlhh.population.model.draws import MORTALITY_STREAM, draws_for_changes
from xlhh.population.model.factors import Shared, decompose, factor_paths, free_factors, tied_factor
from xlhh.population.model.future_rates import Future, Rates
from xlhh.population.model.interpolation import interpolate
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.options import MortalityOptions
from xlhh.population.model.short_history import standard_mortality
from xlhh.population.model.trends import changes_of_pace, pace_by_age

BOUND_STEP, BOUND_WIDTH = 0.5, 24
"""The grid of limits, in years above the data: about as wide as the paper's for Spain in 2001."""
_HUMP_AGES = slice(15, 45)


def forecast_mortality(history: Rates, to_year: int, options: MortalityOptions) -> Future:
    """From positive single-age rates of consecutive years. May raise `BoundBelowData`."""
    logs = without_hump(np.log(history.values), history.years, options.hump_years)
    if history.is_short:
        return standard_mortality(history, logs, to_year, options)
    order, draws = draws_for_changes(history.years, to_year, MORTALITY_STREAM, options)
    e0 = life_expectancy(np.exp(logs)).swapaxes(1, 2)
    series, bounded = e0.reshape(-1, len(history.years)), options.mortality_model == "bounded"
    require_above(series, options.highest_e0_bound)
    bounds = grid_above(series.max(axis=1), BOUND_STEP, BOUND_WIDTH, options.highest_e0_bound)
    index = fit_bounded(series, bounds, order, drift=True)
    shared: Shared = ("b" if bounded else "bk") if options.coherent else ""
    parts = decompose(logs, options.mortality_factors, shared, options.smooth_mortality)
    if bounded:
        future = index.simulate(draws).reshape(options.paths, *e0.shape[:2], -1)
        future = _women_ahead(future, e0) if options.coherent else future
        first = tied_factor(parts.k[:, :, 0], e0, future, order, draws)
    else:
        first = free_factors(parts.k[:, : 1 if shared else 2, 0], order, True, draws)
        first = np.broadcast_to(first, (len(first), *e0.shape[:2], first.shape[-1]))
    paths = factor_paths(parts, first, order, draws, options.jump_off == "observed")
    if options.changing_trends and not bounded:
        trend = np.diff(parts.k[:, :, 0]).mean(axis=-1, keepdims=True) * parts.b[:, :, 0]
        added = changes_of_pace(logs, trend, first.shape[-1], options)
        paths = paths.with_factor(added, pace_by_age(logs.shape[-1]))

    def simulated(block: slice) -> Iterator[NDArray[Any]]:
        return (np.exp(year, out=year) for year in paths.years(block))

    return Future(history, simulated, index, bounded)


def without_hump(logs: Floats, years: Ints, hump_years: Sequence[int]) -> Floats:
    """Lower the log death rates of men aged 15-44 in these years to a line between the years either side.

    The first year must lie before the hump. If the hump lasts to the end, men's rates fall as women's did
    from the last year before it.
    """
    hump = np.isin(years, hump_years)
    if not hump.any():
        return logs
    men, women = logs[:, :, MALE, _HUMP_AGES], logs[:, :, FEMALE, _HUMP_AGES]
    line = interpolate(np.where(hump[:, None], np.nan, men), years, 1)
    after = int(np.flatnonzero(~hump)[-1])
    line[:, after:] += (women[:, after:] - women[:, after : after + 1]).mean(axis=-1, keepdims=True)
    logs = logs.copy()
    logs[:, :, MALE, _HUMP_AGES] = np.minimum(men, line)
    return logs


def _women_ahead(future: Floats, past: Floats) -> Floats:
    """Paths of life expectancy in which women keep at least half of their smallest past lead."""
    lead = (past[:, FEMALE] - past[:, MALE]).min(axis=1, keepdims=True)
    men = np.minimum(future[:, :, MALE], future[:, :, FEMALE] - np.minimum(lead / 2, lead))
    return np.stack([future[:, :, FEMALE], men], axis=2)
