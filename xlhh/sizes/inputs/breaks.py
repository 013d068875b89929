"""Level breaks: the years that the user names are checked, and the others are pointed out."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import ALL, Bools
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Settings, typed
from xlhh.sizes.model.breaks import found_breaks
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.options import ForecastOptions
from xlhh.tables import Table


def look_for_breaks(table: Table, history: History, settings: Settings) -> None:
    """Refuse a named year that no series crosses, and warn of the other breaks, pointing at the first."""
    options = typed(ForecastOptions, settings)
    for year in options.break_years or ():
        if not ((history.first_year < year) & (year <= history.last_year)).any():
            raise InputError(
                msg(
                    "break_years names {year}, but no series has a year before it and one from it on.",
                    year=year,
                ),
                msg(
                    "Name the first year of the new level, from {first} to {last}.",
                    first=history.years[0] + 1,
                    last=history.years[-1],
                ),
                setting="break_years",
            )
    found = found_breaks(history, options, options.pool_territories)
    if found.any():
        column, row = np.argwhere(found.T)[0]
        warn(
            msg(
                "The shares jump in {years}, far more than in the years around. That looks like a level "
                "break, such as a change of source or method, or a mistyped figure. The recommended forecast "
                "keeps it out of its trend; HOR and I-HOR do so only if break_years names the year.",
                years=listing(_break_names(history, found), 8),
            ),
            table.cell(territory=history.territories[row], year=history.years[column]),
        )


def _break_names(history: History, breaks: Bools) -> list[str]:
    """'2021', or '2021 (Spain)'."""
    names = []
    for column in np.flatnonzero(breaks.any(axis=0)):
        year, where = history.years[column], listing(history.names(breaks[:, column]), 3)
        names.append(str(year) if where == ALL else msg("{item} ({detail})", item=year, detail=where))
    return names
