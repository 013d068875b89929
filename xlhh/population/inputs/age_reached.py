"""Assumptions that are stated for each cohort, by the age that it reaches in the year."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Ints
from xlhh.demography.age_labels import first_ages, with_groups
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note
from xlhh.population.inputs.rates import GivenRates, death_rates, single_age_deaths
from xlhh.population.inputs.units import EACH_VALUE
from xlhh.population.model.cohort_component import Start
from xlhh.settings import Settings
from xlhh.tables import Table


def by_age_reached(settings: Settings) -> bool:
    """Whether the settings say so."""
    return settings.get("age_definition") == "reached"


def refuse_in_forecast(settings: Settings) -> None:
    """The models of a forecast are fitted to rates by completed age."""
    if by_age_reached(settings):
        raise InputError(
            msg("A forecast cannot take probabilities by age reached."),
            msg("Set {setting} to projection, or give rates by completed age.", setting="method"),
            setting="age_definition",
        )


def on_new_year(start: Start) -> Start:
    """A population with nobody of age 0 is itself by the age reached in the year, and so a year younger."""
    if start.persons[..., 0].any():
        return start
    note(msg("Nobody in the population is of age 0, so its ages are read as those reached in the year."))
    return replace(start, persons=np.ascontiguousarray(start.persons[..., 1:]))


def probabilities_of_dying(table: Table, years: Ints, open_age: int, settings: Settings) -> GivenRates:
    """For each age reached, up to that of the open group. The table's last age serves all older cohorts."""
    ages = first_ages(with_groups(table))
    if len(ages) <= ages[-1] or ages[-1] < open_age:
        raise table.error(
            msg(
                "By age reached, {table} needs every single age up to {age}.", table=table.name, age=open_age
            ),
            msg("Complete it, or set {setting} to completed.", setting="age_definition"),
        )
    given = death_rates(replace(table, quantity=None, measure=None), settings)
    if given.values[~np.isnan(given.values)].max() > 1:
        cause = msg("A probability of {value} is more than certainty.", value=EACH_VALUE)
        table.refuse(table.values == np.nanmax(table.values), cause, msg("Mend it."))
    # As rates, ages beyond the open group can be pooled by their life table.
    as_rates = replace(given, values=given.values / (1 - given.values / 2))
    last = min(int(ages[-1]), open_age + 1)
    rates = single_age_deaths(table, as_rates, years, last).values[
        ..., np.arange(open_age + 2).clip(max=last)
    ]
    return GivenRates(years, np.arange(open_age + 2), np.minimum(rates / (1 + rates / 2), 1), given.repairs)
