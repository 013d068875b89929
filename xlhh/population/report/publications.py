"""The tables to print, and the Explore sheet."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Floats
from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import msg, sentences
from xlhh.population.model.year import BALANCE, COUNTS, INDICATORS
from xlhh.population.report.charts import FANS
from xlhh.population.study import Study
from xlhh.sheets.charts import LineChart, Series
from xlhh.sheets.figures import band, centre, count_format
from xlhh.sheets.report import COUNT, Explore, Publication

_EXPLORED = ("total", "share_65_plus", "tfr", "net_migration")
_GROUPS = {"population_0_15": "0-15", "population_16_64": "16-64", "population_65_plus": "65+"}


def explore(study: Study, rows: Sequence[int]) -> Explore:
    """Any territory under any scenario."""
    model, scenarios = study.model, list(dict.fromkeys([study.scenario, *study.outcomes]))

    def chart(name: str) -> LineChart:
        own = [study.outcomes[one].indicators for one in scenarios]

        def across(parts: list[Floats]) -> Floats:
            return np.stack([part[rows, :, INDICATORS.index(name)] for part in parts], axis=1)

        line = Series(TITLES[name], across([centre(one, name in COUNTS) for one in own]))
        shade = band(study.level, across([one.lower for one in own]), across([one.upper for one in own]))
        unit, y_format = FANS[name]
        return LineChart(
            TITLES[name], msg("Year"), unit, model.years, [line], [shade] * model.is_random, y_format
        )

    choices = {"territory": [model.territories[at] for at in rows], "scenario": scenarios}
    return Explore(msg("Explore the results"), choices, list(map(chart, _EXPLORED)), _means(study))


def publications(study: Study, rows: Sequence[int]) -> list[Publication]:
    """The population by broad age group, and the events that change it."""
    model, outcome = study.model, study.outcomes[study.scenario]
    places = {"territory": [model.territories[at] for at in rows]}
    span = {"first": int(model.years[0]), "last": int(model.years[-1])}
    decimals = 0 if count_format(model.start.persons.sum(axis=(1, 2))) == COUNT else 2
    scenario = msg("Scenario {name}.", name=study.scenario) if len(study.outcomes) > 1 else None
    note = sentences(scenario, _means(study))
    groups = _GROUPS if model.start.open_age >= 65 else {"total": TITLES["total"]}
    persons = outcome.indicators.mean[rows][..., list(map(INDICATORS.index, groups))]
    whole = len(model.start.territories)
    parents = [-1 if at == whole else list(rows).index(whole) for at in rows] if model.total_name else None
    item = dict(zip(BALANCE, np.moveaxis(outcome.balance[rows], -1, 0), strict=False))
    events = {
        TITLES["births"]: item["births"],
        TITLES["deaths"]: -item["deaths"],
        TITLES["net_migration"]: item["net_migration"] + item["net_moves"],
    }
    return [
        Publication(
            "Table of population",
            msg("Population on 1 January by age, {first}-{last}", **span),
            msg("persons"),
            places | {"age": list(groups.values())},
            model.years,
            persons.swapaxes(1, 2),
            decimals,
            total=msg("Total") if len(groups) > 1 else "",
            parents=parents if len(groups) > 1 else None,
            note=note,
        ),
        Publication(
            "Table of growth",
            msg("Components of growth, {first}-{last}", **span),
            msg("persons a year"),
            places | {"component": list(events)},
            model.years,
            np.stack(list(events.values()), axis=1),
            decimals,
            total=msg("Growth"),
            note=note,
        ),
    ]


def _means(study: Study) -> str:
    return msg("Counts are means, and ratios medians.") if study.model.is_random else ""
