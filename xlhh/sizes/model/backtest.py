"""Fit on the early years, and measure the errors in the later ones.

From one origin, this is Table 5 of Bermúdez Parrado, "Incorporating demographic knowledge in parametric
models for forecasting households size", with the recommended forecast and two simple rivals added.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.demography.backtest import Scores, drift, roll, score, stacked, unchanged
from xlhh.sizes.model.breaks import levelled
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.hor import TERMS, fit_curves
from xlhh.sizes.model.options import BacktestOptions
from xlhh.sizes.model.recommended.forecast import recommend

MODELS = ("HOR", "IHOR", "recommended", "no_change", "drift")
ROLLING_HORIZON = 5


@dataclass(frozen=True, eq=False)
class Backtest:
    """The territories that could be tested, and their scores by territory, model, horizon and size."""

    territories: tuple[str, ...]
    origins: Ints
    scores: Scores


def horizon_of(history: History, options: BacktestOptions) -> int | None:
    """The most years ahead that are tested. Rolling, the default is long enough to reach the next census."""
    if options.horizon or not options.rolling:
        return options.horizon
    between = np.diff(history.years[history.observed.any(axis=0)])
    return max(ROLLING_HORIZON, int(between.min()) if between.size else 0)


def rounds(
    history: History, start: int, options: BacktestOptions, weights: Floats | None
) -> dict[int, Bools]:
    """By origin, the territories with enough years to fit and one to test. Origins with none are left out.

    Rolling, a territory's origins are its observed years from `start` on.
    """
    usable, horizon = history.usable(weights), horizon_of(history, options) or np.inf
    found = {}
    for origin in history.years[history.years >= start].tolist() if options.rolling else [start]:
        early = history.years <= origin
        later = ~early & (history.years <= origin + horizon)
        rows = (usable[:, early].sum(axis=1) >= TERMS["IHOR"]) & history.observed[:, later].any(axis=1)
        if options.rolling:
            rows &= history.observed[:, early][:, -1]
        if rows.any():
            found[origin] = rows
    return found


def backtest(
    history: History, tested: dict[int, Bools], options: BacktestOptions, weights: Floats | None
) -> Backtest:
    """Run the `rounds` given. Each model sees nothing after an origin."""
    kept = np.asarray(np.any(list(tested.values()), axis=0))
    reach = min(int(history.years[-1]) - min(tested), horizon_of(history, options) or 10**6)

    def test(origin: int) -> Scores:
        years, rows = origin + 1 + np.arange(reach), tested[origin]
        forecasts = np.full((len(MODELS) + 2, len(rows), reach, history.shares.shape[2]), np.nan)
        forecasts[:, rows] = _forecasts(history, rows, years, options, weights)
        (*shares, lower, upper), truth = forecasts[:, kept], history.at(years)[kept]
        scores = [
            score(own, truth, lower, upper) if model == "recommended" else score(own, truth)
            for model, own in zip(MODELS, shares, strict=True)
        ]
        return stacked(scores, axis=1)

    return Backtest(history.names(kept), np.array(list(tested)), roll(list(tested), test))


def _forecasts(
    history: History, rows: Bools, years: Ints, options: BacktestOptions, weights: Floats | None
) -> list[Floats]:
    """Each model's shares in these years, from those before; then the recommended interval's ends."""
    early = history.years < years[0]
    weights = None if weights is None else weights[early]
    past = history.part(np.ones_like(rows), early)
    level = levelled(past.part(rows), options)
    hor, ihor = (
        fit_curves(level, "HOR", weights, options.method),
        fit_curves(level, "IHOR", weights, options.method),
    )
    past = past.ignoring(weights)
    pool = np.asarray(past.observed.any(axis=1)) if options.pool_territories else rows
    forecast = recommend(past.part(pool), int(years[-1]), options)
    share, lower, upper = (
        a[rows[pool], -len(years) :] for a in (forecast.shares, forecast.lower, forecast.upper)
    )
    return [
        hor.shares(years),
        ihor.shares(years),
        share,
        *_rivals(level.ignoring(weights), years),
        lower,
        upper,
    ]


def _rivals(history: History, years: Ints) -> tuple[Floats, Floats]:
    """The last shares, and the straight line through the first and the last."""
    first, last = history.shares_in(history.first_year), history.shares_in(history.last_year)
    spans = (years - history.last_year[:, None]) / (history.last_year - history.first_year)[:, None]
    line = drift(first[:, None], last[:, None], spans[..., None])
    return unchanged(last, len(years)).swapaxes(0, 1), line / line.sum(axis=2, keepdims=True)
