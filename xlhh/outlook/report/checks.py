"""The lines of the outlook's Checks sheet."""

from __future__ import annotations

import numpy as np

from xlhh.labour.report.limits import limit_checks as labour_limits
from xlhh.messages import msg
from xlhh.outlook.model.checks import ALL_HOUSEHOLDS, CHANGE, HOUSED, PLAN_MET, SINGLES
from xlhh.outlook.model.indicators import ACTIVES, EVENTS, POPULATION, SIZES, TYPES, VITAL
from xlhh.outlook.study import Outlook
from xlhh.population.report.checks import limit_checks as population_limits
from xlhh.positions.report.checks import limit_checks as positions_limits
from xlhh.sheets.report import Check
from xlhh.sizes.report.checks import believable

_PLAN_SLACK = 0.001
_CLAIMS = {
    CHANGE: msg("Population changes by births less deaths plus net migration"),
    ALL_HOUSEHOLDS: msg("Households by size add up to all households"),
    HOUSED: msg("Households by size hold the private population"),
    SINGLES: msg("One-person households are those living alone"),
    PLAN_MET: msg("Every plan is met in every year"),
    POPULATION: msg("Provinces add up to the region: population by age group"),
    EVENTS: msg("Provinces add up to the region: births, deaths and migration"),
    ACTIVES: msg("Provinces add up to the region: labour force by sex"),
    TYPES: msg("Provinces add up to the region: households by type"),
    SIZES: msg("Provinces add up to the region: households by size"),
}


def checks(outlook: Outlook) -> list[Check]:
    """The balances, then each subject's limits."""
    chain = outlook.chain
    vital = outlook.blocks[VITAL].summary.median if VITAL in outlook.blocks else None
    found = [
        Check(_CLAIMS[name], miss, _PLAN_SLACK if name == PLAN_MET else 1e-9)
        for name, miss in outlook.misses.items()
    ]
    years = (
        chain.people.years
    )  # The limits take them to be a year apart, and a given population's may not be.
    persons = outlook.persons[:, :, np.searchsorted(years, np.arange(years[0], years[-1] + 1))]
    found += population_limits(persons, persons.sum(axis=(-2, -1)), vital)
    if chain.labour:
        found += labour_limits(chain.labour.projection)
    if chain.positions:
        # A plan fixes the households, which then have no interval to judge.
        trends = {one.population: at for at, one in enumerate(chain.scenarios) if one.plan is None}
        found += positions_limits([part for at in trends.values() for part in outlook.by_type(at)])
    if chain.sizes:
        found += believable(chain.sizes.model.forecast, chain.sizes.sizes)
    return found
