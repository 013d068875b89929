"""Series with an unknown upper bound A.

    z(t) = ln(y(t) / (A - y(t))) is an ARIMA(p, 1, 0),    P(A | data) in proportion to exp(-BIC(A) / 2)

However far z goes, y stays under A. Each A of a grid is weighed by how well it fits, and each path draws one,
so the intervals hold the doubt about the bound. The source is Alonso, Peña and Rodríguez (2008), "A
methodology for population projections: an application to Spain", whose BIC (20) lacks the Jacobian.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats
from xlhh.stats import sieve


@dataclass
class BoundBelowData(Exception):
    """The highest bound to weigh does not lie above every observation."""

    bound: float
    reached: float


@dataclass(frozen=True, eq=False)
class Bounded:
    """`bounds` and `probability` are by series and bound. A series with fewer bounds is padded with NaN."""

    series: Floats
    bounds: Floats
    probability: Floats
    changes: sieve.Autoregressions

    def simulate(self, draws: sieve.Draws) -> Floats:
        """Future values by path, series and year. A path's bound has the same rank in every series."""
        each = np.arange(len(self.series))
        chosen = sieve.choose(self.probability, draws.model[:, None])
        bound, last = self.bounds[each, chosen][..., None], self.series[:, -1:]
        change = sieve.bootstrap(self.changes, draws, each * self.bounds.shape[1] + chosen).cumsum(axis=-1)
        return bound / (1 + (bound - last) / last * np.exp(-np.clip(change, -500, 500)))


def fit_bounded(series: Floats, bounds: Floats, max_order: int, drift: bool) -> Bounded:
    """Weigh each bound by exp(-BIC / 2), at its best order. The bounds lie above their positive series.

    BIC is of y itself, so it includes the Jacobian A / (y (A - y)). Without that, high bounds would win
    merely by shrinking the transformed series.
    """
    values = series[:, None]
    bound = np.where(np.isnan(bounds), bounds[:, :1], bounds)[..., None]
    changes = np.diff(np.log(values / (bound - values)))
    fitted = sieve.fit(changes.reshape(bounds.size, -1), max_order, drift)
    jacobian = np.log(bound / (values * (bound - values)))[..., max_order + 1 :].sum(axis=-1)
    bic = fitted.bic.min(axis=1).reshape(bounds.shape) - 2 * jacobian
    return Bounded(series, bounds, sieve.weights(np.where(np.isnan(bounds), np.inf, bic)), fitted)


def require_above(series: Floats, highest: float | None) -> None:
    """Raise `BoundBelowData` if the series reach the highest bound that was asked for."""
    if highest is not None and highest <= series.max():
        raise BoundBelowData(highest, float(series.max()))


def grid_above(floor: Floats, step: float, width: float, highest: float | None) -> Floats:
    """For each floor, the multiples of `step` above it, up to `highest` or else over `width`."""
    first = (np.floor(floor / step + 0.1) + 1) * step
    if highest is None:
        return first[:, None] + step * np.arange(round(width / step) + 1)
    first = np.minimum(first, highest)
    bounds = first[:, None] + step * np.arange(int((highest - first.min()) / step + 1e-9) + 1)
    return np.where(bounds <= highest + 1e-9, bounds, np.nan)
