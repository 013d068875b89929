"""How far off a forecast of activity rates may be, from how far off it was in the past.

On the logit scale, h years ahead, the error of an age group is normal with variance

    own^2 (lasting[h]^2 + 2 sampling[h]^2)

`lasting` is pooled over many countries. `sampling` is the territory's survey noise, once for the base year
and once for the year that is forecast. `own` is 1 unless the territory has a long record of its own errors.
"""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from xlhh.arrays import Band, Floats, Ints, quotient
from xlhh.demography.ages import membership, standard_weights
from xlhh.labour.model.ages import folded, group_means, own_groups
from xlhh.labour.model.forecast import COHORT_YEARS, EDGE, combine, lowest, shifted
from xlhh.labour.model.projection import Start, project
from xlhh.labour.model.scenario import Scenario
from xlhh.stats.logistic import logit

HORIZONS = np.array([1, 3, 5, 10, 15, 20, 25])
POOLED_GROUPS = (*(Band(low, low + 4) for low in range(15, 65, 5)), Band(65, None))
FEWEST_ORIGINS = 15
"""With fewer, a territory's own errors reflect one boom or one slump, and are not used."""
_MOST_ORIGINS, _OWN_HORIZON = 30, 15
_BROAD_AGES = (25, 55, 65)
_NOISE_YEARS = 20
_UNKNOWN_NOISE = 1.7
"""A survey too short to show its noise is taken for a large region's: this many times a country's."""
_SMALL_SURVEY = ((1, 5), (0, 2))
"""By years ahead, how many more times the variance by which a survey is noisier than a country's counts.

Samples overlap from year to year, so zigzags show only part of the noise. Measured on Spain's regions.
"""
_MATCHED = 0.8


@dataclass(frozen=True, eq=False)
class Pooled:
    """The errors of many countries, on the logit scale. Groups are POOLED_GROUPS."""

    lasting: Floats
    """Standard deviations without sampling error: (HORIZONS, sex, group)."""
    noise: Floats
    """A country's sampling error (sex, group)."""
    correlations: Floats
    """(sex and group, sex and group)."""


@dataclass(frozen=True, eq=False)
class Errors:
    """The errors to expect in some territories, in the age groups of their survey."""

    groups: tuple[Band, ...]
    ages: Ints
    at_horizons: Floats
    """The lasting error's standard deviation (territory, HORIZONS, sex, group)."""
    noise: Floats
    """(territory, sex, group)."""
    excess: Floats
    """The part of the noise's variance that a country's survey does not have."""
    loadings: Floats
    """(sex, group, factor), each of length 1: their products are the lasting errors' correlations."""
    origins: Ints
    """By territory, how many past forecasts of its own were used."""

    def lasting(self, years: int) -> Floats:
        """(territory, year, sex, group) from the base year. Past the last horizon it is a random walk's."""
        ahead = np.arange(years)
        knots = np.r_[0, HORIZONS]
        mix = np.stack([np.interp(ahead, knots, row) for row in np.eye(len(knots))[1:]], axis=1)
        mix *= np.sqrt(np.maximum(ahead / HORIZONS[-1], 1))[:, None]
        return np.asarray(np.einsum("yh,thsg->tysg", mix, self.at_horizons))

    def sampling(self, years: int) -> Floats:
        """The standard deviation of survey noise (territory, year, sex, group), from the base year."""
        hidden = np.interp(np.arange(years), *_SMALL_SURVEY)[:, None, None] * self.excess[:, None]
        return np.asarray(np.sqrt(self.noise[:, None] ** 2 + hidden))

    def deviation(self, years: int) -> Floats:
        """The standard deviation of the whole error, which is 0 in the base year."""
        later = (np.arange(years) > 0)[:, None, None]
        return np.asarray(later * np.sqrt(self.lasting(years) ** 2 + 2 * self.sampling(years) ** 2))

    def interval(self, rates: Floats, level: float, single_ages: bool = False) -> tuple[Floats, Floats]:
        """The limits around rates (..., territory, year, sex, group or single age)."""
        deviation = self.deviation(rates.shape[-3])
        reach = _normal((1 + level) / 2) * (self.by_age(deviation) if single_ages else deviation)
        return shifted(rates, -reach), shifted(rates, reach)

    def at_percentile(self, rates: Floats, percentile: float) -> Floats:
        """The single ages' likeliest rates if the lasting error under 65, overall, is at this percentile."""
        overall = self.loadings[:, [group.low < 65 for group in self.groups]].sum(axis=(0, 1))
        follows = (self.loadings @ overall / np.linalg.norm(overall)).clip(0)
        by = _normal(percentile / 100) * self.by_age(self.lasting(rates.shape[1]) * follows)
        return np.maximum(shifted(rates, by), np.minimum(rates, lowest(rates[:, :1], self.ages)))

    def by_age(self, values: Floats) -> Floats:
        """Values by group as values by single age, on straight lines between the groups' middles."""
        middles = [(group.low + (group.high or self.ages[-1])) / 2 for group in self.groups]
        return values @ np.stack([np.interp(self.ages, middles, row) for row in np.eye(len(middles))])


