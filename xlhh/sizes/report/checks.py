"""The lines of the Checks sheet, and the warning about curves that run beyond belief."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.limits import Range
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.sheets.report import Check
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.plausibility import hamlet_allowance, path_excess
from xlhh.sizes.model.recommended.constraints import gaps
from xlhh.sizes.model.recommended.forecast import Forecast
from xlhh.sizes.options import MODEL_NAMES
from xlhh.sizes.study import Study

_WIDTH = Range(1e-6, 0.8)
"""Of the widest 80% interval among a territory's sizes, in a year."""


def checks(study: Study) -> list[Check]:
    """Recomputed from the shares and parameters that are published."""
    forecast = study.forecast
    ahead = study.years >= forecast.history.last_year[:, None]
    shares, lower, upper = forecast.shares[ahead], forecast.lower[ahead], forecast.upper[ahead]
    found = [
        Check(msg("Forecast: shares sum to 1"), np.abs(shares.sum(axis=1) - 1).max()),
        Check(
            msg("Forecast: each interval holds its share"), np.abs(shares.clip(lower, upper) - shares).max()
        ),
        *believable(forecast, study.sizes),
    ]
    if (stated := forecast.hypothesis) and forecast.met is not None and not forecast.bounded.any():
        excess = max(0.0, gaps(forecast.met[:, None], stated).max() - stated.epsilon)
        found.append(Check(msg("Forecast: no gap in {year} exceeds epsilon", year=stated.year), excess))
    for model, curves in study.curves.items():
        sums = curves.shares(study.years).sum(axis=2)[study.years >= curves.first_year[:, None]]
        found.append(Check(msg("{model}: shares sum to 1", model=MODEL_NAMES[model]), np.abs(sums - 1).max()))
    if result := study.convergence:
        met = pd.DataFrame(result.fit.curves.shares(np.array([result.year]))[:, 0]).groupby(result.groups)
        excess = max(0.0, float((met.max() - met.min()).to_numpy().max()) - result.epsilon)
        found.append(Check(msg("I-HOR-C: no gap in {year} exceeds epsilon", year=result.year), excess, 1e-7))
        found.append(Check(msg("I-HOR-C: the common limit is plausible"), result.fit.excess.max()))
    return found


def believable(forecast: Forecast, sizes: Sequence[Band]) -> list[Check]:
    """A demographer's limits on the recommended forecast. What the user assumed is not judged."""
    history, years = forecast.history, forecast.years
    own = ~forecast.bounded & (forecast.hypothesis is None)
    of_shares, of_mean = (e[own].max(initial=0) for e in path_excess(history, sizes, years, forecast.shares))
    horizons = history.horizons(years)
    lower, upper = forecast.intervals.ends(forecast.shares, horizons, 0.8)
    width = np.where(horizons > 0, (upper - lower).max(axis=2), np.nan)
    width -= np.clip(width - _WIDTH.high, 0, hamlet_allowance(history)[:, None])
    return [
        Check(msg("Forecast: no household size collapses or takes over"), of_shares),
        Check(msg("Forecast: the mean household size is plausible"), of_mean),
        Check(msg("Forecast: intervals are neither nil nor too wide to tell anything"), _WIDTH.excess(width)),
    ]


def warn_of_runaway(model: str, history: History, sizes: Sequence[Band], years: Ints, shares: Floats) -> None:
    """The published curves never level off, so that far enough ahead one size takes over."""
    beyond = np.maximum(*path_excess(history, sizes, years, shares)) > 0
    if beyond.any():
        rows = sorted(np.flatnonzero(beyond.any(axis=1)), key=lambda row: beyond[row].argmax())
        warn(
            msg(
                "{model} gives shares that are not believable for {territories}, the first from {year}: its "
                "curves never level off. Publish the recommended forecast (HH_FORECAST) instead.",
                model=MODEL_NAMES[model],
                territories=listing(history.territories[row] for row in rows),
                year=int(years[beyond.any(axis=0).argmax()]),
            )
        )
