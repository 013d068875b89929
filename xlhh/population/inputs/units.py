"""The unit of a table of rates, and whether the rates make sense in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from xlhh.arrays import Floats, Ints
from xlhh.messages import msg, sentences
from xlhh.notices import note, warn
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.model.graduation import rate_beyond
from xlhh.population.model.lifetable import life_table, rates_from_probabilities
from xlhh.settings import Settings
from xlhh.tables import Table

EACH_VALUE = "{value}"
"""Leaves a message's place for `Table.refuse` to fill in, cell by cell."""
_OLD, _VERY_OLD = 70, 90
_USUAL_E0 = (25, 100)
_HIGHEST_USUAL_RATE = 0.6
"""No population has a higher death rate under age 90."""


def mortality_per_person(table: Table, ages: Ints, settings: Settings) -> Table:
    """Deaths per person-year, from the unit that is stated or else from rates per 1,000."""
    if table.quantity == "probability":
        table, settings = _from_probabilities(table, ages, settings), {**settings, "mortality_per": 1}
    per, age = _mortality_unit(table, ages, settings), ages[table.codes["age"]]
    _require_one_unit(table.keep(age < _VERY_OLD), per, "mortality_per")
    table.refuse(
        (table.values > per) & (age < _OLD),
        msg("A death rate of {value} is impossible under age {age}.", value=EACH_VALUE, age=_OLD),
        _mend_or_set("mortality_per"),
    )
    typical = _by_age(table, "mean")
    e0 = _life_expectancy(typical / per, ages)
    if typical[-1] > 0 and not _USUAL_E0[0] < e0 < _USUAL_E0[1]:
        warn(
            msg(
                "The {table} rates make a life expectancy of about {years:,.0f} years. Check that they are "
                "death rates, and their unit (mortality_per).",
                table=table.name,
                years=e0,
            )
        )
    elif typical[-1] == per and typical[-2] < per:
        warn(
            msg(
                "The last {table} rate is exactly {per:,}, as in probabilities of dying. They are read as "
                "central death rates: check that they are.",
                table=table.name,
                per=per,
            ),
            table.cell(age=table.labels("age")[-1]),
        )
    return replace(table, values=table.values / per)


def _from_probabilities(table: Table, ages: Ints, settings: Settings) -> Table:
    """The rates that give these probabilities of dying. In the open group, a q of 1 tells nothing."""
    per = _stated_unit(table, settings["mortality_per"])
    per = per or (_per_thousand(table, "mortality_per") if np.nanmax(table.values) > 1 else 1)
    table.refuse(
        table.values > per,
        msg("A probability of {value} is more than certainty.", value=EACH_VALUE),
        _mend_or_set("mortality_per"),
    )
    qx = table.cube(*DIMENSIONS) / per
    mx = rates_from_probabilities(qx, ages, table.axes.get("sex", ("total",)))
    mx[..., -1] = np.where(qx[..., -1] == 1, rate_beyond(mx[..., -2], table.labels("age")[-2]), mx[..., -1])
    note(
        msg("The table {table} holds probabilities of dying, which are turned into rates.", table=table.name)
    )
    if ages[-1] < _VERY_OLD and (qx[..., -1] == 1).any():
        warn(
            msg(
                "A probability of 1 says nothing of ages {age}+. A standard old-age curve stands in.",
                age=ages[-1],
            )
        )
    first = np.zeros(table.values.size, dtype=np.int64)
    values = mx[tuple(table.codes.get(name, first) for name in DIMENSIONS)]
    return replace(table, values=values, quantity="death_rate", unit=None, scale=1.0)


def fertility_per_woman(table: Table, edges: Ints, settings: Settings) -> Table:
    """The same of births per woman-year. `edges` are those of the mothers' age groups."""
    per, widths = _stated_unit(table, settings["fertility_per"]), np.diff(edges)
    typical = _by_age(table, "median")
    per_thousand = per is None and 500 < typical @ widths < 10_000 and (table.values > 1).mean() > 0.25
    if holds_counts(table, per, not per_thousand):
        cause = msg("The table {table} seems to hold numbers of births.", table=table.name)
        raise table.error(cause, _give_rates("fertility_per"))
    per = _per_thousand(table, "fertility_per") if per_thousand else per or 1
    _require_one_unit(table, per, "fertility_per")
    table.refuse(
        table.values > per,
        msg("A fertility rate of {value} is more than a birth a year for every woman.", value=EACH_VALUE),
        _mend_or_set("fertility_per"),
    )
    _check_children(table, float(_by_age(table, "mean") @ widths / per), bool(np.median(widths) > 1))
    _check_mothers(table, typical, edges)
    return replace(table, values=table.values / per)


