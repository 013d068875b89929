"""The sentences of the summary: what was found, what it rests on, and how it was simulated."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import quotient
from xlhh.messages import listing, msg, plural, sentences
from xlhh.microsim.model.codes import EMIGRATION, EVENTS, IMMIGRATION, TYPES
from xlhh.microsim.model.start.population import Start
from xlhh.microsim.report import fitting
from xlhh.microsim.report.results import Results
from xlhh.microsim.study import Study
from xlhh.sheets.kind import Inputs


def findings(results: Results) -> list[str]:
    """Households, how people live, and the population, from the first 1 January to the last."""
    ends = {name: values.mean(axis=0)[[0, -1]] for name, values in results.indicators().items()}
    households, total, old = ends["households"], ends["total"], ends["share_65_plus"]
    growth = msg(
        "Private households go from {start:,.0f} in {first} to {end:,.0f} in {last}, a change of "
        "{change:+.1%}.",
        start=households[0],
        first=results.years[0],
        end=households[1],
        last=results.years[-1],
        change=float(quotient(households[1], households[0])) - 1,
    )
    people = msg(
        "The population goes from {start:,.0f} to {end:,.0f} ({change:+.1%}), and its share aged 65 and over "
        "from {old:.1%} to {old_then:.1%}.",
        start=total[0],
        end=total[1],
        change=float(quotient(total[1], total[0])) - 1,
        old=old[0],
        old_then=old[1],
    )
    if not total.all():
        return [msg("The population of {start:,.0f} dies out or leaves.", start=total[0])]
    return [growth, _living(results, ends["mean_size"]), people] if households.all() else [people]


def _living(results: Results, size: np.ndarray) -> str:
    types = results.real("types").mean(axis=0)[[0, -1]]
    shares = dict(zip(TYPES, quotient(types, types.sum(axis=1, keepdims=True)).T, strict=False))
    alone, lone = shares["men_alone"] + shares["women_alone"], shares["lone_father"] + shares["lone_mother"]
    return msg(
        "Their mean size goes from {size:.2f} to {size_then:.2f} persons. One-person households go from "
        "{alone:.1%} to {alone_then:.1%} of all, and lone parents from {lone:.1%} to {lone_then:.1%}.",
        size=size[0],
        size_then=size[1],
        alone=alone[0],
        alone_then=alone[1],
        lone=lone[0],
        lone_then=lone[1],
    )


def assumptions(results: Results, study: Study, inputs: Inputs) -> list[str]:
    """Where the tables come from, and then the fertility, mortality and migration that they give."""
    model = results.model
    said = [*_sources(study, inputs), *fitting.assumptions(study)]
    if aligned := list(dict.fromkeys(event for event, _ in model.targets)):
        said.append(msg("Aligned to totals: {events}.", events=listing(aligned, 20)))
    if vital := sentences(_fertility(results), _life_expectancy(results)):
        said.append(vital)
    said.append(_migration(results))
    return said if model.events == set(EVENTS) else [*said, _switches(model.events)]


def method(results: Results, study: Study) -> list[str]:
    """How many were simulated, what the intervals mean, and any test on observed households."""
    return [sentences(_size(results.model.start), _chance(results)), *fitting.accuracy(results, study)]


def _sources(study: Study, inputs: Inputs) -> list[str]:
    on = [event for event in EVENTS if event in study.model.events]
    made_up = [event for event in on if inputs.is_example(event) and event not in study.estimates]
    said: list[str] = []
    if made_up and made_up == on:
        said.append(msg("Every event's probabilities are illustrative: they were estimated from no data."))
    elif made_up:
        some = msg(
            "These tables are illustrative, estimated from no data: {events}.", events=listing(made_up, 20)
        )
        said.append(some)
    elif not set(on) <= set(study.estimates):
        said.append(msg("The events follow the tables given."))
    if on and inputs.is_example("relative_risks"):
        said.append(msg("The relative risks are illustrative."))
    if inputs.is_example("persons"):
        said.append(msg("The start population describes no real place."))
    if made_up and not study.factors:
        said.append(msg("Nothing was calibrated to observed households, so this is not a forecast."))
    return [sentences(*said)] if said else []


def _fertility(results: Results) -> str | None:
    if "birth" not in results.model.events:
        return None
    tfr = results.indicators()["tfr"][:, :-1].mean()
    return msg("Fertility averages {tfr:.2f} children per woman.", tfr=tfr)


def _migration(results: Results) -> str:
    if results.model.events.isdisjoint({*IMMIGRATION, *EMIGRATION}):
        return msg("There is no migration.")
    come, go = (sum(results.event(event).mean() for event in events) for events in (IMMIGRATION, EMIGRATION))
    return msg(
        "In an average year {come:,.0f} persons arrive and {go:,.0f} leave: net migration is {net:+,.0f}.",
        come=come,
        go=go,
        net=round(come) - round(go),
    )


def _life_expectancy(results: Results) -> str | None:
    if "death" not in results.model.events:
        return None
    women, men = results.counts["life_expectancy"].mean(axis=0).T
    if women.size == 1:
        return msg(
            "Life expectancy at birth is {women:.1f} years for women and {men:.1f} for men.",
            women=women[0],
            men=men[0],
        )
    return msg(
        "Life expectancy at birth goes from {women:.1f} to {women_then:.1f} years for women, and from "
        "{men:.1f} to {men_then:.1f} for men.",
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
