"""The unit of a table of rates, and whether the rates make sense in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.arrays import Floats, Ints
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.model.lifetable import life_table
from xlhh.settings import Settings
from xlhh.tables import Table

_OLD, _VERY_OLD = 70, 90
_USUAL_E0 = (25, 100)
_HIGHEST_USUAL_RATE = 0.6
"""No population has a higher death rate under age 90."""


def mortality_per_person(table: Table, ages: Ints, settings: Settings) -> Table:
    """Deaths per person-year, from the unit that is stated or else from rates per 1,000."""
    if table.measure == "qx":
        raise table.error(
            f"The table {table.name} holds probabilities of dying.",
            "Give central death rates, mx. For single ages, mx = qx / (1 - qx / 2).",
        )
    per, age = _stated_unit(table, settings["mortality_per"]), ages[table.codes["age"]]
    typical = _by_age(table, "mean")
    per_thousand = per is None and (table.values[age < _VERY_OLD] > 1).mean() > 0.1
    # Rates per 1,000 go on rising in old age, where deaths run out.
    _refuse_counts(table, per, "deaths", not per_thousand or typical[-1] < max(typical.max() / 2, 50))
    if per_thousand:
        per, e0 = 1000, _life_expectancy(typical / 1000, ages)
        too_high = _by_age(table, "median")[ages < _VERY_OLD].max() > _HIGHEST_USUAL_RATE * per
        if too_high or not _USUAL_E0[0] < e0 < _USUAL_E0[1]:
            raise table.error(
                f"The {table.name} rates are neither per person nor per 1,000.",
                "Check that they are rates, and set mortality_per to 100 or 100000 as the case may be.",
            )
        _note_per_thousand(table, "mortality_per")
    per = per or 1
    _require_one_unit(table.keep(age < _VERY_OLD), per, "mortality_per")
    table.refuse(
        (table.values > per) & (age < _OLD),
        f"A death rate of {{value}} is impossible under age {_OLD}.",
        "Mend it, or set mortality_per if the rates are per 1,000 or the like.",
    )
    e0 = _life_expectancy(typical / per, ages)
    if typical[-1] > 0 and not _USUAL_E0[0] < e0 < _USUAL_E0[1]:
        warn(
            f"The {table.name} rates make a life expectancy of about {e0:,.0f} years. Check that they are "
            "death rates, and their unit (mortality_per)."
        )
    elif typical[-1] == per and typical[-2] < per:
        warn(
            f"The last {table.name} rate is exactly {per:,}, as in probabilities of dying. They are read as "
            "central death rates: check that they are.",
            table.cell(age=table.labels("age")[-1]),
        )
    return replace(table, values=table.values / per)


def fertility_per_woman(table: Table, edges: Ints, settings: Settings) -> Table:
    """The same of births per woman-year. `edges` are those of the mothers' age groups."""
    per, widths = _stated_unit(table, settings["fertility_per"]), np.diff(edges)
    typical = _by_age(table, "median")
    per_thousand = per is None and 500 < typical @ widths < 10_000 and (table.values > 1).mean() > 0.25
    _refuse_counts(table, per, "births", not per_thousand)
    if per_thousand:
        per = 1000
        _note_per_thousand(table, "fertility_per")
    per = per or 1
    _require_one_unit(table, per, "fertility_per")
    table.refuse(
        table.values > per,
        "A fertility rate of {value} is more than a birth a year for every woman.",
        "Mend it, or set fertility_per if the rates are per 1,000 or the like.",
    )
    children, grouped = _by_age(table, "mean") @ widths / per, bool(np.median(widths) > 1)
    if 0 < children < 0.4 or children > (5 if grouped else 8):
        hint = ", and that a group's rate is the mean of its ages, not their sum" * grouped
        warn(f"The {table.name} rates make {children:.2g} children per woman. Check their unit{hint}.")
    if typical[(edges[1:] <= 10) | (edges[:-1] >= 65)].any():
        warn(f"The table {table.name} has births under age 10 or from 65. Its ages must be the mothers'.")
    elif edges[0] > 18 or edges[-1] < 44:
        warn(f"The ages of {table.name} run from {edges[0]} to {edges[-1] - 1}. No other age has births.")
    return replace(table, values=table.values / per)


def _by_age(table: Table, average: str) -> Floats:
    """Each age's average over the other labels; 0 if it has no figure."""
    averages = pd.Series(table.values).groupby(table.codes["age"]).agg(average)
    return np.nan_to_num(averages.reindex(range(len(table.labels("age")))).to_numpy())


def _life_expectancy(mx: Floats, ages: Ints) -> float:
    last = ages <= max(ages[mx > 0].max(initial=0), ages[1])
    return float(life_table(mx[None, last] + 1e-9, ages[last], ["total"]).ex[0, 0])


def _stated_unit(table: Table, per: int | None) -> int | None:
    return per or (100 if table.unit == "percent" else None)


def _refuse_counts(table: Table, per: int | None, events: str, shaped_like_counts: bool) -> None:
    """Refuse numbers of `events`, deaths or births, however small the place.

    Rates per person are never all whole numbers. Under a header that names the events, they are also told
    from means of a few years' counts, which are 0 or else at least a tenth.
    """
    positive = table.values[table.values > 0]
    if not positive.size or (per or 1) > 1:
        return
    headed = table.measure in ("deaths", "births") and per is None
    whole = bool((positive == positive.round()).all())
    if (whole and shaped_like_counts) or (headed and (positive.max() > 2 or positive.min() >= 0.1)):
        if events == "deaths":
            cause = msg("The table {table} seems to hold numbers of deaths.", table=table.name)
        else:
            cause = msg("The table {table} seems to hold numbers of births.", table=table.name)
        raise table.error(
            cause,
            msg(
                "Give rates: divide by the mean population of each age, in a column headed rate. If they "
                "are rates per 1,000 or the like, set {setting}.",
                setting="mortality_per" if events == "deaths" else "fertility_per",
            ),
        )


def _note_per_thousand(table: Table, setting: str) -> None:
    warn(f"The {table.name} rates are too high to be per person, so they are read as per 1,000 ({setting}).")


def _require_one_unit(table: Table, per: int, setting: str) -> None:
    """Among rates per 1,000 or more, a schedule that never passes 1 is per person."""
    if per < 1000:
        return
    highest = np.nan_to_num(table.cube(*DIMENSIONS)).max(axis=-1)
    if (small := np.argwhere((highest > 0) & (highest <= 1))).size:
        labels = {name: table.labels(name)[at] for name, at in zip(DIMENSIONS, small[0], strict=False)}
        where = ", ".join(str(label) for name, label in labels.items() if len(table.labels(name)) > 1)
        raise table.error(
            f"The {table.name} rates{f' for {where}' * bool(where)} are too low to be per {per:,}.",
            f"Give the whole table in one unit. If it is per person, leave {setting} blank.",
            **labels,
        )
