"""Series with an unknown upper bound."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.messages import msg
from xlhh.population.functions.arguments import (
    CATEGORY,
    SUMMARY,
    TO_YEAR,
)
from xlhh.population.inputs.series import SERIES, read_bounded
from xlhh.population.model.draws import SERIES_STREAM, draws_for_changes
from xlhh.population.model.future_rates import FEWEST_YEARS
from xlhh.population.model.options import Simulation
from xlhh.population.options import (
    SERIES_SETTINGS,
)
from xlhh.settings import LEVEL, PATHS, SEED, Settings, typed
from xlhh.sheets.frames import long_frame
from xlhh.sheets.registry import table, value, worksheet_function
from xlhh.stats.paths import summarise
from xlhh.tables import Table

_SERIES = table(
    "series", msg("One positive value a year, for at least {years} years.", years=FEWEST_YEARS), SERIES
)
_GRID = (
    value("lowest", "number", msg("The lowest bound to weigh.")),
    value("highest", "number", msg("The highest bound to weigh.")),
    value("step", "number", msg("The distance between bounds."), minimum=0),
)


@worksheet_function(CATEGORY, [_SERIES, *_GRID], ("bound", "probability"), SERIES_SETTINGS)
def pop_bounds(series: Table, lowest: float, highest: float, step: float, settings: Settings) -> pd.DataFrame:
    """The posterior probability of each upper bound of a series, such as life expectancy."""
    _, fitted = read_bounded(series, lowest, highest, step, settings)
    return pd.DataFrame({"bound": fitted.bounds[0], "probability": fitted.probability[0]})


@worksheet_function(
    CATEGORY, [_SERIES, TO_YEAR, *_GRID], ("year", *SUMMARY), (LEVEL, PATHS, SEED, *SERIES_SETTINGS)
)
def pop_bounded(
    series: Table, to_year: int, lowest: float, highest: float, step: float, settings: Settings
) -> pd.DataFrame:
    """Forecasts a series that has an upper bound, averaging over the bounds with their posterior."""
    years, fitted = read_bounded(series, lowest, highest, step, settings)
    limits.check_horizon(int(years[-1]), to_year)
    future = np.arange(years[-1] + 1, to_year + 1)
    _, draws = draws_for_changes(years, to_year, SERIES_STREAM, typed(Simulation, settings))
    paths = fitted.simulate(draws)[:, 0, : len(future)]
    return long_frame({"year": future}, **summarise(paths, settings["level"])._asdict())
