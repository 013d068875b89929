"""Tables of death and fertility rates, checked, completed and brought to single ages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.population.inputs import repairs
from xlhh.population.inputs.coverage import years_of
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.inputs.units import fertility_per_woman, mortality_per_person
from xlhh.population.model.graduation import (
    first_ages,
    note_open_group,
    rate_beyond,
    require_no_gap,
    single_age_mortality,
    spread,
    with_groups,
)
from xlhh.settings import Settings
from xlhh.tables import Schema, Table

MORTALITY = Schema(("age",), ("territory", "year", "sex"), ("rate", "mx", "qx", "deaths"), finds_scale=True)
FERTILITY = Schema(("age",), ("territory", "year"), ("rate", "fertility", "births"), finds_scale=True)


@dataclass(frozen=True, eq=False)
class Rates:
    """Per person-year, by territory, year, sex and age. A year that a territory lacks is NaN."""

    years: Ints
    ages: Ints
    """The first age of each group."""
    values: Floats
    repairs: tuple[pd.DataFrame, ...]


def death_rates(table: Table, settings: Settings, positive: bool = False) -> Rates:
    """In the table's own sexes and age groups, the last one open. With `positive`, zeros are replaced."""
    table = with_groups(table)
    ages, years = first_ages(table), years_of(table)
    table = mortality_per_person(table, ages, settings)
    given = table.cube(*DIMENSIONS)
    _require_most_ages(table, given)
    rates = repairs.fill_mortality(given, years, ages)
    present = ~np.isnan(given).all(axis=-1, keepdims=True)
    if (holes := np.argwhere(np.isnan(rates) & np.isnan(given) & present)).size:
        labels = _labels(table, holes[0])
        raise table.error(
            f"The table {table.name} lacks the rate for {_place(table, labels)}, and none can stand in.",
            "Give rates from age 0 into old age.",
            **labels,
        )
    how = "They are taken from the neighbouring ages, or at age 0 from the neighbouring years."
    listed = [repairs.report(table, present & (rates != given), given, rates, "missing or old-age zero", how)]
    if positive:
        rates, zeros = without_zeros(table, rates, len(ages) > ages[-1])
        listed.append(zeros)
    if (rates[..., -1] == 0).any():
        warn(f"The table {table.name} has no deaths in old age in some year, so the oldest do not die then.")
    last = table.labels("age")[-1]
    if last.high is not None and 60 <= last.high < 95 and last.high % 5:
        warn(f"The rates of {table.name} stop at age {last.high}. A standard old-age curve carries them on.")
        rates = np.concatenate([rates, rate_beyond(rates[..., -1], last)[..., None]], axis=-1)
        ages = np.append(ages, last.high + 1)
    else:
        note_open_group(table)
    return Rates(years, ages, rates, tuple(listed))


def without_zeros(table: Table, rates: Floats, single_ages: bool) -> tuple[Floats, pd.DataFrame]:
    """Rates that have logarithms, and the list of the zeros."""
    filled = repairs.fill_zeros(repairs.interpolate(rates, years_of(table), 1), single_ages)
    if (empty := np.argwhere(filled == 0)).size:
        age = table.labels("age")[empty[0, 3]]
        raise table.error(
            f"The table {table.name} has only zeros at and around age {age}.",
            "Use wider age groups, or the rates of a larger territory.",
            territory=table.labels("territory")[empty[0, 0]],
            age=age,
        )
    how = "A zero has no logarithm, so each shares the events of the neighbouring ages and years."
    if (rates == 0).mean(axis=(1, 2, 3)).max() > 0.25:
        how += " With so many zeros the trend is unreliable: a larger territory's rates would serve better."
    return np.where(np.isnan(rates), np.nan, filled), repairs.report(
        table, rates == 0, rates, filled, "zero", how
    )


def single_age_deaths(table: Table, rates: Rates, years: Ints, open_age: int) -> Rates:
    """For both sexes, these years and single ages."""
    sexes, values = table.labels("sex"), repairs.for_years(rates.values, rates.years, years)
    if not set(sexes) & set(SEXES):
        warn(f"The table {table.name} does not tell the sexes apart, so men and women get the same rates.")
        values = np.repeat(values, 2, axis=2)
    else:
        _require_both_sexes(table, rates)
        values = values[:, :, [sexes.index(sex) for sex in SEXES]]
    return Rates(
        years, np.arange(open_age + 1), single_age_mortality(values, rates.ages, open_age), rates.repairs
    )


def fertility_rates(table: Table, settings: Settings, years: Ints) -> Rates:
    """For these years, and single ages from 0 to the oldest mothers'. The one sex is female."""
    table = with_groups(table)
    require_no_gap(table)
    edges = _mothers_ages(table.labels("age"))
    table = fertility_per_woman(table, edges, settings)
    given = table.cube(*DIMENSIONS)
    _require_most_ages(table, given)
    rates = repairs.fill_fertility(given, edges[:-1])
    how = "They are taken from the neighbouring ages, or as 0 at the youngest and oldest ages."
    listed = repairs.report(table, np.isnan(given) & ~np.isnan(rates), given, rates, "missing", how)
    single = spread(repairs.for_years(rates, years_of(table), years) * np.diff(edges), edges)
    return Rates(years, np.arange(edges[-1]), np.pad(single, [(0, 0)] * 3 + [(edges[0], 0)]), (listed,))


def _mothers_ages(bands: Sequence[Band]) -> Ints:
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
            when = f" in {listing(rates.years[lacking[territory]])}" * table.has("year")
            raise table.error(
                f"The table {table.name} lacks {sex} rates{when}.",
                "Give both sexes, for every territory and year.",
                **_labels(table, np.array([territory, year])),
            )


def _require_most_ages(table: Table, given: Floats) -> None:
    known = (~np.isnan(given)).sum(axis=-1)
    if (thin := np.argwhere((known > 0) & (2 * known < given.shape[-1]))).size:
        labels = _labels(table, thin[0])
        raise table.error(
            f"The table {table.name} lacks most ages for {_place(table, labels) or 'its one year'}.",
            "Complete those rates, or remove them.",
            **labels,
        )


def _labels(table: Table, place: Ints) -> dict[str, object]:
    return {name: table.labels(name)[at] for name, at in zip(DIMENSIONS, place, strict=False)}


def _place(table: Table, labels: dict[str, object]) -> str:
    return ", ".join(
        f"{'age ' * (name == 'age')}{label}" for name, label in labels.items() if table.has(name)
    )
