"""The first sheet of the positions workbook: its sentences and headline tables."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd

from xlhh.arrays import quotient
from xlhh.demography.backtest import score
from xlhh.messages import msg, sentences
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.backtest import Backtest
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.model.growth import split_growth
from xlhh.positions.report.charts import name_of, shown_types
from xlhh.positions.report.frames import joined
from xlhh.positions.report.tables import bounds_note, counts_format, dwellings
from xlhh.positions.study import Study
from xlhh.sheets.figures import HEADLINE_ROWS, centre, rounded
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import CHANGE, ResultTable


def findings(study: Study, first: Forecast) -> list[str]:
    """What was found for the leading territory, in a few sentences."""
    found = [about(first.territory, _growth(first)), _causes(first)]
    start, end = centre(first.indicators["mean_size"], is_count=False)[[first.start, -1]]
    size = msg("Their mean size goes from {start:.2f} to {end:.2f} persons.", start=start, end=end)
    found += [sentences(size if np.isfinite([start, end]).all() else None, _largest_change(first))]
    if study.housing:
        found.append(_building(dwellings(study)[study.forecasts.index(first)]))
    return [sentence for sentence in found if sentence]


def assumptions(study: Study, first: Forecast) -> list[str]:
    """What drives the findings."""
    said = [_population(first), _shares(first)]
    if study.housing:
        housing = study.housing[study.forecasts.index(first)]
        stock = msg(
            "In {year}, {vacancy:.1%} of dwellings are vacant, {second:.1%} are second homes and "
            "{losses:.2%} are lost.",
            year=first.years[-1],
            vacancy=housing.vacancy[-1],
            second=housing.second_homes[-1],
            losses=housing.losses[-1],
        )
        said.append(stock)
    return said


def method(study: Study, first: Forecast) -> list[str]:
    """How the intervals were made, and how the model did on the user's past years."""
    if first.model.is_pooled:
        errors = msg(
            "Intervals come from {paths:,} simulated futures, with other places' errors.", paths=first.paths
        )
    else:
        errors = msg(
            "Intervals come from {paths:,} simulated futures, with the errors of the past.", paths=first.paths
        )
    narrow = msg("They do not allow for trends changing pace, so take that of all households as too narrow.")
    said: list[str] = [
        sentences(errors, None if first.model.options.trend.damped or first.model.is_pooled else narrow)
    ]
    return [*said, _accuracy(study.backtests)] if study.backtests else said


def headlines(study: Study, chosen: Sequence[Forecast]) -> list[ResultTable]:
    """One territory by type and, if there are several, their totals."""
    first, starts = chosen[0], msg("at the start")
    start, end = msg("in {year}", year=first.years[first.start]), msg("mean, {year}", year=first.years[-1])
    formats = dict.fromkeys((starts, start, end, "lower", "upper"), counts_format(study)) | {"change": CHANGE}
    types = _ends(first).drop(columns="territory").rename(columns={"start": start, "mean": end})
    types = types.assign(type=list(map(name_of, first.types))).iloc[sorted(shown_types(first))]
    title = about(first.territory, msg("Households"))
    tables = [ResultTable("Headlines", title, types, bounds_note(study), formats)]
    if (count := len(study.forecasts)) > 1:
        totals = joined(_ends(one).tail(1) for one in chosen[:HEADLINE_ROWS]).drop(columns="type")
        totals = totals.rename(columns={"start": starts, "mean": end})
        note = msg(
            "{shown} of {count:,} territories; the other sheets hold all.", shown=len(totals), count=count
        )
        tables.append(
            ResultTable(
                "Territories", msg("All households"), totals, note if len(totals) < count else "", formats
            )
        )
    return tables


def _growth(one: Forecast) -> str:
    mean, _, lower, upper = (column[:, -1] for column in one.households)
    return msg(
        "Private households go from {start:,} in {first} to {end:,} in {last}, a change of {change:+.1%} "
        "({level:.0%} interval: {lower:,} to {upper:,}).",
        start=rounded(mean[one.start], mean[-1]),
        first=one.years[one.start],
        end=rounded(mean[-1]),
        last=one.years[-1],
        change=float(quotient(mean[-1], mean[one.start])) - 1,
        level=one.model.options.level,
        lower=rounded(lower[-1], mean[-1]),
        upper=rounded(upper[-1], mean[-1]),
    )


