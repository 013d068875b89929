"""The person-years in which deaths and births occurred: as given, or from populations on 1 January."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import SEXES, Band, Bools, Floats
from xlhh.demography.age_labels import lacking_ages, require_no_gap, with_groups
from xlhh.demography.ages import OLDEST
from xlhh.demography.years import in_years, observed, spans, years_of
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.population.inputs.events import Events, no_common_years
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.model.interpolation import for_years
from xlhh.tables import Schema, Table

AT_RISK = Schema(
    ("year", "age"),
    ("territory", "sex"),
    ("exposure", "population", "women", "persons", "count"),
    finds_scale=True,
    quantities=("exposure", "persons"),
    time="stock",
)
_MID_YEAR = ((6, 30), (7, 1))
_LONGEST_GAP = 11
_OLD, _VERY_OLD = 80, 95
_OPEN_FROM = 75


@dataclass(frozen=True, eq=False)
class Exposure:
    """Person-years by the events' territory, year and sex, and by the population's own age groups."""

    table: Table
    bands: tuple[Band, ...]
    years_lived: Floats
    """NaN in the years that have no events or no population."""


def read_exposure(table: Table, events: Events, places: Sequence[int], sexes: Sequence[str]) -> Exposure:
    """`places` are those of the events' territories in the table."""
    whole, table = table, with_groups(table)
    require_no_gap(table)
    dates = years_of(table)
    near = (dates >= events.years[0] - _LONGEST_GAP) & (dates <= events.years[-1] + _LONGEST_GAP)
    if not near.any():
        raise no_common_years(events.table, whole)
    table = in_years(table, near)
    known = observed(table)[places]
    persons = _of_sexes(table, table.cube(*DIMENSIONS)[places], sexes, events) * max(table.scale, 1)
    bands = table.labels("age")
    nobody = np.isnan(persons) & known[..., None, None] & np.array([band.low >= OLDEST for band in bands])
    persons = np.where(nobody, 0.0, persons)
    lived, covered = (_as_given if _is_exposure(table, events) else _from_stocks)(
        table, persons, known, events
    )
    _report_years(whole, events, covered)
    if bands[-1].low >= _OPEN_FROM:
        bands = (*bands[:-1], Band(bands[-1].low, None))
    return Exposure(table, bands, np.where((covered & events.known)[..., None, None], lived, np.nan))


def require_ages(exposure: Exposure, groups: Sequence[Band]) -> None:
    """Refuse a population that lacks some of the events' ages."""
    first, last = exposure.bands[0], exposure.bands[-1]
    if first.low > groups[0].low:
        raise lacking_ages(exposure.table, Band(groups[0].low, first.low - 1), first)
    if last.high is not None and (groups[-1].high is None or groups[-1].high > last.high):
        raise lacking_ages(exposure.table, Band(last.high + 1, groups[-1].high), last)


def require_at_risk(events: Events, groups: Sequence[Band], counts: Floats, lived: Floats) -> None:
    """Refuse more events than there are people. The arrays are in `groups`.

    A few more can happen: people pass through an age, or arrive, between two counts. And the oldest, who live
    less than a year on average, do have more deaths than person-years.
    """
    low = np.array([group.low for group in groups])
    most = lived * np.select([low >= OLDEST, low >= _VERY_OLD], [3, 1.5], 1) + np.where(low >= _OLD, 6, 2)
    most[..., 1:] += lived[..., :-1] * (low[1:] >= OLDEST)
    table, over = events.table, np.argwhere(counts > most)[:100]
    faults = []
    for territory, year, sex, age in over.tolist():
        labels = {"territory": table.labels("territory")[territory], "year": table.labels("year")[year]}
        if counts.shape[2] == len(table.labels("sex")):
            labels["sex"] = table.labels("sex")[sex]
        group, mask = groups[age], table.matching(**labels)
        if table.has("age"):
            ages = np.array([band.low for band in table.labels("age")])[table.codes["age"]]
            mask &= (ages >= group.low) & (ages <= (np.inf if group.high is None else group.high))
        cause = msg(
            "The table {table} has {count:,.0f} at age {age} in {year}, more than the {persons:,.0f} persons "
            "at risk.",
            table=table.name,
            count=counts[territory, year, sex, age],
            age=str(group),
            year=labels["year"],
            persons=lived[territory, year, sex, age],
        )
        remedy = msg("Mend the figure or the population. Both tables must be of one place, and in one unit.")
        faults.append(InputError(cause, remedy, table.cell_of(mask)))
    if faults:
        raise InputError(faults[0].cause, faults[0].remedy, faults[0].cell, faults[1:])


