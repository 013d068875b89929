"""From the labour force to jobs.

employed = actives x (1 - unemployment rate)        by sex and age
jobs     = employed / commuting ratio               above 1 where more commute out than in
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.labour.model.ages import folded
from xlhh.labour.model.provinces import meet_region
from xlhh.outlook.model.labour import Labour
from xlhh.outlook.model.plans import JOBS, Gauge, Plan


@dataclass(frozen=True, eq=False)
class Jobs:
    """One scenario's assumptions."""

    labour: Labour
    activity: int
    unemployment: Floats
    """By (part, year, sex, age)."""
    commuting: Floats
    """Employed residents for each job, by (part, year)."""

    def apply(self, persons: Floats, paths: range | None = None) -> Floats:
        """The employed and the jobs, as the last axis of (path, part, year, 2)."""
        employed = self._employed(*self.labour.rates(self.activity, paths), persons, slice(None))
        return np.stack([employed, employed / self.commuting], axis=-1)

    def gauge(self, paths: range | None) -> Gauge:
        """The jobs, a year at a time. The rates are drawn once."""
        rates, region = self.labour.rates(self.activity, paths)

        def jobs(year: int, rows: slice, persons: Floats) -> Floats:
            now = slice(year, year + 1)
            whole = None if region is None else region[rows, now]
            employed = self._employed(rates[rows, :, now], whole, persons[:, :, None], now)
            return employed[..., 0] / self.commuting[:, year]

        return jobs

    def _employed(self, rates: Floats, region: Floats | None, persons: Floats, years: slice) -> Floats:
        people = folded(persons, self.labour.projection.ages)
        if region is not None:
            rates = meet_region(rates, people, region * people.sum(axis=1))
        return np.asarray(np.einsum("...sa,...sa->...", rates, people * (1 - self.unemployment[:, years])))


def centring(central: Floats, drawn: Floats, plan: Plan) -> Floats:
    """By (part, year), the factor that makes the activity of all paths together the scenario's own.

    `central` and `drawn` are the jobs by (path, territory, year) of the same people under the scenario's
    rates and under the path's. Without the factor, a plan's mean population would rise with the mere
    uncertainty of the rates.
    """
    weights = plan.path_weights(JOBS, quotient(drawn, central, 1.0))
    factors = quotient((weights * central).sum(axis=0), (weights * drawn).sum(axis=0), 1.0)
    return factors[1:] if len(factors) > 1 else factors
