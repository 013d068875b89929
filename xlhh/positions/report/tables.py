"""The tables of the positions workbook's results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.messages import msg, sentences
from xlhh.positions.model.counting import INSTITUTION
from xlhh.positions.model.fit import PARTS
from xlhh.positions.model.forecast import SEX_RATIO
from xlhh.positions.model.trend import faded
from xlhh.positions.report.frames import (
    backtest_frame,
    dwellings_frame,
    errors_frame,
    growth_frame,
    households_frame,
    indicators_frame,
    joined,
    persons_frame,
    shares_frame,
)
from xlhh.positions.study import Study, milestones
from xlhh.sheets.figures import count_format
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import PERCENT, PRECISE, ResultTable

_SPREAD = ("mean", "median", "lower", "upper")


def main_tables(study: Study) -> list[ResultTable]:
    """The most wanted first, since brief results take as many as they have room for."""
    counts = dict.fromkeys(_SPREAD, counts_format(study))
    households = joined(households_frame(one) for one in study.forecasts)
    title, note = (
        msg("Private households by type"),
        sentences(msg("Observed up to the base year."), _interval_note(study)),
    )
    return [
        ResultTable("Households", title, households, note, counts | {"cv": PERCENT}),
        *_dwellings(study),
        _growth(study),
        *_backtest(study),
        *_indicators(study),
    ]


def detail_tables(study: Study) -> list[ResultTable]:
    """What stands behind the forecast."""
    return [_overview(study), *_by_age(study), *_errors(study), _positions(study)]


def counts_format(study: Study) -> str:
    """One number format for all the run's counts."""
    return count_format([one.households.mean.max() for one in study.forecasts])


def _interval_note(study: Study) -> str:
    return sentences(bounds_note(study), msg("cv: standard deviation over the mean."))


def bounds_note(study: Study) -> str:
    """What the columns lower and upper mean."""
    return msg("lower, upper: {level:.0%} interval.", level=study.options.level)


def dwellings(study: Study) -> list[pd.DataFrame]:
    """For each forecast, if the sheet housing is filled in."""
    return [
        dwellings_frame(one.territory, one.years[one.start :], one.households.mean[one.start :, -1], housing)
        for one, housing in zip(study.forecasts, study.housing, strict=False)
    ]


def _dwellings(study: Study) -> list[ResultTable]:
    if not study.housing:
        return []
    frame = joined(dwellings(study))
    note = msg(
        "lost, to_build: since the row before. to_build is the growth of the dwellings plus those lost."
    )
    formats = dict.fromkeys(frame.columns[2:], counts_format(study))
    return [ResultTable("Dwellings", msg("The dwellings that the households need"), frame, note, formats)]


def _growth(study: Study) -> ResultTable:
    frame = joined(map(growth_frame, study.forecasts))
    note = msg("The last three columns sum to the change since the first year.")
    formats = dict.fromkeys(frame.columns[2:], counts_format(study))
    return ResultTable("Growth", msg("Why the number of households changes"), frame, note, formats)


def _overview(study: Study) -> ResultTable:
    """After the paper's Table 3."""
    frames = []
    for one in study.forecasts:
        start, (mean, _, lower, upper) = one.start, one.households
        shown = start + milestones(one.years[start:], 10)
        figures = np.stack([mean, lower, upper], axis=1)[shown]
        axes = {"territory": [one.territory], "year": one.years[shown].tolist()}
        frame = long_frame(axes | {"figure": ["mean", "lower", "upper"]})
        frame = pd.concat([frame, pd.DataFrame(figures.reshape(len(frame), -1), columns=one.types)], axis=1)
        observed = np.repeat(one.years[shown] <= one.model.history.base_year, 3)
        frame.isetitem(2, np.where(observed, "observed", frame.iloc[:, 2]))
        frames.append(frame[~observed | (frame.index % 3 == 0)])
    note = sentences(bounds_note(study), msg("The sheet Households has every year, and cv."))
    formats = dict.fromkeys(study.forecasts[0].types, counts_format(study))
    return ResultTable("Overview", msg("Private households, every ten years"), joined(frames), note, formats)