def _is_exposure(table: Table, events: Events) -> bool:
    if table.quantity == "exposure" or table.measure == "exposure":
        return True
    # Offices publish births beside a column 'women', year for year, as the denominator of their rates.
    women = table.measure == "women" or (table.measure is None and table.labels("sex") == SEXES[:1])
    beside = women and table.date is None and years_of(table)[-1] <= events.years[-1]
    if table.date in _MID_YEAR or beside:
        note(msg("The figures of {table} are taken as each year's mean population.", table=table.name))
        return True
    note(
        msg(
            "The table {table} is taken to be for 1 January. If it holds mean or mid-year populations, head "
            "them exposure.",
            table=table.name,
        )
    )
    return False


def _of_sexes(table: Table, persons: Floats, sexes: Sequence[str], events: Events) -> Floats:
    own = table.labels("sex")
    if not table.has("sex") and events.kind == "births":
        if table.labels("age")[0].low == 0 and table.labels("age")[-1].low >= _OPEN_FROM:
            warn(msg("The table {table} has no sex, and is taken to count women only.", table=table.name))
        return persons
    if sexes[0] not in SEXES:
        if set(own) >= set(SEXES):
            return persons[:, :, [own.index(sex) for sex in SEXES]].sum(axis=2, keepdims=True)
        if own[-1] not in SEXES:
            return persons[:, :, -1:]
    wanted = sexes if sexes[0] in SEXES else SEXES
    if lacking := [sex for sex in wanted if sex not in own]:
        raise InputError(
            msg("The table {table} has no figures for the sex {sex}.", table=table.name, sex=lacking[0]),
            msg("Give men and women separately."),
            table.label_cell("sex", own[0]),
        )
    return persons[:, :, [own.index(sex) for sex in wanted]]


def _as_given(table: Table, persons: Floats, known: Bools, events: Events) -> tuple[Floats, Bools]:
    dates = years_of(table)
    at = np.searchsorted(dates, events.years).clip(max=len(dates) - 1)
    return persons[:, at], known[:, at] & (dates[at] == events.years)


def _from_stocks(table: Table, persons: Floats, known: Bools, events: Events) -> tuple[Floats, Bools]:
    """The mean of a year's two 1 Januaries. A line joins dates further apart; a lone one serves alone."""
    dates, years = years_of(table), events.years
    holes = np.isnan(persons) & known[..., None, None]
    sides = [for_years(np.where(holes, -np.inf, persons), dates, years + side) for side in (0, 1)]
    own = np.where(known, dates, np.nan)[:, None]
    since = np.where(own <= years[:, None], years[:, None] - own, np.inf).min(axis=-1)
    until = np.where(own > years[:, None], own - years[:, None] - 1, np.inf).min(axis=-1)
    covered = (since + until < _LONGEST_GAP) | (since == 0) | (until == 0)
    if (rough := covered & events.known & (since + until > 0)).any():
        warn(
            msg(
                "The table {table} lacks the population at the start or the end of {years}. The nearest "
                "dates stand in, so those rates are less exact.",
                table=table.name,
                years=spans(years[rough.any(axis=0)]),
            ),
            events.table.cell_of(events.cells(rough)),
        )
    lived = (sides[0] + sides[1]) / 2
    return np.where(np.isfinite(lived), lived, np.nan), covered


def _report_years(table: Table, events: Events, covered: Bools) -> None:
    if not (covered & events.known).any():
        raise no_common_years(events.table, table)
    if (left := events.known & ~covered).any():
        warn(
            msg(
                "The years {years} of {table} are left out, as {other} has no population for them.",
                years=spans(events.years[left.any(axis=0)]),
                table=events.table.name,
                other=table.name,
            ),
            events.table.cell_of(events.cells(left)),
        )
