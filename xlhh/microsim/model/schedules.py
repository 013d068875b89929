"""An event's figures by year, sex and age, and published rates turned into one year's probabilities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints

_INFANT_SHARE = 0.85
"""Of a generation's deaths under age 1, the share that fall in the calendar year of birth.

A round figure for low mortality, where most of these deaths come in the first month.
"""


@dataclass(frozen=True, eq=False)
class Schedule:
    """Figures by year, class (none, one or two axes), sex and age group.

    A last age group, and a last class of numbers, hold 0 for those whom the sheet does not cover.
    """

    years: Ints
    values: Floats
    age_group: Ints
    """By single age, its place on the last axis."""
    by_sex: bool
    measure: str
    class_of: Ints
    """By birth order or household size, its place on the class axis."""

    def grouped(self, year: int) -> Floats:
        """One year's figures: on a straight line between the years given, and held beyond them."""
        place = float(np.interp(year, self.years, np.arange(self.years.size)))
        before, after = self.values[int(place)], self.values[int(np.ceil(place))]
        return before + (after - before) * (place % 1)

    def at(self, year: int) -> Floats:
        """The same by single age."""
        return self.grouped(year).take(self.age_group, axis=-1)


def death_chances(schedule: Schedule, year: int) -> tuple[Floats, Floats]:
    """The probability of dying in the year: by sex and age on 1 January, and by sex for those born in it.

    Somebody aged x on 1 January spends half the year at x and half at x + 1, so from central rates m it is
    1 - exp(-(m[x] + m[x + 1]) / 2). Infants die early, most of them in the year of their birth.
    """
    values = schedule.at(year)
    if schedule.measure == "probability":
        return values, np.zeros(len(values))
    hazard = cohort_rates(values)
    hazard[:, 0] = (1 - _INFANT_SHARE) * values[:, 0] + values[:, 1] / 2
    return -np.expm1(-hazard), -np.expm1(-_INFANT_SHARE * values[:, 0])


def life_expectancy(chances: Floats, infant: Floats) -> Floats:
    """At birth, by sex, from probabilities of dying as `death_chances` gives them.

        e0 = L[0] + L[1] + ...,    L[0] = 1 - infant,    L[x + 1] = L[x] * (1 - chances[x])

    L[x] is the share of a generation that lives to the 1 January on which it is aged x. That is the life
    table's column of years lived, so its sum is the mean length of life under this year's risks.
    """
    return (1 - infant) * (1 + np.cumprod(1 - np.minimum(chances[:, :-1], 1), axis=1).sum(axis=1))


def cohort_rates(rates: Floats) -> Floats:
    """Rates by age at the event, as rates by age on 1 January."""
    return (rates + np.concatenate([rates[..., 1:], rates[..., -1:]], axis=-1)) / 2
