"""The tables of the population workbook's results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Floats
from xlhh.messages import msg, sentences
from xlhh.population.model.posteriors import posteriors
from xlhh.population.model.year import BALANCE, COUNTS, INDICATORS
from xlhh.population.report import frames
from xlhh.population.study import Study
from xlhh.sheets.figures import centre, count_format, labelled
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import DECIMAL, PERCENT, ResultTable
from xlhh.stats.paths import Summary

BOUNDS_TITLE = msg("How likely each upper bound is, given the data")
_OVERVIEW = {
    "total": msg("population"),
    "share_0_15": msg("aged 0-15"),
    "share_16_64": msg("aged 16-64"),
    "share_65_plus": msg("aged 65+"),
    "dependency": msg("dependency"),
    "e0_female": msg("life expectancy, women"),
    "e0_male": msg("life expectancy, men"),
    "tfr": msg("children per woman"),
}
_VITAL = ("e0_male", "e0_female", "tfr")
_RATIOS = tuple(name for name in INDICATORS if name not in (*COUNTS, *_VITAL))
_SHEETS = (
    ("Totals", msg("Persons on 1 January, and events in the year"), COUNTS),
    ("Age structure", msg("Age shares, and dependants per person aged 16-64"), _RATIOS),
    ("Vital rates", msg("Life expectancy at birth in years (e0), and children per woman (tfr)"), _VITAL),
)


def tables(study: Study, repairs: Sequence[pd.DataFrame]) -> list[ResultTable]:
    """The most wanted first, since brief results keep only those."""
    return [
        _overview(study),
        _by_age(study),
        _balance(study),
        *_indicators(study),
        *_bounds(study),
        *_repairs(repairs),
    ]


def _format(study: Study, indicator: str) -> str:
    if indicator in COUNTS:
        return count_format(study.model.start.persons.sum(axis=(1, 2)))
    return DECIMAL if indicator in _VITAL else PERCENT


def _interval(study: Study) -> str:
    return (
        msg("lower and upper enclose {level:.0%} of the paths.", level=study.level)
        if study.model.is_random
        else ""
    )


def _columns(study: Study, summary: Summary, alone: str) -> dict[str, Floats]:
    return summary._asdict() if study.model.is_random else {alone: summary.mean}


def _overview(study: Study) -> ResultTable:
    by_scenario = {}
    for scenario, outcome in study.outcomes.items():
        columns: dict[str, Floats] = {
            header: centre(outcome.indicators, name in COUNTS)[..., INDICATORS.index(name)]
            for name, header in _OVERVIEW.items()
        }
        by_scenario[scenario] = long_frame(frames.axes(study.model), **columns)
    note = msg(
        "The population is the mean of the paths, and the rest are medians. Full results "
        "have their intervals, in Totals, Age structure and Vital rates."
    )
    return ResultTable(
        "Overview",
        msg("The main figures of each year"),
        labelled("scenario", by_scenario),
        note if study.model.is_random else "",
        {header: _format(study, name) for name, header in _OVERVIEW.items()},
    )


def _indicators(study: Study) -> list[ResultTable]:
    axes: dict[str, Any] = {
        "territory": study.model.territories,
        "indicator": INDICATORS,
        "year": study.model.years,
    }
    by_scenario = {
        name: long_frame(
            axes,
            **_columns(study, Summary(*(np.swapaxes(part, 1, 2) for part in outcome.indicators)), "value"),
        )
        for name, outcome in study.outcomes.items()
    }
    frame, columns = labelled("scenario", by_scenario), (*Summary._fields, "value")
    return [
        ResultTable(
            sheet,
            title,
            frame[frame["indicator"].isin(names)],
            _interval(study),
            dict.fromkeys(columns, _format(study, names[0])),
        )
        for sheet, title, names in _SHEETS
    ]


def _by_age(study: Study) -> ResultTable:
    model, columns = study.model, _columns(study, study.population, "population")
    title = msg("Persons on 1 January by sex and age")
    if len(model.scenarios) > 1:
        title = msg("Persons on 1 January by sex and age: scenario {name}", name=study.scenario)
    note = sentences(
        msg("Age {age} is the open group.", age=model.start.open_age),
        _interval(study),
        msg("Only the means add up.") if model.is_random else None,
    )
    frame = long_frame(frames.axes(model, sex=SEXES, age=model.ages), **columns)
    return ResultTable("By age", title, frame, note, dict.fromkeys(columns, _format(study, "total")))


def _balance(study: Study) -> ResultTable:
    by_scenario = {
        name: frames.balance_frame(study.model, name, one.balance) for name, one in study.outcomes.items()
    }
    flows = [name for one in study.model.scenarios.values() for name in one.flows]
    return ResultTable(
        "Balance",
        msg("The balance of each year: means of the paths")
        if study.model.is_random
        else msg("The balance of each year"),
        labelled("scenario", by_scenario),
        sentences(
            msg(
                "end = start + births - deaths + net_migration + net_moves. "
                "net_migration includes emigration."
            ),
            msg("The columns after emigration add up to net_migration.") if flows else None,
        ),
        dict.fromkeys((*BALANCE, *flows), _format(study, "total")),
    )


def _bounds(study: Study) -> list[ResultTable]:
    parts = [
        pd.DataFrame(
            {"territory": one.territory, "series": one.series, "scenario": one.scenario, "bound": one.bounds}
            | {"probability": one.probability, "used": "yes" if one.used else "no"}
        )
        for one in posteriors(study.model)
    ]
    if not parts:
        return []
    note = msg(
        "Series marked 'no' do not steer this forecast: set mortality_model or fertility_model to bounded."
    )
    formats = {"bound": "#,##0.00", "probability": PERCENT}
    return [ResultTable("Bounds", BOUNDS_TITLE, pd.concat(parts, ignore_index=True), note, formats)]


def _repairs(repairs: Sequence[pd.DataFrame]) -> list[ResultTable]:
    listed = [one for one in repairs if len(one)]
    if not listed:
        return []
    title, formats = (
        msg("Missing and zero rates, and what stood in for them"),
        dict.fromkeys(("given", "used"), "0.000000"),
    )
    return [ResultTable("Repairs", title, pd.concat(listed, ignore_index=True), msg("Per person."), formats)]
