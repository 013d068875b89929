"""A population that comes with no rates or events, and is a history rather than a projection."""

from __future__ import annotations

from datetime import date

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


def carried_on(table: Table, inputs: Inputs) -> tuple[Table, Settings]:
    """A history gains years by cohort-change ratios, and the settings then start from its end."""
    settings, dates = inputs.settings, dates_of(table)
    base_year, to_year, last = settings["base_year"], settings["to_year"], dates[-1]
    if len(dates) < 2 or last > date.today().year + 1 or (to_year and to_year <= last):
        return table, settings
    if not to_year and not (base_year == last if base_year else _overlaps_observations(dates, inputs)):
        return table, settings
    return extended(table, to_year or last + DEFAULT_HORIZON), {**settings, "base_year": base_year or last}


def _overlaps_observations(dates: list[int], inputs: Inputs) -> bool:
    """A projection starts about where the other sheets end; a history runs beside them, or has none."""
    if not any(dates[-1] - earlier in _USUAL_SPANS for earlier in dates):
        return False
    with collect_warnings():  # They come when each subject reads its sheet.
        tables = [inputs.table(name, schema) for name, schema in _OBSERVED.items() if inputs.has(name)]
    ends = [dates_of(table)[-1] for table in tables]
    return not ends or max(ends) - dates[0] > dates[-1] - max(ends)
