"""Households by size that hold the private population and agree with the households by type.

On each path, the recommended forecast's shares s(i) are moved as little as can be, so that

    n(i) is proportional to s(i) exp(k m(i)),   sum of n(i) = H,   sum of n(i) m(i) = P

for m(i) persons in a household of size i, P in private households, and H households by type. Without
households by type, H = P / sum of s(i) m(i), and the shares stay. xlhh/sizes/model/reconcile.py has the
source."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.outlook.model.plans import DWELLINGS, Gauge, Plan
from xlhh.sizes.model.recommended.forecast import Forecast
from xlhh.sizes.model.reconcile import add_up, housed

_RAKINGS, _FEWEST_RAKED = 6, 20
_STREAM = 2**31
"""Keeps these random numbers apart from those of the population and the positions."""


@dataclass(frozen=True, eq=False)
class SizeModel:
    """The recommended forecast of the shares, and which of its territories serves each part."""

    years: Ints
    members: Floats
    forecast: Forecast
    parts: list[int]
    region: int | None
    """The region's own shares, if provinces with shares of their own have to add up to them."""
    seed: int
    plan: Plan | None = None
    """The plan that leads the population, if the households that it fills are these."""

    def shares(self, paths: range) -> Floats:
        """By (path, place, year, size). The places are the parts, after the region if it has its own shares.

        Past years that were not observed are interpolated.
        """
        forecast, years = self.forecast, self.years.clip(self.forecast.years[0])
        wanted, back = np.unique(years, return_inverse=True)
        drawn = forecast.paths(wanted, len(paths), np.random.default_rng([self.seed, _STREAM, paths.start]))
        centre = np.apply_along_axis(_without_gaps, 1, forecast.shares)
        centre = centre[:, wanted - forecast.years[0]]
        places = self.parts if self.region is None else [self.region, *self.parts]
        shares = np.where(np.isnan(drawn), centre, drawn)
        return self._centred(shares[:, places][:, :, back], centre[places][:, back])

    def counts(
        self, shares: Floats, private: Floats, households: Floats | None, alone: Floats | None
    ) -> Floats:
        """Households like `shares`, from totals by (path, part, year). Those `alone` make up size 1."""
        private = self._by_place(private)
        households = private / (shares @ self.members) if households is None else self._by_place(households)
        singles = np.zeros_like(households) if alone is None else self._by_place(alone)
        first = 0 if alone is None else 1
        counts = housed(shares[..., first:], households - singles, private - singles, self.members[first:])
        if self.region is not None:
            parts = add_up(counts[:, 1:].swapaxes(1, 2), counts[:, 0], self.members[first:])
            counts[:, 1:] = parts.swapaxes(1, 2)
        return counts if alone is None else np.concatenate([singles[..., None], counts], axis=-1)

    def gauge(self, private_share: float, paths: range) -> Gauge:
        """All households where there are none by type, a year at a time."""
        shares = self.shares(paths)

        def households(year: int, rows: slice, persons: Floats) -> Floats:
            private = private_share * persons.sum(axis=(-2, -1))[..., None]
            counts = self.counts(shares[rows, :, year, None], private, None, None)
            return counts[:, -len(self.parts) :].sum(axis=(-2, -1))

        return households

    def _centred(self, shares: Floats, centre: Floats) -> Floats:
        """Paths raked so that their households, all together, have the forecast's own shares.

        Wide errors would otherwise pull the mean towards large households, and chance would make it jagged.
        """
        people = np.ones(shares.shape[:-1])
        if self.plan is not None:
            own = 1 / (shares @ self.members)
            if len(centre) < len(self.plan.measure):  # The region has no shares of its own.
                own = np.concatenate([own.mean(axis=1, keepdims=True), own], axis=1)
            people = self.plan.path_weights(DWELLINGS, own)[:, -len(centre) :]
        for _ in range(_RAKINGS if len(shares) >= _FEWEST_RAKED else 0):
            weights = (people / (shares @ self.members))[..., None]
            shares = shares * quotient(centre, (shares * weights).sum(axis=0) / weights.sum(axis=0), 1.0)
            shares /= shares.sum(axis=-1, keepdims=True)
        return shares

    def _by_place(self, parts: Floats) -> Floats:
        return (
            parts
            if self.region is None
            else np.concatenate([parts.sum(axis=1, keepdims=True), parts], axis=1)
        )


def _without_gaps(series: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(series))
    return np.interp(np.arange(len(series)), known, series[known])
