"""The tables, sentences and checks of the population workbook's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES
from xlhh.population.model.posteriors import posteriors
from xlhh.population.model.year import INDICATORS
from xlhh.population.report import frames
from xlhh.population.study import Study
from xlhh.settings import Settings
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import COUNT, DECIMAL, PERCENT, ResultTable
from xlhh.stats.paths import Summary

_HEADLINE_ROWS = 12
_MODELS = {
    "mortality_model": {
        "lee_carter": "Mortality keeps its past pace of decline (Lee-Carter)",
        "bounded": "Life expectancy approaches an unknown limit",
    },
    "fertility_model": {
        "lee_carter": "fertility has no trend",
        "bounded": "the fertility index is a bounded series without a trend",
    },
}
_OVERVIEW = {
    "total": ("population", COUNT),
    "share_0_15": ("aged 0-15", PERCENT),
    "share_16_64": ("aged 16-64", PERCENT),
    "share_65_plus": ("aged 65+", PERCENT),
    "dependency": ("dependency", PERCENT),
    "e0_female": ("life expectancy, women", DECIMAL),
    "e0_male": ("life expectancy, men", DECIMAL),
    "tfr": ("children per woman", DECIMAL),
}
_SHEETS = (
    (
        "Totals",
        "Persons on 1 January, and events in the year",
        COUNT,
        ("total", "population", "births", "deaths", "net"),
    ),
    (
        "Age structure",
        "Age shares, and dependants per person aged 16-64",
        PERCENT,
        ("share", "dependency", "youth", "old"),
    ),
    (
        "Vital rates",
        "Life expectancy at birth in years (e0), and children per woman (tfr)",
        DECIMAL,
        ("e0", "tfr"),
    ),
)


def findings(study: Study, territory: int, settings: Settings) -> list[str]:
    """What the run says about one territory, and what it assumes."""
    model = study.model
    persons, old = study.indicator("total", territory), study.indicator("share_65_plus", territory)
    first = (
        f"{model.territories[territory]} goes from {persons.median[0]:,.0f} inhabitants on 1 January "
        f"{model.years[0]} to {persons.median[-1]:,.0f} in {model.years[-1]}"
    )
    if study.is_random:
        first += (
            f" (the median; {study.level:.0%} interval {persons.lower[-1]:,.0f} to {persons.upper[-1]:,.0f})"
        )
    sentences = [first + "."]
    if np.isfinite(old.median).all():
        sentences.append(
            f"Those aged 65 and over go from {old.median[0]:.1%} to {old.median[-1]:.1%} of them."
        )
    if study.is_random:
        spans = [
            f"{rates.known.years[0]}-{rates.known.years[-1]}" for rates in (model.mortality, model.fertility)
        ]
        deaths, births = (choices[settings[name]] for name, choices in _MODELS.items())
        sentences.append(f"{deaths}, fitted to {spans[0]}; {births}, fitted to {spans[1]}.")
    else:
        sentences.append("The rates are used as given, and the last year's are held.")
    return [*sentences, _migration(study)]


def headlines(study: Study, chosen: Sequence[int]) -> list[ResultTable]:
    """The chosen territories at the horizon, and the first one's scenarios."""
    model, shown = study.model, chosen[:_HEADLINE_ROWS]
    note = f"{len(shown)} of {len(model.territories):,} territories." * (len(shown) < len(model.territories))
    names = [model.territories[at] for at in shown]
    found = [
        _headline(study, "Headline figures", "territory", names, [(at, study.scenario) for at in shown], note)
    ]
    if len(model.scenarios) > 1:
        scenarios = list(model.scenarios)[:_HEADLINE_ROWS]
        title = f"{names[0]} under each migration scenario"
        found.append(
            _headline(study, title, "scenario", scenarios, [(shown[0], name) for name in scenarios], "")
        )
    return found


def tables(study: Study, settings: Settings) -> list[ResultTable]:
    """Indicators, the population by age, and then what stands behind them."""
    model = study.model
    interval = f"lower and upper enclose {study.level:.0%} of the paths." * study.is_random
    by_scenario = {
        name: long_frame(
            {"territory": model.territories, "indicator": tuple(INDICATORS), "year": model.years},
            **_columns(study, Summary(*(part.swapaxes(1, 2) for part in outcome.indicators)), "value"),
        )
        for name, outcome in study.outcomes.items()
    }
    indicators, found = _stacked(by_scenario), [_overview(study)]
    for name, title, number_format, starts in _SHEETS:
        frame = indicators[indicators["indicator"].str.startswith(starts)]
        found.append(
            ResultTable(
                name, title, frame, interval, dict.fromkeys((*Summary._fields, "value"), number_format)
            )
        )
    columns = _columns(study, study.population, "population")
    title = "Persons on 1 January by sex and age" + f": scenario {study.scenario}" * (
        len(model.scenarios) > 1
    )
    note = (
        f"Age {model.start.open_age} is the open group. {interval}"
        + " Only the means add up." * study.is_random
    )
    by_age = long_frame(frames.axes(model, sex=SEXES, age=model.ages), **columns)
    found.append(ResultTable("By age", title, by_age, note, dict.fromkeys(columns, COUNT)))
    return [*found, _balance(study), *_bounds(study, settings), *_repairs(study)]


