"""Tables of rates and of population, as a formula gives them, brought onto the same cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import Band, Floats
from xlhh.demography.territories import pair_territories
from xlhh.errors import InputError
from xlhh.labour.inputs.base_year import settle_base_year
from xlhh.labour.inputs.curves import as_given
from xlhh.labour.inputs.population import Residents
from xlhh.labour.inputs.rates import Survey, both_sexes, read_survey
from xlhh.labour.model.ages import or_standard
from xlhh.labour.model.graduation import Rates
from xlhh.messages import listing, msg
from xlhh.settings import Settings
from xlhh.tables import Table


def read_for_population(
    rates: Table, population: Table, settings: Settings, base_year: int | None = None
) -> tuple[Survey, Residents]:
    """The rates of the result's years and of `base_year`, for the territories that have a population."""
    survey = both_sexes(read_survey(rates, settings["first_age"]))
    pairs = pair_territories(survey.table, population)
    survey = replace(
        survey.of([pair.rates for pair in pairs]), territories=tuple(pair.name for pair in pairs)
    )
    remedy = msg(
        "Add those years, or name the years that you want in the setting {setting}.", setting="result_years"
    )
    residents = Residents(population, remedy)
    if base_year is not None:
        _require_base_year(survey, population, base_year)
    if not (chosen := settings["result_years"]):
        chosen = survey.years[residents.shared_years(survey.years)]
    elif lacking := sorted(set(chosen) - set(survey.years)):
        raise InputError(
            msg(
                "{setting} has {years}, which the table {table} lacks.",
                setting="result_years",
                years=listing(lacking),
                table=rates.name,
            ),
            msg("Give years from {first} to {last}.", first=survey.years[0], last=survey.years[-1]),
            setting="result_years",
        )
    survey = survey.in_years(np.isin(survey.years, chosen) | (survey.years == base_year))
    if not survey.usable.any():
        raise rates.error(
            msg("No year has rates for both sexes at most ages."), msg("Add the missing rates.")
        )
    return survey, residents


def with_population(
    survey: Survey, residents: Residents, bands: Sequence[Band], settings: Settings
) -> tuple[Rates, Floats]:
    """Rates and people (territory, year, sex, age) on the ages that `bands` span."""
    counted = np.arange(min(b.low for b in bands), max(b.high or survey.ages[-1] for b in bands) + 1)
    inside = np.isin(survey.ages, counted)
    # How the population is split within a group of the rates does not matter.
    groups = (*bands, *(band for band in survey.bands if band.high is not None and band.high in counted[:-1]))
    people = replace(residents, groups=groups).counts(
        survey.territories, survey.years, counted, survey.usable
    )[0]
    weights = np.full((*people.shape[:3], len(inside)), np.nan)
    weights[..., inside] = people
    if not inside.all():
        # Ages that are not counted only weigh within a group that reaches into those that are.
        shape = or_standard(np.full(len(inside), np.nan), survey.ages)
        nearest = np.clip(survey.ages, counted[0], counted[-1]) - survey.ages[0]
        weights = (weights / shape)[..., nearest] * shape
    rates = as_given(survey, settings, or_standard(weights, survey.ages))
    return replace(rates, ages=counted, values=rates.values[..., inside]), people


def _require_base_year(survey: Survey, population: Table, year: int) -> None:
    settle_base_year(survey, year)
    remedy = msg("Add them, or choose another {setting}.", setting="base_year")
    if year not in population.labels("year"):
        cause = msg(
            "The table {table} has no figures for {year}, the base year.", table=population.name, year=year
        )
        raise population.error(cause, remedy)
    if not (usable := survey.usable[:, np.searchsorted(survey.years, year)]).all():
        name = survey.territories[usable.argmin()]
        cause = msg("{territory} lacks rates in {year}, the base year.", territory=name, year=year)
        raise survey.table.error(cause, remedy, territory=name)
