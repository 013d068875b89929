"""Provinces' rates from their region's, and their actives made to sum to it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.demography.totals import NEARLY
from xlhh.errors import InputError
from xlhh.labour.inputs.assumptions import require_after
from xlhh.labour.inputs.base_year import complete_year
from xlhh.labour.inputs.curves import as_given
from xlhh.labour.inputs.population import Residents
from xlhh.labour.inputs.provinces import find_region, only_parts, read_provinces, warn_if_total
from xlhh.labour.inputs.rates import Survey
from xlhh.labour.model.graduation import CurveOptions, Rates
from xlhh.labour.model.projection import Projection
from xlhh.labour.model.provinces import gaps_to_region, mean_moves, meet_region, relate
from xlhh.labour.model.scenario import YEARS_TO_CONVERGE
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.settings import Settings, typed
from xlhh.tables import Table

_NOTABLE_MOVE = 0.01


def convergence_year(projection: Projection, settings: Settings) -> int:
    """The year in which a template's provinces reach their region."""
    return int(settings["convergence_year"] or projection.start.base_year + YEARS_TO_CONVERGE)


def follow_region(
    rates: Survey, table: Table, meeting: int, residents: Residents | None, settings: Settings
) -> Rates:
    """The provinces of `table`, from a table of their region's rates; with a population, summed to it."""
    rates, place = find_region(rates, settings["region"])
    own, name, ages = rates.of([place]), rates.territories[place], rates.ages
    survey = read_provinces(table, name, ages, settings["base_year"] or int(own.years[0]))
    year = _first_common_year(own, survey, settings["base_year"])
    require_after("convergence_year", meeting, year)
    region = as_given(own.in_years(own.years >= year), settings)
    if (lacking := region.years[np.isnan(region.values[0, :, 0, 0])]).size:
        cause = msg(
            "The table {table} lacks a sex or most ages in {year}.", table=own.table.name, year=lacking[0]
        )
        raise own.table.error(cause, msg("Add the missing rates."), year=int(lacking[0]))
    first = region.values[0, 0]
    if residents is not None:
        shared = residents.shared_years(region.years)
        region = replace(region, years=region.years[shared], values=region.values[:, shared])
        survey = only_parts(survey, name, residents, int(region.years[0]), ages)
    related = relate(
        region.values[0], region.years, _gaps(survey, year, first, ages, settings), year, meeting
    )
    result = Rates(survey.territories, region.years, ages, related)
    return result if residents is None else summed_to_region(result, region, residents)


def project_provinces(
    projection: Projection, region: int, survey: Survey, settings: Settings, weights: Floats | None = None
) -> Floats:
    """Rates (scenario, province, year, sex, age), from the last year that provinces and region both have."""
    history, base_year = projection.start.history, projection.start.base_year
    observed = history.years[~np.isnan(history.values[region]).any(axis=(1, 2))]
    if not (common := np.intersect1d(observed, survey.common_years)).size:
        raise survey.table.error(
            msg("The provinces have no year in common with the region's rates up to {year}.", year=base_year),
            msg(
                "Give every province's rates for {year}, change {setting}, or clear the provinces.",
                year=base_year,
                setting="base_year",
            ),
        )
    year, meeting = int(common[-1]), convergence_year(projection, settings)
    require_after("convergence_year", meeting, year)
    if year < base_year:
        warn(
            msg(
                "The provinces start from their gaps to the region in {year}, the last year that all have.",
                year=year,
            )
        )
    curve = history.values[region, year - history.years[0]]
    gaps = _gaps(survey, year, curve, projection.ages, settings, weights)
    return relate(projection.values[:, region], projection.years, gaps, year, meeting)


def summed_to_region(provinces: Rates, region: Rates, residents: Residents) -> Rates:
    """The provinces' rates, moved so that their actives sum to the region's at every year, sex and age.

    The region's population is its own if the table has it, and otherwise the provinces' together.
    """
    table, name, years = residents.table, region.territories[0], provinces.years
    if lacking := residents.lacking(provinces.territories):
        remedy = msg("Add them: provinces cannot be made to sum to the region without their populations.")
        raise table.error(residents.no_figures_for(lacking), remedy)
    counts = residents.counts([name, *provinces.territories], years, provinces.ages)[0]
    people, together = counts[1:], counts[1:].sum(axis=0)
    everyone = together if np.isnan(counts[0]).any() else counts[0]
    share = quotient(together.sum(axis=(1, 2)), everyone.sum(axis=(1, 2)), 1.0)
    if (off := np.abs(share - 1) > NEARLY).any():
        raise table.error(
            share_held(int(years[off][0]), share[off][0], name),
            msg("List all its provinces and nothing else, or do not ask them to sum to the region."),
            year=int(years[off][0]),
        )
    if everyone is together:
        warn_if_total(provinces.territories, people)
    values = meet_region(provinces.values, people, region.values[0] * everyone)
    if (moved := mean_moves(provinces.values, values, people)[0]) > _NOTABLE_MOVE:
        warn(
            msg(
                "To sum to {region}, the provinces' rates in {year} move by {points:.1f} points "
                "on average. Check that they come from the same survey and period as the region's.",
                region=name,
                year=years[0],
                points=100 * moved,
            )
        )
    return replace(provinces, values=values)


def share_held(year: int, share: float, region: str) -> str:
    """The sentence for provinces whose people are not the region's."""
    return msg(
        "In {year} the provinces hold {share:.1%} of the population of {region}.",
        year=year,
        share=share,
        region=region,
    )


def _gaps(
    survey: Survey, year: int, region: Floats, ages: Ints, settings: Settings, weights: Floats | None = None
) -> Floats:
    observed = complete_year(survey, year).in_years(survey.years == year)
    return gaps_to_region(observed, region, ages, typed(CurveOptions, settings), weights)


def _first_common_year(region: Survey, provinces: Survey, given: int | None) -> int:
    """The year that the provinces start from, unless it is given."""
    common = np.intersect1d(region.years, provinces.years)
    if given is not None and given not in common:
        raise InputError(
            msg("{setting} is {year}, which one of the tables lacks.", setting="base_year", year=given),
            msg("Give a year that both have."),
            setting="base_year",
        )
    if not common.size:
        raise provinces.table.error(
            msg(
                "The provinces have no rates for any year of the projection, which starts in {year}.",
                year=region.years[0],
            ),
            msg(
                "Add their rates for {year}, or project the region from a year that they have.",
                year=region.years[0],
            ),
        )
    return given or int(common[0])
