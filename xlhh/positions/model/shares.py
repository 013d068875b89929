"""From a table of persons and the settings to a model for each territory."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhh import limits
from xlhh.arrays import SEXES, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.positions.inputs.aliases import PAPER_POSITIONS, name_positions, own_positions
from xlhh.positions.inputs.outliers import warn_of_jumps
from xlhh.positions.inputs.own_shares import Assumed, read_assumed
from xlhh.positions.inputs.persons import History, place, read_histories
from xlhh.positions.inputs.weights import Counting, Weight, choose_counting, read_weights
from xlhh.positions.model.cohorts import interpolate, progress_cohorts
from xlhh.positions.model.couples import observed_ratios
from xlhh.positions.model.fit import SIGNS, Fit, fit_logits
from xlhh.positions.model.logits import Logits, observed_logits
from xlhh.positions.model.tree import Tree, choose_tree, leaves, read_forks
from xlhh.positions.options import MODEL_SETTINGS, SIMULATION_SETTINGS, trend_stops
from xlhh.settings import Settings, resolve
from xlhh.tables import Records, Table

FEWEST_YEARS, FEW_YEARS = 3, 6
_MANY_ZEROS = 0.02


@dataclass(frozen=True, eq=False)
class Model:
    """One territory's point forecast, and the errors around it."""

    history: History
    tree: Tree
    weights: Sequence[Weight]
    settings: Settings
    assumed: Assumed | None = None

    @cached_property
    def logits(self) -> Logits:
        """The observed logits."""
        return observed_logits(self.history, self.tree)

    @cached_property
    def fit(self) -> Fit:
        """The Lee-Carter factors and their random walks."""
        weighted, pooled = self.settings["age_weights"], self.settings["residuals"] == "pooled"
        return fit_logits(self.logits, self.history.years, weighted, pooled, self.settings["age_correlation"])

    @cached_property
    def counting(self) -> Counting:
        """How its positions make households."""
        return choose_counting(self.tree.positions, self.weights)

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
        if (asked := self.settings["balance_couples"]) is not None:
            return np.where(self.counting.couples & asked, 1.0, np.nan)
        observed = observed_ratios(self.history.persons)
        held = self.counting.couples & ~np.isnan(observed)
        return np.where(held, observed if self.history.counts else 1.0, np.nan)

    def past_shares(self, years: Ints) -> Floats:
        """The observed shares, with straight lines across gaps."""
        return interpolate(self.history.years, self.observed, years)

    def centre(self, years: Ints) -> Floats:
        """The point forecast's logits by (split, year, sex, age), for years after the base year."""
        base_year = self.history.base_year
        last = int(years.max(initial=base_year))
        limits.check_horizon(base_year, last)
        if self.assumed is None:
            return self._trend(last - base_year)[:, years - base_year]
        if last > self.assumed.years[-1]:
            raise InputError(
                f"to_year is {last}, but the table shares ends in {self.assumed.years[-1]}"
                f"{place(self.history.territory)}.",
                "Give an earlier year, or add shares.",
            )
        shares = np.concatenate([self.observed[:, -1:], self.assumed.shares], axis=1)
        return self.tree.logits(interpolate(np.append(base_year, self.assumed.years), shares, years))

    def _trend(self, horizon: int) -> Floats:
        """logit(T + h) = logit(T) + b x drift x h for the product, plus or minus the same for the ratio."""
        stops = trend_stops(self.tree, self.settings["trend_years"], self.settings["trend_parts"])
        index = self.fit.drift[..., None] * np.minimum(np.arange(horizon + 1), stops[..., None])
        free, start = self.logits.free[:, None], self.logits.values[:, -1:]
        trend = np.where(free, start, 0.0) + np.einsum("kph,kpa,ps->khsa", index, self.fit.b, SIGNS)
        if weight := self.settings["cohort_weight"]:
            trend += weight * (progress_cohorts(self.history, self.logits, trend) - trend)
        return np.where(free, trend, start)


