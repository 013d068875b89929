"""The briefing's findings: what changes in the main scenario, and what each plan would change."""

from __future__ import annotations

import numpy as np

from xlhh.demography.years import spans
from xlhh.messages import msg, sentences
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model import plans
from xlhh.outlook.report.figures import (
    DWELLINGS,
    HOUSEHOLDS,
    JOBS,
    LABOUR_FORCE,
    NEW_DWELLINGS,
    POPULATION,
    Figure,
)
from xlhh.outlook.study import Outlook
from xlhh.outlook.study.plans import Need
from xlhh.sheets.figures import rounded

_PLANS, _RECENT = 3, 10


def findings(outlook: Outlook) -> list[str]:
    """The population, the labour force, the households and the provinces, and then the plans."""
    chain = outlook.chain
    found: list[str] = [sentences(_population(outlook), _provinces(outlook))]
    if chain.labour:
        found.append(_labour_force(outlook))
    if chain.has_households:
        found.append(sentences(_households(outlook), _causes(outlook), _building(outlook)))
    return [*found, *(_plan(outlook, need) for need in leading_needs(outlook)[:_PLANS])]


def leading_needs(outlook: Outlook) -> list[Need]:
    """For each plan, the territory that it is about: its one province, or else the region."""
    found = []
    for scenario in dict.fromkeys(need.scenario for need in outlook.needs):
        own = [need for need in outlook.needs if need.scenario == scenario]
        found.append(own[-1] if len(own) == 2 and not own[0].is_planned else own[0])
    return found


def count(outlook: Outlook, value: float) -> float:
    """For a sentence, with the decimals that the tables have."""
    return rounded(value, float(outlook.chain.people.start.sum()))


def recent_migration(outlook: Outlook, territory: int = 0) -> str | None:
    """The mean of the last ten years that were observed, if any were."""
    years, values = outlook.chain.people.past.migration
    if not years.size:
        return None
    mean = count(outlook, values[territory, -_RECENT:].mean())
    return msg("In {years} it was {past:+,} a year.", years=spans(years[-_RECENT:]), past=mean)


def _ends(outlook: Outlook, figure: Figure) -> dict[str, float]:
    years, mean = outlook.chain.people.years, figure.of(outlook).mean
    first = int(np.isnan(mean).argmin())
    counts = {"start": count(outlook, mean[first]), "end": count(outlook, mean[-1])}
    return counts | {"first": int(years[first]), "last": int(years[-1]), "change": figure.change(outlook)}


def _population(outlook: Outlook) -> str:
    old = outlook.blocks[blocks.RATIOS].of("share_65_plus").mean
    values = {"region": outlook.chain.people.geography.region, **_ends(outlook, POPULATION)}
    size = msg(
        "{region} goes from {start:,} inhabitants in {first} to {end:,} in {last} ({change:+.1%}).", **values
    )
    if not POPULATION.shown_change(outlook):
        size = msg(
            "{region} has {start:,} inhabitants in {first}, and about as many in {last}: {end:,}.", **values
        )
    return sentences(
        size,
        msg("Those aged 65 and over go from {first:.1%} to {last:.1%} of them.", first=old[0], last=old[-1]),
    )


def _provinces(outlook: Outlook) -> str | None:
    provinces = outlook.chain.people.geography.provinces
    if len(provinces) < 2:
        return None
    changes = np.nan_to_num([POPULATION.change(outlook, at + 1) for at in range(len(provinces))])
    return msg(
        "The change ranges from {least:+.1%} in {slowest} to {most:+.1%} in {fastest}.",
        least=changes.min(),
        slowest=provinces[changes.argmin()],
        most=changes.max(),
        fastest=provinces[changes.argmax()],
    )


def _labour_force(outlook: Outlook) -> str:
    return msg(
        "The labour force goes from {start:,} in {first} to {end:,} in {last} ({change:+.1%}).",
        **_ends(outlook, LABOUR_FORCE),
    )


def _households(outlook: Outlook) -> str:
    sizes = outlook.blocks[blocks.HOUSEHOLDS].of("private_population").mean / HOUSEHOLDS.of(outlook).mean
    return msg(
        "Households go from {start:,} to {end:,} ({change:+.1%}), and their mean size from {before:.2f} to "
        "{after:.2f} persons.",
        before=sizes[0],
        after=sizes[-1],
        **_ends(outlook, HOUSEHOLDS),
    )


def _causes(outlook: Outlook) -> str:
    size, ages, formation = outlook.growth[0, 0, -1]
    values = {"size": count(outlook, size), "formation": count(outlook, formation)}
    if np.isnan(ages):
        return msg(
            "Of that change, the population's size accounts for {size:+,}, and the size of households for "
            "{formation:+,}.",
            **values,
        )
    return msg(
        "Of that change, the population's size accounts for {size:+,}, its age structure for {ages:+,}, and "
        "changes in how people live for {formation:+,}.",
        ages=count(outlook, ages),
        **values,
    )


def _building(outlook: Outlook) -> str | None:
    if DWELLINGS.block not in outlook.blocks:
        return None
    built = np.average(NEW_DWELLINGS.of(outlook).mean[:-1], weights=np.diff(outlook.chain.people.years))
    if built < 0:
        return msg("They leave {count:,} more dwellings spare each year.", count=count(outlook, -built))
    return msg("They need {count:,} new dwellings a year.", count=count(outlook, built))


def _plan(outlook: Outlook, need: Need) -> str:
    chain, pairing = outlook.chain, outlook.chain.scenarios[need.scenario]
    assert pairing.plan is not None
    years, plan = chain.people.years, chain.plans[pairing.plan].plan
    end = int(np.searchsorted(years, need.years[-1])) + 1

    def against_trend(figure: Figure, at: int) -> dict[str, float]:
        led, trend = (
            figure.of(outlook, need.territory, one).mean[at] for one in (need.scenario, pairing.trend)
        )
        return {"count": count(outlook, led), "gap": count(outlook, led - trend), "year": int(years[at])}

    said = [
        msg(
            "{scenario}: {territory} has {count:,} inhabitants in {year}, {gap:+,} against the trend.",
            scenario=pairing.name,
            territory=chain.people.geography.territories[need.territory],
            **against_trend(POPULATION, -1),
        )
    ]
    if plan.uses(plans.DWELLINGS):
        said.append(msg("It has {count:,} dwellings in {year} ({gap:+,}).", **against_trend(DWELLINGS, end)))
    if plan.uses(plans.JOBS):
        said.append(msg("It has {count:,} jobs in {year} ({gap:+,}).", **against_trend(JOBS, end)))
    return sentences(*said, _needed(outlook, need))


def _needed(outlook: Outlook, need: Need) -> str:
    mean, _, lower, upper = (count(outlook, float(one)) for one in need.needed)
    values = {"needed": mean, "years": spans(need.years), "trend": count(outlook, need.trend)}
    said = msg(
        "That takes net migration of {needed:+,} a year in {years}, where the trend has {trend:+,}.", **values
    )
    if lower < upper:
        said = msg(
            "That takes net migration of {needed:+,} a year in {years} ({level:.0%} interval: {lower:+,} to "
            "{upper:+,}), where the trend has {trend:+,}.",
            level=outlook.level,
            lower=lower,
            upper=upper,
            **values,
        )
    return sentences(said, recent_migration(outlook, need.territory))
