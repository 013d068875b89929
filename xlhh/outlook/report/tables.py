"""The outlook's tables."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Floats
from xlhh.demography.ages import age_groups
from xlhh.messages import msg
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.report.figures import DWELLINGS, HOUSEHOLDS, JOBS, NET_MIGRATION, POPULATION
from xlhh.outlook.study import Outlook
from xlhh.sheets.frames import long_frame
from xlhh.sheets.publication import shown_years
from xlhh.sheets.report import COUNT, DECIMAL, PERCENT, ResultTable
from xlhh.stats.paths import Summary


class _Sheet(NamedTuple):
    name: str
    title: str
    dimensions: tuple[str, ...]
    format: str
    unit: str = ""


_CAUSES = (msg("From population size"), msg("From age structure"), msg("From household formation"))
_SHEETS = {
    blocks.POPULATION: _Sheet("Population", msg("Population on 1 January"), ("age",), COUNT, "persons"),
    blocks.EVENTS: _Sheet(
        "Births and deaths",
        msg("Births, deaths and net migration in the year"),
        ("indicator",),
        COUNT,
        "persons",
    ),
    blocks.VITAL: _Sheet(
        "Vital rates",
        msg("Life expectancy in years (e0) and children per woman (tfr)"),
        ("indicator",),
        DECIMAL,
    ),
    blocks.ACTIVES: _Sheet("Labour force", msg("Labour force on 1 January"), ("sex",), COUNT, "persons"),
    blocks.RATES: _Sheet(
        "Activity rates", msg("Share of the population in the labour force"), ("sex", "age"), PERCENT
    ),
    blocks.HOUSEHOLDS: _Sheet(
        "Households", msg("Private households, and the people who live in them"), ("indicator",), COUNT
    ),
    blocks.TYPES: _Sheet(
        "Households by type", msg("Private households by type"), ("type",), COUNT, "households"
    ),
    blocks.SIZES: _Sheet(
        "Households by size", msg("Private households by number of members"), ("size",), COUNT, "households"
    ),
    blocks.DWELLINGS: _Sheet(
        "Dwellings", msg("Dwellings needed on 1 January, and to build in the year"), ("indicator",), COUNT
    ),
    blocks.JOBS: _Sheet(
        "Jobs", msg("Employed residents, and the jobs in the territory"), ("indicator",), COUNT
    ),
    blocks.RATIOS: _Sheet(
        "Ratios", msg("Ageing, dependants per person aged 16-64, and household size"), ("indicator",), "0.000"
    ),
}


def main_tables(outlook: Outlook) -> list[ResultTable]:
    """Those that brief results take if they have room."""
    return [
        *([_plans(outlook)] if outlook.needs else []),
        *([_growth(outlook)] if outlook.chain.has_households else []),
    ]


def detail_tables(outlook: Outlook) -> list[ResultTable]:
    """A table for each block, and the mean population by sex and age."""
    note = msg(
        "lower to upper holds {level:.0%} of the paths. Means add up; medians and limits do not.",
        level=outlook.level,
    )
    found = [
        ResultTable(
            sheet.name,
            sheet.title,
            _frame(outlook, name, sheet.dimensions),
            note,
            dict.fromkeys(Summary._fields, outlook.count_format if sheet.format == COUNT else sheet.format),
            dict.fromkeys(Summary._fields, sheet.unit) if sheet.unit else {},
        )
        for name, sheet in _SHEETS.items()
        if name in outlook.blocks
    ]
    return [found[0], _by_age(outlook), *found[1:]]


def _plans(outlook: Outlook) -> ResultTable:
    """Each plan beside its trend, in the region and the provinces that it names."""
    chain, frames = outlook.chain, []
    figures = [one for one in (NET_MIGRATION, POPULATION, DWELLINGS, JOBS) if one.block in outlook.blocks]
    for need in outlook.needs:
        pairing, columns = chain.scenarios[need.scenario], {}
        for figure in figures:
            columns[figure.name] = figure.of(outlook, need.territory, need.scenario).mean
            columns[msg("{figure}, trend", figure=figure.name)] = figure.of(
                outlook, need.territory, pairing.trend
            ).mean
        place = chain.people.geography.territories[need.territory]
        frames.append(
            long_frame(
                {"scenario": [pairing.name], "territory": [place], "year": chain.people.years}, **columns
            )
        )
    note = msg("Means of the paths. Migration is during the year, and the rest on 1 January.")
    formats = dict.fromkeys(columns, outlook.count_format)
    return ResultTable(
        "Plans", msg("Each plan beside its trend"), pd.concat(frames, ignore_index=True), note, formats
    )


def _growth(outlook: Outlook) -> ResultTable:
    """In the years that the printed tables have, since each row sums up all those before it."""
    shown = shown_years(outlook.chain.people.years)[1:]
    households = outlook.blocks[blocks.HOUSEHOLDS].summary.mean[..., 0]
    columns: dict[str, Floats] = {
        HOUSEHOLDS.name: households,
        msg("Change"): households - households[..., :1],
    }
    columns |= dict(zip(_CAUSES, np.moveaxis(outlook.growth, -1, 0), strict=True))
    axes = _axes(outlook) | {"year": outlook.chain.people.years[shown]}
    frame = long_frame(axes, **{name: values[..., shown] for name, values in columns.items()})
    title = msg("Why households change since {year}", year=outlook.chain.people.years[0])
    note = (
        ""
        if outlook.chain.positions
        else msg("Without households by age, formation includes the age structure.")
    )
    return ResultTable(
        "Household growth",
        title,
        frame.dropna(axis=1, how="all"),
        note,
        dict.fromkeys(columns, outlook.count_format),
    )


def _axes(outlook: Outlook) -> dict[str, Any]:
    chain = outlook.chain
    names = [scenario.name for scenario in chain.scenarios]
    return {"scenario": names, "territory": chain.people.geography.territories, "year": chain.people.years}


def _frame(outlook: Outlook, name: str, dimensions: tuple[str, ...]) -> pd.DataFrame:
    block = outlook.blocks[name]
    columns = [block.labels] if len(dimensions) == 1 else list(zip(*block.labels, strict=True))
    labels = {
        dimension: list(dict.fromkeys(column)) for dimension, column in zip(dimensions, columns, strict=True)
    }
    shape = (*block.summary.mean.shape[:3], *map(len, labels.values()))
    values = {field: part.reshape(shape) for field, part in block.summary._asdict().items()}
    return long_frame(_axes(outlook) | labels, **values).dropna(subset="mean")


def _by_age(outlook: Outlook) -> ResultTable:
    starts, groups = age_groups(outlook.persons.shape[-1] - 1, 5)
    grouped = np.add.reduceat(outlook.persons, starts, axis=-1)
    columns = {str(group): grouped[..., at] for at, group in enumerate(groups)}
    frame = long_frame(_axes(outlook) | {"sex": SEXES}, **columns)
    title = msg("Population on 1 January by sex and age")
    return ResultTable(
        "Population by age",
        title,
        frame,
        msg("The mean of the paths."),
        dict.fromkeys(columns, outlook.count_format),
    )
