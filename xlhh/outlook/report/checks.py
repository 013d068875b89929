"""The lines of the outlook's Checks sheet."""

from __future__ import annotations

from xlhh.labour.report.limits import limit_checks as labour_limits
from xlhh.messages import msg
from xlhh.outlook.model.checks import ALL_HOUSEHOLDS, CHANGE, HOUSED, PLAN_MET, SINGLES
from xlhh.outlook.model.indicators import ACTIVES, EVENTS, POPULATION, SIZES, TYPES, VITAL
from xlhh.outlook.study import Outlook
from xlhh.population.report.checks import limit_checks as population_limits
from xlhh.sheets.report import Check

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
    vital = outlook.blocks[VITAL].summary.median if VITAL in outlook.blocks else None
    found = [
        Check(_CLAIMS[name], miss, 1e-3 if name == PLAN_MET else 1e-9)
        for name, miss in outlook.misses.items()
    ]
    found += population_limits(outlook.persons, outlook.persons.sum(axis=(-2, -1)), vital)
    if outlook.chain.labour:
        found += labour_limits(outlook.chain.labour.projection)
    return found
