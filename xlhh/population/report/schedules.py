"""Result tables about age schedules: life tables, Lee-Carter terms and model curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import ALL, Floats, Ints
from xlhh.errors import InputError
from xlhh.notices import warn
from xlhh.population.inputs import repairs
from xlhh.population.inputs.coverage import in_years, years_of
from xlhh.population.inputs.rates import death_rates, without_zeros
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.model import curves
from xlhh.population.model.lifetable import LifeTable, life_table
from xlhh.population.options import LAST_FIT_YEAR
from xlhh.settings import Setting, Settings
from xlhh.sheets.frames import long_frame
from xlhh.stats.leecarter import lee_carter
from xlhh.tables import Records, Schema, Table

RATES = Schema(("year", "age"), ("territory", "sex"), ("rate", "mx"))
E0 = Schema((), ("territory", "year", "sex"), ("life_expectancy", "e0", "ex"))
LEE_CARTER_SETTINGS = (
    Setting("factors", "integer", 1, "The number of factors.", minimum=1, maximum=5),
    Setting("first_fit_year", "year", None, "The first year to use. If blank, the table's first."),
    LAST_FIT_YEAR,
)
SUMMARY_ALIASES = {
    "tfr": ("total fertility rate", "isf", "icf", "indicador coyuntural de fecundidad", "hijos por mujer"),
    "mean_age": ("edad media", "edad media a la maternidad"),
    "variance": ("varianza",),
}
RADIX = 100_000


def life_tables(table: Table, settings: Settings) -> pd.DataFrame:
    """One for each territory, year and sex that has rates."""
    rates, sexes = death_rates(table, settings), _sexes(table)
    if (rates.values[..., -1] == 0).any():
        raise table.error(
            f"The table {table.name} has a year without deaths in old age.", "Remove or mend it."
        )
    mx, ages, life = rates.values, rates.ages, life_table(rates.values, rates.ages, sexes)
    if settings["abridged"]:
        mx, ages, life = _abridge(life, mx, ages)
    frame = long_frame(
        _axes(table, ages),
        mx=mx,
        qx=life.qx,
        lx=RADIX * life.lx,
        person_years=RADIX * life.person_years,
        ex=life.ex,
    )
    return frame[np.repeat(~np.isnan(rates.values[..., 0]).ravel(), len(ages))]


def lee_carter_terms(table: Table, settings: Settings) -> pd.DataFrame:
    """The plain decomposition of each territory and sex, over the years that it has."""
    years = years_of(table)
    kept = (years >= (settings["first_fit_year"] or 0)) & (years <= (settings["last_fit_year"] or years[-1]))
    if kept.sum() < settings["factors"] + 2:
        raise _too_few_years(table, settings["factors"])
    table, years = in_years(table, kept), years[kept]
    bands = table.labels("age")
    ages, given = np.array([band.low for band in bands]), table.cube(*DIMENSIONS)
    present = np.asarray(~np.isnan(given).all(axis=-1, keepdims=True))
    filled = repairs.interpolate(given, years, 1)
    rates = np.where(present, repairs.interpolate(filled, ages, 3), np.nan)
    repairs.report(
        table,
        present & np.isnan(given),
        given,
        rates,
        "missing",
        "They are taken from the neighbouring years.",
    )
    logs = np.log(without_zeros(table, rates, bands[len(bands) // 2].high == ages[len(bands) // 2])[0])
    parts = []
    for territory, sex in np.argwhere(present.any(axis=(1, 3))):
        labels = {"territory": table.labels("territory")[territory], "sex": _sexes(table)[sex]}
        has = present[territory, :, sex, 0]
        if has.sum() < settings["factors"] + 2:
            raise _too_few_years(table, settings["factors"], **labels)
        for term, index, values in _terms(logs[territory, has, sex], ages, years[has], settings["factors"]):
            parts.append(pd.DataFrame({**labels, "term": term, "index": index, "value": values}))
    return pd.concat(parts)


def fertility_curves(summary: Records) -> pd.DataFrame:
    """A gamma curve for each row."""
    summary.require("year", "tfr", "mean_age", "variance")
    tfr, mean, variance = (summary.numbers(name) for name in ("tfr", "mean_age", "variance"))
    for name, values, low, high in (
        ("tfr", tfr, 0, 12),
        ("mean_age", mean, 18, 42),
        ("variance", variance, 8, 90),
    ):
        for row in np.flatnonzero((values < low) | (values > high))[:1]:
            hint = " The variance is the square of the standard deviation." * (name == "variance")
            raise summary.error(
                int(row), name, f"{name} cannot be {values[row]:g}.", f"Give {low} to {high}.{hint}"
            )
    rates = curves.gamma_fertility(tfr, mean, variance)
    for row in np.flatnonzero(np.isnan(rates[:, 0]))[:1]:
        raise summary.error(
            int(row),
            "variance",
            "No gamma curve over ages 15-49 has this mean and variance.",
            "Give a smaller variance.",
        )
    rows = pd.DataFrame(
        {
            "territory": summary.text("territory") if summary.has("territory") else ALL,
            "year": summary.labels("year"),
        }
    )
    for row in np.flatnonzero(rows.duplicated())[:1]:
        raise summary.error(int(row), "year", "This year is given twice.", "Keep one row for it.")
    by_age = long_frame({"row": rows.index.to_numpy(), "age": curves.MOTHERS_AGES}, rate=rates)
    return rows.merge(by_age, left_index=True, right_on="row").drop(columns="row")


def mortality_curves(table: Table, parameters: Records | None) -> pd.DataFrame:
    """A Heligman-Pollard curve for each life expectancy."""
    sexes, e0 = _sexes(table), table.cube(*DIMENSIONS[:3])
    rates = curves.mortality_for(e0, _shapes(parameters, sexes), sexes)
    table.refuse(
        np.isin(table.values, e0[np.isnan(rates[..., 0])]) | (table.values < 20) | (table.values > 110),
        "No curve has a life expectancy of {value}.",
        "Give life expectancy at birth, in years, and check the parameters.",
    )
    return long_frame(_axes(table, curves.AGES), rate=rates).dropna(subset="rate")


def _sexes(table: Table) -> Sequence[str]:
    return table.axes.get("sex", ("total",))


def _axes(table: Table, ages: Ints) -> dict[str, Any]:
    return {
        "territory": table.labels("territory"),
        "year": table.axes.get("year", (None,)),
        "sex": _sexes(table),
        "age": ages,
    }


def _abridge(life: LifeTable, mx: Floats, ages: Ints) -> tuple[Floats, Ints, LifeTable]:
    """A group that nobody reaches keeps the rate of its first age."""
    kept = np.flatnonzero((ages % 5 == 0) | (ages == 1))
    lx, lived = life.lx[..., kept], np.add.reduceat(life.person_years, kept, axis=-1)
    deaths = -np.diff(lx, append=0)
    qx = np.divide(deaths, lx, out=np.ones_like(lx), where=lx > 0)
    mx = np.divide(deaths, lived, out=mx[..., kept], where=lived > 0)
    return mx, ages[kept], LifeTable(qx, lx, lived, life.ex[..., kept])


def _terms(logs: Floats, ages: Ints, years: Ints, factors: int) -> list[tuple[str, Ints, Floats]]:
    parts = lee_carter(logs, factors)
    terms = [("a", ages, parts.a)]
    for number, (b, k) in enumerate(zip(parts.b, parts.k.T, strict=True), 1):
        scale, suffix = (b.sum() or 1, "") if number == 1 else (1, str(number))
        if scale < 0.1 * np.abs(b).sum() and number == 1:
            warn("Rates rise at some ages and fall at others, so b is large when scaled to sum to 1.")
        terms += [(f"b{suffix}", ages, b / scale), (f"k{suffix}", years, k * scale)]
    return terms


def _too_few_years(table: Table, factors: int, **labels: object) -> InputError:
    cause = f"Lee-Carter needs at least {factors + 2} years of {table.name}."
    return table.error(cause, "Add years, or check first_fit_year and last_fit_year.", **labels)


def _shapes(parameters: Records | None, sexes: Sequence[str]) -> Floats:
    if parameters is None:
        warn(
            "The age pattern is illustrative. Only the life expectancy is yours, unless you give parameters."
        )
        both = np.exp(np.log(list(curves.SHAPES.values())).mean(axis=0))
        return np.array([curves.SHAPES.get(sex, both) for sex in sexes])
    parameters.require(*curves.PARAMETERS)
    values = np.column_stack([parameters.numbers(name) for name in curves.PARAMETERS])
    for row, column in np.argwhere((values <= 0) | (values >= [1, 10, 1, 1, 1000, 100, 1, 2]))[:1]:
        name = curves.PARAMETERS[column]
        cause = f"{name.upper()} cannot be {values[row, column]:g}."
        raise parameters.error(
            int(row), name, cause, "All are positive, A, C, D and G are under 1, and H is near 1.1."
        )
    own = parameters.labels("sex") if parameters.has("sex") else ["total"] * len(parameters)
    rows = [
        [at for at, label in enumerate(own) if label == (sex if sex in own else "total")] for sex in sexes
    ]
    if any(len(found) != 1 for found in rows):
        raise parameters.error(0, "sex", "The parameters need one row for each sex.", "Add or remove rows.")
    return values[np.ravel(rows)]
