"""What the functions of positions and of headship share."""

from __future__ import annotations

from xlhh.messages import msg
from xlhh.positions.model.growth import Growth
from xlhh.positions.options import (
    FROM_YEAR,
    SIMULATION_SETTINGS,
)
from xlhh.sheets.registry import value

CATEGORY = "Household positions"

TO_YEAR = value("to_year", "year", msg("The last year of the result."))
GROWTH_COLUMNS = ("territory", "year", *Growth._fields)
DRAWN = (*SIMULATION_SETTINGS, FROM_YEAR)
