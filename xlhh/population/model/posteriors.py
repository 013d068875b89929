"""The posterior of each of a model's bounds, with its labels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlhh.arrays import ALL, SEXES, Floats
from xlhh.population.model.bounded import Bounded
from xlhh.population.model.projection import Model


class Posterior(NamedTuple):
    """`territory` is "All" for rates that serve several. Only the stock of immigrants has a scenario."""

    territory: str
    series: str
    scenario: str
    used: bool
    bounds: Floats
    probability: Floats


def posteriors(model: Model) -> list[Posterior]:
    """Life expectancy, fertility and the stock of immigrants. A projection has none."""
    territories, found = model.start.territories, []
    for future, series in ((model.mortality, [f"e0_{sex}" for sex in SEXES]), (model.fertility, ["tfr"])):
        if future.index is not None:
            own = territories if len(future.known.values) == len(territories) else (ALL,)
            labels = [(territory, one, "") for territory in own for one in series]
            found += _rows(future.index, labels, future.follows_index)
    for scenario, stock in model.stocks.items():
        found += _rows(stock.fit, [(territories[at], "immigrants", scenario) for at in stock.places], True)
    return found


def _rows(fit: Bounded, labels: list[tuple[str, str, str]], used: bool) -> list[Posterior]:
    return [
        Posterior(*label, used, bounds[~np.isnan(bounds)], probability[~np.isnan(bounds)])
        for label, bounds, probability in zip(labels, fit.bounds, fit.probability, strict=True)
    ]