def expected_errors(start: Start, pooled: Pooled) -> Errors:
    """The pooled errors with each territory's own noise, drawn towards its own past errors."""
    groups, ages = own_groups(start.survey.bands, start.history.ages), start.history.ages
    share = membership(groups, ages) @ membership(POOLED_GROUPS, ages.clip(POOLED_GROUPS[0].low)).T
    share /= share.sum(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(pooled.correlations)
    # The symmetric root does not depend on the signs that a platform gives the eigenvectors.
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    loadings = share @ root.reshape(2, len(POOLED_GROUPS), -1)
    length = np.linalg.norm(loadings, axis=-1)
    widths = np.array([(group.high or group.low + 4) - group.low + 1 for group in groups])
    usual = pooled.noise @ share.T * np.sqrt(5 / widths)
    noise = survey_noise(start, _UNKNOWN_NOISE * usual)
    # Single ages are smoothed, which takes the noise out of their base year instead.
    excess = np.maximum(noise**2 - usual**2, 0) * (widths > 1)
    lasting = np.broadcast_to(pooled.lasting @ share.T * length, (len(noise), len(HORIZONS), *length.shape))
    unit = loadings / length[..., None]
    errors = Errors(groups, ages, lasting, noise, excess, unit, np.zeros(len(noise), int))
    own, origins = _own_scale(start, errors)
    return Errors(groups, ages, lasting * own[:, None], noise * own, excess * own**2, unit, origins)


def survey_noise(start: Start, guess: Floats | None = None) -> Floats:
    """The sampling error (territory, sex, group), from how the last years zigzag.

    A second difference of independent errors has 6 times their variance. `guess` counts as one of them.
    """
    squares = np.diff(logit(observed_groups(start)[:, -_NOISE_YEARS:], EDGE), 2, axis=1) ** 2 / 6
    total, count = np.nansum(squares, axis=1), (~np.isnan(squares)).sum(axis=1)
    return np.sqrt(quotient(total, count) if guess is None else (total + guess**2) / (count + 1))


def observed_groups(start: Start) -> Floats:
    """The survey's rates (territory, year of the history, sex, group). A group that was merged is NaN."""
    survey, history = start.survey, start.history
    groups = own_groups(survey.bands, history.ages)
    rates = np.full((*history.values.shape[:3], len(groups)), np.nan)
    for place, group in enumerate(groups):
        if group in survey.bands:
            rates[..., place][:, survey.years - history.years[0]] = survey.rates[
                ..., survey.bands.index(group)
            ]
    return rates


def past_errors(start: Start, horizon: int, most: int | None = None) -> Floats:
    """Observed less forecast logits (territory, origin, years ahead, sex, group), from the latest origins.

    Women's ratios are carried, not fitted: the errors are the same, at a hundredth of the cost.
    """
    history, observed = start.history, observed_groups(start)
    groups, weights = own_groups(start.survey.bands, history.ages), folded(standard_weights(), history.ages)
    origins = np.arange(len(history.years) - 2, COHORT_YEARS - 1, -1)[:most]
    errors = np.full((len(observed), len(origins), horizon + 1, *observed.shape[2:]), np.nan)
    whole = np.asarray(~np.isnan(history.values).any(axis=(2, 3)))
    for place, at in enumerate(origins):
        truth = observed[:, at : at + horizon + 1]
        earlier = start.between(int(history.years[at]), int(history.years[at]) + truth.shape[1] - 1)
        rates = combine(earlier, project(earlier, Scenario(women="carried"), {}).values)
        missed = logit(truth, EDGE) - logit(group_means(rates, weights, groups, history.ages), EDGE)
        tested = whole[:, at] & whole[:, : at - COHORT_YEARS + 1].any(axis=1)
        errors[tested, place, 1 : truth.shape[1]] = missed[tested, 1:]
    return errors


def matched_deviation(errors: Floats) -> float:
    """The standard deviation of the normal law whose 80% interval holds 80% of these errors."""
    sizes = np.abs(errors[~np.isnan(errors)])
    return float(np.quantile(sizes, _MATCHED)) / _normal((1 + _MATCHED) / 2) if sizes.size else np.nan


def _own_scale(start: Start, expected: Errors) -> tuple[Floats, Ints]:
    """Own errors over expected ones (territory, sex, group), by broad age; and the origins behind them.

    Overlapping forecasts repeat one another, so the ratio counts for origins / (origins + FEWEST_ORIGINS).
    """
    scale, origins = np.ones(expected.noise.shape), expected.origins
    if len(start.history.years) <= FEWEST_ORIGINS + COHORT_YEARS:
        return scale, origins
    errors = past_errors(start, _OWN_HORIZON, _MOST_ORIGINS)
    relative = quotient(errors, expected.deviation(_OWN_HORIZON + 1)[:, None])
    origins = (~np.isnan(relative)).any(axis=(2, 3, 4)).sum(axis=1)
    origins = np.where(origins >= FEWEST_ORIGINS, origins, 0)
    broad = np.searchsorted(_BROAD_AGES, [group.low for group in expected.groups], side="right")
    for territory in np.flatnonzero(origins):
        weight = origins[territory] / (origins[territory] + FEWEST_ORIGINS)
        for sex, zone in np.ndindex(2, len(_BROAD_AGES) + 1):
            ratio = matched_deviation(relative[territory, :, :, sex][..., broad == zone])
            scale[territory, sex, broad == zone] = 1 + weight * np.nan_to_num(ratio - 1)
    return scale, origins


def _normal(probability: float) -> float:
    return NormalDist().inv_cdf(probability)
