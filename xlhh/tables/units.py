"""Percent or fractions."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables.numbers import Numbers
from xlhh.tables.table import Table, Unit
from xlhh.tables.text import fold
from xlhh.tables.vocabulary import either

_PERCENT = re.compile(rf"%|\b{either('scale', 'percent')}\b")


def says_percent(texts: list[str]) -> bool:
    """Whether any of these headers speaks of percent."""
    return any(_PERCENT.search(fold(text)) for text in texts)


def settle_unit(numbers: Numbers, headed: bool, given: Unit | None, name: str) -> tuple[Floats, Unit | None]:
    """The values in one unit, and that unit if signs, a header (`headed`) or the setting tell."""
    values = numbers.values
    plain = values[~numbers.percent & ~np.isnan(values)]
    if numbers.percent.any():
        # A cell formatted as 12% holds 0.12, whereas one typed as text holds "12%".
        mixed = plain.any() and plain.max() <= 1 and values[numbers.percent].max() > 1
        if given == "fraction" or (mixed and not given):
            return np.where(numbers.percent, values / 100, values), "fraction"
        return values, "percent"
    if given or not headed:
        return values, given
    if plain.max(initial=0) > 1:
        return values, "percent"
    warn(
        msg(
            "The table {table} is headed as percent but has no value above 1, so it is read as fractions, "
            "which is what cells formatted as percent hold. If 0.5 means 0.5%, set unit to percent.",
            table=name,
        )
    )
    return values, None


def as_fractions(table: Table) -> Table:
    """Rates between 0 and 1, from fractions or percent."""
    values, unit = table.values, table.unit
    table.refuse(
        values > 100,
        lambda value: msg("The rate {value:.10g} is over 100%.", value=value),
        msg("Give rates as percent or as fractions."),
    )
    above = values > 1 + 1e-9
    if unit is None and above.any() and 4 * above.sum() <= (values > 0).sum():
        table.refuse(
            above,
            lambda value: msg(
                "The rate {value:.10g} is over 1, but most of the table looks like fractions.", value=value
            ),
            msg("Mend it, or set unit to percent if all the rates are percent."),
        )
    if unit == "fraction":
        table.refuse(
            above,
            lambda value: msg("The rate {value:.10g} is over 1, in a table of fractions.", value=value),
            msg("Mend it, or check unit."),
        )
    percent = unit == "percent" or above.any()
    return replace(table, values=values / 100 if percent else np.minimum(values, 1), unit="fraction")
