"""The tables of the microsimulation's results."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES
from xlhh.messages import msg, sentences
from xlhh.microsim.inputs.links import Repair
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import EVENTS, LOGGED
from xlhh.microsim.model.counts import AGE_GROUPS, SINGLE_AGES, SIZES, WORKING_AGES
from xlhh.microsim.model.start.impute import UNION_AGE, Imputed, Method
from xlhh.microsim.report.results import FLOWS, Results
from xlhh.microsim.study import Study
from xlhh.sheets.figures import HEADLINE_ROWS, count_format
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import COUNT, DECIMAL, PERCENT, ResultTable
from xlhh.stats.paths import Summary

_HEADLINES = {
    "total": (msg("population"), COUNT),
    "households": (msg("private households"), COUNT),
    "mean_size": (msg("mean household size"), DECIMAL),
    "share_alone": (msg("living alone"), PERCENT),
    "share_65_plus": (msg("aged 65 or more"), PERCENT),
    "activity_rate": (msg("active, 16-64"), PERCENT),
}
_BY_AGE = {"sex": SEXES, "age": [band.low for band in SINGLE_AGES]}
_BY_POSITION = {"sex": SEXES, "age": AGE_GROUPS, "position": codes.POSITIONS}
_BY_STATUS = {"sex": SEXES, "age": WORKING_AGES, "labour": codes.LABOUR}
_STOCKS: tuple[tuple[str, str, str, str, Mapping[str, Any]], ...] = (
    (
        "Population",
        msg("Population by sex and age (100: and over), on 1 January"),
        "population",
        "population",
        _BY_AGE,
    ),
    (
        "Households by size",
        msg("Private households by size, on 1 January"),
        "sizes",
        "households",
        {"size": SIZES},
    ),
    (
        "Households by type",
        msg("Private households by type, on 1 January"),
        "types",
        "households",
        {"type": codes.TYPES[:-1]},
    ),
    ("Positions", msg("Persons by household position, on 1 January"), "positions", "persons", _BY_POSITION),
    ("Labour status", msg("Persons by labour status, on 1 January"), "labour", "persons", _BY_STATUS),
    (
        "Schools",
        msg("Pupils and students by type of school, on 1 January"),
        "schools",
        "persons",
        {"school": codes.SCHOOLS[1:]},
    ),
)
"""The sheet, its title, the count, the header of the figures, and the count's axes after the year."""
_METHODS = {
    Method.DONOR: msg("From a person of the same sex and five-year age group"),
    Method.SURVIVORS: msg("Top-coded: spread as the survivors of the sheet death"),
    Method.GOMPERTZ: msg("Top-coded: spread with a risk of death of 8% at 85, rising by 12% a year"),
    Method.PARTNER: msg("As the partner's"),
    Method.COUPLE: msg("Married in a couple, else single"),
    Method.CHILDREN: msg("The children in the table who name the person as a parent"),
    Method.UNIONS: msg("The present union and an ended marriage"),
    Method.UNION_START: msg(
        "When the younger partner was {age}, or a year before the oldest child if that is earlier",
        age=UNION_AGE,
    ),
    Method.FORMER_STATUS: msg("Single for the married, else the present status"),
    Method.NATIVE: msg("Born in the region"),
    Method.BIRTHPLACE: msg("The place of birth"),
    Method.MID_LIFE: msg("Half way through the person's life"),
    Method.PARENTS: msg("The higher of the parents' levels"),
    Method.FUTURE_LEVEL: msg("The level that a child or student will reach, from the sheet education"),
    Method.LEVEL: msg("Drawn, from the sheet education"),
    Method.STUDYING: msg("Above the present age, from the sheet study_end"),
    Method.FINISHED: msg("At most the present age, from the sheet study_end"),
    Method.MAYBE_STUDYING: msg("From the sheet study_end: some are still students"),
    Method.LABOUR_TABLES: msg("By the probabilities of entry, exit, unemployment and retirement"),
}


def headline(results: Results) -> ResultTable:
    """The main indicators, every five or ten years."""
    indicators, count = results.indicators(), results.years.size
    shown = sorted({*range(0, count, 5 * (1 + count // (5 * (HEADLINE_ROWS - 2) + 2))), count - 1})
    columns = {label: indicators[name].mean(axis=0)[shown] for name, (label, _) in _HEADLINES.items()}
    frame = pd.DataFrame({"year": results.years[shown]} | columns)
    return ResultTable(
        "Headlines", msg("Headline figures, on 1 January"), frame, formats=dict(_HEADLINES.values())
    )


def tables(results: Results, study: Study) -> list[ResultTable]:
    """Long tables that the other functions read, then the flows, then what was done to the persons."""
    stocks = [_stock(results, *spec) for spec in _STOCKS]
    axes = {"year": results.years, "sex": SEXES, "age": WORKING_AGES}
    stocks.insert(
        4,
        _table(
            results,
            "Activity rates",
            msg("Activity rates, on 1 January"),
            axes,
            "rate",
            results.activity(),
            PERCENT,
        ),
    )
    return [*stocks, _indicators(results), _events(results), _balance(results), *_start_tables(study)]


def brief_tables(results: Results, study: Study, fitted: list[ResultTable]) -> list[ResultTable]:
    """Those that a message names or that another run reads: none may be lost for want of room."""
    main = [_balance(results), _stock(results, *_STOCKS[1])]
    return [replace(table, kept=True) for table in (*fitted, *main, *_start_tables(study))]


def _stock(
    results: Results, name: str, title: str, key: str, value: str, axes: Mapping[str, Any]
) -> ResultTable:
    found = results.summary(results.real(key))
    return _table(
        results, name, title, {"year": results.years, **axes}, value, found, count_format(found.mean)
    )


def _indicators(results: Results) -> ResultTable:
    indicators = results.indicators()
    axes = {"indicator": list(indicators), "year": results.years}
    found = results.summary(np.stack(list(indicators.values()), axis=1))
    return _table(results, "Indicators", msg("Main indicators"), axes, "mean", found, "#,##0.000")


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
        msg("Mean of the replicates; lower to upper holds {level:.0%} of them.", level=results.level)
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
    table = _table(results, "Events", msg("Events during each year"), axes, "events", found, COUNT)
    for name in ("expected", "aligned"):
        table.frame[name] = results.real(name)[..., shown].mean(axis=0).ravel()
    note = sentences(
        table.note, msg("expected: the sum of the probabilities. aligned: the totals asked for.")
    )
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
        msg("The population from each 1 January to the next"),
        frame,
        formats=dict.fromkeys(columns, COUNT),
    )


def _start_tables(study: Study) -> list[ResultTable]:
    imputed = [(variable, rows, _METHODS[method]) for variable, rows, method in study.model.start.imputed]
    found = [
        ResultTable(
            "Imputed",
            msg("What the persons lacked, and how it was filled in"),
            pd.DataFrame(imputed, dtype=object, columns=Imputed._fields),
            msg("rows: of the persons table, among those whose household was copied."),
        ),
        ResultTable(
            "Repairs",
            msg("Broken links, and how they were repaired"),
            pd.DataFrame(study.repairs, columns=Repair._fields),
        ),
    ]
    return [table for table in found if len(table.frame)]
