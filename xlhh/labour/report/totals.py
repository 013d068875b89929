"""A study's rates and actives over age groups, which its tables, charts and sentences share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Band, Floats, quotient
from xlhh.labour.model.ages import or_standard, whole
from xlhh.labour.model.labour_force import by_band
from xlhh.labour.study.areas import Areas
from xlhh.labour.study.run import Study


def has_population(study: Study, place: int) -> bool:
    """Whether a territory has a population in every scenario."""
    return not np.isnan(study.territories.people[:, place, 0, 0, 0]).any()


def band_rates(study: Study, areas: Areas, bands: Sequence[Band]) -> Floats:
    """Rates (scenario, territory, year, sex with total, band), weighted by the population if there is one."""
    people = or_standard(areas.people, study.ages)
    return quotient(by_band(areas.rates * people, bands, study.ages), by_band(people, bands, study.ages))


def band_actives(study: Study, areas: Areas, bands: Sequence[Band]) -> Floats:
    """Actives (scenario, territory, year, sex with total, band)."""
    return by_band(areas.rates * areas.people, bands, study.ages)


def provinces_excess(study: Study, provinces: Areas) -> Floats:
    """The provinces' actives over the region's, less 1: (scenario, year, sex with total)."""
    ages = [whole(study.ages)]
    region = band_actives(study, study.territories, ages)[:, study.region]
    return quotient(band_actives(study, provinces, ages).sum(axis=1) - region, region)[..., 0]


def active_limits(study: Study, areas: Areas) -> Floats:
    """The interval of all actives: (2, scenario, territory, year, sex with total)."""
    assert areas.limits is not None
    return areas.limits[..., 0] * by_band(areas.people, [whole(study.ages)], study.ages)[..., 0]


def employed(study: Study, areas: Areas) -> Floats | None:
    """(scenario, territory, year, sex with total), if unemployment rates were given."""
    if areas.unemployment is None:
        return None
    counts = areas.rates * areas.people * (1 - areas.unemployment)
    return by_band(counts, [whole(study.ages)], study.ages)[..., 0]


def past_rates(study: Study, bands: Sequence[Band]) -> Floats:
    """Observed rates (territory, past year, sex with total, band); NaN in a year that lacks any age."""
    past = study.past
    return quotient(
        by_band(past.rates * past.weights, bands, study.ages), by_band(past.weights, bands, study.ages)
    )


def past_actives(study: Study) -> Floats:
    """Observed actives (territory, past year), in the years that have a population."""
    return np.asarray((study.past.rates * study.past.people).sum(axis=(2, 3)))
