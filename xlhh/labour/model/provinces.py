"""The relational model: a province follows its region, and its gap to the region closes by a given year."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Floats, Ints, quotient
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.labour.inputs.population import Population
from xlhh.labour.inputs.rates import Survey, both_sexes, complete_year, read_survey
from xlhh.labour.inputs.with_population import as_given
from xlhh.labour.model.ages import OLDEST, OPEN_AGE, whole
from xlhh.labour.model.graduation import Rates, single_ages
from xlhh.labour.model.labour_force import add_up
from xlhh.labour.model.men import progress
from xlhh.labour.model.projection import Projection
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.tables import Table

REGION = Setting(
    "region", "text", None, "If the rates hold several territories, the one that the provinces form."
)
MISMATCH = 0.01
"""How far the provinces together may be from their region before the user is told."""


def find_region(survey: Survey, region: str | None) -> tuple[Survey, int]:
    """The rates, and the place of the provinces' region in them. Unnamed rates take its name."""
    territories = survey.territories
    if region is None:
        if len(territories) > 1:
            cause = f"region is blank, but the rates hold {listing(territories)}."
            raise InputError(cause, "Set region to the one that the provinces belong to.")
        return survey, 0
    if (place := match_territories([region], territories)[0]) is None:
        raise InputError(f"region is '{region}', which the rates lack.", suggestion(region, territories))
    return (replace(survey, territories=(region,)) if territories == (ALL,) else survey), place


def read_provinces(table: Table, region: str, ages: Ints, year: int = 0) -> Survey:
    """The provinces' rates at the region's ages, without the region itself. If undated, of `year`."""
    names = table.labels("territory")
    if len(names) > 1 and (own := match_territories([region], names)[0]) is not None:
        table = table.keep(~table.matching(territory=names[own]))
    beyond = np.array(
        [band.low > (OLDEST if ages[-1] == OPEN_AGE else ages[-1]) for band in table.labels("age")]
    )
    if (first := table.labels("age")[0]).low < ages[0] <= (first.high or first.low):
        warn(
            f"The provinces' group {first} is taken to start at {ages[0]}, as the region does.",
            table.cell(age=first),
        )
    first_age = int(ages[0]) if first.low < ages[0] else None
    survey = both_sexes(read_survey(table.keep(~beyond[table.codes["age"]]), first_age))
    if survey.ages[0] > ages[0] or survey.ages[-1] < ages[-1]:
        warn(
            f"The provinces' rates cover ages {whole(survey.ages)} and the region's {whole(ages)}. "
            "At the other ages a province follows the region's curve, above or below it as at the nearest "
            "age that it has.",
            table.cell(),
        )
    return survey if table.has("year") else replace(survey, years=np.array([year]))


def follow_region(
    rates: Survey, table: Table, convergence_year: int, population: Population | None, settings: Settings
) -> Rates:
    """The provinces of `table`, from a table of their region's rates; with a population, summed to it."""
    rates, place = find_region(rates, settings["region"])
    own, name, ages = rates.of([place]), rates.territories[place], rates.ages
    survey = read_provinces(table, name, ages, settings["base_year"] or int(own.years[0]))
    year = _first_common_year(own, survey, settings["base_year"])
    region = as_given(own.in_years(own.years >= year), settings)
    for lacking in region.years[np.isnan(region.values[0, :, 0, 0])][:1]:
        cause = f"The table {own.table.name} lacks a sex or most ages in {lacking}."
        raise own.table.error(cause, "Add the missing rates.", year=int(lacking))
    first = region.values[0, 0]
    if population is not None:
        shared = population.shared_years(region.years)
        region = replace(region, years=region.years[shared], values=region.values[:, shared])
        survey = only_parts(survey, name, population, int(region.years[0]), ages)
    gaps = province_curves(survey, year, first, ages, settings) - first
    related = relate(region.values[0], region.years, gaps, year, convergence_year)
    result = Rates(survey.territories, region.years, ages, related)
    return result if population is None else summed_to_region(result, region, population)


def _first_common_year(region: Survey, provinces: Survey, given: int | None) -> int:
    """The year that the provinces start from, unless it is given."""
    common = np.intersect1d(region.years, provinces.years)
    if given is not None and given not in common:
        raise InputError(
            f"base_year is {given}, which one of the tables lacks.", "Give a year that both have."
        )
    if not common.size:
        raise provinces.table.error(
            f"The provinces have no rates for any year of the projection, which starts in {region.years[0]}.",
            f"Add their rates for {region.years[0]}, or project the region from a year that they have.",
        )
    return given or int(common[0])


