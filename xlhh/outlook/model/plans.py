"""The migration that meets a plan of dwellings, jobs or population, year by year on every path.

A plan sets a figure F of 1 January from that of the year before:

    F(t) = kept F(t - 1) + added

For additions, `kept` is what is not lost. A stock S that is due in n years has kept = 1 - 1/n and
added = S / n, a straight line. Each year is first projected with the trend's migration. Further migrants,
of the area's usual ages and sexes, then come or go until F is met, and live on there like everyone else.
Their number is found by the secant method. This is the dwelling-led and jobs-led forecast of
Simpson (2017), "Integrated local demographic forecasts constrained by the supply of housing or jobs", in
Swanson (ed.), The Frontiers of Applied Demography, Springer.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from xlhh.arrays import Bools, Floats, Ints, quotient
from xlhh.population.model.cohort_component import total

DWELLINGS, JOBS, PERSONS = MEASURES = ("dwellings", "jobs", "population")
FREE = -1
"""In the place of a measure, where the trend runs on."""
Gauge = Callable[[int, slice, Floats], Floats]
"""A measure by (path, part), from a year's place, a run's paths and persons by (path, part, sex, age)."""
_CLOSE, _STEPS, _PROBE = 1e-5, 60, 0.01
_FEWEST, _MOST = -0.5, 1.0
"""A year's further migrants, as a share of the population. Beyond these a plan is taken for a mistake."""


@dataclass(frozen=True, eq=False)
class Plan:
    """By (territory, year), the region first, with one year beyond the outlook's last."""

    measure: Ints
    """A place in MEASURES, or FREE."""
    kept: Floats
    added: Floats

    @property
    def steered(self) -> Bools:
        """By (territory, year), whether that year's migration answers to the plan."""
        led = self.measure[:, 1:] != FREE
        return np.vstack([led.any(axis=0), led[1:] | led[0]])

    def path_weights(self, measure: str, per_person: Floats) -> Floats:
        """Roughly each path's population over the mean, if paths differ only in the measure `per_person`.

        Both are by (path, territory, year). Where a plan sets the measure, a path with less of it for each
        person gets more people, and keeps them when the plan ends.
        """
        led, people = self.measure[:, :-1] == MEASURES.index(measure), np.ones_like(per_person)
        for year in range(1, led.shape[1]):
            before, kept = people[..., year - 1] * per_person[..., year - 1], self.kept[:, year]
            wanted = quotient(kept * before + (1 - kept) * before.mean(axis=0), per_person[..., year], 1.0)
            people[..., year] = np.where(led[:, year], wanted / wanted.mean(axis=0), people[..., year - 1])
        return np.where(np.logical_or.accumulate(led, axis=1), people, people[:, :1])

    def uses(self, measure: str) -> bool:
        """Whether any figure is of this kind."""
        return bool((self.measure == MEASURES.index(measure)).any())


class Unmet(ArithmeticError):
    """No migration meets the plan on 1 January of the year at this place."""

    def __init__(self, territory: int, year: int, planned: float, unled: float) -> None:
        super().__init__(territory, year)
        self.territory, self.year, self.planned, self.unled = territory, year, planned, unled


def count_persons(year: int, paths: slice, persons: Floats) -> Floats:
    """The gauge of a plan of population."""
    return total(persons)


