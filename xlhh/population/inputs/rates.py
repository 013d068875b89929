"""Tables of death and fertility rates, checked, completed and brought to single ages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.demography.age_labels import first_ages, note_open_group, require_no_gap, with_groups
from xlhh.demography.ages import spread
from xlhh.demography.years import spans, years_of
from xlhh.messages import msg, sentences
from xlhh.notices import note, warn
from xlhh.population.inputs.repairs import DIMENSIONS, report_missing, without_zeros
from xlhh.population.inputs.units import fertility_per_woman, mortality_per_person
from xlhh.population.model.future_rates import Rates
from xlhh.population.model.graduation import rate_beyond, single_age_mortality
from xlhh.population.model.imputation import fill_fertility, fill_mortality
from xlhh.population.model.interpolation import for_years
from xlhh.settings import Settings
from xlhh.tables import Schema, Table

MORTALITY = Schema(
    ("age",),
    ("territory", "year", "sex"),
    ("rate", "mx", "qx", "deaths"),
    finds_scale=True,
    quantities=("death_rate", "probability", "deaths"),
)
FERTILITY = Schema(
    ("age",),
    ("territory", "year"),
    ("rate", "fertility", "births"),
    finds_scale=True,
    quantities=("fertility_rate", "births"),
)


@dataclass(frozen=True, eq=False)
class GivenRates(Rates):
    """Rates, and the lists of the cells that were repaired in them."""

    repairs: tuple[pd.DataFrame, ...]


def death_rates(table: Table, settings: Settings, positive: bool = False) -> GivenRates:
    """In the table's own sexes and age groups, the last one open. With `positive`, zeros are replaced."""
    table = with_groups(table)
    ages = first_ages(table)
    table = mortality_per_person(table, ages, settings)
    rates, missing = _complete_deaths(table, ages)
    listed = [missing]
    if positive:
        rates, zeros = without_zeros(table, rates, len(ages) > ages[-1])
        listed.append(zeros)
    if (rates[..., -1] == 0).any():
        warn(
            msg(
                "The table {table} has no deaths in old age in some year, so the oldest do not die then.",
                table=table.name,
            )
        )
    return GivenRates(years_of(table), *_with_open_group(table, ages, rates), tuple(listed))


def single_age_deaths(table: Table, rates: GivenRates, years: Ints, open_age: int) -> GivenRates:
    """For both sexes, these years and single ages."""
    sexes, values = table.labels("sex"), for_years(rates.values, rates.years, years)
    if not set(sexes) & set(SEXES):
        warn(
            msg(
                "The table {table} does not tell the sexes apart, so men and women get the same rates.",
                table=table.name,
            )
        )
        values = np.repeat(values, 2, axis=2)
    else:
        _require_both_sexes(table, rates)
        values = values[:, :, [sexes.index(sex) for sex in SEXES]]
    single = single_age_mortality(values, rates.ages, open_age)
    return GivenRates(years, np.arange(open_age + 1), single, rates.repairs)


def fertility_rates(table: Table, settings: Settings, years: Ints) -> GivenRates:
    """For these years, and single ages from 0 to the oldest mothers'. The one sex is female."""
    table = with_groups(table)
    require_no_gap(table)
    edges = mothers_ages(table.labels("age"))
    table = fertility_per_woman(table, edges, settings)
    given = table.cube(*DIMENSIONS)
    _require_most_ages(table, given)
    rates = fill_fertility(given, edges[:-1])
    how = msg("The neighbouring ages stand in, or 0 at the youngest and oldest ages.")
    listed = report_missing(table, np.isnan(given) & ~np.isnan(rates), given, rates, how)
    single = spread(for_years(rates, years_of(table), years) * np.diff(edges), edges)
    return GivenRates(years, np.arange(edges[-1]), np.pad(single, [(0, 0)] * 3 + [(edges[0], 0)]), (listed,))


def _complete_deaths(table: Table, ages: Ints) -> tuple[Floats, pd.DataFrame]:
    given = table.cube(*DIMENSIONS)
    _require_most_ages(table, given)
    rates, present = (
        fill_mortality(given, years_of(table), ages),
        ~np.isnan(given).all(axis=-1, keepdims=True),
    )
    if (holes := np.argwhere(np.isnan(rates) & np.isnan(given) & present)).size:
        labels = _labels(table, holes[0])
        raise table.error(
            msg(
                "The table {table} lacks the rate for {labels}, and none can stand in.",
                table=table.name,
                labels=_place(table, labels),
            ),
            msg("Give rates from age 0 into old age."),
            **labels,
        )
    how = msg("The neighbouring ages stand in, or at age 0 the neighbouring years.")
    return rates, report_missing(table, present & (rates != given), given, rates, how)


def _with_open_group(table: Table, ages: Ints, rates: Floats) -> tuple[Ints, Floats]:
    """A table that plainly stops short, as at 84 or 89, gains one. Otherwise the last age is open."""
    last = table.labels("age")[-1]
    if last.high is None or not 60 <= last.high < 95 or last.high % 5 == 0:
        note_open_group(table)
        return ages, rates
    (warn if last.high < 84 else note)(
        msg(
            "The rates of {table} stop at age {age}. A standard old-age curve carries them on.",
            table=table.name,
            age=last.high,
        )
    )
    beyond = rate_beyond(rates[..., -1], last)[..., None]
    return np.append(ages, last.high + 1), np.concatenate([rates, beyond], axis=-1)


def mothers_ages(bands: Sequence[Band]) -> Ints:
    """The edges of the groups. Open groups at either end are as wide as their neighbours."""
    edges = [band.low for band in bands]
    last = bands[-1]
    edges.append(last.high + 1 if last.high is not None else last.low + (np.diff(edges[-2:]).sum() or 1))
    if len(bands) > 1 and edges[0] == 0 and edges[1] > 10:
        edges[0] = edges[1] - (edges[2] - edges[1])
    return np.array(edges)


def _require_both_sexes(table: Table, rates: Rates) -> None:
    sexes, known = table.labels("sex"), ~np.isnan(rates.values[..., 0])
    for sex in SEXES:
        lacking = np.asarray(known.any(axis=2) & ~known[..., np.equal(sexes, sex)].any(axis=2))
        if lacking.any():
            territory, year = np.argwhere(lacking)[0]
            cause = msg("The table {table} lacks {sex} rates.", table=table.name, sex=sex)
            if table.has("year"):
                years = spans(rates.years[lacking[territory]])
                cause = msg(
                    "The table {table} lacks {sex} rates in {years}.", table=table.name, sex=sex, years=years
                )
            raise table.error(
                cause,
                msg("Give both sexes, for every territory and year."),
                **_labels(table, np.array([territory, year])),
            )


def _require_most_ages(table: Table, given: Floats) -> None:
    known = (~np.isnan(given)).sum(axis=-1)
    if (thin := np.argwhere((known > 0) & (2 * known < given.shape[-1]))).size:
        labels = _labels(table, thin[0])
        cause = msg("The table {table} lacks most ages.", table=table.name)
        if place := _place(table, labels):
            cause = msg("The table {table} lacks most ages for {labels}.", table=table.name, labels=place)
        raise table.error(cause, msg("Complete those rates, or remove them."), **labels)


def _labels(table: Table, place: Ints) -> dict[str, object]:
    return {name: table.labels(name)[at] for name, at in zip(DIMENSIONS, place, strict=False)}


def _place(table: Table, labels: dict[str, object]) -> str:
    names = (
        msg("age {age}", age=str(label)) if name == "age" else str(label)
        for name, label in labels.items()
        if table.has(name)
    )
    return sentences(*names, separator=", ")
