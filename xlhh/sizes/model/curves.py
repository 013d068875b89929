"""Observed shares, and the curve that HOR, I-HOR and I-HOR-C have in common."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhh.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """Shares by territory, year and size. A year sums to 1, or is NaN throughout if it was not observed."""

    territories: tuple[str, ...]
    years: Ints
    shares: Floats
    totals: Floats
    """By territory and year, what the sizes added up to as the user gave them."""

    @cached_property
    def observed(self) -> Bools:
        """By territory and year, whether there is an observation."""
        return ~np.isnan(self.shares[..., 0])

    @cached_property
    def first_year(self) -> Ints:
        """Each territory's first observed year, in which t is 1."""
        return self.years[self.observed.argmax(axis=1)]

    @cached_property
    def last_year(self) -> Ints:
        """Each territory's last observed year."""
        return self.years[::-1][self.observed[:, ::-1].argmax(axis=1)]

    def at(self, years: Ints) -> Floats:
        """Shares by territory, these years and size; NaN where there are none."""
        place = np.searchsorted(self.years, years).clip(max=len(self.years) - 1)
        return np.where((self.years[place] == years)[:, None], self.shares[:, place], np.nan)

    def shares_in(self, years: Ints) -> Floats:
        """Shares by territory and size, in one observed year for each territory."""
        return self.shares[np.arange(len(years)), np.searchsorted(self.years, years)]

    def names(self, chosen: Bools | Ints) -> tuple[str, ...]:
        """The names of some territories."""
        return tuple(self.territories[n] for n in np.arange(len(self.territories))[chosen])

    def usable(self, year_weights: Floats | None) -> Bools:
        """By territory and year, whether a fit with these weights sees it."""
        return self.observed if year_weights is None else self.observed & (year_weights > 0)

    def horizons(self, years: Ints) -> Floats:
        """By territory and these years, the time since its last observation; 0 up to then."""
        return np.maximum(years - self.last_year[:, None], 0) * 1.0

    def part(self, territories: Bools, years: Bools | slice = slice(None)) -> History:
        """Some territories and years."""
        shares, totals = self.shares[territories][:, years], self.totals[territories][:, years]
        return History(self.names(territories), self.years[years], shares, totals)

    def ignoring(self, year_weights: Floats | None) -> History:
        """The same, as if the years of weight 0 had not been observed."""
        if year_weights is None:
            return self
        kept = np.where(year_weights > 0, 1.0, np.nan)
        return replace(self, shares=self.shares * kept[:, None], totals=self.totals * kept)


@dataclass(frozen=True)
class Bound:
    """lower <= share <= upper, in one year. Territory and size are positions."""

    territory: int
    size: int
    year: int
    lower: float = 0.0
    upper: float = 1.0


@dataclass(frozen=True, eq=False)
class Curves:
    """A multinomial logistic curve for each territory. With t = year - first_year + 1,

        share(i, t) = t^mu_i exp(alpha_i + beta_i t) / sum over j of t^mu_j exp(alpha_j + beta_j t)

    Against size 1, whose parameters are 0, alpha is a size's log-odds, beta their steady yearly change, and
    mu a change that is fast at first and then dies away. HOR (Haupt, Oberhofer and Reichsthaler, 2003) is
    the case mu = 0; I-HOR (Bermúdez Parrado) frees it. xlhh/sizes/__init__.py cites both in full.

    Parameters are by territory and size.
    """

    alpha: Floats
    beta: Floats
    mu: Floats
    first_year: Ints
    absent: tuple[str, ...] = ()
    """The territories in which some size was zero in every year, and is held at practically zero."""
    steep: tuple[str, ...] = ()
    """Those in which a curve is extremely steep, in order to pass through zeros."""

    def shares(self, years: Ints) -> Floats:
        """Shares by territory, year and size; NaN before the first year, where t^mu has no value."""
        t = (years[None, :] - self.first_year[:, None] + 1.0)[..., None]
        t = np.where(t >= 1, t, np.nan)
        logits = self.alpha[:, None] + self.beta[:, None] * t + self.mu[:, None] * np.log(t)
        odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
        return odds / odds.sum(axis=-1, keepdims=True)

    def squared_errors(self, history: History) -> Floats:
        """By territory and size, the unweighted sum of squared errors over the observed years."""
        return np.nansum((history.shares - self.shares(history.years)) ** 2, axis=1)

    def only(self, territory: int) -> Curves:
        """One territory's curves."""
        keep = [territory]
        return Curves(self.alpha[keep], self.beta[keep], self.mu[keep], self.first_year[keep])
