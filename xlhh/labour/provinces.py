"""The relational model: a province follows its region, and its gap to the region closes by a given year."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError, listing, suggestion
from xlhh.labour.actives import add_up
from xlhh.labour.ages import OLDEST, OPEN_AGE, quotient
from xlhh.labour.curves import Rates, single_ages
from xlhh.labour.men import progress
from xlhh.labour.population import Population
from xlhh.labour.projection import Projection
from xlhh.labour.survey import Survey, both_sexes, complete_year, read_survey
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.tables import Table, fold

REGION = Setting(
    "region", "text", None, "If the rates hold several territories, the one that the provinces form."
)
_MISMATCH = 0.01


def region_place(territories: tuple[str, ...], region: str | None) -> int:
    """Which of the territories the provinces belong to."""
    places = {fold(name): place for place, name in enumerate(territories)}
    if region is None and len(territories) > 1:
        cause = f"region is blank, but the rates hold {listing(territories)}."
        raise InputError(cause, "Set region to the one that the provinces belong to.")
    if region is not None and fold(region) not in places:
        raise InputError(f"region is '{region}', which the rates lack.", suggestion(region, territories))
    return 0 if region is None else places[fold(region)]


def read_provinces(table: Table, region: str, ages: Ints) -> Survey:
    """The provinces' rates at the region's ages, without the region itself if the table holds it."""
    own = [name for name in table.labels("territory") if fold(name) == fold(region)]
    if own and len(table.labels("territory")) > 1:
        table = table.keep(~table.matching(territory=own[0]))
    beyond = np.array(
        [band.low > (OLDEST if ages[-1] == OPEN_AGE else ages[-1]) for band in table.labels("age")]
    )
    if (first := table.labels("age")[0]).low < ages[0] <= (first.high or first.low):
        warn(
            f"The provinces' group {first} is taken to start at {ages[0]}, as the region does.",
            table.cell(age=first),
        )
    return both_sexes(read_survey(table.keep(~beyond[table.codes["age"]]), int(ages[0])))


def first_common_year(region: Survey, provinces: Survey, given: int | None) -> int:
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
    larger = people[1:] > people[0] * (1 + _MISMATCH)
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
    whole = together if np.isnan(counts[0]).any() else counts[0]
    share = quotient(together.sum(axis=(1, 2)), whole.sum(axis=(1, 2)), 1.0)
    if (off := np.abs(share - 1) > _MISMATCH).any():
        raise table.error(
            f"In {years[off][0]} the provinces hold {share[off][0]:.1%} of the population of {name}.",
            "List all its provinces and nothing else, or do not ask them to sum to the region.",
            year=int(years[off][0]),
        )
    sizes = people[:, 0].sum(axis=(1, 2))
    if whole is together and len(sizes) > 2 and 2 * sizes.max() > 0.999 * sizes.sum():
        warn(
            f"{provinces.territories[sizes.argmax()]} holds half or more of the provinces' population. "
            "If it is a total and not a province, remove it."
        )
    values = add_up(provinces.values, people, region.values[0] * whole)
    moved = (np.abs(values - provinces.values) * people)[:, 0].sum() / max(sizes.sum(), 1e-300)
    if moved > _MISMATCH:
        warn(
            f"To sum to {name}, the provinces' rates in {years[0]} move by {100 * moved:.1f} points "
            "on average. Check that they come from the same survey and period as the region's."
        )
    return replace(provinces, values=values)
