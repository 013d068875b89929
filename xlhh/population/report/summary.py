"""The first sheet of the results: sentences, and the headline figures."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import ALL, Floats
from xlhh.messages import msg, sentences
from xlhh.population.model.projection import Model
from xlhh.population.model.year import COUNTS
from xlhh.population.study import Study
from xlhh.sheets.figures import HEADLINE_ROWS, centre, count_format, rounded
from xlhh.sheets.report import PERCENT, ResultTable


def central(study: Study, name: str, territory: int, scenario: str | None = None) -> Floats:
    """The figure to quote and to draw of an indicator, by year."""
    return centre(study.indicator(name, territory, scenario), name in COUNTS)


def titled(territory: str, subject: str) -> str:
    """A title under its territory's name, if the data have one."""
    return (
        subject if territory == ALL else msg("{territory}: {subject}", territory=territory, subject=subject)
    )


def title(model: Model) -> str:
    """Of the results."""
    return msg("Population forecast") if model.is_random else msg("Population projection")


def findings(study: Study, listed: Sequence[int]) -> list[str]:
    """What the run says about the first territory, and about the growth of the next two."""
    territory = listed[0]
    found, old = [_growth(study, territory)], central(study, "share_65_plus", territory)
    if np.isfinite(old).all():
        found.append(
            msg(
                "Those aged 65 and over go from {first:.1%} to {last:.1%} of them.",
                first=old[0],
                last=old[-1],
            )
        )
    found.append(_components(study, territory))
    if len(study.outcomes) > 1:
        found.append(_range(study, territory))
    return [*found, *(_growth(study, at) for at in listed[1:3])]


def assumptions(study: Study, territory: int) -> list[str]:
    """Migration first, which decides most."""
    model = study.model
    ends = {name: central(study, name, territory) for name in ("tfr", "e0_female", "e0_male")}
    rates = msg(
        "Children per woman go from {first:.2f} to {last:.2f}. Life expectancy reaches {women:.1f} years for "
        "women and {men:.1f} for men in {year}.",
        first=ends["tfr"][0],
        last=ends["tfr"][-1],
        women=ends["e0_female"][-1],
        men=ends["e0_male"][-1],
        year=model.years[-1],
    )
    return [_migration(study), rates]


def method(study: Study) -> list[str]:
    """Where the rates come from."""
    return [_rates(study)]


def headlines(study: Study, chosen: Sequence[int]) -> list[ResultTable]:
    """The chosen territories at the horizon, and the first one's scenarios."""
    model, shown, note = study.model, chosen[:HEADLINE_ROWS], ""
    if len(shown) < len(model.territories):
        note = msg("{shown} of {count:,} territories.", shown=len(shown), count=len(model.territories))
    places = {model.territories[at]: (at, study.scenario) for at in shown}
    found = [_headline(study, msg("Headline figures"), "territory", places, note)]
    if len(model.scenarios) > 1:
        scenarios = {name: (shown[0], name) for name in list(model.scenarios)[:HEADLINE_ROWS]}
        heading = titled(model.territories[shown[0]], msg("The scenarios"))
        found.append(_headline(study, heading, "scenario", scenarios, ""))
    return found


def _growth(study: Study, territory: int) -> str:
    model, persons = study.model, study.indicator("total", territory)
    middle = centre(persons, is_count=True)
    counts = {"start": middle[0], "end": middle[-1], "lower": persons.lower[-1], "upper": persons.upper[-1]}
    values: dict[str, object] = {name: rounded(count, middle.max()) for name, count in counts.items()}
    name = msg("The population") if model.territories[territory] == ALL else model.territories[territory]
    values |= {"territory": name, "first": model.years[0], "last": model.years[-1]}
    if not model.is_random:
        return msg(
            "{territory} goes from {start:,} inhabitants on 1 January {first} to {end:,} in {last}.", **values
        )
    return msg(
        "{territory} goes from {start:,} inhabitants on 1 January {first} to {end:,} in {last} (the mean; "
        "{level:.0%} interval {lower:,} to {upper:,}).",
        level=study.level,
        **values,
    )


