"""A territory's observed and simulated households, summed up as means and intervals.

Totals and ratios are worked out on each path first, so their intervals allow for the types moving together.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.demography.indicators import mean_household_size, men_per_100_women
from xlhh.positions.model.counting import ALL_TYPES
from xlhh.positions.model.households import Households, grouped_households
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import Draws
from xlhh.stats.paths import Summary, summarise

PATH_YEARS = 5_000_000
"""The most paths times years in one forecast, which keeps it within about 2 GB."""
SEX_RATIO = "sex_ratio_"


class TooManyPaths(ValueError):
    """Paths times years is over PATH_YEARS."""

    def __init__(self, paths: int, years: int) -> None:
        super().__init__(paths, years)
        self.paths, self.years = paths, years


class NoYears(ValueError):
    """Neither the persons nor the population have any of the years asked for."""


@dataclass(frozen=True, eq=False)
class Residents:
    """One territory's population, and the model whose shares it takes."""

    territory: str
    model: Model
    own: bool
    """Whether the model's persons are this territory's."""
    years: Ints
    values: Floats
    """By (path, year, sex, age group)."""
    younger: Floats
    """By (path, year): those below the first age group. NaN if the table does not start at birth."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """One territory. Observed years have no uncertainty."""

    territory: str
    model: Model
    years: Ints
    paths: int
    population_paths: int
    households: Summary
    """By (year, type), with all types together last."""
    cv: Floats
    indicators: Mapping[str, Summary]
    """By year."""
    persons: Floats
    """The mean over the paths by (year, position, sex, age)."""
    population: Floats
    """The mean over the paths by (year, sex, age)."""
    younger: Floats
    """The same by year, of those below the first age group. NaN if they are not known."""

    @property
    def types(self) -> tuple[str, ...]:
        """The labels of the last axis of `households`."""
        return (*self.model.counting.types, ALL_TYPES)

    @property
    def start(self) -> int:
        """The place of the base year, or of the first year after it."""
        return min(int(np.searchsorted(self.years, self.model.history.base_year)), self.years.size - 1)


def forecast(population: Residents) -> Forecast:
    """The observed years, then those of the population. Each of its paths is used equally often."""
    model, given = population.model, len(population.values)
    years, values, younger = _with_observed_years(population)
    paths = -(-model.options.paths // given) * given
    if paths * years.size > PATH_YEARS:
        raise TooManyPaths(paths, years.size)
    drawn = grouped_households(model, values, younger, years, range(paths))
    by_type, level = drawn.by_type, model.options.level
    by_type = np.concatenate([by_type, by_type.sum(axis=-1, keepdims=True)], axis=-1)
    summary = _summarise(by_type, level)
    cv = np.where(np.ptp(by_type, axis=0) > 0, quotient(by_type.std(axis=0, ddof=1), summary.mean), 0.0)
    indicators = {name: _summarise(v, level) for name, v in _indicators(drawn, by_type[..., -1]).items()}
    persons, people = drawn.mean_persons, values.mean(axis=0)
    if model.headship:
        persons = (Draws(model, years).point() * people).swapaxes(0, 1)
        summary = _around(summary, model.counting.households(persons.sum(axis=-1)))
    means = persons, people, younger.mean(axis=0)
    return Forecast(population.territory, model, years, paths, given, summary, cv, indicators, *means)


def _around(summary: Summary, by_type: Floats) -> Summary:
    """With the point forecast in the mean's place, so that held rates give just what they give by hand."""
    point = np.column_stack([by_type, by_type.sum(axis=1)])
    certain = summary.lower == summary.upper
    return Summary(point, *(np.where(certain, point, column) for column in summary[1:]))


def _with_observed_years(population: Residents) -> tuple[Ints, Floats, Floats]:
    """Up to the base year, the persons themselves are the population, if they are its own and are counts."""
    history, paths = population.model.history, len(population.values)
    years, values, younger = population.years, population.values, population.younger
    if population.own and history.counts:
        later = years > history.base_year
        observed = np.broadcast_to(history.population, (paths, *history.population.shape))
        below = np.full(observed.shape[:2], np.nan if history.ages[0].low else 0.0)
        below[:, np.isin(history.years, years)] = younger[:, np.isin(years, history.years)]
        years = np.append(history.years, years[later])
        values = np.concatenate([observed, values[:, later]], axis=1)
        younger = np.concatenate([below, younger[:, later]], axis=1)
    kept = years >= (population.model.options.from_year or 0)
    if not kept.any():
        raise NoYears
    return years[kept], values[:, kept], younger[:, kept]


def _indicators(drawn: Households, total: Floats) -> dict[str, Floats]:
    counting, private = drawn.counting, drawn.private
    indicators = {
        "mean_size": mean_household_size(private, total),
        "private_population": private,
        "institutional_population": drawn.persons.sum(axis=-1) @ ~counting.private,
    }
    for index in np.flatnonzero(counting.couples):
        indicators[SEX_RATIO + counting.weights[index].position] = men_per_100_women(
            drawn.persons[..., index, :]
        )
    return indicators


def _summarise(paths: Floats, level: float) -> Summary:
    """Where all paths agree, the mean is their value, free of rounding."""
    summary = summarise(paths, level)
    return summary._replace(mean=np.where(np.ptp(paths, axis=0) == 0, paths[0], summary.mean))