def _migration(study: Study) -> str:
    name, scenario = study.scenario, study.model.scenarios[study.scenario]
    if name in study.model.stocks:
        how = "Immigration follows the stock of immigrants towards an unknown limit."
    elif scenario.simulated is not None:
        how = "After its last given year, migration varies about its past mean."
    elif scenario.counts is None and scenario.emigration is None:
        how = "There is no migration from or to the outside."
    else:
        how = "Migration is used as given, and the last year's is held."
    return f"These figures are for the scenario '{name}'. {how}" if len(study.outcomes) > 1 else how


def _headline(
    study: Study, title: str, by: str, names: Sequence[str], cases: Sequence[tuple[int, str]], note: str
) -> ResultTable:
    first, last = study.model.years[[0, -1]]
    rows, formats = [], {}
    for name, case in zip(names, cases, strict=True):
        persons = study.indicator("total", *case)
        counts = {f"population {first}": persons.median[0], f"population {last}": persons.median[-1]}
        if study.is_random:
            counts |= {
                f"lower ({study.level:.0%})": persons.lower[-1],
                f"upper ({study.level:.0%})": persons.upper[-1],
            }
        shares = {
            f"aged 65+, {last}": study.indicator("share_65_plus", *case).median[-1],
            f"dependency, {last}": study.indicator("dependency", *case).median[-1],
        }
        rows.append({by: name} | counts | shares)
        formats = dict.fromkeys(counts, COUNT) | dict.fromkeys(shares, PERCENT)
    return ResultTable("Headlines", title, pd.DataFrame(rows), note, formats)


def _columns(study: Study, summary: Summary, alone: str) -> dict[str, np.ndarray]:
    return summary._asdict() if study.is_random else {alone: summary.mean}


def _stacked(by_scenario: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(by_scenario, names=["scenario", None]).reset_index(level=0).reset_index(drop=True)


def _overview(study: Study) -> ResultTable:
    by_scenario = {}
    for name, outcome in study.outcomes.items():
        medians = dict(zip(INDICATORS, np.moveaxis(outcome.indicators.median, -1, 0), strict=True))
        columns = {header: medians[indicator] for indicator, (header, _) in _OVERVIEW.items()}
        by_scenario[name] = long_frame(frames.axes(study.model), **columns)
    title = "The main figures of each year" + ": medians" * study.is_random
    note = "The next three sheets have their intervals." * study.is_random
    return ResultTable("Overview", title, _stacked(by_scenario), note, dict(_OVERVIEW.values()))


def _balance(study: Study) -> ResultTable:
    frame = _stacked(
        {name: frames.balance_frame(study.model, one.balance) for name, one in study.outcomes.items()}
    )
    note = "end = start + births - deaths + net_migration + net_moves. net_migration includes emigration."
    title = "The balance of each year" + ": means of the paths" * study.is_random
    return ResultTable("Balance", title, frame, note, dict.fromkeys(frames.BALANCE, COUNT))


def _bounds(study: Study, settings: Settings) -> list[ResultTable]:
    parts = [
        pd.DataFrame(
            {"territory": one.territory, "series": one.series, "scenario": one.scenario, "bound": one.bounds}
            | {"probability": one.probability, "used": "yes" if one.used else "no"}
        )
        for one in posteriors(study.model, settings)
    ]
    note = "Series marked 'no' do not steer this forecast: set mortality_model or fertility_model to bounded."
    title, formats = (
        "How likely each upper bound is, given the data",
        {"bound": "#,##0.00", "probability": PERCENT},
    )
    return [ResultTable("Bounds", title, pd.concat(parts, ignore_index=True), note, formats)] if parts else []


def _repairs(study: Study) -> list[ResultTable]:
    listed = [
        one
        for rates in (study.model.mortality, study.model.fertility)
        for one in rates.known.repairs
        if len(one)
    ]
    title, formats = (
        "Missing and zero rates, and what stood in for them",
        dict.fromkeys(("given", "used"), "0.000000"),
    )
    return (
        [ResultTable("Repairs", title, pd.concat(listed, ignore_index=True), "Per person.", formats)]
        if listed
        else []
    )
