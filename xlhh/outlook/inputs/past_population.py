"""A population that comes with no rates or events, and is a history rather than a projection."""

from __future__ import annotations

from xlhh.demography.small_areas import dates_of, extended
from xlhh.labour.inputs.actives import RATES_OR_ACTIVES
from xlhh.notices import collect_warnings
from xlhh.population.options import DEFAULT_HORIZON
from xlhh.positions.inputs.persons import PERSONS
from xlhh.settings import Settings
from xlhh.sheets.kind import Inputs
from xlhh.sizes.inputs.households import HOUSEHOLDS
from xlhh.tables import Table

_OBSERVED = {"rates": RATES_OR_ACTIVES, "persons": PERSONS, "households": HOUSEHOLDS}
_USUAL_SPANS = range(5, 12)
"""Without two dates this far apart, a population is carried on only if a setting asks for it."""
_SURELY_PAST, _LEAD = 2027, 2
"""A history ends by this year, or at most so many years after the other sheets. The clock plays no part, so
that a workbook always gives the same results."""


def carried_on(table: Table, inputs: Inputs) -> tuple[Table, Settings]:
    """A history gains years by cohort-change ratios, and the settings then start from its end."""
    settings, dates = inputs.settings, dates_of(table)
    base_year, to_year, last = settings["base_year"], settings["to_year"], dates[-1]
    if len(dates) < 2 or (to_year and to_year <= last):
        return table, settings
    if base_year != last and not is_history(dates, _last_observed(inputs), base_year, to_year):
        return table, settings
    return extended(table, to_year or last + DEFAULT_HORIZON), {**settings, "base_year": base_year or last}


def is_history(dates: list[int], observed: int | None, base_year: int | None, to_year: int | None) -> bool:
    """A projection starts about where the other sheets end, in `observed`; a history runs beside them."""
    last = dates[-1]
    is_past = last <= max(_SURELY_PAST, (observed or 0) + _LEAD)
    if to_year:
        return is_past or observed is None
    if base_year or not is_past or not any(last - earlier in _USUAL_SPANS for earlier in dates):
        return False
    return observed is None or observed - dates[0] > last - observed


def _last_observed(inputs: Inputs) -> int | None:
    with collect_warnings():  # They come when each subject reads its sheet.
        tables = [inputs.table(name, schema) for name, schema in _OBSERVED.items() if inputs.has(name)]
    return max((dates_of(table)[-1] for table in tables), default=None)
