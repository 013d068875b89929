"""Both models of the rates, fitted up to a year and tested on the years after it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh.arrays import FEMALE, MALE, Floats, Ints
from xlhh.errors import InputError
from xlhh.population.inputs.coverage import in_years, observed, serving, years_of
from xlhh.population.inputs.fit_years import fertility_history, mortality_history
from xlhh.population.inputs.rates import death_rates, fertility_rates, single_age_deaths
from xlhh.population.model.future_rates import Future, forecast_fertility, forecast_mortality
from xlhh.population.model.graduation import first_ages, with_groups
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.options import FORECAST_OPEN_AGE, MODELS
from xlhh.settings import Settings
from xlhh.sheets.frames import long_frame
from xlhh.stats.paths import summarise
from xlhh.tables import Table


def backtest(mortality: Table, fertility: Table, last_fit_year: int, settings: Settings) -> pd.DataFrame:
    """Errors of the median, and the coverage of the interval, for life expectancy and the fertility index."""
    settings = {**settings, "last_fit_year": last_fit_year}
    territories = max((table.labels("territory") for table in (mortality, fertility)), key=len)
    mortality, fertility = serving(with_groups(mortality), territories), serving(fertility, territories)
    open_age = min(int(first_ages(mortality)[-1]), FORECAST_OPEN_AGE)
    deaths, births = mortality_history(mortality, settings, open_age), fertility_history(fertility, settings)
    mortality, fertility = _later(mortality, last_fit_year), _later(fertility, last_fit_year)
    death_years, birth_years = years_of(mortality), years_of(fertility)
    e0 = life_expectancy(
        single_age_deaths(mortality, death_rates(mortality, settings), death_years, open_age).values
    )
    tfr = fertility_rates(fertility, settings, birth_years).values.sum(axis=-1)
    scores = []
    for model in MODELS:
        own = {**settings, "mortality_model": model, "fertility_model": model}
        if model != "bounded":
            own |= {"highest_e0_bound": None, "highest_tfr_bound": None}
        lives = _paths(forecast_mortality(deaths, int(death_years[-1]), own), death_years, is_mortality=True)
        children = _paths(
            forecast_fertility(births, int(birth_years[-1]), own), birth_years, is_mortality=False
        )
        pairs = [(lives[..., sex], e0[..., sex]) for sex in (MALE, FEMALE)] + [
            (children[..., 0], tfr[..., 0])
        ]
        scores.append([_score(paths, truth, settings["level"], len(territories)) for paths, truth in pairs])
    mae, bias, coverage, width, years = np.transpose(scores, (2, 3, 0, 1))
    axes = {"territory": territories, "model": MODELS, "indicator": ("e0_male", "e0_female", "tfr")}
    return long_frame(axes, mae=mae, bias=bias, coverage=coverage, width=width, years=years.astype(int))


def _later(table: Table, last_fit_year: int) -> Table:
    """The later years that every territory has."""
    kept = (years_of(table) > last_fit_year) & observed(table).all(axis=0)
    if not kept.any():
        raise InputError(
            f"last_fit_year is {last_fit_year}, which leaves no year of {table.name} to test.",
            "Give an earlier one.",
        )
    return in_years(table, kept)


def _paths(future: Future, years: Ints, is_mortality: bool) -> Floats:
    """By path, territory, year and sex."""
    rates = zip(range(years[0], years[-1] + 1), future.years(int(years[0]), slice(None)), strict=False)
    index = [
        life_expectancy(own) if is_mortality else own.sum(axis=-1) for year, own in rates if year in years
    ]
    return np.stack(index, axis=2)


def _score(paths: Floats, truth: Floats, level: float, territories: int) -> Floats:
    _, median, lower, upper = summarise(paths, level)
    parts = np.abs(median - truth), median - truth, (lower <= truth) & (truth <= upper), upper - lower
    scores = [*(part.mean(axis=1) for part in parts), np.full(len(truth), truth.shape[1])]
    return np.broadcast_to(scores, (len(scores), territories))
