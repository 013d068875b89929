"""A user's own bounded series, and the grid of bounds to weigh."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.population.inputs.coverage import lacks_years
from xlhh.population.model.bounded import Bounded, fit_bounded
from xlhh.population.model.future_rates import FEWEST_YEARS
from xlhh.population.model.interpolation import for_years
from xlhh.settings import Settings
from xlhh.stats import sieve
from xlhh.tables import Schema, Table

SERIES = Schema(("year",), ())
_MOST_BOUNDS = 2000


def read_bounded(
    table: Table, lowest: float, highest: float, step: float, settings: Settings
) -> tuple[Ints, Bounded]:
    """The series' consecutive years, and its fit under each bound above the data."""
    years, values = _yearly(table)
    bounds = _grid(lowest, highest, step, float(values.max()))
    order = sieve.highest_order(len(years) - 1, settings["max_order"])
    return years, fit_bounded(values, bounds[None], order, settings["drift"])


def _yearly(table: Table) -> tuple[Ints, Floats]:
    table.refuse(table.values == 0, msg("A bounded series must be above zero."), msg("Remove that year."))
    table = table.keep(~np.isnan(table.values))
    given = np.array(table.labels("year"))
    years = np.arange(given[0], given[-1] + 1)
    if len(given) < max(FEWEST_YEARS, 2 * len(years) / 3):
        raise table.error(
            msg(
                "The table {table} has {count} of the years from {first} to {last}.",
                table=table.name,
                count=len(given),
                first=years[0],
                last=years[-1],
            ),
            msg("Give yearly values for at least {fewest} years.", fewest=FEWEST_YEARS),
        )
    if (lacking := np.setdiff1d(years, given)).size:
        warn(lacks_years(table, lacking))
    return years, for_years(table.cube("year")[None], given, years)


def _grid(lowest: float, highest: float, step: float, reached: float) -> Floats:
    if highest < lowest:
        cause = msg("highest is {highest:.10g}, below lowest, {lowest:.10g}.", highest=highest, lowest=lowest)
        raise InputError(cause, msg("Swap them."), setting="highest")
    if highest - lowest > step * _MOST_BOUNDS:
        cause = msg("step is {step:.10g}, which makes over {most:,} bounds.", step=step, most=_MOST_BOUNDS)
        raise InputError(cause, msg("Give a larger one."), setting="step")
    bounds = lowest + step * np.arange(int((highest - lowest) / (step or 1) + 1e-9) + 1)
    if bounds[-1] <= reached:
        raise InputError(
            msg(
                "The highest bound is {bound:.10g}, but the series reaches {reached:.6g}.",
                bound=bounds[-1],
                reached=reached,
            ),
            msg("A bound lies above every observation: raise highest."),
            setting="highest",
        )
    if bounds[0] <= reached:
        note(
            msg(
                "The series reaches {reached:.6g}, so the bounds up to that value are left out.",
                reached=reached,
            )
        )
    return bounds[bounds > reached]
