"""From the settings to the models of the rates, and from the models' refusals back to the settings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlhh import limits
from xlhh.arrays import Ints
from xlhh.demography.age_labels import first_ages, with_groups
from xlhh.demography.territories import serving
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.population.inputs.fit_years import fertility_history, mortality_history
from xlhh.population.model.bounded import BoundBelowData
from xlhh.population.model.future_fertility import LimitsCross, forecast_fertility
from xlhh.population.model.future_mortality import forecast_mortality
from xlhh.population.model.future_rates import FEWEST_YEARS, Future, Rates
from xlhh.population.model.options import FertilityOptions, MortalityOptions
from xlhh.population.options import FORECAST_OPEN_AGE
from xlhh.settings import Settings, typed
from xlhh.tables import Table

MOST_CELLS = 25_000_000
"""The most numbers that one array over the paths may hold."""


class RateForecast(NamedTuple):
    """Mortality or fertility, and the years that are forecast."""

    component: str
    territories: tuple[str, ...]
    years: Ints
    future: Future


def forecasts_alone(
    mortality: Table, fertility: Table, to_year: int, settings: Settings
) -> Iterator[RateForecast]:
    """The two forecasts where there is no population, each for its own table's territories."""
    mortality, fertility = (
        serving(one, one.labels("territory")) for one in (with_groups(mortality), fertility)
    )
    open_age = min(int(first_ages(mortality)[-1]), FORECAST_OPEN_AGE)
    deaths, births = mortality_history(mortality, settings, open_age), fertility_history(fertility, settings)
    for component, table, history, simulate in (
        ("mortality", mortality, deaths, future_mortality),
        ("fertility", fertility, births, future_fertility),
    ):
        limits.check_horizon(int(history.years[-1]) + 1, to_year)
        years = np.arange(history.years[-1] + 1, to_year + 1)
        count = len(history.values)
        require_room(settings["paths"], max(history.values[:, 0].size, count * len(years)), count)
        yield RateForecast(component, table.labels("territory"), years, simulate(history, to_year, settings))


def require_room(paths: int, cells: int, territories: int) -> None:
    """Refuse more paths than can be held, at so many numbers each."""
    if paths * cells > MOST_CELLS:
        raise InputError(
            msg(
                "paths is {paths:,}, too many to hold for {count:,} territories.",
                paths=paths,
                count=territories,
            ),
            msg("Give at most {most}, or run fewer territories at a time.", most=MOST_CELLS // cells),
            setting="paths",
        )


def future_mortality(history: Rates, to_year: int, settings: Settings) -> Future:
    """Simulated death rates up to `to_year`."""
    _check_hump(history, settings["hump_years"])
    _warn_of_idle_bound("highest_e0_bound", "mortality_model", settings)
    if history.is_short:
        _refuse_bounded("mortality_model", history, settings)
        warn(
            msg(
                "With only {years} years of death rates, the forecast starts from their level and takes a "
                "standard decline and spread. From {fewest} years it uses the area's own.",
                years=len(history.years),
                fewest=FEWEST_YEARS,
            )
        )
    try:
        return forecast_mortality(history, to_year, typed(MortalityOptions, settings))
    except BoundBelowData as fault:
        raise _low_bound("highest_e0_bound", fault) from None


def future_fertility(history: Rates, to_year: int, settings: Settings) -> Future:
    """Simulated fertility rates up to `to_year`."""
    _warn_of_idle_bound("highest_tfr_bound", "fertility_model", settings)
    if history.is_short:
        _refuse_bounded("fertility_model", history, settings)
        note(
            msg(
                "With only {years} years of fertility rates, children per woman take a standard spread about "
                "their last figure.",
                years=len(history.years),
            )
        )
    try:
        return forecast_fertility(history, to_year, typed(FertilityOptions, settings))
    except BoundBelowData as fault:
        raise _low_bound("highest_tfr_bound", fault) from None
    except LimitsCross as fault:
        raise InputError(
            msg("lowest_tfr is {lowest:g}, above highest_tfr, {highest:g}.", **vars(fault)),
            msg("Change one of them."),
            setting="highest_tfr" if settings["lowest_tfr"] is None else "lowest_tfr",
        ) from None


def _refuse_bounded(model: str, history: Rates, settings: Settings) -> None:
    if settings[model] == "bounded":
        raise InputError(
            msg(
                "The bounded model needs {fewest} years of rates, but has {years}.",
                fewest=FEWEST_YEARS,
                years=len(history.years),
            ),
            msg("Add earlier years, or check first_fit_year and last_fit_year."),
            setting=model,
        )


def _check_hump(history: Rates, hump_years: tuple[int, ...]) -> None:
    first, last = history.years[[0, -1]].tolist()
    if first in hump_years:
        raise InputError(
            msg("hump_years includes {year}, the first year of the fit.", year=first),
            msg("Set first_fit_year to a year before the hump."),
            setting="hump_years",
        )
    if hump_years and not np.isin(history.years, hump_years).any():
        warn(msg("hump_years changes nothing: the fit covers {first} to {last}.", first=first, last=last))


def _warn_of_idle_bound(bound: str, model: str, settings: Settings) -> None:
    if settings[bound] is not None and settings[model] != "bounded":
        warn(
            msg(
                "{setting} does not change the forecast unless {model} is bounded.",
                setting=bound,
                model=model,
            )
        )


def _low_bound(setting: str, fault: BoundBelowData) -> InputError:
    return InputError(
        msg("{setting} is {bound:g}, but the data reach {reached:.2f}.", setting=setting, **vars(fault)),
        msg("A bound lies above every observation: give a higher one, or leave it blank."),
        setting=setting,
    )
