"""The sentences of the summary."""

from __future__ import annotations

from xlhh.messages import listing, msg, plural, sentences
from xlhh.microsim.model.codes import EVENTS
from xlhh.microsim.model.start.population import Start
from xlhh.microsim.report.results import Results


def findings(results: Results) -> list[str]:
    """What was done, in a few sentences."""
    model, years = results.model, results.years
    total, households = (results.indicators()[name].mean(axis=0) for name in ("total", "households"))
    change = msg(
        "From 1 January {first} to 1 January {last} the population goes from {persons:,.0f} to "
        "{persons_then:,.0f}, and private households from {households:,.0f} to {households_then:,.0f}.",
        first=years[0],
        last=years[-1],
        persons=total[0],
        persons_then=total[-1],
        households=households[0],
        households_then=households[-1],
    )
    found: list[str] = [change, sentences(_size(model.start), _chance(results))]
    if "death" in model.events:
        found.append(_life_expectancy(results))
    if model.events != set(EVENTS):
        found.append(_switches(model.events))
    if aligned := list(dict.fromkeys(event for event, _ in model.targets)):
        found.append(msg("Aligned to totals: {events}.", events=listing(aligned, 20)))
    return found


def _life_expectancy(results: Results) -> str:
    women, men = results.counts["life_expectancy"].mean(axis=0).T
    if women.size == 1:
        return msg(
            "Life expectancy at birth is {women:.1f} years for women and {men:.1f} for men.",
            women=women[0],
            men=men[0],
        )
    return msg(
        "Life expectancy at birth goes from {women:.1f} to {women_then:.1f} years for women, and from "
        "{men:.1f} to "
        "{men_then:.1f} for men.",
        women=women[0],
        women_then=women[-1],
        men=men[0],
        men_then=men[-1],
    )


def _size(start: Start) -> str:
    size = len(start.people)
    if start.sample.weights is None and start.scale == 1:
        return plural(
            "{n:,} person was simulated, standing for 1, as the persons have no weights.",
            "{n:,} persons were simulated, each standing for 1, as the persons have no weights.",
            size,
        )
    return plural(
        "{n:,} person was simulated, standing for {scale:,.12g}.",
        "{n:,} persons were simulated, each standing for {scale:,.12g}.",
        size,
        scale=float(f"{start.scale:.4g}") if start.scale < 1000 else round(start.scale),
    )


def _chance(results: Results) -> str | None:
    if results.replicates == 1:
        return None
    return msg(
        "Figures are means of {replicates} replicates. Their {level:.0%} intervals show the play of chance "
        "among that many persons, not the uncertainty of the probabilities.",
        replicates=results.replicates,
        level=results.level,
    )


def _switches(events: frozenset[str]) -> str:
    on, off = (
        [event for event in EVENTS if event in events],
        [event for event in EVENTS if event not in events],
    )
    if len(off) < len(on):
        return msg("Switched off: {events}.", events=listing(off, 20))
    return (
        msg("Events simulated: {events}.", events=listing(on, 20)) if on else msg("No event was simulated.")
    )
