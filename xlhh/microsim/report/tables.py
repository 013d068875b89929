"""The tables of the microsimulation's results."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES
from xlhh.microsim.inputs.links import Repair
from xlhh.microsim.model import codes
from xlhh.microsim.model import counts as tally
from xlhh.microsim.model.codes import EVENTS, LOGGED
from xlhh.microsim.model.start.impute import Imputed
from xlhh.microsim.report.summary import FLOWS, Results
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import COUNT, DECIMAL, PERCENT, ResultTable
from xlhh.stats.paths import Summary

_HEADLINES = {
    "total": ("population", COUNT),
    "households": ("private households", COUNT),
    "mean_size": ("mean household size", DECIMAL),
    "share_alone": ("living alone", PERCENT),
    "share_65_plus": ("aged 65 or more", PERCENT),
    "activity_rate": ("active, 16-64", PERCENT),
}
_BY_AGE = {"sex": SEXES, "age": [band.low for band in tally.SINGLE_AGES]}
_BY_POSITION = {"sex": SEXES, "age": tally.AGE_GROUPS, "position": codes.POSITIONS}
_BY_STATUS = {"sex": SEXES, "age": tally.WORKING_AGES, "labour": codes.LABOUR}
_STOCKS: tuple[tuple[str, str, str, str, Mapping[str, Any]], ...] = (
    ("Population", "Population by sex and age (100: and over)", "population", "population", _BY_AGE),
    ("Households by size", "Private households by size", "sizes", "households", {"size": tally.SIZES}),
    ("Households by type", "Private households by type", "types", "households", {"type": codes.TYPES[:-1]}),
    ("Positions", "Persons by household position", "positions", "persons", _BY_POSITION),
    ("Labour status", "Persons by labour status", "labour", "persons", _BY_STATUS),
    ("Schools", "Pupils and students by type of school", "schools", "persons", {"school": codes.SCHOOLS[1:]}),
)
"""The sheet, its title, the count, the header of the figures, and the count's axes after the year."""


def headline(results: Results) -> ResultTable:
    """The main indicators, every five or ten years."""
    indicators, count = results.indicators(), results.years.size
    shown = sorted({*range(0, count, 5 * (1 + count // 52)), count - 1})
    columns = {label: indicators[name].mean(axis=0)[shown] for name, (label, _) in _HEADLINES.items()}
    frame = pd.DataFrame({"year": results.years[shown]} | columns)
    return ResultTable(
        "Headlines", "Headline figures, on 1 January", frame, formats=dict(_HEADLINES.values())
    )


def tables(results: Results) -> list[ResultTable]:
    """Long tables that the other functions read, then the flows, then what was done to the persons."""
    stocks = [_stock(results, *spec) for spec in _STOCKS]
    axes = {"year": results.years, "sex": SEXES, "age": tally.WORKING_AGES}
    stocks.insert(
        4,
        _table(
            results,
            "Activity rates",
            "Activity rates, on 1 January",
            axes,
            "rate",
            results.activity(),
            PERCENT,
        ),
    )
    return [*stocks, _indicators(results), _events(results), _balance(results), *_start_tables(results)]


def _stock(
    results: Results, name: str, title: str, key: str, value: str, axes: Mapping[str, Any]
) -> ResultTable:
    found = results.summary(results.real(key))
    return _table(
        results, name, f"{title}, on 1 January", {"year": results.years, **axes}, value, found, COUNT
    )


def _indicators(results: Results) -> ResultTable:
    indicators = results.indicators()
    axes = {"indicator": list(indicators), "year": results.years}
    found = results.summary(np.stack(list(indicators.values()), axis=1))
    return _table(results, "Indicators", "Main indicators", axes, "mean", found, "#,##0.000")


def _table(
    results: Results,
    name: str,
    title: str,
    axes: Mapping[str, Any],
    value: str,
    found: Summary,
    style: str,
) -> ResultTable:
    values = {value: found.mean} | (
        {"lower": found.lower, "upper": found.upper} if results.replicates > 1 else {}
    )
    note = (
        f"Mean of the replicates; lower to upper holds {results.level:.0%} of them."
        if len(values) > 1
        else ""
    )
    return ResultTable(name, title, long_frame(axes, **values), note, dict.fromkeys(values, style))


def _events(results: Results) -> ResultTable:
    shown = [
        place for place, event in enumerate(LOGGED) if event in results.model.events or event not in EVENTS
    ]
    axes = {"year": results.model.years, "event": [LOGGED[place] for place in shown]}
    found = results.summary(results.real("events")[..., shown])
    table = _table(results, "Events", "Events during each year", axes, "events", found, COUNT)
    for name in ("expected", "aligned"):
        table.frame[name] = results.real(name)[..., shown].mean(axis=0).ravel()
    note = f"{table.note} expected: the sum of the probabilities. aligned: the totals asked for.".strip()
    return ResultTable(
        table.name, table.title, table.frame, note, dict.fromkeys(table.frame.columns[2:], COUNT)
    )


def _balance(results: Results) -> ResultTable:
    total = results.indicators()["total"].mean(axis=0)
    flows = {event: results.event(event).mean(axis=0) for event in FLOWS}
    columns = {"start": total[:-1], **flows, "end": total[1:]}
    columns = {name.replace("_", " "): values for name, values in columns.items()}
    frame = long_frame({"year": results.model.years}, **columns)
    return ResultTable(
        "Balance",
        "The population from each 1 January to the next",
        frame,
        formats=dict.fromkeys(columns, COUNT),
    )


def _start_tables(results: Results) -> list[ResultTable]:
    start = results.model.start
    found = [
        ResultTable(
            "Imputed",
            "What the persons lacked, and how it was filled in",
            pd.DataFrame(start.imputed, columns=Imputed._fields),
            "rows: of the persons table, among those whose household was copied.",
        ),
        ResultTable(
            "Repairs",
            "Broken links, and how they were repaired",
            pd.DataFrame(start.sample.repairs, columns=Repair._fields),
        ),
    ]
    return [table for table in found if len(table.frame)]
