"""Result tables about age schedules: life tables, Lee-Carter terms and model curves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from xlhh.arrays import Floats, Ints
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.population.inputs.schedules import LogRates, sexes_of
from xlhh.population.model import curves
from xlhh.population.model.future_rates import Rates
from xlhh.population.model.lifetable import abridge, life_table
from xlhh.sheets.frames import long_frame
from xlhh.stats.leecarter import lee_carter
from xlhh.tables import Table

RADIX = 100_000


def life_table_frame(table: Table, rates: Rates, abridged: bool) -> pd.DataFrame:
    """A life table for each territory, year and sex of `table` that has rates."""
    mx, ages, life = rates.values, rates.ages, life_table(rates.values, rates.ages, sexes_of(table))
    if abridged:
        mx, ages, life = abridge(life, mx, ages)
    frame = long_frame(
        _axes(table, ages),
        mx=mx,
        qx=life.qx,
        lx=RADIX * life.lx,
        person_years=RADIX * life.person_years,
        ex=life.ex,
    )
    return frame[np.repeat(~np.isnan(rates.values[..., 0]).ravel(), len(ages))]


def lee_carter_frame(histories: Sequence[LogRates], factors: int) -> pd.DataFrame:
    """The plain decomposition of each territory and sex."""
    return pd.concat(
        pd.DataFrame(
            {"territory": one.territory, "sex": one.sex, "term": term, "index": index, "value": values}
        )
        for one in histories
        for term, index, values in _terms(one, factors)
    )


def fertility_curve_frame(rows: pd.DataFrame, rates: Floats) -> pd.DataFrame:
    """The rates of each row, by age."""
    by_age = long_frame({"row": rows.index.to_numpy(), "age": curves.MOTHERS_AGES}, rate=rates)
    return rows.merge(by_age, left_index=True, right_on="row").drop(columns="row")


def mortality_curve_frame(table: Table, rates: Floats) -> pd.DataFrame:
    """The rates for each life expectancy of `table`."""
    return long_frame(_axes(table, curves.AGES), rate=rates).dropna(subset="rate")


def _axes(table: Table, ages: Ints) -> dict[str, Any]:
    years = table.axes.get("year", (None,))
    return {"territory": table.labels("territory"), "year": years, "sex": sexes_of(table), "age": ages}


def _terms(logs: LogRates, factors: int) -> Iterator[tuple[str, Ints, Floats]]:
    """The first b is scaled to sum to 1, as is the custom."""
    parts = lee_carter(logs.values, factors)
    yield "a", logs.ages, parts.a
    for number, (b, k) in enumerate(zip(parts.b, parts.k.T, strict=True), 1):
        scale, suffix = (b.sum() or 1, "") if number == 1 else (1, str(number))
        if scale < 0.1 * np.abs(b).sum() and number == 1:
            warn(msg("Rates rise at some ages and fall at others, so b is large when scaled to sum to 1."))
        yield f"b{suffix}", logs.ages, b / scale
        yield f"k{suffix}", logs.years, k * scale
