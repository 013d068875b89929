"""Net migration from successive populations: with numbers of deaths and births, or with their rates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from xlhh.arrays import FEMALE, SEXES, Band, Floats, Ints, quotient
from xlhh.demography.age_labels import first_ages
from xlhh.demography.ages import age_groups, close_at, membership
from xlhh.demography.population import Population, both_sexes, read_population
from xlhh.demography.small_areas import dates_of
from xlhh.demography.territories import match_territories, only, serving
from xlhh.demography.years import in_years, spans, years_of
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.population.inputs.events import Event, Events, no_common_years, read_events, with_population
from xlhh.population.inputs.exposure import require_at_risk
from xlhh.population.inputs.rates import death_rates, fertility_rates, single_age_deaths
from xlhh.population.model.borrowing import model_mortality
from xlhh.population.model.residual import net_migration, yearly
from xlhh.settings import Settings
from xlhh.tables import Table

_TOO_MUCH = 0.15
"""A share of the population that hardly ever migrates in a year, on balance."""


@dataclass(frozen=True, eq=False)
class Residual:
    """Net migrants by territory, year, sex and single age, and NaN in the years that a territory lacks."""

    population: Population
    years: Ints
    migrants: Floats
    years_lived: Floats

    def in_own_groups(self, migrants: Floats) -> Floats:
        """In the population's age groups."""
        return np.add.reduceat(migrants, [band.low for band in self.population.bands], axis=-1)

    @property
    def axes(self) -> dict[str, Sequence[Any]]:
        """The labels of `in_own_groups`."""
        own = self.population
        return {"territory": own.territories, "year": self.years.tolist(), "sex": SEXES, "age": own.bands}


def from_counts(table: Table, deaths: Table, births: Table, sex_ratio: float) -> Residual:
    """For the territories that all three tables have, and the years that lie between two populations."""
    for events in (deaths, births):
        table = with_population(table, events)[0]
    dates = dates_of(table)
    for events in (deaths, births):
        own = set(dates_of(events))
        if not any(own >= set(range(*pair)) for pair in pairwise(dates)):
            raise no_common_years(events, table)
    first, last = (
        max(years_of(deaths)[0], years_of(births)[0]),
        min(years_of(deaths)[-1], years_of(births)[-1]),
    )
    if len(dates := [date for date in dates if first <= date <= last + 1]) < 2:
        raise no_common_years(births, deaths)
    population, persons, lived = _stocks(table, dates)
    years, unit = np.arange(dates[0], dates[-1]), max(table.scale, 1)
    died, born = (
        _lined_up(deaths, "deaths", population, years),
        _lined_up(births, "births", population, years),
    )
    by_age = _single_age_deaths(died, population, years, lived * unit)
    migrants = net_migration(
        persons * unit, population.years, by_age, _by_sex(born, population, years, sex_ratio)
    )
    if np.isnan(migrants).all():
        raise no_common_years(births, deaths)
    found = Residual(population, years, migrants / unit, lived)
    _report_years(found, table, (deaths, births))
    _question_size(found)
    return found


def from_rates(
    table: Table, dates: list[int], mortality: Table, fertility: Table, settings: Settings
) -> Residual:
    """With the deaths and births that these rates give. Beyond a table's years, its nearest are held."""
    population, persons, lived = _stocks(table, dates)
    years, ages = np.arange(dates[0], dates[-1]), lived.shape[-1]
    mortality, fertility = (
        _around(serving(one, population.territories), years) for one in (mortality, fertility)
    )
    deaths = single_age_deaths(mortality, death_rates(mortality, settings), years, ages - 1).values * lived
    rates = fertility_rates(fertility, settings, years).values[:, :, 0, :ages]
    born = (rates * lived[:, :, FEMALE, : rates.shape[-1]]).sum(axis=-1, keepdims=True)
    births = born * _shares(settings["sex_ratio"])
    return Residual(population, years, net_migration(persons, population.years, deaths, births), lived)


def _stocks(table: Table, dates: list[int]) -> tuple[Population, Floats, Floats]:
    """The population, its persons by single age, and the years that they lived in each calendar year."""
    population = read_population(table, years=dates)
    open_age = int(first_ages(population.table)[-1])
    population.report_splits(age_groups(open_age, 1)[1])
    persons = population.single(open_age)[:, 0]
    stocks = yearly(persons, population.years)
    return population, persons, (stocks[:, 1:] + stocks[:, :-1]) / 2


def _around(table: Table, years: Ints) -> Table:
    own = years_of(table)
    first, last = own[own <= years[0]].max(initial=own[0]), own[own >= years[-1]].min(initial=own[-1])
    return in_years(table, (own >= first) & (own <= last))