@dataclass(frozen=True, eq=False)
class Leader:
    """Steers one run of paths, whose first is number `first_path`. It is the population model's `Steer`."""

    plan: Plan
    gauges: Mapping[int, Gauge]
    start: Floats
    first_year: int
    first_path: int
    _last: dict[int, Floats] = field(default_factory=dict)
    """By block of paths, the population on the latest 1 January."""
    _met: dict[int, Floats] = field(default_factory=dict)
    """By block, the figures (path, territory) that the plan set for that day."""
    _yields: dict[tuple[int, int], Floats] = field(default_factory=dict)
    """By block and measure, what one migrant adds, by (path, part)."""

    def __call__(self, year: int, paths: slice, persons: Floats, profile: Floats) -> Floats:
        """The year's further migrants by (path, part)."""
        at, rows = (
            year + 1 - self.first_year,
            slice(*(n - self.first_path for n in (paths.start, paths.stop))),
        )
        extra = np.zeros(persons.shape[:2])
        if at < self.plan.measure.shape[1] - 1 and (self.plan.measure[:, at] != FREE).any():
            self._met[rows.start] = self._targets(at, rows, persons.shape)
            extra = self._solve(at, rows, persons, profile)
        self._last[rows.start] = _joined(persons, extra, profile)
        return extra

    def _figures(self, measures: Ints, at: int, rows: slice, persons: Floats) -> Floats:
        """By (path, territory), each territory's own measure; 0 where it has none."""
        found = np.zeros((len(persons), len(measures)))
        for measure in np.unique(measures[measures != FREE]).tolist():
            own = _widened(self.gauges[measure](at, rows, persons), len(measures))
            found = np.where(measures == measure, own, found)
        return found

    def _targets(self, at: int, rows: slice, shape: tuple[int, ...]) -> Floats:
        measures, kept = self.plan.measure[:, at], self.plan.kept[:, at]
        known = measures == self.plan.measure[:, at - 1]
        last = self._last.get(rows.start, np.broadcast_to(self.start, shape))
        before = self._figures(np.where(known | (kept == 0), FREE, measures), at - 1, rows, last)
        return kept * np.where(known, self._met.get(rows.start, 0.0), before) + self.plan.added[:, at]

    def _solve(self, at: int, rows: slice, persons: Floats, profile: Floats) -> Floats:
        measures, targets, people = self.plan.measure[:, at], self._met[rows.start], total(persons)
        found = unled = self._figures(measures, at, rows, persons)
        whole, own = self._yield(measures[0], at, rows, persons, profile), np.zeros_like(people)
        for measure in np.unique(measures[1:]).tolist():
            own = np.where(measures[1:] == measure, self._yield(measure, at, rows, persons, profile), own)
        shares = people * (measures[1:] == FREE if measures[1:].size else 1)
        extra, gain = np.zeros_like(people), np.ones_like(targets)
        for _ in range(_STEPS):
            gap = targets - found
            step = _step(gap / gain, whole, own, shares)
            moved = np.clip(extra + step, _FEWEST * people, _MOST * people)
            if (np.abs(gap) <= _CLOSE * targets).all():
                return moved
            step = moved - extra
            expected = np.column_stack([(whole * step).sum(axis=1), own * step])[:, : len(measures)]
            extra, before = moved, found
            found = self._figures(measures, at, rows, _joined(persons, extra, profile))
            gain = np.where(expected != 0, quotient(found - before, expected, 1.0).clip(0.2, 3), gain)
        missed = np.abs(targets - found) > _CLOSE * targets
        # The region cannot be met because a province cannot, rather than the other way round.
        worst = int(np.flatnonzero(missed.any(axis=0))[-1])
        raise Unmet(worst, at, float(targets[:, worst].mean()), float(unled[:, worst].mean()))

    def _yield(self, measure: int, at: int, rows: slice, persons: Floats, profile: Floats) -> Floats:
        if measure == FREE:
            return np.zeros(persons.shape[:2])
        if (rows.start, measure) not in self._yields:
            gauge, probe = self.gauges[measure], _PROBE * total(persons)
            more = gauge(at, rows, _joined(persons, probe, profile)) - gauge(at, rows, persons)
            self._yields[rows.start, measure] = quotient(more, probe, 0.0)
        return self._yields[rows.start, measure]


def _step(gaps: Floats, whole: Floats, own: Floats, shares: Floats) -> Floats:
    """Migrants by (path, part) who would close the gaps by (path, territory).

    A migrant adds `own` to a province's measure and `whole` to the region's. Provinces with a plan meet it,
    and what the region then lacks goes to the others by their `shares`.
    """
    step = quotient(gaps[:, -own.shape[1] :], own, 0.0)
    rest = gaps[:, 0] - (whole * step).sum(axis=1)
    return step + shares * quotient(rest, (whole * shares).sum(axis=1), 0.0)[:, None]


def _joined(persons: Floats, migrants: Floats, profile: Floats) -> Floats:
    return np.maximum(persons + migrants[..., None, None] * profile, 0)


def _widened(parts: Floats, territories: int) -> Floats:
    return np.column_stack([parts.sum(axis=1), parts])[:, :territories]