def fit_models(
    persons: Table,
    settings: Settings,
    tree: Records | None = None,
    weights: Records | None = None,
    shares: Table | None = None,
) -> list[Model]:
    """A model for each territory. Settings that are not given take their defaults."""
    settings = {**resolve([*MODEL_SETTINGS, *SIMULATION_SETTINGS]), **settings}
    forks, given = read_forks(settings["tree"], tree), read_weights(settings["weights"], weights)
    persons = name_positions(persons, own_positions([*leaves(forks), *(w.position for w in given)]))
    positions = _positions(persons, own_tree=bool(forks))
    histories = [_from_base(persons, history, settings["base_year"]) for history in read_histories(persons)]
    sizes = np.sum([history.persons.sum(axis=(1, 2, 3)) for history in histories], axis=0)
    hierarchy = choose_tree(positions, settings["tree"], forks, sizes)
    assumed = [None] * len(histories) if shares is None else read_assumed(shares, histories, positions)
    models = [Model(h, hierarchy, given, settings, a) for h, a in zip(histories, assumed, strict=True)]
    _warn_of_thin_data(models)
    warn_of_jumps(persons, histories, positions)
    if shares is not None and (settings["trend_years"] or settings["cohort_weight"]):
        warn("trend_years and cohort_weight have no effect: the table shares is the point forecast.")
    if settings["trend_parts"] == "product" and not settings["trend_years"]:
        warn("trend_parts has no effect, as trend_years is blank.")
    return models


def _positions(persons: Table, own_tree: bool) -> tuple[str, ...]:
    positions = persons.labels("position")
    if len(positions) < 2:
        raise persons.error(
            f"The table {persons.name} has only the position {positions[0]}.",
            "Give everybody a position: head and not_head, say.",
        )
    if set(positions) < set(PAPER_POSITIONS) and not own_tree:
        lacking = [position for position in PAPER_POSITIONS if position not in positions]
        warn(
            f"The table {persons.name} has no position {listing(lacking, 8)}. "
            "The whole population is spread over the positions that it has."
        )
    return positions


def _from_base(table: Table, history: History, base_year: int | None) -> History:
    where = place(history.territory)
    if base_year is not None and base_year not in history.years:
        remedy = f"Give one of its years, which run from {history.years[0]} to {history.base_year}."
        raise InputError(f"base_year is {base_year}, which the table {table.name} lacks{where}.", remedy)
    history = history.until(base_year or history.base_year)
    if history.years.size < FEWEST_YEARS:
        raise table.error(
            f"The table {table.name} has {history.years.size} year(s) up to {history.base_year}{where}.",
            f"Give at least {FEWEST_YEARS}, which need not follow one another, to measure trends and errors.",
            territory=history.territory,
        )
    for sex in np.flatnonzero(~history.population.any(axis=2).all(axis=0)):
        cause = f"The table {table.name} has a year with nobody of the sex {SEXES[sex]}{where}."
        raise table.error(cause, "Fill in both sexes.", territory=history.territory, sex=SEXES[sex])
    return history


def _warn_of_thin_data(models: Sequence[Model]) -> None:
    def named(chosen: list[Model]) -> str:
        return f" in {listing(model.history.territory for model in chosen)}" if len(models) > 1 else ""

    if short := [model for model in models if model.history.years.size < FEW_YEARS]:
        warn(
            f"There are fewer than {FEW_YEARS} years of persons{named(short)}. The size of the errors is "
            "poorly known, so intervals are wide and a few extreme paths can pull the means."
        )
    if sparse := [m for m in models if m.logits.chance_zeros > _MANY_ZEROS * m.history.persons.size]:
        warn(
            f"{sum(model.logits.chance_zeros for model in sparse):,} figures{named(sparse)} are 0 in some "
            "years only. The fit counts each as at most half the smallest figure. With so few persons, "
            "consider wider age groups, age_weights = yes and residuals = by_age."
        )
