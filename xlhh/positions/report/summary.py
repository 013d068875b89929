"""The first sheet of the positions workbook: its sentences and headline tables."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd

from xlhh.demography.backtest import score
from xlhh.messages import msg, sentences
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.backtest import Backtest
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.report.frames import joined
from xlhh.positions.report.tables import counts_format, interval_note
from xlhh.positions.study import Study
from xlhh.sheets.figures import HEADLINE_ROWS, centre, rounded
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import PERCENT, ResultTable


def findings(study: Study, first: Forecast) -> list[str]:
    """What was found, in a few sentences."""
    found = [about(first.territory, _growth(first))]
    start, end = centre(first.indicators["mean_size"], is_count=False)[[first.start, -1]]
    if np.isfinite([start, end]).all():
        found.append(msg("Their mean size goes from {start:.2f} to {end:.2f} persons.", start=start, end=end))
    steady = msg(
        "Intervals do not allow for household trends changing pace, so take that of all households as "
        "too narrow."
    )
    found += [_basis(first), steady]
    if study.backtests:
        found.append(_accuracy(study.backtests))
    return found


def headlines(study: Study, chosen: Sequence[Forecast]) -> list[ResultTable]:
    """One territory by type and, if there are several, their totals."""
    first, starts = chosen[0], msg("at the start")
    start, end = msg("in {year}", year=first.years[first.start]), msg("mean, {year}", year=first.years[-1])
    formats = dict.fromkeys((starts, start, end, "lower", "upper"), counts_format(study)) | {"cv": PERCENT}
    types = _ends(first).drop(columns="territory").rename(columns={"start": start, "mean": end})
    title = about(first.territory, msg("Households"))
    tables = [ResultTable("Headlines", title, types, interval_note(study), formats)]
    if (count := len(study.forecasts)) > 1:
        totals = joined(_ends(one).tail(1) for one in chosen[:HEADLINE_ROWS]).drop(columns="type")
        totals = totals.rename(columns={"start": starts, "mean": end})
        note = msg(
            "{shown} of {count:,} territories; the other sheets hold all.", shown=len(totals), count=count
        )
        tables.append(
            ResultTable(
                "Territories", msg("All households"), totals, note if len(totals) < count else "", formats
            )
        )
    return tables


def _growth(one: Forecast) -> str:
    mean, _, lower, upper = (column[:, -1] for column in one.households)
    return msg(
        "Private households go from {start:,} in {first} to {end:,} in {last}, with {level:.0%} of "
        "{paths:,} simulated futures between {lower:,} and {upper:,}.",
        start=rounded(mean[one.start], mean[-1]),
        first=one.years[one.start],
        end=rounded(mean[-1]),
        last=one.years[-1],
        level=one.model.options.level,
        paths=one.paths,
        lower=rounded(lower[-1], mean[-1]),
        upper=rounded(upper[-1], mean[-1]),
    )


def _basis(one: Forecast) -> str:
    if one.model.assumed:
        shares = msg("The shares of each household position are those of the sheet shares.")
    else:
        shares = msg("The shares of each household position are projected from their own past.")
    if one.population_paths > 1:
        population = msg(
            "The intervals include the uncertainty of the population, from {paths:,} paths.",
            paths=one.population_paths,
        )
    else:
        population = msg(
            "The population is taken as certain, so the intervals hold only the shares' uncertainty."
        )
    return sentences(shares, population)


def _accuracy(tests: Sequence[Backtest]) -> str:
    own, rival = [], []
    for test in tests:
        mean, _, lower, upper = test.forecast.households
        own.append(score(mean, test.observed, lower, upper, relative=True).pooled(0))
        rival.append(score(test.unchanged, test.observed, relative=True).pooled(0))
    model, unchanged = reduce(operator.add, own), reduce(operator.add, rival)
    return msg(
        "Fitted up to {year}, the model missed the later households of each type by {error:.1%} on average "
        "(unchanged shares: {rival:.1%}), and its intervals held {held:.0%} of them, and {totals:.0%} of "
        "the totals.",
        year=tests[0].origin,
        error=float(model[:-1].pooled().mae),
        rival=float(unchanged[:-1].pooled().mae),
        held=float(model[:-1].pooled().coverage),
        totals=float(model[-1:].pooled().coverage),
    )


def _ends(one: Forecast) -> pd.DataFrame:
    mean, _, lower, upper = one.households
    axes = {"territory": [one.territory], "type": list(one.types)}
    return long_frame(
        axes, start=mean[one.start], mean=mean[-1], lower=lower[-1], upper=upper[-1], cv=one.cv[-1]
    )
