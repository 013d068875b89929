"""Future death and fertility rates: as given, or simulated from their histories."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, Ints
from xlhh.errors import InputError
from xlhh.notices import warn
from xlhh.population.inputs.fit_years import without_hump
from xlhh.population.inputs.rates import Rates
from xlhh.population.model.bounded import Bounded, fit_bounded, grid_above
from xlhh.population.model.factors import decompose, factor_paths, free_factors, tied_factor
from xlhh.population.model.lifetable import life_expectancy
from xlhh.settings import Settings
from xlhh.stats import sieve

MORTALITY_STREAM, FERTILITY_STREAM, MIGRATION_STREAM, STOCK_STREAM = range(4)
_REPLACEMENT = 2.1
_PERSISTENCE, _RECENT_YEARS = 0.95, 5


@dataclass(frozen=True, eq=False)
class Future:
    """Rates that are known for some years, and simulated after them."""

    known: Rates
    simulated: Callable[[slice], Iterator[Floats]] = lambda paths: iter(())
    index: Bounded | None = None
    """Life expectancy by territory and sex, or the fertility index by territory, as a bounded series."""

    def years(self, first_year: int, paths: slice) -> Iterator[Floats]:
        """Each year's rates from `first_year`, by path, territory, sex and age."""
        known = (year[None] for year in self.known.values.swapaxes(0, 1))
        early = int(self.known.years[0]) - first_year
        held = [self.known.values[None, :, 0]] * max(early, 0)
        return islice(chain(held, known, self.simulated(paths)), max(-early, 0), None)


def random_draws(years: Ints, to_year: int, stream: int, settings: Settings) -> tuple[int, sieve.Draws]:
    """The highest order for the changes of a series over these years, and the draws up to `to_year`."""
    order = sieve.highest_order(len(years) - 1, settings["max_order"])
    rng = np.random.default_rng([settings["seed"], stream])
    return order, sieve.Draws.make(
        rng, settings["paths"], len(years) - 1 - order, max(to_year - years[-1], 1)
    )


def forecast_mortality(history: Rates, to_year: int, settings: Settings) -> Future:
    """The factor model of ln m. Its first factor drifts freely, or follows a bounded life expectancy."""
    order, draws = random_draws(history.years, to_year, MORTALITY_STREAM, settings)
    logs = without_hump(np.log(history.values), history.years, settings["hump_years"])
    e0 = life_expectancy(np.exp(logs)).swapaxes(1, 2)
    series = e0.reshape(-1, len(history.years))
    bounds = _bounds(series, series.max(axis=1), 0.5, 24, "highest_e0_bound", "mortality_model", settings)
    index, bounded = fit_bounded(series, bounds, order, drift=True), settings["mortality_model"] == "bounded"
    shared = ("b" if bounded else "bk") if settings["coherent"] else ""
    parts = decompose(logs, settings["mortality_factors"], shared, settings["smooth_mortality"])
    if bounded:
        future = index.simulate(draws).reshape(settings["paths"], *e0.shape[:2], -1)
        if settings["coherent"]:
            gap = (e0[:, FEMALE] - e0[:, MALE]).min(axis=1, keepdims=True)
            future[:, :, MALE] = np.minimum(
                future[:, :, MALE], future[:, :, FEMALE] - np.minimum(gap / 2, gap)
            )
        first = tied_factor(parts.k[:, :, 0], e0, future, order, draws)
    else:
        first = free_factors(parts.k[:, : 1 if shared else 2, 0], order, True, draws)
        first = np.broadcast_to(first, (len(first), *e0.shape[:2], first.shape[-1]))
    paths = factor_paths(parts, first, order, draws, settings["jump_off"] == "observed")
    return Future(
        history, lambda block: (np.exp(year, out=year).astype(float) for year in paths.years(block)), index
    )


def forecast_fertility(history: Rates, to_year: int, settings: Settings) -> Future:
    """The factor model of the square roots of the rates, scaled to a fertility index within its limits."""
    order, draws = random_draws(history.years, to_year, FERTILITY_STREAM, settings)
    tfr = history.values.sum(axis=-1).swapaxes(1, 2)
    series = tfr[:, 0]
    floor = np.maximum(series.max(axis=1), _REPLACEMENT)
    bounds = _bounds(series, floor, 0.25, 5, "highest_tfr_bound", "fertility_model", settings)
    index, (lowest, highest) = fit_bounded(series, bounds, order, drift=False), _tfr_limits(series, settings)
    parts = decompose(np.sqrt(history.values), settings["fertility_factors"])
    bounded = settings["fertility_model"] == "bounded"
    future = index.simulate(draws) if bounded else _without_trend(series, order, draws)
    future = np.clip(future[:, :, None], lowest[..., None], highest[..., None])
    first = tied_factor(parts.k[:, :, 0], tfr, future, order, draws)
    paths = factor_paths(parts, first, order, draws, settings["jump_off"] == "observed")
    usual = 1e-12 * history.values.mean(axis=1)

    def simulated(block: slice) -> Iterator[Floats]:
        for year, roots in enumerate(paths.years(block)):
            # A trace of the usual pattern leaves something to scale where every root is negative.
            rates = np.square(np.maximum(roots, 0, out=roots), out=roots) + usual
            rates *= (future[block, ..., year] / rates.sum(axis=-1))[..., None]
            yield rates

    return Future(history, simulated, index)


def _without_trend(tfr: Floats, order: int, draws: sieve.Draws) -> Floats:
    """Children per woman by path, territory and year, about a level within the last five years' range."""
    logs = np.log(tfr)
    changes, recent = sieve.fit(np.diff(logs), order, False), logs[:, -_RECENT_YEARS:] - logs[:, -1:]
    departure = sieve.bootstrap(changes, draws, recent=np.zeros_like(logs))
    expected = (sieve.bootstrap(changes, draws) - departure).cumsum(axis=-1)
    level = np.clip(expected, recent.min(axis=1, keepdims=True), recent.max(axis=1, keepdims=True))
    for year in range(1, departure.shape[-1]):
        departure[..., year] += _PERSISTENCE * departure[..., year - 1]
    return tfr[:, -1:] * np.exp(level + departure)


def _bounds(
    series: Floats, floor: Floats, step: float, width: float, name: str, model: str, settings: Settings
) -> Floats:
    if settings[name] is not None and settings[name] <= series.max():
        raise InputError(
            f"{name} is {settings[name]:g}, but the data reach {series.max():.2f}.",
            "A bound lies above every observation: give a higher one, or leave it blank.",
        )
    if settings[name] is not None and settings[model] != "bounded":
        warn(f"{name} does not change the forecast unless {model} is bounded.")
    return grid_above(floor, step, width, settings[name])


def _tfr_limits(series: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """By territory. The default limits give way to the data."""
    lowest, highest = (
        np.minimum(0.5, series[:, -1:] / 2),
        np.maximum(4, 1.25 * series.max(axis=1, keepdims=True)),
    )
    if settings["lowest_tfr"] is not None:
        lowest = np.full_like(lowest, settings["lowest_tfr"])
    if settings["highest_tfr"] is not None:
        highest = np.full_like(highest, settings["highest_tfr"])
    if (lowest > highest).any():
        raise InputError(
            f"lowest_tfr is {lowest.max():g}, above highest_tfr, {highest.min():g}.", "Change one of them."
        )
    return lowest, highest
