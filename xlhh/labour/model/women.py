"""Women: their rates are men's times a ratio that is projected generation by generation.

    trend       ratio[x, t] = curve[t - x](x) + gap[x] + rest[t - x] kept^(t - base year)
    carried     ratio[x, t] = ratio[x - 1, t - 1] after age 30, and the base year's up to it
    unchanged   ratio[x, t] = ratio[x, base year]

t - x is the year of birth, and its curve is that of `ratio_curve`, anchored by `generations`. gap and rest
make the curves pass through the base year. So younger, more active generations replace older ones.

Source: Bermúdez Parrado and Planelles Romero (2011), "Proyección de Población Activa de Andalucía 2009-2035".
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhh.arrays import MALE, Bools, Floats, Ints, quotient
from xlhh.labour.model.generations import (
    HIGHEST_RATIO,
    RECENT,
    Anchored,
    anchor,
    by_generation,
    by_year,
    plain_ratios,
    pooled_ratios,
)
from xlhh.labour.model.graduation import Rates
from xlhh.labour.model.men import progress
from xlhh.labour.model.ratio_curve import fit_ratio_curves, ratio_curve
from xlhh.labour.model.scenario import Scenario
from xlhh.progress import advance

CARRIED_FROM = 30
LIMITED_FROM = 25
_LEAD_LOST = 0.05
FASTEST_RISE = 0.02
"""A year, in women's rate. On seven OECD countries, errors were alike from 0.015 to 0.025; this value leaves
room for men's rates to rise too within the pace that is known."""
_KEPT = ((15, CARRIED_FROM), (0.6, 0.95))
"""By age in the base year, the share of a generation's own departure from its curve that lasts another year.

In youth a departure is a matter of schooling and sampling, and says little about later life. The shares were
chosen on back-tests of Spain, the Netherlands, Sweden and the United States, from 1984-2009.
"""
PHASE_IN = 10
_BATCH = 10
_NEIGHBOURS = np.array([1, 2, 3, 2, 1])


@dataclass(frozen=True, eq=False)
class Fit:
    """One territory's curves. Generations with fewer points than parameters have NaN."""

    anchored: Anchored
    parameters: Floats
    curves: Floats
    """(generation, age) for the ages before retirement, each averaged with its neighbours."""