def _indicators(study: Study) -> list[ResultTable]:
    frame = joined(indicators_frame(one) for one in study.forecasts)
    size, ratio = frame["indicator"] == "mean_size", frame["indicator"].str.startswith(SEX_RATIO)
    couples = frame[ratio].rename(columns={"indicator": "position"})
    couples["position"] = couples["position"].str.removeprefix(SEX_RATIO)
    sizes = frame[size].drop(columns="indicator")
    found = [
        ResultTable(
            "Mean size",
            msg("Persons per private household"),
            sizes,
            msg("The population outside institutions over all households, path by path."),
            dict.fromkeys(_SPREAD, "0.000"),
        ),
        ResultTable(
            "Private population",
            msg("The population in private households and in institutions"),
            frame[~size & ~ratio],
            formats=dict.fromkeys(_SPREAD, counts_format(study)),
        ),
        ResultTable(
            "Couples",
            msg("Men per 100 women in each position in a couple"),
            couples,
            msg("These should be near 100. Couples are the harmonic mean of their men and women."),
            dict.fromkeys(_SPREAD, "0.0"),
        ),
    ]
    return [table for table in found if len(table.frame)]


def _by_age(study: Study) -> list[ResultTable]:
    shares = joined(shares_frame(model, *forecast) for model, forecast in study.shares.items())
    frames = (persons_frame(one) for one in study.forecasts)
    persons = joined(
        f[(f["year"] % study.step == 0) | f["year"].isin(f["year"].iloc[[0, -1]])] for f in frames
    )
    thinned = None
    if study.step > 1:
        thinned = msg("Every {step} years; HP_SHARES and HP_PERSONS give each year.", step=study.step)
    return [
        ResultTable(
            "Persons by position",
            msg("Persons by household position, sex and age"),
            persons,
            sentences(msg("The mean over the simulated futures."), thinned),
            {"persons": counts_format(study)},
        ),
        ResultTable(
            "Shares by position",
            msg("Share of each sex and age in each household position"),
            shares,
            sentences(msg("share: point forecast."), bounds_note(study), thinned),
            dict.fromkeys(("share", "lower", "upper"), PERCENT),
        ),
    ]


def _errors(study: Study) -> list[ResultTable]:
    if not (models := [model for model in study.models if not model.is_pooled]):
        return []
    frame, parts = joined(map(errors_frame, models)), []
    for model in models:
        horizon = study.to_year - model.history.base_year
        modelled = np.maximum(model.logits.free.any(axis=1).sum(axis=1), 1)[:, None]
        terms = model.fit.variance_parts(horizon, float(faded(model.options.trend, horizon)))
        terms = terms.sum(axis=-1) / modelled
        axes: dict[str, Sequence[object]] = {
            "territory": [model.history.territory],
            "split": model.tree.labels,
            "part": PARTS,
        }
        parts.append(
            long_frame(axes, drift=terms[0], innovation=terms[1], residual=terms[2], total=sum(terms))
        )
    return [
        ResultTable(
            "Errors",
            msg("Standard deviations of the three sources of error"),
            frame,
            msg(
                "A split is ln(first / second). product: the mean of the sexes. ratio: half their difference."
            ),
            dict.fromkeys(frame.columns[3:8], PRECISE),
        ),
        ResultTable(
            "Variance",
            msg("The variance of each split's logit in {year}, by source", year=study.to_year),
            joined(parts),
            msg("The mean over the age groups. Errors are Student t with this squared scale."),
            dict.fromkeys(("drift", "innovation", "residual", "total"), PRECISE),
        ),
    ]


def _positions(study: Study) -> ResultTable:
    rows = [
        (w.position, w.weight, "" if w.weight in (0, INSTITUTION) else w.type)
        for w in study.models[0].counting.weights
    ]
    frame = pd.DataFrame(rows, columns=["position", "weight", "type"])
    note = msg("weight: households per person. Two types are those of men | women.")
    return ResultTable("Weights used", msg("How each position counts towards households"), frame, note)


def _backtest(study: Study) -> list[ResultTable]:
    if not study.backtests:
        return []
    title = msg(
        "Households after {year}, from the model fitted up to that year", year=study.backtests[0].origin
    )
    note = msg(
        "The true population is used. error: mean / observed - 1. no_change_error: with unchanged shares."
    )
    formats = dict.fromkeys(("observed", *_SPREAD), counts_format(study))
    formats |= dict.fromkeys(("error", "no_change_error"), PERCENT)
    return [ResultTable("Back-test", title, joined(map(backtest_frame, study.backtests)), note, formats)]
