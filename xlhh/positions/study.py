"""Everything that one run of the positions workbook computes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh.arrays import Ints
from xlhh.errors import InputError
from xlhh.notices import warn
from xlhh.positions.model.backtest import backtest
from xlhh.positions.model.forecast import Forecast, forecast_all, joined, share_years
from xlhh.positions.model.shares import FEW_YEARS, Model
from xlhh.positions.model.simulate import ShareForecast, forecast_shares
from xlhh.settings import Settings
from xlhh.tables import Table

HELD_OUT = 5
_AGE_ROWS = 200_000


@dataclass(frozen=True, eq=False)
class Study:
    """One model may serve several forecasts."""

    models: Sequence[Model]
    forecasts: Sequence[Forecast]
    shares: dict[Model, tuple[Ints, ShareForecast]]
    step: int
    """Tables by age hold the years that are multiples of this, with the first and the last."""
    to_year: int
    last_fit_year: int | None
    backtest: pd.DataFrame | None

    @property
    def settings(self) -> Settings:
        """Those of the run."""
        return self.models[0].settings


def study(models: Sequence[Model], population: Table, settings: Settings) -> Study:
    """Forecast to `to_year`, by default the population's last, and back-test if there are years to spare."""
    to_year = settings["to_year"] or _last_year(population, models)
    forecasts = forecast_all(models, population, to_year)
    horizon = to_year - min(model.history.base_year for model in models)
    step = 1 if len(forecasts) * forecasts[0].persons[0].size * horizon <= _AGE_ROWS else 5
    shares = {}
    for model in models:
        years = share_years(model, to_year)
        years = years[milestones(years, step)]
        shares[model] = years, forecast_shares(model, years)
    last_fit_year = settings["last_fit_year"] or _last_fit_year(models)
    tested = (
        _backtest(models, last_fit_year, asked=bool(settings["last_fit_year"])) if last_fit_year else None
    )
    return Study(models, forecasts, shares, step, to_year, last_fit_year, tested)


def milestones(years: Ints, step: int) -> Ints:
    """The places of the first year, the last, and the multiples of `step`."""
    return np.flatnonzero((years % step == 0) | (years == years[0]) | (years == years[-1]))


def _last_year(population: Table, models: Sequence[Model]) -> int:
    last = population.keep(~np.isnan(population.values)).labels("year")[-1]
    if last <= (base_year := max(model.history.base_year for model in models)):
        raise population.error(
            f"The table {population.name} ends in {last}, so it has no year after the persons' {base_year}.",
            "Give the future population, or set base_year to start from an earlier year.",
        )
    return last


def _last_fit_year(models: Sequence[Model]) -> int | None:
    year = min(model.history.base_year for model in models) - HELD_OUT
    enough = (m.history.counts and (m.history.years <= year).sum() >= FEW_YEARS for m in models)
    return year if all(enough) else None


def _backtest(models: Sequence[Model], last_fit_year: int, asked: bool) -> pd.DataFrame | None:
    """A back-test that nobody asked for does not stop the run."""
    try:
        return joined(backtest(model, last_fit_year) for model in models)
    except InputError as error:
        if asked:
            raise
        warn(f"There is no back-test: with the years up to {last_fit_year}, {error.cause}")
        return None
