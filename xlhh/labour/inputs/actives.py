"""Activity rates from numbers of actives and a population."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Floats, quotient
from xlhh.demography.age_labels import with_groups
from xlhh.demography.population import read_population
from xlhh.demography.territories import match_territories
from xlhh.demography.years import spans, years_of
from xlhh.errors import suggestion
from xlhh.labour.inputs.population import Residents
from xlhh.labour.inputs.rates import holds_counts
from xlhh.messages import listing, msg, sentences
from xlhh.notices import Notice, note, warn
from xlhh.tables import Schema, Table
from xlhh.tables.tidy.annual import PartialYears

RATES_OR_ACTIVES = Schema(
    ("year", "sex", "age"), measures=("rate", "active"), quantities=("activity_rate", "active")
)
_OVER = 1.05
"""Rounding and sampling can take a small group's actives this far past its population."""
_PEAK = (0.3, 1.5)
"""The highest rate of a table lies between these, unless the two tables have different units."""


def are_actives(table: Table) -> bool:
    """Whether a table of rates or actives holds the latter."""
    return holds_counts(table) or (table.unit is None and table.quantity == "active" and _counted(table))


def as_rates(table: Table, population: Table | None) -> Table:
    """The table itself if it holds rates. If it holds numbers of actives, those over the population's."""
    if not are_actives(table):
        return table
    if population is None:
        raise table.error(
            msg("The table {table} holds numbers of actives, and there is no population.", table=table.name),
            msg(
                "Give the population of the same years on the sheet {sheet}, or give rates.",
                sheet="population",
            ),
        )
    if population.has("scenario"):
        population = population.select(scenario=population.labels("scenario")[0])
    table = _with_a_population(
        with_groups(table.keep(~table.matching(sex="total") | (not table.has("sex")))), population
    )
    rates = _in_one_unit(quotient(table.values, _people(table, population)), table)
    table.refuse(
        rates > _OVER,
        msg("There are more actives than people in this group."),
        msg("Check that both tables come from the same survey, and have the same unit."),
    )
    if (rates > 1).any():
        warn(
            msg("Actives slightly exceed the population here, so the rate is 100%."), table.cell_of(rates > 1)
        )
    note(
        msg(
            "The table {table} is read as numbers of actives, and divided by the table {population}.",
            table=table.name,
            population=population.name,
        )
    )
    return replace(table, values=np.minimum(rates, 1), unit="fraction", quantity="activity_rate", scale=1.0)


def as_it_bears(notice: Notice, rates: Table, base_year: int) -> Notice:
    """Incomplete years are only a note if they lie outside the rates that are used."""
    if not isinstance(notice, PartialYears):
        return notice
    names, years = rates.labels("territory"), rates.labels("year")
    bears = any(name in names and year in years and year <= base_year for name, year in notice.where)
    return notice if bears else replace(notice, severity="note")


def _counted(table: Table) -> bool:
    """A table headed as actives may still be in percent: then men's figures peak just under 100."""
    highest = np.nanmax(table.values, initial=0)
    return table.scale > 1 or table.measure == "active" or not 80 <= highest <= 100


def _with_a_population(table: Table, population: Table) -> Table:
    """The territories and years that the population has too."""
    if table.has("year") and not np.isin(years_of(table), years_of(population)).any():
        raise population.error(
            msg(
                "The table {table} has no figures for {years}, the years of the actives.",
                table=population.name,
                years=spans(years_of(table)),
            ),
            msg("Add those years."),
        )
    residents, names = Residents(population), table.labels("territory")
    if lacking := residents.lacking(names):
        if len(lacking) == len(names):
            remedy = sentences(
                suggestion(lacking[0], population.labels("territory")),
                msg("Or match the names in the setting {setting}: old name=new name.", setting="labels"),
            )
            raise population.error(residents.no_figures_for(lacking), remedy)
        warn(
            msg(
                "Left out, as the table {table} has no figures for them: {names}.",
                table=population.name,
                names=listing(lacking),
            ),
            table.label_cell("territory", lacking[0]),
        )
        table = table.keep(~np.isin(names, lacking)[table.codes["territory"]])
    if (absent := ~np.isin(years_of(table), years_of(population))).any():
        (warn if absent[-1] else note)(
            msg(
                "The actives of {years} are not used, as the table {table} lacks those years.",
                years=spans(years_of(table)[absent]),
                table=population.name,
            )
        )
        table = table.keep(~absent[table.codes["year"]])
    return table


def _people(table: Table, population: Table) -> Floats:
    """The population that goes with each figure of the table."""
    bands, years, offered = table.labels("age"), years_of(table), population.labels("territory")
    names = [offered[at or 0] for at in match_territories(table.labels("territory"), offered)]
    ages = Band(bands[0].low, bands[-1].high)
    read = read_population(population, ages, detail=bands[-1].low, years=years, territories=names)
    read.report_splits(bands)
    grouped = read.grouped(bands)[:, 0]
    people = np.full((len(names), len(years), *grouped.shape[2:]), np.nan)
    for place, name in enumerate(names):
        if name in read.territories or name == ALL:
            people[place, np.searchsorted(years, read.years)] = grouped[read.territories.index(name)]
    people = people[:, :, [SEXES.index(sex) for sex in table.labels("sex")]]
    first = np.zeros(table.values.size, int)
    return people[tuple(table.codes.get(name, first) for name in ("territory", "year", "sex", "age"))]


def _in_one_unit(rates: Floats, table: Table) -> Floats:
    """Offices publish actives in thousands and populations in persons, often without saying so."""
    peak = np.nanquantile(rates, 0.9) if not np.isnan(rates).all() else np.nan
    if _PEAK[0] < peak < _PEAK[1]:
        return rates
    for factor, finding in (
        (1000, msg("The actives are read as thousands, and the population as persons.")),
        (0.001, msg("The population is read as thousands, and the actives as persons.")),
    ):
        if _PEAK[0] < peak * factor < _PEAK[1]:
            (note if table.scale == factor else warn)(finding)
            return rates * factor
    raise table.error(
        msg("Actives over population come to {rate:.2%} at the most active ages.", rate=peak),
        msg("Check that both tables come from the same survey, and have the same unit."),
    )
