"""A territory's observed and simulated households, summed up as result tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import FEMALE, MALE, SEXES, Floats, Ints, quotient
from xlhh.errors import InputError
from xlhh.positions.inputs.population import Population, read_populations
from xlhh.positions.inputs.weights import ALL_TYPES
from xlhh.positions.model.fit import PARTS
from xlhh.positions.model.households import Households, grouped_households
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import ShareForecast, forecast_shares
from xlhh.sheets.frames import long_frame
from xlhh.stats.paths import Summary, stack, summarise
from xlhh.tables import Table

PATH_YEARS = 5_000_000
"""The most paths times years in one forecast, which keeps it within about 2 GB."""
SEX_RATIO = "sex_ratio_"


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

    @property
    def types(self) -> tuple[str, ...]:
        """The labels of the last axis of `households`."""
        return (*self.model.counting.types, ALL_TYPES)

    @property
    def start(self) -> int:
        """The place of the base year, or of the first year after it."""
        return min(int(np.searchsorted(self.years, self.model.history.base_year)), self.years.size - 1)

    def households_frame(self) -> pd.DataFrame:
        """The result of HP_HOUSEHOLDS."""
        mean, median, lower, upper = self.households
        axes = {"territory": [self.territory], "year": self.years.tolist(), "type": list(self.types)}
        return long_frame(axes, mean=mean, cv=self.cv, lower=lower, upper=upper, median=median)

    def indicators_frame(self) -> pd.DataFrame:
        """The result of HP_INDICATORS, less those that are undefined, such as the sex ratio of nobody."""
        axes = {
            "territory": [self.territory],
            "year": self.years.tolist(),
            "indicator": list(self.indicators),
        }
        frame = long_frame(axes, **stack(list(self.indicators.values()), axis=1)._asdict())
        return frame.dropna(ignore_index=True)

    def persons_frame(self) -> pd.DataFrame:
        """The result of HP_PERSONS."""
        kept = self.years >= (self.model.settings.get("from_year") or self.model.history.base_year)
        persons = np.moveaxis(self.persons[kept], 1, -1)
        return long_frame(_by_age(self.territory, self.model, self.years[kept]), persons=persons)


def forecast_all(models: Sequence[Model], population: Table, to_year: int) -> list[Forecast]:
    """A forecast for each territory."""
    for model in models:
        _check_years(model, to_year)
    return [forecast(one) for one in read_populations(population, models, to_year)]


def forecast(population: Population) -> Forecast:
    """The observed years, then those of the population. Each of its paths is used equally often."""
    model, given = population.model, len(population.values)
    years, values, younger = _with_observed_years(population)
    paths = -(-model.settings["paths"] // given) * given
    if paths * years.size > PATH_YEARS:
        raise InputError(
            f"paths is {paths:,} for {years.size} years, over the limit of {PATH_YEARS:,} in all.",
            "Give fewer paths or years.",
        )
    drawn = grouped_households(model, values, younger, years, range(paths), "Counting households")
    by_type, level = drawn.by_type, model.settings["level"]
    by_type = np.concatenate([by_type, by_type.sum(axis=-1, keepdims=True)], axis=-1)
    summary = _summarise(by_type, level)
    cv = np.where(np.ptp(by_type, axis=0) > 0, quotient(by_type.std(axis=0, ddof=1), summary.mean), 0.0)
    indicators = {name: _summarise(v, level) for name, v in _indicators(drawn, by_type[..., -1]).items()}
    means = drawn.mean_persons, values.mean(axis=0)
    return Forecast(population.territory, model, years, paths, given, summary, cv, indicators, *means)


def share_years(model: Model, to_year: int) -> Ints:
    """The observed years that were asked for, and every year after them."""
    _check_years(model, to_year)
    history = model.history
    years = np.append(history.years, np.arange(history.base_year + 1, to_year + 1))
    return years[years >= (model.settings.get("from_year") or history.base_year)]


def shares_frame(model: Model, years: Ints, shares: ShareForecast | None = None) -> pd.DataFrame:
    """The result of HP_SHARES."""
    shares = shares or forecast_shares(model, years)
    return long_frame(_by_age(model.history.territory, model, years), **shares._asdict())


def errors_frame(model: Model) -> pd.DataFrame:
    """The result of HP_ERRORS, after the paper's Table 2."""
    fit, tree = model.fit, model.tree
    return long_frame(
        {"territory": [model.history.territory], "split": tree.labels, "part": PARTS},
        sd_drift=fit.sd_drift,
        sd_innovation=fit.sd_innovation,
        sd_residual=fit.sd_residual,
        drift=fit.drift,
        age_correlation=fit.correlation,
        first=np.array([[tree.describe(split.first)] for split in tree.splits], dtype=object),
        second=np.array([[tree.describe(split.second)] for split in tree.splits], dtype=object),
    )


def joined(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The territories' tables, one under another."""
    return pd.concat(frames, ignore_index=True)


def _check_years(model: Model, to_year: int) -> None:
    limits.check_horizon(model.history.base_year, to_year)
    if (from_year := model.settings.get("from_year") or 0) > to_year:
        raise InputError(f"from_year is {from_year}, after to_year.", f"Give {to_year} or an earlier year.")


def _with_observed_years(population: Population) -> tuple[Ints, Floats, Floats]:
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
    kept = years >= (population.model.settings.get("from_year") or 0)
    if not kept.any():
        raise InputError("to_year is a year that the population lacks.", "Give one of its years.")
    return years[kept], values[:, kept], younger[:, kept]


def _indicators(drawn: Households, total: Floats) -> dict[str, Floats]:
    counting, private = drawn.counting, drawn.private
    indicators = {
        "mean_size": quotient(private, total),
        "private_population": private,
        "institutional_population": drawn.persons.sum(axis=-1) @ ~counting.private,
    }
    for index in np.flatnonzero(counting.couples):
        men, women = drawn.persons[..., index, MALE], drawn.persons[..., index, FEMALE]
        indicators[SEX_RATIO + counting.weights[index].position] = 100 * quotient(men, women)
    return indicators


def _summarise(paths: Floats, level: float) -> Summary:
    """Where all paths agree, the mean is their value, free of rounding."""
    summary = summarise(paths, level)
    return summary._replace(mean=np.where(np.ptp(paths, axis=0) == 0, paths[0], summary.mean))


def _by_age(territory: str, model: Model, years: Ints) -> dict[str, Sequence[object]]:
    return {
        "territory": [territory],
        "year": years.tolist(),
        "sex": SEXES,
        "age": model.history.ages,
        "position": model.tree.positions,
    }
