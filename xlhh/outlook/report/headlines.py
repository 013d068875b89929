"""The briefing's small tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from xlhh.messages import msg
from xlhh.outlook.report.figures import DWELLINGS, HOUSEHOLDS, JOBS, LABOUR_FORCE, OLDER, POPULATION, present
from xlhh.outlook.study import Outlook
from xlhh.sheets.choose import leading
from xlhh.sheets.report import CHANGE, ResultTable

_PROVINCES = 8
_CHANGES = {
    POPULATION: msg("Change in population"),
    LABOUR_FORCE: msg("Change in labour force"),
    HOUSEHOLDS: msg("Change in households"),
}


def headlines(outlook: Outlook) -> list[ResultTable]:
    """The region, its scenarios and its largest provinces."""
    chain, found = outlook.chain, [_region(outlook)]
    last, provinces = chain.people.years[-1], chain.people.geography.provinces
    if len(chain.scenarios) > 1:
        places = {pairing.name: (0, at) for at, pairing in enumerate(chain.scenarios)}
        found.append(_comparison(outlook, msg("Scenario"), msg("Scenarios in {year}", year=last), places))
    if provinces:
        largest = leading(len(provinces), chain.people.start.sum(axis=(1, 2)))[:_PROVINCES]
        title = msg("Provinces in {year}", year=last)
        if len(largest) < len(provinces):
            title = msg(
                "The {shown} largest of {count:,} provinces in {year}",
                shown=len(largest),
                count=len(provinces),
                year=last,
            )
        found.append(
            _comparison(outlook, msg("Province"), title, {provinces[at]: (at + 1, 0) for at in largest})
        )
    return found


def _region(outlook: Outlook) -> ResultTable:
    people, rows = outlook.chain.people, []
    first, last = map(str, people.years[[0, -1]])
    for figure in present(outlook, POPULATION, OLDER, LABOUR_FORCE, JOBS, HOUSEHOLDS, DWELLINGS):
        mean, _, lower, upper = figure.of(outlook)
        rows.append((figure.name, mean[0], mean[-1], figure.shown_change(outlook), lower[-1], upper[-1]))
    limits = [msg("{year}, lower", year=last), msg("{year}, upper", year=last)]
    frame = pd.DataFrame(
        rows, columns=[msg("Figure"), first, last, msg("Change"), *limits], dtype=object
    ).infer_objects()
    if (frame[limits[0]] == frame[limits[1]]).all():
        frame = frame.drop(columns=limits)
    formats = dict.fromkeys([first, last, *limits], outlook.count_format) | {"Change": CHANGE}
    return ResultTable("Region", people.geography.region, frame, formats=formats)


def _comparison(
    outlook: Outlook, what: str, title: str, places: Mapping[str, tuple[int, int]]
) -> ResultTable:
    columns: dict[str, Any] = {what: list(places)}
    formats: dict[str, str] = {}
    for figure in present(outlook, *_CHANGES):
        columns[figure.name] = [figure.of(outlook, *place).mean[-1] for place in places.values()]
        columns[_CHANGES[figure]] = [figure.shown_change(outlook, *place) for place in places.values()]
        formats |= {figure.name: outlook.count_format, _CHANGES[figure]: CHANGE}
    return ResultTable(what, title, pd.DataFrame(columns), formats=formats)
