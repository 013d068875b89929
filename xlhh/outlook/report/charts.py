"""The outlook's charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlhh.demography.indicator_titles import TITLES
from xlhh.messages import msg, sentences
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.report.figures import (
    AGES,
    DEPENDENCY,
    DWELLINGS,
    HOUSEHOLDS,
    JOBS,
    LABOUR_FORCE,
    MEAN_SIZE,
    NET_MIGRATION,
    OLDER,
    POPULATION,
    Figure,
    is_erratic,
    present,
)
from xlhh.outlook.report.findings import leading_needs
from xlhh.outlook.report.observed import observed
from xlhh.outlook.study import Outlook
from xlhh.positions.report.charts import name_of
from xlhh.sheets.charts import BLACK, GREY, Chart, LineChart, Series
from xlhh.sheets.figures import band, fan, pyramid
from xlhh.sheets.report import PERCENT, Gallery
from xlhh.sizes.report.charts import size_name

_SCENARIOS, _PLANNED_PLACES = 6, 6


def briefing_charts(outlook: Outlook) -> list[Chart]:
    """Four, or two if there is little to show. Under a plan the migration that it needs is among them."""
    charts: list[Chart] = [
        scenarios_chart(outlook, one) for one in present(outlook, POPULATION, LABOUR_FORCE, HOUSEHOLDS)
    ]
    if needs := leading_needs(outlook):
        charts.append(scenarios_chart(outlook, NET_MIGRATION, needs[0].territory))
    charts += [
        _pyramid(outlook, 0),
        *(scenarios_chart(outlook, one) for one in present(outlook, NET_MIGRATION, DEPENDENCY)),
    ]
    return charts[: 4 if len(charts) > 3 else 2]


def galleries(outlook: Outlook, chosen: Sequence[int]) -> list[Gallery]:
    """The plans, the region in detail, and each chosen province."""
    chain, geography = outlook.chain, outlook.chain.people.geography
    note = (
        msg("Bands are {level:.0%} intervals.", level=outlook.level)
        if chain.people.is_random or chain.labour or chain.has_households
        else ""
    )
    if len(chain.scenarios) > 1:
        note = sentences(
            note, msg("Bands and details are of the scenario {name}.", name=chain.scenarios[0].name)
        )
    figures = present(outlook, POPULATION, LABOUR_FORCE, HOUSEHOLDS, NET_MIGRATION)[:3]
    figures = figures if len(figures) % 2 else [*figures, DEPENDENCY]
    provinces: list[Chart] = []
    for at in filter(None, chosen):
        provinces += [*(scenarios_chart(outlook, one, at) for one in figures), _pyramid(outlook, at)]
    some = msg("The setting chart_territories picks the provinces.")
    return [
        Gallery(
            "Charts plans",
            msg("Each plan beside its trend"),
            _plans(outlook),
            msg("Bands are {level:.0%} intervals under the plan.", level=outlook.level),
        ),
        Gallery("Charts region", msg("{region} in detail", region=geography.region), _details(outlook), note),
        Gallery(
            "Charts provinces",
            msg("The provinces"),
            provinces,
            sentences(note, some if len(set(chosen) - {0}) < len(geography.provinces) else None),
        ),
    ]


def scenarios_chart(
    outlook: Outlook, figure: Figure, territory: int = 0, shown: Sequence[int] = ()
) -> LineChart:
    """The first scenario with its interval, and the others as dashes. By default plans follow the main."""
    scenarios = outlook.chain.scenarios
    shown = shown or sorted(range(len(scenarios)), key=lambda at: at > 0 and scenarios[at].plan is None)
    lines = [
        Series(
            scenarios[at].name, figure.of(outlook, territory, at).mean, color, "dashed" if color else "line"
        )
        for color, at in enumerate(shown[:_SCENARIOS])
    ]
    _, _, lower, upper = figure.of(outlook, territory, shown[0])
    years, past = observed(outlook, figure)
    seen = ~np.isnan(past[territory])
    title = _about(outlook, territory, figure.name)
    bands = [] if is_erratic(outlook, figure, shown[0]) else [band(outlook.level, lower, upper)]
    return fan(
        title,
        figure.unit,
        outlook.chain.people.years,
        lines,
        bands,
        (years[seen], past[territory, seen]),
        figure.number_format(outlook),
    )


def _about(outlook: Outlook, territory: int, title: str) -> str:
    return sentences(outlook.chain.people.geography.territories[territory], title, separator=": ")


def _pyramid(outlook: Outlook, territory: int) -> Chart:
    years, persons = outlook.chain.people.years, outlook.persons[0, territory]
    title = _about(outlook, territory, msg("Population in {year}", year=years[-1]))
    return pyramid(title, persons[-1], int(years[0]), persons[0])


def _plans(outlook: Outlook) -> list[Chart]:
    figures = present(
        outlook, NET_MIGRATION, POPULATION, DWELLINGS, JOBS, LABOUR_FORCE, HOUSEHOLDS, DEPENDENCY
    )[:4]
    planned = [need for need in outlook.needs if need.is_planned][:_PLANNED_PLACES]
    return [
        scenarios_chart(
            outlook, figure, need.territory, [need.scenario, outlook.chain.scenarios[need.scenario].trend]
        )
        for need in planned
        for figure in figures
    ]


def _details(outlook: Outlook) -> list[Chart]:
    found = outlook.blocks
    charts: list[Chart] = [_parts(outlook, Figure(msg("Population by age"), blocks.POPULATION, None), AGES)]
    if blocks.EVENTS in found:
        events = NET_MIGRATION._replace(name=msg("Births, deaths and migration"))
        charts.append(_parts(outlook, events, {name: TITLES[name] for name in found[blocks.EVENTS].labels}))
    if blocks.RATES in found:
        ages = found[blocks.RATES].labels[-1][1]
        rates = Figure(
            msg("Activity rate at ages {ages}", ages=ages), blocks.RATES, None, msg("Rate"), PERCENT
        )
        charts.append(_parts(outlook, rates, {("male", ages): msg("Men"), ("female", ages): msg("Women")}))
    for block, title, name in (
        (blocks.SIZES, msg("Households by size"), size_name),
        (blocks.TYPES, msg("Households by type"), name_of),
    ):
        if block in found and len(labels := found[block].labels) > 1:
            parts = HOUSEHOLDS._replace(name=title, block=block)
            charts.append(_parts(outlook, parts, {label: name(label) for label in labels}))
    figures = present(outlook, DEPENDENCY, MEAN_SIZE, DWELLINGS, JOBS)
    if (len(charts) + len(figures)) % 2:  # They stand two to a row.
        figures.append(present(outlook, NET_MIGRATION, OLDER)[0])
    return [*charts, *(scenarios_chart(outlook, one) for one in figures)]


def _parts(outlook: Outlook, whole: Figure, names: Mapping[Any, str]) -> Chart:
    """A line and a band for each label, after its observed years."""
    years, parts = (
        outlook.chain.people.years,
        [whole._replace(name=name, label=label) for label, name in names.items()],
    )
    colors = [color for color in range(len(parts) + 2) if color not in (BLACK, GREY)]
    lines = [Series(one.name, one.of(outlook).mean, color) for one, color in zip(parts, colors, strict=False)]
    bands = [
        band(outlook.level, *one.of(outlook)[2:], color, False)
        for one, color in zip(parts, colors, strict=False)
    ]
    pasts = [observed(outlook, one) for one in parts]
    first = np.concatenate([past.years for past in pasts]).min(initial=years[0], keepdims=True)
    chart = fan(
        whole.name, whole.unit, years, lines, bands, (first, np.full(1, np.nan)), whole.number_format(outlook)
    )
    markers = []
    for line, past in zip(lines, pasts, strict=True):
        values = np.full(len(chart.x), np.nan)
        values[past.years - first] = past.values[0]
        markers += [Series(line.name, values, line.color, "markers", legend=False)] if past.years.size else []
    return replace(chart, series=[*chart.series, *markers])
