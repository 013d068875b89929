"""A user's own bounded series, and the grid of bounds to weigh."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.population.inputs.repairs import for_years
from xlhh.population.model.bounded import Bounded, fit_bounded
from xlhh.population.model.future_rates import random_draws
from xlhh.population.options import FEWEST_YEARS
from xlhh.settings import Setting, Settings
from xlhh.sheets.frames import long_frame
from xlhh.stats import sieve
from xlhh.stats.paths import summarise
from xlhh.tables import Schema, Table

SERIES = Schema(("year",), ())
DRIFT = Setting("drift", "yes/no", True, "Whether the series has a trend. Choose no for a fertility index.")
_MOST_BOUNDS = 2000


def bounds_frame(
    table: Table, lowest: float, highest: float, step: float, settings: Settings
) -> pd.DataFrame:
    """The posterior of the bounds above the data."""
    _, fitted = _fit(table, lowest, highest, step, settings)
    return pd.DataFrame({"bound": fitted.bounds[0], "probability": fitted.probability[0]})


def bounded_frame(
    table: Table, to_year: int, lowest: float, highest: float, step: float, settings: Settings
) -> pd.DataFrame:
    """The forecast of each year after the data."""
    years, fitted = _fit(table, lowest, highest, step, settings)
    limits.check_horizon(int(years[-1]), to_year)
    future = np.arange(years[-1] + 1, to_year + 1)
    paths = fitted.simulate(random_draws(years, to_year, 0, settings)[1])[:, 0, : len(future)]
    return long_frame({"year": future}, **summarise(paths, settings["level"])._asdict())


def _fit(
    table: Table, lowest: float, highest: float, step: float, settings: Settings
) -> tuple[Ints, Bounded]:
    table.refuse(table.values == 0, "A bounded series must be above zero.", "Remove that year.")
    table = table.keep(~np.isnan(table.values))
    given = np.array(table.labels("year"))
    years = np.arange(given[0], given[-1] + 1)
    if len(given) < max(FEWEST_YEARS, 2 * len(years) / 3):
        raise table.error(
            f"The table {table.name} has {len(given)} of the years from {years[0]} to {years[-1]}.",
            f"Give yearly values for at least {FEWEST_YEARS} years.",
        )
    if lacking := listing(np.setdiff1d(years, given)):
        warn(f"The table {table.name} lacks {lacking}: straight lines join the years given.")
    values = for_years(table.cube("year")[None], given, years)
    bounds = _grid(lowest, highest, step, float(values.max()))
    order = sieve.highest_order(len(years) - 1, settings["max_order"])
    return years, fit_bounded(values, bounds[None], order, settings["drift"])


def _grid(lowest: float, highest: float, step: float, reached: float) -> Floats:
    if highest < lowest:
        raise InputError(f"highest is {highest:.10g}, below lowest, {lowest:.10g}.", "Swap them.")
    if highest - lowest > step * _MOST_BOUNDS:
        raise InputError(
            f"step is {step:.10g}, which makes over {_MOST_BOUNDS:,} bounds.", "Give a larger one."
        )
    bounds = lowest + step * np.arange(int((highest - lowest) / (step or 1) + 1e-9) + 1)
    if bounds[-1] <= reached:
        raise InputError(
            f"The highest bound is {bounds[-1]:.10g}, but the series reaches {reached:.6g}.",
            "A bound lies above every observation: raise highest.",
        )
    if bounds[0] <= reached:
        warn(f"The series reaches {reached:.6g}, so the bounds up to that value are left out.")
    return bounds[bounds > reached]
