"""The tables of the sizes workbook's results."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlhh.arrays import Floats
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import DECIMAL, PERCENT, PRECISE, SCIENTIFIC, ResultTable
from xlhh.sizes.inputs.households import MODEL_NAMES
from xlhh.sizes.inputs.parameters import parameter_columns, shares_frame
from xlhh.sizes.model.recommended.changes import steps_of
from xlhh.sizes.model.recommended.constraints import common_path, gaps
from xlhh.sizes.report.explain import blend_frame
from xlhh.sizes.study import Study


def tables(study: Study) -> list[ResultTable]:
    """Forecasts first, then what stands behind them."""
    history, sizes = study.history, study.sizes
    percent = {str(size): PERCENT for size in sizes}
    shares = {model: curves.shares(study.years) for model, curves in study.curves.items()}
    forecasts = [
        ResultTable(
            f"Forecast {MODEL_NAMES[model]}",
            f"Share of households by number of members: {MODEL_NAMES[model]}, fitted and projected",
            shares_frame(history.territories, study.years, sizes, values),
            formats=percent,
        )
        for model, values in reversed(shares.items())
    ]
    observed = shares_frame(history.territories, history.years, sizes, history.shares)
    return [
        *_recommended(study),
        _mean_size(study, shares),
        *_common_limit(study, percent),
        *_backtests(study),
        *_breaks(study),
        *forecasts,
        ResultTable(
            "Observed", "Share of households by number of members: observed", observed, formats=percent
        ),
        _parameters(study),
        _errors(study),
    ]


def _recommended(study: Study) -> list[ResultTable]:
    forecast, blend = study.forecast, blend_frame(study.forecast)
    formats = (
        dict.fromkeys(blend.columns[1:-2], "0%")
        | {"damping": DECIMAL}
        | dict.fromkeys(blend.columns[-2:], "0.00%")
    )
    return [
        ResultTable(
            "Forecast",
            "Share of households by number of members: the recommended forecast",
            forecast.frame(study.sizes),
            f"lower and upper: the {100 * forecast.level:g}% interval. Each territory's first year is "
            "observed.",
            dict.fromkeys(["share", "lower", "upper"], PERCENT),
        ),
        ResultTable(
            "Blend",
            "The weight of each trend in the recommended forecast",
            blend,
            "damping: trend left after a year. smoothing: last blip taken as noise. mae: mean miss "
            "in past years.",
            formats,
        ),
    ]


def _mean_size(study: Study, shares: Mapping[str, Floats]) -> ResultTable:
    forecast = study.forecast
    ahead = (study.years >= forecast.history.last_year[:, None])[..., None]
    columns = {
        "observed": study.history.at(study.years),
        "forecast": np.where(ahead, forecast.shares, np.nan),
    }
    means = {name: values @ study.members for name, values in (columns | dict(shares)).items()}
    return ResultTable(
        "Mean size",
        "Mean household size",
        long_frame({"territory": study.history.territories, "year": study.years}, **means).dropna(
            subset="HOR"
        ),
        f"Households of size {study.sizes[-1]} count as {study.members[-1]:g} persons (the setting "
        "open_size).",
        dict.fromkeys(means, "0.000"),
        dict.fromkeys(means, "persons"),
    )


def _breaks(study: Study) -> list[ResultTable]:
    history, marked = study.forecast.history, study.forecast.breaks
    if not marked.any():
        return []
    rows, columns = np.nonzero(marked)
    jumps = history.shares[rows, columns] - history.shares[rows, steps_of(history).previous[rows, columns]]
    frame = pd.DataFrame(
        {"territory": [history.territories[n] for n in rows], "year": history.years[columns]}
    )
    frame[names := [str(size) for size in study.sizes]] = jumps
    note = "Found or named. The change in each share since the observation before."
    return [
        ResultTable(
            "Breaks",
            "Level breaks kept out of the forecast's trend",
            frame,
            note,
            dict.fromkeys(names, "+0.0%;-0.0%"),
        )
    ]


def _by_model(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["model", None]).reset_index(level=0).reset_index(drop=True)


def _parameters(study: Study) -> ResultTable:
    frames = {
        model: pd.DataFrame(parameter_columns(study.fitted_to, study.sizes, curves))
        for model, curves in study.curves.items()
    }
    if study.convergence:
        frames["IHORC"]["weight"] = np.repeat(study.convergence.weights, len(study.sizes))
    note = "A size's share is proportional to t^mu exp(alpha + beta t), with t = 1 in first_year."
    formats = dict.fromkeys(["alpha", "beta", "mu", "weight"], PRECISE) | {"sse": SCIENTIFIC}
    return ResultTable("Parameters", "Fitted parameters", _by_model(frames), note, formats)


def _errors(study: Study) -> ResultTable:
    history, frames = study.fitted_to, {}
    for model, curves in study.curves.items():
        misses = np.abs(curves.shares(history.years) - history.shares)
        frames[model] = long_frame(
            {"territory": history.territories},
            years=history.observed.sum(axis=1),
            sse=curves.squared_errors(history).sum(axis=1),
            mae=np.nanmean(misses, axis=(1, 2)),
            largest=np.nanmax(misses, axis=(1, 2)),
        )
    note = "sse: sum of squared errors. mae and largest: mean and largest absolute error of a share."
    formats = {"sse": SCIENTIFIC, "mae": "0.00%", "largest": "0.00%"}
    return ResultTable(
        "Errors", "How closely each model fits the observed years", _by_model(frames), note, formats
    )


def _common_limit(study: Study, percent: Mapping[str, str]) -> list[ResultTable]:
    hypothesis, met, limits = study.forecast.hypothesis, study.forecast.met, {}
    if hypothesis and met is not None:
        limits["recommended"] = (
            common_path(met[:, None], hypothesis)[:, 0],
            gaps(met[:, None], hypothesis)[:, 0],
        )
    if study.convergence:
        limits["IHORC"] = study.convergence.fit.limit, study.convergence.fit.gap
    if (stated := hypothesis or study.convergence) is None:
        return []
    frames = {
        model: long_frame(
            {"group": stated.group_names},
            territories=np.bincount(stated.groups),
            **{str(size): limit[:, index] for index, size in enumerate(study.sizes)},
            **{"mean size": limit @ study.members, "largest gap": gap},
        )
        for model, (limit, gap) in limits.items()
    }
    title = f"The shares that the territories reach together in {stated.year}"
    note = "Unless you give a target, each model chooses its limit. Judge whether it is plausible."
    formats = {**percent, "mean size": DECIMAL, "largest gap": "0.00%"}
    return [ResultTable("Common limit", title, _by_model(frames), note, formats, {"mean size": "persons"})]


def _backtests(study: Study) -> list[ResultTable]:
    note = "mse, mae: mean squared and absolute error of a share. mse_ratio above 1: worse than I-HOR."
    formats = {"mse": SCIENTIFIC, "mae": "0.00%", "mse_ratio": DECIMAL, "coverage": "0%"}
    found = []
    if (tested := study.rolling) is not None:
        title = f"Errors by years ahead, of forecasts made from {tested.origins[0]} on"
        found.append(ResultTable("Rolling back-test", title, tested.by_horizon(), note, formats))
    if (tested := study.backtest) is not None:
        title = f"Errors after {tested.origins[0]}, of models fitted up to that year"
        found.append(ResultTable("Back-test", title, tested.frame(study.sizes), note, formats))
    return found
