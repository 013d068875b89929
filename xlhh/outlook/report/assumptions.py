"""What drives the findings, migration first; and what the intervals stand for."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import quotient
from xlhh.messages import msg, sentences
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.report.figures import DWELLINGS, HOUSEHOLDS, JOBS, NET_MIGRATION
from xlhh.outlook.report.findings import count, recent_migration
from xlhh.outlook.study import Outlook

_NOBODY = 1e-6


def assumptions(outlook: Outlook) -> list[str]:
    """Of the region, in the main scenario."""
    chain = outlook.chain
    people = [_given(outlook)] if chain.people.model is None else [_migration(outlook), _vital(outlook)]
    trends = [one for one in chain.scenarios if one.plan is None]
    if len(trends) > 1:
        people[0] = sentences(
            msg("These figures are for the scenario '{name}'.", name=trends[0].name), people[0]
        )
    said = [
        *people,
        sentences(_activity(outlook), _jobs(outlook)),
        sentences(_formation(outlook), _housing(outlook)),
    ]
    if chain.plans:
        said.append(
            msg(
                "A plan is taken to be carried out and filled by migration. After it ends, migration "
                "returns to the trend."
            )
        )
    return [one for one in said if one]


def method(outlook: Outlook) -> list[str]:
    """What the intervals hold, and which subjects are missing."""
    chain, said = outlook.chain, [msg("Nothing here is simulated, so there are no intervals.")]
    if chain.people.is_random or chain.labour or chain.has_households:
        said = [
            msg(
                "Figures are means of simulated futures, of which {level:.0%} lie between lower and upper.",
                level=outlook.level,
            )
        ]
        if not chain.people.is_random:
            said.append(msg("The intervals leave out the population's own uncertainty."))
        elif (np.ptp(NET_MIGRATION.of(outlook)[2:], axis=0) <= _NOBODY).all():
            said.append(msg("The intervals leave out the uncertainty of migration."))
    if not chain.labour:
        said.append(msg("There is no labour force, for lack of activity rates."))
    if not chain.has_households:
        said.append(msg("There are no households, for lack of data."))
    return [sentences(*said)]


def _given(outlook: Outlook) -> str:
    if outlook.chain.people.by_ratios:
        return msg(
            "Migration, deaths and births go on as the past populations show them: each cohort changes as "
            "those before it did at the same age. Lives get no longer."
        )
    return msg("The population is a ready-made projection, used as given, with its own migration.")


def _migration(outlook: Outlook) -> str:
    births, deaths, net = outlook.blocks[blocks.EVENTS].summary.mean[0, 0, :-1].T
    assumed = msg("Net migration averages {count:+,} a year.", count=count(outlook, net.mean()))
    if (np.abs(net) < _NOBODY).all():
        assumed = msg("The region is assumed to have no net migration.")
    model = outlook.chain.people.model
    fades = model is not None and model.scenarios[outlook.chain.scenarios[0].population].fades
    return sentences(
        assumed,
        recent_migration(outlook),
        msg("Where the net gain or loss is unusually large, it fades to a moderate level.")
        if fades
        else None,
        msg("Births less deaths average {count:+,} a year.", count=count(outlook, (births - deaths).mean())),
    )


def _vital(outlook: Outlook) -> str:
    women, men, children = outlook.blocks[blocks.VITAL].summary.median[0, 0].T
    first, last = children[[0, -1]].round(2)
    fertility = msg("Children per woman go from {first:.2f} to {last:.2f}.", first=first, last=last)
    if first == last:
        fertility = msg("Children per woman are {last:.2f} at both the start and the end.", last=last)
    lives = msg(
        "Life expectancy reaches {women:.1f} years for women and {men:.1f} for men in {year}.",
        women=women[-1],
        men=men[-1],
        year=outlook.chain.people.years[-1],
    )
    return sentences(fertility, lives)


def _activity(outlook: Outlook) -> str | None:
    if blocks.RATES not in outlook.blocks:
        return None
    rates = outlook.blocks[blocks.RATES]
    mean = rates.of(rates.labels[-1]).mean
    return msg(
        "The activity rate at ages {ages} goes from {first:.1%} to {last:.1%}.",
        ages=rates.labels[-1][1],
        first=mean[~np.isnan(mean)][0],
        last=mean[-1],
    )


def _jobs(outlook: Outlook) -> str | None:
    if blocks.JOBS not in outlook.blocks:
        return None
    employed = outlook.blocks[blocks.JOBS].of("employed").mean[-1]
    return msg(
        "In {year}, unemployment is {rate:.1%}, and there are {ratio:.2f} employed residents for each job.",
        year=outlook.chain.people.years[-1],
        rate=max(0.0, 1 - float(quotient(employed, outlook.blocks[blocks.ACTIVES].of("total").mean[-1]))),
        ratio=float(quotient(employed, JOBS.of(outlook).mean[-1])),
    )


def _formation(outlook: Outlook) -> str | None:
    positions, geography = outlook.chain.positions, outlook.chain.people.geography
    if positions is None:
        by_size = msg("Household sizes follow their own past, whatever happens to the population's ages.")
        return by_size if outlook.chain.sizes else None
    years = positions.models[0].history.years
    if positions.models[0].assumed:
        said = msg("People form households as the sheet shares assumes.")
    elif len(years) == 1:
        said = msg("At each age, people form households as they did in {year}.", year=years[0])
    else:
        said = msg(
            "At each age, household formation follows its trend of {first}-{last}.",
            first=years[0],
            last=years[-1],
        )
    alike = len(geography.provinces) > 1 and len(set(positions.models)) == 1
    return sentences(said, msg("It is the same in every province.") if alike else None)


def _housing(outlook: Outlook) -> str | None:
    if outlook.chain.housing is None:
        return None
    lived_in = float(quotient(HOUSEHOLDS.of(outlook).mean[-1], DWELLINGS.of(outlook).mean[-1]))
    return msg(
        "In {year}, {share:.1%} of dwellings are a household's main home.",
        year=outlook.chain.people.years[-1],
        share=lived_in,
    )
