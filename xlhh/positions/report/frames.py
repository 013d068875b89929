"""The result tables of the worksheet functions, which the workbook shows too."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Floats, Ints
from xlhh.demography.backtest import relative_error
from xlhh.positions.model.backtest import Backtest
from xlhh.positions.model.counting import ALL_TYPES
from xlhh.positions.model.dwellings import Housing, dwellings_for, lost, to_build
from xlhh.positions.model.fit import PARTS
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.model.growth import split_growth
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import ShareForecast
from xlhh.sheets.frames import long_frame
from xlhh.stats.paths import stack


def households_frame(one: Forecast) -> pd.DataFrame:
    """The result of HP_HOUSEHOLDS."""
    mean, median, lower, upper = one.households
    axes = {"territory": [one.territory], "year": one.years.tolist(), "type": list(one.types)}
    return long_frame(axes, mean=mean, cv=one.cv, lower=lower, upper=upper, median=median)


def indicators_frame(one: Forecast) -> pd.DataFrame:
    """The result of HP_INDICATORS, less those that are undefined, such as the sex ratio of nobody."""
    axes = {
        "territory": [one.territory],
        "year": one.years.tolist(),
        "indicator": list(one.indicators),
    }
    frame = long_frame(axes, **stack(list(one.indicators.values()), axis=1)._asdict())
    return frame.dropna(ignore_index=True)


def persons_frame(one: Forecast) -> pd.DataFrame:
    """The result of HP_PERSONS."""
    kept = one.years >= (one.model.options.from_year or one.model.history.base_year)
    persons = np.moveaxis(one.persons[kept], 1, -1)
    return long_frame(_by_age(one.territory, one.model, one.years[kept]), persons=persons)


def shares_frame(model: Model, years: Ints, shares: ShareForecast) -> pd.DataFrame:
    """The result of HP_SHARES."""
    return long_frame(_by_age(model.history.territory, model, years), **shares._asdict())


def errors_frame(model: Model) -> pd.DataFrame:
    """The result of HP_ERRORS, after the paper's Table 2."""
    fit, tree = model.fit, model.tree
    return long_frame(
        {"territory": [model.history.territory], "split": tree.labels, "part": PARTS},
        sd_drift=fit.sd_drift,
        sd_innovation=fit.sd_innovation,
        sd_residual=fit.sd_residual,
        drift=fit.drift,
        age_correlation=fit.correlation,
        first=np.array([[tree.describe(split.first)] for split in tree.splits], dtype=object),
        second=np.array([[tree.describe(split.second)] for split in tree.splits], dtype=object),
    )


def backtest_frame(test: Backtest) -> pd.DataFrame:
    """The result of HP_BACKTEST."""
    one = test.forecast
    return long_frame(
        {"territory": [one.territory], "year": one.years.tolist(), "type": one.types},
        observed=test.observed,
        mean=one.households.mean,
        lower=one.households.lower,
        upper=one.households.upper,
        error=relative_error(one.households.mean, test.observed),
        no_change_error=relative_error(test.unchanged, test.observed),
    )


def headship_frame(one: Forecast, by_type: bool) -> pd.DataFrame:
    """The result of HH_HEADSHIP."""
    frame = households_frame(one).rename(columns={"mean": "households"}).drop(columns=["cv", "median"])
    return frame if by_type else frame[frame["type"] == ALL_TYPES]


def growth_frame(one: Forecast) -> pd.DataFrame:
    """The result of HH_GROWTH and HP_GROWTH."""
    axes = {"territory": [one.territory], "year": one.years[one.start :].tolist()}
    return long_frame(axes, **split_growth(one)._asdict())


def dwellings_frame(territory: str, years: Ints, households: Floats, housing: Housing) -> pd.DataFrame:
    """The result of HH_DWELLINGS."""
    dwellings = dwellings_for(households, housing)
    return long_frame(
        {"territory": [territory], "year": years.tolist()},
        households=households,
        vacant=dwellings * housing.vacancy,
        second_homes=dwellings * housing.second_homes,
        dwellings=dwellings,
        lost=lost(dwellings, housing, years),
        to_build=to_build(dwellings, housing, years),
    )


def joined(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The territories' tables, one under another."""
    return pd.concat(frames, ignore_index=True)


def _by_age(territory: str, model: Model, years: Ints) -> dict[str, Sequence[object]]:
    return {
        "territory": [territory],
        "year": years.tolist(),
        "sex": SEXES,
        "age": model.history.ages,
        "position": model.tree.positions,
    }
