"""The outlook's charts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import FEMALE, MALE, Floats
from xlhh.demography.ages import age_groups
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.report.summary import Figure, headline_figures
from xlhh.outlook.study import Outlook
from xlhh.sheets.charts import Chart, Interval, LineChart, Pyramid, Series
from xlhh.sheets.report import COUNT, PERCENT, Gallery
from xlhh.sizes.report.charts import size_name

_SCENARIOS = 7


def briefing_charts(outlook: Outlook) -> list[Chart]:
    """Four, or two if the outlook has the population alone."""
    charts = [*(fan(outlook, figure) for figure in headline_figures(outlook)), pyramid(outlook, 0)]
    return charts if len(charts) != 3 else [*charts, _details(outlook, 0)[0]]


def galleries(outlook: Outlook, chosen: Sequence[int]) -> list[Gallery]:
    """The region in detail, and each chosen province."""
    geography = outlook.chain.people.geography
    note = f"Bands and details are of the scenario {outlook.chain.scenarios[0].name}."
    provinces = [
        chart
        for at in chosen
        if at
        for chart in (
            *(fan(outlook, figure, at) for figure in headline_figures(outlook)),
            pyramid(outlook, at),
        )
    ]
    some = " The setting chart_territories picks the provinces." * (
        len(set(chosen) - {0}) < len(geography.provinces)
    )
    return [
        Gallery("Charts region", f"{geography.region} in detail", _details(outlook, 0), note),
        Gallery("Charts provinces", "The provinces", provinces, note + some),
    ]


def fan(outlook: Outlook, figure: Figure, territory: int = 0, unit: str = "", y_format: str = COUNT) -> Chart:
    """The main scenario with its interval, and the others as dashes."""
    chain, main = outlook.chain, figure.of(outlook, territory)
    series = [
        Series(pairing.name, figure.of(outlook, territory, at).mean, at, "dashed" if at else "line")
        for at, pairing in enumerate(chain.scenarios[:_SCENARIOS])
    ]
    band = [Interval(f"{outlook.level:.0%} interval", main.lower, main.upper)] * bool(
        (main.upper > main.lower).any()
    )
    title = f"{chain.people.geography.territories[territory]}: {figure.name.lower()}"
    unit = unit or ("Households" if figure.block == blocks.HOUSEHOLDS else "Persons")
    return _over_time(outlook, title, unit, series, band, y_format)


def pyramid(outlook: Outlook, territory: int) -> Chart:
    """The last year, with the first in outline."""
    people = outlook.chain.people
    starts, groups = age_groups(outlook.persons.shape[-1] - 1, 5)
    now, then = np.add.reduceat(outlook.persons[0, territory, [0, -1]], starts, axis=-1)
    title = f"{people.geography.territories[territory]}: population in {people.years[-1]}"
    return Pyramid(
        title, "Persons", groups, then[MALE], then[FEMALE], (str(people.years[0]), now[MALE], now[FEMALE])
    )


def _details(outlook: Outlook, territory: int) -> list[Chart]:
    found, charts = outlook.blocks, []
    if blocks.SIZES in found:
        names = {size: size_name(size) for size in found[blocks.SIZES].labels}
        charts.append(_parts(outlook, blocks.SIZES, territory, "Households by size", names, "Households"))
    if blocks.TYPES in found:
        names = {name: name.replace("_", " ") for name in found[blocks.TYPES].labels}
        charts.append(_parts(outlook, blocks.TYPES, territory, "Households by type", names, "Households"))
    if blocks.RATES in found:
        ages = found[blocks.RATES].labels[-1][1]
        names = {("female", ages): "Women", ("male", ages): "Men"}
        charts.append(
            _parts(outlook, blocks.RATES, territory, f"Activity rate at ages {ages}", names, "Rate", PERCENT)
        )
    names = {age: f"Ages {age}" for age in found[blocks.POPULATION].labels[1:]}
    charts.append(_parts(outlook, blocks.POPULATION, territory, "Population by age", names, "Persons"))
    if blocks.EVENTS in found:
        names = {name: name.replace("_", " ").capitalize() for name in found[blocks.EVENTS].labels}
        charts.append(
            _parts(outlook, blocks.EVENTS, territory, "Births, deaths and migration", names, "Persons a year")
        )
    charts.append(
        fan(
            outlook,
            Figure("Dependency", blocks.RATIOS, "dependency"),
            territory,
            "Per person aged 16-64",
            "0.00",
        )
    )
    if blocks.HOUSEHOLDS in found:
        size = Figure("Mean household size", blocks.RATIOS, "mean_household_size")
        charts.append(fan(outlook, size, territory, "Persons per household", "0.00"))
    return charts


def _parts(
    outlook: Outlook,
    block: str,
    territory: int,
    title: str,
    names: dict[object, str],
    unit: str,
    y_format: str = COUNT,
) -> Chart:
    """A line and a band for each label."""
    parts = {name: outlook.blocks[block].of(label, territory) for label, name in names.items()}
    series = [Series(name, part.mean, at) for at, (name, part) in enumerate(parts.items())]
    bands = [
        Interval(f"{name}, interval", part.lower, part.upper, at, False)
        for at, (name, part) in enumerate(parts.items())
        if not np.isnan(part.lower).all()
    ]
    return _over_time(outlook, title, unit, series, bands, y_format)


def _over_time(
    outlook: Outlook, title: str, unit: str, series: list[Series], bands: list[Interval], y_format: str
) -> Chart:
    """Bands need evenly spaced years, so those that a given population skips lie on straight lines."""
    given = outlook.chain.people.years
    years = np.arange(given[0], given[-1] + 1)

    def annual(values: ArrayLike) -> Floats:
        return np.interp(years, given, np.asarray(values, float))

    series = [replace(line, values=annual(line.values)) for line in series]
    bands = [replace(band, lower=annual(band.lower), upper=annual(band.upper)) for band in bands]
    y_format = outlook.count_format if y_format == COUNT else y_format
    return LineChart(title, "Year", unit, years, series, bands, y_format)
