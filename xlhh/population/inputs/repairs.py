"""Missing and zero rates: the list of those cells, and what users are told of them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Floats
from xlhh.demography.years import years_of
from xlhh.messages import listing, msg, plural, sentences
from xlhh.notices import note, warn
from xlhh.population.model.imputation import fill_zeros
from xlhh.population.model.interpolation import interpolate
from xlhh.tables import Table

DIMENSIONS = ("territory", "year", "sex", "age")
_FEW_ALIVE = 95
"""From this age a repaired rate hardly moves a result."""
_MANY_ZEROS = 0.25


def report_missing(table: Table, changed: Bools, given: Floats, used: Floats, how: str) -> pd.DataFrame:
    """List the rates that were filled in, and say `how`. The arrays have the table's `DIMENSIONS`.

    It is a warning unless they are all among the very old, or are taken as 0, as at the ends of childbearing.
    """
    listed = _listed(table, changed, given, used)
    if len(listed):
        young = np.array([band.low < _FEW_ALIVE for band in table.labels("age")])
        found = plural(
            "The table {table} has {n:,} rate that is missing, or zero in old age: {cells}.",
            "The table {table} has {n:,} rates that are missing, or zero in old age: {cells}.",
            len(listed),
            table=table.name,
            cells=_named(table, listed),
        )
        (warn if (changed & young & (used > 0)).any() else note)(sentences(found, how), _first_cell(listed))
    return listed


def without_zeros(table: Table, rates: Floats, single_ages: bool) -> tuple[Floats, pd.DataFrame]:
    """Rates that have logarithms, and the list of the zeros. The level stays, so a few are only a note."""
    filled = fill_zeros(interpolate(rates, years_of(table), 1), single_ages)
    if (empty := np.argwhere(filled == 0)).size:
        age = table.labels("age")[empty[0, 3]]
        raise table.error(
            msg("The table {table} has only zeros at and around age {age}.", table=table.name, age=str(age)),
            msg("Use wider age groups, or the rates of a larger territory."),
            territory=table.labels("territory")[empty[0, 0]],
            age=age,
        )
    listed = _listed(table, rates == 0, rates, filled)
    if len(listed):
        found = plural(
            "The table {table} has {n:,} zero rate: {cells}.",
            "The table {table} has {n:,} zero rates: {cells}.",
            len(listed),
            table=table.name,
            cells=_named(table, listed),
        )
        how = msg("A zero has no logarithm, so each shares the events of the neighbouring ages and years.")
        if (rates == 0).mean(axis=(1, 2, 3)).max() > _MANY_ZEROS:
            doubt = msg("With so many zeros the trend is unreliable: use a larger territory's rates.")
            warn(sentences(found, how, doubt), _first_cell(listed))
        else:
            note(sentences(found, how), _first_cell(listed))
    return np.where(np.isnan(rates), np.nan, filled), listed


def _listed(table: Table, changed: Bools, given: Floats, used: Floats) -> pd.DataFrame:
    places = np.nonzero(changed)
    labels = {
        name: [table.labels(name)[at] for at in place] for name, place in zip(DIMENSIONS, places, strict=True)
    }
    labels["age"] = [age.label for age in labels["age"]]
    numbers = replace(table, values=np.arange(table.values.size, dtype=float)).cube(*DIMENSIONS)[places]
    cells = [
        "" if np.isnan(at) else table.origin.address(int(table.rows[int(at)]), int(table.columns[int(at)]))
        for at in numbers
    ]
    return pd.DataFrame(
        {"table": table.name, **labels, "cell": cells, "given": given[places], "used": used[places]}
    )


def _named(table: Table, listed: pd.DataFrame) -> str:
    """Each by the labels that vary, its age and its cell."""
    shown = [name for name in DIMENSIONS[:-1] if len(table.labels(name)) > 1]
    names = []
    for *labels, age, cell in listed[[*shown, "age", "cell"]].itertuples(index=False):
        at = (
            msg("age {age} ({cell})", age=age, cell=cell.rpartition("!")[2])
            if cell
            else msg("age {age}", age=age)
        )
        if "sex" in shown:
            at = msg("{sex} {age}", sex=labels.pop(), age=at)
        names.append(sentences(*map(str, labels), at))
    return listing(names)


def _first_cell(listed: pd.DataFrame) -> str:
    return next(filter(None, listed["cell"]), "")
