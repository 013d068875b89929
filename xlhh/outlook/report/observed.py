"""What was observed of a figure before the outlook starts, for the charts."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.indicators import age_structure
from xlhh.demography.territories import match_territories
from xlhh.labour.model.ages import folded
from xlhh.outlook.inputs.past import SHOWN_YEARS, Observed
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.labour import Labour, in_years
from xlhh.outlook.model.population import AGE_GROUPS, by_age_group
from xlhh.outlook.model.positions import Positions
from xlhh.outlook.report.figures import DEPENDENCY, HOUSEHOLDS, LABOUR_FORCE, NET_MIGRATION, Figure
from xlhh.outlook.study import Outlook

_ALIKE = 0.25
"""Counted households that are further from the outlook's are in another unit."""


def observed(outlook: Outlook, figure: Figure) -> Observed:
    """By (territory, year) for every year shown, up to the start; NaN where there is no figure."""
    people = outlook.chain.people
    years = np.arange(people.years[0] - SHOWN_YEARS, people.years[0] + 1)
    values = np.full((len(people.geography.territories), len(years)), np.nan)
    for place, own_years, own in _series(outlook, figure):
        values[place, np.isin(years, own_years)] = own[np.isin(own_years, years)]
    if len(values) > 1 and figure in (HOUSEHOLDS, LABOUR_FORCE):
        values[0] = np.where(np.isnan(values[0]), values[1:].sum(axis=0), values[0])
    if np.isnan(values[:, :-1]).all():
        return Observed(years[:0], values[:, :0])
    first = int(np.isnan(values).all(axis=0).argmin())
    return Observed(years[first:], values[:, first:])


def _series(outlook: Outlook, figure: Figure) -> list[tuple[int, Ints, Floats]]:
    chain, past = outlook.chain, outlook.chain.people.past
    years, persons = past.population
    if figure == HOUSEHOLDS:
        return _households(outlook)
    if figure.label == NET_MIGRATION.label:
        return [(at, past.migration.years, own) for at, own in enumerate(past.migration.values)]
    if not years.size:
        return []
    if figure.block == blocks.POPULATION:
        values = by_age_group(persons)[..., AGE_GROUPS.index(figure.label)]
    elif figure == DEPENDENCY:
        values = age_structure(*np.moveaxis(by_age_group(persons)[..., 1:], -1, 0))["dependency"]
    elif figure == LABOUR_FORCE and chain.labour:
        return _actives(chain.labour, years, persons)
    else:
        return []
    return [(at, years, own) for at, own in enumerate(values)]


def _actives(labour: Labour, years: Ints, persons: Floats) -> list[tuple[int, Ints, Floats]]:
    """Of the region if it has rates of its own, and otherwise of each province."""
    seen = years <= labour.projection.years[0]
    rates, people = (
        in_years(labour.projection, years[seen])[0],
        folded(persons[:, seen], labour.projection.ages),
    )
    places = [0] if labour.region is not None else range(len(persons) - len(rates), len(persons))
    return [
        (at, years[seen], (own * people[at]).sum(axis=(1, 2))) for at, own in zip(places, rates, strict=True)
    ]


def _households(outlook: Outlook) -> list[tuple[int, Ints, Floats]]:
    chain = outlook.chain
    found = _by_position(chain.positions, chain.people.geography.territories) if chain.positions else []
    if chain.sizes and not found:
        found = [(at, chain.sizes.counted.years, own) for at, own in enumerate(chain.sizes.counted.values)]
    return [
        (at, years, own)
        for at, years, own in found
        if (np.abs(own / HOUSEHOLDS.of(outlook, at).mean[0] - 1) < _ALIKE).any()
    ]


def _by_position(positions: Positions, territories: tuple[str, ...]) -> list[tuple[int, Ints, Floats]]:
    models = [model for model in dict.fromkeys(positions.models) if model.history.counts]
    places = match_territories([model.history.territory for model in models], territories)
    return [
        (
            at,
            one.history.years,
            one.counting.households(one.history.persons.sum(axis=-1).swapaxes(0, 1)).sum(axis=-1),
        )
        for at, one in zip(places, models, strict=True)
        if at is not None
    ]