def _components(study: Study, territory: int) -> str:
    births, deaths, migrants = (
        central(study, name, territory)[: max(len(study.model.years) - 1, 1)].mean()
        for name in ("births", "deaths", "net_migration")
    )
    size = study.indicator("total", territory).mean.max()
    return msg(
        "An average year has {births:,} births, {deaths:,} deaths and net migration of {migrants:+,}.",
        births=rounded(births, size),
        deaths=rounded(deaths, size),
        migrants=rounded(migrants, size),
    )


def _range(study: Study, territory: int) -> str:
    ends = {name: central(study, "total", territory, name)[-1] for name in study.outcomes}
    ranked = sorted(ends, key=ends.__getitem__)
    return msg(
        "The scenarios end between {fewest:,} inhabitants ({low}) and {most:,} ({high}).",
        fewest=rounded(ends[ranked[0]]),
        low=ranked[0],
        most=rounded(ends[ranked[-1]]),
        high=ranked[-1],
    )


def _rates(study: Study) -> str:
    model, futures = study.model, study.model.futures(study.scenario)
    lives, children = (future.factors is not None for future in futures)
    typed_lives = msg("Life expectancy follows the path that was typed.")
    typed_children = msg("Children per woman follow the path that was typed.")
    if not model.is_random:
        given = msg("The rates are used as given, and the last year's are held.")
        return sentences(given, typed_lives if lives else None, typed_children if children else None)
    deaths, births = ({"first": rates.known.years[0], "last": rates.known.years[-1]} for rates in futures)
    if futures[0].known.is_short:
        mortality = msg("Mortality declines at a standard pace from its level in {first}-{last}.", **deaths)
    elif model.mortality.follows_index:
        mortality = msg("Life expectancy approaches an unknown limit, fitted to {first}-{last}.", **deaths)
    else:
        mortality = msg("Mortality goes on declining, as fitted to {first}-{last} (Lee-Carter).", **deaths)
    if futures[1].known.is_short:
        fertility = msg(
            "Fertility has no trend, and a standard spread about its level in {last}.", last=births["last"]
        )
    elif model.fertility.follows_index:
        fertility = msg("Fertility is a bounded series without a trend, fitted to {first}-{last}.", **births)
    else:
        fertility = msg("Fertility has no trend, and varies as it did in {first}-{last}.", **births)
    return sentences(typed_lives if lives else mortality, typed_children if children else fertility)


def _migration(study: Study) -> str:
    name, scenario = study.scenario, study.model.scenarios[study.scenario]
    if name in study.model.stocks:
        how = msg("Immigration follows the stock of immigrants towards an unknown limit.")
    elif scenario.fades:
        how = msg(
            "After its last given year, migration is simulated from its past. Where the net gain or loss is "
            "unusually large, it fades to a moderate level."
        )
    elif scenario.simulated is not None:
        how = msg("After its last given year, migration is simulated from its past.")
    elif scenario.counts is None and scenario.emigration is None:
        how = msg("There is no migration from or to the outside.")
    else:
        how = msg("Migration is used as given, and the last year's is held.")
    which = msg("These figures are for the scenario '{name}'.", name=name)
    return sentences(which, how) if len(study.outcomes) > 1 else how


def _headline(
    study: Study, heading: str, by: str, cases: dict[str, tuple[int, str]], note: str
) -> ResultTable:
    """A row for each case, which is a territory and a scenario."""

    def column(name: str, year: int = -1) -> list[float]:
        return [central(study, name, *case)[year] for case in cases.values()]

    first, last = study.model.years[[0, -1]].tolist()
    counts: dict[str, list[float]] = {
        msg("population {year}", year=first): column("total", 0),
        msg("population {year}", year=last): column("total"),
    }
    if study.model.is_random:
        persons = [study.indicator("total", *case) for case in cases.values()]
        counts[msg("lower ({level:.0%})", level=study.level)] = [one.lower[-1] for one in persons]
        counts[msg("upper ({level:.0%})", level=study.level)] = [one.upper[-1] for one in persons]
    shares: dict[str, list[float]] = {
        msg("aged 65+, {year}", year=last): column("share_65_plus"),
        msg("dependency, {year}", year=last): column("dependency"),
    }
    formats = dict.fromkeys(counts, count_format(column("total"))) | dict.fromkeys(shares, PERCENT)
    return ResultTable(
        "Headlines", heading, pd.DataFrame({by: list(cases), **counts, **shares}), note, formats
    )