def holds_counts(table: Table, per: int | None, shaped_like_counts: bool) -> bool:
    """Whether these are numbers of deaths or births, however small the place.

    Rates per person are never all whole numbers. Under a header that names the events, they are also told
    from means of a few years' counts, which are 0 or else at least a tenth.
    """
    positive = table.values[table.values > 0]
    if not positive.size or (per or 1) > 1:
        return False
    if (shaped_like_counts or table.quantity in ("deaths", "births")) and (
        positive == positive.round()
    ).all():
        return True
    headed = table.quantity in ("deaths", "births") and per is None
    return headed and bool(positive.max() > 2 or positive.min() >= 0.1)


def _mortality_unit(table: Table, ages: Ints, settings: Settings) -> int:
    per, typical = _stated_unit(table, settings["mortality_per"]), _by_age(table, "mean")
    per_thousand = per is None and (table.values[ages[table.codes["age"]] < _VERY_OLD] > 1).mean() > 0.1
    # Rates per 1,000 go on rising in old age, where deaths run out.
    if holds_counts(table, per, not per_thousand or typical[-1] < max(typical.max() / 2, 50)):
        cause = msg("The table {table} seems to hold numbers of deaths.", table=table.name)
        raise table.error(cause, _give_rates("mortality_per"))
    if not per_thousand:
        return per or 1
    too_high = _by_age(table, "median")[ages < _VERY_OLD].max() > _HIGHEST_USUAL_RATE * 1000
    if too_high or not _USUAL_E0[0] < _life_expectancy(typical / 1000, ages) < _USUAL_E0[1]:
        raise table.error(
            msg("The {table} rates are neither per person nor per 1,000.", table=table.name),
            msg("Check that they are rates, and set mortality_per to 100 or 100000 as the case may be."),
        )
    return _per_thousand(table, "mortality_per")


def _check_children(table: Table, children: float, grouped: bool) -> None:
    if 0 < children < 0.4 or children > (5 if grouped else 8):
        found = msg(
            "The {table} rates make {children:.2g} children per woman. Check their unit.",
            table=table.name,
            children=children,
        )
        warn(
            sentences(
                found, msg("A group's rate is the mean of its ages, not their sum.") if grouped else None
            )
        )


def _check_mothers(table: Table, typical: Floats, edges: Ints) -> None:
    if typical[(edges[1:] <= 10) | (edges[:-1] >= 65)].any():
        warn(
            msg(
                "The table {table} has births under age 10 or from 65. Its ages must be the mothers'.",
                table=table.name,
            )
        )
    elif edges[0] > 18 or edges[-1] < 44:
        warn(
            msg(
                "The ages of {table} run from {first} to {last}. No other age has births.",
                table=table.name,
                first=edges[0],
                last=edges[-1] - 1,
            )
        )


def _by_age(table: Table, average: str) -> Floats:
    """Each age's average over the other labels; 0 if it has no figure."""
    averages = pd.Series(table.values).groupby(table.codes["age"]).agg(average)
    return np.nan_to_num(averages.reindex(range(len(table.labels("age")))).to_numpy())


def _life_expectancy(mx: Floats, ages: Ints) -> float:
    last = ages <= max(ages[mx > 0].max(initial=0), ages[1])
    return float(life_table(mx[None, last] + 1e-9, ages[last], ["total"]).ex[0, 0])


def _stated_unit(table: Table, per: int | None) -> int | None:
    if not per and table.scale < 1 and np.nanmax(table.values) > 1:
        per = round(1 / table.scale)
        note(msg("The {table} rates are read as per {per:,}, as the table says.", table=table.name, per=per))
    return per or (100 if table.unit == "percent" else None)


def _per_thousand(table: Table, setting: str) -> int:
    warn(
        msg(
            "The {table} rates are too high to be per person, so they are read as per 1,000 ({setting}).",
            table=table.name,
            setting=setting,
        )
    )
    return 1000


def _give_rates(setting: str) -> str:
    return msg(
        "Give rates: POP_RATES works them out, and in a template the sheets deaths and births take counts. "
        "If they are rates per 1,000 or the like, set {setting}.",
        setting=setting,
    )


def _mend_or_set(setting: str) -> str:
    return msg("Mend it, or set {setting} if the rates are per 1,000 or the like.", setting=setting)


def _require_one_unit(table: Table, per: int, setting: str) -> None:
    """Among rates per 1,000 or more, a schedule that never passes 1 is per person."""
    if per < 1000:
        return
    highest = np.nan_to_num(table.cube(*DIMENSIONS)).max(axis=-1)
    if (small := np.argwhere((highest > 0) & (highest <= 1))).size:
        labels = {name: table.labels(name)[at] for name, at in zip(DIMENSIONS, small[0], strict=False)}
        cause = msg("The {table} rates are too low to be per {per:,}.", table=table.name, per=per)
        if where := ", ".join(str(label) for name, label in labels.items() if len(table.labels(name)) > 1):
            cause = msg(
                "The {table} rates for {labels} are too low to be per {per:,}.",
                table=table.name,
                labels=where,
                per=per,
            )
        raise table.error(
            cause,
            msg(
                "Give the whole table in one unit. If it is per person, leave {setting} blank.",
                setting=setting,
            ),
            **labels,
        )
