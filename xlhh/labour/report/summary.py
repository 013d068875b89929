"""The findings and headline figures of the labour workbook's results."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import ALL, FEMALE, MALE
from xlhh.labour.model.ages import or_standard, overall_bands, whole, working_ages
from xlhh.labour.model.labour_force import by_band, decompose
from xlhh.labour.report.totals import active_limits, band_actives, band_rates, employed, has_population
from xlhh.labour.study.areas import Areas
from xlhh.labour.study.run import Study
from xlhh.messages import msg, plural, sentences
from xlhh.sheets.choose import leading
from xlhh.sheets.figures import HEADLINE_ROWS, count_format, rounded
from xlhh.sheets.report import PERCENT, ResultTable

_MOST_PROVINCES = 60


def findings(study: Study, place: int) -> list[str]:
    """What came out for one territory in the first scenario."""
    rates, effect, scope = _rates(study, place), _effect(study, place), _scope(study, place)
    found = [rates, effect, scope]
    if has_population(study, place):
        actives = sentences(_labour_force(study, place), effect, _employment(study, place))
        found = [actives, rates, _parts(study, place), scope]
    return [sentence for sentence in found if sentence]


def headlines(study: Study, place: int) -> list[ResultTable]:
    """The scenarios, and then the provinces or else the territories, the largest first."""
    found = [_scenarios(study, place)]
    values = {"scenario": study.scenarios[0], "year": study.years[-1], "level": study.level}
    if study.provinces:
        title = msg("Provinces in the scenario {scenario}, with the {level:.0%} interval of {year}", **values)
        found.append(_compared(study, study.provinces, "province", title, _MOST_PROVINCES))
    elif len(study.territories.names) > 1:
        title = msg(
            "Territories in the scenario {scenario}, with the {level:.0%} interval of {year}", **values
        )
        found.append(_compared(study, study.territories, "territory", title, _MOST_PROVINCES))
    return found


def _scenarios(study: Study, place: int) -> ResultTable:
    """The base year, and each scenario at the horizon."""
    own, working = study.territories, working_ages(study.ages)
    rates = band_rates(study, own, [working, whole(study.ages)])[:, place]
    columns = {f"{who} {working}": rates[..., sex, 0] for sex, who in enumerate(("women", "men"))}
    columns[msg("all {ages}", ages=str(working))] = rates[..., -1, 0]
    if has_population(study, place):
        columns[msg("all {ages}", ages=str(whole(study.ages)))] = rates[..., -1, 1]
    formats = dict.fromkeys(columns, PERCENT)
    if has_population(study, place):
        columns["active"] = band_actives(study, own, [whole(study.ages)])[:, place, :, -1, 0]
        formats["active"] = count_format(columns["active"])
        if (counts := employed(study, own)) is not None:
            columns["employed"], formats["employed"] = counts[:, place, :, -1], formats["active"]
    labels = {
        "scenario": pd.Series([msg("Base year"), *study.scenarios], dtype=object),
        "year": [study.years[0], *[study.years[-1]] * len(study.scenarios)],
    }
    frame = pd.DataFrame(labels | {name: [values[0, 0], *values[:, -1]] for name, values in columns.items()})
    title = msg("Activity rates: {territory}", territory=own.names[place])
    if has_population(study, place):
        title = msg("Activity rates and labour force: {territory}", territory=own.names[place])
    return ResultTable("Headlines", title, frame[:HEADLINE_ROWS], formats=formats)


def _compared(study: Study, areas: Areas, what: str, title: str, most: int) -> ResultTable:
    assert areas.limits is not None
    (first, last), working = study.years[[0, -1]], overall_bands(study.ages)[-1]
    active = band_actives(study, areas, [whole(study.ages)])[0, :, :, -1, 0]
    rates = band_rates(study, areas, [working])[0, :, :, -1, 0]
    shares = {
        msg("rate {ages}, {year}", ages=str(working), year=year): rates[:, at]
        for at, year in ((0, first), (-1, last))
    }
    columns: dict[str, Any]
    if areas.counted:
        lower, upper = active_limits(study, areas)[:, 0, :, -1, -1]
        counts = {
            f"active, {first}": active[:, 0],
            f"active, {last}": active[:, -1],
            "lower": lower,
            "upper": upper,
        }
        columns = counts | {"change": active[:, -1] / active[:, 0] - 1} | shares
        formats = dict.fromkeys(counts, count_format(active)) | {"change": "+0.0%;-0.0%"}
    else:
        columns, formats = (
            shares | dict(zip(("lower", "upper"), areas.limits[:, 0, :, -1, -1, -1], strict=True)),
            {},
        )
    frame = pd.DataFrame({what: areas.names} | columns).iloc[leading(len(areas.names), active[:, 0])[:most]]
    note = msg("The first {shown} of {count:,}.", shown=most, count=len(active)) if len(active) > most else ""
    return ResultTable(what, title, frame, note, dict.fromkeys(columns, PERCENT) | formats)


def _scope(study: Study, place: int) -> str:
    names, where = study.territories.names, None
    if len(names) > 1:
        where = msg(
            "Of the {count:,} territories, this sheet shows {territory}; {setting} picks another.",
            count=len(names),
            territory=names[place],
            setting="chart_territories",
        )
    count = len(study.provinces.names) if study.provinces else 0
    provinces = plural("The results include {n:,} province.", "The results include {n:,} provinces.", count)
    return sentences(where, provinces if count else None, _provinces(study))


def _provinces(study: Study) -> str | None:
    if not study.provinces or len(study.provinces.names) < 2 or np.isnan(study.provinces.people[0]).any():
        return None
    active = band_actives(study, study.provinces, [whole(study.ages)])[0, :, :, -1, 0]
    change, names = active[:, -1] / active[:, 0] - 1, study.provinces.names
    return msg(
        "The change in their labour force runs from {least:+.1%} in {lowest} to {most:+.1%} in {highest}.",
        least=change.min(),
        lowest=names[change.argmin()],
        most=change.max(),
        highest=names[change.argmax()],
    )


def _labour_force(study: Study, place: int) -> str:
    own = study.territories
    active = band_actives(study, own, [whole(study.ages)])[0, place, :, -1, 0]
    lower, upper = active_limits(study, own)[:, 0, place, -1, -1]
    counts = {"before": active[0], "after": active[-1], "lower": lower, "upper": upper}
    return msg(
        "In the scenario {scenario} the labour force goes from {before:,} in {first} to {after:,} in {last} "
        "({change:+.1%}). Its {level:.0%} interval is {lower:,} to {upper:,}.",
        scenario=study.scenarios[0],
        first=study.years[0],
        last=study.years[-1],
        change=active[-1] / active[0] - 1,
        level=study.level,
        **{name: rounded(count, active.max()) for name, count in counts.items()},
    )


def _effect(study: Study, place: int) -> str | None:
    """What the first scenario's reforms and targets have changed by the last year."""
    own, year, ages = study.territories, study.years[-1], working_ages(study.ages)
    change = own.rates[0, place, -1] - study.unassumed[place, -1]
    if np.abs(change).max() < 1e-9:
        return None
    people = or_standard(own.people[0, place, -1], study.ages)
    if has_population(study, place):
        return msg(
            "The assumed reforms and targets make a difference of {count:+,} actives in {year}.",
            count=rounded((change * people).sum(), people.sum()),
            year=year,
        )
    gained, everyone = (by_band(counts, [ages], study.ages)[-1, 0] for counts in (change * people, people))
    return msg(
        "The assumed reforms and targets make a difference of {points:+.1f} points to that rate in {year}.",
        points=100 * gained / everyone,
        year=year,
    )


