"""The year that a projection starts from, and the history that leads up to it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh import limits
from xlhh.arrays import Floats
from xlhh.demography.ages import membership
from xlhh.errors import InputError
from xlhh.labour.inputs.rates import PEOPLE, Survey, both_sexes, read_survey
from xlhh.labour.model.ages import OPEN_AGE
from xlhh.labour.model.graduation import CurveOptions
from xlhh.labour.model.projection import Start, prepare
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Settings, typed
from xlhh.tables import Table

_LONGEST_HISTORY = 150
_NEAR = 5


def read_rates(rates: Table, settings: Settings) -> Survey:
    """The rates of both sexes up to the base year, which is their last year."""
    survey = both_sexes(read_survey(rates, settings["first_age"]))
    return up_to(survey, settle_base_year(survey, settings["base_year"]))


def read_start(survey: Survey, to_year: int, settings: Settings, weights: Floats | None = None) -> Start:
    """What scenarios start from, if the horizon and the size allow. `weights` is as for `prepare`."""
    limits.check_horizon(int(survey.years[-1]), to_year)
    rows = len(survey.territories) * (to_year - int(survey.years[0]) + 1)
    limits.check_cells(rows, 2 * len(survey.ages), msg("The projection"))
    return prepare(survey, to_year, typed(CurveOptions, settings), weights)


def up_to(survey: Survey, base_year: int) -> Survey:
    """The years that a projection from `base_year` may see, with that year's gaps filled."""
    seen = (survey.years <= base_year) & (survey.years > base_year - _LONGEST_HISTORY)
    return complete_year(survey.in_years(seen), base_year)


def settle_base_year(survey: Survey, given: int | None, setting: str = "base_year") -> int:
    """The year that a projection starts from: if not given, the last one that every territory has."""
    if given is not None:
        if given not in survey.years:
            raise InputError(
                msg(
                    "{setting} is {year}, but the table {table} has no rates for that year.",
                    setting=setting,
                    year=given,
                    table=survey.table.name,
                ),
                msg(
                    "Give one of its years, which run from {first} to {last}.",
                    first=survey.years[0],
                    last=survey.years[-1],
                ),
                setting=setting,
            )
        return given
    present = survey.common_years
    if not present.size:
        raise survey.table.error(
            msg("The territories have no year in common to start from."), msg("Project them one at a time.")
        )
    year = int(present[-1])
    if year < survey.years[-1]:
        warn(
            msg(
                "The projection starts from {year}, the last year that all the territories have. "
                "Later rates are not used.",
                year=year,
            ),
            survey.table.cell(year=int(survey.years[-1])),
        )
    return year


def complete_year(survey: Survey, year: int) -> Survey:
    """The survey with the gaps of one year filled from the nearest year that has the group, if any."""
    at = int(np.searchsorted(survey.years, year))
    _require_most_ages(survey, at)
    rates = survey.rates.copy()
    # Ages within the open group come and go with a survey's top-coding, and are no gap.
    gaps = np.isnan(rates[:, at]) & np.array([band.low <= OPEN_AGE for band in survey.bands])
    for other in np.argsort(np.abs(survey.years - year), kind="stable")[1:]:
        if abs(survey.years[other] - year) <= _NEAR:
            rates[:, at] = np.where(gaps & np.isnan(rates[:, at]), rates[:, other], rates[:, at])
    if (found := np.argwhere(gaps)).size:
        named = (
            msg(
                "{territory} {people} {group}",
                territory=survey.territories[t],
                people=PEOPLE[survey.sexes[s]],
                group=str(survey.bands[b]),
            )
            for t, s, b in found
        )
        warn(
            msg(
                "{year} has no rate for {groups}. Each is taken from the nearest year within five, "
                "or else from the ages around it.",
                year=year,
                groups=listing(named),
            ),
            survey.cell(found[0][0], at),
        )
    if (skipped := survey.ages[~membership(survey.bands, survey.ages).any(axis=0)]).size:
        warn(
            msg(
                "The table {table} has no rates for ages {ages}. "
                "They are estimated from the ages around them.",
                table=survey.table.name,
                ages=listing(skipped),
            ),
            survey.table.cell(year=year),
        )
    return replace(survey, rates=rates)


def _require_most_ages(survey: Survey, at: int) -> None:
    if not (lacking := np.argwhere(2 * survey.covered[:, at].sum(axis=2) < len(survey.ages))).size:
        return
    territory, sex = lacking[0]
    values = {"table": survey.table.name, "people": PEOPLE[survey.sexes[sex]], "year": survey.years[at]}
    cause = msg("The table {table} has no rates for {people} in {year}, or too few ages.", **values)
    if survey.table.has("territory"):
        name = survey.territories[territory]
        cause = msg(
            "The table {table} has no rates for {people} in {territory} in {year}, or too few ages.",
            territory=name,
            **values,
        )
    remedy = msg("Add them, or set {setting} to a year that has both sexes at all ages.", setting="base_year")
    raise InputError(cause, remedy, survey.cell(territory, at))
