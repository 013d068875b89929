"""What life tables, Lee-Carter terms and model curves are made from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from xlhh.arrays import ALL, Floats, Ints
from xlhh.demography.years import in_years, years_of
from xlhh.errors import InputError
from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.population.inputs.rates import death_rates
from xlhh.population.inputs.repairs import DIMENSIONS, report_missing, without_zeros
from xlhh.population.inputs.units import EACH_VALUE
from xlhh.population.model import curves
from xlhh.population.model.future_rates import Rates
from xlhh.population.model.interpolation import interpolate
from xlhh.settings import Settings
from xlhh.tables import Records, Schema, Table

RATES = Schema(
    ("year", "age"), ("territory", "sex"), ("rate", "mx"), quantities=("death_rate", "fertility_rate", "rate")
)
E0 = Schema(
    (), ("territory", "year", "sex"), ("life_expectancy", "e0", "ex"), quantities=("life_expectancy",)
)
SUMMARY_ALIASES = {
    "tfr": ("total fertility rate", "isf", "icf", "indicador coyuntural de fecundidad", "hijos por mujer"),
    "mean_age": ("edad media", "edad media a la maternidad"),
    "variance": ("varianza",),
}
_SUMMARY_RANGES = {"tfr": (0, 12), "mean_age": (18, 42), "variance": (8, 90)}


class LogRates(NamedTuple):
    """One territory and sex, by the years that it has and age."""

    territory: str
    sex: str
    years: Ints
    ages: Ints
    values: Floats


def sexes_of(table: Table) -> Sequence[str]:
    """A table without sexes is of both together."""
    return table.axes.get("sex", ("total",))


def life_table_rates(table: Table, settings: Settings) -> Rates:
    """Death rates whose open group has deaths."""
    rates = death_rates(table, settings)
    if (rates.values[..., -1] == 0).any():
        cause = msg("The table {table} has a year without deaths in old age.", table=table.name)
        raise table.error(cause, msg("Remove or mend it."))
    return rates


def log_rates(table: Table, settings: Settings) -> list[LogRates]:
    """For a plain Lee-Carter fit of each territory and sex."""
    years, fewest = years_of(table), settings["factors"] + 2
    kept = (years >= (settings["first_fit_year"] or 0)) & (years <= (settings["last_fit_year"] or years[-1]))
    if kept.sum() < fewest:
        raise _too_few_years(table, fewest)
    table, years, bands = in_years(table, kept), years[kept], table.labels("age")
    ages, given = np.array([band.low for band in bands]), table.cube(*DIMENSIONS)
    present = np.asarray(~np.isnan(given).all(axis=-1, keepdims=True))
    rates = np.where(present, interpolate(interpolate(given, years, 1), ages, 3), np.nan)
    report_missing(table, present & np.isnan(given), given, rates, msg("The neighbouring years stand in."))
    logs = np.log(without_zeros(table, rates, bands[len(bands) // 2].high == ages[len(bands) // 2])[0])
    found = []
    for place, side in np.argwhere(present.any(axis=(1, 3))):
        territory, sex, has = (
            table.labels("territory")[place],
            sexes_of(table)[side],
            present[place, :, side, 0],
        )
        if has.sum() < fewest:
            raise _too_few_years(table, fewest, territory=territory, sex=sex)
        found.append(LogRates(territory, sex, years[has], ages, logs[place, has, side]))
    return found


def gamma_rates(summary: Records) -> tuple[pd.DataFrame, Floats]:
    """Each row's territory and year, and its gamma curve by age."""
    summary.require("year", *_SUMMARY_RANGES)
    rates = curves.gamma_fertility(*(_within_range(summary, name) for name in _SUMMARY_RANGES))
    if (impossible := np.isnan(rates[:, 0])).any():
        cause = msg("No gamma curve over ages 15-49 has this mean and variance.")
        raise summary.error(int(impossible.argmax()), "variance", cause, msg("Give a smaller variance."))
    territories = summary.text("territory") if summary.has("territory") else ALL
    rows = pd.DataFrame({"territory": territories, "year": summary.labels("year")})
    if (twice := rows.duplicated().to_numpy()).any():
        raise summary.error(
            int(twice.argmax()), "year", msg("This year is given twice."), msg("Keep one row for it.")
        )
    return rows, rates


def heligman_pollard_rates(table: Table, parameters: Records | None) -> Floats:
    """A curve for each life expectancy, by territory, year, sex and age."""
    sexes, e0 = sexes_of(table), table.cube(*DIMENSIONS[:3])
    rates = curves.mortality_for(e0, _shapes(parameters, sexes), sexes)
    table.refuse(
        np.isin(table.values, e0[np.isnan(rates[..., 0])]) | (table.values < 20) | (table.values > 110),
        msg("No curve has a life expectancy of {value}.", value=EACH_VALUE),
        msg("Give life expectancy at birth, in years, and check the parameters."),
    )
    return rates


def _too_few_years(table: Table, fewest: int, **labels: object) -> InputError:
    cause = msg("Lee-Carter needs at least {fewest} years of {table}.", fewest=fewest, table=table.name)
    return table.error(cause, msg("Add years, or check first_fit_year and last_fit_year."), **labels)


def _within_range(summary: Records, name: str) -> Floats:
    values, (low, high) = summary.numbers(name), _SUMMARY_RANGES[name]
    if (outside := (values < low) | (values > high)).any():
        row = int(outside.argmax())
        hint = msg("The variance is the square of the standard deviation.") if name == "variance" else None
        remedy = sentences(msg("Give {low} to {high}.", low=low, high=high), hint)
        raise summary.error(row, name, _cannot_be(name, values[row]), remedy)
    return values


def _cannot_be(name: str, value: float) -> str:
    return msg("{name} cannot be {value:g}.", name=name, value=value)


def _shapes(parameters: Records | None, sexes: Sequence[str]) -> Floats:
    if parameters is None:
        warn(
            msg(
                "The age pattern is illustrative. Only the life expectancy is yours, unless you "
                "give parameters."
            )
        )
        both = np.exp(np.log(list(curves.SHAPES.values())).mean(axis=0))
        return np.array([curves.SHAPES.get(sex, both) for sex in sexes])
    parameters.require(*curves.PARAMETERS)
    values = np.column_stack([parameters.numbers(name) for name in curves.PARAMETERS])
    if (faults := np.argwhere((values <= 0) | (values >= [1, 10, 1, 1, 1000, 100, 1, 2]))).size:
        row, column = faults[0].tolist()
        name, remedy = (
            curves.PARAMETERS[column],
            msg("All are positive, A, C, D and G are under 1, and H is near 1.1."),
        )
        raise parameters.error(row, name, _cannot_be(name.upper(), values[row, column]), remedy)
    own = parameters.labels("sex") if parameters.has("sex") else ["total"] * len(parameters)
    rows = [
        [at for at, label in enumerate(own) if label == (sex if sex in own else "total")] for sex in sexes
    ]
    if any(len(found) != 1 for found in rows):
        raise parameters.error(
            0, "sex", msg("The parameters need one row for each sex."), msg("Add or remove rows.")
        )
    return values[np.ravel(rows)]
