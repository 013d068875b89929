"""Tables of rates and of population, as a formula gives them, brought onto the same cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Floats, Ints
from xlhh.errors import InputError
from xlhh.labour.inputs.population import Population, or_standard
from xlhh.labour.inputs.rates import Survey, both_sexes, read_survey, settle_base_year
from xlhh.labour.model.ages import OPEN_AGE
from xlhh.labour.model.graduation import Rates, single_ages
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.tables import Table


def as_given(survey: Survey, settings: Settings, weights: Floats | None = None) -> Rates:
    """Rates by single age, unsmoothed. A year that lacks a sex, or half of the ages, is NaN."""
    covered, ages = survey.covered, survey.ages
    usable = survey.usable
    for mask, what in (
        (usable & ~covered.all(axis=(2, 3)), "Missing rates are estimated from the ages around them"),
        (~usable & covered.any(axis=(2, 3)), "Years that lack a sex or most ages are left out"),
    ):
        if (found := np.argwhere(mask)).size:
            named = [f"{survey.territories[t]} {survey.years[y]}" for t, y in found]
            warn(f"{what}: {listing(named)}.", survey.cell(*found[0]))
    values = single_ages(survey, ages, {**settings, "smooth": False}, weights)
    return Rates(survey.territories, survey.years, ages, np.where(usable[..., None, None], values, np.nan))


def read_for_population(
    rates: Table, population: Table, settings: Settings, base_year: int | None = None
) -> tuple[Survey, Population]:
    """The rates of the result's years and of `base_year`, for the territories that have a population."""
    survey = both_sexes(read_survey(rates, settings["first_age"]))
    names = population.labels("territory")
    if survey.territories == (ALL,) and ALL not in names:
        survey = replace(survey, territories=names, rates=np.repeat(survey.rates, len(names), axis=0))
    people = Population(
        population, ", or name the years that you want in the setting result_years", survey.bands
    )
    survey = survey.of(np.flatnonzero(people.require_some(survey.territories)).tolist())
    if base_year is not None:
        settle_base_year(survey, base_year)
        if base_year not in population.labels("year"):
            cause = f"The table {population.name} has no figures for {base_year}, the base year."
            raise population.error(cause, "Add them, or choose another base_year.")
    if not (chosen := settings["result_years"]):
        chosen = survey.years[people.shared_years(survey.years)]
    elif lacking := sorted(set(chosen) - set(survey.years)):
        cause = f"result_years has {listing(lacking)}, which the table {rates.name} lacks."
        raise InputError(cause, f"Give years from {survey.years[0]} to {survey.years[-1]}.")
    survey = survey.in_years(np.isin(survey.years, chosen) | (survey.years == base_year))
    if not survey.usable.any():
        raise rates.error("No year has rates for both sexes at most ages.", "Add the missing rates.")
    return survey, people


def with_population(
    survey: Survey, population: Population, counted: Ints, settings: Settings
) -> tuple[Rates, Floats]:
    """Rates and people (territory, year, sex, age) on the `counted` ages."""
    inside = np.isin(survey.ages, counted)
    people = population.counts(survey.territories, survey.years, counted, survey.usable)[0]
    weights = np.full((*people.shape[:3], len(inside)), np.nan)
    weights[..., inside] = people
    if not inside.all():
        # Ages that are not counted only weigh within a group that reaches into those that are.
        shape = or_standard(np.full(len(inside), np.nan), survey.ages)
        nearest = np.clip(survey.ages, counted[0], counted[-1]) - survey.ages[0]
        weights = (weights / shape)[..., nearest] * shape
    rates = as_given(survey, settings, or_standard(weights, survey.ages))
    return replace(rates, ages=counted, values=rates.values[..., inside]), people


def warn_if_closed(ages: Ints) -> None:
    """Rates that stop at some age say nothing of older people."""
    if ages[-1] < OPEN_AGE:
        warn(
            f"The rates stop at age {ages[-1]}, so older people are not counted. "
            f"If the last age holds everyone older too, write it as {ages[-1]}+."
        )
