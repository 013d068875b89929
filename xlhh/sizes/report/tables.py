"""The tables of the sizes workbook's results."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlhh.arrays import Floats
from xlhh.messages import msg
from xlhh.sheets.figures import labelled
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import DECIMAL, PERCENT, PRECISE, SCIENTIFIC, ResultTable
from xlhh.sizes.model.recommended.changes import steps_of
from xlhh.sizes.model.recommended.constraints import common_path, gaps
from xlhh.sizes.options import MODEL_NAMES
from xlhh.sizes.report.explain import blend_frame
from xlhh.sizes.report.frames import (
    errors_by_horizon,
    errors_by_size,
    forecast_frame,
    parameter_columns,
    shares_frame,
)
from xlhh.sizes.study import Study


def main_tables(study: Study) -> list[ResultTable]:
    """The recommended forecast with its intervals, and any common limit."""
    forecast = ResultTable(
        "Forecast",
        msg("Share of households by number of members: the recommended forecast"),
        forecast_frame(study.forecast, study.sizes),
        msg(
            "lower and upper: the {level:g}% interval. Each territory's first year is observed.",
            level=100 * study.forecast.level,
        ),
        dict.fromkeys(["share", "lower", "upper"], PERCENT),
    )
    return [forecast, *_common_limit(study, {str(size): PERCENT for size in study.sizes})]


def detail_tables(study: Study) -> list[ResultTable]:
    """What stands behind the forecast, and the paper's models."""
    history, sizes = study.history, study.sizes
    percent = {str(size): PERCENT for size in sizes}
    shares = {model: curves.shares(study.years) for model, curves in study.curves.items()}
    forecasts = [
        ResultTable(
            f"Forecast {MODEL_NAMES[model]}",
            msg(
                "Share of households by number of members: {model}, fitted and projected",
                model=MODEL_NAMES[model],
            ),
            shares_frame(history.territories, study.years, sizes, values),
            formats=percent,
        )
        for model, values in reversed(shares.items())
    ]
    observed = shares_frame(history.territories, history.years, sizes, history.shares)
    return [
        _blend(study),
        _mean_size(study, shares),
        *_backtests(study),
        *_breaks(study),
        *forecasts,
        ResultTable(
            "Observed", msg("Share of households by number of members: observed"), observed, formats=percent
        ),
        _parameters(study),
        _errors(study),
    ]


def _blend(study: Study) -> ResultTable:
    blend = blend_frame(study.forecast)
    formats = (
        dict.fromkeys(blend.columns[1:-2], "0%")
        | {"damping": DECIMAL}
        | dict.fromkeys(blend.columns[-2:], "0.00%")
    )
    note = msg(
        "damping: trend left after a year. smoothing: last deviation taken as noise. mae: mean miss "
        "in past years."
    )
    return ResultTable(
        "Blend", msg("The weight of each trend in the recommended forecast"), blend, note, formats
    )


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
        msg("Mean household size"),
        long_frame({"territory": study.history.territories, "year": study.years}, **means).dropna(
            subset="HOR"
        ),
        msg(
            "Households of size {size} count as {persons:g} persons (the setting open_size).",
            size=str(study.sizes[-1]),
            persons=study.members[-1],
        ),
        dict.fromkeys(means, "0.000"),
        dict.fromkeys(means, msg("persons")),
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
    note = msg("Found or named. The change in each share since the observation before.")
    return [
        ResultTable(
            "Breaks",
            msg("Level breaks kept out of the forecast's trend"),
            frame,
            note,
            dict.fromkeys(names, "+0.0%;-0.0%"),
        )
    ]


def _parameters(study: Study) -> ResultTable:
    frames = {
        model: pd.DataFrame(parameter_columns(study.fitted_to, study.sizes, curves))
        for model, curves in study.curves.items()
    }
    if study.convergence:
        frames["IHORC"]["weight"] = np.repeat(study.convergence.weights, len(study.sizes))
    note = msg("A size's share is proportional to t^mu exp(alpha + beta t), with t = 1 in first_year.")
    formats = dict.fromkeys(["alpha", "beta", "mu", "weight"], PRECISE) | {"sse": SCIENTIFIC}
    return ResultTable("Parameters", msg("Fitted parameters"), labelled("model", frames), note, formats)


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
    note = msg("sse: sum of squared errors. mae and largest: mean and largest absolute error of a share.")
    formats = {"sse": SCIENTIFIC, "mae": "0.00%", "largest": "0.00%"}
    return ResultTable(
        "Errors",
        msg("How closely each model fits the observed years"),
        labelled("model", frames),
        note,
        formats,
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
    title = msg("The shares that the territories reach together in {year}", year=stated.year)
    note = msg("Unless you give a target, each model chooses its limit. Judge whether it is plausible.")
    formats = {**percent, "mean size": DECIMAL, "largest gap": "0.00%"}
    return [
        ResultTable(
            "Common limit", title, labelled("model", frames), note, formats, {"mean size": msg("persons")}
        )
    ]


def _backtests(study: Study) -> list[ResultTable]:
    note = msg("mse, mae: mean squared and absolute error of a share. mse_ratio above 1: worse than I-HOR.")
    formats = {"mse": SCIENTIFIC, "mae": "0.00%", "mse_ratio": DECIMAL, "coverage": "0%"}
    found = []
    if (tested := study.rolling) is not None:
        title = msg("Errors by years ahead, of forecasts made from {year} on", year=tested.origins[0])
        found.append(ResultTable("Rolling back-test", title, errors_by_horizon(tested), note, formats))
    if (tested := study.backtest) is not None:
        title = msg("Errors after {year}, of models fitted up to that year", year=tested.origins[0])
        found.append(ResultTable("Back-test", title, errors_by_size(tested, study.sizes), note, formats))
    return found
