"""The outlook's tables."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES
from xlhh.demography.ages import age_groups
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.study import Outlook
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import COUNT, DECIMAL, PERCENT, ResultTable
from xlhh.stats.paths import Summary


class _Sheet(NamedTuple):
    name: str
    title: str
    dimensions: tuple[str, ...]
    format: str
    unit: str = ""


_SHEETS = {
    blocks.POPULATION: _Sheet("Population", "Population on 1 January", ("age",), COUNT, "persons"),
    blocks.EVENTS: _Sheet(
        "Births and deaths", "Births, deaths and net migration in the year", ("indicator",), COUNT, "persons"
    ),
    blocks.VITAL: _Sheet(
        "Vital rates", "Life expectancy in years (e0) and children per woman (tfr)", ("indicator",), DECIMAL
    ),
    blocks.ACTIVES: _Sheet("Labour force", "Labour force on 1 January", ("sex",), COUNT, "persons"),
    blocks.RATES: _Sheet(
        "Activity rates", "Share of the population in the labour force", ("sex", "age"), PERCENT
    ),
    blocks.HOUSEHOLDS: _Sheet(
        "Households", "Private households, and the people who live in them", ("indicator",), COUNT
    ),
    blocks.TYPES: _Sheet("Households by type", "Private households by type", ("type",), COUNT, "households"),
    blocks.SIZES: _Sheet(
        "Households by size", "Private households by number of members", ("size",), COUNT, "households"
    ),
    blocks.DWELLINGS: _Sheet(
        "Dwellings", "Dwellings needed on 1 January, and to build in the year", ("indicator",), COUNT
    ),
    blocks.JOBS: _Sheet("Jobs", "Employed residents, and the jobs in the territory", ("indicator",), COUNT),
    blocks.RATIOS: _Sheet(
        "Ratios", "Ageing, dependants per person aged 16-64, and household size", ("indicator",), "0.000"
    ),
}


def tables(outlook: Outlook) -> list[ResultTable]:
    """A table for each block, and the mean population by sex and age."""
    note = f"lower to upper holds {outlook.level:.0%} of the paths. Means add up; medians and limits do not."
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
    title = "Population on 1 January by sex and age"
    return ResultTable(
        "Population by age",
        title,
        frame,
        "The mean of the paths.",
        dict.fromkeys(columns, outlook.count_format),
    )
