"""Future migration, scenario by scenario."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.population.inputs.base_population import Start
from xlhh.population.inputs.coverage import belonging, in_years, observed, years_of
from xlhh.population.inputs.migration import (
    MigrationTables,
    age_profile,
    emigration_rates,
    migrant_counts,
    move_rates,
)
from xlhh.population.model.cohort_component import Migration, total
from xlhh.population.model.future_rates import MIGRATION_STREAM
from xlhh.population.options import FEWEST_YEARS, MIGRATION_YEARS
from xlhh.settings import Settings
from xlhh.stats import sieve
from xlhh.tables import Table

BASELINE = "baseline"
_SMALL_FLOW, _LARGE_FLOW = 3e-5, 0.05
"""Beyond these shares of the population, the largest yearly flow is probably in another unit."""


class _Span(NamedTuple):
    """A territory's first and last year of the fit, and the last year that is given."""

    first: int
    last_past: int
    last: int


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

    def years(self, count: int, paths: slice) -> Iterator[Migration]:
        """The first `count` years, for a block of paths."""
        for year in range(count):
            counts = None if self.counts is None else self.counts[None, :, year]
            if self.simulated is not None and self.profile is not None:
                further = self.simulated[paths, :, year, None, None] * self.profile
                counts = further if counts is None else np.add(further, counts, out=further)
            yield Migration(
                counts,
                None if self.emigration is None else self.emigration[:, year],
                None if self.moves is None else self.moves[min(year, len(self.moves) - 1)],
            )


def by_scenario(tables: MigrationTables) -> dict[str, MigrationTables]:
    """The tables of each scenario that they name, or else of the baseline."""
    given = {name: table for name, table in vars(tables).items() if table is not None}
    names = dict.fromkeys(name for table in given.values() for name in table.axes.get("scenario", ()))
    split = {
        scenario: {name: table.select(scenario=scenario) for name, table in given.items()}
        for scenario in names
    }
    return {
        scenario: MigrationTables(**{name: table for name, table in own.items() if table.values.size})
        for scenario, own in split.items()
    } or {BASELINE: tables}


def as_given(tables: MigrationTables, start: Start, years: Ints) -> Scenario:
    """The figures of each year, the last year's held."""
    counts = _counts(tables, start, years) if tables.counts() else None
    if counts is not None:
        share = np.abs(total(counts)).max(axis=1) / np.maximum(total(start.persons), 1e-9)
        if share.max() > _LARGE_FLOW:
            warn(
                f"Migration in one year reaches {share.max():.0%} of the population of "
                f"{start.territories[share.argmax()]}. Check its unit, and that it is a yearly flow."
            )
        elif 0 < np.abs(counts).sum(axis=(2, 3)).max() < _SMALL_FLOW * total(start.persons).min():
            warn(
                f"Migration in one year is at most {np.abs(total(counts)).max():.3g} persons. Check its "
                "unit: it must be the population's, and not a rate."
            )
    if tables.emigration_rates is None:
        return Scenario(counts)
    if tables.net is not None or tables.emigration is not None:
        warn("The emigration rates come on top of migration figures that already count emigrants.")
    return Scenario(counts, emigration=emigration_rates(tables.emigration_rates, start, years))


def forecast_migration(
    tables: MigrationTables, start: Start, years: Ints, last_past_year: int, settings: Settings
) -> Scenario:
    """The figures given, and after them an autoregression of each territory's total about its past mean."""
    tables = MigrationTables(
        **{name: _up_to(table, start, settings) for name, table in vars(tables).items() if table}
    )
    given = as_given(tables, start, years)
    if given.counts is None or settings["migration_model"] == "held":
        return given
    spans = _spans(tables, start, last_past_year, int(years[-1]), settings)
    if not spans:
        return given
    gross = tables.net is None and tables.emigration is None
    counts, usual = given.counts.copy(), np.zeros_like(start.persons)
    simulated = np.zeros((settings["paths"], len(start.territories), len(years)))
    for span, places in spans.items():
        own = Start(tuple(start.territories[at] for at in places), start.year, start.persons[places])
        history = _history(tables, own, span)
        usual[places] = history[:, : span.last_past - span.first + 1].mean(axis=1)
        later = int((years > span.last).sum())
        totals = _autoregression(total(history), span, int(years[-1]), settings)[..., -later:]
        counts[places, -later:] = usual[places, None]
        simulated[:, places, -later:] = np.maximum(totals, 0) if gross else totals
        simulated[:, places, -later:] -= total(usual[places])[:, None]
    return replace(
        given, counts=counts, simulated=simulated, profile=profile_of(usual if gross else None, start)
    )