def _lined_up(table: Table, kind: Event, population: Population, years: Ints) -> Events:
    names = table.labels("territory")
    table = only(table, [names[at or 0] for at in match_territories(population.territories, names)])
    if set(table.labels("sex")) <= {"female"} and kind == "births" and table.has("age"):
        return read_events(in_years(table, np.isin(years_of(table), years)), kind)  # The sex is the mothers'.
    if table.has("sex") and "total" not in table.labels("sex"):
        table = both_sexes(table)
    return read_events(in_years(table, np.isin(years_of(table), years)), kind)


def _index(events: Events, population: Population, years: Ints) -> tuple[Ints, Ints]:
    """The places of the events' territories and years among the population's."""
    places = match_territories(events.table.labels("territory"), population.territories)
    return np.array(places)[:, None], np.searchsorted(years, events.years)


def _single_age_deaths(events: Events, population: Population, years: Ints, lived: Floats) -> Floats:
    """A group's deaths, or both sexes', are shared out like those that the model rates would give."""
    open_age, at = lived.shape[-1] - 1, _index(events, population, years)
    if events.bands[0].low:
        first_ages(events.table)
    starts = [band.low for band in events.bands if band.low <= open_age]
    if events.bands[-1].high is not None and events.bands[-1].low < min(open_age, 75):
        raise events.table.error(
            msg("The table {table} has no deaths in old age.", table=events.table.name),
            msg("Give every age."),
        )
    groups = [*(Band(low, following - 1) for low, following in pairwise(starts)), Band(starts[-1], None)]
    counts, inside = close_at(events.counts, len(starts) - 1), membership(groups, np.arange(open_age + 1))

    def summed(values: Floats) -> Floats:
        return np.asarray((values if counts.shape[2] > 1 else values.sum(axis=2, keepdims=True)) @ inside.T)

    require_at_risk(events, groups, counts, summed(lived[at]))
    expected = (lived[at] + 1e-9) * model_mortality(age_groups(open_age, 1)[1])
    deaths = np.full_like(lived, np.nan)
    deaths[at] = expected * (quotient(counts, summed(expected)) @ inside)
    if not events.table.has("age"):
        warn(
            msg(
                "The table {table} has no age, so only the totals of migration are exact.",
                table=events.table.name,
            )
        )
    return deaths


def _by_sex(events: Events, population: Population, years: Ints, sex_ratio: float) -> Floats:
    counts, births = events.counts.sum(axis=-1), np.full((len(population.territories), len(years), 2), np.nan)
    births[_index(events, population, years)] = counts if counts.shape[2] > 1 else counts * _shares(sex_ratio)
    return births


def _shares(sex_ratio: float) -> Floats:
    return np.array([1, sex_ratio]) / (1 + sex_ratio)


def _report_years(found: Residual, table: Table, events: Sequence[Table]) -> None:
    """Years of events that lack a population, years between populations that lack events, and wide gaps."""
    has = ~np.isnan(found.migrants[:, :, 0, 0])
    complete = found.years[has.all(axis=0)]
    for one in events:
        if (left := np.setdiff1d(dates_of(one), complete)).size:
            warn(
                msg(
                    "The years {years} of {table} are left out where they lack the other events, or the "
                    "population at their start or end.",
                    years=spans(left),
                    table=one.name,
                ),
                one.cell_of(np.isin(years_of(one), left)[one.codes["year"]]),
            )
    dates = dates_of(table)
    lacking = np.setdiff1d(
        np.arange(dates[0], dates[-1]), [*complete, *dates_of(events[0]), *dates_of(events[1])]
    )
    if lacking.size:
        warn(
            msg("There are no deaths and births for {years}, which are left out.", years=spans(lacking)),
            table.cell_of(np.isin(years_of(table), lacking)[table.codes["year"]]),
        )
    if (np.diff(found.population.years) > 1).any():
        note(msg("Where populations are several years apart, each year between them gets an equal part."))


def _question_size(found: Residual) -> None:
    persons = found.years_lived.sum(axis=(2, 3))
    share = np.nan_to_num(quotient(np.abs(found.migrants.sum(axis=(2, 3))), persons)) * (persons > 1000)
    if share.max() > _TOO_MUCH:
        territory, year = np.unravel_index(share.argmax(), share.shape)
        name, table = found.population.territories[territory], found.population.table
        warn(
            msg(
                "Net migration in {year} comes to {share:.0%} of the population. Check for a change of "
                "boundary, of source or of unit.",
                year=found.years[year],
                share=share.max(),
            ),
            table.cell(territory=name, year=int(found.years[year])),
        )
