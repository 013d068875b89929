"""Runs the models: for one formula, or everything that the positions workbook computes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce

import numpy as np

from xlhh.arrays import Ints
from xlhh.demography.backtest import default_origin
from xlhh.demography.holdout import held_out
from xlhh.errors import FitError, InputError
from xlhh.messages import msg
from xlhh.positions.inputs.housing import read_housing
from xlhh.positions.inputs.population import read_residents
from xlhh.positions.inputs.trends import require_reach
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.backtest import Backtest, as_of, backtest
from xlhh.positions.model.couples import Unbalanced
from xlhh.positions.model.dwellings import Housing
from xlhh.positions.model.forecast import PATH_YEARS, Forecast, NoYears, TooManyPaths, forecast
from xlhh.positions.model.history import FEW_YEARS, History
from xlhh.positions.model.options import Options
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import ShareForecast, forecast_shares
from xlhh.progress import task
from xlhh.settings import Settings
from xlhh.tables import Records, Table

_AGE_ROWS = 200_000
_COUNTING = msg("Counting households")


@dataclass(frozen=True, eq=False)
class Study:
    """One model may serve several forecasts."""

    models: Sequence[Model]
    forecasts: Sequence[Forecast]
    shares: dict[Model, tuple[Ints, ShareForecast]]
    step: int
    """Tables by age hold the years that are multiples of this, with the first and the last."""
    to_year: int
    backtests: Sequence[Backtest]
    """One for each model, or none."""
    housing: Sequence[Housing]
    """One for each forecast, from its start on, or none."""

    @property
    def options(self) -> Options:
        """Those of the run."""
        return self.models[0].options


def study(
    models: Sequence[Model],
    persons: Table,
    population: Table,
    settings: Settings,
    housing: Records | None = None,
) -> Study:
    """Forecast to `to_year`, by default the population's last, and back-test if there are years to spare."""
    to_year = settings["to_year"] or _last_year(population, models)
    forecasts = forecast_all(models, persons, population, to_year)
    used = list(dict.fromkeys(one.model for one in forecasts))
    horizon = to_year - min(model.history.base_year for model in used)
    names, years = zip(*((one.territory, one.years[one.start :]) for one in forecasts), strict=True)
    stock = read_housing(housing, names, years) if housing else ()
    step = 1 if len(forecasts) * forecasts[0].persons[0].size * horizon <= _AGE_ROWS else 5
    shares = {model: draw_shares(model, to_year, step) for model in used}
    common = reduce(np.intersect1d, (model.history.years for model in used))
    tested = held_out(
        settings["backtest_from"],
        (default_origin(common, FEW_YEARS) or default_origin(common, 2)) if common.size else None,
        lambda origin: backtest_all(used, origin, "backtest_from"),
    )
    return Study(used, forecasts, shares, step, to_year, tested or (), stock)


def forecast_all(models: Sequence[Model], persons: Table, population: Table, to_year: int) -> list[Forecast]:
    """A forecast for each territory that has both persons and a population."""
    for model in models:
        require_reach(model, to_year)
    residents = read_residents(population, persons, models, to_year)
    with explained(), task(_COUNTING):
        return [forecast(one) for one in residents]


def draw_shares(model: Model, to_year: int, step: int = 1) -> tuple[Ints, ShareForecast]:
    """The years that are `milestones`, and their shares."""
    require_reach(model, to_year)
    years = model.share_years(to_year)
    years = years[milestones(years, step)]
    with task(msg("Drawing shares")):
        return years, forecast_shares(model, years)


def backtest_all(models: Sequence[Model], origin: int, setting: str) -> list[Backtest]:
    """A back-test of each territory. `setting` is what the user knows the origin as."""
    for model in models:
        _require_origin(model.history, origin, setting)
        require_reach(as_of(model, origin), model.history.base_year)
    with explained(), task(_COUNTING):
        return [backtest(model, origin) for model in models]


def milestones(years: Ints, step: int) -> Ints:
    """The places of the first year, the last, and the multiples of `step`."""
    return np.flatnonzero((years % step == 0) | (years == years[0]) | (years == years[-1]))


@contextmanager
def explained() -> Iterator[None]:
    """Put the failures of the block's models into words."""
    try:
        yield
    except Unbalanced:
        raise FitError(
            msg("balance_couples found no way to make men and women in couples agree on every path."),
            msg("Check the persons and the population of each sex, or clear it."),
            setting="balance_couples",
        ) from None
    except TooManyPaths as error:
        cause = msg(
            "paths is {paths:,} for {years} years, over the limit of {limit:,} in all.",
            paths=error.paths,
            years=error.years,
            limit=PATH_YEARS,
        )
        raise InputError(cause, msg("Give fewer paths or years."), setting="paths") from None
    except NoYears:
        cause = msg("to_year is a year that the population lacks.")
        raise InputError(cause, msg("Give one of its years."), setting="to_year") from None


def _last_year(population: Table, models: Sequence[Model]) -> int:
    last = population.keep(~np.isnan(population.values)).labels("year")[-1]
    if last <= (base_year := max(model.history.base_year for model in models)):
        cause = msg(
            "The table {table} ends in {last}, so it has no year after the persons' {base_year}.",
            table=population.name,
            last=last,
            base_year=base_year,
        )
        remedy = msg("Give the future population, or set base_year to start from an earlier year.")
        raise population.error(cause, remedy)
    return last


def _require_origin(history: History, origin: int, setting: str) -> None:
    if not history.counts:
        cause, remedy = msg("The back-test needs numbers of persons, not shares."), msg("Give counts.")
    elif history.years.size == 1:
        cause = msg("The back-test needs at least {years} years of persons.", years=2)
        remedy = msg("Add years, or go without a back-test.")
    elif not (first := history.years[0]) <= origin < history.base_year:
        cause = msg(
            "{setting} is {year}, which leaves too few years to fit or none to test.",
            setting=setting,
            year=origin,
        )
        remedy = msg("Give a year from {first} to {last}.", first=first, last=history.base_year - 1)
    else:
        return
    raise InputError(about(history.territory, cause), remedy, setting=setting)
