"""One territory's model: its observed shares, their fit and the point forecast."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.positions.model.counting import Counting
from xlhh.positions.model.couples import observed_ratios
from xlhh.positions.model.fit import SIGNS, Fit, fit_logits
from xlhh.positions.model.formation import Formation
from xlhh.positions.model.history import FEW_YEARS, FEWEST_YEARS, Assumed, History, interpolate
from xlhh.positions.model.logits import Logits, observed_logits
from xlhh.positions.model.options import Options
from xlhh.positions.model.tree import Tree
from xlhh.positions.model.trend import project_logits


@dataclass(frozen=True, eq=False)
class Model:
    """One territory's point forecast, and the errors around it."""

    history: History
    tree: Tree
    counting: Counting
    options: Options
    assumed: Assumed | None = None
    headship: bool = False
    """Whether it comes from headship rates. Its central figure is then the point forecast, not the mean."""

    @cached_property
    def logits(self) -> Logits:
        """The observed logits."""
        return observed_logits(self.history, self.tree)

    @cached_property
    def fit(self) -> Fit:
        """The Lee-Carter factors and their random walks."""
        weighted, pooled = self.options.age_weights, self.options.residuals == "pooled"
        return fit_logits(self.logits, self.history.years, weighted, pooled, self.options.age_correlation)

    @cached_property
    def formation(self) -> Formation:
        """How the base year's logits move its households."""
        return Formation(self.tree, self.counting, self.history.ages, self.logits.values[:, -1])

    @cached_property
    def pace(self) -> float:
        """The yearly growth that the whole drift gives all households, in a standard population."""
        return float(np.einsum("ksa,kp,kpa,ps", self.formation.gradient, self.fit.drift, self.fit.b, SIGNS))

    @property
    def is_pooled(self) -> bool:
        """Whether the years are too few for errors of their own."""
        return self.history.years.size < (FEW_YEARS if self.options.trend.damped else FEWEST_YEARS)

    @cached_property
    def observed(self) -> Floats:
        """Shares by (position, year, sex, age); where a year has nobody, those of all years together."""
        shares = self.history.shares
        return np.where(np.isnan(shares), self.tree.shares(self.logits.values), shares)

    @cached_property
    def couple_ratios(self) -> Floats:
        """By position, the men per woman that future years are held to; NaN where they are free.

        Real tables are a few percent from 1, through same-sex couples and partners who live apart, so the
        default keeps the observed ratio, and the first year does not jump. Shares do not tell it: it is 1.
        """
        if (asked := self.options.balance_couples) is not None:
            return np.where(self.counting.couples & asked, 1.0, np.nan)
        observed = observed_ratios(self.history.persons)
        held = self.counting.couples & ~np.isnan(observed)
        return np.where(held, observed if self.history.counts else 1.0, np.nan)

    def past_shares(self, years: Ints) -> Floats:
        """The observed shares, with straight lines across gaps."""
        return interpolate(self.history.years, self.observed, years)

    def centre(self, years: Ints) -> Floats:
        """The point forecast's logits by (split, year, sex, age), from the base year on.

        Assumed shares take the trend's place, with straight lines between their years.
        """
        base_year = self.history.base_year
        if self.assumed is None:
            horizon = int(years.max(initial=base_year)) - base_year
            logits = project_logits(
                self.history, self.logits, self.fit, self.formation, self.options.trend, horizon
            )
            return logits[:, years - base_year]
        shares = np.concatenate([self.observed[:, -1:], self.assumed.shares], axis=1)
        return self.tree.logits(interpolate(np.append(base_year, self.assumed.years), shares, years))

    def share_years(self, to_year: int) -> Ints:
        """The observed years that were asked for, and every year after them."""
        years = np.append(self.history.years, np.arange(self.history.base_year + 1, to_year + 1))
        return years[years >= (self.options.from_year or self.history.base_year)]
