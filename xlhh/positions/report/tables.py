"""The tables, sentences and checks of the positions workbook's results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.positions.inputs.persons import place
from xlhh.positions.inputs.weights import ALL_TYPES, INSTITUTION
from xlhh.positions.model.fit import PARTS
from xlhh.positions.model.forecast import SEX_RATIO, Forecast, errors_frame, joined, shares_frame
from xlhh.positions.study import Study, milestones
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import COUNT, DECIMAL, PERCENT, PRECISE, ResultTable

STEADY_TRENDS = (
    "Intervals do not allow for household trends changing pace, so take that of all households as too "
    "narrow: in tests on Dutch data, 80% intervals held the total about six times in ten."
)
_HEADLINE_ROWS = 12
_SPREAD = ("mean", "median", "lower", "upper")


def findings(study: Study, first: Forecast) -> list[str]:
    """What was found, in a few sentences."""
    mean, _, lower, upper = (column[:, -1] for column in first.households)
    start, size, count = first.start, first.indicators["mean_size"].mean, _number(mean[-1])
    sentences = [
        f"Private households{place(first.territory)} go from {mean[start]:{count}} in {first.years[start]} "
        f"to {mean[-1]:{count}} in {first.years[-1]}, with {study.settings['level']:.0%} of {first.paths:,} "
        f"simulated futures between {lower[-1]:{count}} and {upper[-1]:{count}}."
    ]
    if np.isfinite(size[[start, -1]]).all():
        sentences.append(f"Their mean size goes from {size[start]:.2f} to {size[-1]:.2f} persons.")
    centre = "those of the sheet shares" if first.model.assumed else "projected from their own past"
    population = (
        f"The intervals include the uncertainty of the population, from {first.population_paths:,} paths."
        if first.population_paths > 1
        else "The population is taken as certain, so the intervals hold only the shares' uncertainty."
    )
    sentences.append(f"The shares of each household position are {centre}. {population}")
    sentences.append(STEADY_TRENDS)
    if (tested := study.backtest) is not None:
        inside, total = (
            tested["observed"].between(tested["lower"], tested["upper"]),
            tested["type"] == ALL_TYPES,
        )
        tested = tested[~total]
        sentences.append(
            f"Fitted up to {study.last_fit_year}, the model missed the later households of each type by "
            f"{tested['error'].abs().mean():.1%} on average (unchanged shares: "
            f"{tested['no_change_error'].abs().mean():.1%}), and its intervals held "
            f"{inside[~total].mean():.0%} of them, and {inside[total].mean():.0%} of the totals."
        )
    return sentences


def headlines(study: Study, chosen: Sequence[Forecast]) -> list[ResultTable]:
    """One territory by type and, if there are several, their totals."""
    first, end = chosen[0], f"mean, {chosen[0].years[-1]}"
    start = f"in {first.years[first.start]}"
    formats = dict.fromkeys(("at the start", start, end, "lower", "upper"), _counts(study)) | {"cv": PERCENT}
    types = _ends(first).drop(columns="territory").rename(columns={"start": start, "mean": end})
    tables = [
        ResultTable("Headlines", f"Households{place(first.territory)}", types, _interval(study), formats)
    ]
    if (count := len(study.forecasts)) > 1:
        totals = joined(_ends(one).tail(1) for one in chosen[:_HEADLINE_ROWS]).drop(columns="type")
        totals = totals.rename(columns={"start": "at the start", "mean": end})
        note = f"{len(totals)} of {count:,} territories; the other sheets hold all." * (len(totals) < count)
        tables.append(ResultTable("Territories", "All households", totals, note, formats))
    return tables


def tables(study: Study) -> list[ResultTable]:
    """Forecasts first, then what stands behind them."""
    counts = dict.fromkeys(_SPREAD, _counts(study))
    households = joined(one.households_frame() for one in study.forecasts)
    title, note = "Private households by type", f"Observed up to the base year. {_interval(study)}"
    return [
        ResultTable("Households", title, households, note, counts | {"cv": PERCENT}),
        _overview(study),
        *_indicators(study),
        *_by_age(study),
        *_errors(study),
        _positions(study),
        *_backtest(study),
    ]


def _ends(one: Forecast) -> pd.DataFrame:
    mean, _, lower, upper = one.households
    axes = {"territory": [one.territory], "type": list(one.types)}
    return long_frame(
        axes, start=mean[one.start], mean=mean[-1], lower=lower[-1], upper=upper[-1], cv=one.cv[-1]
    )


def _number(total: float) -> str:
    return ",.0f" if total >= 1000 else ",.2f"


def _counts(study: Study) -> str:
    """Whole numbers, unless the unit is so large that they would hide the figures."""
    return COUNT if max(one.households.mean.max() for one in study.forecasts) >= 1000 else DECIMAL


def _interval(study: Study) -> str:
    return f"lower, upper: {study.settings['level']:.0%} interval. cv: standard deviation over the mean."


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
    note = (
        f"lower, upper: {study.settings['level']:.0%} interval. The sheet Households has every year, and cv."
    )
    formats = dict.fromkeys(study.forecasts[0].types, _counts(study))
    return ResultTable("Overview", "Private households, every ten years", joined(frames), note, formats)


def _indicators(study: Study) -> list[ResultTable]:
    frame = joined(one.indicators_frame() for one in study.forecasts)
    size, ratio = frame["indicator"] == "mean_size", frame["indicator"].str.startswith(SEX_RATIO)
    couples = frame[ratio].rename(columns={"indicator": "position"})
    couples["position"] = couples["position"].str.removeprefix(SEX_RATIO)
    sizes = frame[size].drop(columns="indicator")
    found = [
        ResultTable(
            "Mean size",
            "Persons per private household",
            sizes,
            "The population outside institutions over all households, path by path.",
            dict.fromkeys(_SPREAD, "0.000"),
        ),
        ResultTable(
            "Private population",
            "The population in private households and in institutions",
            frame[~size & ~ratio],
            formats=dict.fromkeys(_SPREAD, _counts(study)),
        ),
        ResultTable(
            "Couples",
            "Men per 100 women in each position in a couple",
            couples,
            "These should be near 100. Couples are the harmonic mean of their men and women.",
            dict.fromkeys(_SPREAD, "0.0"),
        ),
    ]
    return [table for table in found if len(table.frame)]


def _by_age(study: Study) -> list[ResultTable]:
    shares = joined(shares_frame(model, *forecast) for model, forecast in study.shares.items())
    frames = (one.persons_frame() for one in study.forecasts)
    persons = joined(
        f[(f["year"] % study.step == 0) | f["year"].isin(f["year"].iloc[[0, -1]])] for f in frames
    )
    thinned = f" Every {study.step} years; HP_SHARES and HP_PERSONS give each year." if study.step > 1 else ""
    return [
        ResultTable(
            "Persons by position",
            "Persons by household position, sex and age",
            persons,
            f"The mean over the simulated futures.{thinned}",
            {"persons": _counts(study)},
        ),
        ResultTable(
            "Shares by position",
            "Share of each sex and age in each household position",
            shares,
            f"share: point forecast. lower, upper: {study.settings['level']:.0%} interval.{thinned}",
            dict.fromkeys(("share", "lower", "upper"), PERCENT),
        ),
    ]


def _errors(study: Study) -> list[ResultTable]:
    frame, parts = joined(map(errors_frame, study.models)), []
    for model in study.models:
        modelled = np.maximum(model.logits.free.any(axis=1).sum(axis=1), 1)[:, None]
        terms = model.fit.variance_parts(study.to_year - model.history.base_year).sum(axis=-1) / modelled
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
            "Standard deviations of the three sources of error",
            frame,
            "A split is ln(first / second). product: the mean of the sexes. ratio: half their difference.",
            dict.fromkeys(frame.columns[3:8], PRECISE),
        ),
        ResultTable(
            "Variance",
            f"The variance of each split's logit in {study.to_year}, by source",
            joined(parts),
            "The mean over the age groups. Errors are Student t with this squared scale.",
            dict.fromkeys(("drift", "innovation", "residual", "total"), PRECISE),
        ),
    ]


def _positions(study: Study) -> ResultTable:
    rows = [
        (w.position, w.weight, "" if w.weight in (0, INSTITUTION) else w.type)
        for w in study.models[0].counting.weights
    ]
    frame = pd.DataFrame(rows, columns=["position", "weight", "type"])
    note = "weight: households per person. Two types are those of men | women."
    return ResultTable("Weights used", "How each position counts towards households", frame, note)


def _backtest(study: Study) -> list[ResultTable]:
    if study.backtest is None:
        return []
    title = f"Households after {study.last_fit_year}, from the model fitted up to that year"
    note = "The true population is used. error: mean / observed - 1. no_change_error: with unchanged shares."
    formats = dict.fromkeys(("observed", *_SPREAD), _counts(study))
    formats |= dict.fromkeys(("error", "no_change_error"), PERCENT)
    return [ResultTable("Back-test", title, study.backtest, note, formats)]
