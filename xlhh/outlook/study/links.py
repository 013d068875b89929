"""One block of paths through the links: population, households and dwellings, labour force and jobs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xlhh.arrays import Floats
from xlhh.demography.indicators import age_structure, mean_household_size
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.checks import balances
from xlhh.outlook.model.indicators import Paths
from xlhh.outlook.model.population import Drawn, by_age_group
from xlhh.outlook.study.chain import Chain
from xlhh.outlook.study.sizes import by_size
from xlhh.positions.model.dwellings import dwellings_for, to_build
from xlhh.positions.study import explained


def people_and_households(chain: Chain, drawn: Drawn, run: range) -> Paths:
    """The blocks that do not depend on activity."""
    widen, groups = chain.people.geography.with_region, by_age_group(drawn.persons)
    found = {blocks.POPULATION: widen(groups)}
    if drawn.events is not None and drawn.vital is not None:
        found |= {blocks.EVENTS: drawn.events, blocks.VITAL: drawn.vital}
    structure = age_structure(*np.moveaxis(found[blocks.POPULATION][..., 1:], -1, 0))
    ratios = [structure["share_65_plus"], structure["dependency"]]
    with explained():
        homes = chain.positions.apply(drawn.persons, chain.people.years, run) if chain.positions else None
    if homes is not None:
        found[blocks.TYPES], private = widen(homes.by_type), homes.private
    if chain.sizes:
        private = homes.private if homes else groups[..., 0] * chain.sizes.private_share
        found[blocks.SIZES] = by_size(chain.sizes, private, homes, run)
    if chain.has_households:
        households = found[blocks.TYPES if homes else blocks.SIZES].sum(axis=-1)
        found[blocks.HOUSEHOLDS] = np.stack(np.broadcast_arrays(households, widen(private)), axis=-1)
        ratios.append(mean_household_size(widen(private), households))
        found |= _dwellings(chain, households[:, -groups.shape[1] :])
    return found | {blocks.RATIOS: np.stack(np.broadcast_arrays(*ratios), axis=-1)}


def _dwellings(chain: Chain, households: Floats) -> Paths:
    """The stock on 1 January, and what must be built a year from then on, which the last year lacks."""
    if chain.housing is None:
        return {}
    years, stock = chain.people.years, dwellings_for(households, chain.housing)
    built = np.full_like(stock, np.nan)
    built[..., :-1] = to_build(stock, chain.housing, years)[..., 1:] / np.diff(years)
    return {blocks.DWELLINGS: chain.people.geography.with_region(np.stack([stock, built], axis=-1))}


def labour_force(
    chain: Chain, scenario: int, persons: Floats, run: range | None = None, factors: Floats | None = None
) -> Paths:
    """Actives and jobs, times any `factors` by (part, year). With no `run`, under the scenario's rates."""
    if chain.labour is None:
        return {}
    geography = chain.people.geography
    actives, rates = chain.labour.apply(chain.scenarios[scenario].activity, persons, run)
    counts = {blocks.ACTIVES: actives}
    if chain.jobs:
        counts[blocks.JOBS] = geography.with_region(chain.jobs[scenario].apply(persons, run))
    if factors is not None:
        counts = {
            name: geography.with_region(one[:, -len(factors) :] * factors[..., None])
            for name, one in counts.items()
        }
    return counts | {blocks.RATES: rates}


def misses_of(chain: Chain, found: Paths) -> Iterator[tuple[str, float]]:
    """Each balance, and its largest miss on these paths."""
    sizes, positions = chain.sizes, chain.positions
    alone = positions.alone(found[blocks.TYPES]) if positions and sizes and sizes.fixes_singles else None
    return balances(found, sizes.members if sizes else None, alone)
