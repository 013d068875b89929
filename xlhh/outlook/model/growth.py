"""Each part's households as the positions' own forecast, for its split of growth and its limits."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.demography.indicators import men_per_100_women
from xlhh.outlook.model.positions import grouped, in_positions
from xlhh.positions.model.forecast import SEX_RATIO, Forecast
from xlhh.positions.model.growth import split_growth
from xlhh.positions.model.shares import Model
from xlhh.positions.model.simulate import Draws
from xlhh.stats.paths import Summary

CAUSES = ("population_size", "age_structure", "household_formation")


class _FromTheStart(Forecast):
    @property
    def start(self) -> int:
        """The outlook's first year, whatever the positions' base year."""
        return 0


def as_forecast(
    name: str, model: Model, years: Ints, persons: Floats, households: Summary, private: Floats
) -> Forecast:
    """From mean persons by (year, sex, age), and households by (year, type) with their total last."""
    shares = Draws(model, years).point().swapaxes(0, 1)
    placed = np.stack(
        [in_positions(model, *one) for one in zip(shares, persons, years.tolist(), strict=True)]
    )
    figures = {
        "mean_size": quotient(private, households.mean[:, -1]),
        "institutional_population": persons.sum(axis=(1, 2)) - private,
    }
    for at in np.flatnonzero(model.counting.couples):
        figures[SEX_RATIO + model.counting.weights[at].position] = men_per_100_women(
            placed[:, at].sum(axis=-1)
        )
    indicators = {label: Summary(*[values] * 4) for label, values in figures.items()}
    younger = persons[..., : model.history.ages[0].low].sum(axis=(1, 2))
    cv = np.full_like(households.mean, np.nan)
    return _FromTheStart(
        name, model, years, 1, 1, households, cv, indicators, placed, grouped(model, persons), younger
    )


def causes_by_type(one: Forecast) -> Floats:
    """The change in households since the first year, by (year, CAUSES)."""
    growth = split_growth(one)
    return np.column_stack([getattr(growth, cause) for cause in CAUSES])


def causes_by_size(households: Floats, population: Floats) -> Floats:
    """The same from totals by (..., year). Sizes know no ages, so formation holds the age structure too."""
    scaled = households[..., :1] * quotient(population, population[..., :1])
    return np.stack(
        [scaled - households[..., :1], np.full_like(scaled, np.nan), households - scaled], axis=-1
    )
