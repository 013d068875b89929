"""The tables, sentences and checks of the sizes workbook's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import DECIMAL, PERCENT, PRECISE, SCIENTIFIC, Check, ResultTable
from xlhh.sizes.history import MODEL_NAMES
from xlhh.sizes.parameters import parameter_frame, shares_frame
from xlhh.sizes.study import Study

_HEADLINE_ROWS = 12


def findings(study: Study) -> list[str]:
    """What was done, in a few sentences."""
    history, count = study.history, len(study.history.territories)
    where = history.territories[0] if count == 1 else f"{count:,} territories"
    sentences = [
        f"Shares of households by size for {where}, observed from {study.years[0]} to "
        f"{history.last_year.max()} and projected to {study.years[-1]}. "
        f"The figures on this sheet are from {MODEL_NAMES[study.model]}."
    ]
    if result := study.convergence:
        apart = (
            f"differ by at most {100 * result.epsilon:g} percentage point(s)"
            if result.epsilon
            else "are equal"
        )
        sentences.append(
            f"It assumes that in {result.year} the territories' shares {apart}; see Common limit."
        )
    if study.backtest is not None:
        errors = study.backtest.groupby("model")["mae"].mean() * 100
        sentences.append(
            f"Fitted up to {study.last_fit_year}, HOR missed the later shares by {errors['HOR']:.2f} "
            f"percentage points on average, and I-HOR by {errors['IHOR']:.2f}."
        )
    return sentences


def headline(study: Study, chosen: Sequence[int]) -> ResultTable:
    """People living alone and mean size, last observed and at the horizon."""
    history, shown, to_year = study.history, list(chosen[:_HEADLINE_ROWS]), study.years[-1]
    now = history.shares[np.arange(len(history.shares)), np.searchsorted(history.years, history.last_year)]
    then = study.curves[study.model].shares(study.years[-1:])[:, 0]
    shares = {
        f"size {study.sizes[0]}, last observed": now[:, 0],
        f"size {study.sizes[0]}, {to_year}": then[:, 0],
    }
    means = {"mean size, last observed": now @ study.members, f"mean size, {to_year}": then @ study.members}
    frame = pd.DataFrame({"territory": history.territories, "last year": history.last_year} | shares | means)
    note = (
        f"{len(shown)} of {len(frame):,} territories; the other sheets hold all."
        if len(shown) < len(frame)
        else ""
    )
    formats = dict.fromkeys(shares, PERCENT) | dict.fromkeys(means, DECIMAL)
    return ResultTable("Headlines", "Headline figures", frame.iloc[shown], note, formats)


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
    means = {
        name: values @ study.members
        for name, values in ({"observed": study.observed(study.years)} | shares).items()
    }
    mean_size = ResultTable(
        "Mean size",
        "Mean household size",
        long_frame({"territory": history.territories, "year": study.years}, **means).dropna(subset="HOR"),
        f"Households of size {sizes[-1]} count as {study.members[-1]:g} persons (the setting open_size).",
        dict.fromkeys(means, "0.000"),
        dict.fromkeys(means, "persons"),
    )
    observed = shares_frame(history.territories, history.years, sizes, history.shares)
    return [
        *forecasts,
        mean_size,
        *_common_limit(study, percent),
        ResultTable(
            "Observed", "Share of households by number of members: observed", observed, formats=percent
        ),
        _parameters(study),
        _errors(study),
        *_backtest(study),
    ]


def checks(study: Study) -> list[Check]:
    """Recomputed from the parameters that are published."""
    found = []
    for model, curves in study.curves.items():
        sums = curves.shares(study.years).sum(axis=2)[study.years >= curves.first_year[:, None]]
        found.append(Check(f"{MODEL_NAMES[model]}: shares sum to 1", np.abs(sums - 1).max()))
    if result := study.convergence:
        met = pd.DataFrame(result.fit.curves.shares(np.array([result.year]))[:, 0]).groupby(result.groups)
        excess = max(0.0, float((met.max() - met.min()).to_numpy().max()) - result.epsilon)
        found.append(Check(f"I-HOR-C: no gap in {result.year} exceeds epsilon", excess, 1e-7))
    return found


def _by_model(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["model", None]).reset_index(level=0).reset_index(drop=True)


def _parameters(study: Study) -> ResultTable:
    frames = {
        model: parameter_frame(study.history, study.sizes, curves) for model, curves in study.curves.items()
    }
    if study.convergence:
        frames["IHORC"]["weight"] = np.repeat(study.convergence.weights, len(study.sizes))
    note = "A size's share is proportional to t^mu exp(alpha + beta t), with t = 1 in first_year."
    formats = dict.fromkeys(["alpha", "beta", "mu", "weight"], PRECISE) | {"sse": SCIENTIFIC}
    return ResultTable("Parameters", "Fitted parameters", _by_model(frames), note, formats)


def _errors(study: Study) -> ResultTable:
    history, frames = study.history, {}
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
    if (result := study.convergence) is None:
        return []
    frame = long_frame(
        {"group": result.group_names},
        territories=np.bincount(result.groups),
        **{str(size): result.fit.limit[:, index] for index, size in enumerate(study.sizes)},
        **{"mean size": result.fit.limit @ study.members, "largest gap": result.fit.gap},
    )
    title = f"The shares that the territories reach together in {result.year}"
    note = "The fit chooses this limit. Judge whether it is plausible before you use I-HOR-C."
    formats = {**percent, "mean size": DECIMAL, "largest gap": "0.00%"}
    return [ResultTable("Common limit", title, frame, note, formats, {"mean size": "persons"})]


def _backtest(study: Study) -> list[ResultTable]:
    if study.backtest is None:
        return []
    title = f"Errors after {study.last_fit_year}, of models fitted up to that year"
    note = "mse, mae: mean squared and absolute error of a share. mse_ratio above 1: worse than I-HOR."
    formats = {"mse": SCIENTIFIC, "mae": "0.00%", "mse_ratio": DECIMAL}
    return [ResultTable("Back-test", title, study.backtest, note, formats)]
