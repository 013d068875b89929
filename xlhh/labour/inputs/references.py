"""The men's curves of the territories whose entry or exit a region converges to."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Bools, Floats, Ints, quotient
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.labour.inputs.rates import PEOPLE, read_survey
from xlhh.labour.inputs.shipped import recent_references
from xlhh.labour.model.graduation import CurveOptions, graduated
from xlhh.labour.options import REFERENCE_YEARS, YEARS_AVERAGED
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.settings import Settings, typed
from xlhh.tables import Schema, Table, fold, read_table

REFERENCES = Schema(("age",), ("territory", "year", "sex"), measures=("rate",), quantities=("activity_rate",))


def table_with(territory: str | None, table: Table | None) -> Table | None:
    """The user's table, unless it lacks a territory that is among the references that come with xlhh."""
    own, shipped = () if table is None else table.labels("territory"), recent_references()
    if territory is None or fold(territory) in map(fold, own):
        return table
    if fold(territory) in map(fold, shipped["territory"]):
        return read_table(shipped, REFERENCES, "references")
    return table


def reference_curve(
    table: Table, territory: str | None, setting: str, ages: Ints, base_year: int, settings: Settings
) -> Floats:
    """Men's rates on `ages`. `setting` is the one that gave `territory`."""
    table = table.select(territory=_chosen(table, territory, setting))
    if not (table.matching(sex="male") & ~np.isnan(table.values)).any():
        cause = msg("The table {table} has no rates for {people}.", table=table.name, people=PEOPLE["male"])
        raise table.error(cause, msg("Add rows for men."))
    survey = read_survey(table.select(sex="male"))
    rates = survey.rates[:, _years(table, survey.years, base_year, settings["reference_years"])]
    counts = (~np.isnan(rates)).sum(axis=1, keepdims=True).astype(float)
    mean = replace(survey, years=survey.years[:1], rates=quotient(np.nansum(rates, 1, keepdims=True), counts))
    needed = ages[(ages >= 16) & (ages < 65)]
    if (lacking := np.setdiff1d(needed, mean.ages[mean.covered[0, 0, 0]])).size:
        raise table.error(
            msg(
                "The table {table} has no rates for men aged {ages}.", table=table.name, ages=listing(lacking)
            ),
            msg("Add them: a reference needs every working age."),
        )
    return graduated(mean, ages, typed(CurveOptions, settings))[0, 0, 0]


def _chosen(table: Table, territory: str | None, setting: str) -> str:
    known = table.labels("territory")
    if territory is None:
        if len(known) > 1:
            raise table.error(
                msg("The table {table} holds {names}.", table=table.name, names=listing(known)),
                msg("Keep the rows of one, or name it in the setting {setting}.", setting=setting),
            )
        return known[0]
    if (place := match_territories([territory], known)[0]) is None:
        cause = msg(
            "{setting} is '{territory}', which the table {table} lacks.",
            setting=setting,
            territory=territory,
            table=table.name,
        )
        raise InputError(cause, suggestion(territory, known), setting=setting)
    if known == (ALL,):
        warn(
            msg(
                "The table {table} names no territory, so its rates are taken for {territory}.",
                table=table.name,
                territory=territory,
            )
        )
    return known[place]


def _years(table: Table, years: Ints, base_year: int, wanted: tuple[int, ...] | None) -> Bools:
    setting = REFERENCE_YEARS.name
    if wanted and table.has("year"):
        if lacking := sorted(set(wanted) - set(years)):
            raise InputError(
                msg(
                    "{setting} has {years}, which the table {table} lacks.",
                    setting=setting,
                    years=listing(lacking),
                    table=table.name,
                ),
                msg("Give years from {first} to {last}.", first=years[0], last=years[-1]),
                setting=setting,
            )
        return np.isin(years, wanted)
    if wanted:
        warn(msg("{setting} is not used: the table {table} has no years.", setting=setting, table=table.name))
    used = years[: max(YEARS_AVERAGED, int((years <= base_year).sum()))][-YEARS_AVERAGED:]
    if len(used) < len(years):
        note(
            msg(
                "The reference curve of {territory} is the mean of {years}. "
                "The setting {setting} picks other years.",
                territory=table.labels("territory")[0],
                years=listing(used),
                setting=setting,
            ),
            table.cell(year=int(used[-1])),
        )
    return np.isin(years, used)
