"""A model's run as result tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.errors import InputError
from xlhh.population.model.projection import Model
from xlhh.population.model.year import INDICATORS, Year
from xlhh.sheets.frames import long_frame
from xlhh.stats.paths import Summary, stack, summarise, summarise_blocks

BALANCE = ("start", "births", "deaths", "net_migration", "net_moves", "end", "emigration")
_MOST_ROWS = 30_000_000


def axes(model: Model, **further: Sequence[Any] | Ints) -> dict[str, Sequence[Any] | Ints]:
    """Territory, year and further axes, for `long_frame`."""
    return {"territory": model.territories, "year": model.years, **further}


def projection_frame(model: Model) -> pd.DataFrame:
    """The one path of a projection."""
    return long_frame(axes(model, sex=SEXES, age=model.ages), population=model.populations()[0])


def forecast_frame(model: Model, level: float) -> pd.DataFrame:
    """The mean, median and interval of each age and sex."""
    summary = stack([by_age(year, level) for year in model.run()], axis=1)
    return long_frame(axes(model, sex=SEXES, age=model.ages), **summary._asdict())


def by_age(year: Year, level: float) -> Summary:
    """The year's population over the paths.

    Sorting is the one step that grows faster than the paths, so it works on their gaps to the first path, in
    single precision.
    """
    first = year.starts[0][0]
    gaps = [np.subtract(block, first, out=np.empty(block.shape, np.float32)) for block in year.starts]
    median, lower, upper = (np.maximum(first + gap, 0) for gap in summarise_blocks(gaps, level)[1:])
    mean = np.sum([block.sum(axis=0) for block in year.starts], axis=0) / sum(map(len, gaps))
    # Rounding must not take the mean of equal paths outside their interval.
    equal = (lower == upper) & np.isclose(mean, median, rtol=1e-11, atol=0)
    return Summary(np.where(equal, median, mean), median, lower, upper)


def indicator_frame(model: Model, level: float) -> pd.DataFrame:
    """The same of each indicator, which is computed path by path."""
    summary = stack([summarise(year.indicators(), level) for year in model.run()], axis=1)
    return long_frame(axes(model, indicator=tuple(INDICATORS)), **summary._asdict())


def mean_balance(year: Year) -> Floats:
    """By territory and `BALANCE`, the mean of the paths."""
    start, end = year.totals()
    parts = vars(year.flows) | {"start": start, "end": end}
    return np.stack([parts[name].mean(axis=0) for name in BALANCE], axis=-1)


def balance_frame(model: Model, balances: Floats) -> pd.DataFrame:
    """From balances by territory and year. The last year's events lie beyond the horizon."""
    columns = dict(zip(BALANCE, np.moveaxis(balances[:, :-1], -1, 0), strict=True))
    return long_frame({"territory": model.territories, "year": model.years[:-1]}, **columns)


def age_groups(open_age: int, width: int) -> tuple[Ints, list[Band]]:
    """The first ages and the labels of groups of this width. The last is open."""
    starts = np.arange(0, open_age + 1, width)
    return starts, [
        *(Band(low, low + width - 1) for low in starts[:-1].tolist()),
        Band(int(starts[-1]), None),
    ]


def path_frame(model: Model, width: int, year_step: int) -> pd.DataFrame:
    """Every path, in age groups, for every `year_step` years and the last."""
    starts, groups = age_groups(model.start.open_age, width)
    years = np.union1d(model.years[::year_step], model.years[-1:])
    rows = model.paths * len(model.territories) * len(years) * len(SEXES) * len(starts)
    if rows > _MOST_ROWS:
        raise InputError(
            f"paths is {model.paths:,}, which makes {rows:,} rows.",
            "Give fewer, or a larger age_width or year_step.",
        )
    persons = [
        np.add.reduceat(year.population, starts, axis=-1) for year in model.run() if year.year in years
    ]
    labels: dict[str, Any] = {
        "territory": model.territories,
        "path": np.arange(1, model.paths + 1),
        "year": years,
    }
    labels |= {"sex": SEXES, "age": groups if width > 1 else starts}
    return long_frame(labels, population=np.stack(persons, axis=2).swapaxes(0, 1))
