"""Results in long form, as the formulas return them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Floats
from xlhh.labour.model.graduation import Rates
from xlhh.labour.study.backtests import Backtest
from xlhh.labour.study.forecasts import Forecast
from xlhh.sheets.frames import long_frame

Axes = dict[str, Any]
"""The labels of a result's dimensions."""


def rates_frame(rates: Rates, **columns: Floats) -> pd.DataFrame:
    """The rates, or other columns of their shape. Ages without a rate are left out."""
    axes: Axes = {"territory": rates.territories, "year": rates.years, "sex": rates.sexes, "age": rates.ages}
    return long_frame(axes, **(columns or {"rate": rates.values}))[~np.isnan(rates.values).ravel()]


def forecast_frame(done: Forecast) -> pd.DataFrame:
    """Rates and their limits."""
    projection = done.projection
    axes: Axes = {
        "territory": projection.territories,
        "year": projection.years,
        "sex": SEXES,
        "age": done.ages,
    }
    return long_frame(axes, rate=done.rate, lower=done.lower, upper=done.upper)


def backtest_frame(tested: Backtest) -> pd.DataFrame:
    """The mean absolute error, and the forecast's coverage, wherever there was something to test on."""
    axes: Axes = {
        "territory": tested.territories,
        "model": tested.models,
        "sex": SEXES,
        "horizon": tested.horizons,
    }
    has_interval = (np.array(tested.models) == "forecast")[:, None, None]
    mae, coverage = tested.scores.mae, np.where(has_interval, tested.scores.coverage, np.nan)
    return long_frame(axes, mae=mae.swapaxes(2, 3), coverage=coverage.swapaxes(2, 3)).dropna(subset="mae")
