"""From the settings to the models of the rates, and from the models' refusals back to the settings."""

from __future__ import annotations

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.population.model.bounded import BoundBelowData
from xlhh.population.model.future_fertility import LimitsCross, forecast_fertility
from xlhh.population.model.future_mortality import forecast_mortality
from xlhh.population.model.future_rates import Future, Rates
from xlhh.population.model.options import FertilityOptions, MortalityOptions
from xlhh.settings import Settings, typed


def future_mortality(history: Rates, to_year: int, settings: Settings) -> Future:
    """Simulated death rates up to `to_year`."""
    _check_hump(history, settings["hump_years"])
    _warn_of_idle_bound("highest_e0_bound", "mortality_model", settings)
    try:
        return forecast_mortality(history, to_year, typed(MortalityOptions, settings))
    except BoundBelowData as fault:
        raise _low_bound("highest_e0_bound", fault) from None


def future_fertility(history: Rates, to_year: int, settings: Settings) -> Future:
    """Simulated fertility rates up to `to_year`."""
    _warn_of_idle_bound("highest_tfr_bound", "fertility_model", settings)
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
