"""Future migration: a scenario's figures, their uncertainty, and moves between territories.

After the last year that is given, a territory's total M is an autoregression about its past mean,

    M(t) - mean = sum over j of phi_j (M(t - j) - mean) + shock(t),

simulated by the sieve bootstrap, and `trends` lets its level change and a boom fade. The mean keeps its past
pattern by sex and age, and departures from it are spread over the ages in proportion to their figures' size.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.population.model.cohort_component import Migration, Start, total
from xlhh.population.model.draws import MIGRATION_STREAM, draws_for
from xlhh.population.model.flows import Flow
from xlhh.population.model.migration_ages import profile_of
from xlhh.population.model.options import MigrationOptions, Simulation
from xlhh.population.model.trends import changes_of_level, fading_of_boom, recent_level
from xlhh.stats import sieve


class Span(NamedTuple):
    """A territory's first and last year of the fit, and the last year that is given."""

    first: int
    last_past: int
    last: int


class History(NamedTuple):
    """The migration of the territories at `places`, by territory, year of the span, sex and age."""

    span: Span
    places: list[int]
    counts: Floats


@dataclass(frozen=True, eq=False)
class Scenario:
    """Migration in each year from the base year. Any part may be absent."""

    counts: Floats | None = None
    """Persons by territory, year, sex and age."""
    simulated: Floats | None = None
    """Further persons by path, territory and year, who are spread over `profile`."""
    profile: Floats | None = None
    emigration: Floats | None = None
    moves: Floats | None = None
    """By year, sex, age, origin and destination. The last year is held."""
    flows: Mapping[str, Flow] = field(default_factory=dict)
    """The parts of `counts` and `emigration`, if the user gave them apart."""
    fades: bool = False
    """Whether some territory's net migration is too large to last."""

    def years(self, count: int, paths: slice) -> Iterator[Migration]:
        """The first `count` years, for a block of paths."""
        for year in range(count):
            counts = None if self.counts is None else self.counts[None, :, year]
            if self.simulated is not None and self.profile is not None:
                further = np.einsum("pt,tsa->ptsa", self.simulated[paths, :, year], self.profile)
                counts = further if counts is None else np.add(further, counts, out=further)
            yield Migration(
                counts,
                None if self.emigration is None else self.emigration[:, year],
                None if self.moves is None else self.moves[min(year, len(self.moves) - 1)],
            )


def forecast_migration(
    given: Scenario,
    histories: Sequence[History],
    start: Start,
    years: Ints,
    gross: bool,
    options: MigrationOptions,
) -> Scenario:
    """The scenario with its counts simulated after each history. `gross` ones, arrivals, stay positive."""
    assert given.counts is not None
    counts, usual = given.counts.copy(), np.zeros_like(start.persons)
    simulated = np.zeros((options.paths, len(start.territories), len(years)))
    fades = False
    for span, places, past in histories:
        usual[places] = past[:, : span.last_past - span.first + 1].mean(axis=1)
        later = int((years > span.last).sum())
        totals = _autoregression(total(past), span, int(years[-1]), options)[..., -later:]
        if options.changing_trends:
            persons = total(start.persons[places])
            totals, fall = _with_changing_level(totals, total(past), persons, gross, options)
            fades |= fall
        counts[places, -later:] = usual[places, None]
        simulated[:, places, -later:] = np.maximum(totals, 0) if gross else totals
        simulated[:, places, -later:] -= total(usual[places])[:, None]
    profile = profile_of(usual if gross or options.changing_trends else None, start)
    return replace(given, counts=counts, simulated=simulated, profile=profile, fades=fades)


def expected_flow(given: Flow, histories: Sequence[History], years: Ints, options: MigrationOptions) -> Flow:
    """One flow's part in the simulated sum: the level about which that flow alone would vary."""
    assert given.counts is not None
    counts = given.counts.copy()
    for span, places, past in histories:
        mean = total(past[:, : span.last_past - span.first + 1]).mean(axis=1, keepdims=True)
        level = recent_level(total(past), mean) if options.changing_trends else mean
        counts[places, -int((years > span.last).sum()) :] = level
    return Flow(counts)


def half_year_moves(rates: Floats) -> Floats:
    """Where residents are after half a year, from yearly rates by (..., origin, destination).

    It is (I - G / 4)^-1 (I + G / 4), where G has the rates and rows that sum to 0: the linear scheme of
    Willekens and Drewe (1984), "A multiregional model for regional demographic projection", in ter Heide and
    Willekens (eds.), Demographic Research and Spatial Policy, Academic Press.
    """
    identity = np.eye(rates.shape[-1])
    generator = rates - rates.sum(axis=-1, keepdims=True) * identity
    return np.maximum(np.linalg.solve(identity - generator / 4, identity + generator / 4), 0)


def _with_changing_level(
    totals: Floats, past: Floats, persons: Floats, gross: bool, options: Simulation
) -> tuple[Floats, bool]:
    """The totals, and whether any of them fades.

    Arrivals vary by at most half their number, or cutting them off at zero would raise their mean. They never
    fade: without those who leave, their number does not tell a boom.
    """
    expected = totals.mean(axis=0)
    level = recent_level(past, expected)
    most = np.abs(level[:, 0]) / 2 if gross else np.full(len(past), np.inf)
    totals = totals - expected + level + changes_of_level(past, persons, most, totals.shape[-1], options)
    if gross:
        return totals, False
    fall = fading_of_boom(level, past, persons, options)
    return totals + fall, bool(fall.any())


def _autoregression(totals: Floats, span: Span, to_year: int, options: Simulation) -> Floats:
    """By path, territory and year after the span. Equal histories share each year's random numbers."""
    fitted = totals[:, : span.last_past - span.first + 1]
    order, draws = draws_for(fitted.shape[1], to_year - span.last_past, MIGRATION_STREAM, options)
    draws = replace(draws, future=draws.future[:, span.last - span.last_past :])
    return sieve.bootstrap(sieve.fit(fitted, order), draws, recent=totals)
