"""Rates for areas with few events, which borrow their age pattern.

    ln rate = ln standard(year, sex, age) + a broken line over age + a gap between the sexes + level(year)

The events are Poisson, and the departures from the standard are penalised, so an area gets only as much of
its own pattern as its events can show. That is TOPALS: de Beer (2012), "Smoothing and projecting age-specific
probabilities of death by TOPALS", Demographic Research 27, 543-592, as fitted by Gonzaga and Schmertmann
(2016), "Estimating age- and sex-specific mortality rates for small areas with TOPALS regression", Revista
Brasileira de Estudos de População 33, 629-652. The overall level is not penalised, so an area keeps its own.

The standard is the rate of all the territories together, which is itself fitted to a model schedule.
Arrays are by territory, year, sex and age.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints, quotient
from xlhh.demography.ages import membership
from xlhh.population.model import curves
from xlhh.population.model.lifetable import life_table

LAST_AGE = 130
MEAN_AGE_OF_MOTHERS = 31.0
_FEWEST_EVENTS = 20.0
"""An area that expects fewer in all its years is topped up with the standard's, so its level borrows too."""
_CELL_EVENTS = 100.0
"""A cell that expects this many events is half its own rate and half the fitted one."""
_FREE = 3.0
_HIGHEST_RATE = 1.5


@dataclass(frozen=True)
class Leeway:
    """How far log rates are expected to stray from a standard, as standard deviations."""

    knots: tuple[int, ...]
    age: float
    """From one knot to the next."""
    sex: float
    trend: float
    """A year, for good."""
    walk: float
    """From one year to the next, and lasting."""
    year: float
    """In one year alone."""
    added: float = 0.0
    """Events added to an area's total. The logarithm of a Poisson count is too low by that of half an event,
    which would add 0.1 years to a town's life expectancy for each level that is left free."""


_DEATH_KNOTS, _BIRTH_KNOTS = (0, 1, 10, 20, 40, 70, 100), (15, 20, 25, 30, 35, 40, 50)
DEATHS = (
    Leeway(_DEATH_KNOTS, 1.0, _FREE, 0.007, 0.01, 0.02, 1.0),
    Leeway(_DEATH_KNOTS, 0.2, 0.1, 0.003, 0.01, 0.01, 0.5),
)
BIRTHS = Leeway(_BIRTH_KNOTS, 0.7, 0, 0.005, 0.04, 0.01), Leeway(_BIRTH_KNOTS, 0.3, 0, 0.003, 0.015, 0.01)
"""Of all the territories together from the model schedule, and of one of them from all together."""
_MODEL_YEAR, _MODEL_YEARS = 2010, (1950, 2040)
_DECLINE = (0, 10, 25, 60, 75, 100), (0.035, 0.035, 0.02, 0.018, 0.018, 0.002)
"""By age, the yearly fall of the model death rates: round figures, fitted to no data."""
_BENDS = {
    "female": ((0, 20, 50, 75, 95), (0.9, 1.7, 1.4, 0.95, 1.1)),
    "male": ((0, 20, 45, 70, 90), (0.8, 1.3, 1.0, 0.9, 1.15)),
}
"""By age, factors on the curves of Heligman and Pollard: round figures, chosen by eye on Norway in 2010."""


def model_mortality(bands: Sequence[Band], sexes: Sequence[str] = SEXES) -> Floats:
    """Death rates by sex and group, with a life expectancy of about 83 for women and 79 for men."""
    shapes = np.array([curves.SHAPES[sex] for sex in SEXES])
    known = curves.mortality_for(np.array([84.0, 79.0]), shapes)[:, :-1]
    known = known * [np.interp(np.arange(known.shape[-1]), *_BENDS[sex]) for sex in SEXES]
    further = known[:, -1:] * 1.08 ** np.arange(1, LAST_AGE + 2 - known.shape[-1])
    mx, ages = np.minimum(np.concatenate([known, further], axis=-1), 0.8), np.arange(LAST_AGE + 1)
    lived, inside = life_table(mx, ages).person_years, membership(bands, ages).T
    rates = (mx * lived) @ inside / (lived @ inside)
    return np.array([rates[SEXES.index(sex)] if sex in SEXES else rates.mean(axis=0) for sex in sexes])