def only_parts(survey: Survey, region: str, population: Population, year: int, ages: Ints) -> Survey:
    """Without any territory that has more people than the region, such as its country."""
    people = population.counts([region, *survey.territories], np.array([year]), ages)[0].sum(axis=(1, 2, 3))
    larger = people[1:] > people[0] * (1 + MISMATCH)
    if not larger.any() or larger.all():
        return survey
    names = [name for name, large in zip(survey.territories, larger, strict=True) if large]
    warn(
        f"Left out of the provinces, as larger than {region}: {listing(names)}.",
        survey.table.cell(territory=names[0]),
    )
    return survey.of(np.flatnonzero(~larger).tolist())


def province_curves(
    survey: Survey, year: int, region: Floats, ages: Ints, settings: Settings, weights: Floats | None = None
) -> Floats:
    """One year's curves (province, sex, age), shaped within groups like the region's (sex, age)."""
    survey = complete_year(survey, year).in_years(survey.years == year)
    return single_ages(survey, ages, settings, None if weights is None else weights[:, None], region)[:, 0]


def relate(region: Floats, years: Ints, gaps: Floats, start: int, convergence_year: int) -> Floats:
    """province[t] = region[t] + gap (1 - (t - start) / (T - start)), with no gap after T, within 0-1.

    `region` is (..., year, sex, age), `gaps` (province, sex, age), and the result
    (..., province, year, sex, age).
    """
    if convergence_year <= start:
        cause = f"convergence_year is {convergence_year}, but the provinces start from {start}."
        raise InputError(cause, "Give a later year.")
    left = 1 - progress(years, start, convergence_year)
    return (region[..., None, :, :, :] + gaps[:, None] * left[:, None, None]).clip(0, 1)


def project_provinces(
    projection: Projection,
    region: int,
    survey: Survey,
    convergence_year: int,
    settings: Settings,
    weights: Floats | None = None,
) -> Floats:
    """Rates (scenario, province, year, sex, age), from the last year that provinces and region both have."""
    history = projection.start.history
    observed = history.years[~np.isnan(history.values[region]).any(axis=(1, 2))]
    if not (common := np.intersect1d(observed, survey.common_years)).size:
        raise survey.table.error(
            f"The provinces have no year in common with the region's rates up to {history.years[-1]}.",
            f"Give every province's rates for {history.years[-1]}, change base_year, or clear the provinces.",
        )
    year = int(common[-1])
    if year < history.years[-1]:
        warn(f"The provinces start from their gaps to the region in {year}, the last year that all have.")
    curve = history.values[region, year - history.years[0]]
    gaps = province_curves(survey, year, curve, projection.ages, settings, weights) - curve
    return relate(projection.values[:, region], projection.years, gaps, year, convergence_year)


def summed_to_region(provinces: Rates, region: Rates, population: Population) -> Rates:
    """The provinces' rates, moved so that their actives sum to the region's at every year, sex and age.

    The region's population is its own if the table has it, and otherwise the provinces' together.
    """
    table, name, years = population.table, region.territories[0], provinces.years
    found = population.find(provinces.territories)
    if lacking := [p for p, place in zip(provinces.territories, found, strict=True) if place is None]:
        raise table.error(
            f"The table {table.name} has no figures for {listing(lacking)}.",
            "Add them: provinces cannot be made to sum to the region without their populations.",
        )
    counts = population.counts([name, *provinces.territories], years, provinces.ages)[0]
    people, together = counts[1:], counts[1:].sum(axis=0)
    everyone = together if np.isnan(counts[0]).any() else counts[0]
    share = quotient(together.sum(axis=(1, 2)), everyone.sum(axis=(1, 2)), 1.0)
    if (off := np.abs(share - 1) > MISMATCH).any():
        raise table.error(
            f"In {years[off][0]} the provinces hold {share[off][0]:.1%} of the population of {name}.",
            "List all its provinces and nothing else, or do not ask them to sum to the region.",
            year=int(years[off][0]),
        )
    if everyone is together:
        warn_if_total(provinces.territories, people)
    values = add_up(provinces.values, people, region.values[0] * everyone)
    if (moved := mean_moves(provinces.values, values, people)[0]) > MISMATCH:
        warn(
            f"To sum to {name}, the provinces' rates in {years[0]} move by {100 * moved:.1f} points "
            "on average. Check that they come from the same survey and period as the region's."
        )
    return replace(provinces, values=values)


def mean_moves(before: Floats, after: Floats, people: Floats) -> Floats:
    """By year, the mean absolute change of a person's rate. Arrays are (province, year, sex, age)."""
    return quotient((np.abs(after - before) * people).sum(axis=(0, 2, 3)), people.sum(axis=(0, 2, 3)), 0.0)


def warn_if_total(names: tuple[str, ...], people: Floats) -> None:
    """A total among provinces would count everyone twice. `people` is (province, year, sex, age)."""
    sizes = people[:, 0].sum(axis=(1, 2))
    if len(sizes) > 2 and 2 * sizes.max() > 0.999 * sizes.sum():
        warn(
            f"{names[sizes.argmax()]} holds half or more of the provinces' population. "
            "If it is a total and not a province, remove it."
        )
