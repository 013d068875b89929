"""The Checks sheet of the labour workbook's results."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats
from xlhh.demography.ages import standard_weights
from xlhh.labour.model.ages import OPEN_AGE, folded, group_means
from xlhh.labour.model.labour_force import decompose
from xlhh.labour.model.observed import Observed
from xlhh.labour.report.limits import limit_checks
from xlhh.labour.report.totals import band_rates, provinces_excess
from xlhh.labour.study.areas import Areas
from xlhh.labour.study.run import Study
from xlhh.messages import msg
from xlhh.sheets.report import Check


def checks(study: Study, by_population: bool) -> list[Check]:
    """`by_population` says whether the curves were graduated with the population as weights."""
    own, provinces = study.territories, study.provinces
    outside = max(float(np.abs(a.rates - a.rates.clip(0, 1)).max()) for a in (own, provinces) if a)
    found = [Check(msg("Every rate is between 0 and 1"), outside, 0), *limit_checks(study.projection)]
    claim = msg("The base year's age groups have their observed rates")
    found += _base_year(claim, study, own, study.projection.start.survey, by_population)
    if own.counted:
        parts = decompose(own.rates, own.people)
        rest = parts.change - parts.demographic - parts.participation - parts.interaction
        found.append(Check(msg("The three parts add up to the change of the rate"), _largest(rest), 1e-12))
    if provinces is None or study.surveyed is None:
        return found
    if study.moves is not None:
        claim = msg("The provinces' actives sum to the region's, relative to it")
        return [*found, Check(claim, _largest(provinces_excess(study, provinces)))]
    claim = msg("In {year} the provinces have their own observed rates", year=study.years[0])
    found += _base_year(claim, study, provinces, study.surveyed, by_population)
    if (after := study.years >= study.convergence_year).any():
        gap = (provinces.rates - own.rates[:, study.region][:, None])[:, :, after]
        claim = msg("From {year} the provinces have the region's rates", year=study.convergence_year)
        found.append(Check(claim, _largest(gap)))
    return found


def _base_year(claim: str, study: Study, areas: Areas, survey: Observed, by_population: bool) -> list[Check]:
    """That the groups within the model's ages keep their means. Single ages are smoothed instead."""
    ages, year = study.ages, study.years[0]
    oldest = min(ages[-1], OPEN_AGE - 1)
    kept = [
        band.low != band.high
        and (band.low < OPEN_AGE == ages[-1] if band.high is None else band.high <= oldest)
        for band in survey.bands
    ]
    if not any(kept) or year not in survey.common_years:
        return []
    bands = [band for band, keep in zip(survey.bands, kept, strict=True) if keep]
    standard = group_means(areas.rates[0, :, 0], folded(standard_weights(), ages), bands, ages)
    means = band_rates(study, areas, bands)[0, :, 0, :2] if by_population else standard
    observed = survey.rates[:, np.searchsorted(survey.years, year)]
    return [Check(claim, _largest(means - observed[..., kept]), 1e-6)]


def _largest(differences: Floats) -> float:
    return float(np.abs(np.nan_to_num(differences)).max())
