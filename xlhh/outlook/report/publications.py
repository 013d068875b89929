"""The tables to print, and the Explore sheet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from xlhh.arrays import Floats
from xlhh.messages import msg
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.report.figures import (
    AGES,
    DWELLINGS,
    HOUSEHOLDS,
    JOBS,
    LABOUR_FORCE,
    NET_MIGRATION,
    POPULATION,
    Figure,
    is_erratic,
    present,
)
from xlhh.outlook.report.observed import observed
from xlhh.outlook.study import Outlook
from xlhh.positions.report.charts import name_of
from xlhh.sheets.charts import BLACK, LineChart, Series
from xlhh.sheets.figures import band
from xlhh.sheets.report import COUNT, Explore, Publication
from xlhh.sizes.report.charts import size_name


def explore(outlook: Outlook) -> Explore:
    """The main figures of any territory in any scenario."""
    chain = outlook.chain
    choices = {
        "territory": chain.people.geography.territories,
        "scenario": [one.name for one in chain.scenarios],
    }
    figures = present(outlook, POPULATION, NET_MIGRATION, LABOUR_FORCE, HOUSEHOLDS, DWELLINGS, JOBS)
    return Explore(msg("Explore the outlook"), choices, [_chart(outlook, figure) for figure in figures])


def publications(outlook: Outlook) -> list[Publication]:
    """One for each subject, by scenario and territory."""
    found, years = outlook.blocks, outlook.chain.people.years
    span = {"first": int(years[0]), "last": int(years[-1])}
    persons, households, dwellings = _units(outlook)
    title = msg("Population on 1 January, {first}-{last}", **span)
    ages = found[blocks.POPULATION].summary.mean[..., 1:]
    tables = [_table(outlook, "Table of population", title, persons, {"age": list(AGES.values())}, ages)]
    if blocks.ACTIVES in found:
        title, sexes = msg("Labour force, {first}-{last}", **span), {"sex": [msg("Women"), msg("Men")]}
        actives = found[blocks.ACTIVES].summary.mean[..., :2]
        tables.append(_table(outlook, "Table of labour force", title, persons, sexes, actives))
    if outlook.chain.has_households:
        block = found[blocks.SIZES if blocks.SIZES in found else blocks.TYPES]
        parts = (
            {"size": list(map(size_name, block.labels))}
            if blocks.SIZES in found
            else {"type": list(map(name_of, block.labels))}
        )
        title, unit = msg("Private households, {first}-{last}", **span), households
        tables.append(_table(outlook, "Table of households", title, unit, parts, block.summary.mean))
    if blocks.DWELLINGS in found:
        stock, homes = (found[name].summary.mean[..., 0] for name in (blocks.DWELLINGS, blocks.HOUSEHOLDS))
        title, unit = msg("Dwellings needed, {first}-{last}", **span), dwellings
        uses = {"use": [msg("Main homes"), msg("Vacant and second homes")]}
        tables.append(
            _table(
                outlook, "Table of dwellings", title, unit, uses, np.stack([homes, stock - homes], axis=-1)
            )
        )
    return tables


def _units(outlook: Outlook) -> tuple[str, str, str]:
    if outlook.chain.people.in_persons:
        return msg("persons"), msg("households"), msg("dwellings")
    return (
        msg("persons, in the population's unit"),
        msg("households, in the population's unit"),
        msg("dwellings, in the population's unit"),
    )


def _table(
    outlook: Outlook, name: str, title: str, unit: str, parts: Mapping[str, Sequence[str]], values: Floats
) -> Publication:
    """From values by (scenario, territory, year, part), in the years that have them."""
    chain, geography = outlook.chain, outlook.chain.people.geography
    known = ~np.isnan(values).any(axis=(0, 1, 3))
    rows = {"territory": geography.territories, **parts}
    values = values[:, :, known].swapaxes(2, 3)
    if len(chain.scenarios) > 1:
        rows = {"scenario": [one.name for one in chain.scenarios], **rows}
    return Publication(
        name,
        title,
        unit,
        rows,
        chain.people.years[known],
        values if len(values) > 1 else values[0],
        0 if outlook.count_format == COUNT else 2,
        msg("Total") if values.shape[2] > 1 else "",
        [-1, *[0] * len(geography.provinces)] if geography.provinces and values.shape[2] > 1 else None,
        msg("The years after {year} are projected.", year=chain.people.years[0]),
    )


def _chart(outlook: Outlook, figure: Figure) -> LineChart:
    """By (territory, scenario, year). Years that a given population skips lie on straight lines."""
    block, years, past = outlook.blocks[figure.block], outlook.chain.people.years, observed(outlook, figure)
    axis = np.arange(past.years.min(initial=years[0]), years[-1] + 1)
    mean, _, lower, upper = (
        np.apply_along_axis(
            lambda own: np.interp(axis, years, own, left=np.nan),
            -1,
            part[..., block.labels.index(figure.label)].swapaxes(0, 1),
        )
        for part in block.summary
    )
    erratic = [is_erratic(outlook, figure, at) for at in range(mean.shape[1])]
    lower[:, erratic] = upper[:, erratic] = np.nan
    series = [Series(msg("Projected"), mean)]
    if past.years.size:
        markers = np.full((len(past.values), 1, len(axis)), np.nan)
        markers[:, 0, : past.years.size] = past.values
        series.append(Series(msg("Observed"), markers, BLACK, "markers"))
    bands = [band(outlook.level, lower, upper)] if (upper > lower).any() else []
    return LineChart(
        figure.name, msg("Year"), figure.unit, axis, series, bands, figure.number_format(outlook)
    )
