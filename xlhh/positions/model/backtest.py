"""How the model would have done: fitted to the early years, and given the true later population.

The errors are thus those of the shares alone. The rival is the origin's shares, unchanged.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Floats
from xlhh.positions.model.forecast import Forecast, Residents, forecast
from xlhh.positions.model.shares import Model


@dataclass(frozen=True, eq=False)
class Backtest:
    """Households by (year after the origin, type), with all types together last."""

    origin: int
    forecast: Forecast
    observed: Floats
    unchanged: Floats


def as_of(model: Model, origin: int) -> Model:
    """The model that knows nothing after this year."""
    return replace(model, history=model.history.until(origin), assumed=None)


def backtest(model: Model, origin: int) -> Backtest:
    """From an origin that leaves years on both sides, for a history of counts."""
    history, early = model.history, as_of(model, origin)
    later = history.years > origin
    years, population = history.years[later], history.population[later]
    given = Residents(history.territory, early, False, years, population[None], np.zeros((1, years.size)))
    observed = _households(model, history.persons[:, later])
    return Backtest(
        origin, forecast(given), observed, _households(model, early.observed[:, -1:] * population)
    )


def _households(model: Model, persons: Floats) -> Floats:
    by_type = model.counting.households(persons.sum(axis=-1).swapaxes(0, 1))
    return np.column_stack([by_type, by_type.sum(axis=1)])
