"""Simulated rates against those that followed, by their life expectancy and their children per woman."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats
from xlhh.demography.backtest import Scores, score
from xlhh.population.model.future_rates import Future, Rates
from xlhh.population.model.lifetable import life_expectancy
from xlhh.stats.paths import summarise


def score_mortality(future: Future, later: Rates, level: float) -> dict[str, Scores]:
    """The scores of e0_male and e0_female, by territory and year of `later`."""
    scores = _score(future, later, life_expectancy, level)
    return {"e0_male": scores[..., MALE], "e0_female": scores[..., FEMALE]}


def score_fertility(future: Future, later: Rates, level: float) -> dict[str, Scores]:
    """The same of tfr."""
    return {"tfr": _score(future, later, lambda rates: rates.sum(axis=-1), level)[..., 0]}


def _score(future: Future, later: Rates, index: Callable[[Floats], Floats], level: float) -> Scores:
    """Of the median and the interval, by territory, year and sex."""
    first, last = later.years[[0, -1]].tolist()
    by_year = zip(range(first, last + 1), future.years(first, slice(None)), strict=False)
    paths = np.stack([index(rates) for year, rates in by_year if year in later.years], axis=2)
    _, median, lower, upper = summarise(paths, level)
    return score(median, index(later.values), lower, upper)