def _employment(study: Study, place: int) -> str | None:
    counts = employed(study, study.territories)
    if counts is None or np.isnan(own := counts[0, place, :, -1]).any():
        return None
    active = band_actives(study, study.territories, [whole(study.ages)])[0, place, :, -1, 0]
    return msg(
        "With unemployment at {first:.1%} at the start and {last:.1%} at the end, employment goes from "
        "{before:,} to {after:,}.",
        first=1 - own[0] / active[0],
        last=1 - own[-1] / active[-1],
        before=rounded(own[0], own.max()),
        after=rounded(own[-1], own.max()),
    )


def _rates(study: Study, place: int) -> str:
    own, ages = study.territories, working_ages(study.ages)
    assert own.limits is not None
    rates, (lower, upper) = (
        band_rates(study, own, [ages])[0, place, ..., 0],
        own.limits[:, 0, place, -1, -1, -1],
    )
    return msg(
        "At ages {ages} the activity rate goes from {before:.1%} in {first} to {after:.1%} in {last} "
        "({level:.0%} interval: {lower:.1%} to {upper:.1%}). Women's rate changes by {women:+.1f} points, "
        "and men's by {men:+.1f}.",
        ages=str(ages),
        before=rates[0, -1],
        first=study.years[0],
        after=rates[-1, -1],
        last=study.years[-1],
        level=study.level,
        lower=lower,
        upper=upper,
        women=100 * (rates[-1, FEMALE] - rates[0, FEMALE]),
        men=100 * (rates[-1, MALE] - rates[0, MALE]),
    )


def _parts(study: Study, place: int) -> str:
    own = study.territories
    parts = vars(decompose(own.rates[0, place], own.people[0, place]))
    return msg(
        "The rate for ages {ages} changes by {change:+.1f} percentage points: {demographic:+.1f} from the "
        "age structure, {participation:+.1f} from participation and {interaction:+.1f} from both together.",
        ages=str(whole(study.ages)),
        **{name: 100 * part[-1, -1] for name, part in parts.items()},
    )


def title(study: Study, place: int) -> str:
    """The results' own."""
    name, (first, last) = study.territories.names[place], study.years[[0, -1]]
    if name == ALL:
        return msg("Labour-force projection, {first}-{last}", first=first, last=last)
    return msg(
        "Labour-force projection for {territory}, {first}-{last}", territory=name, first=first, last=last
    )
