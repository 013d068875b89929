"""Autoregressions of many series at once, and their sieve bootstrap.

    x(t) - mean = sum over j of phi_j (x(t - j) - mean) + shock(t)

A path draws its order with the weight exp(-BIC / 2), re-estimates that model on a resampled history, and runs
it on with resampled shocks. So intervals hold the doubt about the order, the coefficients and the future, and
assume no normal distribution. The source is Alonso, Peña and Romo (2004), "Introducing model uncertainty in
time series bootstrap", Statistica Sinica 14, 155-174. The fit is that of Burg (1975), Maximum Entropy
Spectral Analysis, doctoral thesis, Stanford University.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Autoregressions:
    """Every order from 0 up, for each row of `series`. All are judged on the same years."""

    series: Floats
    constant: bool
    mean: Floats
    coefficients: Floats
    """By series, order and lag."""
    shocks: Floats
    """The centred residuals, by series, order and year."""
    bic: Floats
    """By series and order."""

    def best(self) -> tuple[Floats, Floats]:
        """The coefficients and the shocks of each series' order of lowest BIC."""
        chosen = np.arange(len(self.series)), self.bic.argmin(axis=1)
        return self.coefficients[chosen], self.shocks[chosen]


@dataclass(frozen=True, eq=False)
class Draws:
    """The random numbers of each path.

    Series that share them take their shocks from the same past years, and so keep their correlation.
    """

    model: Floats
    order: Floats
    past: Ints
    future: Ints

    @classmethod
    def make(cls, rng: np.random.Generator, paths: int, shocks: int, horizon: int) -> Draws:
        """For series with this number of shocks. A longer horizon leaves the earlier years as they are."""
        model, order = rng.random((2, paths))
        past = rng.integers(shocks, size=(paths, shocks))
        return cls(model, order, past, rng.integers(shocks, size=(horizon, paths)).T)


def highest_order(years: int, most: int) -> int:
    """The highest order worth trying: one lag for every six observations."""
    return min(most, years // 6)


def fit(series: Floats, max_order: int, constant: bool = True) -> Autoregressions:
    """Fit each row by Burg's method, whose models are always stationary."""
    mean = series.mean(axis=1) * constant
    centred, length = series - mean[:, None], series.shape[1]
    coefficients = _burg(centred, max_order)
    residuals = np.repeat(centred[:, None, max_order:], max_order + 1, axis=1)
    for lag in range(max_order):
        residuals -= coefficients[..., lag, None] * centred[:, None, max_order - lag - 1 : length - lag - 1]
    years, parameters = length - max_order, np.arange(max_order + 1) + constant
    bic = years * np.log((residuals**2).mean(axis=2) + _TINY) + parameters * np.log(years)
    # Residuals are smaller than the shocks behind them, by the degrees of freedom that the fit used.
    shocks = (residuals - residuals.mean(axis=2, keepdims=True)) * np.sqrt(years / (years - parameters))[
        :, None
    ]
    return Autoregressions(series, constant, mean, coefficients, shocks, bic)


def weights(bic: Floats) -> Floats:
    """Posterior probabilities along the last axis, proportional to exp(-BIC / 2)."""
    odds = np.exp((bic.min(axis=-1, keepdims=True) - bic) / 2)
    return odds / odds.sum(axis=-1, keepdims=True)


def choose(probabilities: Floats, uniform: Floats) -> Ints:
    """The place along the last axis in which each uniform number falls."""
    cumulative = probabilities.cumsum(axis=-1)
    return (cumulative < uniform[..., None] * cumulative[..., -1:]).sum(axis=-1)


def bootstrap(
    fitted: Autoregressions, draws: Draws, rows: Ints | None = None, recent: Floats | None = None
) -> Floats:
    """Future values by path, series and year.

    `rows`, by path and series, picks rows of the fit. The paths go on from `recent`, or else from the
    series' own last values.
    """
    if rows is None:
        rows = np.broadcast_to(np.arange(len(fitted.series)), (len(draws.order), len(fitted.series)))
    lags = fitted.coefficients.shape[2]
    order = choose(weights(fitted.bic)[rows], draws.order[:, None])

    def shocks(years: Ints) -> Floats:
        return fitted.shocks[rows[..., None], order[..., None], years[:, None]]

    start = fitted.series[rows, :lags]
    history = _run(start, fitted.mean[rows], fitted.coefficients[rows, order], shocks(draws.past))
    mean = history.mean(axis=-1) * fitted.constant
    refitted = _burg(history - mean[..., None], lags)
    coefficients = np.take_along_axis(refitted, order[..., None, None], axis=-2)[..., 0, :]
    recent = fitted.series if recent is None else recent
    return _run(recent[rows, recent.shape[1] - lags :], mean, coefficients, shocks(draws.future))[..., lags:]


def integrated(series: Floats, max_order: int, drift: bool, draws: Draws) -> Floats:
    """ARIMA(p, 1, 0): the change since each row's last value, by path, row and year."""
    return bootstrap(fit(np.diff(series), max_order, drift), draws).cumsum(axis=-1)


def _burg(centred: Floats, max_order: int) -> Floats:
    """The coefficients by order and lag, on two new last axes."""
    coefficients = np.zeros((*centred.shape[:-1], max_order + 1, max_order))
    forward = backward = centred
    for order in range(max_order):
        forward, backward = forward[..., 1:], backward[..., :-1]
        power = np.vecdot(forward, forward) + np.vecdot(backward, backward) + _TINY
        reflection = (2 * np.vecdot(forward, backward) / power)[..., None]
        earlier = coefficients[..., order, :order]
        coefficients[..., order + 1, :order] = earlier - reflection * earlier[..., ::-1]
        coefficients[..., order + 1, order] = reflection[..., 0]
        if order + 1 < max_order:
            forward, backward = forward - reflection * backward, backward - reflection * forward
    return coefficients


def _run(start: Floats, mean: Floats, coefficients: Floats, shocks: Floats) -> Floats:
    """The starting values, followed by one value for each shock."""
    lags = start.shape[-1]
    values = np.moveaxis(np.concatenate([start - mean[..., None], shocks], axis=-1), -1, 0).copy()
    by_lag = np.moveaxis(coefficients, -1, 0).copy()
    for year in range(lags, len(values)):
        for lag in range(lags):
            values[year] += by_lag[lag] * values[year - lag - 1]
    return np.moveaxis(values + mean, 0, -1)
