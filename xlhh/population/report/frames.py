"""A model's run as the tables that functions return."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Floats, Ints
from xlhh.demography.ages import age_groups
from xlhh.demography.backtest import Scores
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.population.model.projection import Model
from xlhh.population.model.year import BALANCE, INDICATORS
from xlhh.population.study import run_years
from xlhh.sheets.frames import long_frame
from xlhh.stats.paths import stack, summarise

SCORES = ("mae", "bias", "coverage", "width")
_MOST_ROWS = 30_000_000


def axes(model: Model, **further: Sequence[Any] | Ints) -> dict[str, Sequence[Any] | Ints]:
    """Territory, year and further axes, for `long_frame`."""
    return {"territory": model.territories, "year": model.years, **further}


def projection_frame(model: Model) -> pd.DataFrame:
    """The one path of a projection."""
    persons = np.stack([year.population[0] for year in run_years(model)], axis=1)
    return long_frame(axes(model, sex=SEXES, age=model.ages), population=persons)


def forecast_frame(model: Model, level: float) -> pd.DataFrame:
    """The mean, median and interval of each age and sex."""
    summary = stack([year.by_age(level) for year in run_years(model)], axis=1)
    return long_frame(axes(model, sex=SEXES, age=model.ages), **summary._asdict())


def indicator_frame(model: Model, level: float) -> pd.DataFrame:
    """The same of each indicator, which is computed path by path."""
    summary = stack([summarise(year.indicators(), level) for year in run_years(model)], axis=1)
    return long_frame(axes(model, indicator=INDICATORS), **summary._asdict())


def balance_frame(model: Model, scenario: str, balances: Floats) -> pd.DataFrame:
    """From balances by territory and year. The last year's events lie beyond the horizon."""
    names = (*BALANCE, *model.scenarios[scenario].flows)
    columns = dict(zip(names, np.moveaxis(balances[:, :-1], -1, 0), strict=True))
    return long_frame({"territory": model.territories, "year": model.years[:-1]}, **columns)


def path_frame(model: Model, width: int, year_step: int) -> pd.DataFrame:
    """Every path, in age groups, for every `year_step` years and the last."""
    starts, groups = age_groups(model.start.open_age, width)
    years = np.union1d(model.years[::year_step], model.years[-1:])
    rows = model.paths * len(model.territories) * len(years) * len(SEXES) * len(starts)
    if rows > _MOST_ROWS:
        raise InputError(
            msg("paths is {paths:,}, which makes {rows:,} rows.", paths=model.paths, rows=rows),
            msg("Give fewer, or a larger age_width or year_step."),
            setting="paths",
        )
    persons = [
        np.add.reduceat(year.population, starts, axis=-1) for year in run_years(model) if year.year in years
    ]
    labels: dict[str, Any] = {"territory": model.territories, "path": np.arange(1, model.paths + 1)}
    labels |= {"year": years, "sex": SEXES, "age": groups if width > 1 else starts}
    return long_frame(labels, population=np.stack(persons, axis=2).swapaxes(0, 1))


def backtest_frame(territories: Sequence[str], scores: Mapping[str, Mapping[str, Scores]]) -> pd.DataFrame:
    """Each model's scores of each indicator, over the years."""

    def column(name: str) -> Floats:
        values = [
            [np.broadcast_to(getattr(one.pooled(axis=1), name), len(territories)) for one in own.values()]
            for own in scores.values()
        ]
        return np.moveaxis(np.array(values), -1, 0)

    labels = {
        "territory": territories,
        "model": tuple(scores),
        "indicator": tuple(next(iter(scores.values()))),
    }
    return long_frame(labels, **{name: column(name) for name in SCORES}, years=column("tests").astype(int))