def profile_of(immigrants: Floats | None, start: Start) -> Floats:
    """Shares by territory, sex and age: those of the immigrants, or failing them the standard ones."""
    standard = np.broadcast_to(age_profile(start.open_age) / 2, start.persons.shape)
    if immigrants is None:
        return standard.copy()
    sums = total(immigrants)[:, None, None]
    return np.divide(immigrants, sums, out=standard.copy(), where=sums > 0)


def half_year_moves(table: Table, start: Start, years: Ints) -> Floats:
    """(I - G / 4)^-1 (I + G / 4), where G has the rates between territories and rows that sum to 0."""
    origin, destination, rates = move_rates(table, start, years)
    identity = np.eye(len(start.territories))
    generator = np.zeros((*rates.shape[1:], *identity.shape))
    generator[..., origin, destination] = np.moveaxis(rates, 0, -1)
    leaving = generator.sum(axis=-1, keepdims=True)
    if leaving.max() > 2:
        raise table.error(
            "The rates out of one territory add up to over 2 moves a year.", "Check their unit."
        )
    generator -= leaving * identity
    return np.maximum(np.linalg.solve(identity - generator / 4, identity + generator / 4), 0)


def _counts(tables: MigrationTables, start: Start, years: Ints) -> Floats:
    return np.sum([sign * migrant_counts(table, start, years) for sign, table in tables.counts()], axis=0)


def _spans(
    tables: MigrationTables, start: Start, last_past_year: int, to_year: int, settings: Settings
) -> dict[_Span, list[int]]:
    """The territories whose migration is simulated, by the years that they have. The rest keep theirs."""
    own = [belonging(table, start.territories) for _, table in tables.counts()]
    has = [observed(table) for table in own]
    spans: dict[_Span, list[int]] = {}
    as_they_are = []
    for at, name in enumerate(start.territories):
        known = np.unique(np.concatenate([years_of(t)[rows[at]] for t, rows in zip(own, has, strict=True)]))
        past = known[known <= last_past_year]
        past = past[past >= (settings["first_fit_year"] or past.max(initial=0) - MIGRATION_YEARS + 1)]
        if len(past) >= FEWEST_YEARS and known[-1] < to_year:
            spans.setdefault(_Span(int(past[0]), int(past[-1]), int(known[-1])), []).append(at)
        elif known.size:
            if settings["migration_model"] and len(past) < FEWEST_YEARS:
                raise InputError(
                    f"migration_model needs {FEWEST_YEARS} past years of migration to be autoregressive, "
                    f"and {name} has {len(past)}.",
                    "Add earlier years, or set it to held.",
                )
            as_they_are.append(name)

    def where(names: list[str]) -> str:
        return f" in {listing(names)}" * (len(spans) + bool(as_they_are) > 1)

    if as_they_are:
        warn(
            f"Migration{where(as_they_are)} is taken as given, the last year's held, so the intervals leave "
            "out its uncertainty."
        )
    for span, places in spans.items():
        if span.last >= start.year:
            warn(
                f"Migration{where([start.territories[at] for at in places])} is as given up to {span.last}, "
                f"and then varies about its mean of {span.first}-{span.last_past}."
            )
    return spans


def _history(tables: MigrationTables, start: Start, span: _Span) -> Floats:
    """The counts of these territories, of which a table may have none."""
    years = np.arange(span.first, span.last + 1)
    own = {
        name: table
        for name, table in vars(tables).items()
        if table is not None
        and any(at is not None for at in match_territories(start.territories, table.labels("territory")))
    }
    return _counts(MigrationTables(**own), start, years)


def _autoregression(totals: Floats, span: _Span, to_year: int, settings: Settings) -> Floats:
    """By path, territory and year after the span. Equal histories share each year's random numbers."""
    fitted = totals[:, : span.last_past - span.first + 1]
    order = sieve.highest_order(fitted.shape[1], settings["max_order"])
    rng = np.random.default_rng([settings["seed"], MIGRATION_STREAM])
    draws = sieve.Draws.make(rng, settings["paths"], fitted.shape[1] - order, to_year - span.last_past)
    draws = replace(draws, future=draws.future[:, span.last - span.last_past :])
    return sieve.bootstrap(sieve.fit(fitted, order), draws, recent=totals)


def _up_to(table: Table, start: Start, settings: Settings) -> Table:
    """A history loses the years after last_fit_year. A table that starts later is an assumption."""
    kept = years_of(table) <= (settings["last_fit_year"] or np.inf)
    if kept.all() or not kept.any():
        return table
    if (left := years_of(table)[~kept])[-1] >= start.year:
        warn(
            f"last_fit_year leaves out {left[0]} to {left[-1]} of {table.name}. To use those years as your "
            "assumption, remove the earlier ones; to leave out years of mortality alone, set skip_years."
        )
    return in_years(table, kept)