@dataclass(frozen=True, eq=False)
class Women:
    """The ratios of a history, whose years are consecutive and end in a base year that has no gaps."""

    history: Rates
    to_year: int
    retirement_age: int

    @property
    def years(self) -> Ints:
        """From the base year to the horizon."""
        return np.arange(self.history.years[-1], self.to_year + 1)

    @property
    def generations(self) -> Ints:
        """Every year of birth that is observed or projected, and the neighbours of the youngest."""
        ages = self.history.ages
        return np.arange(self.history.years[0] - ages[-1], self.to_year - ages[0] + len(_NEIGHBOURS))

    @property
    def youngest(self) -> int:
        """The last generation that is observed."""
        return int(self.years[0] - self.history.ages[0])

    @property
    def without_trends(self) -> Bools:
        """By territory, whether the history is too short for trends, so that ratios are carried instead."""
        return np.array([anchored is None for anchored in self.anchors])

    @cached_property
    def observed(self) -> Floats:
        """Pooled ratios (territory, generation, age)."""
        history = self.history
        return by_generation(pooled_ratios(history.values), history.years[0], self.generations, history.ages)

    @cached_property
    def anchors(self) -> list[Anchored | None]:
        """By territory, what its curves are fitted to; None where the history is too short."""
        pooled = pooled_ratios(self.history.values)[..., : len(self._working)]
        return [anchor(ratios, self.years[0], self.generations, self._working) for ratios in pooled]

    @cached_property
    def fits(self) -> list[Fit | None]:
        """By territory, its curves; None where the history is too short."""
        fits: list[Fit | None] = []
        for at in range(0, len(self.anchors), _BATCH):
            fits += _fits(self.anchors[at : at + _BATCH])
            advance(len(fits), len(self.anchors))
        return fits

    def ratios(self, scenario: Scenario) -> Floats:
        """The ratios (territory, year, age) from the base year, in which they are the observed ones."""
        base = plain_ratios(self.history.values[:, -1])
        ratios = np.repeat(base[:, None], len(self.years), axis=1)
        if scenario.women != "unchanged":
            ratios[..., : len(self._working)] = self._carried(base)
            if scenario.women == "trend":
                self._put_trends(ratios)
            self._put_retired(ratios, base)
        if scenario.ratio_limits:
            self._limit(ratios, base)
        if scenario.parity_generation is not None:
            gap = 1 - ratios if scenario.catch_up is None else np.maximum(1 - ratios, 0)
            ratios += self._towards_parity(scenario.parity_generation) * gap
        return ratios

    def completed(self, scenario: Scenario) -> Floats:
        """Ratios (territory, generation, age): fitted up to the base year, and as projected from it."""
        ahead = self.ratios(scenario)
        ratios = by_generation(ahead, self.years[0], self.generations, self.history.ages)
        past = self.observed.copy()
        for own, fit in zip(past, self.fits if scenario.women == "trend" else (), strict=False):
            if fit is not None:
                part = own[:, : len(self._working)]
                part[:] = np.where(np.isnan(part + fit.curves), part, fit.curves)
        return np.where(np.isnan(ratios), past, ratios)

    @property
    def _working(self) -> Ints:
        return self.history.ages[self.history.ages < self.retirement_age]

    def _limit(self, ratios: Floats, base: Floats) -> None:
        """From age 25, a ratio neither falls below the base year's at the same age, nor races ahead.

            max(min(base, 1), base - 0.05) <= ratio[t] <= ratio[t - 1] + FASTEST_RISE / men's base rate

        Without the floor a generation keeps the dip of motherhood for life, or its curve digs a deeper one;
        only a lead over men may shrink, a little. Without the ceiling, women who retire earlier than men stop
        doing so within a few years. The floor was chosen on back-tests of 33 countries, from 1984-2014.
        """
        adult = self.history.ages >= LIMITED_FROM
        floor = np.where(adult, np.maximum(np.minimum(base, 1), base - _LEAD_LOST), 0)
        step = np.where(
            adult, quotient(np.array(FASTEST_RISE), self.history.values[:, -1, MALE], np.inf), np.inf
        )
        for year in range(1, ratios.shape[1]):
            ratios[:, year] = ratios[:, year].clip(floor, ratios[:, year - 1] + step)

    def _carried(self, base: Floats) -> Floats:
        """The young follow the base year's ratios up to 30. From then on a generation keeps its ratio."""
        ages, ahead = self._working, self.years[:, None] - self.years[0]
        source = np.maximum(ages - ahead, np.minimum(ages, max(CARRIED_FROM, ages[0])))
        return base[:, source - ages[0]]

    def _put_trends(self, ratios: Floats) -> None:
        """Each generation's curve, plus what makes it pass through the base year.

        The part of that gap which recent years share stays at its age. The rest follows its generation,
        and fades.
        """
        ages, base_year, first = self._working, self.years[0], self.generations[0]
        recent = plain_ratios(self.history.values[:, -RECENT:])[..., : len(ages)]
        born = self.years[:, None] - ages
        lasting = np.interp(base_year - born, *_KEPT) ** (self.years - base_year)[:, None]
        for own, seen, fit in zip(ratios, recent, self.fits, strict=True):
            if fit is None:
                continue
            misses = seen - by_year(fit.curves, first, self.history.years[-RECENT:], ages)
            by_age = np.nanmean(misses, axis=0)
            rest = np.nansum(by_generation((misses[-1:] - by_age), base_year, self.generations, ages), axis=1)
            fading = lasting * rest[born - first]
            projected = by_year(fit.curves, first, self.years, ages) + by_age + fading
            highest = np.maximum(np.maximum(own[:, : len(ages)], seen[-1]), 1)
            own[1:, : len(ages)] = projected.clip(0, highest)[1:]

    def _put_retired(self, ratios: Floats, base: Floats) -> None:
        """After retirement a generation's ratio moves from age to age as the base year's does."""
        for age in range(len(self._working), base.shape[1]):
            before, after = base[:, age - 1, None], base[:, age, None]
            own, top = ratios[:, :-1, age - 1], np.maximum(after, 1)
            fallen = own * quotient(after, before, 1.0)
            risen = own + np.maximum(top - own, 0) * quotient(after - before, top - before, 0.0)
            ratios[:, 1:, age] = np.where(after < before, fallen, risen).clip(0, HIGHEST_RATIO)

    def _towards_parity(self, parity_generation: int) -> Floats:
        """The share (year, age) of the gap to 1 that is closed: none for the youngest generation observed."""
        ages, base_year = self.history.ages, int(self.years[0])
        born = self.years[:, None] - ages
        if parity_generation > self.youngest:
            return progress(born, self.youngest, parity_generation)
        phase = progress(self.years, base_year, base_year + PHASE_IN)[:, None]
        return phase * progress(born, parity_generation - PHASE_IN, parity_generation)


def _fits(anchors: list[Anchored | None]) -> list[Fit | None]:
    """Several territories' generations in one fit."""
    if not (some := [anchored for anchored in anchors if anchored]):
        return [None] * len(anchors)
    x, targets, weights = some[0].x, np.stack([a.targets for a in some]), np.stack([a.weights for a in some])
    enough = (weights > 0).sum(axis=2) >= 6
    parameters = np.full((*enough.shape, 6), np.nan)
    parameters[enough] = fit_ratio_curves(x, targets[enough], weights[enough])
    fits = (
        Fit(a, own, _with_neighbours(ratio_curve(own, x))) for a, own in zip(some, parameters, strict=True)
    )
    return [next(fits) if anchored else None for anchored in anchors]


def _with_neighbours(curves: Floats) -> Floats:
    """A weighted mean of adjacent generations' curves. Separate fits leave steps in a year's profile."""
    reach = len(_NEIGHBOURS) // 2
    padded = np.pad(curves, [(reach, reach), (0, 0)], constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(_NEIGHBOURS), axis=0)
    return quotient(np.nan_to_num(windows) @ _NEIGHBOURS, ~np.isnan(windows) @ _NEIGHBOURS) + 0 * curves
