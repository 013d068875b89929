"""A population that is led by a plan, and what must be said about the migration that it needs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.errors import InputError
from xlhh.messages import listing, msg, plural, sentences
from xlhh.notices import warn
from xlhh.outlook.inputs.plans import Schedule
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.experience import RARE, Excess, beyond_experience
from xlhh.outlook.model.indicators import Block, Paths
from xlhh.outlook.model.plans import (
    DWELLINGS,
    FREE,
    JOBS,
    MEASURES,
    PERSONS,
    Gauge,
    Leader,
    Unmet,
    count_persons,
)
from xlhh.outlook.model.population import EVENTS, Drawn
from xlhh.outlook.study.anchors import unit_remedy
from xlhh.outlook.study.chain import Chain
from xlhh.positions.study import explained
from xlhh.sheets.figures import rounded
from xlhh.stats.paths import Summary, summarise

NET = EVENTS.index("net_migration")
MEASURED = {DWELLINGS: (blocks.DWELLINGS, 0), JOBS: (blocks.JOBS, 1), PERSONS: (blocks.POPULATION, 0)}
"""Where each measure is among the results: its block, and its place there."""


@dataclass(frozen=True, eq=False)
class Need:
    """Net migration a year into one territory, over the years in which a plan steers it."""

    scenario: int
    territory: int
    years: Ints
    needed: Summary
    trend: float
    past: Floats
    """Year by year, in `People.past`."""
    excess: Excess | None
    is_planned: bool
    """False for a region that only sums up its provinces' plans."""


def draw_led(chain: Chain, scenario: int, run: range, centring: Floats | None) -> Drawn:
    """These paths of a scenario that has a plan. Its jobs by (part, year) are multiplied by `centring`."""
    people, pairing = chain.people, chain.scenarios[scenario]
    assert pairing.plan is not None
    schedule = chain.plans[pairing.plan]
    gauges: dict[int, Gauge] = {MEASURES.index(PERSONS): count_persons}
    if chain.housing and schedule.plan.uses(DWELLINGS):
        gauges[MEASURES.index(DWELLINGS)] = _times(chain.households(run), 1 / chain.housing.occupied)
    if centring is not None:
        gauges[MEASURES.index(JOBS)] = _times(chain.jobs[scenario].gauge(run), centring)
    leader = Leader(schedule.plan, gauges, people.start, int(people.years[0]), run.start)
    try:
        with explained():
            return people.draw(pairing.population, run, leader)
    except Unmet as unmet:
        cause = msg(
            "No migration can meet this plan. {territory} would need {planned:,} on 1 January {year}, where "
            "its usual migration gives {unled:,}.",
            territory=people.geography.territories[unmet.territory],
            planned=rounded(unmet.planned),
            year=people.years[unmet.year],
            unled=rounded(unmet.unled),
        )
        raise InputError(cause, unit_remedy(), schedule.figures[unmet.territory, unmet.year].cell) from None


def plan_miss(schedule: Schedule, found: Paths) -> float:
    """The largest relative gap between the plan and the chain's own results, on any path."""
    plan, worst = schedule.plan, 0.0
    for at, measure in enumerate(MEASURES):
        if (led := plan.measure[:, 1:-1] == at).any():
            block, label = MEASURED[measure]
            figures = found[block][..., label]
            targets = plan.kept[:, 1:-1] * figures[..., :-1] + plan.added[:, 1:-1]
            worst = max(worst, float(np.abs(quotient(figures[..., 1:], targets) - 1)[:, led].max()))
    return worst


def needs(chain: Chain, scenario: int, net: Floats, found: Mapping[str, Block], level: float) -> list[Need]:
    """For the region and each province with figures, from net migration by (path, territory, year)."""
    people, pairing = chain.people, chain.scenarios[scenario]
    assert pairing.plan is not None
    schedule, past, result = chain.plans[pairing.plan], people.past.migration, []
    for place, steered in enumerate(schedule.plan.steered[:, :-1]):
        is_planned = bool((schedule.plan.measure[place] != FREE).any())
        if steered.any() and (is_planned or not place):
            own, years = net[:, place, :-1][:, steered], people.years[:-1][steered]
            trend = found[blocks.EVENTS].of("net_migration", place, pairing.trend).mean[:-1][steered]
            seen = past.values[place] if past.years.size else np.empty(0)
            size = float(found[blocks.POPULATION].of("total", place).mean[0])
            excess = beyond_experience(years, own.mean(axis=0), trend, seen, size)
            needed = summarise(own.mean(axis=1), level)
            result.append(Need(scenario, place, years, needed, float(trend.mean()), seen, excess, is_planned))
    _warn_of_excess(chain, schedule, result)
    if not result:
        said = msg(
            "{scenario} begins after the outlook ends, and so equals the trend.", scenario=schedule.name
        )
        warn(said)
    return result


def _times(gauge: Gauge, factors: Floats) -> Gauge:
    return lambda year, rows, persons: gauge(year, rows, persons) * factors[:, year]


def _warn_of_excess(chain: Chain, schedule: Schedule, found: list[Need]) -> None:
    """Once for a plan, of the territory that goes furthest."""
    beyond = [(one.excess.share, one.territory, one.excess) for one in found if one.excess]
    if not beyond:
        return
    (_, place, excess), people = max(beyond), chain.people
    size = people.start.sum()
    needed = plural(
        "{scenario} needs net migration of {needed:+,} into {territory} in {first}.",
        "{scenario} needs net migration of {needed:+,} a year into {territory} over {n} years from {first}.",
        excess.length,
        scenario=schedule.name,
        needed=rounded(excess.needed, size),
        territory=people.geography.territories[place],
        first=excess.year,
    )
    if np.isnan(excess.record):
        seen = msg("That is over {share:.0%} of its population a year, which few places keep up.", share=RARE)
    else:
        seen = plural(
            "That is beyond all experience: the nearest year of {first}-{last} had {record:+,}.",
            "That is beyond all experience: the nearest {n} years of {first}-{last} had {record:+,} a year.",
            excess.length,
            first=people.past.migration.years[0],
            last=people.past.migration.years[-1],
            record=rounded(excess.record, size),
        )
    others = [people.geography.territories[at] for _, at, _ in beyond if at != place]
    more = msg("The same goes for {names}.", names=listing(others)) if others else None
    due = excess.year + 1 - int(people.years[0])
    figure = min(schedule.figures.items(), key=lambda item: (item[0][0] != place, abs(item[0][1] - due)))[1]
    warn(sentences(needed, seen, more), figure.cell)