def _causes(one: Forecast) -> str:
    households, _, size, ages, formation = (part[-1] for part in split_growth(one))
    return msg(
        "Of that change, the population's size accounts for {size:+,}, its age structure for {ages:+,}, and "
        "changes in how people live for {formation:+,}.",
        size=rounded(size, households),
        ages=rounded(ages, households),
        formation=rounded(formation, households),
    )


def _largest_change(one: Forecast) -> str | None:
    mean = one.households.mean
    change = mean[-1, :-1] - mean[one.start, :-1]
    if change.size < 2:
        return None
    most = int(np.abs(change).argmax())
    return msg(
        "The type that changes most is '{type}', by {change:+,}.",
        type=name_of(one.types[most]),
        change=rounded(change[most], mean[-1, -1]),
    )


def _building(stock: pd.DataFrame) -> str:
    needed, built = stock["dwellings"].iloc[-1], stock["to_build"].sum()
    first, last = stock["year"].iloc[[0, -1]]
    if built <= 0:
        return msg(
            "They need {needed:,} dwellings in {last}, which leaves {spare:,} spare after losses.",
            needed=rounded(needed),
            last=last,
            spare=rounded(-built, needed),
        )
    return msg(
        "They need {needed:,} dwellings in {last}. With losses, that means building {built:,}, "
        "or {yearly:,} a year.",
        needed=rounded(needed),
        last=last,
        built=rounded(built, needed),
        yearly=rounded(built / (last - first), needed),
    )


def _population(one: Forecast) -> str:
    people = (one.population.sum(axis=(1, 2)) + np.nan_to_num(one.younger))[-1]
    values = {"people": rounded(people), "year": one.years[-1]}
    if one.population_paths > 1:
        return msg(
            "The population given is {people:,} in {year}. The intervals include the uncertainty of the "
            "population, from {paths:,} paths.",
            paths=one.population_paths,
            **values,
        )
    return msg(
        "The population given is {people:,} in {year}, and the intervals take it as certain.", **values
    )


def _shares(one: Forecast) -> str:
    history, trend = one.model.history, one.model.options.trend
    years = {"first": history.years[0], "last": history.base_year}
    if one.model.assumed:
        return msg("The shares of each household position are those of the sheet shares.")
    if history.years.size == 1 or not (
        any(trend.stops) or trend.cohort_weight or trend.trend_parts == "product"
    ):
        return msg("People of each age go on living as they did in {year}.", year=history.base_year)
    if trend.damped:
        said = msg("The trends of {first}-{last} in how people live go on, but fade.", **years)
    else:
        said = msg("The trends of {first}-{last} in how people live go on at the same pace.", **years)
    stops = msg("The setting {setting} stops them early.", setting="trend_years")
    return sentences(said, stops if np.isfinite(trend.stops).any() else None)


def _accuracy(tests: Sequence[Backtest]) -> str:
    own, rival = [], []
    for test in tests:
        mean, _, lower, upper = test.forecast.households
        own.append(score(mean, test.observed, lower, upper, relative=True).pooled(0))
        rival.append(score(test.unchanged, test.observed, relative=True).pooled(0))
    model, unchanged = reduce(operator.add, own), reduce(operator.add, rival)
    return msg(
        "Fitted up to {year}, the model missed the later households of each type by {error:.1%} on average "
        "(unchanged shares: {rival:.1%}), and its intervals held {held:.0%} of them, and {totals:.0%} of "
        "the totals.",
        year=tests[0].origin,
        error=float(model[:-1].pooled().mae),
        rival=float(unchanged[:-1].pooled().mae),
        held=float(model[:-1].pooled().coverage),
        totals=float(model[-1:].pooled().coverage),
    )


def _ends(one: Forecast) -> pd.DataFrame:
    mean, _, lower, upper = one.households
    axes = {"territory": [one.territory], "type": list(one.types)}
    start, change = mean[one.start], quotient(mean[-1], mean[one.start]) - 1
    change = np.where(start > 0, change, np.nan)
    return long_frame(axes, start=start, mean=mean[-1], lower=lower[-1], upper=upper[-1], change=change)
