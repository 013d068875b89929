"""The models' results as the tables that functions return and workbooks hold."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Floats, Ints, quotient
from xlhh.sheets.frames import Columns, long_columns, long_frame
from xlhh.sizes.model.backtest import MODELS, Backtest
from xlhh.sizes.model.curves import Curves, History
from xlhh.sizes.model.recommended.forecast import Forecast


def parameter_columns(history: History, sizes: Sequence[Band], curves: Curves, **more: Floats) -> Columns:
    """A row for each territory and size."""
    return long_columns(
        {"territory": history.territories, "size": sizes},
        alpha=curves.alpha,
        beta=curves.beta,
        mu=curves.mu,
        first_year=curves.first_year[:, None],
        sse=curves.squared_errors(history),
        **more,
    )


def shares_frame(
    territories: Sequence[str], years: Ints, sizes: Sequence[Band], shares: Floats
) -> pd.DataFrame:
    """A row for each territory and year that has shares, and a column for each size."""
    columns = {str(size): shares[..., index] for index, size in enumerate(sizes)}
    return long_frame({"territory": territories, "year": years}, **columns).dropna()


def counts_frame(
    territories: Sequence[str], years: Ints, sizes: Sequence[Band], counts: Floats
) -> pd.DataFrame:
    """A row for each territory, year and size that has a count."""
    return long_frame(
        {"territory": territories, "year": years.tolist(), "size": sizes}, households=counts
    ).dropna()


def forecast_frame(forecast: Forecast, sizes: Sequence[Band]) -> pd.DataFrame:
    """A row for each territory, size and year from the territory's last observation on."""
    history, years = forecast.history, forecast.years
    ahead = years >= history.last_year.min()
    frame = long_frame(
        {"territory": history.territories, "year": years[ahead], "size": sizes},
        share=forecast.shares[:, ahead],
        lower=forecast.lower[:, ahead],
        upper=forecast.upper[:, ahead],
    )
    own = years[ahead] >= history.last_year[:, None]
    return frame[np.repeat(own.ravel(), len(sizes))].reset_index(drop=True)


def errors_by_size(tested: Backtest, sizes: Sequence[Band]) -> pd.DataFrame:
    """By territory, model and size, with the ratio to I-HOR's errors."""
    return long_frame(
        {"territory": tested.territories, "model": MODELS, "size": sizes}, **_errors(tested, (2,), 1)
    )


def errors_by_horizon(tested: Backtest) -> pd.DataFrame:
    """Over all territories and sizes."""
    axes: dict[str, Sequence[object]] = {
        "model": MODELS,
        "horizon": range(1, tested.scores.tests.shape[2] + 1),
    }
    return long_frame(axes, **_errors(tested, (0, 3), 0)).dropna(subset="mse")


def errors_by_model(tested: Backtest) -> pd.DataFrame:
    """Over everything else."""
    return long_frame({"model": MODELS}, **_errors(tested, (0, 2, 3), 0))


def _errors(tested: Backtest, over: tuple[int, ...], model_axis: int) -> dict[str, Floats]:
    scores = tested.scores.pooled(over)
    return {
        "mse": scores.mse,
        "mae": scores.mae,
        "mse_ratio": quotient(scores.mse, scores.mse.take([MODELS.index("IHOR")], axis=model_axis)),
        "coverage": scores.coverage,
        "tests": scores.tests.astype(int),
    }
