"""The men's curves of the territories whose entry or exit a region converges to."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Floats, Ints, quotient
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.labour.inputs.rates import read_survey
from xlhh.labour.inputs.shipped import recent_references
from xlhh.labour.model.graduation import single_ages
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.tables import Schema, Table, fold, read_table

REFERENCES = Schema(("age",), ("territory", "year", "sex"), measures=("rate",))
_AVERAGED = 4
REFERENCE_YEARS = Setting(
    "reference_years",
    "years",
    None,
    f"The years that a reference curve averages. If blank, its last {_AVERAGED} up to the base year.",
)


def table_with(territory: str | None, table: Table | None) -> Table | None:
    """The user's table, unless it lacks a territory that is among the references that come with xlhh."""
    own, shipped = () if table is None else table.labels("territory"), recent_references()
    if territory is None or fold(territory) in map(fold, own):
        return table
    if fold(territory) in map(fold, shipped["territory"]):
        return read_table(shipped, REFERENCES, "references")
    return table


def reference_curve(
    table: Table, territory: str | None, name: str, ages: Ints, base_year: int, settings: Settings
) -> Floats:
    """Men's rates on `ages`. `name` is the setting that gave `territory`."""
    table = table.select(territory=_chosen(table, territory, name))
    if not (table.matching(sex="male") & ~np.isnan(table.values)).any():
        raise table.error(f"The table {table.name} has no rates for men.", "Add rows whose sex is male.")
    survey = read_survey(table.select(sex="male"))
    rates = survey.rates[:, _years(table, survey.years, base_year, settings["reference_years"])]
    counts = (~np.isnan(rates)).sum(axis=1, keepdims=True).astype(float)
    mean = replace(survey, years=survey.years[:1], rates=quotient(np.nansum(rates, 1, keepdims=True), counts))
    needed = ages[(ages >= 16) & (ages < 65)]
    if (lacking := np.setdiff1d(needed, mean.ages[mean.covered[0, 0, 0]])).size:
        raise table.error(
            f"The table {table.name} has no rates for men aged {listing(lacking)}.",
            "Add them: a reference needs every working age.",
        )
    return single_ages(mean, ages, settings)[0, 0, 0]


def _chosen(table: Table, territory: str | None, name: str) -> str:
    known = table.labels("territory")
    if territory is None:
        if len(known) > 1:
            cause = f"The table {table.name} holds {listing(known)}."
            raise table.error(cause, f"Keep the rows of one, or name it in the setting {name}.")
        return known[0]
    if (place := match_territories([territory], known)[0]) is None:
        cause = f"{name} is '{territory}', which the table {table.name} lacks."
        raise InputError(cause, suggestion(territory, known))
    if known == (ALL,):
        warn(f"The table {table.name} names no territory, so its rates are taken for {territory}.")
    return known[place]


def _years(table: Table, years: Ints, base_year: int, wanted: tuple[int, ...] | None) -> np.ndarray:
    if wanted and table.has("year"):
        if lacking := sorted(set(wanted) - set(years)):
            cause = f"reference_years has {listing(lacking)}, which the table {table.name} lacks."
            raise InputError(cause, f"Give years from {years[0]} to {years[-1]}.")
        return np.isin(years, wanted)
    if wanted:
        warn(f"reference_years is not used: the table {table.name} has no years.")
    used = years[: max(_AVERAGED, int((years <= base_year).sum()))][-_AVERAGED:]
    if len(used) < len(years):
        warn(
            f"The reference curve of {table.labels('territory')[0]} is the mean of {listing(used)}. "
            "The setting reference_years picks other years.",
            table.cell(year=int(used[-1])),
        )
    return np.isin(years, used)