def model_fertility(bands: Sequence[Band]) -> Floats:
    """Births per woman by group, with 1.5 children each and a trace at the ages beyond 15-49."""
    single = np.full(LAST_AGE + 1, 2e-5)
    curve = curves.gamma_fertility(np.array([1.5]), np.array([MEAN_AGE_OF_MOTHERS]), np.array([30.0]))
    single[curves.MOTHERS_AGES] += curve[0]
    inside = membership(bands, np.arange(LAST_AGE + 1))
    return np.asarray(inside @ single / inside.sum(axis=1))[None]


def model_decline(ages: Floats | Ints) -> Floats:
    """By age, the yearly fall of the log death rates. It is fastest among the young."""
    return np.asarray(np.interp(ages, *_DECLINE))


def model_trend(years: Ints, ages: Floats) -> Floats:
    """By year, one sex and age, the factor on the model death rates."""
    earlier = _MODEL_YEAR - np.clip(years, *_MODEL_YEARS)
    return np.asarray(np.exp(earlier[:, None, None] * model_decline(ages)))


def borrow(
    events: Floats, exposure: Floats, model: Floats, ages: Floats, years: Ints, leeway: tuple[Leeway, Leeway]
) -> Floats:
    """Positive rates for every cell. `ages` are the groups' middles. A year that lacks has no exposure."""
    together = events.sum(axis=0, keepdims=True), exposure.sum(axis=0, keepdims=True)
    rates = _fit(*together, model, ages, years, leeway[0])
    if len(events) > 1:
        rates = _fit(events, exposure, rates, ages, years, leeway[1])
    return np.minimum(rates, _HIGHEST_RATE)


def _fit(
    events: Floats, exposure: Floats, standard: Floats, ages: Floats, years: Ints, leeway: Leeway
) -> Floats:
    expected = exposure * standard
    total = expected.sum(axis=(1, 2, 3), keepdims=True)
    lent = expected * quotient(np.maximum(_FEWEST_EVENTS - total, 0), total, 0)
    events, expected = events + lent, expected + lent
    by_age, by_year = _age_basis(ages, events.shape[2], leeway), _year_basis(years, leeway)
    events = events * (1 + quotient(np.array(leeway.added), events.sum(axis=(1, 2, 3), keepdims=True), 0))
    count, shape = len(events), np.ones((len(events), 1, *events.shape[2:]))
    yearly, pooled = events.sum(axis=(2, 3)), events.sum(axis=1).reshape(count, -1)
    level = _ratios(yearly, expected.sum(axis=(2, 3)), by_year)[..., None, None]
    shape = _ratios(pooled, (expected * level).sum(axis=1).reshape(count, -1), by_age).reshape(shape.shape)
    level = _ratios(yearly, (expected * shape).sum(axis=(2, 3)), by_year)[..., None, None]
    fitted = shape * level
    return np.asarray(standard * fitted * (events + _CELL_EVENTS) / (expected * fitted + _CELL_EVENTS))


def _age_basis(ages: Floats, sexes: int, leeway: Leeway) -> Floats:
    """By sex and age, the effect of each of some independent standard normal terms."""
    knots = np.array(leeway.knots)
    ramps = leeway.age * np.clip((ages[:, None] - knots[:-1]) / np.diff(knots), 0, 1)
    shared = np.tile(np.column_stack([np.full(len(ages), _FREE), ramps - ramps.mean(axis=0)]), (sexes, 1))
    side = np.repeat(np.arange(sexes) - (sexes - 1) / 2, len(ages))[:, None]
    return np.column_stack([shared, side * leeway.sex, side * shared[:, 1:] / 2])


def _year_basis(years: Ints, leeway: Leeway) -> Floats:
    time = (years - years[0]).astype(float)
    centred = time - time.mean()
    covariance = _FREE**2 + leeway.trend**2 * np.outer(centred, centred)
    covariance += leeway.walk**2 * np.minimum.outer(time, time) + leeway.year**2 * np.eye(len(time))
    return np.asarray(np.linalg.cholesky(covariance), dtype=float)


def _ratios(events: Floats, expected: Floats, basis: Floats) -> Floats:
    """For each row, exp(basis z) at the most probable z, by Newton's method with steps of bounded size."""
    terms, identity = np.zeros((len(events), basis.shape[1])), np.eye(basis.shape[1])
    for _ in range(60):
        mean = expected * np.exp(terms @ basis.T)
        curvature = (basis.T * mean[:, None]) @ basis + identity
        step = np.linalg.solve(curvature, ((events - mean) @ basis - terms)[..., None])[..., 0]
        size = np.abs(step @ basis.T).max(axis=1, keepdims=True)
        terms += step / np.maximum(size, 1)
        if size.max() < 1e-7:
            break
    return np.exp(terms @ basis.T)
