"""How the model would have done: fitted to the early years, and given the true later population."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.arrays import Floats
from xlhh.errors import InputError
from xlhh.positions.inputs.persons import History, place
from xlhh.positions.inputs.population import Population
from xlhh.positions.model.forecast import forecast
from xlhh.positions.model.shares import FEWEST_YEARS, Model
from xlhh.sheets.frames import long_frame


def backtest(model: Model, last_fit_year: int) -> pd.DataFrame:
    """The result of HP_BACKTEST. Errors are relative: forecast / observed - 1."""
    history = model.history
    _check(history, last_fit_year)
    early = replace(model, history=history.until(last_fit_year), assumed=None)
    later = history.years > last_fit_year
    years, population = history.years[later], history.population[later]
    given = Population(history.territory, early, False, years, population[None], np.zeros((1, years.size)))
    done = forecast(given)
    observed = _households(model, history.persons[:, later])
    unchanged = _households(model, early.observed[:, -1:] * population)
    divisor = np.where(observed > 0, observed, np.nan)
    return long_frame(
        {"territory": [history.territory], "year": years, "type": done.types},
        observed=observed,
        mean=done.households.mean,
        lower=done.households.lower,
        upper=done.households.upper,
        error=done.households.mean / divisor - 1,
        no_change_error=unchanged / divisor - 1,
    )


def _households(model: Model, persons: Floats) -> Floats:
    by_type = model.counting.households(persons.sum(axis=-1).swapaxes(0, 1))
    return np.column_stack([by_type, by_type.sum(axis=1)])


def _check(history: History, last_fit_year: int) -> None:
    where = place(history.territory)
    if not history.counts:
        raise InputError(f"The back-test needs numbers of persons{where}, not shares.", "Give counts.")
    if history.years.size <= FEWEST_YEARS:
        cause = f"last_fit_year needs at least {FEWEST_YEARS + 1} years of persons{where}."
        raise InputError(cause, "Add years, or go without a back-test.")
    first, last = history.years[FEWEST_YEARS - 1], history.base_year - 1
    if not first <= last_fit_year <= last:
        raise InputError(
            f"last_fit_year is {last_fit_year}, which leaves too few years{where} to fit or none to test.",
            f"Give a year from {first} to {last}.",
        )
